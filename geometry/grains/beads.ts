// A body of grains that the caller has placed, drawn as beads.
import type { DrawnSource } from '../cut/closedMesh.js';
import { type Sliced, inSlices } from '../slices.js';
import { AXES, add, length, normalize, pointAt, scale, subtract, vector } from '../vectors.js';
import type { Cells, Shell } from './cells.js';
import { BOND_RANGE, type GrainBond, type GrainModel } from './model.js';

/** A grain with this many bonds is buried, and needs no surface to collide by. */
const BURIED = 12;

/** A unit sphere, whose first six points are those of `plain`, an octahedron. */
function makeBead(): { points: number[]; plain: number[]; round: number[] } {
  const corners = AXES.flatMap((axis) => [axis, scale(axis, -1)]);
  const middles: number[] = [];
  const between = (a: number, b: number): number =>
    (middles[(1 << a) | (1 << b)] ??= corners.push(normalize(add(corners[a], corners[b]))) - 1);
  const [plain, round]: number[][] = [[], []];
  for (let octant = 0; octant < 8; octant++) {
    const [a, y, z] = [octant & 1, 2 + ((octant >> 1) & 1), 4 + (octant >> 2)];
    const [b, c] = (a + y + z) % 2 ? [z, y] : [y, z];
    const [ab, bc, ca] = [between(a, b), between(b, c), between(c, a)];
    plain.push(a, b, c);
    round.push(a, ab, ca, b, bc, ab, c, ca, bc, ab, bc, ca);
  }
  return { points: corners.flatMap(({ x, y, z }) => [x, y, z]), plain, round };
}

/** Calls `visit` with each later grain that is within a distance of this one. */
export function visitNear(centres: Float64Array, a: number, reach: number, visit: (b: number) => void): void {
  const [here, there] = [pointAt(centres, a), vector()];
  for (let b = a + 1; b < centres.length / 3; b++)
    if (length(subtract(pointAt(centres, b, there), here, there)) <= reach) visit(b);
}

/** A bead for each grain, in order. */
export function beadSource(centres: Float64Array, radius: number): DrawnSource {
  const { points, round } = makeBead();
  const count = centres.length / 3;
  const normals = new Float32Array(count * points.length).map((_, at) => points[at % points.length]);
  const beadOf = (at: number, stride: number): number => Math.floor(at / stride);
  return {
    positions: Float64Array.from(
      normals,
      (value, at) => centres[3 * beadOf(at, points.length) + (at % 3)] + radius * value,
    ),
    indices: new Uint32Array(count * round.length).map(
      (_, at) => (beadOf(at, round.length) * points.length) / 3 + round[at % round.length],
    ),
    normals,
    isReversed: false,
  };
}

export function* modelOfBeads(centres: Float64Array, radius: number, source: DrawnSource): Sliced<GrainModel> {
  const count = centres.length / 3;
  const { points, plain, round } = makeBead();
  const bonds: GrainBond[] = [];
  const bondCounts = new Int32Array(count);
  const positions = Array.from(source.positions);
  const cells: Cells = { positions, shells: [], walls: [] };
  const plainCells: Cells = { positions, shells: [], walls: [] };
  yield* inSlices(count, 10, (a) => {
    visitNear(centres, a, BOND_RANGE * radius, (b) => {
      bonds.push({ a, b, radius, wall: -1 });
      bondCounts[a]++;
      bondCounts[b]++;
    });
    const shellOf = (corners: number[]): Shell => ({
      indices: corners.map((corner) => (a * points.length) / 3 + corner),
      faces: Array.from({ length: corners.length / 3 }, (_, t) => (a * round.length) / 3 + t),
    });
    cells.shells.push(shellOf(round));
    plainCells.shells.push(shellOf(bondCounts[a] < BURIED ? plain : []));
  });
  const volumes = new Float64Array(count).fill((4 / 3) * Math.PI * radius * radius * radius);
  const vertexGrains = new Int32Array(count).map((_, grain) => grain);
  return { radius, centres, volumes, bonds, cells, plainCells, source, vertices: centres, vertexGrains };
}
