// Where a pinned breakable is held. Cracks make new points to ask about long after it was added, so this is plain data that a
// snapshot can save, and never the game's function.
import type { ClosedMesh } from '../../geometry/cut/closedMesh.js';
import { type Vector, pointAt, vector } from '../../geometry/vectors.js';
import { constant } from '../saving.js';

/** Space, divided into boxes by planes across each axis. */
export interface Support {
  /** For x, y and z, in rising order. */
  planes: number[][];
  /** 1 or 0 for each box. */
  isHeld: Uint8Array;
}

const NAMES = ['x', 'y', 'z'] as const;

function boxAt(planes: number[][], point: Vector): number {
  let box = 0;
  for (let axis = 0; axis < 3; axis++) {
    let passed = 0;
    while (passed < planes[axis].length && planes[axis][passed] < point[NAMES[axis]]) passed++;
    box = box * (planes[axis].length + 1) + passed;
  }
  return box;
}

export const holds = ({ planes, isHeld }: Support, point: Vector): boolean => isHeld[boxAt(planes, point)] === 1;

export function holdsAny(support: Support | undefined, { positions }: ClosedMesh): boolean {
  const point = vector();
  for (let p = 0; support && p < positions.length / 3; p++)
    if (holds(support, pointAt(positions, p, point))) return true;
  return false;
}

/**
 * Asks a test about a grid of points, whose rising coordinates along each axis are `stations`. A point then counts as the nearest
 * of those does, or as held if one of `held` has the same nearest.
 */
export function sampleSupport(stations: number[][], test: (point: Vector) => boolean, held: Vector[]): Support {
  const planes = stations.map((along) => along.slice(1).map((station, i) => (along[i] + station) / 2));
  const [xs, ys, zs] = stations;
  const isHeld = new Uint8Array(xs.length * ys.length * zs.length);
  let box = 0;
  for (const x of xs) for (const y of ys) for (const z of zs) isHeld[box++] = test(vector(x, y, z)) ? 1 : 0;
  for (const point of held) isHeld[boxAt(planes, point)] = 1;
  return constant({ planes, isHeld });
}
