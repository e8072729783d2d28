// Reads the meshes of a three.js hierarchy.
import {
  type BatchedMesh,
  type InstancedMesh,
  type InstancedBufferGeometry,
  Matrix4,
  type Mesh,
  type Object3D,
  Quaternion,
  type SkinnedMesh,
  Vector3,
} from 'three';
import { moveAll, transform } from '../../geometry/affine.js';
import { addScaled, pointAt, set, setPoint, vector } from '../../geometry/vectors.js';
import { invertMatrix } from '../binding/matrices.js';
import type { ReadMesh, ReadNode } from '../binding/renderer.js';
import { cornersOf } from '../binding/winding.js';
import { refuse, show } from '../checks.js';
import { floatsOf, morphedOf } from './attributes.js';
import { boneReaderOf, isSkinned } from './bones.js';

export const NODE_KIND = 'a three.js mesh or group';
export const LOADING_ADVICE = 'After GLTFLoader, pass gltf.scene.';

type Vertices = Pick<ReadMesh<Mesh>, 'corners'> & { positions: Float32Array; normals: Float32Array | undefined };

/** Nothing if it is no node. Wide lines are meshes to three.js, and are left out. */
export function meshesUnder(node: Object3D): Mesh[] | undefined {
  if (!node?.isObject3D) return undefined;
  const meshes: Mesh[] = [];
  node.traverse((each) => {
    const { isMesh, geometry } = each as Mesh;
    if (isMesh && geometry.attributes.position?.count > 0 && !('isLineSegments2' in each)) meshes.push(each as Mesh);
  });
  return meshes;
}

/** With its morphs, but not its bones. */
export function readVertices(mesh: Mesh): Vertices {
  const { attributes, index } = mesh.geometry;
  return {
    positions: morphedOf(mesh, 'position'),
    normals: attributes.normal && morphedOf(mesh, 'normal'),
    corners: cornersOf(index?.array, attributes.position.count),
  };
}

/** Moves the vertices, in the mesh's own frame, to where its bones have them. */
function pose(mesh: SkinnedMesh, { positions, normals }: Vertices): void {
  const matrices = new Float64Array(16 * mesh.skeleton.bones.length);
  boneReaderOf(mesh, matrices)();
  moveAll(invertMatrix(Float64Array.from(mesh.matrixWorld.elements)), matrices);
  const [bones, weights] = ['skinIndex', 'skinWeight'].map((name) => floatsOf(mesh.geometry.attributes[name], 4));
  const [given, moved, sum] = [vector(), vector(), vector()];
  [normals, positions].forEach((values, w) => {
    for (let v = 0; values && v < values.length / 3; v++) {
      pointAt(values, v, given);
      set(sum, 0, 0, 0);
      // Quantised weights need not add up to 1.
      const total = weights[4 * v] + weights[4 * v + 1] + weights[4 * v + 2] + weights[4 * v + 3];
      for (let at = 4 * v; at < 4 * v + 4; at++)
        if (weights[at] !== 0)
          addScaled(sum, transform(matrices, bones[at], given, w, moved), weights[at] / total, sum);
      setPoint(values, v, sum);
    }
  });
}

const isInstanced = (mesh: Mesh): boolean =>
  (mesh as InstancedMesh).isInstancedMesh ||
  (mesh as BatchedMesh).isBatchedMesh ||
  (mesh.geometry as InstancedBufferGeometry).isInstancedBufferGeometry;

export function readNode(call: string, root: Object3D): ReadNode<Mesh> {
  const surfaces =
    meshesUnder(root) ?? refuse(call, `node must be ${NODE_KIND}`, show(root), LOADING_ADVICE, TypeError);
  if (surfaces.length === 0)
    refuse(call, 'the node must be or hold a triangle mesh', `"${root.name}"`, 'Wait for the model to load.');
  const instanced = surfaces.find(isInstanced);
  if (instanced) {
    const wayOut = 'Make a Mesh for each. They may share a geometry.';
    refuse(call, 'a mesh cannot be instanced or batched', `"${instanced.name}"`, wayOut);
  }
  root.updateWorldMatrix(true, false);
  root.updateMatrixWorld(true);
  const [position, rotation] = [new Vector3(), new Quaternion()];
  root.matrixWorld.decompose(position, rotation, new Vector3());
  const meshes = surfaces.map((mesh) => {
    const toRoot = new Matrix4();
    for (let node: Object3D = mesh; node !== root; node = node.parent!) toRoot.premultiply(node.matrix);
    const vertices = readVertices(mesh);
    if (isSkinned(mesh)) pose(mesh, vertices);
    return { mesh, name: mesh.name, toNode: toRoot.elements, ...vertices };
  });
  return { position, rotation: rotation.normalize(), world: root.matrixWorld.toArray(), meshes };
}
