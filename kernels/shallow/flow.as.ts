// A substep of the shallow water equations, after Müller, Stam, James and Thürey, "Real Time Physics", chapter 11:
//   ∂h/∂t = −∇·(h u)                      h depth, u velocity; by upwind fluxes (eq. A.12), which keep volume
//   ∂u/∂t = −(u·∇)u − g ∇(b + h) + a      b ground, a any other acceleration (eq. A.16)
// The notes advect by back-tracing. Here velocity rides the same fluxes as depth, which keeps momentum, so bores run true.
import { getX, getZ, higher, highestLane, lower, splat, zero } from '../math/lanes.as';
import { holdBorders, resetGhosts } from './borders.as';
import { holdSeals } from './seals.as';
import { Field, Water, clamp, columnsAt, liftOf } from './water.as';

/** The head is this share of a substep ahead of the depth, which damps ripples as short as the cells and spares long waves. */
const ANTICIPATION: f32 = 0.25;
/** Each axis may take this share of a cell's water in a substep, so that depth stays positive. */
const MOST_OUTFLOW: f32 = 0.4999;
/** The most that a hull changes a flux by. */
const MOST_GAIN: f32 = 2;
/** `damping` slows faster water only as much as it slows this, m/s, so that it calms ponds and leaves rivers alone. */
const CALM_SPEED: f32 = 0.02;
/** Adding and subtracting this rounds away what would become denormal, and slow. */
const FLUSH: f32 = 1e-6;

/** Notes where the surface is, for drawing to blend from and for hulls to tell how fast it rises. */
export function rememberSurface(water: Water): void {
  const stride = water.stride, last = water.lastColumn;
  for (let row = -1; row <= water.rows; row++) {
    const start = water.rowStart(row);
    if (water.liftedRows[row + 1]) for (let at = start; at < start + stride; at += 16) last.setFour(at, columnsAt(water, at));
    else memory.copy(changetype<usize>(last) + start, changetype<usize>(water.depth) + start, stride);
  }
}

/** Measures what limits the substep. */
export function survey(water: Water): void {
  const depths = water.depth, velocityX = water.velocityX, velocityZ = water.velocityZ, stride = water.stride;
  const gravity = splat(water.waveGravity);
  let flow = zero(), signal = zero(), deepest = zero();
  for (let row = -1; row <= water.rows; row++) {
    const isLifted = water.liftedRows[row + 1];
    for (let at = water.rowStart(row), end = at + stride; at < end; at += 16) {
      let depth = depths.four(at);
      deepest = higher(deepest, depth);
      if (isLifted) depth = depth + depth * water.liftSlope.four(at);
      const speed = higher(f32x4.abs(velocityX.four(at)), f32x4.abs(velocityZ.four(at)));
      flow = higher(flow, speed);
      signal = higher(signal, speed + f32x4.sqrt(gravity * depth));
    }
  }
  water.fastestFlow = highestLane(flow);
  water.fastestSignal = highestLane(signal);
  water.deepest = highestLane(deepest);
}

/** @inline */
function within(value: v128, limit: v128): v128 { return clamp(value, zero() - limit, limit); }

/** What a substep's loops need, in every lane. A literal would be built anew in each turn of a loop. */
@unmanaged
class Substep {
  /** Its length over the cell size, s/m, and that times `MOST_GAIN`. */
  pace: v128;
  mostPace: v128;
  mostOutflow: v128;
  halfOutflow: v128;
  anticipation: v128;
  /** g × pace, and g·n² × its length / √2. */
  pull: v128;
  manning: v128;
  calming: v128;
  calmSpeed: v128;
  speedLimit: v128;
  film: v128;
  cellSize: v128;
  flush: v128;
  one: v128;
  third: v128;
  cubeRootBits: v128;
}

const substep = changetype<Substep>(memory.data(offsetof<Substep>(), 16));

function startSubsteps(water: Water, seconds: f32): void {
  const pace = seconds / water.cellSize;
  substep.pace = splat(pace);
  substep.mostPace = splat(MOST_GAIN * pace);
  substep.mostOutflow = splat(MOST_OUTFLOW);
  substep.halfOutflow = splat(MOST_OUTFLOW / 2);
  substep.anticipation = splat(ANTICIPATION);
  substep.pull = splat(water.waveGravity * pace);
  substep.manning = splat(water.waveGravity * water.roughness * water.roughness * seconds * Mathf.SQRT1_2);
  substep.calming = splat(min<f32>(water.damping * seconds, 1));
  substep.calmSpeed = splat(CALM_SPEED);
  substep.speedLimit = splat(water.speedLimit);
  substep.film = splat(water.film);
  substep.cellSize = splat(water.cellSize);
  substep.flush = splat(FLUSH);
  substep.one = splat(1);
  substep.third = splat(1.0 / 3);
  substep.cubeRootBits = i32x4.splat(0x54a21d2a);
}

/**
 * How many times its own depth a cell sends through a face: its whole column, less the hull at the face. So the hollow
 * under a drifting hull moves exactly with it. Upwind depth alone would smear the hollow, and that would hold the hull back.
 * @inline
 */
function gainUnderHull(water: Water, at: i32, faceLift: v128): v128 {
  const depth = water.depth.four(at);
  return clamp((columnsAt(water, at) - faceLift) / higher(depth, substep.film), splat(1 / MOST_GAIN), splat(MOST_GAIN));
}

/** `along` is the offset from a cell to the next on the axis. */
function findFluxes(water: Water, row: i32, velocities: Field, fluxes: Field, faceLifts: Field, along: i32): void {
  const depths = water.depth, grounds = water.ground, none = zero(), isLifted = water.liftedRows[row] | water.liftedRows[row + 1];
  const pace = substep.pace, most = substep.mostOutflow, half = substep.halfOutflow;
  for (let at = water.rowStart(row), end = at + water.stride; at < end; at += 16) {
    const rise = grounds.four(at) - grounds.four(at - along), share = velocities.four(at) * pace;
    let forward = higher(share, none), backward = forward - share;
    if (isLifted && v128.any_true(v128.or(water.liftBase.four(at - along), water.liftBase.four(at)))) {
      forward = forward * gainUnderHull(water, at - along, faceLifts.four(at));
      backward = backward * gainUnderHull(water, at, faceLifts.four(at));
    }
    if (v128.any_true(f32x4.gt(forward + backward, half))) {
      // A cell that also drains through its far face has less to give through this one.
      forward = lower(forward, clamp(most + velocities.four(at - along) * substep.mostPace, half, most));
      backward = lower(backward, clamp(most - velocities.four(at + along) * substep.mostPace, half, most));
    }
    const behind = higher(depths.four(at - along) - higher(rise, none), none), ahead = higher(depths.four(at) + lower(rise, none), none);
    fluxes.setFour(at, forward * behind - backward * ahead);
  }
}

function moveWater(water: Water, row: i32): void {
  const depths = water.depth, heads = water.head, fluxX = water.fluxX, fluxZ = water.fluxZ, stride = water.stride;
  const isLifted = water.liftedRows[row + 1], anticipation = substep.anticipation;
  let sum = water.checksum;
  for (let at = water.rowStart(row), end = at + stride; at < end; at += 16) {
    const gain = (fluxX.four(at) - fluxX.four(at + 4)) + (fluxZ.four(at) - fluxZ.four(at + stride));
    const depth = depths.four(at) + gain;
    let head = depth + anticipation * gain;
    if (isLifted) head = head + liftOf(water.liftBase.four(at), water.liftSlope.four(at), depth);
    depths.setFour(at, depth);
    heads.setFour(at, head);
    sum = sum + head;
  }
  water.checksum = sum;
}

/** x^(−4/3) within 1 %: a guess at the inverse cube root from a third of the bits of x, and a step of Newton's method. @inline */
function inverseFourThirds(x: v128): v128 {
  const quarter = i32x4.shr_u(x, 2), most = i32x4.add(quarter, i32x4.shr_u(quarter, 2)), more = i32x4.add(most, i32x4.shr_u(most, 4));
  const guess = i32x4.sub(substep.cubeRootBits, i32x4.add(more, i32x4.shr_u(more, 8)));
  const root = guess + guess * substep.third * (substep.one - (x * guess) * (guess * guess)), square = root * root;
  return square * square;
}

/** Manning's friction, g·n²·|u|·u / h^(4/3), is implicit in u, so that it never reverses a flow. */
function findFriction(water: Water, row: i32): void {
  const depths = water.depth, velocityX = water.velocityX, velocityZ = water.velocityZ, retained = water.retained, stride = water.stride;
  const one = substep.one, film = substep.film, manning = substep.manning;
  for (let at = water.rowStart(row), end = at + stride; at < end; at += 16) {
    const depth = depths.four(at);
    if (!v128.any_true(f32x4.gt(depth, film))) {
      retained.setFour(at, zero());
      continue;
    }
    const left = velocityX.four(at), right = velocityX.four(at + 4), near = velocityZ.four(at), far = velocityZ.four(at + stride);
    const speed = f32x4.sqrt(left * left + right * right + (near * near + far * far));
    retained.setFour(at, v128.and(one / (one + manning * speed * inverseFourThirds(higher(depth, film))), f32x4.gt(depth, film)));
  }
}

/** Advects, accelerates and brakes the velocities along one axis, into `out`. `across` is the offset along the other. @inline */
function accelerate(
  water: Water, row: i32, velocities: Field, out: Field, fluxes: Field, crossFluxes: Field, along: i32, across: i32, kick: v128,
): void {
  const depths = water.depth, grounds = water.ground, heads = water.head, retained = water.retained, none = zero();
  for (let at = water.rowStart(row), end = at + water.stride; at < end; at += 16) {
    const behind = depths.four(at - along), ahead = depths.four(at), rise = grounds.four(at) - grounds.four(at - along);
    const opening = higher(behind - higher(rise, none), ahead + lower(rise, none)), isWet = f32x4.gt(opening, substep.film);
    if (!v128.any_true(isWet)) {
      out.setFour(at, none);
      continue;
    }
    // Each inflow brings its neighbour's velocity. They add up to no more than the new depth, so this never overshoots.
    const old = velocities.four(at), flux = fluxes.four(at);
    const near = crossFluxes.four(at - along) + crossFluxes.four(at), far = crossFluxes.four(at - along + across) + crossFluxes.four(at + across);
    const brought = higher(fluxes.four(at - along) + flux, none) * (velocities.four(at - along) - old)
      + lower(flux + fluxes.four(at + along), none) * (old - velocities.four(at + along))
      + (higher(near, none) * (velocities.four(at - across) - old) + lower(far, none) * (old - velocities.four(at + across)));
    // Water that goes over a cliff is driven as if down a slope of 45°.
    const climb = within(rise + (heads.four(at) - heads.four(at - along)), opening + substep.cellSize);
    const calmed = old - substep.calming * within(old, substep.calmSpeed) + (kick - substep.pull * climb);
    const velocity = (calmed + brought / (behind + ahead)) * higher(retained.four(at - along), retained.four(at));
    out.setFour(at, v128.and(within(velocity, substep.speedLimit) + substep.flush - substep.flush, isWet));
  }
}

/** The stages follow each other down the grid a row or two apart, so that each finds its data in the cache. */
function takeSubstep(water: Water, seconds: f32): void {
  const stride = water.stride, rows = water.rows;
  const velocityX = water.velocityX, velocityZ = water.velocityZ, fluxX = water.fluxX, fluxZ = water.fluxZ;
  for (let row = 0; row <= rows; row++) {
    findFluxes(water, row, velocityZ, fluxZ, water.faceLiftZ, stride);
    if (row < rows) findFluxes(water, row, velocityX, fluxX, water.faceLiftX, 4);
    if (row == 0) continue;
    moveWater(water, row - 1);
    findFriction(water, row - 1);
    accelerate(water, row - 1, velocityX, water.spareX, fluxX, fluxZ, 4, stride, splat(getX(water.gravity) * seconds));
    accelerate(water, row - 1, velocityZ, water.spareZ, fluxZ, fluxX, stride, 4, splat(getZ(water.gravity) * seconds));
  }
  water.spareZ.clear(water.rowStart(rows), stride);
  water.velocityX = water.spareX;
  water.velocityZ = water.spareZ;
  water.spareX = velocityX;
  water.spareZ = velocityZ;
  resetGhosts(water);
  holdBorders(water);
  holdSeals(water);
}

/** Takes `count` substeps, each of this length. */
export function advance(water: Water, seconds: f32, count: i32): void {
  startSubsteps(water, seconds);
  water.checksum = zero();
  holdSeals(water);
  for (let i = 0; i < count; i++) takeSubstep(water, seconds);
}
