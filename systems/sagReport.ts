/** How `sagFree` went. The lists count the strands of hair, or the separate pieces of a solid. Any other body is piece 0. */
export interface SagReport {
  /** Whether the work is still to be done. A solid, a cloth or springs wait for their first step, and then for any budget. */
  pending: boolean;
  /** Whether it is done, and nothing is unbalanced or unstable. */
  holds: boolean;
  /** The share of its load that the worst strand or piece is left with: 0 if it is balanced, 1 if it falls freely. */
  residual: number;
  /** Those whose residual is over 0.001. They sag, slide or topple. */
  unbalanced: number[];
  /** Those that are balanced, but that the least nudge would make buckle or flop. */
  unstable: number[];
  /** Those whose rest shape reached a limit. */
  limited: number[];
  /** The most that any element of a solid was stiffened by, where no rest shape would do, or else 1. */
  stiffening: number;
}

/** Of one strand or piece. */
export interface Verdict {
  residual: number;
  isUnstable: boolean;
  isLimited: boolean;
  stiffening?: number;
}

export const BALANCED = 1e-3;
/** A departure that takes longer than ten seconds to grow e-fold is taken for neutral, 1/s². */
export const SLOWEST = 0.01;

export function reportOf(verdicts: Verdict[]): SagReport {
  const those = (test: (verdict: Verdict) => boolean): number[] =>
    [...verdicts.keys()].filter((index) => test(verdicts[index]));
  const unbalanced = those(({ residual }) => !(residual <= BALANCED));
  const unstable = those(({ isUnstable }) => isUnstable);
  return {
    pending: false,
    holds: unbalanced.length + unstable.length === 0,
    residual: verdicts.reduce((most, { residual }) => Math.max(most, residual), 0),
    unbalanced,
    unstable,
    limited: those(({ isLimited }) => isLimited),
    stiffening: verdicts.reduce((most, { stiffening = 1 }) => Math.max(most, stiffening), 1),
  };
}
