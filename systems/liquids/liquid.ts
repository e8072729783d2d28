// One liquid: its grid, its steps and its sleep.
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  copy,
  length,
  scale,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import {
  KERNELS,
  type Kernels,
  LiquidLayout as Layout,
  MARGIN,
  MessageLayout as Message,
  PARTICLES_PER_CELL,
  STORE_COUNT,
  StoresLayout,
} from '../../kernels/liquids/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { Fluid, type FluidSample } from '../fluids/fluid.js';
import { LiquidDrawing, type LiquidSurface } from './drawing.js';
import { Particles } from './particles.js';
import { Pouring } from './pouring.js';
import type { Substance } from './substance.js';
import { Surroundings } from './surroundings.js';
import { Swimmers } from './swimmers.js';
import type { Temperatures } from './temperatures.js';

export interface LiquidSetUp {
  min: Vector;
  cells: Vector;
  cellSize: number;
  /** A bit for each side, from −x. */
  openSides: number;
  slipperySides: number;
  substance: Substance;
  airTemperature: number;
  maxParticles: number;
  /** Checks a game's material, and returns its index. */
  admit(liquid: Liquid, call: string, material: unknown): number;
}

export interface RigidFlow {
  velocityAt(point: Vector): Vector;
  /** rad/s. */
  spin: Vector;
}

/** A step is split so that the liquid's mean speed crosses at most this many cells in each part. */
const CELLS_PER_SUBSTEP = 1.5;
const MAX_SUBSTEPS = 4;
/**
 * The error that a solve may leave in the flow, for each second of the step, as errors may add up: in cells a second but
 * at most a share of gravity, and on top of that a share of the mean speed.
 */
const [TOLERANCE, GRAVITY_TOLERANCE, RELATIVE_TOLERANCE] = [0.6, 0.003, 0.12];
/** By the budget's level. */
const TOLERANCE_SCALES = [1, 3, 10, 10];
const [ONE_SUBSTEP, HALF_RATE, FROZEN] = [2, 3, 4];
/** It sleeps once its mean and top speeds, in cells a second, and its warming, in °C a second, have been under these. */
const [QUIET_MEAN, QUIET_TOP, QUIET_WARMING] = [0.05, 0.5, 0.05];
const SECONDS_TO_SLEEP = 1;
const STEPS_PER_SORT = 8;
/** The share of its velocity that a body keeps in each step that a frozen liquid holds it. */
const FROZEN_DRAG = 0.8;

const [low, high, scratch] = [vector(), vector(), vector()];

export class Liquid extends Fluid {
  readonly kind = 'liquid';
  override readonly hasSurface = true;
  readonly centre: Vector;
  /** Where the grid measures from. */
  readonly origin: Vector;
  readonly cells: Vector;
  readonly cellSize: number;
  readonly kernels: Kernels;
  readonly address: number;
  readonly particles: Particles;
  /** Grows whenever the particles have changed. */
  version = 0;
  private readonly surroundings: Surroundings;
  private readonly swimmers: Swimmers;
  private readonly pouring = new Pouring(this);
  /** Bounds the particles that have been added since the last step, in cells. */
  private readonly newLow = vector(Infinity, Infinity, Infinity);
  private readonly newHigh = vector(-Infinity, -Infinity, -Infinity);
  /** At half rate, whether the second half of a step is still to come. */
  private isHalfDone = false;
  private movedStep = -1;
  private solves = 0;
  private sleepingWeight = 0;
  private isSpeeding = false;
  private worldPositions = new Float32Array(0);
  private madeDrawing: LiquidDrawing | undefined;

  constructor(
    layer: ContactLayer,
    private readonly setUp: LiquidSetUp,
    temperatures: Temperatures,
  ) {
    super(layer);
    const { heap, kernelsOf } = layer.context;
    const { min, cells, cellSize, substance } = setUp;
    this.cells = cells;
    this.cellSize = cellSize;
    this.centre = addScaled(min, cells, cellSize / 2);
    this.origin = addScaled(min, vector(1, 1, 1), -MARGIN * cellSize);
    this.kernels = kernelsOf(KERNELS);
    this.address = this.arena.allocate(Layout.byteLength);
    const stores = this.arena.allocate(StoresLayout.byteLength);
    heap.setInt(stores + StoresLayout.first, this.arena.stores(STORE_COUNT));
    this.kernels.startLiquid(this.address, stores, cells.x, cells.y, cells.z, setUp.openSides);
    heap.setFloat(this.address + Layout.cellSize, cellSize);
    heap.setFloat(this.address + Layout.cellMass, substance.density * cellSize * cellSize * cellSize);
    heap.setFloat(this.address + Layout.airTemperature, setUp.airTemperature);
    heap.setInt(this.address + Layout.slipperySides, setUp.slipperySides);
    this.particles = new Particles(this.arena, this.address, setUp.maxParticles);
    this.particles.admit(substance);
    this.surroundings = new Surroundings(this, temperatures);
    this.swimmers = new Swimmers(this, this.surroundings);
    this.setStepLength(layer.context.timestep);
  }

  /** How far back along their velocities the particles are to be drawn now, s. */
  get lag(): number {
    const { clock, timestep } = this.layer.context;
    const steps = this.movedStep + (this.level === HALF_RATE ? 2 : 1) - clock.step - clock.blend;
    return Math.max(steps, 0) * timestep;
  }

  get drawing(): LiquidDrawing {
    return (this.madeDrawing ??= this.makeDrawing());
  }

  private makeDrawing(): LiquidDrawing {
    return this.arena.allOrNothing(() => new LiquidDrawing(this));
  }

  override surface(): LiquidSurface {
    return this.drawing.surface();
  }

  override volume(): number {
    return (this.particles.count * this.cellSize * this.cellSize * this.cellSize) / PARTICLES_PER_CELL;
  }

  toCells(point: Vector, out: Vector): Vector {
    return scale(subtract(point, this.origin, out), 1 / this.cellSize, out);
  }

  override emitterMaterial(call: string, material: unknown): number {
    return material === undefined ? 0 : this.setUp.admit(this, call, material);
  }

  /** Takes packed positions in cells. */
  addParticles(points: ArrayLike<number>, { velocityAt, spin }: RigidFlow, kind: number, temperature: number): void {
    const { particles, newLow, newHigh } = this;
    if (this.isHalfDone) this.attempt(this.endHalfDoneStep);
    particles.reserve(particles.count + points.length / 3);
    for (let i = 0; i < points.length; i += 3) {
      const { x, y, z } = set(scratch, points[i], points[i + 1], points[i + 2]);
      particles.add(scratch, velocityAt(addScaled(this.origin, scratch, this.cellSize)), kind, temperature);
      if (length(spin) > 0) particles.turnLast(scale(spin, this.cellSize));
      set(newLow, Math.min(newLow.x, x), Math.min(newLow.y, y), Math.min(newLow.z, z));
      set(newHigh, Math.max(newHigh.x, x), Math.max(newHigh.y, y), Math.max(newHigh.z, z));
    }
    this.publish();
    this.wake();
  }

  override isDisturbed(): boolean {
    return (
      this.searchSurroundings(0) ||
      this.pouring.isFlowing ||
      this.weighBodies() !== this.sleepingWeight ||
      this.swimmers.isDisturbing()
    );
  }

  override release(): void {
    super.release();
    this.swimmers.release();
  }

  step(): void {
    const { timestep, heap, clock, gravity } = this.layer.context;
    const { kernels, address, level } = this;
    if (this.isHalfDone) return this.finishStep(2 * timestep);
    if (level === FROZEN) return this.holdBodies();
    const seconds = level === HALF_RATE ? 2 * timestep : timestep;
    const meanSpeed = heap.getFloat(address + Layout.meanSpeed);
    const wanted = Math.ceil((meanSpeed * seconds) / (CELLS_PER_SUBSTEP * this.cellSize));
    const substeps = level >= ONE_SUBSTEP ? 1 : Math.min(Math.max(wanted, 1), MAX_SUBSTEPS);
    const substep = seconds / substeps;
    const steady = Math.min(TOLERANCE * this.cellSize, GRAVITY_TOLERANCE * length(gravity) || Infinity);
    const tolerance = (steady + RELATIVE_TOLERANCE * meanSpeed) * substep;
    heap.setFloat(address + Layout.tolerance, tolerance * TOLERANCE_SCALES[level]);
    this.surroundings.movers.catchThrown();
    if (this.searchSurroundings(seconds)) this.quietSeconds = 0;
    this.swimmers.place(seconds);
    this.setStepLength(substep);
    if (substeps > 1) kernels.moveObstacles(address, -seconds);
    for (let k = 1; k <= substeps; k++) {
      if (substeps > 1) kernels.moveObstacles(address, substep);
      kernels.advect(address);
      if (this.hasFailed) return this.contain();
      this.pouring.run(substep);
      kernels.rasterise(address);
      if (k < substeps) kernels.solveFlow(address);
    }
    set(this.newLow, Infinity, Infinity, Infinity);
    scale(this.newLow, -1, this.newHigh);
    this.movedStep = clock.step;
    this.isHalfDone = level === HALF_RATE;
    if (!this.isHalfDone) this.finishStep(seconds);
    this.publish();
  }

  sample(point: Vector, out: FluidSample): void {
    const { heap } = this.layer.context;
    const { kernels, address, cellSize } = this;
    const message = kernels.messageAddress();
    if (heap.getInt(address + Layout.settledCount) === 0 && this.particles.count > 0) this.attempt(this.preview);
    heap.setVector(message + Message.u, this.toCells(point, scratch));
    kernels.sampleLiquid(address);
    heap.getVector(message + Message.v, out.velocity);
    const pascals =
      heap.getFloat(address + Layout.cellMass) / (cellSize * cellSize * heap.getFloat(address + Layout.seconds));
    out.depth = heap.getFloat(message + Message.w) * cellSize;
    out.pressure = heap.getFloat(message + Message.w + 4) * pascals;
    out.temperature = heap.getFloat(message + Message.w + 8);
    out.fraction = heap.getFloat(message + Message.w + 12);
  }

  stateFields(): Float32Array[] {
    const { particles, arena } = this;
    return [this.positions(), arena.heap.floatsAt(particles.array('temperatures'), particles.count)];
  }

  override positions(): Float32Array {
    const { particles, origin, cellSize } = this;
    const { count } = particles;
    const { f32 } = this.layer.context.heap;
    if (this.worldPositions.length !== 3 * count) this.worldPositions = new Float32Array(3 * count);
    for (let i = 0, from = particles.array('positions') >> 2; i < 3 * count; i += 3, from += 4) {
      this.worldPositions[i] = origin.x + f32[from] * cellSize;
      this.worldPositions[i + 1] = origin.y + f32[from + 1] * cellSize;
      this.worldPositions[i + 2] = origin.z + f32[from + 2] * cellSize;
    }
    return this.worldPositions;
  }

  protected recover(): void {
    const { kernels, address, cells, surroundings } = this;
    this.swimmers.dropAll();
    kernels.calmLiquid(address);
    const stores = this.arena.heap.getInt(address + Layout.stores);
    kernels.startLiquid(address, stores, cells.x, cells.y, cells.z, this.setUp.openSides);
    this.particles.storeKinds();
    surroundings.obstacles.forget();
    this.isHalfDone = false;
    set(this.newLow, MARGIN, MARGIN, MARGIN);
    add(this.newLow, cells, this.newHigh);
    this.publish();
  }

  private get hasFailed(): boolean {
    return this.arena.heap.getInt(this.address + Layout.hasFailed) !== 0;
  }

  private preview(): void {
    this.kernels.preview(this.address);
  }

  private endHalfDoneStep(): void {
    this.finishStep(2 * this.layer.context.timestep);
  }

  private setStepLength(seconds: number): void {
    const { heap, gravity } = this.layer.context;
    this.kernels.setStepLength(this.address, seconds);
    heap.setVector(this.address + Layout.fall, scale(gravity, seconds, scratch));
  }

  private publish(): void {
    this.version++;
    this.layer.context.components.Liquid.particleCount[this.row] = this.particles.count;
  }

  /** Wherever the particles may get to in so many seconds. Returns whether anything there has changed. */
  private searchSurroundings(seconds: number): boolean {
    const { heap, components } = this.layer.context;
    const { address, emitters, cellSize } = this;
    let speed = heap.getFloat(address + Layout.topSpeed);
    copy(this.newLow, low);
    copy(this.newHigh, high);
    if (low.x < Infinity) speed = Infinity;
    if (heap.getInt(address + Layout.settledCount) > 0) {
      include(heap.getVector(address + Layout.low, scratch), 0);
      include(heap.getVector(address + Layout.high, scratch), 0);
    }
    const { x, y, z, radius, velocityX, velocityY, velocityZ } = components.Emitter;
    for (let i = 0; i < emitters.length; i++) {
      const { row, isDrain } = emitters[i];
      if (isDrain) continue;
      include(this.toCells(set(scratch, x[row], y[row], z[row]), scratch), radius[row] / cellSize);
      speed = Math.max(speed, length(set(scratch, velocityX[row], velocityY[row], velocityZ[row])));
    }
    if (low.x > high.x) copy(copy(ZERO, low), high);
    return this.surroundings.search(low, high, seconds > 0 ? (1.5 * speed * seconds) / cellSize : 0);
  }

  private finishStep(seconds: number): void {
    const { heap } = this.layer.context;
    const { kernels, address, cellSize } = this;
    this.isHalfDone = false;
    kernels.solveFlow(address);
    if (++this.solves % STEPS_PER_SORT === 0) kernels.sortParticles(address);
    const cause = this.hasFailed ? 'non-finite' : this.surroundings.movers.fault(seconds);
    if (cause) return this.contain(cause);
    this.version++;
    this.surroundings.movers.handBack(seconds);
    this.swimmers.handBack();
    this.immersed.sweep();

    const isSpeeding = heap.getInt(address + Layout.speedingCount) > 0.01 * this.particles.count;
    if (isSpeeding && !this.isSpeeding) this.report('speed');
    this.isSpeeding = isSpeeding;
    heap.setInt(address + Layout.speedingCount, 0);

    const isQuiet =
      this.swimmers.areStill &&
      heap.getFloat(address + Layout.meanSpeed) < QUIET_MEAN * cellSize &&
      heap.getFloat(address + Layout.topSpeed) < QUIET_TOP * cellSize &&
      heap.getFloat(address + Layout.topWarming) < QUIET_WARMING;
    this.quietSeconds = isQuiet && !this.pouring.isFlowing ? this.quietSeconds + seconds : 0;
    this.swimmers.settle(this.quietSeconds > 0);
    if (this.quietSeconds < SECONDS_TO_SLEEP || !this.canSleep || !this.swimmers.areAsleep) return;
    this.sleep();
    this.sleepingWeight = this.weighBodies();
    for (const bather of this.immersed.all) {
      const body = this.immersed.bodyOf(bather);
      if (body?.isDynamic()) body.sleep();
    }
  }

  /** Rapier does not say when a body's density is changed. */
  private weighBodies(): number {
    const { immersed } = this;
    let weight = 0;
    for (let i = 0; i < immersed.all.length; i++) {
      const body = immersed.bodyOf(immersed.all[i]);
      if (body?.isDynamic()) weight += body.mass() * body.gravityScale();
    }
    return weight;
  }

  /** Its last loads would speed them up for ever, so light bodies are made to hang, and heavy ones sink slowly. */
  private holdBodies(): void {
    const { immersed } = this;
    const { gravity } = this.layer.context;
    this.swimmers.hold();
    for (let i = 0; i < immersed.all.length; i++) {
      const { force, torque } = immersed.all[i];
      const body = immersed.bodyOf(immersed.all[i]);
      if (!body?.isDynamic()) continue;
      let displaced = 0;
      for (let k = 0; k < body.numColliders(); k++)
        displaced += body.collider(k).volume() * this.setUp.substance.density;
      scale(gravity, -Math.min(displaced, body.mass() * body.gravityScale()), force);
      copy(ZERO, torque);
      body.setLinvel(scale(body.linvel(scratch), FROZEN_DRAG, scratch), false);
      body.setAngvel(scale(body.angvel(scratch), FROZEN_DRAG, scratch), false);
    }
  }
}

/** Widens `low` and `high` to hold a ball. */
function include({ x, y, z }: Vector, radius: number): void {
  set(low, Math.min(low.x, x - radius), Math.min(low.y, y - radius), Math.min(low.z, z - radius));
  set(high, Math.max(high.x, x + radius), Math.max(high.y, y + radius), Math.max(high.z, z + radius));
}
