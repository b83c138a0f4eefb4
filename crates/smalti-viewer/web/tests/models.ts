// Models whose pictures can be worked out by hand.

export interface Box {
  name: string;
  /** Linear, and so the same in sRGB for 0 and 1. */
  color: [number, number, number];
  at: [number, number, number];
}

/** Cubes with sides of 1 as glTF, with a camera that looks at them from +z and is rolled by 90 degrees. */
export function cubes(boxes: Box[]): string {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => [1, 2, 4].map((bit) => (corner & bit ? 0.5 : -0.5)));
  const faces = ["0231", "4576", "0154", "2673", "0462", "1375"];
  const indices = faces.flatMap((face) => [0, 1, 2, 0, 2, 3].map((corner) => Number(face[corner])));
  const data = Buffer.concat([Buffer.from(new Float32Array(corners).buffer), Buffer.from(indices)]);
  const camera = { name: "eye", camera: 0, translation: [0, 0, 14], rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2] };
  const nodes = [...boxes.map(({ name, at }, mesh) => ({ name, mesh, translation: at })), camera];
  return JSON.stringify({
    asset: { version: "2.0" },
    scenes: [{ nodes: [...nodes.keys()] }],
    nodes,
    cameras: [{ name: "Rolled", type: "perspective", perspective: { yfov: 0.7, znear: 0.1 } }],
    meshes: boxes.map((_, material) => ({ primitives: [{ attributes: { POSITION: 0 }, indices: 1, material }] })),
    materials: boxes.map(({ color }) => ({ pbrMetallicRoughness: { baseColorFactor: [...color, 1] } })),
    accessors: [
      { bufferView: 0, componentType: 5126, count: 8, type: "VEC3", min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] },
      { bufferView: 1, componentType: 5121, count: 36, type: "SCALAR" },
    ],
    bufferViews: [
      { buffer: 0, byteLength: 96 },
      { buffer: 0, byteOffset: 96, byteLength: 36 },
    ],
    buffers: [{ byteLength: data.length, uri: `data:application/octet-stream;base64,${data.toString("base64")}` }],
  });
}

/** From -2.5 to 2.5 along x. */
export const ROW: [Box, Box, Box] = [
  { name: "red", color: [1, 0, 0], at: [-2, 0, 0] },
  { name: "green", color: [0, 1, 0], at: [0, 0, 0] },
  { name: "blue", color: [0, 0, 1], at: [2, 0, 0] },
];
