// One body of shallow water, and its step.
import type { Collider } from '@dimforge/rapier3d-compat';
import { type Vector, addScaled, length, subtract, vector } from '../../geometry/vectors.js';
import { HEADROOM, KERNELS, type Kernels, SpotLayout, WaterLayout as Layout } from '../../kernels/shallow/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { Fluid, type FluidSample } from '../fluids/fluid.js';
import { Obstacles } from '../fluids/obstacles.js';
import type { Surface } from '../gameBody.js';
import { boundingRadius } from '../rapier/shapes.js';
import { Roster } from '../roster.js';
import { Afloat } from './afloat.js';
import { WaterDrawing } from './drawing.js';
import { QUIET_SPEED } from './floats.js';
import { type GridRecipe, fieldBytesOf, storeGrid } from './grid.js';
import { runEmitters } from './sources.js';

export interface WaterRecipe extends GridRecipe {
  /** For each cell, row by row, from the bottom of the bounds. */
  terrain: Float32Array | undefined;
  levels: Float32Array;
}

/** The most of a cell that a signal may cross in a substep. */
const COURANT = 0.5;
/** At each of the budget's levels, in a step and in the one after it. Water that needs more runs slow. */
const MOST_SUBSTEPS = [
  [32, 32],
  [4, 4],
  [1, 1],
  [1, 0],
  [0, 0],
];
const SECONDS_TO_SLEEP = 2;
/** A body that has crept less than this, m, has not moved. */
const STILLNESS = 5e-4;

const local = vector();

export class ShallowWater extends Fluid {
  readonly kind = 'shallow water';
  override readonly hasSurface = true;
  readonly centre: Vector;
  readonly kernels: Kernels;
  /** Of its `Water`. */
  readonly address: number;
  readonly grid: GridRecipe;
  readonly obstacles: Obstacles;
  readonly drawing = new WaterDrawing(this);
  /** The last step in which it moved. */
  movedStep = -1;
  /** How long it has flowed for, s. */
  seconds = 0;
  private readonly afloat: Afloat;
  private readonly terrain: number;
  /** The levels that it starts at, until its first step. Colliders may yet be made, and they must not be buried in it. */
  private firstLevels: number;
  /** The box that colliders are looked for in. */
  private readonly low: Vector;
  private readonly high: Vector;
  private searchedStep = -1;
  private wasTooFast = false;
  private wasTooDeep = false;

  constructor(layer: ContactLayer, { terrain, levels, ...grid }: WaterRecipe) {
    super(layer);
    const { origin, columns, rows, cellSize, height } = grid;
    const size = vector(columns * cellSize, height, rows * cellSize);
    this.grid = grid;
    this.centre = addScaled(origin, size, 0.5);
    this.low = vector(0, -cellSize, 0);
    this.high = vector(size.x, HEADROOM * height, size.z);
    this.kernels = layer.context.kernelsOf(KERNELS);
    this.address = storeGrid(this.arena, grid);
    this.terrain = terrain ? this.arena.floats(terrain) : 0;
    this.firstLevels = this.arena.floats(levels);
    this.obstacles = new Obstacles(this, origin, STILLNESS);
    this.afloat = new Afloat(this);
  }

  /** Fills it, once it has an entity. */
  start(): void {
    const { RAPIER, rigid } = this.layer.context;
    const near = new Roster<Collider>();
    const reach = length(subtract(this.high, this.low));
    rigid.forEachCollider((collider) => {
      const distance = length(subtract(collider.translation(), this.centre));
      if (distance < reach + boundingRadius(RAPIER, collider)) near.add(collider);
    });
    this.obstacles.search(this.low, this.high, near);
    this.readSettings();
    this.findGround();
    this.kernels.rememberSurface(this.address);
  }

  stateFields(): Float32Array[] {
    const { heap } = this.arena;
    const fields = [Layout.depth, Layout.velocityX, Layout.velocityZ];
    return fields.map((field) => heap.floatsAt(heap.getInt(this.address + field), fieldBytesOf(this.grid) / 4));
  }

  step(): void {
    const { kernels, address, afloat } = this;
    const { clock } = this.layer.context;
    const mostSubsteps = MOST_SUBSTEPS[this.level][clock.step % 2];
    this.readSettings();
    this.search();
    if (this.obstacles.hasFixedChanged) this.findGround();
    if (this.firstLevels) this.arena.free(this.firstLevels);
    this.firstLevels = 0;

    kernels.rememberSurface(address);
    this.movedStep = clock.step;
    const isPouring = runEmitters(this);
    afloat.gather();
    if (mostSubsteps > 0) {
      afloat.displace();
      this.flow(mostSubsteps);
      if (!kernels.isWaterSound(address)) return this.contain();
    }
    const areBodiesStill = afloat.load(mostSubsteps > 0);
    this.immersed.sweep();
    this.considerSleep(!isPouring && areBodiesStill && mostSubsteps > 0);
  }

  override isDisturbed(): boolean {
    this.search();
    return this.obstacles.hasFixedChanged || this.obstacles.hasMovingChanged || this.afloat.soft.hasAnyStirred();
  }

  sample(point: Vector, out: FluidSample): void {
    const { heap, gravity } = this.layer.context;
    const { origin, height, density } = this.grid;
    const { x, y, z } = subtract(point, origin, local);
    const depth = y >= 0 && y <= height ? this.kernels.sampleWater(this.address, x, y, z) : 0;
    if (!(depth > 0)) return;
    out.depth = depth;
    out.fraction = 1;
    out.pressure = density * Math.max(-gravity.y, 0) * depth;
    heap.getVector(this.kernels.spotAddress() + SpotLayout.velocity, out.velocity);
  }

  override surface(): Surface {
    return this.drawing.surface();
  }

  override volume(): number {
    return this.kernels.measureVolume(this.address);
  }

  override release(): void {
    this.afloat.soft.release();
    super.release();
  }

  protected recover(isSpoilt: boolean): void {
    this.obstacles.forget();
    this.afloat.forgetAll();
    if (!isSpoilt) return;
    this.kernels.calmWater(this.address);
    this.kernels.resetGhosts(this.address);
  }

  private readSettings(): void {
    const { heap, gravity, timestep } = this.layer.context;
    const { address } = this;
    heap.setVector(address + Layout.gravity, gravity);
    const { f32 } = heap;
    f32[(address + Layout.timestep) >> 2] = timestep;
    // Half of what the substeps can carry is left for the flow, and half for waves on it.
    const limit = (COURANT * this.grid.cellSize * MOST_SUBSTEPS[0][0]) / (2 * timestep);
    f32[(address + Layout.speedLimit) >> 2] = limit;
    f32[(address + Layout.waveGravity) >> 2] = Math.max(-gravity.y, 0);
  }

  /** Once a step, as it may already have looked to see whether to wake. */
  private search(): void {
    const { step } = this.layer.context.clock;
    if (this.searchedStep < step - 1) this.afloat.forgetLastStep();
    if (this.searchedStep !== step) this.obstacles.search(this.low, this.high);
    this.searchedStep = step;
  }

  private findGround(): void {
    const { kernels, address, obstacles, firstLevels } = this;
    kernels.findGround(address, this.terrain, obstacles.address, obstacles.count);
    if (firstLevels) kernels.fill(address, firstLevels);
    else kernels.resetGhosts(address);
  }

  private flow(mostSubsteps: number): void {
    const { kernels, address } = this;
    const { heap, timestep } = this.layer.context;
    this.keepWithinLimits();
    const signal = heap.f32[(address + Layout.fastestSignal) >> 2];
    const needed = Math.max(Math.ceil((signal * timestep) / (COURANT * this.grid.cellSize)) || 1, 1);
    const taken = Math.min(needed, mostSubsteps);
    kernels.advance(address, timestep / needed, taken);
    this.seconds += (taken * timestep) / needed;
  }

  /** In water too deep for the grid, waves are slowed by weakening gravity. So none of it is lost, and bodies float as before. */
  private keepWithinLimits(): void {
    const { kernels, address } = this;
    const { f32 } = this.layer.context.heap;
    kernels.survey(address);
    const limit = f32[(address + Layout.speedLimit) >> 2];
    // Under a hull, waves are as fast as in twice the depth.
    const bearableGravity = (limit * limit) / (2 * f32[(address + Layout.deepest) >> 2]);
    const isTooDeep = f32[(address + Layout.waveGravity) >> 2] > bearableGravity;
    const flow = f32[(address + Layout.fastestFlow) >> 2];
    if (isTooDeep) {
      f32[(address + Layout.waveGravity) >> 2] = bearableGravity;
      kernels.survey(address);
    }
    if (isTooDeep && !this.wasTooDeep) this.report('depth');
    if (flow > 0.99 * limit && !this.wasTooFast) this.report('speed');
    this.wasTooDeep = isTooDeep;
    this.wasTooFast = flow > (this.wasTooFast ? 0.5 : 0.99) * limit;
  }

  private considerSleep(mayBeStill: boolean): void {
    const { heap, timestep } = this.layer.context;
    const isStill =
      mayBeStill &&
      !this.obstacles.hasMovingChanged &&
      heap.f32[(this.address + Layout.fastestFlow) >> 2] < QUIET_SPEED;
    this.quietSeconds = isStill ? this.quietSeconds + timestep : 0;
    if (this.quietSeconds >= SECONDS_TO_SLEEP && this.canSleep && this.afloat.soft.lull()) this.sleep();
  }
}
