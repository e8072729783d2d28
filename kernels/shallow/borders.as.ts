// The four borders, in the order −x, +x, −z, +z. One that reflects is a wall, and needs no work.
import { getX, getZ } from '../math/lanes.as';
import { WALL, Water } from './water.as';

/** The discharge into a dry bed from still water, over depth × wave speed: Ritter's dam break. */
const MOST_INFLOW: f32 = 8.0 / 27;

/** @inline */
function lengthOf(water: Water, side: i32): i32 { return side < 2 ? water.rows : water.columns; }

/** The offset from a cell on a border to its ghost. @inline */
function outwardOf(water: Water, side: i32): i32 { return (side < 2 ? 4 : water.stride) * (side & 1 ? 1 : -1); }

/** @inline */
function edgeCell(water: Water, side: i32, i: i32): i32 {
  return side < 2 ? water.cellAt(side & 1 ? water.columns - 1 : 0, i) : water.cellAt(i, side & 1 ? water.rows - 1 : 0);
}

/** @inline */
function slotOf(water: Water, side: i32, i: i32): i32 { return 4 * (side * max(water.columns, water.rows) + i); }

/** Takes the water at each absorbing border, as it is now, to go on for ever. */
export function fixOuterLevels(water: Water): void {
  for (let side = 0; side < 4; side++) {
    for (let i = 0; i < lengthOf(water, side); i++) {
      const cell = edgeCell(water, side, i), hasWater = (water.absorbingBorders >> side) & 1 && water.depth[cell] > 0;
      water.outerLevels[slotOf(water, side, i)] = hasWater ? water.ground[cell] + water.depth[cell] : -WALL;
    }
  }
}

/** Undoes what flowed into and out of the ghosts. */
export function resetGhosts(water: Water): void {
  for (let side = 0; side < 4; side++) {
    if (!((water.passableBorders >> side) & 1)) continue;
    const outward = outwardOf(water, side), tangential = side < 2 ? water.velocityZ : water.velocityX;
    const current = side < 2 ? getZ(water.current) : getX(water.current);
    for (let i = 0; i < lengthOf(water, side); i++) {
      const cell = edgeCell(water, side, i), ground = water.ground[cell];
      const depth = max<f32>(water.outerLevels[slotOf(water, side, i)] - ground, 0);
      water.ground[cell + outward] = ground;
      water.depth[cell + outward] = depth;
      tangential[cell + outward] = depth > 0 ? current : 0;
    }
  }
}

/**
 * Sets the velocity through each border so that no wave comes in: u − 2c, which an incoming wave would carry, keeps the value
 * that it has outside. For small waves that is the first-order Higdon condition (eq. 11.6), but it also holds the level.
 */
export function holdBorders(water: Water): void {
  const gravity = water.waveGravity;
  for (let side = 0; side < 4; side++) {
    if (!((water.passableBorders >> side) & 1)) continue;
    const outward = outwardOf(water, side), normal = side < 2 ? water.velocityX : water.velocityZ, sign: f32 = side & 1 ? 1 : -1;
    const current = sign * (side < 2 ? getX(water.current) : getZ(water.current));
    for (let i = 0; i < lengthOf(water, side); i++) {
      const cell = edgeCell(water, side, i), face = side & 1 ? cell + outward : cell, outerDepth = water.depth[cell + outward];
      const inner = sqrt(gravity * max<f32>(water.levelOf(cell) - water.ground[cell], 0)), outer = sqrt(gravity * outerDepth);
      const beyond: f32 = outerDepth > 0 ? current : 0, arriving = sign * normal[face - outward];
      // Flow that outruns its own waves cannot know of the border, and an overfall is at the speed of waves.
      const leaving = arriving > inner ? arriving : min(max(beyond + 2 * (inner - outer), min<f32>(beyond, 0) - MOST_INFLOW * outer), inner);
      const isWet = max(water.depth[cell], outerDepth) > water.film;
      normal[face] = isWet ? sign * min(max(leaving, -water.speedLimit), water.speedLimit) : 0;
    }
  }
}
