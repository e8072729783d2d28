// Orders the nodes by minimum degree. Every crack and every refinement needs a new order at once, which
// geometry/ordering.ts, made for loading, is several times too slow to give.
import { Analysis } from './analysis.as';

/** @inline */
function wordsOf(analysis: Analysis): i32 { return (analysis.nodeCount + 63) >> 6; }
/** @inline */
function rowOf(analysis: Analysis, node: i32): usize { return analysis.graph + 8 * node * wordsOf(analysis); }
/** Rows are read and written in whole words: to read one just after writing a byte of it would stall. @inline */
function wordOf(row: usize, bit: i32): usize { return row + 8 * (bit >> 6); }
/** @inline */
function maskOf(bit: i32): u64 { return <u64>1 << <u64>bit; }
/** @inline */
function hasBit(row: usize, bit: i32): bool { return (load<u64>(wordOf(row, bit)) & maskOf(bit)) != 0; }
/** @inline */
function setBit(row: usize, bit: i32): void { store<u64>(wordOf(row, bit), load<u64>(wordOf(row, bit)) | maskOf(bit)); }
/** @inline */
function clearBit(row: usize, bit: i32): void { store<u64>(wordOf(row, bit), load<u64>(wordOf(row, bit)) & ~maskOf(bit)); }

/** A node counts as its own neighbour. A pinned one has no other. */
function connect(analysis: Analysis): void {
  const corners = analysis.corners, pinned = analysis.pinned;
  for (let at = 0; at < 4 * analysis.cellCount; at++) {
    const row = rowOf(analysis, corners[at]);
    setBit(row, corners[at]);
    if (pinned[corners[at]]) continue;
    for (let k = 1; k < 4; k++) if (!pinned[corners[at ^ k]]) setBit(row, corners[at ^ k]);
  }
  for (let node = 0; node < analysis.nodeCount; node++) {
    let degree = 0;
    for (let w = 0; w < wordsOf(analysis); w++) degree += <i32>popcnt(load<u64>(rowOf(analysis, node) + 8 * w));
    analysis.degrees[node] = degree;
  }
}

/** The first of those with fewest neighbours. `degrees` is padded to whole vectors. @inline */
function leastConnected(analysis: Analysis): i32 {
  const degrees = changetype<usize>(analysis.degrees), count = analysis.nodeCount;
  let least = i32x4.splat(-1), nodes = i32x4(0, 1, 2, 3);
  for (let node = 0; node < count; node += 4) {
    // Eliminated nodes and the padding have a degree of 0, which this makes the greatest.
    const degree = i32x4.sub(v128.load(degrees + 4 * node), i32x4.splat(1));
    least = i32x4.min_u(least, v128.or(i32x4.shl(degree, 16), nodes));
    nodes = i32x4.add(nodes, i32x4.splat(4));
  }
  least = i32x4.min_u(least, v128.shuffle<i32>(least, least, 2, 3, 0, 1));
  return min<u32>(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1)) & 0xffff;
}

/** Chooses a range of the order. An eliminated node's row is left holding its column of the factor. */
export function eliminateNodes(analysis: Analysis, from: i32, to: i32): void {
  if (from == 0) connect(analysis);
  const words = wordsOf(analysis), starts = analysis.pattern.columnStarts;
  for (let rank = from; rank < to; rank++) {
    const node = leastConnected(analysis), row = rowOf(analysis, node);
    analysis.order[rank] = node;
    analysis.ranks[node] = rank;
    starts[rank + 1] = starts[rank] + analysis.degrees[node] - 1;
    // If its neighbours are just those of the node before, they are all joined already.
    const isJoined = rank > 0 && analysis.degrees[node] == starts[rank] - starts[rank - 1] && hasBit(rowOf(analysis, analysis.order[rank - 1]), node);
    analysis.degrees[node] = 0;
    clearBit(row, node);
    for (let w = 0; w < words; w++) {
      for (let bits = load<u64>(row + 8 * w); bits != 0; bits &= bits - 1) {
        const neighbour = 64 * w + <i32>ctz(bits), other = rowOf(analysis, neighbour);
        clearBit(other, node);
        if (isJoined) {
          analysis.degrees[neighbour] = analysis.degrees[neighbour] - 1;
          continue;
        }
        let degree = 0;
        for (let k = 0; k < words; k++) {
          const joined = load<u64>(other + 8 * k) | load<u64>(row + 8 * k);
          store<u64>(other + 8 * k, joined);
          degree += <i32>popcnt(joined);
        }
        analysis.degrees[neighbour] = degree;
      }
    }
  }
}

/** Writes each column's rows in ascending order, once there is room for them. */
export function listPattern(analysis: Analysis): void {
  const words = wordsOf(analysis), sorted = rowOf(analysis, analysis.nodeCount), rows = analysis.pattern.rows;
  for (let rank = 0, at = 0; rank < analysis.nodeCount; rank++) {
    const node = analysis.order[rank], row = rowOf(analysis, node);
    for (let w = 0; w < words; w++) {
      for (let bits = load<u64>(row + 8 * w); bits != 0; bits &= bits - 1) setBit(sorted, analysis.ranks[64 * w + <i32>ctz(bits)]);
    }
    for (let w = 0; w < words; w++) {
      analysis.firstBlocks[node * words + w] = at;
      store<u64>(row + 8 * w, load<u64>(sorted + 8 * w));
      for (let bits = load<u64>(sorted + 8 * w); bits != 0; bits &= bits - 1) rows[at++] = (64 * w + <i32>ctz(bits)) << 4;
      store<u64>(sorted + 8 * w, 0);
    }
  }
}

/** Which block of the factor is in a node's column and a later rank's row. @inline */
export function blockIndexOf(analysis: Analysis, node: i32, rank: i32): i32 {
  const word = node * wordsOf(analysis) + (rank >> 6);
  return analysis.firstBlocks[word] + <i32>popcnt(load<u64>(analysis.graph + 8 * word) & (maskOf(rank) - 1));
}
