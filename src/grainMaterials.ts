import type { BondMaterial } from '../systems/grains/storedBonds.js';
import { checkOptions, checkRange } from './checks.js';

/** These are the bonds' own values. A body's differ from them by up to about a third, with its packing. */
export interface GrainMaterial {
  /** Pa, from 1e4 to 1e12. Biscuit is about 1e8, wood 1e10. */
  youngModulus: number;
  /** Pa. Default 0.4 of `youngModulus`. */
  shearModulus?: number;
  /** kg/m³. Default 1000. */
  density?: number;
  /** A bond breaks when stretching and bending bring its rim to this stress, Pa. Infinity never breaks. */
  tensileStrength: number;
  /** The same for shear and twist, Pa. Default 3 times `tensileStrength`. Lower crumbles more where it is struck. */
  shearStrength?: number;
  /** A grain loses all its bonds under this mean tension from all sides, Pa. Default Infinity. */
  hydrostaticStrength?: number;
  /** Each bond's strengths differ at random by up to this share, from 0 to 0.9. Default 0.2. At 0, cracks follow the packing's planes. */
  scatter?: number;
}

const preset = (material: GrainMaterial): Readonly<GrainMaterial> => Object.freeze(material);

/** Starting points. */
export const grainMaterials = Object.freeze({
  /** Dry softwood. It bends visibly, and snaps. */
  plank: preset({ youngModulus: 7e9, density: 500, tensileStrength: 4e7, scatter: 0.35 }),
  /** Barely bends, and breaks into chunks and grit. */
  plaster: preset({ youngModulus: 3e9, density: 1100, tensileStrength: 3.5e6 }),
  /** Gives a little, and crumbles. */
  biscuit: preset({ youngModulus: 1e8, density: 500, tensileStrength: 4e5, shearStrength: 5e5, scatter: 0.5 }),
});

const FIELDS = [
  'youngModulus',
  'shearModulus',
  'density',
  'tensileStrength',
  'shearStrength',
  'hydrostaticStrength',
  'scatter',
];

export function checkGrainMaterial(call: string, material: GrainMaterial): BondMaterial {
  checkOptions(call, 'material', material, FIELDS);
  const { youngModulus, tensileStrength, density = 1000, scatter = 0.2 } = material;
  const {
    shearModulus = 0.4 * youngModulus,
    shearStrength = 3 * tensileStrength,
    hydrostaticStrength = Infinity,
  } = material;
  const checkStrength = (name: string, value: number): number =>
    checkRange(call, name, value, 1, Infinity, 'It is in pascals: plaster is about 3e6. Infinity never breaks.');
  return {
    youngModulus: checkRange(
      call,
      'youngModulus',
      youngModulus,
      1e4,
      1e12,
      'It is in pascals: biscuit is about 1e8, wood 1e10.',
    ),
    shearModulus: checkRange(
      call,
      'shearModulus',
      shearModulus,
      youngModulus / 100,
      10 * youngModulus,
      'It is in pascals: try 0.4 of youngModulus.',
    ),
    density: checkRange(call, 'density', density, 0.01, 1e6, 'It is in kg/m³: water is 1000.'),
    tensileStrength: checkStrength('tensileStrength', tensileStrength),
    shearStrength: checkStrength('shearStrength', shearStrength),
    hydrostaticStrength: checkStrength('hydrostaticStrength', hydrostaticStrength),
    scatter: checkRange(call, 'scatter', scatter, 0, 0.9, 'It is a share of the strength: try 0.2.'),
  };
}
