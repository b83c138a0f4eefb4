// The buttons at the top, and the keys.

import { fill, h } from "../kit/dom";
import { label } from "../kit/format";
import type { Shell } from "../kit/shell";
import { button } from "../kit/widgets";
import type { Actions } from "./actions";
import type { ScreenPoint } from "./gestures";
import { hasSection, toggleSection } from "./sections";
import type { State } from "./state";

const VIEWS = ["iso", "front", "back", "left", "right", "top", "bottom"];
const ARROWS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];
const KEY_DEGREES = 15;
const KEY_PIXELS = 40;
const KEY_ZOOM = 1.25;

export function addTools(shell: Shell, state: State, actions: Actions, panel: HTMLElement): void {
  const togglePanel = () => (panelButton.ariaPressed = String(!(panel.hidden = !panel.hidden)));
  const panelButton = button("Side panel", togglePanel, { icon: "panel", bare: true, hint: "Side panel (P)" });
  panelButton.ariaPressed = String(!panel.hidden);
  const section = button("Section", () => toggleSection(state), { icon: "section", hint: "Cut the model open (X)" });
  state.listen(() => (section.ariaPressed = String(hasSection(state))));
  fill(
    shell.tools,
    viewMenu(state, actions),
    button("Fit", () => actions.fit(), { icon: "fit", hint: "Fit the model to the window (F)" }),
    section,
    h("span", { class: "divider" }),
    button("Save picture", () => actions.savePicture(), { icon: "download", hint: "Save a PNG (S)" }),
    button("Copy command", () => actions.copyCommand(), {
      icon: "terminal",
      hint: "Copy the smalti render command that draws this picture (C)",
    }),
    button("Capture", () => actions.capture(), { icon: "capture", hint: "Save this frame for smalti debug (D)" }),
    h("span", { class: "divider" }),
    panelButton,
  );

  const arrow = (index: number, length: number): ScreenPoint => {
    const signed = index % 2 === 0 ? -length : length;
    return index < 2 ? [signed, 0] : [0, signed];
  };
  const orbit = ([x, y]: ScreenPoint) => actions.turnBy(-x, y);
  const flip = (name: string) => state.setOption(name, name in state.options ? undefined : "");
  shell.bind(
    { keys: ["Drag"], does: "Orbit" },
    { keys: ["Right drag", "Middle drag", "Shift+drag"], does: "Pan" },
    { keys: ["Wheel", "Pinch"], does: "Zoom to the pointer" },
    { keys: ["Click"], does: "Choose a part" },
    { keys: ["Double click"], does: "Centre on a point" },
    { keys: ARROWS, does: "Orbit; with Shift, pan", run: (index) => orbit(arrow(index, KEY_DEGREES)) },
    { keys: ARROWS.map((key) => `Shift+${key}`), does: "", run: (index) => actions.pan(arrow(index, KEY_PIXELS)) },
    { keys: ["+", "=", "-"], does: "Zoom", run: (index) => actions.zoom(index < 2 ? 1 / KEY_ZOOM : KEY_ZOOM) },
    {
      keys: VIEWS.map((_, index) => String(index)),
      does: label(VIEWS.join(", ")),
      run: (index) => actions.look({ view: VIEWS[index] ?? "iso" }),
    },
    { keys: ["f", "z"], does: "Fit all, or the part", run: (index) => (index ? actions.fitChosen() : actions.fit()) },
    { keys: ["o"], does: "Orthographic or perspective", run: () => flip("orthographic") },
    { keys: ["e"], does: "Edges", run: () => flip("edges") },
    { keys: ["x"], does: "Section", run: () => toggleSection(state) },
    { keys: ["h"], does: "Hide the part", run: () => actions.hideChosen() },
    { keys: ["i"], does: "Isolate the part", run: () => actions.isolateChosen() },
    { keys: ["a"], does: "Show all parts", run: () => actions.showAll() },
    { keys: ["Escape"], does: "Choose nothing", run: () => actions.choose(undefined) },
    { keys: ["s"], does: "Save the picture", run: () => actions.savePicture() },
    { keys: ["c"], does: "Copy its command", run: () => actions.copyCommand() },
    { keys: ["d"], does: "Capture the frame, for smalti debug", run: () => actions.capture() },
    { keys: ["r"], does: "Read the file again", run: () => actions.reload() },
    { keys: ["p"], does: "Side panel", run: togglePanel },
  );
}

/** The named views, the file's cameras, and the viewpoints of the command line. */
function viewMenu(state: State, actions: Actions): HTMLSelectElement {
  const menu = h("select", { class: "views", ariaLabel: "View", title: "View (0 to 6)" });
  menu.onchange = () => {
    const [kind, value = ""] = menu.value.split(" ");
    const pose = kind === "viewpoint" && state.start.viewpoints[Number(value)]?.pose;
    if (!pose) return actions.look(kind === "view" ? { view: value } : { camera: Number(value) });
    state.adopt(pose);
    state.changed();
  };
  const group = (title: string, kind: string, entries: [string | number, string][]) =>
    entries.length > 0 &&
    h("optgroup", { label: title }, ...entries.map(([key, text]) => h("option", { value: `${kind} ${key}` }, text)));
  let cameras: { name: string }[] | undefined;
  state.listen(() => {
    if (cameras !== state.model.cameras) {
      cameras = state.model.cameras;
      fill(
        menu,
        h("option", { value: "", hidden: true }, "Free view"),
        group("Views", "view", VIEWS.map((name) => [name, label(name)])),
        group("The file's cameras", "camera", cameras.map(({ name }, index) => [index, name || `Camera ${index}`])),
        group("Viewpoints", "viewpoint", state.start.viewpoints.map(({ name }, index) => [index, name])),
      );
    }
    const { camera } = state;
    const isNamed = "view" in camera && VIEWS.includes(camera.view);
    const value = isNamed ? `view ${camera.view}` : "camera" in camera ? `camera ${camera.camera}` : "";
    if (menu.value !== value) menu.value = value;
  });
  return menu;
}
