// A system that can do a cheaper job. It need only say how many levels it has: what each saves is measured.
import type { Schedule } from '../schedule.js';
import { Account, LAST_LEVEL, SMOOTHING } from './account.js';

/** Until it is measured, each level is taken to cost this share of the one before. */
const FIRST_GUESS = 0.5;
/** The first this many steps at a new level tell what the change saved. Later ones tell how the load is changing. */
const SETTLING_STEPS = 4;
/** A coarse clock may read no time at all. */
const LEAST_MS = 1e-3;

export class SystemAccount extends Account {
  /** What its own levels cost in proportion to each other, or 0 for those not yet run. */
  private readonly weights: Float64Array;
  private ownLevel = 0;
  private ranLevel = 0;
  /** The mean at `measuredLevel`, and how many steps it has had there. */
  private meanMs = 0;
  private measuredLevel = 0;
  private steps = 0;
  /** The mean over the weight, at the level before. */
  private msPerWeight = 1;

  constructor(
    private readonly schedule: Schedule,
    private readonly system: (level: number) => void,
    levels: number,
    priority: number,
  ) {
    super();
    this.weights = new Float64Array(levels);
    this.weights[0] = 1;
    this.priority = priority;
  }

  run(): void {
    const start = this.schedule.now();
    this.system((this.ranLevel = this.ownLevel));
    this.spentMs = this.schedule.now() - start;
  }

  appraise(): void {}

  forecast(): void {
    const { costs, weights, measuredLevel, meanMs } = this;
    for (let level = 0; level <= LAST_LEVEL; level++) {
      const before = level > 0 ? costs[level - 1] : Infinity;
      if (level >= weights.length) costs[level] = before;
      else if (weights[level] === 0) costs[level] = FIRST_GUESS * before;
      else costs[level] = Math.min(before, (meanMs * weights[level]) / weights[measuredLevel]);
      if (level <= measuredLevel) costs[level] = Math.max(costs[level], meanMs);
    }
  }

  apply(): void {
    this.ownLevel = Math.min(this.level, this.weights.length - 1);
  }

  learn(trust: number): void {
    const { spentMs, ranLevel, weights } = this;
    if (ranLevel !== this.measuredLevel) {
      this.msPerWeight = Math.max(this.meanMs, LEAST_MS) / weights[this.measuredLevel];
      this.measuredLevel = ranLevel;
      this.steps = 0;
    }
    this.meanMs += Math.max(SMOOTHING, 1 / ++this.steps) * (trust * spentMs - this.meanMs);
    if (this.steps <= SETTLING_STEPS) weights[ranLevel] = Math.max(this.meanMs, LEAST_MS) / this.msPerWeight;
    for (let level = ranLevel - 1, cheaper = weights[ranLevel]; level >= 0; level--) {
      if (weights[level] === 0) continue;
      const excess = Math.max(weights[level] - cheaper / FIRST_GUESS, 0);
      cheaper = weights[level] = Math.max(weights[level] - this.forgetting * excess, cheaper);
    }
  }
}
