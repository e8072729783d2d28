// The tetrahedra that a breakable is analysed on, and what a crack does to them.
import type { ClosedMesh } from '../../geometry/cut/closedMesh.js';
import type { MassProperties } from '../../geometry/cut/mass.js';
import { buildLattice } from '../../geometry/lattice.js';
import { Cell, TetNode } from '../../geometry/refinement.js';
import { type Sliced, inSlices } from '../../geometry/slices.js';
import type { TetMesh } from '../../geometry/tets.js';
import { boundsOf } from '../../geometry/triangles.js';
import {
  AXES,
  IDENTITY,
  type Quaternion,
  type Vector,
  dot,
  invert,
  length,
  pointAt,
  rotate,
  scale,
  setPoint,
  subtract,
  vector,
} from '../../geometry/vectors.js';

/** A body that is only one cell thick. It is analysed as one `stretch` times as thick, that bends and weighs the same. */
export interface Plate {
  normal: Vector;
  thickness: number;
  stretch: number;
}

export interface CellMesh {
  cells: Cell[];
  /** Of the first mesh's nodes, m. */
  spacing: number;
  plate: Plate | undefined;
  /** What `slowestPeriod` found. */
  period?: number;
}

export type PinTest = (point: Vector) => boolean;

/** A cell that the mesh barely enters still needs some mass and stiffness. */
const LEAST_FILL = 0.03;
/** The lattice follows the principal axes if that takes less than this share of the room. */
const TIGHTER = 0.7;
const MOST_PINNED_POINTS = 300;

/** The nodes that pass the test, and the nearest to each point of the mesh that does. */
function pinnedNodes(nodes: Vector[], mesh: ClosedMesh, isPinned: PinTest | undefined): boolean[] {
  const pinned = nodes.map((node) => isPinned?.(node) ?? false);
  const points: Vector[] = [];
  for (let p = 0; isPinned && p < mesh.positions.length / 3; p++)
    if (isPinned(pointAt(mesh.positions, p))) points.push(pointAt(mesh.positions, p));
  const offset = vector();
  for (let p = 0; p < points.length; p += Math.ceil(points.length / MOST_PINNED_POINTS)) {
    const distances = nodes.map((node) => dot(subtract(node, points[p], offset), offset));
    pinned[distances.indexOf(Math.min(...distances))] = true;
  }
  return pinned;
}

function* cellsOf(places: Vector[], tets: Uint32Array, fills: ArrayLike<number>, pinned: boolean[]): Sliced<Cell[]> {
  const nodes = places.map(({ x, y, z }, node) => new TetNode(x, y, z, pinned[node]));
  const cells: Cell[] = [];
  yield* inSlices(tets.length / 4, 500, (t) => {
    const fill = Math.max(fills[t] ?? 1, LEAST_FILL);
    cells.push(
      new Cell(nodes[tets[4 * t]], nodes[tets[4 * t + 1]], nodes[tets[4 * t + 2]], nodes[tets[4 * t + 3]], fill),
    );
  });
  return cells;
}

const pointsOf = (packed: Float64Array): Vector[] =>
  Array.from({ length: packed.length / 3 }, (_, p) => pointAt(packed, p));

export function* cellsFromTets({ positions, tets }: TetMesh, mesh: ClosedMesh, isPinned?: PinTest): Sliced<CellMesh> {
  const places = pointsOf(positions);
  const cells = yield* cellsOf(places, tets, [], pinnedNodes(places, mesh, isPinned));
  const total = cells.reduce((sum, { a, b, c, d }) => sum + length(subtract(a, b)) + length(subtract(c, d)), 0);
  return { cells, spacing: total / (2.4 * cells.length), plate: undefined };
}

function* turnedTo(
  frame: Quaternion,
  { positions, indices }: ClosedMesh,
): Sliced<{ positions: Float64Array; extents: number[] }> {
  const [turned, back, point] = [new Float64Array(positions.length), invert(frame), vector()];
  yield* inSlices(positions.length / 3, 1000, (p) =>
    setPoint(turned, p, rotate(back, pointAt(positions, p, point), point)),
  );
  const { low, high } = boundsOf(turned, indices);
  return { positions: turned, extents: [high.x - low.x, high.y - low.y, high.z - low.z] };
}

/** A lattice round the mesh. Each cell has the share of stiffness and mass that the mesh fills. */
export function* cellsAround(
  mesh: ClosedMesh,
  mass: MassProperties,
  targetTets: number,
  isPinned?: PinTest,
): Sliced<CellMesh> {
  const [plain, principal] = [yield* turnedTo(IDENTITY, mesh), yield* turnedTo(mass.frame, mesh)];
  const [plainRoom, principalRoom] = [plain, principal].map(({ extents: [x, y, z] }) => x * y * z);
  const [frame, { positions, extents }] =
    principalRoom < TIGHTER * plainRoom ? [mass.frame, principal] : [IDENTITY, plain];
  const { indices } = mesh;
  const lattice = yield* buildLattice({ positions, indices, surfaceLength: indices.length }, targetTets);
  const places = pointsOf(lattice.positions).map((place) => rotate(frame, place));
  const cells = yield* cellsOf(places, lattice.tets, lattice.fill, pinnedNodes(places, mesh, isPinned));

  const { spacing } = lattice;
  const [thickness, width] = extents.slice().sort((a, b) => a - b);
  const isPlate = thickness <= spacing && width > 1.5 * thickness;
  const normal = rotate(frame, AXES[extents.indexOf(thickness)]);
  return {
    cells,
    spacing,
    plate: isPlate ? { normal, thickness, stretch: Math.min(spacing, width) / thickness } : undefined,
  };
}

/** Twenty points spread through a cell, four weights each. A crack's cut is kept as which of them it took. */
const SAMPLES = new Float64Array(
  Array.from({ length: 64 }, (_, n) => [n & 3, (n >> 2) & 3, n >> 4])
    .filter(([i, j, k]) => i + j + k <= 3)
    .flatMap(([i, j, k]) => [i, j, k, 3 - i - j - k].map((steps) => (steps + 0.25) / 4)),
);
const SAMPLE_COUNT = SAMPLES.length / 4;
const ALL_SAMPLES = 2 ** SAMPLE_COUNT - 1;

function keptCount(lost: number): number {
  let count = SAMPLE_COUNT;
  for (let bits = lost; bits !== 0; bits &= bits - 1) count--;
  return count;
}

export const materialOf = (cells: Cell[]): number => cells.reduce((sum, cell) => sum + cell.fill * cell.volume, 0);

/** Of the material in some cells. */
export function centreOf(cells: readonly Cell[], out = vector()): Vector {
  let [x, y, z, total] = [0, 0, 0, 0];
  for (const { a, b, c, d, fill, volume, lost } of cells) {
    let wa = lost === 0 ? 1 : 0;
    let wb = wa;
    let wc = wa;
    let wd = wa;
    for (let s = 0; lost !== 0 && s < SAMPLE_COUNT; s++) {
      if ((lost >> s) & 1) continue;
      wa += SAMPLES[4 * s];
      wb += SAMPLES[4 * s + 1];
      wc += SAMPLES[4 * s + 2];
      wd += SAMPLES[4 * s + 3];
    }
    const weight = (fill * volume) / (wa + wb + wc + wd);
    x += weight * (wa * a.x + wb * b.x + wc * c.x + wd * d.x);
    y += weight * (wa * a.y + wb * b.y + wc * c.y + wd * d.y);
    z += weight * (wa * a.z + wb * b.z + wc * c.z + wd * d.z);
    total += fill * volume;
  }
  return scale(vector(x, y, z), 1 / total, out);
}

export interface SplitCells {
  /** Those behind the plane, and those in front. */
  sides: [Cell[], Cell[]];
  /** Each cell that it cut, followed by its two copies. */
  cut: Cell[];
}

/** A cut cell is repeated on each side, locked, with the share of its material that is there. */
export function splitCells(cells: Cell[], origin: Vector, { x, y, z }: Vector): SplitCells {
  const level = origin.x * x + origin.y * y + origin.z * z;
  const split: SplitCells = { sides: [[], []], cut: [] };
  for (const cell of cells) {
    const { a, b, c, d, lost } = cell;
    const da = a.x * x + a.y * y + a.z * z - level;
    const db = b.x * x + b.y * y + b.z * z - level;
    const dc = c.x * x + c.y * y + c.z * z - level;
    const dd = d.x * x + d.y * y + d.z * z - level;
    let inFront = da < 0 ? 0 : ALL_SAMPLES;
    if (da < 0 !== db < 0 || da < 0 !== dc < 0 || da < 0 !== dd < 0) {
      inFront = 0;
      for (let s = 0; s < SAMPLE_COUNT; s++) {
        const distance =
          da * SAMPLES[4 * s] + db * SAMPLES[4 * s + 1] + dc * SAMPLES[4 * s + 2] + dd * SAMPLES[4 * s + 3];
        inFront |= Number(distance >= 0) << s;
      }
    }
    const lostBehind = lost | inFront;
    const lostInFront = lost | (inFront ^ ALL_SAMPLES);
    if (lostBehind === ALL_SAMPLES) split.sides[1].push(cell);
    else if (lostInFront === ALL_SAMPLES) split.sides[0].push(cell);
    else {
      const fill = cell.fill / keptCount(lost);
      const behind = new Cell(a, b, c, d, fill * keptCount(lostBehind), cell.generation, lostBehind);
      const front = new Cell(a, b, c, d, fill * keptCount(lostInFront), cell.generation, lostInFront);
      split.sides[0].push(behind);
      split.sides[1].push(front);
      split.cut.push(cell, behind, front);
    }
  }
  return split;
}

const POINTS_TRIED = 50;

/** Which of some meshes has a point nearest to this one, and that point. Only a few of each mesh's are tried. */
export function nearestOf(meshes: readonly ClosedMesh[], { x, y, z }: Vector, out = vector()): number {
  let [least, nearest] = [Infinity, 0];
  for (let i = 0; i < meshes.length; i++) {
    const { positions: p } = meshes[i];
    for (let at = 0, stride = 3 * Math.ceil(p.length / 3 / POINTS_TRIED); at < p.length; at += stride) {
      const squared = (p[at] - x) * (p[at] - x) + (p[at + 1] - y) * (p[at + 1] - y) + (p[at + 2] - z) * (p[at + 2] - z);
      if (squared >= least) continue;
      least = squared;
      nearest = i;
      pointAt(p, at / 3, out);
    }
  }
  return nearest;
}

/** Gives each piece of the mesh its cells. Where the crack stopped short of a cell that its plane cuts, that stays whole. */
export function shareCells({ sides, cut }: SplitCells, pieces: (ClosedMesh & { side: number })[]): Cell[][] {
  if (pieces.length === 2 && pieces[0].side * pieces[1].side < 0)
    return pieces.map(({ side }) => sides[(side + 1) / 2]);
  const owners = new Map<Cell, ClosedMesh>();
  const centre = vector();
  sides.forEach((cells, index) => {
    const candidates = pieces.filter(({ side }) => side !== 1 - 2 * index);
    for (const cell of candidates.length > 0 ? cells : [])
      owners.set(cell, candidates[candidates.length > 1 ? nearestOf(candidates, centreOf([cell], centre), centre) : 0]);
  });
  for (let at = 0; at < cut.length; at += 3) {
    const owner = owners.get(cut[at + 1]);
    if (!owner || owner !== owners.get(cut[at + 2])) continue;
    owners.set(cut[at], owner).delete(cut[at + 1]);
    owners.delete(cut[at + 2]);
  }
  const shares = new Map<ClosedMesh, Cell[]>(pieces.map((piece) => [piece, []]));
  owners.forEach((owner, cell) => shares.get(owner)!.push(cell));
  return [...shares.values()];
}
