// Which parts are shown.

import type { PartList } from "./protocol";

export class Visibility {
  /** Whether the listed parts are the only ones shown; else they are the ones hidden. */
  private only = false;
  private listed = new Set<number>();

  get list(): PartList {
    return { only: this.only, list: [...this.listed] };
  }

  set list({ only, list }: PartList) {
    this.only = only;
    this.listed = new Set(list);
  }

  isShown(part: number): boolean {
    return this.listed.has(part) === this.only;
  }

  set(part: number, isShown: boolean): void {
    if (isShown === this.only) this.listed.add(part);
    else this.listed.delete(part);
  }

  hiddenOf(parts: number): number {
    return this.only ? parts - this.listed.size : this.listed.size;
  }

  /** Follows the parts into a new edition of the model. If no isolated part is left, all are shown. */
  follow(renumber: (part: number) => number | undefined): void {
    const list = [...this.listed].flatMap((part) => renumber(part) ?? []);
    this.list = { only: this.only && list.length > 0, list };
  }
}

/** Finds each part again by its name, and by its place among those of that name. */
export function renumbering(before: string[], after: string[]): (part: number) => number | undefined {
  const keys = (names: string[]) => {
    const seen = new Map<string, number>();
    return names.map((name) => `${seen.set(name, (seen.get(name) ?? 0) + 1).get(name)} ${name}`);
  };
  const old = keys(before);
  const places = new Map(keys(after).map((key, part) => [key, part]));
  return (part) => places.get(old[part] ?? "");
}
