// Puts collision meshes and their trees on the heap.
import type { Sliced } from '../../geometry/slices.js';
import type { Embedding } from '../../geometry/tets.js';
import { type TreeTopology, buildTree } from '../../geometry/triangleTree.js';
import { EmbeddingLayout, TreeLayout, TreeLeafLayout, TreeNodeLayout } from '../../kernels/generated.js';
import type { Arena } from '../../kernels/heap.js';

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

/** A tree with room for bounds of its own, which `refitTree` fills in. */
export function allocateTree(arena: Arena, { nodeCount, leafCount, children, triangles }: StoredTopology): number {
  const tree = arena.allocate(
    TreeLayout.byteLength + nodeCount * TreeNodeLayout.byteLength + leafCount * TreeLeafLayout.byteLength,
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
