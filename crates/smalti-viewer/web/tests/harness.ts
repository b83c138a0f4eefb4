// Runs the binary that $SMALTI names, and opens its pages in Chromium: $CHROMIUM, or the one on the PATH.

import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";

import { type Browser, type BrowserContextOptions, type Locator, type Page, chromium } from "playwright-core";
import { PNG } from "pngjs";

/** The workspace; npm runs scripts in the package's folder. */
export const ROOT = resolve("../../..");
export const SMALTI = resolve(process.env.INIT_CWD ?? ".", process.env.SMALTI ?? join(ROOT, "target/debug/smalti"));
/** Only a fault waits this long. */
const TIMEOUT_MILLISECONDS = 120_000;

export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  assert(executablePath, "there is no chromium on the PATH; $CHROMIUM may name one");
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath, args });
}

/** A folder, the servers that run in it, and their pages. */
export class Bench {
  readonly folder = mkdtempSync(join(tmpdir(), "smalti-"));
  private readonly servers: ChildProcess[] = [];
  private readonly pages: Page[] = [];
  private readonly faults: string[] = [];

  constructor(private readonly browser: Browser) {}

  path(name: string): string {
    return join(this.folder, name);
  }

  /** Runs smalti to its end, and returns what it printed. */
  run(...words: string[]): string {
    return execFileSync(SMALTI, words, { cwd: this.folder, encoding: "utf8" });
  }

  /** Starts a command that serves a page, and returns the address that it prints. */
  async serve(...words: string[]): Promise<{ url: string; server: ChildProcess }> {
    const server = spawn(SMALTI, [...words, "--no-open"], { cwd: this.folder, stdio: ["ignore", "pipe", "pipe"] });
    this.servers.push(server);
    let errors = "";
    server.stderr.on("data", (text) => (errors += String(text)));
    const closed = once(server, "close");
    for await (const line of createInterface(server.stdout)) {
      const url = /http:\S+/.exec(line)?.[0];
      if (url) return { url, server };
    }
    await closed;
    throw new Error(`smalti printed no address: ${errors}`);
  }

  /** Opens a page. An uncaught error, a breach of its content policy or a request elsewhere fails `close`. */
  async open(url: string, options: BrowserContextOptions = {}): Promise<Page> {
    const permissions = ["clipboard-read", "clipboard-write"];
    const page = await this.browser.newPage({ viewport: { width: 1000, height: 640 }, permissions, ...options });
    this.pages.push(page);
    page.setDefaultTimeout(TIMEOUT_MILLISECONDS);
    page.on("pageerror", (error) => this.faults.push(String(error.stack)));
    page.on("console", (line) => line.text().includes("Content Security Policy") && this.faults.push(line.text()));
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) this.faults.push(`asked for ${request.url()}`);
    });
    await page.goto(url);
    return page;
  }

  async close(): Promise<void> {
    for (const page of this.pages) await page.close();
    for (const server of this.servers) server.kill();
    rmSync(this.folder, { recursive: true });
    assert.deepEqual(this.faults, []);
  }
}

export interface Picture {
  width: number;
  height: number;
  /** RGBA, from the top. */
  data: Buffer;
}

export function readPicture(path: string): Picture {
  return PNG.sync.read(readFileSync(path));
}

/** What a canvas holds. Pixels that are partly transparent have been rounded by the browser. */
export async function canvasPicture(canvas: Locator): Promise<Picture> {
  const url = await canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
  return PNG.sync.read(Buffer.from(url.slice(url.indexOf(",") + 1), "base64"));
}

export function pixel({ width, data }: Picture, x: number, y: number): number[] {
  const at = 4 * (Math.floor(y) * width + Math.floor(x));
  return [...data.subarray(at, at + 4)];
}

/** The file that an action makes the page offer. */
export async function downloaded(page: Page, action: () => Promise<void>): Promise<{ name: string; path: string }> {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), path: await download.path() };
}
