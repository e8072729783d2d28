import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { pointAt, setPoint } from '../../geometry/vectors.js';
import { type HairOptions, addHair, checkStrands } from '../addHair.js';
import { checkOptions, refuse, show } from '../checks.js';
import { FEEL_OPTIONS, type Feel, checkInfluences } from '../clothSkin.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import type { HairSkin } from '../hairParent.js';
import { checkMatrices } from '../skeleton.js';
import { transferSkin } from '../skinTransfer.js';
import { BoneReader, type PoseReader, addOnSkeleton } from './followSkeleton.js';
import { isSkinned, readBindPose, skinnedMeshesOf } from './skinnedMeshes.js';

/** As `addHair`'s, less what the node gives. Points are among the node's own vertices: in the bind pose, if it is skinned. */
export interface NodeHairOptions extends Omit<HairOptions, 'skin' | 'body' | 'scale' | 'position' | 'rotation'> {
  /** `bone` holds every root. By default each takes the bones of the nearest point of the mesh. */
  skin?: Partial<Feel> & { bone?: Bone | string };
}

const CALL = 'addHairTo';

/** A node is a skeleton of one bone. */
function readNode(mesh: TransformNode): PoseReader {
  const matrices = new Float64Array(16);
  const read = (): Float64Array => (matrices.set(mesh.computeWorldMatrix(true).m), matrices);
  checkMatrices(CALL, read(), 0);
  return { call: CALL, mesh, root: 0, matrices, read };
}

function weighRoots(engine: Engine, meshes: Mesh[], boneCount: number, options: NodeHairOptions) {
  const strands = checkStrands(CALL, options);
  const positions = new Float64Array(3 * strands.length);
  strands.forEach(({ first }, strand) => setPoint(positions, strand, pointAt(options.points, first)));
  const source = readBindPose(meshes);
  const body = { ...source, ...checkInfluences(CALL, source, source.positions.length / 3, boneCount) };
  const bindPose = new Float64Array(16 * boneCount).map((_, i) => Number((i % 16) % 5 === 0));
  const { bones, weights } = transferSkin(engine, { positions, normals: positions }, body, bindPose);
  return { bones, weights };
}

/**
 * Roots hair on a skinned mesh, or on any other node, and keeps it following that. Returns its entity, for `drawHair`.
 * Disposing of the node removes it.
 */
export function addHairTo(physics: Physics, node: TransformNode, options: NodeHairOptions): number {
  const engine = engineOf(CALL, physics);
  if (typeof node?.getChildMeshes !== 'function')
    refuse(CALL, 'the parent must be a Babylon mesh or transform node', show(node), 'Pass the head.', TypeError);
  if (typeof options !== 'object' || options === null)
    refuse(CALL, 'options must be an object', show(options), 'Give points and strandSizes.', TypeError);
  checkOptions(CALL, 'skin', options.skin ?? {}, ['bone', ...FEEL_OPTIONS]);
  const { bone, ...feel } = options.skin ?? {};

  let reader = readNode(node);
  let roots: Pick<HairSkin, 'bones' | 'weights'> = { bones: 0 };
  if (bone !== undefined || ([node, ...node.getChildMeshes()] as Mesh[]).some(isSkinned)) {
    const meshes = skinnedMeshesOf(CALL, node);
    const bones = (reader = new BoneReader(CALL, meshes[0]));
    roots =
      bone === undefined
        ? weighRoots(engine, meshes, bones.matrices.length / 16, options)
        : { bones: bones.find(bone).getIndex() };
  }

  return addOnSkeleton(physics, reader, (skeleton) =>
    addHair(physics, { ...options, skin: { ...feel, ...roots, skeleton } }),
  );
}
