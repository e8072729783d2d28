// The topology of a bounding volume hierarchy with four children a node and four triangles a leaf.
import { type Sliced, inSlices } from './slices.js';

export interface TreeTopology {
  /** Four a node: a later node, or ~leaf, or 0 for none. */
  children: number[];
  /** Three corners and the triangle's index, sixteen numbers a leaf. A short leaf repeats its last triangle. */
  triangles: number[];
}

const WIDTH = 4;

/** Splits at the median along the longest axis, rounded so that leaves and nodes come out full. */
export function* buildTree(positions: ArrayLike<number>, indices: ArrayLike<number>): Sliced<TreeTopology> {
  const order = new Int32Array(indices.length / 3);
  const centres = [0, 1, 2].map(() => new Float64Array(order.length));
  yield* inSlices(order.length, 1000, (t) => {
    order[t] = t;
    for (let axis = 0; axis < 3; axis++)
      for (let k = 0; k < 3; k++) centres[axis][t] += positions[3 * indices[3 * t + k] + axis];
  });
  const tree: TreeTopology = { children: [], triangles: [] };

  const halve = (range: Int32Array, unit: number): Int32Array[] => {
    if (range.length <= unit) return [range];
    const spreads = centres.map((along) => {
      let [least, most] = [Infinity, -Infinity];
      for (const t of range) {
        least = Math.min(least, along[t]);
        most = Math.max(most, along[t]);
      }
      return most - least;
    });
    const along = centres[spreads.indexOf(Math.max(...spreads))];
    range.sort((a, b) => along[a] - along[b] || a - b);
    const middle = unit * Math.ceil(range.length / unit / 2);
    return [range.subarray(0, middle), range.subarray(middle)];
  };
  const addLeaf = (range: Int32Array): number => {
    for (let lane = 0; lane < WIDTH; lane++) {
      const t = range[Math.min(lane, range.length - 1)];
      tree.triangles.push(indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], t);
    }
    return ~(tree.triangles.length / 16 - 1);
  };
  function* addNode(range: Int32Array): Sliced<number> {
    const first = tree.children.push(0, 0, 0, 0) - WIDTH;
    let unit = WIDTH;
    while (WIDTH * unit < range.length) unit *= WIDTH;
    let slot = first;
    for (const half of halve(range, unit)) {
      if (unit > WIDTH) yield;
      for (const part of halve(half, unit))
        tree.children[slot++] = part.length > WIDTH ? yield* addNode(part) : addLeaf(part);
    }
    return first / WIDTH;
  }
  if (order.length > 0) yield* addNode(order);
  return tree;
}
