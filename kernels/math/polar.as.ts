import { choose, higher, splat, zero } from './lanes.as';

/** Four 3 × 3 matrices, one a lane. Entry `xy` is in row x, column y. */
@unmanaged
export class Matrix4 {
  xx: v128; yx: v128; zx: v128;
  xy: v128; yy: v128; zy: v128;
  xz: v128; yz: v128; zz: v128;

  /** The sum of the squared entries. */
  @inline normSquared(): v128 {
    return this.xx * this.xx + this.yx * this.yx + this.zx * this.zx
      + (this.xy * this.xy + this.yy * this.yy + this.zy * this.zy)
      + (this.xz * this.xz + this.yz * this.yz + this.zz * this.zz);
  }

  /** this ← a·f + b·this. */
  @inline blend(a: v128, f: Matrix4, b: v128): void {
    this.xx = a * f.xx + b * this.xx; this.yx = a * f.yx + b * this.yx; this.zx = a * f.zx + b * this.zx;
    this.xy = a * f.xy + b * this.xy; this.yy = a * f.yy + b * this.yy; this.zy = a * f.zy + b * this.zy;
    this.xz = a * f.xz + b * this.xz; this.yz = a * f.yz + b * this.yz; this.zz = a * f.zz + b * this.zz;
  }

  setIdentity(): void {
    this.yx = this.zx = this.xy = this.zy = this.xz = this.yz = zero();
    this.xx = this.yy = this.zz = splat(1);
  }

  transpose(): void {
    const xy = this.xy, xz = this.xz, yz = this.yz;
    this.xy = this.yx; this.xz = this.zx; this.yz = this.zy;
    this.yx = xy; this.zx = xz; this.zy = yz;
  }

  /** `a` must be another matrix than this. */
  setProduct(a: Matrix4, b: Matrix4): void {
    for (let column: usize = 0; column < 144; column += 48) {
      const from = changetype<usize>(b) + column, to = changetype<usize>(this) + column;
      const x = v128.load(from), y = v128.load(from, 16), z = v128.load(from, 32);
      v128.store(to, a.xx * x + a.xy * y + a.xz * z);
      v128.store(to, a.yx * x + a.yy * y + a.yz * z, 16);
      v128.store(to, a.zx * x + a.zy * y + a.zz * z, 32);
    }
  }

  /** Stores the cofactors of f, which are ∂(det f)/∂f, and returns det f. */
  @inline setCofactors(f: Matrix4): v128 {
    const xx = f.xx, yx = f.yx, zx = f.zx, xy = f.xy, yy = f.yy, zy = f.zy, xz = f.xz, yz = f.yz, zz = f.zz;
    const cx = yy * zz - zy * yz, cy = zy * xz - xy * zz, cz = xy * yz - yy * xz;
    this.xx = cx; this.yx = cy; this.zx = cz;
    this.xy = yz * zx - zz * yx; this.yy = zz * xx - xz * zx; this.zy = xz * yx - yz * xx;
    this.xz = yx * zy - zx * yy; this.yz = zx * xy - xx * zy; this.zz = xx * yy - yx * xy;
    return xx * cx + yx * cy + zx * cz;
  }
}

/** Four symmetric 3 × 3 matrices. */
@unmanaged
export class Symmetric4 {
  xx: v128; yy: v128; zz: v128;
  xy: v128; xz: v128; yz: v128;

  /** FᵀF. */
  @inline setGram(f: Matrix4): void {
    const xx = f.xx, yx = f.yx, zx = f.zx, xy = f.xy, yy = f.yy, zy = f.zy, xz = f.xz, yz = f.yz, zz = f.zz;
    this.xx = xx * xx + yx * yx + zx * zx;
    this.yy = xy * xy + yy * yy + zy * zy;
    this.zz = xz * xz + yz * yz + zz * zz;
    this.xy = xx * xy + yx * yy + zx * zy;
    this.xz = xx * xz + yx * yz + zx * zz;
    this.yz = xy * xz + yy * yz + zy * zz;
  }
}

const MAX_NEWTON_STEPS = 24;

/**
 * Replaces the cofactors in `r` with the rotation of F = R·S, and returns tr S. An inverted F still gives a proper rotation.
 *
 * After Lin, Chitalu and Komura 2022, "Isotropic ARAP energy using Cauchy-Green invariants". t = tr S is the largest
 * root of t⁴ − 2I·t² − 8J·t + 2|C|² − I², and R = ∂t/∂F:
 *   R = (F·((t² + I) − 2C) + 2t·cof F) / (t³ − I·t − 2J)        C = FᵀF, I = tr C, J = det F
 * We find the root by Newton's method from the upper bound √(3I), which is already within strain² of it.
 *
 * @inline */
export function polarRotation(r: Matrix4, f: Matrix4, c: Symmetric4, j: v128): v128 {
  const twoJ = j + j;
  const cxx = c.xx, cyy = c.yy, czz = c.zz, cxy = c.xy + c.xy, cxz = c.xz + c.xz, cyz = c.yz + c.yz;
  const i = cxx + cyy + czz;
  const diagonal = cxx * cxx + cyy * cyy + czz * czz;
  const constant = diagonal + diagonal + cxy * cxy + cxz * cxz + cyz * cyz - i * i;
  const tiny = f32x4(1e-4, 1e-4, 1e-4, 1e-4);

  let t = f32x4.sqrt(i + i + i);
  for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
    const slope = (t * t - i) * t - twoJ; // a quarter of the derivative
    const value = (slope - i * t - twoJ - twoJ - twoJ) * t + constant;
    const change = v128.and(value / higher(slope * f32x4(4, 4, 4, 4), tiny), f32x4.gt(slope, tiny));
    t = t - change;
    if (!v128.any_true(f32x4.gt(change, f32x4(2e-3, 2e-3, 2e-3, 2e-3)))) break;
  }

  const denominator = (t * t - i) * t - twoJ;
  const scale = f32x4(1, 1, 1, 1) / higher(denominator, tiny);
  const shift = t * t + i, k = (t + t) * scale;
  const sxx = (shift - cxx - cxx) * scale, syy = (shift - cyy - cyy) * scale, szz = (shift - czz - czz) * scale;
  const sxy = cxy * scale, sxz = cxz * scale, syz = cyz * scale;
  r.xx = k * r.xx + f.xx * sxx - f.xy * sxy - f.xz * sxz;
  r.xy = k * r.xy + f.xy * syy - f.xx * sxy - f.xz * syz;
  r.xz = k * r.xz + f.xz * szz - f.xx * sxz - f.xy * syz;
  r.yx = k * r.yx + f.yx * sxx - f.yy * sxy - f.yz * sxz;
  r.yy = k * r.yy + f.yy * syy - f.yx * sxy - f.yz * syz;
  r.yz = k * r.yz + f.yz * szz - f.yx * sxz - f.yy * syz;
  r.zx = k * r.zx + f.zx * sxx - f.zy * sxy - f.zz * sxz;
  r.zy = k * r.zy + f.zy * syy - f.zx * sxy - f.zz * syz;
  r.zz = k * r.zz + f.zz * szz - f.zx * sxz - f.zy * syz;

  // Collapsed to a line or a point, or mirrored exactly: no rotation is nearest, and any one will unfold it.
  const ambiguous = f32x4.lt(denominator, splat(2e-3) * higher(i * t, splat(1)));
  if (!v128.any_true(ambiguous)) return t;
  resetLanes(r, ambiguous);
  return choose(ambiguous, f.xx + f.yy + f.zz, t);
}

function resetLanes(r: Matrix4, mask: v128): void {
  for (let entry = 0; entry < 9; entry++) {
    const address = changetype<usize>(r) + (entry << 4);
    v128.store(address, choose(mask, entry % 4 == 0 ? splat(1) : zero(), v128.load(address)));
  }
}
