// A camera that turns about a target and keeps the horizon level. Its angles are those of `--view`.

import type { CameraSpec, Pose } from "./protocol";
import { type Vector, clamp, cross, dot, moved, scaled, vector } from "./vector";

const DEGREE = Math.PI / 180;
/** Straight above the target, an eye no longer says which way the picture is turned. */
const MAX_ELEVATION = 89.9;
/** The digits that a point keeps beyond the first of the distance. */
const DIGITS = 6;

export interface Orbit {
  target: Vector;
  distance: number;
  azimuth: number;
  elevation: number;
}

/** The directions from which `right`, `top` and `front` look, for a value of `--up`. */
function compass(name: string): [Vector, Vector, Vector] {
  const along = "xyz".indexOf(name.toLowerCase().slice(-1));
  const up = vector((axis) => (axis !== along ? 0 : name.startsWith("-") ? -1 : 1));
  const right: Vector = along === 0 ? [0, 1, 0] : [1, 0, 0];
  return [right, up, cross(right, up)];
}

/** The camera's right, up and back. */
export function axes({ azimuth, elevation }: Orbit, upName: string): [Vector, Vector, Vector] {
  const [east, up, front] = compass(upName);
  const turn = azimuth * DEGREE;
  const rise = (azimuth === 0 ? elevation : clamp(elevation, -MAX_ELEVATION, MAX_ELEVATION)) * DEGREE;
  const right = moved(scaled(east, Math.cos(turn)), front, -Math.sin(turn));
  const back = moved(scaled(cross(right, up), Math.cos(rise)), up, Math.sin(rise));
  return [right, cross(back, right), back];
}

/** The orbit that shows what a pose does. `slope` is half the view's height at a distance of 1. */
export function fromPose(pose: Pose, upName: string, slope: number): Orbit {
  const [east, up, front] = compass(upName);
  const [right, , back] = pose.axes;
  const elevation = Math.asin(clamp(dot(back, up), -1, 1)) / DEGREE;
  const isSteep = Math.abs(elevation) > MAX_ELEVATION;
  const toward = isSteep ? cross(right, up) : back;
  const turn = Math.atan2(dot(toward, east), dot(toward, front));
  const distance = pose.orthographic ? pose.half_height / slope : pose.pivot;
  return { target: moved(pose.eye, back, -pose.pivot), distance, azimuth: turn / DEGREE, elevation };
}

export function turned(orbit: Orbit, azimuth: number, elevation: number): Orbit {
  return { ...orbit, azimuth: (orbit.azimuth + azimuth) % 360, elevation: clamp(orbit.elevation + elevation, -90, 90) };
}

/** Moves the target right and up, in units of its distance. */
export function panned(orbit: Orbit, upName: string, x: number, y: number): Orbit {
  const [right, up] = axes(orbit, upName);
  return { ...orbit, target: moved(moved(orbit.target, right, x * orbit.distance), up, y * orbit.distance) };
}

/** The numbers are rounded, so that the command that holds them can be read. */
export function aim(orbit: Orbit, upName: string): CameraSpec {
  const places = clamp(DIGITS - Math.floor(Math.log10(orbit.distance)), 0, 100);
  const round = (point: Vector) => vector((axis) => Number(point[axis].toFixed(places)) + 0);
  const target = round(orbit.target);
  return { orbit: { eye: round(moved(target, axes(orbit, upName)[2], orbit.distance)), target } };
}

/** Half the view's height at a distance of 1, for a field of view in degrees. */
export function slopeOf(degrees: number): number {
  return Math.tan((degrees * DEGREE) / 2);
}

export function degreesOf(slope: number): number {
  return (2 * Math.atan(slope)) / DEGREE;
}
