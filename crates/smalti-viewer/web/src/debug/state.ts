// The panes that say what a command is: its state, its call stack, and the advice for the frame.

import { call, latest } from "../kit/api";
import { type Child, fill, h } from "../kit/dom";
import { bytes, count, label } from "../kit/format";
import { icon } from "../kit/icons";
import { facts, placeholder, section } from "../kit/widgets";
import { duration, imageFacts, passName, pipelineName, resourceName } from "./names";
import { type Attachment, type Capture, type Command, type Rows, at } from "./protocol";
import type { Session } from "./session";

/** The most states of an indirect command buffer that are listed. */
export const MAX_STATES = 32;

const isOpen = new Map<string, boolean>();

/** A section that stays open or closed from one command to the next. */
export function persistentSection(title: string, opensAtFirst: boolean, ...children: Child[]): HTMLElement {
  const element = section(title, isOpen.get(title) ?? opensAtFirst, ...children);
  element.ontoggle = () => isOpen.set(title, element.open);
  return element;
}

export function table(rows: Rows): HTMLElement {
  return facts(rows.map(([name, value]) => [label(name), value]));
}

function stateSections(capture: Capture, command: Command): HTMLElement[] {
  return command.states.slice(0, MAX_STATES).flatMap((index, number) => {
    const state = at(capture.states, index);
    const { functions, rows } = at(capture.pipelines, state.pipeline);
    const suffix = command.states.length > 1 ? ` of state ${number}` : "";
    const stages = functions.map(({ stage, name, shader }): [string, string] => [
      `${stage} shader`,
      `${name} (${shader === null ? "Rust" : at(capture.shaders, shader).name})`,
    ]);
    const pipeline = persistentSection(
      `Pipeline${suffix}`,
      number === 0,
      table([["label", pipelineName(capture, state.pipeline)], ...stages, ...rows]),
    );
    return state.rows.length > 0
      ? [pipeline, persistentSection(`Rasteriser and tests${suffix}`, number === 0, table(state.rows))]
      : [pipeline];
  });
}

function attachmentFacts(capture: Capture, { role, image, load, stores, resolve }: Attachment): HTMLElement {
  const rows: Rows = [
    ["load", load],
    ["store", stores ? "store" : "don't care"],
  ];
  if (resolve) rows.push(["resolve into", resourceName(capture, resolve.resource)]);
  return h(
    "div",
    { class: "attachment" },
    h("strong", {}, label(role)),
    h("div", { class: "muted" }, imageFacts(capture, image)),
    table(rows),
  );
}

export function statePane(session: Session): HTMLElement {
  const pane = h("div");
  const totals = h("div", { class: "totals" });
  const fetchTotals = latest(
    async () => {
      const { row, pass, commandIndex } = session;
      if (commandIndex === null || !pass.target) return;
      const { covered, shaded, changed } = await call<{ covered: number; shaded: number; changed: number }>("totals", {
        pass: row.pass,
        command: commandIndex,
      });
      const rows: Rows = [
        ["fragments", count(covered)],
        ["fragments shaded", count(shaded)],
        ["pixels changed", count(changed)],
      ];
      if (row === session.row) fill(totals, table(rows));
    },
    () => fill(totals),
  );
  session.on(["row"], () => {
    const { capture, row, pass, command } = session;
    const counters = pass.counters.map(([name, value]): [string, string] => [
      name,
      name.includes("bytes") ? bytes(value) : count(value),
    ]);
    const summary = command && h("p", { class: "mono call" }, `${command.name}(${command.arguments})`);
    const time = table([[row.kind === "load" ? "work of the whole pass" : "time on all threads", duration(row.time)]]);
    fill(
      pane,
      pass.error &&
        h("p", { class: "alarm", role: "alert" }, icon("alert"), label(pass.error.slice(0, 1)) + pass.error.slice(1)),
      h(
        "div",
        { class: "summary" },
        h("h2", {}, row.kind === "load" ? passName(capture, row.pass) : row.text),
        summary,
        time,
        fill(totals),
      ),
      ...(command ? stateSections(capture, command) : []),
      pass.target &&
        persistentSection("Attachments", true, ...pass.target.attachments.map((one) => attachmentFacts(capture, one))),
      pass.target && persistentSection("Options of the pass", false, table(pass.rows)),
      counters.length > 0 && persistentSection("Counters of the pass", false, table(counters)),
    );
    fetchTotals();
  });
  return pane;
}

export function stackPane(session: Session): HTMLElement {
  const pane = h("div");
  session.on(["row"], () => {
    const { caller, frames } = at(session.capture.stacks, (session.command ?? session.pass).stack);
    const frame = ([name, place]: [string, string]) =>
      h(
        "li",
        {},
        h("div", {}, ...name.split(/(?<=::)/).flatMap((part) => [part, h("wbr")])),
        h("div", { class: "muted" }, place),
      );
    fill(
      pane,
      h(
        "div",
        { class: "summary" },
        h("h2", {}, session.command ? "Recorded at" : "The pass began at"),
        h("p", { class: "mono caller" }, caller),
      ),
      h("ol", { class: "stack mono" }, ...frames.map(frame)),
      frames.every(([, place]) => !place) &&
        h("p", { class: "note" }, "A program that is built with debug information also shows the line of each call."),
    );
  });
  return pane;
}

export function advicePane(session: Session): HTMLElement {
  const pane = h("div");
  session.on([], () => {
    const { capture } = session;
    const items = capture.advice.map(({ pass, command, title, text }) =>
      h(
        "button",
        { type: "button", class: "advice", onclick: () => session.go(pass, command) },
        h("strong", { class: "row" }, icon("alert"), title),
        h("span", { class: "muted" }, passName(capture, pass)),
        h("span", {}, text),
      ),
    );
    const checked =
      "No needless load or store, no target that could be memoryless, no opaque draw after a translucent one, and no partial render.";
    fill(pane, ...items, items.length === 0 && placeholder("empty", "Nothing to advise", checked));
  });
  return pane;
}
