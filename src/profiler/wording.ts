// A profile in words and figures, as both the overlay and the command give it.
import type { BodyProfile, Profile, Spread } from '../../systems/profiler/summary.js';

const percent = (share: number): string => `${Math.round(100 * share)} %`;

export const timeCells = ({ median, p99 }: Spread): string[] => [median.toFixed(3), p99.toFixed(3)];

export const SYSTEM_HEADINGS = ['system, ms', 'median', 'p99'];
export const BODY_HEADINGS = ['body, ms', 'median', 'p99', 'tets', 'rigid', 'state'];

export function bodyCells({ name, ms, state, level, tets, rigidFraction }: BodyProfile): string[] {
  return [name, ...timeCells(ms), String(tets), percent(rigidFraction), state === 'awake' ? level : state];
}

export function summaryLines({
  steps,
  stepMs,
  awakeBodies,
  constraints,
  heapBytes,
  rigidFraction,
  budget,
}: Profile): string[] {
  const lines = [
    `Step: median ${stepMs.median.toFixed(2)} ms, p99 ${stepMs.p99.toFixed(2)} ms, over ${steps} steps`,
    `${awakeBodies.median} awake, ${constraints.median} constraints, ${percent(rigidFraction.mean)} rigid, ${(heapBytes.max / 1e6).toFixed(1)} MB`,
  ];
  if (!budget) return lines;
  const { full: _, ...lowered } = budget.levels;
  const givenUp = Object.entries(lowered)
    .filter(([, bodies]) => bodies > 0)
    .map(([level, bodies]) => `${level} ${Number(bodies.toPrecision(2))}`);
  return [
    ...lines,
    `Budget ${budget.budgetMs} ms: ${budget.stepsOver} steps over, ${budget.stepsUnfit} could not fit`,
    givenUp.length > 0 ? `Bodies a step that gave up: ${givenUp.join(', ')}` : 'Nothing given up',
  ];
}
