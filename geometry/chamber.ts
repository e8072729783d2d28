// Whether a mesh has an inside, and how large that is.
import { DisjointSets } from './disjointSets.js';
import { type EdgeTable, findEdges, nextCorner } from './edges.js';
import { finish } from './slices.js';
import { type TriangleMesh, areaNormal } from './triangles.js';
import { add, dot, length, pointAt, subtract, vector } from './vectors.js';

export interface Chamber {
  /** Negative if the triangles face inwards, m³. */
  volume: number;
  area: number;
}

export function measureChamber({ positions, indices }: TriangleMesh): Chamber {
  const [first, corner, normal] = [pointAt(positions, 0), vector(), vector()];
  const chamber = { volume: 0, area: 0 };
  for (let at = 0; at < indices.length; at += 3) {
    areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal);
    chamber.volume += dot(subtract(pointAt(positions, indices[at], corner), first, corner), normal) / 6;
    chamber.area += length(normal) / 2;
  }
  return chamber;
}

/** How many edges are crossed more often one way than the other: those of holes, and of triangles that face the wrong way. */
export function countLeakyEdges(indices: Uint32Array, edges: EdgeTable): number {
  const balances = new Int32Array(edges.count);
  indices.forEach((from, half) => (balances[edges.edgeOf[half]] += from < indices[nextCorner(half)] ? 1 : -1));
  return balances.filter((balance) => balance !== 0).length;
}

/** Scans and game models often have a few holes, such as one underneath. A share of the edges. */
const MOST_LEAKY = 0.02;

/** The mesh with its triangles facing out, if it is one shell that is closed or nearly so. */
export function asOneShell(mesh: TriangleMesh): TriangleMesh | undefined {
  const { positions, indices } = mesh;
  const edges = finish(findEdges(indices));
  if (indices.length === 0 || countLeakyEdges(indices, edges) > MOST_LEAKY * edges.count) return undefined;
  const pieces = new DisjointSets(positions.length / 3);
  indices.forEach((vertex, corner) => pieces.join(vertex, indices[nextCorner(corner)]));
  if (indices.some((vertex) => pieces.find(vertex) !== pieces.find(indices[0]))) return undefined;
  const { volume, area } = measureChamber(mesh);
  // A wide terrain has a short border too.
  if (Math.abs(volume) < 0.01 * area * Math.sqrt(area) || !isBalanced(mesh, area)) return undefined;
  return volume > 0 ? mesh : { positions, indices: indices.slice().reverse() };
}

/** Whether its holes are small, as the sum of its triangles' normals shows. */
function isBalanced({ positions, indices }: TriangleMesh, area: number): boolean {
  const [sum, normal] = [vector(), vector()];
  for (let at = 0; at < indices.length; at += 3)
    add(sum, areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal), sum);
  return length(sum) / 2 < 0.1 * area;
}
