// Fills a cross-section with triangles: ears are clipped, edges flipped towards Delaunay's, and long ones split.
//
// The triangles' border is the section's loops whatever their shape, even if they cross or have points in line. The
// usual libraries drop such points, which would open the piece.
import { Ints, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { joinPoints } from './islands.as';
import { RimLoop } from './loops.as';
import { moved, take } from './scratch.as';
import { addTriangle, addTwins, cut, heightAt } from './splitting.as';

/** Of the ring that is left to fill. A bridge's ends are in it twice, so its nodes are not its vertices. */
@unmanaged
class RingNode { vertex: i32; before: i32; after: i32; across: i32; }

@unmanaged
class Capping {
  /** Twice an area that is no more than rounding. */
  flat: f64;
  /** An edge longer than this is split, so many more times at most. The search goes on from a half-edge. */
  longest: f64; splitsLeft: i32; searched: i32; hasSplit: bool;
  /** The u and v of each vertex, and its point: those of the loops in order, then any that were added. */
  places: Doubles; points: Ints; vertexCount: i32; rimCount: i32;
  /** Half-edge h runs from `corners[h]` to the triangle's next corner. */
  corners: Ints; twins: Ints; halfCount: i32;
  nodes: RingNode; nodeCount: i32; current: i32;
  bridges: Ints;
  /** The nodes that are not convex. Only they can be inside an ear. */
  blockers: Ints; blockerCount: i32;
  /** Half-edges that may need flipping. */
  doubtful: Ints; doubtfulCount: i32; doubtfulRoom: i32;
}

const cap = changetype<Capping>(memory.data(offsetof<Capping>(), 16));

/** What lies across an edge of the border. Across a bridge to hole k, until both sides are known, it is `BRIDGE − k`. */
const BORDER = -1;
const BRIDGE = -2;
/** Four points this nearly on a circle are left as they are. Along a smooth rim most are, and a flip would gain nothing. */
const NEARLY_ROUND = 0.05;
const EAR_WORK_PER_SLICE = 40_000;
const SPLITS_PER_SLICE = 200;

/** @inline */
function next(half: i32): i32 { return <u32>half % 3 == 2 ? half - 2 : half + 1; }
/** @inline */
function nodeAt(node: i32): RingNode { return element(cap.nodes, node); }
/** @inline */
function uOf(vertex: i32): f64 { return cap.places[2 * vertex]; }
/** @inline */
function vOf(vertex: i32): f64 { return cap.places[2 * vertex + 1]; }
/** Twice the signed area. @inline */
function area(a: i32, b: i32, c: i32): f64 { return (uOf(b) - uOf(a)) * (vOf(c) - vOf(a)) - (vOf(b) - vOf(a)) * (uOf(c) - uOf(a)); }
/** @inline */
function squaredLength(a: i32, b: i32): f64 {
  const u = uOf(a) - uOf(b), v = vOf(a) - vOf(b);
  return u * u + v * v;
}

function turnAt(index: i32): f64 {
  const node = nodeAt(index);
  return area(nodeAt(node.before).vertex, node.vertex, nodeAt(node.after).vertex);
}

function addVertex(u: f64, v: f64): i32 {
  cap.places[2 * cap.vertexCount] = u;
  cap.places[2 * cap.vertexCount + 1] = v;
  return cap.vertexCount++;
}

function addNode(vertex: i32, before: i32, after: i32, across: i32): i32 {
  const node = nodeAt(cap.nodeCount);
  node.vertex = vertex; node.before = before; node.after = after; node.across = across;
  return cap.nodeCount++;
}

/** Returns its first half-edge. @inline */
function addCorners(a: i32, b: i32, c: i32): i32 {
  const half = cap.halfCount, corners = cap.corners.from(half), twins = cap.twins.from(half);
  corners[0] = a; corners[1] = b; corners[2] = c;
  twins[0] = BORDER; twins[1] = BORDER; twins[2] = BORDER;
  cap.halfCount += 3;
  return half;
}

function link(half: i32, other: i32): void {
  let twin = other;
  if (other <= BRIDGE) {
    twin = cap.bridges[BRIDGE - other];
    cap.bridges[BRIDGE - other] = half;
  }
  cap.twins[half] = twin;
  if (twin >= 0) cap.twins[twin] = half;
}

/** Whether a line from a node to a vertex starts into the material. */
function faces(index: i32, target: i32): bool {
  const node = nodeAt(index);
  const isLeftOfLast = area(nodeAt(node.before).vertex, node.vertex, target) > 0, isLeftOfNext = area(node.vertex, nodeAt(node.after).vertex, target) > 0;
  return turnAt(index) > 0 ? isLeftOfLast && isLeftOfNext : isLeftOfLast || isLeftOfNext;
}

function crossesRing(from: i32, target: i32): bool {
  let node = 0;
  do {
    const a = nodeAt(node).vertex;
    node = nodeAt(node).after;
    const b = nodeAt(node).vertex;
    if (a == from || b == from || (area(from, target, a) > 0) == (area(from, target, b) > 0)) continue;
    if ((area(a, b, from) > 0) != (area(a, b, target) > 0)) return true;
  } while (node != 0);
  return false;
}

/** The nearest node to the right that sees a vertex, or else the nearest of all. `refused` has the last vertex that each did not see. */
function landingFor(tip: i32, refused: Ints): i32 {
  while (true) {
    let nearest = 0, best = -1, least = Infinity, leastOfBest = Infinity, node = 0;
    do {
      const vertex = nodeAt(node).vertex, squared = squaredLength(tip, vertex);
      if (squared < least) { least = squared; nearest = node; }
      if (squared < leastOfBest && uOf(vertex) > uOf(tip) && refused[node] != tip && faces(node, tip)) { leastOfBest = squared; best = node; }
      node = nodeAt(node).after;
    } while (node != 0);
    if (best < 0) return nearest;
    if (!crossesRing(nodeAt(best).vertex, tip)) return best;
    refused[best] = tip;
  }
}

/** Joins each hole's rightmost vertex to the ring, from right to left, so that no hole is in the way. */
function bridgeHoles(tips: Ints, count: i32): void {
  const bytes = 4 * (cap.nodeCount + 2 * count), refused = take<Ints>(bytes);
  memory.fill(changetype<usize>(refused), 0xff, bytes);
  for (let k = 0; k < count; k++) {
    const tip = tips[k], landing = landingFor(tip, refused), start = nodeAt(tip), end = nodeAt(landing);
    cap.bridges[k] = BORDER;
    const tipAgain = addNode(tip, start.before, cap.nodeCount + 1, BRIDGE - k);
    const landingAgain = addNode(end.vertex, tipAgain, end.after, end.across);
    nodeAt(start.before).after = tipAgain;
    nodeAt(end.after).before = landingAgain;
    end.after = tip;
    start.before = landing;
    end.across = BRIDGE - k;
  }
}

/** `loops` has the outer one, then its holes. */
export function startCap(loops: Ints, loopCount: i32): void {
  const outerArea = changetype<RimLoop>(loops[0]).area, tips = take<Ints>(4 * loopCount);
  cap.rimCount = 0;
  for (let k = 0; k < loopCount; k++) cap.rimCount += changetype<RimLoop>(loops[k]).count;
  cap.longest = 1.5 * cut.spacing;
  cap.splitsLeft = outerArea > 0 ? <i32>ceil((4 * outerArea) / (cap.longest * cap.longest)) : 0;
  const nodeRoom = cap.rimCount + 2 * loopCount, vertexRoom = cap.rimCount + cap.splitsLeft, halfRoom = 3 * (nodeRoom + 2 * cap.splitsLeft);
  cap.places = take<Doubles>(16 * vertexRoom);
  cap.points = take<Ints>(4 * vertexRoom);
  cap.corners = take<Ints>(4 * halfRoom);
  cap.twins = take<Ints>(4 * halfRoom);
  cap.nodes = take<RingNode>(offsetof<RingNode>() * nodeRoom);
  cap.bridges = take<Ints>(4 * loopCount);
  cap.blockers = take<Ints>(4 * nodeRoom);
  cap.doubtful = take<Ints>(4 * (cap.doubtfulRoom = 2 * nodeRoom));
  cap.vertexCount = cap.nodeCount = cap.halfCount = cap.blockerCount = cap.doubtfulCount = cap.current = cap.searched = 0;
  cap.hasSplit = false;

  // A section that is inside out is mirrored, and so filled with triangles that are too.
  const mirror = outerArea < 0 ? -1.0 : 1.0;
  let reach = 0.0;
  for (let k = 0; k < loopCount; k++) {
    const loop = changetype<RimLoop>(loops[k]), places = loop.places, first = cap.nodeCount, last = first + loop.count - 1;
    let tip = first;
    for (let i = 0; i < loop.count; i++) {
      const vertex = addVertex(mirror * places[2 * i], places[2 * i + 1]);
      cap.points[vertex] = loop.points[i];
      addNode(vertex, vertex == first ? last : vertex - 1, vertex == last ? first : vertex + 1, BORDER);
      reach = max(reach, max(abs(places[2 * i] - places[0]), abs(places[2 * i + 1] - places[1])));
      if (uOf(vertex) > uOf(tip)) tip = vertex;
    }
    let at = k;
    for (; at > 1 && uOf(tips[at - 1]) < uOf(tip); at--) tips[at] = tips[at - 1];
    tips[at] = tip;
  }
  cap.flat = 1e-12 * reach * reach;
  if (loopCount > 1) bridgeHoles(tips.from(1), loopCount - 1);
  for (let node = 0; node < cap.nodeCount; node++) if (turnAt(node) <= cap.flat) cap.blockers[cap.blockerCount++] = node;
}

function unblock(node: i32): void {
  const blockers = cap.blockers;
  for (let at = 0, count = cap.blockerCount; at < count; at++) {
    if (blockers[at] != node) continue;
    blockers[at] = blockers[--cap.blockerCount];
    return;
  }
}

function isEmpty(node: RingNode): bool {
  const a = nodeAt(node.before).vertex, b = node.vertex, c = nodeAt(node.after).vertex, least = -cap.flat;
  const u = uOf(a), v = vOf(a), alongU = u - uOf(c), alongV = v - vOf(c), blockers = cap.blockers, nodes = cap.nodes, places = cap.places;
  for (let i = 0, count = cap.blockerCount; i < count; i++) {
    const p = element(nodes, blockers[i]).vertex;
    if (alongU * (places[2 * p + 1] - v) - alongV * (places[2 * p] - u) < least) continue;
    if (p != a && p != b && p != c && area(a, b, p) >= least && area(b, c, p) >= least) return false;
  }
  return true;
}

function harmAt(node: i32): f64 {
  return abs(turnAt(node)) + 0.1 * squaredLength(nodeAt(nodeAt(node).before).vertex, nodeAt(nodeAt(node).after).vertex);
}

/** A ring that crosses itself may have no ear. The smallest triangle then covers least that it should not. */
function leastHarmful(start: i32): i32 {
  let best = start;
  for (let node = nodeAt(start).after; node != start; node = nodeAt(node).after) if (harmAt(node) < harmAt(best)) best = node;
  return best;
}

/** Returns the new half-edge. */
function clip(node: RingNode): i32 {
  const last = nodeAt(node.before), half = addCorners(last.vertex, node.vertex, nodeAt(node.after).vertex);
  link(half, last.across);
  link(half + 1, node.across);
  last.across = half + 2;
  last.after = node.after;
  nodeAt(node.after).before = node.before;
  cap.nodeCount--;
  return half + 2;
}

/** Clips some, and returns whether the ring is filled. */
export function clipEars(): bool {
  for (let misses = 0, work = 0; cap.nodeCount > 3; ) {
    if (work > EAR_WORK_PER_SLICE && misses == 0) return false;
    const isConvex = turnAt(cap.current) > cap.flat;
    work += isConvex ? 20 + cap.blockerCount : 2;
    if (!(isConvex && isEmpty(nodeAt(cap.current)))) {
      cap.current = nodeAt(cap.current).after;
      if (++misses < cap.nodeCount) continue;
      unblock((cap.current = leastHarmful(cap.current)));
    }
    const node = nodeAt(cap.current);
    const wasLastBlocking = turnAt(node.before) <= cap.flat, wasNextBlocking = turnAt(node.after) <= cap.flat;
    clip(node);
    misses = 0;
    if (wasLastBlocking && turnAt(node.before) > cap.flat) unblock(node.before);
    if (wasNextBlocking && turnAt(node.after) > cap.flat) unblock(node.after);
    // Skipping one keeps the triangles from fanning out of a single vertex.
    cap.current = nodeAt(node.after).after;
  }
  if (cap.nodeCount == 3) {
    const node = nodeAt(cap.current), last = nodeAt(node.after).across;
    link(clip(node), last);
  }
  return true;
}

/** Whether d is inside the circle through the anticlockwise a, b and c, by enough to matter. @inline */
function isInCircle(a: i32, b: i32, c: i32, d: i32): bool {
  const au = uOf(a) - uOf(d), av = vOf(a) - vOf(d), bu = uOf(b) - uOf(d), bv = vOf(b) - vOf(d), cu = uOf(c) - uOf(d), cv = vOf(c) - vOf(d);
  const first = (au * au + av * av) * (bu * cv - bv * cu), second = (bu * bu + bv * bv) * (cu * av - cv * au), third = (cu * cu + cv * cv) * (au * bv - av * bu);
  return first + second + third > NEARLY_ROUND * (abs(first) + abs(second) + abs(third));
}

function doubt(a: i32, b: i32, c: i32, d: i32): void {
  if (cap.doubtfulCount + 4 > cap.doubtfulRoom) cap.doubtful = moved(cap.doubtful, 4 * cap.doubtfulCount, 4 * (cap.doubtfulRoom *= 2));
  v128.store(changetype<usize>(cap.doubtful.from(cap.doubtfulCount)), i32x4(a, b, c, d));
  cap.doubtfulCount += 4;
}

function flipDoubtful(): void {
  const corners = cap.corners, twins = cap.twins;
  for (let left = 20 * cap.halfCount; left > 0 && cap.doubtfulCount > 0; left--) {
    const ab = cap.doubtful[--cap.doubtfulCount], ba = twins[ab];
    if (ba < 0) continue;
    const bc = next(ab), ca = next(bc), ad = next(ba), db = next(ad), a = corners[ab], b = corners[bc], c = corners[ca], d = corners[db];
    if (!isInCircle(a, b, c, d) || area(c, a, d) <= cap.flat || area(d, b, c) <= cap.flat) continue;
    corners[ab] = d;
    corners[ba] = c;
    const acrossCa = twins[ca];
    link(ab, twins[db]);
    link(ba, acrossCa);
    link(ca, db);
    doubt(ab, bc, ba, ad);
  }
  cap.doubtfulCount = 0;
}

export function flipEdges(): void {
  for (let half = 0; half < cap.halfCount; half++) if (cap.twins[half] > half) cap.doubtful[cap.doubtfulCount++] = half;
  flipDoubtful();
}

/** Splits some, and returns whether that is all. */
export function splitLongEdges(): bool {
  const corners = cap.corners, twins = cap.twins;
  while (cap.splitsLeft > 0) {
    if (cap.searched == cap.halfCount) {
      if (!cap.hasSplit) break;
      cap.hasSplit = false;
      cap.searched = 0;
    }
    const ab = cap.searched++, ba = twins[ab];
    if (ba < ab || squaredLength(corners[ab], corners[ba]) <= cap.longest * cap.longest) continue;
    const a = corners[ab], b = corners[ba], bc = next(ab), ad = next(ba), c = corners[next(bc)], d = corners[next(ad)];
    if (area(a, b, c) <= cap.flat || area(b, a, d) <= cap.flat) continue;
    const m = addVertex((uOf(a) + uOf(b)) / 2, (vOf(a) + vOf(b)) / 2), added = addCorners(m, b, c);
    addCorners(m, a, d);
    corners[bc] = m;
    corners[ad] = m;
    link(added + 1, twins[bc]);
    link(added + 4, twins[ad]);
    link(added, ba);
    link(added + 3, ab);
    link(added + 2, bc);
    link(added + 5, ad);
    doubt(added + 1, added + 4, next(bc), next(ad));
    flipDoubtful();
    cap.hasSplit = true;
    if (--cap.splitsLeft % SPLITS_PER_SLICE == 0) return cap.splitsLeft == 0;
  }
  return true;
}

/** Gives the cap to both sides of the cut. */
export function addCap(face: i32): void {
  const points = cap.points;
  for (let vertex = cap.rimCount; vertex < cap.vertexCount; vertex++) {
    const u = uOf(vertex), v = vOf(vertex), w = heightAt(u, v);
    points[vertex] = addTwins(cut.originX + u * cut.ux + v * cut.vx + w * cut.wx, cut.originY + u * cut.uy + v * cut.vy + w * cut.wy, cut.originZ + u * cut.uz + v * cut.vz + w * cut.wz);
    joinPoints(points[0], points[vertex]);
    joinPoints(points[0] + 1, points[vertex] + 1);
  }
  for (let at = 0; at < cap.halfCount; at += 3) {
    const a = points[cap.corners[at]], b = points[cap.corners[at + 1]], c = points[cap.corners[at + 2]];
    if (a == b || b == c || c == a) continue;
    addTriangle(a, b, c, face);
    addTriangle(a + 1, c + 1, b + 1, face);
  }
}
