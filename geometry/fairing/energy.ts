// The bending energy of Wardetzky, Bergou, Harmon, Zorin and Grinspun, "Discrete Quadratic Curvature Energies".
// A hinge is four vertices: the ends x0 and x1 of an edge e, and the far corners x2 and x3 of its two triangles.
import { findEdges, nextCorner, previousCorner } from '../edges.js';
import { finish } from '../slices.js';
import { type Vector, addScaled, dot, length, pointAt, scale, subtract, vector } from '../vectors.js';

/** Four vertices for each edge that has exactly two triangles. Their winding does not matter. */
export function findHinges(indices: Uint32Array): Uint32Array {
  const { count, uses, first, last } = finish(findEdges(indices));
  const farCorner = (halfEdge: number): number => indices[previousCorner(halfEdge)];
  const hinges: number[] = [];
  for (let edge = 0; edge < count; edge++) {
    const h = first[edge];
    if (uses[edge] === 2) hinges.push(indices[h], indices[nextCorner(h)], farCorner(h), farCorner(last[edge]));
  }
  return Uint32Array.from(hinges);
}

/** A triangle of a hinge. Its far corner is at x0 + along·e + height·out, `out` being a unit vector square to e. */
const newWing = () => ({ along: 0, height: 0, out: vector() });
const left = newWing();
const right = newWing();
const origin = vector();
const edge = vector();
const force = vector();

function measureWing(positions: Float64Array, corner: number, wing: typeof left): void {
  const { out } = wing;
  subtract(pointAt(positions, corner, out), origin, out);
  wing.along = dot(out, edge) / dot(edge, edge);
  wing.height = length(addScaled(out, edge, -wing.along, out));
  scale(out, 1 / wing.height, out);
}

/** Fills in `edge`, `left` and `right`, and returns 3|e|²/A, A being the area of both triangles. */
function measureHinge(positions: Float64Array, hinges: Uint32Array, at: number): number {
  subtract(pointAt(positions, hinges[at + 1], edge), pointAt(positions, hinges[at], origin), edge);
  measureWing(positions, hinges[at + 2], left);
  measureWing(positions, hinges[at + 3], right);
  return (6 * length(edge)) / (left.height + right.height);
}

function accumulate(packed: Float64Array, vertex: number, v: Vector, weight: number): void {
  packed[3 * vertex] += weight * v.x;
  packed[3 * vertex + 1] += weight * v.y;
  packed[3 * vertex + 2] += weight * v.z;
}

/**
 * Eq. 7: the sum of 3|e|²/A · (1 + cos θ), θ being π at a flat hinge. Also writes its full gradient, eq. 15, if asked.
 * That is taken through each wing's height and direction, which needs no normals and so no signs.
 */
export function bendingEnergy(positions: Float64Array, hinges: Uint32Array, gradient?: Float64Array): number {
  gradient?.fill(0);
  let total = 0;
  for (let at = 0; at < hinges.length; at += 4) {
    const stiffness = measureHinge(positions, hinges, at);
    const cosine = dot(left.out, right.out);
    const energy = stiffness * (1 + cosine);
    total += energy;
    if (!gradient) continue;
    // In the plane: a longer edge costs more, and taller wings less.
    accumulate(gradient, hinges[at], edge, -energy / dot(edge, edge));
    accumulate(gradient, hinges[at + 1], edge, energy / dot(edge, edge));
    for (let side = 0; side < 2; side++) {
      const { along, height, out } = side ? right : left;
      // Out of it: the wing turns towards or away from the other.
      scale(addScaled((side ? left : right).out, out, -cosine, force), stiffness / height, force);
      addScaled(force, out, -energy / (left.height + right.height), force);
      accumulate(gradient, hinges[at + 2 + side], force, 1);
      accumulate(gradient, hinges[at], force, along - 1);
      accumulate(gradient, hinges[at + 1], force, -along);
    }
  }
  return total;
}

/** Four numbers s a hinge, whose block of the constant Hessian Q is s sᵀ: Theorem 3's cotangent sums times √(3/A). */
export function hingeStencils(positions: Float64Array, hinges: Uint32Array): Float64Array {
  const stencils = new Float64Array(hinges.length);
  for (let at = 0; at < hinges.length; at += 4) {
    const root = Math.sqrt(measureHinge(positions, hinges, at));
    const a = root / left.height;
    const b = root / right.height;
    stencils[at] = a * (1 - left.along) + b * (1 - right.along);
    stencils[at + 1] = a * left.along + b * right.along;
    stencils[at + 2] = -a;
    stencils[at + 3] = -b;
  }
  return stencils;
}

/** A hinge of equilateral triangles has this energy when bent by 45°. */
const SHARP = 1;
/** A brace lets its hinge stretch by about the inverse of this in a step. */
const BRACING = 8;

/**
 * Not in the paper. Q assumes that nothing stretches, so it does not resist the in-plane part of the gradient, which
 * at a creased sliver is strong enough to throw out spikes. Each hinge with more energy than `SHARP` gets the
 * stiffness that Q leaves out, along its edge and across each wing, as three more stencils. They change how far a step
 * goes, but not where the flow comes to rest.
 */
export function braceStencils(positions: Float64Array, hinges: Uint32Array): { braced: number[]; braces: number[] } {
  const braced: number[] = [];
  const braces: number[] = [];
  for (let at = 0; at < hinges.length; at += 4) {
    const excess = measureHinge(positions, hinges, at) * (1 + dot(left.out, right.out)) - SHARP;
    if (excess <= 0) continue;
    const a = Math.sqrt(BRACING * excess) / length(edge);
    const b = Math.sqrt(BRACING * excess) / (left.height + right.height);
    braces.push(a, -a, 0, 0);
    braces.push(b * (1 - left.along), b * left.along, -b, 0);
    braces.push(b * (1 - right.along), b * right.along, 0, -b);
    for (let k = 0; k < 12; k++) braced.push(hinges[at + (k % 4)]);
  }
  return { braced, braces };
}
