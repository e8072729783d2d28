// A force that we add to a body's own for one of Rapier's steps, so that its joints and contacts bear it.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { vector } from '../../geometry/vectors.js';

export class BorneLoad {
  /** N, and N·m about the centre of mass. */
  readonly force = vector();
  readonly torque = vector();
  /** The game's own, while ours is added to them. */
  private readonly userForce = vector();
  private readonly userTorque = vector();
  private isApplied = false;

  apply(body: RigidBody | undefined): void {
    if (!body || this.isApplied) return;
    body.userForce(this.userForce);
    body.userTorque(this.userTorque);
    body.addForce(this.force, false);
    body.addTorque(this.torque, false);
    this.isApplied = true;
  }

  /** Loads on one body are withdrawn in the reverse of the order that they were applied in. */
  withdraw(body: RigidBody | undefined): void {
    if (!this.isApplied) return;
    this.isApplied = false;
    if (!body) return;
    body.resetForces(false);
    body.resetTorques(false);
    body.addForce(this.userForce, false);
    body.addTorque(this.userTorque, false);
  }
}
