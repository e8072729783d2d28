// Liquid on the nodes of a body of particles.
import { element, exists } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { Particles, inverseMassOf } from './particles.as';

/** A rod borrows none: its masses are in its own solve. */
export function borrowLiquid(body: Particles): void {
  const points = body.points;
  for (let load = body.fluidLoad; exists(load); load = load.next) {
    for (let i = 0, count = min(load.count, body.nodeCount); i < count; i++) {
      const w = inverseMassOf(points[i]);
      points[i] = f32x4.replace_lane(points[i], 3, w / (1 + w * element(load.wettings, i).mass));
    }
  }
}

/** Just before a substep. The drag is implicit, and a rod's is left to its own solve. */
export function pushWetNodes(body: Particles): void {
  const points = body.points, strides = body.strides, h = body.substepSeconds, dragSeconds: f32 = body.isRod ? 0 : h;
  for (let load = body.fluidLoad; exists(load); load = load.next) {
    for (let i = 0, count = min(load.count, body.nodeCount); i < count; i++) {
      const wetting = element(load.wettings, i), w = inverseMassOf(points[i]), drag = wetting.across * dragSeconds * w;
      strides[i] = (strides[i] + wetting.force * splat(h * h * w) + wetting.current * splat(h * drag)) / splat(1 + drag);
    }
  }
}
