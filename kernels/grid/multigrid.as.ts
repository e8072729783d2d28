// A multigrid V-cycle for a seven-point Laplacian, as a preconditioner.
//
// Eight cells make one of the next level, whose links are the sums of theirs. That needs no geometry, so it holds for cut
// cells and a free surface. Such a level is twice too stiff for smooth errors, and is scaled to match.
import { element } from '../math/arrays.as';
import { getX, getY, getZ, splat, zero } from '../math/lanes.as';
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
export class Level {
  /** A blank row comes before the first and after the last. */
  blank: Row;
  count: i32;
  sparse: Sparse;
  store: Store;
  coarser: Level;
  isCoarsest: bool;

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
  const level = changetype<Level>(stores.fixed(32));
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

function coarsen(fine: Level, coarse: Level): void {
  const sparse = coarse.sparse, numbers = sparse.numbers, sizeX = sparse.sizeX, slice = sizeX * sparse.sizeY, scale = splat(COARSE_SCALE);
  for (let n = 1; n <= fine.count; n++) {
    const row = element(fine.blank, n), key = sparse.keyOf(row.x >> 1, row.y >> 1, row.z >> 1);
    sparse.mark(key);
    sparse.cover(key);
  }
  sparse.renumber();
  coarse.clear(sparse.count);
  const blank = coarse.blank;
  for (let n = 1; n <= fine.count; n++) {
    const row = element(fine.blank, n), x = row.x >> 1, y = row.y >> 1, z = row.z >> 1, key = sparse.keyOf(x, y, z);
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
export function prepareLevels(level: Level): void {
  for (let n = 1; n <= level.count; n++) {
    const row = element(level.blank, n), afterX = row.linkAfterX = fromRight(row.linkX, element(row, 1).linkX);
    const diagonal = row.diagonal = row.leak + row.linkX + afterX + row.linkY + row.up.linkY + row.linkZ + row.front.linkZ;
    row.inverse = v128.and(splat(1) / diagonal, f32x4.gt(diagonal, zero()));
  }
  level.isCoarsest = level.count <= COARSEST_ROWS;
  if (level.isCoarsest) return;
  coarsen(level, level.coarser);
  prepareLevels(level.coarser);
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

function sweepDown(level: Level): void {
  let right = zero();
  for (let end = level.blank, row = element(end, level.count); row != end; row = element(row, -1))
    row.correction = right = relaxed(row, element(row, -1).correction, right);
}

/** Sets each row's `correction`, which approximately solves for its `residual`. */
export function cycle(level: Level): void {
  const first = element(level.blank, 1), end = element(first, level.count);
  // The first sweep starts from zero, so only the cells behind it count, and only those ahead leave a residual.
  let left = zero();
  for (let row = first; row != end; row = element(row, 1)) {
    const across = row.residual + row.linkY * row.down.correction + row.linkZ * row.back.correction;
    row.correction = left = (across + row.linkX * fromLeft(left, zero())) * row.inverse;
  }
  if (level.isCoarsest) {
    sweepDown(level);
    for (let k = 1; k < COARSEST_SWEEPS; k++) {
      sweepUp(level);
      sweepDown(level);
    }
    return;
  }
  const coarse = level.coarser;
  for (let n = 1; n <= coarse.count; n++) element(coarse.blank, n).residual = zero();
  for (let row = first; row != end; row = element(row, 1)) {
    const own = row.correction, up = row.up, front = row.front;
    const alongX = row.linkX * fromLeft(zero(), own) + row.linkAfterX * fromRight(own, element(row, 1).correction);
    addPairs(row.parent + offsetof<Row>('residual'), alongX + up.linkY * up.correction + front.linkZ * front.correction);
  }
  cycle(coarse);
  for (let row = first; row != end; row = element(row, 1)) {
    const pair = v128.load64_zero(row.parent + offsetof<Row>('correction'));
    row.correction = row.correction + v128.shuffle<f32>(pair, pair, 0, 0, 1, 1);
  }
  sweepDown(level);
}
