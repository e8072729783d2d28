// Shares a closed mesh out among grains. Each gets the part in its Voronoi cell, so any set of them has a closed surface.
import type { ClosedMesh } from '../cut/closedMesh.js';
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inSlices } from '../slices.js';
import { boundsOf } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { type Vector, addScaled, cross, dot, normalize, pointAt, subtract, vector } from '../vectors.js';
import type { Corner, Facet, Voronoi } from './voronoi.js';
import type { Winding } from './winding.js';

/** A grain's share of the mesh's surface. */
export interface Shell {
  indices: number[];
  /** For each triangle, as a ClosedMesh's. */
  faces: number[];
}

/** The material that two cells have between them: the face of a crack that parts them. It faces out of a, which is below b. */
export interface Wall {
  a: number;
  b: number;
  indices: number[];
}

export interface Cells {
  /** Packed x, y, z of the points that shells and walls share. */
  positions: number[];
  shells: Shell[];
  walls: Wall[];
}

/** A point is found once from each cell that it is on. Those within this share of the mesh's size are the same. */
const SAME_POINT = 1.2345e-7;

interface Patch {
  site: number;
  face: number;
  corners: Corner[];
}

/** Starts in the cell of one corner, and spreads across each edge that clipping makes. */
function cutTriangle({ positions, indices, faces }: ClosedMesh, t: number, voronoi: Voronoi, patches: Patch[]): void {
  const whole = [0, 1, 2].map((k) => {
    const at = 3 * indices[3 * t + k];
    return { x: positions[at], y: positions[at + 1], z: positions[at + 2], beyond: -1 };
  });
  const sites = new Set([voronoi.nearest(whole[0])]);
  for (const site of sites) {
    let corners: Corner[] = whole;
    for (const other of voronoi.adjacent[site]) corners = voronoi.clip(corners, site, other);
    patches.push({ site, face: faces[t], corners });
    for (const { beyond } of corners) if (beyond >= 0) sites.add(beyond);
  }
}

class Points {
  readonly positions: number[] = [];
  private readonly places: TupleIndex;
  private readonly numbers: number[] = [];
  private readonly low: Vector;
  private readonly unit: number;

  constructor({ positions, indices }: ClosedMesh, capacity: number) {
    const { low, size } = boundsOf(positions, indices);
    this.places = new TupleIndex(capacity);
    this.low = low;
    this.unit = SAME_POINT * size;
  }

  add({ x, y, z }: Vector): number {
    return this.positions.push(x, y, z) / 3 - 1;
  }

  weld(point: Vector): number {
    const { low, unit } = this;
    const place = this.places.indexOf(
      Math.round((point.x - low.x) / unit),
      Math.round((point.y - low.y) / unit),
      Math.round((point.z - low.z) / unit),
    );
    return (this.numbers[place] ??= this.add(point));
  }
}

const meanOf = (points: Vector[]): Vector =>
  points.reduce((sum, point) => addScaled(sum, point, 1 / points.length, sum), vector());

/** Orders points by their angle round a facet, from its first corner. It rises from 0 to 4. */
function bearingsOn({ corners }: Facet, normal: Vector): (point: Vector) => number {
  const middle = meanOf(corners);
  const u = normalize(subtract(corners[0], middle));
  const v = cross(normal, u);
  return (point) => {
    const offset = subtract(point, middle);
    const [x, y] = [dot(offset, u), dot(offset, v)];
    const slope = x / (Math.abs(x) + Math.abs(y));
    return y >= 0 ? 1 - slope : 3 + slope;
  };
}

/** `edges` are where the mesh crosses a facet, two points each. Adds the stretches of the facet's rim that are inside the mesh. */
function closeAlongRim(edges: number[], facet: Facet, normal: Vector, points: Points, winding: Winding): void {
  const [first, ...others] = facet.corners;
  let depth = winding.at(first);
  if (edges.length === 0 && depth === 0) return;
  const arrivals = new Map<number, number>();
  edges.forEach((point, at) => arrivals.set(point, (arrivals.get(point) ?? 0) + (at % 2 ? 1 : -1)));
  const bearingOf = edges.length > 0 ? bearingsOn(facet, normal) : () => 0;
  const stops = others.map((corner) => ({ point: points.weld(corner), change: 0, bearing: bearingOf(corner) }));
  for (const [point, change] of arrivals)
    if (change !== 0) stops.push({ point, change, bearing: bearingOf(pointAt(points.positions, point)) });
  stops.sort((a, b) => a.bearing - b.bearing).push({ point: points.weld(first), change: 0, bearing: 4 });
  let from = stops.at(-1)!.point;
  for (const { point, change } of stops) {
    for (let k = 0; k < Math.abs(depth) && from !== point; k++)
      edges.push(depth > 0 ? from : point, depth > 0 ? point : from);
    depth += change;
    from = point;
  }
}

/** Fans each loop of edges from its middle. */
function fillLoops(edges: number[], points: Points): number[] {
  const loops = new DisjointSets(edges.length);
  edges.forEach((point, at) => {
    loops.join(at, at ^ 1);
    loops.join(at, edges.indexOf(point));
  });
  const hubs: number[] = [];
  const indices: number[] = [];
  for (let at = 0; at < edges.length; at += 2) {
    const loop = loops.find(at);
    hubs[loop] ??= points.add(
      meanOf(edges.filter((_, k) => loops.find(k) === loop).map((point) => pointAt(points.positions, point))),
    );
    indices.push(edges[at], edges[at + 1], hubs[loop]);
  }
  return indices;
}

export function* cutIntoCells(mesh: ClosedMesh, voronoi: Voronoi, winding: Winding): Sliced<Cells> {
  const { sites, facets } = voronoi;
  const patches: Patch[] = [];
  const perSlice = Math.min(Math.ceil(mesh.faces.length / sites.length), 50);
  yield* inSlices(mesh.faces.length, perSlice, (t) => cutTriangle(mesh, t, voronoi, patches));
  const cornerCount = [...patches, ...facets].reduce((sum, { corners }) => sum + corners.length, 0);
  const points = new Points(mesh, cornerCount);

  const shells = sites.map((): Shell => ({ indices: [], faces: [] }));
  const crossings = new Map<number, number[]>(facets.map(({ a, b }) => [a * sites.length + b, []]));
  yield* inSlices(patches.length, 50, (index) => {
    const { site, face, corners } = patches[index];
    const ring = corners.map((corner) => points.weld(corner));
    ring.forEach((point, k) => {
      const next = ring[(k + 1) % ring.length];
      if (point === next) return;
      if (corners[k].beyond > site) crossings.get(site * sites.length + corners[k].beyond)!.push(next, point);
      if (point === ring[0] || next === ring[0]) return;
      shells[site].indices.push(ring[0], point, next);
      shells[site].faces.push(face);
    });
  });

  const walls: Wall[] = [];
  yield* inSlices(facets.length, 8, (index) => {
    const { a, b } = facets[index];
    const edges = crossings.get(a * sites.length + b)!;
    closeAlongRim(edges, facets[index], normalize(subtract(sites[b], sites[a])), points, winding);
    if (edges.length > 0) walls.push({ a, b, indices: fillLoops(edges, points) });
  });
  return { positions: points.positions, shells, walls };
}
