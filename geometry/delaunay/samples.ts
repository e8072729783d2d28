// The points that may become nodes: on the corners, creases and faces of a closed mesh, and inside it.
import { measureChamber } from '../chamber.js';
import { DisjointSets } from '../disjointSets.js';
import { findEdges, nextCorner, previousCorner } from '../edges.js';
import { root } from '../portable.js';
import { finish } from '../slices.js';
import { type TriangleMesh, areaNormal, boundsOf, vertexNormals } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { type Vector, add, addScaled, dot, length, normalize, pointAt, subtract, vector } from '../vectors.js';
import type { SurfaceSearch } from './surfaceSearch.js';

export interface Sample {
  point: Vector;
  normal: Vector;
  kind: 'corner' | 'crease' | 'face';
  /** Names the connected part of the mesh that it is on. */
  part: number;
}

export interface Sampled {
  /** Corners first, then creases, then faces. None is buried in another part. */
  samples: Sample[];
  /** Each as a triangle with a repeated corner. */
  creases: Uint32Array;
  /** What the mesh encloses, counting overlaps once, m³. */
  volume: number;
}

/** Faces that meet at more than 40 degrees make a crease, and a crease that turns by as much has a corner. */
const SHARP_COSINE = 0.766;
/** Shares of the spacing: how close any two nodes may be, and how deep an inner one must be. */
export const CLOSEST = 0.12;
const SHALLOWEST = 0.5;
/** The side of the body-centred lattice of inner nodes, and their jitter, in spacings. */
const CELL = 1.35;
const JITTER = 0.1;
const MAX_CELLS = 2e6;

/** Numbers from 0 to below 1, the same on every run. */
export function seededRandom(): () => number {
  let state = 1;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

function shuffle<Item>(items: Item[], random: () => number): Item[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/** Samples about `gap` apart. */
export function sampleSurface(mesh: TriangleMesh, search: SurfaceSearch, gap: number): Sampled {
  const { positions, indices } = mesh;
  const random = seededRandom();
  const parts = new DisjointSets(positions.length / 3);
  indices.forEach((vertex, at) => parts.join(vertex, indices[nextCorner(at)]));
  const normalAt = (corner: number): Vector =>
    areaNormal(positions, indices[corner], indices[nextCorner(corner)], indices[previousCorner(corner)]);
  const isExposed = ({ point, normal }: Sample): boolean => !search.contains(addScaled(point, normal, 1e-3 * gap));
  const found: Record<Sample['kind'], Sample[]> = { corner: [], crease: [], face: [] };

  const creases: number[] = [];
  const directions = new Map<number, Vector[]>();
  const edges = finish(findEdges(indices));
  for (let edge = 0; edge < edges.count; edge++) {
    const [left, right] = [normalize(normalAt(edges.first[edge])), normalize(normalAt(edges.last[edge]))];
    if (dot(left, right) > SHARP_COSINE) continue;
    const [a, b] = [indices[edges.first[edge]], indices[nextCorner(edges.first[edge])]];
    const [start, along] = [pointAt(positions, a), subtract(pointAt(positions, b), pointAt(positions, a))];
    creases.push(a, b, b);
    directions.set(a, [...(directions.get(a) ?? []), normalize(along)]);
    directions.set(b, [...(directions.get(b) ?? []), normalize(subtract(vector(), along))]);
    for (let i = Math.floor((2 * length(along)) / gap + random()); i > 0; i--) {
      const point = addScaled(start, along, random());
      found.crease.push({ point, normal: normalize(add(left, right)), kind: 'crease', part: parts.find(a) });
    }
  }

  // Tips are at vertices, but a fine mesh has far more of those than are needed.
  const normals = finish(vertexNormals(mesh));
  const cells = new TupleIndex(positions.length / 3);
  for (const vertex of new Set(indices)) {
    const [point, ways] = [pointAt(positions, vertex), directions.get(vertex) ?? []];
    const isCorner = ways.length > 2 || (ways.length === 2 && dot(ways[0], ways[1]) > -SHARP_COSINE);
    const kind = isCorner ? 'corner' : ways.length > 0 ? 'crease' : 'face';
    const [x, y, z] = [point.x, point.y, point.z].map((value) => Math.floor(value / gap));
    if (cells.count === cells.indexOf(x, y, z) || isCorner)
      found[kind].push({ point, normal: pointAt(normals, vertex), kind, part: parts.find(vertex) });
  }
  for (const kind of ['corner', 'crease', 'face'] as const) found[kind] = found[kind].filter(isExposed);

  const buried: Sample[] = [];
  for (let at = 0, owed = 0; at < indices.length; at += 3) {
    const normal = normalAt(at);
    for (owed += length(normal) / 2 / gap / gap; owed >= 1; owed--) {
      const [a, b, c] = [0, 1, 2].map((k) => pointAt(positions, indices[at + k]));
      const [u, v] = [Math.sqrt(random()), random()];
      const point = addScaled(addScaled(a, subtract(b, a), u), subtract(c, b), u * v);
      const sample: Sample = { point, normal: normalize(normal), kind: 'face', part: parts.find(indices[at]) };
      (isExposed(sample) ? found.face : buried).push(sample);
    }
  }
  // The buried faces bound the overlaps, which the signed sum counts twice.
  const middle = buried.reduce((sum, { point }) => addScaled(sum, point, 1 / buried.length), vector());
  const overlap = buried.reduce((sum, { point, normal }) => sum + dot(normal, subtract(point, middle)), 0);
  return {
    samples: Object.values(found).flatMap((samples) => shuffle(samples, random)),
    creases: new Uint32Array(creases),
    volume: measureChamber(mesh).volume - (overlap * gap * gap) / 3,
  };
}

/** Points in cells of one `reach`, for finding those within that of another. */
export class Neighbourhood<Item extends { point: Vector }> {
  private readonly cells = new Map<number, Item[]>();

  constructor(private readonly reach: number) {}

  add(item: Item): void {
    const key = this.keyOf(item.point, 13);
    if (this.cells.has(key)) this.cells.get(key)!.push(item);
    else this.cells.set(key, [item]);
  }

  /** Whether any item within reach, or a little further, passes the test. */
  some(point: Vector, test: (distance: number, item: Item) => boolean): boolean {
    const offset = vector();
    // The point's own cell comes first.
    for (let n = 13; n < 40; n++) {
      const items = this.cells.get(this.keyOf(point, n % 27));
      if (items?.some((item) => test(length(subtract(item.point, point, offset)), item))) return true;
    }
    return false;
  }

  /** Of one of the 27 cells round a point. Distant cells may share a key. */
  private keyOf({ x, y, z }: Vector, n: number): number {
    const i = Math.floor(x / this.reach) + (n % 3);
    const j = Math.floor(y / this.reach) + (Math.floor(n / 3) % 3);
    const k = Math.floor(z / this.reach) + Math.floor(n / 9);
    return (i & 1023) | ((j & 1023) << 10) | ((k & 1023) << 20);
  }
}

/** Samples `spacing` apart, and closer where they face different ways, so that both sides of a thin part get some. */
export function chooseSamples(samples: Sample[], spacing: number): Sample[] {
  const chosen = new Neighbourhood<Sample>(spacing);
  return samples.filter((sample) => {
    const isCrowded = chosen.some(sample.point, (distance, other) => {
      const agreement = (1 + dot(sample.normal, other.normal)) / 2;
      const room = sample.kind === 'corner' ? 0.5 * agreement : Math.sqrt(Math.max(agreement, 0));
      return distance < spacing * Math.max(room, CLOSEST);
    });
    if (!isCrowded) chosen.add(sample);
    return !isCrowded;
  });
}

/** A body-centred lattice, whose Delaunay tetrahedra are all well shaped. */
export function innerPoints(mesh: TriangleMesh, search: SurfaceSearch, spacing: number): Vector[] {
  const { low, high } = boundsOf(mesh.positions, mesh.indices);
  const extent = subtract(high, low);
  const side = Math.max(CELL * spacing, root((extent.x * extent.y * extent.z) / MAX_CELLS, 3));
  const [nx, ny, nz] = [extent.x, extent.y, extent.z].map((size) => Math.ceil(size / side));
  // Off centre, so that as the spacing shrinks the layers come in one at a time.
  const middle = addScaled(addScaled(low, extent, 0.5), vector(0.04, 0.12, 0.2), side);
  const random = seededRandom();
  const jitter = (): number => JITTER * spacing * (random() - 0.5);
  const points: Vector[] = [];
  for (let i = -nx; i <= nx; i++) {
    for (let j = -ny + ((ny ^ i) & 1); j <= ny; j += 2) {
      for (let k = -nz + ((nz ^ i) & 1); k <= nz; k += 2) {
        const point = add(addScaled(middle, vector(i, j, k), side / 2), vector(jitter(), jitter(), jitter()));
        if (search.contains(point) && search.nearest(point).distance > SHALLOWEST * spacing) points.push(point);
      }
    }
  }
  return points;
}
