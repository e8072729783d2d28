// Assembles M + h²K for a piece and factors it as L·D·Lᵀ, in f64 and in 3 × 3 blocks stored by columns.
import { type Sliced, inSlices } from '../../geometry/slices.js';
import type { Piece } from '../../geometry/solidShape.js';
import { shapeGradients } from '../../geometry/tets.js';

export interface Factor {
  /** Nine numbers for each entry of the piece's `elimination.rows`. */
  blocks: Float64Array;
  /** D⁻¹, nine numbers a node. It is zero for a pinned node, which so never moves. */
  inverseDiagonal: Float64Array;
}

/** Entries this small change nothing, and would be slow to multiply as f32 denormals. */
const NEGLIGIBLE = 1e-15;
const PRODUCTS_PER_SLICE = 1500;

function findRow(rows: Int32Array, from: number, to: number, row: number): number {
  while (from < to) {
    const middle = (from + to) >> 1;
    if (rows[middle] < row) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** K's block for nodes a and b is μ(g_a·g_b)·I + μ·g_b·g_aᵀ + λ·g_a·g_bᵀ, with g the shape gradients. */
function* assemble(
  piece: Piece,
  masses: Float64Array,
  mus: Float64Array,
  lambdas: Float64Array,
  freedom: Float32Array,
): Sliced<Factor> {
  const { starts, rows } = piece.elimination;
  const blocks = new Float64Array(9 * rows.length);
  const diagonal = new Float64Array(9 * masses.length);
  masses.forEach((mass, node) => (diagonal[9 * node] = diagonal[9 * node + 4] = diagonal[9 * node + 8] = mass));
  const g = new Float64Array(12);
  yield* inSlices(mus.length, 40, (tet) => {
    shapeGradients(piece, tet, g);
    for (let pair = 0; pair < 16; pair++) {
      const a = 3 * (pair >> 2);
      const b = 3 * (pair & 3);
      const row = piece.tets[4 * tet + (pair >> 2)];
      const column = piece.tets[4 * tet + (pair & 3)];
      if (row < column || !freedom[row] || !freedom[column]) continue;
      const target = row === column ? diagonal : blocks;
      const at = 9 * (row === column ? row : findRow(rows, starts[column], starts[column + 1], row));
      const shear = g[a] * g[b] + g[a + 1] * g[b + 1] + g[a + 2] * g[b + 2];
      for (let j = 0; j < 3; j++) {
        for (let i = 0; i < 3; i++) {
          target[at + 3 * j + i] +=
            mus[tet] * (g[b + i] * g[a + j] + (i === j ? shear : 0)) + lambdas[tet] * g[a + i] * g[b + j];
        }
      }
    }
  });
  return { blocks, inverseDiagonal: diagonal };
}

function invertSymmetric(m: Float64Array, at: number): void {
  const [a, b, c, d, e, f] = [m[at], m[at + 1], m[at + 2], m[at + 4], m[at + 5], m[at + 8]];
  const [xx, xy, xz, yy, yz, zz] = [
    d * f - e * e,
    c * e - b * f,
    b * e - c * d,
    a * f - c * c,
    b * c - a * e,
    a * d - b * b,
  ];
  const determinant = a * xx + b * xy + c * xz;
  [xx, xy, xz, xy, yy, yz, xz, yz, zz].forEach((value, k) => (m[at + k] = value / determinant));
}

/** target −= left · rightᵀ. */
function subtractProduct(
  target: Float64Array,
  at: number,
  left: Float64Array,
  l: number,
  right: Float64Array,
  r: number,
): void {
  for (let j = 0; j < 3; j++, at += 3) {
    const x = right[r + j];
    const y = right[r + 3 + j];
    const z = right[r + 6 + j];
    target[at] -= left[l] * x + left[l + 3] * y + left[l + 6] * z;
    target[at + 1] -= left[l + 1] * x + left[l + 4] * y + left[l + 7] * z;
    target[at + 2] -= left[l + 2] * x + left[l + 5] * y + left[l + 8] * z;
  }
}

/** `mus` and `lambdas` are each tetrahedron's Lamé constants times its volume and h². */
export function* factorise(
  piece: Piece,
  masses: Float64Array,
  mus: Float64Array,
  lambdas: Float64Array,
  freedom: Float32Array,
): Sliced<Factor> {
  const { starts, rows } = piece.elimination;
  const factor = yield* assemble(piece, masses, mus, lambdas, freedom);
  const { blocks, inverseDiagonal: diagonal } = factor;
  /** The column being eliminated, before it is divided by its pivot. */
  const column = new Float64Array(9 * masses.length);
  const divideByPivot = (j: number): void => {
    const [first, end] = [starts[j], starts[j + 1]];
    invertSymmetric(diagonal, 9 * j);
    column.set(blocks.subarray(9 * first, 9 * end));
    blocks.fill(0, 9 * first, 9 * end);
    for (let k = first; k < end; k++) subtractProduct(blocks, 9 * k, column, 9 * (k - first), diagonal, 9 * j);
    for (let at = 9 * first; at < 9 * end; at++) blocks[at] = Math.abs(blocks[at]) < NEGLIGIBLE ? 0 : -blocks[at];
  };
  const updateLaterColumn = (k: number, first: number, end: number): void => {
    subtractProduct(diagonal, 9 * rows[k], blocks, 9 * k, column, 9 * (k - first));
    for (let below = k + 1, entry = starts[rows[k]]; below < end; below++) {
      while (rows[entry] !== rows[below]) entry++;
      subtractProduct(blocks, 9 * entry, blocks, 9 * below, column, 9 * (k - first));
    }
  };
  for (let j = 0, products = 0; j < masses.length; j++) {
    if (!freedom[j]) {
      diagonal.fill(0, 9 * j, 9 * j + 9);
      continue;
    }
    divideByPivot(j);
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      updateLaterColumn(k, starts[j], starts[j + 1]);
      products += starts[j + 1] - k;
      if (products < PRODUCTS_PER_SLICE) continue;
      products = 0;
      yield;
    }
  }
  return factor;
}
