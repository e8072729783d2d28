// Strands among a mesh's triangles. The strand from a to b is the triangle (a, b, b), which has no area.
import type { MeshHit } from './raycast.js';
import type { TriangleMesh } from './triangles.js';
import { TupleIndex } from './tupleIndex.js';
import { nextCorner } from './edges.js';
import { type Vector, addScaled, dot, length, normalize, pointAt, subtract, vector } from './vectors.js';

/** The faces, and then a strand for each pair that is not an edge already. */
export function withStrands(faces: Uint32Array, pairs: Uint32Array): Uint32Array {
  const edges = new TupleIndex(faces.length + pairs.length / 2);
  faces.forEach((a, corner) => edges.indexOfEdge(a, faces[nextCorner(corner)]));
  const triangles = Array.from(faces);
  for (let at = 0; at < pairs.length; at += 2) {
    const known = edges.count;
    if (edges.indexOfEdge(pairs[at], pairs[at + 1]) === known) triangles.push(pairs[at], pairs[at + 1], pairs[at + 1]);
  }
  return Uint32Array.from(triangles);
}

/** A strand from each node to its next, unless that is −1. */
export function strandsAlong(nexts: Int32Array): Uint32Array {
  const triangles = new Uint32Array(3 * nexts.length);
  let at = 0;
  nexts.forEach((next, node) => {
    if (next < 0) return;
    triangles[at++] = node;
    triangles[at++] = next;
    triangles[at++] = next;
  });
  return triangles.slice(0, at);
}

export const hasStrands = (triangles: Uint32Array): boolean => triangles.at(-1) === triangles.at(-2);

/** The first strand that a ray passes within `radius` of. `direction` is a unit vector. */
export function castRayAtStrands(
  { positions, indices }: TriangleMesh,
  radius: number,
  origin: Vector,
  direction: Vector,
  maxDistance: number,
): MeshHit | undefined {
  const [start, span, across, nearest, miss] = [vector(), vector(), vector(), vector(), vector()];
  let hit: MeshHit | undefined;
  for (let t = 0; t < indices.length; t += 3) {
    if (indices[t + 1] !== indices[t + 2]) continue;
    subtract(pointAt(positions, indices[t + 1], span), pointAt(positions, indices[t], start), span);
    subtract(start, origin, start);
    addScaled(span, direction, -dot(span, direction), across);
    const share = Math.min(Math.max(-dot(start, across) / dot(across, across) || 0, 0), 1);
    const along = dot(addScaled(start, span, share, nearest), direction);
    const gap = length(addScaled(nearest, direction, -along, miss));
    const distance = along - Math.sqrt(radius * radius - gap * gap);
    if (!(distance >= 0 && distance <= (hit?.distance ?? maxDistance))) continue;
    const normal = normalize(addScaled(miss, direction, along - distance));
    hit = { distance, triangle: t / 3, vertex: indices[t + Math.round(share)], normal };
  }
  return hit;
}
