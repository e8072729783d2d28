// Four cells of a staggered grid, side by side along x, a lane each. A cell owns the three faces on its low sides.
//
// Code that treats the axes alike names a field by its offset, and the one for an axis by `along`.
import { higher, lower, splat, zero } from '../math/lanes.as';

@unmanaged
export class Quad {
  /** The neighbours on the low and high sides. Where there is none, it is the grid's blank quad. */
  left: Quad; down: Quad; back: Quad;
  right: Quad; up: Quad; front: Quad;
  /** Its row in the pressure solve. */
  row: usize;
  /** Whether it was not in use before. */
  isNew: i32;
  /** The middle of its first cell, in cells. */
  corner: v128;

  /** On the faces, m/s. */
  velocityX: v128; velocityY: v128; velocityZ: v128;
  /** The share of each face that no solid covers. */
  opennessX: v128; opennessY: v128; opennessZ: v128;
  /** How much a face's velocity changes for a unit of pressure across it: one over the relative density. 0 away from the fluid. */
  responseX: v128; responseY: v128; responseZ: v128;
  /** A mask of the cells whose pressure is solved for. It is zero in the others. */
  inside: v128;
  /** In m/s: pascals × the step / (density × cell size). */
  pressure: v128;
  /** Its owner's, and kept as the pressure is when the grid is laid out again. */
  memory: v128;

  /** To the nearest solid, in cells, and a cap on the openness of the cell's faces: first for all solids, then for fixed ones. */
  distance: v128;
  gate: v128;
  fixedDistance: v128;
  fixedGate: v128;
  /** How many solids are within a cell, counting all fixed ones and the grid's walls as one. */
  crowd: v128;

  scratch0: v128; scratch1: v128; scratch2: v128; scratch3: v128; scratch4: v128; scratch5: v128;
}

export const VELOCITY = offsetof<Quad>('velocityX');
export const OPENNESS = offsetof<Quad>('opennessX');
export const RESPONSE = offsetof<Quad>('responseX');
export const INSIDE = offsetof<Quad>('inside');
export const PRESSURE = offsetof<Quad>('pressure');
export const DISTANCE = offsetof<Quad>('distance');
export const GATE = offsetof<Quad>('gate');
export const SCRATCH = offsetof<Quad>('scratch0');

/** Further than any solid matters, in cells. */
export const FAR: f32 = 4;

/** @inline */
export function along(field: usize, axis: i32): usize { return field + 16 * axis; }
/** @inline */
export function read(quad: Quad, field: usize): v128 { return v128.load(changetype<usize>(quad) + field); }
/** @inline */
export function write(quad: Quad, field: usize, value: v128): void { v128.store(changetype<usize>(quad) + field, value); }
/** @inline */
export function add(quad: Quad, field: usize, value: v128): void { write(quad, field, read(quad, field) + value); }

/** The lanes of `own`, moved up by one to take in the last of `left`. @inline */
export function fromLeft(left: v128, own: v128): v128 { return v128.shuffle<f32>(left, own, 3, 4, 5, 6); }
/** @inline */
export function fromRight(own: v128, right: v128): v128 { return v128.shuffle<f32>(own, right, 1, 2, 3, 4); }

/** A field in the cells one lower along an axis. @inline */
export function before(quad: Quad, field: usize, axis: i32): v128 {
  if (axis == 0) return fromLeft(read(quad.left, field), read(quad, field));
  return read(axis == 1 ? quad.down : quad.back, field);
}

/** @inline */
export function after(quad: Quad, field: usize, axis: i32): v128 {
  if (axis == 0) return fromRight(read(quad, field), read(quad.right, field));
  return read(axis == 1 ? quad.up : quad.front, field);
}

/** @inline */
export function sumAround(quad: Quad, field: usize): v128 {
  return before(quad, field, 0) + after(quad, field, 0) + before(quad, field, 1) + after(quad, field, 1) + before(quad, field, 2) + after(quad, field, 2);
}

/** Where the middles of its cells are along an axis, in cells. @inline */
export function middles(quad: Quad, axis: i32): v128 {
  const first = v128.load32_splat(changetype<usize>(quad) + offsetof<Quad>('corner') + 4 * axis);
  return axis == 0 ? first + f32x4(0, 1, 2, 3) : first;
}

/** A cell is named by its quad's address plus four times its lane. @inline */
export function valueAt(cell: usize, field: usize): f32 { return load<f32>(cell + field); }
/** @inline */
export function vectorAt(cell: usize, field: usize): v128 { return f32x4(load<f32>(cell + field), load<f32>(cell + field, 16), load<f32>(cell + field, 32), 0); }
/** @inline */
export function middleOf(cell: usize): v128 { return changetype<Quad>(cell & ~15).corner + f32x4(<f32>((cell & 15) >> 2), 0, 0, 0); }

/** @inline */
export function withinUnit(value: v128): v128 { return lower(splat(1), higher(zero(), value)); }
/** @inline */
export function isPositive(value: v128): v128 { return f32x4.gt(value, zero()); }
