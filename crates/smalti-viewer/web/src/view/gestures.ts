// Turns the mouse, the wheel and fingers into motion. Places are in CSS pixels from the element's top left.

export type ScreenPoint = [number, number];

export interface Gestures {
  turn(by: ScreenPoint): void;
  pan(by: ScreenPoint): void;
  /** Below 1 the camera comes nearer. */
  zoom(factor: number, at: ScreenPoint): void;
  /** The drag is over. */
  rest(): void;
  click(at: ScreenPoint): void;
  doubleClick(at: ScreenPoint): void;
}

/** A press that strays no farther than this is a click. */
const CLICK_TOLERANCE = 4;
const ZOOM_PER_PIXEL = 0.0015;
/** A touchpad's pinch arrives as the wheel with Ctrl, in much smaller steps. */
const PINCH_GAIN = 6;
const PIXELS_PER_LINE = 33;

export function attachGestures(element: HTMLElement, gestures: Gestures): void {
  const pointers = new Map<number, ScreenPoint>();
  let isDrag = false;
  const place = ({ clientX, clientY }: MouseEvent): ScreenPoint => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const apart = (a: ScreenPoint, b: ScreenPoint) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  element.onpointerdown = (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    isDrag = pointers.size > 1;
  };
  element.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    const now = place(event);
    if (!last || (!isDrag && apart(last, now) <= CLICK_TOLERANCE)) return;
    isDrag = true;
    pointers.set(event.pointerId, now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const by: ScreenPoint = [now[0] - last[0], now[1] - last[1]];
    if (other) {
      gestures.pan([by[0] / 2, by[1] / 2]);
      const factor = Math.max(apart(last, other), 1) / Math.max(apart(now, other), 1);
      gestures.zoom(factor, [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    } else if (event.buttons & ~1 || event.shiftKey || event.ctrlKey) {
      gestures.pan(by);
    } else {
      gestures.turn(by);
    }
  };
  element.onpointerup = element.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size > 0) return;
    if (isDrag) gestures.rest();
    else if (event.type === "pointerup" && event.button === 0) gestures.click(place(event));
  };
  element.ondblclick = (event) => gestures.doubleClick(place(event));
  element.oncontextmenu = (event) => event.preventDefault();
  const wheel = (event: WheelEvent) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : PIXELS_PER_LINE) * (event.ctrlKey ? PINCH_GAIN : 1);
    gestures.zoom(Math.exp(Math.sign(pixels) * Math.min(Math.abs(pixels), 400) * ZOOM_PER_PIXEL), place(event));
  };
  element.addEventListener("wheel", wheel, { passive: false });
}
