import { addShallowWater, getEvents, sampleFluid } from 'pliant';
import { makeWorld, run, v } from './support.js';

/** Bounds round the origin, from y = 0 up. */
export const basin = (x, height, z) => ({ min: v(-x / 2, 0, -z / 2), max: v(x / 2, height, z / 2) });

/** A world with no floor, and water in it. `build` adds colliders first. */
export async function makeWater(options, { timestep = 1 / 60, build = (_rigid) => {}, ...world } = {}) {
  const { physics, rigid } = await makeWorld({ floor: false, ...world });
  rigid.timestep = timestep;
  build(rigid);
  const water = addShallowWater(physics, options);
  const sampleAt = (x, z = 0) => sampleFluid(physics, water, v(x, options.bounds.min.y, z));
  const events = [];
  return {
    physics,
    rigid,
    water,
    events,
    /** From the bottom of the bounds, or 0 where it is dry. */
    levelAt: (x, z = 0) => sampleAt(x, z).depth,
    flowAt: (x, z = 0) => sampleAt(x, z).velocity,
    play: (seconds, afterStep = (_index) => {}) =>
      run(physics, seconds / (60 * timestep), (index) => {
        events.push(...getEvents(physics));
        afterStep(index);
      }),
  };
}

export const span = (from, to, spacing) =>
  Array.from({ length: Math.round((to - from) / spacing) + 1 }, (_, i) => from + i * spacing);

/** How far a value is from another, as a share of that. */
export const errorOf = (value, expected) => Math.abs(value / expected - 1);
