// Keeps the collision surface of a body of particles up to date as it tears.
import type { Cracks } from '../../geometry/cracks.js';
import { triangleOf } from '../../geometry/edges.js';
import { ParticlesLayout as Layout, SurfaceLayout, TreeLayout } from '../../kernels/generated.js';
import type { ParticleBody } from './particleBody.js';
import { wingEdge } from './particleSurface.js';

export class TornSheet {
  private readonly surface: number;
  /** The address of each triangle's corners in the tree. */
  private readonly leafEntries: Int32Array;

  constructor(
    private readonly body: ParticleBody,
    private readonly cracks: Cracks,
  ) {
    const { arena, address, triangles } = body;
    const { heap } = arena;
    const surface = (this.surface = heap.getInt(address + Layout.surface));
    // Room for every triangle to have edges of its own.
    const [old, edges] = [heap.getInt(surface + SurfaceLayout.edges), arena.allocate(16 * triangles.length)];
    heap.i32.copyWithin(edges >> 2, old >> 2, (old >> 2) + 4 * cracks.edges.count);
    heap.setInt(surface + SurfaceLayout.edges, edges);
    arena.free(old);

    this.leafEntries = new Int32Array(triangles.length / 3);
    const first = heap.getInt(heap.getInt(address + Layout.tree) + TreeLayout.triangles);
    for (let at = first + heap.sizeOf(first) - 16; at >= first; at -= 16) this.leafEntries[heap.getInt(at + 12)] = at;
  }

  follow(parents: number[]): void {
    const { cracks, surface, body } = this;
    const { triangles, edges } = cracks;
    const { heap } = body.arena;
    const { i32 } = heap;
    const [winged, ownEdges] = [SurfaceLayout.edges, SurfaceLayout.ownEdges].map(
      (field) => heap.getInt(surface + field) >> 2,
    );
    const leaves = heap.getInt(heap.getInt(body.address + Layout.tree) + TreeLayout.triangles);
    const end = leaves + heap.sizeOf(leaves);
    for (const triangle of new Set(parents.flatMap((node) => cracks.cornersAtRootOf(node)).map(triangleOf))) {
      for (let half = 3 * triangle; half < 3 * triangle + 3; half++) {
        const edge = edges.edgeOf[half];
        wingEdge(triangles, edges, edge, i32, winged + 4 * edge);
        i32[ownEdges + half] = edges.first[edge] === half ? edge : -1;
        // A short leaf repeats its last triangle.
        for (let at = this.leafEntries[triangle]; at < end && heap.getInt(at + 12) === triangle; at += 16)
          i32[(at >> 2) + (half % 3)] = triangles[half];
      }
    }
    heap.setInt(surface + SurfaceLayout.edgeCount, edges.count);
    heap.setInt(body.address + Layout.treeIsCurrent, 0);
  }
}
