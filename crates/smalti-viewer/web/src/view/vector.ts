// Points and directions.

export type Vector = [number, number, number];
export type Axis = 0 | 1 | 2;

export const AXES: Axis[] = [0, 1, 2];

export function vector(each: (axis: Axis) => number): Vector {
  return [each(0), each(1), each(2)];
}

/** `from`, moved along a direction. */
export function moved(from: Vector, direction: Vector, length: number): Vector {
  return vector((axis) => from[axis] + direction[axis] * length);
}

export function scaled(direction: Vector, factor: number): Vector {
  return vector((axis) => direction[axis] * factor);
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
