// The grid of shallow water: depth in cells, and velocity on the faces at their −x and −z sides.
//
// Heights are measured from the bottom of the bounds. Cells are named by byte offsets into the fields. A ring of ghost cells
// holds the water beyond the borders, and a ring of walls lies round that, so no loop tests for an edge.
import { Bytes } from '../math/arrays.as';
import { higher, lower, splat, zero } from '../math/lanes.as';

/** Rows of ghosts and walls before the first row of cells, and after the last. */
export const MARGIN_ROWS = 2;
/** A ground height that no water reaches, m. */
export const WALL: f32 = 1e6;

@unmanaged
export class Field {
  @inline @operator('[]') read(at: i32): f32 { return load<f32>(changetype<usize>(this) + at); }
  @inline @operator('[]=') write(at: i32, value: f32): void { store<f32>(changetype<usize>(this) + at, value); }
  /** A cell and the three after it. */
  @inline four(at: i32): v128 { return v128.load(changetype<usize>(this) + at); }
  @inline setFour(at: i32, values: v128): void { v128.store(changetype<usize>(this) + at, values); }
  /** A cell and the next, and the same two of the next row. */
  @inline square(at: i32, stride: i32): v128 {
    return v128.load64_lane(changetype<usize>(this) + at + stride, v128.load64_zero(changetype<usize>(this) + at), 1);
  }
  @inline addToSquare(at: i32, stride: i32, values: v128): void {
    const sum = this.square(at, stride) + values;
    v128.store64_lane(changetype<usize>(this) + at, sum, 0);
    v128.store64_lane(changetype<usize>(this) + at + stride, sum, 1);
  }
  @inline clear(at: i32, bytes: i32): void { memory.fill(changetype<usize>(this) + at, 0, bytes); }
}

@unmanaged
export class Water {
  /** m/s², and the velocity of the water beyond an absorbing border. */
  gravity: v128;
  current: v128;
  /** The sum of every head that the last step worked out. A NaN in a depth or a velocity would spoil it. */
  checksum: v128;
  columns: i32;
  rows: i32;
  /** Of a row, in bytes: a whole number of vectors. */
  stride: i32;
  cellSize: f32;
  /** Of the bounds, m. */
  height: f32;
  /** A face under less water than this carries none, m. */
  film: f32;
  density: f32;
  /** Manning's n, s/∛m, and the rate at which slow motion dies, 1/s. */
  roughness: f32;
  damping: f32;
  timestep: f32;
  /** A bit for each border that lets water through, and for each with water beyond it: −x, +x, −z, +z. */
  passableBorders: i32;
  absorbingBorders: i32;

  ground: Field;
  depth: Field;
  velocityX: Field;
  velocityZ: Field;
  spareX: Field;
  spareZ: Field;
  /** The depth that crosses each face in a substep, m. */
  fluxX: Field;
  fluxZ: Field;
  /** The pressure on the ground that drives the flow, as a depth. */
  head: Field;
  /** The share of its speed that friction leaves the water in a substep. */
  retained: Field;
  /** The height of the surface over the ground before the last step. */
  lastColumn: Field;
  /** Hulls lift the surface by `liftBase` + `liftSlope` × depth. `settledLift` is the part of that which has built up slowly. */
  liftBase: Field;
  liftSlope: Field;
  settledLift: Field;
  /** How much of the lift lies between the middles of the two cells at each face. */
  faceLiftX: Field;
  faceLiftZ: Field;
  /** Whether any of those five is set in a row. */
  liftedRows: Bytes;
  /** For each cell along each border in turn: the level beyond it. */
  outerLevels: Field;

  /** What `survey` found: the fastest flow and the fastest signal, m/s, and the deepest water, m. */
  fastestFlow: f32;
  fastestSignal: f32;
  deepest: f32;
  /** The most that a face may carry, m/s, and the gravity that waves feel, which is less in water too deep for the grid. */
  speedLimit: f32;
  waveGravity: f32;

  @inline cellAt(column: i32, row: i32): i32 { return (row + MARGIN_ROWS) * this.stride + 4 * (column + 1); }
  @inline rowStart(row: i32): i32 { return (row + MARGIN_ROWS) * this.stride; }
  @inline get cellArea(): f32 { return this.cellSize * this.cellSize; }
  /** The cell that holds a coordinate, or the nearest. */
  @inline columnOf(x: f32): i32 { return max(min(<i32>floor(x / this.cellSize), this.columns - 1), 0); }
  @inline rowOf(z: f32): i32 { return max(min(<i32>floor(z / this.cellSize), this.rows - 1), 0); }
  @inline middleOf(index: i32): f32 { return (<f32>index + 0.5) * this.cellSize; }

  /** The height of the surface. */
  @inline levelOf(at: i32): f32 {
    const depth = this.depth[at];
    return this.ground[at] + depth + min(max<f32>(this.liftBase[at] + this.liftSlope[at] * depth, 0), depth);
  }
}

/** @inline */
export function clamp(value: v128, least: v128, most: v128): v128 { return lower(higher(value, least), most); }

/** @inline */
export function unitClamp(value: v128): v128 { return clamp(value, zero(), splat(1)); }

/** Never more than the depth, so a hull on dry ground floats on nothing, and waves under one are at most √2 times as fast. @inline */
export function liftOf(base: v128, slope: v128, depth: v128): v128 { return clamp(base + slope * depth, zero(), depth); }

/** Of four cells in a row: the height of the surface over the ground. @inline */
export function columnsAt(water: Water, at: i32): v128 {
  const depth = water.depth.four(at);
  return depth + liftOf(water.liftBase.four(at), water.liftSlope.four(at), depth);
}

/** m³. */
export function measureVolume(water: Water): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < water.rows; row++) {
    for (let at = water.cellAt(0, row), end = at + 4 * water.columns; at < end; at += 4) sum += water.depth[at];
  }
  return sum * water.cellSize * water.cellSize;
}
