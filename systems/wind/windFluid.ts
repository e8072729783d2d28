// A box of simulated wind: the weather blows in at its sides, and flows round the colliders in it.
import { type Vector, ZERO, add, addScaled, copy, length, scale, subtract, vector } from '../../geometry/vectors.js';
import { KERNELS, type Kernels, LatticeLayout as Layout } from '../../kernels/wind/generated.js';
import { LAST_LEVEL } from '../budget/account.js';
import type { ContactLayer } from '../contact/layer.js';
import { Fluid, type FluidSample } from '../fluids/fluid.js';
import { Obstacles } from '../fluids/obstacles.js';
import { Weather, type WindProbes } from '../particles/weather.js';
import { AIR_DENSITY, type Air, type WindRegion } from '../particles/wind.js';
import { Lattice } from './lattice.js';
import { Pace } from './pace.js';
import { WindLoads } from './windLoads.js';

export interface WindSettings {
  /** The low corner. */
  origin: Vector;
  cells: Vector;
  cellSize: number;
  /** −1 in three dimensions. */
  flatAxis: number;
  /** Kinematic, m²/s. */
  viscosity: number;
}

const SMAGORINSKY = 0.1;
/** Of the lattice, in a step. A wind that needs more keeps its speeds and forces, but its eddies change in slow motion. */
const MOST_STEPS = 16;
/** m/s. A jet that is faster, as from under a falling slab, is held to what the lattice then carries. */
const FASTEST_AIR = 600;
/** At each level of the budget: the share of its lattice steps that it takes, and the steps between those it works in. */
const STEP_SHARES = [1, 0.7, 0.4, 0];
const PERIODS = [1, 1, 1, 3];
/** It sleeps when no speed has changed in this long by this share of the fastest, or by the least change, m/s. */
const WATCH_SECONDS = 0.5;
const STEADY_SHARE = 5e-4;
const LEAST_CHANGE = 1e-3;

const [shift, scratch] = [vector(), vector()];

export class WindFluid extends Fluid implements WindRegion {
  readonly kind = 'wind';
  override readonly isPoured = false;
  readonly centre: Vector;
  readonly ownWeather: Weather;
  readonly lattice: Lattice;
  readonly pace = new Pace();
  private readonly kernels: Kernels;
  private readonly obstacles: Obstacles;
  private readonly loads: WindLoads;
  private readonly border: WindProbes;
  /** The box that holds the border too, from the origin. */
  private readonly low: Vector;
  private readonly high: Vector;
  private readonly answer = this.arena.allocate(16);
  /** The mean of the wind outside the border, now and as the lattice last had it. */
  private readonly outside = vector();
  private readonly mean = vector();
  private isStarted = false;
  private isAtLimit = false;
  private isFixedStale = true;

  constructor(
    layer: ContactLayer,
    private readonly air: Air,
    fluids: readonly Fluid[],
    private readonly settings: WindSettings,
  ) {
    super(layer);
    const { origin, cells, cellSize, flatAxis } = settings;
    this.kernels = layer.context.kernelsOf(KERNELS);
    this.ownWeather = new Weather(layer.context);
    const lattice = (this.lattice = new Lattice(this.arena, this.kernels, cells, cellSize, flatAxis));
    const margin = vector(...[0, 1, 2].map((axis) => (axis === flatAxis ? 0 : cellSize)));
    this.low = scale(margin, -1);
    this.high = add(lattice.size, margin);
    this.centre = addScaled(origin, lattice.size, 0.5);
    this.obstacles = new Obstacles(this, origin, 0.01 * cellSize);
    this.loads = new WindLoads(this, fluids, origin);
    this.border = { origin, points: lattice.borderPoints, winds: lattice.borderWinds, count: 1, owner: this };
    this.arena.heap.setFloat(lattice.address + Layout.smagorinsky, SMAGORINSKY);
    air.regions.push(this);
  }

  get isSteady(): boolean {
    return this.isAsleep && this.weather.isSteady;
  }

  private get weather(): Weather {
    return this.ownWeather.source ? this.ownWeather : this.air.weather;
  }

  stateFields(): Float32Array[] {
    return [this.arena.heap.floatsAt(this.lattice.flows, 4 * this.lattice.cellCount)];
  }

  step(): void {
    const { level, lattice, obstacles, kernels } = this;
    const { clock, timestep } = this.layer.context;
    if (level === LAST_LEVEL) return this.immersed.sweep();
    if (clock.step % PERIODS[level] !== 0) return;
    this.search();
    if (this.isFixedStale) kernels.markFixed(lattice.address, obstacles.address, obstacles.count);
    this.isFixedStale = false;
    const wallSpeed = kernels.markMoving(lattice.address, obstacles.address, obstacles.count);
    const outsideSpeed = this.readWeather();
    if (!this.isEnabled) return;
    this.setPace(Math.max(wallSpeed, outsideSpeed));
    kernels.holdMovingCells(lattice.address);
    if (this.isStarted) this.followMean();
    else this.start();
    kernels.startExchange(lattice.address);

    const steps = Math.max(Math.round(STEP_SHARES[level] * Math.min(this.pace.count, MOST_STEPS)), 1);
    for (let i = 0; i < steps; i++) lattice.step(this.border.count > 1);
    if (Number.isNaN(this.peakSpeed)) return this.contain();
    this.describeGusts();
    const seconds = PERIODS[level] * timestep;
    const { loads } = this;
    const { address, count, bodies } = obstacles;
    loads.prepare(obstacles);
    kernels.sumLoads(lattice.address, address, loads.exposures, count, steps, seconds, loads.address, bodies.count);
    loads.apply(bodies, seconds);
    this.watchLimit();
    this.watchForRest();
  }

  override isDisturbed(): boolean {
    this.search();
    const { source, gusts } = this.weather;
    const isSame = typeof source !== 'function' && length(subtract(gusts.velocity, this.mean, scratch)) < LEAST_CHANGE;
    return !isSame || this.isFixedStale || this.obstacles.hasMovingChanged || this.isBuffeting() || !this.canSleep;
  }

  sample(point: Vector, out: FluidSample): void {
    const { x, y, z } = subtract(point, this.settings.origin, shift);
    const { size, address } = this.lattice;
    if (Math.min(x, y, z, size.x - x, size.y - y, size.z - z) < 0) return;
    const { heap } = this.arena;
    this.prepareToBeRead();
    out.fraction = this.kernels.describeAt(address, x, y, z, this.answer);
    heap.getVector(this.answer, out.velocity);
    out.pressure = AIR_DENSITY * heap.getFloat(this.answer + 12);
  }

  reaches({ origin, points, count }: WindProbes): boolean {
    const { x, y, z } = subtract(origin, this.settings.origin, shift);
    return this.kernels.reachesAny(this.lattice.address, points, count, x, y, z) !== 0;
  }

  overlay({ origin, points, count, winds }: WindProbes): void {
    this.prepareToBeRead();
    const { x, y, z } = subtract(origin, this.settings.origin, shift);
    this.kernels.overlayWind(this.lattice.address, points, count, x, y, z, winds);
  }

  override release(): void {
    this.air.stir(this);
    this.air.regions.splice(this.air.regions.indexOf(this), 1);
    this.kernels.releaseLists(this.lattice.address);
    super.release();
  }

  protected recover(): void {
    this.lattice.clear();
    this.isFixedStale = true;
    this.isStarted = false;
  }

  private search(): void {
    this.obstacles.search(this.low, this.high);
    this.isFixedStale ||= this.obstacles.hasFixedChanged;
  }

  private prepareToBeRead(): void {
    if (!this.isStarted) this.fill(this.weather.gusts.velocity);
    this.describeGusts();
  }

  private describeGusts(): void {
    this.weather.describe(this.arena.heap.getInt(this.lattice.address + Layout.breeze), this.settings.origin);
  }

  /** Finds the wind outside the border, and returns its highest speed. */
  private readWeather(): number {
    const { weather, border, outside } = this;
    const { heap } = this.arena;
    border.count = typeof weather.source === 'function' ? this.lattice.borderCount : 1;
    if (border.count > 1) weather.sample(border);
    else heap.setVector(border.winds, weather.gusts.velocity);
    let fastest = 0;
    copy(ZERO, outside);
    for (let i = 0; i < border.count; i++) {
      fastest = Math.max(fastest, length(heap.getVector(border.winds + 16 * i, scratch)));
      addScaled(outside, scratch, 1 / border.count, outside);
    }
    return fastest;
  }

  private get unitSpeed(): number {
    return this.arena.heap.getFloat(this.lattice.address + Layout.unitSpeed);
  }

  private get peakSpeed(): number {
    return this.arena.heap.getFloat(this.lattice.address + Layout.peakSpeed) * this.unitSpeed;
  }

  private setPace(drivingSpeed: number): void {
    const { address, cellSize } = this.lattice;
    const { heap, timestep } = this.layer.context;
    const { viscosity } = this.settings;
    const cellsPerSpeed = timestep / cellSize;
    const peak = Math.min(this.peakSpeed, FASTEST_AIR);
    this.pace.update(drivingSpeed * cellsPerSpeed, peak * cellsPerSpeed, (viscosity * cellsPerSpeed) / cellSize);
    const unitSpeed = Math.fround(this.pace.count / cellsPerSpeed);
    heap.setFloat(address + Layout.rescale, this.unitSpeed / unitSpeed);
    heap.setFloat(address + Layout.unitSpeed, unitSpeed);
    heap.setFloat(address + Layout.relaxationTime, 0.5 + (3 * viscosity) / (unitSpeed * cellSize));
  }

  /** Air is all but incompressible, so a change of the wind arrives everywhere at once. */
  private followMean(): void {
    scale(subtract(this.outside, this.mean, scratch), 1 / this.unitSpeed, scratch);
    this.arena.heap.setVector(this.lattice.address + Layout.push, scratch);
    copy(this.outside, this.mean);
  }

  private fill({ x, y, z }: Vector): void {
    this.kernels.fillLattice(this.lattice.address, x, y, z);
  }

  private start(): void {
    const { kernels, lattice, obstacles } = this;
    // Again, so that bodies which were there from the first have swallowed no air.
    kernels.markMoving(lattice.address, obstacles.address, obstacles.count);
    kernels.holdMovingCells(lattice.address);
    this.fill(copy(this.outside, this.mean));
    kernels.roughen(lattice.address);
    lattice.launch();
    this.isStarted = true;
  }

  private watchLimit(): void {
    const isAtLimit = this.pace.count > MOST_STEPS;
    if (isAtLimit && !this.isAtLimit) this.report('speed');
    this.isAtLimit = isAtLimit;
  }

  /** Whether gusts are changing the loads on bodies, however steady the lattice is. */
  private isBuffeting(): boolean {
    return !this.weather.isSteady && this.obstacles.bodies.count > 0;
  }

  private watchForRest(): void {
    if (this.obstacles.hasMovingChanged || this.border.count > 1 || this.isBuffeting()) this.quietSeconds = 0;
    this.quietSeconds += this.layer.context.timestep;
    if (this.quietSeconds < WATCH_SECONDS || !this.canSleep) return;
    this.quietSeconds = 0;
    if (this.kernels.measureChange(this.lattice.address) < Math.max(STEADY_SHARE * this.peakSpeed, LEAST_CHANGE))
      this.sleep();
  }
}
