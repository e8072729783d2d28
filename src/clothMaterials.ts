import type { Fabric } from '../systems/cloth/fabric.js';
import { checkOptions, checkRange, refuse } from './checks.js';

/** The defaults are those of a cotton sheet. */
export interface ClothMaterial {
  /** kg/m². Default 0.2. */
  areaDensity?: number;
  /** Tension per unit of strain, N/m: one number, or one for each direction of the weave. Default 20,000. A knit is about 200. */
  stretch?: number | { warp: number; weft: number };
  /** Resistance to the threads turning against each other, N/m. Default 10. Low values drape; half of `stretch` is a film. */
  shear?: number;
  /** Bending stiffness, N·m: E·t³ / 12 for a plate of thickness t. Default 2e-5. Higher makes wider folds. */
  bending?: number;
  /** The strain at which warp or weft breaks, so it bears `stretch` × this, in N/m. Default Infinity. Cotton is about 0.15. */
  tearStrain?: number;
  /** Coefficients for the air of `setWind`. Default 1.2 each, as for a flat plate. Use less for mesh, and 0 for both to ignore air. */
  airDrag?: number;
  airLift?: number;
}

const preset = (material: ClothMaterial): Readonly<ClothMaterial> => Object.freeze(material);

const COTTON = { areaDensity: 0.2, stretch: 2e4, shear: 10, bending: 2e-5, airDrag: 1.2, airLift: 1.2 };

/** Starting points, of the order that fabric tests give. */
export const fabrics = Object.freeze({
  silk: preset({ areaDensity: 0.06, stretch: 8e3, shear: 2, bending: 1e-6 }),
  cotton: preset(COTTON),
  knit: preset({ areaDensity: 0.18, stretch: 200, shear: 15, bending: 4e-6 }),
  denim: preset({ areaDensity: 0.45, stretch: 4e4, shear: 80, bending: 2e-4 }),
  leather: preset({ areaDensity: 0.9, stretch: 4e4, shear: 1.5e4, bending: 3e-3 }),
  paper: preset({ areaDensity: 0.08, stretch: 3e5, shear: 1e5, bending: 3e-4 }),
  latex: preset({ areaDensity: 0.2, stretch: 300, shear: 150, bending: 1e-6 }),
});

export function checkFabric(call: string, material: ClothMaterial): Fabric {
  if (typeof material === 'string')
    refuse(call, 'material must be an object', `"${material}"`, 'For a preset, pass such as fabrics.silk.', TypeError);
  checkOptions(call, 'material', material, [...Object.keys(COTTON), 'tearStrain']);
  const {
    areaDensity = COTTON.areaDensity,
    stretch = COTTON.stretch,
    shear = COTTON.shear,
    bending = COTTON.bending,
    tearStrain = Infinity,
    airDrag = COTTON.airDrag,
    airLift = COTTON.airLift,
  } = material;
  const isWoven = typeof stretch === 'object';
  if (isWoven) checkOptions(call, 'stretch', stretch, ['warp', 'weft']);
  const checkStretch = (direction: 'warp' | 'weft'): number =>
    checkRange(
      call,
      isWoven ? `stretch.${direction}` : 'stretch',
      isWoven ? stretch[direction] : stretch,
      0.1,
      1e9,
      'It is in N/m: a knit is about 200, cotton 2e4.',
    );
  return {
    areaDensity: checkRange(call, 'areaDensity', areaDensity, 1e-3, 1e3, 'It is in kg/m²: 200 g/m² is 0.2.'),
    warp: checkStretch('warp'),
    weft: checkStretch('weft'),
    shear: checkRange(call, 'shear', shear, 0.01, 1e9, 'It is in N/m: cotton is about 10.'),
    bending: checkRange(call, 'bending', bending, 0, 1e6, 'It is in N·m: cotton is about 2e-5, leather 3e-3.'),
    tearStrain: checkRange(
      call,
      'tearStrain',
      tearStrain,
      1e-4,
      Infinity,
      'It is a share: 0.1 tears at 10 % of stretch.',
    ),
    airDrag: checkRange(call, 'airDrag', airDrag, 0, 100, 'A flat plate has 1.2.'),
    airLift: checkRange(call, 'airLift', airLift, 0, 100, 'A flat plate has 1.2.'),
  };
}
