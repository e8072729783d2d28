// What the parts of a cloth are built from.
import type { EdgeTable } from '../../geometry/edges.js';
import type { TriangleMesh } from '../../geometry/triangles.js';
import type { Arena } from '../../kernels/arena.js';

/** A material, checked. Stiffnesses are in N/m, and bending in N·m. */
export interface Fabric {
  areaDensity: number;
  warp: number;
  weft: number;
  shear: number;
  bending: number;
  tearStrain: number;
  airDrag: number;
  airLift: number;
  /** Whether flat hinges are stored by their angles too, so that they can be given others. */
  hasRestAngles?: boolean;
}

/** Substeps a second. Past the most, shear and bending are softened to what that many can bear. */
export const [LEAST_RATE, GREATEST_RATE] = [360, 1920];

export interface Pattern {
  arena: Arena;
  fabric: Fabric;
  mesh: TriangleMesh;
  edges: EdgeTable;
  masses: Float64Array;
}

/** The byte offset of the spare node that padding lanes name. */
export const SPARE = -16;

/**
 * For each node, the inverse of its mass once that is shared between the elements that have it. An element's stiffness
 * over these bounds the fastest vibration of the whole.
 */
export function sharedInverseMasses(nodes: ArrayLike<number>, masses: Float64Array): Float64Array {
  const shares = new Float64Array(masses.length);
  for (let i = 0; i < nodes.length; i++) shares[nodes[i]] += 1 / masses[nodes[i]];
  return shares;
}

/** A value that nine in ten are within. The rest belong to slivers, which are softened rather than allowed to set the pace. */
export const mostOf = (values: Float64Array): number => values.slice().sort()[Math.floor(0.9 * values.length)] ?? 0;
