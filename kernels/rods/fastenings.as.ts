// A rod that is fastened on a body cannot keep clear of it there, nor anywhere if it is fastened inside.
import { Collider, probeCollider } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { exists } from '../math/arrays.as';
import { Hold } from './hold.as';

/** Its contacts are dropped for this many radii along it. */
const BESIDE: f32 = 3;

/** @inline */
function isRival(hold: Hold, lock: Hold): bool {
  return hold.isContact && hold.farSide.body == lock.farSide.body && hold.spot.lane == lock.spot.lane;
}

function isFastenedInside(lock: Hold): bool {
  const rod = lock.spot.rod, start = rod.starts[lock.spot.share > 0 ? lock.spot.next : lock.spot.node];
  for (let hold = lock.spot.batch.firstHold; exists(hold); hold = hold.nextHold) {
    const collider = changetype<Collider>(hold.constraint.limb);
    if (!exists(collider) || !isRival(hold, lock) || !probeCollider(collider, collider.localOrigin(rod) + collider.rotation.transposeTimes(start), 1e9)) continue;
    if (probe.distance < -lock.spot.radius) return true;
  }
  return false;
}

/** Call it once the batch has all its holds. */
export function muteFastenedContacts(lock: Hold): void {
  const reach = isFastenedInside(lock) ? Infinity : BESIDE * lock.spot.radius, arcs = lock.spot.rod.arcs, arc = lock.spot.between(arcs);
  for (let hold = lock.spot.batch.firstHold; exists(hold); hold = hold.nextHold) {
    const spot = hold.spot;
    if (isRival(hold, lock) && (abs(arcs[spot.node] - arc) < reach || (spot.share > 0 && abs(arcs[spot.next] - arc) < reach))) hold.isMuted = true;
  }
}
