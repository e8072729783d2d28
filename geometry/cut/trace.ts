// Makes a piece ready to draw, with each vertex traced back to those of the mesh that it was cut from.
import { type Sliced, inSlices } from '../slices.js';
import { areaNormal } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { type Vector, ZERO, add, cross, dot, normalize, pointAt, setPoint, subtract, vector } from '../vectors.js';
import { type ClosedMesh, type DrawnSource, INNER } from './closedMesh.js';

export interface TracedSurface {
  /** Packed x, y, z. */
  positions: Float32Array;
  normals: Float32Array;
  /** Wound as most of the source's are. The outer triangles come first, in the order of the source's. */
  indices: Uint32Array;
  /** For each triangle, the one of the source that it lies in, or −1 on a crack face. */
  faces: Int32Array;
  /** For each vertex, a number that it shares with the others at the same point, across seams and hard edges. */
  points: Uint32Array;
  /** Three for each vertex: the source's vertices that it lies between, and its share of each. Inside a crack face the shares are 0. */
  sources: Uint32Array;
  weights: Float32Array;
  /** The vertices and indices from these on are those of crack faces. */
  outerVertexCount: number;
  outerIndexCount: number;
}

const NO_WEIGHT = 1e-7;
/** The triangles of crack faces share a vertex if their normals are within this cosine, about 25 degrees. */
const SMOOTH_COSINE = 0.9;

const [normal, toPoint, toB, toC, scratch] = [0, 0, 0, 0, 0].map(() => vector());
const shares = new Float64Array(3);

/** Fills `shares` with the barycentric coordinates of a point, brought inside the triangle. */
function locate({ positions, indices }: DrawnSource, face: number, point: Vector): void {
  const a = pointAt(positions, indices[3 * face], scratch);
  subtract(point, a, toPoint);
  subtract(pointAt(positions, indices[3 * face + 1], toB), a, toB);
  subtract(pointAt(positions, indices[3 * face + 2], toC), a, toC);
  const squared = dot(cross(toB, toC, normal), normal) || 1;
  shares[1] = dot(cross(toPoint, toC, scratch), normal) / squared;
  shares[2] = dot(cross(toB, toPoint, scratch), normal) / squared;
  shares[0] = 1 - shares[1] - shares[2];
  for (let k = 0; k < 3; k++) if (shares[k] < NO_WEIGHT) shares[k] = 0;
  const sum = shares[0] + shares[1] + shares[2];
  for (let k = 0; k < 3; k++) shares[k] /= sum;
}

/** Carries any of the source's vertex data, such as UVs, over to a piece. */
export function blendVertexData(
  { sources, weights }: Pick<TracedSurface, 'sources' | 'weights'>,
  values: ArrayLike<number>,
  stride: number,
): Float32Array {
  const blended = new Float32Array((sources.length / 3) * stride);
  for (let at = 0, to = 0; at < sources.length; at += 3) {
    for (let k = 0; k < stride; k++) {
      blended[to++] =
        weights[at] * values[stride * sources[at] + k] +
        weights[at + 1] * values[stride * sources[at + 1] + k] +
        weights[at + 2] * values[stride * sources[at + 2] + k];
    }
  }
  return blended;
}

/** Its positions are measured from `origin`. */
export function* traceSurface(mesh: ClosedMesh, source: DrawnSource, origin: Vector = ZERO): Sliced<TracedSurface> {
  const triangleCount = mesh.faces.length;
  const order = new Float64Array(triangleCount);
  for (let t = 0; t < triangleCount; t++)
    order[t] = (mesh.faces[t] === INNER ? source.indices.length / 3 : mesh.faces[t]) * triangleCount + t;
  order.sort();
  const indices = new Uint32Array(3 * triangleCount);
  const faces = new Int32Array(triangleCount);
  const [points, sources, weights]: number[][] = [[], [], []];
  const outerVertexAt = new Int32Array(mesh.positions.length / 3).fill(-1);
  const known = new TupleIndex(indices.length);
  const place = vector();

  const outerVertex = (point: number, face: number): number => {
    locate(source, face, pointAt(mesh.positions, point, place));
    let [least, most] = [Infinity, 0];
    for (let k = 0; k < 3; k++) {
      if (shares[k] === 0) continue;
      least = Math.min(least, source.indices[3 * face + k]);
      most = Math.max(most, source.indices[3 * face + k]);
    }
    const vertex = known.indexOf(point, least, most);
    if (vertex < points.length) return vertex;
    points.push(point);
    sources.push(source.indices[3 * face], source.indices[3 * face + 1], source.indices[3 * face + 2]);
    weights.push(shares[0], shares[1], shares[2]);
    return (outerVertexAt[point] = vertex);
  };

  const innerAt: { vertex: number; first: Vector; sum: Vector }[][] = [];
  const innerVertex = (point: number, facing: Vector, unit: Vector): number => {
    const alike = (innerAt[point] ??= []).find(({ first }) => dot(first, unit) > SMOOTH_COSINE);
    if (alike) {
      add(alike.sum, facing, alike.sum);
      return alike.vertex;
    }
    const outer = outerVertexAt[point];
    for (let k = 0; k < 3; k++) {
      sources.push(outer < 0 ? 0 : sources[3 * outer + k]);
      weights.push(outer < 0 ? 0 : weights[3 * outer + k]);
    }
    innerAt[point].push({ vertex: points.length, first: unit, sum: vector(facing.x, facing.y, facing.z) });
    return points.push(point) - 1;
  };

  let outerIndexCount = 0;
  yield* inSlices(triangleCount, 200, (to) => {
    const t = order[to] % triangleCount;
    const face = (faces[to] = mesh.faces[t]);
    let unit = normal;
    if (face !== INNER) outerIndexCount += 3;
    else
      unit = normalize(
        areaNormal(mesh.positions, mesh.indices[3 * t], mesh.indices[3 * t + 1], mesh.indices[3 * t + 2], place),
      );
    for (let k = 0; k < 3; k++) {
      const point = mesh.indices[3 * t + (source.isReversed ? 2 - k : k)];
      indices[3 * to + k] = face === INNER ? innerVertex(point, place, unit) : outerVertex(point, face);
    }
  });

  const traced = { sources: Uint32Array.from(sources), weights: Float32Array.from(weights) };
  const normals = blendVertexData(traced, source.normals, 3);
  const positions = new Float32Array(normals.length);
  innerAt.forEach((vertices) => vertices.forEach(({ vertex, sum }) => setPoint(normals, vertex, normalize(sum, sum))));
  yield* inSlices(points.length, 1000, (vertex) => {
    setPoint(positions, vertex, subtract(pointAt(mesh.positions, points[vertex], place), origin, place));
    setPoint(normals, vertex, normalize(pointAt(normals, vertex, place), place));
  });
  const outerVertexCount = known.count;
  return {
    positions,
    normals,
    indices,
    faces,
    points: Uint32Array.from(points),
    ...traced,
    outerVertexCount,
    outerIndexCount,
  };
}
