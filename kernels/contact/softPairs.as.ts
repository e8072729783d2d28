// Contact between soft bodies, and of a soft body with itself. Threads draft each pair's contacts, which are then
// committed in the order that the pairs were queued.
import { Buffer } from '../host.as';
import { element } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { isHeld } from '../rods/rod.as';
import { forEach, hasHelpers } from '../threads.as';
import { Body } from './body.as';
import { Drafts, commitDrafts, draftInto } from './constraint.as';
import { pair } from './contacts.as';
import { collideEdges, listSoftEdges, visitorSegments } from './edgeContacts.as';
import { collideVerticesWithFaces, measureOuterRadius } from './faceContacts.as';
import { queue, runQueue } from './queue.as';
import { refitTree } from './tree.as';

function collideSoftPair(a: Body, b: Body): void {
  pair.skin = a.surface.skin + b.surface.skin;
  pair.slack = a == b ? a.slack : a.slack + b.slack;
  collideVerticesWithFaces(a, b);
  if (a == b) return;
  collideVerticesWithFaces(b, a);
  // A gentle edge is no higher than the vertices around it, so only sharp ones are tested.
  const host = a.surface.isSheet ? a : b, visitor = a.surface.isSheet ? b : a, margin = splat(host.moveSpread + pair.skin + pair.slack);
  const count = listSoftEdges(visitorSegments, visitor, visitor.surface.sharpEdgeCount, host, host.startLow - margin, host.startHigh + margin);
  collideEdges(count, visitor, visitor.id, 0, host, host.surface.sharpEdgeCount);
}

@unmanaged
class QueuedPair {
  a: Body;
  b: Body;
  friction: f32;
  /** Which call of `collideQueued` it is for. */
  batch: i32;
  /** Where its contacts were drafted. */
  drafts: Drafts;
  first: i32;
  end: i32;
  /** Threads write neighbouring pairs. */
  padding0: v128; padding1: v128;
}

const pairs = changetype<Buffer>(memory.data(16, 16));
const order = changetype<Buffer>(memory.data(16, 16));
let pairCount = 0, batchCount = 0;
const drafts = changetype<Drafts>(memory.data(64, 64));
let draftedBatch = 0;

/** What pairs would otherwise work out when they first needed it, on two threads at once. */
function prepareHost(body: Body): void {
  refitTree(body.tree, body.starts);
  measureOuterRadius(body);
}

function queueHost(body: Body): void {
  if (body.treeIsCurrent && body.outerRadius != 0) return;
  body.treeIsCurrent = 1;
  body.outerRadius = -1;
  queue(prepareHost, body);
}

/** Takes its friction from `pair`. The two may be one body, but may not both be sheets or rods. Pairs and lone bodies must not share a batch. */
export function queuePair(a: Body, b: Body): void {
  if (a == b ? a.isRigid || a.distortion < a.surface.clearance : isHeld(a) || isHeld(b)) return;
  if (!hasHelpers()) return collideSoftPair(a, b);
  const queued = element(changetype<QueuedPair>(pairs.reserve((pairCount + 1) * <i32>offsetof<QueuedPair>())), pairCount);
  queued.a = a;
  queued.b = b;
  queued.friction = pair.friction;
  queued.batch = batchCount + 1;
  pairCount++;
}

function draftPair(item: i32, list: usize): void {
  const queued = load<QueuedPair>(list + 4 * item);
  if (queued.batch != draftedBatch) drafts.count = 0;
  draftedBatch = queued.batch;
  queued.drafts = drafts;
  queued.first = drafts.count;
  pair.friction = queued.friction;
  draftInto(drafts);
  collideSoftPair(queued.a, queued.b);
  draftInto(changetype<Drafts>(0));
  queued.end = drafts.count;
}

export function collideQueued(): void {
  const count = pairCount, first = changetype<QueuedPair>(pairs.address);
  if (count == 0) return;
  pairCount = 0;
  batchCount++;
  const list = order.reserve(4 * count);
  for (let sum = 0, next = 0; next < count; sum++) {
    for (let i = 0; i < count; i++)
      if (element(first, i).a.domain + element(first, i).b.domain == sum) store<QueuedPair>(list + 4 * next++, element(first, i));
  }
  for (let i = 0; i < count; i++) {
    queueHost(element(first, i).a);
    queueHost(element(first, i).b);
  }
  runQueue();
  forEach(draftPair, count, list);
  for (let i = 0; i < count; i++) commitDrafts(element(first, i).drafts, element(first, i).first, element(first, i).end);
}

/** For a step that was given up half way. */
export function clearPairs(): void {
  pairCount = 0;
  draftInto(changetype<Drafts>(0));
}
