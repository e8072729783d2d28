// The nodes that one tear or cut has split, for bringing up to date whatever still names the nodes as they were.
import type { Cracks } from '../../geometry/cracks.js';
import { triangleOf } from '../../geometry/edges.js';

export class Splits {
  /** For each new node, the one that it was split from. */
  readonly parents: number[] = [];
  /** 1 for each old node that has been split. */
  readonly isSplit: Uint8Array;

  constructor(private readonly cracks: Cracks) {
    this.isSplit = new Uint8Array(cracks.roots.length);
  }

  add(parent: number): void {
    this.parents.push(parent);
    this.isSplit[this.formerly(parent)] = 1;
  }

  /** The triangles that had all these old nodes, each with the nodes that it has in their places now. */
  trianglesWith(...old: number[]): { triangle: number; nodes: number[] }[] {
    const { triangles } = this.cracks;
    const found = [];
    for (const corner of this.cracks.cornersAtRootOf(old[0])) {
      const triangle = triangleOf(corner);
      const nodes = [];
      for (const wanted of old) {
        for (let at = 3 * triangle; at < 3 * triangle + 3; at++)
          if (this.formerly(triangles[at]) === wanted) nodes.push(triangles[at]);
      }
      if (nodes.length === old.length) found.push({ triangle, nodes });
    }
    return found;
  }

  private formerly(node: number): number {
    return node < this.isSplit.length ? node : this.formerly(this.parents[node - this.isSplit.length]);
  }
}
