// The timeline: passes above, and below them what each thread did.

import { fill, h, svg } from "../kit/dom";
import { button } from "../kit/widgets";
import { duration, frameTime, passName } from "./names";
import type { Capture, Span } from "./protocol";

const COLORS = 8;
const MAX_ZOOM = 64;

interface Phase {
  pass: number;
  isTiling: boolean;
  start: number;
  end: number;
}

/** Each pass's tiling and its main work, in as few lanes as their overlaps allow. */
function lanesOfPasses({ passes }: Capture): Phase[][] {
  const lanes: Phase[][] = [];
  const phases = passes.flatMap(({ spans }, pass) =>
    [true, false].flatMap((isTiling) => {
      const own = spans.filter(({ work }) => (work === "tiling") === isTiling);
      const join = (phase: Phase, { start, end }: Span) => ({
        ...phase,
        start: Math.min(phase.start, start),
        end: Math.max(phase.end, end),
      });
      return own.length > 0 ? [own.reduce(join, { pass, isTiling, start: Infinity, end: 0 })] : [];
    }),
  );
  for (const phase of phases.sort((a, b) => a.start - b.start)) {
    const lane = lanes.find((lane) => (lane.at(-1)?.end ?? 0) <= phase.start);
    if (lane) lane.push(phase);
    else lanes.push([phase]);
  }
  return lanes;
}

export function timeline(capture: Capture, open: (pass: number) => void): HTMLElement {
  const length = Math.max(frameTime(capture), 1);
  const names = capture.passes.map((_, pass) => passName(capture, pass));
  const share = (time: number) => `${(100 * time) / length}%`;
  const look = (pass: number, isTiling: boolean) => `pass-${pass % COLORS}${isTiling ? " tiling" : ""}`;

  const phase = ({ pass, isTiling, start, end }: Phase) => {
    const name = `${names[pass]}${isTiling ? ": tiling" : ""}`;
    const element = h(
      "button",
      {
        type: "button",
        class: `phase clipped ${look(pass, isTiling)}`,
        title: `${name}\n${duration(end - start)}`,
        onclick: () => open(pass),
      },
      name,
    );
    Object.assign(element.style, { left: share(start), width: share(end - start) });
    return element;
  };
  const threads = Array.from({ length: capture.threads }, () => svg("svg", { class: "lane thread" }));
  capture.passes.forEach(({ spans }, pass) => {
    for (const { work, index, thread, start, end } of spans) {
      const hint = svg(
        "title",
        {},
        `${names[pass]}: ${work === "tile" ? `tile ${index}` : work}\n${duration(end - start)}`,
      );
      threads[thread]?.append(
        svg(
          "rect",
          { class: look(pass, work === "tiling"), x: share(start), width: share(end - start), height: "100%" },
          hint,
        ),
      );
    }
  });
  const lanes = lanesOfPasses(capture).map((lane) => h("div", { class: "lane" }, ...lane.map(phase)));
  const ruler = h("div", { class: "lane ruler" });
  const track = h("div", { class: "track" }, ruler, ...lanes, ...threads);
  const view = h("div", { class: "view", tabIndex: 0 }, track);

  let zoom = 1;
  const setZoom = (factor: number, anchor = view.clientWidth / 2) => {
    const old = zoom;
    const place = view.scrollLeft + anchor;
    zoom = Math.min(Math.max(zoom * factor, 1), MAX_ZOOM);
    track.style.width = `${100 * zoom}%`;
    view.scrollLeft = (place * zoom) / old - anchor;
    const power = 10 ** Math.floor(Math.log10(length / zoom / 8));
    const step = power * ([1, 2, 5].find((times) => times * power >= length / zoom / 8) ?? 10);
    const tick = (_: unknown, index: number) => {
      const element = h("span", {}, `${Number(((index * step) / 1e6).toPrecision(6))} ms`);
      element.style.left = share(index * step);
      return element;
    };
    fill(ruler, ...Array.from({ length: Math.ceil(length / step - 0.4) }, tick));
  };
  view.onwheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    setZoom(2 ** (-event.deltaY / 200), event.clientX - view.getBoundingClientRect().left);
  };
  setZoom(1);

  const titles = [
    "",
    ...lanes.map((_, index) => (index === 0 ? "Passes" : "")),
    ...threads.map((_, index) => `Thread ${index}`),
  ];
  const head = h(
    "div",
    { class: "row" },
    h("h2", { class: "grow" }, "Timeline"),
    button("Zoom out", () => setZoom(0.5)),
    button("Zoom in", () => setZoom(2)),
  );
  const body = h(
    "div",
    { class: "lanes" },
    h("div", { class: "muted" }, ...titles.map((title) => h("div", { class: "lane" }, title))),
    view,
  );
  return h("section", { class: "box timeline", ariaLabel: "Timeline" }, head, body);
}
