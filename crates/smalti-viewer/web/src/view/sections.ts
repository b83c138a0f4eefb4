// The three section planes: their controls in the panel, and their handles on the picture.

import { h, svg } from "../kit/dom";
import { button, toggle } from "../kit/widgets";
import type { ScreenPoint } from "./gestures";
import type { Screen } from "./screen";
import type { State } from "./state";
import { type Axis, AXES, type Vector, clamp, vector } from "./vector";

const STEP = 0.001;
/** Seen end on, an axis is shorter than this many pixels, and its plane is dragged up and down instead. */
const MIN_AXIS_PIXELS = 40;
const UPRIGHT_AXIS: ScreenPoint = [0, -300];

/** Where a plane lies in the model's box, from 0 to 1, and which side of it stays. */
interface SectionCut {
  at: number;
  keepsHigh: boolean;
}

export function optionOf(axis: Axis): string {
  return `clip-${"xyz"[axis]}`;
}

function cutOf(state: State, axis: Axis): SectionCut | undefined {
  const share = Number(state.options[optionOf(axis)]);
  return share ? { at: share < 0 ? 1 + share : share, keepsHigh: share < 0 } : undefined;
}

function setCut(state: State, axis: Axis, { at, keepsHigh }: SectionCut, isMotion = false): void {
  const kept = clamp(keepsHigh ? 1 - at : at, STEP, 1);
  state.setOption(optionOf(axis), String(Number((keepsHigh ? -kept : kept).toFixed(3))), isMotion);
}

/** A new plane halves the model, and takes away the half that is nearer to the camera. */
export function toggleCut(state: State, axis: Axis): void {
  if (cutOf(state, axis)) return state.setOption(optionOf(axis), undefined);
  setCut(state, axis, { at: 0.5, keepsHigh: (state.pose?.axes[2][axis] ?? 0) < 0 });
}

/** Cuts across the axis along which the camera most nearly looks, or removes every plane. */
export function toggleSection(state: State): void {
  const cut = AXES.filter((axis) => cutOf(state, axis));
  const facing = (axis: Axis) => Math.abs(state.pose?.axes[2][axis] ?? 0);
  for (const axis of cut.length > 0 ? cut : AXES.toSorted((a, b) => facing(b) - facing(a)).slice(0, 1)) {
    toggleCut(state, axis);
  }
}

export function hasSection(state: State): boolean {
  return AXES.some((axis) => cutOf(state, axis));
}

export function sectionRow(state: State, axis: Axis): HTMLElement {
  const name = "XYZ"[axis] ?? "";
  const change = (how: (cut: SectionCut) => Partial<SectionCut>, isMotion: boolean) => {
    const cut = cutOf(state, axis);
    if (cut) setCut(state, axis, { ...cut, ...how(cut) }, isMotion);
  };
  const on = Object.assign(toggle(() => toggleCut(state, axis)), { ariaLabel: `Cut along ${name}` });
  const slider = h("input", { type: "range", class: "grow", min: "0", max: "1", step: "0.005" });
  slider.ariaLabel = `Place of the cut along ${name}`;
  slider.oninput = () => change(() => ({ at: slider.valueAsNumber }), true);
  const flip = () => change(({ keepsHigh }) => ({ keepsHigh: !keepsHigh }), false);
  const swap = button(`Keep the other side along ${name}`, flip, { icon: "swap", bare: true });
  const show = () => {
    const cut = cutOf(state, axis);
    on.checked = Boolean(cut);
    slider.disabled = !cut;
    swap.disabled = !cut;
    slider.valueAsNumber = cut?.at ?? 0.5;
  };
  state.listen(show);
  show();
  return h("div", { class: "field", title: `--${optionOf(axis)}` }, h("b", { class: `axis-${axis}` }, name), on, slider, swap);
}

/** A plane's outline and handle. It follows the picture that is shown, not the newest state. */
export class Plane {
  readonly element: SVGGElement;
  private readonly outline = svg("polygon");
  private readonly handle: SVGGElement;
  /** The model's whole length along the axis, on the screen. */
  private direction = UPRIGHT_AXIS;

  constructor(
    private readonly state: State,
    private readonly axis: Axis,
  ) {
    const arrows = svg("path", { d: "M-6.5 0h13M-3.5-3l-3 3 3 3M3.5-3l3 3-3 3" });
    const title = svg("title", {}, `Drag the cut along ${"XYZ"[axis]}`);
    this.handle = svg("g", { class: "handle" }, title, svg("circle", { r: 11 }), arrows);
    this.element = svg("g", { class: `plane axis-${axis}`, display: "none" }, this.outline, this.handle);
    this.handle.onpointerdown = (event) => this.drag(event);
  }

  place(screen: Screen | undefined): void {
    const cut = cutOf(this.state, this.axis);
    const { bbox_min: low, bbox_max: high } = this.state.model;
    this.element.setAttribute("display", cut && low && screen ? "inline" : "none");
    if (!cut || !low || !high || !screen) return;
    const point = (along: number, u: number, v: number): Vector =>
      vector((axis) => low[axis] + (high[axis] - low[axis]) * ([along, u, v][(axis - this.axis + 3) % 3] ?? 0));
    const [before, after] = [-0.04, 1.04];
    const corners = [point(cut.at, before, before), point(cut.at, after, before)];
    corners.push(point(cut.at, after, after), point(cut.at, before, after));
    this.outline.setAttribute("points", screen.polygon(corners).join(" "));

    // Each plane's handle sits elsewhere, so that none covers another.
    const [u, v] = this.othersAreCut() ? [0.3, 0.7] : [0.5, 0.5];
    const [here, next] = [cut.at, cut.at + STEP].map((along) => screen.project(point(along, u, v)));
    this.handle.setAttribute("display", here && next ? "inline" : "none");
    if (!here || !next) return;
    const direction: ScreenPoint = [(next[0] - here[0]) / STEP, (next[1] - here[1]) / STEP];
    this.direction = Math.hypot(...direction) < MIN_AXIS_PIXELS ? UPRIGHT_AXIS : direction;
    const degrees = (Math.atan2(this.direction[1], this.direction[0]) * 180) / Math.PI;
    this.handle.setAttribute("transform", `translate(${here.join(" ")}) rotate(${degrees})`);
  }

  private othersAreCut(): boolean {
    return AXES.some((axis) => axis !== this.axis && cutOf(this.state, axis));
  }

  private drag(press: PointerEvent): void {
    const cut = cutOf(this.state, this.axis);
    const [x, y] = this.direction;
    const { handle } = this;
    if (!cut) return;
    handle.setPointerCapture(press.pointerId);
    handle.onpointermove = ({ clientX, clientY }) => {
      const along = ((clientX - press.clientX) * x + (clientY - press.clientY) * y) / (x * x + y * y);
      setCut(this.state, this.axis, { ...cut, at: cut.at + along }, true);
    };
    handle.addEventListener("lostpointercapture", () => (handle.onpointermove = null), { once: true });
  }
}
