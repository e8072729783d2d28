// A solid's shape on the heap: what all bodies made from one mesh share, whatever their material.
import type { Sliced } from '../../geometry/slices.js';
import { type Piece, type ShapePoint, type SolidShape, cornerVolumeOf } from '../../geometry/solidShape.js';
import { gather } from '../../geometry/triangles.js';
import { type Vector, addScaled, length, pointAt, vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { SkinLayout } from '../../kernels/generated.js';
import type { Heap } from '../../kernels/heap.js';
import { type StoredTopology, storeClosedSurface, storeEmbeddings, storeTopology } from '../contact/surfaces.js';
import { constant } from '../saving.js';
import { type CoarseSurface, storeCoarseSurface } from './coarseSurface.js';
import { Shared } from './sharing.js';
import type { StoredMaterial } from './storedMaterial.js';

export interface StoredPiece {
  piece: Piece;
  nodeCount: number;
  /** The volume lumped at each node, and in all, m³. */
  nodeVolumes: Float64Array;
  volume: number;
  /** The centre of mass, in the mesh's frame. */
  centre: Vector;
  radius: number;
  spacing: number;
  /** The nodes, and then the surface vertices that are not nodes. */
  pointCount: number;
  topology: StoredTopology;
  coarse: CoarseSurface | undefined;
  /** Heap addresses. */
  restNodes: number;
  columnStarts: number;
  rows: number;
  embeddings: number;
  surface: number;
  skin: number;
}

const SPARE_MATERIALS = 1;

function* storeSurface(arena: Arena, { surface, sourceNodes }: Piece, spacing: number, radius: number) {
  const { nodes, weights } = surface.embedding;
  const embedded: number[] = [];
  const points = Array.from({ length: nodes.length / 4 }, (_, v) =>
    Math.abs(weights[4 * v] - 1) < 1e-6 ? nodes[4 * v] : sourceNodes.length + embedded.push(v) - 1,
  );
  const address = yield* storeClosedSurface(arena, surface, points, spacing, radius);
  return {
    surface: address,
    coarse: yield* storeCoarseSurface(arena, surface, address, spacing),
    pointCount: sourceNodes.length + embedded.length,
    embeddings: storeEmbeddings(arena, {
      nodes: Int32Array.from(gather(nodes, embedded, 4)),
      weights: gather(weights, embedded, 4),
    }),
    topology: yield* storeTopology(arena, surface.positions, surface.indices),
  };
}

function* storePiece(arena: Arena, piece: Piece, spacing: number, drawnNormals: Float32Array): Sliced<StoredPiece> {
  const nodeCount = piece.sourceNodes.length;
  const nodeVolumes = new Float64Array(nodeCount);
  piece.tets.forEach((node, at) => (nodeVolumes[node] += cornerVolumeOf(piece, at)));
  const volume = nodeVolumes.reduce((sum, share) => sum + share, 0);
  const centre = nodeVolumes.reduce(
    (sum, share, node) => addScaled(sum, pointAt(piece.positions, node), share / volume, sum),
    vector(),
  );
  const offsets = [centre.x, centre.y, centre.z];
  const rest = piece.positions.map((value, i) => value - offsets[i % 3]);
  const radius = nodeVolumes.reduce((farthest, _, node) => Math.max(farthest, length(pointAt(rest, node))), 0);

  yield;
  const { vertices, embedding } = piece.drawn;
  const skin = arena.allocate(SkinLayout.byteLength);
  arena.heap.setInts(skin, SkinLayout, {
    vertexCount: vertices.length,
    vertices: arena.ints(vertices),
    embeddings: storeEmbeddings(arena, embedding),
    restNormals: arena.vectors(gather(drawnNormals, vertices, 3)),
  });
  yield;
  return {
    piece,
    nodeCount,
    nodeVolumes,
    volume,
    centre,
    radius,
    spacing,
    skin,
    restNodes: arena.vectors(rest),
    columnStarts: arena.ints(piece.elimination.starts),
    rows: arena.ints(piece.elimination.rows.map((row) => 16 * row)),
    ...(yield* storeSurface(arena, piece, spacing, radius)),
  };
}

export class StoredShape {
  readonly pieces: StoredPiece[] = [];
  readonly materials = new Shared<StoredMaterial>(SPARE_MATERIALS);
  /** For each drawn vertex: its piece, and its place among that piece's drawn vertices. */
  readonly homes: Int32Array;
  /** Whether each surface's clearance is known. Measuring it takes a body. */
  isMeasured = false;
  private readonly arena: Arena;

  constructor(
    heap: Heap,
    readonly shape: SolidShape,
    /** The drawn triangles. */
    readonly indices: Uint32Array,
    readonly normals: Float32Array,
  ) {
    this.arena = new Arena(heap, true);
    this.homes = new Int32Array((2 * normals.length) / 3);
    for (const part of [shape, indices, normals, this.homes, ...shape.pieces.map(({ surface }) => surface.indices)])
      constant(part);
    shape.pieces.forEach(({ drawn }, index) => {
      drawn.vertices.forEach((vertex, place) => {
        this.homes[2 * vertex] = index;
        this.homes[2 * vertex + 1] = place;
      });
    });
  }

  pointOf(vertex: number): ShapePoint {
    const [piece, place] = [this.homes[2 * vertex], 4 * this.homes[2 * vertex + 1]];
    const { nodes, weights } = this.shape.pieces[piece].drawn.embedding;
    return { piece, nodes: nodes.subarray(place, place + 4), weights: weights.subarray(place, place + 4) };
  }

  *build(): Sliced {
    const { arena, shape, normals } = this;
    for (const piece of shape.pieces)
      this.pieces.push(constant(yield* storePiece(arena, piece, shape.spacing, normals)));
  }

  release(): void {
    this.materials.releaseAll();
    this.arena.release();
  }
}
