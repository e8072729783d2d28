// The masses and stiffnesses of a rod with a round section. Equations are those of Takahashi and Batty.
import { power } from '../../geometry/portable.js';
import { type RodShape, hasJoint, lengthAround } from '../../geometry/rodShape.js';

/** Pa, and kg/m³. */
export interface RodStuff {
  stretchModulus: number;
  bendModulus: number;
  twistModulus: number;
  density: number;
  /** The drag coefficient across it. */
  airDrag: number;
  tensileStrength: number;
}

export const edgeRadius = ({ radii, next }: RodShape, node: number): number => (radii[node] + radii[next[node]]) / 2;

/** Eq. 4, from the rest lengths as they now are. A strand of one node is a bead. */
export function massesOf(shape: RodShape, { density }: RodStuff): Float64Array {
  return shape.radii.map((radius, node) => density * Math.PI * radius ** 2 * (lengthAround(shape, node) || radius));
}

/** Eq. 5, from the masses of the edge's nodes, which stay as they were given. */
export function inertiaOf(shape: RodShape, masses: Float64Array, node: number): number {
  return ((masses[node] + masses[shape.next[node]]) * edgeRadius(shape, node) ** 2) / 4;
}

/** Eq. 8, N/m. */
export const stretchOf = (shape: RodShape, { stretchModulus }: RodStuff, node: number): number =>
  (stretchModulus * Math.PI * edgeRadius(shape, node) ** 2) / shape.restLengths[node];

/** The second moment of area over the joint's length, m³. Times the modulus it is EI / l for eq. 12, and half of GJ / l for eq. 16. */
export const jointFactor = (shape: RodShape, node: number): number =>
  hasJoint(shape, node) && !shape.hinges[node]
    ? (Math.PI * power(shape.radii[node], 4)) / (4 * lengthAround(shape, node))
    : 0;
