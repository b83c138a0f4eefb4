// Where the picture lies in its element, and where points of the world fall on it.

import type { ScreenPoint } from "./gestures";
import type { Frame } from "./protocol";
import { type Vector, dot, moved, vector } from "./vector";

/** Nearer than this share of the pivot's distance, lines are cut off. */
const NEAR = 0.01;

export class Screen {
  private readonly centre: ScreenPoint;
  /** The picture's size in CSS pixels. It keeps its shape, so with a stated size it does not fill the element. */
  readonly size: ScreenPoint;

  constructor(
    private readonly frame: Frame,
    { clientWidth, clientHeight }: Element,
  ) {
    const scale = Math.min(clientWidth / frame.size[0], clientHeight / frame.size[1]);
    this.centre = [clientWidth / 2, clientHeight / 2];
    this.size = [frame.size[0] * scale, frame.size[1] * scale];
  }

  /** The picture's. */
  corners(): ScreenPoint[] {
    const { centre, size } = this;
    const corner = (x: number, y: number): ScreenPoint => [centre[0] + x * size[0], centre[1] + y * size[1]];
    return [corner(-0.5, -0.5), corner(0.5, -0.5), corner(0.5, 0.5), corner(-0.5, 0.5)];
  }

  /** A place as shares of the picture's width and height. */
  shares([x, y]: ScreenPoint): ScreenPoint {
    return [(x - this.centre[0]) / this.size[0] + 0.5, (y - this.centre[1]) / this.size[1] + 0.5];
  }

  /** A place as right and up from the centre, in half heights of the picture. */
  fromCentre([x, y]: ScreenPoint): ScreenPoint {
    return [((x - this.centre[0]) * 2) / this.size[1], ((this.centre[1] - y) * 2) / this.size[1]];
  }

  /** Nothing for a point behind the camera. */
  project(point: Vector): ScreenPoint | undefined {
    const inView = this.inView(point);
    return this.clearance(inView) > 0 ? this.flatten(inView) : undefined;
  }

  /** The part of a polygon that lies in front of the camera. */
  polygon(points: Vector[]): ScreenPoint[] {
    const corners = points.map((point) => this.inView(point));
    const kept = corners.flatMap((from, index) => {
      const to = corners[(index + 1) % corners.length] ?? from;
      const [here, there] = [this.clearance(from), this.clearance(to)];
      const crossing = moved(from, moved(to, from, -1), here / (here - there));
      return [...(here > 0 ? [from] : []), ...(here > 0 !== there > 0 ? [crossing] : [])];
    });
    return kept.map((corner) => this.flatten(corner));
  }

  private inView(point: Vector): Vector {
    const { eye, axes } = this.frame.pose;
    return vector((axis) => dot(moved(point, eye, -1), axes[axis]));
  }

  private clearance([, , z]: Vector): number {
    return this.frame.pose.orthographic ? 1 : -z - NEAR * this.frame.pose.pivot;
  }

  private flatten([x, y, z]: Vector): ScreenPoint {
    const { orthographic, half_height } = this.frame.pose;
    const scale = this.size[1] / 2 / half_height / (orthographic ? 1 : -z);
    return [this.centre[0] + x * scale, this.centre[1] - y * scale];
  }
}
