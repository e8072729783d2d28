// Measures of triangle meshes.
import { type Sliced, inSlices } from './slices.js';
import { type Vector, cross, dot, length, normalize, pointAt, setPoint, subtract, vector } from './vectors.js';

export interface TriangleMesh {
  /** Packed x, y, z. */
  positions: Float32Array | Float64Array;
  /** Three vertices a triangle. */
  indices: Uint32Array;
}

/** The bounds of the listed vertices. */
export function boundsOf(
  positions: ArrayLike<number>,
  indices: ArrayLike<number>,
): { low: Vector; high: Vector; size: number } {
  const low = vector(Infinity, Infinity, Infinity);
  const high = vector(-Infinity, -Infinity, -Infinity);
  for (let i = 0; i < indices.length; i++) {
    const at = 3 * indices[i];
    low.x = Math.min(low.x, positions[at]);
    low.y = Math.min(low.y, positions[at + 1]);
    low.z = Math.min(low.z, positions[at + 2]);
    high.x = Math.max(high.x, positions[at]);
    high.y = Math.max(high.y, positions[at + 1]);
    high.z = Math.max(high.z, positions[at + 2]);
  }
  return { low, high, size: Math.max(high.x - low.x, high.y - low.y, high.z - low.z) };
}

const origin = vector();
const side = vector();

/** A triangle's normal, with twice its area as its length. */
export function areaNormal(positions: ArrayLike<number>, a: number, b: number, c: number, out = vector()): Vector {
  pointAt(positions, a, origin);
  subtract(pointAt(positions, b, side), origin, side);
  return cross(side, subtract(pointAt(positions, c, out), origin, out), out);
}

export function areaOf({ positions, indices }: TriangleMesh): number {
  const normal = vector();
  let area = 0;
  for (let at = 0; at < indices.length; at += 3)
    area += length(areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal)) / 2;
  return area;
}

/** Area-weighted. Vertices that the mesh keeps apart get normals of their own, so hard edges stay hard. */
export function* vertexNormals({ positions, indices }: TriangleMesh): Sliced<Float32Array> {
  const sums = new Float64Array(positions.length);
  const normal = vector();
  yield* inSlices(indices.length / 3, 600, (triangle) => {
    const t = 3 * triangle;
    areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], normal);
    for (let k = 0; k < 3; k++) {
      const at = 3 * indices[t + k];
      sums[at] += normal.x;
      sums[at + 1] += normal.y;
      sums[at + 2] += normal.z;
    }
  });
  const normals = new Float32Array(positions.length);
  yield* inSlices(positions.length / 3, 600, (v) => setPoint(normals, v, normalize(pointAt(sums, v, normal), normal)));
  return normals;
}

/**
 * How far the listed vertices reach along three square directions, each the widest left: about their length, width and
 * thickness.
 */
export function spreadOf(positions: ArrayLike<number>, vertices: ArrayLike<number>): [number, number, number] {
  const point = vector();
  const axes: Vector[] = [];
  const farthestFrom = (from: Vector): Vector => {
    const farthest = vector();
    for (let i = 0; i < vertices.length; i++) {
      subtract(pointAt(positions, vertices[i], point), from, point);
      for (const axis of axes) {
        const along = dot(point, axis);
        point.x -= along * axis.x;
        point.y -= along * axis.y;
        point.z -= along * axis.z;
      }
      if (dot(point, point) > dot(farthest, farthest)) Object.assign(farthest, point);
    }
    return farthest;
  };
  const first = pointAt(positions, vertices[0]);
  const toEnd = farthestFrom(first);
  const end = vector(first.x + toEnd.x, first.y + toEnd.y, first.z + toEnd.z);
  const reach = (): number => {
    const offset = farthestFrom(end);
    axes.push(normalize(offset));
    return length(offset);
  };
  return [reach(), reach(), reach()];
}

/** Drops unused vertices. `sources` gives each remaining vertex's old index. */
export function* compact({ positions, indices }: TriangleMesh): Sliced<TriangleMesh & { sources: number[] }> {
  const renumbered = new Map<number, number>();
  const newIndices = new Uint32Array(indices.length);
  yield* inSlices(indices.length, 1500, (at) => {
    if (!renumbered.has(indices[at])) renumbered.set(indices[at], renumbered.size);
    newIndices[at] = renumbered.get(indices[at])!;
  });
  const sources = [...renumbered.keys()];
  return { positions: gather(positions, sources, 3), indices: newIndices, sources };
}

/** The listed groups of `stride` values. */
export function gather(values: ArrayLike<number>, groups: ArrayLike<number>, stride: number): Float64Array {
  const gathered = new Float64Array(groups.length * stride);
  for (let i = 0; i < groups.length; i++) {
    for (let k = 0; k < stride; k++) gathered[stride * i + k] = values[stride * groups[i] + k];
  }
  return gathered;
}
