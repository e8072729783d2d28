// What the water does to one small volume of a hull: buoyancy, the push of a sloping surface, and drag.
import { getX, getY, getZ, higher, highestLane, larger, lowestLane, smaller, splat, unitAxis, xyz } from '../math/lanes.as';
import { Hull, volumeOf } from './hull.as';
import { flowAt, lookAt, spot } from './spot.as';
import { Water } from './water.as';

/** Half the drag coefficient of a box. Rounder shapes get less, as they have less volume behind the same front. */
const HALF_DRAG: f32 = 0.5;
/** Shear on the wetted bottom, over ρ × speed². It is all that grips a hull which hardly draws. */
const SKIN_FRICTION: f32 = 0.005;
/** Drag is linear below this Froude number, so that a slow body does stop. */
const CREEPING: f32 = 0.2;
/** Bobbing is damped by this share of critical, for the short waves that the grid cannot carry away. */
const HEAVE_DAMPING: f32 = 0.25;
/** The lift's spring doubles the stiffness with which the surface meets a hull that moves faster than the water can leave. */
const SPRING: f32 = 2;

/** The result of `feel`. */
@unmanaged
export class Feeling {
  /** N, and the parts of that which are drag and still water's pressure. Where it acts. */
  force: v128;
  drag: v128;
  pressure: v128;
  point: v128;
  /** How fast the force falls as the point speeds up over a step, N·s/m: in any direction, and besides that, upward. */
  resistance: f32;
  heaveResistance: f32;
  /** m³ and m². */
  submerged: f32;
  waterplane: f32;

  /** Along each axis. */
  @inline get resistances(): v128 { return splat(this.resistance) + unitAxis(1) * splat(this.heaveResistance); }
}

export const feeling = changetype<Feeling>(memory.data(offsetof<Feeling>(), 16));

/** Drag over speed², for each m³ under water, along the hull's shortest axis. @inline */
export function bluntnessOf(water: Water, hull: Hull): f32 { return HALF_DRAG * water.density / lowestLane(f32x4.replace_lane(hull.size, 3, Infinity)); }

/** Returns whether the small volume is in the water. The hull's `submerged` and `waterplane` are those of the last step. */
export function feel(water: Water, hull: Hull, point: v128, velocity: v128): bool {
  const volume = volumeOf(point), height = hull.heightOf(volume), bottom = getY(point) - height / 2;
  if (bottom > hull.crest + water.cellSize || !lookAt(water, point)) return false;
  const reach = (spot.level - bottom) / height, gravity = larger(-getY(water.gravity), 0);
  // Bobbing is already damped a step's fall above the surface, or a hull that draws less than that would hop for ever.
  if (!(spot.level - bottom > -gravity * water.timestep * water.timestep)) return false;
  // What is well below the ground is in a cellar.
  if (bottom + height < spot.level - 2 * spot.column - water.cellSize) return false;

  const share = smaller(larger(reach, 0), 1), mass = water.density * volume * share;
  const wetMiddle = xyz(point) - hull.upright * splat((1 - share) * height / hull.grainHeight);
  const flow = flowAt(getY(wetMiddle)), slip = hull.rotation.transposeTimes(flow - velocity);
  const speeds = higher(f32x4.abs(slip), f32x4.sqrt(hull.size * splat(CREEPING * CREEPING * gravity)));
  feeling.waterplane = reach < 1 ? volume / height : 0;
  const resistances = xyz(speeds * (splat(HALF_DRAG * mass) / hull.size + splat(SKIN_FRICTION * water.density * feeling.waterplane)));
  feeling.drag = hull.rotation.times(resistances * slip);
  feeling.resistance = highestLane(resistances);

  const draught = smaller(hull.submerged / (hull.waterplane + 1e-20), highestLane(hull.size));
  const heave = feeling.waterplane * water.density * (2 * HEAVE_DAMPING * sqrt(gravity * draught) + gravity * water.timestep);
  feeling.heaveResistance = SPRING * heave;
  feeling.pressure = f32x4.replace_lane(spot.slope * splat(-mass * water.waveGravity), 1, mass * gravity);
  feeling.force = feeling.drag + feeling.pressure + unitAxis(1) * splat(heave) * (flow - velocity);
  feeling.point = wetMiddle;
  feeling.submerged = volume * share;
  return true;
}

/** Gives the water at the spot the opposite of the drag that `feel` found, but never so much that it would outrun the hull. */
export function stir(water: Water): void {
  const stride = water.stride, at = spot.cell, mass = water.density * water.cellArea * spot.column;
  const impulse = feeling.drag * splat(-0.5 * water.timestep / larger(mass, 4 * feeling.resistance * water.timestep));
  const alongX = spot.weights * splat(getX(impulse)), alongZ = spot.weights * splat(getZ(impulse));
  water.velocityX.addToSquare(at, stride, alongX);
  water.velocityX.addToSquare(at + 4, stride, alongX);
  water.velocityZ.addToSquare(at, stride, alongZ);
  water.velocityZ.addToSquare(at + stride, stride, alongZ);
}
