// Covers a closed mesh with a few convex hulls, by halving whichever part is most hollow. It takes a fraction of a
// millisecond where a voxel decomposition takes hundreds, as it never builds a hull: it only picks the points for one.
import { type Sliced, inRanges } from '../slices.js';
import { areaNormal } from '../triangles.js';
import { AXES, length, rotate, vector } from '../vectors.js';
import { type ClosedMesh, INNER } from './closedMesh.js';
import { DIRECTIONS, DIRECTION_COUNT, Extremes } from './extremes.js';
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

interface Part {
  points: number[];
  /** Of the triangles that are searched for hollows, and of the rest. */
  corners: number[];
  cracks: number[];
  /** Of its box. */
  half: number[];
  middle: number[];
  outermost: number[];
  /** How far its hull is from its surface, and where that is worst. */
  hollow: number;
  deepest: number[];
  /** How much its hollows face along each axis. A gutter's face across it, and so that is where it is halved. */
  facing: number[];
}

const SAMPLES = 40;
const normal = vector();

/** Rings about each axis. The narrowest find the corners of a flat base, without which a pot would not stand. */
const RING = [1, 0.87, 0.5, 0, -0.5, -0.87, -1, -0.87, -0.5, 0, 0.5, 0.87];
const FINE_DIRECTIONS = [0.02, 0.3, 0.7].flatMap((tilt) =>
  RING.flatMap((cosine, i) => {
    const [u, v] = [tilt * cosine, tilt * RING[(i + 3) % RING.length]];
    return [vector(1, u, v), vector(v, 1, u), vector(u, v, 1)];
  }),
);

function boxOf(places: number[], points: number[]): { half: number[]; middle: number[] } {
  const [half, middle]: number[][] = [[], []];
  for (let k = 0; k < 3; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < points.length; i++) {
      const value = places[3 * points[i] + k];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    half.push((high - low) / 2 + 1e-9);
    middle.push((high + low) / 2);
  }
  return { half, middle };
}

/** Its box is taken as a cube, so that a thin part gets points all round its rim. */
function extremesOf(places: number[], points: number[], half: number[]): Extremes {
  const extremes = new Extremes();
  const x = 1 / half[0];
  const y = 1 / half[1];
  const z = 1 / half[2];
  for (let i = 0; i < points.length; i++) {
    const at = 3 * points[i];
    extremes.add(points[i], places[at] * x, places[at + 1] * y, places[at + 2] * z);
  }
  return extremes;
}

/** A triangle is in a hollow as deep as the part reaches in front of it, or as its normal runs within the part's bounds. */
function measure(places: number[], points: number[], corners: number[], cracks: number[]): Part {
  const { half, middle } = boxOf(places, points);
  const { reach, points: reaching } = extremesOf(places, points, half);
  const outermost = reaching.filter((point, i) => reaching.indexOf(point) === i);
  const part = { points, corners, cracks, half, middle, outermost, hollow: 0, deepest: middle, facing: [0, 0, 0] };
  const stride = 3 * Math.ceil(corners.length / 3 / SAMPLES);
  for (let at = 0; at < corners.length; at += stride) {
    const a = 3 * corners[at];
    const b = 3 * corners[at + 1];
    const c = 3 * corners[at + 2];
    const area = length(areaNormal(places, corners[at], corners[at + 1], corners[at + 2], normal));
    const x = (places[a] + places[b] + places[c]) / 3;
    const y = (places[a + 1] + places[b + 1] + places[c + 1]) / 3;
    const z = (places[a + 2] + places[b + 2] + places[c + 2]) / 3;
    let hollow = 0;
    for (let i = 0; i < outermost.length; i++) {
      const p = 3 * outermost[i];
      const ahead = (places[p] - x) * normal.x + (places[p + 1] - y) * normal.y + (places[p + 2] - z) * normal.z;
      if (ahead > hollow) hollow = ahead;
    }
    hollow /= area;
    const u = x / half[0];
    const v = y / half[1];
    const w = z / half[2];
    const du = normal.x / (area * half[0]);
    const dv = normal.y / (area * half[1]);
    const dw = normal.z / (area * half[2]);
    for (let k = 0; k < 3 * DIRECTION_COUNT && hollow > 0.5 * part.hollow; k += 3) {
      const room = reach[k / 3] - DIRECTIONS[k] * u - DIRECTIONS[k + 1] * v - DIRECTIONS[k + 2] * w;
      const rate = DIRECTIONS[k] * du + DIRECTIONS[k + 1] * dv + DIRECTIONS[k + 2] * dw;
      if (rate > 0 && room < rate * hollow) hollow = room / rate;
    }
    if (!(hollow > 0.5 * part.hollow)) continue;
    const weight = (hollow * hollow) / area;
    part.facing[0] += weight * Math.abs(normal.x);
    part.facing[1] += weight * Math.abs(normal.y);
    part.facing[2] += weight * Math.abs(normal.z);
    if (hollow <= part.hollow) continue;
    part.hollow = hollow;
    part.deepest = [x, y, z];
  }
  return part;
}

function halve(places: number[], part: Part): Part[] {
  const scores = part.half.map((half, k) => half * half * part.facing[k]);
  const axis = scores.indexOf(Math.max(...scores));
  const isCentral = Math.abs(part.deepest[axis] - part.middle[axis]) < 0.4 * part.half[axis];
  const level = isCentral ? part.deepest[axis] : part.middle[axis];
  const [points, corners, cracks] = [0, 0, 0].map((): number[][] => [[], []]);
  for (const point of part.points) points[places[3 * point + axis] < level ? 0 : 1].push(point);
  const crossing = (a: number, b: number): number => {
    const t = (level - places[3 * a + axis]) / (places[3 * b + axis] - places[3 * a + axis]);
    const made = places.length / 3;
    for (let k = 0; k < 3; k++) places.push(places[3 * a + k] + t * (places[3 * b + k] - places[3 * a + k]));
    points[0].push(made);
    points[1].push(made);
    return made;
  };
  const sort = (given: number[], into: number[][]): void => {
    for (let at = 0; at < given.length; at += 3) {
      const first = places[3 * given[at] + axis] < level ? 0 : 1;
      const second = places[3 * given[at + 1] + axis] < level ? 0 : 1;
      const third = places[3 * given[at + 2] + axis] < level ? 0 : 1;
      if (first === second && second === third) {
        into[first].push(given[at], given[at + 1], given[at + 2]);
        continue;
      }
      const lone = second === third ? 0 : first === third ? 1 : 2;
      const a = given[at + lone];
      const b = given[at + ((lone + 1) % 3)];
      const c = given[at + ((lone + 2) % 3)];
      const p = crossing(a, b);
      const q = crossing(a, c);
      const side = first ^ second ^ third;
      into[side].push(a, p, q);
      into[1 - side].push(p, b, c, p, c, q);
    }
  };
  sort(part.corners, corners);
  sort(part.cracks, cracks);
  return [0, 1].map((side) => measure(places, points[side], corners[side], cracks[side]));
}

function* finePoints(places: number[], { points, outermost }: Part): Sliced<number[]> {
  const chosen = new Set(outermost);
  yield* inRanges(FINE_DIRECTIONS.length, Math.ceil(30_000 / points.length), (from, to) => {
    for (const { x, y, z } of FINE_DIRECTIONS.slice(from, to)) {
      let [low, high, lowest, highest] = [Infinity, -Infinity, 0, 0];
      for (const point of points) {
        const along = places[3 * point] * x + places[3 * point + 1] * y + places[3 * point + 2] * z;
        if (along < low) [low, lowest] = [along, point];
        if (along > high) [high, highest] = [along, point];
      }
      chosen.add(lowest).add(highest);
    }
  });
  return [...chosen];
}

/** Returns the packed points of each hull, about the centre of mass and in the mesh's axes. */
export function* convexParts(mesh: ClosedMesh, { centre, frame }: MassProperties, fit: Fit): Sliced<number[][]> {
  const { positions, indices, faces } = mesh;
  const [u, v, w] = fit.isFine ? AXES : AXES.map((axis) => rotate(frame, axis));
  const [places, points, corners, cracks]: number[][] = [[], [], [], []];
  yield* inRanges(positions.length / 3, 3000, (from, to) => {
    for (let p = from; p < to; p++) {
      const x = positions[3 * p] - centre.x;
      const y = positions[3 * p + 1] - centre.y;
      const z = positions[3 * p + 2] - centre.z;
      places.push(x * u.x + y * u.y + z * u.z, x * v.x + y * v.y + z * v.z, x * w.x + y * w.y + z * w.z);
      points.push(p);
    }
  });
  yield* inRanges(faces.length, 5000, (from, to) => {
    for (let t = from; t < to; t++) {
      const list = fit.ignoresCracks && faces[t] === INNER ? cracks : corners;
      list.push(indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]);
    }
  });
  const parts = [measure(places, points, corners, cracks)];
  const allowed = 2 * fit.tolerance * Math.max(...parts[0].half);
  while (parts.length < fit.maxParts) {
    const worst = parts.reduce((a, b) => (b.hollow > a.hollow ? b : a));
    if (worst.hollow <= allowed) break;
    yield;
    parts.splice(parts.indexOf(worst), 1, ...halve(places, worst));
  }

  const hulls: number[][] = [];
  for (const part of parts) {
    const hull: number[] = [];
    for (const point of fit.isFine ? yield* finePoints(places, part) : part.outermost) {
      const a = places[3 * point];
      const b = places[3 * point + 1];
      const c = places[3 * point + 2];
      hull.push(a * u.x + b * v.x + c * w.x, a * u.y + b * v.y + c * w.y, a * u.z + b * v.z + c * w.z);
    }
    hulls.push(hull);
  }
  return hulls;
}
