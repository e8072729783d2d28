// Puts the collision surface of a body of particles on the heap.
import { type EdgeTable, nextCorner, previousCorner } from '../../geometry/edges.js';
import { finish } from '../../geometry/slices.js';
import { length, pointAt, subtract, vector } from '../../geometry/vectors.js';
import type { Arena } from '../../kernels/arena.js';
import { SurfaceLayout } from '../../kernels/generated.js';
import { allocateTree, storeTopology } from '../contact/surfaces.js';
import type { ParticleShape } from './particleBody.js';

/** Writes an edge's ends, and the far corner on each side. */
export function wingEdge(triangles: Uint32Array, edges: EdgeTable, edge: number, out: Int32Array, at: number): void {
  const half = edges.first[edge];
  out[at] = triangles[half];
  out[at + 1] = triangles[nextCorner(half)];
  out[at + 2] = triangles[previousCorner(half)];
  out[at + 3] = triangles[previousCorner(edges.last[edge])];
}

/** Gives a surface its edges, and returns a tree of its triangles. */
export function storeTriangles(
  arena: Arena,
  surface: number,
  { rest, triangles }: ParticleShape,
  edges: EdgeTable,
): number {
  const { heap } = arena;
  const winged = new Int32Array(4 * edges.count);
  const ownEdges = new Int32Array(triangles.length).fill(-1);
  const [from, to] = [vector(), vector()];
  let longestEdge = 0;
  for (let edge = 0; edge < edges.count; edge++) {
    wingEdge(triangles, edges, edge, winged, 4 * edge);
    ownEdges[edges.first[edge]] = edge;
    subtract(pointAt(rest, winged[4 * edge], from), pointAt(rest, winged[4 * edge + 1], to), from);
    longestEdge = Math.max(longestEdge, length(from));
  }
  heap.setInts(surface, SurfaceLayout, {
    vertexCount: rest.length / 3,
    edges: arena.ints(winged),
    edgeCount: edges.count,
    ownEdges: arena.ints(ownEdges),
  });
  heap.setFloat(surface + SurfaceLayout.longestEdge, longestEdge);
  return allocateTree(arena, finish(storeTopology(arena, rest, triangles)));
}

/** Every node is a vertex of it, and it has two sides. */
export function storeSheet(
  arena: Arena,
  shape: ParticleShape,
  edges: EdgeTable,
  radius: number,
): { surface: number; tree: number } {
  const { rest, spacing, thickness } = shape;
  const { heap } = arena;
  const surface = arena.allocate(SurfaceLayout.byteLength);
  heap.setInts(surface, SurfaceLayout, {
    isSheet: 1,
    points: arena.ints(new Int32Array(rest.length / 3).map((_, node) => node)),
    restPositions: arena.vectors(rest.map((value, i) => value - rest[i % 3])),
  });
  heap.setFloat(surface + SurfaceLayout.spacing, spacing);
  heap.setFloat(surface + SurfaceLayout.radius, radius);
  heap.setFloat(surface + SurfaceLayout.skin, thickness);
  return { surface, tree: storeTriangles(arena, surface, shape, edges) };
}
