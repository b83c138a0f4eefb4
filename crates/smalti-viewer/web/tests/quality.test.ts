// The choice of quality, against servers whose times are made up.

import assert from "node:assert/strict";
import { test } from "node:test";

import { AdaptiveQuality } from "../src/view/quality";

/** How many times smaller each of the last 200 pictures of a long drag is; 0 for an exact one. */
function drag(adaptive: AdaptiveQuality, time: (shrink: number) => number): number[] {
  const shrinks = Array.from({ length: 600 }, () => {
    const shrink = adaptive.quality?.shrink ?? 0;
    adaptive.recordMovingFrame(time(shrink));
    return shrink;
  });
  return shrinks.slice(-200);
}

function share(shrinks: number[], wanted: number): number {
  return shrinks.filter((shrink) => shrink === wanted).length / shrinks.length;
}

void test("it settles on the largest picture that is in time", () => {
  assert(share(drag(new AdaptiveQuality(), (shrink) => 160 / shrink ** 2), 2) > 0.95);
});

void test("it recovers from a slow spell, even if small pictures are hardly quicker", () => {
  const adaptive = new AdaptiveQuality();
  assert.equal(share(drag(adaptive, () => 200), 4), 1);
  assert.equal(share(drag(adaptive, (shrink) => 35 + 8 / shrink ** 2), 1), 1);
});

void test("a slow link does not shrink the picture, and a quick model stays exact", () => {
  const adaptive = new AdaptiveQuality();
  adaptive.recordLatency(100);
  adaptive.recordStillFrame(110);
  assert.equal(share(drag(adaptive, () => 110), 0), 1);
});
