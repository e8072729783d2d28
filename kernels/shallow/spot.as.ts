// The water at a point, from the four cells round it. Each counts by its depth, so dry cells and films on banks do not.
import { getX, getY, getZ, lower, rowW, rowX, rowY, rowZ, splat, sumLanes, zero } from '../math/lanes.as';
import { Water, clamp, liftOf } from './water.as';

@unmanaged
export class Spot {
  /** Of the four cells. */
  weights: v128;
  /** Of the water at the surface, m/s. */
  velocity: v128;
  /** Of the surface: ∂y/∂x, 0, ∂y/∂z. */
  slope: v128;
  /** The first of the cells. */
  cell: i32;
  level: f32;
  /** From the ground to the surface, m. */
  column: f32;
}

export const spot = changetype<Spot>(memory.data(offsetof<Spot>(), 16));

export function spotAddress(): Spot {
  return spot;
}

/** @inline */
export function isOverGrid(water: Water, point: v128): bool {
  const x = getX(point), z = getZ(point);
  return x >= 0 && z >= 0 && x <= <f32>water.columns * water.cellSize && z <= <f32>water.rows * water.cellSize;
}

/** Sets the spot's `cell` and `weights`. Ghosts get none. @inline */
export function locate(water: Water, point: v128): void {
  const last = f32x4(<f32>(water.columns - 1), 0, <f32>(water.rows - 1), 0);
  const place = clamp(point / splat(water.cellSize) - splat(0.5), zero(), last), corner = f32x4.floor(place), rest = place - corner;
  const pairs = v128.shuffle<f32>(splat(1) - rest, rest, 0, 4, 2, 6);
  spot.cell = water.cellAt(<i32>getX(corner), <i32>getZ(corner));
  spot.weights = v128.shuffle<f32>(pairs, pairs, 0, 1, 0, 1) * v128.shuffle<f32>(pairs, pairs, 2, 2, 3, 3);
}

/** The sums of the lanes of each of four vectors. @inline */
function sumsOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return rowX(a, b, c, d) + rowY(a, b, c, d) + (rowZ(a, b, c, d) + rowW(a, b, c, d));
}

/** Fills in the spot, and returns whether there is water over or under the point. */
export function lookAt(water: Water, point: v128): bool {
  if (!isOverGrid(water, point)) return false;
  locate(water, point);
  const at = spot.cell, stride = water.stride, depths = water.depth.square(at, stride);
  const columns = depths + liftOf(water.liftBase.square(at, stride), water.liftSlope.square(at, stride), depths);
  const weights = spot.weights * columns, column = sumLanes(weights);
  if (column <= water.film) return false;

  const levels = water.ground.square(at, stride) + columns, perColumn = splat(1 / column), half = splat(0.5);
  const alongX = (water.velocityX.square(at, stride) + water.velocityX.square(at + 4, stride)) * half;
  const alongZ = (water.velocityZ.square(at, stride) + water.velocityZ.square(at + stride, stride)) * half;
  const rise = (columns - water.lastColumn.square(at, stride)) / splat(water.timestep);
  const means = sumsOf(weights * alongX, weights * rise, weights * alongZ, weights * levels) * perColumn;

  const besideX = lower(columns, v128.shuffle<f32>(columns, columns, 1, 0, 3, 2)) * spot.weights;
  const besideZ = lower(columns, v128.shuffle<f32>(columns, columns, 2, 3, 0, 1)) * spot.weights;
  const stepX = v128.shuffle<f32>(levels, levels, 1, 1, 3, 3) - v128.shuffle<f32>(levels, levels, 0, 0, 2, 2);
  const stepZ = v128.shuffle<f32>(levels, levels, 2, 3, 2, 3) - v128.shuffle<f32>(levels, levels, 0, 1, 0, 1);
  const slope = clamp(sumsOf(besideX * stepX, zero(), besideZ * stepZ, zero()) * perColumn / splat(water.cellSize), splat(-1), splat(1));

  spot.level = f32x4.extract_lane(means, 3);
  spot.column = column;
  spot.slope = slope;
  spot.velocity = f32x4(getX(means), getY(means) + sumLanes(means * slope), getZ(means), 0);
  return true;
}

/** The velocity at a height over the spot. Water rises and falls less the nearer it is to the ground. @inline */
export function flowAt(y: f32): v128 {
  const share = clamp(splat(1 - (spot.level - y) / spot.column), zero(), splat(1));
  return spot.velocity * v128.shuffle<f32>(splat(1), share, 0, 4, 0, 0);
}

/** For `sampleFluid`: leaves the velocity at the point in the spot, and returns how far it is under the surface. */
export function sampleWater(water: Water, x: f32, y: f32, z: f32): f32 {
  if (!lookAt(water, f32x4(x, y, z, 0))) return 0;
  spot.velocity = flowAt(y);
  return spot.level - y;
}
