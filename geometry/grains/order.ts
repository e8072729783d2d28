// The order in which a piece's grains are eliminated.
import { type Elimination, eliminateInOrder, orderByMinimumDegree } from '../ordering.js';
import type { Sliced } from '../slices.js';
import { boundsOf } from '../triangles.js';
import { subtract } from '../vectors.js';

/** A piece this many times longer than wide may be a beam. */
const SLENDER = 2.5;

/** By minimum degree, or else from end to end, which gives a beam a factor of little over half the size. */
export function* orderGrains(neighbours: number[][], centres: Float64Array): Sliced<Elimination> {
  const general = yield* orderByMinimumDegree(neighbours);
  const { low, high } = boundsOf(centres, general.order);
  const extents = Object.values(subtract(high, low));
  const axis = extents.indexOf(Math.max(...extents));
  if (extents.some((extent, k) => k !== axis && SLENDER * extent > extents[axis])) return general;

  const order = general.order.map((_, grain) => grain).sort((a, b) => centres[3 * a + axis] - centres[3 * b + axis]);
  const ranks = new Int32Array(order.length);
  order.forEach((grain, rank) => (ranks[grain] = rank));
  // Each bond goes in as a flat tetrahedron.
  const corners: number[] = [];
  neighbours.forEach((others, a) =>
    others.forEach((b) => a < b && corners.push(ranks[a], ranks[b], ranks[b], ranks[b])),
  );
  yield;
  const swept = eliminateInOrder(Uint32Array.from(corners), order.length);
  return swept.rows.length < general.rows.length ? { ...swept, order } : general;
}
