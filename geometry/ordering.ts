// A node order that keeps a Cholesky factor sparse.
import { type Sliced, inSlices } from './slices.js';

export interface Elimination {
  /** The old index of each node, in the new order. */
  order: Int32Array;
  /** Column j of the factor has blocks in rows `rows[starts[j]]` to `rows[starts[j + 1] - 1]`, ascending, all below j. */
  starts: Int32Array;
  rows: Int32Array;
}

function countBits(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Minimum degree on a graph held as rows of bits: take the node with fewest neighbours, join them all, and repeat. */
export function* orderByMinimumDegree(neighbours: number[][]): Sliced<Elimination> {
  const count = neighbours.length;
  const words = Math.ceil(count / 32);
  const bits = new Int32Array(count * words);
  const degrees = Int32Array.from(neighbours, (list) => list.length);
  yield* inSlices(count, 100, (node) => {
    for (const other of [node, ...neighbours[node]]) bits[node * words + (other >> 5)] |= 1 << other;
  });

  const order = new Int32Array(count);
  const rank = new Int32Array(count);
  const starts = new Int32Array(count + 1);
  const joined: number[] = [];
  yield* inSlices(count, Math.ceil(2000 / count), (step) => {
    let node = 0;
    for (let other = 1; other < count; other++) if (degrees[other] < degrees[node]) node = other;
    degrees[node] = count + 1;
    order[step] = node;
    rank[node] = step;

    bits[node * words + (node >> 5)] &= ~(1 << node);
    const usedWords: number[] = [];
    for (let w = 0; w < words; w++) {
      let word = bits[node * words + w];
      if (word !== 0) usedWords.push(w);
      for (; word !== 0; word &= word - 1) joined.push(32 * w + 31 - Math.clz32(word & -word));
    }
    starts[step + 1] = joined.length;
    for (let k = starts[step]; k < joined.length; k++) {
      const row = joined[k] * words;
      let gained = -1;
      bits[row + (node >> 5)] &= ~(1 << node);
      for (const w of usedWords) {
        gained += countBits(bits[node * words + w] & ~bits[row + w]);
        bits[row + w] |= bits[node * words + w];
      }
      degrees[joined[k]] += gained;
    }
  });

  const rows = new Int32Array(joined.length);
  yield* inSlices(count, 20, (j) => {
    for (let k = starts[j]; k < starts[j + 1]; k++) rows[k] = rank[joined[k]];
    rows.subarray(starts[j], starts[j + 1]).sort();
  });
  return { order, starts, rows };
}

/** Where the factor has blocks if the nodes are eliminated as they are numbered. */
export function eliminateInOrder(tets: Uint32Array, count: number): Elimination {
  // Each column hands its rows on to the first of them, so a tetrahedron need only be listed in its first column.
  const handed = Array.from({ length: count }, (): number[] => []);
  for (let at = 0; at < tets.length; at += 4) {
    const [a, b, c, d] = [tets[at], tets[at + 1], tets[at + 2], tets[at + 3]];
    handed[Math.min(a, b, c, d)].push(a, b, c, d);
  }
  const starts = new Int32Array(count + 1);
  const seenIn = new Int32Array(count).fill(-1);
  const found: number[] = [];
  for (let j = 0; j < count; j++) {
    let first = count;
    seenIn[j] = j;
    for (const row of handed[j]) {
      if (seenIn[row] === j) continue;
      seenIn[row] = j;
      found.push(row);
      first = Math.min(first, row);
    }
    starts[j + 1] = found.length;
    for (let k = starts[j]; k < found.length; k++) handed[first].push(found[k]);
  }
  const rows = new Int32Array(found);
  for (let j = 0; j < count; j++) rows.subarray(starts[j], starts[j + 1]).sort();
  return { order: seenIn.map((_, node) => node), starts, rows };
}
