// Single affine matrices, in the layout of geometry/affine.ts.
import { moveAll, moveBetween } from '../../geometry/affine.js';
import { type Vector, dot, set } from '../../geometry/vectors.js';

export const identity = (): Float64Array => new Float64Array(16).map((_, i) => Number(i % 5 === 0));

const IDENTITY = identity();

export const invertMatrix = (matrix: Float64Array, out = identity()): Float64Array =>
  moveBetween(matrix, IDENTITY, 0, out).fill(1, 15);

/** `first`, and then `second`. */
export function chain(first: ArrayLike<number>, second: Float64Array, out = identity()): Float64Array {
  out.set(first);
  moveAll(second, out);
  return out;
}

export function areClose(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  for (let i = 0; i < 16; i++) if (!(Math.abs(a[i] - b[i]) < 1e-6 * (1 + Math.abs(a[i])))) return false;
  return true;
}

const column = { x: 0, y: 0, z: 0 };

/** By the transpose of a matrix. That of the inverse takes normals where the matrix takes points. */
export function transformBack(m: Float64Array, normal: Vector, out: Vector): Vector {
  const x = dot(set(column, m[0], m[1], m[2]), normal);
  const y = dot(set(column, m[4], m[5], m[6]), normal);
  return set(out, x, y, dot(set(column, m[8], m[9], m[10]), normal));
}
