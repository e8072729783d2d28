// Smoke on the shared staggered grid. The grid cuts the faces and solves for pressure. What is advected is kept beside it
// in plain fields, an f32 a cell in the grid's order, so that a stencil is a few loads at fixed distances.
import { Grid, MARGIN } from '../grid/grid.as';
import { Quad, before, read } from '../grid/quad.as';
import { Bytes, Vectors } from '../math/arrays.as';

@unmanaged
export class GasQuad extends Quad {
  /** The wind from outside, m/s. */
  windX: v128; windY: v128; windZ: v128;
  /** A mask of its cells that are within the bounds. */
  isInBounds: v128;
  /** Where its cells are in a field, in bytes. */
  offset: usize;
}

export const WIND = offsetof<GasQuad>('windX');
export const IN_BOUNDS = offsetof<GasQuad>('isInBounds');

/** A mask of the faces across an axis that belong to a cell of the bounds. @inline */
export function facesInBounds(quad: Quad, axis: i32): v128 { return v128.or(read(quad, IN_BOUNDS), before(quad, IN_BOUNDS, axis)); }

/** A member that is three fields has them `fieldBytes` apart, for the faces across x, y and z. */
@unmanaged
export class Gas {
  /** What the step adds to the velocity for each kelvin of `heat`, and for a `fraction` of 1, m/s. */
  lift: v128;
  sinking: v128;
  grid: Grid;
  cellsX: i32; cellsY: i32; cellsZ: i32;
  /** From one cell to the next along y and z. */
  rowBytes: usize;
  sliceBytes: usize;
  fieldBytes: usize;

  /** Three fields each, m/s: the velocity, that less the wind, and the flow through each face of air and solids together. */
  velocity: usize;
  disturbance: usize;
  flow: usize;
  /** How thick the smoke is, from 0 to 1, now and before the last step, and how much warmer than the air it is, K. */
  fraction: usize;
  lastFraction: usize;
  heat: usize;
  /** Three fields for any pass to use. */
  scratch: usize;

  /** The wind, at the corners of blocks of 4 × 4 × 4 cells. */
  winds: Vectors;
  cornersX: i32; cornersY: i32;
  /** For each quad, a bit if a mover is near it now, and a higher one if one was. */
  stirred: Bytes;
  /** What `heat` stays between. */
  coldest: f32;
  hottest: f32;
  /** Found by the last step: the highest speed along an axis before it was limited, m/s, and the highest fraction and heat. */
  peakSpeed: f32;
  peakFraction: f32;
  peakHeat: f32;
  /** What the loop that is running was given. */
  factor: f32;
  isReversed: i32;
  part: i32;
  mostSpeed: f32;
  smokeKept: f32;
  heatKept: f32;

  @inline strideAlong(axis: i32): usize { return axis == 0 ? 4 : axis == 1 ? this.rowBytes : this.sliceBytes; }
  @inline fieldOf(three: usize, axis: i32): usize { return three + this.fieldBytes * axis; }

  // A pass covers whole rows, for each cell of the bounds and the faces beyond the last. They are one run in each slice.
  @inline get runCount(): i32 { return this.cellsZ + 1; }
  @inline runAt(slice: i32): usize { return (this.sliceBytes + this.rowBytes) * MARGIN + this.sliceBytes * slice; }
  @inline get runBytes(): usize { return this.rowBytes * (this.cellsY + 1); }
}

/** @inline */
export function get(address: usize): v128 { return v128.load(address); }
/** @inline */
export function put(address: usize, value: v128): void { v128.store(address, value); }
