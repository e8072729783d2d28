// A solid's shape from fitted tetrahedra. As with the lattice, the drawn mesh and a light copy of it ride in them.
import { buildCollisionSurface } from '../collisionSurface.js';
import { type Sliced, finish } from '../slices.js';
import { type SolidShape, shapeOf, surfaceBudgetOf, volumesOf } from '../solidShape.js';
import { type Embedding, type TetMesh, barycentric, faceNeighboursOf } from '../tets.js';
import type { TriangleMesh } from '../triangles.js';
import { length, pointAt, subtract } from '../vectors.js';
import type { FittedTets } from './fitTets.js';
import { SurfaceSearch } from './surfaceSearch.js';

/** Finds the tetrahedron that holds a point, or else one close by whose weights reach least far out. */
export class TetSearch {
  readonly boundary: SurfaceSearch;
  private readonly neighbours: Int32Array;
  /** The tetrahedron behind each triangle of the boundary. */
  private readonly owners: number[] = [];

  constructor(private readonly mesh: TetMesh) {
    const { positions, tets } = mesh;
    const corners: number[] = [];
    this.neighbours = faceNeighboursOf(tets);
    this.neighbours.forEach((other, at) => {
      if (other >= 0) return;
      corners.push(tets[at ^ 1], tets[at ^ 2], tets[at ^ 3]);
      this.owners.push(at >> 2);
    });
    this.boundary = new SurfaceSearch({ positions, indices: new Uint32Array(corners) });
  }

  embed(points: ArrayLike<number>): Embedding {
    const { positions, tets } = this.mesh;
    const size = (4 * points.length) / 3;
    const embedding = { nodes: new Int32Array(size), weights: new Float64Array(size) };
    const weights = new Float64Array(4);
    // Vertices at one place get the same weights, so that seams stay shut.
    const firstAt = new Map<string, number>();
    for (let v = 0; v < points.length / 3; v++) {
      const point = pointAt(points, v);
      const place = `${point.x} ${point.y} ${point.z}`;
      const first = firstAt.get(place);
      if (first !== undefined) {
        for (const values of Object.values(embedding)) values.copyWithin(4 * v, 4 * first, 4 * first + 4);
        continue;
      }
      firstAt.set(place, v);
      const reached = new Set([this.owners[this.boundary.nearest(point).triangle]]);
      let best = -Infinity;
      for (const tet of reached) {
        const least = barycentric(positions, tets, tet, point, weights);
        if (least > best) {
          best = least;
          embedding.weights.set(weights, 4 * v);
          embedding.nodes.set(tets.subarray(4 * tet, 4 * tet + 4), 4 * v);
          if (best >= 0) break;
        }
        for (let k = 0; k < 4; k++)
          if (weights[k] < 0 && this.neighbours[4 * tet + k] >= 0) reached.add(this.neighbours[4 * tet + k]);
      }
    }
    return embedding;
  }
}

function meanEdgeOf({ positions, tets }: TetMesh): number {
  const edgeAt = (at: number, k: number): number =>
    length(subtract(pointAt(positions, tets[at]), pointAt(positions, tets[at ^ k])));
  return tets.reduce((sum, _, at) => sum + edgeAt(at, 1) + edgeAt(at, 2) + edgeAt(at, 3), 0) / (3 * tets.length);
}

export function* shapeFromFitted(
  fitted: FittedTets,
  closed: TriangleMesh,
  drawnPositions: ArrayLike<number>,
): Sliced<SolidShape> {
  const volumes = finish(volumesOf(fitted));
  const correction = fitted.volume / volumes.reduce((sum, volume) => sum + volume);
  const spacing = meanEdgeOf(fitted);
  const surface = yield* buildCollisionSurface(closed, spacing, surfaceBudgetOf(volumes.length));
  const search = new TetSearch(fitted);
  const corrected = volumes.map((volume) => volume * correction);
  const whole = {
    ...fitted,
    massVolumes: corrected,
    stiffnessVolumes: corrected,
    surface: { ...surface, embedding: search.embed(surface.positions) },
    drawn: search.embed(drawnPositions),
  };
  return yield* shapeOf(whole, spacing, false);
}
