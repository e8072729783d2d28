// Reads Babylon's skinned meshes, in their bind pose.
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { finish } from '../../geometry/slices.js';
import { vertexNormals } from '../../geometry/triangles.js';
import { refuse, show } from '../checks.js';
import { MAX_INFLUENCES } from '../clothSkin.js';
import type { SkinnedVertices } from '../skinTransfer.js';
import { cornersOf } from './gather.js';

export const isSkinned = (mesh: Mesh): boolean =>
  Boolean(mesh.skeleton) &&
  mesh.isVerticesDataPresent('matricesIndices') &&
  mesh.isVerticesDataPresent('matricesWeights');

/** Whether one set of matrices takes both from their bind pose to the world. */
export function sharesBones(mesh: Mesh, first: Mesh): boolean {
  const [own, wanted] = [mesh, first].map((each) => each.computeWorldMatrix(true).m);
  const isInPlace = Array.from(own).every((value, i) => Math.abs(value - wanted[i]) < 1e-6 * (1 + Math.abs(value)));
  return isSkinned(mesh) && mesh.skeleton === first.skeleton && isInPlace;
}

/** The first skinned mesh that a node is or holds, and the others that share its bones. */
export function skinnedMeshesOf(call: string, body: TransformNode): Mesh[] {
  const nodes = typeof body?.getChildMeshes === 'function' ? [body, ...body.getChildMeshes()] : [];
  const meshes = (nodes as Mesh[]).filter((mesh) => mesh.getTotalVertices?.() > 0 && isSkinned(mesh));
  if (meshes.length === 0) {
    const got = nodes.length > 0 ? `"${body.name}"` : show(body);
    const wayOut = 'After ImportMeshAsync, pass result.meshes[0].';
    refuse(call, 'body must be or hold a mesh with a skeleton and weights', got, wayOut, TypeError);
  }
  return meshes.filter((mesh) => sharesBones(mesh, meshes[0]));
}

/** As one mesh. */
export function readBindPose(meshes: Mesh[]): SkinnedVertices & { indices: number[] } {
  const count = meshes.reduce((sum, mesh) => sum + mesh.getTotalVertices(), 0);
  const whole = {
    positions: new Float32Array(3 * count),
    normals: new Float32Array(3 * count),
    bones: new Float32Array(MAX_INFLUENCES * count),
    weights: new Float32Array(MAX_INFLUENCES * count),
    indices: [] as number[],
  };
  let first = 0;
  for (const mesh of meshes) {
    const [positions, indices] = [mesh.getPositionData(false, true)!, cornersOf(mesh)];
    whole.positions.set(positions, 3 * first);
    whole.normals.set(
      mesh.isVerticesDataPresent('normal')
        ? mesh.getNormalsData(false, true)!
        : finish(vertexNormals({ positions: new Float32Array(positions), indices })),
      3 * first,
    );
    for (const vertex of indices) whole.indices.push(first + vertex);
    ['', 'Extra'].forEach((suffix, half) => {
      const [bones, weights] = ['Indices', 'Weights'].map((kind) => mesh.getVerticesData(`matrices${kind}${suffix}`));
      for (let i = 0; bones && weights && i < weights.length; i++) {
        const slot = 4 * half + (i & 3);
        whole.bones[MAX_INFLUENCES * (first + (i >> 2)) + slot] = bones[i];
        whole.weights[MAX_INFLUENCES * (first + (i >> 2)) + slot] = slot < mesh.numBoneInfluencers ? weights[i] : 0;
      }
    });
    first += positions.length / 3;
  }
  return whole;
}
