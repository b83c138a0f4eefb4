// What goes to and from `smalti-viewer/src/viewer`.

import type { Vector } from "./vector";

/** Values by their options' long names. A flag's is empty. */
export type Options = Record<string, string>;

/** One option of the command line. */
export interface Control {
  name: string;
  group: string;
  help: string;
  /** What its value is called; null for a flag. */
  unit: string | null;
  choices: string[];
  default: string | null;
}

export type CameraSpec = { view: string } | { camera: number } | { orbit: { eye: Vector; target: Vector } };

/** The parts that are hidden or, with `only`, those that are not. */
export interface PartList {
  only: boolean;
  list: number[];
}

export interface ViewState {
  options: Options;
  aim: CameraSpec;
  parts: PartList;
  window: [number, number];
}

/** How a moving picture is made quicker. */
export interface PreviewQuality {
  /** The downscale factor: how many times smaller the picture is. */
  shrink: number;
  /** How far surfaces may stray, in its pixels. */
  error: number;
}

export interface Pose {
  eye: Vector;
  /** Right, up and back. */
  axes: [Vector, Vector, Vector];
  orthographic: boolean;
  /** Half the view's height, in world units or, in perspective, at a distance of 1. */
  half_height: number;
  /** The distance at which the model's centre lies. */
  pivot: number;
}

export interface Start {
  name: string | null;
  controls: Control[];
  options: Options;
  parts: PartList;
  aim: CameraSpec | null;
  viewpoints: { name: string; pose: Pose }[];
  stats: boolean;
}

export interface Status {
  edition: number;
  loading: boolean;
  error: string | null;
}

export interface Model {
  format: string | null;
  up: string;
  triangles: number;
  lines: number;
  points: number;
  meshes: number;
  materials: number;
  parts: number;
  /** The names of the first parts. */
  part_names: string[];
  cameras: { name: string }[];
  bbox_min: Vector | null;
  bbox_max: Vector | null;
  warnings: string[];
  load_ms: number;
}

export interface Frame {
  pose: Pose;
  /** The size of the exact picture. */
  size: [number, number];
  draw_ms: number;
  prepare_ms: number;
  simplified: boolean;
  stats: Record<string, number> | null;
  stored_meshlets: Record<string, number> & { count: number };
}

export interface Hit {
  part: number;
  name: string;
  id: number;
  material: string;
  primitives: number;
  point: Vector;
}

export interface Description {
  pose: Pose;
  command: string;
}
