// Puts collision meshes and their trees on the heap.
import { wingedEdges } from '../../geometry/edges.js';
import type { Sliced } from '../../geometry/slices.js';
import type { Embedding } from '../../geometry/tets.js';
import { type TreeTopology, buildTree } from '../../geometry/triangleTree.js';
import { type TriangleMesh, vertexNormals } from '../../geometry/triangles.js';
import type { Arena } from '../../kernels/arena.js';
import { EmbeddingLayout, SurfaceLayout, TreeLayout, TreeLeafLayout, TreeNodeLayout } from '../../kernels/generated.js';

/** About 35 degrees. */
const SHARP_COSINE = 0.82;
/** The gap kept from other surfaces: this many metres, or this share of a small body's radius. */
export const SKIN = 0.001;
const SKIN_SHARE = 0.01;

/** `points` are those of the body that its vertices are. Returns its address. */
export function* storeClosedSurface(
  arena: Arena,
  surface: TriangleMesh,
  points: number[],
  spacing: number,
  radius: number,
): Sliced<number> {
  const { sharp, gentle } = yield* wingedEdges(surface, SHARP_COSINE);
  const { heap } = arena;
  const address = arena.allocate(SurfaceLayout.byteLength);
  heap.setInts(address, SurfaceLayout, {
    vertexCount: points.length,
    points: arena.ints(points),
    clearances: arena.allocate(4 * points.length),
    restPositions: arena.vectors(surface.positions.map((value, i) => value - surface.positions[i % 3])),
    restNormals: arena.vectors(yield* vertexNormals(surface)),
    edges: arena.ints(sharp.concat(gentle)),
    edgeCount: (sharp.length + gentle.length) / 4,
    sharpEdgeCount: sharp.length / 4,
  });
  heap.setFloat(address + SurfaceLayout.spacing, Math.min(spacing, radius));
  heap.setFloat(address + SurfaceLayout.radius, radius);
  heap.setFloat(address + SurfaceLayout.skin, Math.min(SKIN, SKIN_SHARE * radius));
  return address;
}

/** A tree's topology on the heap, which any number of trees can share. */
export interface StoredTopology {
  nodeCount: number;
  leafCount: number;
  children: number;
  triangles: number;
}

export function* storeTopology(
  arena: Arena,
  positions: ArrayLike<number>,
  indices: ArrayLike<number>,
): Sliced<StoredTopology> {
  const { children, triangles }: TreeTopology = yield* buildTree(positions, indices);
  return {
    nodeCount: children.length / 4,
    leafCount: triangles.length / 16,
    children: arena.ints(children),
    triangles: arena.ints(triangles),
  };
}

/** A tree with room for bounds of its own, which `refitTree` fills in. A checkpoint leaves out one that `isRefitted` after a restore. */
export function allocateTree(
  arena: Arena,
  { nodeCount, leafCount, children, triangles }: StoredTopology,
  isRefitted?: true,
): number {
  const tree = arena.allocate(
    TreeLayout.byteLength + nodeCount * TreeNodeLayout.byteLength + leafCount * TreeLeafLayout.byteLength,
    isRefitted,
  );
  const nodes = tree + TreeLayout.byteLength;
  arena.heap.setInts(tree, TreeLayout, {
    nodeCount,
    children,
    triangles,
    nodes,
    leaves: nodes + nodeCount * TreeNodeLayout.byteLength,
  });
  return tree;
}

export function storeEmbeddings(arena: Arena, { nodes, weights }: Embedding): number {
  const address = arena.allocate((nodes.length / 4) * EmbeddingLayout.byteLength);
  const { f32, i32 } = arena.heap;
  for (let i = 0; i < nodes.length; i++) {
    const record = address + (i >> 2) * EmbeddingLayout.byteLength + 4 * (i & 3);
    f32[(record + EmbeddingLayout.weights) >> 2] = weights[i];
    i32[(record + EmbeddingLayout.node0) >> 2] = nodes[i];
  }
  return address;
}
