// What a liquid is made of.
import type { Substance } from '../systems/liquids/substance.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';
import { checkTemperature } from './fluids.js';

/** What is left out is as for water. */
export interface LiquidMaterial {
  /** kg/m³. Default 1000. */
  density?: number;
  /** Pa·s. Default 0.001. Oil is 0.1, honey 10 and peanut butter 250. */
  viscosity?: number;
  /** N/m. Default 0.072. It shows only where cells are about a centimetre or less, or gravity is weak. */
  surfaceTension?: number;
  /** Makes it goo, which bounces and holds a shape, Pa. Default 0. Slime is about 1,000 and dough 5,000. */
  shearModulus?: number;
  /** Goo keeps a strain below this for ever. Default 0. It bears a shear stress of 1.41 × shearModulus × yieldStrain. */
  yieldStrain?: number;
  /** How fast goo loses the strain above that, 1/s. Default 1. */
  creepRate?: number;
  /** What it starts at, °C. Default 20. */
  temperature?: number;
  /** Below this it sets, °C. Default: it never does. */
  meltingPoint?: number;
  /** It is fully set this far below its melting point, °C. Default 4. */
  meltingRange?: number;
  /** Its viscosity once set, Pa·s. Default 1e8. */
  solidViscosity?: number;
  /** m²/s. Default 1.4e-7, water's. Real heat takes minutes to cross a centimetre: for seconds, use 1e-4. */
  thermalDiffusivity?: number;
  /** How fast its surface nears the air's temperature, 1/s. Default 0. */
  coolingRate?: number;
  /** For drawing, each from 0 to 1, as on a screen. Babylon's and three's colours fit. */
  color?: { r: number; g: number; b: number };
  /** From 0, as clear as glass, to 1. Default 0.1. */
  opacity?: number;
}

const WATER: Required<LiquidMaterial> = {
  density: 1000,
  viscosity: 0.001,
  surfaceTension: 0.072,
  shearModulus: 0,
  yieldStrain: 0,
  creepRate: 1,
  temperature: 20,
  meltingPoint: -Infinity,
  meltingRange: 4,
  solidViscosity: 1e8,
  thermalDiffusivity: 1.4e-7,
  coolingRate: 0,
  color: { r: 0.2, g: 0.74, b: 0.89 },
  opacity: 0.1,
};

const preset = (material: LiquidMaterial): Readonly<LiquidMaterial> => Object.freeze(material);

/** They are tuned for heaps of about 10 to 50 cm, so molten wax is far thicker than in life, and wax and lava exchange heat far faster. */
export const liquids = Object.freeze({
  water: preset({ density: 1000, viscosity: 0.001, surfaceTension: 0.072 }),
  honey: preset({
    density: 1420,
    viscosity: 30,
    surfaceTension: 0.06,
    color: { r: 0.98, g: 0.83, b: 0.15 },
    opacity: 0.3,
  }),
  slime: preset({
    density: 1050,
    viscosity: 40,
    shearModulus: 1000,
    yieldStrain: 0.05,
    creepRate: 2,
    color: { r: 0.42, g: 0.9, b: 0.15 },
    opacity: 0.85,
  }),
  dough: preset({
    density: 1200,
    viscosity: 200,
    shearModulus: 5000,
    yieldStrain: 0.1,
    creepRate: 1,
    color: { r: 0.93, g: 0.82, b: 0.6 },
    opacity: 1,
  }),
  mud: preset({
    density: 1700,
    viscosity: 10,
    shearModulus: 2000,
    yieldStrain: 0.06,
    creepRate: 60,
    color: { r: 0.36, g: 0.25, b: 0.15 },
    opacity: 1,
  }),
  toothpaste: preset({
    density: 1300,
    viscosity: 70,
    shearModulus: 4000,
    yieldStrain: 0.12,
    creepRate: 30,
    color: { r: 0.8, g: 0.97, b: 0.95 },
    opacity: 1,
  }),
  lava: preset({
    density: 2700,
    viscosity: 200,
    surfaceTension: 0.35,
    temperature: 1150,
    meltingPoint: 1000,
    meltingRange: 500,
    thermalDiffusivity: 2e-4,
    coolingRate: 0.1,
    color: { r: 0.16, g: 0.12, b: 0.11 },
    opacity: 1,
  }),
  wax: preset({
    density: 900,
    viscosity: 10,
    surfaceTension: 0.03,
    meltingPoint: 60,
    thermalDiffusivity: 1e-4,
    coolingRate: 0.1,
    color: { r: 0.9, g: 0.25, b: 0.22 },
    opacity: 1,
  }),
});

function checkColor(call: string, color: Substance['color']): Substance['color'] {
  const wayOut = 'For orange, pass { r: 1, g: 0.5, b: 0 }.';
  if (typeof color !== 'object' || color === null)
    refuse(call, 'material.color must have an r, a g and a b', show(color), wayOut, TypeError);
  const [r, g, b] = (['r', 'g', 'b'] as const).map((part) =>
    checkRange(call, `material.color.${part}`, color[part], 0, 1, wayOut),
  );
  return { r, g, b };
}

export function checkLiquidMaterial(call: string, material: LiquidMaterial): Substance {
  checkOptions(call, 'material', material, Object.keys(WATER));
  const within = (name: keyof LiquidMaterial, least: number, most: number, wayOut: string): number =>
    checkRange(call, `material.${name}`, material[name] ?? WATER[name], least, most, wayOut);
  const { meltingPoint, temperature = WATER.temperature, color = WATER.color } = material;
  return {
    density: within('density', 10, 3e4, 'It is in kg/m³: water is 1000.'),
    viscosity: within('viscosity', 0, 1e12, 'It is in Pa·s: water is 0.001, and honey 10.'),
    surfaceTension: within('surfaceTension', 0, 1e4, 'It is in N/m: water is 0.072.'),
    shearModulus: within('shearModulus', 0, 1e7, 'It is in Pa. For anything firmer than dough, use addSolid.'),
    yieldStrain: within('yieldStrain', 0, 2, 'Try 0.1.'),
    creepRate: within('creepRate', 0, 1e6, 'It is in 1/s: try 1.'),
    temperature: checkTemperature(call, 'material.temperature', temperature),
    meltingPoint:
      meltingPoint === undefined ? -Infinity : checkTemperature(call, 'material.meltingPoint', meltingPoint),
    meltingRange: within('meltingRange', 1e-3, 1e4, 'It is in °C: try 4.'),
    solidViscosity: within('solidViscosity', 0, 1e12, 'It is in Pa·s: the default is 1e8.'),
    thermalDiffusivity: within('thermalDiffusivity', 0, 100, 'It is in m²/s: try 1e-4.'),
    coolingRate: within('coolingRate', 0, 1e3, 'It is in 1/s: try 0.1.'),
    color: checkColor(call, color),
    opacity: within('opacity', 0, 1, 'Water is 0.1.'),
  };
}
