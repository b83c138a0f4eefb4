// What is bound at a command.

import { type Child, fill, h } from "../kit/dom";
import { bytes, count, counted, label } from "../kit/format";
import { placeholder, section } from "../kit/widgets";
import { showBuffer, showConstant } from "./buffer";
import { resourceName, textureFacts, textureOf } from "./names";
import { type Binding, at } from "./protocol";
import type { Session } from "./session";
import { bindingsOf } from "./sources";
import { MAX_STATES, persistentSection, table } from "./state";

function entry(name: string, what: string, detail: string, isWritten: boolean, onclick: () => void): HTMLElement {
  const title = h(
    "span",
    { class: "row" },
    h("span", { class: "clipped grow" }, name && h("code", {}, name), " ", what !== name && what),
    isWritten && h("span", { class: "badge" }, "written"),
  );
  return h("button", { type: "button", class: "binding", onclick }, title, h("span", { class: "muted" }, detail));
}

/** Its content is made when it is first opened, since a table may hold a whole scene. */
function folded(title: string, content: () => Child[]): HTMLElement {
  const body = h("div");
  const element = section(title, false, body);
  element.addEventListener("toggle", () => body.append(...content().filter((child) => child instanceof Node)), {
    once: true,
  });
  return element;
}

function binding(session: Session, bound: Binding): HTMLElement {
  const { capture, row } = session;
  switch (bound.kind) {
    case "buffer": {
      const length = bound.bytes.end - bound.bytes.start;
      const name = resourceName(capture, bound.resource);
      const detail = `${count(Math.floor(length / bound.stride))} × ${bound.element}, ${bytes(length)}`;
      return entry(bound.name, name, detail, bound.is_written, () => showBuffer(name, row.pass, bound));
    }
    case "texture": {
      const { resource, levels, slice, is_written: after } = bound;
      const detail = `${textureFacts(textureOf(capture, bound), levels.start)}, ${counted(levels.end - levels.start, "level")}`;
      const image = { resource, level: levels.start, slice: slice ?? 0 };
      return entry(bound.name, resourceName(capture, resource), detail, after, () =>
        session.show({ kind: "texture", image, after }),
      );
    }
    case "constant":
      return entry(bound.name, "constant", `${bound.element}, ${bytes(bound.bytes.length)}`, false, () =>
        showConstant(bound.name || bound.element, bound.bytes),
      );
    case "object":
      return folded(`${bound.name} ${bound.what}`, () => [table(bound.rows)]);
    case "arguments":
      return folded(`${bound.name} argument buffer ${bound.label}`, () =>
        at(capture.bindings, bound.bindings).map((one) => binding(session, one)),
      );
  }
}

export function resourcesPane(session: Session): HTMLElement {
  const pane = h("div", { class: "resources" });
  session.on(["row"], () => {
    const { capture, command } = session;
    if (!command)
      return void fill(
        pane,
        placeholder("empty", "No command is selected", "Choose a draw, a dispatch or a blit to see what is bound."),
      );
    const states = Array.from(
      { length: Math.min(Math.max(command.states.length, 1), MAX_STATES) },
      (_, state) => state,
    );
    const sections = states.flatMap((state) => {
      const lists = bindingsOf(capture, command, state).filter(
        ([title, list]) => list.length > 0 && (state === 0 || title !== "arguments"),
      );
      const suffix = (title: string) => (states.length > 1 && title !== "arguments" ? ` of state ${state}` : "");
      return lists.map(([title, list]) =>
        persistentSection(label(title) + suffix(title), state === 0, ...list.map((one) => binding(session, one))),
      );
    });
    fill(pane, ...sections, sections.length === 0 && placeholder("empty", "Nothing is bound"));
  });
  return pane;
}
