// A picture that can be zoomed, dragged and clicked.

import { h } from "../kit/dom";
import type { Point } from "./protocol";

const MARGIN = 16;
const MAX_ZOOM = 64;
/** A press that moves less, in CSS pixels, is a click. */
const CLICK_TOLERANCE = 4;

export class ZoomView {
  readonly picture = h("canvas", { class: "picture", role: "img" });
  readonly outline = h("canvas", { class: "outline" });
  private readonly sheet = h("div", { class: "sheet" }, this.picture, this.outline);
  private readonly marker = h("div", { class: "marker", hidden: true });
  readonly element = h(
    "div",
    { class: "zoom-view", tabIndex: 0, ariaLabel: "Picture; the arrow keys move the picked pixel" },
    this.sheet,
    this.marker,
  );
  private size: Point = [1, 1];
  private corner: Point = [0, 0];
  private scale = 1;
  private isFitted = true;
  private marked: Point | null = null;

  constructor(private readonly picked: (pixel: Point) => void) {
    new ResizeObserver(() => this.isFitted && this.fit()).observe(this.element);
    this.element.onwheel = (event) => {
      event.preventDefault();
      this.zoom(2 ** (-event.deltaY / (event.deltaMode ? 12 : 300)), this.local(event));
    };
    this.element.onpointerdown = (event) => this.press(event);
    this.element.onkeydown = (event) => {
      const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] as
        Point | undefined;
      if (!move) return;
      event.preventDefault();
      const [x, y] = this.marked ?? [this.size[0] >> 1, this.size[1] >> 1];
      this.pick([x + move[0] * (event.shiftKey ? 10 : 1), y + move[1] * (event.shiftKey ? 10 : 1)]);
    };
  }

  /** Sets the image's size, in its own pixels. The view stays as it is for an image of the same size. */
  resize(size: Point): void {
    if (String(size) === String(this.size)) return;
    this.size = size;
    this.fit();
  }

  mark(pixel: Point | null): void {
    this.marked = pixel;
    this.place();
  }

  fit(): void {
    const { clientWidth, clientHeight } = this.element;
    const [width, height] = this.size;
    const room = Math.max(Math.min((clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height), 0.001);
    this.scale = Math.min(room >= 2 ? Math.floor(room) : room, MAX_ZOOM);
    this.corner = [
      Math.round((clientWidth - width * this.scale) / 2),
      Math.round((clientHeight - height * this.scale) / 2),
    ];
    this.isFitted = true;
    this.place();
  }

  zoom(factor: number, [x, y]: Point = [this.element.clientWidth / 2, this.element.clientHeight / 2]): void {
    const scale = Math.min(Math.max(this.scale * factor, 32 / Math.max(...this.size, 32)), MAX_ZOOM);
    this.corner = [x - ((x - this.corner[0]) * scale) / this.scale, y - ((y - this.corner[1]) * scale) / this.scale];
    this.scale = scale;
    this.isFitted = false;
    this.place();
  }

  private place(): void {
    const put = (element: HTMLElement, [x, y]: Point, [width, height]: Point) => {
      const box = {
        left: this.corner[0] + x * this.scale,
        top: this.corner[1] + y * this.scale,
        width: width * this.scale,
        height: height * this.scale,
      };
      for (const [side, length] of Object.entries(box)) element.style.setProperty(side, `${length}px`);
    };
    put(this.sheet, [0, 0], this.size);
    this.sheet.classList.toggle("enlarged", this.scale >= 2);
    this.marker.hidden = !this.marked;
    if (this.marked) put(this.marker, this.marked, [1, 1]);
  }

  private local({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  private pick([x, y]: Point): void {
    if (x >= 0 && y >= 0 && x < this.size[0] && y < this.size[1]) this.picked([x, y]);
  }

  private press(down: PointerEvent): void {
    const [x, y] = this.local(down);
    const [left, top] = this.corner;
    let isDrag = false;
    this.element.setPointerCapture(down.pointerId);
    this.element.onpointermove = (event) => {
      const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
      isDrag ||= Math.hypot(dx, dy) > CLICK_TOLERANCE;
      if (!isDrag) return;
      this.corner = [left + dx, top + dy];
      this.isFitted = false;
      this.place();
    };
    this.element.onlostpointercapture = () => {
      this.element.onpointermove = null;
      if (!isDrag && down.button === 0)
        this.pick([Math.floor((x - left) / this.scale), Math.floor((y - top) / this.scale)]);
    };
  }
}
