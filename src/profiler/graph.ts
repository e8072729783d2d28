// The overlay's graph: a bar for each step, stacked by system, against the budget line.
import type { StepRecord } from '../../systems/profiler/recorder.js';
import { timesBySystem } from '../../systems/profiler/summary.js';

/** In CSS pixels. */
export const [GRAPH_WIDTH, GRAPH_HEIGHT] = [320, 96];
const BAR_WIDTH = 2;
const BUDGET_COLOUR = '#ff4d6d';

/** The next of 1, 2, 5, 10 and so on, so that the scale seldom changes. */
function roundUp(ms: number): number {
  const power = 10 ** Math.floor(Math.log10(ms));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= ms)!;
}

export function drawGraph(canvas: HTMLCanvasElement, all: StepRecord[], colourOf: (system: string) => string): void {
  const pen = canvas.getContext('2d')!;
  pen.setTransform(canvas.width / GRAPH_WIDTH, 0, 0, canvas.height / GRAPH_HEIGHT, 0, 0);
  pen.clearRect(0, 0, GRAPH_WIDTH, GRAPH_HEIGHT);
  const records = all.slice(-GRAPH_WIDTH / BAR_WIDTH);
  const last = records.at(-1);
  // The worst few bars run off the top, rather than flatten the rest.
  const tallMs = records.map(({ ms }) => ms).sort((a, b) => a - b)[Math.floor(0.95 * records.length)] ?? 0;
  const topMs = roundUp(Math.max(tallMs, last?.hasBudget ? 1.25 * last.budget.budgetMs : 0, 0.1));
  const yOf = (ms: number): number => GRAPH_HEIGHT * (1 - ms / topMs);
  const xOf = (step: number): number => GRAPH_WIDTH - BAR_WIDTH * (records.length - step);

  const stacked = records.map(() => 0);
  for (const [name, times] of timesBySystem(records)) {
    pen.fillStyle = colourOf(name);
    times.forEach((ms, step) => {
      stacked[step] += ms;
      pen.fillRect(xOf(step), yOf(stacked[step]), BAR_WIDTH, GRAPH_HEIGHT - yOf(ms));
    });
  }

  pen.font = '10px system-ui, sans-serif';
  pen.fillStyle = '#e6e9f2';
  pen.fillText(`${Number(topMs.toPrecision(1))} ms`, 3, 11);
  pen.fillStyle = BUDGET_COLOUR;
  records.forEach(({ hasBudget, budget }, step) => {
    const from = step === 0 ? 0 : xOf(step);
    if (hasBudget) pen.fillRect(from, Math.round(yOf(budget.budgetMs)) - 1, xOf(step + 1) - from, 2);
  });
}
