// Rapier makes a finalised object for each vector that it is passed. A few for every body in every step are enough to cause
// pauses of several milliseconds, so on the version whose inner calls we know, they are made once and reused.
import type { Vector } from '../../geometry/vectors.js';
import type { Context } from '../context.js';

export type RawVector = ReturnType<Context['RAPIER']['VectorOps']['intoRaw']>;

export const knowsInnerCalls = (RAPIER: Context['RAPIER']): boolean => RAPIER.version().startsWith('0.21.');

/** Apart from the shared `copy`, which would be slowed for every other vector by meeting these. */
export function writeRaw({ x, y, z }: Vector, raw: RawVector): RawVector {
  raw.x = x;
  raw.y = y;
  raw.z = z;
  return raw;
}
