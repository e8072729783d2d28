// A body as the water feels it: a cloud of small volumes, and the water that they push aside.
//
// A hull presses on the water under it, which lifts the surface that drives the flow. A rigid lid would need an implicit solve.
// This one is a spring, which carries about half of a hull's weight at once and can only store energy. The rest is added
// over a few seconds, and depends on nothing but the hull's whole volume, so that it cannot feed the waves round it.
import { Body } from '../contact/body.as';
import { Collider } from '../contact/collider.as';
import { Obstacle } from '../fluids/obstacle.as';
import { Ints, Vectors } from '../math/arrays.as';
import { allW, getX, getY, getZ, higher, highestLane, length, lower, lowestLane, rowY, smaller, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { distanceTo } from './shapes.as';
import { isOverGrid, locate, spot } from './spot.as';
import { Field, Water, columnsAt, unitClamp } from './water.as';

/** Of each of the two filters that the slow part of the lift goes through, s. */
const SETTLING_SECONDS: f32 = 1;
/** A small volume at a shape's surface is tested at this many places along each axis. */
const SAMPLES = 3;

@unmanaged
export class Hull {
  /** Its axes, and its length along each, m. */
  rotationX: v128; rotationY: v128; rotationZ: v128;
  size: v128;
  /** The sides of a whole small volume. */
  grain: v128;
  /** From the middle of a small volume to the middle of its top, to first order: it leans with the hull. */
  upright: v128;
  count: i32;
  /** The middle of each small volume, with its m³ in the fourth lane: in the collider's axes, and where it is now. */
  restPoints: Vectors;
  points: Vectors;
  /** In a solid, the node that each rides on. `restPoints` are then measured from those. */
  carriers: Ints;
  /** m³: of a whole small volume, and of them all. */
  grainVolume: f32;
  volume: f32;
  /** How tall a whole small volume stands, m. */
  grainHeight: f32;
  /** No water under it is higher than this. */
  crest: f32;
  /** m³: what is under the surface, what the spring pushes aside, and the remainder after one filter and after two. */
  submerged: f32;
  pressed: f32;
  settling: f32;
  settled: f32;
  /** The area that it cuts out of the surface, m². */
  waterplane: f32;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Hull>('rotationX')); }

  @inline heightOf(volume: f32): f32 { return this.grainHeight * sqrt(smaller(volume / this.grainVolume, 1)); }
}

/** @inline */
export function volumeOf(point: v128): f32 { return f32x4.extract_lane(point, 3); }

/** The part of a small volume that is in a shape: its middle, and its share in the fourth lane. */
function partInside(shape: Collider, middle: v128, grain: v128): v128 {
  const distance = distanceTo(shape, middle), step = grain / splat(<f32>SAMPLES);
  if (abs(distance) > length(grain) / 2) return distance < 0 ? f32x4.replace_lane(middle, 3, 1) : zero();
  const softness = lowestLane(f32x4.replace_lane(step, 3, Infinity));
  let sum = zero();
  for (let i = 0; i < SAMPLES * SAMPLES * SAMPLES; i++) {
    const place = f32x4(<f32>(i % SAMPLES), <f32>((i / SAMPLES) % SAMPLES), <f32>(i / (SAMPLES * SAMPLES)), 0);
    const point = middle + (place - splat(<f32>(SAMPLES - 1) / 2)) * step;
    sum = sum + f32x4.replace_lane(point, 3, 1) * unitClamp(splat(0.5 - distanceTo(shape, point) / softness));
  }
  return f32x4.replace_lane(sum / higher(allW(sum), splat(1e-20)), 3, volumeOf(sum) / <f32>(SAMPLES * SAMPLES * SAMPLES));
}

/** Cuts a collider's box, of the hull's `size` round (x, y, z), into small volumes. */
export function shapeHull(hull: Hull, shape: Collider, x: f32, y: f32, z: f32, countX: i32, countY: i32, countZ: i32): void {
  const grain = xyz(hull.size / f32x4(<f32>countX, <f32>countY, <f32>countZ, 1)), first = f32x4(x, y, z, 0) - (hull.size - grain) * splat(0.5);
  hull.grain = grain;
  hull.grainVolume = getX(grain) * getY(grain) * getZ(grain);
  for (let i = 0; i < countX * countY * countZ && hull.grainVolume > 0; i++) {
    const place = f32x4(<f32>(i % countX), <f32>((i / countX) % countY), <f32>(i / (countX * countY)), 0);
    const part = partInside(shape, first + place * grain, grain) * f32x4(1, 1, 1, hull.grainVolume);
    if (!(volumeOf(part) > 1e-3 * hull.grainVolume)) continue;
    hull.restPoints[hull.count++] = part;
    hull.volume += volumeOf(part);
  }
}

/** The highest water in a box's shadow or beside it, or −Infinity if it is dry. */
export function crestUnder(water: Water, low: v128, high: v128): f32 {
  const size = water.cellSize, film = splat(water.film), dry = splat(-Infinity);
  if (getX(high) < 0 || getZ(high) < 0 || getX(low) > <f32>water.columns * size || getZ(low) > <f32>water.rows * size) return -Infinity;
  const first = water.columnOf(getX(low) - size), last = water.columnOf(getX(high) + size);
  let crest = dry;
  for (let row = water.rowOf(getZ(low) - size); row <= water.rowOf(getZ(high) + size); row++) {
    for (let at = water.cellAt(first, row), end = water.cellAt(last, row); at <= end; at += 16) {
      const columns = columnsAt(water, at);
      crest = higher(crest, v128.bitselect(water.ground.four(at) + columns, dry, f32x4.gt(columns, film)));
    }
  }
  return highestLane(crest);
}

export function reachesWater(water: Water, obstacle: Obstacle): bool {
  return crestUnder(water, obstacle.low, obstacle.high) > getY(obstacle.low);
}

/** (x, y, z) is the body's origin. Its bounds hold all that it may have touched in the step. */
export function softReachesWater(water: Water, body: Body, x: f32, y: f32, z: f32): bool {
  const origin = f32x4(x, y, z, 0), reach = xyz(splat(body.surface.spacing)) + f32x4.abs(body.travel);
  return crestUnder(water, origin + body.low - reach, origin + body.high + reach) > y + getY(body.low - reach);
}

export function turnHull(hull: Hull, rotation: Matrix): void {
  const heights = rowY(rotation.x, rotation.y, rotation.z, zero()) * hull.grain;
  hull.rotation.set(rotation.x, rotation.y, rotation.z);
  hull.grainHeight = length(heights);
  hull.upright = rotation.times(heights * hull.grain) / splat(2 * hull.grainHeight + 1e-30);
}

export function placeHull(water: Water, hull: Hull, obstacle: Obstacle): void {
  const rotation = obstacle.rotation, origin = obstacle.localOrigin;
  turnHull(hull, rotation);
  hull.crest = crestUnder(water, obstacle.low, obstacle.high);
  for (let i = 0; i < hull.count; i++) {
    const rest = hull.restPoints[i], point = rotation.times(rest - origin);
    hull.points[i] = v128.shuffle<f32>(point, rest, 0, 1, 2, 7);
  }
}

/** To the four cells of the spot, and the faces between them. @inline */
function addLift(water: Water, field: Field, lifts: v128): void {
  const at = spot.cell, stride = water.stride, row = at / stride - 1, none = zero();
  field.addToSquare(at, stride, lifts);
  water.faceLiftX.addToSquare(at, stride, v128.shuffle<f32>(lifts + v128.shuffle<f32>(lifts, lifts, 1, 0, 3, 2), none, 4, 1, 4, 3));
  water.faceLiftZ.addToSquare(at, stride, v128.shuffle<f32>(lifts + v128.shuffle<f32>(lifts, lifts, 2, 3, 0, 1), none, 4, 4, 2, 3));
  water.liftedRows[row] = 1;
  water.liftedRows[row + 1] = 1;
}

/** Starts the lift afresh. Then come `settleHull` for each hull, `pressHull` for each, and `finishLift`. */
export function clearLift(water: Water): void {
  for (let row = -1; row <= water.rows; row++) {
    if (!water.liftedRows[row + 1]) continue;
    water.liftedRows[row + 1] = 0;
    const start = water.rowStart(row), stride = water.stride;
    water.liftBase.clear(start, stride);
    water.liftSlope.clear(start, stride);
    water.settledLift.clear(start, stride);
    water.faceLiftX.clear(start, stride);
    water.faceLiftZ.clear(start, stride);
  }
}

export function settleHull(water: Water, hull: Hull): void {
  const rate = min<f32>(water.timestep / SETTLING_SECONDS, 1);
  hull.settling = min(hull.settling + rate * (hull.submerged - hull.pressed - hull.settling), hull.submerged);
  hull.settled = min(hull.settled + rate * (hull.settling - hull.settled), hull.submerged);
  if (hull.settled <= 0) return;
  const share = splat(hull.settled / (hull.volume * water.cellArea));
  for (let i = 0; i < hull.count; i++) {
    const point = hull.points[i];
    if (!isOverGrid(water, point)) continue;
    locate(water, point);
    addLift(water, water.settledLift, spot.weights * allW(point) * share);
  }
}

export function pressHull(water: Water, hull: Hull): void {
  const stride = water.stride, perArea = splat(1 / water.cellArea), film = splat(water.film);
  let pressed = zero();
  for (let i = 0; i < hull.count; i++) {
    const point = hull.points[i], height = hull.heightOf(volumeOf(point)), bottom = getY(point) - height / 2;
    if (bottom > hull.crest || !isOverGrid(water, point)) continue;
    locate(water, point);
    const at = spot.cell, depths = water.depth.square(at, stride), grounds = water.ground.square(at, stride);
    const isOverGround = f32x4.gt(splat(bottom + height), grounds);
    const volumes = v128.and(spot.weights * allW(point), v128.and(f32x4.gt(depths, film), isOverGround));
    const reach = (grounds + depths + water.settledLift.square(at, stride) - splat(bottom)) / splat(height), share = unitClamp(reach);
    pressed = pressed + volumes * share;
    addLift(water, water.liftBase, volumes * share * perArea);
    water.liftSlope.addToSquare(at, stride, v128.and(volumes * perArea / splat(height), f32x4.eq(share, reach)));
  }
  hull.pressed = sumLanes(pressed);
}

/** Turns the lift at the present depth, and its slope, into a line. */
export function finishLift(water: Water): void {
  for (let row = -1; row <= water.rows; row++) {
    if (!water.liftedRows[row + 1]) continue;
    for (let at = water.rowStart(row), end = at + water.stride; at < end; at += 16) {
      const slope = lower(water.liftSlope.four(at), splat(1));
      water.liftSlope.setFour(at, slope);
      water.liftBase.setFour(at, water.liftBase.four(at) + water.settledLift.four(at) - slope * water.depth.four(at));
    }
  }
}
