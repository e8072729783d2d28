import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type ClothOptions, addCloth } from '../addCloth.js';
import type { Physics } from '../engine.js';
import { type FromTheNode, bindNode, inWorld } from './bindNode.js';

/** As `addCloth`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type ClothMeshOptions = Omit<ClothOptions, FromTheNode>;

/** As `addSoftMesh`, but makes a cloth. To see both of its sides, turn off the material's `backFaceCulling`. */
export function addClothMesh(physics: Physics, node: TransformNode, options: ClothMeshOptions = {}): number {
  return bindNode('addClothMesh', physics, node, options, (placed) =>
    addCloth(physics, { ...options, ...placed, pinned: inWorld(placed, options?.pinned) }),
  );
}
