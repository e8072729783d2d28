// A collider's corner, or the centre of a ball, against a sheet. A sheet wraps round it, so it meets every triangle that
// it may reach, and not only the nearest. A sheet has no inside, so the last step's contacts say which side is right.
import { Buffer } from '../host.as';
import { Ints, exists } from '../math/arrays.as';
import { boxesOverlap, cross, dot, higher, larger, length, lower, normalized, smaller, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Collider, Core, probeCollider } from './collider.as';
import { Grip, commitConstraint, isKnown, lastStepsConstraint } from './constraint.as';
import { canYield, draftContact, easedGap, holdSurface, pair } from './contacts.as';
import { requireTree } from './faceContacts.as';
import { probe } from './probe.as';
import { collectTriangles } from './tree.as';

const MAX_ADVANCES = 5;
/** A round shape may come this share of the skin nearer to a triangle than to its corners. */
const SHALLOW: f32 = 0.5;
/** A shape is blunt if its radius is this share of the longest edge. One that can move must also need few skins of clearance, or it could not roll. */
const BLUNT: f32 = 0.75;
const MAX_ROLLING_CLEARANCE: f32 = 1.5;

const nearby = changetype<Buffer>(memory.data(16, 16));

/** The nearest point of a triangle is a + u·(b − a) + v·(c − a). Its place is side 0, 1 or 2, `INSIDE` or a `CORNER`. */
@unmanaged
class Foot {
  u: f32;
  v: f32;
  place: i32;
}

export const foot = changetype<Foot>(memory.data(16, 16));
export const INSIDE = 3;
const CORNER = 4;

/** Returns the vector to p from the nearest point of the triangle with a corner at the origin and sides e and f. */
export function fromTriangle(p: v128, e: v128, f: v128): v128 {
  const ee = dot(e, e), ef = dot(e, f), ff = dot(f, f), pe = dot(p, e), pf = dot(p, f), area = ee * ff - ef * ef;
  foot.u = (ff * pe - ef * pf) / area;
  foot.v = (ee * pf - ef * pe) / area;
  foot.place = INSIDE;
  if (area > 1e-6 * ee * ff && foot.u >= 0 && foot.v >= 0 && foot.u + foot.v <= 1) return p - e * splat(foot.u) - f * splat(foot.v);
  let least: f32 = Infinity;
  for (let side = 0; side < 3; side++) {
    const from = side == 1 ? p - e : p, along = side == 0 ? e : side == 1 ? f - e : f;
    const t = smaller(larger(dot(from, along) / (dot(along, along) + 1e-30), 0), 1), away = from - along * splat(t);
    if (dot(away, away) >= least) continue;
    least = dot(away, away);
    foot.u = side == 0 ? t : side == 1 ? 1 - t : 0;
    foot.v = side == 0 ? 0 : t;
    foot.place = t > 0 && t < 1 ? side : CORNER;
  }
  return p - e * splat(foot.u) - f * splat(foot.v);
}

function isOnBorder(body: Body, triangle: i32): bool {
  const edge = foot.place < INSIDE ? body.surface.ownEdges[3 * triangle + foot.place] : -1;
  return edge >= 0 && body.surface.edges[4 * edge + 2] == body.surface.edges[4 * edge + 3];
}

function collideWithTriangle(body: Body, collider: Collider, vertex: i32, p: v128, lever: v128, corners: Ints): void {
  const starts = body.starts, moves = body.moves, a = starts[corners[0]], moveA = moves[corners[0]], thickness = collider.radius + pair.skin;
  const e = starts[corners[1]] - a, f = starts[corners[2]] - a, moveE = moves[corners[1]] - moveA, moveF = moves[corners[2]] - moveA;
  const move = collider.body.rigidMove(lever) - moveA, key = i32x4(body.id, collider.id, ~corners[3], vertex);
  const margin = splat(thickness + pair.slack + length(higher(f32x4.abs(moveE), f32x4.abs(moveF))));
  if (!boxesOverlap(p - a + lower(move, zero()) - margin, p - a + higher(move, zero()) + margin, lower(zero(), lower(e, f)), higher(zero(), higher(e, f)))) return;
  let away = fromTriangle(p - a, e, f), distance = length(away), time: f32 = 0;
  let normal = distance > 1e-6 ? away / splat(distance) : normalized(cross(e, f));

  const last = lastStepsConstraint(key);
  const isThrough = exists(last) && dot(last.axis, normal) < -0.5 && foot.place != CORNER && !isOnBorder(body, corners[3]);
  if (isThrough) normal = -normal;
  // Follow both along their paths, or a corner that only passes close by would hit the plane that it starts behind.
  for (let advances = 0; advances < MAX_ADVANCES && !isThrough && distance > thickness + pair.skin; advances++) {
    const closing = -dot(normal, move - moveE * splat(foot.u) - moveF * splat(foot.v)), wait = (distance - thickness) / closing;
    if (closing <= 0 || time + wait >= 1) break;
    time += wait;
    away = fromTriangle(p - a + move * splat(time), e + moveE * splat(time), f + moveF * splat(time));
    distance = length(away);
    if (dot(away, normal) > 1e-6) normal = away / splat(distance);
  }
  const gap = dot(normal, p - a - e * splat(foot.u) - f * splat(foot.v)) - thickness, closing = -dot(normal, move - moveE * splat(foot.u) - moveF * splat(foot.v));
  // A ball's contacts follow it in the substeps, so it keeps all that it may come to.
  const isBall = collider.radius > 0 && collider.body.movable != 0;
  if ((foot.place == CORNER && !isBall) || gap - closing > pair.slack || isKnown(key)) return;
  // A sharp corner that has come through must not be held there.
  if (collider.radius == 0 && time == 0 && !isThrough && collider.core != Core.TwoSidedMesh) {
    const touched = collider.localOrigin(body) + collider.rotation.transposeTimes(p - away);
    if (probeCollider(collider, touched, body.surface.spacing) && probe.distance < 0) return;
  }

  const contact = draftContact(key, normal, time == 0 ? easedGap(gap) : gap, closing);
  contact.offset = contact.offset + holdSurface(contact.b, body, corners[0], corners[1], corners[2], foot.u, foot.v);
  contact.triangle = isBall ? changetype<usize>(corners) : 0;
  contact.ballRadius = collider.radius;
  contact.a.hold(collider.body, Grip.Surface, lever - normal * splat(collider.radius));
  if (collider.body.movable || canYield(contact.b)) commitConstraint(contact);
}

/**
 * A blunt shape need meet only a sheet's vertices, if they keep this much further off. That is cheaper, and a triangle
 * would rock on it. The result is negative for other shapes.
 */
export function bluntClearance(body: Body, collider: Collider): f32 {
  const longest = body.surface.longestEdge, skin = body.surface.skin;
  if (!body.surface.isSheet || collider.radius < BLUNT * longest) return -1;
  const clearance = larger((longest * longest) / (8 * collider.radius) - SHALLOW * skin, 0);
  return collider.body.movable && clearance > MAX_ROLLING_CLEARANCE * skin ? -1 : clearance;
}

/** `p` is the corner from the sheet's origin, and `lever` from its own body's. */
export function collideCornerWithSheet(body: Body, collider: Collider, vertex: i32, p: v128, lever: v128): void {
  requireTree(body);
  const end = p + collider.body.rigidMove(lever) - body.meanMove, margin = splat(body.moveSpread + pair.slack + pair.skin + collider.radius);
  const count = collectTriangles(body.tree, lower(p, end) - margin, higher(p, end) + margin, nearby);
  for (let i = 0; i < count; i++) collideWithTriangle(body, collider, vertex, p, lever, changetype<Ints>(changetype<Ints>(nearby.address)[i]));
}
