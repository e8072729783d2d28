// Makes the mesh of a piece of a node, with the node's materials and vertex data outside and another material on the crack faces.
import type { Material } from '@babylonjs/core/Materials/material.js';
import { MultiMaterial } from '@babylonjs/core/Materials/multiMaterial.js';
import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { InstancedMesh } from '@babylonjs/core/Meshes/instancedMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { SubMesh } from '@babylonjs/core/Meshes/subMesh.js';
import { type TracedSurface, blendVertexData } from '../../geometry/cut/trace.js';
import type { Vector } from '../../geometry/vectors.js';
import { refuse, show } from '../checks.js';
import type { Member } from './gather.js';

export interface FragmentLook {
  /** Of crack faces, which have UVs in metres. Default: the first material of the node. */
  innerMaterial?: Material;
  /** Called with the mesh of each new piece, for instance to have it cast shadows. */
  onFragment?: (mesh: Mesh, entity: number) => void;
}

export function checkLook(call: string, { innerMaterial, onFragment }: FragmentLook): FragmentLook {
  if (innerMaterial !== undefined && typeof innerMaterial?.getScene !== 'function')
    refuse(
      call,
      'innerMaterial must be a Babylon material',
      show(innerMaterial),
      "Leave it out to use the mesh's own.",
      TypeError,
    );
  if (onFragment !== undefined && typeof onFragment !== 'function')
    refuse(
      call,
      'onFragment must be a function',
      show(onFragment),
      "It is given each piece's mesh and entity.",
      TypeError,
    );
  return { innerMaterial, onFragment };
}

const CARRIED = { uv: 2, uv2: 2, color: 4 };

/** What is kept of the node, which may be disposed of while its pieces last. */
export class Look {
  readonly material: MultiMaterial;
  /** The first triangle of each material but the inner one, in the order of the source. */
  private readonly starts: number[] = [];
  private readonly data: { kind: string; stride: number; values: Float32Array }[] = [];
  private readonly model: Pick<Mesh, 'name' | 'receiveShadows' | 'layerMask' | 'renderingGroupId' | 'sideOrientation'>;

  constructor(members: Member[], innerMaterial: Material | undefined) {
    const { mesh: first } = members[0];
    const { name, receiveShadows, layerMask, renderingGroupId } = first;
    // Mirroring is already in the gathered vertices, where it has turned the triangles over.
    const source = first.isAnInstance ? (first as AbstractMesh as InstancedMesh).sourceMesh : first;
    const sideOrientation = source.sideOrientation ^ Number(first.computeWorldMatrix(true).determinant() < 0);
    this.model = { name: `${name} fragment`, receiveShadows, layerMask, renderingGroupId, sideOrientation };
    this.material = new MultiMaterial(this.model.name, first.getScene());
    const { subMaterials } = this.material;
    for (const { mesh, firstIndex } of members) {
      for (const subMesh of mesh.subMeshes.slice().sort((a, b) => a.indexStart - b.indexStart)) {
        this.starts.push((firstIndex + subMesh.indexStart) / 3);
        subMaterials.push(subMesh.getMaterial());
      }
    }
    subMaterials.push(innerMaterial ?? subMaterials[0]);

    const vertexCount = members.reduce((sum, { mesh }) => sum + mesh.getTotalVertices(), 0);
    for (const [kind, stride] of Object.entries(CARRIED)) {
      if (kind !== 'uv' && !members.some(({ mesh }) => mesh.isVerticesDataPresent(kind))) continue;
      const values = new Float32Array(stride * vertexCount).fill(Number(kind === 'color'));
      for (const { mesh, firstVertex } of members) {
        const given = mesh.getVerticesData(kind) ?? [];
        const size = given.length / mesh.getTotalVertices();
        given.forEach((value, at) => (values[stride * (firstVertex + Math.floor(at / size)) + (at % size)] = value));
      }
      this.data.push({ kind, stride, values });
    }
  }

  /** `origin` is where the surface's own lies in the unbroken thing. */
  meshOf(surface: TracedSurface, origin: Vector): Mesh {
    const mesh = Object.assign(new Mesh('', this.material.getScene()), this.model);
    mesh.rotationQuaternion = new Quaternion();
    mesh.material = this.material;
    mesh.setVerticesData('position', surface.positions, false, 3);
    mesh.setVerticesData('normal', surface.normals, false, 3);
    for (const { kind, stride, values } of this.data) {
      const blended = blendVertexData(surface, values, stride);
      if (kind === 'color') blended.fill(1, stride * surface.outerVertexCount);
      else projectInnerUvs(surface, origin, blended);
      mesh.setVerticesData(kind, blended, false, stride);
    }
    mesh.setIndices(surface.indices);
    mesh.releaseSubMeshes();
    const { starts } = this;
    const { faces, indices, outerIndexCount } = surface;
    const addRange = (material: number, from: number, to: number): unknown =>
      to > from && SubMesh.CreateFromIndices(material, from, to - from, mesh);
    for (let k = 0, t = 0; k < starts.length; k++) {
      const from = t;
      while (3 * t < outerIndexCount && faces[t] < (starts[k + 1] ?? Infinity)) t++;
      addRange(k, 3 * from, 3 * t);
    }
    addRange(starts.length, outerIndexCount, indices.length);
    return mesh;
  }
}

/** Each vertex is projected along the axis nearest its normal, from where it was in the unbroken thing. */
function projectInnerUvs(
  { positions, normals, outerVertexCount }: TracedSurface,
  origin: Vector,
  uvs: Float32Array,
): void {
  const offset = [origin.x, origin.y, origin.z];
  for (let v = outerVertexCount; v < positions.length / 3; v++) {
    let axis = 0;
    for (let k = 1; k < 3; k++) if (Math.abs(normals[3 * v + k]) > Math.abs(normals[3 * v + axis])) axis = k;
    for (let k = 0; k < 2; k++) uvs[2 * v + k] = positions[3 * v + ((axis + 1 + k) % 3)] + offset[(axis + 1 + k) % 3];
  }
}
