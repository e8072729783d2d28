// Reads the meshes of a Babylon hierarchy as one mesh.
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { finish } from '../../geometry/slices.js';
import { vertexNormals } from '../../geometry/triangles.js';
import { refuse } from '../checks.js';

/** A mesh, and where it starts in the whole. */
export interface Member {
  mesh: Mesh;
  firstVertex: number;
  firstIndex: number;
}

export interface Gathered {
  members: Member[];
  /** In the root's frame, with all scaling applied, so that copies placed elsewhere come out equal and share their data. */
  positions: Float32Array;
  normals: Float32Array;
  indices: Uint32Array;
  position: Vector3;
  rotation: Quaternion;
}

const TRIANGLE_LIST = 0;

function meshesOf(call: string, root: TransformNode, isRigid: boolean): Mesh[] {
  const meshes = [root as Mesh, ...(root.getChildMeshes() as Mesh[])].filter((node) => node.getTotalVertices?.() > 0);
  for (const mesh of meshes) {
    if (isRigid && mesh.hasThinInstances)
      refuse(call, 'a breakable cannot have thin instances', `"${mesh.name}"`, 'Use createInstance or clone.');
    if (!isRigid && (mesh.isAnInstance || mesh.hasInstances || mesh.hasThinInstances)) {
      refuse(
        call,
        'a soft mesh cannot be instanced, as it has vertices of its own',
        `"${mesh.name}"`,
        'Use a clone, or load a glTF with pluginOptions: { gltf: { createInstances: false } }.',
      );
    }
  }
  const surfaces = meshes.filter(
    (mesh) => !/Line/.test(mesh.getClassName()) && (mesh.material?.fillMode ?? TRIANGLE_LIST) < 3,
  );
  if (surfaces.length === 0)
    refuse(call, 'the node must be or hold a triangle mesh', `"${root.name}"`, 'Wait for the model to load.');
  return surfaces;
}

/** What is left of the root's world matrix once its pose is taken out, with the rounding noise of that removed. */
function stretchOf(root: TransformNode, position: Vector3, rotation: Quaternion): Matrix {
  const world = root.computeWorldMatrix(true);
  world.decompose(undefined, rotation, position);
  rotation.normalize();
  const stretch = world
    .multiply(Matrix.Compose(Vector3.One(), rotation, Vector3.Zero()).transpose())
    .setTranslation(Vector3.Zero());
  const unit = 2 ** (Math.floor(Math.log2(Math.max(...stretch.m.slice(0, 12).map(Math.abs)))) - 16);
  return Matrix.FromArray(Array.from(stretch.m, (value, i) => (i < 12 ? Math.round(value / unit) * unit : value)));
}

const indexCountOf = (mesh: Mesh): number => mesh.getTotalIndices() || mesh.getTotalVertices();

/** Three vertices a triangle, whether the mesh has indices or not. */
export function cornersOf(mesh: Mesh): Uint32Array {
  const given = mesh.getIndices();
  return Uint32Array.from({ length: indexCountOf(mesh) }, (_, i) => (given?.length ? given[i] : i));
}

/** The vertices of a node that `isRigid` are only read, so its meshes may be instances. */
export function gatherMeshes(call: string, root: TransformNode, isRigid: boolean): Gathered {
  const meshes = meshesOf(call, root, isRigid);
  const [position, rotation] = [new Vector3(), new Quaternion()];
  const stretch = stretchOf(root, position, rotation);
  const total = (count: (mesh: Mesh) => number): number => meshes.reduce((sum, mesh) => sum + count(mesh), 0);
  const positions = new Float32Array(3 * total((mesh) => mesh.getTotalVertices()));
  const normals = new Float32Array(positions.length);
  const indices = new Uint32Array(total(indexCountOf));

  let [firstVertex, firstIndex] = [0, 0];
  const point = new Vector3();
  const members = meshes.map((mesh) => {
    let toRoot = Matrix.Identity();
    for (let node: TransformNode = mesh; node !== root; node = node.parent as TransformNode) {
      node.computeWorldMatrix(true);
      // Babylon has no public getter for the local matrix, and dividing world matrices would add noise.
      toRoot = toRoot.multiply(node['_localMatrix']);
    }
    toRoot = toRoot.multiply(stretch);
    const forNormals = toRoot.clone().invert().transpose();

    mesh.skeleton?.prepare(true);
    const local = new Float32Array(mesh.getPositionData(true, true)!);
    const corners = cornersOf(mesh);
    const localNormals = mesh.isVerticesDataPresent('normal')
      ? mesh.getNormalsData(true, true)!
      : finish(vertexNormals({ positions: local, indices: corners }));
    for (let at = 0; at < local.length; at += 3) {
      Vector3.TransformCoordinatesToRef(point.fromArray(local, at), toRoot, point).toArray(
        positions,
        3 * firstVertex + at,
      );
      Vector3.TransformNormalToRef(point.fromArray(localNormals, at), forNormals, point).toArray(
        normals,
        3 * firstVertex + at,
      );
    }
    const member = { mesh, firstVertex, firstIndex };
    indices.set(
      corners.map((vertex) => vertex + member.firstVertex),
      firstIndex,
    );
    firstVertex += local.length / 3;
    firstIndex += corners.length;
    return member;
  });
  return { members, positions, normals, indices, position, rotation };
}
