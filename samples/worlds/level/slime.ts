// A pit of slime, and a pipe that keeps it full.
import {
  type Physics,
  type Vector,
  addDrain,
  addEmitter,
  addLiquid,
  getFluidVolume,
  liquids,
  sampleFluid,
  setEmitter,
} from 'pliant';
import { GROUPS } from './groups.js';
import { PIT } from './land.js';

export const SPOUT = { x: PIT.x + 0.2, y: 1.7, z: -1.15 };
export const SPOUT_RADIUS = 0.13;
const LEVEL = -0.14;
/** m³/s. */
const FLOW = 0.04;
/** m³. */
const FULL = 1.1;

export class SlimePit {
  readonly liquid: number;
  private readonly drain: number;
  private readonly pipe: number;
  private wasWatched = true;

  constructor(private readonly physics: Physics) {
    const [min, max] = [-1, 1].map((side) => ({ x: PIT.x + 2.4 * side, z: PIT.z + 2.4 * side }));
    this.liquid = addLiquid(physics, {
      bounds: { min: { ...min, y: -0.6 }, max: { ...max, y: 2.2 } },
      open: ['-x', '+x', '-z', '+z', '+y'],
      cellSize: 0.12,
      material: liquids.slime,
      fill: { min: { ...min, y: -PIT.depth }, max: { ...max, y: LEVEL } },
      collisionGroups: GROUPS.slime,
    });
    const velocity = { x: 0, y: -0.3, z: 0.7 };
    this.pipe = addEmitter(physics, this.liquid, { position: SPOUT, radius: SPOUT_RADIUS, velocity, rate: FLOW });
    this.drain = addDrain(physics, this.liquid, {
      position: { x: PIT.x, y: 0.15 - PIT.depth, z: PIT.z },
      radius: 0.35,
      rate: 0,
    });
  }

  /** How far the slime comes up at a place, m. */
  depthAt(point: Vector): number {
    return sampleFluid(this.physics, this.liquid, point).depth;
  }

  /** The pipe runs only while someone is near enough to see it, and the drain takes what is too much. */
  update(isWatched: boolean): void {
    const { physics } = this;
    if (!isWatched && !this.wasWatched) return;
    this.wasWatched = isWatched;
    const volume = getFluidVolume(physics, this.liquid);
    setEmitter(physics, this.pipe, { rate: isWatched ? FLOW : 0 });
    setEmitter(physics, this.drain, { rate: isWatched && volume > FULL ? 1.5 * FLOW : 0 });
  }
}
