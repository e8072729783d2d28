// The lengths of time that a blow is analysed over.
import { hashNoise } from '../../geometry/cut/crack.js';
import type { Sliced } from '../../geometry/slices.js';
import type { KernelInstance } from '../../kernels/loader.js';
import { Analysis, type Elastic } from './analysis.js';
import type { Blow } from './blow.js';
import type { CellMesh } from './cellMesh.js';

/** The blow's impulses, over `pulse` seconds, give the forces. Those act for `steps` of `h`. */
export interface Trial {
  pulse: number;
  h: number;
  steps: number;
}

/** A trial takes from this many time steps to half as many again. */
const FEWEST_STEPS = 6;
/** A body's slowest vibration gets a trial of its own if half a period is this many times as long as the contact. */
const MUCH_SLOWER = 4;
const INVERSE_ITERATIONS = 6;

/** Its step is 2ⁿ or 1.5 × 2ⁿ s. With so few lengths, factors can be used again. */
function trialOf(pulse: number, duration = pulse): Trial {
  let h = 1;
  while (h * FEWEST_STEPS > duration) h /= 2;
  if (1.5 * h * FEWEST_STEPS <= duration) h *= 1.5;
  return { pulse, h, steps: Math.round(duration / h) };
}

/**
 * The period of its slowest vibration, in the time that sound takes to go a metre. A step from a standstill scales each
 * mode by about 1/(1 + ω²h²), so a few leave only the slowest, and its loss of strain energy gives ω.
 */
export function* slowestPeriod(instance: KernelInstance, lattice: CellMesh, isPinned: boolean): Sliced<number> {
  if (lattice.period !== undefined) return lattice.period;
  if (lattice.plate) return (lattice.period = 0);
  const h = 20 * lattice.spacing;
  const material = { youngModulus: 1, poissonRatio: 0.25, density: 1 };
  const analysis = new Analysis(instance, lattice.cells, { material, plate: undefined, isPinned, h, damping: 0 });
  try {
    yield* analysis.factor();
    const { nodes, values } = analysis.motion();
    for (let at = 0; at < values.length / 2; at++) values[at] = hashNoise(0, at, 0);
    let before = 0;
    for (let i = 0; i < INVERSE_ITERATIONS; i++) {
      if (i > 0) values.set(analysis.motion().values.subarray(0, values.length / 2));
      before = analysis.strainEnergy;
      analysis.resume({ nodes, values });
      analysis.advance(0);
      yield;
    }
    return (lattice.period = (2 * Math.PI * h) / Math.sqrt(Math.sqrt(before / analysis.strainEnergy) - 1) || 0);
  } finally {
    analysis.release();
  }
}

/**
 * The paper has one trial, as long as the contact. But a neck is still bending when a hard contact is over, so the same
 * impulse is also tried over half its period. That comes first.
 */
export function trialsOf({ duration, mass }: Blow, { youngModulus, density }: Elastic, lattice: CellMesh): Trial[] {
  const slowness = Math.sqrt(density / youngModulus);
  const { plate, spacing, period = 0 } = lattice;
  if (!plate) {
    const halfPeriod = Math.min((period * slowness) / 2, 0.05);
    return halfPeriod > MUCH_SLOWER * duration ? [trialOf(halfPeriod), trialOf(duration)] : [trialOf(duration)];
  }
  // A plate gives way to a point force as a damper of 8√(D·ρ·t) would, which may lengthen the contact. Its stress then
  // hardly depends on how long the force lasts, so it is kept up until the cells have had time to bend.
  const pulse = Math.max(duration, (mass * slowness) / (2.4 * plate.thickness * plate.thickness * density));
  const longer = Math.max(pulse, 2 * spacing * plate.stretch * slowness);
  return [trialOf(mass > 0 ? pulse : longer, longer)];
}
