// The picked pixel: its values now, and the commands that touched it.

import { call, latest, reason } from "../kit/api";
import { type Child, fill, h } from "../kit/dom";
import { count, counted, label } from "../kit/format";
import { placeholder } from "../kit/widgets";
import { channelCount, drawName, duration, nanoseconds, passName, resourceName, textureOf } from "./names";
import { type Attachment, type History, type Point, type Samples, type Texture, type PixelEvent, at } from "./protocol";
import type { Session } from "./session";
import { chosen } from "./sources";
import { persistentSection, table } from "./state";

/** Samples that agree are shown once. */
function value(name: string, texture: Texture, samples: Samples): HTMLElement {
  const differ = samples.some((sample) => String(sample) !== String(samples[0]));
  const line = (sample: string[], index: number) => {
    const channels = sample.slice(0, channelCount(texture));
    const swatch = channels.length === 4 && !texture.format.endsWith("int") && h("span", { class: "swatch" });
    const space = /(Srgb|Float)$/.test(texture.format) ? "srgb-linear" : "srgb";
    if (swatch) swatch.style.background = `color(${space} ${channels.slice(0, 3).map(Number).join(" ")})`;
    const short = (text: string) =>
      channels.length > 1 && text.includes(".") ? String(Number(Number(text).toPrecision(4))) : text;
    const sampleNumber = differ && h("span", { class: "muted" }, `${index}:`);
    return h(
      "div",
      { class: "row mono", title: channels.join(", ") },
      sampleNumber,
      channels.map(short).join(" "),
      swatch,
    );
  };
  return h(
    "div",
    { class: differ ? "value samples" : "value" },
    h("span", { class: "muted" }, name),
    h("div", {}, ...(differ ? samples : samples.slice(0, 1)).map(line)),
  );
}

/** Four words to a line, without the zeros at the end. */
function imageblockValue(words: string[]): HTMLElement {
  const used = words.slice(0, Math.max(1, words.findLastIndex((word) => word !== "0") + 1));
  const line = (_: unknown, index: number) =>
    h(
      "div",
      { class: "row mono" },
      h("span", { class: "muted" }, `${4 * index}:`),
      used.slice(4 * index, 4 * index + 4).join(" "),
    );
  const lines = Array.from({ length: Math.ceil(used.length / 4) }, line);
  return h("div", { class: "value samples" }, h("span", { class: "muted" }, "Imageblock"), h("div", {}, ...lines));
}

function describeOutcome({ covered, shaded, changed, imageblock }: PixelEvent): string {
  const fragments = counted(covered, "fragment");
  if (covered === 0) return "changed it in tile memory";
  if (changed.includes(true) || imageblock) return `${fragments}, ${count(shaded)} shaded`;
  return shaded > 0 ? `${fragments}, ${count(shaded)} shaded; no attachment changed` : `${fragments}, rejected`;
}

export function pixelPane(session: Session): HTMLElement {
  const pane = h("div", { class: "pixel" });
  const heading = ([x, y]: Point, ...rest: Child[]) =>
    h("div", { class: "summary now" }, h("h2", {}, `Pixel ${x}, ${y}`), ...rest);
  const values = (attachments: Attachment[], { values }: PixelEvent, isShown: boolean[] = []) =>
    attachments.map(
      ({ role, image }, index) =>
        isShown[index] !== false && value(label(role), textureOf(session.capture, image), at(values, index)),
    );

  const eventItem = (pass: number, event: PixelEvent) => {
    const { target } = at(session.capture.passes, pass);
    const { command } = event;
    const title = command === null ? "Start of the pass" : drawName(session.capture, pass, command);
    const row = session.rows.find(
      (row) => row.kind !== "scope" && row.pass === pass && row.commands === (command ?? -1) + 1,
    );
    const isLater = pass > session.row.pass || (pass === session.row.pass && (command ?? -1) >= session.row.commands);
    return h(
      "button",
      {
        type: "button",
        class: isLater ? "pixel-event later" : "pixel-event",
        ariaCurrent: String(row === session.row),
        onclick: () => session.select(row),
      },
      h("strong", { class: "clipped" }, title),
      command !== null && h("span", { class: "outcome" }, describeOutcome(event)),
      ...values(target?.attachments ?? [], event, command === null ? [] : event.changed),
      event.imageblock && imageblockValue(event.imageblock),
    );
  };

  const update = latest(
    async () => {
      const { capture, row, pass, pixel } = session;
      const source = chosen(session)?.source;
      if (!pixel || !source)
        return void fill(
          pane,
          placeholder(
            "empty",
            "No pixel is picked",
            "Click the picture for a pixel's values and the draws that touched it.",
          ),
        );
      if (source.kind === "texture") {
        const { samples } = await call<{ samples: Samples }>("texel", {
          pass: row.pass,
          after: source.after,
          image: source.image,
          at: pixel,
        });
        return void fill(
          pane,
          heading(
            pixel,
            value(resourceName(capture, source.image.resource), textureOf(capture, source.image), samples),
          ),
        );
      }
      const history = await call<History>("pixel", { pass: row.pass, at: pixel });
      const own =
        history.passes
          .find(({ pass }) => pass === row.pass)
          ?.touches.filter(({ command }) => (command ?? -1) < row.commands) ?? [];
      const counts = table([
        ["fragments so far", count(own.reduce((total, { covered }) => total + covered, 0))],
        ["shaded in the whole pass", count(history.shaded)],
        ["time of its tile", duration(nanoseconds(history.tile_time_ms))],
      ]);
      const sections = history.passes.map(({ pass, touches }) =>
        persistentSection(
          `History in ${passName(capture, pass)}`,
          true,
          ...touches.map((event) => eventItem(pass, event)),
        ),
      );
      const words = own.findLast((event) => event.imageblock)?.imageblock ?? ["0"];
      const imageblock = Boolean(pass.target?.imageblock.length) && imageblockValue(words);
      fill(
        pane,
        heading(pixel, ...values(pass.target?.attachments ?? [], at(own, own.length - 1)), imageblock, counts),
        ...sections,
      );
    },
    (error) => fill(pane, placeholder("error", "There are no values", reason(error))),
  );
  session.on(["row", "source", "pixel"], update);
  return pane;
}
