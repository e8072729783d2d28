// A multigrid V-cycle for a seven-point Laplacian, as a preconditioner.
//
// Eight cells make one of the next level, whose links are the sums of theirs. That needs no geometry, so it holds for cut
// cells and a free surface. Such a level is twice too stiff for smooth errors, and is scaled to match.
//
// A large level is cut across z into slabs, by its size alone. Sweeps take the first slice of each, its seam, before all the
// other rows, so the slabs can be swept at once.
import { element } from '../math/arrays.as';
import { getX, getY, getZ, splat, sumLanes, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Quad, fromLeft, fromRight } from './quad.as';
import { Sparse, newSparse } from './sparse.as';
import { Store, Stores } from './store.as';

/** The equations of a quad. Rows are in the order of their keys, and no link joins two that are not side by side. */
@unmanaged
export class Row {
  /** What a cycle makes of `residual`. */
  correction: v128;
  /** The links to the cells on the low sides, and along x the high side. */
  linkY: v128;
  linkZ: v128;
  direction: v128;
  linkX: v128;
  linkAfterX: v128;
  inverse: v128;
  residual: v128;
  down: Row; up: Row; back: Row; front: Row;
  /** The half of a row of the next level that it is part of. */
  parent: usize;
  x: i32; y: i32; z: i32;
  diagonal: v128;
  product: v128;
  solution: v128;
  /** What the diagonal has beyond the sum of the links. */
  leak: v128;

  /** Makes it a quad's row. */
  @inline place(quad: Quad, down: Row, up: Row, back: Row, front: Row): void {
    this.x = <i32>getX(quad.corner) >> 2; this.y = <i32>getY(quad.corner); this.z = <i32>getZ(quad.corner);
    this.down = down; this.up = up; this.back = back; this.front = front;
  }
}

@unmanaged
export class Slab {
  /** Its seam ends at `inner`, and the rows from `last` are beside the next seam. The first slab has no seam. */
  first: Row; inner: Row; last: Row; end: Row;
  /** Where it starts and ends. They are even, so that no two slabs share a row of the next level. */
  lowZ: i32; highZ: i32;
  /** Its part of the last loop's sum. */
  sum: f32;
}

const MOST_SLABS = 16;
/** Fewer rows than this take less time than a slab's six loops do to start. */
const LEAST_SLAB_ROWS = 1024;

@unmanaged
export class Level {
  /** A blank row comes before the first and after the last. */
  blank: Row;
  count: i32;
  sparse: Sparse;
  store: Store;
  coarser: Level;
  isCoarsest: bool;
  slabCount: i32;
  slabs: Slab;
  /** What a loop is given, or leaves. */
  factor: f32;

  /** Of the slabs' sums, in order. */
  get sum(): f32 {
    let sum: f32 = 0;
    for (let s = 0; s < this.slabCount; s++) sum += element(this.slabs, s).sum;
    return sum;
  }

  /** Makes room for rows, in its own store unless it is lent memory. Only the blank ones are cleared. */
  resize(count: i32, lent: usize = 0): void {
    const blank = this.blank = changetype<Row>(lent ? lent : this.store.reserve((count + 2) * <i32>offsetof<Row>()));
    memory.fill(changetype<usize>(blank), 0, offsetof<Row>());
    memory.fill(changetype<usize>(element(blank, count + 1)), 0, offsetof<Row>());
    blank.down = blank.up = blank.back = blank.front = blank;
    this.count = count;
  }

  clear(count: i32, lent: usize = 0): void {
    this.resize(count, lent);
    memory.fill(changetype<usize>(element(this.blank, 1)), 0, count * offsetof<Row>());
  }
}

const COARSE_SCALE: f32 = 0.55;
const COARSEST_ROWS = 4;
const COARSEST_SWEEPS = 6;

export function newLevels(stores: Stores, sparse: Sparse): Level {
  const at = stores.fixed(64 + 32 * MOST_SLABS), level = changetype<Level>(at);
  level.slabs = changetype<Slab>(at + 64);
  level.sparse = sparse;
  level.store = stores.take();
  if (sparse.sizeX * sparse.sizeY * sparse.sizeZ > COARSEST_ROWS)
    level.coarser = newLevels(stores, newSparse(stores, (sparse.sizeX + 1) >> 1, (sparse.sizeY + 1) >> 1, (sparse.sizeZ + 1) >> 1));
  return level;
}

/** Adds the sums of lanes 0 and 1, and of 2 and 3, to half a vector. @inline */
function addPairs(at: usize, value: v128): void {
  addHalf(at, v128.shuffle<f32>(value, value, 0, 2, 0, 2) + v128.shuffle<f32>(value, value, 1, 3, 1, 3));
}

/** @inline */
function addHalf(at: usize, value: v128): void {
  v128.store64_lane(at, v128.load64_zero(at) + value, 0);
}

/** Slab `s` of the level that a loop was given. @inline */
export function slabOf(level: usize, s: i32): Slab { return element(changetype<Level>(level).slabs, s); }

/** The first that is at least this far along z. */
function rowFrom(level: Level, z: i32): Row {
  let row = element(level.blank, 1);
  for (let rest = level.count; rest > 0; rest >>= 1) if (element(row, (rest - 1) >> 1).z < z) row = element(row, (rest + 1) >> 1);
  return row;
}

/** A power of two of them, so that two or four threads get as many each. */
function cutSlabs(level: Level): void {
  const count = level.slabCount = 1 << (31 - clz(max(min(level.count / LEAST_SLAB_ROWS, MOST_SLABS), 1)));
  for (let s = 0, low = 0; s < count; s++) {
    const slab = element(level.slabs, s), isLast = s == count - 1;
    const high = isLast ? (level.sparse.sizeZ + 1) & ~1 : (element(level.blank, (level.count / count) * (s + 1)).z + 1) & ~1;
    slab.lowZ = low;
    slab.highZ = high;
    slab.first = rowFrom(level, low);
    slab.inner = rowFrom(level, s == 0 ? low : min(low + 1, high));
    slab.last = rowFrom(level, isLast ? high : max(high - 1, low));
    slab.end = rowFrom(level, high);
    low = high;
  }
}

function numberParents(fine: Level, sparse: Sparse): void {
  for (let n = 1; n <= fine.count; n++) {
    const row = element(fine.blank, n), key = sparse.keyOf(row.x >> 1, row.y >> 1, row.z >> 1);
    sparse.mark(key);
    sparse.cover(key);
  }
  sparse.renumber();
}

/** The first row of the next level that is over an even z or beyond it. @inline */
function parentFrom(coarse: Level, z: i32): Row { return element(coarse.blank, coarse.sparse.firstFrom(coarse.sparse.keyOf(0, 0, z >> 1))); }

/** @inline */
function setDiagonal(row: Row): void {
  const afterX = row.linkAfterX = fromRight(row.linkX, element(row, 1).linkX);
  const diagonal = row.diagonal = row.leak + row.linkX + afterX + row.linkY + row.up.linkY + row.linkZ + row.front.linkZ;
  row.inverse = v128.and(splat(1) / diagonal, f32x4.gt(diagonal, zero()));
}

function coarsen(s: i32, level: usize): void {
  const slab = slabOf(level, s), coarse = changetype<Level>(level).coarser, blank = coarse.blank, firstParent = changetype<usize>(parentFrom(coarse, slab.lowZ));
  const sparse = coarse.sparse, numbers = sparse.numbers, sizeX = sparse.sizeX, slice = sizeX * sparse.sizeY, scale = splat(COARSE_SCALE);
  memory.fill(firstParent, 0, changetype<usize>(parentFrom(coarse, slab.highZ)) - firstParent);
  for (let row = slab.first, end = slab.end; row != end; row = element(row, 1)) {
    setDiagonal(row);
    const x = row.x >> 1, y = row.y >> 1, z = row.z >> 1, key = sparse.keyOf(x, y, z);
    const parent = element(blank, numbers[key]), half = row.parent = changetype<usize>(parent) + 8 * (row.x & 1);
    if (!changetype<usize>(parent.down)) {
      parent.x = x; parent.y = y; parent.z = z;
      parent.down = element(blank, y > 0 ? numbers[key - sizeX] : 0);
      parent.up = element(blank, y < sparse.sizeY - 1 ? numbers[key + sizeX] : 0);
      parent.back = element(blank, z > 0 ? numbers[key - slice] : 0);
      parent.front = element(blank, z < sparse.sizeZ - 1 ? numbers[key + slice] : 0);
    }
    addHalf(half + offsetof<Row>('linkX'), v128.shuffle<f32>(row.linkX, row.linkX, 0, 2, 0, 2) * scale);
    if (!(row.y & 1)) addPairs(half + offsetof<Row>('linkY'), row.linkY * scale);
    if (!(row.z & 1)) addPairs(half + offsetof<Row>('linkZ'), row.linkZ * scale);
    addPairs(half + offsetof<Row>('leak'), row.leak * scale);
  }
}

/** Takes the finest level's places, neighbours, low links and leaks, and works out all the rest. */
export function prepareLevels(level: Level, hasNewRows: bool = true): void {
  if (hasNewRows) cutSlabs(level);
  level.isCoarsest = level.count <= COARSEST_ROWS;
  if (level.isCoarsest) {
    for (let n = 1; n <= level.count; n++) setDiagonal(element(level.blank, n));
    return;
  }
  const coarse = level.coarser;
  if (hasNewRows) numberParents(level, coarse.sparse);
  coarse.resize(coarse.sparse.count);
  forEach(coarsen, level.slabCount, level);
  prepareLevels(coarse, hasNewRows);
}

/** @inline */
function relaxed(row: Row, left: v128, right: v128): v128 {
  const own = row.correction, up = row.up, front = row.front;
  const across = row.residual + row.linkY * row.down.correction + up.linkY * up.correction + row.linkZ * row.back.correction + front.linkZ * front.correction;
  return (across + row.linkX * fromLeft(left, own) + row.linkAfterX * fromRight(own, right)) * row.inverse;
}

// The sweeps are Gauss-Seidel between quads and Jacobi within one. Each is the other's transpose.
function sweepUp(level: Level): void {
  let left = zero();
  for (let row = element(level.blank, 1), end = element(row, level.count); row != end; row = element(row, 1))
    row.correction = left = relaxed(row, left, element(row, 1).correction);
}

/** Returns residual·correction. */
function sweepDown(first: Row, end: Row): f32 {
  let right = zero(), sums = zero();
  for (let row = element(end, -1), stop = element(first, -1); row != stop; row = element(row, -1)) {
    row.correction = right = relaxed(row, element(row, -1).correction, right);
    sums = sums + row.residual * right;
  }
  return sumLanes(sums);
}

/** The first sweep starts from zero, so only the neighbours that it has passed count. @inline */
function sweepFromZero(first: Row, end: Row, hasPassedBack: bool, hasPassedFront: bool): void {
  let left = zero();
  for (let row = first; row != end; row = element(row, 1)) {
    let across = row.residual + row.linkY * row.down.correction;
    if (hasPassedBack) across += row.linkZ * row.back.correction;
    if (hasPassedFront) across += row.front.linkZ * row.front.correction;
    row.correction = left = (across + row.linkX * fromLeft(left, zero())) * row.inverse;
  }
}

/** Only the other neighbours leave a residual. @inline */
function handUp(first: Row, end: Row, hasPassedBack: bool, hasPassedFront: bool): void {
  for (let row = first; row != end; row = element(row, 1)) {
    const own = row.correction, up = row.up;
    let residual = row.linkX * fromLeft(zero(), own) + row.linkAfterX * fromRight(own, element(row, 1).correction) + up.linkY * up.correction;
    if (!hasPassedBack) residual += row.linkZ * row.back.correction;
    if (!hasPassedFront) residual += row.front.linkZ * row.front.correction;
    addPairs(row.parent + offsetof<Row>('residual'), residual);
  }
}

/** @inline */
function takeCorrections(first: Row, end: Row): void {
  for (let row = first; row != end; row = element(row, 1)) {
    const pair = v128.load64_zero(row.parent + offsetof<Row>('correction'));
    row.correction = row.correction + v128.shuffle<f32>(pair, pair, 0, 0, 1, 1);
  }
}

function startSeam(s: i32, level: usize): void { sweepFromZero(slabOf(level, s).first, slabOf(level, s).inner, false, false); }
function handUpSeam(s: i32, level: usize): void { handUp(slabOf(level, s).first, slabOf(level, s).inner, false, false); }
function correctSeam(s: i32, level: usize): void { takeCorrections(slabOf(level, s).first, slabOf(level, s).inner); }
function finishSeam(s: i32, level: usize): void { slabOf(level, s).sum += sweepDown(slabOf(level, s).first, slabOf(level, s).inner); }

function startInside(s: i32, level: usize): void {
  const slab = slabOf(level, s), coarse = changetype<Level>(level).coarser;
  sweepFromZero(slab.inner, slab.last, true, false);
  sweepFromZero(slab.last, slab.end, true, true);
  for (let row = parentFrom(coarse, slab.lowZ), end = parentFrom(coarse, slab.highZ); row != end; row = element(row, 1)) row.residual = zero();
  handUp(slab.inner, slab.last, true, false);
  handUp(slab.last, slab.end, true, true);
}

function finishInside(s: i32, level: usize): void {
  const slab = slabOf(level, s);
  takeCorrections(slab.inner, slab.end);
  slab.sum = sweepDown(slab.inner, slab.end);
}

function solveCoarsest(level: Level): f32 {
  const first = element(level.blank, 1), end = element(first, level.count);
  sweepFromZero(first, end, true, false);
  for (let k = 1; k < COARSEST_SWEEPS; k++) {
    sweepDown(first, end);
    sweepUp(level);
  }
  return sweepDown(first, end);
}

/** Sets each row's `correction`, which approximately solves for its `residual`. Returns the product of the two. */
export function cycle(level: Level): f32 {
  if (level.isCoarsest) return solveCoarsest(level);
  const count = level.slabCount;
  forEach(startSeam, count, level);
  forEach(startInside, count, level);
  forEach(handUpSeam, count, level);
  cycle(level.coarser);
  forEach(correctSeam, count, level);
  forEach(finishInside, count, level);
  forEach(finishSeam, count, level);
  return level.sum;
}
