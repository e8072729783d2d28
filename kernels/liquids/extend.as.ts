// Carries values out of the cells or faces that have them, into those beside them.
import { CHUNK, chunkCount, chunkOf } from '../grid/chunks.as';
import { Grid } from '../grid/grid.as';
import { Quad, after, along, before, read, write } from '../grid/quad.as';
import { Ints } from '../math/arrays.as';
import { choose, splat, zero } from '../math/lanes.as';

/** Marks a place whose value is known. Each pass gives those that it reaches a mark that is one lower. */
const KNOWN: f32 = 8;

/** The sum of a field over the neighbours whose marks are above `least`. @inline */
function sumMarked(quad: Quad, field: usize, marks: usize, least: v128): v128 {
  return v128.and(before(quad, field, 0), f32x4.gt(before(quad, marks, 0), least)) + v128.and(after(quad, field, 0), f32x4.gt(after(quad, marks, 0), least))
    + v128.and(before(quad, field, 1), f32x4.gt(before(quad, marks, 1), least)) + v128.and(after(quad, field, 1), f32x4.gt(after(quad, marks, 1), least))
    + v128.and(before(quad, field, 2), f32x4.gt(before(quad, marks, 2), least)) + v128.and(after(quad, field, 2), f32x4.gt(after(quad, marks, 2), least));
}

/** @inline */
function countMarked(quad: Quad, marks: usize, least: v128): v128 {
  const low = i32x4.add(i32x4.add(f32x4.gt(before(quad, marks, 0), least), f32x4.gt(before(quad, marks, 1), least)), f32x4.gt(before(quad, marks, 2), least));
  const high = i32x4.add(i32x4.add(f32x4.gt(after(quad, marks, 0), least), f32x4.gt(after(quad, marks, 1), least)), f32x4.gt(after(quad, marks, 2), least));
  return -f32x4.convert_i32x4_s(i32x4.add(low, high));
}

/**
 * Gives the places of a quad whose mark is below zero the mean of their known neighbours, in `count` fields. What a pass
 * changes counts as unknown both before and after, so its quads may be taken in any order, or at once.
 * @inline
 */
export function extendInto(quad: Quad, field: usize, count: i32, marks: usize, pass: i32): void {
  const own = read(quad, marks), isWanted = f32x4.lt(own, zero()), mark = splat(KNOWN - <f32>pass);
  if (!v128.any_true(isWanted)) return;
  const known = countMarked(quad, marks, mark), isReached = v128.and(isWanted, f32x4.gt(known, zero()));
  if (!v128.any_true(isReached)) return;
  for (let k = 0; k < count; k++) write(quad, along(field, k), choose(isReached, sumMarked(quad, along(field, k), marks, mark) / known, read(quad, along(field, k))));
  write(quad, marks, choose(isReached, mark, own));
}

/** The marks of places that are known, and of those that want a value. @inline */
export function marksOf(isKnown: v128, isWanted: v128): v128 {
  return choose(isKnown, splat(KNOWN), v128.and(isWanted, splat(-1)));
}

export function extend(grid: Grid, field: usize, count: i32, marks: usize, passes: i32): void {
  for (let pass = 1; pass <= passes; pass++)
    for (let quad = grid.first; quad != grid.end; quad = grid.next(quad)) extendInto(quad, field, count, marks, pass);
}

/** The quads of a chunk that have places which want a value. */
@unmanaged
export class Fringe {
  count: i32;
  /** How many of them, from the first, are still wanting. */
  wanting: i32;

  @inline get quads(): Ints { return changetype<Ints>(changetype<usize>(this) + 64); }
}

const FRINGE_BYTES = 64 + 4 * CHUNK;

export function reserveFringes(grid: Grid): void {
  grid.chunkStore.reserve(FRINGE_BYTES * chunkCount(grid));
}

/** @inline */
export function fringeOf(grid: Grid, first: Quad): Fringe { return changetype<Fringe>(grid.chunkStore.start + FRINGE_BYTES * chunkOf(grid, first)); }
