// Makes the pressure on a mover add up to its true buoyancy, where the grid sees it badly.
import { allX, cross, dot, higher, highestLane, larger, length, lower, normalized, smaller, splat, sumLanes, unitAxis, xyz, zero } from '../math/lanes.as';
import { Grid } from '../grid/grid.as';
import { Mover } from '../grid/mover.as';
import { DISTANCE, INSIDE, PRESSURE, Quad, before, middleOf, read, valueAt, withinUnit } from '../grid/quad.as';
import { patchAt, touchAt } from '../grid/solids.as';
import { takeOnBallast } from './ballast.as';
import { WETNESS } from './liquid.as';

/** A mover's shares of the faces across an axis, near enough to its surface to have a wetness. @inline */
function outerShare(quad: Quad, axis: i32, share: v128): v128 {
  return v128.and(share, f32x4.gt(lower(quad.distance, before(quad, DISTANCE, axis)), splat(-1)));
}

/** It is a half in a hull that has liquid on one side. @inline */
function wetShare(quad: Quad, axis: i32, depths: v128, down: v128): v128 {
  const underLevel = depths + splat(0.5 - 0.5 * dot(down, unitAxis(axis)));
  return withinUnit(higher(read(quad, WETNESS) + before(quad, WETNESS, axis) - splat(0.5), underLevel));
}

/**
 * How far along `down` the surface round a thin, dense plate is, by the pressure on it. Its padding would otherwise be a rim that
 * keeps its top dry, and float it like a boat. Infinity for a mover that is light, or may really be one.
 */
function levelRound(grid: Grid, mover: Mover, down: v128, density: usize): f32 {
  const isPlate = mover.takesBallast != 0 && mover.obstacleCount <= 2 && mover.volume > 0 && mover.thickness < 1 && length(down) > 0;
  let sum: f32 = 0, total: f32 = 0;
  for (let k = mover.firstTouch; isPlate && k < mover.endTouch; k++) {
    const touch = touchAt(grid, k), cell = touch.cell, weight = length(touch.push);
    if (!load<i32>(cell + INSIDE) || valueAt(cell, density) * mover.volume * highestLane(mover.inverseMass) >= 1) continue;
    sum += weight * (dot(middleOf(cell), down) - valueAt(cell, PRESSURE) / (valueAt(cell, density) * length(grid.fall)));
    total += weight;
  }
  return total > 0 ? sum / total : Infinity;
}

/** @inline */
function sumOf(x: v128, y: v128, z: v128): v128 { return f32x4(sumLanes(x), sumLanes(y), sumLanes(z), 0); }

const LEAST_CARRIED: f32 = 0.2;

function isTouching(grid: Grid, mover: Mover): bool {
  for (let k = mover.firstTouch; k < mover.endTouch; k++) if (load<i32>(touchAt(grid, k).cell + INSIDE)) return true;
  return false;
}

/**
 * A mover covers more of the faces than its volume, above all if it was thickened. The excess is fluid that it carries,
 * and it gets the mass and the weight of what is wet of that. `density` is a field of the quads.
 */
export function weighCarried(grid: Grid, mover: Mover, density: usize): void {
  const down = normalized(grid.fall), level = levelRound(grid, mover, down, density);
  let held = zero(), surface = zero(), wet = zero(), momentX = zero(), momentY = zero(), momentZ = zero();
  for (let k = mover.firstPatch; k < mover.endPatch; k++) {
    const patch = patchAt(grid, k), quad = patch.quad, own = read(quad, density), lanes = f32x4(0, 1, 2, 3);
    const depths = splat(dot(quad.corner, down) - level) + lanes * allX(down);
    const outerX = outerShare(quad, 0, patch.shareX), outerY = outerShare(quad, 1, patch.shareY), outerZ = outerShare(quad, 2, patch.shareZ);
    const x = outerX * own * wetShare(quad, 0, depths, down), y = outerY * own * wetShare(quad, 1, depths, down), z = outerZ * own * wetShare(quad, 2, depths, down);
    held = held + sumOf(patch.shareX, patch.shareY, patch.shareZ);
    surface = surface + sumOf(outerX, outerY, outerZ);
    const weight = sumOf(x, y, z), lever = xyz(quad.corner - mover.centre);
    wet = wet + weight;
    // Σ weight × lever, for the faces across each axis.
    momentX = momentX + lever * splat(sumLanes(x)) + f32x4(dot(x, lanes), 0, 0, 0);
    momentY = momentY + lever * splat(sumLanes(y)) + f32x4(dot(y, lanes), 0, 0, 0);
    momentZ = momentZ + lever * splat(sumLanes(z)) + f32x4(dot(z, lanes), 0, 0, 0);
  }
  // What another solid has taken of its faces is padding, unless that leaves it less than its volume.
  const extra = higher(held - splat(mover.volume), lower(mover.covered - splat(mover.volume), zero()));
  const isMeasured = mover.isWhole != 0 && mover.volume >= 0;
  const excess = isMeasured ? lower(splat(1), higher(splat(-1), extra / (surface + splat(1e-6)))) : splat(larger(1 - mover.thickness / 2, 0));
  const fall = xyz(grid.fall * excess);
  const torque = cross(momentX, v128.and(fall, i32x4(-1, 0, 0, 0))) + cross(momentY, v128.and(fall, i32x4(0, -1, 0, 0))) + cross(momentZ, v128.and(fall, i32x4(0, 0, -1, 0)));
  // A foil that only grazes the liquid would be levered away at great speed, so some of its padding always counts.
  const least = isTouching(grid, mover) ? LEAST_CARRIED * highestLane(xyz(isMeasured ? mover.covered - splat(mover.volume) : mover.covered * excess)) : 0;
  if (mover.takesBallast) takeOnBallast(grid, mover, larger(highestLane(xyz(wet * excess)), least), least > 0 || mover.wasWet != 0 || v128.any_true(wet));
  mover.push(wet * fall, torque);
}

/** @inline */
function isInGap(cell: usize): bool { return valueAt(cell, offsetof<Quad>('crowd')) > 1.5; }

/**
 * Real liquid seeps under a crate that stands on the floor. The grid has no room for that, and would hold the crate down
 * like a sucker. So the dry cells of such a gap take the mean pressure of its wet ones, plus the weight of fluid between.
 */
export function seepIntoGaps(grid: Grid, mover: Mover, density: usize): void {
  let wetCount: f32 = 0, gapCount: f32 = 0, pressure: f32 = 0, weight: f32 = 0, middle = zero();
  for (let k = mover.firstTouch; k < mover.endTouch; k++) {
    const cell = touchAt(grid, k).cell;
    if (!isInGap(cell)) continue;
    gapCount++;
    if (!load<i32>(cell + INSIDE)) continue;
    wetCount++;
    pressure += valueAt(cell, PRESSURE);
    weight += valueAt(cell, density);
    middle = middle + middleOf(cell);
  }
  if (wetCount == 0) return;
  middle = middle / splat(wetCount);
  // In full once about half of its rim is wet.
  const seepage = splat(smaller(wetCount / (2 * sqrt(gapCount)), 1)), gradient = grid.fall * splat(weight / wetCount);
  let push = zero(), moment = zero(), lift = zero(), liftMoment = zero();
  for (let k = mover.firstTouch; k < mover.endTouch; k++) {
    const touch = touchAt(grid, k), cell = touch.cell, head = dot(middleOf(cell) - middle, gradient);
    if (!isInGap(cell) || load<i32>(cell + INSIDE) || pressure / wetCount + head <= 0) continue;
    push = push + touch.push;
    moment = moment + touch.moment;
    lift = lift + touch.push * splat(head);
    liftMoment = liftMoment + touch.moment * splat(head);
  }
  mover.push(lift * seepage, liftMoment * seepage);
  for (let k = mover.firstTouch; k < mover.endTouch; k++) {
    const touch = touchAt(grid, k), share = seepage / splat(wetCount);
    if (!isInGap(touch.cell) || !load<i32>(touch.cell + INSIDE)) continue;
    touch.push = touch.push + push * share;
    touch.moment = touch.moment + moment * share;
  }
}
