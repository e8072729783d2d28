import { lengthen } from './lengthen.js';

/** Union-find over the integers below `count`. The smallest member of a set is its root. */
export class DisjointSets {
  private parents = new Int32Array(0);
  private count = 0;

  constructor(count = 0) {
    this.reset(count);
  }

  reset(count: number): void {
    if (count > this.parents.length) this.parents = new Int32Array(this.count > 0 ? 2 * count : count);
    this.count = count;
    for (let i = 0; i < count; i++) this.parents[i] = i;
  }

  /** Adds members, each in a set of its own. */
  extend(count: number): void {
    if (count > this.parents.length) this.parents = lengthen(this.parents, 2 * count);
    for (; this.count < count; this.count++) this.parents[this.count] = this.count;
  }

  find(member: number): number {
    const { parents } = this;
    while (parents[member] !== member) {
      parents[member] = parents[parents[member]];
      member = parents[member];
    }
    return member;
  }

  join(a: number, b: number): void {
    const rootA = this.find(a);
    const rootB = this.find(b);
    this.parents[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
  }

  /** Numbers the sets from zero, in the order of their roots. */
  label(): { labels: Int32Array; count: number } {
    const labels = new Int32Array(this.count);
    let count = 0;
    for (let i = 0; i < this.count; i++) labels[i] = this.find(i) === i ? count++ : labels[this.find(i)];
    return { labels, count };
  }
}
