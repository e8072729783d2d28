// The volume, centre and inertia of what a closed mesh encloses, summed over tetrahedra from one of its points.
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

/** Adds to 6V, then 24 times the first moments, then 120 times the second: xx, yy, zz, xy, xz, yz. */
function addMoments({ positions: p, indices }: TriangleMesh, sums: Float64Array, from: number, to: number): void {
  const o = 3 * indices[0];
  const ox = p[o];
  const oy = p[o + 1];
  const oz = p[o + 2];
  for (let t = from; t < to; t++) {
    const a = 3 * indices[3 * t];
    const b = 3 * indices[3 * t + 1];
    const c = 3 * indices[3 * t + 2];
    const ax = p[a] - ox;
    const ay = p[a + 1] - oy;
    const az = p[a + 2] - oz;
    const bx = p[b] - ox;
    const by = p[b + 1] - oy;
    const bz = p[b + 2] - oz;
    const cx = p[c] - ox;
    const cy = p[c + 1] - oy;
    const cz = p[c + 2] - oz;
    const x = ax + bx + cx;
    const y = ay + by + cy;
    const z = az + bz + cz;
    const six = ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx);
    sums[0] += six;
    sums[1] += six * x;
    sums[2] += six * y;
    sums[3] += six * z;
    sums[4] += six * (x * x + ax * ax + bx * bx + cx * cx);
    sums[5] += six * (y * y + ay * ay + by * by + cy * cy);
    sums[6] += six * (z * z + az * az + bz * bz + cz * cz);
    sums[7] += six * (x * y + ax * ay + bx * by + cx * cy);
    sums[8] += six * (x * z + ax * az + bx * bz + cx * cz);
    sums[9] += six * (y * z + ay * az + by * bz + cy * cz);
  }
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
  const sums = new Float64Array(10);
  yield* inRanges(mesh.indices.length / 3, 4000, (from, to) => addMoments(mesh, sums, from, to));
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
