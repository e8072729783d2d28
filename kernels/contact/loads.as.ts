// Sums an island's impulses for its materials: on each node, over each body, and as moments.
import { exists } from '../math/arrays.as';
import { cross, length, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Constraint, Kind, Side } from './constraint.as';
import { Cell, forEachCell, forEachMember, openIsland } from './island.as';

/** @inline */
export function isLoaded(constraint: Constraint): bool {
  return v128.any_true(f32x4.ne(constraint.impulse, zero()));
}

/** @inline */
function needsLoads(body: Body): bool {
  return body.unsettled != 0 && (!body.isRigid || body.isDueReview);
}

function addLoad(side: Side, impulse: v128, pressure: f32): void {
  const body = side.body;
  if (side.pointCount == 0 || !needsLoads(body)) return;
  const local = f32x4.replace_lane(body.rotation.transposeTimes(impulse), 3, pressure);
  for (let k = 0; k < side.pointCount; k++) body.addAtPoint(body.loads, side.pointList[k], local * side.weightList.splat(k));
}

function startLoads(body: Body): void {
  if (!needsLoads(body)) return;
  body.loads.clear(body.nodeCount);
  for (let load = body.fluidLoad; exists(load); load = load.next)
    for (let i = 0, count = min(load.count, body.nodeCount); i < count; i++) body.loads[i] = body.loads[i] + load.impulses[i];
}

function addLoads(cell: Cell, _value: f32): void {
  for (let constraint = cell.first; constraint != cell.end; constraint = constraint.next) {
    if (!isLoaded(constraint)) continue;
    const pressure: f32 = constraint.kind == Kind.Contact ? length(constraint.impulse) : 0;
    addLoad(constraint.a, constraint.impulse, pressure);
    addLoad(constraint.b, -constraint.impulse, pressure);
  }
}

/** Sums the impulses on each node of the open island's unsettled bodies. */
export function gatherLoads(root: Body): void {
  let any = false;
  for (let body = root; exists(body) && !any; body = body.nextInIsland) any = needsLoads(body);
  if (!any) return;
  forEachMember(startLoads);
  forEachCell(addLoads, 0);
}

/** @inline */
function countLoad(body: Body, size: f32, kind: Kind): void {
  if (!body.movable) return;
  body.loadSum += size;
  if (kind == Kind.Contact) body.isPressed = true;
}

function countLoads(cell: Cell, _value: f32): void {
  for (let constraint = cell.first; constraint != cell.end; constraint = constraint.next) {
    if (!isLoaded(constraint) || constraint.a.body == constraint.b.body) continue;
    const size = length(constraint.impulse);
    countLoad(constraint.a.body, size, constraint.kind);
    countLoad(constraint.b.body, size, constraint.kind);
  }
}

/** Marks the rigid bodies whose loads are past their allowance, and returns whether there are any. */
export function askForReviews(root: Body): bool {
  for (let body = root; exists(body); body = body.nextInIsland) {
    body.loadSum = 0;
    for (let load = body.fluidLoad; exists(load); load = load.next) body.loadSum += load.size;
  }
  forEachCell(countLoads, 0);
  let any = false;
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (!body.isRigid || body.loadSum <= body.loadAllowance) continue;
    body.unsettled = 1;
    body.isDueReview = true;
    any = true;
  }
  return any;
}

/** Works out each flexing body's angular impulse afresh, about where its points have ended up, and each staged body's loads. */
export function tallyMoments(root: Body): void {
  let any = false;
  for (let body = root; exists(body); body = body.nextInIsland) any = any || body.isStaged != 0;
  if (any) gatherStagedLoads(root);
  any = false;
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (!body.isFlexing || body.isStaged) continue;
    body.angularImpulse = zero();
    any = true;
  }
  if (!any) return;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (!isLoaded(constraint)) continue;
    addMoment(constraint.a, constraint.impulse);
    addMoment(constraint.b, -constraint.impulse);
  }
}

function gatherStagedLoads(root: Body): void {
  for (let body = root; exists(body); body = body.nextInIsland) body.unsettled = body.isStaged;
  openIsland(root, false);
  gatherLoads(root);
  for (let body = root; exists(body); body = body.nextInIsland) {
    body.unsettled = 0;
    body.substeppedLoad = 0;
  }
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    const far = constraint.farBody;
    if (constraint.isSubstepped && far.isStaged) far.substeppedLoad += length(constraint.impulse);
  }
}

function addMoment(side: Side, impulse: v128): void {
  if (!side.body.isFlexing || side.body.isStaged) return;
  side.locate();
  side.body.angularImpulse = side.body.angularImpulse + cross(side.lever, impulse);
}
