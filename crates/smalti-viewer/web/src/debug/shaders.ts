// Editing WGSL: each pause in typing, and each change of a watched file, draws the frame again.

import { call, latest, reason } from "../kit/api";
import { download, fill, h } from "../kit/dom";
import { percent } from "../kit/format";
import { icon } from "../kit/icons";
import { button, facts, placeholder, select } from "../kit/widgets";
import { Code } from "./code";
import { duration, frameTime, nanoseconds, passName, sum } from "./names";
import { type Opened, type Status, at } from "./protocol";
import type { Session } from "./session";
import { choices, fetchPicture } from "./sources";

const PAUSE_MILLISECONDS = 400;
const WATCH_MILLISECONDS = 500;

export class Shaders {
  readonly element = h("div", { class: "shaders" });
  private readonly code = new Code(() => this.typed());
  private readonly report = h("div", { class: "report", role: "status" });
  private readonly preview = h("canvas", { role: "img", ariaLabel: "The frame" });
  private readonly figures = h("div");
  private readonly revert = button("Revert", () => this.ask("revert"), {
    icon: "reset",
    hint: "Return to the captured shaders",
  });
  private readonly modules: HTMLSelectElement;
  private shader = 0;
  /** What was typed and not yet sent. */
  private readonly unsent = new Map<number, string>();
  private timer = 0;
  private wanted: "status" | "revert" | null = null;

  private readonly sync = latest(
    () => this.exchange(),
    (error) => {
      fill(this.report, icon("alert"), reason(error)).className = "report fault";
      this.element.ariaBusy = "false";
    },
  );
  private readonly paint = latest(
    () => this.paintPreview(),
    (error) => fill(this.figures, reason(error)),
  );

  constructor(private readonly session: Session) {
    const {
      obstacle,
      status,
      document: { shaders },
    } = session.opened;
    this.modules = select(
      shaders.map(({ name }, index) => [String(index), name]),
      (value) => this.open(Number(value)),
    );
    if (shaders.length === 0) {
      fill(
        this.element,
        placeholder(
          "empty",
          "This frame has no WGSL",
          "Shaders in Rust are compiled into their program. The profiler shows their cost by stage.",
        ),
      );
      return;
    }
    this.modules.ariaLabel = "Module";
    this.code.field.readOnly = obstacle !== null;
    const name = () => at(shaders, this.shader).name.replace(/.*[/\\]/, "") || "shader.wgsl";
    const save = button("Save", () => download(name(), new Blob([this.code.field.value])), {
      icon: "download",
      hint: "Download this text",
    });
    const bar = h("div", { class: "toolbar" }, this.modules, h("span", { class: "grow" }), this.revert, save);
    fill(
      this.element,
      h("div", { class: "editor" }, bar, this.code.element, this.report),
      h("aside", { class: "preview" }, this.preview, this.figures),
    );
    session.on([], () => (this.show(), this.paint()));
    if (status.files.some(Boolean)) setInterval(() => this.wanted ?? this.ask("status"), WATCH_MILLISECONDS);
  }

  open(shader: number, line?: number): void {
    this.shader = shader;
    this.modules.value = String(shader);
    this.show();
    if (line) this.code.goTo(line);
  }

  private ask(wanted: "status" | "revert"): void {
    if (wanted === "revert") this.unsent.clear();
    this.wanted = wanted;
    this.sync();
  }

  private typed(): void {
    this.unsent.set(this.shader, this.code.field.value);
    fill(this.report, "Drawing the frame again…").className = "report";
    this.element.ariaBusy = "true";
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => ((this.timer = 0), this.sync()), PAUSE_MILLISECONDS);
  }

  private async exchange(): Promise<void> {
    const wanted = this.wanted;
    this.wanted = null;
    if (wanted) await this.adopt(await call<Status>(wanted));
    for (const [shader, source] of this.timer ? [] : [...this.unsent]) {
      const status = await call<Status>("edit", { shader, source });
      if (this.unsent.get(shader) === source) this.unsent.delete(shader);
      await this.adopt(status);
    }
  }

  private async adopt(status: Status): Promise<void> {
    const { opened } = this.session;
    if (status.frame !== opened.status.frame) {
      this.session.replace(await call<Opened>("document"));
    } else if (status.attempt !== opened.status.attempt) {
      opened.status = status;
      this.show();
    }
  }

  private show(): void {
    const { status, obstacle, document: capture } = this.session.opened;
    const { source, lines } = at(capture.shaders, this.shader);
    const typed = this.unsent.get(this.shader);
    const file = status.files[this.shader];
    const fault = status.fault?.shader === this.shader ? status.fault : null;
    this.revert.disabled = !status.is_edited && !status.fault;
    if (typed !== undefined) return this.code.set(typed, [], null);
    // The last good costs stay beside their lines, unless lines have moved.
    const hasMoved = fault && fault.source.split("\n").length !== source.split("\n").length;
    this.code.set(fault?.source ?? source, hasMoved ? [] : lines, fault);
    this.element.ariaBusy = String(this.unsent.size > 0);
    this.report.className = fault ? "report fault" : "report";
    if (fault) {
      const { place } = fault;
      const [message, ...details] = fault.message.split("\n");
      const link =
        place &&
        h(
          "button",
          { type: "button", class: "link", onclick: () => this.code.goTo(place[0]) },
          `Line ${place[0]}, column ${place[1]}`,
        );
      fill(
        this.report,
        icon("alert"),
        h(
          "div",
          {},
          link,
          place && ": ",
          message,
          details.length > 0 && h("pre", {}, details.join("\n")),
          h("div", { class: "muted" }, "The frame still shows the last shader that worked."),
        ),
      );
    } else if (obstacle) {
      fill(this.report, `It cannot be edited, since ${obstacle}.`);
    } else {
      const state = status.is_edited ? "The frame shows this text." : "Type to draw the frame with your change.";
      fill(this.report, state, file && ` Saving ${file} does the same.`);
    }
  }

  private async paintPreview(): Promise<void> {
    const { document: capture, status } = this.session.opened;
    const pictures = capture.passes.map(({ commands }, pass) => ({
      pass,
      commands: commands.length,
      source: choices(capture, pass, commands.length)[0]?.source,
    }));
    const last = pictures.findLast(
      ({ source }) => source?.kind === "attachment" || (source?.kind === "texture" && source.after),
    );
    this.preview.hidden = !last;
    if (last?.source) (await fetchPicture({ ...last, source: last.source, side: 1024 })).paint(this.preview);
    const time = frameTime(capture);
    const baseline = nanoseconds(status.baseline_ms ?? 0);
    const rows: [string, string][] = [["Frame", duration(time)]];
    if (status.is_edited && baseline)
      rows.push(
        ["Without the edits", duration(baseline)],
        ["Change", `${time < baseline ? "−" : "+"}${percent(Math.abs(time / baseline - 1))}`],
      );
    rows.push([
      "WGSL, on all threads",
      duration(sum(capture.shaders.flatMap(({ lines }) => lines.map(([, time]) => time)))),
    ]);
    fill(
      this.figures,
      last && h("p", { class: "muted clipped" }, `After ${passName(capture, last.pass)}`),
      facts(rows),
    );
    this.preview.dataset.frame = String(status.frame);
  }
}
