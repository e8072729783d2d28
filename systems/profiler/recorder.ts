// Notes what each step cost, in a ring of records that are written over. Nothing is worked out until it is asked for.
import { hasComponent } from 'bitecs';
import { LEVELS } from '../budget/account.js';
import type { Budget } from '../budget/budget.js';
import type { BudgetReport } from '../budget/report.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Costed } from '../contact/types.js';
import type { System } from '../schedule.js';

/** After every other system, a game's included. */
const LAST = Number.MAX_SAFE_INTEGER;
/**
 * Measuring a body costs about 0.2 µs. That is kept to a few thousandths of the time by doing it once for this much
 * work a body, ms. Where bodies are cheaper than that, some steps go unmeasured.
 */
const WORK_PER_MEASUREMENT = 0.08;
const MAX_STRIDE = 16;
/** The weight of the last step in the mean that sets the stride. It is small, or dear spells would be oversampled. */
const SMOOTHING = 0.02;

export class StepRecord {
  step = 0;
  /** The sum of its systems, ms. */
  ms = 0;
  awakeBodies = 0;
  constraints = 0;
  heapBytes = 0;
  rigidFraction = 0;
  hasBudget = false;
  readonly budget: BudgetReport = {
    budgetMs: 0,
    predictedMs: 0,
    fits: true,
    levels: { full: 0, thresholds: 0, tolerances: 0, rate: 0, frozen: 0 },
    pendingBodies: 0,
  };
  /** The lists are shared by all the steps in which they were the same. */
  systems: readonly System[] = [];
  bodies: readonly Costed[] = [];
  /** For each system, when it started, or NaN if it did not run, and what it took, ms. */
  systemTimes = new Float64Array(0);
  /** It holds this step's times only if `hasBodyMs`. */
  bodyMs = new Float32Array(0);
  hasBodyMs = false;

  makeRoom(systems: number, bodies: number): void {
    if (this.systemTimes.length < 2 * systems) this.systemTimes = new Float64Array(4 * systems);
    if (this.bodyMs.length < bodies) this.bodyMs = new Float32Array(Math.ceil(1.5 * bodies));
  }
}

export class Recorder {
  isRunning = true;
  private readonly ring: StepRecord[];
  /** A step that is already under way may not have had its bodies measured. */
  private readonly firstStep: number;
  private count = 0;
  private meanMs = 0;
  private unmeasuredSteps = 0;
  private asksForBodies = false;
  private systems: System[] = [];
  private bodies: Costed[] = [];
  private softBodies: Costed[] = [];
  private others: Costed[] = [];
  /** The schedule's lists, as they were when `systems` was made from them. */
  private phases: (readonly System[])[] = [];
  private readonly unschedule: () => void;

  constructor(
    readonly layer: ContactLayer,
    readonly budget: Budget,
    capacity: number,
  ) {
    this.firstStep = layer.context.clock.step + 1;
    this.askForBodies(true);
    this.unschedule = layer.context.schedule.add('solve', 'profiler', () => this.record(), LAST);
    this.updateLists();
    this.ring = Array.from({ length: capacity }, () => new StepRecord());
    for (const record of this.ring) record.makeRoom(this.systems.length, this.bodies.length);
  }

  stop(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    this.askForBodies(false);
    this.unschedule();
  }

  /** Oldest first. */
  records(): StepRecord[] {
    const { ring, count } = this;
    const oldest = count % ring.length;
    return count <= ring.length ? ring.slice(0, count) : [...ring.slice(oldest), ...ring.slice(0, oldest)];
  }

  private updateLists(): void {
    const { bodies, others, context } = this.layer;
    const { phases } = context.schedule;
    if (!isSameList(phases, this.phases)) {
      this.phases = [...phases];
      this.systems = phases.flat().filter(isMeasured);
    }
    if (isSameList<Costed>(bodies, this.softBodies) && isSameList(others, this.others)) return;
    this.softBodies = [...bodies];
    this.others = [...others];
    this.bodies = [...bodies, ...others];
  }

  private record(): void {
    const { clock, kernels, heap } = this.layer.context;
    if (clock.step < this.firstStep || !this.isRunning) return;
    this.updateLists();
    const record = this.ring[this.count++ % this.ring.length];
    record.makeRoom(this.systems.length, this.bodies.length);
    record.step = clock.step;
    record.constraints = kernels.constraintCount();
    record.heapBytes = heap.usedBytes;
    this.recordSystems(record);
    this.recordBodies(record);
    this.recordBudget(record);
    this.planNextStep(record);
  }

  private askForBodies(asks: boolean): void {
    this.layer.measuresBodies += Number(asks) - Number(this.asksForBodies);
    this.asksForBodies = asks;
  }

  /** A budget has bodies measured in every step anyway. */
  private planNextStep({ ms, awakeBodies, hasBodyMs, hasBudget }: StepRecord): void {
    this.meanMs += Math.max(SMOOTHING, 1 / this.count) * (ms - this.meanMs);
    this.unmeasuredSteps = hasBodyMs ? 0 : this.unmeasuredSteps + 1;
    const stride = this.unmeasuredSteps + 1;
    this.askForBodies(hasBudget || stride >= MAX_STRIDE || stride * this.meanMs >= WORK_PER_MEASUREMENT * awakeBodies);
  }

  private recordSystems(record: StepRecord): void {
    const systems = (record.systems = this.systems);
    const { round } = this.layer.context.schedule;
    let ms = 0;
    for (let i = 0; i < systems.length; i++) {
      record.systemTimes[2 * i] = NaN;
      record.systemTimes[2 * i + 1] = 0;
      // One sits a step out if it was added too late, or if its phase is left to something else that steps Rapier.
      if (systems[i].lastRound !== round) continue;
      record.systemTimes[2 * i] = systems[i].startMs;
      record.systemTimes[2 * i + 1] = systems[i].milliseconds;
      ms += systems[i].milliseconds;
    }
    record.ms = ms;
  }

  private recordBodies(record: StepRecord): void {
    const bodies = (record.bodies = this.bodies);
    const { bodyMs } = record;
    const hasBodyMs = (record.hasBodyMs = this.asksForBodies);
    const { world, components } = this.layer.context;
    const { Solid, Rigidity } = components;
    let awake = 0;
    let tets = 0;
    let rigidTets = 0;
    for (let i = 0; i < bodies.length; i++) {
      const body = bodies[i];
      if (hasBodyMs) bodyMs[i] = body.costMs;
      if (!body.isEnabled || body.isAsleep) continue;
      awake++;
      if (!hasComponent(world, body.entity, Solid)) continue;
      tets += Solid.tetCount[body.row];
      rigidTets += Solid.tetCount[body.row] * Rigidity.fraction[body.row];
    }
    record.awakeBodies = awake;
    record.rigidFraction = rigidTets / (tets || 1);
  }

  private recordBudget(record: StepRecord): void {
    const { report } = this.budget;
    record.hasBudget = report !== undefined;
    if (!report) return;
    const { budget } = record;
    budget.budgetMs = report.budgetMs;
    budget.predictedMs = report.predictedMs;
    budget.fits = report.fits;
    budget.pendingBodies = report.pendingBodies;
    for (let i = 0; i < LEVELS.length; i++) budget.levels[LEVELS[i]] = report.levels[LEVELS[i]];
  }
}

const isMeasured = ({ order }: System): boolean => order < LAST;

function isSameList<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
