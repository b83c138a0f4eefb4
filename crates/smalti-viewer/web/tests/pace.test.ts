// The choice of coarseness, against servers whose times are made up.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Pace } from "../src/view/pace";

/** How many times smaller each of the last 200 pictures of a long drag is; 0 for an exact one. */
function drag(pace: Pace, time: (shrink: number) => number): number[] {
  const shrinks = Array.from({ length: 600 }, () => {
    const shrink = pace.coarseness?.shrink ?? 0;
    pace.moved(time(shrink));
    return shrink;
  });
  return shrinks.slice(-200);
}

function share(shrinks: number[], wanted: number): number {
  return shrinks.filter((shrink) => shrink === wanted).length / shrinks.length;
}

void test("it settles on the largest picture that is in time", () => {
  assert(share(drag(new Pace(), (shrink) => 160 / shrink ** 2), 2) > 0.95);
});

void test("it recovers from a slow spell, even if small pictures are hardly quicker", () => {
  const pace = new Pace();
  assert.equal(share(drag(pace, () => 200), 4), 1);
  assert.equal(share(drag(pace, (shrink) => 35 + 8 / shrink ** 2), 1), 1);
});

void test("a slow link does not shrink the picture, and a quick model stays exact", () => {
  const pace = new Pace();
  pace.echoed(100);
  pace.rested(110);
  assert.equal(share(drag(pace, () => 110), 0), 1);
});
