// The world's axes, in a corner of the picture.

import { fill, svg } from "../kit/dom";
import type { Pose } from "./protocol";
import { AXES } from "./vector";

const LENGTH = 22;

export function triad(): { element: SVGSVGElement; turn(pose: Pose): void } {
  const element = svg("svg", { class: "triad", viewBox: "-40 -40 80 80", "aria-hidden": "true" });
  const turn = ({ axes: [right, up, back] }: Pose) => {
    const arms = AXES.toSorted((a, b) => back[a] - back[b]).map((axis) => {
      const [x, y] = [right[axis] * LENGTH, -up[axis] * LENGTH];
      const letter = svg("text", { x: x * 1.35, y: y * 1.35 }, "XYZ"[axis]);
      return svg("g", { class: `axis-${axis}` }, svg("line", { x2: x, y2: y }), letter);
    });
    fill(element, ...arms);
  };
  return { element, turn };
}
