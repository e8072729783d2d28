// The colliders near a liquid's particles: those that it flows round, and those that heat it.
import { type Vector, scale, set, vector } from '../../geometry/vectors.js';
import { GridLayout, LiquidLayout as Layout, MoverLayout } from '../../kernels/liquids/generated.js';
import { Obstacles } from '../fluids/obstacles.js';
import { Movers } from '../grid/movers.js';
import { bound } from '../saving.js';
import type { Liquid } from './liquid.js';
import type { Temperatures } from './temperatures.js';

/** The box that is searched has this margin, and is rounded out to this so that it seldom changes, in cells. */
const MARGIN = 6;
const ROUNDING = 8;
/** A body that has crept less than this share of a cell does not wake a liquid. */
const STILLNESS = 0.02;

const roundDown = (value: number): number => Math.max(Math.floor(value / ROUNDING) * ROUNDING, -MARGIN);
const roundUp = (value: number, cells: number): number =>
  Math.min(Math.ceil(value / ROUNDING) * ROUNDING, cells + 2 * MARGIN);

export class Surroundings {
  readonly movers: Movers;
  readonly obstacles: Obstacles;
  private readonly heaters: Obstacles;
  /** Of the last search, in metres from the grid's origin. */
  readonly low = vector();
  readonly high = vector();
  private heats = 0;
  private heatCapacity = 0;

  constructor(
    private readonly liquid: Liquid,
    private readonly temperatures: Temperatures,
  ) {
    const { origin, cellSize, address } = liquid;
    this.obstacles = new Obstacles(liquid, origin, STILLNESS * cellSize);
    this.heaters = new Obstacles(liquid, origin, STILLNESS * cellSize, bound(temperatures, temperatures.has));
    this.movers = new Movers(liquid, { Grid: GridLayout, Mover: MoverLayout }, address, origin);
  }

  /** Searches a box given in cells, and `reach` cells round it. Returns whether anything there has changed. */
  search(low: Vector, high: Vector, reach: number): boolean {
    const { obstacles, heaters, liquid } = this;
    const { cellSize, cells } = liquid;
    const out = MARGIN + reach;
    scale(set(this.low, roundDown(low.x - out), roundDown(low.y - out), roundDown(low.z - out)), cellSize, this.low);
    scale(
      set(this.high, roundUp(high.x + out, cells.x), roundUp(high.y + out, cells.y), roundUp(high.z + out, cells.z)),
      cellSize,
      this.high,
    );
    obstacles.search(this.low, this.high);
    this.movers.store(obstacles, this.low, this.high);
    liquid.kernels.setSpecksAside(liquid.address);
    const hasChanged = obstacles.hasFixedChanged || obstacles.hasMovingChanged;
    if (this.temperatures.byCollider.size === 0 && heaters.count === 0) return hasChanged;
    heaters.search(this.low, this.high);
    this.storeHeats();
    return hasChanged || heaters.hasFixedChanged || heaters.hasMovingChanged;
  }

  private storeHeats(): void {
    const { arena, address } = this.liquid;
    const { heap } = arena;
    const { count, colliders } = this.heaters;
    if (count > this.heatCapacity) {
      this.heats = arena.replace(this.heats, 16 * count);
      this.heatCapacity = 2 * count;
    }
    for (let i = 0; i < count; i++) {
      heap.setFloat(this.heats + 8 * i, this.temperatures.byCollider.get(colliders.items[i].handle)!);
      heap.setFloat(this.heats + 8 * i + 4, Number(colliders.items[i].isSensor()));
    }
    heap.setInt(address + Layout.heaters, this.heaters.address);
    heap.setInt(address + Layout.heaterCount, count);
    heap.setInt(address + Layout.heats, this.heats);
    if (count > 0) heap.setInt(address + Layout.hasHeat, 1);
  }
}
