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

/** Of a triangle's corners: whether all three are clear of a plane, on one side of it. */
function areClear(a: number, b: number, c: number): boolean {
  const low = Math.min(a, b, c);
  const high = Math.max(a, b, c);
  return low > 1e-6 * high || high < 1e-6 * low;
}

/** The first triangle that a ray meets, from either side. `direction` is a unit vector. */
export function castRayAtMesh(
  { positions, indices }: TriangleMesh,
  origin: Vector,
  direction: Vector,
  maxDistance: number,
): MeshHit | undefined {
  const [normal, corner, toOrigin, side] = [vector(), vector(), vector(), vector()];
  // A plane through the ray rules out most triangles, for far less than the full test.
  const { x, y, z } = cross(direction, Math.abs(direction.x) < 0.5 ? vector(1, 0, 0) : vector(0, 1, 0));
  const offset = (at: number): number =>
    x * (positions[at] - origin.x) + y * (positions[at + 1] - origin.y) + z * (positions[at + 2] - origin.z);
  let hit: MeshHit | undefined;
  for (let t = 0; t < indices.length; t += 3) {
    if (areClear(offset(3 * indices[t]), offset(3 * indices[t + 1]), offset(3 * indices[t + 2]))) continue;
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
