import { pointAt, setPoint } from '../../geometry/vectors.js';
import { type HairOptions, type HairStrands, addHair, checkStrands } from '../addHair.js';
import { checkOptions, refuse, show } from '../checks.js';
import { FEEL_OPTIONS, type Feel, checkInfluences } from '../clothSkin.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import type { HairSkin } from '../hairParent.js';
import { checkMatrices } from '../skeleton.js';
import { transferSkin } from '../skinTransfer.js';
import { BoneRig, readBindPose, skinnedMeshesOf } from './bones.js';
import { addOnSkeleton } from './followSkeleton.js';
import type { Rig, Skins } from './renderer.js';

/** As `addHair`'s, less what the node gives. Points are among the node's own vertices: in the bind pose, if it is skinned. */
export interface HairOptionsOf<Bone> extends Omit<HairOptions, 'skin' | 'body' | 'scale' | 'position' | 'rotation'> {
  /** `bone` holds every root. By default each takes the bones of the nearest point of the mesh. */
  skin?: Partial<Feel> & { bone?: Bone | string };
}

type Roots = Pick<HairSkin, 'bones' | 'weights'>;

const CALL = 'addHairTo';

/** A node is a skeleton of one bone. */
function rigOf<Node>(node: Node, worldOf: (node: Node) => ArrayLike<number>): Rig<Node> {
  const matrices = Float64Array.from(worldOf(node));
  checkMatrices(CALL, matrices, 0);
  return { node, root: 0, matrices, read: () => matrices.set(worldOf(node)) };
}

function weighRoots(
  engine: Engine,
  source: ReturnType<typeof readBindPose>,
  boneCount: number,
  options: HairStrands,
): Roots {
  const strands = checkStrands(CALL, options);
  const positions = new Float64Array(3 * strands.length);
  strands.forEach(({ first }, strand) => setPoint(positions, strand, pointAt(options.points, first)));
  const body = { ...source, ...checkInfluences(CALL, source, source.positions.length / 3, boneCount) };
  const bindPose = new Float64Array(16 * boneCount).map((_, i) => Number((i % 16) % 5 === 0));
  const { bones, weights } = transferSkin(engine, { positions, normals: positions }, body, bindPose);
  return { bones, weights };
}

export function bindRootedHair<Node, Mesh extends Node, Bone>(
  skins: Skins<Node, Mesh, Bone>,
  physics: Physics,
  node: Node,
  options: HairOptionsOf<Bone>,
): number {
  const engine = engineOf(CALL, physics);
  const all =
    skins.meshesUnder(node) ??
    refuse(CALL, `the parent must be ${skins.nodeKind}`, show(node), 'Pass the head.', TypeError);
  if (typeof options !== 'object' || options === null)
    refuse(CALL, 'options must be an object', show(options), 'Give points and strandSizes.', TypeError);
  checkOptions(CALL, 'skin', options.skin ?? {}, ['bone', ...FEEL_OPTIONS]);
  const { bone, ...feel } = options.skin ?? {};

  let rig = rigOf(node, skins.worldOf);
  let roots: Roots = { bones: 0 };
  if (bone !== undefined || all.some((mesh) => skins.skeletonOf(mesh))) {
    const meshes = skinnedMeshesOf(CALL, skins, node);
    const bones = (rig = new BoneRig(CALL, skins, meshes[0]));
    roots =
      bone === undefined
        ? weighRoots(engine, readBindPose(skins, meshes), bones.matrices.length / 16, options)
        : { bones: bones.find(bone).index };
  }

  return addOnSkeleton(CALL, skins, engine, rig, (skeleton) =>
    addHair(physics, { ...options, skin: { ...feel, ...roots, skeleton } }),
  );
}
