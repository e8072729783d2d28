// What Rapier's bodies and soft ones have in common in the water.
import { HullLayout, LoadLayout } from '../../kernels/shallow/generated.js';
import type { Heap } from '../../kernels/heap.js';
import type { KeptRecord, Records } from './records.js';

/** Water, and what is in it, is still below this speed, m/s. */
export const QUIET_SPEED = 1e-3;
/** A sleeping body wakes when its load has changed by this share. */
const WAKING_CHANGE = 0.01;

/** The fewest small volumes along the longest side of a box, and of any other shape, and the most in a hull. */
const [BOX_GRAINS, CURVED_GRAINS, MOST_GRAINS] = [4, 6, 4096];
/** A shorter side has as many, unless that would make them this many times thinner. It has at least two, to roll by. */
const FLATTEST_GRAIN = 4;

/** How many small volumes a hull has along each side. They are no wider than a cell, if that makes few enough. */
export function grainCounts(sides: number[], isBox: boolean, cellSize: number): number[] {
  const fewest = isBox ? BOX_GRAINS : CURVED_GRAINS;
  const longest = Math.max(...sides);
  for (let widest = cellSize; ; widest *= 1.1) {
    const counts = sides.map((side) =>
      Math.ceil(Math.max(side / widest - 1e-3, fewest * Math.min((FLATTEST_GRAIN * side) / longest, 1), 2) || 2),
    );
    if (counts[0] * counts[1] * counts[2] <= MOST_GRAINS) return counts;
  }
}

/** Two vectors and a carrier for each point. */
export const hullBytesFor = (pointCount: number): number => HullLayout.byteLength + 36 * pointCount;

export function allocateHull(heap: Heap, hulls: Records, key: number, pointCount: number): KeptRecord {
  const record = hulls.create(key, hullBytesFor(pointCount));
  const restPoints = record.address + HullLayout.byteLength;
  const points = restPoints + 16 * pointCount;
  heap.setInts(record.address, HullLayout, { restPoints, points, carriers: points + 16 * pointCount });
  return record;
}

export const isStill = ({ f32 }: Heap, load: number): boolean => f32[(load + LoadLayout.fastest) >> 2] < QUIET_SPEED;

/** Whether the load has changed since this last said so. */
export function hasLoadChanged({ f32 }: Heap, load: number): boolean {
  const now = (load + LoadLayout.presentForce) >> 2;
  const then = (load + LoadLayout.notedForce) >> 2;
  let change = 0;
  let size = 0;
  for (let k = 0; k < 3; k++) {
    change += Math.abs(f32[now + k] - f32[then + k]);
    size += Math.abs(f32[then + k]);
  }
  if (change <= WAKING_CHANGE * size) return false;
  f32.copyWithin(then, now, now + 3);
  return true;
}
