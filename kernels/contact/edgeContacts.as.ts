// Edges against edges. Without these, two corners that cross would sink in until a vertex met a face.
import { Buffer } from '../host.as';
import { Ints, element } from '../math/arrays.as';
import { boxesOverlap, cross, dot, higher, larger, lower, normalized, smaller, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Grip, commitConstraint, isKnown } from './constraint.as';
import { Feature, canYield, draftContact, easedGap, holdSurface, pair } from './contacts.as';
import { requireTree } from './faceContacts.as';
import { collectLabels } from './tree.as';

/** An edge placed relative to the host, which is the soft body on side b. */
@unmanaged
export class Segment {
  start: v128;
  span: v128;
  startMove: v128;
  endMove: v128;
  /** Unit vectors across the edge, into the triangle on each side. Zero for an edge that has none. */
  wing0: v128;
  wing1: v128;
  /** Out of a soft surface. It tells the sides of a flat edge apart, which its wings cannot. */
  outward: v128;
  low: v128;
  high: v128;
  edge: i32;

  /** Bounds its sweep as seen from the host. */
  @inline sweep(a: v128, b: v128, moveA: v128, moveB: v128, host: Body): void {
    const endA = a + moveA - host.meanMove, endB = b + moveB - host.meanMove;
    this.start = a;
    this.span = b - a;
    this.startMove = moveA;
    this.endMove = moveB;
    this.low = lower(lower(a, b), lower(endA, endB));
    this.high = higher(higher(a, b), higher(endA, endB));
  }

  setWings(corner0: v128, corner1: v128): void {
    const direction = normalized(this.span), to0 = corner0 - this.start, to1 = corner1 - this.start;
    this.wing0 = normalized(to0 - direction * splat(dot(to0, direction)));
    this.wing1 = normalized(to1 - direction * splat(dot(to1, direction)));
  }
}

export const visitorSegments = changetype<Buffer>(memory.data(16, 16));
const hostSegments = changetype<Buffer>(memory.data(16, 16));

/** @inline */
export function segmentAt(list: Buffer, index: i32): Segment {
  return element(changetype<Segment>(list.reserve((index + 1) * ((offsetof<Segment>() + 15) & ~15))), index);
}

/** Lists those of a soft body's first `edgeCount` edges that sweep through a box. */
export function listSoftEdges(list: Buffer, body: Body, edgeCount: i32, host: Body, low: v128, high: v128): i32 {
  const offset = host.offsetTo(body), starts = body.starts, moves = body.moves;
  let count = 0;
  for (let e = 0; e < edgeCount; e++) {
    const edge = body.surface.edges.from(4 * e), segment = segmentAt(list, count);
    segment.sweep(starts[edge[0]] + offset, starts[edge[1]] + offset, moves[edge[0]], moves[edge[1]], host);
    if (!boxesOverlap(segment.low, segment.high, low, high)) continue;
    segment.setWings(starts[edge[2]] + offset, starts[edge[3]] + offset);
    segment.outward = body.normals[edge[0]] + body.normals[edge[1]];
    segment.edge = e;
    count++;
  }
  return count;
}

/** How far a wing may lean past the plane of contact, as a sine. */
const WING_TOLERANCE: f32 = 0.15;
/** Edges closer to parallel than this sine are left to their end points. */
const MIN_CROSSING: f32 = 0.1;
/** Edges that have crossed by more than this share of the node spacing are taken to be behind each other. */
const EDGE_RECOVERY_DEPTH: f32 = 0.25;

function collideSegments(a: Segment, b: Segment, visitor: Body, visitorId: i32, radius: f32, host: Body): void {
  const across = cross(a.span, b.span), area = dot(across, across);
  if (area <= MIN_CROSSING * MIN_CROSSING * dot(a.span, a.span) * dot(b.span, b.span)) return;
  let normal = across / splat(sqrt(area));
  let inward = a.wing0 + a.wing1 - b.wing0 - b.wing1 + (b.outward - a.outward) * splat(0.25);
  // Nothing tells the sides apart when a sheet meets a bare line, such as a capsule's axis.
  if (dot(inward, inward) < 1e-6) inward = a.start - b.start;
  if (dot(normal, inward) < 0) normal = -normal;
  if (smaller(dot(normal, a.wing0), dot(normal, a.wing1)) < -WING_TOLERANCE) return;
  if (larger(dot(normal, b.wing0), dot(normal, b.wing1)) > WING_TOLERANCE) return;
  // The creases of a dent can outvote a blunt rigid edge, such as a cylinder's, and would be held on its inner side.
  if (visitor.nodeCount == 0 && dot(normal, normalized(a.wing0 + a.wing1)) < -0.5) return;

  const gap = dot(normal, a.start - b.start) - radius - pair.skin;
  if (gap < -EDGE_RECOVERY_DEPTH * host.surface.spacing - (host.surface.isSheet ? pair.skin : 0)) return;
  // Where the lines cross at about the time they meet.
  const drift = (a.startMove + a.endMove - b.startMove - b.endMove) * splat(0.5), approach = -dot(normal, drift);
  // A round edge rolls along a turning one, as a ball does over a face.
  const apart = b.start - a.start + cross(host.spin, normal) * splat(radius) - drift * splat(gap > 0 && approach > gap ? gap / approach : 0);
  const s = dot(cross(apart, b.span), across) / area, t = dot(cross(apart, a.span), across) / area;
  if (s <= 0 || s >= 1 || t <= 0 || t >= 1) return;
  const relative = a.startMove + (a.endMove - a.startMove) * splat(s) - b.startMove - (b.endMove - b.startMove) * splat(t);
  if (gap + dot(normal, relative) > pair.slack) return;
  const key = i32x4(visitorId, host.id, Feature.Edges + a.edge, b.edge);
  if (isKnown(key)) return;

  const contact = draftContact(key, normal, easedGap(gap), -dot(normal, relative)), hostEdge = host.surface.edges.from(4 * b.edge);
  contact.offset = contact.offset + holdSurface(contact.b, host, hostEdge[0], hostEdge[1], 0, t, 0);
  if (visitor.nodeCount > 0) {
    const edge = visitor.surface.edges.from(4 * a.edge);
    contact.offset = contact.offset - holdSurface(contact.a, visitor, edge[0], edge[1], 0, s, 0);
  } else {
    contact.a.hold(visitor, Grip.Surface, a.start + a.span * splat(s) - normal * splat(radius) - host.offsetTo(visitor));
  }
  if (canYield(contact.a) || canYield(contact.b)) commitConstraint(contact);
}

const nearbyTriangles = changetype<Buffer>(memory.data(16, 16));

/** A sheet has too many edges to list, and any of them may be what a sharp edge meets. */
function collideWithSheetEdges(a: Segment, visitor: Body, visitorId: i32, radius: f32, host: Body): void {
  const margin = splat(radius + pair.skin + pair.slack), low = a.low - margin, high = a.high + margin, spread = splat(host.moveSpread);
  const count = collectLabels(host.tree, low - spread, high + spread, nearbyTriangles), b = segmentAt(hostSegments, 0);
  b.wing0 = b.wing1 = b.outward = zero();
  for (let i = 0; i < 3 * count; i++) {
    b.edge = host.surface.ownEdges[3 * changetype<Ints>(nearbyTriangles.address)[i / 3] + (i % 3)];
    if (b.edge < 0) continue;
    const ends = host.surface.edges.from(4 * b.edge);
    b.sweep(host.starts[ends[0]], host.starts[ends[1]], host.moves[ends[0]], host.moves[ends[1]], host);
    if (boxesOverlap(b.low, b.high, low, high)) collideSegments(a, b, visitor, visitorId, radius, host);
  }
}

/** The first `count` of `visitorSegments`, rounded by `radius`, against the host's first `hostEdgeCount` edges. */
export function collideEdges(count: i32, visitor: Body, visitorId: i32, radius: f32, host: Body, hostEdgeCount: i32): void {
  if (count == 0) return;
  const margin = splat(radius + pair.skin + pair.slack), visitors = changetype<Segment>(visitorSegments.address);
  if (host.surface.isSheet) {
    requireTree(host);
    for (let i = 0; i < count; i++) collideWithSheetEdges(element(visitors, i), visitor, visitorId, radius, host);
    return;
  }
  let low = visitors.low, high = visitors.high;
  for (let i = 1; i < count; i++) {
    low = lower(low, element(visitors, i).low);
    high = higher(high, element(visitors, i).high);
  }
  const hostCount = listSoftEdges(hostSegments, host, hostEdgeCount, host, low - margin, high + margin);
  for (let j = 0; j < hostCount; j++) {
    const b = element(changetype<Segment>(hostSegments.address), j), bLow = b.low - margin, bHigh = b.high + margin;
    for (let i = 0; i < count; i++) {
      const a = element(visitors, i);
      if (boxesOverlap(a.low, a.high, bLow, bHigh)) collideSegments(a, b, visitor, visitorId, radius, host);
    }
  }
}
