// A step of wind round a tower on the ground, at a speed that takes one lattice step.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addWind } from 'pliant';
import { measureGridCosts } from './grid-costs.mjs';

export function buildWind(physics, rigid, cells) {
  const side = cells / 2;
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  rigid.createCollider(RAPIER.ColliderDesc.cylinder(side / 3, side / 10).setTranslation(side / 3, side / 3, side / 2));
  const bounds = { min: { x: 0, y: 0, z: 0 }, max: { x: side, y: side, z: side } };
  addWind(physics, { bounds, cellSize: 0.5, velocity: { x: 4, y: 0, z: 0 } });
}

export const measureWind = async (yardstickMs) =>
  (await measureGridCosts(buildWind, yardstickMs, 150)).map((row) => ({ fluid: 'wind', ...row }));
