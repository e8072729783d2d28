// A solid's drawn mesh, in the closed form in which it is cut.
import { type ClosedMesh, type DrawnSource, INNER, closeMesh } from '../cut/closedMesh.js';
import type { TracedSurface } from '../cut/trace.js';
import { type Sliced, inSlices } from '../slices.js';
import type { SolidShape } from '../solidShape.js';
import type { Embedding } from '../tets.js';
import { isEqual, pointAt } from '../vectors.js';
import { type CarriedMesh, emptyEmbedding } from './carriedMesh.js';
import type { Joined } from './joinPieces.js';
import { interpolate } from './sections.js';

/** How a piece is drawn, and what it was cut from. */
export interface CutSurface {
  /** The mesh that the game gave. */
  source: DrawnSource;
  closed: ClosedMesh;
  traced: TracedSurface;
}

export interface DrawnShape {
  shape: SolidShape;
  indices: Uint32Array;
  normals: Float32Array;
  /** Once it has been cut. */
  cut: CutSurface | undefined;
}

function copyPoint(from: Embedding, point: number, into: Embedding, to: number): void {
  for (let k = 0; k < 4; k++) {
    into.nodes[4 * to + k] = from.nodes[4 * point + k];
    into.weights[4 * to + k] = from.weights[4 * point + k];
  }
}

export function* closeDrawn(
  { shape, indices, normals, cut }: DrawnShape,
  { positions: nodes, drawn }: Joined,
): Sliced<{ mesh: CarriedMesh; source: DrawnSource }> {
  if (cut) {
    const { points } = cut.traced;
    const embedding = emptyEmbedding(cut.closed.positions.length / 3);
    yield* inSlices(points.length, 2000, (vertex) => copyPoint(drawn, vertex, embedding, points[vertex]));
    return { mesh: { ...cut.closed, embedding }, source: cut.source };
  }
  const positions = interpolate(drawn, nodes, 3);
  if (shape.drawsNodes) {
    // The boundary of tetrahedra is closed already, and closing it again would fill its cavities.
    const faces = new Int32Array(indices.length / 3).map((_, triangle) => triangle);
    const source = { positions, indices, normals, isReversed: false };
    return { mesh: { positions, indices, faces, embedding: drawn }, source };
  }
  const { mesh, source } = yield* closeMesh({ positions, indices, normals });
  const embedding = emptyEmbedding(mesh.positions.length / 3);
  yield* inSlices(mesh.indices.length, 1000, (corner) => {
    const [point, face] = [mesh.indices[corner], mesh.faces[Math.floor(corner / 3)]];
    if (face === INNER || embedding.nodes[4 * point] >= 0) return;
    const place = pointAt(mesh.positions, point);
    const vertex = indices.subarray(3 * face, 3 * face + 3).find((v) => isEqual(pointAt(source.positions, v), place));
    if (vertex !== undefined) copyPoint(drawn, vertex, embedding, point);
  });
  return { mesh: { ...mesh, embedding }, source };
}
