/** The same triangles, facing the other way. */
export const turnedOver = (indices: Uint32Array): Uint32Array => indices.map((_, at) => indices[at + 2 - 2 * (at % 3)]);

/** Three vertices a triangle, for a mesh with indices or without. */
export const cornersOf = (indices: ArrayLike<number> | null | undefined, vertexCount: number): Uint32Array =>
  indices?.length ? Uint32Array.from(indices) : new Uint32Array(vertexCount).map((_, vertex) => vertex);
