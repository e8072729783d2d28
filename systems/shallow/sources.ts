// Runs the emitters and drains of shallow water.
import { WaterLayout } from '../../kernels/shallow/generated.js';
import type { ShallowWater } from './shallowWater.js';

/** What rounding leaves over is owed to the next step. More than this depth, m, did not fit, and is not. */
const MOST_OWED_DEPTH = 1e-4;

/** Returns whether any of them moved water, or is waiting until it owes enough to. */
export function runEmitters(water: ShallowWater): boolean {
  const { kernels, address, emitters, grid } = water;
  const { components, timestep, heap } = water.layer.context;
  const { Emitter } = components;
  let isActive = false;
  for (let i = 0; i < emitters.length; i++) {
    const emitter = emitters[i];
    const { row } = emitter;
    if (Emitter.rate[row] === 0) continue;
    const x = Emitter.x[row] - grid.origin.x;
    const z = Emitter.z[row] - grid.origin.z;
    const radius = Emitter.radius[row];
    const wanted = Math.max(Emitter.rate[row] * timestep + emitter.backlog, 0);
    const limit = heap.f32[(address + WaterLayout.speedLimit) >> 2];
    const velocityX = Math.min(Math.max(Emitter.velocityX[row], -limit), limit);
    const velocityZ = Math.min(Math.max(Emitter.velocityZ[row], -limit), limit);
    const moved = emitter.isDrain
      ? kernels.drain(address, x, Emitter.y[row] - grid.origin.y, z, radius, wanted)
      : kernels.pour(address, x, z, radius, wanted, velocityX, velocityZ);
    const reach = radius + grid.cellSize;
    const isShort = moved < 0 || wanted - moved > MOST_OWED_DEPTH * reach * reach;
    emitter.backlog = isShort ? 0 : emitter.backlog + Emitter.rate[row] * timestep - moved;
    isActive ||= moved >= 0;
    if (emitter.isDrain) continue;
    if (isShort && !emitter.isStalled) water.report('capacity', emitter);
    emitter.isStalled = isShort;
  }
  return isActive;
}
