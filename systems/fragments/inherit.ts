import type { RigidBody } from '@dimforge/rapier3d-compat';

/** Gives pieces whatever the game has set on the body that they were part of. Each has one collider. */
export function inheritSettings(parent: RigidBody, pieces: RigidBody[]): void {
  const source = parent.collider(0);
  for (const piece of pieces) {
    piece.setGravityScale(parent.gravityScale(), false);
    piece.setLinearDamping(parent.linearDamping());
    piece.setAngularDamping(parent.angularDamping());
    const collider = piece.collider(0);
    collider.setFriction(source.friction());
    collider.setFrictionCombineRule(source.frictionCombineRule());
    collider.setRestitution(source.restitution());
    collider.setRestitutionCombineRule(source.restitutionCombineRule());
    collider.setCollisionGroups(source.collisionGroups());
    collider.setSolverGroups(source.solverGroups());
    collider.setActiveEvents(source.activeEvents());
    collider.setActiveHooks(source.activeHooks());
    collider.setContactForceEventThreshold(source.contactForceEventThreshold());
  }
}
