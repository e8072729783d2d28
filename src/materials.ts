import type { Elasticity } from '../systems/solids/storedMaterial.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';
import { checkCompliant } from './compliantMaterial.js';
import { type Damping, checkDamping } from './damping.js';

/** Strains are those along a bar that is pulled or squeezed. */
export interface Plasticity {
  /** The strain beyond which it keeps a dent, from 0.001 to 1. Times `youngModulus`, it is the yield stress. */
  yieldStrain: number;
  /** How fast the strain beyond that becomes lasting, 1/s. Default Infinity: at once. At 2, a quick blow leaves little mark, and a weight does. */
  creepRate?: number;
  /** The largest lasting strain, from 0.001 to 1. Default 0.5. Beyond it the material is elastic again. */
  limit?: number;
}

export interface SolidMaterial {
  /** Stiffness, Pa, from 100 to 1e12. Jelly is about 2e4, rubber 2e6, wood 1e10. Below about density × 10 × height, a body slumps. */
  youngModulus: number;
  /** How firmly it keeps its volume, from 0 to 0.4999, or to 0.5 if `integrator` is 'compliant'. Default 0.3. Past 0.47, a coarse body also bends too stiffly. */
  poissonRatio?: number;
  /** kg/m³. Default 1000, as water. */
  density?: number;
  /** Damping in proportion to stiffness, s. Default 0. About 0.05 makes a body ooze back instead of wobbling. Flight and spin are not slowed. */
  damping?: number | Damping;
  /**
   * Default 'backward-euler', which damps every wobble. 'tr-bdf2' costs up to twice as much, and lets a body ring and bounce
   * until `damping` stops it. 'compliant' factors afresh each step: dearer, but true for thin, very stiff or incompressible solids.
   */
  integrator?: 'backward-euler' | 'tr-bdf2' | 'compliant';
  /** Default 'corotated'. 'neo-hookean' keeps its volume better under large stretches, given a Poisson's ratio of 0.3 or more. */
  model?: 'corotated' | 'neo-hookean';
  /** Makes it keep its dents, and its volume. Default: none. It needs the corotated model. */
  plasticity?: Plasticity;
  /** The tensile stress that tears it, Pa. Default Infinity. Any other needs `enableTearing`. */
  tensileStrength?: number;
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
  clay: preset({ youngModulus: 4e5, poissonRatio: 0.4, density: 1600, plasticity: { yieldStrain: 0.04, limit: 0.7 } }),
  /** A hollow thing such as a car or a drum, with the air in it: its panels are far thinner than an element. */
  sheetMetal: preset({
    youngModulus: 1e6,
    poissonRatio: 0.2,
    density: 200,
    plasticity: { yieldStrain: 0.02, limit: 0.6 },
  }),
});

const FIELDS = [
  'youngModulus',
  'poissonRatio',
  'density',
  'damping',
  'integrator',
  'model',
  'plasticity',
  'tensileStrength',
];

function checkPlasticity(call: string, plasticity: Plasticity): Required<Plasticity> {
  checkOptions(call, 'plasticity', plasticity, ['yieldStrain', 'creepRate', 'limit']);
  const { yieldStrain, creepRate = Infinity, limit = 0.5 } = plasticity;
  checkRange(call, 'yieldStrain', yieldStrain, 0.001, 1, 'It is the yield stress over youngModulus: try 0.02.');
  if (creepRate !== Infinity)
    checkRange(call, 'creepRate', creepRate, 0.001, 1e6, 'It is in 1/s. Leave it out to dent at once.');
  checkRange(call, 'limit', limit, 0.001, 1, 'It is the largest lasting strain: try 0.5.');
  return { yieldStrain, creepRate, limit };
}

export function checkMaterial(call: string, material: SolidMaterial, canTear: boolean): Elasticity {
  checkOptions(call, 'material', material, FIELDS);
  const {
    youngModulus,
    poissonRatio = 0.3,
    density = 1000,
    model = 'corotated',
    tensileStrength = Infinity,
  } = material;
  checkRange(
    call,
    'youngModulus',
    youngModulus,
    100,
    1e12,
    'It is in pascals: jelly is about 2e4, rubber 2e6, steel 2e11.',
  );
  const { integrator = 'backward-euler' } = material;
  if (integrator === 'compliant') checkCompliant(call, material);
  else if (integrator !== 'backward-euler' && integrator !== 'tr-bdf2') {
    refuse(
      call,
      'integrator must be "backward-euler", "tr-bdf2" or "compliant"',
      show(integrator),
      'Leave it out for backward Euler.',
    );
  } else if (typeof poissonRatio !== 'number' || !(poissonRatio >= 0 && poissonRatio <= 0.4999)) {
    const wayOut = "For rubber, try 0.47. For 0.5, use integrator: 'compliant'.";
    refuse(call, 'poissonRatio must be from 0 to 0.4999', show(poissonRatio), wayOut);
  }
  checkRange(call, 'density', density, 0.01, 1e6, 'It is in kg/m³: water is 1000.');
  const { damping, dissipation } = checkDamping(call, material.damping === undefined ? 0 : material.damping);
  if (model !== 'corotated' && model !== 'neo-hookean') {
    refuse(call, 'model must be "corotated" or "neo-hookean"', show(model), 'Leave it out for corotated.');
  }
  const plasticity = material.plasticity === undefined ? undefined : checkPlasticity(call, material.plasticity);
  if (plasticity && model !== 'corotated') {
    refuse(call, 'a material with plasticity must be corotated', show(model), 'Leave model out.');
  }
  checkRange(
    call,
    'tensileStrength',
    tensileStrength,
    1,
    Infinity,
    'It is in pascals: try half of youngModulus for jelly.',
  );
  if (tensileStrength < Infinity && !canTear)
    refuse(
      call,
      'a solid with a tensileStrength needs a world with tearing',
      'one without',
      'Call enableTearing(physics) first.',
      TypeError,
    );
  return { youngModulus, poissonRatio, density, damping, dissipation, integrator, model, plasticity, tensileStrength };
}
