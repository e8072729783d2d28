// Keeps each particle on its own side of a sheet. The side is that of the nearest triangle, before and after the move.
import { atNearest, faceNormal } from '../../contact/probe.as';
import { findNearest, nearest } from '../../contact/tree.as';
import { Ints, Vectors, exists } from '../../math/arrays.as';
import { boxesOverlap, choose, dot, larger, length, normalized, splat, xyz } from '../../math/lanes.as';
import { Liquid } from '../liquid.as';
import { Form, Swimmer, shoalOf } from './swimmer.as';

/** The gap that particles keep from a sheet, in cells. */
const SKIN: f32 = 0.15;
const MOST_PUSHES = 4;

function hasArea(corners: Ints): bool { return corners[1] != corners[2]; }

/** Whether the point that was just found is on the sheet's rim. @inline */
function isOnRim(swimmer: Swimmer): bool {
  const u = nearest.u, v = nearest.v;
  return !(u > 0 && v > 0 && u + v < 0.99999) && f32x4.extract_lane(atNearest(swimmer.ends), 3) > 0.9999;
}

/** The sheet's velocity at the point that was just found, m/s. @inline */
function velocityAtNearest(liquid: Liquid, swimmer: Swimmer): v128 {
  return (atNearest(swimmer.places) - atNearest(swimmer.lastPlaces)) * splat(liquid.cellSize / liquid.seconds);
}

/** Returns where a particle that goes from `start` towards `goal` ends. */
function sift(liquid: Liquid, swimmer: Swimmer, i: i32, start: v128, goal: v128): v128 {
  const reach = length(goal - start) + swimmer.reach + SKIN;
  if (!findNearest(swimmer.lastTree, start, reach, hasArea)) return goal;
  const foot = atNearest(swimmer.lastPlaces), side = splat(dot(start - foot, faceNormal(swimmer.lastPlaces, nearest.corners)) < 0 ? -1 : 1);
  const refuge = atNearest(swimmer.places) + faceNormal(swimmer.places, nearest.corners) * side * splat(SKIN);
  for (let k = 0; k < MOST_PUSHES; k++) {
    if (!findNearest(swimmer.tree, goal, reach, hasArea) || isOnRim(swimmer)) return goal;
    const point = atNearest(swimmer.places), face = faceNormal(swimmer.places, nearest.corners) * side, away = goal - point, height = dot(away, face);
    if (height > 0 && length(away) > SKIN / 2 * (k > 0 ? 1 : 2)) return goal;
    const normal = abs(height) > 1e-4 ? normalized(away) * splat(height < 0 ? -1 : 1) : face, velocity = liquid.velocities[i];
    liquid.velocities[i] = velocity + normal * splat(larger(dot(velocityAtNearest(liquid, swimmer) - xyz(velocity), normal), 0));
    goal = point + normal * splat(SKIN);
    if (height > 0) return goal;
  }
  return refuge;
}

/** `starts` are where the particles from `first` began, and `low` and `high` bound their paths. */
export function siftBatch(liquid: Liquid, first: i32, end: i32, starts: Vectors, low: v128, high: v128): void {
  const positions = liquid.positions;
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    if (swimmer.form != Form.Sheet || !boxesOverlap(low - splat(SKIN), high + splat(SKIN), swimmer.low, swimmer.high)) continue;
    for (let i = first; i < end; i++) positions[i] = choose(i32x4(0, 0, 0, -1), positions[i], sift(liquid, swimmer, i, starts[i - first], xyz(positions[i])));
  }
}
