// A copy of the Rapier world: its own snapshot, and what that leaves out.
import type { Collider, RigidBody, Shape, World } from '@dimforge/rapier3d-compat';
import { type Vector, copy } from '../../geometry/vectors.js';
import type { Context } from '../context.js';

export interface RigidImage {
  bytes: Uint8Array;
  /** Rapier's copy is rounded to f32. */
  gravity: Vector;
  /**
   * For each collider, in order. The mirrors know a shape by its identity, and one that Rapier read back would differ from
   * the game's in its last bits.
   */
  shapes: (Shape | undefined)[];
  /** The places in that order of the colliders that have no parent. */
  orphans: number[];
}

/** What Rapier's wrapper keeps for itself. */
interface Wrapper {
  _shape?: Shape;
  _parent: RigidBody | null;
}
const wrapperOf = (collider: Collider): Wrapper => collider as unknown as Wrapper;

export function takeRigidImage(rigid: World): RigidImage {
  const image: RigidImage = { bytes: rigid.takeSnapshot(), gravity: copy(rigid.gravity), shapes: [], orphans: [] };
  rigid.colliders.forEach((collider) => {
    if (!collider.parent()) image.orphans.push(image.shapes.length);
    image.shapes.push(wrapperOf(collider)['_shape'] ?? undefined);
  });
  return image;
}

/** Returns nothing if this Rapier cannot read the image. */
export function buildRigidWorld({ RAPIER }: Context, image: RigidImage): World | undefined {
  const rigid = RAPIER.World.restoreSnapshot(image.bytes);
  if (!rigid) return undefined;
  const colliders = rigid.colliders.getAll();
  rigid.gravity = copy(image.gravity);
  colliders.forEach((collider, i) => (wrapperOf(collider)['_shape'] = image.shapes[i]));
  // Rapier 0.21 makes its first body the parent of each of these.
  for (const i of image.orphans) wrapperOf(colliders[i])['_parent'] = null;
  return rigid;
}

/** The `userData` of each body that has any, by handle. It is the game's, so it is passed on and never copied. */
export function userDataOf(rigid: World): Map<number, unknown> {
  const all = new Map<number, unknown>();
  rigid.bodies.forEach(({ handle, userData }) => userData === undefined || all.set(handle, userData));
  return all;
}
