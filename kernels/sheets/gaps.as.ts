// The closest points of four pairs at once. A pair has four nodes: a vertex and a triangle, or two edges.
import { Ints, Vectors, element } from '../math/arrays.as';
import { choose, higher, lower, splat, zero } from '../math/lanes.as';
import { Triple } from './triples.as';

/** Σ weight·node runs from the second feature to the first, and is `distance` × the normal. */
@unmanaged
export class Gaps {
  x: v128; y: v128; z: v128;
  distance: v128;
  weight0: v128; weight1: v128; weight2: v128; weight3: v128;
  /** All ones where neither closest point is on the rim of its feature. */
  isInside: v128;
}

export const gaps = changetype<Gaps>(memory.data(144, 16));

/** Fills four triples with the nodes of four pairs. @inline */
export function gatherPairs(to: Triple, values: Vectors, a: Ints, b: Ints, c: Ints, d: Ints): void {
  for (let k = 0; k < 4; k++) element(to, k).gather(values, a[k], b[k], c[k], d[k]);
}

/** @inline */
function unitClamp(t: v128): v128 {
  return lower(higher(zero(), t), splat(1));
}

/** Minimises |p − s·u − t·v| over a triangle or a square of s and t. */
export function measureGaps(first: Triple, isEdges: bool): void {
  const one = splat(1), tiny = splat(1e-30), second = element(first, 1), third = element(first, 2), fourth = element(first, 3);
  const base = isEdges ? third : second, tip = isEdges ? first : third;
  const px = first.x - base.x, py = first.y - base.y, pz = first.z - base.z;
  const ux = tip.x - second.x, uy = tip.y - second.y, uz = tip.z - second.z, vx = fourth.x - base.x, vy = fourth.y - base.y, vz = fourth.z - base.z;
  const uu = ux * ux + uy * uy + uz * uz, uv = ux * vx + uy * vy + uz * vz, vv = vx * vx + vy * vy + vz * vz;
  const pu = px * ux + py * uy + pz * uz, pv = px * vx + py * vy + pz * vz;
  const area = uu * vv - uv * uv, hasArea = f32x4.gt(area, uu * vv * splat(1e-5)), inverseArea = v128.and(one / area, hasArea);
  const overU = one / (uu + tiny), overV = one / (vv + tiny);
  let s = (vv * pu - uv * pv) * inverseArea, t = (uu * pv - uv * pu) * inverseArea;
  if (isEdges) {
    gaps.isInside = f32x4.gt(lower(lower(s, t), one - higher(s, t)), zero());
    t = unitClamp((pv - unitClamp(s) * uv) * overV);
    s = unitClamp((pu - t * uv) * overU);
    gaps.weight0 = one - s; gaps.weight1 = s; gaps.weight2 = t - one; gaps.weight3 = -t;
  } else {
    const isInside = v128.and(hasArea, f32x4.ge(lower(lower(s, t), one - s - t), zero()));
    const ww = uu + vv - uv - uv, pw = pv - pu + uu - uv;
    const alongU = unitClamp(pu * overU), alongV = unitClamp(pv * overV), across = unitClamp(pw / higher(ww, tiny));
    // Squared distances to the three edges, less |p|².
    const toU = alongU * (alongU * uu - pu - pu), toV = alongV * (alongV * vv - pv - pv), toW = uu - pu - pu + across * (across * ww - pw - pw);
    const useU = f32x4.le(toU, toV), useW = f32x4.lt(toW, lower(toU, toV));
    s = choose(isInside, s, choose(useW, one - across, v128.and(alongU, useU)));
    t = choose(isInside, t, choose(useW, across, v128.andnot(alongV, useU)));
    gaps.isInside = isInside;
    gaps.weight0 = one; gaps.weight1 = s + t - one; gaps.weight2 = -s; gaps.weight3 = -t;
  }
  const x = px - ux * s - vx * t, y = py - uy * s - vy * t, z = pz - uz * s - vz * t, distance = f32x4.sqrt(x * x + y * y + z * z), scale = one / (distance + tiny);
  gaps.x = x * scale; gaps.y = y * scale; gaps.z = z * scale;
  gaps.distance = distance;
}

/** How far apart the features are along the normals in `gaps`. They cannot be nearer than that. @inline */
export function clearanceOf(first: Triple, isEdges: bool): v128 {
  const x = gaps.x, y = gaps.y, z = gaps.z;
  const a = first.along(x, y, z), b = element(first, 1).along(x, y, z), top = higher(element(first, 2).along(x, y, z), element(first, 3).along(x, y, z));
  return isEdges ? lower(a, b) - top : a - higher(b, top);
}

/** The length of Σ weight·node, by the weights in `gaps`. @inline */
export function spanOf(a: Triple): v128 {
  const b = element(a, 1), c = element(a, 2), d = element(a, 3), wa = gaps.weight0, wb = gaps.weight1, wc = gaps.weight2, wd = gaps.weight3;
  const x = a.x * wa + b.x * wb + c.x * wc + d.x * wd, y = a.y * wa + b.y * wb + c.y * wc + d.y * wd, z = a.z * wa + b.z * wb + c.z * wc + d.z * wd;
  return f32x4.sqrt(x * x + y * y + z * z);
}
