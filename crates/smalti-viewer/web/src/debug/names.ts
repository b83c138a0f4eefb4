// How the page calls the parts of a capture.

import { label, milliseconds } from "../kit/format";
import { type Capture, type Command, type Image, type Texture, at } from "./protocol";

export function duration(nanoseconds: number): string {
  return nanoseconds < 1e6
    ? `${(nanoseconds / 1e3).toFixed(nanoseconds < 1e4 ? 1 : 0)} µs`
    : milliseconds(nanoseconds / 1e6);
}

/** Converts a time that is not the capture's own to the capture's unit. */
export function nanoseconds(milliseconds: number): number {
  return milliseconds * 1e6;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The length of the timeline. */
export function frameTime(capture: Capture): number {
  return capture.passes.flatMap((pass) => pass.spans).reduce((end, span) => Math.max(end, span.end), 0);
}

/** A scope after those around it. */
export function scopePath(capture: Capture, scope: number): number[] {
  const path = [];
  for (let next: number | null = scope; next !== null; next = at(capture.scopes, next).parent) path.unshift(next);
  return path;
}

export function passName(capture: Capture, index: number): string {
  const pass = at(capture.passes, index);
  const scopes = scopePath(capture, pass.scope).map((scope) => at(capture.scopes, scope));
  const name = scopes.find(({ kind }) => kind.endsWith("pass"))?.label || `${label(pass.kind)} pass`;
  const command = pass.target ? name : commandName(capture, at(pass.commands, 0));
  return command === name ? name : `${name}: ${command}`;
}

export function pipelineName(capture: Capture, index: number): string {
  const { label, functions } = at(capture.pipelines, index);
  return label || functions.map(({ name }) => name).join(" + ");
}

/** Those of an indirect command buffer may be several. */
export function pipelinesOf(capture: Capture, command: Command): number[] {
  return [...new Set(command.states.map((state) => at(capture.states, state).pipeline))];
}

export function commandName(capture: Capture, command: Command): string {
  return (
    pipelinesOf(capture, command)
      .map((pipeline) => pipelineName(capture, pipeline))
      .join(", ") || command.name
  );
}

/** A draw's number and pipeline, with the debug group that it is in. */
export function drawName(capture: Capture, pass: number, index: number): string {
  const command = at(at(capture.passes, pass).commands, index);
  const { kind, label } = at(capture.scopes, command.scope);
  return `${index + 1}. ${commandName(capture, command)}${kind === "debug group" && label ? ` (${label})` : ""}`;
}

export function resourceName(capture: Capture, index: number): string {
  const { label, texture } = at(capture.resources, index);
  return label || `${texture ? "Texture" : "Buffer"} ${index + 1}`;
}

export function textureOf(capture: Capture, { resource }: Pick<Image, "resource">): Texture {
  const { texture } = at(capture.resources, resource);
  if (!texture) throw new Error(`Resource ${resource} is no texture.`);
  return texture;
}

export function textureFacts({ format, samples, levels, is_memoryless, is_sparse }: Texture, level = 0): string {
  const size = at(levels, level).filter((side, axis) => axis < 2 || side > 1);
  const traits = [samples > 1 && `${samples} samples`, is_memoryless && "memoryless", is_sparse && "sparse"];
  return [size.join(" × "), format, ...traits].filter(Boolean).join(", ");
}

export function imageFacts(capture: Capture, image: Image): string {
  return `${resourceName(capture, image.resource)}: ${textureFacts(textureOf(capture, image), image.level)}`;
}

/** The channels that a format has. */
export function channelCount({ format }: Texture): number {
  return /^(Rgb|Bgr)/.test(format) ? 4 : format.startsWith("Rg") ? 2 : 1;
}
