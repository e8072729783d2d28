// The cross-sections that a crack makes: its rim chained into loops, and each hole given to the loop around it.
import type { CrackFrame } from './crack.js';
import type { Splitter } from './splitter.js';

export interface Loop {
  points: number[];
  /** Their u and v, packed. */
  places: number[];
  /** Twice the area. It is negative for a hole. */
  area: number;
}

/** The outer loop, then its holes. */
export type Section = Loop[];

function chainLoops(splitter: Splitter, crack: CrackFrame): Loop[] {
  const { rim, positions } = splitter;
  // Where the mesh is not a manifold, several edges leave one point. These count edges from 1.
  const firstFrom = splitter.scratch(0, splitter.pointCount);
  for (let at = 0; at < rim.length; at++) firstFrom[rim[at]] = 0;
  const nextFrom = splitter.scratch(1, rim.length / 2 + 1);
  for (let edge = 1; 2 * edge <= rim.length; edge++) {
    nextFrom[edge] = firstFrom[rim[2 * edge - 2]];
    firstFrom[rim[2 * edge - 2]] = edge;
  }
  const loops: Loop[] = [];
  for (let at = 0; at < rim.length; at += 2) {
    const start = rim[at];
    if (firstFrom[start] === 0) continue;
    const points: number[] = [];
    const places: number[] = [];
    let point = start;
    do {
      const x = positions[3 * point];
      const y = positions[3 * point + 1];
      const z = positions[3 * point + 2];
      points.push(point);
      places.push(crack.along(crack.u, x, y, z), crack.along(crack.v, x, y, z));
      const edge = firstFrom[point];
      if (edge === 0) throw new RangeError('A mesh that is not closed cannot be cut.');
      firstFrom[point] = nextFrom[edge];
      point = rim[2 * edge - 1];
    } while (point !== start);
    let area = 0;
    for (let i = 0, j = places.length - 2; i < places.length; j = i, i += 2)
      area += (places[j] - places[i]) * (places[j + 1] + places[i + 1]);
    loops.push({ points, places, area });
  }
  return loops;
}

function encloses({ places }: Loop, u: number, v: number): boolean {
  let isInside = false;
  for (let i = 0, j = places.length - 2; i < places.length; j = i, i += 2) {
    if (places[i + 1] > v === places[j + 1] > v) continue;
    const share = (v - places[i + 1]) / (places[j + 1] - places[i + 1]);
    if (u < places[i] + share * (places[j] - places[i])) isInside = !isInside;
  }
  return isInside;
}

/** A thin wall's two sides may cross here and there, so several points are tried. */
function surrounds(outer: Loop, { places, points, area }: Loop): boolean {
  if (outer.area <= -area) return false;
  for (let k = 0; k < 4; k++) {
    const at = 2 * ((k * points.length) >> 2);
    if (encloses(outer, places[at], places[at + 1])) return true;
  }
  return false;
}

/** A hole with nothing round it, where a mesh has folded through itself, is a section of its own. */
export function findSections(splitter: Splitter, crack: CrackFrame): Section[] {
  const loops = chainLoops(splitter, crack).sort((a, b) => a.area - b.area);
  const sections = loops.filter(({ area }) => area >= 0).map((outer) => [outer]);
  for (const hole of loops) {
    if (hole.area >= 0) break;
    const around = sections.find(([outer]) => surrounds(outer, hole));
    if (around) around.push(hole);
    else sections.push([hole]);
  }
  return sections;
}

/** Squared, and 0 inside. */
export function distanceToSection(section: Section, u: number, v: number): number {
  if (section.every((loop, index) => encloses(loop, u, v) === (index === 0))) return 0;
  let least = Infinity;
  for (const { places } of section) {
    for (let i = 0; i < places.length; i += 2)
      least = Math.min(least, (places[i] - u) * (places[i] - u) + (places[i + 1] - v) * (places[i + 1] - v));
  }
  return least;
}
