import { adding } from '../systems/containment/atomic.js';
import { Fluids } from '../systems/fluids/fluids.js';
import { AIR_DENSITY, Air } from '../systems/particles/wind.js';
import { withMargins } from '../systems/smoke/fields.js';
import { SmokeFluid } from '../systems/smoke/smokeFluid.js';
import { checkOptions, checkRange } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import {
  FLUID_OPTIONS,
  type FluidOptions,
  SIDES,
  type Side,
  checkCellCount,
  checkFluidOptions,
  checkSides,
} from './fluidOptions.js';
import { checkTemperature } from './fluids.js';

export interface SmokeOptions extends FluidOptions {
  /** The sides that air and smoke pass through. The others are walls. Default: all six. */
  open?: readonly Side[];
  /** Of what its emitters give, unless they say otherwise, °C. Warmer than the air rises. Default 80. */
  temperature?: number;
  /** °C. Default 20. */
  airTemperature?: number;
  /** Of the thickest smoke at the air's temperature, kg/m³. Default 1.2, the air's. A fog of dry ice is about 1.5. */
  density?: number;
  /** How fast the smoke thins away, 1/s. Default 0.1. At 0, it lasts until it leaves. */
  fadeRate?: number;
  /** How fast it loses its heat, besides by mixing, 1/s. Default 0.3. */
  coolingRate?: number;
  /** How hard its eddies are spun up, 1/s. Default 4. 0 is a smooth flow, and 15 a boiling one. */
  vorticity?: number;
}

const CALL = 'addSmoke';
const OPTIONS = [
  ...FLUID_OPTIONS,
  'open',
  'temperature',
  'airTemperature',
  'density',
  'fadeRate',
  'coolingRate',
  'vorticity',
];
/** With those of its margins. */
const MAX_CELLS = 2_500_000;

/** Adds a box of clear air, for `addEmitter` to put smoke into. Returns its entity. */
export function addSmoke(physics: Physics, options: SmokeOptions): number {
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const { bounds, cells, cellSize, settings } = checkFluidOptions(CALL, options);
  const { x, y, z } = withMargins(cells);
  checkCellCount(CALL, x * y * z, MAX_CELLS);
  const { open = SIDES, temperature = 80, airTemperature = 20, density = AIR_DENSITY } = options;
  const { fadeRate = 0.1, coolingRate = 0.3, vorticity = 4 } = options;
  const smokeSettings = {
    min: bounds.min,
    cells,
    cellSize,
    openSides: checkSides(CALL, 'open', open),
    temperature: checkTemperature(CALL, 'temperature', temperature),
    airTemperature: checkRange(CALL, 'airTemperature', airTemperature, -200, 1e4, 'It is in °C.'),
    density: checkRange(CALL, 'density', density, 0, 100, "It is in kg/m³: air's is 1.2."),
    fadeRate: checkRange(CALL, 'fadeRate', fadeRate, 0, 1e3, 'It is per second: try 0.1.'),
    coolingRate: checkRange(CALL, 'coolingRate', coolingRate, 0, 1e3, 'It is per second: try 0.3.'),
    vorticity: checkRange(CALL, 'vorticity', vorticity, 0, 50, 'It is per second: try 4.'),
  };
  return adding(engine.layer, () => {
    const smoke = new SmokeFluid(engine.layer, engine.subject(Air), smokeSettings);
    return engine.subject(Fluids).add(smoke, settings, engine.budget);
  });
}
