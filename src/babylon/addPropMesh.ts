import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type PropOptions, addProp } from '../addProp.js';
import type { Physics } from '../engine.js';
import { type FromTheNode, bindNode, inWorld } from './bindNode.js';

/** As `addProp`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type PropMeshOptions = Omit<PropOptions, FromTheNode>;

/** As `addSoftMesh`, but makes a prop. */
export function addPropMesh(physics: Physics, node: TransformNode, options: PropMeshOptions = {}): number {
  return bindNode('addPropMesh', physics, node, options, (placed) =>
    addProp(physics, { ...options, ...placed, pinned: inWorld(placed, options?.pinned) }),
  );
}
