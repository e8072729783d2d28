import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type Vector, vector } from '../../geometry/vectors.js';
import { type SolidOptions, addSolidOf } from '../addSolid.js';
import { type Physics, engineOf } from '../engine.js';
import { checkGeometry } from '../solidGeometry.js';
import { type FromTheNode, type Placed, bindNode, inWorld } from './bindNode.js';
import { fitAsset } from './fitAsset.js';
import { type FragmentLook, checkLook } from './fragmentLook.js';
import { drawPiecesOf } from './softPieces.js';

/** As `addSolid`'s, less what the node gives. Functions given as `pinned` or `stiffnessScale` get points in world space. */
export type SoftMeshOptions = Omit<SolidOptions, FromTheNode> & FragmentLook;

const CALL = 'addSoftMesh';

/** If an option is a function of points after `scale`, makes it one of points before. */
const beforeScale = <Given, Result>(
  scale: Vector | undefined,
  given: Given | ((point: Vector) => Result),
): Given | ((point: Vector) => Result) =>
  scale && typeof given === 'function'
    ? ({ x, y, z }: Vector) => (given as (point: Vector) => Result)(vector(x * scale.x, y * scale.y, z * scale.z))
    : given;

/**
 * Makes one solid of a mesh, or of all the meshes under a node, where they stand. From then on their vertices, normals
 * and bounds follow it. Disposing of the node removes the solid; removing the solid leaves the meshes as they last were.
 * If it is cut or tears, the meshes are hidden and each piece gets one of its own.
 * Vertices are numbered mesh after mesh: the node's own, then those of `node.getChildMeshes()`.
 */
export function addSoftMesh(physics: Physics, node: TransformNode, options: SoftMeshOptions): number {
  const { innerMaterial, onFragment, ...rest } = options ?? {};
  const look = checkLook(CALL, { innerMaterial, onFragment });
  const addBody = (placed: Placed): number => {
    const baked = rest.asset === undefined ? undefined : fitAsset(checkGeometry(CALL, rest), placed.mesh);
    const pinned = beforeScale(baked?.scale, inWorld(placed, rest.pinned));
    const stiffnessScale = beforeScale(baked?.scale, inWorld(placed, rest.stiffnessScale));
    return addSolidOf(physics, { ...rest, ...placed, pinned, stiffnessScale }, baked);
  };
  return bindNode(CALL, physics, node, options, addBody, (whole) =>
    drawPiecesOf(CALL, engineOf(CALL, physics), whole, look),
  );
}
