import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { moveAll } from '../../geometry/affine.js';
import { areClose } from '../binding/matrices.js';
import type { Skins } from '../binding/renderer.js';
import { refuse } from '../checks.js';
import { LOADING_ADVICE, NODE_KIND, meshesUnder, readVertices } from './readNode.js';
import { stage } from './stage.js';

const world = new Float64Array(16);

const worldOf = (node: TransformNode): ArrayLike<number> => node.computeWorldMatrix(true).m;

/** A glTF skeleton also holds nodes that are not joints. */
const jointFrom = (bone: Bone | null): number =>
  !bone ? -1 : bone.getIndex() >= 0 ? bone.getIndex() : jointFrom(bone.getParent());

export const skins: Skins<TransformNode, Mesh, Bone> = {
  ...stage,
  nodeKind: NODE_KIND,
  loadingAdvice: LOADING_ADVICE,
  meshesUnder,
  worldOf,
  nameOf: ({ name }) => name,
  skeletonOf: (mesh) =>
    (mesh.isVerticesDataPresent('matricesIndices') && mesh.isVerticesDataPresent('matricesWeights') && mesh.skeleton) ||
    undefined,
  isBoundAlike: (mesh, other) => areClose(worldOf(mesh), worldOf(other)),
  colorsOf: (mesh) => ({ values: mesh.getVerticesData('color') ?? [], count: mesh.getTotalVertices() }),

  checkOwnBones(call, mesh, wayOut) {
    // Babylon keeps such a skeleton's matrices in each mesh that it moves, which a cloth is not.
    if (mesh.skeleton!.needInitialSkinMatrix)
      refuse(call, "a cloth's own skeleton must not need an initial skin matrix", `"${mesh.name}"`, wayOut, TypeError);
  },

  bonesOf(mesh) {
    const skeleton = mesh.skeleton!;
    const joints = skeleton.bones
      .filter((bone) => bone.getIndex() >= 0)
      .map((bone) => ({
        bone,
        name: bone.name,
        index: bone.getIndex(),
        parent: jointFrom(bone.getParent()),
        locate: () => bone.getAbsoluteInverseBindMatrix().clone().invert().getTranslation(),
      }));
    // Babylon has one matrix more than bones, for vertices that none moves.
    const matrices = new Float64Array(16 * (skeleton.bones.length + 1));
    const read = (): void => {
      skeleton.prepare(true);
      const local = skeleton.getTransformMatrices(mesh);
      // The matrices of nodes that are not joints are left at zero.
      for (let i = 0; i < matrices.length; i++) matrices[i] = i % 16 === 15 ? 1 : local[i];
      world.set(worldOf(mesh));
      moveAll(world, matrices);
    };
    return { joints, matrices, read };
  },

  bindPoseOf(mesh) {
    const influences = ['', 'Extra'].map((suffix, half) => {
      const [bones, weights] = ['Indices', 'Weights'].map((kind) => mesh.getVerticesData(`matrices${kind}${suffix}`));
      const isUsed = (at: number): boolean => 4 * half + (at & 3) < mesh.numBoneInfluencers;
      return {
        bones: bones ?? [],
        weights: Array.from((bones && weights) ?? [], (weight, at) => (isUsed(at) ? weight : 0)),
      };
    });
    return { ...readVertices(mesh, false), influences };
  },
};
