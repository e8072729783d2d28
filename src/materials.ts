import type { Elasticity } from '../systems/solids/storedMaterial.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';

export interface SolidMaterial {
  /** Stiffness, Pa, from 100 to 1e12. Jelly is about 2e4, rubber 2e6, wood 1e10. Below about density × 10 × height, a body slumps. */
  youngModulus: number;
  /** How firmly it keeps its volume, from 0 to below 0.5. Default 0.3. Past 0.47, a coarse body also bends too stiffly. */
  poissonRatio?: number;
  /** kg/m³. Default 1000, as water. */
  density?: number;
  /** Damping in proportion to stiffness, s. Default 0. About 0.05 makes a body ooze back instead of wobbling. Flight and spin are not slowed. */
  damping?: number;
  /** Default 'corotated'. 'neo-hookean' keeps its volume better under large stretches, given a Poisson's ratio of 0.3 or more. */
  model?: 'corotated' | 'neo-hookean';
}

const preset = (material: SolidMaterial): Readonly<SolidMaterial> => Object.freeze(material);

/** Starting points, from handbook values. */
export const materials = Object.freeze({
  jelly: preset({ youngModulus: 3e4, poissonRatio: 0.42, density: 1000 }),
  foam: preset({ youngModulus: 2e4, poissonRatio: 0.1, density: 50, damping: 0.02 }),
  flesh: preset({ youngModulus: 1e5, poissonRatio: 0.45, density: 1050, damping: 0.01, model: 'neo-hookean' }),
  rubber: preset({ youngModulus: 2e6, poissonRatio: 0.47, density: 1100, model: 'neo-hookean' }),
  plastic: preset({ youngModulus: 2e9, poissonRatio: 0.38, density: 1100 }),
  wood: preset({ youngModulus: 1e10, poissonRatio: 0.3, density: 600 }),
  steel: preset({ youngModulus: 2e11, poissonRatio: 0.29, density: 7850 }),
});

const FIELDS = ['youngModulus', 'poissonRatio', 'density', 'damping', 'model'];

export function checkMaterial(call: string, material: SolidMaterial): Elasticity {
  checkOptions(call, 'material', material, FIELDS);
  const { youngModulus, poissonRatio = 0.3, density = 1000, damping = 0, model = 'corotated' } = material;
  checkRange(
    call,
    'youngModulus',
    youngModulus,
    100,
    1e12,
    'It is in pascals: jelly is about 2e4, rubber 2e6, steel 2e11.',
  );
  if (typeof poissonRatio !== 'number' || !(poissonRatio >= 0 && poissonRatio < 0.5)) {
    refuse(call, 'poissonRatio must be at least 0 and below 0.5', show(poissonRatio), 'For rubber, try 0.47.');
  }
  checkRange(call, 'density', density, 0.01, 1e6, 'It is in kg/m³: water is 1000.');
  checkRange(call, 'damping', damping, 0, 10, 'It is in seconds: try 0.02.');
  if (model !== 'corotated' && model !== 'neo-hookean') {
    refuse(call, 'model must be "corotated" or "neo-hookean"', show(model), 'Leave it out for corotated.');
  }
  return { youngModulus, poissonRatio, density, damping, model };
}
