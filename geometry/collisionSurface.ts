// A light stand-in for a drawn surface: few enough triangles to collide quickly, and short enough to bend with it.
import { simplify } from '../kernels/simplifier/simplifier.js';
import { type Sliced, inSlices } from './slices.js';
import { type TriangleMesh, boundsOf, compact } from './triangles.js';
import { dot, pointAt } from './vectors.js';
import { weld } from './weld.js';

/** As shares of the node spacing: the error allowed, and the longest edge. */
const ERROR = 0.025;
const LONGEST_EDGE = 1.7;
/** Makes an edge of about that length cost the whole error. */
const BOWL_WEIGHT = 0.3;

/** Halves every edge longer than `limit`. Neighbours split a shared edge alike, so no cracks open. */
function* splitLongEdges(mesh: TriangleMesh, limit: number): Sliced<TriangleMesh> {
  const positions = Array.from(mesh.positions);
  const indices: number[] = [];
  const squared = (a: number, b: number): number =>
    [0, 1, 2].reduce(
      (sum, k) => sum + (positions[3 * a + k] - positions[3 * b + k]) * (positions[3 * a + k] - positions[3 * b + k]),
      0,
    );
  const split = (a: number, b: number, c: number): void => {
    const [ab, bc, ca] = [squared(a, b), squared(b, c), squared(c, a)];
    if (Math.max(ab, bc, ca) <= limit * limit) {
      indices.push(a, b, c);
    } else if (ab < bc || ab < ca) {
      split(b, c, a);
    } else {
      const middle = positions.push(...[0, 1, 2].map((k) => (positions[3 * a + k] + positions[3 * b + k]) / 2)) / 3 - 1;
      split(a, middle, c);
      split(middle, b, c);
    }
  };
  const { length } = mesh.indices;
  yield* inSlices(length / 3, Math.ceil(length / 150), (t) =>
    split(mesh.indices[3 * t], mesh.indices[3 * t + 1], mesh.indices[3 * t + 2]),
  );
  const welded = yield* weld({ positions: Float64Array.from(positions), indices: Uint32Array.from(indices) });
  return { positions: welded.positions, indices: welded.indices };
}

/** Lengths are in node spacings, from the mesh's low corner. */
function* inSpacings(mesh: TriangleMesh, spacing: number): Sliced<Float32Array> {
  const { low } = boundsOf(mesh.positions, mesh.indices);
  const origin = [low.x, low.y, low.z];
  const positions = new Float32Array(mesh.positions.length);
  yield* inSlices(positions.length, 5000, (i) => {
    positions[i] = (mesh.positions[i] - origin[i % 3]) / spacing;
  });
  return positions;
}

/**
 * Splitting slivers makes far more triangles than their area needs, so this simplifies again. An attribute that
 * curves everywhere, the squared distance from a corner, makes even a flat face resist long edges.
 */
function* thinOut(mesh: TriangleMesh, spacing: number): Sliced<TriangleMesh> {
  const positions = yield* inSpacings(mesh, spacing);
  const bowl = Float32Array.from({ length: positions.length / 3 }, (_, v) =>
    dot(pointAt(positions, v), pointAt(positions, v)),
  );
  const attribute = { values: bowl, weight: BOWL_WEIGHT };
  const indices = simplify(mesh.indices, positions, { triangles: 0, error: ERROR, attribute });
  yield;
  return yield* compact({ positions: mesh.positions, indices });
}

/** Its vertices lie on the mesh, apart from those that split long edges. A call to the simplifier cannot be sliced. */
export function* buildCollisionSurface(
  mesh: TriangleMesh,
  spacing: number,
  triangleBudget: number,
): Sliced<TriangleMesh> {
  const positions = yield* inSpacings(mesh, spacing);
  let indices = simplify(mesh.indices, positions, { triangles: 0, error: ERROR });
  yield;
  if (indices.length > 3 * triangleBudget)
    indices = simplify(mesh.indices, positions, { triangles: triangleBudget, error: 4 * ERROR });
  yield;
  const split = yield* splitLongEdges(yield* compact({ positions: mesh.positions, indices }), LONGEST_EDGE * spacing);
  if (split.indices.length < 3 * 2 * triangleBudget) return split;
  return yield* splitLongEdges(yield* thinOut(split, spacing), 1.5 * LONGEST_EDGE * spacing);
}

/** The same shape with its flat stretches merged. `sources` gives each remaining vertex's old index. */
export function* mergeFlatFaces(mesh: TriangleMesh, spacing: number): Sliced<TriangleMesh & { sources: number[] }> {
  const positions = yield* inSpacings(mesh, spacing);
  const indices = simplify(mesh.indices, positions, { triangles: 0, error: ERROR / 10 });
  return yield* compact({ positions: mesh.positions, indices });
}
