// Heat diffuses between cells by three tridiagonal sweeps, as in Carlson, "Rigid, Melting, and Flowing Fluid", eq. 50 to 55.
// The particles carry it, and take only their cell's change, so moving does not smear it.
import { OPENNESS, Quad, SCRATCH, after, along, before, isPositive, read, valueAt, withinUnit, write } from '../grid/quad.as';
import { distancesTo, highOf, isNear, lowOf, paddingOf } from '../grid/solids.as';
import { Vectors, element } from '../math/arrays.as';
import { choose, higher, highestLane, lower, splat, zero } from '../math/lanes.as';
import { CHANGE, Liquid, PARTICLES_PER_CELL, PARTICLE_COUNT, TEMPERATURE, WETNESS } from './liquid.as';
import { COOLING, DIFFUSIVITY } from './materials.as';

/** The cells' temperatures before this step's exchange, and what a sweep's elimination leaves on the diagonal. */
const FORMER = along(SCRATCH, 1), PIVOT = along(SCRATCH, 5);
/** Between each cell and the one before it. The changes are zero at this point of a step, and are left so. */
const LINK = CHANGE;
/** Inside a sensor that has a temperature, liquid nears it at this rate, 1/s. */
const SENSOR_RATE: f32 = 2;

/** Backward Euler, towards a temperature. @inline */
function exchange(quad: Quad, rate: v128, temperature: v128): void {
  write(quad, TEMPERATURE, (read(quad, TEMPERATURE) + rate * temperature) / (splat(1) + rate));
}

function exchangeWithColliders(liquid: Liquid, perDiffusivity: v128): void {
  for (let i = 0; i < liquid.heaterCount; i++) {
    const heater = element(liquid.heaters, i), low = lowOf(liquid, heater), high = highOf(liquid, heater);
    const temperature = liquid.heats.splat(2 * i), isSensor = liquid.heats[2 * i + 1] != 0;
    for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
      if (!v128.any_true(read(quad, PARTICLE_COUNT)) || !isNear(quad, low, high)) continue;
      const distances = distancesTo(liquid, heater, quad);
      const inSensor = withinUnit(splat(0.5 - paddingOf(liquid, heater)) - distances) * splat(SENSOR_RATE * liquid.seconds);
      const byContact = v128.and((read(quad, DIFFUSIVITY) * perDiffusivity) / higher(distances, splat(0.5)), f32x4.lt(distances, splat(1.1)));
      exchange(quad, isSensor ? inSensor : byContact, temperature);
    }
  }
}

/** @inline */
function capacityOf(count: v128): v128 {
  return choose(isPositive(count), count * splat(1 / <f32>PARTICLES_PER_CELL), splat(1));
}

/** @inline */
function setLinks(quad: Quad, axis: i32, perDiffusivity: v128): void {
  const contact = lower(lower(read(quad, PARTICLE_COUNT), before(quad, PARTICLE_COUNT, axis)) * splat(1 / <f32>PARTICLES_PER_CELL), read(quad, along(OPENNESS, axis)));
  write(quad, along(LINK, axis), lower(read(quad, DIFFUSIVITY), before(quad, DIFFUSIVITY, axis)) * perDiffusivity * contact);
}

/** Along y or z, where the four lanes are four systems. @inline */
function sweepAcross(liquid: Liquid, axis: i32): void {
  const link = along(LINK, axis);
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    const low = read(quad, link), capacity = capacityOf(read(quad, PARTICLE_COUNT)), factor = low * before(quad, PIVOT, axis);
    write(quad, PIVOT, splat(1) / (capacity + low + after(quad, link, axis) - low * factor));
    write(quad, TEMPERATURE, capacity * read(quad, TEMPERATURE) + factor * before(quad, TEMPERATURE, axis));
  }
  for (let quad = liquid.previous(liquid.end); quad != liquid.blank; quad = liquid.previous(quad))
    write(quad, TEMPERATURE, (read(quad, TEMPERATURE) + after(quad, link, axis) * after(quad, TEMPERATURE, axis)) * read(quad, PIVOT));
}

/** Along x, the whole grid is one system, with no link from the end of a run to the start of the next. */
function sweepAlong(liquid: Liquid): void {
  let pivot: f32 = 0, value: f32 = 0, link: f32 = 0;
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    const capacity = capacityOf(read(quad, PARTICLE_COUNT));
    write(quad, PIVOT, capacity + read(quad, LINK) + after(quad, LINK, 0));
    write(quad, TEMPERATURE, capacity * read(quad, TEMPERATURE));
    for (let cell = changetype<usize>(quad), end = cell + 16; cell < end; cell += 4) {
      const low = valueAt(cell, LINK), factor = low * pivot;
      store<f32>(cell + PIVOT, pivot = 1 / (valueAt(cell, PIVOT) - low * factor));
      store<f32>(cell + TEMPERATURE, value = valueAt(cell, TEMPERATURE) + factor * value);
    }
  }
  for (let quad = liquid.previous(liquid.end); quad != liquid.blank; quad = liquid.previous(quad)) {
    for (let end = changetype<usize>(quad), cell = end + 12; cell >= end; cell -= 4) {
      store<f32>(cell + TEMPERATURE, value = (valueAt(cell, TEMPERATURE) + link * value) * valueAt(cell, PIVOT));
      link = valueAt(cell, LINK);
    }
  }
}

/** @inline */
function leastAcross(quad: Quad, axis: i32): v128 { return lower(before(quad, WETNESS, axis), after(quad, WETNESS, axis)); }

/** Needs the wetness, and what `averageMaterials` left. */
export function conductHeat(liquid: Liquid): void {
  const perDiffusivity = splat(liquid.seconds / (liquid.cellSize * liquid.cellSize)), first = liquid.first, end = liquid.end;
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    write(quad, FORMER, read(quad, TEMPERATURE));
    const exposure = withinUnit(splat(1) - lower(leastAcross(quad, 0), lower(leastAcross(quad, 1), leastAcross(quad, 2))) * splat(1.5));
    exchange(quad, exposure * read(quad, COOLING) * splat(liquid.seconds), splat(liquid.airTemperature));
    setLinks(quad, 0, perDiffusivity);
    setLinks(quad, 1, perDiffusivity);
    setLinks(quad, 2, perDiffusivity);
  }
  exchangeWithColliders(liquid, perDiffusivity);
  sweepAlong(liquid);
  sweepAcross(liquid, 1);
  sweepAcross(liquid, 2);

  let warming = zero();
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    warming = higher(warming, v128.and(f32x4.abs(read(quad, TEMPERATURE) - read(quad, FORMER)), isPositive(read(quad, PARTICLE_COUNT))));
    changetype<Vectors>(changetype<usize>(quad) + LINK).clear(3);
  }
  liquid.topWarming = highestLane(warming) / liquid.seconds;
  const temperatures = liquid.temperatures;
  for (let i = 0, count = liquid.count; i < count; i++) {
    const cell = liquid.cellAt(liquid.homes[i]);
    temperatures[i] = valueAt(cell, TEMPERATURE) + (temperatures[i] - valueAt(cell, FORMER)) * liquid.kindAt(i).heatKept;
  }
}
