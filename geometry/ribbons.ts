// Flat strips along strands, turned to face an eye.
import type { Vector } from './vectors.js';

/** The normals at a ribbon's edges lean this far outwards, as a tangent, so that it is lit as if round. */
const ROUNDNESS = 0.8;

/** Point i has the vertices 2i and 2i + 1. */
export class Ribbons {
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  /** u runs across, and v from the root to the tip, by points. */
  readonly uvs: Float32Array;
  readonly indices: Uint32Array;
  /** For each point: those before and after it, or itself at an end, and half its width. */
  private readonly before: Int32Array;
  private readonly after: Int32Array;
  private readonly halves: Float32Array;

  /** `strands` are triangles (a, b, b), each strand's in order. `taper` is the share of the width that is left at a tip. */
  constructor(strands: Uint32Array, count: number, width: number, taper: number) {
    [this.positions, this.normals] = [new Float32Array(6 * count), new Float32Array(6 * count)];
    this.uvs = new Float32Array(4 * count);
    this.indices = new Uint32Array(2 * strands.length);
    this.halves = new Float32Array(count);
    const before = (this.before = new Int32Array(count).map((_, i) => i));
    const after = (this.after = before.slice());
    for (let at = 0; at < strands.length; at += 3) {
      const [a, b] = [strands[at], strands[at + 1]];
      [after[a], before[b]] = [b, a];
      this.indices.set([2 * a, 2 * b, 2 * a + 1, 2 * b, 2 * b + 1, 2 * a + 1], 2 * at);
    }
    for (let first = 0, last = 0; first < count; first = ++last) {
      while (after[last] > last) last++;
      for (let i = first; i <= last; i++) {
        const along = (i - first) / (last - first || 1);
        this.halves[i] = (width / 2) * (1 + (taper - 1) * along * along);
        this.uvs.set([0, along, 1, along], 4 * i);
      }
    }
  }

  follow(points: Float32Array, { x: eyeX, y: eyeY, z: eyeZ }: Vector): void {
    const { positions, normals, before, after, halves } = this;
    for (let i = 0; i < halves.length; i++) {
      const x = points[3 * i];
      const y = points[3 * i + 1];
      const z = points[3 * i + 2];
      const a = 3 * before[i];
      const b = 3 * after[i];
      const tx = points[b] - points[a];
      const ty = points[b + 1] - points[a + 1];
      const tz = points[b + 2] - points[a + 2];
      let sx = ty * (eyeZ - z) - tz * (eyeY - y);
      let sy = tz * (eyeX - x) - tx * (eyeZ - z);
      let sz = tx * (eyeY - y) - ty * (eyeX - x);
      const unit = 1 / Math.sqrt(sx * sx + sy * sy + sz * sz + 1e-40);
      sx *= unit;
      sy *= unit;
      sz *= unit;
      const facing = 1 / Math.sqrt(tx * tx + ty * ty + tz * tz + 1e-40);
      const nx = (sy * tz - sz * ty) * facing;
      const ny = (sz * tx - sx * tz) * facing;
      const nz = (sx * ty - sy * tx) * facing;
      for (let side = -1, at = 6 * i; side < 2; side += 2, at += 3) {
        const reach = side * halves[i];
        positions[at] = x + sx * reach;
        positions[at + 1] = y + sy * reach;
        positions[at + 2] = z + sz * reach;
        normals[at] = nx + sx * side * ROUNDNESS;
        normals[at + 1] = ny + sy * side * ROUNDNESS;
        normals[at + 2] = nz + sz * side * ROUNDNESS;
      }
    }
  }
}
