// The closed surface of a set of grains: to draw, to hand on as a fragment, and to collide by.
import { buildCollisionSurface } from '../collisionSurface.js';
import { type ClosedMesh, INNER } from '../cut/closedMesh.js';
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inSlices } from '../slices.js';
import { type TriangleMesh, areaOf, gather } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { addScaled, pointAt, setPoint, subtract } from '../vectors.js';
import type { Cells } from './cells.js';
import type { GrainModel } from './model.js';

export interface Boundary extends ClosedMesh {
  /** For each point, the grains that meet there and are still joined. A crack splits a point in two. */
  members: number[][];
  /** The indices from this on are those of walls. */
  shellLength: number;
}

/** Walls to other grains are part of it, and so are those between its own that `isCracked`. */
export function* boundaryOf(
  { positions, shells, walls }: Cells,
  grains: ArrayLike<number>,
  isCracked?: Uint8Array,
): Sliced<Boundary> {
  const isMember = new Uint8Array(shells.length);
  const isSeen = new Uint8Array(positions.length / 3);
  const [corners, owners, faces]: number[][] = [[], [], []];
  const addCorner = (point: number, grain: number): void => {
    corners.push(point);
    owners.push(grain);
    isSeen[point] = 1;
  };
  yield* inSlices(grains.length, 100, (i) => {
    isMember[grains[i]] = 1;
    for (const point of shells[grains[i]].indices) addCorner(point, grains[i]);
    for (const face of shells[grains[i]].faces) faces.push(face);
  });
  const shellLength = corners.length;
  const closed: number[] = [];
  let closedLength = 0;
  yield* inSlices(walls.length, 1000, (wall) => {
    const { a, b, indices } = walls[wall];
    if (isMember[a] && isMember[b] && !isCracked?.[wall]) {
      closed.push(wall);
      closedLength += indices.length;
      return;
    }
    for (let at = 0; at < indices.length && isMember[a]; at++) addCorner(indices[at], a);
    for (let at = indices.length - 1; at >= 0 && isMember[b]; at--) addCorner(indices[at], b);
    while (3 * faces.length < corners.length) faces.push(INNER);
  });

  // A use is a point as one grain has it.
  const capacity = corners.length + closedLength;
  const [uses, seams] = [new TupleIndex(capacity), new DisjointSets(capacity)];
  const [usePoints, useGrains]: number[][] = [[], []];
  const useOf = (point: number, grain: number): number => {
    const use = uses.indexOf(point, grain);
    usePoints[use] = point;
    useGrains[use] = grain;
    return use;
  };
  const indices = new Uint32Array(corners.length);
  yield* inSlices(corners.length, 2000, (at) => (indices[at] = useOf(corners[at], owners[at])));
  yield* inSlices(closed.length, 200, (k) => {
    const { a, b, indices: fan } = walls[closed[k]];
    for (let at = 0; at < fan.length; at += 3) if (isSeen[fan[at]]) seams.join(useOf(fan[at], a), useOf(fan[at], b));
  });
  const { labels } = seams.label();
  const members: number[][] = [];
  const points: number[] = [];
  yield* inSlices(uses.count, 2000, (use) => {
    (members[labels[use]] ??= []).push(useGrains[use]);
    points[labels[use]] = usePoints[use];
  });
  return {
    positions: gather(positions, points, 3),
    indices: indices.map((use) => labels[use]),
    faces: Int32Array.from(faces),
    members,
    shellLength,
  };
}

/** Crack faces collide this share of the way to their grains' centres, so that the two sides start apart. */
const CRACK_INSET = 0.45;
/** Contact is most of the cost, so a collision surface has only about this many squares of its spacing, of so many radii or more. */
const SQUARES = 50;
const LEAST_SPACING = 4;

export function* collisionSurfaceOf(model: GrainModel, grains: ArrayLike<number>): Sliced<TriangleMesh> {
  if (model.plainCells) {
    const beads = yield* boundaryOf(model.plainCells, grains);
    return beads.indices.length > 0 ? beads : yield* boundaryOf(model.cells, grains);
  }
  const boundary = yield* boundaryOf(model.cells, grains);
  const { positions, indices, members, shellLength } = boundary;
  for (const point of new Set(indices.subarray(shellLength))) {
    const [from, to] = [pointAt(positions, point), pointAt(positions, point)];
    for (const grain of members[point])
      addScaled(to, subtract(pointAt(model.centres, grain), from), CRACK_INSET / members[point].length, to);
    setPoint(positions, point, to);
  }
  yield;
  const spacing = Math.max(LEAST_SPACING * model.radius, Math.sqrt(areaOf(boundary) / SQUARES));
  const plain = yield* buildCollisionSurface(boundary, spacing, Math.min(4 * SQUARES, 24 + grains.length));
  return plain.indices.length >= 12 ? plain : boundary;
}
