import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type SolidOptions, addSolid } from '../addSolid.js';
import type { Physics } from '../engine.js';
import { type FromTheNode, bindNode, inWorld } from './bindNode.js';

/** As `addSolid`'s, less what the node gives. Functions given as `pinned` or `stiffnessScale` get points in world space. */
export type SoftMeshOptions = Omit<SolidOptions, FromTheNode>;

/**
 * Makes one solid of a mesh, or of all the meshes under a node, where they stand. From then on their vertices, normals
 * and bounds follow it. Disposing of the node removes the solid; removing the solid leaves the meshes as they last were.
 * Vertices are numbered mesh after mesh: the node's own, then those of `node.getChildMeshes()`.
 */
export function addSoftMesh(physics: Physics, node: TransformNode, options: SoftMeshOptions): number {
  return bindNode('addSoftMesh', physics, node, options, (placed) =>
    addSolid(physics, {
      ...options,
      ...placed,
      pinned: inWorld(placed, options?.pinned),
      stiffnessScale: inWorld(placed, options?.stiffnessScale),
    }),
  );
}
