// A rod's edges against a mirrored collider. With its nodes' own contacts, they make it a chain of capsules.
import { Body } from '../contact/body.as';
import { Collider, probeCollider } from '../contact/collider.as';
import { Grip, commitConstraint, isKnown } from '../contact/constraint.as';
import { Feature, draftContact, easedGap, pair } from '../contact/contacts.as';
import { probe } from '../contact/probe.as';
import { dot, larger, length, normalized, smaller, splat } from '../math/lanes.as';
import { Rod } from './rod.as';

/** The radius of the surface of equal distance, along the last segment probed, m. */
export let segmentRadius: f32 = 0;

const BISECTIONS = 4;
/** An edge whose ends slope away by less than this is left to them. */
const LEVEL: f32 = 0.01;
/** Hair meets a round shape by its nodes alone if the radius is this many edges. */
const BLUNT: f32 = 2;

/**
 * Finds where the segment from a to b, in the collider's axes, comes nearest to it, and leaves that in `probe`. Returns
 * the share of the way, or −1 if it is at an end.
 */
export function probeSegment(collider: Collider, a: v128, b: v128, reach: f32): f32 {
  const span = b - a, size = length(span), along = span / splat(size);
  if (!probeCollider(collider, a, reach + size)) return -1;
  let low: f32 = 0, lowNormal = probe.normal, lowSlope = dot(lowNormal, along), lowDistance = probe.distance;
  if (!(lowSlope < -LEVEL) || !probeCollider(collider, b, reach + size)) return -1;
  let high: f32 = 1, highNormal = probe.normal, highSlope = dot(highNormal, along), highDistance = probe.distance;
  if (!(highSlope > LEVEL)) return -1;
  for (let i = 0; ; i++) {
    // Where the tangents of the distance meet, which is exact for a sharp edge.
    const width = high - low, share = ((highDistance - lowDistance) / size - highSlope * width) / (lowSlope - highSlope);
    const middle = low + smaller(larger(share, 0.1 * width), 0.9 * width);
    if (!probeCollider(collider, a + span * splat(middle), reach + size)) return -1;
    const slope = dot(probe.normal, along);
    if (slope < 0) {
      low = middle; lowNormal = probe.normal; lowSlope = slope; lowDistance = probe.distance;
    } else {
      high = middle; highNormal = probe.normal; highSlope = slope; highDistance = probe.distance;
    }
    if (i < BISECTIONS && abs(slope) > LEVEL) continue;
    const blend = lowSlope / (lowSlope - highSlope);
    segmentRadius = ((high - low) * size) / (highSlope - lowSlope);
    probe.normal = normalized(lowNormal + (highNormal - lowNormal) * splat(blend));
    return low + (high - low) * blend;
  }
}

/** Whether the collider is flat under an edge, wherever the step takes it. */
function isFlatUnder(collider: Collider, normal: v128, a: v128, b: v128, path: v128, reach: f32): bool {
  for (let k = 0; k < 4; k++) {
    if (probeCollider(collider, (k & 1 ? b : a) + path * splat(<f32>(k >> 1)), reach) && dot(probe.normal, normal) < 1 - LEVEL * LEVEL) return false;
  }
  return true;
}

export function collideRodEdges(body: Body, collider: Collider): void {
  const rod = changetype<Rod>(body), rigid = collider.body, rotation = collider.rotation, origin = collider.localOrigin(rod), offset = rigid.offsetTo(rod), half = splat(0.5);
  if (rod.isHeld || (rod.isHair && collider.radius > BLUNT * rod.surface.longestEdge)) return;
  for (let node = 0; node < rod.nodeCount; node++) {
    const next = rod.nexts[node];
    if (next < 0 || (rod.freedom[node] + rod.freedom[next] == 0 && !rigid.movable)) continue;
    const start = (rod.starts[node] + rod.starts[next]) * half, span = rod.starts[next] - rod.starts[node], fromRigid = offset + start;
    const move = (rod.moves[node] + rod.moves[next]) * half - rigid.rigidMove(fromRigid), middle = origin + rotation.transposeTimes(start);
    const reach = length(move) + (length(span) + length(rod.moves[next] - rod.moves[node])) / 2 + pair.slack + pair.skin;
    if (!probeCollider(collider, middle, reach) || probe.distance > reach) continue;
    const localNormal = probe.normal, distance = probe.distance, arm = rotation.transposeTimes(span * half), key = i32x4(rod.id, collider.id, Feature.Edges, node);
    if (isKnown(key) || isFlatUnder(collider, localNormal, middle - arm, middle + arm, rotation.transposeTimes(move), 2 * reach)) continue;

    // Each substep will aim it, so the middle does for now.
    const normal = rotation.times(localNormal), contact = draftContact(key, normal, easedGap(distance - pair.skin), -dot(normal, move));
    contact.offset = contact.offset - start;
    contact.a.hold(rod, Grip.Material, start);
    contact.a.addPoint(node, 0.5);
    contact.a.addPoint(next, 0.5);
    contact.b.hold(rigid, Grip.Surface, fromRigid - normal * splat(distance));
    contact.limb = changetype<usize>(collider);
    commitConstraint(contact);
  }
}
