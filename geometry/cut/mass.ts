// The volume, centre and inertia of what a closed mesh encloses, summed over tetrahedra from one of its points.
import { Workshop } from '../../kernels/workshop/workshop.js';
import { findPrincipalAxes } from '../principalAxes.js';
import { type Sliced, inRanges } from '../slices.js';
import type { TriangleMesh } from '../triangles.js';
import { type Quaternion, type Vector, add, cross, normalizeQuaternion, pointAt, vector } from '../vectors.js';

/** At a density of 1. */
export interface MassProperties {
  volume: number;
  centre: Vector;
  /** About the centre, and about the x, y and z of `frame`. */
  moments: Vector;
  frame: Quaternion;
}

/** 6V, then 24 times the first moments, then 120 times the second: xx, yy, zz, xy, xz, yz. */
function* momentsOf(mesh: TriangleMesh): Sliced<number[]> {
  const workshop = Workshop.open();
  const sums = Array<number>(10).fill(0);
  const totals = workshop.storeDoubles(sums);
  const [positions, indices] = [workshop.storeDoubles(mesh.positions), workshop.storeInts(mesh.indices)];
  yield* inRanges(mesh.indices.length / 3, 8000, (from, to) =>
    workshop.kernels.addMoments(positions, indices, totals, from, to),
  );
  for (let k = 0; k < sums.length; k++) sums[k] = workshop.f64[(totals >> 3) + k];
  workshop.close();
  return sums;
}

/** The rotation that takes the first two axes to x and y. */
function rotationTo(x: Vector, y: Vector): Quaternion {
  const z = cross(x, y);
  // Each is a multiple of the answer. The one with the largest leading term is the most accurate.
  const candidates = [
    { x: 1 + x.x - y.y - z.z, y: x.y + y.x, z: x.z + z.x, w: y.z - z.y },
    { x: x.y + y.x, y: 1 - x.x + y.y - z.z, z: y.z + z.y, w: z.x - x.z },
    { x: x.z + z.x, y: y.z + z.y, z: 1 - x.x - y.y + z.z, w: x.y - y.x },
    { x: y.z - z.y, y: z.x - x.z, z: x.y - y.x, w: 1 + x.x + y.y + z.z },
  ];
  const leading = [candidates[0].x, candidates[1].y, candidates[2].z, candidates[3].w];
  return normalizeQuaternion(candidates[leading.indexOf(Math.max(...leading))]);
}

const spread = new Float64Array(9);
const axes = new Float64Array(9);

export function* massPropertiesOf(mesh: TriangleMesh): Sliced<MassProperties> {
  const sums = yield* momentsOf(mesh);
  const volume = sums[0] / 6;
  const offset = [1, 2, 3].map((k) => sums[k] / (4 * sums[0]) || 0);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++)
      spread[3 * i + j] = sums[i === j ? 4 + i : 6 + i + j] / 120 - volume * offset[i] * offset[j];
  }
  findPrincipalAxes(spread, axes);
  // A mesh that folds through itself can have a spread below zero.
  const least = 1e-6 * Math.max(spread[0], spread[4], spread[8], 1e-30);
  const [x, y, z] = [0, 4, 8].map((k) => Math.max(spread[k], least));
  return {
    volume,
    centre: add(pointAt(mesh.positions, mesh.indices[0]), pointAt(offset, 0)),
    moments: vector(y + z, x + z, x + y),
    frame: rotationTo(pointAt(axes, 0), pointAt(axes, 1)),
  };
}
