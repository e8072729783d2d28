// Calls about the air round cloth and rods, and inside cloth.
import { type Chamber, countLeakyEdges, measureChamber } from '../geometry/chamber.js';
import { findEdges } from '../geometry/edges.js';
import { finish } from '../geometry/slices.js';
import { type Vector, copy, dot } from '../geometry/vectors.js';
import { ClothBody } from '../systems/cloth/clothBody.js';
import { rateForPressure } from '../systems/cloth/inflation.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import type { Field, Gusts } from '../systems/particles/weather.js';
import { Air } from '../systems/particles/wind.js';
import { checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';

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
/** Substeps a second. */
const MAX_PRESSURE_RATE = 9600;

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

export function checkChamber(call: string, { rest, triangles }: ParticleShape): Chamber {
  const leaks = countLeakyEdges(triangles, finish(findEdges(triangles)));
  if (leaks > 0)
    refuse(
      call,
      'a mesh under pressure must be closed, with all its triangles facing one way',
      `${leaks} edges where it is not`,
      'Close its holes and make its winding agree, or leave out pressure.',
    );
  const chamber = measureChamber({ positions: rest, indices: triangles });
  if (!(Math.abs(chamber.volume) > 1e-4 * chamber.area * Math.sqrt(chamber.area)))
    refuse(
      call,
      'a mesh under pressure must enclose some volume',
      `${Math.abs(chamber.volume).toPrecision(2)} m³`,
      'Model it in about its inflated shape.',
    );
  return chamber;
}

export function checkPressure(call: string, pressure: number, shape: ParticleShape, chamber: Chamber): number {
  const most = Number(((MAX_PRESSURE_RATE / rateForPressure(shape, chamber, 1)) ** 2).toPrecision(2));
  return checkRange(
    call,
    'pressure, for this mesh and material,',
    pressure,
    0,
    most,
    'It is in pascals. For more, use a coarser mesh or a heavier material.',
  );
}

/** Pumps up a closed cloth or lets it down, as its `pressure` option does at first. One that is pierced leaks again. */
export function setPressure(physics: Physics, entity: number, pressure: number): void {
  const body = softBodyOf('setPressure', physics, entity);
  if (!(body instanceof ClothBody))
    refuse('setPressure', 'the entity must be a cloth', body.kind, 'Make it with addCloth.', TypeError);
  const chamber = body.inflation?.chamber ?? checkChamber('setPressure', body.shape);
  body.inflate(chamber, checkPressure('setPressure', pressure, body.shape, chamber));
  body.layer.sleep.wake(body);
}
