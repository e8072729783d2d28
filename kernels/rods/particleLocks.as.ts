// A rod's attachment to cloth, springs or a prop, which have solves of their own. Their node is too light to pass a load
// from one solve to the other, so it is lent mass for both: enough that the load moves it only a little.
import { Particles, inverseMassOf } from '../particles/particles.as';
import { length, smaller, splat, xyz } from '../math/lanes.as';
import { Lock } from './locks.as';

/** How far the load is to move the node in a substep, as a share of its body's spacing. */
const YIELD: f32 = 0.01;

/** @inline */
function farPoint(lock: Lock): usize {
  return changetype<usize>(changetype<Particles>(lock.farSide.body).points.from(lock.farSide.pointList[0]));
}

/** Call it before their solves. `substep` counts from 1. */
export function lendMass(lock: Lock, substep: i32): void {
  const address = farPoint(lock), own = inverseMassOf(v128.load(address));
  lock.ownInverseMass = own;
  lock.given = splat(0);
  if (own == 0 || lock.farSide.pointCount > 1 || lock.maxImpulse < Infinity) return;
  // What has moved the node so far acted on its own mass, and must be answered at that.
  lock.given = xyz(lock.owner.fall - lock.error(splat(<f32>substep / lock.substeps))) / splat(own + lock.compliance);
  lock.pushParticles(lock.given);
  const lent = (YIELD * lock.farSide.body.surface.spacing) / (length(lock.impulse) + 1e-30);
  if (lock.compliance < own) store<f32>(address, smaller(own, lent), 12);
}

export function takeMassBack(lock: Lock): void {
  store<f32>(farPoint(lock), lock.ownInverseMass, 12);
}

/** How its far side moves per impulse. */
export function farParticleMobility(lock: Lock): f32 {
  const side = lock.farSide, points = changetype<Particles>(side.body).points;
  let mobility: f32 = 0;
  for (let k = 0; k < side.pointCount; k++) mobility += side.weightList[k] * side.weightList[k] * inverseMassOf(points[side.pointList[k]]);
  return mobility;
}
