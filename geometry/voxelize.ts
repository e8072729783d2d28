// Marks which voxels of a grid a mesh touches, and which have their centre inside it.
import type { EnclosedMesh } from './enclose.js';

export const TOUCHED = 1;
export const INSIDE = 2;

export interface Grid {
  low: number[];
  /** The size of a voxel along each axis. */
  step: number[];
  counts: number[];
}

/** Rays miss the voxel centres by this much, so that none runs exactly along an edge of a regular mesh. */
const RAY_OFFSET = [0.5 + 1.2345e-5, 0.5 + 2.7183e-5];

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
  const normal = [0, 1, 2].map((k) => {
    const [i, j] = [(k + 1) % 3, (k + 2) % 3];
    return (p[b + i] - p[a + i]) * (p[c + j] - p[a + j]) - (p[b + j] - p[a + j]) * (p[c + i] - p[a + i]);
  });
  const sizes = normal.map(Math.abs);
  const w = sizes.indexOf(Math.max(...sizes));
  const [u, v] = [(w + 1) % 3, (w + 2) % 3];
  const cell = (value: number, axis: number): number => Math.max(0, Math.min(counts[axis] - 1, Math.floor(value)));
  const from = (axis: number): number => cell(Math.min(p[a + axis], p[b + axis], p[c + axis]), axis);
  const to = (axis: number): number => cell(Math.max(p[a + axis], p[b + axis], p[c + axis]), axis);
  const side = normal[w] < 0 ? -1 : 1;
  const reachesSquare = (start: number, end: number, i: number, j: number): boolean => {
    const du = side * (p[end + u] - p[start + u]);
    const dv = side * (p[end + v] - p[start + v]);
    return du * (j + 0.5 - p[start + v]) - dv * (i + 0.5 - p[start + u]) + 0.5001 * (Math.abs(du) + Math.abs(dv)) >= 0;
  };
  const slopeU = -normal[u] / normal[w] || 0;
  const slopeV = -normal[v] / normal[w] || 0;
  const spread = 0.5 * (Math.abs(slopeU) + Math.abs(slopeV));
  const [lowW, highW, lowV, highV] = [from(w), to(w), from(v), to(v)];
  for (let i = from(u), highU = to(u); i <= highU; i++) {
    for (let j = lowV; j <= highV; j++) {
      if (!reachesSquare(a, b, i, j) || !reachesSquare(b, c, i, j) || !reachesSquare(c, a, i, j)) continue;
      const height = p[a + w] + slopeU * (i + 0.5 - p[a + u]) + slopeV * (j + 0.5 - p[a + v]);
      const top = Math.max(lowW, Math.min(highW, Math.floor(height + spread)));
      for (let k = Math.min(highW, Math.max(lowW, Math.floor(height - spread))); k <= top; k++) {
        voxels[i * strides[u] + j * strides[v] + k * strides[w]] |= TOUCHED;
      }
    }
  }
}

/** Records where rays along z cross a triangle: the winding number changes by one from that voxel on. */
function addCrossings(changes: Int8Array, counts: number[], p: Float64Array, a: number, b: number, c: number): void {
  const [ax, ay, bx, by, cx, cy] = [p[a], p[a + 1], p[b], p[b + 1], p[c], p[c + 1]];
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
export function voxelize({ positions, indices, surfaceLength }: EnclosedMesh, { low, step, counts }: Grid): Uint8Array {
  const p = Float64Array.from(positions, (value, i) => (value - low[i % 3]) / step[i % 3]);
  const strides = [counts[1] * counts[2], counts[2], 1];
  const voxels = new Uint8Array(counts[0] * strides[0]);
  const changes = new Int8Array(voxels.length);
  const voxelOf = (at: number): number =>
    Math.min(counts[0] - 1, p[at] | 0) * strides[0] +
    Math.min(counts[1] - 1, p[at + 1] | 0) * strides[1] +
    Math.min(counts[2] - 1, p[at + 2] | 0);

  for (let t = 0; t < indices.length; t += 3) {
    const [a, b, c] = [3 * indices[t], 3 * indices[t + 1], 3 * indices[t + 2]];
    addCrossings(changes, counts, p, a, b, c);
    if (t >= surfaceLength) continue;
    const home = voxelOf(a);
    if (home === voxelOf(b) && home === voxelOf(c)) voxels[home] |= TOUCHED;
    else markTriangle(voxels, counts, strides, p, a, b, c);
  }
  for (let ray = 0; ray < voxels.length; ray += counts[2]) {
    for (let voxel = ray, winding = 0; voxel < ray + counts[2]; voxel++) {
      winding += changes[voxel];
      if (winding !== 0) voxels[voxel] |= INSIDE;
    }
  }
  return voxels;
}
