// Small vector and quaternion sums. Those that take `out` allocate nothing, and `out` may be one of the inputs.
import type { Quaternion, Vector } from '../kernels/values.js';

export type { Quaternion, Vector };

export const vector = (x = 0, y = 0, z = 0): Vector => ({ x, y, z });
export const quaternion = (): Quaternion => ({ x: 0, y: 0, z: 0, w: 1 });
export const ZERO: Readonly<Vector> = vector();
export const AXES = [vector(1, 0, 0), vector(0, 1, 0), vector(0, 0, 1)];
export const IDENTITY: Readonly<Quaternion> = quaternion();

export function set(out: Vector, x: number, y: number, z: number): Vector {
  out.x = x;
  out.y = y;
  out.z = z;
  return out;
}

export const copy = (a: Vector, out = vector()): Vector => set(out, a.x, a.y, a.z);
export const add = (a: Vector, b: Vector, out = vector()): Vector => set(out, a.x + b.x, a.y + b.y, a.z + b.z);
export const subtract = (a: Vector, b: Vector, out = vector()): Vector => set(out, a.x - b.x, a.y - b.y, a.z - b.z);
export const scale = (a: Vector, s: number, out = vector()): Vector => set(out, a.x * s, a.y * s, a.z * s);
export const dot = (a: Vector, b: Vector): number => a.x * b.x + a.y * b.y + a.z * b.z;
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const isEqual = (a: Vector, b: Vector): boolean => a.x === b.x && a.y === b.y && a.z === b.z;
export const normalize = (a: Vector, out = vector()): Vector => scale(a, 1 / (length(a) || 1), out);

export const squaredDistance = (a: Vector, b: Vector): number => (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2;

export const addScaled = (a: Vector, b: Vector, s: number, out = vector()): Vector =>
  set(out, a.x + b.x * s, a.y + b.y * s, a.z + b.z * s);

export const cross = (a: Vector, b: Vector, out = vector()): Vector =>
  set(out, a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);

/** Point `index` of a packed x, y, z array. */
export const pointAt = (packed: ArrayLike<number>, index: number, out = vector()): Vector =>
  set(out, packed[3 * index], packed[3 * index + 1], packed[3 * index + 2]);

export function setPoint(packed: { [index: number]: number }, index: number, point: Vector): void {
  packed[3 * index] = point.x;
  packed[3 * index + 1] = point.y;
  packed[3 * index + 2] = point.z;
}

export function rotate(q: Quaternion, v: Vector, out = vector()): Vector {
  const x = 2 * (q.y * v.z - q.z * v.y);
  const y = 2 * (q.z * v.x - q.x * v.z);
  const z = 2 * (q.x * v.y - q.y * v.x);
  return set(
    out,
    v.x + q.w * x + q.y * z - q.z * y,
    v.y + q.w * y + q.z * x - q.x * z,
    v.z + q.w * z + q.x * y - q.y * x,
  );
}

export function copyQuaternion(q: Quaternion, out = quaternion()): Quaternion {
  out.w = q.w;
  copy(q, out);
  return out;
}

export function invert(q: Quaternion, out = quaternion()): Quaternion {
  out.w = q.w;
  scale(q, -1, out);
  return out;
}

/** The rotation b, then a. */
export function compose(a: Quaternion, b: Quaternion, out = quaternion()): Quaternion {
  const w = a.w * b.w - dot(a, b);
  set(
    out,
    a.w * b.x + b.w * a.x + a.y * b.z - a.z * b.y,
    a.w * b.y + b.w * a.y + a.z * b.x - a.x * b.z,
    a.w * b.z + b.w * a.z + a.x * b.y - a.y * b.x,
  );
  out.w = w;
  return out;
}

export function normalizeQuaternion(q: Quaternion, out = quaternion()): Quaternion {
  const factor = 1 / Math.sqrt(dot(q, q) + q.w * q.w);
  out.w = q.w * factor;
  scale(q, factor, out);
  return out;
}

/** Normalised linear interpolation, the short way round. */
export function blendRotations(a: Quaternion, b: Quaternion, t: number, out = quaternion()): Quaternion {
  const weight = dot(a, b) + a.w * b.w < 0 ? -t : t;
  out.w = a.w * (1 - t) + b.w * weight;
  set(out, a.x * (1 - t) + b.x * weight, a.y * (1 - t) + b.y * weight, a.z * (1 - t) + b.z * weight);
  return normalizeQuaternion(out, out);
}
