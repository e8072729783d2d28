import { allW, allX, allY, allZ, cross, dot, getX, getY, getZ, length, rowX, rowY, rowZ, splat, sumEach, xyz, zero } from './lanes.as';

/** A 3 × 3 matrix, by columns. */
@unmanaged
export class Matrix {
  x: v128;
  y: v128;
  z: v128;

  @inline set(x: v128, y: v128, z: v128): void {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  @inline times(v: v128): v128 {
    return this.x * allX(v) + this.y * allY(v) + this.z * allZ(v);
  }

  @inline transposeTimes(v: v128): v128 {
    return sumEach(this.x * v, this.y * v, this.z * v);
  }

  @inline trace(): f32 {
    return getX(this.x) + getY(this.y) + getZ(this.z);
  }

  setProduct(a: Matrix, b: Matrix): void {
    this.set(a.times(b.x), a.times(b.y), a.times(b.z));
  }

  setTranspose(m: Matrix): void {
    this.set(rowX(m.x, m.y, m.z, zero()), rowY(m.x, m.y, m.z, zero()), rowZ(m.x, m.y, m.z, zero()));
  }

  /** R · M · Rᵀ. */
  setRotated(r: Matrix, m: Matrix): void {
    const x = r.times(m.x), y = r.times(m.y), z = r.times(m.z);
    this.set(
      x * allX(r.x) + y * allX(r.y) + z * allX(r.z),
      x * allY(r.x) + y * allY(r.y) + z * allY(r.z),
      x * allZ(r.x) + y * allZ(r.y) + z * allZ(r.z),
    );
  }

  /** Inverts a symmetric, positive semidefinite matrix. The shift keeps a singular one finite. */
  invertSymmetric(): void {
    // Scaled to unit trace, as the determinant of a small body's inertia would underflow.
    const scale = splat(1 / (this.trace() + 1e-30));
    const x = this.x * scale + f32x4(1e-6, 0, 0, 0);
    const y = this.y * scale + f32x4(0, 1e-6, 0, 0);
    const z = this.z * scale + f32x4(0, 0, 1e-6, 0);
    const factor = scale / splat(max<f32>(dot(x, cross(y, z)), 1e-12));
    this.set(cross(y, z) * factor, cross(z, x) * factor, cross(x, y) * factor);
  }

  /** From Σ m·r·rᵀ to the inverse of the inertia tensor. */
  invertSecondMoments(): void {
    const trace = this.trace();
    this.set(f32x4(trace, 0, 0, 0) - this.x, f32x4(0, trace, 0, 0) - this.y, f32x4(0, 0, trace, 0) - this.z);
    this.invertSymmetric();
  }

  setFromQuaternion(q: v128): void {
    this.set(rotate(q, f32x4(1, 0, 0, 0)), rotate(q, f32x4(0, 1, 0, 0)), rotate(q, f32x4(0, 0, 1, 0)));
  }
}

/** The matrix stored `offset` bytes into a struct. @inline */
export function matrixIn<T>(struct: T, offset: usize): Matrix {
  return changetype<Matrix>(changetype<usize>(struct) + offset);
}

// Quaternions are (x, y, z, w). Mathf's sine and arctangent compile into the binary, so every machine agrees on them.

/** @inline */
export function rotate(q: v128, v: v128): v128 {
  const axis = xyz(q);
  const twice = cross(axis, v + v);
  return v + twice * allW(q) + cross(axis, twice);
}

/** @inline */
export function conjugate(q: v128): v128 {
  return q * f32x4(-1, -1, -1, 1);
}

/** The rotation b, then a. */
export function compose(a: v128, b: v128): v128 {
  const vector = xyz(b) * allW(a) + xyz(a) * allW(b) + cross(xyz(a), xyz(b));
  const q = f32x4.replace_lane(vector, 3, dot(conjugate(a), b));
  return q / splat(length(q));
}

export function fromRotationVector(turn: v128): v128 {
  const angle = length(turn);
  if (angle < 1e-3) return f32x4.replace_lane(turn * splat(0.5), 3, 1);
  const half = min<f32>(angle / 2, 100);
  return f32x4.replace_lane(turn * splat(Mathf.sin(half) / angle), 3, Mathf.cos(half));
}

/** The shortest turn that gives q, in radians about its own direction. */
export function toRotationVector(q: v128): v128 {
  const w = f32x4.extract_lane(q, 3), sine = length(xyz(q));
  const scale: f32 = sine < 1e-4 ? 2 : (2 * Mathf.atan2(sine, abs(w))) / sine;
  return xyz(q) * splat(copysign(scale, w));
}
