// Everything about a prop that depends only on its mesh: the few points that are simulated, and how they carry the rest.
import { measureChamber } from './chamber.js';
import { buildCollisionSurface } from './collisionSurface.js';
import { enclose } from './enclose.js';
import { finish } from './slices.js';
import { type TriangleMesh, areaNormal } from './triangles.js';
import { type Vector, addScaled, dot, length, normalize, pointAt, subtract, vector } from './vectors.js';
import { vertexAreas } from './vertexAreas.js';

export interface PropShape {
  /** What collides. Its vertices are the points. */
  surface: TriangleMesh & { positions: Float64Array };
  /** Whether it is too thin to have an inside. */
  isSheet: boolean;
  /** Each point's share of the mass. */
  shares: Float64Array;
  /** m, m² and m³. */
  spacing: number;
  area: number;
  volume: number;
  /** For each drawn vertex, the corners of a triangle beside it, the nearest first, and their weights. */
  nodes: Int32Array;
  weights: Float32Array;
  /** How far the drawn vertices stand out from the surface, on average, m. */
  bulge: number;
}

/** A mesh whose mean thickness is under this share of the spacing is a sheet. */
const THIN = 0.1;
/** A light point is easily dented, so none has less than this share of the mean mass. */
const LEAST_MASS = 0.3;
/** An intricate mesh is simplified again, more roughly, while it has this many times the points wanted. */
const EXCESS = 1.4;
const MAX_TRIES = 6;

function measure(mesh: TriangleMesh): { areas: Float64Array; area: number } {
  const areas = vertexAreas(mesh);
  return { areas, area: areas.reduce((sum, share) => sum + share) };
}

/** The edge of equilateral triangles that would cover an area with this many vertices. */
const spacingOf = (area: number, points: number): number => Math.sqrt(area / (0.866 * points));

function simplify(mesh: TriangleMesh, area: number, targetPoints: number): TriangleMesh {
  let best = mesh;
  for (let tries = 0, spacing = spacingOf(area, targetPoints); tries < MAX_TRIES; tries++) {
    const surface = finish(buildCollisionSurface(mesh, spacing, 2 * targetPoints));
    if (surface.indices.length === 0) break;
    best = surface;
    const excess = surface.positions.length / 3 / targetPoints;
    if (excess < EXCESS) break;
    spacing *= Math.min(Math.sqrt(excess), 2);
  }
  return best;
}

const [toPoint, first, second, foot] = [vector(), vector(), vector(), vector()];

/** Leaves in `out` the weights of b and c at a point of the triangle near p, and returns p's offset from that point. */
function dropOnto(p: Vector, a: Vector, b: Vector, c: Vector, out: number[]): Vector {
  subtract(p, a, toPoint);
  subtract(b, a, first);
  subtract(c, a, second);
  const [uu, uv, vv] = [dot(first, first), dot(first, second), dot(second, second)];
  const [pu, pv] = [dot(toPoint, first), dot(toPoint, second)];
  let [u, v] = [(vv * pu - uv * pv) / (uu * vv - uv * uv), (uu * pv - uv * pu) / (uu * vv - uv * uv)];
  if (!(v >= 0)) [u, v] = [Math.max(pu / uu, 0), 0];
  else if (!(u >= 0)) [u, v] = [0, Math.max(pv / vv, 0)];
  out[0] = u / Math.max(u + v, 1);
  out[1] = v / Math.max(u + v, 1);
  return addScaled(addScaled(toPoint, first, -out[0], foot), second, -out[1], foot);
}

function nearestOf(points: Vector[], { x, y, z }: Vector): number {
  let [nearest, least] = [0, Infinity];
  for (let i = 0; i < points.length; i++) {
    const dx = points[i].x - x;
    const dy = points[i].y - y;
    const dz = points[i].z - z;
    if (dx * dx + dy * dy + dz * dz >= least) continue;
    least = dx * dx + dy * dy + dz * dz;
    nearest = i;
  }
  return nearest;
}

/** Ties each drawn vertex to the nearest of the triangles round its nearest point. */
function bind({ positions, indices }: TriangleMesh, drawn: Float64Array, spacing: number) {
  const points = Array.from({ length: positions.length / 3 }, (_, i) => pointAt(positions, i));
  const fans = points.map((): { b: number; c: number; normal: Vector }[] => []);
  indices.forEach((a, at) => {
    const [b, c] = [1, 2].map((k) => indices[at - (at % 3) + ((at + k) % 3)]);
    fans[a].push({ b, c, normal: normalize(areaNormal(positions, a, b, c)) });
  });
  const [nodes, weights] = [new Int32Array(drawn.length), new Float32Array(drawn.length)];
  const [p, uv] = [vector(), [0, 0]];
  let heights = 0;
  for (let at = 0; at < drawn.length; at += 3) {
    const a = (nodes[at] = nearestOf(points, pointAt(drawn, at / 3, p)));
    let [least, height] = [Infinity, 0];
    for (const { b, c, normal } of fans[a]) {
      const offset = dropOnto(p, points[a], points[b], points[c], uv);
      if (!(length(offset) < least)) continue;
      least = length(offset);
      height = dot(offset, normal);
      nodes[at + 1] = b;
      nodes[at + 2] = c;
      weights[at] = 1 - uv[0] - uv[1];
      weights[at + 1] = uv[0];
      weights[at + 2] = uv[1];
    }
    // A stray vertex, which no triangle uses, must not count for much.
    heights += Math.min(Math.max(height, 0), THIN * spacing);
  }
  return { nodes, weights, bulge: (3 * heights) / drawn.length };
}

/** `welded` is the mesh after `weld`, and `drawn` are its original vertices. */
export function propShapeOf(welded: TriangleMesh, drawn: Float64Array, targetPoints: number): PropShape {
  const closed = finish(enclose(welded));
  const [closedArea, volume] = [measure(closed).area, Math.abs(measureChamber(closed).volume)];
  const isSheet = (2 * volume) / closedArea < THIN * spacingOf(closedArea, targetPoints);
  const outside = isSheet
    ? welded
    : { positions: closed.positions, indices: closed.indices.subarray(0, closed.surfaceLength) };
  const { area } = measure(outside);
  const { positions, indices } = simplify(outside, area, targetPoints);
  const surface = { positions: Float64Array.from(positions), indices };
  const lumped = measure(surface);
  const masses = lumped.areas.map((share) => Math.max(share, (LEAST_MASS * lumped.area) / lumped.areas.length));
  const total = masses.reduce((sum, mass) => sum + mass);
  const spacing = spacingOf(lumped.area, masses.length);
  const shares = masses.map((mass) => mass / total);
  return { surface, isSheet, shares, spacing, area, volume, ...bind(surface, drawn, spacing) };
}
