// Lays warp and weft on a mesh.
import { type TriangleMesh, areaNormal } from './triangles.js';
import { type Vector, addScaled, cross, dot, length, normalize, pointAt, scale, subtract, vector } from './vectors.js';

export interface Weave {
  areas: Float64Array;
  /** Four a triangle: the b1 and b2 that make b1·(x1 − x0) + b2·(x2 − x0) a unit length of warp, and then of weft. */
  axes: Float64Array;
  /** Two a triangle: which of its sides runs along the warp, and which along the weft, or −1. Side k starts at corner k. */
  sides: Int8Array;
}

/** A side within 12 degrees of a thread is taken for one. */
const ALONG = 0.978;
const TRIANGLES_SAMPLED = 200;

const [corner, first, second, third, normal, warp, weft, dual] = Array.from({ length: 8 }, () => vector());
const edges = [first, third, second];

/** Leaves the triangle's sides and directions in the scratch vectors, and returns its area. */
function layOut({ positions, indices }: TriangleMesh, triangle: number, grain: Vector): number {
  const [a, b, c] = [indices[3 * triangle], indices[3 * triangle + 1], indices[3 * triangle + 2]];
  pointAt(positions, a, corner);
  subtract(pointAt(positions, b, first), corner, first);
  subtract(pointAt(positions, c, second), corner, second);
  subtract(second, first, third);
  const area = length(areaNormal(positions, a, b, c, normal)) / 2;
  normalize(normal, normal);
  addScaled(grain, normal, -dot(grain, normal), warp);
  normalize(length(warp) > 1e-3 ? warp : first, warp);
  cross(normal, warp, weft);
  return area;
}

function sideAlong(direction: Vector, taken: number): number {
  let [best, straightest] = [-1, ALONG];
  for (let side = 0; side < 3; side++) {
    const cosine = Math.abs(dot(edges[side], direction)) / length(edges[side]);
    if (side === taken || cosine <= straightest) continue;
    best = side;
    straightest = cosine;
  }
  return best;
}

/** Of the axes and the sides of one triangle, the direction that puts most threads along edges. Up wins a tie. */
export function chooseGrain(mesh: TriangleMesh): Vector {
  const count = mesh.indices.length / 3;
  const stride = Math.ceil(count / TRIANGLES_SAMPLED) | 1;
  layOut(mesh, count >> 1, vector());
  const candidates = [vector(0, 1, 0), vector(0, 0, 1), vector(1, 0, 0), ...edges.map((edge) => normalize(edge))];
  const scores = candidates.map((grain) => {
    let score = 0;
    for (let triangle = 0; triangle < count; triangle += stride) {
      layOut(mesh, triangle, grain);
      if (Math.abs(dot(grain, normal)) > 0.999) score -= 2;
      else score += Number(sideAlong(warp, -1) >= 0) + Number(sideAlong(weft, -1) >= 0);
    }
    return score;
  });
  const enough = Math.max(...scores) - (0.2 * count) / stride;
  return candidates[scores.findIndex((score) => score >= enough)];
}

/** The warp runs along `grain`, a unit vector, as nearly as each triangle allows. */
export function weave(mesh: TriangleMesh, grain: Vector): Weave {
  const count = mesh.indices.length / 3;
  const [areas, axes, sides] = [new Float64Array(count), new Float64Array(4 * count), new Int8Array(2 * count)];
  for (let triangle = 0; triangle < count; triangle++) {
    const area = (areas[triangle] = layOut(mesh, triangle, grain));
    scale(cross(second, normal, dual), 0.5 / area, dual);
    axes[4 * triangle] = dot(dual, warp);
    axes[4 * triangle + 2] = dot(dual, weft);
    scale(cross(normal, first, dual), 0.5 / area, dual);
    axes[4 * triangle + 1] = dot(dual, warp);
    axes[4 * triangle + 3] = dot(dual, weft);
    sides[2 * triangle] = sideAlong(warp, -1);
    sides[2 * triangle + 1] = sideAlong(weft, sides[2 * triangle]);
  }
  return { areas, axes, sides };
}
