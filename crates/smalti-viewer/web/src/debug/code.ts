// A field for WGSL, with colours, the cost of each line, and an error in its place.

import { type Child, fill, h } from "../kit/dom";
import { percent } from "../kit/format";
import { duration, sum } from "./names";
import type { Point } from "./protocol";

const LINE_HEIGHT = 20;
const KEYWORDS = `alias break case const continue continuing default discard else enable false fn for if let loop
  override return struct switch true var while`.split(/\s+/);
const TOKENS = new RegExp(
  String.raw`(?<comment>//.*)|(?<attribute>@\w+)|\b(?<keyword>${KEYWORDS.join("|")})\b|\b(?<number>\d[\w.]*)`,
  "g",
);

function colored(line: string): Child[] {
  const parts: Child[] = [];
  let end = 0;
  for (const { 0: text, index, groups = {} } of line.matchAll(TOKENS)) {
    parts.push(line.slice(end, index), h("span", { class: Object.keys(groups).find((name) => groups[name]) }, text));
    end = index + text.length;
  }
  return [...parts, line.slice(end)];
}

export class Code {
  readonly field = h("textarea", { spellcheck: false, wrap: "off", ariaLabel: "WGSL source" });
  private readonly gutter = h("div", { class: "gutter" });
  private readonly lines = h("div", { class: "lines", ariaHidden: "true" });
  readonly element = h(
    "div",
    { class: "code" },
    h("div", {}, this.gutter, h("div", { class: "text" }, this.lines, this.field)),
  );
  private costs = new Map<number, number>();
  private fault: { place: Point; message: string } | null = null;

  constructor(edited: () => void) {
    this.field.oninput = () => {
      // Lines may have moved.
      if (this.field.value.split("\n").length !== this.lines.children.length)
        {
          this.costs = new Map<number, number>();
          this.fault = null;
        }
      this.draw();
      edited();
    };
  }

  /** The costs and the fault are those of this text. */
  set(text: string, costs: [number, number][], fault: { place: Point | null; message: string } | null): void {
    if (this.field.value !== text) this.field.value = text;
    this.costs = new Map(costs);
    this.fault = fault?.place ? { ...fault, place: fault.place } : null;
    this.draw();
  }

  goTo(line: number): void {
    const start = sum(this.field.value.split("\n", line - 1).map((text) => text.length + 1));
    this.field.focus({ preventScroll: true });
    this.field.setSelectionRange(start, start + (this.field.value.split("\n")[line - 1]?.length ?? 0));
    this.element.scrollTop = line * LINE_HEIGHT - this.element.clientHeight / 2;
  }

  private draw(): void {
    const texts = this.field.value.split("\n");
    const times = [...this.costs.values()];
    const whole = Math.max(sum(times), 1);
    const most = Math.max(1, ...times);
    const line = (text: string, index: number) => {
      const fault =
        this.fault?.place[0] === index + 1 && h("span", { class: "message" }, this.fault.message.split("\n")[0]);
      return h("div", { class: fault ? "faulty" : "" }, ...colored(text), fault);
    };
    const margin = (_: string, index: number) => {
      const time = this.costs.get(index + 1) ?? 0;
      const cost = h(
        "span",
        { class: "cost", title: time > 0 ? duration(time) : "" },
        time >= whole / 1000 && percent(time / whole),
      );
      cost.style.backgroundSize = `${(100 * time) / most}% 100%`;
      return h("div", {}, cost, h("span", {}, String(index + 1)));
    };
    fill(this.lines, ...texts.map(line));
    fill(this.gutter, ...texts.map(margin));
  }
}
