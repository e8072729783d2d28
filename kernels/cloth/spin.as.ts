// A cloth's own forces are each balanced about the positions that they were worked out at, and those differ a little.
// Under pressure the forces are so large that the difference would spin a shell up, so their net moment is taken out.
import { Vectors } from '../math/arrays.as';
import { allW, allX, allY, allZ, cross, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Particles } from '../particles/particles.as';

const inverseInertia = changetype<Matrix>(memory.data(48, 16));

/** The moment of impulses that sum to nothing, about where the points start the substep. */
export function momentOf(body: Particles, impulses: Vectors): v128 {
  let moment = zero();
  for (let i = 0; i < body.nodeCount; i++) moment = moment + cross(xyz(body.points[i]), xyz(impulses[i]));
  return moment;
}

/** Turns a body with no pins against `moment`, and against that of whatever has moved it since `advanced`. */
export function cancelMoment(body: Particles, moment: v128): void {
  const points = body.points, advanced = body.advanced, count = body.nodeCount;
  let mass = zero(), weighted = zero(), x = zero(), y = zero(), z = zero();
  for (let i = 0; i < count; i++) {
    const start = xyz(advanced[i]) - body.strides[i], share = start * body.masses.splat(i);
    moment = moment + cross(start, xyz(points[i] - advanced[i]) / allW(points[i]));
    mass = mass + body.masses.splat(i);
    weighted = weighted + share;
    x = x + share * allX(start);
    y = y + share * allY(start);
    z = z + share * allZ(start);
  }
  const centre = weighted / mass;
  inverseInertia.set(x - weighted * allX(centre), y - weighted * allY(centre), z - weighted * allZ(centre));
  inverseInertia.invertSecondMoments();
  const turn = inverseInertia.times(moment);
  for (let i = 0; i < count; i++) {
    const impulse = cross(turn, xyz(advanced[i]) - body.strides[i] - centre) * body.masses.splat(i);
    points[i] = points[i] - impulse * allW(points[i]);
  }
}
