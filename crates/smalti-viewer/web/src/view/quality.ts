// Chooses how coarse a moving picture is, from the time that the last ones took.

import type { PreviewQuality } from "./protocol";
import { clamp } from "./vector";

/** The first is the exact picture. Simplifying shows less than downscaling does, so it comes first. */
const STEPS: (PreviewQuality | undefined)[] = [
  undefined,
  { shrink: 1, error: 1 },
  ...[1, 1.4, 2, 2.8, 4].map((shrink) => ({ shrink, error: 4 })),
];
/** Slower than this, the next step is taken. */
const SLOW_MILLISECONDS = 46;
/** Quicker than this, the step before is sure to be in time. */
const QUICK_MILLISECONDS = 22;
/** Pictures at one step whose median decides the next. */
const WINDOW = 5;
/** Pictures in time before the step before is tried anyway, at first and at most: it may cost little more. */
const PROBE_INTERVAL = [15, 120] as const;
const PAUSE_MILLISECONDS = [180, 1000] as const;

export class AdaptiveQuality {
  /** After this long without motion, the exact picture is drawn. It cannot be stopped, so a slow one waits longer. */
  pause: number = PAUSE_MILLISECONDS[0];
  private step = 1;
  /** The times of the pictures at this step. */
  private times: number[] = [];
  private probeInterval: number = PROBE_INTERVAL[0];
  private isProbing = false;
  private isExactQuick = false;
  /** The way to the server and back, which no smaller picture shortens. */
  private latency: number | undefined;

  get quality(): PreviewQuality | undefined {
    return STEPS[this.step];
  }

  /** Notes how long a call took that gave the server no work. */
  recordLatency(milliseconds: number): void {
    this.latency = Math.min(this.latency ?? milliseconds, milliseconds);
  }

  /** Notes how long a picture at rest took. */
  recordStillFrame(milliseconds: number): void {
    this.pause = clamp(milliseconds, ...PAUSE_MILLISECONDS);
    this.isExactQuick = milliseconds - (this.latency ?? 0) < SLOW_MILLISECONDS * 0.75;
    this.setStep(this.isExactQuick ? 0 : Math.max(this.step, 1));
  }

  /** Notes how long a moving picture took. */
  recordMovingFrame(milliseconds: number): void {
    const time = milliseconds - (this.latency ?? 0);
    this.times = [...this.times.slice(-PROBE_INTERVAL[1]), time];
    const recent = this.times.slice(-WINDOW);
    // One that is far too slow needs no second opinion.
    if (time > 2 * SLOW_MILLISECONDS || recent.filter((other) => other > SLOW_MILLISECONDS).length > WINDOW / 2) {
      if (this.isProbing) this.probeInterval = Math.min(2 * this.probeInterval, PROBE_INTERVAL[1]);
      this.isExactQuick = false;
      this.isProbing = false;
      return this.setStep(Math.min(this.step + 1, STEPS.length - 1));
    }
    if (recent.length < WINDOW) return;
    if (this.isProbing && this.times.length >= PROBE_INTERVAL[0]) {
      this.isProbing = false;
      this.probeInterval = PROBE_INTERVAL[0];
    }
    const finest = this.isExactQuick ? 0 : 1;
    if (this.step > finest && (Math.max(...recent) < QUICK_MILLISECONDS || this.times.length >= this.probeInterval)) {
      this.isProbing = true;
      this.setStep(this.step - 1);
    }
  }

  private setStep(step: number): void {
    if (step !== this.step) {
      this.step = step;
      this.times = [];
    }
  }
}
