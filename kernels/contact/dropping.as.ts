// Takes back the solve of an island that has gone wrong, so that nothing of it reaches Rapier or the next step.
import { exists } from '../math/arrays.as';
import { splat, zero } from '../math/lanes.as';
import { Body } from './body.as';

/** Its soft bodies must then be rolled back. */
export function dropIsland(root: Body): void {
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    constraint.impulse = constraint.preload = constraint.axis = constraint.matrixX = constraint.lastAim = zero();
    constraint.a.lever = constraint.b.lever = zero();
    constraint.prepared = 0;
  }
  for (let body = root; exists(body); body = body.nextInIsland) {
    body.tautness = body.addedInertia = 0;
    // A Rapier body with such an impulse is handed nothing.
    body.impulse = splat(NaN);
  }
}

/** Goes back to the nodes that the step began with. The material must then stop the body, and hold it. */
export function rollBackBody(body: Body): void {
  body.nodes.copy(body.startNodes, body.nodeCount);
  body.orientation = body.startOrientation;
  body.isJolted = body.isDented = body.awaitsSubsteps = false;
  body.unsettled = 0;
  if (body.isSubstepped) return;
  body.loads.clear(body.nodeCount);
  body.relaxation.clear(body.nodeCount);
  memory.fill(body.response, 0, body.responseBytes);
}

export function hasFiniteNodes(body: Body): bool {
  let sum = zero();
  for (let i = 0; i < body.nodeCount; i++) sum = sum + body.nodes[i];
  return i32x4.all_true(f32x4.lt(f32x4.abs(sum), splat(1e15)));
}
