// The tension in a single rod, and the edges that it snaps.
import { Body } from '../contact/body.as';
import { element, exists } from '../math/arrays.as';
import { Hook } from '../particles/particles.as';
import { EdgeFrame, Rod, Slot, frameLane } from './rod.as';
import { gatherDrum } from './winch.as';

export function endRopeSubstep(body: Body): void {
  const rod = changetype<Rod>(body), share: f32 = 1 / <f32>rod.substeps;
  gatherDrum(rod);
  if (rod.substep == 0) memory.fill(changetype<usize>(rod.tensions), 0, 4 * rod.nodeCount);
  for (let node = rod.wound; node < rod.nodeCount; node++) rod.tensions[node] += share * <f32>load<f64>(frameLane(rod.nextFrames, rod.places[node]), offsetof<EdgeFrame>('tension'));
}

export function setRopeHooks(rod: Rod): void {
  rod.project = rod.winch ? Hook.PayOut : Hook.None;
  rod.confine = Hook.EndRopeSubstep;
}

/**
 * Takes the stiffness from the island's most overloaded edge, and returns whether there was one. The step must then be run
 * again. Were the edge cut afterwards, a thread would first stop a wrecking ball.
 */
export function snapOverloaded(root: Body): bool {
  let worst: f32 = 1, weakest = changetype<Rod>(0), at = 0;
  for (let body = root; exists(body); body = body.nextInIsland) {
    const rod = changetype<Rod>(body);
    if (!body.isRod || !exists(rod.strengths) || rod.snapped >= 0) continue;
    for (let node = rod.wound; node < rod.nodeCount; node++) {
      if (!(rod.tensions[node] > worst * rod.strengths[node])) continue;
      worst = rod.tensions[node] / rod.strengths[node];
      weakest = rod;
      at = node;
    }
  }
  if (!exists(weakest)) return false;
  const place = weakest.places[at];
  store<f64>(changetype<usize>(element(weakest.slots, place >> 1)) + ((place & 1) << 3), 0, offsetof<Slot>('stretch'));
  weakest.snapped = at;
  return true;
}
