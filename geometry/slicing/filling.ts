// Measures where the material lies in a tetrahedron, on each side of a cut.
import { type Sliced, inSlices } from '../slices.js';
import { type TetMesh, shapeGradients } from '../tets.js';
import { type TriangleMesh, boundsOf, gather } from '../triangles.js';
import { length, pointAt, subtract } from '../vectors.js';
import { INSIDE, voxelize } from '../voxelize.js';
import { sideOf } from './sections.js';

const VOXELS_PER_SPACING = 8;
const MAX_VOXELS_ACROSS = 128;
/** Points of the surface are this many to a node spacing. They find what is too thin for the voxels. */
const POINTS_PER_SPACING = 5;
/** What such a point weighs, and what a sample outside the material does, where one inside weighs 1. */
const [GRAZED, EMPTY] = [0.02, 1e-6];
/** A side that weighs more than this has some material. */
export const SOME_MATERIAL = GRAZED / 2;
/** The samples are a lattice of this order. The offset gives them the second moments of the tetrahedron. */
const ORDER = 6;
const OFFSET = (Math.sqrt(ORDER * (ORDER + 4)) - ORDER) / 4;
/** A sample is shared by the two sides within a band of this share of the tetrahedron's range of heights. */
const BLUR = 1 / 9;

const keyOf = (i: number, j: number, k: number): number => (i << 20) + (j << 10) + k;

function samplesOfTet(): Float64Array {
  const counts: number[] = [];
  for (let i = 0; i <= ORDER; i++)
    for (let j = 0; i + j <= ORDER; j++)
      for (let k = 0; i + j + k <= ORDER; k++) counts.push(i, j, k, ORDER - i - j - k);
  return Float64Array.from(counts, (count) => (count + OFFSET) / (ORDER + 4 * OFFSET));
}

export class Filling {
  private readonly samples = samplesOfTet();
  private readonly gradients = new Float64Array(12);
  private readonly low: number[];
  private readonly step: number[];
  private readonly counts: number[];
  private voxels: Uint8Array = new Uint8Array(0);
  /** Packed points of the surface, by the cube of a node spacing that they are in. */
  private readonly points = new Map<number, number[]>();

  /** `closed` bounds the material, and `heights` are zero on the cut. */
  constructor(
    private readonly lattice: TetMesh,
    private readonly heights: Float64Array,
    private readonly closed: TriangleMesh,
    private readonly spacing: number,
  ) {
    const { low, high } = boundsOf(closed.positions, closed.indices);
    const extents = [high.x - low.x, high.y - low.y, high.z - low.z];
    this.low = [low.x, low.y, low.z];
    this.counts = extents.map((extent) =>
      Math.min(Math.ceil((VOXELS_PER_SPACING * extent) / spacing) + 4, MAX_VOXELS_ACROSS),
    );
    this.step = extents.map((extent, axis) => extent / this.counts[axis]);
  }

  /** Call it before weighing any tetrahedron that is not full. */
  *survey(): Sliced {
    const { closed, low, step, counts } = this;
    this.voxels = yield* voxelize({ ...closed, surfaceLength: 0 }, { low, step, counts });
    yield* inSlices(closed.indices.length / 3, 50, (t) =>
      this.scatter(gather(closed.positions, closed.indices.subarray(3 * t, 3 * t + 3), 3)),
    );
  }

  /** For each side and then each corner, the integral of the corner's weight over the material there. */
  weigh(tet: number, isFull: boolean): Float64Array {
    const { samples } = this;
    const nodes = this.lattice.tets.subarray(4 * tet, 4 * tet + 4);
    const [p, h] = [gather(this.lattice.positions, nodes, 3), gather(this.heights, nodes, 1)];
    const weights = new Float64Array(8);
    const band = BLUR * (Math.max(...h) - Math.min(...h)) || 1;
    for (let at = 0; at < samples.length; at += 4) {
      const a = samples[at];
      const b = samples[at + 1];
      const c = samples[at + 2];
      const d = samples[at + 3];
      const above = Math.min(Math.max(0.5 + (a * h[0] + b * h[1] + c * h[2] + d * h[3]) / band, 0), 1);
      const isInside =
        isFull ||
        this.contains(
          a * p[0] + b * p[3] + c * p[6] + d * p[9],
          a * p[1] + b * p[4] + c * p[7] + d * p[10],
          a * p[2] + b * p[5] + c * p[8] + d * p[11],
        );
      const material = isInside ? 1 : EMPTY;
      for (let k = 0; k < 4; k++) {
        weights[k] += material * (1 - above) * samples[at + k];
        weights[4 + k] += material * above * samples[at + k];
      }
    }
    if (!isFull) this.addSurface(tet, p, h, weights);
    return weights;
  }

  private contains(x: number, y: number, z: number): boolean {
    const { low, step, counts } = this;
    const i = Math.floor((x - low[0]) / step[0]);
    const j = Math.floor((y - low[1]) / step[1]);
    const k = Math.floor((z - low[2]) / step[2]);
    const isWithin = i >= 0 && j >= 0 && k >= 0 && i < counts[0] && j < counts[1] && k < counts[2];
    return isWithin && (this.voxels[(i * counts[1] + j) * counts[2] + k] & INSIDE) !== 0;
  }

  private cubeAlong(axis: number, value: number): number {
    return Math.floor((value - this.low[axis]) / this.spacing);
  }

  /** Spreads points over a triangle, a little inside its edges. */
  private scatter(p: Float64Array): void {
    const longest = Math.max(...[0, 1, 2].map((k) => length(subtract(pointAt(p, k), pointAt(p, (k + 1) % 3)))));
    const order = Math.ceil((POINTS_PER_SPACING * longest) / this.spacing);
    for (let i = 0; i < order; i++) {
      for (let j = 0; i + j < order; j++) {
        const b = (i + 1 / 3) / order;
        const c = (j + 1 / 3) / order;
        const x = p[0] + b * (p[3] - p[0]) + c * (p[6] - p[0]);
        const y = p[1] + b * (p[4] - p[1]) + c * (p[7] - p[1]);
        const z = p[2] + b * (p[5] - p[2]) + c * (p[8] - p[2]);
        const key = keyOf(this.cubeAlong(0, x), this.cubeAlong(1, y), this.cubeAlong(2, z));
        if (!this.points.get(key)?.push(x, y, z)) this.points.set(key, [x, y, z]);
      }
    }
  }

  private addSurface(tet: number, p: Float64Array, h: Float64Array, weights: Float64Array): void {
    shapeGradients(this.lattice, tet, this.gradients);
    const [first, last] = [Math.min, Math.max].map((end) =>
      [0, 1, 2].map((axis) => this.cubeAlong(axis, end(p[axis], p[3 + axis], p[6 + axis], p[9 + axis]))),
    );
    for (let i = first[0]; i <= last[0]; i++)
      for (let j = first[1]; j <= last[1]; j++)
        for (let k = first[2]; k <= last[2]; k++)
          addPoints(this.points.get(keyOf(i, j, k)) ?? [], p, h, this.gradients, weights);
  }
}

/** Adds those that are in the tetrahedron with corners `p`, heights `h` and shape gradients `g`. Each gives every corner a little. */
function addPoints(points: number[], p: Float64Array, h: Float64Array, g: Float64Array, weights: Float64Array): void {
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at] - p[0];
    const y = points[at + 1] - p[1];
    const z = points[at + 2] - p[2];
    const b = g[3] * x + g[4] * y + g[5] * z;
    const c = g[6] * x + g[7] * y + g[8] * z;
    const d = g[9] * x + g[10] * y + g[11] * z;
    const a = 1 - b - c - d;
    if (Math.min(a, b, c, d) < -1e-6) continue;
    const first = 4 * sideOf(a * h[0] + b * h[1] + c * h[2] + d * h[3]);
    weights[first] += GRAZED * (a + 1e-3);
    weights[first + 1] += GRAZED * (b + 1e-3);
    weights[first + 2] += GRAZED * (c + 1e-3);
    weights[first + 3] += GRAZED * (d + 1e-3);
  }
}
