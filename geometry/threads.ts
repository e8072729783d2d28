// Joins edges end to end into nearly straight runs.
import { dot, normalize, pointAt, subtract, vector } from './vectors.js';

export interface Thread {
  nodes: number[];
  /** Edge i joins nodes i and i + 1. */
  edges: number[];
}

/** Two edges join if they turn by less than 60 degrees. */
const STRAIGHT = 0.5;

/** For each end of each edge, the end of the edge that carries on from it, or −1. */
function pairEnds(positions: ArrayLike<number>, ends: ArrayLike<number>): Int32Array {
  const partners = new Int32Array(ends.length).fill(-1);
  const lastAtNode = new Int32Array(positions.length / 3).fill(-1);
  const earlier = new Int32Array(ends.length);
  const [here, inward, outward] = [vector(), vector(), vector()];
  for (let end = 0; end < ends.length; end++) {
    pointAt(positions, ends[end], here);
    normalize(subtract(here, pointAt(positions, ends[end ^ 1], inward), inward), inward);
    let [best, straightest] = [-1, STRAIGHT];
    earlier[end] = lastAtNode[ends[end]];
    lastAtNode[ends[end]] = end;
    for (let other = earlier[end]; other >= 0; other = earlier[other]) {
      const cosine = dot(
        inward,
        normalize(subtract(pointAt(positions, ends[other ^ 1], outward), here, outward), outward),
      );
      if (partners[other] >= 0 || cosine <= straightest) continue;
      best = other;
      straightest = cosine;
    }
    if (best < 0) continue;
    partners[end] = best;
    partners[best] = end;
  }
  return partners;
}

/** `ends` has two nodes an edge. Every edge is in one thread, and no thread visits a node twice. */
export function traceThreads(positions: ArrayLike<number>, ends: ArrayLike<number>): Thread[] {
  const partners = pairEnds(positions, ends);
  const isUsed = new Uint8Array(ends.length / 2);
  const visitedBy = new Int32Array(positions.length / 3).fill(-1);
  const threads: Thread[] = [];
  const trace = (from: number): void => {
    const thread: Thread = { nodes: [ends[from]], edges: [] };
    const name = (visitedBy[ends[from]] = threads.push(thread));
    for (let end = from; end >= 0 && !isUsed[end >> 1] && visitedBy[ends[end ^ 1]] !== name; end = partners[end ^ 1]) {
      isUsed[end >> 1] = 1;
      visitedBy[ends[end ^ 1]] = name;
      thread.nodes.push(ends[end ^ 1]);
      thread.edges.push(end >> 1);
    }
  };
  for (let end = 0; end < ends.length; end++) if (partners[end] < 0 && !isUsed[end >> 1]) trace(end);
  // What is left is hoops.
  for (let end = 0; end < ends.length; end++) if (!isUsed[end >> 1]) trace(end);
  return threads;
}
