// Where each obstacle may be near the mesh, and how far a point is from it.
import { probe } from '../contact/probe.as';
import { Obstacle, probeObstacle } from '../fluids/obstacle.as';
import { highOf, lowOf, paddingOf } from '../grid/solids.as';
import { element } from '../math/arrays.as';
import { boxesOverlap, higher, length, splat, xyz } from '../math/lanes.as';
import { Mesher, Zone, toCells, toNodes } from './mesher.as';

/** A surface this far from where particles stop touches the wall, and one this far is left alone. */
export const TOUCHING: f32 = 1.1, CLEAR: f32 = 2;
/** What is left between a surface and a wall, so that a wall of no thickness hides the liquid behind it. */
export const GAP: f32 = 0.04;

/** Leaves out those behind the walls of the bounds, as the ground often is. */
export function listZones(mesher: Mesher): void {
  const liquid = mesher.liquid, inset = splat(0.01);
  mesher.zones = changetype<Zone>(mesher.zoneStore.reserve(48 * mesher.obstacleCount));
  mesher.zoneCount = 0;
  for (let k = 0; k < mesher.obstacleCount; k++) {
    const obstacle = element(mesher.obstacles, k), low = lowOf(liquid, obstacle), high = highOf(liquid, obstacle);
    if (!boxesOverlap(low, high, liquid.wallLow + inset, liquid.wallHigh - inset)) continue;
    // It is where the step left it, and is drawn a little before that.
    const speed = length(obstacle.velocity) + length(obstacle.spin) * length(xyz(higher(obstacle.high - obstacle.centre, obstacle.centre - obstacle.low)));
    const zone = element(mesher.zones, mesher.zoneCount++), margin = splat(CLEAR + (speed * mesher.lag * 2) / liquid.cellSize);
    zone.low = toNodes(low) - margin;
    zone.high = toNodes(high) + margin;
    zone.obstacle = obstacle;
    zone.padding = paddingOf(liquid, obstacle) * 2;
  }
}

/** From the obstacle as it is drawn. Leaves the way out in `probe`. Beyond `reach` it may be Infinity. @inline */
export function distanceTo(mesher: Mesher, obstacle: Obstacle, position: v128, reach: f32): f32 {
  const spacing = mesher.liquid.cellSize * 0.5;
  let point = toCells(position) * splat(mesher.liquid.cellSize);
  if (!obstacle.isFixed) point = point + obstacle.velocityAt(point) * splat(mesher.lag);
  return probeObstacle(obstacle, point, reach * spacing) ? probe.distance / spacing : Infinity;
}
