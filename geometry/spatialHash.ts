// Finds the overlapping pairs among boxes. The hash and its counting sort are those of Müller, Stam, James and Thürey
// 2008, "Real Time Physics", after Teschner et al. 2003, "Optimized Spatial Hashing for Collision Detection of
// Deformable Objects". When few boxes have changed since the last search, only their pairs are looked for again.

/** A box that covers more cells than this is tested against every other instead. */
const MAX_CELLS = 64;
/** Testing this many boxes against every other costs about what hashing them all does. */
const MAX_CHANGED = 48;

function grown<T extends Int32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(2 * length);
  larger.set(array);
  return larger;
}

/** Of the boxes at two offsets. Each test is a coin toss, so they are combined without branching. */
function overlap(boxes: Float64Array, a: number, b: number): boolean {
  const x = +(boxes[a] <= boxes[b + 3]) & +(boxes[b] <= boxes[a + 3]);
  const y = +(boxes[a + 1] <= boxes[b + 4]) & +(boxes[b + 1] <= boxes[a + 4]);
  const z = +(boxes[a + 2] <= boxes[b + 5]) & +(boxes[b + 2] <= boxes[a + 5]);
  return (x & y & z) !== 0;
}

export class SpatialHash {
  /** Low x, y, z, then high x, y, z, of each box. */
  boxes = new Float64Array(0);
  /** The two boxes of each pair found, the lower index first. They are sorted, so how they were found does not show. */
  pairs = new Int32Array(0);
  pairCount = 0;
  private count = 0;
  /** The first and last cell of each box, laid out as `boxes`. */
  private cells = new Int32Array(0);
  private oversized = new Int32Array(0);
  private starts = new Int32Array(0);
  /** A box and one of its cells, four numbers each, sorted by the cell's hash. */
  private entries = new Int32Array(0);

  /** The boxes and counts of the last search, and 1 for each box that differs from those. */
  private lastBoxes = new Float64Array(0);
  private lastCount = 0;
  private lastPrimaryCount = 0;
  private isChanged = new Int32Array(0);
  private sparePairs = new Int32Array(0);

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
    const changedCount = this.noteChanges();
    if (changedCount <= MAX_CHANGED && primaryCount === this.lastPrimaryCount) this.updatePairs(primaryCount);
    else this.hashPairs(primaryCount);
    this.lastPrimaryCount = primaryCount;
    this.sortPairsBy(1);
    this.sortPairsBy(0);
  }

  /** Returns how many boxes have changed. */
  private noteChanges(): number {
    const { boxes, count, lastCount } = this;
    const lastBoxes = (this.lastBoxes = grown(this.lastBoxes, 6 * count));
    const isChanged = (this.isChanged = grown(this.isChanged, count));
    let changedCount = 0;
    for (let box = 0; box < count; box++) {
      let differs = box >= lastCount;
      for (let at = 6 * box; at < 6 * box + 6; at++) {
        differs ||= boxes[at] !== lastBoxes[at];
        lastBoxes[at] = boxes[at];
      }
      changedCount += isChanged[box] = +differs;
    }
    this.lastCount = count;
    return changedCount;
  }

  private updatePairs(primaryCount: number): void {
    const { count, isChanged, pairs, pairCount } = this;
    this.pairCount = 0;
    for (let at = 0; at < 2 * pairCount; at += 2) {
      const b = pairs[at + 1];
      if (b < count && !isChanged[pairs[at]] && !isChanged[b]) this.report(pairs[at], b);
    }
    for (let a = 0; a < count; a++) if (isChanged[a]) this.pairWithAll(a, isChanged, primaryCount);
  }

  /** Tests a box against every other. A pair of two that are flagged is reported only by the first. */
  private pairWithAll(a: number, flags: Int32Array, primaryCount: number): void {
    const { boxes } = this;
    const low = boxes[6 * a];
    const high = boxes[6 * a + 3];
    for (let b = 0, end = a < primaryCount ? this.count : primaryCount; b < end; b++) {
      if (boxes[6 * b] > high || boxes[6 * b + 3] < low || (flags[b] && b <= a)) continue;
      if (overlap(boxes, 6 * a, 6 * b)) this.report(Math.min(a, b), Math.max(a, b));
    }
  }

  /** A stable counting sort by the first or second box. */
  private sortPairsBy(side: number): void {
    const { pairs, pairCount, count } = this;
    if (pairCount < 2) return;
    const sorted = grown(this.sparePairs, 2 * pairCount);
    const ends = (this.starts = grown(this.starts, count));
    ends.fill(0, 0, count);
    for (let at = 0; at < 2 * pairCount; at += 2) ends[pairs[at + side]] += 2;
    for (let box = 1; box < count; box++) ends[box] += ends[box - 1];
    for (let at = 2 * pairCount - 2; at >= 0; at -= 2) {
      const to = (ends[pairs[at + side]] -= 2);
      sorted[to] = pairs[at];
      sorted[to + 1] = pairs[at + 1];
    }
    this.pairs = sorted;
    this.sparePairs = pairs;
  }

  private hashPairs(primaryCount: number): void {
    this.pairCount = 0;
    if (primaryCount === 0) return;
    const tableSize = this.fillTable(this.assignCells(primaryCount));
    const { starts, oversized, count } = this;
    for (let slot = 0; slot < tableSize; slot++) {
      if (starts[slot + 1] - starts[slot] > 1) this.pairEntries(4 * starts[slot], 4 * starts[slot + 1], primaryCount);
    }
    for (let a = 0; a < count; a++) if (oversized[a]) this.pairWithAll(a, oversized, primaryCount);
  }

  /** Reports the pairs among the entries of one slot. */
  private pairEntries(first: number, end: number, primaryCount: number): void {
    const { boxes, entries, cells } = this;
    for (let i = first; i < end; i += 4) {
      for (let j = i + 4; j < end; j += 4) {
        if (!overlap(boxes, 6 * entries[i], 6 * entries[j])) continue;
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
    this.pairs = grown(this.pairs, 2 * ++this.pairCount);
    this.pairs[2 * this.pairCount - 2] = a;
    this.pairs[2 * this.pairCount - 1] = b;
  }
}
