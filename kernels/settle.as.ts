// Settles an island: its materials and its constraints take turns. Threads share a large one, or take a small one each.
import { Body, aimSurface } from './contact/body.as';
import { forEachMember, openIsland } from './contact/island.as';
import { gatherLoads } from './contact/loads.as';
import { queue } from './contact/queue.as';
import { Verdict, hasNewViolation, solveIsland } from './contact/solver.as';
import { relax } from './host.as';
import { exists } from './math/arrays.as';
import { Solid } from './solids/model.as';
import { relaxSolid } from './solids/relax.as';

/** How often they do so in one round. */
const MAX_TURNS = 4;
/** An island with this many bodies is large. */
const LEAST_TO_SHARE = 6;

export const enum Outcome {
  /** Nothing had changed, so it was passed over. */
  Untouched,
  Settled,
  /** A budget cut its solve short. */
  CutShort,
}

function isLarge(root: Body): bool {
  let count = 0;
  for (let body = root; exists(body); body = body.nextInIsland) count++;
  return count >= LEAST_TO_SHARE;
}

export function hasParticles(root: Body): bool {
  for (let body = root; exists(body); body = body.nextInIsland) if (body.isSubstepped) return true;
  return false;
}

function relaxPlain(body: Body): void {
  if (!body.unsettled || !body.isPlainSolid) return;
  body.relaxations++;
  relaxSolid(changetype<Solid>(body));
}

/** Constraints on particles keep the impulses that they have, and their order. */
export function settleIsland(root: Body, mayCutShort: bool): void {
  const island = openIsland(root, isLarge(root) && !hasParticles(root));
  for (let turns = 0; turns < MAX_TURNS; ) {
    gatherLoads(root);
    forEachMember(relaxPlain);
    for (let body = root; exists(body); body = body.nextInIsland) {
      if (!body.unsettled || body.isPlainSolid) continue;
      body.relaxations++;
      relax(changetype<usize>(body));
    }
    const verdict = solveIsland(island, mayCutShort);
    if (verdict == Verdict.CutShort) root.outcome = Outcome.CutShort;
    if (verdict == Verdict.TakeAnotherTurn) turns++;
    else if (verdict != Verdict.AskMaterials) return;
  }
}

function aim(body: Body): void {
  body.heading = aimSurface(body);
}

export function queueAim(body: Body): void {
  queue(aim, body);
}

function aimSettled(body: Body): void {
  body.unsettled = 0;
  aim(body);
}

/** Sets each `heading` in the island that was last settled. */
export function aimIsland(): void {
  forEachMember(aimSettled);
}

function settleAndAim(root: Body): void {
  settleIsland(root, false);
  aimIsland();
}

/** Says whether the island must be solved in this round, and sets its `outcome` to match. */
export function isIslandDue(root: Body, firstNewConstraint: i32): bool {
  let isDue = false;
  for (let body = root; exists(body); body = body.nextInIsland) isDue = isDue || body.unsettled != 0 || body.awaitsSubsteps;
  isDue = isDue || hasNewViolation(root, firstNewConstraint);
  root.outcome = isDue ? Outcome.Settled : Outcome.Untouched;
  return isDue;
}

/** Queues the island's solve and aim, if it is small and needs nothing of TypeScript. Returns whether it did. */
export function queueIsland(root: Body): bool {
  for (let body = root; exists(body); body = body.nextInIsland) if (body.nodeCount > 0 && !body.isPlainSolid) return false;
  if (isLarge(root)) return false;
  queue(settleAndAim, root);
  return true;
}
