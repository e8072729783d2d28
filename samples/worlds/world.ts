// Worlds are scenes with no renderer, so that the gallery, the tests and the benchmark can share them.
import type * as RapierModule from '@dimforge/rapier3d-compat';
import type { Physics, Quaternion, Vector } from 'pliant';
import type { Shape } from './lathe.js';

export type Rapier = Pick<
  typeof RapierModule,
  'CoefficientCombineRule' | 'ColliderDesc' | 'JointData' | 'Ray' | 'RigidBodyDesc' | 'RigidBodyType'
>;
export type RigidBody = RapierModule.RigidBody;

/** What a world put into `physics`, apart from its ground. */
export interface World {
  solids: { entity: number; mesh: Shape }[];
  bodies: Record<string, RigidBody>;
}

export const GROUND_SIZE = 200;

/** Its top is at y = 0. */
export function addGround({ ColliderDesc }: Rapier, { rigid }: Physics): RapierModule.Collider {
  return rigid.createCollider(
    ColliderDesc.cuboid(GROUND_SIZE / 2, 1, GROUND_SIZE / 2)
      .setTranslation(0, -1, 0)
      .setFriction(0.8),
  );
}

export function addBody(
  { rigid }: Physics,
  description: RapierModule.RigidBodyDesc,
  colliders: RapierModule.ColliderDesc[],
): RigidBody {
  const body = rigid.createRigidBody(description);
  for (const collider of colliders) rigid.createCollider(collider, body);
  return body;
}

/** Moves a body at once. It is left still, unless it is given a velocity. */
export function putBody(body: RigidBody, position: Vector, velocity: Vector = { x: 0, y: 0, z: 0 }): void {
  body.setTranslation(position, true);
  body.setLinvel(velocity, true);
  body.setAngvel({ x: 0, y: 0, z: 0 }, true);
}

export function turnAbout(axis: keyof Vector, angle: number): Quaternion {
  return { x: 0, y: 0, z: 0, [axis]: Math.sin(angle / 2), w: Math.cos(angle / 2) };
}

/** Numbers from 0 to 1, the same in every run. */
export function seededRandom(): () => number {
  let state = 20_261;
  return () => (state = (48_271 * state) % 2_147_483_647) / 2_147_483_647;
}

/** From 0 at `from` to 1 at `to`, with no slope at either. */
export function smoothStep(from: number, to: number, value: number): number {
  const share = Math.min(Math.max((value - from) / (to - from), 0), 1);
  return share * share * (3 - 2 * share);
}
