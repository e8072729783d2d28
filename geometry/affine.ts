// Affine matrices, as renderers store them: sixteen numbers, the three axes and then the translation. An array may
// hold many, and `index` counts matrices.
import {
  type Quaternion,
  type Vector,
  addScaled,
  cross,
  dot,
  normalize,
  normalizeQuaternion,
  scale,
  set,
  vector,
} from './vectors.js';

const [first, second, third, row] = [vector(), vector(), vector(), vector()];

/** Columns 0 to 2 are the axes, and 3 is the translation. */
export function columnOf(matrices: ArrayLike<number>, index: number, column: number, out = vector()): Vector {
  const at = 16 * index + 4 * column;
  return set(out, matrices[at], matrices[at + 1], matrices[at + 2]);
}

/** `w` is 1 for a point and 0 for a direction. */
export function transform(m: ArrayLike<number>, index: number, { x, y, z }: Vector, w: number, out = vector()): Vector {
  const at = 16 * index;
  return set(
    out,
    m[at] * x + m[at + 4] * y + m[at + 8] * z + m[at + 12] * w,
    m[at + 1] * x + m[at + 5] * y + m[at + 9] * z + m[at + 13] * w,
    m[at + 2] * x + m[at + 6] * y + m[at + 10] * z + m[at + 14] * w,
  );
}

export function determinantOf(matrices: ArrayLike<number>, index: number): number {
  cross(columnOf(matrices, index, 0, first), columnOf(matrices, index, 1, second), first);
  return dot(first, columnOf(matrices, index, 2, third));
}

/** Follows every matrix by `move`. */
export function moveAll(move: Float64Array, matrices: Float64Array): void {
  for (let at = 0; at < matrices.length; at += 4) {
    transform(move, 0, set(first, matrices[at], matrices[at + 1], matrices[at + 2]), at % 16 === 12 ? 1 : 0, first);
    matrices[at] = first.x;
    matrices[at + 1] = first.y;
    matrices[at + 2] = first.z;
  }
}

/** The matrix that takes one of `from` to the same one of `to`. The former must be invertible. */
export function moveBetween(from: Float64Array, to: Float64Array, index: number, out: Float64Array): Float64Array {
  const inverse = 1 / determinantOf(from, index);
  out.fill(0);
  for (let k = 0; k < 3; k++) {
    cross(columnOf(from, index, (k + 1) % 3, first), columnOf(from, index, (k + 2) % 3, second), row);
    scale(row, inverse, row);
    const shift = dot(row, columnOf(from, index, 3, third));
    for (let i = 0; i < 3; i++) {
      const value = to[16 * index + 4 * k + i];
      out[i] += value * row.x;
      out[4 + i] += value * row.y;
      out[8 + i] += value * row.z;
      out[12 + i] -= value * shift;
    }
  }
  for (let i = 12; i < 15; i++) out[i] += to[16 * index + i];
  return out;
}

/** The rotation that takes the y axis along `up`, and the z axis as near to `forward` as that allows. */
export function rotationOfAxes(up: Vector, forward: Vector, out: Quaternion): Quaternion {
  const y = normalize(up, second);
  const z = normalize(addScaled(forward, y, -dot(forward, y), third), third);
  const x = cross(y, z, first);
  // Shepperd's method: start from the largest component.
  const trace = x.x + y.y + z.z;
  const largest = Math.max(trace, x.x, y.y, z.z);
  const lead = 1 + 2 * largest - trace;
  if (largest === trace) {
    set(out, y.z - z.y, z.x - x.z, x.y - y.x);
    out.w = lead;
  } else if (largest === x.x) {
    set(out, lead, x.y + y.x, z.x + x.z);
    out.w = y.z - z.y;
  } else if (largest === y.y) {
    set(out, x.y + y.x, lead, y.z + z.y);
    out.w = z.x - x.z;
  } else {
    set(out, z.x + x.z, y.z + z.y, lead);
    out.w = x.y - y.x;
  }
  return normalizeQuaternion(out, out);
}

/** What is left of a matrix once its scale is taken out. A mirror counts as a negative scale along x. */
export function rotationOf(matrices: ArrayLike<number>, index: number, out: Quaternion): Quaternion {
  return rotationOfAxes(columnOf(matrices, index, 1, second), columnOf(matrices, index, 2, third), out);
}

export function areEqual(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
