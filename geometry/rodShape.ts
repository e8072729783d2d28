// The rest shape of discrete elastic rods. Whatever belongs to an edge is stored at the node that it starts from.
import { atan2 } from './portable.js';
import {
  type Vector,
  add,
  addScaled,
  cross,
  dot,
  length,
  normalize,
  pointAt,
  scale,
  setPoint,
  subtract,
  vector,
} from './vectors.js';

/** A run of nodes, each joined to the next. */
export interface Strand {
  first: number;
  count: number;
  isClosed: boolean;
}

export interface RodShape {
  /** Packed x, y, z, as given. */
  positions: Float64Array;
  radii: Float64Array;
  strands: Strand[];
  /** The nodes before and after each, or −1. */
  previous: Int32Array;
  next: Int32Array;
  /** Of each edge as given: a unit vector square to it, which turns with its material. */
  directors: Float64Array;
  /** Of each joint as given, rad. */
  twists: Float64Array;
  restLengths: Float64Array;
  /** Four a joint: the curvature binormal along the two directors of the edge before, and then of the edge after. */
  restCurvatures: Float64Array;
  restTwists: Float64Array;
  /** 1 where a joint is given folded so sharply that it cannot have a curvature. It neither bends nor twists the rod. */
  hinges: Uint8Array;
}

/** The cosine of a fold of 160°. */
const SHARPEST = -0.94;

export const edgeOf = ({ positions, next }: RodShape, node: number, out = vector()): Vector =>
  subtract(pointAt(positions, next[node], out), pointAt(positions, node), out);

/** Parallel transport from one unit tangent to another. */
export function transport(director: Vector, from: Vector, to: Vector): Vector {
  const carried = addScaled(director, add(from, to), -dot(director, to) / (1 + 1e-12 + dot(from, to)));
  return normalize(addScaled(carried, to, -dot(carried, to), carried), carried);
}

/** As near to straight up as it can be. */
function firstDirector(tangent: Vector): Vector {
  const up = Math.abs(tangent.y) < 0.9 ? vector(0, 1, 0) : vector(1, 0, 0);
  return normalize(addScaled(up, tangent, -dot(up, tangent)));
}

/** Gives the edges directors that do not twist, and the joints the curvature that they have. */
function measureStrand(shape: RodShape, { first, count, isClosed }: Strand): void {
  const edgeCount = isClosed ? count : count - 1;
  const tangents: Vector[] = [];
  const tangentAt = (node: number): Vector => tangents[node - first];
  for (let node = first; node < first + edgeCount; node++) {
    const edge = edgeOf(shape, node);
    shape.restLengths[node] = length(edge);
    tangents.push(normalize(edge, edge));
    const director =
      node === first
        ? firstDirector(tangentAt(node))
        : transport(pointAt(shape.directors, node - 1), tangentAt(node - 1), tangentAt(node));
    setPoint(shape.directors, node, director);
  }
  for (let node = isClosed ? first : first + 1; node < first + edgeCount; node++) {
    const before = shape.previous[node];
    const [a, b] = [tangentAt(before), tangentAt(node)];
    shape.hinges[node] = Number(dot(a, b) < SHARPEST);
    if (shape.hinges[node]) continue;
    const [da, db] = [pointAt(shape.directors, before), pointAt(shape.directors, node)];
    const binormal = scale(cross(a, b), 2 / (1 + dot(a, b)));
    [da, cross(a, da), db, cross(b, db)].forEach(
      (axis, k) => (shape.restCurvatures[4 * node + k] = dot(binormal, axis)),
    );
    if (node !== first) continue;
    // Carried once round a ring, a director comes back turned.
    const carried = transport(da, a, b);
    shape.twists[node] = shape.restTwists[node] = atan2(dot(cross(carried, db), b), dot(carried, db));
  }
}

export function linkStrands(nodeCount: number, strands: Strand[]): Pick<RodShape, 'previous' | 'next'> {
  const [previous, next] = [-1, 1].map((step) => new Int32Array(nodeCount).map((_, node) => node + step));
  for (const { first, count, isClosed } of strands) {
    previous[first] = isClosed ? first + count - 1 : -1;
    next[first + count - 1] = isClosed ? first : -1;
  }
  return { previous, next };
}

/** Rods that are at rest as they are given. No edge may be of zero length. */
export function shapeRods(positions: Float64Array, radii: Float64Array, strands: Strand[]): RodShape {
  const count = radii.length;
  const shape: RodShape = {
    positions,
    radii,
    strands,
    ...linkStrands(count, strands),
    directors: new Float64Array(3 * count),
    twists: new Float64Array(count),
    restLengths: new Float64Array(count),
    restCurvatures: new Float64Array(4 * count),
    restTwists: new Float64Array(count),
    hinges: new Uint8Array(count),
  };
  for (const strand of strands) measureStrand(shape, strand);
  return shape;
}

export const hasJoint = ({ previous, next }: RodShape, node: number): boolean => previous[node] >= 0 && next[node] >= 0;

/** Half of each edge that meets at a node. */
export const lengthAround = ({ previous, restLengths }: RodShape, node: number): number =>
  (restLengths[node] + (restLengths[previous[node]] ?? 0)) / 2;

/** Leaves the rods as they are given, but with `angle` radians of twist in them, spread evenly. */
export function twistRods(shape: RodShape, angle: number): void {
  const shares = shape.radii.map((_, node) => (hasJoint(shape, node) ? lengthAround(shape, node) : 0));
  const total = shares.reduce((sum, share) => sum + share);
  shares.forEach((share, node) => (shape.restTwists[node] -= (angle * share) / total || 0));
}
