// Inverts a solid's law: finds the principal stretches s that give principal Kirchhoff stresses τ. Stresses and Lamé's λ
// are in units of μ, and J is the product of s.
//   Corotated       τ = s·(2·(s − 1) + λ·(Σs − 3))
//   Neo-Hookean     τ = s² + ((λ + 1)·(J − 1) − 1)·J
//   Green strain    τ = s²·(s² − 1 + λ·(Σs² − 3) / 2) + b·(J − 1)·J       the compliant stepper's, in which b bears λ past 4
import { cross, dot, set, vector } from '../../geometry/vectors.js';

export type Law = 'corotated' | 'neo-hookean' | 'green';

/** As the kernels have them: the most of λ that Green strain bears, and the J below which each law gains a term. */
const MAX_GREEN_LAMBDA = 4;
const CRUSHED = { corotated: 0.5, 'neo-hookean': 0.5, green: 0.65 };

const rows = [vector(), vector(), vector()];
const cofactors = [vector(), vector(), vector()];
const errors = vector();
const [stresses, diagonal, weights] = [new Float64Array(3), new Float64Array(3), new Float64Array(3)];

/** Fills in `stresses`, and `rows` with their derivatives in ln s, which are a diagonal, λ·w·wᵀ and a constant. */
function evaluate(law: Law, lambda: number, s: Float64Array): void {
  const j = s[0] * s[1] * s[2];
  const isGreen = law === 'green';
  const borne = law === 'neo-hookean' ? 0 : Math.min(lambda, isGreen ? MAX_GREEN_LAMBDA : Infinity);
  const offset = Number(law === 'neo-hookean');
  const bulk = lambda - borne + offset;
  for (let k = 0; k < 3; k++) weights[k] = law === 'corotated' ? s[k] : s[k] * s[k];
  const pressure = borne * (weights[0] + weights[1] + weights[2] - 3);
  for (let k = 0; k < 3; k++) {
    const w = weights[k];
    const own = offset ? w : isGreen ? w * (w - 1 + pressure / 2) : w * (2 * w - 2 + pressure);
    stresses[k] = own + (bulk * (j - 1) - offset) * j;
    diagonal[k] = offset ? 2 * w : w * (4 * w - 2 + pressure);
  }
  const constant = (bulk * (2 * j - 1) - offset) * j;
  for (let k = 0; k < 3; k++) {
    const scaled = borne * weights[k];
    set(
      rows[k],
      constant + scaled * weights[0] + (k === 0 ? diagonal[k] : 0),
      constant + scaled * weights[1] + (k === 1 ? diagonal[k] : 0),
      constant + scaled * weights[2] + (k === 2 ? diagonal[k] : 0),
    );
  }
}

/** By Newton's method. Returns false if the stresses are past the peak of what the law can give. */
export function findStretches(law: Law, lambda: number, tau: Float64Array, s: Float64Array): boolean {
  s.fill(1);
  for (let iteration = 0; iteration < 20; iteration++) {
    evaluate(law, lambda, s);
    set(errors, stresses[0] - tau[0], stresses[1] - tau[1], stresses[2] - tau[2]);
    for (let k = 0; k < 3; k++) cross(rows[(k + 1) % 3], rows[(k + 2) % 3], cofactors[k]);
    const determinant = dot(rows[0], cofactors[0]);
    if (!(rows[0].x > 0 && cofactors[2].z > 0 && determinant > 0)) return false;
    let largest = 0;
    for (let k = 0; k < 3; k++) {
      const change = dot(cofactors[k], errors) / determinant;
      s[k] -= s[k] * change;
      largest = Math.max(largest, Math.abs(change));
    }
    if (!(Math.min(s[0], s[1], s[2]) > 0 && s[0] * s[1] * s[2] > CRUSHED[law])) return false;
    if (largest < 1e-7) return true;
  }
  return false;
}
