// A D3Q19 or D2Q9 lattice, inside a border one cell thick. Its units are cells and lattice steps.
//
// Populations are kept less their weights, which leaves f32's digits for the flow, and are streamed in place. The two that
// cross a link in opposite ways have two slots. A cell writes what it sends along a link into the slot that it has just
// read from it, and the slots change roles after every step.
import { Buffer } from '../host.as';
import { Bytes, Vectors, element } from '../math/arrays.as';
import { choose, getX, getY, getZ, higher, highestLane, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Breeze } from '../particles/breeze.as';

/** Any cell but one of air is held: it sends out the equilibrium of the velocity that it is given. */
export const enum Cell { Air, Border, Fixed, Moving }

/** One cell in this many is watched for change. */
export const WATCH_STRIDE: i32 = 7;

/** After the first, which is at rest, each odd one is followed by its opposite. */
@unmanaged
export class Direction {
  /** In the world's axes. */
  vector: v128;
  /** How much further on the next cell this way is. */
  offset: i32;
  weight: f32;
  /** Where cell 0 finds what comes to it in this direction, in the next step and in the one after. */
  slots: usize;
  laterSlots: usize;
}

@unmanaged
export class Lattice {
  /** Of the bounds, m. Points are measured from their low corner. */
  size: v128;
  /** The cells along each axis, the border's included. A flat axis has one. */
  counts: v128;
  /** Set in the lanes of the axes that are not flat. */
  deep: v128;
  /** The middle of cell 0, m. */
  first: v128;
  /** Byte shuffles from the world's axes to the lattice's, of which the third may be flat, and back. */
  toLattice: v128;
  toWorld: v128;
  /** What the next step adds to every velocity, after multiplying it by `rescale`. */
  push: v128;
  strideX: i32; strideY: i32; strideZ: i32;
  /** A multiple of four. */
  cellCount: i32;
  /** Cells before the first and after the last, in `cells` and in each direction's populations. */
  margin: i32;
  directionCount: i32;
  directions: Direction;
  cells: Bytes;
  /** The velocity of each cell, and its density less 1. */
  flows: Vectors;
  watched: Vectors;
  breeze: Breeze;
  /** m. */
  cellSize: f32;
  /** A cell a step, in m/s. */
  unitSpeed: f32;
  rescale: f32;
  /** τ without eddy viscosity, and Smagorinsky's constant. */
  relaxationTime: f32;
  smagorinsky: f32;
  /** The highest speed in the last step, before it was limited. */
  peakSpeed: f32;
  borderCount: i32;
  border: usize;
  /** Lists that `solids.as` keeps. */
  fixedLinks: Buffer;
  movingLinks: Buffer;
  movingCells: Buffer;
  fixedLinkCount: i32;
  movingLinkCount: i32;
  movingCellCount: i32;

  @inline direction(i: i32): Direction { return element(this.directions, i); }

  /** Of a cell's middle, in cells along each axis. */
  @inline placeOf(cell: i32): v128 {
    const width = <i32>getX(this.counts), height = <i32>getY(this.counts), row = cell / width;
    return f32x4(<f32>(cell % width), <f32>(row % height), <f32>(row / height), 0);
  }

  @inline cellAt(place: v128): i32 {
    return <i32>getX(place) * this.strideX + <i32>getY(place) * this.strideY + <i32>getZ(place) * this.strideZ;
  }

  @inline pointAt(place: v128): v128 { return this.first + place * splat(this.cellSize); }

  /** From m/s. A flat lattice has no flow through its plane. */
  @inline flowOf(velocity: v128): v128 { return v128.and(velocity, this.deep) / splat(this.unitSpeed); }
}

/** @inline */
export function opposite(direction: i32): i32 { return ((direction - 1) ^ 1) + 1; }

function setPair(lattice: Lattice, i: i32, along: v128, weight: f32, populations: usize, bytes: i32): void {
  const vector = i8x16.swizzle(along, lattice.toWorld), offset = lattice.cellAt(vector);
  const forth = lattice.direction(i), back = lattice.direction(i + 1), one = populations + i * bytes, other = one + bytes;
  forth.vector = vector; forth.offset = offset; forth.slots = other - 4 * offset; forth.laterSlots = one - 4 * offset;
  back.vector = zero() - vector; back.offset = -offset; back.slots = one; back.laterSlots = other;
  forth.weight = back.weight = weight;
}

/** `flatAxis` is −1 in three dimensions. `populations` has `bytes` for each direction. */
export function prepareLattice(lattice: Lattice, flatAxis: i32, populations: usize, bytes: i32): void {
  const isFlat = flatAxis >= 0, x = 0x03020100, y = 0x07060504, z = 0x0b0a0908, w = 0x0f0e0d0c;
  lattice.toLattice = lattice.toWorld = flatAxis == 0 ? i32x4(z, y, x, w) : flatAxis == 1 ? i32x4(x, z, y, w) : i32x4(x, y, z, w);
  lattice.deep = xyz(f32x4.eq(unitAxis(flatAxis), zero()));
  lattice.first = choose(lattice.deep, splat(-lattice.cellSize), lattice.size) * splat(0.5);

  const start = populations + 4 * lattice.margin, straight: f32 = isFlat ? 1.0 / 9.0 : 1.0 / 18.0, slanted: f32 = 1.0 / 36.0;
  const a = unitAxis(0), b = unitAxis(1), c = unitAxis(2);
  lattice.directions.slots = lattice.directions.laterSlots = start;
  setPair(lattice, 1, a, straight, start, bytes);
  setPair(lattice, 3, b, straight, start, bytes);
  setPair(lattice, 5, a + b, slanted, start, bytes);
  setPair(lattice, 7, a - b, slanted, start, bytes);
  if (isFlat) return;
  setPair(lattice, 9, c, straight, start, bytes);
  setPair(lattice, 11, a + c, slanted, start, bytes);
  setPair(lattice, 13, a - c, slanted, start, bytes);
  setPair(lattice, 15, b + c, slanted, start, bytes);
  setPair(lattice, 17, b - c, slanted, start, bytes);
}

/** Of the population that a cell will take in from this direction in the next step. @inline */
export function incomingAddress(lattice: Lattice, direction: i32, cell: i32): usize {
  return lattice.direction(direction).slots + (cell << 2);
}

/** Gives every cell but a solid one the same velocity, m/s. */
export function fillLattice(lattice: Lattice, x: f32, y: f32, z: f32): void {
  const flow = lattice.flowOf(f32x4(x, y, z, 0));
  for (let cell = 0; cell < lattice.cellCount; cell++) if (lattice.cells[cell] <= Cell.Border) lattice.flows[cell] = flow;
}

/** The most that a watched cell's velocity has changed since the last call, m/s. */
export function measureChange(lattice: Lattice): f32 {
  const unit = splat(lattice.unitSpeed);
  let most = zero();
  for (let cell = 0, i = 0; cell < lattice.cellCount; cell += WATCH_STRIDE, i++) {
    const velocity = xyz(lattice.flows[cell]) * unit;
    most = higher(most, f32x4.abs(velocity - lattice.watched[i]));
    lattice.watched[i] = velocity;
  }
  return highestLane(most);
}
