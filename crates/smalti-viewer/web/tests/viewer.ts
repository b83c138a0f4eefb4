// The viewer's page, as tests and the benchmark drive it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

import type { BrowserContextOptions, Locator, Page } from "playwright-core";

import { type Bench, type Picture, SMALTI, canvasPicture, readPicture } from "./harness";

/** Shares of the canvas's width and height. */
export type Spot = [number, number];

export class Viewer {
  readonly canvas: Locator;

  constructor(
    private readonly bench: Bench,
    readonly page: Page,
  ) {
    this.canvas = page.locator("canvas");
  }

  static async open(bench: Bench, words: string[], options: BrowserContextOptions = {}): Promise<Viewer> {
    const viewer = new Viewer(bench, await bench.open((await bench.serve("view", ...words)).url, options));
    await viewer.settled();
    return viewer;
  }

  /** Waits until the exact picture of the newest state shows. */
  async settled(): Promise<void> {
    await this.page.locator('canvas[aria-busy="false"]').waitFor();
  }

  async picture(): Promise<Picture> {
    await this.settled();
    return canvasPicture(this.canvas);
  }

  /** Runs an action that changes the picture only after an answer from the server, and waits for that picture. */
  async redrawn(action: () => Promise<void> | void): Promise<void> {
    await this.settled();
    const count = await this.canvas.getAttribute("data-pictures");
    await action();
    await this.page.locator(`canvas[aria-busy="false"]:not([data-pictures="${count}"])`).waitFor();
  }

  async place([x, y]: Spot): Promise<[number, number]> {
    const box = await this.canvas.boundingBox();
    assert(box);
    return [Math.round(box.x + x * box.width), Math.round(box.y + y * box.height)];
  }

  async drag(from: [number, number], [x, y]: [number, number], button: "left" | "right" = "left"): Promise<void> {
    await this.page.mouse.move(...from);
    await this.page.mouse.down({ button });
    await this.page.mouse.move(from[0] + x, from[1] + y, { steps: 4 });
    await this.page.mouse.up({ button });
  }

  async choose(spot: Spot): Promise<void> {
    await this.redrawn(async () => this.page.mouse.click(...(await this.place(spot))));
  }

  async press(...keys: string[]): Promise<void> {
    await this.page.evaluate(() => (document.activeElement as HTMLElement).blur());
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.settled();
    }
  }

  /** Sets an option in the panel, as a user would. */
  async set(name: string, value: string | boolean): Promise<void> {
    const row = this.page.locator(`[data-option="${name}"]`);
    if (!(await row.isVisible())) await this.page.locator("details", { has: row }).locator("summary").click();
    if (typeof value === "boolean") {
      await row.getByRole("checkbox").setChecked(value);
    } else if (await row.locator("select").count()) {
      await row.locator("select").selectOption(value);
    } else {
      await row.getByRole("textbox").fill(value);
      await row.getByRole("textbox").blur();
    }
    await this.settled();
  }

  async command(): Promise<string> {
    await this.page.locator(".toasts").evaluate((toasts) => toasts.replaceChildren());
    await this.page.getByRole("button", { name: "Copy command" }).click();
    await this.page.getByText("Copied the command").waitFor();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** What the copied command draws when it is pasted into a shell. */
  async reproduced(): Promise<Picture> {
    const script = `smalti() { "$SMALTI" "$@"; }; ${await this.command()} -o copied.png`;
    execFileSync("sh", ["-c", script], { cwd: this.bench.folder, env: { ...process.env, SMALTI } });
    return readPicture(this.bench.path("copied.png"));
  }
}
