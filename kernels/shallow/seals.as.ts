// Gates and paddles: where a kinematic body stands from the bed to above the water, the water moves with it.
import { Obstacle } from '../fluids/obstacle.as';
import { element } from '../math/arrays.as';
import { getX, getY, getZ } from '../math/lanes.as';
import { Buffer } from '../host.as';
import { distanceTo, sealingShape } from './shapes.as';
import { Water } from './water.as';

/** A gap under a gate of less than this share of a cell is shut. */
const GAP: f32 = 0.1;

@unmanaged
class Seal {
  cell: i32;
  velocityX: f32;
  velocityZ: f32;
}

// They last for one step of one water.
const seals = changetype<Buffer>(memory.data(16, 16));
let sealCount = 0;

export function clearSeals(): void {
  sealCount = 0;
}

/** @inline */
function wetLevelOf(water: Water, at: i32): f32 { return water.depth[at] > water.film ? water.levelOf(at) : -Infinity; }

export function findSeals(water: Water, obstacle: Obstacle): void {
  const size = water.cellSize, stride = water.stride, shape = sealingShape(obstacle, size), limit = water.speedLimit;
  for (let row = water.rowOf(getZ(obstacle.low) - size); row <= water.rowOf(getZ(obstacle.high) + size); row++) {
    for (let column = water.columnOf(getX(obstacle.low) - size); column <= water.columnOf(getX(obstacle.high) + size); column++) {
      const cell = water.cellAt(column, row), bed = water.ground[cell] + GAP * size;
      if (bed < getY(obstacle.low)) continue;
      const level = max(max(wetLevelOf(water, cell - 4), wetLevelOf(water, cell + 4)), max(wetLevelOf(water, cell - stride), wetLevelOf(water, cell + stride)));
      const foot = f32x4(water.middleOf(column), bed, water.middleOf(row), 0);
      if (distanceTo(shape, obstacle.toLocal(foot)) > 0) continue;
      if (level > bed && distanceTo(shape, obstacle.toLocal(f32x4.replace_lane(foot, 1, level))) > 0) continue;
      const seal = element(changetype<Seal>(seals.reserve(16 * (sealCount + 1))), sealCount++), velocity = obstacle.velocityAt(foot);
      seal.cell = cell;
      seal.velocityX = min(max(getX(velocity), -limit), limit);
      seal.velocityZ = min(max(getZ(velocity), -limit), limit);
    }
  }
}

export function holdSeals(water: Water): void {
  for (let i = 0; i < sealCount; i++) {
    const seal = element(changetype<Seal>(seals.address), i), cell = seal.cell;
    water.velocityX[cell] = seal.velocityX;
    water.velocityX[cell + 4] = seal.velocityX;
    water.velocityZ[cell] = seal.velocityZ;
    water.velocityZ[cell + water.stride] = seal.velocityZ;
  }
}
