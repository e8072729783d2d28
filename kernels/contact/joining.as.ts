// Finds the islands: the sets of movable bodies that constraints join.
import { exists, nothing } from '../math/arrays.as';
import { Body } from './body.as';
import { Constraint, constraintAt, constraintCount } from './constraint.as';

export function startIsland(body: Body): void {
  body.islandParent = body;
  body.relaxations = body.pushes = 0;
  body.nextInIsland = nothing<Body>();
  body.firstConstraint = nothing<Constraint>();
}

function rootOf(body: Body): Body {
  while (body.islandParent != body) {
    body.islandParent = body.islandParent.islandParent;
    body = body.islandParent;
  }
  return body;
}

/** Joins the islands of constrained bodies and hands each island its constraints. Every body must have started one. */
export function joinIslands(): void {
  const count = constraintCount();
  for (let i = 0; i < count; i++) {
    const constraint = constraintAt(i), a = constraint.a.body, b = constraint.b.body;
    if (!a.movable || !b.movable) continue;
    const rootA = rootOf(a), rootB = rootOf(b);
    if (rootA.id < rootB.id) rootB.islandParent = rootA;
    else rootA.islandParent = rootB;
  }
  for (let i = 0; i < count; i++) {
    const constraint = constraintAt(i);
    const root = rootOf(constraint.a.body.movable ? constraint.a.body : constraint.b.body);
    if (exists(root.firstConstraint)) root.lastConstraint.next = constraint;
    else root.firstConstraint = constraint;
    root.lastConstraint = constraint;
    constraint.next = nothing<Constraint>();
  }
}

/** Lists a body under its island's root, and says whether it is that root. */
export function enrolInIsland(body: Body): bool {
  const root = rootOf(body);
  if (root == body) return true;
  body.nextInIsland = root.nextInIsland;
  root.nextInIsland = body;
  return false;
}
