// Covers a closed mesh with a few convex hulls, by halving whichever part is most hollow. It takes a fraction of a
// millisecond where a voxel decomposition takes hundreds, as it never builds a hull: it only picks the points for one.
import { HullPartLayout as Part } from '../../kernels/workshop/generated.js';
import { Workshop } from '../../kernels/workshop/workshop.js';
import { type Sliced, inRanges } from '../slices.js';
import { AXES, type Vector, rotate } from '../vectors.js';
import { type ClosedMesh, INNER } from './closedMesh.js';
import { DIRECTIONS } from './extremes.js';
import type { MassProperties } from './mass.js';

export interface Fit {
  /** A part may be this hollow, as a share of the mesh's length. */
  tolerance: number;
  maxParts: number;
  /** Whether crack faces may be taken as flat. */
  ignoresCracks: boolean;
  /** Whether to pick some hundreds of points for each hull, rather than 26. */
  isFine: boolean;
}

/** No triangle has this face. */
const NO_FACE = INNER - 1;

/** Rings about each axis. The narrowest find the corners of a flat base, without which a pot would not stand. */
const RING = [1, 0.87, 0.5, 0, -0.5, -0.87, -1, -0.87, -0.5, 0, 0.5, 0.87];
const FINE_DIRECTIONS = [0.02, 0.3, 0.7].flatMap((tilt) =>
  RING.flatMap((cosine, i) => {
    const [u, v] = [tilt * cosine, tilt * RING[(i + 3) % RING.length]];
    return [1, u, v, v, 1, u, u, v, 1];
  }),
);

/** Adds to a part's outermost points those in each of the fine directions. */
function* addFinePoints(workshop: Workshop, part: number, chosen: Set<number>): Sliced {
  const directions = workshop.storeDoubles(FINE_DIRECTIONS);
  const perSlice = Math.ceil(30_000 / workshop.getInt(part + Part.pointCount));
  yield* inRanges(FINE_DIRECTIONS.length / 12, perSlice, (from, to) => {
    for (let four = from; four < to; four++) {
      const found = workshop.kernels.findFarthest(part, directions, 4 * four);
      for (let k = 0; k < 8; k++) chosen.add(workshop.getInt(found + 4 * k));
    }
  });
}

function hullOf({ f32, kernels }: Workshop, points: ArrayLike<number>, [u, v, w]: readonly Vector[]): number[] {
  const places = kernels.hullPlaces() >> 2;
  const hull: number[] = [];
  for (let i = 0; i < points.length; i++) {
    const point = points[i];
    const a = f32[places + 4 * point];
    const b = f32[places + 4 * point + 1];
    const c = f32[places + 4 * point + 2];
    hull.push(a * u.x + b * v.x + c * w.x, a * u.y + b * v.y + c * w.y, a * u.z + b * v.z + c * w.z);
  }
  return hull;
}

/** Returns the packed points of each hull, about the centre of mass and in the mesh's axes. Any part may be `slack` hollow. */
export function* convexParts(
  { positions, indices, faces }: ClosedMesh,
  { centre, frame }: MassProperties,
  fit: Fit,
  slack = 0,
): Sliced<number[][]> {
  const axes = fit.isFine ? AXES : AXES.map((axis) => rotate(frame, axis));
  const [u, v, w] = axes;
  const workshop = Workshop.open();
  const { kernels } = workshop;
  const pose = workshop.storeDoubles([centre.x, centre.y, centre.z, u.x, u.y, u.z, v.x, v.y, v.z, w.x, w.y, w.z]);
  kernels.placePoints(workshop.storeDoubles(positions), positions.length / 3, pose, workshop.storeDoubles(DIRECTIONS));
  yield;
  const ignored = fit.ignoresCracks ? INNER : NO_FACE;
  const parts = [kernels.firstPart(workshop.storeInts(indices), workshop.storeInts(faces), faces.length, ignored)];
  const read = (address: number): number => workshop.f32[address >> 2];
  const half = parts[0] + Part.half;
  const allowed = Math.max(slack, 2 * fit.tolerance * Math.max(read(half), read(half + 4), read(half + 8)));
  while (parts.length < fit.maxParts) {
    const worst = parts.reduce((a, b) => (read(b + Part.hollow) > read(a + Part.hollow) ? b : a));
    if (read(worst + Part.hollow) <= allowed) break;
    yield;
    const halves = kernels.halvePart(worst);
    parts.splice(parts.indexOf(worst), 1, halves, halves + Part.byteLength);
  }

  const hulls: number[][] = [];
  for (const part of parts) {
    const count = kernels.finishPart(part);
    const first = workshop.getInt(part + Part.outermost) >> 2;
    const outermost = workshop.i32.subarray(first, first + count);
    const fine = fit.isFine ? new Set(outermost) : undefined;
    if (fine) yield* addFinePoints(workshop, part, fine);
    hulls.push(hullOf(workshop, fine ? Int32Array.from(fine) : outermost, axes));
    yield;
  }
  workshop.close();
  return hulls;
}
