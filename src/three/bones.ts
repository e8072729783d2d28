// The matrices of a skinned mesh's bones.
import { Matrix4, type Object3D, type SkinnedMesh } from 'three';

const [toWorld, matrix] = [new Matrix4(), new Matrix4()];

export const isSkinned = (mesh: Object3D): mesh is SkinnedMesh => {
  const { isSkinnedMesh, skeleton, geometry } = mesh as SkinnedMesh;
  return isSkinnedMesh === true && Boolean(skeleton && geometry.attributes.skinIndex && geometry.attributes.skinWeight);
};

/** Returns what fills `matrices` with those that take the mesh from its bind pose to the world. */
export function boneReaderOf(mesh: SkinnedMesh, matrices: Float64Array): () => void {
  const { bones, boneInverses } = mesh.skeleton;
  const tops = bones.filter(({ parent }) => !(bones as (Object3D | null)[]).includes(parent));
  return () => {
    for (const top of tops) top.updateWorldMatrix(true, true);
    toWorld.identity();
    if (mesh.bindMode === 'detached') {
      mesh.updateWorldMatrix(true, false);
      toWorld.copy(mesh.bindMatrix).invert().premultiply(mesh.matrixWorld);
    }
    for (let i = 0; i < bones.length; i++) {
      matrix.multiplyMatrices(toWorld, bones[i].matrixWorld).multiply(boneInverses[i]).multiply(mesh.bindMatrix);
      matrices.set(matrix.elements, 16 * i);
    }
  };
}
