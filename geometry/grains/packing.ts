// Fills a closed mesh with equal spheres.
import { root } from '../portable.js';
import { type TriangleMesh, areaNormal, areaOf, boundsOf } from '../triangles.js';
import {
  type Vector,
  add,
  addScaled,
  normalize,
  pointAt,
  scale,
  squaredDistance,
  subtract,
  vector,
} from '../vectors.js';
import type { Winding } from './winding.js';

export interface Packing {
  radius: number;
  /** Packed x, y, z. */
  centres: Float64Array;
  /** The first this many are close packed. The rest fill corners and thin walls. */
  latticeCount: number;
}

/** Of hexagonal close packing, in radii: the distance between rows and between layers, and the volume for each sphere. */
const ROW = Math.sqrt(3);
const LAYER = Math.sqrt(8 / 3);
const VOLUME = 2 * ROW * LAYER;
/** In a wall too thin for the lattice, each grain takes up about this much of the two sides, in radii squared. */
const WALL_AREA = 8;
/** The count may be this many times more or less than was asked, for the layers to fit the thickness. */
const LEEWAY = 1.7;
/** In radii: no sample of the surface is left further than this from a grain, and the longest edge between samples. */
const COVER = 2.05;
const SAMPLING = 1;
const MAX_LATTICE_POINTS = 2e6;

type Axis = 'x' | 'y' | 'z';

/** The axes of the bounds, longest first. */
function measureBounds({ positions, indices }: TriangleMesh): { axes: Axis[]; extents: Vector; middle: Vector } {
  const { low, high } = boundsOf(positions, indices);
  const extents = subtract(high, low);
  const axes = (['x', 'z', 'y'] as Axis[]).sort((a, b) => Math.fround(extents[b]) - Math.fround(extents[a]));
  return { axes, extents, middle: addScaled(low, extents, 0.5) };
}

/** The radius that gives about `count` grains. */
export function radiusFor(mesh: TriangleMesh, volume: number, count: number): number {
  // Rounded, so that the last bits of the volume do not change the packing.
  const radius = Math.max(Math.fround(root(volume / VOLUME / count, 3)), Math.sqrt(areaOf(mesh) / WALL_AREA / count));
  const { axes, extents } = measureBounds(mesh);
  const layers = extents[axes[2]] / (LAYER * radius);
  const misfit = (whole: number): number => Math.max(whole / layers, layers / whole);
  const best = misfit(Math.floor(layers)) < misfit(Math.ceil(layers)) ? Math.floor(layers) : Math.ceil(layers);
  return misfit(best) * misfit(best) * misfit(best) < LEEWAY ? (radius * layers) / best : radius;
}

/** Rows run along the longest side, and layers are stacked along the shortest. Returns false if there would be too many. */
function addLattice(mesh: TriangleMesh, winding: Winding, radius: number, most: number, centres: Vector[]): boolean {
  const { axes, extents, middle } = measureBounds(mesh);
  const steps = [2, ROW, LAYER].map((step) => step * radius);
  const [along, rows, layers] = axes.map((axis, k) => Math.max(1, Math.round(extents[axis] / steps[k])));
  if (along * rows * layers > MAX_LATTICE_POINTS) return false;
  for (let layer = 0; layer < layers; layer++) {
    for (let row = 0; row < rows; row++) {
      const stagger = rows + layers > 2 ? ((row + layer) % 2) / 2 - 1 / 4 : 0;
      const shift = layers > 1 ? (layer % 2) / 3 - 1 / 6 : 0;
      for (let i = 0; i < along; i++) {
        const centre = vector();
        centre[axes[0]] = middle[axes[0]] + steps[0] * (i - (along - 1) / 2 + stagger);
        centre[axes[1]] = middle[axes[1]] + steps[1] * (row - (rows - 1) / 2 + shift);
        centre[axes[2]] = middle[axes[2]] + steps[2] * (layer - (layers - 1) / 2);
        if (winding.at(centre) > 0 && centres.push(centre) > most) return false;
      }
    }
  }
  return true;
}

const midpoint = (a: Vector, b: Vector): Vector => scale(add(a, b), 0.5);

/** Adds a grain just under the surface wherever that is far from all others. */
function addFillers(mesh: TriangleMesh, winding: Winding, radius: number, most: number, centres: Vector[]): boolean {
  const { positions, indices } = mesh;
  const normal = vector();
  let last = 0;
  const cover = (point: Vector): void => {
    for (let i = 0; i < centres.length; i++) {
      const grain = (last + i) % centres.length;
      if (squaredDistance(centres[grain], point) < COVER * COVER * radius * radius) return void (last = grain);
    }
    let depth = radius;
    while (depth > radius / 20 && winding.at(addScaled(point, normal, -depth)) <= 0) depth /= 2;
    last = centres.push(addScaled(point, normal, -0.4 * depth)) - 1;
  };
  const sample = (a: Vector, b: Vector, c: Vector): void => {
    const [ab, bc, ca] = [squaredDistance(a, b), squaredDistance(b, c), squaredDistance(c, a)];
    if (centres.length > most) return;
    if (Math.max(ab, bc, ca) <= SAMPLING * SAMPLING * radius * radius) return cover(scale(add(add(a, b), c), 1 / 3));
    if (ab < bc || ab < ca) return sample(b, c, a);
    sample(a, midpoint(a, b), c);
    sample(midpoint(a, b), b, c);
  };
  for (let at = 0; at < indices.length; at += 3) {
    normalize(areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal), normal);
    sample(pointAt(positions, indices[at]), pointAt(positions, indices[at + 1]), pointAt(positions, indices[at + 2]));
  }
  return centres.length <= most;
}

/** Returns nothing if it would take more than `most` grains. */
export function packGrains(mesh: TriangleMesh, winding: Winding, radius: number, most: number): Packing | undefined {
  const centres: Vector[] = [];
  if (!addLattice(mesh, winding, radius, most, centres)) return undefined;
  const latticeCount = centres.length;
  if (!addFillers(mesh, winding, radius, most, centres)) return undefined;
  return { radius, latticeCount, centres: Float64Array.from(centres.flatMap(({ x, y, z }) => [x, y, z])) };
}
