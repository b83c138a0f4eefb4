// The panel of options. Its rows are made from what the command line declares, so a new option appears by itself.

import { h } from "../kit/dom";
import { label } from "../kit/format";
import { button, field, section, select, toggle } from "../kit/widgets";
import type { Control } from "./protocol";
import { optionOf, sectionRow } from "./sections";
import type { State } from "./state";
import { AXES } from "./vector";

/** Better words and widgets than the declaration can give. Any option may be missing here. */
interface Hint {
  label?: string;
  /** What stands for no value. */
  unset?: string;
  choices?: string[];
  /** Least, most, step, and where the slider stands without a value. */
  slider?: [number, number, number, number];
}

const HINTS: Record<string, Hint> = {
  up: { label: "Up axis", unset: "the file's" },
  fov: { label: "Field of view", slider: [5, 120, 1, 30] },
  size: { unset: "the window's" },
  samples: { choices: ["1", "2", "4", "8"] },
  "super-resolution": { choices: ["1", "2", "3", "4", "5", "6", "7", "8"] },
  color: { label: "Colour", unset: "the model's" },
  exposure: { slider: [-4, 4, 0.1, 0] },
  "lod-error": { label: "Simplify (pixels)" },
  "pixel-cull": { slider: [0.05, 1, 0.05, 1] },
  "tile-size": { choices: ["8", "16", "32", "64", "128"] },
  "color-meshlets": { label: "Colour meshlets" },
  "no-reorder": { label: "Nearest first" },
  "extra-attributes": { choices: ["0", "1", "2", "3", "4", "5", "6", "7"] },
};
/** The groups that start unfolded. */
const OPEN = ["Cameras", "Section", "Picture"];

type Setter = (value: string, isMotion?: boolean) => void;
/** Its elements, and how it shows a value. */
type Widget = [HTMLElement[], (value: string | undefined) => void];

export function optionsPanel(state: State): HTMLElement {
  const groups = new Map<string, HTMLElement[]>(OPEN.map((name) => [name, []]));
  for (const control of state.start.controls) {
    const axis = AXES.find((axis) => optionOf(axis) === control.name);
    const group = axis === undefined ? control.group : "Section";
    const element = axis === undefined ? row(state, control) : sectionRow(state, axis);
    element.dataset.option = control.name;
    groups.set(group, [...(groups.get(group) ?? []), element]);
  }
  const reset = () => {
    for (const { name } of state.start.controls) {
      if (state.options[name] !== state.start.options[name]) state.setOption(name, state.start.options[name]);
    }
  };
  return h(
    "div",
    {},
    ...[...groups].map(([name, rows]) => section(name === "Cameras" ? "Camera" : name, OPEN.includes(name), ...rows)),
    h("div", { class: "panel-end" }, button("Reset options", reset, { icon: "reset", hint: "To those at the start" })),
  );
}

function row(state: State, control: Control): HTMLElement {
  const { name, unit, help } = control;
  const hint = HINTS[name] ?? {};
  // The size's default is for files; here it is the window's.
  const usual = name === "size" ? "" : (control.default ?? "");
  const set: Setter = (value, isMotion) => state.setOption(name, [usual, ""].includes(value) ? undefined : value, isMotion);
  const choices = hint.choices ?? control.choices;
  const [elements, show] =
    unit === null
      ? flag(state, name)
      : choices.length > 0
        ? menu(choices, usual, hint, set)
        : text(unit, usual, hint, set);
  const element = field(hint.label ?? label(name.replace(/^no-/, "")), `--${name}: ${help}`, ...elements);
  let last: string | undefined | null = null;
  const refresh = () => {
    if (last === state.options[name]) return;
    show((last = state.options[name]));
    element.classList.toggle("changed", last !== undefined);
  };
  state.listen(refresh);
  refresh();
  return element;
}

/** A flag that switches something off shows as a switch that is on without it. */
function flag(state: State, name: string): Widget {
  const isNegative = name.startsWith("no-");
  const input = toggle((isOn) => state.setOption(name, isOn === isNegative ? undefined : ""));
  return [[input], (value) => (input.checked = (value === undefined) === isNegative)];
}

function menu(choices: string[], usual: string, hint: Hint, set: Setter): Widget {
  const input = select([...(usual ? [] : [["", hint.unset ?? "auto"] as [string, string]]), ...choices], set);
  return [[input], (value) => (input.value = (value ?? usual).toLowerCase().replace(/^\+/, ""))];
}

function text(unit: string, usual: string, { slider, unset }: Hint, set: Setter): Widget {
  const placeholder = usual || (slider ? String(slider[3]) : (unset ?? "auto"));
  const input = h("input", { type: "text", placeholder, spellcheck: false, onchange: () => set(input.value.trim()) });
  const helper = slider
    ? h("input", { type: "range", min: String(slider[0]), max: String(slider[1]), step: String(slider[2]) })
    : unit === "COLOR" && h("input", { type: "color" });
  if (helper) {
    // The text beside it serves the keyboard and screen readers.
    Object.assign(helper, { tabIndex: -1, ariaHidden: "true", oninput: () => set(helper.value, true) });
    input.classList.toggle("short", Boolean(slider));
  }
  const show = (value: string | undefined) => {
    input.value = value ?? "";
    if (helper) helper.value = slider ? (value ?? String(slider[3])) : swatch(value?.toLowerCase());
  };
  return [helper ? [input, helper] : [input], show];
}

/** A colour as a colour picker takes it. */
function swatch(value = "white"): string {
  const digits = { white: "ffffff", transparent: "ffffff", black: "000000" }[value] ?? value.replace("#", "");
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits.slice(0, 6)}`;
}
