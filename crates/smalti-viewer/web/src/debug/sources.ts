// The pictures that there are at a moment of the frame.

import { decodePicture, packet } from "../kit/api";
import { counted, label } from "../kit/format";
import { imageFacts, resourceName, textureOf } from "./names";
import {
  type Binding,
  type Capture,
  type Command,
  type DisplayOptions,
  type PictureSource,
  type Point,
  at,
} from "./protocol";
import type { Session } from "./session";

export interface PictureChoice {
  source: PictureSource;
  title: string;
  detail: string;
  size: Point;
}

const HEAT_MAPS = [
  ["overdraw", "Overdraw", "Fragments at each pixel so far, before any test"],
  ["shaded", "Shaded", "Fragments that the whole pass shaded at each pixel"],
  ["tile_time", "Tile time", "The time that each tile took in the whole pass"],
] as const;

/** The lists of bindings of a command, each after what it is for. */
export function bindingsOf(capture: Capture, command: Command, state = 0): [string, Binding[]][] {
  const own = command.states[state];
  const operands = command.operands;
  const lists = own === undefined ? [] : at(capture.states, own).bindings;
  const all: [string, number][] = operands === null ? lists : [["arguments", operands], ...lists];
  return all.map(([title, list]) => [title, at(capture.bindings, list)]);
}

function ofTexture(capture: Capture, source: PictureSource & { kind: "texture" }, title?: string): PictureChoice {
  const texture = textureOf(capture, source.image);
  const name = resourceName(capture, source.image.resource);
  const [width, height] = at(texture.levels, source.image.level);
  return {
    source,
    title: title ?? name,
    detail: imageFacts(capture, source.image),
    size: [width, height],
  };
}

export function isHeatMap({ kind }: PictureSource): boolean {
  return HEAT_MAPS.some(([heat]) => heat === kind);
}

/** The first is what the pass draws. */
export function choices(capture: Capture, index: number, commands: number): PictureChoice[] {
  const pass = at(capture.passes, index);
  if (!pass.target) {
    const bound = bindingsOf(capture, at(pass.commands, 0)).flatMap(([, list]) => list);
    const textures = bound
      .filter((one) => one.kind === "texture")
      .sort((a, b) => Number(b.is_written) - Number(a.is_written));
    return textures.slice(0, 12).map(({ name, resource, levels, slice, is_written }) => {
      return ofTexture(
        capture,
        {
          kind: "texture",
          image: { resource, level: levels.start, slice: slice ?? 0 },
          after: is_written,
        },
        name || undefined,
      );
    });
  }
  const { attachments, imageblock, size } = pass.target;
  const drawn = attachments.map(({ role, image }, index): PictureChoice => {
    const detail = imageFacts(capture, image);
    return { source: { kind: "attachment", index }, title: label(role), detail, size };
  });
  const resolved = attachments.flatMap(({ role, resolve }) => {
    const hasEnded = resolve && commands === pass.commands.length;
    return hasEnded
      ? [
          ofTexture(
            capture,
            { kind: "texture", image: resolve, after: true },
            `Resolved ${role.replace("colour ", "")}`,
          ),
        ]
      : [];
  });
  const detail = `${counted(imageblock.length, "word")} for each pixel, in tile memory`;
  const own: PictureChoice[] =
    imageblock.length > 0 ? [{ source: { kind: "imageblock" }, title: "Imageblock", detail, size }] : [];
  return [
    ...drawn,
    ...own,
    ...resolved,
    ...HEAT_MAPS.map(([kind, title, detail]) => ({ source: { kind }, title, detail, size })),
  ];
}

export function isSame(a: PictureSource, b: PictureSource): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** What the large picture shows. */
export function chosen({ capture, row, source }: Session): PictureChoice | undefined {
  const all = choices(capture, row.pass, row.commands);
  const listed = source && all.find((choice) => isSame(choice.source, source));
  return listed ?? (source?.kind === "texture" ? ofTexture(capture, source) : all[0]);
}

export interface PictureRequest {
  pass: number;
  commands: number;
  source: PictureSource;
  look?: DisplayOptions;
  side?: number;
  highlight?: number | null;
}

export interface FetchedPicture {
  range: Point | null;
  /** Draws the picture on the first canvas and the outline, if any, on the second. */
  paint(...canvases: HTMLCanvasElement[]): void;
}

export async function fetchPicture(wanted: PictureRequest): Promise<FetchedPicture> {
  const { value, parts } = await packet<{ range: Point | null }>("picture", wanted);
  const bitmaps = await Promise.all(parts.map(decodePicture));
  const paint = (canvas: HTMLCanvasElement, index: number) => {
    const bitmap = bitmaps[index];
    canvas.width = bitmap?.width ?? 1;
    canvas.height = bitmap?.height ?? 1;
    if (bitmap) canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
    bitmap?.close();
  };
  return { range: value.range, paint: (...canvases) => canvases.forEach(paint) };
}
