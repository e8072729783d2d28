import { type TriangleMesh, areaNormal } from './triangles.js';
import { length, vector } from './vectors.js';

/** A third of the area of each triangle goes to each corner. */
export function vertexAreas({ positions, indices }: TriangleMesh): Float64Array {
  const areas = new Float64Array(positions.length / 3);
  const normal = vector();
  for (let t = 0; t < indices.length; t += 3) {
    const share = length(areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], normal)) / 6;
    for (let k = 0; k < 3; k++) areas[indices[t + k]] += share;
  }
  return areas;
}
