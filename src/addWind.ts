import type { Vector } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import { Fluids } from '../systems/fluids/fluids.js';
import { Air } from '../systems/particles/wind.js';
import { withBorder } from '../systems/wind/lattice.js';
import { WindFluid } from '../systems/wind/windFluid.js';
import { checkSpeed } from './air.js';
import { checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { FLUID_OPTIONS, type FluidOptions, checkCellCount, checkFluidOptions } from './fluidOptions.js';

/** By the axis that each lacks. */
const PLANES = ['yz', 'xz', 'xy'] as const;

export interface WindOptions extends FluidOptions {
  /** A steady wind that blows into this box alone, m/s. Default: the world's, from `setWind`. */
  velocity?: Vector;
  /** Simulates one slice through the middle of the bounds, which stands for their whole depth. `xz` is a map. Default: 3D. */
  plane?: (typeof PLANES)[number];
  /** m²/s. Default 1.5e-5, air's. More gives a smoother and more regular wake. */
  kinematicViscosity?: number;
}

const CALL = 'addWind';
/** With those of its border. */
const MAX_CELLS = 2_500_000;

/** Simulates the wind in a box, so that it flows round colliders and pushes bodies. Returns its entity. */
export function addWind(physics: Physics, options: WindOptions): number {
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, [...FLUID_OPTIONS, 'velocity', 'plane', 'kinematicViscosity']);
  const { bounds, cells, cellSize, settings } = checkFluidOptions(CALL, options);
  const { plane, kinematicViscosity = 1.5e-5 } = options;
  if (plane !== undefined && !PLANES.includes(plane))
    refuse(CALL, `plane must be one of ${PLANES.join(', ')}`, show(plane), 'Leave it out for three dimensions.');
  checkRange(CALL, 'kinematicViscosity', kinematicViscosity, 0, 100, "It is in m²/s: air's is 1.5e-5.");
  const velocity =
    options.velocity === undefined
      ? undefined
      : checkSpeed(CALL, 'velocity', checkVector(CALL, 'velocity', options.velocity));
  const flatAxis = PLANES.indexOf(plane!);
  const [across, up, along] = withBorder(cells, flatAxis);
  checkCellCount(CALL, across * up * along, MAX_CELLS);

  const air = engine.subject(Air);
  const fluids = engine.subject(Fluids);
  return adding(engine.layer, () => {
    const wind = new WindFluid(engine.layer, air, fluids.all, {
      origin: bounds.min,
      cells,
      cellSize,
      flatAxis,
      viscosity: kinematicViscosity,
    });
    if (velocity) wind.ownWeather.set({ velocity, gusts: 0, gustSize: 1 });
    return fluids.add(wind, settings, engine.budget);
  });
}
