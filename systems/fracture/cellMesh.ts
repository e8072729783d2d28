// The tetrahedra that a breakable is analysed on.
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
  setPoint,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { type Support, holds } from './support.js';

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

/** A cell that the mesh barely enters still needs some mass and stiffness. */
const LEAST_FILL = 0.03;
/** The lattice follows the principal axes if that takes less than this share of the room. */
const TIGHTER = 0.7;
const MOST_PINNED_POINTS = 300;

/** The nodes that are held, and the nearest to each point of the mesh that is. */
function pinnedNodes(nodes: Vector[], mesh: ClosedMesh, support: Support | undefined): boolean[] {
  const pinned = nodes.map((node) => support !== undefined && holds(support, node));
  const points: Vector[] = [];
  for (let p = 0; support && p < mesh.positions.length / 3; p++)
    if (holds(support, pointAt(mesh.positions, p))) points.push(pointAt(mesh.positions, p));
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

export function* cellsFromTets({ positions, tets }: TetMesh, mesh: ClosedMesh, support?: Support): Sliced<CellMesh> {
  const places = pointsOf(positions);
  const cells = yield* cellsOf(places, tets, [], pinnedNodes(places, mesh, support));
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
  support?: Support,
): Sliced<CellMesh> {
  const [plain, principal] = [yield* turnedTo(IDENTITY, mesh), yield* turnedTo(mass.frame, mesh)];
  const [plainRoom, principalRoom] = [plain, principal].map(({ extents: [x, y, z] }) => x * y * z);
  const [frame, { positions, extents }] =
    principalRoom < TIGHTER * plainRoom ? [mass.frame, principal] : [IDENTITY, plain];
  const { indices } = mesh;
  const lattice = yield* buildLattice({ positions, indices, surfaceLength: indices.length }, targetTets);
  const places = pointsOf(lattice.positions).map((place) => rotate(frame, place));
  const cells = yield* cellsOf(places, lattice.tets, lattice.fill, pinnedNodes(places, mesh, support));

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
