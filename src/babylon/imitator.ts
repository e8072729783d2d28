import type { Material } from '@babylonjs/core/Materials/material.js';
import { MultiMaterial } from '@babylonjs/core/Materials/multiMaterial.js';
import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { InstancedMesh } from '@babylonjs/core/Meshes/instancedMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { SubMesh } from '@babylonjs/core/Meshes/subMesh.js';
import type { Imitator } from '../binding/renderer.js';

const CARRIED = ['uv', 'uv2', 'color'];

export function imitate(meshes: Mesh[], innerMaterial: Material | undefined): Imitator<Mesh> {
  const [first] = meshes;
  const { receiveShadows, layerMask, renderingGroupId } = first;
  // Mirroring is already in the gathered vertices, where it has turned the triangles over.
  const source = first.isAnInstance ? (first as AbstractMesh as InstancedMesh).sourceMesh : first;
  const sideOrientation = source.sideOrientation ^ Number(first.computeWorldMatrix(true).determinant() < 0);
  const [scene, name] = [first.getScene(), first.name];
  const parts = meshes.map(({ subMeshes }) => (subMeshes ?? []).slice().sort((a, b) => a.indexStart - b.indexStart));
  const materials = parts.flat().map((part) => part.getMaterial());
  materials.push(innerMaterial ?? materials[0]);
  let material: MultiMaterial | undefined;

  return {
    starts: parts.map((own) => own.map(({ indexStart }) => indexStart)),
    attributes: meshes.map((mesh) =>
      CARRIED.filter((kind) => mesh.isVerticesDataPresent(kind)).map((kind) => {
        const values = Float32Array.from(mesh.getVerticesData(kind)!);
        return { name: kind, size: values.length / mesh.getTotalVertices(), values };
      }),
    ),
    make(suffix, attributes, indices, runs) {
      material ??= Object.assign(new MultiMaterial(`${name} fragment`, scene), { subMaterials: materials.slice() });
      const model = { material, receiveShadows, layerMask, renderingGroupId, sideOrientation };
      const mesh = Object.assign(new Mesh(`${name} ${suffix}`, scene), model, { rotationQuaternion: new Quaternion() });
      for (const { name: kind, size, values } of attributes) mesh.setVerticesData(kind, values, false, size);
      mesh.setIndices(indices);
      mesh.releaseSubMeshes();
      for (const run of runs) SubMesh.CreateFromIndices(run.material, run.firstIndex, run.indexCount, mesh);
      return mesh;
    },
    rest() {
      material?.dispose();
      material = undefined;
    },
  };
}
