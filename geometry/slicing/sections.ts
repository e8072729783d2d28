// Where a height at each node passes through zero, a piece has cross-sections: one for each leg of a table, say.
import { DisjointSets } from '../disjointSets.js';
import { nextCorner } from '../edges.js';
import type { Piece } from '../solidShape.js';
import { type Embedding, signedVolume } from '../tets.js';
import { type Vector, add, addScaled, cross, length, pointAt, subtract, vector } from '../vectors.js';

/** One piece of a solid, or all of them. */
export type Material = Pick<Piece, 'positions' | 'tets' | 'stiffnessVolumes' | 'surface'>;

export interface Section {
  /** Those that it crosses. */
  tets: number[];
  /** Points of it, in the pose that was given: round its outline, and inside. */
  probes: Vector[];
  /** Its outline in the rest shape. */
  outline: Vector[];
  /** How far the material reaches from it on its thinner side, m. It is 0 where it meets only empty lattice. */
  depth: number;
  /** In the rest shape, seen from the side on which it looks largest, m². */
  area: number;
}

/** The share of a tetrahedron that must be material for all of it to count as inside. */
export const FULL = 0.99;

export const sideOf = (height: number): number => Number(height > 0);

function isCrossed(tets: Uint32Array, tet: number, heights: Float64Array): boolean {
  let above = 0;
  for (let at = 4 * tet; at < 4 * tet + 4; at++) above += sideOf(heights[tets[at]]);
  return above > 0 && above < 4;
}

/** The values at embedded points, from `stride` values a node. */
export function interpolate({ nodes, weights }: Embedding, values: ArrayLike<number>, stride: number): Float64Array {
  const results = new Float64Array((stride * nodes.length) / 4);
  for (let at = 0; at < nodes.length; at++)
    for (let k = 0; k < stride; k++) results[stride * (at >> 2) + k] += weights[at] * values[stride * nodes[at] + k];
  return results;
}

function crossingOf(positions: ArrayLike<number>, heights: Float64Array, a: number, b: number): Vector {
  const from = pointAt(positions, a);
  return addScaled(from, subtract(pointAt(positions, b), from), heights[a] / (heights[a] - heights[b]), from);
}

/** A point of a crossed tetrahedron where the height is zero. */
export function crossingIn(tets: Uint32Array, tet: number, positions: Float64Array, heights: Float64Array): Vector {
  const [lowest, , , highest] = [...tets.subarray(4 * tet, 4 * tet + 4)].sort((a, b) => heights[a] - heights[b]);
  return crossingOf(positions, heights, lowest, highest);
}

/** Crossed tetrahedra that share a node are of one section. Returns the section nearest each node. */
function labelNodes(tets: Uint32Array, crossed: number[], nodeCount: number): { nearest: Int32Array; count: number } {
  const sets = new DisjointSets(nodeCount);
  for (const tet of crossed) for (let k = 1; k < 4; k++) sets.join(tets[4 * tet], tets[4 * tet + k]);
  const roots = [...new Set(crossed.map((tet) => sets.find(tets[4 * tet])))];
  const nearest = new Int32Array(nodeCount);
  if (roots.length < 2) return { nearest, count: roots.length };
  for (let node = 0; node < nodeCount; node++) nearest[node] = roots.indexOf(sets.find(node));
  for (let isSpreading = true; isSpreading;) {
    const known = nearest.slice();
    isSpreading = false;
    for (let at = 0; at < tets.length; at++) {
      for (let k = 1; k < 4 && nearest[tets[at]] < 0; k++) {
        nearest[tets[at]] = known[tets[at ^ k]];
        isSpreading ||= known[tets[at ^ k]] >= 0;
      }
    }
  }
  return { nearest, count: roots.length };
}

/** For each vertex, the greatest size of height in the patch of surface that it reaches without crossing zero. */
function depthsOf(indices: Uint32Array, heights: Float64Array): Float64Array {
  const patches = new DisjointSets(heights.length);
  indices.forEach((vertex, corner) => {
    const next = indices[nextCorner(corner)];
    if (sideOf(heights[vertex]) === sideOf(heights[next])) patches.join(vertex, next);
  });
  const depths = new Float64Array(heights.length);
  heights.forEach((height, v) => (depths[patches.find(v)] = Math.max(depths[patches.find(v)], Math.abs(height))));
  return depths.map((_, vertex) => depths[patches.find(vertex)]);
}

/** `positions` are those of the nodes, in any pose. The collision surface stands for the material. */
export function findSections(piece: Material, positions: Float64Array, heights: Float64Array): Section[] {
  const { tets, stiffnessVolumes } = piece;
  const { positions: rest, indices, embedding } = piece.surface;
  const crossed = [...stiffnessVolumes.keys()].filter((tet) => isCrossed(tets, tet, heights));
  const { nearest, count } = labelNodes(tets, crossed, heights.length);
  const sections = Array.from({ length: count }, (): Section => ({
    tets: [],
    probes: [],
    outline: [],
    depth: 0,
    area: 0,
  }));
  if (count === 0) return sections;

  const [vertices, levels] = [interpolate(embedding, positions, 3), interpolate(embedding, heights, 1)];
  const depths = depthsOf(indices, levels);
  const areas = sections.map(() => vector());
  for (let first = 0; first < indices.length; first += 3) {
    const side = sideOf(levels[indices[first]]);
    if (side === sideOf(levels[indices[first + 1]]) && side === sideOf(levels[indices[first + 2]])) continue;
    const [[a, b], [c, d]] = [0, 1].map((from) =>
      [first, first + 1, first + 2]
        .map((corner) => [indices[corner], indices[nextCorner(corner)]])
        .find(([start, end]) => sideOf(levels[start]) === from && sideOf(levels[end]) !== from)!,
    );
    const index = nearest[embedding.nodes[4 * (-levels[a] < levels[b] ? a : b)]];
    const [section, rising] = [sections[index], crossingOf(rest, levels, a, b)];
    section.outline.push(rising);
    section.probes.push(crossingOf(vertices, levels, a, b));
    section.depth = Math.max(section.depth, Math.min(depths[a], depths[b]));
    add(areas[index], cross(rising, crossingOf(rest, levels, c, d)), areas[index]);
  }
  sections.forEach((section, index) => (section.area = length(areas[index]) / 2));

  for (const tet of crossed) {
    sections[nearest[tets[4 * tet]]].tets.push(tet);
    if (stiffnessVolumes[tet] < FULL * signedVolume(piece.positions, tets, tet)) continue;
    sections[nearest[tets[4 * tet]]].probes.push(crossingIn(tets, tet, positions, heights));
  }
  return sections;
}
