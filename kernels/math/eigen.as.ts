// The principal axes of four symmetric matrices at once.
import { splat } from './lanes.as';
import { Matrix4, Symmetric4 } from './polar.as';

const MAX_SWEEPS = 5;

/** Turns two vectors in their plane. @inline */
function turnPair(p: usize, q: usize, cosine: v128, sine: v128): void {
  const a = v128.load(p), b = v128.load(q);
  v128.store(p, cosine * a - sine * b);
  v128.store(q, sine * a + cosine * b);
}

/** Jacobi's rotation that clears entry pq. The arguments are the addresses of entries, and then of two columns of the axes. */
function clearEntry(pp: usize, qq: usize, pq: usize, pr: usize, qr: usize, axisP: usize, axisQ: usize): void {
  const entry = v128.load(pq), twice = entry + entry, gap = v128.load(qq) - v128.load(pp);
  const tangent = v128.xor(twice, v128.and(gap, splat(-0))) / (f32x4.abs(gap) + f32x4.sqrt(gap * gap + twice * twice) + splat(1e-12));
  const cosine = splat(1) / f32x4.sqrt(splat(1) + tangent * tangent), sine = tangent * cosine;
  v128.store(pp, v128.load(pp) - tangent * entry);
  v128.store(qq, v128.load(qq) + tangent * entry);
  v128.store(pq, splat(0));
  turnPair(pr, qr, cosine, sine);
  for (let row: usize = 0; row < 48; row += 16) turnPair(axisP + row, axisQ + row, cosine, sine);
}

/** Leaves the eigenvalues on the diagonal of `s`, whose entries should be about 1, and the axes in the columns of `axes`. */
export function diagonalise(s: Symmetric4, axes: Matrix4): void {
  const xx = changetype<usize>(s), yy = xx + 16, zz = xx + 32, xy = xx + 48, xz = xx + 64, yz = xx + 80;
  const x = changetype<usize>(axes), y = x + 48, z = x + 96;
  axes.setIdentity();
  for (let sweep = 0; sweep < MAX_SWEEPS && v128.any_true(f32x4.gt(f32x4.abs(s.xy) + f32x4.abs(s.xz) + f32x4.abs(s.yz), splat(1e-6))); sweep++) {
    clearEntry(xx, yy, xy, xz, yz, x, y);
    clearEntry(xx, zz, xz, xy, yz, x, z);
    clearEntry(yy, zz, yz, xy, xz, y, z);
  }
}

const product = changetype<Matrix4>(memory.data(144, 16));

/** s ← Aᵀ·s·A. */
export function changeAxes(s: Symmetric4, a: Matrix4): void {
  const p = product;
  p.xx = s.xx; p.yy = s.yy; p.zz = s.zz;
  p.xy = p.yx = s.xy; p.xz = p.zx = s.xz; p.yz = p.zy = s.yz;
  const sa = changetype<Matrix4>(memory.data(144, 16));
  sa.setProduct(p, a);
  s.xx = a.xx * sa.xx + a.yx * sa.yx + a.zx * sa.zx;
  s.yy = a.xy * sa.xy + a.yy * sa.yy + a.zy * sa.zy;
  s.zz = a.xz * sa.xz + a.yz * sa.yz + a.zz * sa.zz;
  s.xy = a.xx * sa.xy + a.yx * sa.yy + a.zx * sa.zy;
  s.xz = a.xx * sa.xz + a.yx * sa.yz + a.zx * sa.zz;
  s.yz = a.xy * sa.xz + a.yy * sa.yz + a.zy * sa.zz;
}
