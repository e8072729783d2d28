// Parts a lattice without dividing any tetrahedron. One that is cut is repeated for each side, with that side's share of
// its mass and stiffness, and with copies of the nodes that lie across the cut. So there are no slivers, and each side
// can take over the very shape and motion that the whole had.
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inSlices } from '../slices.js';
import { MIN_STIFFNESS_FILL } from '../solidShape.js';
import { type TetMesh, signedVolume } from '../tets.js';
import { type TriangleMesh, gather } from '../triangles.js';
import { Filling, SOME_MATERIAL } from './filling.js';
import type { Joined } from './joinPieces.js';
import { FULL, sideOf } from './sections.js';

/** A tetrahedron of the parted lattice. */
export interface Element {
  source: number;
  nodes: number[];
  cornerVolumes: number[];
  stiffnessVolume: number;
  /** Of the cut, or −1 if it is not beside it. */
  side: number;
}

export interface Parted extends TetMesh {
  elements: Element[];
  heights: Float64Array;
  /** For each node, the old one that it is, or is a copy of. The old ones keep their numbers, used or not. */
  origins: Int32Array;
  /** For each old node, its copy for the other side, or −1. */
  copies: Int32Array;
  /** For each node, a number that it shares with all that it is joined to, or −1 if it is not used. */
  islands: Int32Array;
}

/** Of a corner's mass. A node with none could not be stepped. */
const MIN_SHARE = 0.005;

/** One side of a tetrahedron that is cut, or the whole of any other. */
interface Candidate {
  source: number;
  nodes: number[];
  side: number;
  /** For each corner. */
  weights: ArrayLike<number>;
  isKept: boolean;
}

const sum = (values: ArrayLike<number>): number => values[0] + values[1] + values[2] + values[3];

/**
 * Only material joins nodes, or empty lattice would hold the prongs of a fork together when its base was cut off. An
 * empty tetrahedron is then kept if it has a face on one island, as it may stop a neighbour from swinging on an edge.
 */
function findIslands(candidates: Candidate[], nodeCount: number): Int32Array {
  const sets = new DisjointSets(nodeCount);
  const islands = new Int32Array(nodeCount).fill(-1);
  const kept = candidates.filter(({ isKept }) => isKept);
  for (const { nodes } of kept) for (const node of nodes) sets.join(node, nodes[0]);
  for (const { nodes } of kept) for (const node of nodes) islands[node] = sets.find(node);
  const held = islands.slice();
  for (const candidate of candidates) {
    if (candidate.isKept || sum(candidate.weights) === 0) continue;
    const { nodes } = candidate;
    const [island, ...others] = nodes.map((node) => held[node]).filter((label) => label >= 0);
    candidate.isKept = others.length >= 2 && nodes.every((node) => islands[node] < 0 || islands[node] === island);
    if (candidate.isKept) for (const node of nodes) islands[node] = island;
  }
  return islands;
}

function elementOf(lattice: Joined, { source, nodes, side, weights }: Candidate, twin: Candidate | undefined): Element {
  const shareOf = (own: number, other: number): number =>
    twin ? Math.min(Math.max(own / (own + other), MIN_SHARE), 1 - MIN_SHARE) : 1;
  const whole = lattice.stiffnessVolumes[source];
  const floor = Math.min(whole, MIN_STIFFNESS_FILL * signedVolume(lattice.positions, lattice.tets, source));
  return {
    source,
    nodes,
    side,
    cornerVolumes: nodes.map(
      (_, k) => lattice.cornerVolumes[4 * source + k] * shareOf(weights[k], twin?.weights[k] ?? 0),
    ),
    stiffnessVolume: Math.max(whole * shareOf(sum(weights), twin ? sum(twin.weights) : 0), floor),
  };
}

/** `closed` bounds the material, and `cut` lists the tetrahedra to part where `heights` are zero. */
export function* partLattice(
  lattice: Joined,
  closed: TriangleMesh,
  heights: Float64Array,
  cut: Set<number>,
  spacing: number,
): Sliced<Parted> {
  const { positions, tets, stiffnessVolumes } = lattice;
  const origins = [...heights.keys()];
  const copies = new Int32Array(heights.length).fill(-1);
  for (const tet of cut)
    for (const node of tets.subarray(4 * tet, 4 * tet + 4)) if (copies[node] < 0) copies[node] = origins.push(node) - 1;

  const filling = new Filling(lattice, heights, closed, spacing);
  yield* filling.survey();
  const candidates: Candidate[] = [];
  yield* inSlices(stiffnessVolumes.length, 20, (source) => {
    const nodes = [tets[4 * source], tets[4 * source + 1], tets[4 * source + 2], tets[4 * source + 3]];
    const isBeside = nodes.some((node) => copies[node] >= 0);
    const isFull = !isBeside || stiffnessVolumes[source] >= FULL * signedVolume(positions, tets, source);
    const ownSide = isBeside ? sideOf(heights[nodes[0]]) : -1;
    if (isFull && !cut.has(source)) {
      candidates.push({ source, nodes, side: ownSide, weights: [1, 1, 1, 1], isKept: true });
      return;
    }
    const both = filling.weigh(source, isFull);
    for (const side of cut.has(source) ? [0, 1] : [ownSide]) {
      const weights = both.subarray(4 * side, 4 * side + 4);
      const own = nodes.map((node) => (sideOf(heights[node]) === side ? node : copies[node]));
      candidates.push({ source, nodes: own, side, weights, isKept: sum(weights) > SOME_MATERIAL });
    }
  });

  yield;
  const islands = findIslands(candidates, origins.length);
  yield;
  const kept = candidates.filter(({ isKept }) => isKept);
  const elements: Element[] = [];
  const ownTets = new Uint32Array(4 * kept.length);
  yield* inSlices(kept.length, 200, (index) => {
    ownTets.set(kept[index].nodes, 4 * index);
    const twin = [kept[index - 1], kept[index + 1]].find((other) => other?.source === kept[index].source);
    elements.push(elementOf(lattice, kept[index], twin));
  });
  yield;
  return {
    positions: gather(positions, origins, 3),
    tets: ownTets,
    elements,
    heights,
    origins: Int32Array.from(origins),
    copies,
    islands,
  };
}
