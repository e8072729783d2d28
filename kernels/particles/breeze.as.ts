// Gusty wind, at each node of a body.
import { Vectors } from '../math/arrays.as';
import { allW, allX, allY, allZ, splat } from '../math/lanes.as';

/** A steady wind and four waves on it. A point's phases, in turns, are `phases` + x·`perX` + y·`perY` + z·`perZ`. */
@unmanaged
export class Breeze {
  mean: v128;
  phases: v128;
  perX: v128; perY: v128; perZ: v128;
  wave0: v128; wave1: v128; wave2: v128; wave3: v128;
}

export function breezeAddress(): Breeze {
  return changetype<Breeze>(memory.data(144, 16));
}

/** What the waves add to the mean. They are parabolic arches, which are within 6 % of a sine. @inline */
export function gustAt(breeze: Breeze, point: v128): v128 {
  const phases = breeze.phases + breeze.perX * allX(point) + breeze.perY * allY(point) + breeze.perZ * allZ(point);
  const turn = phases - f32x4.nearest(phases), height = turn * (splat(8) - f32x4.abs(turn) * splat(16));
  return breeze.wave0 * allX(height) + breeze.wave1 * allY(height) + breeze.wave2 * allZ(height) + breeze.wave3 * allW(height);
}

export function sampleBreeze(points: Vectors, count: i32, winds: Vectors): void {
  const breeze = breezeAddress();
  for (let i = 0; i < count; i++) winds[i] = breeze.mean + gustAt(breeze, points[i]);
}
