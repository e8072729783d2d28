// Liquid on the nodes of a body of particles. Its drag is implicit: over a substep h, a drag c is a mass c·h that moves
// with the current. Constraints must move that mass too. A rod's drag is left to its own solve.
import { element, exists } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { Particles, inverseMassOf } from './particles.as';

export function borrowLiquid(body: Particles): void {
  const points = body.points, h = body.substepSeconds;
  for (let load = body.fluidLoad; exists(load) && !body.isRod; load = load.next) {
    for (let i = 0, count = min(load.count, body.nodeCount); i < count; i++) {
      const w = inverseMassOf(points[i]);
      points[i] = f32x4.replace_lane(points[i], 3, w / (1 + w * element(load.wettings, i).across * h));
    }
  }
}

/** Just before a substep. */
export function pushWetNodes(body: Particles): void {
  const points = body.points, strides = body.strides, h = splat(body.substepSeconds), dragSeconds: f32 = body.isRod ? 0 : body.substepSeconds;
  for (let load = body.fluidLoad; exists(load); load = load.next) {
    for (let i = 0, count = min(load.count, body.nodeCount); i < count; i++) {
      const wetting = element(load.wettings, i), impulse = wetting.force * h * h + (wetting.current * h - strides[i]) * splat(wetting.across * dragSeconds);
      strides[i] = strides[i] + impulse * splat(inverseMassOf(points[i]));
    }
  }
}
