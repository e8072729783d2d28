/** A symmetric banded matrix in f64, and its LDLᵀ factors in place. */
export class Band {
  /** The entry of a row and a column that is not after it is at `reach·(row + 1) + column`. */
  private readonly entries: Float64Array;

  /** No entry is further than `reach` from the diagonal. */
  constructor(
    readonly size: number,
    private readonly reach: number,
  ) {
    this.entries = new Float64Array(size * (reach + 1));
  }

  clear(): void {
    this.entries.fill(0);
  }

  /** Adds to an entry and its mirror image. An index of −1 is skipped. */
  add(i: number, j: number, value: number): void {
    if (i >= 0 && j >= 0) this.entries[this.reach * (Math.max(i, j) + 1) + Math.min(i, j)] += value;
  }

  diagonal(row: number): number {
    return this.entries[this.reach * (row + 1) + row];
  }

  /** Returns false, and stops, if the matrix is not positive definite. */
  factor(): boolean {
    const { entries, size, reach } = this;
    for (let i = 0; i < size; i++) {
      const row = reach * (i + 1);
      const first = Math.max(i - reach, 0);
      for (let j = first + 1; j < i; j++) {
        const other = reach * (j + 1);
        let sum = entries[row + j];
        for (let k = first; k < j; k++) sum -= entries[row + k] * entries[other + k];
        entries[row + j] = sum;
      }
      let pivot = entries[row + i];
      for (let j = first; j < i; j++) {
        const scaled = entries[row + j] / entries[reach * (j + 1) + j];
        pivot -= scaled * entries[row + j];
        entries[row + j] = scaled;
      }
      if (!(pivot > 0)) return false;
      entries[row + i] = pivot;
    }
    return true;
  }

  /** In place, once it is factored. */
  solve(x: Float64Array): void {
    const { entries, size, reach } = this;
    for (let i = 0; i < size; i++)
      for (let j = Math.max(i - reach, 0); j < i; j++) x[i] -= entries[reach * (i + 1) + j] * x[j];
    for (let i = 0; i < size; i++) x[i] /= this.diagonal(i);
    for (let i = size - 1; i > 0; i--)
      for (let j = Math.max(i - reach, 0); j < i; j++) x[j] -= entries[reach * (i + 1) + j] * x[i];
  }
}
