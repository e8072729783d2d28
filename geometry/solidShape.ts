// Everything about a solid that depends only on its mesh: connected pieces of tetrahedra, and what each carries.
import { buildCollisionSurface } from './collisionSurface.js';
import { DisjointSets } from './disjointSets.js';
import { enclose } from './enclose.js';
import { buildLattice } from './lattice.js';
import { type Elimination, orderByMinimumDegree } from './ordering.js';
import { type Sliced, inSlices } from './slices.js';
import { type Embedding, type TetMesh, boundaryOf, embedNodes, neighboursOf, signedVolume } from './tets.js';
import { type TriangleMesh, compact, gather } from './triangles.js';
import { length, pointAt, subtract } from './vectors.js';

/** A connected piece. Its nodes are in the order that its factor eliminates them. */
export interface Piece extends TetMesh {
  /** The whole solid's index of each node and tetrahedron. */
  sourceNodes: Int32Array;
  sourceTets: number[];
  /** The volume of material that each tetrahedron stands for, in its mass and in its stiffness, m³. */
  massVolumes: Float64Array;
  stiffnessVolumes: Float64Array;
  /** In a piece that was cut, how the mass of each tetrahedron is shared by its corners, m³. Otherwise it is evenly. */
  cornerVolumes?: Float64Array;
  elimination: Elimination;
  /** The collision surface. */
  surface: TriangleMesh & { embedding: Embedding };
  /** The drawn vertices that it carries. */
  drawn: { vertices: number[]; embedding: Embedding };
}

export interface SolidShape {
  pieces: Piece[];
  nodeCount: number;
  tetCount: number;
  /** A typical distance between neighbouring nodes, m. */
  spacing: number;
  /** Whether the caller gave the nodes, which are then the drawn vertices. */
  drawsNodes: boolean;
}

/** A point fixed in one piece of a shape. */
export interface ShapePoint {
  piece: number;
  nodes: ArrayLike<number>;
  weights: ArrayLike<number>;
}

interface Whole extends TetMesh {
  massVolumes: Float64Array;
  stiffnessVolumes: Float64Array;
  surface: Piece['surface'];
  drawn: Embedding;
}

/** A tetrahedron that the mesh barely enters still needs some mass, and enough stiffness to carry its vertices. */
const MIN_MASS_FILL = 0.03;
export const MIN_STIFFNESS_FILL = 0.12;
const MIN_SURFACE_TRIANGLES = 300;

export const cornerVolumeOf = ({ cornerVolumes, massVolumes }: Piece, corner: number): number =>
  cornerVolumes?.[corner] ?? massVolumes[corner >> 2] / 4;

export function* volumesOf({ positions, tets }: TetMesh): Sliced<Float64Array> {
  const volumes = new Float64Array(tets.length / 4);
  yield* inSlices(volumes.length, 400, (tet) => {
    volumes[tet] = signedVolume(positions, tets, tet);
  });
  return volumes;
}

/** Renumbers the nodes of some embedded points, and puts each point's heaviest node first. */
function* selectEmbedded({ nodes, weights }: Embedding, points: number[], renumbered: Int32Array): Sliced<Embedding> {
  const selected = { nodes: new Int32Array(4 * points.length), weights: new Float64Array(4 * points.length) };
  yield* inSlices(points.length, 600, (i) => {
    const point = points[i];
    let heaviest = 0;
    for (let k = 1; k < 4; k++) if (weights[4 * point + k] > weights[4 * point + heaviest]) heaviest = k;
    for (let k = 0; k < 4; k++) {
      selected.nodes[4 * i + k] = renumbered[nodes[4 * point + (k ^ heaviest)]];
      selected.weights[4 * i + k] = weights[4 * point + (k ^ heaviest)];
    }
  });
  return selected;
}

export function* splitIntoPieces(whole: Whole): Sliced<Piece[]> {
  const { positions, tets, surface } = whole;
  const sets = new DisjointSets(positions.length / 3);
  yield* inSlices(tets.length, 2000, (at) => sets.join(tets[at], tets[at & ~3]));
  const groups = new Map<number, { tets: number[]; triangles: number[]; drawn: number[] }>();
  yield* inSlices(tets.length / 4, 1000, (tet) => {
    const root = sets.find(tets[4 * tet]);
    if (!groups.has(root)) groups.set(root, { tets: [], triangles: [], drawn: [] });
    groups.get(root)!.tets.push(tet);
  });
  yield* inSlices(whole.drawn.nodes.length / 4, 1000, (v) =>
    groups.get(sets.find(whole.drawn.nodes[4 * v]))!.drawn.push(v),
  );
  yield* inSlices(surface.indices.length / 3, 100, (t) => {
    const corners = surface.indices.subarray(3 * t, 3 * t + 3);
    const [a, b, c] = corners.map((v) => sets.find(surface.embedding.nodes[4 * v]));
    if (a === b && b === c) groups.get(a)!.triangles.push(...corners);
  });

  const renumbered = new Int32Array(positions.length / 3);
  const pieces: Piece[] = [];
  for (const group of groups.values()) {
    if (group.drawn.length === 0) continue;
    const local = yield* compact({ positions, indices: Uint32Array.from(gather(tets, group.tets, 4)) });
    const elimination = yield* orderByMinimumDegree(yield* neighboursOf(local.indices, local.sources.length));
    const sourceNodes = elimination.order.map((node) => local.sources[node]);
    sourceNodes.forEach((node, index) => (renumbered[node] = index));
    const piece = {
      positions: gather(positions, sourceNodes, 3),
      tets: local.indices.map((node) => renumbered[local.sources[node]]),
    };

    // A speck that simplifying has removed collides as its tetrahedra.
    const hasSurface = group.triangles.length > 0;
    const own = yield* compact(
      hasSurface
        ? { positions: surface.positions, indices: Uint32Array.from(group.triangles) }
        : { positions: piece.positions, indices: yield* boundaryOf(piece.tets) },
    );
    pieces.push({
      ...piece,
      sourceNodes,
      sourceTets: group.tets,
      massVolumes: gather(whole.massVolumes, group.tets, 1),
      stiffnessVolumes: gather(whole.stiffnessVolumes, group.tets, 1),
      elimination,
      surface: {
        ...own,
        embedding: hasSurface
          ? yield* selectEmbedded(surface.embedding, own.sources, renumbered)
          : embedNodes(own.sources),
      },
      drawn: { vertices: group.drawn, embedding: yield* selectEmbedded(whole.drawn, group.drawn, renumbered) },
    });
  }
  return pieces;
}

/** If the drawn vertices are not the nodes, those are numbered afresh, piece after piece. */
export function shapeOfPieces(pieces: Piece[], spacing: number, drawnNodeCount?: number): SolidShape {
  const drawsNodes = drawnNodeCount !== undefined;
  let nodeCount = 0;
  for (const piece of drawsNodes ? [] : pieces) piece.sourceNodes = piece.sourceNodes.map(() => nodeCount++);
  return {
    pieces,
    nodeCount: drawnNodeCount ?? nodeCount,
    tetCount: pieces.reduce((sum, piece) => sum + piece.sourceTets.length, 0),
    spacing,
    drawsNodes,
  };
}

export function* shapeOf(whole: Whole, spacing: number, drawsNodes: boolean): Sliced<SolidShape> {
  return shapeOfPieces(yield* splitIntoPieces(whole), spacing, drawsNodes ? whole.positions.length / 3 : undefined);
}

export const surfaceBudgetOf = (targetTets: number): number =>
  Math.max(MIN_SURFACE_TRIANGLES, Math.round(0.6 * targetTets));

/** `welded` is the mesh after `weld`, and `drawnPositions` are its original vertices. */
export function* shapeFromMesh(
  welded: TriangleMesh,
  drawnPositions: ArrayLike<number>,
  targetTets: number,
): Sliced<SolidShape> {
  const mesh = yield* enclose(welded);
  const lattice = yield* buildLattice(mesh, targetTets);
  const volumes = yield* volumesOf(lattice);
  const withFloor = (floor: number): Float64Array =>
    volumes.map((volume, tet) => volume * Math.max(lattice.fill[tet], floor));
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  // The floor must not add to the weight. Only a shell, which encloses next to nothing, keeps some of it.
  const correction = Math.max(total(withFloor(0)) / total(withFloor(MIN_MASS_FILL)), 0.25);

  const surface = yield* buildCollisionSurface(
    { positions: mesh.positions, indices: mesh.indices.subarray(0, mesh.surfaceLength) },
    lattice.spacing,
    surfaceBudgetOf(targetTets),
  );
  const whole = {
    ...lattice,
    massVolumes: withFloor(MIN_MASS_FILL).map((volume) => volume * correction),
    stiffnessVolumes: withFloor(MIN_STIFFNESS_FILL),
    surface: { ...surface, embedding: yield* lattice.embed(surface.positions) },
    drawn: yield* lattice.embed(drawnPositions),
  };
  return yield* shapeOf(whole, lattice.spacing, false);
}

/** The drawn vertices are the nodes. One that no tetrahedron uses rides on the first node that is used. */
export function* shapeFromTets(mesh: TetMesh): Sliced<SolidShape> {
  const { positions, tets } = mesh;
  const volumes = yield* volumesOf(mesh);
  const indices = yield* boundaryOf(tets);
  const nodes = new Int32Array(positions.length / 3).fill(tets[0]);
  for (const node of tets) nodes[node] = node;
  const drawn = embedNodes(nodes);

  let spacing = 0;
  yield* inSlices(indices.length / 3, 100, (t) => {
    const [a, b, c] = [0, 1, 2].map((k) => pointAt(positions, indices[3 * t + k]));
    const sides = [subtract(a, b), subtract(b, c), subtract(c, a)].map(length).sort((x, y) => x - y);
    spacing += (3 * sides[1]) / indices.length;
  });
  const whole = {
    ...mesh,
    massVolumes: volumes,
    stiffnessVolumes: volumes,
    surface: { positions, indices, embedding: drawn },
    drawn,
  };
  return yield* shapeOf(whole, spacing, true);
}
