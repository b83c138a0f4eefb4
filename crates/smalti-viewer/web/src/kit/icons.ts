// Line icons on a grid of 16.

import { svg } from "./dom";

const EYE = "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6a2 2 0 100 4 2 2 0 000-4z";
const RING = "M8 1.75a6.25 6.25 0 100 12.5 6.25 6.25 0 000-12.5z";

const PATHS = {
  alert: "M8 2l6.5 11.5h-13zM8 6.5v3.2M8 11.6v.1",
  back: "M10 3.5L5.5 8l4.5 4.5",
  capture: `${RING}M8 5.75a2.25 2.25 0 100 4.5 2.25 2.25 0 000-4.5z`,
  close: "M4 4l8 8M12 4l-8 8",
  cube: "M8 1.75l5.5 3v6.5l-5.5 3-5.5-3v-6.5zM2.5 4.75l5.5 3 5.5-3M8 7.75v6.5",
  download: "M8 2v8M4.75 7L8 10.25 11.25 7M2.5 11v2.5h11V11",
  eye: EYE,
  eyeOff: `${EYE}M2.5 13.5l11-11`,
  fit: "M2 5.5V2h3.5M10.5 2H14v3.5M14 10.5V14h-3.5M5.5 14H2v-3.5M6 6h4v4H6z",
  forward: "M6 3.5L10.5 8 6 12.5",
  help: `${RING}M6.2 6.4a1.85 1.85 0 113 1.4c-.7.5-1.2.8-1.2 1.5M8 11.4v.1`,
  isolate: "M8 1.5v3M8 11.5v3M1.5 8h3M11.5 8h3M8 3.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9z",
  panel: "M2 3h12v10H2zM10 3v10",
  reset: "M2.75 2.75v3h3M3 5.75A5.5 5.5 0 112.5 8.5",
  section: "M2.5 5.5h8v8h-8zM2.5 5.5l3-3h8v8l-3 3M10.5 5.5l3-3M2.5 9.5l4-4M2.5 13.5l8-8M6.5 13.5l4-4",
  swap: "M2.5 5.5h11l-3-3M13.5 10.5h-11l3 3",
  terminal: "M1.75 3h12.5v10H1.75zM4.5 6.2L6.5 8l-2 1.8M8.5 10h3",
  theme: `${RING}M8 1.75v12.5M8 4.5h5M8 8h6.2M8 11.5h5`,
};

export type Icon = keyof typeof PATHS;

export function icon(name: Icon): SVGSVGElement {
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
}
