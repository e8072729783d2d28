/** The levels of accuracy, in the order that they are given up. */
export const LEVELS = ['full', 'thresholds', 'tolerances', 'rate', 'frozen'] as const;
export const LAST_LEVEL = LEVELS.length - 1;

/** The weight of the last step in a running mean of cost. */
export const SMOOTHING = 0.25;
/** What a better level once cost is forgotten at this rate a step, so that it is tried again in the end. */
const FORGETTING = 0.004;
/** A better level that is lost within this many steps was tried too soon, and the next try waits this many times longer. */
const TRIAL_STEPS = 120;
const BACK_OFF = 4;

/** Anything that can trade accuracy for time: a body, or a system. The budget knows no more of either than this. */
export abstract class Account {
  /** From 0 to `LAST_LEVEL`. */
  level = 0;
  /** Importance, in the order that it is compared. `appraise` sets the first three. */
  priority = 0;
  isVisible = true;
  distanceSquared = 0;
  /** Counts accounts in the order that they joined. */
  serial = 0;
  /** For how many steps there has been room for a better level. */
  roomySteps = 0;
  /** Its place in the order of giving way, among those that are active. */
  rank = 0;
  isActive = true;
  /** Whether the budget's report counts it. */
  readonly isBody: boolean = false;
  /** What a step is expected to cost at each level, ms. It never rises from one level to the next. */
  readonly costs = new Float64Array(LEVELS.length);
  /** What it took in the last step. A field, as returning a fraction would allocate. */
  spentMs = 0;
  protected forgetting = FORGETTING;
  private improvedStep = -Infinity;

  changeLevel(level: number, step: number): void {
    if (level < this.level) {
      this.improvedStep = step;
    } else {
      if (step - this.improvedStep < TRIAL_STEPS) this.forgetting /= BACK_OFF;
      else if (this.level === 0) this.forgetting = FORGETTING;
      this.improvedStep = -Infinity;
    }
    this.level = level;
    this.roomySteps = 0;
  }

  /** Whether a better level would do more harm than good just now. */
  isBestLeft(): boolean {
    return false;
  }

  /** Brings its importance up to date. */
  abstract appraise(): void;
  /** Brings `isActive` and `costs` up to date. */
  abstract forecast(): void;
  /** Puts `level` into effect for the step that is starting. */
  abstract apply(): void;
  /** Learns from the step that has ended, with `spentMs` scaled by `trust`. */
  abstract learn(trust: number): void;
}
