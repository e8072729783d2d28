// Advection, one axis at a time, by tracing back along a cubic through four cells. It is of third order, so it smears far
// less than tracing back to a linear blend, and needs no gathers. A sweep moves things at most one cell.
import { kept } from '../grid/literals.as';
import { choose, higher, lower, splat, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Gas, get, put } from './gas.as';

/** A cell that a sweep has all but emptied is treated as this full. */
const LEAST_AIR: f32 = 0.25;

/** @inline */
function firstAxis(gas: Gas): i32 { return 2 * gas.isReversed; }

/** @inline */
function clamp(value: v128, least: v128, most: v128): v128 { return higher(least, lower(most, value)); }

/**
 * What crosses a cell's low face, in cells' worth. With c the Courant number, d the rise across the face and e the rise
 * before it, the mean of the cubic over what crosses is the upwind value + (1 − c)·((2 − c)·d + (1 + c)·e)/6. That is limited
 * so that no cell can pass its neighbours.
 * @inline
 */
function crossing(at: usize, stride: usize, courant: v128, isForward: v128, size: v128, rest: v128, onRise: v128, onEarlier: v128): v128 {
  const low = get(at - stride), high = get(at), none = zero();
  const rise = high - low, earlier = choose(isForward, low - get(at - stride - stride), get(at + stride) - high), one = rise * size, other = earlier * rest;
  const excess = clamp(rise * onRise + earlier * onEarlier, lower(higher(one, other), none), higher(lower(one, other), none));
  return choose(isForward, low, high) * courant + excess;
}

/** Smoke and heat go through the faces, so none is lost and none passes a wall. */
function findCrossings(gas: Gas, slice: i32, axis: i32): void {
  const stride = gas.strideAlong(axis), flow = gas.fieldOf(gas.flow, axis), fraction = gas.fraction, heat = gas.heat;
  const fractions = gas.scratch, heats = gas.fieldOf(gas.scratch, 1), scale = splat(gas.factor), one = kept(1), sixth = kept(1.0 / 6.0);
  for (let at = gas.runAt(slice), end = at + gas.runBytes; at < end; at += 16) {
    const courant = get(flow + at) * scale, isForward = f32x4.gt(courant, zero()), size = f32x4.abs(courant), rest = one - size, common = size * rest * sixth;
    const onRise = common * (one + rest), onEarlier = common * (one + size);
    put(fractions + at, crossing(fraction + at, stride, courant, isForward, size, rest, onRise, onEarlier));
    put(heats + at, crossing(heat + at, stride, courant, isForward, size, rest, onRise, onEarlier));
  }
}

/** One axis alone compresses the air, so how full each cell is goes along too, and is 1 again after all three. */
function takeCrossings(gas: Gas, slice: i32, axis: i32): void {
  const stride = gas.strideAlong(axis), flow = gas.fieldOf(gas.flow, axis), fraction = gas.fraction, heat = gas.heat, isFirst = axis == firstAxis(gas);
  const fractions = gas.scratch, heats = gas.fieldOf(gas.scratch, 1), air = gas.fieldOf(gas.scratch, 2);
  const scale = splat(gas.factor), one = kept(1), leastAir = kept(LEAST_AIR), coldest = splat(gas.coldest), hottest = splat(gas.hottest);
  for (let at = gas.runAt(slice), end = at + gas.runBytes; at < end; at += 16) {
    const gained = (get(flow + at) - get(flow + at + stride)) * scale, full = (isFirst ? one : get(air + at)) + gained, share = one / higher(full, leastAir);
    const smoke = get(fraction + at), warmth = get(heat + at);
    put(air + at, full);
    put(fraction + at, clamp(smoke + (get(fractions + at) - get(fractions + at + stride) - smoke * gained) * share, zero(), one));
    put(heat + at, clamp(warmth + (get(heats + at) - get(heats + at + stride) - warmth * gained) * share, coldest, hottest));
  }
}

/** One part of the disturbance takes the cubic's value where it came from, kept within that of its neighbours. */
function sweepVelocity(gas: Gas, slice: i32, axis: i32, from: usize, to: usize): void {
  const part = gas.part, stride = gas.strideAlong(axis), velocity = gas.fieldOf(gas.velocity, axis);
  // The faces across the axis that are round this one: four, or itself.
  const ahead: usize = part == axis ? 0 : stride, aside: usize = part == axis ? 0 : gas.strideAlong(part);
  const scale = splat(gas.factor / 4), one = kept(1), half = kept(0.5), sixth = kept(1.0 / 6.0);
  for (let at = gas.runAt(slice), end = at + gas.runBytes; at < end; at += 16) {
    const near = velocity + at, courant = (get(near) + get(near + ahead) + get(near - aside) + get(near + ahead - aside)) * scale;
    const here = from + at, own = get(here), low = get(here - stride), high = get(here + stride), below = own - low, above = high - own, bend = above - below;
    const twist = choose(f32x4.gt(courant, zero()), bend - below + (low - get(here - stride - stride)), get(here + stride + stride) - high - above - bend);
    const value = own + courant * ((courant * bend - above - below) * half + (one - courant * courant) * twist * sixth);
    put(to + at, clamp(value, lower(own, lower(low, high)), higher(own, higher(low, high))));
  }
}

/** Along x and y, which stay within a slice. */
function carryWithinSlice(slice: i32, argument: usize): void {
  const gas = changetype<Gas>(argument);
  for (let k = 0; k < 2; k++) {
    findCrossings(gas, slice, k ^ gas.isReversed);
    takeCrossings(gas, slice, k ^ gas.isReversed);
  }
}

function findCrossingsZ(slice: i32, gas: usize): void { findCrossings(changetype<Gas>(gas), slice, 2); }
function takeCrossingsZ(slice: i32, gas: usize): void { takeCrossings(changetype<Gas>(gas), slice, 2); }

function startVelocity(slice: i32, argument: usize): void {
  const gas = changetype<Gas>(argument);
  sweepVelocity(gas, slice, firstAxis(gas), gas.fieldOf(gas.disturbance, gas.part), gas.scratch);
  sweepVelocity(gas, slice, 1, gas.scratch, gas.fieldOf(gas.scratch, 1));
}

function finishVelocity(slice: i32, argument: usize): void {
  const gas = changetype<Gas>(argument);
  sweepVelocity(gas, slice, 2 - firstAxis(gas), gas.fieldOf(gas.scratch, 1), gas.fieldOf(gas.disturbance, gas.part));
}

/** `perSpeed` is the substep over the cell size. Call it with each order of the axes in turn, so that neither leads. */
export function advect(gas: Gas, perSpeed: f32, isReversed: bool): void {
  const slices = gas.runCount;
  gas.factor = perSpeed;
  gas.isReversed = i32(isReversed);
  if (!isReversed) forEach(carryWithinSlice, slices, gas);
  forEach(findCrossingsZ, slices, gas);
  forEach(takeCrossingsZ, slices, gas);
  if (isReversed) forEach(carryWithinSlice, slices, gas);
  for (gas.part = 0; gas.part < 3; gas.part++) {
    forEach(startVelocity, slices, gas);
    forEach(finishVelocity, slices, gas);
  }
}
