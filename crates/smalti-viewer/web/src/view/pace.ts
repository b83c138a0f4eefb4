// Chooses how coarse a moving picture is, from the time that the last ones took.

import { clamp } from "./vector";

/** How many times smaller each step draws. The first is the exact picture, and each has about half the last's work. */
const SHRINKS = [undefined, 1, 1.4, 2, 2.8, 4];
/** Slower than this, the next step is taken. */
const SLOW_MILLISECONDS = 45;
/** Quicker than this, the step before would still be in time. */
const QUICK_MILLISECONDS = 24;
/** Frames at one step before it is judged, by their median. */
const TRIAL = 3;
const PAUSE_MILLISECONDS = [180, 1000] as const;

export class Pace {
  /** After this long without motion, the exact picture is drawn. It cannot be stopped, so a slow one waits longer. */
  pause: number = PAUSE_MILLISECONDS[0];
  private step = 1;
  private times: number[] = [];
  private isExactQuick = false;
  /** The way to the server and back, which no smaller picture shortens. */
  private latency: number | undefined;

  get shrink(): number | undefined {
    return SHRINKS[this.step];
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
    this.times = [...this.times.slice(1 - TRIAL), milliseconds - (this.latency ?? 0)];
    if (this.times.length < TRIAL) return;
    const median = this.times.toSorted((a, b) => a - b)[TRIAL >> 1] ?? 0;
    if (median > SLOW_MILLISECONDS) {
      this.isExactQuick = false;
      this.go(Math.min(this.step + 1, SHRINKS.length - 1));
    } else if (Math.max(...this.times) < QUICK_MILLISECONDS) {
      this.go(Math.max(this.step - 1, this.isExactQuick ? 0 : 1));
    }
  }

  private go(step: number): void {
    if (step !== this.step) [this.step, this.times] = [step, []];
  }
}
