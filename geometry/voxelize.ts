// Marks which voxels of a grid a mesh touches, and which have their centre inside it.
import type { EnclosedMesh } from './enclose.js';
import { type Sliced, inSlices } from './slices.js';

const TOUCHED = 1;
export const INSIDE = 2;

export interface Grid {
  low: number[];
  /** The size of a voxel along each axis. */
  step: number[];
  counts: number[];
}

/** Rays miss the voxel centres by this much, so that none runs exactly along an edge of a regular mesh. */
const RAY_OFFSET = [0.5 + 1.2345e-5, 0.5 + 2.7183e-5];

/** Whether the unit square centred on (x, y) reaches the left side of the edge from the origin to (dx, dy). */
const reachesLeftOf = (dx: number, dy: number, x: number, y: number): boolean =>
  dx * y - dy * x + 0.5001 * (Math.abs(dx) + Math.abs(dy)) >= 0;

const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.floor(value)));

const normal = new Float64Array(3);
const first = new Int32Array(3);
const last = new Int32Array(3);

/** Marks every voxel that a triangle passes through, so that even a thin part is joined face to face. */
function markTriangle(
  voxels: Uint8Array,
  counts: number[],
  strides: number[],
  p: Float64Array,
  a: number,
  b: number,
  c: number,
): void {
  // Columns of voxels run along w, the axis nearest the normal.
  let w = 0;
  for (let k = 0; k < 3; k++) {
    const i = (k + 1) % 3;
    const j = (k + 2) % 3;
    normal[k] = (p[b + i] - p[a + i]) * (p[c + j] - p[a + j]) - (p[b + j] - p[a + j]) * (p[c + i] - p[a + i]);
    if (Math.abs(normal[k]) > Math.abs(normal[w])) w = k;
    first[k] = clamp(Math.min(p[a + k], p[b + k], p[c + k]), 0, counts[k] - 1);
    last[k] = clamp(Math.max(p[a + k], p[b + k], p[c + k]), 0, counts[k] - 1);
  }
  const u = (w + 1) % 3;
  const v = (w + 2) % 3;
  const second = normal[w] < 0 ? c : b;
  const bu = p[second + u] - p[a + u];
  const bv = p[second + v] - p[a + v];
  const cu = p[b + c - second + u] - p[a + u];
  const cv = p[b + c - second + v] - p[a + v];
  const slopeU = -normal[u] / normal[w] || 0;
  const slopeV = -normal[v] / normal[w] || 0;
  const spread = 0.5 * (Math.abs(slopeU) + Math.abs(slopeV));
  for (let i = first[u]; i <= last[u]; i++) {
    for (let j = first[v]; j <= last[v]; j++) {
      const x = i + 0.5 - p[a + u];
      const y = j + 0.5 - p[a + v];
      if (
        !reachesLeftOf(bu, bv, x, y) ||
        !reachesLeftOf(cu - bu, cv - bv, x - bu, y - bv) ||
        !reachesLeftOf(-cu, -cv, x, y)
      )
        continue;
      const height = p[a + w] + slopeU * x + slopeV * y;
      const top = clamp(height + spread, first[w], last[w]);
      for (let k = clamp(height - spread, first[w], last[w]); k <= top; k++)
        voxels[i * strides[u] + j * strides[v] + k * strides[w]] |= TOUCHED;
    }
  }
}

/** Records where rays along z cross a triangle: the winding number changes by one from that voxel on. */
function addCrossings(changes: Int8Array, counts: number[], p: Float64Array, a: number, b: number, c: number): void {
  const ax = p[a];
  const ay = p[a + 1];
  const bx = p[b];
  const by = p[b + 1];
  const cx = p[c];
  const cy = p[c + 1];
  const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
  if (area === 0) return;
  for (let i = Math.ceil(Math.min(ax, bx, cx) - RAY_OFFSET[0]); i + RAY_OFFSET[0] <= Math.max(ax, bx, cx); i++) {
    for (let j = Math.ceil(Math.min(ay, by, cy) - RAY_OFFSET[1]); j + RAY_OFFSET[1] <= Math.max(ay, by, cy); j++) {
      const x = i + RAY_OFFSET[0] - ax;
      const y = j + RAY_OFFSET[1] - ay;
      const s = (x * (cy - ay) - y * (cx - ax)) / area;
      const t = ((bx - ax) * y - (by - ay) * x) / area;
      if (s < 0 || t < 0 || s + t > 1) continue;
      const k = Math.max(0, Math.ceil(p[a + 2] + s * (p[b + 2] - p[a + 2]) + t * (p[c + 2] - p[a + 2]) - 0.5));
      if (k < counts[2]) changes[(i * counts[1] + j) * counts[2] + k] += area < 0 ? 1 : -1;
    }
  }
}

/** Returns TOUCHED and INSIDE flags for each voxel, z varying fastest. Inside means a winding number other than zero. */
export function* voxelize(
  { positions, indices, surfaceLength }: EnclosedMesh,
  { low, step, counts }: Grid,
): Sliced<Uint8Array> {
  const p = new Float64Array(positions.length);
  yield* inSlices(p.length, 5000, (i) => {
    p[i] = (positions[i] - low[i % 3]) / step[i % 3];
  });
  const strides = [counts[1] * counts[2], counts[2], 1];
  const voxels = new Uint8Array(counts[0] * strides[0]);
  const changes = new Int8Array(voxels.length);
  const voxelOf = (at: number): number =>
    Math.min(counts[0] - 1, p[at] | 0) * strides[0] +
    Math.min(counts[1] - 1, p[at + 1] | 0) * strides[1] +
    Math.min(counts[2] - 1, p[at + 2] | 0);

  // The fewer the triangles, the more voxels each covers.
  const perSlice = Math.min(
    Math.ceil((500 * indices.length) / 3 / (strides[0] + counts[0] * (counts[1] + counts[2]))),
    300,
  );
  yield* inSlices(indices.length / 3, perSlice, (triangle) => {
    const t = 3 * triangle;
    const a = 3 * indices[t];
    const b = 3 * indices[t + 1];
    const c = 3 * indices[t + 2];
    addCrossings(changes, counts, p, a, b, c);
    if (t >= surfaceLength) return;
    const home = voxelOf(a);
    if (home === voxelOf(b) && home === voxelOf(c)) voxels[home] |= TOUCHED;
    else markTriangle(voxels, counts, strides, p, a, b, c);
  });
  yield* inSlices(counts[0] * counts[1], Math.ceil(10_000 / counts[2]), (ray) => {
    for (let voxel = ray * counts[2], winding = 0; voxel < (ray + 1) * counts[2]; voxel++) {
      winding += changes[voxel];
      if (winding !== 0) voxels[voxel] |= INSIDE;
    }
  });
  return voxels;
}
