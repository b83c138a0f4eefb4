// The panel of statistics. It lists whatever the renderer counts, so a new counter appears by itself.

import { type Child, fill, h } from "../kit/dom";
import { bytes, count, label, milliseconds, percent, rounded } from "../kit/format";
import { facts, section } from "../kit/widgets";
import type { Frame, Model } from "./protocol";

type Row = [string, Child];

const TIME = /_ms$/;
/** The counters that are also shown as a share of another. */
const PERCENTAGE_BASES: Record<string, string> = {
  meshlets_output: "meshlets_total",
  primitives_output: "primitives_total",
  primitives_rasterized: "primitives_total",
  vertices_output: "vertices_total",
  attributes_read: "vertices_read",
};

export function statisticsPanel(): { element: HTMLElement; show(model: Model, frame: Frame): void } {
  const times = h("div");
  const counters = h("div");
  const storage = h("div");
  const about = h("div");
  const element = h(
    "div",
    {},
    section("Time", true, times),
    section("Work", true, counters),
    section("Storage", true, storage),
    section("Model", true, about),
  );
  const show = (model: Model, frame: Frame) => {
    fill(times, facts(timeRows(model, frame)));
    fill(counters, facts(counterRows(frame)));
    fill(storage, facts(storageRows(frame)));
    fill(about, facts(modelRows(model)));
  };
  return { element, show };
}

function timeRows(model: Model, { stats, prepare_ms }: Frame): Row[] {
  const stages = Object.entries(stats ?? {}).filter(([name]) => TIME.test(name));
  return [
    ...stages.map(([name, time]): Row => [label(name.replace(TIME, "")), milliseconds(time)]),
    ["Loading, once", milliseconds(model.load_ms)],
    ["Preparing, once", milliseconds(prepare_ms)],
  ];
}

function counterRows({ stats }: Frame): Row[] {
  return Object.entries(stats ?? {})
    .filter(([name]) => !TIME.test(name))
    .map(([name, value]) => {
      const whole = stats?.[PERCENTAGE_BASES[name] ?? ""];
      const title = `of ${label(PERCENTAGE_BASES[name] ?? "").toLowerCase()}`;
      const share = whole ? h("span", { class: "share muted", title }, percent(value / whole)) : undefined;
      return [label(name), h("span", {}, share, h("span", { attrs: { "data-counter": name } }, count(value)))];
    });
}

function storageRows({ stored_meshlets: { count: meshlets, ...rest } }: Frame): Row[] {
  const row = ([name, value]: [string, number]): Row => {
    const format = name.endsWith("_bytes") ? bytes : /_(share|utilization)$/.test(name) ? percent : count;
    return [label(name.replace(/_share$/, "")), format(value)];
  };
  const shown = Object.entries(rest).filter(([name]) => meshlets > 0 || name.endsWith("_bytes"));
  return [["Meshlets", count(meshlets)], ...shown.map(row)];
}

function modelRows(model: Model): Row[] {
  const counts = (["triangles", "lines", "points", "parts", "meshes", "materials"] as const).filter((name) => model[name]);
  const size = model.bbox_max?.map((high, axis) => rounded(high - (model.bbox_min?.[axis] ?? 0), 4));
  return [
    ["Format", model.format],
    ...counts.map((name): Row => [label(name), count(model[name])]),
    ["Size", size?.join(" × ")],
  ];
}
