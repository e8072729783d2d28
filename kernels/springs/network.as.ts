// Point masses joined by damped springs. Equations are those of Müller, Stam, James and Thürey, "Real Time Physics".
//
// Time is counted in substeps: a velocity is a stride, h·v, and a force is an impulse, h²·f.
import { Ints, Vectors } from '../math/arrays.as';
import { Matrix } from '../math/matrix.as';
import { dot, getX, getY, getZ, higher, highestLane, larger, length, splat, xyz, zero } from '../math/lanes.as';
import { Particles } from '../particles/particles.as';

@unmanaged
export class Network extends Particles {
  springCount: i32;
  /** Two nodes a spring. */
  ends: Ints;
  /** Stiffness in N/m, damping in N·s/m and rest length in m. */
  springs: Vectors;
  /** Zero between substeps. */
  impulses: Vectors;
  /** Four vectors a node, for the integrator's own use within a substep. */
  work: Vectors;
  /** The rest are the implicit solve's. A spring's 3 × 3 block is u·uᵀ + σ·I, stored as (u, σ). */
  blocks: Vectors;
  /** The inverse of each node's own block. */
  preconditioner: Matrix;
  /** How far the springs moved each node in the last substep, which is the next one's first guess. */
  corrections: Vectors;
  /** What `measureTautness` found. */
  tautness: f32;
}

/** Keeps the direction of a collapsed spring finite, m. */
export const LEAST_LENGTH: f32 = 1e-12;

/** Eq. 3.1 to 3.5, with the damping of eq. 3.3 directed along the spring. */
export function addSpringImpulses(network: Network, points: Vectors, strides: Vectors): void {
  const ends = network.ends, springs = network.springs, impulses = network.impulses, h = network.substepSeconds;
  for (let s = 0, count = network.springCount; s < count; s++) {
    const a = ends[2 * s], b = ends[2 * s + 1], spring = springs[s];
    const span = xyz(points[b] - points[a]), size = length(span), inverse: f32 = 1 / (size + LEAST_LENGTH);
    const tension = h * (h * getX(spring) * (size - getZ(spring)) + getY(spring) * dot(strides[b] - strides[a], span) * inverse);
    const pull = span * splat(tension * inverse);
    impulses[a] = impulses[a] + pull;
    impulses[b] = impulses[b] - pull;
  }
}

/** Bounds the ω² of the sideways vibrations that tension gives, 1/s². */
export function measureTautness(network: Network): void {
  const ends = network.ends, sums = network.impulses, w = network.inverseInertias;
  for (let s = 0, count = network.springCount; s < count; s++) {
    const a = ends[2 * s], b = ends[2 * s + 1], spring = network.springs[s];
    const sideways = getX(spring) * larger(1 - getZ(spring) / (length(network.nodes[b] - network.nodes[a]) + LEAST_LENGTH), 0);
    const shared = sqrt(w[a] * w[b]);
    sums[a] = sums[a] + splat(sideways * (w[a] + shared));
    sums[b] = sums[b] + splat(sideways * (w[b] + shared));
  }
  let most = zero();
  for (let i = 0; i < network.nodeCount; i++) most = higher(most, sums[i]);
  sums.clear(network.nodeCount);
  network.tautness = highestLane(most);
}
