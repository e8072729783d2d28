// A wind may be a function of the game's, which no snapshot can hold.
import type { Field, Weather } from '../../systems/particles/weather.js';
import { Air } from '../../systems/particles/wind.js';
import type { Engine } from '../engine.js';

/** Stands for such a function. */
export const stillAir: Field = () => {};

/** Those whose source is a function, by the entity of their region, or -1 for the world's. */
function weathersOf(engine: Engine): [number, Weather][] {
  const air = engine.subjects.get(Air) as Air | undefined;
  const all: [number, Weather][] = air ? [[-1, air.weather]] : [];
  for (const { entity, ownWeather } of air?.regions ?? []) all.push([entity, ownWeather]);
  return all.filter(([, { source }]) => typeof source === 'function');
}

/** Runs `work` with still air for each function. Afterwards, any wind that is a function is the one that it was before. */
export function withoutWindFunctions<Result>(engine: Engine, work: () => Result): Result {
  const weathers = weathersOf(engine);
  const sources = new Map(weathers.map(([entity, { source }]) => [entity, source]));
  for (const [, weather] of weathers) weather.source = stillAir;
  try {
    return work();
  } finally {
    for (const [entity, weather] of weathersOf(engine)) weather.source = sources.get(entity) ?? stillAir;
  }
}
