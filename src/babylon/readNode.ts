// Reads the meshes of a Babylon hierarchy.
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { ReadMesh, ReadNode } from '../binding/renderer.js';
import { cornersOf } from '../binding/winding.js';
import { refuse, show } from '../checks.js';

export const NODE_KIND = 'a Babylon mesh or transform node';
export const LOADING_ADVICE = 'After ImportMeshAsync, pass result.meshes[0].';
const TRIANGLE_LIST = 0;

/** Nothing if it is no node. */
export function meshesUnder(node: TransformNode): Mesh[] | undefined {
  if (typeof node?.getChildMeshes !== 'function') return undefined;
  return ([node, ...node.getChildMeshes()] as Mesh[]).filter((mesh) => mesh.getTotalVertices?.() > 0);
}

function surfacesOf(call: string, root: TransformNode, isRigid: boolean): Mesh[] {
  const meshes = meshesUnder(root) ?? refuse(call, `node must be ${NODE_KIND}`, show(root), LOADING_ADVICE, TypeError);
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

/** With its morphs, and with its bones if it `isPosed`. */
export function readVertices(mesh: Mesh, isPosed: boolean): Pick<ReadMesh<Mesh>, 'positions' | 'normals' | 'corners'> {
  return {
    positions: mesh.getPositionData(isPosed, true)!,
    normals: mesh.isVerticesDataPresent('normal') ? mesh.getNormalsData(isPosed, true)! : undefined,
    corners: cornersOf(mesh.getIndices(), mesh.getTotalVertices()),
  };
}

export function readNode(call: string, root: TransformNode, isRigid: boolean): ReadNode<Mesh> {
  const surfaces = surfacesOf(call, root, isRigid);
  const [position, rotation] = [new Vector3(), new Quaternion()];
  const world = root.computeWorldMatrix(true).clone();
  world.decompose(undefined, rotation, position);
  const meshes = surfaces.map((mesh) => {
    let toRoot = Matrix.Identity();
    for (let node: TransformNode = mesh; node !== root; node = node.parent as TransformNode) {
      node.computeWorldMatrix(true);
      // Babylon has no public getter for the local matrix, and dividing world matrices would add noise.
      toRoot = toRoot.multiply(node['_localMatrix']);
    }
    mesh.skeleton?.prepare(true);
    return { mesh, name: mesh.name, toNode: toRoot.m, ...readVertices(mesh, true) };
  });
  return { position, rotation: rotation.normalize(), world: world.m, meshes };
}
