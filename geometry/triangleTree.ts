// The topology of a bounding volume hierarchy with four children a node and four triangles a leaf.
import { type Sliced, inSlices } from './slices.js';

export interface TreeTopology {
  /** Four a node: a later node, or ~leaf, or 0 for none. */
  children: number[];
  /** Three corners and the triangle's index, sixteen numbers a leaf. A short leaf repeats its last triangle. */
  triangles: number[];
}

const WIDTH = 4;

function spreadOf(order: Int32Array, from: number, to: number, along: Float64Array): number {
  let least = Infinity;
  let most = -Infinity;
  for (let i = from; i < to; i++) {
    const value = along[order[i]];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return most - least;
}

/** Ties go by index, so the tree does not depend on the pivots. */
const precedes = (along: Float64Array, a: number, b: number): boolean =>
  along[a] < along[b] || (along[a] === along[b] && a < b);

function sortFew(order: Int32Array, from: number, to: number, along: Float64Array): void {
  for (let i = from + 1; i < to; i++) {
    const t = order[i];
    let j = i;
    for (; j > from && precedes(along, t, order[j - 1]); j--) order[j] = order[j - 1];
    order[j] = t;
  }
}

/** Hoare's selection: what would sort before `middle` is brought before it, in no order. */
function partition(order: Int32Array, from: number, middle: number, to: number, along: Float64Array): void {
  let low = from;
  let high = to - 1;
  for (let round = 1; low < high; round++) {
    // Pivots step by the golden ratio, as a regular mesh has runs that defeat any fixed place.
    const pivot = order[low + Math.floor((((round * 40503) & 0xffff) / 0x10000) * (high - low + 1))];
    let i = low;
    let j = high;
    while (i <= j) {
      while (precedes(along, order[i], pivot)) i++;
      while (precedes(along, pivot, order[j])) j--;
      if (i > j) break;
      const swapped = order[i];
      order[i++] = order[j];
      order[j--] = swapped;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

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

  /** Returns where the second half starts. That is empty if one unit holds them all. */
  const halve = (from: number, to: number, unit: number): number => {
    if (to - from <= unit) return to;
    const x = spreadOf(order, from, to, centres[0]);
    const y = spreadOf(order, from, to, centres[1]);
    const z = spreadOf(order, from, to, centres[2]);
    const along = centres[x >= y && x >= z ? 0 : y >= z ? 1 : 2];
    const middle = from + unit * Math.ceil((to - from) / unit / 2);
    partition(order, from, middle, to, along);
    if (middle - from <= WIDTH) sortFew(order, from, middle, along);
    if (to - middle <= WIDTH) sortFew(order, middle, to, along);
    return middle;
  };
  const addLeaf = (from: number, to: number): number => {
    for (let lane = 0; lane < WIDTH; lane++) {
      const t = order[Math.min(from + lane, to - 1)];
      tree.triangles.push(indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], t);
    }
    return ~(tree.triangles.length / 16 - 1);
  };
  function* addNode(from: number, to: number): Sliced<number> {
    const first = tree.children.push(0, 0, 0, 0) - WIDTH;
    let unit = WIDTH;
    while (WIDTH * unit < to - from) unit *= WIDTH;
    const middle = halve(from, to, unit);
    if (unit > WIDTH) yield;
    const cuts = [from, halve(from, middle, unit), middle, halve(middle, to, unit), to];
    for (let k = 0, slot = first; k < WIDTH; k++) {
      const count = cuts[k + 1] - cuts[k];
      if (count > WIDTH) tree.children[slot++] = yield* addNode(cuts[k], cuts[k + 1]);
      else if (count > 0) tree.children[slot++] = addLeaf(cuts[k], cuts[k + 1]);
    }
    return first / WIDTH;
  }
  if (order.length > 0) yield* addNode(0, order.length);
  return tree;
}
