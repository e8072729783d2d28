// Reads the liquid at a point.
import { indexOf } from '../grid/grid.as';
import { GATE, PRESSURE, VELOCITY, along, valueAt } from '../grid/quad.as';
import { boxesOverlap, getX, getY, getZ, length, normalized, smaller, splat, unitAxis, zero } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Liquid, MASS, PARTICLE_COUNT, TEMPERATURE, WETNESS } from './liquid.as';

/** In cells. */
const DEPTH_STEP: f32 = 0.5;

/** Interpolates a field whose first node is at `offset`. If `weights` is a field too, only nodes where that is positive count. */
function valueNear(liquid: Liquid, point: v128, field: usize, offset: v128, weights: usize): f32 {
  const base = f32x4.floor(point - offset), part = point - offset - base, strides = liquid.strides;
  let sum: f32 = 0, total: f32 = 0;
  for (let corner = 0; corner < 8; corner++) {
    const side = f32x4(<f32>(corner & 1), <f32>((corner >> 1) & 1), <f32>(corner >> 2), 0), near = splat(1) - f32x4.abs(part - side);
    const cell = liquid.cellAt(indexOf(base + side, strides)), weight = getX(near) * getY(near) * getZ(near);
    if (weights && !(valueAt(cell, weights) > 0)) continue;
    sum += weight * valueAt(cell, field);
    total += weight;
  }
  return total > 0 ? sum / total : 0;
}

/** @inline */
function isInBounds(liquid: Liquid, point: v128): bool { return boxesOverlap(point, point, liquid.keptLow, liquid.keptHigh); }

export function wetnessAt(liquid: Liquid, point: v128): f32 {
  return isInBounds(liquid, point) ? valueNear(liquid, point, WETNESS, splat(0.5), 0) : 0;
}

export function flowAt(liquid: Liquid, point: v128): v128 {
  const half = splat(0.5);
  let flow = zero();
  for (let axis = 0; axis < 3; axis++) flow = flow + unitAxis(axis) * splat(valueNear(liquid, point, along(VELOCITY, axis), half - unitAxis(axis) * half, along(MASS, axis)));
  return flow;
}

/** How far it is to the surface, against gravity, in cells. */
function depthAt(liquid: Liquid, point: v128): f32 {
  const rise = (length(liquid.fall) > 0 ? -normalized(liquid.fall) : unitAxis(1)) * splat(DEPTH_STEP);
  let depth: f32 = 0, last = wetnessAt(liquid, point);
  while (last > 0.5) {
    point = point + rise;
    const next = wetnessAt(liquid, point);
    depth += next > 0.5 ? DEPTH_STEP : (DEPTH_STEP * (last - 0.5)) / (last - next);
    last = next;
  }
  return depth;
}

/** Takes the point in the message's u. Leaves the velocity in v, and the depth, pressure, temperature and wetness in w. */
export function sampleLiquid(liquid: Liquid): void {
  const message = messageAddress(), point = message.u, wetness = wetnessAt(liquid, point), half = splat(0.5);
  message.v = message.w = zero();
  if (!(wetness > 0)) return;
  message.v = flowAt(liquid, point);
  const depth = depthAt(liquid, point), pressure = wetness > 0.5 ? valueNear(liquid, point, PRESSURE, half, GATE) : 0;
  const temperature = liquid.hasHeat ? valueNear(liquid, point, TEMPERATURE, half, PARTICLE_COUNT) : liquid.temperatures[0];
  message.w = f32x4(depth, pressure, temperature, smaller(wetness, 1));
}
