// A body of grains before it has a material: where they are, which are bonded, and what each draws.
import type { ClosedMesh, DrawnSource } from '../cut/closedMesh.js';
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inSlices } from '../slices.js';
import { areaNormal } from '../triangles.js';
import { type Vector, dot, length, pointAt, subtract, vector } from '../vectors.js';
import { type Cells, cutIntoCells } from './cells.js';
import type { Packing } from './packing.js';
import type { Voronoi } from './voronoi.js';
import type { Winding } from './winding.js';

export interface GrainBond {
  a: number;
  b: number;
  /** Of its section, m. */
  radius: number;
  /** The index of the wall that it crosses, or −1. */
  wall: number;
}

export interface GrainModel {
  radius: number;
  centres: Float64Array;
  /** Of the material that each grain stands for, m³. */
  volumes: Float64Array;
  bonds: GrainBond[];
  cells: Cells;
  source: DrawnSource;
  /** The caller's vertices, packed, and the grain that each belongs to. */
  vertices: Float64Array;
  vertexGrains: Int32Array;
  /** If the grains are drawn as beads, a plainer one for each to collide by. */
  plainCells?: Cells;
}

/** Grains are bonded within this many radii. The paper's 1.1 r would join nothing, and is read as 1.1 (rᵢ + rⱼ). */
export const BOND_RANGE = 2.2;
/** A grain outside the lattice is bonded across any wall that is at least this many radii wide. */
const LEAST_WALL = 0.3;
/** As shares of the mean volume and of the radius. */
const LEAST_VOLUME = 0.05;
const THINNEST_BOND = 0.1;

const normal = vector();
const offset = vector();

/** The area of some triangles, and the volume of their cone to a point. */
function measure(positions: number[], indices: number[], apex: Vector): { area: number; volume: number } {
  let [area, volume] = [0, 0];
  for (let at = 0; at < indices.length; at += 3) {
    area += length(areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal)) / 2;
    volume += dot(normal, subtract(pointAt(positions, indices[at], offset), apex, offset)) / 6;
  }
  return { area, volume };
}

function* measureCells({ positions, shells, walls }: Cells, sites: Vector[]) {
  const [volumes, thicknesses] = [new Float64Array(sites.length), new Float64Array(sites.length)];
  const wallAreas = new Float64Array(walls.length);
  yield* inSlices(walls.length, 100, (index) => {
    const { a, b, indices } = walls[index];
    const { area, volume } = measure(positions, indices, sites[a]);
    wallAreas[index] = area;
    // The two sites are mirror images in it.
    volumes[a] += volume;
    volumes[b] += volume;
  });
  yield* inSlices(shells.length, 20, (grain) => {
    const { area, volume } = measure(positions, shells[grain].indices, sites[grain]);
    volumes[grain] = Math.max(volumes[grain] + volume, 0);
    thicknesses[grain] = area > 0 ? (2 * volumes[grain]) / area : Infinity;
  });
  const total = volumes.reduce((sum, volume) => sum + volume, 0);
  const raised = volumes.map((volume) => Math.max(volume, (LEAST_VOLUME * total) / sites.length));
  const factor = total / raised.reduce((sum, volume) => sum + volume, 0);
  return { volumes: raised.map((volume) => factor * volume), thicknesses, wallAreas };
}

/** That of the grain, unless one layer of such bonds would be harder to bend than a wall of this thickness. */
const bondRadiusFor = (thickness: number, radius: number): number =>
  Math.min(radius, Math.max(THINNEST_BOND * radius, Math.sqrt(thickness * Math.sqrt((thickness * radius) / 9))));

export function* modelOfMesh(
  { mesh, source }: { mesh: ClosedMesh; source: DrawnSource },
  { radius, centres, latticeCount }: Packing,
  voronoi: Voronoi,
  winding: Winding,
): Sliced<GrainModel> {
  yield* voronoi.build();
  const cells = yield* cutIntoCells(mesh, voronoi, winding);
  const { volumes, thicknesses, wallAreas } = yield* measureCells(cells, voronoi.sites);

  const spans = cells.walls.map(({ a, b }) => length(subtract(pointAt(centres, a), pointAt(centres, b))));
  const order = Array.from(spans.keys()).sort((first, second) => spans[first] - spans[second]);
  const joined = new DisjointSets(volumes.length);
  const bonds: GrainBond[] = [];
  yield* inSlices(order.length, 500, (at) => {
    const wall = order[at];
    const { a, b } = cells.walls[wall];
    const thickness = Math.max(thicknesses[a], thicknesses[b]);
    const isWide = b >= latticeCount && wallAreas[wall] > LEAST_WALL * radius * Math.min(thickness, radius);
    // Whatever the mesh joins, some bond must.
    if (spans[wall] > BOND_RANGE * radius && !isWide && joined.find(a) === joined.find(b)) return;
    joined.join(a, b);
    bonds.push({ a, b, wall, radius: bondRadiusFor(thickness, radius) });
  });

  const vertices = source.positions as Float64Array;
  const vertexGrains = new Int32Array(vertices.length / 3);
  yield* inSlices(vertexGrains.length, 100, (v) => (vertexGrains[v] = voronoi.nearest(pointAt(vertices, v))));
  return { radius, centres, volumes, bonds, cells, source, vertices, vertexGrains };
}
