import { type Sliced, inSlices } from './slices.js';
import { type TriangleMesh, areaNormal } from './triangles.js';
import { type Vector, addScaled, copy, cross, dot, length, normalize, pointAt, subtract, vector } from './vectors.js';

export interface NearestFace {
  normal: Vector;
  distance: number;
  /** Of the point over the face's plane. Below 0, the point is inside a closed mesh. */
  height: number;
}

/** The triangle nearest a point, if any is within reach. */
export function* nearestFace(
  { positions, indices }: TriangleMesh,
  point: Vector,
  reach: number,
): Sliced<NearestFace | undefined> {
  const [normal, start, edge, offset, across] = Array.from({ length: 5 }, () => vector());
  let nearest: NearestFace | undefined;
  yield* inSlices(indices.length / 3, 500, (t) => {
    normalize(areaNormal(positions, indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], normal), normal);
    const height = dot(subtract(point, pointAt(positions, indices[3 * t], start), offset), normal);
    const most = nearest?.distance ?? reach;
    if (Math.abs(height) > most || length(normal) === 0) return;
    let toEdges = Infinity;
    for (let k = 0; k < 3; k++) {
      subtract(point, pointAt(positions, indices[3 * t + k], start), offset);
      subtract(pointAt(positions, indices[3 * t + ((k + 1) % 3)], edge), start, edge);
      if (dot(cross(edge, offset, across), normal) >= 0) continue;
      const along = Math.min(1, Math.max(0, dot(offset, edge) / dot(edge, edge)));
      toEdges = Math.min(toEdges, length(addScaled(offset, edge, -along, offset)));
    }
    const distance = toEdges < Infinity ? toEdges : Math.abs(height);
    // Of faces that share the nearest edge, the one that looks most squarely at the point has the right sign.
    const isTied = nearest !== undefined && Math.abs(distance - most) <= 1e-9 * most;
    if (isTied ? Math.abs(height) > Math.abs(nearest!.height) : distance < most)
      nearest = { normal: copy(normal), distance, height };
  });
  return nearest;
}
