// Calls that make and pose skeletons, and put colliders on their bones.
import { determinantOf } from '../geometry/affine.js';
import type { Vector } from '../geometry/vectors.js';
import type { BoneShape } from '../systems/characters/boneCollider.js';
import type { Skeleton } from '../systems/characters/skeleton.js';
import { Skeletons } from '../systems/characters/skeletons.js';
import { adding } from '../systems/containment/atomic.js';
import {
  checkCollisionGroups,
  checkFlag,
  checkInteger,
  checkOptions,
  checkRange,
  checkVector,
  refuse,
  show,
} from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { checkLength } from './meshChecks.js';

export interface SkeletonOptions {
  /** Sixteen numbers a bone, with the translation in the last four: the matrix that takes the bind pose to the world. */
  matrices: ArrayLike<number>;
  /** The bone that the rest hang from, such as the hips. Its motion tells running from teleporting. Default 0. */
  root?: number;
}

export interface BoneColliderOptions {
  bone: number;
  /** The ends of a capsule's axis, in the bind pose. With no `to`, it is a ball. */
  from: Vector;
  to?: Vector;
  /** m. */
  radius: number;
  /** Default 0.2. Averaged with the cloth's. */
  friction?: number;
  /** As Rapier's. Default all. */
  collisionGroups?: number;
  /** Default true: only cloth, rods and hair meet it. Otherwise it also pushes Rapier's bodies and solids, and Rapier's queries find it. */
  clothOnly?: boolean;
}

export const COLLIDER_OPTIONS = ['bone', 'from', 'to', 'radius', 'friction', 'collisionGroups', 'clothOnly'];
const MAX_BONES = 4096;
const MATRIX_ADVICE = "Pass each bone's world matrix × its inverse bind matrix, with the translation at 12, 13 and 14.";

export function skeletonOf(call: string, physics: Physics, entity: number): Skeleton {
  return (
    engineOf(call, physics).subject(Skeletons).skeletonOf(entity) ??
    refuse(call, 'the skeleton must be an entity from addSkeleton', show(entity), 'It may have been removed.')
  );
}

export const checkBone = (call: string, name: string, bone: unknown, boneCount: number): number =>
  checkInteger(call, name, bone, 0, boneCount - 1, "It counts the skeleton's matrices, from zero.");

/** For a bone whose rotation is needed. */
export function checkInvertible(call: string, name: string, matrices: ArrayLike<number>, bone: number): void {
  if (!(Math.abs(determinantOf(matrices, bone)) > 1e-30))
    refuse(call, `${name} must not be scaled to nothing`, `a flat matrix for bone ${bone}`, MATRIX_ADVICE);
}

export function checkMatrices(call: string, matrices: ArrayLike<number>, root: number): void {
  for (let i = 0; i < matrices.length; i++) {
    const value = matrices[i];
    if (typeof value !== 'number' || !(Math.abs(value) <= 1e9))
      refuse(call, 'bone matrices must be finite, within ±1e9', `${show(value)} in bone ${i >> 4}`, MATRIX_ADVICE);
    if (i % 4 === 3 && Math.abs(value - (i % 16 === 15 ? 1 : 0)) > 1e-3)
      refuse(call, 'bone matrices must be affine', `${value} at ${i % 16} in bone ${i >> 4}`, MATRIX_ADVICE);
  }
  checkInvertible(call, 'the root', matrices, root);
}

/** Makes a skeleton for cloth to be tied to, and returns its entity. Removing that removes its cloth and its colliders. */
export function addSkeleton(physics: Physics, options: SkeletonOptions): number {
  const engine = engineOf('addSkeleton', physics);
  checkOptions('addSkeleton', 'options', options, ['matrices', 'root']);
  const { matrices, root = 0 } = options;
  checkLength('addSkeleton', 'matrices', matrices, 16, MAX_BONES, 'Leave out the bones that no cloth needs.');
  checkMatrices('addSkeleton', matrices, checkBone('addSkeleton', 'root', root, matrices.length / 16));
  return adding(engine.layer, () => engine.subject(Skeletons).addSkeleton(matrices, root));
}

/**
 * Poses a skeleton. Call it before `step`, with the pose that the frame will show; or from a `beforeRigid` system, with
 * the pose at the end of that step. `teleport` moves the cloth there as it is, as a long jump does unasked.
 */
export function setBones(
  physics: Physics,
  skeleton: number,
  matrices: ArrayLike<number>,
  options?: { teleport?: boolean },
): void {
  const engine = engineOf('setBones', physics);
  const posed = skeletonOf('setBones', physics, skeleton);
  if (options !== undefined) checkOptions('setBones', 'options', options, ['teleport']);
  const teleport = checkFlag('setBones', 'teleport', options?.teleport ?? false);
  if (matrices?.length !== posed.latest.length)
    refuse('setBones', `matrices must be ${posed.latest.length} numbers, 16 a bone`, show(matrices), MATRIX_ADVICE);
  checkMatrices('setBones', matrices, posed.root);

  const skeletons = engine.subject(Skeletons);
  posed.mustJump ||= teleport;
  if (engine.state === 'idle') posed.poseNextFrame(matrices);
  else posed.poseStep(matrices, engine.clock.step + Number(skeletons.advancedStep === engine.clock.step));
}

export function checkBoneShape(call: string, options: BoneColliderOptions, matrices: ArrayLike<number>): BoneShape {
  checkOptions(call, 'a collider', options, COLLIDER_OPTIONS);
  const { from, to = from, radius, friction = 0.2, collisionGroups = 0xffffffff, clothOnly = true } = options;
  const bone = checkBone(call, 'bone', options.bone, matrices.length / 16);
  checkInvertible(call, "a collider's bone", matrices, bone);
  return {
    bone,
    from: checkVector(call, 'from', from),
    to: checkVector(call, 'to', to),
    radius: checkRange(call, 'radius', radius, 1e-4, 1000, 'It is in metres: a thigh is about 0.08.'),
    friction: checkRange(call, 'friction', friction, 0, 100, 'The default is 0.2.'),
    collisionGroups: checkCollisionGroups(call, collisionGroups),
    clothOnly: checkFlag(call, 'clothOnly', clothOnly),
  };
}

/** Puts a capsule or a ball on a bone, and returns its entity. It keeps the size that it has now. */
export function addBoneCollider(physics: Physics, skeleton: number, options: BoneColliderOptions): number {
  const owner = skeletonOf('addBoneCollider', physics, skeleton);
  const shape = checkBoneShape('addBoneCollider', options, owner.latest);
  const engine = engineOf('addBoneCollider', physics);
  return adding(engine.layer, () => engine.subject(Skeletons).addCollider(owner, shape));
}
