// Cuts a closed mesh along a crack into closed pieces. The two sides of a cut share one cap, so no volume is lost.
import { CuttingLayout } from '../../kernels/workshop/generated.js';
import { Workshop } from '../../kernels/workshop/workshop.js';
import { type Sliced, inRanges } from '../slices.js';
import type { Vector } from '../vectors.js';
import { Cap } from './cap.js';
import type { ClosedMesh } from './closedMesh.js';
import { type Crack, CrackFrame } from './crack.js';
import { type Piece, gatherPieces } from './islands.js';
import { type Section, distanceToSection, findSections, outlineOf } from './sections.js';

export type { Piece };

/** Which of the cross-sections are cut. */
export type Reach =
  /** The one at or nearest this point, and as many more as it takes to part the mesh there. */
  | { near: Vector }
  /** Those whose outer rim, as packed x, y, z, passes the test. A ring that is cut once stays one piece. */
  | { accepts(rim: Float64Array): boolean };

/** Each side's connected surfaces have been joined, as if every section were cut. */
function sectionsFrom(workshop: Workshop, near: Vector, sections: Section[], crack: CrackFrame): Section[] {
  const [u, v] = [crack.u, crack.v].map((axis) => crack.along(axis, near.x, near.y, near.z));
  const distances = sections.map((section) => distanceToSection(workshop, section, u, v));
  const ends = sections.map(([{ point }]) => [workshop.kernels.rootOf(point), workshop.kernels.rootOf(point + 1)]);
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

/** Returns the address of the kernels' `Cutting`. */
function* splitMesh(workshop: Workshop, mesh: ClosedMesh, crack: CrackFrame): Sliced<number> {
  const { kernels } = workshop;
  const { origin, u, v, w, spacing, depth, seed } = crack;
  const [pointCount, triangleCount] = [mesh.positions.length / 3, mesh.faces.length];
  const fields = [origin.x, origin.y, origin.z, u.x, u.y, u.z, v.x, v.y, v.z, w.x, w.y, w.z, spacing, depth];
  const cutting = kernels.startCut(
    workshop.storeDoubles(fields),
    seed,
    Number(workshop.relief !== undefined),
    pointCount,
    triangleCount,
  );
  const positions = workshop.storeDoubles(mesh.positions);
  yield* inRanges(pointCount, 10_000, (from, to) => kernels.measurePoints(positions, from, to));
  const [indices, faces] = [workshop.storeInts(mesh.indices), workshop.storeInts(mesh.faces)];
  yield* inRanges(triangleCount, 5000, (from, to) => kernels.splitTriangles(indices, faces, from, to));
  return cutting;
}

function* cutSections(workshop: Workshop, mesh: ClosedMesh, frame: CrackFrame, reach?: Reach): Sliced<Piece[]> {
  const { kernels } = workshop;
  const cutting = yield* splitMesh(workshop, mesh, frame);
  const sections = findSections(workshop);
  let chosen = sections;
  if (reach && 'accepts' in reach) chosen = sections.filter((section) => reach.accepts(outlineOf(workshop, section)));
  // A connected mesh with one section has one island on each side, which spares most cuts the search for them.
  if (mesh.isConnected && sections.length === 1 && chosen.length === 1) {
    yield* new Cap(workshop, sections[0]).fill();
    return yield* gatherPieces(workshop, cutting, kernels.labelBySide(), chosen);
  }

  yield* inRanges(workshop.getInt(cutting + CuttingLayout.triangleCount), 8000, kernels.joinCorners);
  for (const [outer, ...holes] of sections)
    for (const hole of holes) for (const side of [0, 1]) kernels.joinPoints(outer.point + side, hole.point + side);
  if (reach && 'near' in reach && sections.length > 1) chosen = sectionsFrom(workshop, reach.near, sections, frame);
  const shut = sections.filter((section) => !chosen.includes(section)).flat();
  for (const { address } of shut) kernels.shutLoop(address);
  for (const section of chosen) yield* new Cap(workshop, section).fill();
  const islandCount = kernels.labelIslands();
  for (const { address } of shut) kernels.healLoop(address);
  return yield* gatherPieces(workshop, cutting, islandCount, chosen);
}

/** Returns a piece for each island that is left, even if the crack missed. With no `reach`, every section is cut. */
export function* cutMesh(mesh: ClosedMesh, crack: Crack | CrackFrame, reach?: Reach): Sliced<Piece[]> {
  const frame = crack instanceof CrackFrame ? crack : new CrackFrame(crack);
  // A frame may have heights of its own.
  const workshop = Workshop.open(crack instanceof CrackFrame ? crack : undefined);
  try {
    return yield* cutSections(workshop, mesh, frame, reach);
  } finally {
    workshop.close();
  }
}
