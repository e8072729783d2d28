// What the contact layer sees of a piece: nodes, each fixed in one grain. They are the vertices of its collision
// surface, and then the points that attachments hold.
import { type Sliced, inSlices } from '../../geometry/slices.js';
import type { TriangleMesh } from '../../geometry/triangles.js';
import { type Vector, dot, isEqual, pointAt, subtract, vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { MatrixLayout, SurfaceLayout } from '../../kernels/generated.js';
import { GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import { allocateTree, storeClosedSurface, storeTopology } from '../contact/surfaces.js';
import type { MaterialPoint } from '../contact/types.js';
import type { GrainPiece } from './grainPiece.js';

/** A point of the mesh, and the grain that carries it, by its number in the body. */
export interface Anchor {
  grain: number;
  rest: Vector;
}

export class PieceNodes {
  readonly anchors: Anchor[] = [];
  /** Replaced whenever there is another node. */
  readonly arena: Arena;
  /** For each of the body's grains, its number in the piece. */
  private readonly numbers: Int32Array;

  constructor(private readonly piece: GrainPiece) {
    this.arena = new Arena(piece.arena.heap);
    this.numbers = new Int32Array(piece.body.recipe.model.volumes.length);
    piece.grains.forEach((grain, i) => (this.numbers[grain] = i));
  }

  *storeSurface(mesh: TriangleMesh & { members?: number[][] }): Sliced {
    const { arena, address, grains, body, radius } = this.piece;
    const { centres, radius: grainRadius } = body.recipe.model;
    const count = mesh.positions.length / 3;
    const offset = vector();
    yield* inSlices(count, mesh.members ? 500 : Math.ceil(10_000 / grains.length), (v) => {
      const anchor = (this.anchors[v] = { grain: -1, rest: pointAt(mesh.positions, v) });
      // A surface that has not been simplified still knows the grains at each of its points.
      const near = mesh.members?.[v] ?? grains;
      for (let i = 0, least = Infinity; i < near.length; i++) {
        const squared = dot(subtract(pointAt(centres, near[i], offset), anchor.rest, offset), offset);
        if (squared < least) [least, anchor.grain] = [squared, near[i]];
      }
    });
    const surface = yield* storeClosedSurface(arena, mesh, [...this.anchors.keys()], 2 * grainRadius, radius);
    // The grains meet each other instead.
    arena.heap.setFloat(surface + SurfaceLayout.clearance, Infinity);
    const tree = allocateTree(arena, yield* storeTopology(arena, mesh.positions, mesh.indices));
    const [starts, normals, moves, assumedMoves] = [0, 0, 0, 0].map(() => arena.allocate(16 * count));
    arena.heap.setInts(address, Layout, { surface, tree, starts, normals, moves, assumedMoves });
    this.store();
  }

  /** Adds a node if there is none there. */
  pointAt(anchor: Anchor): MaterialPoint {
    const { anchors, piece } = this;
    let node = anchors.findIndex(({ grain, rest }) => grain === anchor.grain && isEqual(rest, anchor.rest));
    if (node < 0) {
      node = anchors.push(anchor) - 1;
      this.store();
      piece.body.kernels.placeNodes(piece.address);
    }
    return { part: piece, nodes: [node, 0, 0, 0], weights: [1, 0, 0, 0] };
  }

  provideColumn(node: number): void {
    const { address, body } = this.piece;
    const { heap } = this.arena;
    const column = this.arena.allocate(16 + 3 * heap.getInt(address + Layout.responseBytes));
    heap.setInt(heap.getInt(address + Layout.columns) + 4 * node, column);
    body.kernels.fillNodeColumn(address, node, column);
  }

  /** Drops every response column. */
  store(): void {
    const { arena, anchors, numbers } = this;
    const { address, body } = this.piece;
    const { model, isPinned } = body.recipe;
    const nodeCount = anchors.length;
    const offsets = anchors.map(({ grain, rest }) => subtract(rest, pointAt(model.centres, grain)));
    const responseBytes = 32 * Math.ceil((12 * nodeCount + 4) / 32);
    arena.release();
    const [nodes, startNodes, loads, relaxation, velocities] = [0, 0, 0, 0, 0].map(() =>
      arena.allocate(16 * nodeCount),
    );
    arena.heap.setInts(address, Layout, {
      nodeCount,
      nodes,
      startNodes,
      loads,
      relaxation,
      // Left at zero, so that water feels only the frame's motion.
      velocities,
      nodeRotations: arena.allocate(MatrixLayout.byteLength * nodeCount),
      nodeGrains: arena.ints(anchors.map(({ grain }) => numbers[grain])),
      nodeOffsets: arena.vectors(offsets.flatMap(({ x, y, z }) => [x, y, z])),
      freedom: arena.floats(anchors.map(({ grain }) => 1 - isPinned[grain])),
      columns: arena.allocate(4 * nodeCount),
      response: arena.allocate(responseBytes),
      responseBytes,
    });
  }
}
