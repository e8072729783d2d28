// Rapier's colliders, mirrored. Each is a core, rounded by `radius`: a field for soft vertices to probe, and sharp
// edges and corners for soft faces to catch.
import { Ints, Vectors } from '../math/arrays.as';
import { choose, dot, getX, getY, getZ, higher, highestLane, larger, length, lower, normalized, smaller, splat, xyz, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Body } from './body.as';
import { probe, probeMesh } from './probe.as';
import { Tree } from './tree.as';

export const enum Core {
  /** Half extents in `size`. A ball and a capsule are boxes with zero extents. */
  Box,
  /** Radius and half height in `size`. */
  Cylinder,
  Cone,
  /** Normal in `size`. */
  HalfSpace,
  SolidMesh,
  TwoSidedMesh,
}

@unmanaged
export class Collider {
  /** The pose at the start of the step. */
  rotationX: v128; rotationY: v128; rotationZ: v128;
  size: v128;
  originX: f64;
  originY: f64;
  originZ: f64;
  id: i32;
  body: Body;
  core: Core;
  radius: f32;
  vertices: Vectors;
  /** For each vertex, the last pass that tested it, and how many there have been. */
  vertexStamps: Ints;
  pass: i32;
  /** The faces of a mesh core. */
  tree: Tree;
  /** Laid out as a Surface's edges. A lone point is an edge from itself to itself. */
  edges: Ints;
  edgeTree: Tree;
  /** If not 0, it is a mesh with an outside, from which only this many of its edges are sharp. */
  outerEdgeCount: i32;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Collider>('rotationX')); }

  /** A body's origin in the collider's axes. In f64, so that a body far along a wide floor still knows its height. */
  localOrigin(body: Body): v128 {
    const x = body.originX - this.originX, y = body.originY - this.originY, z = body.originZ - this.originZ;
    return f32x4(along(this.rotationX, x, y, z), along(this.rotationY, x, y, z), along(this.rotationZ, x, y, z), 0);
  }
}

/** @inline */
function along(axis: v128, x: f64, y: f64, z: f64): f32 {
  return <f32>(getX(axis) * x + getY(axis) * y + getZ(axis) * z);
}

/** @inline */
function probeBox(half: v128, p: v128): void {
  const beyond = f32x4.abs(p) - half, outside = higher(beyond, zero()), distance = length(outside);
  let direction = outside / splat(distance);
  probe.distance = distance;
  if (!(distance > 1e-9)) {
    const depth = highestLane(f32x4.replace_lane(beyond, 3, -Infinity));
    direction = getY(beyond) == depth ? f32x4(0, 1, 0, 0) : getX(beyond) == depth ? f32x4(1, 0, 0, 0) : f32x4(0, 0, 1, 0);
    probe.distance = depth;
  }
  probe.normal = choose(f32x4.lt(p, zero()), -direction, direction);
}

/** A cone's profile, with x the distance from the axis. */
function probeConeProfile(radius: f32, halfHeight: f32, p: v128): void {
  const rim = f32x4(radius, -halfHeight, 0, 0), slope = f32x4(-radius, 2 * halfHeight, 0, 0);
  const slopeNormal = normalized(f32x4(2 * halfHeight, radius, 0, 0));
  const aboveSlope = dot(p - rim, slopeNormal), belowBase = -halfHeight - getY(p);
  if (aboveSlope <= 1e-7 && belowBase <= 1e-7) {
    probe.distance = larger(aboveSlope, belowBase);
    probe.normal = aboveSlope > belowBase ? slopeNormal : f32x4(0, -1, 0, 0);
    return;
  }
  const fromSlope = p - rim - slope * splat(smaller(larger(dot(p - rim, slope) / dot(slope, slope), 0), 1));
  const fromBase = p - lower(f32x4.replace_lane(p, 1, -halfHeight), rim);
  const away = dot(fromSlope, fromSlope) < dot(fromBase, fromBase) ? fromSlope : fromBase;
  probe.distance = length(away);
  probe.normal = normalized(away);
}

function probeSolidOfRevolution(collider: Collider, p: v128): void {
  const flat = f32x4.replace_lane(p, 1, 0), fromAxis = length(flat);
  const outward = fromAxis > 1e-9 ? flat / splat(fromAxis) : f32x4(1, 0, 0, 0);
  const profile = f32x4(fromAxis, getY(p), 0, 0);
  if (collider.core == Core.Cone) probeConeProfile(getX(collider.size), getY(collider.size), profile);
  else probeBox(f32x4.replace_lane(collider.size, 2, 1e9), profile);
  probe.normal = outward * splat(getX(probe.normal)) + f32x4(0, getY(probe.normal), 0, 0);
}

/** Probes a point given in the collider's axes. Only a mesh can fail, when it is further than `reach`. */
export function probeCollider(collider: Collider, p: v128, reach: f32): bool {
  const core = collider.core;
  if (core == Core.Box) {
    probeBox(collider.size, p);
  } else if (core == Core.HalfSpace) {
    probe.normal = xyz(collider.size);
    probe.distance = dot(p, collider.size);
  } else if (core < Core.HalfSpace) {
    probeSolidOfRevolution(collider, p);
  } else if (!probeMesh(collider.tree, collider.vertices, p, reach + collider.radius, core == Core.TwoSidedMesh, null)) {
    return false;
  }
  probe.distance -= collider.radius;
  return true;
}
