// What the server sends: `smalti-viewer/src/debugger`, and `smalti-capture/src/document.rs`, whose times are
// nanoseconds.

export type Rows = [string, string][];
export type Point = [number, number];

export interface Range {
  start: number;
  end: number;
}

export interface Texture {
  kind: string;
  format: string;
  samples: number;
  levels: [number, number, number][];
  is_memoryless: boolean;
  is_sparse: boolean;
}

export interface Image {
  resource: number;
  level: number;
  slice: number;
}

export interface BoundBuffer {
  kind: "buffer";
  resource: number;
  bytes: Range;
  element: string;
  stride: number;
  is_written: boolean;
}

export interface BoundTexture {
  kind: "texture";
  resource: number;
  levels: Range;
  slice: number | null;
  is_written: boolean;
}

export type Binding = { name: string } & (
  | BoundBuffer
  | BoundTexture
  | { kind: "constant"; element: string; bytes: number[] }
  | { kind: "object"; what: string; rows: Rows }
  | { kind: "arguments"; label: string; bindings: number }
);

export interface Attachment {
  role: string;
  image: Image;
  load: string;
  stores: boolean;
  resolve: Image | null;
}

export interface Command {
  name: string;
  arguments: string;
  scope: number;
  stack: number;
  states: number[];
  operands: number | null;
}

export interface Span {
  work: string;
  index: number;
  thread: number;
  start: number;
  end: number;
}

export interface Cost {
  command: number | null;
  stage: string;
  time: number;
}

export interface Pass {
  kind: "render" | "compute" | "blit";
  scope: number;
  stack: number;
  rows: Rows;
  counters: [string, number][];
  error: string | null;
  commands: Command[];
  target: { size: Point; samples: number; attachments: Attachment[]; imageblock: string[] } | null;
  spans: Span[];
  costs: Cost[];
}

export interface Pipeline {
  label: string;
  functions: { stage: string; name: string; shader: number | null }[];
  rows: Rows;
}

export interface Capture {
  release: string;
  threads: number;
  simd: string;
  resources: { label: string; bytes: number; texture: Texture | null }[];
  scopes: { parent: number | null; kind: string; label: string }[];
  stacks: { caller: string; frames: Rows }[];
  bindings: Binding[][];
  pipelines: Pipeline[];
  states: { pipeline: number; rows: Rows; bindings: [string, number][] }[];
  shaders: { name: string; source: string; lines: [number, number][] }[];
  passes: Pass[];
  advice: { pass: number; command: number | null; title: string; text: string }[];
}

export interface Status {
  frame: number;
  attempt: number;
  is_edited: boolean;
  baseline_ms: number | null;
  fault: { shader: number; source: string; place: Point | null; message: string } | null;
  files: (string | null)[];
}

export interface Opened {
  name: string;
  document: Capture;
  /** Why it does not replay from its file. */
  obstacle: string | null;
  status: Status;
}

export type PictureSource =
  | { kind: "attachment"; index: number }
  | { kind: "texture"; image: Image; after: boolean }
  | { kind: "imageblock" | "overdraw" | "shaded" | "tile_time" };

export interface DisplayOptions {
  channels: string;
  sample: number | null;
  stretch: boolean;
  /** The word of an imageblock that is shown. */
  word: number;
}

/** The channels of each sample. */
export type Samples = string[][];

export interface PixelEvent {
  command: number | null;
  covered: number;
  shaded: number;
  changed: boolean[];
  values: Samples[];
  /** Its words, if the command changed them. */
  imageblock: string[] | null;
}

export interface History {
  passes: { pass: number; touches: PixelEvent[] }[];
  shaded: number;
  tile_time_ms: number;
}

/** An entry of a list, by an index that the server has checked. */
export function at<T>(list: T[], index: number): T {
  const entry = list[index];
  if (entry === undefined) throw new Error(`The capture has no entry ${index}.`);
  return entry;
}
