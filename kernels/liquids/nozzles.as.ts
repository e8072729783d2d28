// Holds viscous liquid at the mouth of each jet, so that a thread hangs from it rather than falling away in beads.
import { Quad, VELOCITY, along, isPositive, middles, read, write } from '../grid/quad.as';
import { isNear } from '../grid/solids.as';
import { allW, allX, allY, allZ, choose, larger, length, normalized, splat, xyz } from '../math/lanes.as';
import { Liquid, MASS } from './liquid.as';

/** Heavy enough that no thread can pull it along. */
const HELD_MASS: f32 = 1e4;

/** @inline */
function holdAcross(quad: Quad, axis: i32, disc: v128, direction: v128, reach: v128, velocity: v128): void {
  const x = middles(quad, 0) - allX(disc) - splat(axis == 0 ? 0.5 : 0), y = middles(quad, 1) - allY(disc) - splat(axis == 1 ? 0.5 : 0), z = middles(quad, 2) - allZ(disc) - splat(axis == 2 ? 0.5 : 0);
  const ahead = x * allX(direction) + y * allY(direction) + z * allZ(direction), radius = allW(disc) + splat(0.5), mass = read(quad, along(MASS, axis));
  const isInside = v128.and(f32x4.le(x * x + y * y + z * z - ahead * ahead, radius * radius), v128.and(f32x4.gt(ahead, splat(-1)), f32x4.lt(ahead, reach)));
  const isHeld = v128.and(isInside, isPositive(mass));
  write(quad, along(VELOCITY, axis), choose(isHeld, velocity, read(quad, along(VELOCITY, axis))));
  write(quad, along(MASS, axis), choose(isHeld, mass * splat(HELD_MASS), mass));
}

function holdNozzle(liquid: Liquid, disc: v128, velocity: v128): void {
  const direction = normalized(velocity), reach = splat(larger((length(velocity) * liquid.seconds) / liquid.cellSize, 0.75));
  const low = xyz(disc - allW(disc) - reach), high = xyz(disc + allW(disc) + reach);
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    if (!isNear(quad, low, high)) continue;
    holdAcross(quad, 0, disc, direction, reach, allX(velocity));
    holdAcross(quad, 1, disc, direction, reach, allY(velocity));
    holdAcross(quad, 2, disc, direction, reach, allZ(velocity));
  }
}

export function holdNozzles(liquid: Liquid): void {
  for (let k = 0; k < liquid.nozzleCount; k++) holdNozzle(liquid, liquid.nozzles[2 * k], liquid.nozzles[2 * k + 1]);
}
