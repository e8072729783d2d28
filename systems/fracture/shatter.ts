// One blow on one body: the event loop of Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle
// Fracture Simulation", section 3.
import { Refiner, STEPS_PER_CYCLE } from '../../geometry/refinement.js';
import type { Sliced } from '../../geometry/slices.js';
import type { KernelInstance } from '../../kernels/loader.js';
import { Analysis, type NodeMotion, type Setup } from './analysis.js';
import { type Blow, Patches } from './blow.js';
import type { CellMesh } from './cellMesh.js';
import { centreOf } from './crossing.js';
import { HotSpots, type Peak, raysOf } from './peaks.js';
import { type Brittle, type CrackPath, type Shard, coarsen, crackShard, isTooSmall, strengthOf } from './shard.js';
import type { SpareAnalyses } from './spareAnalyses.js';
import { type Trial, slowestPeriod, trialsOf } from './trials.js';

/** Rayleigh's β as a share of the step. It stills the ringing of single cells. */
const DAMPING = 0.05;
const MAX_CRACKS_PER_STEP = 3;
/** A piece that bears less than this share of every load is only ringing down, and is not analysed further. */
const UNLOADED = 0.01;

interface Loaded {
  shard: Shard;
  /** As it was after the last step, until it has an analysis of its own. */
  motion: NodeMotion | undefined;
  analysis: Analysis | undefined;
}

/** A trial that the coarse mesh did not survive. */
interface Failure extends Trial {
  /** The greatest tension, over the strength. */
  overload: number;
  /** The step in which the strength was first passed, and the analysis as it was before that. */
  firstStep: number;
  analysis: Analysis;
}

export class Shatter {
  /** The most cells that any analysis had. */
  mostCells = 0;
  private readonly open = new Set<Analysis>();
  private patches!: Patches;
  private trials: Trial[] = [];
  /** The one being played out. */
  private failure: Failure | undefined = undefined;
  private pieceCount = 1;
  private cellsToAdd: number;
  /** The share of the trial's energy that cracks have not yet used. */
  private energyLeft = 1;

  constructor(
    private readonly instance: KernelInstance,
    private readonly brittle: Brittle,
    private readonly lattice: CellMesh,
    private readonly whole: Shard,
    private readonly blow: Blow,
    private readonly spares?: SpareAnalyses,
  ) {
    this.cellsToAdd = brittle.maxAddedCells;
  }

  /** Runs the blow on the coarse mesh. Returns its greatest tension over the strength if it breaks, or else 0. */
  *judge(): Sliced<number> {
    yield* slowestPeriod(this.instance, this.lattice, this.whole.isPinned);
    this.trials = trialsOf(this.blow, this.brittle, this.lattice);
    yield* this.findFailure();
    return this.failure?.overload ?? 0;
  }

  /** After `judge` has said that it breaks. Returns the pieces: only itself, if no crack could part it. */
  *run(): Sliced<Shard[]> {
    let shards = [this.whole];
    while (this.failure) {
      const { firstStep, steps, analysis } = this.failure;
      const isWhole = shards.length === 1;
      let active: Loaded[] = shards.map((shard) => ({ shard, motion: undefined, analysis: undefined }));
      if (isWhole) active = [{ shard: this.whole, motion: undefined, analysis }];
      this.energyLeft = 1;
      shards = [];
      // A body that gives way stays in touch for longer, so this goes on past the trial's end while it cracks.
      for (let step = isWhole ? firstStep : 0, end = steps; step < end; step++) {
        const next: Loaded[] = [];
        const { pieceCount } = this;
        for (const loaded of active.sort((a, b) => b.shard.volume - a.shard.volume)) {
          if (yield* this.isStillLoaded(loaded)) next.push(...(yield* this.advance(loaded)));
          else shards.push(loaded.shard);
        }
        if (this.pieceCount > pieceCount) end = Math.min(Math.max(end, step + 3), 3 * steps);
        active = next;
      }
      shards.push(...active.map(({ shard }) => shard));
      this.release();
      yield* this.findFailure();
    }
    return shards;
  }

  release(): void {
    for (const analysis of this.open) this.close(analysis);
  }

  private *findFailure(): Sliced {
    const { whole, spares } = this;
    const strength = strengthOf(this.brittle, whole.volume);
    this.failure = undefined;
    while (!this.failure && this.trials.length > 0 && this.pieceCount < this.brittle.maxPieces) {
      const trial = this.trials.shift()!;
      const analysis = spares?.take(whole.cells, this.setupOf(whole, trial.h)) ?? (yield* this.analyse(whole, trial.h));
      this.open.add(analysis);
      this.patches ??= new Patches(this.blow, analysis, this.lattice.spacing);
      this.patches.apply(analysis, trial.pulse);
      analysis.resume(undefined);
      let [overload, firstStep] = [0, 0];
      let before: NodeMotion | undefined;
      for (let step = 0; step < trial.steps; step++) {
        if (overload <= 1) [firstStep, before] = [step, analysis.motion()];
        overload = Math.max(overload, analysis.advance(1) / strength);
        yield;
      }
      analysis.resume(before);
      if (overload > 1) this.failure = { ...trial, overload, firstStep, analysis };
      else if (spares && this.open.delete(analysis)) spares.keep(analysis);
    }
  }

  private setupOf({ isPinned }: Shard, h: number): Setup {
    return { material: this.brittle, plate: this.lattice.plate, isPinned, h, damping: DAMPING };
  }

  private create(shard: Shard, h = this.failure!.h): Analysis {
    const analysis = new Analysis(this.instance, shard.cells, this.setupOf(shard, h));
    this.open.add(analysis);
    this.mostCells = Math.max(this.mostCells, shard.cells.length);
    return analysis;
  }

  private *analyse(shard: Shard, h = this.failure!.h): Sliced<Analysis> {
    const analysis = this.create(shard, h);
    yield* analysis.factor();
    return analysis;
  }

  private close(analysis: Analysis): void {
    this.open.delete(analysis);
    analysis.release();
  }

  /** Returns the greatest share of a load that it bears. */
  private load({ shard }: Loaded, analysis: Analysis): number {
    const { pulse } = this.failure!;
    if (shard.mesh === this.whole.mesh) return this.patches.apply(analysis, pulse);
    return this.patches.apply(
      analysis,
      pulse,
      shard.isPinned ? 1 : Math.min(1, (this.brittle.density * shard.volume) / this.blow.mass),
    );
  }

  /** Gives a new piece its analysis, if it may crack again. */
  private *isStillLoaded(loaded: Loaded): Sliced<boolean> {
    const { shard } = loaded;
    if (this.pieceCount >= this.brittle.maxPieces || this.energyLeft <= 0) return false;
    if (loaded.analysis) return true;
    if (shard.cells.length === 0 || isTooSmall(this.brittle, shard.volume)) return false;
    yield* coarsen(shard);
    const analysis = this.create(shard);
    if (this.load(loaded, analysis) < UNLOADED) {
      this.close(analysis);
      return false;
    }
    analysis.resume(loaded.motion);
    yield* analysis.factor();
    loaded.analysis = analysis;
    return true;
  }

  /** One time step of one piece. Returns what it has become. */
  private *advance(loaded: Loaded): Sliced<Loaded[]> {
    const load = Math.sqrt(this.energyLeft);
    const before = loaded.analysis!.motion();
    let strength = strengthOf(this.brittle, loaded.shard.volume);
    const top = loaded.analysis!.advance(load);
    yield;
    if (top <= strength) return [loaded];
    let spots = new HotSpots(loaded.analysis!, strength);
    for (let cycle = 0; cycle < this.brittle.refinement && (yield* this.refine(loaded, spots)); cycle++) {
      loaded.analysis!.resume(before);
      const refinedTop = loaded.analysis!.advance(load);
      // The projectile has already gone on, so a finer mesh may move the first crack, but not call it off.
      if (this.pieceCount === 1) strength = Math.min(strength, 0.999 * refinedTop);
      spots = new HotSpots(loaded.analysis!, strength);
      yield;
    }

    const shards = yield* this.crack(loaded.shard, spots.peaks().slice(0, MAX_CRACKS_PER_STEP), strength);
    if (shards.length === 1) return [loaded];
    const motion = loaded.analysis!.motion();
    this.close(loaded.analysis!);
    return shards.map((shard) => ({ shard, motion, analysis: undefined }));
  }

  /** Returns whether the mesh changed. It then has a new analysis. */
  private *refine(loaded: Loaded, spots: HotSpots): Sliced<boolean> {
    if (this.cellsToAdd <= 0) return false;
    const { length } = loaded.shard.cells;
    const refiner = new Refiner(loaded.shard.cells);
    for (const node of spots.nodes()) {
      if (refiner.count >= length + this.cellsToAdd) break;
      yield;
      refiner.refineAround(node, STEPS_PER_CYCLE * this.brittle.refinement, length + this.cellsToAdd);
    }
    if (refiner.count === length) return false;
    // Far past the strength, where one crack starts matters less, as many follow.
    this.cellsToAdd -= (refiner.count - length) * Math.max(1, this.failure!.overload / 2);
    this.close(loaded.analysis!);
    loaded.shard = { ...loaded.shard, cells: refiner.cells, isCoarse: false };
    yield;
    loaded.analysis = yield* this.analyse(loaded.shard);
    this.load(loaded, loaded.analysis);
    return true;
  }

  private *crack(first: Shard, peaks: Peak[], strength: number): Sliced<Shard[]> {
    const shards = [first];
    const { energyLeft } = this;
    for (const peak of peaks) {
      // The cracks before it have eased the load.
      if (shards.length > 1 && peak.tension * Math.sqrt(this.energyLeft / energyLeft) <= strength) break;
      // A peak that an earlier crack has run past is in more than one piece, and has been relieved.
      const holders = shards.filter(({ cells }) => cells.some((cell) => cell.has(peak.node)));
      if (holders.length !== 1) continue;
      // The node itself may be outside the material.
      const start = centreOf(holders[0].cells.filter((cell) => cell.has(peak.node)));
      const most = Math.min(this.lattice.plate ? 4 : 2, 1 + (this.brittle.maxPieces >> 4) * 2);
      const rays = raysOf(peak, strength, most, holders[0].seed);
      const kept = shards.filter((shard) => shard !== holders[0]);
      yield* this.divide(shards, holders[0], { start, direction: peak.direction, mayShift: true });
      for (const direction of rays)
        for (const shard of shards.filter((other) => !kept.includes(other)))
          yield* this.divide(shards, shard, { start, direction, mayShift: false });
    }
    return shards;
  }

  /** Replaces one of `shards` with its pieces, if it can crack. */
  private *divide(shards: Shard[], shard: Shard, path: CrackPath): Sliced {
    const { brittle } = this;
    if (this.pieceCount >= brittle.maxPieces || this.energyLeft <= 0 || isTooSmall(brittle, shard.volume)) return;
    const pieces = yield* crackShard(shard, path, brittle, this.lattice);
    if (!pieces) return;
    shards.splice(shards.indexOf(shard), 1, ...pieces);
    this.pieceCount += pieces.length - 1;
    // The blow has overload² times the energy that the first crack takes. Smaller pieces take less.
    const { overload } = this.failure!;
    this.energyLeft -= Math.sqrt(shard.volume / this.whole.volume) / (overload * overload);
  }
}
