import { checkOptions, checkRange, refuse, show } from './checks.js';

export interface BrittleMaterial {
  /** The pull that cracks it, Pa. Concrete is about 3e6, pottery 6e6, window glass 4e7. */
  tensileStrength: number;
  /** Pa. Default 3e10, as concrete. A stiffer thing is stopped more suddenly, and so breaks more easily. */
  youngModulus?: number;
  /** From 0 to 0.45. Default 0.25. */
  poissonRatio?: number;
  /** kg/m³. Default 2400. */
  density?: number;
  /** Of its cracks, from 0 to 1. Default 0.5. At 0 they are flat, which is cheapest. */
  roughness?: number;
}

const preset = (material: Required<BrittleMaterial>): Readonly<Required<BrittleMaterial>> => Object.freeze(material);

/** Starting points, from handbook values. */
export const brittleMaterials = Object.freeze({
  glass: preset({ tensileStrength: 4e7, youngModulus: 7e10, poissonRatio: 0.22, density: 2500, roughness: 0.1 }),
  /** Earthenware. */
  ceramic: preset({ tensileStrength: 6e6, youngModulus: 4e10, poissonRatio: 0.2, density: 2000, roughness: 0.45 }),
  concrete: preset({ tensileStrength: 3e6, youngModulus: 3e10, poissonRatio: 0.2, density: 2400, roughness: 0.8 }),
  /** It has no grain, so its strength is between those along and across one. */
  wood: preset({ tensileStrength: 2e7, youngModulus: 1e10, poissonRatio: 0.3, density: 600, roughness: 1 }),
  ice: preset({ tensileStrength: 1.5e6, youngModulus: 9e9, poissonRatio: 0.33, density: 917, roughness: 0.3 }),
});

const FIELDS = ['tensileStrength', 'youngModulus', 'poissonRatio', 'density', 'roughness'];

export function checkBrittleMaterial(call: string, material: BrittleMaterial): Required<BrittleMaterial> {
  if (typeof material !== 'object' || material?.tensileStrength === undefined)
    refuse(
      call,
      'material must have a tensileStrength',
      material && typeof material === 'object' ? 'none' : show(material),
      'Use one of brittleMaterials, or give it in pascals: concrete is about 3e6, glass 4e7.',
      TypeError,
    );
  checkOptions(call, 'material', material, FIELDS);
  const { tensileStrength, youngModulus = 3e10, poissonRatio = 0.25, density = 2400, roughness = 0.5 } = material;
  checkRange(call, 'tensileStrength', tensileStrength, 1, 1e15, 'It is in pascals: concrete is about 3e6, glass 4e7.');
  checkRange(call, 'youngModulus', youngModulus, 1e4, 1e12, 'It is in pascals: wood is about 1e10, glass 7e10.');
  checkRange(call, 'poissonRatio', poissonRatio, 0, 0.45, 'Most brittle things are from 0.2 to 0.3.');
  checkRange(call, 'density', density, 0.01, 1e6, 'It is in kg/m³: stone is about 2500.');
  checkRange(call, 'roughness', roughness, 0, 1, 'Glass is about 0.1, concrete 0.8.');
  return { tensileStrength, youngModulus, poissonRatio, density, roughness };
}
