// Contact between a soft body and a mirrored collider.
import { Buffer } from '../host.as';
import { Ints, exists, nothing } from '../math/arrays.as';
import { boxesOverlap, dot, getX, getZ, larger, length, splat, zero } from '../math/lanes.as';
import { Rod, isHeld } from '../rods/rod.as';
import { Body } from './body.as';
import { Collider, Core, probeCollider } from './collider.as';
import { Grip, commitConstraint, isKnown, lastStepsConstraint } from './constraint.as';
import { Feature, MAX_ADVANCES, RECOVERY_DEPTH, STRAIGHT_ENOUGH, canYield, draftContact, easedGap, holdSurface, pair } from './contacts.as';
import { collideEdges, segmentAt, visitorSegments } from './edgeContacts.as';
import { draftFaceContact } from './faceContacts.as';
import { faceNormal, probe, probeMesh } from './probe.as';
import { bluntClearance, collideCornerWithSheet } from './sheetCorners.as';
import { collectLabels } from './tree.as';

/** A vertex in a corner of a mesh can touch this many faces. */
const MAX_FACES = 3;

let mesh = nothing<Collider>();
let firstNormal = f32x4(0, 0, 0, 0);
let secondNormal = f32x4(0, 0, 0, 0);

function isAnotherPlane(corners: Ints): bool {
  const normal = faceNormal(mesh.vertices, corners);
  return abs(dot(normal, firstNormal)) < 0.95 && abs(dot(normal, secondNormal)) < 0.95;
}

/** A two-sided mesh cannot say which side is right, but the last step's contacts can. */
function restoreSide(body: Body, collider: Collider, vertex: i32): void {
  if (collider.core != Core.TwoSidedMesh || probe.distance > RECOVERY_DEPTH * body.surface.spacing) return;
  const normal = collider.rotation.times(probe.normal);
  for (let face = 0; face < MAX_FACES; face++) {
    const last = lastStepsConstraint(i32x4(body.id, collider.id, Feature.SoftVertex + face, vertex));
    if (!exists(last)) return;
    if (dot(last.axis, normal) > -0.9 || dot(last.impulse, last.axis) <= 0) continue;
    probe.normal = -probe.normal;
    probe.distance = -probe.distance - 2 * collider.radius;
    return;
  }
}

function isMovingLimb(collider: Collider): bool {
  const rigid = collider.body, isRound = collider.core == Core.Box && collider.radius > 0 && getX(collider.size) + getZ(collider.size) == 0;
  return isRound && !rigid.movable && dot(rigid.travel, rigid.travel) + dot(rigid.spin, rigid.spin) > 0;
}

/** Adds the contact that the latest probe describes, made at `time` along the vertex's path, if it may close. */
function addVertexContact(body: Body, vertex: i32, collider: Collider, face: i32, time: f32, fromRigid: v128): void {
  const rigid = collider.body, normal = collider.rotation.times(probe.normal), move = body.moves[vertex];
  const lever = fromRigid + (move - rigid.travel) * splat(time) - normal * splat(probe.distance);
  const closing = dot(normal, rigid.rigidMove(lever) - move);
  const gap = probe.distance - pair.skin + time * closing;
  if (gap - closing > pair.slack) return;
  const key = i32x4(body.id, collider.id, Feature.SoftVertex + face, vertex);
  if (isKnown(key)) return;
  const contact = draftContact(key, normal, time == 0 ? easedGap(gap) : gap, closing);
  contact.offset = contact.offset - holdSurface(contact.a, body, vertex, vertex, vertex, 0, 0);
  contact.b.hold(rigid, Grip.Surface, lever);
  if (body.isRod ? collider.core < Core.SolidMesh : body.surface.isSheet && isMovingLimb(collider)) contact.limb = changetype<usize>(collider);
  if (rigid.movable || canYield(contact.a)) commitConstraint(contact);
}

function collideVertices(body: Body, collider: Collider): void {
  const rigid = collider.body, rotation = collider.rotation, spacing = body.surface.spacing;
  const origin = collider.localOrigin(body), offset = rigid.offsetTo(body);
  for (let v = body.isRod ? changetype<Rod>(body).wound : 0, count = body.surface.vertexCount; v < count; v++) {
    const p = origin + rotation.transposeTimes(body.starts[v]), fromRigid = offset + body.starts[v];
    const reach = length(body.moves[v] - rigid.rigidMove(fromRigid)) + pair.slack + pair.skin;
    if (!probeCollider(collider, p, larger(reach, RECOVERY_DEPTH * spacing)) || probe.distance > reach) continue;
    restoreSide(body, collider, v);

    // Follow the path towards the shape, as for soft faces. The shape's spin is left out: a wheel spins in place.
    const path = rotation.transposeTimes(body.moves[v] - rigid.travel);
    let time: f32 = 0;
    for (let advances = 0; advances < MAX_ADVANCES && probe.distance > 2 * pair.skin; advances++) {
      const closing = -dot(probe.normal, path), wait = (probe.distance - pair.skin) / closing;
      if (closing <= 0 || time + wait >= 1 || wait * length(path) < STRAIGHT_ENOUGH * spacing) break;
      if (!probeCollider(collider, p + path * splat(time + wait), reach)) break;
      time += wait;
    }
    addVertexContact(body, v, collider, 0, time, fromRigid);
    if (collider.core < Core.SolidMesh) continue;

    mesh = collider;
    firstNormal = probe.normal;
    secondNormal = zero();
    for (let face = 1; face < MAX_FACES; face++) {
      if (!probeMesh(collider.tree, collider.vertices, p, reach + collider.radius, collider.core == Core.TwoSidedMesh, isAnotherPlane)) break;
      probe.distance -= collider.radius;
      if (!probe.onFace || probe.distance < -3 * pair.skin) break;
      restoreSide(body, collider, v);
      addVertexContact(body, v, collider, face, 0, fromRigid);
      secondNormal = probe.normal;
    }
  }
}

function collideCorner(body: Body, collider: Collider, vertex: i32, p: v128, lever: v128): void {
  if (body.surface.isSheet) return collideCornerWithSheet(body, collider, vertex, p, lever);
  const key = i32x4(body.id, collider.id, Feature.RigidVertex, vertex);
  const contact = draftFaceContact(key, body, p, collider.body.rigidMove(lever), collider.radius, zero(), null);
  if (!exists(contact)) return;
  contact.a.hold(collider.body, Grip.Surface, lever - contact.axis * splat(collider.radius));
  if (collider.body.movable || canYield(contact.b)) commitConstraint(contact);
}

const nearbyEdges = changetype<Buffer>(memory.data(16, 16));

/** The collider's corners against the body's faces, and its sharp edges against the body's edges. */
function collideFeatures(body: Body, collider: Collider): void {
  const rigid = collider.body, rotation = collider.rotation, vertices = collider.vertices;
  const origin = collider.localOrigin(body), offset = rigid.offsetTo(body);
  const margin = splat(body.moveSpread + pair.slack + pair.skin + collider.radius);
  const low = body.startLow - margin, high = body.startHigh + margin;

  const drift = (body.meanMove - rigid.rigidMove(offset)) * splat(0.5), centre = (low + high) * splat(0.5) + drift;
  const half = (high - low) * splat(0.5) + f32x4.abs(drift) + splat(length(rigid.spin) * body.surface.radius);
  const localCentre = origin + rotation.transposeTimes(centre);
  const localHalf = f32x4(dot(f32x4.abs(rotation.x), half), dot(f32x4.abs(rotation.y), half), dot(f32x4.abs(rotation.z), half), 0);
  const edgeCount = collectLabels(collider.edgeTree, localCentre - localHalf, localCentre + localHalf, nearbyEdges);

  const pass = ++collider.pass;
  let count = 0;
  for (let i = 0; i < edgeCount; i++) {
    const e = changetype<Ints>(nearbyEdges.address)[i], edge = collider.edges.from(4 * e);
    if (collider.outerEdgeCount > 0 && collider.core == Core.SolidMesh && e >= collider.outerEdgeCount) continue;
    const a = rotation.times(vertices[edge[0]] - origin), b = rotation.times(vertices[edge[1]] - origin);
    const segment = segmentAt(visitorSegments, count);
    segment.sweep(a, b, rigid.rigidMove(a + offset), rigid.rigidMove(b + offset), body);
    if (!boxesOverlap(segment.low, segment.high, low, high)) continue;
    for (let end = 0; end < 2; end++) {
      if (collider.vertexStamps[edge[end]] == pass) continue;
      collider.vertexStamps[edge[end]] = pass;
      collideCorner(body, collider, edge[end], end ? b : a, (end ? b : a) + offset);
    }
    if (edge[0] == edge[1]) continue;
    segment.setWings(rotation.times(vertices[edge[2]] - origin), rotation.times(vertices[edge[3]] - origin));
    segment.outward = zero();
    segment.edge = e;
    count++;
  }
  collideEdges(count, rigid, collider.id, collider.radius, body, body.surface.edgeCount);
}

const SAMPLES = 7;

function isMostlyOutside(body: Body, collider: Collider): bool {
  const origin = collider.localOrigin(body), count = body.surface.vertexCount;
  let inside = 0;
  for (let k = 0; k < SAMPLES; k++) {
    const p = origin + collider.rotation.transposeTimes(body.starts[((2 * k + 1) * count) / (2 * SAMPLES)]);
    if (!probeMesh(collider.tree, collider.vertices, p, 1e9, false, null) || probe.distance < 0) inside++;
  }
  return 2 * inside < SAMPLES;
}

/** A rod's edges are left to `collideRodEdges`, which finds `pair` as this leaves it. */
export function collideWithRigid(body: Body, collider: Collider): void {
  // Details of a fine mesh can slip through a coarse sheet. Taken as two-sided, it would hold them there.
  if (collider.outerEdgeCount > 0 && collider.core == Core.TwoSidedMesh && body.surface.isSheet && !body.isRod && isMostlyOutside(body, collider)) {
    collider.core = Core.SolidMesh;
    collideWithRigid(body, collider);
    collider.core = Core.TwoSidedMesh;
    return;
  }
  if (isHeld(body)) return;
  const clearance: f32 = body.isRod ? 0 : bluntClearance(body, collider);
  pair.skin = body.surface.skin + larger(clearance, 0);
  pair.slack = body.slack + 0.3 * length(collider.body.travel);
  collideVertices(body, collider);
  if (clearance < 0) collideFeatures(body, collider);
}
