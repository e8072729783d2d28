// A Rapier collider as a fluid meets it: where the step left it, measured from the fluid's own origin.
import { Collider, probeCollider } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { exists } from '../math/arrays.as';
import { cross, dot, splat, xyz } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Planes } from './planes.as';

@unmanaged
export class Obstacle {
  rotationX: v128; rotationY: v128; rotationZ: v128;
  /** The fluid's origin, in the collider's axes. */
  localOrigin: v128;
  /** Its bounds, cut to the box that was searched, so that a huge one costs no more than a small one. */
  low: v128;
  high: v128;
  /** Of its body: the centre of mass, and the velocity and angular velocity there. */
  centre: v128;
  velocity: v128;
  spin: v128;
  shape: Collider;
  /** Whether it has no body, or a fixed one. */
  isFixed: i32;
  /** Its body's place in the fluid's list of dynamic bodies, or −1. */
  body: i32;
  /** Its body's place in the list of those that are dynamic or kinematic, or −1. */
  mover: i32;
  /** Across its thinnest part, m: 0 for a sheet, and Infinity for ground. */
  thickness: f32;
  /** Its own place in the fluid's list of obstacles. */
  index: i32;
  /** Only a soft body's has these. */
  planes: Planes;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Obstacle>('rotationX')); }

  @inline toLocal(point: v128): v128 { return this.rotation.transposeTimes(point) + this.localOrigin; }

  @inline velocityAt(point: v128): v128 { return this.velocity + cross(this.spin, point - this.centre); }
}

/** Leaves the signed distance, and the way out in world axes, in `probe`. Only a mesh can fail, when it is further than `reach`. */
export function probeObstacle(obstacle: Obstacle, point: v128, reach: f32): bool {
  if (!probeCollider(obstacle.shape, obstacle.toLocal(point), reach)) return false;
  probe.normal = obstacle.rotation.times(probe.normal);
  return true;
}

/** Of the middle of a cell, in cells. It is Infinity for a mesh that is further than `reach`. @inline */
export function distanceInCells(obstacle: Obstacle, point: v128, cellSize: f32, reach: f32): f32 {
  const planes = obstacle.planes;
  if (exists(planes)) {
    const local = obstacle.toLocal(point) / splat(cellSize), place = planes.placeOf(local), offset = xyz(local - planes.first - place);
    if (planes.has(place) && dot(offset, offset) < 0.01) return planes.distanceFrom(place, local);
  }
  return probeObstacle(obstacle, point, reach * cellSize) ? probe.distance / cellSize : Infinity;
}

/** Whether a short path, in cells, surely stays `gap` cells clear of it, as far as can be told without a probe. @inline */
export function isKnownClear(obstacle: Obstacle, from: v128, to: v128, cellSize: f32, gap: f32): bool {
  const planes = obstacle.planes;
  if (!exists(planes) || dot(to - from, to - from) > 1) return false;
  const size = splat(cellSize), start = obstacle.toLocal(from * size) / size, end = obstacle.toLocal(to * size) / size, place = planes.placeOf(end);
  return planes.has(place) && planes.distanceFrom(place, end) > gap && planes.distanceFrom(place, start) > 0;
}
