// A staggered grid that keeps only the quads in use. Lengths are in cells, from a corner `MARGIN` cells outside the bounds.
import { Obstacle } from '../fluids/obstacle.as';
import { element } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { forQuadsWith } from './chunks.as';
import { Mover } from './mover.as';
import { Level, newLevels } from './multigrid.as';
import { FAR, Quad } from './quad.as';
import { Sparse, newSparse } from './sparse.as';
import { Store, Stores } from './store.as';

/** The cells kept outside the bounds, on each side. */
export const MARGIN: i32 = 2;

/** What a quad keeps when the grid is laid out again. */
@unmanaged
class Kept {
  pressure: v128;
  memory: v128;
  fixedDistance: v128;
  fixedGate: v128;
  key: i32;
}

@unmanaged
export class Grid {
  /** Where its walls are. An open side's is far away. */
  wallLow: v128;
  wallHigh: v128;
  /** What gravity adds to a velocity in this step, m/s. */
  fall: v128;
  /** m, s, and the mass of a cell at a relative density of 1, kg. */
  cellSize: f32;
  seconds: f32;
  cellMass: f32;
  /** Of a quad, which its owner may have added fields to. */
  quadBytes: i32;

  obstacles: Obstacle;
  obstacleCount: i32;
  hasFixedChanged: i32;
  movers: Mover;
  moverCount: i32;
  /** 1 if it has walls that yield to pressure: see `setYielding`. */
  yielding: i32;

  stores: Stores;
  sparse: Sparse;
  /** Comes before the first quad. It is open, far from any solid, and otherwise zero. */
  blank: Quad;
  end: Quad;
  levels: Level;
  /** How many cells are inside, and how many iterations the last solve took. */
  insideCount: i32;
  iterations: i32;
  /** Whether any solve has met a NaN or an infinity. */
  hasFailed: i32;
  quadStore: Store;
  keptStore: Store;
  patchStore: Store;
  touchStore: Store;
  /** For what each chunk hands on to the next loop. */
  chunkStore: Store;
  /** `quadBytes` when it was last laid out. */
  stride: i32;
  /** Memory that its owner has no use for until the solves are done. */
  spare: usize;
  spareEnd: usize;

  @inline get first(): Quad { return this.next(this.blank); }
  @inline next(quad: Quad): Quad { return changetype<Quad>(changetype<usize>(quad) + this.stride); }
  @inline previous(quad: Quad): Quad { return changetype<Quad>(changetype<usize>(quad) - this.stride); }
  @inline numbered(n: i32): Quad { return changetype<Quad>(changetype<usize>(this.blank) + n * this.stride); }
  @inline numberOf(quad: Quad): i32 { return <i32>((changetype<usize>(quad) - changetype<usize>(this.blank)) / <usize>this.stride); }

  /** Takes some of the spare memory, on a cache line. Returns 0 if there is too little. */
  borrow(bytes: usize): usize {
    const at = (this.spare + 63) & ~63;
    if (at + bytes > this.spareEnd) return 0;
    this.spare = at + bytes;
    return at;
  }

  /** By its count along x, then y, then z. One that is not in use is a cell of the blank quad. */
  @inline cellAt(index: i32): usize {
    return changetype<usize>(this.numbered(this.sparse.numbers[index >> 2])) + ((index & 3) << 2);
  }

  /** How far that count moves for a step along each axis. */
  @inline get strides(): v128 {
    const sparse = this.sparse;
    return i32x4(1, 4 * sparse.sizeX, 4 * sparse.sizeX * sparse.sizeY, 0);
  }

  /** The highest point that is still in a cell. */
  @inline get top(): v128 {
    const sparse = this.sparse;
    return f32x4(<f32>(sparse.sizeX << 2), <f32>sparse.sizeY, <f32>sparse.sizeZ, 0) - splat(0.01);
  }
}

/** Added to a whole number, it leaves that in the low bits. */
export const MAGIC: f32 = 12582912;

/** The whole numbers of a vector that has no fraction and is under 2²² in size. It is cheaper than a saturating conversion. @inline */
export function wholeNumbers(floored: v128, magic: v128 = splat(MAGIC)): v128 {
  return i32x4.sub(floored + magic, magic);
}

/** @inline */
export function sumOfInts(v: v128): i32 {
  const pairs = i32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 1, 1, 1, 1)), 0);
}

/** Of the cell that holds a point. @inline */
export function indexOf(point: v128, strides: v128, magic: v128 = splat(MAGIC)): i32 {
  return sumOfInts(i32x4.mul(wholeNumbers(f32x4.floor(point), magic), strides));
}

/** Takes how many cells the bounds have, and a bit for each side that is open: −x, +x, −y and so on. It may be called again. */
export function startGrid(grid: Grid, stores: Stores, cellsX: i32, cellsY: i32, cellsZ: i32, openSides: i32): void {
  stores.rewind();
  grid.hasFailed = grid.obstacleCount = grid.moverCount = 0;
  grid.stores = stores;
  grid.sparse = newSparse(stores, (cellsX + 2 * MARGIN + 3) >> 2, cellsY + 2 * MARGIN, cellsZ + 2 * MARGIN);
  grid.levels = newLevels(stores, grid.sparse);
  grid.quadStore = stores.take();
  grid.keptStore = stores.take();
  grid.patchStore = stores.take();
  grid.touchStore = stores.take();
  grid.chunkStore = stores.take();
  const low = splat(<f32>MARGIN), away = splat(1e6);
  grid.wallLow = low - v128.and(away, sidesIn(openSides));
  grid.wallHigh = low + f32x4(<f32>cellsX, <f32>cellsY, <f32>cellsZ, 0) + v128.and(away, sidesIn(openSides >> 1));
  layOut(grid);
}

/** A mask of the axes whose low side has its bit set. The fourth lane is set too. @inline */
function sidesIn(bits: i32): v128 {
  return i32x4(-(bits & 1), -((bits >> 2) & 1), -((bits >> 4) & 1), -1);
}

/** Marks the quads of the cells from one corner to the other, for the next `layOut`. */
export function markCells(grid: Grid, lowX: i32, lowY: i32, lowZ: i32, highX: i32, highY: i32, highZ: i32): void {
  const sparse = grid.sparse;
  sparse.cover(sparse.keyOf(lowX >> 2, lowY, lowZ));
  sparse.cover(sparse.keyOf(highX >> 2, highY, highZ));
  for (let z = lowZ; z <= highZ; z++)
    for (let y = lowY; y <= highY; y++)
      for (let x = lowX >> 2; x <= highX >> 2; x++) sparse.mark(sparse.keyOf(x, y, z));
}

function keep(grid: Grid, first: Quad, end: Quad, kept: usize): void {
  for (let quad = first, n = grid.numberOf(first); quad != end; quad = grid.next(quad), n++) {
    const to = element(changetype<Kept>(kept), n - 1);
    to.pressure = quad.pressure;
    to.memory = quad.memory;
    to.fixedDistance = quad.fixedDistance;
    to.fixedGate = quad.fixedGate;
    to.key = grid.sparse.keys[n];
  }
}

/** The first whose key is at least this. */
function keptFrom(grid: Grid, keptCount: i32, key: i32): Kept {
  let kept = changetype<Kept>(grid.keptStore.start);
  for (let rest = keptCount; rest > 0; rest >>= 1) if (element(kept, (rest - 1) >> 1).key < key) kept = element(kept, (rest + 1) >> 1);
  return kept;
}

function placeQuads(grid: Grid, first: Quad, end: Quad, keptCount: usize): void {
  const sparse = grid.sparse, numbers = sparse.numbers, sizeX = sparse.sizeX, sizeY = sparse.sizeY, slice = sizeX * sizeY;
  let n = grid.numberOf(first), kept = keptFrom(grid, <i32>keptCount, sparse.keys[n]);
  memory.fill(changetype<usize>(first), 0, changetype<usize>(end) - changetype<usize>(first));
  for (let quad = first; quad != end; quad = grid.next(quad), n++) {
    const key = sparse.keys[n], z = key / slice, y = (key - z * slice) / sizeX, x = key - z * slice - y * sizeX;
    quad.corner = f32x4(<f32>(x << 2) + 0.5, <f32>y + 0.5, <f32>z + 0.5, 0);
    quad.left = grid.numbered(x > 0 ? numbers[key - 1] : 0);
    quad.right = grid.numbered(x < sizeX - 1 ? numbers[key + 1] : 0);
    quad.down = grid.numbered(y > 0 ? numbers[key - sizeX] : 0);
    quad.up = grid.numbered(y < sizeY - 1 ? numbers[key + sizeX] : 0);
    quad.back = grid.numbered(z > 0 ? numbers[key - slice] : 0);
    quad.front = grid.numbered(z < sparse.sizeZ - 1 ? numbers[key + slice] : 0);
    while (kept.key < key) kept = element(kept, 1);
    quad.isNew = kept.key != key ? 1 : 0;
    if (quad.isNew) continue;
    quad.pressure = kept.pressure;
    quad.memory = kept.memory;
    quad.fixedDistance = kept.fixedDistance;
    quad.fixedGate = kept.fixedGate;
  }
}

/** Puts the marked quads in use, and no others. They keep their pressure and their fixed solids, and are otherwise zero. */
export function layOut(grid: Grid): void {
  const sparse = grid.sparse, keptCount = sparse.count, kept = grid.keptStore.reserve(80 * (keptCount + 1));
  forQuadsWith(grid, keep, kept);
  element(changetype<Kept>(kept), keptCount).key = i32.MAX_VALUE;
  sparse.renumber();
  grid.stride = grid.quadBytes;
  const blank = grid.blank = changetype<Quad>(grid.quadStore.reserve((sparse.count + 1) * grid.stride));
  grid.end = grid.numbered(sparse.count + 1);
  memory.fill(changetype<usize>(blank), 0, grid.stride);
  blank.left = blank.down = blank.back = blank.right = blank.up = blank.front = blank;
  blank.opennessX = blank.opennessY = blank.opennessZ = blank.gate = splat(1);
  blank.distance = splat(FAR);
  forQuadsWith(grid, placeQuads, keptCount);
}
