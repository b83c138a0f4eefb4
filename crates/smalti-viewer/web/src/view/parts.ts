// The list of parts. Only the rows in view exist, so that it may be long.

import { fill, h } from "../kit/dom";
import { count, counted } from "../kit/format";
import { button, placeholder } from "../kit/widgets";
import type { Actions } from "./actions";
import { type State, partName } from "./state";
import { clamp } from "./vector";

/** As in the style sheet. */
const ROW_HEIGHT = 28;

export function partsPanel(state: State, actions: Actions): HTMLElement {
  const search = h("input", { type: "search", class: "grow", placeholder: "Find parts", ariaLabel: "Find parts" });
  const rows = h("div");
  const list = h("div", { class: "parts", role: "listbox", ariaLabel: "Parts", tabIndex: 0 }, rows);
  const summary = h("span", { class: "muted grow clipped" });
  let found: number[] = [];
  let names: string[] = [];
  let revealed: number | undefined;

  const row = (part: number) => {
    const name = partName(names[part], part);
    const isShown = state.visibility.isShown(part);
    const eye = button(`${isShown ? "Hide" : "Show"} ${name}`, () => actions.setShown([part], !isShown), {
      icon: isShown ? "eye" : "eyeOff",
      bare: true,
    });
    eye.tabIndex = -1;
    const properties = { id: `part-${part}`, role: "option", ariaSelected: String(state.chosen?.part === part) };
    const text = h("span", { class: "grow clipped", title: name, onclick: () => actions.choose(part) }, name);
    return h("div", { ...properties, ariaLabel: name, class: isShown ? "" : "muted" }, text, eye);
  };
  const draw = () => {
    const first = Math.floor(list.scrollTop / ROW_HEIGHT);
    rows.style.height = `${found.length * ROW_HEIGHT}px`;
    rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    const seen = found.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
    fill(rows, ...seen.map(row), found.length === 0 && placeholder("empty", "No part has that in its name"));
    list.setAttribute("aria-activedescendant", `part-${state.chosen?.part}`);
  };
  const find = () => {
    names = state.model.part_names;
    const text = search.value.trim().toLowerCase();
    const all = state.model.parts;
    found = [...names.keys()].filter((part) => partName(names[part], part).toLowerCase().includes(text));
    const listed = names.length < all ? "the first " : "";
    fill(summary, found.length < all ? `${count(found.length)} of ${listed}${count(names.length)}` : counted(all, "part"));
    list.scrollTop = 0;
  };
  const refresh = () => {
    if (!list.isConnected) return;
    if (names !== state.model.part_names) find();
    rows.style.height = `${found.length * ROW_HEIGHT}px`;
    const top = found.indexOf(state.chosen?.part ?? -1) * ROW_HEIGHT;
    if (top >= 0 && revealed !== state.chosen?.part) {
      list.scrollTop = clamp(list.scrollTop, top + ROW_HEIGHT - list.clientHeight, top);
    }
    revealed = state.chosen?.part;
    draw();
  };

  search.oninput = () => (find(), draw());
  list.onscroll = draw;
  list.onkeydown = (event) => {
    const at = found.indexOf(state.chosen?.part ?? -1);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: found.length - 1 }[event.key];
    const part = found[next ?? at];
    if (next === undefined && event.key !== " ") return;
    event.preventDefault();
    if (part === undefined) return;
    if (next === undefined) actions.setShown([part], !state.visibility.isShown(part));
    else actions.choose(part);
  };
  new ResizeObserver(refresh).observe(list);
  state.listen((isMotion) => isMotion || refresh());
  return h(
    "div",
    { class: "parts-panel" },
    h("div", { class: "row" }, search),
    h(
      "div",
      { class: "row" },
      summary,
      button("Show", () => actions.setShown(found, true), { hint: "Show the listed parts" }),
      button("Hide", () => actions.setShown(found, false), { hint: "Hide the listed parts" }),
      button("Isolate", () => actions.isolate(found), { hint: "Show only the listed parts" }),
    ),
    list,
  );
}
