// What a Rapier body needs of a closed mesh: its mass properties, and the points of its convex colliders.
import type { ClosedMesh, DrawnSource } from '../../geometry/cut/closedMesh.js';
import { type Fit, convexParts } from '../../geometry/cut/convexParts.js';
import { type MassProperties, massPropertiesOf } from '../../geometry/cut/mass.js';
import { type TracedSurface, traceSurface } from '../../geometry/cut/trace.js';
import type { Sliced } from '../../geometry/slices.js';
import { type Vector, ZERO, dot, subtract } from '../../geometry/vectors.js';

/** The plane of a crack that bounds a piece. */
export interface Facet {
  origin: Vector;
  /** Out of the piece. */
  normal: Vector;
  /** How far the crack strays from it, m. */
  depth: number;
}

export interface ShapeOptions {
  /** Colliders stop at these, so that those on the two sides of a rough crack do not overlap. */
  facets?: readonly Facet[];
  /** Colliders are drawn in by this much, m: for pieces that interlock along no plane. */
  inset?: number;
  /** A hollow that is shallower than this is not worth another collider, m. */
  slack?: number;
  /** For a thing that is yet to break. Its colliders fit closely, and its body's origin is that of its mesh. */
  isWhole?: boolean;
}

export interface FragmentShape extends MassProperties {
  mesh: ClosedMesh;
  /** Where the body's origin is in the mesh. */
  origin: Vector;
  /** Packed points about that origin. */
  hulls: Float32Array[];
  /** How far they reach from the centre of mass, m. */
  radius: number;
  /** Its surface to draw, about the origin, once `traceShape` has made it. */
  traced?: TracedSurface;
}

const WHOLE: Fit = { tolerance: 0.04, maxParts: 20, ignoresCracks: false, isFine: true };
const PIECE: Fit = { tolerance: 0.1, maxParts: 12, ignoresCracks: false, isFine: false };
const FACETED: Fit = { ...PIECE, ignoresCracks: true };
/** Rapier refuses a flat hull, so each has a tetrahedron at its middle, of this share of its size. */
const CORE = 0.002;
const TETRAHEDRON = [1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1];

function flatten(hull: number[], centre: Vector, { origin, normal, depth }: Facet): void {
  const level = dot(subtract(origin, centre), normal);
  for (let at = 0; at < hull.length; at += 3) {
    const beyond = hull[at] * normal.x + hull[at + 1] * normal.y + hull[at + 2] * normal.z - level;
    // A point farther out is on a limb that the crack did not reach.
    if (beyond <= 0 || beyond > 1.5 * depth) continue;
    hull[at] -= beyond * normal.x;
    hull[at + 1] -= beyond * normal.y;
    hull[at + 2] -= beyond * normal.z;
  }
}

function finishHull(hull: number[], inset: number, offset: Vector): Float32Array {
  const middle = [0, 0, 0];
  for (let at = 0; at < hull.length; at += 3) for (let k = 0; k < 3; k++) middle[k] += hull[at + k];
  for (let k = 0; k < 3; k++) middle[k] /= hull.length / 3;
  const place = [middle[0] + offset.x, middle[1] + offset.y, middle[2] + offset.z];
  const points = new Float32Array(hull.length + TETRAHEDRON.length);
  let size = 0;
  for (let at = 0; at < hull.length; at += 3) {
    const x = hull[at] - middle[0];
    const y = hull[at + 1] - middle[1];
    const z = hull[at + 2] - middle[2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    const kept = inset > 0 ? Math.max(0.5, 1 - inset / distance) : 1;
    points[at] = place[0] + kept * x;
    points[at + 1] = place[1] + kept * y;
    points[at + 2] = place[2] + kept * z;
    size = Math.max(size, distance);
  }
  for (let at = 0; at < TETRAHEDRON.length; at++)
    points[hull.length + at] = place[at % 3] + (CORE * size + 1e-5) * TETRAHEDRON[at];
  return points;
}

export function* shapeFragment(mesh: ClosedMesh, options: ShapeOptions = {}): Sliced<FragmentShape> {
  const { facets = [], inset = 0, slack = 0, isWhole = false } = options;
  const mass = yield* massPropertiesOf(mesh);
  const origin = isWhole ? ZERO : mass.centre;
  let squaredRadius = 0;
  const parts = yield* convexParts(mesh, mass, isWhole ? WHOLE : facets.length > 0 ? FACETED : PIECE, slack);
  const hulls = parts.map((hull) => {
    for (let at = 0; at < hull.length; at += 3)
      squaredRadius = Math.max(
        squaredRadius,
        hull[at] * hull[at] + hull[at + 1] * hull[at + 1] + hull[at + 2] * hull[at + 2],
      );
    for (const facet of facets) flatten(hull, mass.centre, facet);
    return finishHull(hull, inset, subtract(mass.centre, origin));
  });
  return { ...mass, mesh, origin, hulls, radius: Math.sqrt(squaredRadius) };
}

/** It is left until something draws the shape, as a server never does. */
export function* traceShape(shape: FragmentShape, source: DrawnSource): Sliced<TracedSurface> {
  return (shape.traced ??= yield* traceSurface(shape.mesh, source, shape.origin));
}
