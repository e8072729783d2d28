// Turns the records of steps into Chrome's Trace Event Format.
import type { Labels } from './labels.js';
import type { StepRecord } from './recorder.js';

/** Give it to `JSON.stringify`. Times are in microseconds, on the clock of `performance.now`. */
export interface Trace {
  displayTimeUnit: 'ms';
  traceEvents: {
    name: string;
    /** A span, a counter or metadata. */
    ph: 'X' | 'C' | 'M';
    ts: number;
    dur?: number;
    cat: string;
    pid: number;
    tid: number;
    args?: Record<string, unknown>;
  }[];
}

/** A body's time is spread through its step, so bodies are listed in the step's details rather than drawn as spans. */
const BODIES_A_STEP = 5;
const TRACK = { cat: 'pliant', pid: 1, tid: 1 };

/** Whole numbers, so that rounding cannot make one span overlap the next. */
const microseconds = (ms: number): number => Math.round(1000 * ms);

function span(name: string, fromMs: number, toMs: number, args?: Record<string, unknown>): Trace['traceEvents'][0] {
  const ts = microseconds(fromMs);
  return { name, ph: 'X', ts, dur: microseconds(toMs) - ts, ...TRACK, ...(args && { args }) };
}

function eventsOf(record: StepRecord, labels: Labels): Trace['traceEvents'] {
  const { systems, systemTimes, bodies, bodyMs, budget } = record;
  const spans = systems
    .map(({ name }, i) => ({ name, from: systemTimes[2 * i], to: systemTimes[2 * i] + systemTimes[2 * i + 1] }))
    .filter(({ from }) => !Number.isNaN(from));
  const start = spans[0].from;
  const dearestBodies = [...bodies.keys()]
    .filter((i) => bodyMs[i] > 0)
    .sort((a, b) => bodyMs[b] - bodyMs[a])
    .slice(0, BODIES_A_STEP)
    .map((i) => ({ name: labels.of(bodies[i]), ms: bodyMs[i] }));
  const counters = {
    bodies: { awake: record.awakeBodies, resting: bodies.length - record.awakeBodies },
    constraints: { count: record.constraints },
    heap: { bytes: record.heapBytes },
    rigid: { fraction: record.rigidFraction },
    ...(record.hasBudget && {
      budget: { budgetMs: budget.budgetMs, predictedMs: budget.predictedMs, pendingBodies: budget.pendingBodies },
      accuracy: { ...budget.levels },
    }),
  };
  return [
    span('step', start, spans.at(-1)!.to, { step: record.step, ...(record.hasBodyMs && { dearestBodies }) }),
    ...spans.map(({ name, from, to }) => span(name, from, to)),
    ...Object.entries(counters).map(([name, args]) => ({
      name,
      ph: 'C' as const,
      ts: microseconds(start),
      ...TRACK,
      args,
    })),
  ];
}

export function traceOf(records: StepRecord[], labels: Labels): Trace {
  return {
    displayTimeUnit: 'ms',
    traceEvents: [
      { name: 'thread_name', ph: 'M', ts: 0, ...TRACK, args: { name: 'Pliant' } },
      ...records.flatMap((record) => eventsOf(record, labels)),
    ],
  };
}
