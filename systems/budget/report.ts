/** What the frame budget gave up in a step. */
export interface BudgetReport {
  budgetMs: number;
  /** What the step was expected to take, with accuracy given up as below. */
  predictedMs: number;
  /** False when the step is expected to run over, with all given up that may be. */
  fits: boolean;
  /** How many awake bodies were at each level. A level gives up what those before it do, too. */
  levels: {
    /** Nothing given up. */
    full: number;
    /** Regions turn rigid sooner. */
    thresholds: number;
    /** The solve stops sooner. */
    tolerances: number;
    /** Deforms only in some steps. */
    rate: number;
    /** Keeps its shape. */
    frozen: number;
  };
  /** Bodies that are waiting to be meshed, factored or broken. */
  pendingBodies: number;
}
