// Hands the wind's forces to Rapier's bodies.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { type Vector, addScaled, length, scale, subtract, vector } from '../../geometry/vectors.js';
import { WindLoadLayout as Layout } from '../../kernels/wind/generated.js';
import type { Fluid } from '../fluids/fluid.js';
import { AIR_DENSITY } from '../particles/wind.js';
import type { Roster } from '../roster.js';

/** Air takes no more than this share of a body's speed through it in a step, so that it cannot overshoot. */
const MOST_SLOWING = 0.5;
/** A sleeping body wakes when its load changes by this share of its weight. */
const WAKING_SHARE = 0.03;

const [force, torque, scratch] = [vector(), vector(), vector()];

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
  private address = 0;
  private capacity = 0;

  constructor(private readonly fluid: Fluid) {}

  /** The address of room for this many WindLoad records. */
  reserve(count: number): number {
    if (count <= this.capacity) return this.address;
    if (this.address) this.fluid.arena.free(this.address);
    this.capacity = 2 * count;
    return (this.address = this.fluid.arena.allocate(this.capacity * Layout.byteLength));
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
