// Vectors and 3 × 3 blocks in f64, and the block Cholesky factor L·Lᵀ on the pattern that a solid's Model holds.
// @doubles
import { Floats, element } from '../math/arrays.as';
import { both } from '../math/doubles.as';
import { Model } from '../solids/model.as';

@unmanaged
export class Trio {
  x: f64;
  y: f64;
  z: f64;
}

/** The top two rows of each column, then the bottom row. */
@unmanaged
export class Block {
  x: v128; y: v128; z: v128;
  zx: f64; zy: f64; zz: f64;
}

/** A diagonal Block once it is factored: a lower triangle, with the inverses of its diagonal. All zero for a pinned node. */
@unmanaged
class Pivot {
  xx: f64; yx: f64; xy: f64; yy: f64; xz: f64; yz: f64;
  zx: f64; zy: f64; zz: f64;
}

/** @inline */
export function top(v: Trio): v128 { return v128.load(changetype<usize>(v)); }
/** @inline */
export function put(v: Trio, xy: v128, z: f64): void { v128.store(changetype<usize>(v), xy); v.z = z; }
/** @inline */
export function setTrio(v: Trio, x: f64, y: f64, z: f64): void { v.x = x; v.y = y; v.z = z; }
/** @inline */
export function addTo(v: Trio, scale: f64, other: Trio): void { put(v, top(v) + both(scale) * top(other), v.z + scale * other.z); }
/** @inline */
export function inner(a: Trio, b: Trio): f64 { return a.x * b.x + a.y * b.y + a.z * b.z; }
/** @inline */
export function setCross(v: Trio, a: Trio, b: Trio): void { setTrio(v, a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x); }
/** @inline */
export function widen(v: Trio, from: v128): void { put(v, f64x2.promote_low_f32x4(from), f32x4.extract_lane(from, 2)); }
/** @inline */
export function narrow(v: Trio): v128 { return f32x4(<f32>v.x, <f32>v.y, <f32>v.z, 0); }
/** @inline */
export function clear<T>(items: T, count: i32): void { memory.fill(changetype<usize>(items), 0, changetype<usize>(element(items, count)) - changetype<usize>(items)); }

/** @inline */
function bottom(m: Block): v128 { return v128.load(changetype<usize>(m), 48); }
/** @inline */
function setBottom(m: Block, xy: v128): void { v128.store(changetype<usize>(m), xy, 48); }
/** @inline */
function first(v: v128): f64 { return f64x2.extract_lane(v, 0); }
/** @inline */
function second(v: v128): f64 { return f64x2.extract_lane(v, 1); }

/** v ← m·other. @inline */
export function setProduct(v: Trio, m: Block, other: Trio): void {
  put(v, m.x * both(other.x) + m.y * both(other.y) + m.z * both(other.z), m.zx * other.x + m.zy * other.y + m.zz * other.z);
}

/** m ← m + scale·a·bᵀ. @inline */
export function addOuter(m: Block, scale: f64, a: Trio, b: Trio): void {
  const xy = both(scale) * top(a), z = scale * a.z;
  m.x += xy * both(b.x); m.y += xy * both(b.y); m.z += xy * both(b.z);
  setBottom(m, bottom(m) + both(z) * top(b));
  m.zz += z * b.z;
}

/** m ← m + scale·other + shift·I. @inline */
export function addBlock(m: Block, scale: f64, other: Block, shift: f64): void {
  const s = both(scale), none = both(0);
  m.x += s * other.x + f64x2.replace_lane(none, 0, shift);
  m.y += s * other.y + f64x2.replace_lane(none, 1, shift);
  m.z += s * other.z;
  setBottom(m, bottom(m) + s * bottom(other));
  m.zz += scale * other.zz + shift;
}

/** Adds the matrix that takes u to scale·v × u. @inline */
export function addSkew(m: Block, scale: f64, v: Trio): void {
  m.x += f64x2(0, scale * v.z); m.y += f64x2(-scale * v.z, 0); m.z += f64x2(scale * v.y, -scale * v.x);
  m.zx -= scale * v.y; m.zy += scale * v.x;
}

/** Returns whether the block was positive definite. @inline */
function factorPivot(p: Pivot): bool {
  p.xx = 1.0 / sqrt(p.xx);
  p.yx *= p.xx;
  p.zx *= p.xx;
  p.yy = 1.0 / sqrt(p.yy - p.yx * p.yx);
  p.zy = (p.zy - p.zx * p.yx) * p.yy;
  p.zz = 1.0 / sqrt(p.zz - p.zx * p.zx - p.zy * p.zy);
  return p.xx + p.yy + p.zz < Infinity;
}

/** m ← m·p⁻ᵀ, by substitution. An inverse would lose the masses in the rounding of the stiffness. @inline */
function divide(m: Block, p: Pivot): void {
  m.x *= both(p.xx);
  m.y = (m.y - m.x * both(p.yx)) * both(p.yy);
  m.z = (m.z - m.x * both(p.zx) - m.y * both(p.zy)) * both(p.zz);
  m.zx *= p.xx;
  m.zy = (m.zy - m.zx * p.yx) * p.yy;
  m.zz = (m.zz - m.zx * p.zx - m.zy * p.zy) * p.zz;
}

/** Takes column j's products with its block k from the column of that block's row. @inline */
function updateLaterColumn(model: Model, diagonal: Block, blocks: Block, k: i32, end: i32): void {
  const rows = model.rows, column = rows[k] >> 4, r = element(blocks, k), x = r.x, y = r.y, z = r.z;
  const xx = both(first(x)), xy = both(first(y)), xz = both(first(z)), yx = both(second(x)), yy = both(second(y)), yz = both(second(z));
  const zx = both(r.zx), zy = both(r.zy), zz = both(r.zz);
  let target = element(diagonal, column), entry = model.columnStarts[column];
  for (let below = k; ; ) {
    const l = element(blocks, below), a = l.x, b = l.y, c = l.z;
    target.x -= a * xx + b * xy + c * xz;
    target.y -= a * yx + b * yy + c * yz;
    target.z -= a * zx + b * zy + c * zz;
    setBottom(target, bottom(target) - (both(l.zx) * x + both(l.zy) * y + both(l.zz) * z));
    target.zz -= l.zx * first(zx) + l.zy * first(zy) + l.zz * first(zz);
    if (++below == end) break;
    while (rows[entry] != rows[below]) entry++;
    target = element(blocks, entry++);
  }
}

/** Factors in place. Returns whether the matrix was positive definite, and otherwise leaves it spoilt. */
export function factorBlocks(model: Model, freedom: Floats, diagonal: Block, blocks: Block): bool {
  return factorColumns(model, freedom, diagonal, blocks, 0, model.nodeCount);
}

/** The same, a range of columns at a time. */
export function factorColumns(model: Model, freedom: Floats, diagonal: Block, blocks: Block, from: i32, to: i32): bool {
  for (let j = from; j < to; j++) {
    const pivot = changetype<Pivot>(element(diagonal, j)), start = model.columnStarts[j], end = model.columnStarts[j + 1];
    if (freedom[j] == 0) {
      clear(pivot, 1);
      continue;
    }
    if (!factorPivot(pivot)) return false;
    for (let k = start; k < end; k++) divide(element(blocks, k), pivot);
    for (let k = start; k < end; k++) updateLaterColumn(model, diagonal, blocks, k, end);
  }
  return true;
}

/** Overwrites the right-hand side with the solution. */
export function solveBlocks(model: Model, diagonal: Block, blocks: Block, values: Trio): void {
  const starts = model.columnStarts, rows = model.rows, base = changetype<usize>(values);
  for (let j = 0; j < model.nodeCount; j++) {
    const p = changetype<Pivot>(element(diagonal, j)), v = element(values, j);
    if (v.x == 0 && v.y == 0 && v.z == 0) continue;
    const x = v.x * p.xx, y = (v.y - p.yx * x) * p.yy, z = (v.z - p.zx * x - p.zy * y) * p.zz;
    setTrio(v, x, y, z);
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) {
      const l = element(blocks, k), target = changetype<Trio>(base + 2 * rows[k]);
      put(target, top(target) - (l.x * both(x) + l.y * both(y) + l.z * both(z)), target.z - (l.zx * x + l.zy * y + l.zz * z));
    }
  }
  for (let j = model.nodeCount - 1; j >= 0; j--) {
    const p = changetype<Pivot>(element(diagonal, j)), v = element(values, j);
    let a = both(0), b = a, c = a, xy = top(v), z = v.z;
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) {
      const l = element(blocks, k), solved = changetype<Trio>(base + 2 * rows[k]), upper = top(solved);
      a += l.x * upper; b += l.y * upper; c += l.z * upper;
      xy -= bottom(l) * both(solved.z);
      z -= l.zz * solved.z;
    }
    z = (z - first(c) - second(c)) * p.zz;
    const y = (second(xy) - first(b) - second(b) - p.zy * z) * p.yy;
    setTrio(v, (first(xy) - first(a) - second(a) - p.yx * y - p.zx * z) * p.xx, y, z);
  }
}
