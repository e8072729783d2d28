// The world's wind.
import { type Vector, copy, dot } from '../geometry/vectors.js';
import type { Field, Gusts } from '../systems/particles/weather.js';
import { Air } from '../systems/particles/wind.js';
import { checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';

export interface GustyWind {
  /** m/s. */
  velocity: Vector;
  /** The gusts' typical speed, as a share of the wind's, from 0 to 2. Default 0.3. */
  gusts?: number;
  /** The size of the largest, m. Default 12. */
  gustSize?: number;
}

/** Sets `out`, which starts at zero, to the wind at a point, m/s, or returns that. It is called for every vertex of every cloth and rod in each step. */
export type WindField = (point: Vector, out: Vector, seconds: number) => void;

/** A vector is a steady wind, m/s. */
export type Wind = Vector | GustyWind | WindField;

/** m/s. */
const MAX_WIND = 300;

export function checkSpeed(call: string, name: string, velocity: Vector): Vector {
  if (!(dot(velocity, velocity) <= MAX_WIND * MAX_WIND))
    refuse(
      call,
      `${name} must be finite and at most ${MAX_WIND} m/s`,
      show(velocity),
      'A breeze is 5 m/s, and a gale 20.',
    );
  return velocity;
}

function checkWind(wind: Wind): Gusts | Field {
  if (typeof wind === 'function') {
    return (point, out, seconds) => {
      const returned: unknown = wind(point, out, seconds);
      if (typeof returned === 'object' && returned !== null) copy(returned as Vector, out);
      checkSpeed('step', 'the wind from the field given to setWind', out);
    };
  }
  const isGusty = typeof wind === 'object' && wind !== null && ('velocity' in wind || 'gusts' in wind);
  const gusty = isGusty ? wind : { velocity: wind, gusts: 0 };
  checkOptions('setWind', 'wind', gusty, ['velocity', 'gusts', 'gustSize']);
  const { velocity, gusts = 0.3, gustSize = 12 } = gusty as GustyWind;
  return {
    velocity: checkSpeed('setWind', 'the wind', checkVector('setWind', 'the wind', velocity)),
    gusts: checkRange('setWind', 'gusts', gusts, 0, 2, 'It is a share of the speed: try 0.3.'),
    gustSize: checkRange('setWind', 'gustSize', gustSize, 0.01, 1e4, 'It is in metres: try 12.'),
  };
}

/**
 * Gives the world air, which lifts and drags its cloth, rods and hair. A zero vector is still air. At first, and with
 * `undefined`, there is none. Given an entity from `addWind`, it sets only what blows into that box, and `undefined` hands
 * the box back to the world's wind.
 */
export function setWind(physics: Physics, wind: Wind | undefined, entity?: number): void {
  const air = engineOf('setWind', physics).subject(Air);
  const source = wind === undefined ? undefined : checkWind(wind);
  const region = air.regionOf(entity);
  if (entity !== undefined && !region)
    refuse(
      'setWind',
      'the entity must be one from addWind in this world',
      show(entity),
      "Leave it out to set the world's wind.",
    );
  if ((region?.ownWeather ?? air.weather).set(source)) air.stir(region);
}
