// Numbers as people read them.

const grouped = new Intl.NumberFormat("en");

export function count(value: number): string {
  return grouped.format(value);
}

/** Such as "1 part" or "1,200 parts". */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function bytes(value: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(value, 1)) / 10));
  return `${(value / 1024 ** power).toFixed(power > 0 ? 1 : 0)} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

export function milliseconds(value: number): string {
  return value >= 1000 ? `${(value / 1000).toFixed(2)} s` : `${value.toFixed(value < 10 ? 2 : value < 100 ? 1 : 0)} ms`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
}

/** With at most this many significant digits, and no trailing zeros. */
export function rounded(value: number, digits = 5): string {
  return String(Number(value.toPrecision(digits)));
}

/** Turns `snake_case` or `kebab-case` into a label. */
export function label(name: string): string {
  return name.replace(/[-_]/g, " ").replace(/^./, (first) => first.toUpperCase());
}
