// Keeps the comparing of a whole app with its last reading to a small share of the time.

/** So many comparisons may follow one another with no pause. */
const BURST = 5;
const LEAST_PAUSE_MILLISECONDS = 5;
/** A few hundred times fewer than can be compared in a millisecond. */
const LAYERS_PER_MILLISECOND = 200;

export class Pace {
  /** Until the running code gives way, not even the clock is read. */
  private isResting = false;
  private paidUpAt = 0;

  /** Whether work of this weight may be done now. If so, it counts as done. */
  allows(work: { weight: number }): boolean {
    return !this.isResting && this.spend(work.weight);
  }

  private spend(weight: number): boolean {
    const now = performance.now();
    const pause = Math.max(LEAST_PAUSE_MILLISECONDS, weight / LAYERS_PER_MILLISECOND);
    const paidUpAt = Math.max(now, this.paidUpAt) + pause;
    if (paidUpAt - now <= BURST * pause) {
      this.paidUpAt = paidUpAt;
      return true;
    }
    this.isResting = true;
    void Promise.resolve().then(() => (this.isResting = false));
    return false;
  }
}
