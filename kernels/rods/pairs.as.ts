// Finds the edges of two rods, or of one, that may meet in this step.
import { Body } from '../contact/body.as';
import { Grip, Side, commitConstraint, isKnown, lastStepsConstraint } from '../contact/constraint.as';
import { Feature, draftContact } from '../contact/contacts.as';
import { requireTree } from '../contact/faceContacts.as';
import { collectTriangles } from '../contact/tree.as';
import { Buffer } from '../host.as';
import { Ints, exists } from '../math/arrays.as';
import { dot, higher, larger, length, lower, smaller, splat, zero } from '../math/lanes.as';
import { Rod } from './rod.as';

/** Edges of one strand cannot meet unless there are this many times their two radii between them, along it. */
const APART: f32 = 1.3;
/** Edges that start nearer than this share of their radii have no side to keep to, as at a splice. */
const MERGED: f32 = 0.3;
/** The search stops at this many contacts a node. Only a rod crushed to a lump has more. */
const MAX_CONTACTS = 24;

/** The shares of the way along two edges at which they come nearest. */
@unmanaged
class Shares {
  first: f32;
  second: f32;
}

export const shares = changetype<Shares>(memory.data(16, 16));
const nearby = changetype<Buffer>(memory.data(16, 16));

/** @inline */
function unitClamp(share: f32): f32 {
  return smaller(larger(0, share), 1);
}

/** Returns the shortest vector from the edge along v to that along u, which starts `apart` from it. */
export function betweenEdges(apart: v128, u: v128, v: v128): v128 {
  const uu = dot(u, u) + 1e-30, uv = dot(u, v), vv = dot(v, v) + 1e-30, pu = dot(apart, u), pv = dot(apart, v);
  // Edges that lie side by side are drawn towards the middle of the first, or their contact would jump from end to end.
  const pull: f32 = 1e-3 * uu * vv, guess = unitClamp((uv * pv - vv * pu + 0.5 * pull) / (uu * vv - uv * uv + pull + 1e-37));
  shares.second = unitClamp((pv + guess * uv) / vv);
  shares.first = unitClamp((shares.second * uv - pu) / uu);
  return apart + u * splat(shares.first) - v * splat(shares.second);
}

/** Whether two edges of one rod are too near along it to meet. */
function areNeighbours(rod: Rod, a: i32, b: i32, thickness: f32): bool {
  const nextA = rod.nexts[a], nextB = rod.nexts[b];
  if (nextA == b || nextB == a) return true;
  const onwards = abs(rod.arcs[b] - rod.arcs[nextA]), round = nextB < b ? rod.arcs[a] : rod.circuit - rod.arcs[nextB] + rod.arcs[a];
  return smaller(onwards, round) < APART * thickness;
}

function holdEdge(side: Side, rod: Rod, node: i32, share: f32): void {
  side.hold(rod, Grip.Material, zero());
  side.addPoint(node, 1 - share);
  side.addPoint(rod.nexts[node], share);
}

/** Returns whether it made a contact. */
function collideEdgePair(a: Rod, i: i32, b: Rod, j: i32, offset: v128, slack: f32): bool {
  const nextI = a.nexts[i], nextJ = b.nexts[j], thickness = larger(a.radii[i], a.radii[nextI]) + larger(b.radii[j], b.radii[nextJ]);
  if (a == b && areNeighbours(a, i, j, thickness)) return false;
  const away = betweenEdges(a.starts[i] + offset - b.starts[j], a.starts[nextI] - a.starts[i], b.starts[nextJ] - b.starts[j]), distance = length(away), normal = away / splat(distance + 1e-30);
  const closing = larger(dot(normal, b.moves[j]), dot(normal, b.moves[nextJ])) - smaller(dot(normal, a.moves[i]), dot(normal, a.moves[nextI]));
  const key = i32x4(a.id, b.id, Feature.Edges + i, j);
  if (distance - thickness - larger(closing, 0) > slack || a.freedom[i] + a.freedom[nextI] + b.freedom[j] + b.freedom[nextJ] == 0 || isKnown(key)) return false;
  if (distance < MERGED * thickness && !exists(lastStepsConstraint(key))) return false;
  const contact = draftContact(key, normal, 0, closing);
  contact.offset = offset - normal * splat(thickness);
  holdEdge(contact.a, a, i, shares.first);
  holdEdge(contact.b, b, j, shares.second);
  commitConstraint(contact);
  return true;
}

/** Returns false if the two are to meet as sheets do instead. Hair meets no other hair. */
export function collideRods(first: Body, second: Body): bool {
  const a = changetype<Rod>(first.id <= second.id ? first : second), b = changetype<Rod>(first.id <= second.id ? second : first);
  if (a.isHair | b.isHair) return a.isHair == b.isHair;
  const offset = b.offsetTo(a), slack = a == b ? a.slack : a.slack + b.slack, margin = splat(b.moveSpread + a.surface.skin + b.surface.skin + slack);
  let room = MAX_CONTACTS * (a.nodeCount + b.nodeCount);
  requireTree(b);
  for (let i = 0; i < a.nodeCount && room > 0; i++) {
    const next = a.nexts[i];
    if (next < 0) continue;
    const p = a.starts[i] + offset, q = a.starts[next] + offset, pEnd = p + a.moves[i] - b.meanMove, qEnd = q + a.moves[next] - b.meanMove;
    const count = collectTriangles(b.tree, lower(lower(p, q), lower(pEnd, qEnd)) - margin, higher(higher(p, q), higher(pEnd, qEnd)) + margin, nearby);
    for (let k = 0; k < count; k++) {
      const j = changetype<Ints>(changetype<Ints>(nearby.address)[k])[0];
      if ((a != b || j > i) && b.nexts[j] >= 0 && collideEdgePair(a, i, b, j, offset, slack)) room--;
    }
  }
  return true;
}
