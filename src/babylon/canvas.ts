import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { SubMesh } from '@babylonjs/core/Meshes/subMesh.js';
import { type Vector, copy } from '../../geometry/vectors.js';
import type { Attribute, Canvas } from '../binding/renderer.js';

const [least, most] = [new Vector3(), new Vector3()];

export class MeshCanvas implements Canvas<Mesh> {
  constructor(readonly mesh: Mesh) {}

  shape(attributes: Attribute[], indices?: Uint32Array): void {
    const { mesh } = this;
    // Babylon replaces sub-meshes with one whenever it is given new geometry.
    const parts = (mesh.subMeshes ?? []).map(
      ({ materialIndex, indexStart, indexCount, verticesStart, verticesCount }) =>
        mesh.isUnIndexed ? [materialIndex, verticesStart, verticesCount] : [materialIndex, indexStart, indexCount],
    );
    const wholeCount = mesh.getTotalIndices() || mesh.getTotalVertices();
    for (const { name, size, values } of attributes) mesh.setVerticesData(name, values, true, size);
    if (!indices) return;
    const count = attributes[0].values.length / attributes[0].size;
    mesh.isUnIndexed = false;
    mesh.setIndices(indices, count, true);
    if (parts.every(([material, , length]) => material === 0 && length === wholeCount)) return;
    mesh.releaseSubMeshes();
    for (const [material, start, length] of parts) SubMesh.AddToMesh(material, 0, count, start, length, mesh);
  }

  update(name: string, values: Float32Array): void {
    this.mesh.updateVerticesData(name, values);
  }

  updateIndices(indices: Uint32Array): void {
    this.mesh.updateIndices(indices, 0, true);
  }

  bound(low: Vector, high: Vector): void {
    const { mesh } = this;
    const world = mesh.getWorldMatrix();
    copy(low, least);
    copy(high, most);
    mesh.getBoundingInfo().reConstruct(least, most, world);
    for (const subMesh of mesh.subMeshes)
      if (!subMesh.IsGlobal) subMesh.getBoundingInfo().reConstruct(least, most, world);
  }
}
