// Cuts a closed mesh along a crack into closed pieces. The two sides of a cut share one cap, so no volume is lost.
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inRanges } from '../slices.js';
import { gather } from '../triangles.js';
import type { Vector } from '../vectors.js';
import { Cap } from './cap.js';
import { type ClosedMesh, INNER } from './closedMesh.js';
import { type Crack, CrackFrame } from './crack.js';
import { type Islands, type Piece, gatherPieces } from './islands.js';
import { type Section, distanceToSection, findSections } from './sections.js';
import { Splitter } from './splitter.js';

export type { Piece };

/** Which of the cross-sections are cut. */
export type Reach =
  /** The one at or nearest this point, and as many more as it takes to part the mesh there. */
  | { near: Vector }
  /** Those whose outer rim, as packed x, y, z, passes the test. A ring that is cut once stays one piece. */
  | { accepts(rim: Float64Array): boolean };

/** `joined` has each side's connected surfaces, as if every section were cut. */
function sectionsFrom(near: Vector, sections: Section[], crack: CrackFrame, joined: DisjointSets): Section[] {
  const [u, v] = [crack.u, crack.v].map((axis) => crack.along(axis, near.x, near.y, near.z));
  const distances = sections.map((section) => distanceToSection(section, u, v));
  const ends = sections.map(([{ points }]) => [joined.find(points[0]), joined.find(points[0] + 1)]);
  const [behind, inFront] = ends[distances.indexOf(Math.min(...distances))];
  const spread = (barrier: number): Set<number> => {
    const reached = new Set([inFront]);
    for (const surface of reached)
      for (const pair of ends) if (pair.includes(surface) && pair[0] !== barrier) reached.add(pair[0]).add(pair[1]);
    return reached;
  };
  // The parts of a model that only overlap would hold the two sides together.
  const shell = spread(-1);
  if (!ends.every(([surface]) => shell.has(surface))) return sections;
  const front = spread(behind);
  return sections.filter((_, i) => ends[i][0] === behind && front.has(ends[i][1]));
}

function* addCaps(splitter: Splitter, crack: CrackFrame, section: Section, joined?: DisjointSets): Sliced {
  const cap = new Cap(section);
  yield* cap.fill(crack.spacing);
  const { places, corners } = cap;
  const { origin, u: uAxis, v: vAxis, w: wAxis } = crack;
  const points = section[0].points.concat(...section.slice(1).map((hole) => hole.points));
  for (let at = 2 * points.length; at < places.length; at += 2) {
    const u = places[at];
    const v = places[at + 1];
    const w = crack.heightAt(u, v);
    const point = splitter.addTwins(
      origin.x + u * uAxis.x + v * vAxis.x + w * wAxis.x,
      origin.y + u * uAxis.y + v * vAxis.y + w * wAxis.y,
      origin.z + u * uAxis.z + v * vAxis.z + w * wAxis.z,
    );
    points.push(point);
    joined?.extend(point + 2);
    joined?.join(points[0], point);
    joined?.join(points[0] + 1, point + 1);
  }
  for (let at = 0; at < corners.length; at += 3) {
    const a = points[corners[at]];
    const b = points[corners[at + 1]];
    const c = points[corners[at + 2]];
    if (a === b || b === c || c === a) continue;
    splitter.addTriangle(a, b, c, INNER);
    splitter.addTriangle(a + 1, c + 1, b + 1, INNER);
  }
}

function joinCorners({ triangles }: Splitter, joined: DisjointSets, from: number, to: number): void {
  for (let at = 4 * from; at < 4 * to; at += 4) {
    joined.join(triangles[at], triangles[at + 1]);
    joined.join(triangles[at], triangles[at + 2]);
  }
}

/** A connected mesh with one section has one island on each side, which spares most cuts the search for them. */
function islandsBySide(splitter: Splitter): Islands {
  const { distances, pointCount } = splitter;
  const labels = splitter.scratch(2, pointCount);
  for (let p = 0; p < pointCount; p++) labels[p] = distances[p] < 0 ? 0 : 1;
  return { labels, count: 2 };
}

/** Where a section is left shut, the twins of its rim are dropped. */
function heal({ triangles, triangleCount }: Splitter, { labels }: Islands, rim: number[]): void {
  if (rim.length === 0) return;
  for (const point of rim) labels[point + 1] = -1;
  for (let at = 0; at < 4 * triangleCount; at++) if ((at & 3) < 3 && labels[triangles[at]] < 0) triangles[at]--;
}

function* cutSections(splitter: Splitter, frame: CrackFrame, isConnected: boolean, reach?: Reach): Sliced<Piece[]> {
  const sections = findSections(splitter, frame);
  let chosen = sections;
  if (reach && 'accepts' in reach)
    chosen = sections.filter(([{ points }]) => reach.accepts(gather(splitter.positions, points, 3)));
  const opened = (): number[] => chosen.map(([{ points }]) => points[0]);
  if (isConnected && sections.length === 1 && chosen.length === 1) {
    yield* addCaps(splitter, frame, sections[0]);
    return yield* gatherPieces(splitter, islandsBySide(splitter), opened());
  }

  const joined = new DisjointSets(splitter.pointCount);
  yield* inRanges(splitter.triangleCount, 3000, (from, to) => joinCorners(splitter, joined, from, to));
  for (const [outer, ...holes] of sections)
    for (const hole of holes) for (const side of [0, 1]) joined.join(outer.points[0] + side, hole.points[0] + side);
  if (reach && 'near' in reach && sections.length > 1) chosen = sectionsFrom(reach.near, sections, frame, joined);
  const shut = sections.flatMap((section) => (chosen.includes(section) ? [] : section.flatMap((loop) => loop.points)));
  for (const point of shut) joined.join(point, point + 1);
  for (const section of chosen) yield* addCaps(splitter, frame, section, joined);
  const islands = joined.label();
  heal(splitter, islands, shut);
  return yield* gatherPieces(splitter, islands, opened());
}

/** Returns a piece for each island that is left, even if the crack missed. With no `reach`, every section is cut. */
export function* cutMesh(mesh: ClosedMesh, crack: Crack | CrackFrame, reach?: Reach): Sliced<Piece[]> {
  const frame = crack instanceof CrackFrame ? crack : new CrackFrame(crack);
  const splitter = new Splitter(mesh, frame);
  yield* inRanges(splitter.pointCount, 8000, (from, to) => splitter.measure(from, to));
  yield* inRanges(mesh.faces.length, 4000, (from, to) => splitter.split(from, to));
  const pieces = yield* cutSections(splitter, frame, mesh.isConnected === true, reach);
  splitter.release();
  return pieces;
}
