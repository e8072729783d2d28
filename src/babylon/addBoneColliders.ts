import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Vector } from '../../geometry/vectors.js';
import { Skeletons } from '../../systems/characters/skeletons.js';
import { checkOptions, refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { type BoneColliderOptions, COLLIDER_OPTIONS, checkBoneShape } from '../skeleton.js';
import { BoneReader, followSkeleton } from './followSkeleton.js';
import { skinnedMeshesOf } from './skinnedMeshes.js';

/** A bone may be given by its name. */
export interface MeshBoneCollider extends Omit<BoneColliderOptions, 'bone' | 'from' | 'to'> {
  bone: Bone | string;
  /** Each is a bone's joint, or a point among the mesh's own vertices. `from` defaults to the joint of `bone`. With no `to`, it is a ball. */
  from?: Bone | string | Vector;
  to?: Bone | string | Vector;
}

const CALL = 'addBoneColliders';

/**
 * Puts capsules and balls on the bones of a skinned mesh, or of the first one under a node. Returns the entity of a
 * skeleton that owns them. Removing that removes them, as does disposing of the mesh.
 */
export function addBoneColliders(physics: Physics, body: TransformNode, colliders: MeshBoneCollider[]): number {
  const skeletons = engineOf(CALL, physics).subject(Skeletons);
  const reader = new BoneReader(CALL, skinnedMeshesOf(CALL, body)[0]);
  if (!Array.isArray(colliders))
    refuse(CALL, 'colliders must be an array', show(colliders), 'For one, use [collider].', TypeError);

  const locate = (end: Bone | string | Vector): Vector =>
    typeof end === 'string' || (end as Bone)?.getSkeleton
      ? reader
          .find(end as Bone | string)
          .getAbsoluteInverseBindMatrix()
          .clone()
          .invert()
          .getTranslation()
      : (end as Vector);
  const shapes = colliders.map((collider) => {
    checkOptions(CALL, 'a collider', collider, COLLIDER_OPTIONS);
    const bone = reader.find(collider.bone);
    const { from = bone, to = from } = collider;
    const options = { ...collider, bone: bone.getIndex(), from: locate(from), to: locate(to) };
    return checkBoneShape(CALL, options, reader.matrices);
  });

  const entity = followSkeleton(physics, reader);
  for (const shape of shapes) skeletons.addCollider(skeletons.skeletonOf(entity)!, shape);
  return entity;
}
