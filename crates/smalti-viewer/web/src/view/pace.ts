// Chooses how coarse a moving picture is, from the time that the last ones took.

/** How many times smaller each step draws. The first is the exact picture, and each has about half the last's work. */
const SHRINKS = [undefined, 1, 1.4, 2, 2.8, 4];
/** Slower than this, the next step is taken. */
const SLOW_MILLISECONDS = 45;
/** Quicker than this, the step before would still be in time. */
const QUICK_MILLISECONDS = 24;
/** Frames at one step before it is judged, by their median. */
const TRIAL = 3;

export class Pace {
  private step = 1;
  private times: number[] = [];
  private isExactQuick = false;

  get shrink(): number | undefined {
    return SHRINKS[this.step];
  }

  /** Notes how long a picture at rest took. */
  rested(milliseconds: number): void {
    this.isExactQuick = milliseconds < SLOW_MILLISECONDS * 0.75;
    this.go(this.isExactQuick ? 0 : Math.max(this.step, 1));
  }

  /** Notes how long a moving picture took. */
  moved(milliseconds: number): void {
    this.times = [...this.times.slice(1 - TRIAL), milliseconds];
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
