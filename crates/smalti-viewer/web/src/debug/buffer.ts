// The contents of a buffer or a constant, as a table of numbers.

import { blob, latest, reason } from "../kit/api";
import { fill, h } from "../kit/dom";
import { count, rounded } from "../kit/format";
import { button, dialog, placeholder, select } from "../kit/widgets";
import type { BoundBuffer } from "./protocol";

const PAGE_ROWS = 100;
/** Wider elements take several rows. */
const MAX_ROW_BYTES = 256;

const TYPES: Record<string, [number, (view: DataView, at: number) => string]> = {
  f32: [4, (view, at) => rounded(view.getFloat32(at, true), 7)],
  u32: [4, (view, at) => String(view.getUint32(at, true))],
  i32: [4, (view, at) => String(view.getInt32(at, true))],
  hex: [4, (view, at) => view.getUint32(at, true).toString(16).padStart(8, "0")],
  f64: [8, (view, at) => String(view.getFloat64(at, true))],
  u16: [2, (view, at) => String(view.getUint16(at, true))],
  u8: [1, (view, at) => String(view.getUint8(at))],
};

interface Contents {
  title: string;
  element: string;
  length: number;
  stride: number;
  isWritten: boolean;
  read(start: number, length: number, after: boolean): Promise<ArrayBuffer>;
}

function show({ title, element, length, stride, isWritten, read }: Contents): void {
  const isByElement = stride >= 4 && stride <= MAX_ROW_BYTES;
  const rowBytes = isByElement ? stride : 16;
  const rows = Math.ceil(length / rowBytes);
  let type = /\b(f32|u32|i32|f64|u16|u8)\b/.exec(element)?.[0] ?? "f32";
  let first = 0;
  let after = isWritten;
  const body = h("div", { class: "numbers" });
  const update = latest(
    async () => {
      const start = first * rowBytes;
      const view = new DataView(
        length > 0 ? await read(start, Math.min(PAGE_ROWS * rowBytes, length - start), after) : new ArrayBuffer(0),
      );
      const [size, format] = TYPES[type] ?? [1, () => ""];
      const offsets = Array.from({ length: Math.floor(rowBytes / size) }, (_, column) => column * size);
      const line = (_: unknown, row: number) => {
        const cell = (offset: number) =>
          h("td", {}, row * rowBytes + offset + size <= view.byteLength && format(view, row * rowBytes + offset));
        return h("tr", {}, h("th", {}, count((first + row) * (isByElement ? 1 : rowBytes))), ...offsets.map(cell));
      };
      const head = h(
        "tr",
        {},
        h("th", {}, isByElement ? "Element" : "Byte"),
        ...offsets.map((offset) => h("th", {}, `+${offset}`)),
      );
      const lines = Array.from({ length: Math.ceil(view.byteLength / rowBytes) }, line);
      fill(
        body,
        length > 0
          ? h("table", { class: "mono" }, h("thead", {}, head), h("tbody", {}, ...lines))
          : placeholder("empty", "It is empty"),
      );
    },
    (error) => fill(body, placeholder("error", "There are no contents", reason(error))),
  );

  const row = h("input", { type: "number", min: "0", max: String(rows - 1), value: "0", ariaLabel: "First row" });
  const go = (to: number) => {
    first = Math.max(0, Math.min(Math.floor(to) || 0, rows - 1));
    row.value = String(first);
    update();
  };
  row.onchange = () => go(row.valueAsNumber);
  const types = Object.assign(
    select(Object.keys(TYPES), (value) => ((type = value), update())),
    { value: type, ariaLabel: "Type" },
  );
  const moments = select(
    [
      ["after", "After the pass"],
      ["before", "Before the pass"],
    ],
    (value) => ((after = value === "after"), update()),
  );
  const paging = [
    button("Earlier rows", () => go(first - PAGE_ROWS), { icon: "back", bare: true }),
    row,
    h("span", { class: "muted" }, `of ${count(rows)}`),
    button("Later rows", () => go(first + PAGE_ROWS), { icon: "forward", bare: true }),
  ];
  const controls = h(
    "div",
    { class: "row" },
    types,
    isWritten && Object.assign(moments, { ariaLabel: "Moment" }),
    h("span", { class: "grow" }),
    ...(rows > PAGE_ROWS ? paging : []),
  );
  dialog(title, controls, body).classList.add("contents");
  update();
}

export function showBuffer(
  title: string,
  pass: number,
  { resource, bytes, element, stride, is_written }: BoundBuffer,
): void {
  const read = async (start: number, length: number, after: boolean) =>
    (await blob("bytes", { pass, after, resource, start: bytes.start + start, length })).arrayBuffer();
  show({ title, element, length: bytes.end - bytes.start, stride, isWritten: is_written, read });
}

export function showConstant(title: string, bytes: number[]): void {
  const read = (start: number, length: number) =>
    Promise.resolve(new Uint8Array(bytes.slice(start, start + length)).buffer);
  show({ title, element: "", length: bytes.length, stride: 1, isWritten: false, read });
}
