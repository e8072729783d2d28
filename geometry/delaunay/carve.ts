// Chooses which Delaunay tetrahedra make the solid, so that it has no hollow, no loose lump and no hinge.
import { DisjointSets } from '../disjointSets.js';
import { type TetMesh, faceNeighboursOf } from '../tets.js';
import { boundsOf, gather } from '../triangles.js';
import { type Vector, addScaled, pointAt, subtract, vector } from '../vectors.js';
import { qualityOf } from './quality.js';
import type { SurfaceSearch } from './surfaceSearch.js';

/** Such a tetrahedron lies in a face of the mesh, and rounding decides which side its centre is on. */
const FLAT = 1e-3;

export const selectTets = (tets: Uint32Array, isKept: ArrayLike<number>): Uint32Array =>
  tets.filter((_, at) => isKept[at >> 2]);

const centreOf = (positions: Float64Array, corners: Uint32Array): Vector =>
  corners.reduce((sum, node) => addScaled(sum, pointAt(positions, node), 1 / corners.length, sum), vector());

/** Eats in from the hull, through tetrahedra whose centres are outside, and marks those that are left. */
export function markInside({ positions, tets }: TetMesh, search: SurfaceSearch): Uint8Array {
  const neighbours = faceNeighboursOf(tets);
  const isKept = new Uint8Array(tets.length / 4).fill(1);
  const reached = new Set<number>();
  neighbours.forEach((other, at) => other < 0 && reached.add(at >> 2));
  for (const tet of reached) {
    const centre = centreOf(positions, tets.subarray(4 * tet, 4 * tet + 4));
    if (search.contains(centre) && qualityOf(positions, tets, tet) > FLAT) continue;
    isKept[tet] = 0;
    for (let k = 0; k < 4; k++) if (neighbours[4 * tet + k] >= 0) reached.add(neighbours[4 * tet + k]);
  }
  return isKept;
}

/** Dijkstra's search. Returns the path from one of `starts` to a goal, or none. */
function cheapestPath(
  neighbours: Int32Array,
  costOf: (tet: number) => number,
  starts: number[],
  isGoal: (tet: number) => boolean,
): number[] {
  const cameFrom = new Map(starts.map((tet) => [tet, -1]));
  const frontier = starts.map((tet) => ({ tet, cost: 0 }));
  while (frontier.length > 0) {
    const cheapest = frontier.reduce((best, { cost }, i) => (cost < frontier[best].cost ? i : best), 0);
    const [{ tet, cost }] = frontier.splice(cheapest, 1);
    for (const next of neighbours.subarray(4 * tet, 4 * tet + 4)) {
      if (next < 0 || cameFrom.has(next)) continue;
      cameFrom.set(next, tet);
      if (isGoal(next)) {
        const path = [];
        for (let step = next; step >= 0; step = cameFrom.get(step)!) path.push(step);
        return path;
      }
      frontier.push({ tet: next, cost: cost + costOf(next) });
    }
  }
  return [];
}

/**
 * A limb thinner than the spacing may come out as separate lumps. This keeps enough tetrahedra between them to join
 * each part of the mesh face to face. `partOf` gives the part of each node on the surface.
 */
export function joinLumps(
  mesh: TetMesh,
  isKept: Uint8Array,
  search: SurfaceSearch,
  partOf: (node: number) => number | undefined,
): void {
  const { positions, tets } = mesh;
  // A path should follow the limb, by small tetrahedra that are not flat, and not leap to another.
  const costOf = (tet: number): number => {
    const corners = tets.subarray(4 * tet, 4 * tet + 4);
    const { size } = boundsOf(positions, corners);
    const stray = search.nearest(centreOf(positions, corners)).distance + 0.03 * size;
    return size * stray * stray * (qualityOf(positions, tets, tet) > FLAT ? 1 : 100);
  };
  const neighbours = faceNeighboursOf(tets);
  const lumps = new DisjointSets(isKept.length);
  const weld = (tet: number): void => {
    for (const other of neighbours.subarray(4 * tet, 4 * tet + 4)) if (isKept[other]) lumps.join(tet, other);
  };
  const onPart = new Map<number, Set<number>>();
  isKept.forEach((kept, tet) => {
    if (!kept) return;
    weld(tet);
    const parts = new Set(Array.from(tets.subarray(4 * tet, 4 * tet + 4), partOf));
    parts.delete(undefined);
    if (parts.size !== 1) return;
    const [part] = parts as Set<number>;
    onPart.set(part, (onPart.get(part) ?? new Set<number>()).add(tet));
  });

  for (const members of onPart.values()) {
    for (;;) {
      const groups = new Map<number, number[]>();
      for (const tet of members) {
        if (!groups.has(lumps.find(tet))) groups.set(lumps.find(tet), []);
        groups.get(lumps.find(tet))!.push(tet);
      }
      if (groups.size < 2) break;
      const [root, smallest] = [...groups].reduce((least, group) =>
        group[1].length < least[1].length ? group : least,
      );
      const isGoal = (tet: number): boolean => lumps.find(tet) !== root && groups.has(lumps.find(tet));
      const path = cheapestPath(neighbours, costOf, smallest, isGoal);
      if (path.length === 0) break;
      for (const tet of path) isKept[tet] = 1;
      path.forEach(weld);
    }
  }
}

/** Gives tetrahedra that only touch at a node a node each, and drops unused ones. `sources` are the old indices. */
export function splitPinches({ positions, tets }: TetMesh): TetMesh & { sources: number[] } {
  const corners = new DisjointSets(tets.length);
  faceNeighboursOf(tets).forEach((other, at) => {
    for (let k = 1; k < 4 && other >= 0; k++) corners.join(at ^ k, tets.indexOf(tets[at ^ k], 4 * other));
  });
  const { labels } = corners.label();
  const sources: number[] = [];
  labels.forEach((label, at) => (sources[label] = tets[at]));
  return { positions: gather(positions, sources, 3), tets: new Uint32Array(labels), sources };
}

/**
 * Drops tetrahedra that hang by one face and reach through the open to a node that others hold. `splitPinches` would
 * leave each as a thorn.
 */
export function withoutThorns({ positions, tets }: TetMesh, search: SurfaceSearch): TetMesh {
  for (;;) {
    const neighbours = faceNeighboursOf(tets);
    const uses = new Int32Array(positions.length / 3);
    for (const node of tets) uses[node]++;
    const isKept = Array.from({ length: tets.length / 4 }, (_, tet) => {
      const [tip, ...others] = [0, 1, 2, 3].map((k) => 4 * tet + k).filter((at) => neighbours[at] >= 0);
      if (tip === undefined || others.length > 0 || uses[tets[tip]] === 1) return 1;
      const base = centreOf(positions, Uint32Array.of(tets[tip ^ 1], tets[tip ^ 2], tets[tip ^ 3]));
      const isInside = (share: number): boolean =>
        search.contains(addScaled(base, subtract(pointAt(positions, tets[tip]), base), share));
      if (isInside(0.5) && isInside(0.8)) return 1;
      uses[tets[tip]]--;
      return 0;
    });
    if (!isKept.includes(0)) return { positions, tets };
    tets = selectTets(tets, isKept);
  }
}
