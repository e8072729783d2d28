// A force that we add to a body's own for one of Rapier's steps, so that its joints and contacts bear it.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { type Vector, ZERO, isEqual, vector } from '../../geometry/vectors.js';
import { isFinite } from '../containment/rigidFaults.js';
import type { Context } from '../context.js';
import { type RawVector, knowsInnerCalls, writeRaw } from './rawVectors.js';

/** One for each copy of Rapier. */
const rawVectors = new WeakMap<Context['RAPIER'], RawVector>();

function rawVectorOf(RAPIER: Context['RAPIER']): RawVector | undefined {
  if (!rawVectors.has(RAPIER) && knowsInnerCalls(RAPIER)) rawVectors.set(RAPIER, RAPIER.VectorOps.intoRaw(ZERO));
  return rawVectors.get(RAPIER);
}

export class BorneLoad {
  /** N, and N·m about the centre of mass. */
  readonly force = vector();
  readonly torque = vector();
  /** The game's own, while ours is added to them. */
  private readonly userForce = vector();
  private readonly userTorque = vector();
  private isApplied = false;

  constructor(private readonly context: Context) {}

  apply(body: RigidBody | undefined): void {
    // Rapier would disable the body for a NaN, and all that it touches.
    if (!body || this.isApplied || !isFinite(this.force) || !isFinite(this.torque)) return;
    body.userForce(this.userForce);
    body.userTorque(this.userTorque);
    this.add(body, this.force, this.torque);
    this.isApplied = true;
  }

  /** Loads on one body are withdrawn in the reverse of the order that they were applied in. */
  withdraw(body: RigidBody | undefined): void {
    if (!this.isApplied) return;
    this.isApplied = false;
    if (!body) return;
    body.resetForces(false);
    body.resetTorques(false);
    if (!isEqual(this.userForce, ZERO) || !isEqual(this.userTorque, ZERO))
      this.add(body, this.userForce, this.userTorque);
  }

  private add(body: RigidBody, force: Vector, torque: Vector): void {
    const raw = rawVectorOf(this.context.RAPIER);
    if (raw) {
      const bodies = this.context.rigid.bodies.raw;
      bodies.rbAddForce(body.handle, writeRaw(force, raw), false);
      bodies.rbAddTorque(body.handle, writeRaw(torque, raw), false);
    } else {
      body.addForce(force, false);
      body.addTorque(torque, false);
    }
  }
}
