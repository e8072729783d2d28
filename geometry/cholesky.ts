// A scalar sparse Cholesky factor in f64, A = L Lᵀ, computed a row at a time.
import { type Graph, orderByDissection } from './dissection.js';

/** Symmetric, with both triangles and the diagonal stored. */
export interface SparseMatrix extends Graph {
  values: Float64Array;
}

/** Where the factor has entries. Cheap to find, so a caller can learn the cost before paying it. */
export interface FactorPlan {
  /** The old index of each node, in the new order, and the reverse. */
  order: Int32Array;
  rank: Int32Array;
  /** The elimination tree: the first row below the diagonal in each column, or −1. */
  parents: Int32Array;
  /** Where each column begins, not counting the diagonal. */
  starts: Int32Array;
  /** Multiply-adds to compute the factor. */
  work: number;
}

export interface Factor extends FactorPlan {
  diagonal: Float64Array;
  rows: Int32Array;
  values: Float64Array;
}

/** Each pivot is raised by this share, which outweighs the rounding that could take it below zero. */
const PIVOT_MARGIN = 1e-12;

/** Gives up, with `work` above `mostWork` and the rest unusable, as soon as that is known. */
export function planFactor(matrix: Graph, positions: ArrayLike<number>, mostWork: number): FactorPlan {
  const order = orderByDissection(matrix, positions);
  const count = order.length;
  const rank = new Int32Array(count);
  order.forEach((node, i) => (rank[node] = i));
  const parents = new Int32Array(count).fill(-1);
  const seenInRow = new Int32Array(count);
  const starts = new Int32Array(count + 1);
  let work = 0;
  for (let i = 0; i < count && work <= mostWork; i++) {
    // Row i of L has an entry at every ancestor, below i, of each entry in row i of A.
    for (let k = matrix.starts[order[i]]; k < matrix.starts[order[i] + 1]; k++) {
      for (let j = rank[matrix.columns[k]]; j < i && seenInRow[j] !== i; j = parents[j]) {
        if (parents[j] < 0) parents[j] = i;
        seenInRow[j] = i;
        work += ++starts[j + 1];
      }
    }
  }
  for (let j = 0; j < count; j++) starts[j + 1] += starts[j];
  return { order, rank, parents, starts, work };
}

/** The matrix must be positive definite. */
export function factorize(matrix: SparseMatrix, plan: FactorPlan): Factor {
  const { order, rank, parents, starts } = plan;
  const count = order.length;
  const diagonal = new Float64Array(count);
  const rows = new Int32Array(starts[count]);
  const values = new Float64Array(starts[count]);
  const ends = starts.slice(0, count);
  const row = new Float64Array(count);
  const seenInRow = new Int32Array(count);
  const pattern = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    // Paths up the tree are gathered at the front of `pattern` and stacked at its back, so children precede parents.
    let top = count;
    for (let k = matrix.starts[order[i]]; k < matrix.starts[order[i] + 1]; k++) {
      let j = rank[matrix.columns[k]];
      if (j <= i) row[j] = matrix.values[k];
      let pathLength = 0;
      for (; j < i && seenInRow[j] !== i; j = parents[j]) {
        seenInRow[j] = i;
        pattern[pathLength++] = j;
      }
      while (pathLength > 0) pattern[--top] = pattern[--pathLength];
    }
    const margin = PIVOT_MARGIN * row[i];
    let pivot = row[i];
    row[i] = 0;
    for (; top < count; top++) {
      const j = pattern[top];
      const entry = row[j] / diagonal[j];
      const end = ends[j]++;
      row[j] = 0;
      for (let k = starts[j]; k < end; k++) row[rows[k]] -= values[k] * entry;
      rows[end] = i;
      values[end] = entry;
      pivot -= entry * entry;
    }
    diagonal[i] = Math.sqrt(Math.max(pivot, 0) + margin);
  }
  return { ...plan, diagonal, rows, values };
}

/** Replaces packed x, y, z with A⁻¹ times each of the three. */
export function solve({ order, starts, diagonal, rows, values }: Factor, packed: Float64Array): void {
  const count = order.length;
  const b = new Float64Array(3 * count);
  for (let i = 0; i < 3 * count; i++) b[i] = packed[3 * order[(i / 3) | 0] + (i % 3)];
  for (let j = 0; j < count; j++) {
    const x = (b[3 * j] /= diagonal[j]);
    const y = (b[3 * j + 1] /= diagonal[j]);
    const z = (b[3 * j + 2] /= diagonal[j]);
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) {
      const at = 3 * rows[k];
      const value = values[k];
      b[at] -= value * x;
      b[at + 1] -= value * y;
      b[at + 2] -= value * z;
    }
  }
  for (let j = count - 1; j >= 0; j--) {
    let x = b[3 * j];
    let y = b[3 * j + 1];
    let z = b[3 * j + 2];
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) {
      const at = 3 * rows[k];
      const value = values[k];
      x -= value * b[at];
      y -= value * b[at + 1];
      z -= value * b[at + 2];
    }
    packed[3 * order[j]] = b[3 * j] = x / diagonal[j];
    packed[3 * order[j] + 1] = b[3 * j + 1] = y / diagonal[j];
    packed[3 * order[j] + 2] = b[3 * j + 2] = z / diagonal[j];
  }
}
