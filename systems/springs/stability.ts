// How many substeps a second each integrator needs for a network.
import { root } from '../../geometry/portable.js';

/** In the order of the kernels' `Integrator`. */
export const INTEGRATORS = ['backward-euler', 'explicit-euler', 'symplectic-euler', 'verlet', 'rk2', 'rk4'] as const;

export type Integrator = (typeof INTEGRATORS)[number];

export interface Springs {
  /** Two nodes a spring. */
  ends: Uint32Array;
  /** N/m, N·s/m and m. */
  stiffnesses: Float64Array;
  dampings: Float64Array;
  restLengths: Float64Array;
}

export interface Rates {
  /** With fewer, the fastest vibration may grow several times over in every substep. */
  least: number;
  /** With fewer, it may grow slowly. Infinity if no number will do. */
  stable: number;
}

/** Covers rounding, and the jolts of contact. */
const MARGIN = 1.1;

/** Gershgorin's bound on the eigenvalues of M⁻¹ times the matrix of these coefficients. It holds in any pose. */
function boundOf(ends: Uint32Array, coefficients: Float64Array, inverseMasses: Float64Array): number {
  const sums = new Float64Array(inverseMasses.length);
  ends.forEach((node, at) => {
    const [own, other] = [inverseMasses[node], inverseMasses[ends[at ^ 1]]];
    sums[node] += coefficients[at >> 1] * (own + Math.sqrt(own * other));
  });
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

/** Of the fastest vibration, or more, rad/s. */
export const fastestOf = ({ ends, stiffnesses }: Springs, inverseMasses: Float64Array): number =>
  Math.sqrt(boundOf(ends, stiffnesses, inverseMasses));

/** From the test equation x″ + γ·x′ + ω²·x = 0, at a substep of h. */
export function ratesOf(integrator: Integrator, springs: Springs, inverseMasses: Float64Array): Rates {
  if (integrator === 'backward-euler') return { least: 0, stable: 0 };
  const { ends, stiffnesses, dampings } = springs;
  const omega = fastestOf(springs, inverseMasses);
  const gamma = boundOf(ends, dampings, inverseMasses);
  // The largest ω² / γ of any vibration.
  const undamped = stiffnesses.reduce((most, k, s) => Math.max(most, k > 0 ? k / dampings[s] : 0), 0);
  const rates = (least: number, stable = 0): Rates => ({ least, stable: MARGIN * Math.max(least, stable) });
  switch (integrator) {
    // A substep multiplies the energy by 1 + (ω·h)² − γ·h.
    case 'explicit-euler':
      return rates(Math.max(omega, gamma / 2), undamped);
    // By about 1 + (ω·h)⁴ / 4 − γ·h. Half of the damping is kept in hand.
    case 'rk2':
      return rates(Math.max(omega / 1.5, gamma / 2), Math.max(omega, root((omega * omega * undamped) / 2, 3)));
    // Its stable region holds the left half of a disc of this radius.
    case 'rk4':
      return rates(Math.max(omega, gamma) / 2.6);
    // (ω·h)² + 2·γ·h ≤ 4.
    default:
      return rates((gamma + Math.sqrt(gamma * gamma + 4 * omega * omega)) / 4);
  }
}
