// A cut, laid out in the rest shape. All the pieces of a solid share that space, so a cut holds for any of them.
import { type Crack, CrackFrame } from '../cut/crack.js';
import { type Sliced, inSlices } from '../slices.js';
import { shapeGradients } from '../tets.js';
import { type Vector, add, addScaled, dot, length, normalize, pointAt, scale, subtract, vector } from '../vectors.js';
import { type Material, type Section, crossingIn } from './sections.js';

/** In node spacings: how far outside a section's outline a point may be, and still be of it. */
const MARGIN = 0.25;
/** The cosine between the normals of two sections that one crack can pass through, and its greatest slope between them. */
const [ALIKE, SLOPE] = [0.8, 0.5];
/** The cosine of the steepest that a crack may be, from its plane. */
const STEEPEST = 0.25;
/** Of the grid of heights, in node spacings. */
const GRID_STEP = 0.5;
const DIRECTIONS = [-1, 0, 1]
  .flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => normalize(vector(x, y, z)))))
  .filter((direction) => length(direction) > 0);

/** A crack whose plane is bent as well as rough. */
export class BentCrack extends CrackFrame {
  private readonly rough: CrackFrame;

  /** `reach` is the greatest size of `bend`. The cutter relies on knowing how far a crack strays from its plane. */
  constructor(
    crack: Crack,
    reach: number,
    private readonly bend: (u: number, v: number) => number,
  ) {
    super({ ...crack, depth: (crack.depth ?? 0) + reach });
    this.rough = new CrackFrame(crack);
  }

  override heightAt(u: number, v: number): number {
    return this.rough.heightAt(u, v) + this.bend(u, v);
  }

  heightsOf(points: ArrayLike<number>): Float64Array {
    return new Float64Array(points.length / 3).map((_, i) =>
      this.distanceTo(points[3 * i], points[3 * i + 1], points[3 * i + 2]),
    );
  }
}

export interface Incision {
  /** Or the work of laying it out, which is done when it is needed. */
  crack: BentCrack | (() => Sliced<BentCrack>);
  /** The crack has no edge. These are the bounds, along `DIRECTIONS`, of the sections of it that were meant. */
  meant: number[][];
}

export const boundsOfSections = (sections: Section[], spacing: number): Incision['meant'] =>
  sections.map(({ outline }) =>
    DIRECTIONS.map((way) => outline.reduce((most, at) => Math.max(most, dot(at, way)), -Infinity) + MARGIN * spacing),
  );

/** Whether an outline is mostly within the bounds of one of the sections that were meant. */
export function isMeant(meant: Incision['meant'], outline: Vector[]): boolean {
  const isWithin = (point: Vector): boolean =>
    meant.some((limits) => DIRECTIONS.every((way, k) => dot(point, way) <= limits[k]));
  return 2 * outline.filter(isWithin).length > outline.length;
}

/** The plane of a section in one tetrahedron, or of all of it. */
interface Tangent {
  point: Vector;
  normal: Vector;
}

function tangentsOf(piece: Material, { tets }: Section, heights: Float64Array): Tangent[] {
  const gradients = new Float64Array(12);
  return tets.map((tet) => {
    shapeGradients(piece, tet, gradients);
    const slope = vector();
    for (let k = 0; k < 4; k++) addScaled(slope, pointAt(gradients, k), heights[piece.tets[4 * tet + k]], slope);
    return { point: crossingIn(piece.tets, tet, piece.positions, heights), normal: normalize(slope) };
  });
}

function meanOf(tangents: Tangent[]): Tangent {
  const sumOf = (field: keyof Tangent): Vector => tangents.reduce((sum, each) => add(sum, each[field], sum), vector());
  const normal = sumOf('normal');
  // Those of a ring round a core cancel.
  return {
    point: scale(sumOf('point'), 1 / tangents.length),
    normal: length(normal) > 1e-3 ? normalize(normal) : tangents[0].normal,
  };
}

function canShareCrack(a: Tangent, b: Tangent): boolean {
  const between = subtract(b.point, a.point);
  return dot(a.normal, b.normal) > ALIKE && Math.abs(dot(between, a.normal)) < SLOPE * length(between);
}

/** A grid of heights over the mean plane, each a blend of the nearest tangents. */
function* fitCrack(tangents: Tangent[], spacing: number): Sliced<BentCrack> {
  const { point: origin, normal } = meanOf(tangents);
  const { u, v } = new CrackFrame({ origin, normal });
  const step = GRID_STEP * spacing;
  const planes = tangents.map((tangent) => {
    const offset = subtract(tangent.point, origin);
    const rise = -step / Math.max(dot(tangent.normal, normal), STEEPEST);
    const [slopeU, slopeV] = [dot(tangent.normal, u) * rise, dot(tangent.normal, v) * rise];
    return { i: dot(offset, u) / step, j: dot(offset, v) / step, height: dot(offset, normal), slopeU, slopeV };
  });
  const [reachU, reachV] = (['i', 'j'] as const).map(
    (axis) => 3 + Math.ceil(planes.reduce((most, plane) => Math.max(most, Math.abs(plane[axis])), 0)),
  );
  const columns = 2 * reachV + 2;
  const grid = new Float64Array((2 * reachU + 2) * columns);
  yield* inSlices(grid.length, Math.ceil(10_000 / planes.length), (at) => {
    const i = Math.floor(at / columns) - reachU;
    const j = (at % columns) - reachV;
    let total = 0;
    for (const plane of planes) {
      const nearness = 1 / (1 + (i - plane.i) * (i - plane.i) + (j - plane.j) * (j - plane.j));
      const weight = nearness * nearness * nearness;
      grid[at] += weight * (plane.height + (i - plane.i) * plane.slopeU + (j - plane.j) * plane.slopeV);
      total += weight;
    }
    grid[at] /= total;
  });
  const reach = grid.reduce((most, height) => Math.max(most, Math.abs(height)), 0);
  return new BentCrack({ origin, normal, spacing }, reach, (alongU, alongV) => {
    const i = Math.min(Math.max(alongU / step + reachU, 0), 2 * reachU);
    const j = Math.min(Math.max(alongV / step + reachV, 0), 2 * reachV);
    const at = Math.floor(i) * columns + Math.floor(j);
    const near = grid[at] + (grid[at + 1] - grid[at]) * (j % 1);
    const far = grid[at + columns] + (grid[at + columns + 1] - grid[at + columns]) * (j % 1);
    return near + (far - near) * (i % 1);
  });
}

/** One for sections that lie side by side at rest, as a table's legs do. A bar that was cut while bent double needs two. */
export function incisionsThrough(
  piece: Material,
  sections: Section[],
  heights: Float64Array,
  spacing: number,
): Incision[] {
  const groups: { section: Section; tangents: Tangent[]; mean: Tangent }[][] = [];
  for (const section of sections) {
    const tangents = tangentsOf(piece, section, heights);
    const mean = meanOf(tangents);
    const group = groups.find((members) => members.every((member) => canShareCrack(member.mean, mean)));
    (group ?? groups[groups.push([]) - 1]).push({ section, tangents, mean });
  }
  return groups.map((members) => ({
    crack: () =>
      fitCrack(
        members.flatMap(({ tangents }) => tangents),
        spacing,
      ),
    meant: boundsOfSections(
      members.map(({ section }) => section),
      spacing,
    ),
  }));
}
