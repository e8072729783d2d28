// Assembles a piece's Gauss-Newton matrix, M + h²BᵀCB, and factors it in f64, a range of columns at a time.
// @doubles
import { Buffer } from '../host.as';
import { Floats, element } from '../math/arrays.as';
import { Doubles, both } from '../math/doubles.as';
import { dot } from '../math/lanes.as';
import { Bond, GrainFactor, GrainPiece } from './piece.as';

/** Entries below this share of their pivot change nothing, and would be slow to multiply as f32 denormals. */
const NEGLIGIBLE: f64 = 1e-14;

/** B and C·B of one bond: six strains for each of its grains' twelve freedoms. */
const strains = changetype<Doubles>(memory.data(576, 16));
const loads = changetype<Doubles>(memory.data(576, 16));
const spare = changetype<Doubles>(memory.data(288, 16));
const axis = changetype<Doubles>(memory.data(24, 16));

/** @inline */
function blockAt(factor: GrainFactor, entry: i32): Doubles { return factor.exact.from(36 * entry); }

/** Of a bond that lies along `axis`. */
function linearise(bond: Bond, span: f64): void {
  memory.fill(changetype<usize>(strains), 0, 576);
  for (let end = 0; end < 2; end++) {
    for (let k = 0; k < 3; k++) {
      const byMove = strains.from(36 * end + 6 * k), byTurn = byMove.from(18);
      byMove[k] = byTurn[3 + k] = <f64>(2 * end - 1) / span;
      byTurn[(k + 1) % 3] = axis[(k + 2) % 3] / 2;
      byTurn[(k + 2) % 3] = -axis[(k + 1) % 3] / 2;
    }
  }
  const stiffness = changetype<Floats>(changetype<usize>(bond) + offsetof<Bond>('stiffness'));
  for (let at = 0; at < 72; at += 3) {
    const along: f64 = stiffness[at % 6 ? 2 : 0], across: f64 = stiffness[at % 6 ? 3 : 1];
    const part = strains[at] * axis[0] + strains[at + 1] * axis[1] + strains[at + 2] * axis[2];
    for (let k = 0; k < 3; k++) loads[at + k] = across * strains[at + k] + (along - across) * part * axis[k];
  }
}

function addCoupling(block: Doubles, rowEnd: i32, columnEnd: i32, scale: f64, tautness: f64): void {
  for (let j = 0; j < 6; j++) {
    const column = changetype<usize>(loads.from(36 * columnEnd + 6 * j)), a = v128.load(column), b = v128.load(column, 16), c = v128.load(column, 32);
    for (let i = 0; i < 6; i++) {
      const row = changetype<usize>(strains.from(36 * rowEnd + 6 * i)), sum = v128.load(row) * a + v128.load(row, 16) * b + v128.load(row, 32) * c;
      block.add(6 * j + i, scale * (f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1)));
    }
    if (j < 3) block.add(7 * j, tautness);
  }
}

function addBond(piece: GrainPiece, factor: GrainFactor, bond: Bond, x: f64, y: f64, z: f64, tension: f64): void {
  const span = sqrt(x * x + y * y + z * z), squared = <f64>piece.timestep * piece.timestep, tautness = (squared * tension) / span;
  axis[0] = x / span; axis[1] = y / span; axis[2] = z / span;
  linearise(bond, span);
  let entry = factor.starts[bond.a];
  addCoupling(blockAt(factor, entry), 0, 0, squared * span, tautness);
  addCoupling(blockAt(factor, factor.starts[bond.b]), 1, 1, squared * span, tautness);
  if (piece.grainFreedom[bond.a] * piece.grainFreedom[bond.b] == 0) return;
  while (factor.rows[entry] != bond.b) entry++;
  addCoupling(blockAt(factor, entry), 1, 0, squared * span, -tautness);
}

/** At rest. */
export function assembleBonds(piece: GrainPiece, first: i32, end: i32): void {
  for (let k = first; k < end; k++) {
    const bond = element(piece.bonds, k);
    addBond(piece, piece.factor, bond, bond.restX, bond.restY, bond.restZ, 0);
  }
}

/** Adds the grain's inertia, and leaves the inverse of the block's Cholesky factor. */
function invertPivot(pivot: Doubles, inertia: Floats): void {
  for (let j = 0; j < 6; j++) {
    // No pivot is below the inertia, but for rounding.
    const own: f64 = inertia[j < 3 ? 0 : 4];
    for (let i = j; i < 6; i++) {
      let sum = pivot[6 * j + i];
      for (let k = 0; k < j; k++) sum -= spare[6 * k + i] * spare[6 * k + j];
      spare[6 * j + i] = i == j ? sqrt(own + max<f64>(sum, 0)) : sum / spare[7 * j];
    }
  }
  for (let j = 0; j < 6; j++) {
    for (let i = 0; i < 6; i++) {
      let sum: f64 = i == j ? 1 : 0;
      for (let k = j; k < i; k++) sum -= spare[6 * k + i] * pivot[6 * j + k];
      pivot[6 * j + i] = sum / spare[7 * i];
    }
  }
}

/** Three columns of target −= left·rightᵀ, which is all that fits in registers. @inline */
function subtractHalf(target: usize, left: usize, right: usize): void {
  let a0 = v128.load(target), a1 = v128.load(target, 16), a2 = v128.load(target, 32);
  let b0 = v128.load(target, 48), b1 = v128.load(target, 64), b2 = v128.load(target, 80);
  let c0 = v128.load(target, 96), c1 = v128.load(target, 112), c2 = v128.load(target, 128);
  for (let at: usize = 0; at < 288; at += 48) {
    const l0 = v128.load(left + at), l1 = v128.load(left + at, 16), l2 = v128.load(left + at, 32);
    let r = v128.load64_splat(right + at);
    a0 -= l0 * r; a1 -= l1 * r; a2 -= l2 * r;
    r = v128.load64_splat(right + at, 8);
    b0 -= l0 * r; b1 -= l1 * r; b2 -= l2 * r;
    r = v128.load64_splat(right + at, 16);
    c0 -= l0 * r; c1 -= l1 * r; c2 -= l2 * r;
  }
  v128.store(target, a0); v128.store(target, a1, 16); v128.store(target, a2, 32);
  v128.store(target, b0, 48); v128.store(target, b1, 64); v128.store(target, b2, 80);
  v128.store(target, c0, 96); v128.store(target, c1, 112); v128.store(target, c2, 128);
}

function subtractProduct(target: Doubles, left: Doubles, right: Doubles): void {
  subtractHalf(changetype<usize>(target), changetype<usize>(left), changetype<usize>(right));
  subtractHalf(changetype<usize>(target) + 144, changetype<usize>(left), changetype<usize>(right) + 24);
}

/** Eliminates columns from `first` until about so many block products are done, and returns the next. A pinned grain's stays zero. */
export function factorColumns(piece: GrainPiece, factor: GrainFactor, first: i32, products: i32): i32 {
  const rows = factor.rows;
  let j = first;
  for (; j < piece.grainCount && products > 0; j++) {
    if (piece.grainFreedom[j] == 0) continue;
    const start = factor.starts[j], end = factor.starts[j + 1], pivot = blockAt(factor, start);
    invertPivot(pivot, changetype<Floats>(piece.inertias.from(2 * j)));
    for (let k = start + 1; k < end; k++) {
      const block = changetype<usize>(blockAt(factor, k));
      for (let at: usize = 0; at < 288; at += 16) {
        v128.store(changetype<usize>(spare) + at, both(0) - v128.load(block + at));
        v128.store(block + at, both(0));
      }
      subtractProduct(blockAt(factor, k), spare, pivot);
    }
    for (let k = start + 1; k < end; k++) {
      for (let below = k, entry = factor.starts[rows[k]]; below < end; below++) {
        while (rows[entry] != rows[below]) entry++;
        subtractProduct(blockAt(factor, entry), blockAt(factor, below), blockAt(factor, k));
      }
    }
    for (let at = 36 * start, least = NEGLIGIBLE / pivot[0]; at < 36 * end; at++) {
      changetype<Floats>(factor.blocks)[at] = at >= 36 * (start + 1) && abs(factor.exact[at]) < least ? 0 : <f32>factor.exact[at];
    }
    products -= ((end - start) * (end - start + 3)) / 2 + 10;
  }
  return j;
}

const bentBlocks = changetype<Buffer>(memory.data(16, 16));

/** Computes `bentFactor`, for the bonds as they now lie and as taut as they now are. */
export function factorBent(piece: GrainPiece): void {
  const factor = piece.bentFactor, bytes = 288 * factor.starts[piece.grainCount];
  factor.exact = changetype<Doubles>(bentBlocks.reserve(bytes));
  memory.fill(bentBlocks.address, 0, bytes);
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k), a = element(piece.poses, bond.a), b = element(piece.poses, bond.b);
    addBond(piece, factor, bond, b.x - a.x, b.y - a.y, b.z - a.z, max<f64>(dot(piece.bondLoads[2 * k], bond.axis), 0));
  }
  factorColumns(piece, factor, 0, i32.MAX_VALUE);
}
