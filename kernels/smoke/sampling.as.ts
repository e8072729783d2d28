// Smoke at a point, given in cells.
import { MARGIN, indexOf } from '../grid/grid.as';
import { PRESSURE, valueAt } from '../grid/quad.as';
import { getX, getY, getZ, higher, lower, splat, unitAxis } from '../math/lanes.as';
import { Gas } from './gas.as';

@unmanaged
export class GasSample {
  velocity: v128;
  fraction: f32;
  heat: f32;
  /** In the grid's units. */
  pressure: f32;
}

/** @inline */
function alongRow(at: usize, share: f32): f32 { return load<f32>(at) + (load<f32>(at, 4) - load<f32>(at)) * share; }

/** Of a field on the faces across an axis, or with −1, in the cells. */
function interpolate(gas: Gas, field: usize, point: v128, axis: i32): f32 {
  const half = splat(0.5), margin = splat(<f32>MARGIN), last = margin + f32x4(<f32>gas.cellsX, <f32>gas.cellsY, <f32>gas.cellsZ, 1) + unitAxis(axis) - splat(1);
  const place = higher(margin, lower(last, point - half + unitAxis(axis) * half)), share = place - f32x4.floor(place), u = getX(share);
  const near = field + 4 * indexOf(place, gas.grid.strides), far = near + gas.sliceBytes, row = gas.rowBytes;
  const back = alongRow(near, u) + (alongRow(near + row, u) - alongRow(near, u)) * getY(share), front = alongRow(far, u) + (alongRow(far + row, u) - alongRow(far, u)) * getY(share);
  return back + (front - back) * getZ(share);
}

export function sampleGas(gas: Gas, x: f32, y: f32, z: f32, out: GasSample): void {
  const point = f32x4(x, y, z, 0), velocity = gas.velocity;
  out.velocity = f32x4(interpolate(gas, velocity, point, 0), interpolate(gas, gas.fieldOf(velocity, 1), point, 1), interpolate(gas, gas.fieldOf(velocity, 2), point, 2), 0);
  out.fraction = interpolate(gas, gas.fraction, point, -1);
  out.heat = interpolate(gas, gas.heat, point, -1);
  out.pressure = valueAt(gas.grid.cellAt(indexOf(point, gas.grid.strides)), PRESSURE);
}
