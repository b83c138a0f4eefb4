// Chooses how coarse a moving picture is, from the time that the last ones took.

import type { Coarseness } from "./protocol";
import { clamp } from "./vector";

/** The first is the exact picture. Simplifying shows less than shrinking does, so it comes first. */
const STEPS: (Coarseness | undefined)[] = [
  undefined,
  { shrink: 1, error: 1 },
  ...[1, 1.4, 2, 2.8, 4].map((shrink) => ({ shrink, error: 4 })),
];
/** Slower than this, the next step is taken. */
const SLOW_MILLISECONDS = 46;
/** Quicker than this, the step before is sure to be in time. */
const QUICK_MILLISECONDS = 22;
/** Pictures at one step before it is judged, by their median. */
const TRIAL = 5;
/** Pictures in time before the step before is tried anyway, at first and at most: it may cost little more. */
const PATIENCE = [15, 120] as const;
const PAUSE_MILLISECONDS = [180, 1000] as const;

export class Pace {
  /** After this long without motion, the exact picture is drawn. It cannot be stopped, so a slow one waits longer. */
  pause: number = PAUSE_MILLISECONDS[0];
  private step = 1;
  /** Of the pictures at this step. */
  private times: number[] = [];
  private patience: number = PATIENCE[0];
  private isProbing = false;
  private isExactQuick = false;
  /** The way to the server and back, which no smaller picture shortens. */
  private latency: number | undefined;

  get coarseness(): Coarseness | undefined {
    return STEPS[this.step];
  }

  /** Notes how long a call took that gave the server no work. */
  echoed(milliseconds: number): void {
    this.latency = Math.min(this.latency ?? milliseconds, milliseconds);
  }

  /** Notes how long a picture at rest took. */
  rested(milliseconds: number): void {
    this.pause = clamp(milliseconds, ...PAUSE_MILLISECONDS);
    this.isExactQuick = milliseconds - (this.latency ?? 0) < SLOW_MILLISECONDS * 0.75;
    this.go(this.isExactQuick ? 0 : Math.max(this.step, 1));
  }

  /** Notes how long a moving picture took. */
  moved(milliseconds: number): void {
    const time = milliseconds - (this.latency ?? 0);
    this.times = [...this.times.slice(-PATIENCE[1]), time];
    const recent = this.times.slice(-TRIAL);
    // One that is far too slow needs no second opinion.
    if (time > 2 * SLOW_MILLISECONDS || recent.filter((other) => other > SLOW_MILLISECONDS).length > TRIAL / 2) {
      if (this.isProbing) this.patience = Math.min(2 * this.patience, PATIENCE[1]);
      [this.isExactQuick, this.isProbing] = [false, false];
      return this.go(Math.min(this.step + 1, STEPS.length - 1));
    }
    if (recent.length < TRIAL) return;
    if (this.isProbing && this.times.length >= PATIENCE[0]) [this.isProbing, this.patience] = [false, PATIENCE[0]];
    const finest = this.isExactQuick ? 0 : 1;
    if (this.step > finest && (Math.max(...recent) < QUICK_MILLISECONDS || this.times.length >= this.patience)) {
      this.isProbing = true;
      this.go(this.step - 1);
    }
  }

  private go(step: number): void {
    if (step !== this.step) [this.step, this.times] = [step, []];
  }
}
