// Vorticity confinement, which spins up the eddies that a coarse grid would lose. With ω the curl of the velocity and h the cell size,
//   acceleration = ε·h·(N × ω)        N = ∇|ω| / |∇|ω||
// It fades out with the smoke, so that clear air comes to rest.
import { kept } from '../grid/literals.as';
import { lower, splat } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Gas, get, put } from './gas.as';

/** It has its full strength in smoke this thick. */
const FULL_FRACTION: f32 = 0.05;

/** Four times the rise over a cell, along `across`, of the velocity on the faces at `at` and `at + own`. @inline */
function rise(at: usize, own: usize, across: usize): v128 {
  return get(at + across) + get(at + across + own) - get(at - across) - get(at - across + own);
}

function findCurls(slice: i32, argument: usize): void {
  const gas = changetype<Gas>(argument), u = gas.disturbance, v = gas.fieldOf(u, 1), w = gas.fieldOf(u, 2), y = gas.rowBytes, z = gas.sliceBytes;
  const curlX = gas.scratch, curlY = gas.fieldOf(curlX, 1), curlZ = gas.fieldOf(curlX, 2), size = gas.flow;
  for (let at = gas.runAt(slice), end = at + gas.runBytes; at < end; at += 16) {
    const a = rise(w + at, z, y) - rise(v + at, y, z), b = rise(u + at, 4, z) - rise(w + at, z, 4), c = rise(v + at, y, 4) - rise(u + at, 4, y);
    put(curlX + at, a); put(curlY + at, b); put(curlZ + at, c);
    put(size + at, f32x4.sqrt(a * a + b * b + c * c));
  }
}

function findKicks(slice: i32, argument: usize): void {
  const gas = changetype<Gas>(argument), strength = gas.factor, y = gas.rowBytes, z = gas.sliceBytes;
  const curlX = gas.scratch, curlY = gas.fieldOf(curlX, 1), curlZ = gas.fieldOf(curlX, 2), size = gas.flow, fraction = gas.fraction;
  const most = splat(strength / 8), perFraction = splat(strength / 8 / FULL_FRACTION), tiny = kept(1e-12);
  for (let at = gas.runAt(slice), end = at + gas.runBytes; at < end; at += 16) {
    const here = size + at, nx = get(here + 4) - get(here - 4), ny = get(here + y) - get(here - y), nz = get(here + z) - get(here - z);
    const scale = lower(most, get(fraction + at) * perFraction) / f32x4.sqrt(nx * nx + ny * ny + nz * nz + tiny);
    const a = get(curlX + at) * scale, b = get(curlY + at) * scale, c = get(curlZ + at) * scale;
    put(curlX + at, ny * c - nz * b); put(curlY + at, nz * a - nx * c); put(curlZ + at, nx * b - ny * a);
  }
}

/** Leaves half of the change of velocity at each cell's middle in `scratch`. `strength` is ε × the step. It spoils `flow`. */
export function confine(gas: Gas, strength: f32): void {
  gas.factor = strength;
  forEach(findCurls, gas.runCount, gas);
  forEach(findKicks, gas.runCount, gas);
}
