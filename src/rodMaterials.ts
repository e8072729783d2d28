import type { RodStuff } from '../systems/rods/section.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';

export interface RodMaterial {
  /** Pa. It sets all three of the moduli below, unless they are given. */
  youngModulus?: number;
  /** Default 0.3. It only sets the default `twistModulus`. */
  poissonRatio?: number;
  /** kg/m³. Default 1000. */
  density?: number;
  /** Pa. Rope and cable are bundles of fibres that slide, so they bend and twist far more easily than they stretch. */
  stretchModulus?: number;
  bendModulus?: number;
  /** The shear modulus. Default: that of a solid with `bendModulus`. */
  twistModulus?: number;
  /** The drag coefficient across it, once `setWind` has given the world air. Default 1.2, a cylinder's. 0 feels no air. */
  airDrag?: number;
  /** The tensile stress that snaps a single rod, Pa. It bears this times its section, πr². Default Infinity. */
  tensileStrength?: number;
}

const preset = (material: RodMaterial): Readonly<RodMaterial> => Object.freeze(material);

/** Starting points. Each is for a solid section of the rod's radius. */
export const rodMaterials = Object.freeze({
  rope: preset({ stretchModulus: 1e9, bendModulus: 1e6, twistModulus: 1e6, density: 700 }),
  steelCable: preset({ stretchModulus: 6e10, bendModulus: 3e8, twistModulus: 5e8, density: 4800 }),
  hose: preset({ stretchModulus: 2e7, bendModulus: 8e6, twistModulus: 4e6, density: 600 }),
  hair: preset({ youngModulus: 4e9, density: 1300 }),
  grass: preset({ youngModulus: 4e8, density: 500 }),
});

const FIELDS = [
  'youngModulus',
  'poissonRatio',
  'density',
  'stretchModulus',
  'bendModulus',
  'twistModulus',
  'airDrag',
  'tensileStrength',
];

export function checkRodMaterial(call: string, material: RodMaterial): RodStuff {
  if (typeof material !== 'object' || material === null)
    refuse(
      call,
      'material must be an object',
      show(material),
      `rodMaterials has ${Object.keys(rodMaterials).join(', ')}.`,
      TypeError,
    );
  checkOptions(call, 'material', material, FIELDS);
  const { youngModulus, poissonRatio = 0.3, density = 1000, airDrag = 1.2, tensileStrength = Infinity } = material;
  const checkModulus = (name: string, value: unknown): number =>
    checkRange(call, name, value, 1, 1e13, 'It is in pascals: rubber is about 1e6, steel 2e11.');
  if (youngModulus !== undefined) checkModulus('youngModulus', youngModulus);
  else if (material.stretchModulus === undefined || material.bendModulus === undefined)
    refuse(
      call,
      'material must have a youngModulus, or both a stretchModulus and a bendModulus',
      'neither',
      'Try rodMaterials.rope.',
      TypeError,
    );
  checkRange(call, 'poissonRatio', poissonRatio, 0, 0.5, 'Most materials have about 0.3.');
  const bendModulus = checkModulus('bendModulus', material.bendModulus ?? youngModulus);
  return {
    stretchModulus: checkModulus('stretchModulus', material.stretchModulus ?? youngModulus),
    bendModulus,
    twistModulus:
      material.twistModulus === undefined
        ? bendModulus / (2 * (1 + poissonRatio))
        : checkModulus('twistModulus', material.twistModulus),
    density: checkRange(call, 'density', density, 1e-2, 1e6, 'It is in kg/m³: water is 1000.'),
    airDrag: checkRange(call, 'airDrag', airDrag, 0, 100, 'A cylinder has 1.2.'),
    tensileStrength: checkRange(
      call,
      'tensileStrength',
      tensileStrength,
      1,
      Infinity,
      'It is in pascals: hemp rope has about 7e7.',
    ),
  };
}
