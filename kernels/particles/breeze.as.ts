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

/** Fills in the breeze at each node. The waves are parabolic arches, which are within 6 % of a sine. */
export function sampleBreeze(nodes: Vectors, count: i32, winds: Vectors): void {
  const breeze = breezeAddress();
  for (let i = 0; i < count; i++) {
    const node = nodes[i], phases = breeze.phases + breeze.perX * allX(node) + breeze.perY * allY(node) + breeze.perZ * allZ(node);
    const turn = phases - f32x4.nearest(phases), height = turn * (splat(8) - f32x4.abs(turn) * splat(16));
    winds[i] = breeze.mean + breeze.wave0 * allX(height) + breeze.wave1 * allY(height) + breeze.wave2 * allZ(height) + breeze.wave3 * allW(height);
  }
}
