// The calls that make a body of a node.
import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { Material } from '@babylonjs/core/Materials/material.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import {
  type BreakableOptionsOf,
  type ClothOptionsOf,
  type GrainsOptionsOf,
  type PropMeshOptions,
  type SoftOptionsOf,
  bindBreakable,
  bindCloth,
  bindGrains,
  bindProp,
  bindSolid,
} from '../binding/addMeshes.js';
import type { Physics } from '../engine.js';
import { nodes } from './nodes.js';
import { skins } from './skins.js';

export type SoftMeshOptions = SoftOptionsOf<Mesh, Material>;
export type ClothMeshOptions = ClothOptionsOf<TransformNode, Bone>;
export type BreakableMeshOptions = BreakableOptionsOf<Mesh, Material>;
export type GrainsMeshOptions = GrainsOptionsOf<Mesh, Material>;

/**
 * Makes one solid of a mesh, or of all the meshes under a node, where they stand. From then on their vertices, normals
 * and bounds follow it. Disposing of the node removes the solid; removing the solid leaves the meshes as they last were.
 * If it is cut or tears, the meshes are hidden and each piece gets one of its own.
 * Vertices are numbered mesh after mesh: the node's own, then those of `node.getChildMeshes()`.
 */
export function addSoftMesh(physics: Physics, node: TransformNode, options: SoftMeshOptions): number {
  return bindSolid(nodes, physics, node, options);
}

/** As `addSoftMesh`, but makes a cloth. To see both of its sides, turn off the material's `backFaceCulling`. */
export function addClothMesh(physics: Physics, node: TransformNode, options: ClothMeshOptions = {}): number {
  return bindCloth(nodes, skins, physics, node, options);
}

/** As `addSoftMesh`, but makes a prop. */
export function addPropMesh(physics: Physics, node: TransformNode, options: PropMeshOptions = {}): number {
  return bindProp(nodes, physics, node, options);
}

/**
 * Makes one breakable of a mesh, or of all the meshes under a node, where they stand. The node leaves its parent
 * and follows the body. When that breaks or is removed the node is disabled, and each piece gets a mesh with the node's
 * materials. Disposing of the node or of a piece's mesh removes its body.
 */
export function addBreakableMesh(physics: Physics, node: TransformNode, options: BreakableMeshOptions): number {
  return bindBreakable(nodes, physics, node, options);
}

/**
 * Makes one body of grains of a mesh, or of all the meshes under a node, where they stand. They are hidden, and meshes with their
 * materials and UVs draw the body and its fragments. `onFragment` is called with each: the body gets a new one whenever it cracks.
 * Disposing of the node removes the body, and leaves its fragments.
 */
export function addGrainsMesh(physics: Physics, node: TransformNode, options: GrainsMeshOptions): number {
  return bindGrains(nodes, physics, node, options);
}
