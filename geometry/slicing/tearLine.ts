// Chooses the surface along which a piece tears, once the stress at one of its nodes has passed its strength.
import { findPrincipalAxes } from '../principalAxes.js';
import { type Vector, addScaled, dot, length, normalize, pointAt, subtract, vector } from '../vectors.js';
import { BentCrack, type Incision, boundsOfSections } from './incision.js';
import { type Material, type Section, crossingIn, findSections } from './sections.js';

/** In node spacings: how far a tear strays from its course, and the least material that it leaves on either side. */
const ROUGHNESS = 0.25;
const MIN_DEPTH = 0.4;
/** Beyond this depth, a bowl has a flat brim. */
const BOWL_DEPTH = 2.5;

/**
 * A tear is square to the pull. It is flat, through the node or beside it, or else a bowl round the node, as when a lump
 * is plucked out. Of these it is the one that bears most stress, after a handicap. Lengths are in node spacings.
 */
const COURSES = [
  { shift: 0, curvature: 0, handicap: 1 },
  { shift: 0.7, curvature: 0, handicap: 1.1 },
  { shift: -0.7, curvature: 0, handicap: 1.1 },
  { shift: 1.2, curvature: -0.8, handicap: 2 },
  { shift: -1.2, curvature: 0.8, handicap: 2 },
];

/** For each node, a 3 × 3 matrix. */
type Stresses = number[][];

function pullOf(stress: Float64Array): Vector {
  const axes = new Float64Array(9);
  findPrincipalAxes(stress, axes);
  const values = [stress[0], stress[4], stress[8]];
  return pointAt(axes, values.indexOf(Math.max(...values)));
}

const tractionOf = (stress: number[], normal: Vector): number =>
  dot(normal, vector(...[0, 1, 2].map((row) => dot(pointAt(stress, row), normal))));

/** The mean size of the normal stress. Compression counts, as a tear that bending starts runs on through it. */
function loadOn(
  piece: Material,
  { tets }: Section,
  heights: Float64Array,
  stresses: Stresses,
  normalAt: (point: Vector) => Vector,
): number {
  let [sum, total] = [0, 0];
  for (const tet of tets) {
    const normal = normalAt(crossingIn(piece.tets, tet, piece.positions, heights));
    for (const node of piece.tets.subarray(4 * tet, 4 * tet + 4)) {
      sum += piece.stiffnessVolumes[tet] * Math.abs(tractionOf(stresses[node], normal));
      total += piece.stiffnessVolumes[tet];
    }
  }
  return sum / total;
}

/** Returns nothing if the piece is too small to tear there. */
export function chooseTear(piece: Material, node: number, stresses: Stresses, spacing: number): Incision | undefined {
  const [start, normal] = [pointAt(piece.positions, node), pullOf(Float64Array.from(stresses[node]))];
  let best: { load: number; crack: BentCrack; section: Section } | undefined;
  for (const { shift, curvature, handicap } of COURSES) {
    const [origin, bend] = [addScaled(start, normal, shift * spacing), curvature / spacing];
    const plane = { origin, normal, spacing, depth: ROUGHNESS * spacing, seed: node };
    const reach = bend === 0 ? 0 : BOWL_DEPTH * spacing;
    const crack = new BentCrack(plane, reach, (u, v) =>
      Math.min(Math.max((bend * (u * u + v * v)) / 2, -reach), reach),
    );
    const heights = crack.heightsOf(piece.positions);
    const distanceTo = ({ probes }: Section): number =>
      probes.reduce((least, probe) => Math.min(least, length(subtract(probe, start))), Infinity);
    const [section] = findSections(piece, piece.positions, heights)
      .filter(({ depth }) => depth > 0)
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    if (!section || section.depth < MIN_DEPTH * spacing || distanceTo(section) > 3 * spacing) continue;
    const normalAt = (point: Vector): Vector => {
      const offset = subtract(point, origin);
      return normalize(addScaled(normal, addScaled(offset, normal, -dot(offset, normal)), -bend));
    };
    const load = loadOn(piece, section, heights, stresses, normalAt) / handicap;
    if (!best || load > best.load) best = { load, crack, section };
  }
  return best && { crack: best.crack, meant: boundsOfSections([best.section], spacing) };
}
