// Cloth, rods, springs and props in the water. Each node is a small volume, in proportion to its mass.
import { higher, lower, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Particles } from '../particles/particles.as';
import { feel, feeling } from './forces.as';
import { Hull, crestUnder } from './hull.as';
import { Load } from './load.as';
import { Water } from './water.as';

/** (x, y, z) is its origin. A rope or a sheet meets the water node by node, however large it is, and a lump as a whole. */
export function placeParticles(water: Water, hull: Hull, body: Particles, x: f32, y: f32, z: f32, mass: f32, volume: f32, isLump: bool): void {
  const spacing = body.surface.spacing, nodeVolume = volume / <f32>body.nodeCount;
  let low = splat(Infinity), high = splat(-Infinity);
  hull.count = body.nodeCount;
  for (let i = 0; i < hull.count; i++) {
    const point = f32x4(x, y, z, 0) + body.nodes[i];
    hull.points[i] = f32x4.replace_lane(point, 3, body.masses[i] * volume / mass);
    low = lower(low, point);
    high = higher(high, point);
  }
  hull.rotation.set(unitAxis(0), unitAxis(1), unitAxis(2));
  hull.volume = volume;
  // So that every node counts as a whole one.
  hull.grainVolume = 1e-30;
  hull.grainHeight = isLump ? spacing : 2 * body.surface.skin;
  hull.crest = crestUnder(water, low, high);
  hull.size = xyz(isLump ? higher(high - low, splat(spacing)) : splat(body.isRod ? sqrt(nodeVolume / spacing) : nodeVolume / (spacing * spacing)));
}

/** Kicks each node for the step to come. */
export function loadParticles(water: Water, hull: Hull, body: Particles, load: Load, isAsleep: bool): void {
  const h = splat(water.timestep), fall = body.acceleration * h, velocities = body.velocities;
  // Gravity is spread over the substeps and the kick is not, so a node ends a step this much faster than its mean.
  const lead = fall * splat(0.5 - 0.5 / <f32>max(body.substeps, 1));
  for (let i = 0; i < hull.count; i++) {
    const velocity = isAsleep ? zero() : velocities[i] - lead;
    if (!feel(water, hull, hull.points[i], velocity)) continue;
    load.addFeeling(feeling.point, velocity);
    if (isAsleep) continue;
    // The force at the end of the step, by when the node will also have fallen.
    const resistance = feeling.resistances * h, kick = (feeling.force * h - resistance * fall) / (body.masses.splat(i) + resistance);
    velocities[i] = velocities[i] + kick * body.freedom.splat(i);
  }
  load.endHull(water, hull);
}
