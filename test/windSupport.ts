import { addWind, sampleFluid } from 'pliant';
import { inSpace, v } from './support.js';

export const around = (half, centre = v()) => ({
  min: v(centre.x - half.x, centre.y - half.y, centre.z - half.z),
  max: v(centre.x + half.x, centre.y + half.y, centre.z + half.z),
});

/** By default 24 × 16 × 16 cells of 0.5 m round the origin, with 4 m/s along x and no gravity. */
export async function tunnel(options = {}, worldOptions = {}) {
  const world = await inSpace(worldOptions);
  const wind = addWind(world.physics, { bounds: around(v(6, 4, 4)), cellSize: 0.5, velocity: v(4, 0, 0), ...options });
  return { ...world, wind, at: (x, y, z) => sampleFluid(world.physics, wind, v(x, y, z)) };
}
