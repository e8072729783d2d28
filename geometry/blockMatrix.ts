// A sparse symmetric matrix of 3 × 3 blocks in f64, which may be close to singular, and its Cholesky factor in place.
import type { Elimination } from './ordering.js';
import { type Sliced, inSlices } from './slices.js';

const PRODUCTS_PER_SLICE = 3000;

export class BlockMatrix {
  /** Nine numbers a block, by rows. The diagonal blocks come first, and then those of the elimination's `rows`. */
  readonly values: Float64Array;
  private readonly ranks: Int32Array;

  constructor(private readonly elimination: Elimination) {
    const { order, rows } = elimination;
    this.values = new Float64Array(9 * (order.length + rows.length));
    this.ranks = new Int32Array(order.length);
    order.forEach((node, rank) => (this.ranks[node] = rank));
  }

  /** Where the block of two nodes starts in `values`, or −1 if it is its mirror image that is stored. */
  find(rowNode: number, columnNode: number): number {
    const { starts, rows, order } = this.elimination;
    const row = this.ranks[rowNode];
    const column = this.ranks[columnNode];
    if (row <= column) return row === column ? 9 * row : -1;
    let from = starts[column];
    for (let to = starts[column + 1]; from < to;) {
      const middle = (from + to) >> 1;
      if (rows[middle] < row) from = middle + 1;
      else to = middle;
    }
    return 9 * (order.length + from);
  }

  addToDiagonal(at: number, value: number): void {
    for (let k = 0; k < 9; k += 4) this.values[at + k] += value;
  }

  /** Returns false, and stops, if the matrix is not positive definite. */
  *factor(): Sliced<boolean> {
    const { starts, order } = this.elimination;
    for (let column = 0, products = 0; column < order.length; column++) {
      if (!this.divideByPivot(column)) return false;
      for (let k = starts[column], end = starts[column + 1]; k < end; k++) {
        this.updateLaterColumn(k, end);
        products += end - k;
        if (products < PRODUCTS_PER_SLICE) continue;
        products = 0;
        yield;
      }
    }
    return true;
  }

  /** In place, once it is factored. */
  *solve(packed: Float64Array): Sliced {
    const { starts, rows, order } = this.elimination;
    const { values: l } = this;
    const count = order.length;
    yield* inSlices(count, 100, (column) => {
      const d = 9 * column;
      const at = 3 * order[column];
      const x = (packed[at] /= l[d]);
      const y = (packed[at + 1] = (packed[at + 1] - l[d + 3] * x) / l[d + 4]);
      const z = (packed[at + 2] = (packed[at + 2] - l[d + 6] * x - l[d + 7] * y) / l[d + 8]);
      for (let k = starts[column]; k < starts[column + 1]; k++)
        for (let i = 0, b = 9 * (count + k); i < 3; i++, b += 3)
          packed[3 * order[rows[k]] + i] -= l[b] * x + l[b + 1] * y + l[b + 2] * z;
    });
    yield* inSlices(count, 100, (fromEnd) => {
      const column = count - 1 - fromEnd;
      const d = 9 * column;
      const at = 3 * order[column];
      for (let k = starts[column]; k < starts[column + 1]; k++)
        for (let i = 0, b = 9 * (count + k), row = 3 * order[rows[k]]; i < 3; i++, b++)
          packed[at + i] -= l[b] * packed[row] + l[b + 3] * packed[row + 1] + l[b + 6] * packed[row + 2];
      const z = (packed[at + 2] /= l[d + 8]);
      const y = (packed[at + 1] = (packed[at + 1] - l[d + 7] * z) / l[d + 4]);
      packed[at] = (packed[at] - l[d + 3] * y - l[d + 6] * z) / l[d];
    });
  }

  private divideByPivot(column: number): boolean {
    const { starts, order } = this.elimination;
    const { values: l } = this;
    const d = 9 * column;
    const xx = (l[d] = Math.sqrt(l[d]));
    const yx = (l[d + 3] /= xx);
    const zx = (l[d + 6] /= xx);
    const yy = (l[d + 4] = Math.sqrt(l[d + 4] - yx * yx));
    const zy = (l[d + 7] = (l[d + 7] - zx * yx) / yy);
    const zz = (l[d + 8] = Math.sqrt(l[d + 8] - zx * zx - zy * zy));
    for (let at = 9 * (order.length + starts[column]); at < 9 * (order.length + starts[column + 1]); at += 3) {
      l[at] /= xx;
      l[at + 1] = (l[at + 1] - l[at] * yx) / yy;
      l[at + 2] = (l[at + 2] - l[at] * zx - l[at + 1] * zy) / zz;
    }
    return zz > 0;
  }

  /** Takes entry k of a column, times each from it on, from the column of that entry's row. */
  private updateLaterColumn(k: number, end: number): void {
    const { starts, rows, order } = this.elimination;
    const { values: l } = this;
    const offset = 9 * order.length;
    const r = offset + 9 * k;
    const r0 = l[r];
    const r1 = l[r + 1];
    const r2 = l[r + 2];
    const r3 = l[r + 3];
    const r4 = l[r + 4];
    const r5 = l[r + 5];
    const r6 = l[r + 6];
    const r7 = l[r + 7];
    const r8 = l[r + 8];
    for (let below = k, entry = starts[rows[k]]; below < end; below++) {
      if (below > k) while (rows[entry] !== rows[below]) entry++;
      let to = below > k ? offset + 9 * entry : 9 * rows[k];
      for (let from = offset + 9 * below, last = from + 9; from < last; from += 3, to += 3) {
        const x = l[from];
        const y = l[from + 1];
        const z = l[from + 2];
        l[to] -= x * r0 + y * r1 + z * r2;
        l[to + 1] -= x * r3 + y * r4 + z * r5;
        l[to + 2] -= x * r6 + y * r7 + z * r8;
      }
    }
  }
}
