// All that the user has chosen. The server keeps none of it.

import { type Orbit, aim, degreesOf, fromPose, slopeOf } from "./orbit";
import type { CameraSpec, Hit, Model, Options, Pose, ViewState, Start } from "./protocol";
import { Visibility, renumbering } from "./visibility";

/** `Framing::DEFAULT_FOV_DEGREES`. */
const DEFAULT_FOV = 30;

export type PickedPart = Pick<Hit, "part" | "name"> & Partial<Hit>;

export class State {
  options: Options;
  /** A view that the server frames, or one that the user has moved. */
  camera: CameraSpec | Orbit;
  /** Where the server last put the camera, and what it was asked. */
  framed: { pose: Pose; camera: CameraSpec | Orbit; options: Options } | undefined;
  chosen: PickedPart | undefined;
  readonly visibility = new Visibility();
  private readonly listeners: ((isMotion: boolean) => void)[] = [];

  constructor(
    readonly start: Start,
    public model: Model,
  ) {
    this.options = { ...start.options };
    this.visibility.list = start.parts;
    this.camera = start.aim ?? { view: "iso" };
    const pose = start.viewpoints[0]?.pose;
    if (pose && !start.aim) this.adopt(pose);
  }

  listen(listener: (isMotion: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** Call after each change. `isMotion` says that more will follow at once. */
  changed(isMotion = false): void {
    for (const listener of this.listeners) listener(isMotion);
  }

  get pose(): Pose | undefined {
    return this.framed?.pose;
  }

  get up(): string {
    return this.options.up ?? this.model.up;
  }

  /** Half the view's height at a distance of 1. */
  get slope(): number {
    return slopeOf(Number(this.options.fov) || DEFAULT_FOV);
  }

  get hidden(): number {
    return this.visibility.hiddenOf(this.model.parts);
  }

  viewState(window: [number, number]): ViewState {
    const aimed = "target" in this.camera ? aim(this.camera, this.up) : this.camera;
    return { options: this.options, aim: aimed, parts: this.visibility.list, window };
  }

  /** Without a value, the option goes back to its default. */
  setOption(name: string, value: string | undefined, isMotion = false): void {
    // A file's camera has its own lens, and an orbit's angles mean nothing under another sky.
    if ("camera" in this.camera && (name === "fov" || name === "orthographic")) this.orbit();
    if (name === "up" && "target" in this.camera) this.camera = { view: "iso" };
    this.options = withOption(this.options, name, value);
    this.changed(isMotion);
  }

  /** Frees the camera from the server's framing. There is no orbit until the server has said where that is. */
  orbit(): Orbit | undefined {
    const { framed, camera, options } = this;
    if (!("target" in camera) && framed?.camera === camera && framed.options === options) this.adopt(framed.pose);
    return "target" in this.camera ? this.camera : undefined;
  }

  /** Takes a pose's place and lens. */
  adopt(pose: Pose): void {
    this.options = withOption(this.options, "orthographic", pose.orthographic ? "" : undefined);
    if (!pose.orthographic && Math.abs(pose.half_height / this.slope - 1) > 1e-6) {
      this.options = withOption(this.options, "fov", String(Number(degreesOf(pose.half_height).toPrecision(6))));
    }
    this.camera = fromPose(pose, this.up, this.slope);
  }

  /** Takes a new edition of the model, and keeps what still applies. */
  replaceModel(model: Model): void {
    const renumber = renumbering(this.model.part_names, model.part_names);
    const part = this.chosen && renumber(this.chosen.part);
    this.visibility.follow(renumber);
    this.chosen = part === undefined ? undefined : { part, name: model.part_names[part] ?? "" };
    this.model = model;
    if ("camera" in this.camera && this.camera.camera >= model.cameras.length) this.camera = { view: "iso" };
  }
}

function withOption(options: Options, name: string, value: string | undefined): Options {
  const others = Object.entries(options).filter(([other]) => other !== name);
  return Object.fromEntries(value === undefined ? others : [...others, [name, value]]);
}

/** What a part is called. */
export function partName(name: string | undefined, part: number): string {
  return name || `Part ${part + 1}`;
}
