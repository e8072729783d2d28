// A collision surface is split finely so that it can bend. A stiff body that is wholly rigid has no use for that, and
// collides as the few vertices that its flat faces need.
import { mergeFlatFaces } from '../../geometry/collisionSurface.js';
import { wingedEdges } from '../../geometry/edges.js';
import type { Sliced } from '../../geometry/slices.js';
import { type TriangleMesh, vertexNormals } from '../../geometry/triangles.js';
import type { Arena } from '../../kernels/arena.js';
import { SolidLayout as Layout, SurfaceLayout } from '../../kernels/generated.js';
import { type StoredTopology, allocateTree, storeTopology } from '../contact/surfaces.js';
import { constant } from '../saving.js';
import type { SolidPart } from './solidBody.js';

/** Flat faces are gone, so every edge that bends at all may be what touches. About ten degrees. */
const SHARP_COSINE = 0.985;
/** It must drop at least this share of the vertices to be worth switching to. */
const MIN_SAVING = 0.3;

export interface CoarseSurface {
  surface: number;
  triangles: Uint32Array;
  topology: StoredTopology;
}

/** `fine` is the address of the surface that `mesh` was stored as. */
export function* storeCoarseSurface(
  arena: Arena,
  mesh: TriangleMesh,
  fine: number,
  spacing: number,
): Sliced<CoarseSurface | undefined> {
  const coarse = yield* mergeFlatFaces(mesh, spacing);
  if (coarse.indices.length === 0 || coarse.positions.length > (1 - MIN_SAVING) * mesh.positions.length)
    return undefined;
  const { heap } = arena;
  const { sharp, gentle } = yield* wingedEdges(coarse, SHARP_COSINE);
  const surface = arena.allocate(SurfaceLayout.byteLength);
  heap.i32.copyWithin(surface >> 2, fine >> 2, (fine + SurfaceLayout.byteLength) >> 2);
  const points = heap.getInt(fine + SurfaceLayout.points);
  heap.setInts(surface, SurfaceLayout, {
    vertexCount: coarse.sources.length,
    points: arena.ints(coarse.sources.map((vertex) => heap.getInt(points + 4 * vertex))),
    restNormals: arena.vectors(yield* vertexNormals(coarse)),
    edges: arena.ints(sharp.concat(gentle)),
    edgeCount: (sharp.length + gentle.length) / 4,
    sharpEdgeCount: sharp.length / 4,
  });
  // It is never tested against itself.
  heap.setFloat(surface + SurfaceLayout.clearance, Infinity);
  return {
    surface,
    triangles: constant(coarse.indices),
    topology: yield* storeTopology(arena, coarse.positions, coarse.indices),
  };
}

/** Between steps. Each surface has a tree of its own, and `spareTree` is the one not in use. */
export function chooseSurface(part: SolidPart, wantsCoarse: boolean): void {
  const { stored, address, body } = part;
  const { heap } = body.arena;
  if (!stored.coarse || wantsCoarse === (part.triangles === stored.coarse.triangles)) return;
  const tree = part.spareTree || allocateTree(body.arena, stored.coarse.topology, true);
  part.spareTree = heap.getInt(address + Layout.tree);
  heap.setInt(address + Layout.tree, tree);
  heap.setInt(address + Layout.surface, wantsCoarse ? stored.coarse.surface : stored.surface);
  part.triangles = wantsCoarse ? stored.coarse.triangles : stored.piece.surface.indices;
}
