// What the user can do, whether by mouse, key or button.

import { blob, call, packet, reason } from "../kit/api";
import { download, h } from "../kit/dom";
import type { Shell } from "../kit/shell";
import { dialog } from "../kit/widgets";
import type { Gestures, ScreenPoint } from "./gestures";
import { type Orbit, axes, fromPose, panned, turned } from "./orbit";
import type { FrameLoop } from "./frame-loop";
import type { CameraSpec, Description, Frame, Hit } from "./protocol";
import type { Screen } from "./screen";
import type { State } from "./state";
import { clamp, dot, moved } from "./vector";

const DEGREES_PER_PIXEL = 0.35;
/** The nearest and the farthest that the camera zooms, in sizes of the model. */
const ZOOM_LIMITS = [1e-5, 1e3] as const;

export class Actions implements Gestures {
  /** The projection of the picture that is shown. */
  screen: Screen | undefined;

  constructor(
    private readonly state: State,
    private readonly frameLoop: FrameLoop,
    private readonly shell: Shell,
  ) {}

  turn([x, y]: ScreenPoint): void {
    this.turnBy(-x * DEGREES_PER_PIXEL, y * DEGREES_PER_PIXEL);
  }

  turnBy(azimuth: number, elevation: number): void {
    this.move((orbit) => turned(orbit, azimuth, elevation));
  }

  pan([x, y]: ScreenPoint): void {
    this.move((orbit, screen) => {
      const perPixel = (2 * this.state.slope) / screen.size[1];
      return panned(orbit, this.state.up, -x * perPixel, y * perPixel);
    });
  }

  /** What is under the pointer stays there. */
  zoom(factor: number, at?: ScreenPoint): void {
    const { bbox_min: low, bbox_max: high } = this.state.model;
    const size = (low && high && Math.hypot(...moved(high, low, -1))) || 1;
    this.move((orbit, screen) => {
      const limits = [orbit.distance, ...ZOOM_LIMITS.map((limit) => size * limit)];
      const distance = clamp(orbit.distance * factor, Math.min(...limits), Math.max(...limits));
      const [x, y] = at ? screen.fromCentre(at) : [0, 0];
      const shift = this.state.slope * (1 - distance / orbit.distance);
      return { ...panned(orbit, this.state.up, x * shift, y * shift), distance };
    });
  }

  rest(): void {
    this.state.changed();
  }

  click(at: ScreenPoint): void {
    this.pick(at, (hit) => (this.state.chosen = hit));
  }

  /** Brings a point to the centre, to turn about it and zoom to it. */
  doubleClick(at: ScreenPoint): void {
    this.pick(at, (hit) => {
      const orbit = hit && this.state.orbit();
      if (!hit || !orbit) return this.fit();
      const nearer = dot(moved(hit.point, orbit.target, -1), axes(orbit, this.state.up)[2]);
      const distance = orbit.distance - ("orthographic" in this.state.options ? 0 : nearer);
      this.state.camera = { ...orbit, target: hit.point, distance };
    });
  }

  look(aim: CameraSpec): void {
    this.state.camera = aim;
    this.state.changed();
  }

  /** Frames all that is shown, from where the camera is. */
  fit(): void {
    this.look(this.direction());
  }

  fitChosen(): void {
    const { chosen } = this.state;
    if (!chosen) return this.fit();
    const sight = { ...this.frameLoop.viewState(), aim: this.direction(), parts: { only: true, list: [chosen.part] } };
    this.attempt(async () => {
      this.state.adopt((await call<Description>("describe", { sight })).pose);
      this.state.changed();
    });
  }

  choose(part: number | undefined): void {
    this.state.chosen = part === undefined ? undefined : { part, name: this.state.model.part_names[part] ?? "" };
    this.state.changed();
  }

  /** The camera stays where it is. */
  setShown(parts: number[], isShown: boolean): void {
    if ("view" in this.state.camera) this.state.orbit();
    for (const part of parts) this.state.visibility.set(part, isShown);
    this.state.changed();
  }

  hideChosen(): void {
    const { chosen } = this.state;
    this.state.chosen = undefined;
    if (chosen) this.setShown([chosen.part], false);
  }

  isolate(parts: number[]): void {
    if (parts.length === 0) return;
    this.state.visibility.list = { only: true, list: parts };
    this.state.chosen = undefined;
    this.fit();
  }

  isolateChosen(): void {
    this.isolate(this.state.chosen ? [this.state.chosen.part] : []);
  }

  showAll(): void {
    this.state.visibility.list = { only: false, list: [] };
    this.state.changed();
  }

  savePicture(): void {
    this.attempt(async () => {
      const { parts } = await packet<Frame>("frame", { sight: this.frameLoop.viewState() });
      download(`${this.stem()}.png`, new Blob(parts, { type: "image/png" }));
    });
  }

  capture(): void {
    this.shell.toast("Capturing the frame…");
    this.attempt(async () => {
      const name = `${this.stem()}.smalticap`;
      download(name, await blob("capture", { sight: this.frameLoop.viewState() }));
      this.shell.toast(`Open the capture with: smalti debug ${name}`);
    });
  }

  copyCommand(): void {
    this.attempt(async () => {
      const { command } = await call<Description>("describe", { sight: this.frameLoop.viewState() });
      try {
        await navigator.clipboard.writeText(command);
        this.shell.toast("Copied the command that draws this picture");
      } catch {
        // Beyond localhost, a page without TLS has no clipboard.
        const text = h("textarea", { class: "mono", value: command, readOnly: true, rows: 6, ariaLabel: "Command" });
        dialog("Copy this command", text);
        text.select();
      }
    });
  }

  reload(): void {
    this.attempt(async () => {
      const { is_file } = await call<{ is_file: boolean }>("reload");
      if (!is_file) throw new Error("A model from a stream cannot be read again.");
    });
  }

  /** The model's name without its extension. */
  private stem(): string {
    return (this.state.start.name ?? "model").replace(/(\.[^.]+)?(\.gz)?$/, "");
  }

  /** The camera's direction, as a view that the server frames. */
  private direction(): CameraSpec {
    const { camera, pose, up, slope } = this.state;
    const orbit = "target" in camera ? camera : "camera" in camera && pose && fromPose(pose, up, slope);
    if (!orbit) return camera as CameraSpec;
    return { view: [orbit.azimuth, orbit.elevation].map((angle) => Number(angle.toFixed(2))).join() };
  }

  private move(how: (orbit: Orbit, screen: Screen) => Orbit): void {
    const orbit = this.state.orbit();
    if (!orbit || !this.screen) return;
    this.state.camera = how(orbit, this.screen);
    this.state.changed(true);
  }

  private pick(place: ScreenPoint, use: (hit: Hit | undefined) => void): void {
    const at = this.screen?.shares(place);
    if (!at) return;
    this.attempt(async () => {
      use((await call<Hit | null>("pick", { sight: this.frameLoop.viewState(), at })) ?? undefined);
      this.state.changed();
    });
  }

  private attempt(work: () => Promise<void>): void {
    work().catch((error: unknown) => this.shell.toast(reason(error), "error"));
  }
}
