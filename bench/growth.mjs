import { median } from './report.mjs';

/**
 * Whether a series has levelled off: the median of its last third is within `slack` of that of its middle third.
 * The first third is left for pools to fill and code to be compiled.
 */
export function judgeGrowth(series, slack) {
  const third = Math.floor(series.length / 3);
  const [middle, last] = [series.slice(-2 * third, -third), series.slice(-third)].map(median);
  return { middle, last, isLevel: last - middle <= slack };
}
