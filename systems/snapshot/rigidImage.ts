// A copy of the Rapier world: its own snapshot, and what that leaves out.
import type { Collider, RigidBody, Shape, World } from '@dimforge/rapier3d-compat';
import { type Vector, copy } from '../../geometry/vectors.js';
import type { Context } from '../context.js';
import { knowsInnerCalls } from '../rapier/rawVectors.js';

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

/** As `World.restoreSnapshot`, but the pipelines, which hold only room to work in, are borrowed from the present world. */
function readBesides({ RAPIER, rigid }: Context, bytes: Uint8Array): World | undefined {
  const raw = rigid.serializationPipeline.raw.deserializeAll(bytes);
  if (!raw) return undefined;
  const world = new RAPIER.World(
    RAPIER.VectorOps.fromRaw(raw.takeGravity()!),
    raw.takeIntegrationParameters(),
    raw.takeIslandManager(),
    raw.takeBroadPhase(),
    raw.takeNarrowPhase(),
    raw.takeBodies(),
    raw.takeColliders(),
    raw.takeSoftBodies(),
    raw.takeImpulseJoints(),
    raw.takeMultibodyJoints(),
    // The CCD solver remembers fixed colliders, and would trap on one that this world does not have.
    undefined,
    rigid.physicsPipeline.raw,
    rigid.serializationPipeline.raw,
    rigid.debugRenderPipeline.raw,
  );
  raw.free();
  return world;
}

/** Frees the present world, all but what the new one has borrowed. */
export function replaceRigidWorld(context: Context, rigid: World): void {
  const old = context.rigid;
  for (const name of ['physicsPipeline', 'serializationPipeline', 'debugRenderPipeline'] as const)
    if (old[name].raw === rigid[name].raw) Object.assign(old[name], { raw: undefined });
  old.free();
  context.rigid = rigid;
}

/** Returns nothing if this Rapier cannot read the image. */
export function buildRigidWorld(context: Context, image: RigidImage): World | undefined {
  const { RAPIER } = context;
  const rigid = knowsInnerCalls(RAPIER) ? readBesides(context, image.bytes) : RAPIER.World.restoreSnapshot(image.bytes);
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
