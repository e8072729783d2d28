// Hands the wind's forces to Rapier's bodies.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { type Vector, add, addScaled, length, scale, subtract, vector } from '../../geometry/vectors.js';
import { ObstacleLayout } from '../../kernels/generated.js';
import { WindLoadLayout as Layout } from '../../kernels/wind/generated.js';
import type { Fluid, FluidSample } from '../fluids/fluid.js';
import type { Obstacles } from '../fluids/obstacles.js';
import { AIR_DENSITY } from '../particles/wind.js';
import type { Roster } from '../roster.js';

/** Air takes no more than this share of a body's speed through it in a step, so that it cannot overshoot. */
const MOST_SLOWING = 0.5;
/** A sleeping body wakes when its load changes by this share of its weight. */
const WAKING_SHARE = 0.03;
/** Water is looked for this share of an obstacle's height above its foot, which may have sunk a little into the bed. */
const KEEL = 0.05;

const [force, torque, low, keel, scratch] = [vector(), vector(), vector(), vector(), vector()];
const sample: FluidSample = { depth: 0, velocity: vector(), pressure: 0, temperature: 0, fraction: 0 };

/**
 * A body too light for a step is given only a share of a law's drag. What the lattice gives it is smoothed in time instead,
 * as that is mostly the air's inertia, and so a steady force arrives whole.
 */
function ease(load: Vector, wanted: Vector, share: number, isResolved: boolean): void {
  if (isResolved) addScaled(load, subtract(wanted, load, scratch), share, load);
  else scale(wanted, share, load);
}

const shareFor = (inertia: number, resistance: number): number =>
  inertia > 0 ? Math.min((MOST_SLOWING * inertia) / resistance, 1) : 1;

export class WindLoads {
  /** Of a WindLoad for each body, and of the share of each obstacle that is in the air. */
  address = 0;
  exposures = 0;
  private capacity = 0;

  /** `fluids` are all those of the world, and `origin` is what the obstacles are measured from. */
  constructor(
    private readonly fluid: Fluid,
    private readonly fluids: readonly Fluid[],
    private readonly origin: Vector,
  ) {}

  prepare({ address, count, bodies }: Obstacles): void {
    const { arena } = this.fluid;
    const { heap } = arena;
    if (count > this.capacity) {
      this.address = arena.replace(this.address, 2 * count * (Layout.byteLength + 4));
      this.capacity = 2 * count;
      this.exposures = this.address + this.capacity * Layout.byteLength;
    }
    for (let i = 0; i < count; i++) {
      const obstacle = address + i * ObstacleLayout.byteLength;
      const body = heap.getInt(obstacle + ObstacleLayout.body);
      heap.f32[(this.exposures >> 2) + i] = 1;
      if (body >= 0) this.shelter(obstacle, bodies.items[body], this.exposures + 4 * i);
    }
  }

  /** Takes off the share of an obstacle's height that is under any surface. */
  private shelter(obstacle: number, body: RigidBody, exposure: number): void {
    const { heap } = this.fluid.arena;
    for (let k = 0; k < this.fluids.length; k++) {
      const water = this.fluids[k];
      if (!water.hasSurface || !water.immersed.find(body)) continue;
      heap.getVector(obstacle + ObstacleLayout.low, low);
      const height = subtract(heap.getVector(obstacle + ObstacleLayout.high, scratch), low, scratch).y;
      addScaled(add(this.origin, low, keel), scratch, 0.5, keel).y -= (0.5 - KEEL) * height;
      sample.depth = 0;
      water.sample(keel, sample);
      if (sample.depth > 0) heap.f32[exposure >> 2] *= Math.max(1 - KEEL - sample.depth / Math.max(height, 1e-9), 0);
    }
  }

  /** The loads will last for `seconds`. */
  apply(bodies: Roster<RigidBody>, seconds: number): void {
    const { immersed, layer } = this.fluid;
    const { heap, gravity } = layer.context;
    for (let i = 0; i < bodies.count; i++) {
      const body = bodies.items[i];
      const at = this.address + i * Layout.byteLength;
      const load = immersed.touch(body, false);
      const mass = body.mass();
      scale(heap.getVector(at + Layout.force, force), AIR_DENSITY, force);
      scale(heap.getVector(at + Layout.torque, torque), AIR_DENSITY, torque);
      if (body.isSleeping()) {
        if (length(subtract(force, load.force, scratch)) <= WAKING_SHARE * mass * length(gravity)) continue;
        body.wakeUp();
      }
      const { x, y, z } = body.principalInertia(scratch);
      const inertia = Math.min(x || Infinity, y || Infinity, z || Infinity);
      const isResolved = heap.getInt(at + Layout.isResolved) !== 0;
      const perDamping = AIR_DENSITY * seconds;
      const share = shareFor(mass, perDamping * heap.getFloat(at + Layout.damping));
      const spinShare = shareFor(inertia, perDamping * heap.getFloat(at + Layout.spinDamping));
      ease(load.force, force, share, isResolved);
      ease(load.torque, torque, Math.min(share, spinShare), isResolved);
    }
    immersed.sweep();
  }
}
