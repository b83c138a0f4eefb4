// Where the time goes: by pass, pipeline, draw, stage and line of WGSL.

import { blob, reason } from "../kit/api";
import { type Child, download, fill, h } from "../kit/dom";
import { counted, percent } from "../kit/format";
import type { Shell } from "../kit/shell";
import { button } from "../kit/widgets";
import { commandName, drawName, duration, frameTime, passName, pipelinesOf, sum } from "./names";
import { type Capture, type Command, type Cost, at } from "./protocol";
import type { Session } from "./session";
import { timeline } from "./timeline";

/** A table shows its costliest rows, and sums the others. */
const MAX_ROWS = 12;

const STAGES: Record<string, string> = {
  object: "Object shader",
  vertex: "Vertex shader",
  mesh: "Mesh shader",
  binning: "Binning",
  load: "Loading tiles",
  sorting: "Sorting",
  raster: "Rasteriser and tests",
  fragment: "Fragment shader",
  output: "Collecting and writing fragments",
  tile: "Tile shader",
  store: "Storing tiles",
  compute: "Compute shader",
  blit: "Blit",
};

interface Entry {
  name: string;
  costs: Cost[];
  open?: () => void;
}

function total({ costs }: Entry): number {
  return sum(costs.map(({ time }) => time));
}

function groupBy<T>(all: T[], key: (one: T) => string): [T, T[]][] {
  const groups = new Map<string, [T, T[]]>();
  for (const one of all) {
    const group = groups.get(key(one)) ?? [one, []];
    group[1].push(one);
    groups.set(key(one), group);
  }
  return [...groups.values()];
}

function bar({ costs }: Entry, most: number): HTMLElement {
  const part = ([{ stage }, own]: [Cost, Cost[]]) => {
    const time = sum(own.map(({ time }) => time));
    const element = h("span", {
      title: `${STAGES[stage] ?? stage}: ${duration(time)}`,
      attrs: { "data-stage": stage },
    });
    element.style.width = `${(100 * time) / most}%`;
    return element;
  };
  const order = Object.keys(STAGES);
  const stages = groupBy(costs, ({ stage }) => stage).sort(
    ([a], [b]) => order.indexOf(a.stage) - order.indexOf(b.stage),
  );
  return h("span", { class: "meter" }, ...stages.map(part));
}

function card(title: string, entries: Entry[], whole: number): HTMLElement {
  const sorted = entries.map((entry) => ({ ...entry, time: total(entry) })).sort((a, b) => b.time - a.time);
  const rest = sorted.splice(sorted.length > MAX_ROWS + 1 ? MAX_ROWS : sorted.length);
  const shown: Entry[] =
    rest.length > 0 ? [...sorted, { name: `${rest.length} more`, costs: rest.flatMap(({ costs }) => costs) }] : sorted;
  const most = Math.max(1, ...shown.map(total));
  const row = (entry: Entry) => {
    const name = entry.open
      ? h("button", { type: "button", class: "link", onclick: entry.open }, entry.name)
      : entry.name;
    const cells = [bar(entry, most), duration(total(entry)), percent(total(entry) / Math.max(whole, 1))];
    return h(
      "tr",
      {},
      h("th", { scope: "row", class: "clipped", title: entry.name }, name),
      ...cells.map((cell) => h("td", {}, cell)),
    );
  };
  return h("section", { class: "box costs", ariaLabel: title }, h("h2", {}, title), h("table", {}, ...shown.map(row)));
}

export interface Links {
  command(pass: number, command: number | null): void;
  line(shader: number, line: number): void;
}

function cards(capture: Capture, links: Links): Child[] {
  const costs = capture.passes.flatMap(({ costs }, pass) => costs.map((cost) => ({ ...cost, pass })));
  type PassCost = (typeof costs)[number];
  const whole = sum(costs.map(({ time }) => time));
  const commandOf = ({ pass, command }: PassCost) =>
    command === null ? null : at(at(capture.passes, pass).commands, command);
  const by = (title: string, key: (cost: PassCost) => string, entry: (cost: PassCost) => Omit<Entry, "costs">) =>
    card(
      title,
      groupBy(costs, key).map(([first, own]) => ({ ...entry(first), costs: own })),
      whole,
    );
  const ofCommand = (cost: PassCost, name: (command: Command) => string) => {
    const command = commandOf(cost);
    return command
      ? { name: name(command), open: () => links.command(cost.pass, cost.command) }
      : { name: "Work of whole passes" };
  };
  const pipelineKey = (cost: PassCost) => {
    const command = commandOf(cost);
    return command ? String(pipelinesOf(capture, command)) || command.name : "";
  };
  const qualifiedName = ({ pass, command }: PassCost) =>
    passName(capture, pass) + (at(capture.passes, pass).target ? `: ${drawName(capture, pass, command ?? 0)}` : "");
  const lines = capture.shaders.flatMap(({ name, source, lines }, shader) => {
    const texts = source.split("\n");
    return lines.map(([line, time]) => ({
      name: `${name.replace(/.*[/\\]/, "")}:${line}  ${texts[line - 1]?.trim() ?? ""}`,
      costs: [{ command: null, stage: "WGSL", time }],
      open: () => links.line(shader, line),
    }));
  });
  return [
    by(
      "By pass",
      ({ pass }) => String(pass),
      ({ pass }) => ({ name: passName(capture, pass), open: () => links.command(pass, null) }),
    ),
    by(
      "By stage",
      ({ stage }) => stage,
      ({ stage }) => ({ name: STAGES[stage] ?? stage }),
    ),
    by("By pipeline", pipelineKey, (cost) => ofCommand(cost, (command) => commandName(capture, command))),
    by(
      "By draw and dispatch",
      ({ pass, command }) => (command === null ? "" : `${pass} ${command}`),
      (cost) => ofCommand(cost, () => qualifiedName(cost)),
    ),
    lines.length > 0 && card("By line of WGSL", lines, whole),
  ];
}

export function profilerPane(session: Session, shell: Shell, links: Links): HTMLElement {
  const pane = h("div", { class: "profiler" });
  const save = () =>
    void blob("trace").then(
      (data) => download(`${session.opened.name.replace(/\.[^.]*$/, "")}.trace.json`, data),
      (error) => shell.toast(reason(error), "error"),
    );
  session.on([], () => {
    const { capture } = session;
    const time = frameTime(capture);
    const busy = sum(capture.passes.flatMap(({ spans }) => spans.map(({ start, end }) => end - start)));
    const figure = (value: string, name: string) =>
      h("div", { class: "figure" }, h("strong", {}, value), h("span", { class: "muted" }, name));
    const figures = h(
      "div",
      { class: "figures" },
      figure(duration(time), "frame"),
      figure(duration(busy), `of work on ${counted(capture.threads, "thread")}`),
      figure(percent(busy / Math.max(time * capture.threads, 1)), "busy"),
      h("span", { class: "grow" }),
      button("Export trace", save, { icon: "download", hint: "Save the timeline for Perfetto or chrome://tracing" }),
    );
    const method =
      "The timeline is the fastest of a few replays. The tables sum all threads in a replay that reads the clock at each change of stage, so their total differs.";
    fill(
      pane,
      figures,
      timeline(capture, (pass) => links.command(pass, null)),
      h("div", { class: "cards" }, ...cards(capture, links)),
      h("p", { class: "muted" }, method),
    );
  });
  return pane;
}
