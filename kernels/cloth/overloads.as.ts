// Finds the warp and weft that are about to break. They yield at their strength, and break once they have been drawn out
// further. So neither the stretch that a substep leaves unsolved nor a load that gathers in one edge of an uneven mesh
// is enough alone, and a fast body is not thrown back in the step before the cloth can tear.
import { Buffer } from '../host.as';
import { element } from '../math/arrays.as';
import { larger, length, splat, zero } from '../math/lanes.as';
import { Cloth } from './cloth.as';
import { FibreBatch } from './fibres.as';
import { TriangleBatch } from './membrane.as';
import { Knot } from './threads.as';

/** A unit length of it is b1·(x1 − x0) + b2·(x2 − x0). */
@unmanaged
export class Overload {
  node0: i32;
  node1: i32;
  node2: i32;
  b1: f32;
  b2: f32;
  /** How much longer it has become, as a share. */
  stretch: f32;
}

/** The stretch past `tearStrain` that breaks one edge or triangle, and the mean that breaks a long thread. */
const DUCTILITY: f32 = 0.3, EVEN_DUCTILITY: f32 = 0.02;
/** Shares of its strength. */
const YIELDING: f32 = 0.98, TAUT: f32 = 0.5;

const list = changetype<Buffer>(memory.data(16, 16));
let count = 0;

/** Takes the addresses of the nodes' byte offsets. It is listed if its stretch is over `least`. */
function consider(cloth: Cloth, at0: usize, at1: usize, at2: usize, b1: f32, b2: f32, least: f32): void {
  const node0 = load<i32>(at0) >> 4, node1 = load<i32>(at1) >> 4, node2 = load<i32>(at2) >> 4, nodes = cloth.nodes;
  const stretch = length((nodes[node1] - nodes[node0]) * splat(b1) + (nodes[node2] - nodes[node0]) * splat(b2)) - 1;
  if (!(stretch > least)) return;
  const overload = element(changetype<Overload>(list.reserve((count + 1) << 5)), count++);
  overload.node0 = node0;
  overload.node1 = node1;
  overload.node2 = node2;
  overload.b1 = b1;
  overload.b2 = b2;
  overload.stretch = stretch;
}

/** @inline */
function isStrained(knot: Knot, strain: f32): v128 {
  return f32x4.gt(knot.tension * knot.compliance, knot.restLength * splat(strain));
}

/** A thread yields as a whole: it may be drawn out evenly, or some way from where its tension is highest. */
function scanThread(cloth: Cloth, knots: Knot, knotCount: i32, lane: i32): void {
  const first = count, taut = TAUT * cloth.tearStrain;
  for (let i = 1; i < knotCount; i++) {
    if (!(i32x4.bitmask(isStrained(element(knots, i), taut)) & (1 << lane))) continue;
    const at = changetype<usize>(element(knots, i)) + (lane << 2), before = changetype<usize>(element(knots, i - 1)) + (lane << 2);
    consider(cloth, before, at, at, 1 / load<f32>(at, offsetof<Knot>('restLength')), 0, -1);
  }
  const edges = changetype<Overload>(list.address), end = count;
  let excess: f32 = 0;
  for (let i = first; i < end; i++) excess += element(edges, i).stretch - cloth.tearStrain;
  const isDrawnOut = excess > larger(EVEN_DUCTILITY * <f32>(end - first), DUCTILITY);
  count = first;
  for (let i = first; i < end; i++) {
    if (element(edges, i).stretch > cloth.tearStrain + (isDrawnOut ? EVEN_DUCTILITY : DUCTILITY)) memory.copy(changetype<usize>(element(edges, count++)), changetype<usize>(element(edges, i)), offsetof<Overload>());
  }
}

function scanThreads(cloth: Cloth, knots: Knot, knotCount: i32): void {
  let isYielding = zero();
  for (let i = 1; i < knotCount; i++) isYielding = v128.or(isYielding, isStrained(element(knots, i), YIELDING * cloth.tearStrain));
  for (let hits = i32x4.bitmask(isYielding); hits; hits &= hits - 1) scanThread(cloth, knots, knotCount, ctz(hits));
}

function scanFibres(cloth: Cloth): void {
  for (let i = 0; i < cloth.fibreBatchCount; i++) {
    const batch = element(cloth.fibreBatches, i);
    for (let hits = i32x4.bitmask(f32x4.gt(batch.strain, splat(YIELDING * cloth.tearStrain))); hits; hits &= hits - 1) {
      const at = changetype<usize>(batch) + (ctz(hits) << 2), b = at + offsetof<FibreBatch>('b1');
      consider(cloth, at, at + 16, at + 32, load<f32>(b), load<f32>(b, 16), cloth.tearStrain + DUCTILITY);
    }
  }
}

/** Takes the offsets of one direction's fields. What is softened to stay stable must stretch further to bear the same tension. @inline */
function scanExplicit(cloth: Cloth, batch: TriangleBatch, stiffness: usize, axis: usize): void {
  for (let hits = i32x4.bitmask(f32x4.gt(v128.load(changetype<usize>(batch) + stiffness), zero())); hits; hits &= hits - 1) {
    const at = changetype<usize>(batch) + (ctz(hits) << 2), h = cloth.substepSeconds;
    const softening = larger(load<f32>(at + stiffness) * h * h / load<f32>(at + offsetof<TriangleBatch>('limit')), 1);
    consider(cloth, at, at + 16, at + 32, load<f32>(at + axis), load<f32>(at + axis, 16), cloth.tearStrain * softening + DUCTILITY);
  }
}

/** After a step. Returns how many there are at `overloadsAddress`. */
export function findOverloads(cloth: Cloth): i32 {
  count = 0;
  const threads = cloth.threads, starts = threads.starts;
  for (let i = 0; i < threads.batchCount; i++) scanThreads(cloth, element(threads.knots, starts[i]), starts[i + 1] - starts[i]);
  scanFibres(cloth);
  for (let i = 0; i < cloth.triangleBatchCount; i++) {
    const batch = element(cloth.triangleBatches, i);
    scanExplicit(cloth, batch, offsetof<TriangleBatch>('warp'), offsetof<TriangleBatch>('u1'));
    scanExplicit(cloth, batch, offsetof<TriangleBatch>('weft'), offsetof<TriangleBatch>('v1'));
  }
  return count;
}

export function overloadsAddress(): usize {
  return list.address;
}
