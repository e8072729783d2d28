// A bounding volume hierarchy with four children a node and four triangles a leaf, and its two queries.
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, choose, higher, highestLane, lower, lowestLane, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';

/** The boxes of a node's four children. */
@unmanaged
export class TreeNode {
  lowX: v128; lowY: v128; lowZ: v128;
  highX: v128; highY: v128; highZ: v128;
}

/** Four triangles, each as a corner a and two edges u and v. */
@unmanaged
export class TreeLeaf {
  ax: v128; ay: v128; az: v128;
  ux: v128; uy: v128; uz: v128;
  vx: v128; vy: v128; vz: v128;
}

@unmanaged
export class Tree {
  nodeCount: i32;
  /** Four a node: a later node, or ~leaf, or 0 for none. */
  children: Ints;
  /** Three corners and a label for each of a leaf's triangles. A short leaf repeats its last. */
  triangles: Ints;
  nodes: TreeNode;
  leaves: TreeLeaf;
}

/** @inline */
function fitLeaf(box: TreeNode, leaf: TreeLeaf, corners: Ints, positions: Vectors): void {
  const a0 = positions[corners[0]], a1 = positions[corners[4]], a2 = positions[corners[8]], a3 = positions[corners[12]];
  const b0 = positions[corners[1]], b1 = positions[corners[5]], b2 = positions[corners[9]], b3 = positions[corners[13]];
  const c0 = positions[corners[2]], c1 = positions[corners[6]], c2 = positions[corners[10]], c3 = positions[corners[14]];
  const ax = rowX(a0, a1, a2, a3), bx = rowX(b0, b1, b2, b3), cx = rowX(c0, c1, c2, c3);
  const ay = rowY(a0, a1, a2, a3), by = rowY(b0, b1, b2, b3), cy = rowY(c0, c1, c2, c3);
  const az = rowZ(a0, a1, a2, a3), bz = rowZ(b0, b1, b2, b3), cz = rowZ(c0, c1, c2, c3);
  leaf.ax = ax; leaf.ux = bx - ax; leaf.vx = cx - ax;
  leaf.ay = ay; leaf.uy = by - ay; leaf.vy = cy - ay;
  leaf.az = az; leaf.uz = bz - az; leaf.vz = cz - az;
  box.lowX = lower(ax, lower(bx, cx)); box.highX = higher(ax, higher(bx, cx));
  box.lowY = lower(ay, lower(by, cy)); box.highY = higher(ay, higher(by, cy));
  box.lowZ = lower(az, lower(bz, cz)); box.highZ = higher(az, higher(bz, cz));
}

const leafBoxes = changetype<TreeNode>(memory.data(96, 16));

export function refitTree(tree: Tree, positions: Vectors): void {
  for (let n = tree.nodeCount - 1; n >= 0; n--) {
    const bounds = changetype<Floats>(element(tree.nodes, n));
    for (let lane = 0; lane < 4; lane++) {
      const child = tree.children[4 * n + lane];
      let box = leafBoxes;
      if (child > 0) box = element(tree.nodes, child);
      else if (child < 0) fitLeaf(box, element(tree.leaves, ~child), tree.triangles.from(16 * ~child), positions);
      bounds[lane] = child ? lowestLane(box.lowX) : Infinity;
      bounds[lane + 4] = child ? lowestLane(box.lowY) : Infinity;
      bounds[lane + 8] = child ? lowestLane(box.lowZ) : Infinity;
      bounds[lane + 12] = child ? highestLane(box.highX) : -Infinity;
      bounds[lane + 16] = child ? highestLane(box.highY) : -Infinity;
      bounds[lane + 20] = child ? highestLane(box.highZ) : -Infinity;
    }
  }
}

// Three entries a level are enough for any tree that fits in memory.
const stack = changetype<Ints>(memory.data(256, 16));
const stackDistances = changetype<Floats>(memory.data(256, 16));

/** Lists the addresses of the triangles in every leaf that meets a box, and returns how many there are. */
export function collectTriangles(tree: Tree, low: v128, high: v128, found: Buffer): i32 {
  let count = 0, depth = tree.nodeCount > 0 ? 1 : 0;
  stack[0] = 0;
  while (depth > 0) {
    const n = stack[--depth];
    if (n < 0) {
      const list = changetype<Ints>(found.reserve(4 * (count + 4)));
      for (let lane = 0; lane < 4; lane++) {
        const corners = tree.triangles.from(16 * ~n + 4 * lane);
        if (lane == 0 || corners[3] != corners[-1]) list[count++] = changetype<i32>(corners);
      }
      continue;
    }
    const node = element(tree.nodes, n);
    const gap = higher(
      higher(higher(node.lowX - allX(high), node.lowY - allY(high)), node.lowZ - allZ(high)),
      higher(higher(allX(low) - node.highX, allY(low) - node.highY), allZ(low) - node.highZ),
    );
    for (let hits = i32x4.bitmask(f32x4.le(gap, zero())); hits; hits &= hits - 1) stack[depth++] = tree.children[4 * n + ctz(hits)];
  }
  return count;
}

/** Likewise, but lists their labels. */
export function collectLabels(tree: Tree, low: v128, high: v128, labels: Buffer): i32 {
  const count = collectTriangles(tree, low, high, labels), list = changetype<Ints>(labels.address);
  for (let i = 0; i < count; i++) list[i] = changetype<Ints>(list[i])[3];
  return count;
}

/** The result of `findNearest`: the point a + u·(b − a) + v·(c − a) of a triangle. */
@unmanaged
export class Nearest {
  corners: Ints;
  u: f32;
  v: f32;
}

export const nearest = changetype<Nearest>(memory.data(16, 16));
const lanes = changetype<Vectors>(memory.data(64, 16));

/** Says whether a triangle may be the answer to a query. */
export type TriangleFilter = (corners: Ints) => bool;

/** @inline */
function unitClamp(t: v128): v128 {
  return lower(higher(zero(), t), f32x4(1, 1, 1, 1));
}

/** Measures p against a leaf. Leaves each triangle's score, u and v in `lanes`. @inline */
function measureLeaf(leaf: TreeLeaf, p: v128): v128 {
  const one = f32x4(1, 1, 1, 1), tiny = f32x4(1e-30, 1e-30, 1e-30, 1e-30);
  const px = allX(p) - leaf.ax, py = allY(p) - leaf.ay, pz = allZ(p) - leaf.az;
  const ux = leaf.ux, uy = leaf.uy, uz = leaf.uz, vx = leaf.vx, vy = leaf.vy, vz = leaf.vz;
  const uu = ux * ux + uy * uy + uz * uz, uv = ux * vx + uy * vy + uz * vz, vv = vx * vx + vy * vy + vz * vz;
  const pu = px * ux + py * uy + pz * uz, pv = px * vx + py * vy + pz * vz;

  // The foot of the perpendicular, then the one edge that can be nearest if the foot is outside.
  const area = uu * vv - uv * uv, hasArea = f32x4.gt(area, uu * vv * f32x4(1e-7, 1e-7, 1e-7, 1e-7));
  const inverseArea = v128.and(one / area, hasArea);
  const footU = (vv * pu - uv * pv) * inverseArea, footV = (uu * pv - uv * pu) * inverseArea;
  const inside = v128.and(hasArea, f32x4.ge(lower(lower(footU, footV), one - footU - footV), zero()));
  const alongU = unitClamp(pu / (uu + tiny)), alongV = unitClamp(pv / (vv + tiny));
  const ww = uu + vv - uv - uv, pw = pv - pu + uu - uv;
  const across = unitClamp(pw / higher(ww, tiny));
  // Squared distances to the three edges, less |p|².
  const toU = alongU * (alongU * uu - pu - pu), toV = alongV * (alongV * vv - pv - pv);
  const toW = uu - pu - pu + across * (across * ww - pw - pw);
  const useU = f32x4.le(toU, toV), useW = f32x4.lt(toW, lower(toU, toV));
  const u = choose(inside, footU, choose(useW, one - across, v128.and(alongU, useU)));
  const v = choose(inside, footV, choose(useW, across, v128.andnot(alongV, useU)));

  const dx = px - ux * u - vx * v, dy = py - uy * u - vy * v, dz = pz - uz * u - vz * v;
  // Triangles that share the nearest edge or corner tie. The one most square to p has the right side of it.
  const du = footU - u, dv = footV - v;
  const sideways = lower(du * (du * uu + dv * (uv + uv)) + dv * dv * vv, dx * dx + dy * dy + dz * dz);
  const score = dx * dx + dy * dy + dz * dz + sideways * f32x4(2e-3, 2e-3, 2e-3, 2e-3);
  lanes[0] = score;
  lanes[1] = u;
  lanes[2] = v;
  return score;
}

/** Finds the nearest point to p within `radius`, on a triangle that passes the filter, if there is one. */
export function findNearest(tree: Tree, p: v128, radius: f32, filter: TriangleFilter | null): bool {
  const values = changetype<Floats>(lanes);
  let best = radius * radius, found = false, depth = 1;
  stack[0] = 0;
  stackDistances[0] = 0;
  while (depth > 0) {
    if (stackDistances[--depth] >= best) continue;
    const n = stack[depth];
    if (n < 0) {
      const scores = measureLeaf(element(tree.leaves, ~n), p);
      for (let hits = i32x4.bitmask(f32x4.lt(scores, splat(best))); hits; hits &= hits - 1) {
        const lane = ctz(hits), corners = tree.triangles.from(16 * ~n + 4 * lane);
        if (values[lane] >= best || (filter && !filter(corners))) continue;
        best = values[lane];
        found = true;
        nearest.corners = corners;
        nearest.u = values[lane + 4];
        nearest.v = values[lane + 8];
      }
      continue;
    }
    const node = element(tree.nodes, n);
    const dx = higher(higher(node.lowX - allX(p), allX(p) - node.highX), zero());
    const dy = higher(higher(node.lowY - allY(p), allY(p) - node.highY), zero());
    const dz = higher(higher(node.lowZ - allZ(p), allZ(p) - node.highZ), zero());
    const distances = dx * dx + dy * dy + dz * dz;
    lanes[3] = distances;
    // Pushed so that the nearest child comes off first.
    const bottom = depth;
    for (let hits = i32x4.bitmask(f32x4.lt(distances, splat(best))); hits; hits &= hits - 1) {
      const lane = ctz(hits), distance = values[lane + 12];
      let slot = depth++;
      if (slot > bottom && distance > stackDistances[slot - 1]) {
        stack[slot] = stack[slot - 1];
        stackDistances[slot] = stackDistances[slot - 1];
        slot--;
      }
      stack[slot] = tree.children[4 * n + lane];
      stackDistances[slot] = distance;
    }
  }
  return found;
}
