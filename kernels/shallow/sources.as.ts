// Where water comes from and goes to: the first fill, emitters and drains.
import { getX, getZ } from '../math/lanes.as';
import { fixOuterLevels, holdBorders, resetGhosts } from './borders.as';
import { Field, Water } from './water.as';

/** `levels` has a height for each cell, packed. */
export function fill(water: Water, levels: Field): void {
  for (let row = 0; row < water.rows; row++) {
    for (let column = 0; column < water.columns; column++) {
      const at = water.cellAt(column, row), level = levels[4 * (row * water.columns + column)];
      const depth = max<f32>(level - water.ground[at], 0);
      water.depth[at] = depth;
      // The two now add up to the level with no rounding, so a lake over rough ground is exactly still.
      if (depth > 0) water.ground[at] = level - depth;
      water.velocityX[at] = depth > 0 ? getX(water.current) : 0;
      water.velocityZ[at] = depth > 0 ? getZ(water.current) : 0;
    }
  }
  fixOuterLevels(water);
  resetGhosts(water);
  holdBorders(water);
}

/** A cell's share of a disc, which fades to its rim. The cell that holds its centre always has one. */
function weightOf(water: Water, column: i32, row: i32, x: f32, z: f32, radius: f32): f32 {
  const dx = water.middleOf(column) - x, dz = water.middleOf(row) - z, reach = max(radius, <f32>0.75 * water.cellSize);
  return max<f32>(1 - (dx * dx + dz * dz) / (reach * reach), 0);
}

/** Pours up to `volume`, m³, on a disc, but not above the bounds. Returns what went in, or −1 if there is no room. */
export function pour(water: Water, x: f32, z: f32, radius: f32, volume: f32, velocityX: f32, velocityZ: f32): f64 {
  const reach = radius + water.cellSize;
  let total: f32 = 0, poured: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let row = water.rowOf(z - reach); row <= water.rowOf(z + reach); row++) {
      for (let column = water.columnOf(x - reach); column <= water.columnOf(x + reach); column++) {
        const at = water.cellAt(column, row), room = water.height - water.levelOf(at), weight = weightOf(water, column, row, x, z, radius);
        if (room <= water.film || weight == 0) continue;
        if (pass == 0) {
          total += weight;
          continue;
        }
        const before = water.depth[at], depth = before + min((volume / water.cellArea) * (weight / total), room);
        water.depth[at] = depth;
        poured += <f64>depth - before;
        // Each face has half of the cell's water.
        const share = (depth - before) / max<f32>(2 * depth, water.film);
        for (let far = 0; far < 2; far++) {
          water.velocityX[at + 4 * far] += share * (velocityX - water.velocityX[at + 4 * far]);
          water.velocityZ[at + water.stride * far] += share * (velocityZ - water.velocityZ[at + water.stride * far]);
        }
      }
    }
    if (total == 0) return -1;
  }
  return poured * water.cellArea;
}

/** Takes up to `volume`, m³, from the water in a ball's shadow that is above its lowest point. Returns what it took, or −1 if there is none. */
export function drain(water: Water, x: f32, y: f32, z: f32, radius: f32, volume: f32): f64 {
  const reach = radius + water.cellSize;
  let total: f32 = 0, taken: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let row = water.rowOf(z - reach); row <= water.rowOf(z + reach); row++) {
      for (let column = water.columnOf(x - reach); column <= water.columnOf(x + reach); column++) {
        const at = water.cellAt(column, row), before = water.depth[at], within = min(water.levelOf(at) - (y - radius), before);
        if (within <= water.film / 2 || weightOf(water, column, row, x, z, radius) == 0) continue;
        if (pass == 0) total += within;
        else water.depth[at] = before - within * min<f32>(volume / (total * water.cellArea), 1);
        taken += <f64>before - water.depth[at];
      }
    }
    if (total == 0) return -1;
  }
  return taken * water.cellArea;
}
