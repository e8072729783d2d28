// Solves the contacts of sheets within a substep, by inelastic pushes with Coulomb friction.
import { Buffer } from '../host.as';
import { Ints, Vectors } from '../math/arrays.as';
import { allW, allX, allY, allZ, dot, higher, highestLane, larger, lowestLane, rowW, rowX, rowY, rowZ, smaller, splat, xyz, zero } from '../math/lanes.as';
import { ContactList, SheetContact, edgeContacts, faceContacts, refreshContacts } from './contacts.as';
import { nodes, pushNode, valueAt } from './nodes.as';

/** A contact is measured again once it has tilted or slid by these shares of its thickness. */
const STALE_TILT: f32 = 0.05;
const STALE_SLIDE: f32 = 0.15;
/** An overlap that a substep starts with is pushed out by this share, and by no more than this share of the thickness. */
const RECOVERY_RATE: f32 = 0.25;
const RECOVERY_LIMIT: f32 = 0.05;
/** Within this share of the thickness, it is pushed out by up to the second share in a substep. */
const CORE: f32 = 0.6;
const CORE_LIMIT: f32 = 0.5;
/** Forcing a point that is mostly pinned would lever its free nodes far away. A share of the largest inverse mass. */
const LEAST_MOBILITY: f32 = 0.1;
/** Sheets count as touching within this many thicknesses. */
const CLOSE: f32 = 1.25;

const closedStorage = changetype<Buffer>(memory.data(16, 16));
const staleStorage = changetype<Buffer>(memory.data(16, 16));
let closedCount = 0;

/** @inline */
function weighted(weights: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return xyz(a * allX(weights) + b * allY(weights) + c * allZ(weights) + d * allW(weights));
}

/** @inline */
function spanIn(values: Vectors, contact: SheetContact): v128 {
  const own = contact.nodeList;
  return weighted(contact.weights, valueAt(values, own[0]), valueAt(values, own[1]), valueAt(values, own[2]), valueAt(values, own[3]));
}

/** Lists the contacts whose normals no longer prove them open, and refreshes those that need it. @inline */
function listClosed(list: ContactList, isEdges: bool): void {
  const points = nodes.points, closed = changetype<Ints>(closedStorage.address), stale = changetype<Ints>(staleStorage.address);
  let count = closedCount, staleCount = 0;
  for (let i = 0, end = list.count; i < end; i++) {
    const contact = list.at(i), own = contact.nodeList, normal = contact.normal, thickness = contact.thickness;
    const a = valueAt(points, own[0]), b = valueAt(points, own[1]), c = valueAt(points, own[2]), d = valueAt(points, own[3]);
    const heights = rowX(a, b, c, d) * allX(normal) + rowY(a, b, c, d) * allY(normal) + rowZ(a, b, c, d) * allZ(normal);
    const clearances = isEdges
      ? v128.shuffle<f32>(heights, heights, 0, 0, 1, 1) - v128.shuffle<f32>(heights, heights, 2, 3, 2, 3)
      : allX(heights) - v128.shuffle<f32>(heights, heights, 1, 2, 3, 3);
    if (!v128.any_true(f32x4.lt(clearances, splat(thickness)))) continue;
    const span = weighted(contact.weights, a, b, c, d), distance = dot(span, normal), slide = STALE_SLIDE * thickness;
    closed[count++] = stale[staleCount] = changetype<i32>(contact);
    staleCount += <i32>(distance - lowestLane(clearances) > STALE_TILT * thickness) | <i32>(dot(span, span) - distance * distance > slide * slide);
  }
  closedCount = count;
  for (let i = 0, last = staleCount - 1; i <= last; i += 4) {
    refreshContacts(changetype<SheetContact>(stale[i]), changetype<SheetContact>(stale[min(i + 1, last)]), changetype<SheetContact>(stale[min(i + 2, last)]), changetype<SheetContact>(stale[min(i + 3, last)]), isEdges);
  }
}

/** Adds a push between two bodies to what their link will report. */
function tally(contact: SheetContact, pressure: f32, closing: f32): void {
  const pair = contact.pair, own = contact.nodeList, isFirst = <u32>(own[0] - pair.a.firstNode) < <u32>(pair.a.body.nodeCount << 4);
  const weights = higher(contact.weights, zero());
  pair.pressure += pressure;
  pair.closing = larger(pair.closing, closing);
  pair.normal = pair.normal + contact.normal * splat(isFirst ? pressure : -pressure);
  pair.point = pair.point + (valueAt(nodes.points, own[0]) * allX(weights) + valueAt(nodes.points, own[1]) * allY(weights)) * splat(pressure);
}

/** Returns the size of the push, as a share of the thickness. @inline */
function push(contact: SheetContact): f32 {
  const points = nodes.points, own = contact.nodeList, normal = contact.normal, weights = contact.weights, thickness = contact.thickness;
  const a = valueAt(points, own[0]), b = valueAt(points, own[1]), c = valueAt(points, own[2]), d = valueAt(points, own[3]);
  const span = weighted(weights, a, b, c, d), distance = dot(span, normal);
  if (distance >= thickness) return 0;
  const before = dot(spanIn(nodes.starts, contact), normal);
  const eased = smaller(thickness, before + smaller(RECOVERY_RATE * larger(thickness - before, 0), RECOVERY_LIMIT * thickness));
  const depth = larger(eased, smaller(CORE * thickness, before + CORE_LIMIT * thickness)) - distance;
  if (!(depth > 0)) return 0;
  const inverseMasses = rowW(a, b, c, d), mobility = larger(dot(weights * weights, inverseMasses), LEAST_MOBILITY * highestLane(inverseMasses) + 1e-20);
  // Friction holds to where the step began. Otherwise each substep would keep what other pushes had made it slip.
  const moved = span - spanIn(nodes.origins, contact), slide = moved - normal * splat(dot(moved, normal)), pair = contact.pair;
  const grip = smaller(1, pair.friction * depth / sqrt(dot(slide, slide) + 1e-30));
  const impulse = (normal * splat(depth) - slide * splat(grip)) / splat(mobility);
  pushNode(own[0], a, impulse * allX(weights));
  pushNode(own[1], b, impulse * allY(weights));
  pushNode(own[2], c, impulse * allZ(weights));
  pushNode(own[3], d, impulse * allW(weights));
  if (pair.a != pair.b) tally(contact, depth / mobility, before - distance);
  return depth / thickness;
}

/** Solves each closed contact once. Returns the largest push, as a share of its thickness. */
export function sweepContacts(): f32 {
  const bytes = 4 * (faceContacts.count + edgeContacts.count);
  closedStorage.reserve(bytes);
  staleStorage.reserve(bytes);
  closedCount = 0;
  listClosed(faceContacts, false);
  listClosed(edgeContacts, true);
  const closed = changetype<Ints>(closedStorage.address);
  let largest: f32 = 0;
  for (let i = 0; i < closedCount; i++) largest = larger(largest, push(changetype<SheetContact>(closed[i])));
  return largest;
}

export function markClosePairs(list: ContactList): void {
  for (let i = 0; i < list.count; i++) {
    const contact = list.at(i), pair = contact.pair;
    if (pair.isClose || pair.a == pair.b) continue;
    const span = spanIn(nodes.points, contact), limit = CLOSE * contact.thickness;
    pair.isClose = dot(span, span) < limit * limit;
  }
}
