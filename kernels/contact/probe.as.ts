// Signed distance from a point to a triangle mesh.
import { Ints, Vectors } from '../math/arrays.as';
import { cross, dot, length, normalized, splat } from '../math/lanes.as';
import { Tree, TriangleFilter, findNearest, nearest } from './tree.as';

/** The result of the latest probe of any shape. */
@unmanaged
export class Probe {
  /** The way out of the shape. */
  normal: v128;
  /** Negative inside, m. */
  distance: f32;
  /** Whether the point is square above a face, rather than nearest to an edge or corner. */
  onFace: bool;
}

export const probe = changetype<Probe>(memory.data(32, 16));

/** @inline */
export function faceNormal(positions: Vectors, corners: Ints): v128 {
  const a = positions[corners[0]];
  return normalized(cross(positions[corners[1]] - a, positions[corners[2]] - a));
}

/** Interpolates vertex values at the point that the latest mesh probe found. @inline */
export function atNearest(values: Vectors): v128 {
  const a = values[nearest.corners[0]];
  return a + (values[nearest.corners[1]] - a) * splat(nearest.u) + (values[nearest.corners[2]] - a) * splat(nearest.v);
}

/** A two-sided mesh has no inside: every distance to it is positive. */
export function probeMesh(tree: Tree, positions: Vectors, p: v128, radius: f32, twoSided: bool, filter: TriangleFilter | null): bool {
  if (!findNearest(tree, p, radius, filter)) return false;
  const face = faceNormal(positions, nearest.corners);
  const away = p - atNearest(positions);
  const height = dot(away, face), distance = length(away);
  const side: f32 = height < 0 ? -1 : 1;
  const u = nearest.u, v = nearest.v;
  // On a large triangle the rounding of u and v dwarfs a small height, so trust the plane whenever the foot is inside.
  const onFace = (u > 0 && v > 0 && u + v < 0.999999) || abs(height) > 0.999 * distance || distance < 1e-6;
  const outward = onFace ? face * splat(side) : away / splat(distance);
  const size = onFace ? abs(height) : distance;
  probe.onFace = onFace;
  probe.normal = twoSided ? outward : outward * splat(side);
  probe.distance = twoSided ? size : size * side;
  return true;
}
