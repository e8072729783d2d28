// One tiny thing of each kind, for the tests that must hold for all of them.
import * as pliant from 'pliant';
import { netOf, sheetMesh } from './clothSupport.js';
import { hairstyle } from './hairSupport.js';
import { line } from './rodSupport.js';
import { blockTets, boxMesh, v } from './support.js';

const LUMP = boxMesh(v(0.2, 0.1, 0.1));
const TANK = { min: v(-0.4, 0, -0.4), max: v(0.4, 0.6, 0.4) };
const GRAINS = [0, 1, 2, 3].flatMap((i) => [0.1 * (i & 1) - 0.05, 0, 0.1 * (i >> 1) - 0.05]);

/** Each adds a body about 0.2 m across, round its `position`. */
export const SOFT_BODIES = {
  solid: (physics, options = {}) =>
    pliant.addSolid(physics, { tets: blockTets([2, 1, 1], 0.1), material: { youngModulus: 1e6 }, ...options }),
  cloth: (physics, options = {}) => pliant.addCloth(physics, { mesh: sheetMesh(4, 0.2), ...options }),
  rod: (physics, options = {}) =>
    pliant.addRod(physics, {
      points: [-0.1, 0, 0, -0.04, 0, 0.05, 0.04, 0, 0.05, 0.1, 0, 0],
      radius: 0.01,
      material: { youngModulus: 1e8 },
      ...options,
    }),
  hair: (physics, options = {}) => pliant.addHair(physics, { ...hairstyle(2, 3, 0.1), ...options }),
  springs: (physics, options = {}) => pliant.addSprings(physics, { ...netOf(3, 0.2), ...options }),
  prop: (physics, options = {}) => pliant.addProp(physics, { mesh: LUMP, targetPoints: 8, ...options }),
  grains: (physics, options = {}) =>
    pliant.addGrains(physics, {
      centers: GRAINS,
      grainRadius: 0.05,
      material: { youngModulus: 1e8, tensileStrength: 1e9 },
      ...options,
    }),
};

/** Each is in the box from −0.4 to 0.4 across, and up to 0.6. Water is 0.2 m deep. */
export const FLUIDS = {
  liquid: (physics, options = {}) =>
    pliant.addLiquid(physics, { bounds: TANK, cellSize: 0.1, fill: { ...TANK, max: v(0.4, 0.2, 0.4) }, ...options }),
  'shallow water': (physics, options = {}) =>
    pliant.addShallowWater(physics, { bounds: TANK, cellSize: 0.1, level: 0.2, ...options }),
  smoke: (physics, options = {}) =>
    pliant.addSmoke(physics, { bounds: TANK, cellSize: 0.2, canSleep: false, ...options }),
  wind: (physics, options = {}) =>
    pliant.addWind(physics, { bounds: TANK, cellSize: 0.2, velocity: v(1, 0, 0), ...options }),
};

export const EVERY_KIND = {
  ...SOFT_BODIES,
  ...FLUIDS,
  breakable: (physics, options = {}) =>
    pliant.addBreakable(physics, { mesh: LUMP, material: pliant.brittleMaterials.ice, targetTets: 20, ...options }),
};

export const addCord = (physics, options = {}) =>
  SOFT_BODIES.rod(physics, { points: line(v(-0.2), v(0.2), 6), material: { youngModulus: 1e7 }, ...options });
