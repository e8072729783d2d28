import { clearLift } from './hull.as';
import { Water } from './water.as';

/** After a step that went wrong: stops the water, and gives a cell that has lost its depth the one that it was last drawn with. */
export function calmWater(water: Water): void {
  clearLift(water);
  for (let at = water.rowStart(-2), end = water.rowStart(water.rows + 2); at < end; at += 4) {
    if (!isFinite(water.depth[at])) water.depth[at] = isFinite(water.lastColumn[at]) ? water.lastColumn[at] : 0;
    water.lastColumn[at] = water.head[at] = water.depth[at];
    water.velocityX[at] = water.velocityZ[at] = water.spareX[at] = water.spareZ[at] = 0;
    water.fluxX[at] = water.fluxZ[at] = water.retained[at] = 0;
  }
  water.checksum = f32x4.splat(0);
}

export function isWaterSound(water: Water): bool {
  return i32x4.all_true(f32x4.lt(f32x4.abs(water.checksum), f32x4.splat(Infinity)));
}
