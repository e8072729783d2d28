// Covers a closed mesh with a few convex hulls, by halving whichever part is most hollow. It takes a fraction of a
// millisecond where a voxel decomposition takes hundreds, as it never builds a hull: it only picks the points for one.
import { type Sliced, inRanges } from '../slices.js';
import { lengthen } from '../lengthen.js';
import { AXES, type Vector, rotate, vector } from '../vectors.js';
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

interface Bounds {
  /** Of the box. */
  half: number[];
  middle: number[];
  outermost: number[];
  /** Whether they are of only some of the points. */
  isRough: boolean;
}

interface Part {
  points: Int32Array;
  /** Three a triangle. The first so many are searched for hollows. */
  corners: Int32Array;
  searched: number;
  bounds: Bounds;
  /** How far its hull is from its surface, and where that is worst. */
  hollow: number;
  deepest: number[];
  /** How much its hollows face along each axis. A gutter's face across it, and so that is where it is halved. */
  facing: number[];
}

/** A part is searched for hollows at this many triangles. A half is judged by so many of its points. */
const SAMPLES = 30;
const ROUGH_POINTS = 120;
const extremes = new Extremes();

/** Rings about each axis. The narrowest find the corners of a flat base, without which a pot would not stand. */
const RING = [1, 0.87, 0.5, 0, -0.5, -0.87, -1, -0.87, -0.5, 0, 0.5, 0.87];
const FINE_DIRECTIONS = [0.02, 0.3, 0.7].flatMap((tilt) =>
  RING.flatMap((cosine, i) => {
    const [u, v] = [tilt * cosine, tilt * RING[(i + 3) % RING.length]];
    return [vector(1, u, v), vector(v, 1, u), vector(u, v, 1)];
  }),
);

/** Of every `stride`th point. */
function boundsOf(places: Float64Array, points: Int32Array, stride: number): Bounds {
  const [half, middle]: number[][] = [[], []];
  for (let k = 0; k < 3; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < points.length; i += stride) {
      const value = places[3 * points[i] + k];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    half.push((high - low) / 2 + 1e-9);
    middle.push((high + low) / 2);
  }
  // The box is taken as a cube, so that a thin part gets points all round its rim.
  const x = 1 / half[0];
  const y = 1 / half[1];
  const z = 1 / half[2];
  extremes.clear();
  for (let i = 0; i < points.length; i += stride) {
    const at = 3 * points[i];
    extremes.add(points[i], places[at] * x, places[at + 1] * y, places[at + 2] * z);
  }
  const outermost: number[] = [];
  for (let k = 0; k < DIRECTION_COUNT; k++)
    if (!outermost.includes(extremes.points[k])) outermost.push(extremes.points[k]);
  return { half, middle, outermost, isRough: stride > 1 };
}

/** A triangle is in a hollow as deep as the part reaches in front of it, or as its normal runs within the part's bounds. */
function measure(
  places: Float64Array,
  points: Int32Array,
  corners: Int32Array,
  searched: number,
  mostPoints: number,
): Part {
  const bounds = boundsOf(places, points, Math.ceil(points.length / mostPoints));
  const { half, middle, outermost } = bounds;
  const { reach } = extremes;
  const part = { points, corners, searched, bounds, hollow: 0, deepest: middle, facing: [0, 0, 0] };
  const stride = 3 * Math.ceil(searched / 3 / SAMPLES);
  for (let at = 0; at < searched; at += stride) {
    const a = 3 * corners[at];
    const b = 3 * corners[at + 1];
    const c = 3 * corners[at + 2];
    const ux = places[b] - places[a];
    const uy = places[b + 1] - places[a + 1];
    const uz = places[b + 2] - places[a + 2];
    const nx = uy * (places[c + 2] - places[a + 2]) - uz * (places[c + 1] - places[a + 1]);
    const ny = uz * (places[c] - places[a]) - ux * (places[c + 2] - places[a + 2]);
    const nz = ux * (places[c + 1] - places[a + 1]) - uy * (places[c] - places[a]);
    const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
    const x = (places[a] + places[b] + places[c]) / 3;
    const y = (places[a + 1] + places[b + 1] + places[c + 1]) / 3;
    const z = (places[a + 2] + places[b + 2] + places[c + 2]) / 3;
    let hollow = 0;
    for (let i = 0; i < outermost.length; i++) {
      const p = 3 * outermost[i];
      const ahead = (places[p] - x) * nx + (places[p + 1] - y) * ny + (places[p + 2] - z) * nz;
      if (ahead > hollow) hollow = ahead;
    }
    hollow /= area;
    const u = x / half[0];
    const v = y / half[1];
    const w = z / half[2];
    const du = nx / (area * half[0]);
    const dv = ny / (area * half[1]);
    const dw = nz / (area * half[2]);
    for (let k = 0; k < 3 * DIRECTION_COUNT && hollow > 0.5 * part.hollow; k += 3) {
      const room = reach[k / 3] - DIRECTIONS[k] * u - DIRECTIONS[k + 1] * v - DIRECTIONS[k + 2] * w;
      const rate = DIRECTIONS[k] * du + DIRECTIONS[k + 1] * dv + DIRECTIONS[k + 2] * dw;
      if (rate > 0 && room < rate * hollow) hollow = room / rate;
    }
    if (!(hollow > 0.5 * part.hollow)) continue;
    const weight = (hollow * hollow) / area;
    part.facing[0] += weight * Math.abs(nx);
    part.facing[1] += weight * Math.abs(ny);
    part.facing[2] += weight * Math.abs(nz);
    if (hollow <= part.hollow) continue;
    part.hollow = hollow;
    part.deepest = [x, y, z];
  }
  return part;
}

/** A mesh's points in the axes that it is halved along, and those that halving adds. */
class Places {
  values: Float64Array;
  count: number;

  constructor(pointCount: number) {
    this.values = new Float64Array(3 * pointCount);
    this.count = pointCount;
  }

  turn({ positions }: ClosedMesh, centre: Vector, [u, v, w]: Vector[], from: number, to: number): void {
    const { values } = this;
    for (let at = 3 * from; at < 3 * to; at += 3) {
      const x = positions[at] - centre.x;
      const y = positions[at + 1] - centre.y;
      const z = positions[at + 2] - centre.z;
      values[at] = x * u.x + y * u.y + z * u.z;
      values[at + 1] = x * v.x + y * v.y + z * v.z;
      values[at + 2] = x * w.x + y * w.y + z * w.z;
    }
  }

  addCrossing(a: number, b: number, axis: number, level: number): number {
    if (3 * this.count === this.values.length) this.values = lengthen(this.values, 6 * this.count);
    const { values } = this;
    const t = (level - values[3 * a + axis]) / (values[3 * b + axis] - values[3 * a + axis]);
    for (let k = 0; k < 3; k++)
      values[3 * this.count + k] = values[3 * a + k] + t * (values[3 * b + k] - values[3 * a + k]);
    return this.count++;
  }
}

/** Room for what one side of a plane gets of a part. */
const halves = [0, 1].map(() => ({
  points: new Int32Array(0),
  corners: new Int32Array(0),
  pointCount: 0,
  cornerCount: 0,
}));

function addTriangle(side: number, a: number, b: number, c: number): void {
  const half = halves[side];
  half.corners[half.cornerCount] = a;
  half.corners[half.cornerCount + 1] = b;
  half.corners[half.cornerCount + 2] = c;
  half.cornerCount += 3;
}

function sortTriangles(places: Places, corners: Int32Array, axis: number, level: number): void {
  for (let at = 0; at < corners.length; at += 3) {
    const { values } = places;
    const first = values[3 * corners[at] + axis] < level ? 0 : 1;
    const second = values[3 * corners[at + 1] + axis] < level ? 0 : 1;
    const third = values[3 * corners[at + 2] + axis] < level ? 0 : 1;
    if (first === second && second === third) {
      addTriangle(first, corners[at], corners[at + 1], corners[at + 2]);
      continue;
    }
    const lone = second === third ? 0 : first === third ? 1 : 2;
    const a = corners[at + lone];
    const b = corners[at + ((lone + 1) % 3)];
    const c = corners[at + ((lone + 2) % 3)];
    const p = places.addCrossing(a, b, axis, level);
    const q = places.addCrossing(a, c, axis, level);
    const side = first ^ second ^ third;
    addTriangle(side, a, p, q);
    addTriangle(1 - side, p, b, c);
    addTriangle(1 - side, p, c, q);
    halves[side].points[halves[side].pointCount++] = p;
    halves[side].points[halves[side].pointCount++] = q;
    halves[1 - side].points[halves[1 - side].pointCount++] = p;
    halves[1 - side].points[halves[1 - side].pointCount++] = q;
  }
}

function halve(places: Places, part: Part): Part[] {
  const { points, corners, searched } = part;
  const scores = part.bounds.half.map((half, k) => half * half * part.facing[k]);
  const axis = scores.indexOf(Math.max(...scores));
  const isCentral = Math.abs(part.deepest[axis] - part.bounds.middle[axis]) < 0.4 * part.bounds.half[axis];
  const level = isCentral ? part.deepest[axis] : part.bounds.middle[axis];
  for (const half of halves) {
    if (half.corners.length < 2 * corners.length) half.corners = new Int32Array(2 * corners.length);
    if (half.points.length < points.length + corners.length)
      half.points = new Int32Array(points.length + corners.length);
    half.pointCount = half.cornerCount = 0;
  }
  for (let i = 0; i < points.length; i++) {
    const half = halves[places.values[3 * points[i] + axis] < level ? 0 : 1];
    half.points[half.pointCount++] = points[i];
  }
  sortTriangles(places, corners.subarray(0, searched), axis, level);
  const counts = halves.map(({ cornerCount }) => cornerCount);
  sortTriangles(places, corners.subarray(searched), axis, level);
  return halves.map((half, side) =>
    measure(
      places.values,
      half.points.slice(0, half.pointCount),
      half.corners.slice(0, half.cornerCount),
      counts[side],
      ROUGH_POINTS,
    ),
  );
}

/** Copies the triangles, with those that are searched first, and returns how many corners those have. */
function listCorners({ indices, faces }: ClosedMesh, ignoresCracks: boolean, corners: Int32Array): number {
  let [front, back] = [0, corners.length];
  for (let t = 0; t < faces.length; t++) {
    const to = ignoresCracks && faces[t] === INNER ? (back -= 3) : (front += 3) - 3;
    corners[to] = indices[3 * t];
    corners[to + 1] = indices[3 * t + 1];
    corners[to + 2] = indices[3 * t + 2];
  }
  return front;
}

function* finePoints(places: Float64Array, points: Int32Array, outermost: number[]): Sliced<number[]> {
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

/** Returns the packed points of each hull, about the centre of mass and in the mesh's axes. Any part may be `slack` hollow. */
export function* convexParts(
  mesh: ClosedMesh,
  { centre, frame }: MassProperties,
  fit: Fit,
  slack = 0,
): Sliced<number[][]> {
  const axes = fit.isFine ? AXES : AXES.map((axis) => rotate(frame, axis));
  const [u, v, w] = axes;
  const places = new Places(mesh.positions.length / 3);
  yield* inRanges(places.count, 10_000, (from, to) => places.turn(mesh, centre, axes, from, to));
  const [points, corners] = [new Int32Array(places.count), new Int32Array(mesh.indices.length)];
  for (let p = 0; p < points.length; p++) points[p] = p;
  const searched = listCorners(mesh, fit.ignoresCracks, corners);
  yield;
  const parts = [measure(places.values, points, corners, searched, points.length)];
  const allowed = Math.max(slack, 2 * fit.tolerance * Math.max(...parts[0].bounds.half));
  while (parts.length < fit.maxParts) {
    const worst = parts.reduce((a, b) => (b.hollow > a.hollow ? b : a));
    if (worst.hollow <= allowed) break;
    yield;
    parts.splice(parts.indexOf(worst), 1, ...halve(places, worst));
  }

  const hulls: number[][] = [];
  for (const { points: own, bounds } of parts) {
    const { outermost } = bounds.isRough ? boundsOf(places.values, own, 1) : bounds;
    const hull: number[] = [];
    for (const point of fit.isFine ? yield* finePoints(places.values, own, outermost) : outermost) {
      const a = places.values[3 * point];
      const b = places.values[3 * point + 1];
      const c = places.values[3 * point + 2];
      hull.push(a * u.x + b * v.x + c * w.x, a * u.y + b * v.y + c * w.y, a * u.z + b * v.z + c * w.z);
    }
    hulls.push(hull);
    yield;
  }
  return hulls;
}
