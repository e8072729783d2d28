import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type ClothOptions, addCloth } from '../addCloth.js';
import type { Physics } from '../engine.js';
import { type FromTheNode, bindNode, inWorld } from './bindNode.js';
import { type MeshSkin, wear } from './wear.js';

/** As `addCloth`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export interface ClothMeshOptions extends Omit<ClothOptions, FromTheNode | 'skin'> {
  /** Ties it to the bones of a character, and keeps it following them. */
  skin?: MeshSkin;
}

/** As `addSoftMesh`, but makes a cloth. To see both of its sides, turn off the material's `backFaceCulling`. */
export function addClothMesh(physics: Physics, node: TransformNode, options: ClothMeshOptions = {}): number {
  const { skin, ...rest } = options ?? {};
  return bindNode('addClothMesh', physics, node, options, (placed, meshes) =>
    skin === undefined
      ? addCloth(physics, { ...rest, ...placed, pinned: inWorld(placed, rest.pinned) })
      : wear(physics, meshes, placed, rest, skin),
  );
}
