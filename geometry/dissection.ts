// A node order that keeps a Cholesky factor sparse, in n log n time, for graphs too large for ordering.ts.

/** The neighbours of node i are `columns[starts[i]]` to `columns[starts[i + 1] - 1]`. */
export interface Graph {
  starts: Int32Array;
  columns: Int32Array;
}

/** Groups this small are not worth cutting. */
const LEAF = 12;
/** A node with more neighbours, such as the middle of a fan, would drag them all into a separator. */
const HUB = 100;
/** Where a cut is tried, as a share of the nodes. One off centre may find a neck. */
const CUTS = [0.5, 0.42, 0.58, 0.34, 0.66];

/**
 * Nested dissection: cuts the nodes in two with a plane, puts those that join the halves last, and repeats in each
 * half. Returns the old index of each node, in the new order.
 */
export function orderByDissection({ starts, columns }: Graph, positions: ArrayLike<number>): Int32Array {
  const nodes = Array.from({ length: starts.length - 1 }, (_, node) => node);
  const isHub = (node: number): boolean => starts[node + 1] - starts[node] > HUB;
  const order: number[] = [];
  /** Of each node along the axis being tried, or −1 outside the group being cut. */
  const rank = new Int32Array(nodes.length).fill(-1);
  const highestNeighbour = new Int32Array(nodes.length);
  const sideOf = new Uint8Array(nodes.length);

  const rankAlong = (sorted: number[]): void => {
    sorted.forEach((node, i) => (rank[node] = i));
    sorted.forEach((node, i) => {
      let highest = i;
      for (let k = starts[node]; k < starts[node + 1]; k++) highest = Math.max(highest, rank[columns[k]]);
      highestNeighbour[i] = highest;
    });
    for (const node of sorted) rank[node] = -1;
  };

  /** `group` lists the same nodes three times, sorted along x, y and z. */
  const dissect = (group: number[][]): void => {
    const count = group[0].length;
    if (count <= LEAF) return void order.push(...group[0]);
    let leastCost = Infinity;
    for (const sorted of group) {
      rankAlong(sorted);
      for (const share of CUTS) {
        const cut = Math.round(share * count);
        let joining = 0;
        for (let i = 0; i < cut; i++) if (highestNeighbour[i] >= cut) joining++;
        const cost = joining / (share * (1 - share));
        if (cost >= leastCost) continue;
        leastCost = cost;
        sorted.forEach((node, i) => (sideOf[node] = i >= cut ? 1 : highestNeighbour[i] >= cut ? 2 : 0));
      }
    }
    const separator = group[0].filter((node) => sideOf[node] === 2);
    const halves = [0, 1].map((side) => group.map((sorted) => sorted.filter((node) => sideOf[node] === side)));
    halves.forEach(dissect);
    for (const node of separator) order.push(node);
  };

  const sortedAlong = (axis: number): number[] =>
    nodes.filter((node) => !isHub(node)).sort((a, b) => positions[3 * a + axis] - positions[3 * b + axis]);
  dissect([0, 1, 2].map(sortedAlong));
  return Int32Array.from(order.concat(nodes.filter(isHub)));
}
