// Finds the overlapping pairs among boxes. The hash and its counting sort are those of Müller, Stam, James and Thürey
// 2008, "Real Time Physics", after Teschner et al. 2003, "Optimized Spatial Hashing for Collision Detection of
// Deformable Objects".

/** A box that covers more cells than this is tested against every other instead. */
const MAX_CELLS = 64;

function grown<T extends Int32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(2 * length);
  larger.set(array);
  return larger;
}

export class SpatialHash {
  /** Low x, y, z, then high x, y, z, of each box. */
  boxes = new Float64Array(0);
  /** The two boxes of each pair found, the lower index first. */
  pairs = new Int32Array(0);
  pairCount = 0;
  private count = 0;
  /** The first and last cell of each box, laid out as `boxes`. */
  private cells = new Int32Array(0);
  private oversized = new Int32Array(0);
  private starts = new Int32Array(0);
  /** A box and one of its cells, four numbers each, sorted by the cell's hash. */
  private entries = new Int32Array(0);

  clear(): void {
    this.count = 0;
  }

  /** Adds a box for the caller to fill in, and returns its offset in `boxes`. */
  addBox(): number {
    this.boxes = grown(this.boxes, 6 * ++this.count);
    return 6 * (this.count - 1);
  }

  /** Finds every overlapping pair in which at least one box is among the first `primaryCount`. */
  findPairs(primaryCount = this.count): void {
    this.pairCount = 0;
    if (primaryCount === 0) return;
    const tableSize = this.fillTable(this.assignCells(primaryCount));
    const { starts, entries, cells, oversized, count } = this;
    for (let slot = 0; slot < tableSize; slot++) {
      for (let i = 4 * starts[slot], end = 4 * starts[slot + 1]; i < end; i += 4) {
        for (let j = i + 4; j < end; j += 4) {
          const a = Math.min(entries[i], entries[j]);
          const b = Math.max(entries[i], entries[j]);
          // Two boxes may share many cells. Only the lowest reports them.
          let isLowest = a < primaryCount && a !== b;
          for (let k = 0; k < 3 && isLowest; k++) {
            isLowest =
              entries[i + 1 + k] === entries[j + 1 + k] &&
              entries[i + 1 + k] === Math.max(cells[6 * a + k], cells[6 * b + k]);
          }
          if (isLowest) this.report(a, b);
        }
      }
    }
    for (let a = 0; a < count; a++) {
      if (!oversized[a]) continue;
      for (let b = 0; b < (a < primaryCount ? count : primaryCount); b++) {
        if (!oversized[b] || b > a) this.report(Math.min(a, b), Math.max(a, b));
      }
    }
  }

  /** Cells are twice the mean size of the primary boxes. Returns how many entries the table needs. */
  private assignCells(primaryCount: number): number {
    const { boxes, count } = this;
    const cells = (this.cells = grown(this.cells, 6 * count));
    const oversized = (this.oversized = grown(this.oversized, count));
    let total = 0;
    for (let at = 0; at < 6 * primaryCount; at += 6) {
      total += Math.max(boxes[at + 3] - boxes[at], boxes[at + 4] - boxes[at + 1], boxes[at + 5] - boxes[at + 2]);
    }
    const perCell = primaryCount / (2 * total || 1);
    let entryCount = 0;
    for (let box = 0; box < count; box++) {
      let covered = 1;
      for (let at = 6 * box; at < 6 * box + 3; at++) {
        const first = Math.floor(boxes[at] * perCell);
        const last = Math.floor(boxes[at + 3] * perCell);
        cells[at] = first;
        cells[at + 3] = last;
        covered *= Math.max(-first, last) < 2 ** 30 ? last - first + 1 : Infinity;
      }
      oversized[box] = covered <= MAX_CELLS ? 0 : 1;
      if (covered <= MAX_CELLS) entryCount += covered;
    }
    return entryCount;
  }

  /** Counts the entries of each slot, then places them. Returns the number of slots. */
  private fillTable(entryCount: number): number {
    const size = 2 * entryCount + 1;
    const starts = (this.starts = grown(this.starts, size + 1));
    const entries = (this.entries = grown(this.entries, 4 * entryCount));
    const { cells, oversized } = this;
    starts.fill(0, 0, size + 1);
    for (let pass = 0; pass < 2; pass++) {
      for (let box = 0, at = 0; box < this.count; box++, at += 6) {
        if (oversized[box]) continue;
        for (let x = cells[at]; x <= cells[at + 3]; x++) {
          for (let y = cells[at + 1]; y <= cells[at + 4]; y++) {
            for (let z = cells[at + 2]; z <= cells[at + 5]; z++) {
              const slot =
                ((Math.imul(x, 92837111) ^ Math.imul(y, 689287499) ^ Math.imul(z, 283923481)) & 0x3fffffff) % size;
              if (pass === 0) {
                starts[slot]++;
                continue;
              }
              const entry = 4 * --starts[slot];
              entries[entry] = box;
              entries[entry + 1] = x;
              entries[entry + 2] = y;
              entries[entry + 3] = z;
            }
          }
        }
      }
      if (pass === 0) for (let slot = 1; slot <= size; slot++) starts[slot] += starts[slot - 1];
    }
    return size;
  }

  private report(a: number, b: number): void {
    const { boxes } = this;
    for (let k = 0; k < 3; k++) {
      if (!(boxes[6 * a + k] <= boxes[6 * b + k + 3] && boxes[6 * b + k] <= boxes[6 * a + k + 3])) return;
    }
    this.pairs = grown(this.pairs, 2 * ++this.pairCount);
    this.pairs[2 * this.pairCount - 2] = a;
    this.pairs[2 * this.pairCount - 1] = b;
  }
}
