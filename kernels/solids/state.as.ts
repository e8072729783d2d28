// Sets a solid's motion between steps.
import { characterise, wakeAll } from '../adaptive/switching.as';
import { loosen } from '../adaptive/wholeBody.as';
import { placeSurface } from '../contact/body.as';
import { Bytes, nothing } from '../math/arrays.as';
import { cross, getX, larger, length, splat, zero } from '../math/lanes.as';
import { conjugate, rotate } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { measureInverseInertia, removeRigidMotion } from './factor.as';
import { Solid } from './model.as';
import { fitRotations } from './rotations.as';

/** @inline */
export function angularVelocityAt(solid: Solid, orientation: v128): v128 {
  return rotate(orientation, solid.localInverseInertia.times(rotate(conjugate(orientation), solid.angularMomentum)));
}

export function stopWobble(solid: Solid): void {
  solid.velocities.clear(solid.nodeCount);
  solid.lastChanges.clear(solid.nodeCount);
  solid.isFlexing = false;
  solid.isStaged = 0;
}

/** Leaves the solid where it is, with no step in progress or behind it. Its velocities stay. */
export function holdSolid(solid: Solid): void {
  solid.isStill = 0;
  solid.isStaged = 0;
  solid.startNodes.copy(solid.nodes, solid.nodeCount);
  solid.clearStep();
  solid.lastOrigin = zero();
  fitRotations(solid.model, solid.nodes, solid.nodeRotations, nothing<Bytes>());
  measureInverseInertia(solid.localInverseInertia, solid.model.masses, solid.nodes, solid.nodeCount);
  solid.startInertiaTrace = solid.localInverseInertia.trace();
  placeSurface(solid);
}

export function estimateGive(solid: Solid): void {
  characterise(solid.model);
  solid.give = solid.model.give;
}

export function stopSolid(solid: Solid): void {
  solid.velocity = zero();
  solid.angularMomentum = zero();
  solid.angularVelocity = zero();
  stopWobble(solid);
  solid.speed = 0;
}

/** Gives the solid the rigid motion in the message: velocity (u) and angular velocity (v), about its origin. */
export function launchSolid(solid: Solid): void {
  const message = messageAddress(), model = solid.model;
  stopSolid(solid);
  if (model.clamped) wakeAll(solid);
  const velocity = solid.rotation.transposeTimes(message.u), spin = solid.rotation.transposeTimes(message.v);
  let momentum = zero();
  for (let i = 0; i < model.nodeCount; i++) {
    const swing = cross(spin, solid.nodes[i]);
    momentum = momentum + cross(solid.nodes[i], swing) * model.masses.splat(i);
    if (model.clamped) solid.velocities[i] = (velocity + swing) * solid.freedom.splat(i);
  }
  if (model.clamped) return;
  solid.velocity = message.u;
  solid.angularVelocity = message.v;
  solid.angularMomentum = solid.rotation.times(momentum);
}

/** Applies an impulse in N·s (u) at a point from the origin (v). Nodes within a distance (the x of w) share it. */
export function kickSolid(solid: Solid): void {
  const message = messageAddress(), model = solid.model, count = model.nodeCount;
  const point = solid.rotation.transposeTimes(message.v), reach = getX(message.w);
  let total: f32 = 0;
  for (let i = 0; i < count; i++) total += model.masses[i] * larger(1 - length(solid.nodes[i] - point) / reach, 0);
  const kick = solid.rotation.transposeTimes(message.u) / splat(total + 1e-30);
  const dents = total > 0 && !solid.regions.isForced;
  if (dents && solid.isRigid) loosen(solid);
  for (let i = 0; i < count && dents; i++) {
    solid.velocities[i] = solid.velocities[i] + kick * splat(solid.freedom[i] * larger(1 - length(solid.nodes[i] - point) / reach, 0));
  }
  if (model.clamped) return;
  solid.isFlexing = dents;
  removeRigidMotion(model, solid.nodes, solid.localInverseInertia, solid.velocities);
  solid.velocity = solid.velocity + message.u / splat(model.mass);
  solid.angularMomentum = solid.angularMomentum + cross(message.v, message.u);
}
