// How many times a closed mesh winds round a point, by the triangles that a ray along z crosses.
import { type TriangleMesh, boundsOf } from '../triangles.js';
import type { Vector } from '../vectors.js';

export class Winding {
  private readonly low: Vector;
  private readonly high: Vector;
  private readonly side: number;
  /** The triangles over each square of a grid in x and y. */
  private readonly bins: number[][] = [];

  constructor(private readonly mesh: TriangleMesh) {
    const { positions, indices } = mesh;
    ({ low: this.low, high: this.high } = boundsOf(positions, indices));
    this.side = Math.min(Math.ceil(Math.sqrt(indices.length / 12)), 64);
    for (let at = 0; at < indices.length; at += 3) {
      const { low, high } = boundsOf(positions, indices.subarray(at, at + 3));
      for (let i = this.binOf('x', low.x); i <= this.binOf('x', high.x); i++) {
        for (let j = this.binOf('y', low.y); j <= this.binOf('y', high.y); j++)
          (this.bins[i * this.side + j] ??= []).push(at);
      }
    }
  }

  at(point: Vector): number {
    const { positions, indices } = this.mesh;
    let winding = 0;
    for (const at of this.bins[this.binOf('x', point.x) * this.side + this.binOf('y', point.y)] ?? []) {
      const a = 3 * indices[at];
      const b = 3 * indices[at + 1];
      const c = 3 * indices[at + 2];
      const u = this.leftOf(b, c, point);
      const v = this.leftOf(c, a, point);
      const w = this.leftOf(a, b, point);
      if (u > 0 !== v > 0 || v > 0 !== w > 0) continue;
      const height = (u * positions[a + 2] + v * positions[b + 2] + w * positions[c + 2]) / (u + v + w);
      if (height > point.z) winding += Math.sign(u);
    }
    return winding;
  }

  private binOf(axis: 'x' | 'y', value: number): number {
    const share = (value - this.low[axis]) / (this.high[axis] - this.low[axis]);
    return Math.max(0, Math.min(this.side - 1, Math.floor(share * this.side)));
  }

  /** Never zero, and exactly opposite for the two triangles on an edge, so that a ray through it crosses just one. */
  private leftOf(from: number, to: number, { x, y }: Vector): number {
    const p = this.mesh.positions;
    const dx = p[to] - p[from];
    const dy = p[to + 1] - p[from + 1];
    const area = (p[from] - x) * (p[to + 1] - y) - (p[from + 1] - y) * (p[to] - x);
    return area || 1e-200 * Math.sign(dx || -dy || to - from);
  }
}
