import { type TriangleMesh, areaNormal } from './triangles.js';
import { type Vector, cross, dot, pointAt, subtract, vector } from './vectors.js';

export interface MeshHit {
  distance: number;
  triangle: number;
  /** The corner of the triangle nearest the hit. */
  vertex: number;
  /** Given where the triangle has none of its own. */
  normal?: Vector;
}

/** The first triangle that a ray meets, from either side. `direction` is a unit vector. */
export function castRayAtMesh(
  { positions, indices }: TriangleMesh,
  origin: Vector,
  direction: Vector,
  maxDistance: number,
): MeshHit | undefined {
  const [normal, corner, toOrigin, side] = [vector(), vector(), vector(), vector()];
  let hit: MeshHit | undefined;
  for (let t = 0; t < indices.length; t += 3) {
    const facing = -dot(areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], normal), direction);
    subtract(origin, pointAt(positions, indices[t], corner), toOrigin);
    const distance = dot(toOrigin, normal) / facing;
    if (!(distance >= 0 && distance <= (hit?.distance ?? maxDistance))) continue;
    const swept = cross(toOrigin, direction, toOrigin);
    const u = dot(subtract(pointAt(positions, indices[t + 2], side), corner, side), swept) / facing;
    const v = -dot(subtract(pointAt(positions, indices[t + 1], side), corner, side), swept) / facing;
    if (!(Math.min(u, v, 1 - u - v) >= -1e-9)) continue;
    const weights = [1 - u - v, u, v];
    hit = { distance, triangle: t / 3, vertex: indices[t + weights.indexOf(Math.max(...weights))] };
  }
  return hit;
}
