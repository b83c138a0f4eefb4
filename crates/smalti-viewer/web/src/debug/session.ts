// The capture as a list of rows, and what is selected in it.

import { label } from "../kit/format";
import { commandName, scopePath } from "./names";
import { type Capture, type Opened, type Point, type PictureSource, at } from "./protocol";

/** A row of the command tree. It stands for the moment at which it ends. */
export interface Row {
  parent: Row | null;
  depth: number;
  kind: "scope" | "load" | "command";
  /** The kind of scope, or the encoder's method. */
  what: string;
  text: string;
  pass: number;
  /** How many of the pass's commands have run by then. */
  commands: number;
  time: number;
  hasFailed: boolean;
}

function listRows(capture: Capture): Row[] {
  const rows: Row[] = [];
  let open: [number, Row][] = [];
  const add = (scope: number, leaf: Omit<Row, "parent" | "depth">) => {
    open = scopePath(capture, scope).reduce<[number, Row][]>((path, scope, depth) => {
      const { kind, label: text } = at(capture.scopes, scope);
      const known = open[depth];
      const parent = path.at(-1)?.[1] ?? null;
      const row: Row =
        known?.[0] === scope
          ? known[1]
          : { ...leaf, parent, depth, kind: "scope", what: kind, text: text || label(kind), time: 0 };
      if (row !== known?.[1]) rows.push(row);
      Object.assign(row, {
        pass: leaf.pass,
        commands: leaf.commands,
        time: row.time + leaf.time,
        hasFailed: row.hasFailed || leaf.hasFailed,
      });
      return [...path, [scope, row]];
    }, []);
    rows.push({ ...leaf, parent: open.at(-1)?.[1] ?? null, depth: open.length });
  };
  capture.passes.forEach(({ scope, commands, costs, target, error }, pass) => {
    const times = new Map<number | null, number>();
    for (const { command, time } of costs) times.set(command, (times.get(command) ?? 0) + time);
    const hasFailed = error !== null;
    if (target)
      add(scope, {
        kind: "load",
        what: "",
        text: "Start of the pass",
        pass,
        commands: 0,
        time: times.get(null) ?? 0,
        hasFailed,
      });
    commands.forEach((command, index) => {
      const text = commandName(capture, command);
      const time = times.get(index) ?? 0;
      add(command.scope, {
        kind: "command",
        what: command.name,
        text,
        pass,
        commands: index + 1,
        time,
        hasFailed: hasFailed && !target,
      });
    });
  });
  return rows;
}

export type Change = "capture" | "row" | "source" | "pixel";

export class Session {
  rows: Row[];
  /** The index of the selected row. */
  private selected: number;
  /** What the large picture shows, if the user has chosen. */
  source: PictureSource | null = null;
  pixel: Point | null = null;
  private readonly listeners: [Change[], () => void][] = [];

  constructor(public opened: Opened) {
    this.rows = listRows(opened.document);
    const failed = this.rows.findIndex((row) => row.hasFailed && row.kind !== "scope");
    const drawn = this.rows.findLastIndex((row) => row.what === "render pass");
    this.selected = failed >= 0 ? failed : drawn >= 0 ? drawn : this.rows.length - 1;
  }

  get capture(): Capture {
    return this.opened.document;
  }

  get row(): Row {
    return at(this.rows, this.selected);
  }

  get pass() {
    return at(this.capture.passes, this.row.pass);
  }

  /** The selected command's number in its pass. */
  get commandIndex(): number | null {
    return this.row.kind === "command" || !this.pass.target ? this.row.commands - 1 : null;
  }

  get command() {
    return this.commandIndex === null ? null : at(this.pass.commands, this.commandIndex);
  }

  /** Calls `listener` now, and after each of these changes. A new capture counts as all of them. */
  on(changes: Change[], listener: () => void): void {
    this.listeners.push([changes, listener]);
    listener();
  }

  private changed(change: Change): void {
    for (const [changes, listener] of this.listeners) if (change === "capture" || changes.includes(change)) listener();
  }

  /** After an edit, which keeps the commands. */
  replace(opened: Opened): void {
    this.opened = opened;
    this.rows = listRows(opened.document);
    this.changed("capture");
  }

  select(row: Row | undefined): void {
    if (!row) return;
    const size = String(this.pass.target?.size);
    if (row.pass !== this.row.pass || this.source?.kind === "texture") this.source = null;
    this.selected = this.rows.indexOf(row);
    if (size !== String(this.pass.target?.size) || !this.pass.target) this.pixel = null;
    this.changed("row");
  }

  /** Selects a command, or without one the pass. */
  go(pass: number, command: number | null): void {
    const own = this.rows.filter((row) => row.pass === pass);
    const isCommand = (row: Row) => row.kind === "command" && row.commands === (command ?? 0) + 1;
    this.select(
      command === null ? (own.find((row) => row.what === "render pass") ?? own.find(isCommand)) : own.find(isCommand),
    );
  }

  /** To the next or the previous command. */
  step(direction: 1 | -1): void {
    const isLeaf = (row: Row) => row.kind !== "scope";
    const rest = direction > 0 ? this.rows.slice(this.selected + 1) : this.rows.slice(0, this.selected).reverse();
    this.select(rest.find(isLeaf));
  }

  show(source: PictureSource): void {
    if (source.kind === "texture" || this.source?.kind === "texture") this.pixel = null;
    this.source = source;
    this.changed("source");
  }

  pick(pixel: Point | null): void {
    this.pixel = pixel;
    this.changed("pixel");
  }
}
