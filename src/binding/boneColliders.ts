import type { Vector } from '../../geometry/vectors.js';
import { Skeletons } from '../../systems/characters/skeletons.js';
import { checkOptions, refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { type BoneColliderOptions, COLLIDER_OPTIONS, checkBoneShape } from '../skeleton.js';
import { BoneRig, skinnedMeshesOf } from './bones.js';
import { followSkeleton } from './followSkeleton.js';
import type { Skins } from './renderer.js';

/** A bone may be given by its name. */
export interface BoneColliderOf<Bone> extends Omit<BoneColliderOptions, 'bone' | 'from' | 'to'> {
  bone: Bone | string;
  /** Each is a bone's joint, or a point among the mesh's own vertices. `from` defaults to the joint of `bone`. With no `to`, it is a ball. */
  from?: Bone | string | Vector;
  to?: Bone | string | Vector;
}

const CALL = 'addBoneColliders';

export function bindBoneColliders<Node, Mesh extends Node, Bone>(
  skins: Skins<Node, Mesh, Bone>,
  physics: Physics,
  body: Node,
  colliders: BoneColliderOf<Bone>[],
): number {
  const engine = engineOf(CALL, physics);
  const rig = new BoneRig(CALL, skins, skinnedMeshesOf(CALL, skins, body)[0]);
  if (!Array.isArray(colliders))
    refuse(CALL, 'colliders must be an array', show(colliders), 'For one, use [collider].', TypeError);
  const shapes = colliders.map((collider) => {
    checkOptions(CALL, 'a collider', collider, COLLIDER_OPTIONS);
    const { bone, from = bone, to = from } = collider;
    const options = { ...collider, bone: rig.find(bone).index, from: rig.locate(from), to: rig.locate(to) };
    return checkBoneShape(CALL, options, rig.matrices);
  });

  const entity = followSkeleton(CALL, skins, engine, rig);
  const skeletons = engine.subject(Skeletons);
  for (const shape of shapes) skeletons.addCollider(skeletons.skeletonOf(entity)!, shape);
  return entity;
}
