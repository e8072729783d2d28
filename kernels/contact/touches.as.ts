// What contact events are made from: sensor overlaps, and a summary of each pair's solved contacts.
import { dot, length, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Collider, Core, probeCollider } from './collider.as';
import { Kind, constraintAt, constraintCount } from './constraint.as';
import { requireTree } from './faceContacts.as';
import { probe, probeMesh } from './probe.as';

const MAX_MARCHES = 16;

/** Marches along a segment, so that a sensor thinner than the vertex spacing is still met. */
function segmentMeets(collider: Collider, from: v128, to: v128, thickness: f32): bool {
  const span = length(to - from);
  let walked: f32 = 0;
  for (let i = 0; i < MAX_MARCHES && walked <= span; i++) {
    if (!probeCollider(collider, from + (to - from) * splat(walked / span), collider.core == Core.SolidMesh ? 1e9 : span)) return false;
    if (probe.distance < thickness) return true;
    walked += probe.distance;
  }
  return false;
}

export function overlapsSensor(body: Body, collider: Collider): bool {
  const origin = collider.localOrigin(body), rotation = collider.rotation, surface = body.surface;
  for (let e = 0; e < surface.edgeCount; e++) {
    const from = origin + rotation.transposeTimes(body.starts[surface.edges[4 * e]]);
    const to = origin + rotation.transposeTimes(body.starts[surface.edges[4 * e + 1]]);
    if (segmentMeets(collider, from, to, surface.skin / 2)) return true;
  }
  if (collider.core == Core.HalfSpace) return false;
  // A small sensor may be wholly inside.
  requireTree(body);
  return probeMesh(body.tree, body.starts, rotation.times(collider.vertices[0] - origin), surface.radius, surface.isSheet != 0, null) && probe.distance < collider.radius;
}

/** Neighbouring contacts between the same two owners. */
@unmanaged
export class Touch {
  /** The centre of pressure, from `body`'s origin, and the mean normal towards the first owner. */
  point: v128;
  normal: v128;
  body: Body;
  firstId: i32;
  secondId: i32;
  /** The sum of the normal impulses. */
  pressure: f32;
  /** The most that any of those that push was closing by. */
  closing: f32;
  /** Whether any of the contacts is closed or nearly so. */
  isClose: i32;
}

export function touchAddress(): Touch {
  return changetype<Touch>(memory.data(64, 16));
}

/** Summarises the run of contacts that starts at constraint `first`, and returns the index that follows it. */
export function summariseTouch(first: i32): i32 {
  const touch = touchAddress(), key = constraintAt(first).key, owners = i64x2.extract_lane(key, 0);
  touch.firstId = i32x4.extract_lane(key, 0);
  touch.secondId = i32x4.extract_lane(key, 1);
  touch.isClose = 0;
  touch.closing = 0;
  let pressure: f32 = 0, point = zero(), normal = zero(), index = first;
  for (; index < constraintCount() && i64x2.extract_lane(constraintAt(index).key, 0) == owners; index++) {
    const contact = constraintAt(index), soft = contact.a.pointCount > 0 ? contact.a : contact.b;
    if (contact.kind != Kind.Contact || soft.pointCount == 0) continue;
    const push = dot(contact.impulse, contact.axis);
    if (push > 0 || dot(contact.baseError, contact.axis) < 2 * soft.body.surface.skin) touch.isClose = 1;
    if (push <= 0) continue;
    const firstIsSideA = contact.a.body.id == touch.firstId || contact.b.body.id != touch.firstId;
    touch.body = soft.body;
    touch.closing = max(touch.closing, contact.closing);
    pressure += push;
    point = point + soft.lever * splat(push);
    normal = normal + contact.axis * splat(firstIsSideA ? push : -push);
  }
  touch.pressure = pressure;
  touch.point = point / splat(pressure + 1e-30);
  touch.normal = normal / splat(length(normal) + 1e-30);
  return index;
}
