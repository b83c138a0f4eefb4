// The model viewer. The user changes the `state`, through `actions`, and the `frameLoop` keeps the picture current.

import { Shell } from "../kit/shell";
import "./view.css";

import { call, reason } from "../kit/api";
import { fill, h, svg } from "../kit/dom";
import { counted, milliseconds } from "../kit/format";
import { button, placeholder, tabs } from "../kit/widgets";
import { Actions } from "./actions";
import { optionsPanel } from "./controls";
import { attachGestures } from "./gestures";
import { chosenCard, fileBanner, reminders } from "./notices";
import { FrameLoop, type ShownFrame } from "./frame-loop";
import { partsPanel } from "./parts";
import type { Model, Start } from "./protocol";
import { Screen } from "./screen";
import { Plane } from "./sections";
import { State } from "./state";
import { statisticsPanel } from "./statistics";
import { addTools } from "./toolbar";
import { triad } from "./triad";
import { AXES } from "./vector";

/** In a narrower window the panel starts closed. */
const ROOM_FOR_PANEL = 720;

function build(shell: Shell, state: State): void {
  const canvas = h("canvas", { role: "img", ariaLabel: "The model", ariaBusy: "true" });
  const cover = h("div", { class: "cover" }, placeholder("loading", "Preparing the model…"));
  const planes = AXES.map((axis) => new Plane(state, axis));
  const compass = triad();
  const statistics = statisticsPanel();
  const border = svg("polygon", { class: "border" });
  const shown = (frame: ShownFrame | undefined) => {
    actions.screen = frame && new Screen(frame, canvas);
    planes.forEach((plane) => plane.place(actions.screen));
    border.setAttribute("points", ("size" in state.options && actions.screen?.corners().join(" ")) || "");
    if (!frame) {
      const showAll = button("Show all parts", () => actions.showAll(), { primary: true });
      return void fill(cover, placeholder("empty", "Every part is hidden", showAll));
    }
    fill(cover);
    compass.turn(frame.pose);
    fill(shell.status, ...statusLine(state.model, frame));
    if (frame.stats) statistics.show(state.model, frame);
  };
  const frameLoop: FrameLoop = new FrameLoop(state, canvas, {
    shown,
    refused: (error) => shell.toast(reason(error), "error"),
    failed: (error) => fill(cover, failure("This view cannot be drawn", error, () => frameLoop.update())),
  });
  const actions: Actions = new Actions(state, frameLoop, shell);
  attachGestures(canvas, actions);

  const banner = fileBanner((edition, time) => frameLoop.heard(edition, time));
  const stage = h(
    "div",
    { class: "stage" },
    canvas,
    h("div", { class: "progress" }),
    svg("svg", { class: "planes" }, border, ...planes.map((plane) => plane.element)),
    compass.element,
    cover,
    h("div", { class: "notices" }, banner, chosenCard(state, actions)),
    reminders(state, actions),
  );
  const panes = { Options: optionsPanel(state), Parts: partsPanel(state, actions), Statistics: statistics.element };
  const sidebar = tabs(panes, (name) => {
    frameLoop.stats = name === "Statistics";
    frameLoop.update();
  });
  const panel = h("aside", { class: "panel", hidden: innerWidth < ROOM_FOR_PANEL }, sidebar.element);
  fill(shell.main, stage, panel);
  addTools(shell, state, actions, panel);
  if (state.start.stats) sidebar.show("Statistics");
  state.changed();
}

function statusLine(model: Model, { size, draw_ms, isExact, simplified }: ShownFrame): HTMLElement[] {
  const kinds = (["triangle", "line", "point", "part"] as const).filter((noun) => model[`${noun}s`] > 0);
  return [
    h("span", { class: "grow clipped" }, kinds.map((noun) => counted(model[`${noun}s`], noun)).join(" · ")),
    h("span", { class: "quality" }, isExact ? "Exact" : simplified ? "Moving, simplified" : "Moving"),
    h("span", {}, size.join(" × ")),
    h("span", { class: "time", title: "The time that Smalti took to draw the picture" }, milliseconds(draw_ms)),
  ];
}

function failure(title: string, error: unknown, again: () => void): HTMLElement {
  return placeholder("error", title, reason(error), button("Try again", again));
}

async function open(shell: Shell): Promise<void> {
  fill(shell.main, placeholder("loading", "Opening the model…"));
  try {
    const start = await call<Start>("start");
    shell.name(start.name ?? "Standard input");
    build(shell, new State(start, await call<Model>("model", { options: start.options })));
  } catch (error) {
    fill(shell.main, failure("The model cannot be opened", error, () => location.reload()));
  }
}

void open(new Shell());
