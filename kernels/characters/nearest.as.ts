// Where on a body each vertex of a garment is to take its bones from.
import { Tree, findNearest, nearest } from '../contact/tree.as';
import { Vectors } from '../math/arrays.as';

/** Replaces each point with the weights of the corners of the nearest triangle, and that triangle's index. */
export function findNearestOnMesh(tree: Tree, points: Vectors, count: i32): void {
  for (let i = 0; i < count; i++) {
    const isFound = findNearest(tree, points[i], Infinity, null);
    points[i] = isFound ? f32x4(1 - nearest.u - nearest.v, nearest.u, nearest.v, <f32>nearest.corners[3]) : f32x4(1, 0, 0, 0);
  }
}
