// The calls that put things on a character's bones.
import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type BoneColliderOf, bindBoneColliders } from '../binding/boneColliders.js';
import { type HairOptionsOf, bindRootedHair } from '../binding/rootedHair.js';
import type { SkinOf } from '../binding/wear.js';
import type { Physics } from '../engine.js';
import { skins } from './skins.js';

export type MeshBoneCollider = BoneColliderOf<Bone>;
export type MeshSkin = SkinOf<TransformNode, Bone>;
export type NodeHairOptions = HairOptionsOf<Bone>;

/**
 * Puts capsules and balls on the bones of a skinned mesh, or of the first one under a node. Returns the entity of a
 * skeleton that owns them. Removing that removes them, as does disposing of the mesh.
 */
export function addBoneColliders(physics: Physics, body: TransformNode, colliders: MeshBoneCollider[]): number {
  return bindBoneColliders(skins, physics, body, colliders);
}

/**
 * Roots hair on a skinned mesh, or on any other node, and keeps it following that. Returns its entity, for `drawHair`.
 * Disposing of the node removes it.
 */
export function addHairTo(physics: Physics, node: TransformNode, options: NodeHairOptions): number {
  return bindRootedHair(skins, physics, node, options);
}
