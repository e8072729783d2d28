/** Numbers the distinct triples of 32-bit integers that it is shown, from zero. Far quicker than a Map of strings. */
export class TupleIndex {
  count = 0;
  private readonly slots: Int32Array;
  private readonly tuples: Int32Array;

  /** `capacity` is the most distinct triples it will be shown. */
  constructor(capacity: number) {
    this.slots = new Int32Array(2 ** (33 - Math.clz32(capacity))).fill(-1);
    this.tuples = new Int32Array(3 * capacity);
  }

  indexOf(a: number, b: number, c = 0): number {
    const { slots, tuples } = this;
    const hash = (Math.imul(a, 92837111) + Math.imul(b, 689287499) + Math.imul(c, 283923481)) | 0;
    let slot = (hash ^ (hash >>> 15)) & (slots.length - 1);
    for (; slots[slot] >= 0; slot = (slot + 1) & (slots.length - 1)) {
      const at = 3 * slots[slot];
      if (tuples[at] === a && tuples[at + 1] === b && tuples[at + 2] === c) return slots[slot];
    }
    tuples[3 * this.count] = a;
    tuples[3 * this.count + 1] = b;
    tuples[3 * this.count + 2] = c;
    slots[slot] = this.count;
    return this.count++;
  }

  /** Whichever way round the ends are given. */
  indexOfEdge(a: number, b: number): number {
    return this.indexOf(Math.min(a, b), Math.max(a, b));
  }

  /** Whichever order the corners are given in. */
  indexOfFace(a: number, b: number, c: number): number {
    const least = Math.min(a, b, c);
    const most = Math.max(a, b, c);
    return this.indexOf(least, a + b + c - least - most, most);
  }
}
