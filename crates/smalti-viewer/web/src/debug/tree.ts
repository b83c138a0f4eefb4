// The tree of commands. Only the rows in view are elements, so a frame may have any number of draws.

import { fill, h } from "../kit/dom";
import { icon } from "../kit/icons";
import { placeholder } from "../kit/widgets";
import { duration } from "./names";
import type { Row, Session } from "./session";

const ROW_HEIGHT = 26;

export class CommandTree {
  readonly element: HTMLElement;
  private readonly filter = h("input", {
    type: "search",
    placeholder: "Filter commands",
    ariaLabel: "Filter commands",
  });
  private readonly list = h("div", { class: "rows" });
  private readonly view = h("div", { class: "tree", role: "tree", tabIndex: 0, ariaLabel: "Commands" }, this.list);
  /** The folded scopes, by index, which an edit keeps. */
  private readonly folded = new Set<number>();
  private indices = new Map<Row, number>();
  private shown: Row[] = [];

  constructor(private readonly session: Session) {
    this.element = h("aside", { class: "panel commands" }, h("div", { class: "search" }, this.filter), this.view);
    this.filter.oninput = () => this.arrange();
    this.view.onscroll = () => this.draw();
    this.view.onkeydown = (event) => this.press(event);
    new ResizeObserver(() => this.reveal()).observe(this.view);
    session.on(["row"], () => this.reveal());
  }

  private index(row: Row): number {
    return this.indices.get(row) ?? -1;
  }

  private reveal(): void {
    const { rows, row } = this.session;
    if (!this.indices.has(row)) this.indices = new Map(rows.map((one, index) => [one, index]));
    for (let outer = row.parent; outer; outer = outer.parent) this.folded.delete(this.index(outer));
    this.arrange();
    const top = this.shown.indexOf(row) * ROW_HEIGHT;
    if (top >= 0)
      this.view.scrollTop = Math.min(top, Math.max(this.view.scrollTop, top + ROW_HEIGHT - this.view.clientHeight));
  }

  private arrange(): void {
    const wanted = this.filter.value.trim().toLowerCase();
    const matching = new Set<Row | null>();
    const kept = new Set<Row | null>();
    for (const row of this.session.rows) {
      if (!matching.has(row.parent) && !`${row.text} ${row.what}`.toLowerCase().includes(wanted)) continue;
      matching.add(row);
      for (let next: Row | null = row; next && !kept.has(next); next = next.parent) kept.add(next);
    }
    const isOpen = (row: Row | null): boolean => !row || (!this.folded.has(this.index(row)) && isOpen(row.parent));
    this.shown = this.session.rows.filter((row) => kept.has(row) && isOpen(row.parent));
    this.list.style.height = `${this.shown.length * ROW_HEIGHT}px`;
    this.draw();
  }

  private draw(): void {
    const first = Math.max(0, Math.floor(this.view.scrollTop / ROW_HEIGHT) - 4);
    const rows = this.shown.slice(first, first + Math.ceil(this.view.clientHeight / ROW_HEIGHT) + 9);
    this.list.style.paddingTop = `${first * ROW_HEIGHT}px`;
    fill(
      this.list,
      ...rows.map((row) => this.item(row)),
      this.shown.length === 0 && placeholder("empty", "No command matches"),
    );
    this.view.setAttribute("aria-activedescendant", `row-${this.index(this.session.row)}`);
  }

  private item(row: Row): HTMLElement {
    const isScope = row.kind === "scope";
    const twist = h(
      "span",
      { class: "twist", onclick: (event) => (event.stopPropagation(), this.fold(row)) },
      icon("forward"),
    );
    const isNumbered = row.kind === "command" && this.session.capture.passes[row.pass]?.target;
    const item = h(
      "div",
      {
        id: `row-${this.index(row)}`,
        class: `item ${row.kind}`,
        role: "treeitem",
        title: [row.text, row.what].filter(Boolean).join("\n"),
        ariaLevel: String(row.depth + 1),
        ariaSelected: String(row === this.session.row),
        ariaExpanded: isScope ? String(!this.folded.has(this.index(row))) : null,
        onclick: () => this.session.select(row),
      },
      isScope ? twist : h("span", { class: "number" }, isNumbered ? String(row.commands) : ""),
      h(
        "span",
        { class: "clipped grow" },
        h("span", { class: "name" }, row.text),
        " ",
        row.what !== row.text.toLowerCase() && h("span", { class: "muted" }, row.what),
      ),
      row.hasFailed && h("span", { class: "failed", title: "Failed" }, icon("alert")),
      row.kind !== "load" && h("span", { class: "time" }, duration(row.time)),
    );
    item.style.paddingLeft = `${4 + 12 * Math.min(row.depth, 8)}px`;
    return item;
  }

  private fold(row: Row): void {
    if (!this.folded.delete(this.index(row))) this.folded.add(this.index(row));
    this.arrange();
  }

  private press(event: KeyboardEvent): void {
    const { row } = this.session;
    const place = this.shown.indexOf(row);
    const isOpen = row.kind === "scope" && !this.folded.has(this.index(row));
    const go = (index: number) => this.session.select(this.shown[index]);
    const action = {
      ArrowDown: () => go(place + 1),
      ArrowUp: () => go(place - 1),
      Home: () => go(0),
      End: () => go(this.shown.length - 1),
      ArrowLeft: () => (isOpen ? this.fold(row) : this.session.select(row.parent ?? undefined)),
      ArrowRight: () => row.kind === "scope" && (isOpen ? go(place + 1) : this.fold(row)),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
