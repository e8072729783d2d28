import { type Bone, type Mesh, type Object3D, type SkinnedMesh, Vector3 } from 'three';
import { areClose } from '../binding/matrices.js';
import type { Skins } from '../binding/renderer.js';
import { floatsOf } from './attributes.js';
import { boneReaderOf, isSkinned } from './bones.js';
import { LOADING_ADVICE, NODE_KIND, meshesUnder, readVertices } from './readNode.js';
import { stage } from './stage.js';

function worldOf(node: Object3D): ArrayLike<number> {
  node.updateWorldMatrix(true, false);
  return node.matrixWorld.elements;
}

/** `SkeletonUtils.clone` gives each mesh a skeleton of its own, over the same bones. */
function isBoundAlike(mesh: Mesh, other: Mesh): boolean {
  const [own, wanted] = [mesh, other].map((each) => {
    const matrices = new Float64Array(16 * (each as SkinnedMesh).skeleton.bones.length);
    boneReaderOf(each as SkinnedMesh, matrices)();
    return matrices;
  });
  const [bones, others] = [mesh, other].map((each) => (each as SkinnedMesh).skeleton.bones);
  const isAlike = (bone: Bone, i: number): boolean =>
    bone === others[i] && areClose(own.subarray(16 * i), wanted.subarray(16 * i));
  return bones.length === others.length && bones.every(isAlike);
}

export const skins: Skins<Object3D, Mesh, Bone> = {
  ...stage,
  nodeKind: NODE_KIND,
  loadingAdvice: LOADING_ADVICE,
  meshesUnder,
  worldOf,
  isBoundAlike,
  nameOf: ({ name }) => name,
  skeletonOf: (mesh) => (isSkinned(mesh) ? (mesh.skeleton.bones[0] ?? mesh.skeleton) : undefined),

  colorsOf: ({ geometry: { attributes } }) => ({
    values: attributes.color ? floatsOf(attributes.color) : [],
    count: attributes.position.count,
  }),

  bonesOf(mesh) {
    const { skeleton, bindMatrix } = mesh as SkinnedMesh;
    const jointFrom = (node: Object3D | null): number =>
      !node
        ? -1
        : skeleton.bones.includes(node as Bone)
          ? skeleton.bones.indexOf(node as Bone)
          : jointFrom(node.parent);
    const joints = skeleton.bones.map((bone, index) => ({
      bone,
      name: bone.name,
      index,
      parent: jointFrom(bone.parent),
      locate: () =>
        new Vector3().setFromMatrixPosition(skeleton.boneInverses[index].clone().multiply(bindMatrix).invert()),
    }));
    const matrices = new Float64Array(16 * joints.length);
    return { joints, matrices, read: boneReaderOf(mesh as SkinnedMesh, matrices) };
  },

  bindPoseOf(mesh) {
    const [bones, weights] = ['skinIndex', 'skinWeight'].map((name) => floatsOf(mesh.geometry.attributes[name], 4));
    return { ...readVertices(mesh), influences: [{ bones, weights }] };
  },
};
