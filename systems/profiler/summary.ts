// Turns the records of steps into statistics.
import { hasComponent } from 'bitecs';
import { LEVELS } from '../budget/account.js';
import type { BudgetReport } from '../budget/report.js';
import type { Costed } from '../contact/types.js';
import type { Labels } from './labels.js';
import type { Recorder, StepRecord } from './recorder.js';

/** Over the recorded steps. All are 0 if there are none. */
export interface Spread {
  median: number;
  p99: number;
  mean: number;
  max: number;
}

export interface SystemProfile {
  /** Systems of one name are summed. */
  name: string;
  ms: Spread;
}

export interface BodyProfile {
  entity: number;
  /** From `nameBody`, or else "body" and its entity. */
  name: string;
  /** Its share of the systems `predict`, `solve` and `finish`, or a fluid's own system, while it existed. Very cheap bodies are sampled. */
  ms: Spread;
  /** This and what follows are as they are now. The numbers of a removed body are 0. */
  state: 'awake' | 'asleep' | 'disabled' | 'removed';
  /** How much accuracy the frame budget has taken from it. */
  level: keyof BudgetReport['levels'];
  tets: number;
  rigidFraction: number;
  /** Leaves out what it shares with bodies of the same mesh. */
  heapBytes: number;
}

export interface BudgetProfile {
  /** The latest. */
  budgetMs: number;
  /** How many steps took longer than their budget, and how many were expected to. */
  stepsOver: number;
  stepsUnfit: number;
  /** The mean number of awake bodies at each level of accuracy. */
  levels: BudgetReport['levels'];
}

export interface Profile {
  /** How many steps it covers. */
  steps: number;
  /** Of a fixed step, with Rapier and a game's systems. */
  stepMs: Spread;
  /** Both lists have the dearest first, by the total time that each took. */
  systems: SystemProfile[];
  bodies: BodyProfile[];
  awakeBodies: Spread;
  /** Contacts, attachments and mirrored joints. */
  constraints: Spread;
  /** Of the kernels' heap, in use. */
  heapBytes: Spread;
  /** The share of awake bodies' tetrahedra that are moved as rigid. */
  rigidFraction: Spread;
  /** Undefined if no step had a budget. */
  budget: BudgetProfile | undefined;
}

/** Percentiles are by nearest rank, so each is a value that occurred. */
function spreadOf(values: number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? 0;
  const mean = values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
  return { median: at(0.5), p99: at(0.99), mean, max: at(1) };
}

/** For each name, in the order that they first ran, its time in every step. */
export function timesBySystem(records: StepRecord[]): Map<string, number[]> {
  const times = new Map<string, number[]>();
  records.forEach(({ systems, systemTimes }, step) =>
    systems.forEach(({ name }, i) => {
      if (!times.has(name))
        times.set(
          name,
          records.map(() => 0),
        );
      times.get(name)![step] += systemTimes[2 * i + 1];
    }),
  );
  return times;
}

/** The `most` bodies that took longest in all, each with its time in the steps in which it was measured. */
function timesOfDearestBodies(records: StepRecord[], most: number): Map<Costed, number[]> {
  const runs = new Map<readonly Costed[], Float32Array[]>();
  for (const { bodies, bodyMs, hasBodyMs } of records) {
    if (!runs.has(bodies)) runs.set(bodies, []);
    if (hasBodyMs) runs.get(bodies)!.push(bodyMs);
  }
  const totals = new Map<Costed, number>();
  for (const [bodies, steps] of runs)
    bodies.forEach((body, i) =>
      totals.set(
        body,
        steps.reduce((sum, ms) => sum + ms[i], totals.get(body) ?? 0),
      ),
    );
  const dearest = [...totals].sort((a, b) => b[1] - a[1]).slice(0, most);
  const times = new Map(dearest.map(([body]) => [body, [] as number[]]));
  for (const [bodies, steps] of runs) {
    bodies.forEach((body, i) => {
      const list = times.get(body);
      if (list) for (const ms of steps) list.push(ms[i]);
    });
  }
  return times;
}

function describeBody({ layer, budget }: Recorder, body: Costed): Omit<BodyProfile, 'entity' | 'name' | 'ms'> {
  const soft = layer.bodyOf(body.entity);
  if (soft !== body && !layer.others.includes(body))
    return { state: 'removed', level: 'full', tets: 0, rigidFraction: 0, heapBytes: 0 };
  const { Solid, Rigidity } = layer.context.components;
  const isSolid = hasComponent(layer.context.world, body.entity, Solid);
  return {
    state: !body.isEnabled ? 'disabled' : body.isAsleep ? 'asleep' : 'awake',
    level: LEVELS[body.level ?? budget.levelOf(soft!)],
    tets: isSolid ? Solid.tetCount[body.row] : 0,
    rigidFraction: isSolid ? Rigidity.fraction[body.row] : 0,
    heapBytes: body.arena.usedBytes,
  };
}

function summariseBudget(records: StepRecord[]): BudgetProfile | undefined {
  const last = records.at(-1)?.budget;
  if (!last) return undefined;
  const levels = { ...last.levels };
  for (const level of LEVELS) levels[level] = spreadOf(records.map(({ budget }) => budget.levels[level])).mean;
  return {
    budgetMs: last.budgetMs,
    stepsOver: records.filter(({ ms, budget }) => ms > budget.budgetMs).length,
    stepsUnfit: records.filter(({ budget }) => !budget.fits).length,
    levels,
  };
}

export function summarise(recorder: Recorder, labels: Labels, mostBodies: number): Profile {
  const records = recorder.records();
  const spread = (read: (record: StepRecord) => number): Spread => spreadOf(records.map(read));
  return {
    steps: records.length,
    stepMs: spread(({ ms }) => ms),
    systems: [...timesBySystem(records)]
      .map(([name, times]) => ({ name, ms: spreadOf(times) }))
      .sort((a, b) => b.ms.mean - a.ms.mean),
    bodies: [...timesOfDearestBodies(records, mostBodies)].map(([body, times]) => ({
      entity: body.entity,
      name: labels.of(body),
      ms: spreadOf(times),
      ...describeBody(recorder, body),
    })),
    awakeBodies: spread(({ awakeBodies }) => awakeBodies),
    constraints: spread(({ constraints }) => constraints),
    heapBytes: spread(({ heapBytes }) => heapBytes),
    rigidFraction: spread(({ rigidFraction }) => rigidFraction),
    budget: summariseBudget(records.filter(({ hasBudget }) => hasBudget)),
  };
}
