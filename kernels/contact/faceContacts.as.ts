// Points against the faces of a soft body: another body's vertices, its own, and the corners of rigid shapes.
import { Ints, exists, nothing } from '../math/arrays.as';
import { boxesOverlap, cross, dot, higher, larger, length, lower, smaller, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Constraint, commitConstraint, isKnown, lastStepsConstraint } from './constraint.as';
import { Feature, MAX_ADVANCES, RECOVERY_DEPTH, STRAIGHT_ENOUGH, canYield, draftContact, easedGap, holdSurface, pair } from './contacts.as';
import { atNearest, faceNormal, probe, probeMesh } from './probe.as';
import { treeWithoutRigidFaces } from './rigidFaces.as';
import { Tree, TriangleFilter, nearest, refitTree } from './tree.as';

/** What the filters below are asked about. */
let target = nothing<Body>();
let visitorNormal = f32x4(0, 0, 0, 0);
let visitorVertex = 0;
/** How far any two nodes of a body that is being tested against itself move relative to each other. */
let ownSpread: f32 = 0;

function facesVisitor(corners: Ints): bool {
  const starts = target.starts, a = starts[corners[0]];
  return dot(cross(starts[corners[1]] - a, starts[corners[2]] - a), visitorNormal) < 0;
}

/** A face that shares the vertex's node moves with it, and one close behind it at rest is the far side of a thin part. */
function isForeignFace(corners: Ints): bool {
  if (!facesVisitor(corners)) return false;
  const surface = target.surface, node = target.mainNode(surface.points[visitorVertex]);
  for (let k = 0; k < 3; k++) if (target.mainNode(surface.points[corners[k]]) == node) return false;
  const away = surface.restPositions[visitorVertex] - surface.restPositions[corners[0]];
  return dot(away, faceNormal(surface.restPositions, corners)) > 3 * surface.skin || length(away) > 4 * surface.spacing;
}

/** @inline */
export function requireTree(body: Body): void {
  if (!body.treeIsCurrent) {
    refitTree(body.tree, body.starts);
    body.treeIsCurrent = 1;
  }
}

/** Whether a path keeps clear of the ball round a solid. Much of a round body's box is empty. @inline */
function missesBall(body: Body, p: v128, path: v128, margin: f32): bool {
  if (body.outerRadius == 0) measureOuterRadius(body);
  const closest = p + path * splat(smaller(larger(-dot(p, path) / (dot(path, path) + 1e-30), 0), 1)), reach = body.outerRadius + margin;
  return dot(closest, closest) > reach * reach;
}

export function measureOuterRadius(body: Body): void {
  let most: f32 = 0;
  for (let v = 0, count = body.surface.vertexCount; v < count; v++) most = larger(most, dot(body.starts[v], body.starts[v]));
  body.outerRadius = sqrt(most);
}

/**
 * Drafts the contact, if there is one, of a ball at p with `body`'s faces, and sets its side b. `normal` is that of
 * the surface the ball is a vertex of, or zero.
 */
export function draftFaceContact(key: v128, body: Body, p: v128, move: v128, radius: f32, normal: v128, filter: TriangleFilter | null): Constraint {
  const none = nothing<Constraint>(), thickness = radius + pair.skin, spacing = body.surface.spacing, isSheet = body.surface.isSheet != 0;
  // Only a body's own vertices are filtered, and its rigid motion brings none of them closer.
  const path = filter ? zero() : move - body.meanMove, margin = (filter ? ownSpread : body.moveSpread) + pair.slack + thickness;
  if (!boxesOverlap(p + lower(path, zero()) - splat(margin), p + higher(path, zero()) + splat(margin), body.startLow, body.startHigh)) return none;
  if (!filter && !isSheet && missesBall(body, p, path, margin)) return none;
  requireTree(body);
  target = body;
  visitorNormal = normal;

  let reach = length(path) + margin;
  if (!filter && !isSheet && boxesOverlap(p, p, body.startLow, body.startHigh)) reach = larger(reach, RECOVERY_DEPTH * spacing);
  if (!probeMesh(body.tree, body.starts, p, reach, isSheet, filter)) return none;
  // A vertex that has come through a sheet must not be held there.
  if (isSheet && dot(probe.normal, normal) > 0.3) return none;
  if (probe.distance < 0) {
    // A filtered probe may find the back of a face that is not the nearest, which is no overlap.
    if (filter && (!probe.onFace || probe.distance < -0.3 * spacing)) return none;
    // The back of a face that has folded over is not the inside.
    if (dot(probe.normal, atNearest(body.normals)) < 0) return none;
    // Just inside a corner, the nearest face may not be the one the vertex came through.
    if (dot(probe.normal, normal) > 0 && !probeMesh(body.tree, body.starts, p, RECOVERY_DEPTH * spacing, false, facesVisitor)) return none;
  }

  // Follow the path towards the surface, or a vertex that only passes close by would hit the plane of the nearest face.
  let time: f32 = 0, gap: f32 = 0, closing: f32 = 0;
  for (let advances = 0; ; advances++) {
    const relative = move - atNearest(body.moves);
    closing = -dot(probe.normal, relative);
    gap = probe.distance - thickness + time * closing;
    if (gap >= closing || probe.distance - thickness < pair.skin || advances == MAX_ADVANCES) break;
    const arrival = gap / closing;
    if (probe.onFace && (arrival - time) * length(relative + probe.normal * splat(closing)) < STRAIGHT_ENOUGH * spacing) break;
    if (!probeMesh(body.tree, body.starts, p + relative * splat(arrival), reach, isSheet, filter)) return none;
    time = arrival;
  }
  if (gap - closing > pair.slack || isKnown(key)) return none;
  // A turning face rolls over a ball. Touching where it will at the end keeps a rocking body from gaining energy.
  if (radius > 0 && time == 0 && probe.onFace) {
    const rolled = cross(probe.normal, body.spin) * splat(radius), shift = smaller(1, 0.5 * spacing / length(rolled));
    if (!probeMesh(body.tree, body.starts, p + rolled * splat(shift), reach, isSheet, filter)) return none;
    gap = dot(p - atNearest(body.starts), probe.normal) - thickness;
  }

  const contact = draftContact(key, probe.normal, time == 0 ? easedGap(gap) : gap, closing), corners = nearest.corners;
  contact.offset = contact.offset + holdSurface(contact.b, body, corners[0], corners[1], corners[2], nearest.u, nearest.v);
  return contact;
}

function spreadOfChanges(body: Body): f32 {
  let low = zero(), high = zero();
  for (let i = 0; i < body.nodeCount; i++) {
    low = lower(low, body.nodes[i] - body.startNodes[i]);
    high = higher(high, body.nodes[i] - body.startNodes[i]);
  }
  return length(high - low);
}

/** A fold that rests on itself goes on doing so when both its sides are in one region. */
function wasPressed(key: v128): bool {
  const last = lastStepsConstraint(key);
  return exists(last) && dot(last.impulse, last.axis) > 0;
}

/** The vertices of `visitor` against the faces of `host`, which may be the same body. */
export function collideVerticesWithFaces(visitor: Body, host: Body): void {
  const offset = host.offsetTo(visitor), filter = visitor == host ? isForeignFace : null;
  if (filter) ownSpread = spreadOfChanges(host);
  const whole = host.tree;
  let pruned = nothing<Tree>();
  const margin = splat(host.moveSpread + pair.slack + pair.skin), low = host.startLow - margin, high = host.startHigh + margin;
  for (let v = 0, count = visitor.surface.vertexCount; v < count; v++) {
    if (filter && host.distortion < host.surface.clearances[v]) continue;
    const p = visitor.starts[v] + offset, end = p + visitor.moves[v] - host.meanMove;
    if (!boxesOverlap(lower(p, end), higher(p, end), low, high)) continue;
    visitorVertex = v;
    const key = i32x4(visitor.id, host.id, Feature.SoftVertex, v);
    if (filter && host.hasRigidVertices && host.rigidVertices[v] && !wasPressed(key)) {
      requireTree(host);
      host.tree = pruned = exists(pruned) ? pruned : treeWithoutRigidFaces(host);
    }
    const contact = draftFaceContact(key, host, p, visitor.moves[v], 0, visitor.normals[v], filter);
    if (filter) host.tree = whole;
    if (contact == nothing<Constraint>()) continue;
    contact.offset = contact.offset - holdSurface(contact.a, visitor, v, v, v, 0, 0);
    if (canYield(contact.a) || canYield(contact.b)) commitConstraint(contact);
  }
}

/** Stores the clearances of some of the vertices of a body at rest, up to `limit`, and returns the least. */
export function measureClearance(body: Body, limit: f32, first: i32, end: i32): f32 {
  requireTree(body);
  target = body;
  let least = limit;
  for (let v = first; v < end; v++) {
    visitorVertex = v;
    visitorNormal = body.normals[v];
    const isFaced = probeMesh(body.tree, body.starts, body.starts[v], limit, false, isForeignFace) && probe.distance > 0;
    body.surface.clearances[v] = isFaced ? probe.distance : limit;
    least = smaller(least, body.surface.clearances[v]);
  }
  return least;
}
