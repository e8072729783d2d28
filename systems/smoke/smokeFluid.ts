// A box of smoke. A step carries everything along the last flow, adds the forces, and projects out the divergence.
import { type Vector, addScaled, scale, set, subtract, vector } from '../../geometry/vectors.js';
import {
  GasLayout as Layout,
  GasSampleLayout,
  GridLayout,
  KERNELS,
  type Kernels,
  MARGIN,
  MoverLayout,
  SourceLayout,
} from '../../kernels/smoke/generated.js';
import { LAST_LEVEL } from '../budget/account.js';
import type { ContactLayer } from '../contact/layer.js';
import { type Emitter, Fluid, type FluidSample } from '../fluids/fluid.js';
import { Obstacles } from '../fluids/obstacles.js';
import { Movers } from '../grid/movers.js';
import { AIR_DENSITY, type Air } from '../particles/wind.js';
import { Draught } from './draught.js';
import { Fields } from './fields.js';

export interface SmokeSettings {
  min: Vector;
  cells: Vector;
  cellSize: number;
  /** A bit for each side, from −x. */
  openSides: number;
  /** Of what an emitter gives unless it says otherwise, and of the air, °C. */
  temperature: number;
  airTemperature: number;
  /** Of the thickest smoke at the air's temperature, kg/m³. */
  density: number;
  /** 1/s. */
  fadeRate: number;
  coolingRate: number;
  vorticity: number;
}

const ZERO_CELSIUS = 273.15;
/** Advection is split so that nothing crosses more than a cell at once. Any speed that would need more parts is held down. */
const MOST_SUBSTEPS = 8;
/** The error that a solve may leave in the flow: as a share of the highest speed, and in cells a second. */
const RELATIVE_TOLERANCE = 1e-3;
const TOLERANCE = 1e-3;
const MOST_ITERATIONS = 30;
/** At each level of the budget: what the tolerance is multiplied by, and the steps between those it works in. */
const TOLERANCE_SCALES = [1, 3, 10, 10];
const PERIODS = [1, 1, 1, 3];
/** With no emitter running, it sleeps once its thickest smoke and its greatest heat, K, are under these. */
const [CLEAR_FRACTION, CLEAR_HEAT] = [5e-4, 0.05];
/** The box that is searched has this margin, in cells. */
const SEARCH_MARGIN = 4;

const scratch = vector();

export class SmokeFluid extends Fluid {
  readonly kind = 'smoke';
  readonly centre: Vector;
  readonly kernels: Kernels;
  readonly fields: Fields;
  /** The last step that changed it. */
  lastStep = -1;
  /** Where the grid measures from. */
  private readonly origin: Vector;
  private readonly low: Vector;
  private readonly high: Vector;
  private readonly obstacles: Obstacles;
  private readonly movers: Movers;
  private readonly draught: Draught;
  private readonly message = this.arena.allocate(Math.max(SourceLayout.byteLength, GasSampleLayout.byteLength));
  /** A body that has just stopped has not changed, but its velocity has. */
  private wasMoving = true;
  private isReversed = false;
  private isAtLimit = false;
  private seconds = 1;

  constructor(
    layer: ContactLayer,
    air: Air,
    readonly settings: SmokeSettings,
  ) {
    super(layer);
    const { min, cells, cellSize, openSides } = settings;
    const ones = vector(1, 1, 1);
    this.kernels = layer.context.kernelsOf(KERNELS);
    this.centre = addScaled(min, cells, cellSize / 2);
    this.origin = addScaled(min, ones, -MARGIN * cellSize);
    this.low = scale(ones, (MARGIN - SEARCH_MARGIN) * cellSize);
    this.high = scale(addScaled(cells, ones, MARGIN + SEARCH_MARGIN), cellSize);
    this.fields = new Fields(this.arena, this.kernels, cells, cellSize, openSides);
    this.obstacles = new Obstacles(this, this.origin, 0.02 * cellSize);
    // With no mass to its cells, the grid cannot push a body.
    this.movers = new Movers(this, { Grid: GridLayout, Mover: MoverLayout }, this.fields.grid, this.origin);
    this.draught = new Draught(this, air, this.origin);
  }

  override volume(): number {
    const { cellSize } = this.settings;
    return this.fields.sumFraction() * cellSize * cellSize * cellSize;
  }

  stateFields(): Float32Array[] {
    return [this.fields.view('velocity'), this.fields.view('fraction'), this.fields.view('heat')];
  }

  override isDisturbed(): boolean {
    return this.isEmitting() || !this.canSleep;
  }

  step(): void {
    const { level, kernels, settings, emitters } = this;
    const { clock, timestep, heap, gravity } = this.layer.context;
    const { address } = this.fields;
    if (level === LAST_LEVEL || clock.step % PERIODS[level] !== 0) return;
    this.draught.blow();
    if (!this.isEnabled) return;
    const mostSpeed = (MOST_SUBSTEPS * settings.cellSize) / timestep;
    const speed = Math.min(heap.getFloat(address + Layout.peakSpeed), mostSpeed);
    const seconds = (this.seconds = timestep * Math.min(PERIODS[level], mostSpeed / speed));
    this.advect(speed, seconds);
    this.meetObstacles();

    // Boussinesq's approximation: gas that is lighter or heavier is pulled by the difference, and has the air's inertia.
    heap.setVector(address + Layout.lift, scale(gravity, -seconds / (settings.airTemperature + ZERO_CELSIUS), scratch));
    heap.setVector(address + Layout.sinking, scale(gravity, seconds * (settings.density / AIR_DENSITY - 1), scratch));
    kernels.confine(address, settings.vorticity * seconds);
    kernels.accelerate(address);
    for (let i = 0; i < emitters.length; i++) this.applyEmitter(emitters[i]);
    const tolerance = TOLERANCE_SCALES[level] * (RELATIVE_TOLERANCE * speed + TOLERANCE * settings.cellSize);
    const smokeKept = 1 / (1 + settings.fadeRate * seconds);
    kernels.project(
      address,
      tolerance,
      MOST_ITERATIONS,
      mostSpeed,
      smokeKept,
      1 / (1 + settings.coolingRate * seconds),
    );
    this.lastStep = clock.step;
    if (heap.getInt(this.fields.grid + GridLayout.hasFailed)) return this.contain();
    this.review(mostSpeed);
  }

  sample(point: Vector, out: FluidSample): void {
    const { cells, cellSize, min, airTemperature } = this.settings;
    const { x, y, z } = scale(subtract(point, min, scratch), 1 / cellSize, scratch);
    if (Math.min(x, y, z, cells.x - x, cells.y - y, cells.z - z) < 0) return;
    const { message, arena } = this;
    this.kernels.sampleGas(this.fields.address, x + MARGIN, y + MARGIN, z + MARGIN, message);
    arena.heap.getVector(message + GasSampleLayout.velocity, out.velocity);
    out.fraction = arena.heap.getFloat(message + GasSampleLayout.fraction);
    out.temperature = airTemperature + arena.heap.getFloat(message + GasSampleLayout.heat);
    const perPressure = this.isAsleep ? 0 : (AIR_DENSITY * cellSize) / this.seconds;
    out.pressure = perPressure * arena.heap.getFloat(message + GasSampleLayout.pressure);
  }

  protected recover(isSpoilt: boolean): void {
    const { address, grid } = this.fields;
    this.kernels.startGas(address, this.arena.heap.getInt(grid + GridLayout.stores), this.settings.openSides);
    this.obstacles.forget();
    if (isSpoilt) this.fields.clear();
  }

  private advect(speed: number, seconds: number): void {
    const perSpeed = seconds / this.settings.cellSize;
    const substeps = Math.ceil(speed * perSpeed - 1e-4);
    this.fields.keepFraction();
    for (let i = 0; i < substeps; i++)
      this.kernels.advect(this.fields.address, perSpeed / substeps, Number((this.isReversed = !this.isReversed)));
  }

  private meetObstacles(): void {
    const { obstacles, low, high } = this;
    obstacles.search(low, high);
    if (obstacles.hasFixedChanged || obstacles.hasMovingChanged || this.wasMoving) {
      this.movers.store(obstacles, low, high);
      this.kernels.cutGas(this.fields.address);
    }
    this.wasMoving = obstacles.hasMovingChanged;
  }

  private applyEmitter({ row, isDrain }: Emitter): void {
    const { heap, components } = this.layer.context;
    const { x, y, z, radius, velocityX, velocityY, velocityZ, rate, temperature } = components.Emitter;
    const { message, settings } = this;
    const perMetre = 1 / settings.cellSize;
    const volume = rate[row] * this.seconds * perMetre * perMetre * perMetre;
    const heat = (Number.isNaN(temperature[row]) ? settings.temperature : temperature[row]) - settings.airTemperature;
    // A game may have written anything to the component.
    const sum = x[row] + y[row] + z[row] + radius[row] + velocityX[row] + velocityY[row] + velocityZ[row] + heat;
    if (!(volume > 0 && Number.isFinite(sum))) return;
    subtract(set(scratch, x[row], y[row], z[row]), this.origin, scratch);
    heap.setVector(message + SourceLayout.centre, scale(scratch, perMetre, scratch));
    heap.setVector(message + SourceLayout.velocity, set(scratch, velocityX[row], velocityY[row], velocityZ[row]));
    heap.setFloat(message + SourceLayout.radius, radius[row] * perMetre);
    heap.setFloat(message + SourceLayout.volume, volume);
    heap.setFloat(message + SourceLayout.heat, isDrain ? 0 : heat);
    heap.setInt(message + SourceLayout.isDrain, Number(isDrain));
    this.kernels.applySource(this.fields.address, message);
  }

  private isEmitting(): boolean {
    const { rate } = this.layer.context.components.Emitter;
    for (let i = 0; i < this.emitters.length; i++)
      if (!this.emitters[i].isDrain && rate[this.emitters[i].row] > 0) return true;
    return false;
  }

  private review(mostSpeed: number): void {
    const { heap } = this.arena;
    const { address } = this.fields;
    const speed = heap.getFloat(address + Layout.peakSpeed);
    if (speed > mostSpeed && !this.isAtLimit) this.report('speed');
    // It must have slowed well down before it is reported again.
    this.isAtLimit = speed > (this.isAtLimit ? mostSpeed / 2 : mostSpeed);
    const isClear =
      heap.getFloat(address + Layout.peakFraction) < CLEAR_FRACTION &&
      heap.getFloat(address + Layout.peakHeat) < CLEAR_HEAT;
    if (!isClear || this.isDisturbed()) return;
    this.fields.clear();
    this.sleep();
  }
}
