// Gives a mesh the vertices that tearing has added to its part of a surface, or takes away those that a restore has.
import type { Surface } from '../../systems/gameBody.js';
import type { Member } from './gather.js';
import type { Attribute, SoftCanvas } from './renderer.js';

/** As `extendVertexData`, with the number of vertices that the surface began with. */
export interface Extender {
  givenCount: number;
  extend(values: Float32Array): Float32Array;
}

export interface TornShape {
  /** For each vertex of the mesh, that of the surface. */
  vertices: number[];
  attributes: Attribute[];
  indices: Uint32Array;
}

export function tornShapeOf(
  canvas: SoftCanvas<unknown>,
  { firstVertex, vertexCount, firstIndex, indexCount }: Member<unknown>,
  { sources = new Uint32Array(0), indices }: Surface,
  { givenCount, extend }: Extender,
): TornShape {
  const vertices = Array.from({ length: vertexCount }, (_, vertex) => firstVertex + vertex);
  const locals = new Uint32Array(Math.max(sources.length, givenCount));
  for (let vertex = 0; vertex < locals.length; vertex++) {
    const source = (sources[vertex] ?? vertex) - firstVertex;
    const isAdded = vertex >= givenCount && source >= 0 && source < vertexCount;
    locals[vertex] = isAdded ? vertices.push(vertex) - 1 : source;
  }
  const attributes = canvas.attributes().map((attribute) => {
    const { size, isDiscrete } = attribute;
    const whole = new Float32Array(size * givenCount);
    whole.set(attribute.values.subarray(0, size * vertexCount), size * firstVertex);
    const all = isDiscrete ? whole : extend(whole);
    const values = new Float32Array(size * vertices.length);
    vertices.forEach((vertex, local) => {
      const from = size * (isDiscrete && vertex >= givenCount ? sources[vertex] : vertex);
      for (let k = 0; k < size; k++) values[size * local + k] = all[from + k];
    });
    return { ...attribute, values };
  });
  const own = indices.slice(firstIndex, firstIndex + indexCount);
  return { vertices, attributes, indices: own.map((vertex) => locals[vertex]) };
}
