// Gives a Babylon mesh the vertices that tearing has added to its part of a surface.
import { SubMesh } from '@babylonjs/core/Meshes/subMesh.js';
import type { Member } from './gather.js';

/** As `extendVertexData`, with the number of vertices that the surface began with. */
export interface Extender {
  givenCount: number;
  extend(values: Float32Array): Float32Array;
}

const WRITTEN = ['position', 'normal'];

export class TornMesh {
  /** For each vertex of the mesh, that of the surface. */
  readonly vertices: number[];
  private readonly ownCount: number;
  private readonly indexCount: number;
  /** For each vertex of the surface that has been seen, that of the mesh, if it has it. */
  private readonly locals: number[] = [];

  constructor(private readonly member: Member) {
    const { mesh, firstVertex } = member;
    this.ownCount = mesh.getTotalVertices();
    this.indexCount = mesh.getTotalIndices() || this.ownCount;
    this.vertices = Array.from({ length: this.ownCount }, (_, vertex) => firstVertex + vertex);
  }

  /** How many vertices of the surface it has caught up with. */
  get seenCount(): number {
    return this.locals.length;
  }

  /** Leaves positions and normals for the caller to fill in. */
  follow(sources: Uint32Array, indices: Uint32Array, extender: Extender): void {
    const { vertices, locals } = this;
    const { mesh, firstVertex, firstIndex } = this.member;
    for (let vertex = locals.length; vertex < sources.length; vertex++) {
      const source = sources[vertex] - firstVertex;
      const isAdded = vertex >= extender.givenCount && source >= 0 && source < this.ownCount;
      locals.push(isAdded ? vertices.push(vertex) - 1 : source);
    }
    // Babylon replaces sub-meshes with one whenever it is given new geometry.
    const parts = mesh.subMeshes.map(({ materialIndex, indexStart, indexCount, verticesStart, verticesCount }) =>
      mesh.isUnIndexed ? [materialIndex, verticesStart, verticesCount] : [materialIndex, indexStart, indexCount],
    );
    const kinds = mesh.getVerticesDataKinds().filter((kind) => !WRITTEN.includes(kind));
    const attributes = kinds.map((kind) => ({ kind, ...this.extend(kind, sources, extender) }));
    for (const kind of WRITTEN)
      if (mesh.isVerticesDataPresent(kind)) mesh.setVerticesData(kind, new Float32Array(3 * vertices.length), true, 3);
    for (const { kind, values, size } of attributes) mesh.setVerticesData(kind, values, true, size);
    mesh.isUnIndexed = false;
    mesh.setIndices(
      indices.slice(firstIndex, firstIndex + this.indexCount).map((vertex) => locals[vertex]),
      vertices.length,
    );
    if (parts.length === 1 && parts[0][0] === 0 && parts[0][2] === this.indexCount) return;
    mesh.releaseSubMeshes();
    for (const [material, start, count] of parts) SubMesh.AddToMesh(material, 0, vertices.length, start, count, mesh);
  }

  private extend(
    kind: string,
    sources: Uint32Array,
    { givenCount, extend }: Extender,
  ): { values: Float32Array; size: number } {
    const { vertices, ownCount } = this;
    const { mesh, firstVertex } = this.member;
    const size = mesh.getVertexBuffer(kind)!.getSize();
    const values = new Float32Array(size * vertices.length);
    values.set(mesh.getVerticesData(kind)!);
    const whole = new Float32Array(size * givenCount);
    whole.set(values.subarray(0, size * ownCount), size * firstVertex);
    // Numbers of bones cannot be blended.
    const extended = kind.startsWith('matrices') ? undefined : extend(whole);
    for (let vertex = ownCount; vertex < vertices.length; vertex++) {
      const from = size * (extended ? vertices[vertex] : sources[vertices[vertex]]);
      for (let k = 0; k < size; k++) values[size * vertex + k] = (extended ?? whole)[from + k];
    }
    return { values, size };
  }
}
