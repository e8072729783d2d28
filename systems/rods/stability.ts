// Whether a balanced strand is stable: whether the whole Hessian of its energy is positive definite.
//
// An edge turns by ω = u·(1 − t·δe / l) + t·θ + ½·θ·u × t, where u = t × δe / l. A joint's energy depends on the turn of
// edge b against edge a, φ = ωb − ωa − ½·ωa × ωb, as m·φ + ½·φᵀSφ.
import {
  AXES,
  type Vector,
  addScaled,
  cross,
  dot,
  pointAt,
  scale,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { SLOWEST } from '../sagReport.js';
import { type Frame, JOINT_WINDOW, type StrandStatics, WINDOW, measureJoint } from './statics.js';

/** The turn over which S is differenced, rad. */
const NUDGE = 1e-5;

const [curvatures, gradients] = [new Float64Array(4), new Float64Array(15)];
const turned: Frame = { tangent: vector(), director: vector() };
const slopes = AXES.map(() => vector());
const [turns, duals] = [0, 1].map(() => Array.from({ length: JOINT_WINDOW }, () => vector()));
const [one, other] = [vector(), vector()];

/** The moment m of joint i, once edge b is turned by a small angle about an axis. */
function momentOf(statics: StrandStatics, values: Float64Array, i: number, axis: Vector, angle: number, out: Vector) {
  const { frames, stiffnesses, strains } = statics;
  const { tangent, director } = frames[i];
  addScaled(tangent, cross(axis, tangent, one), angle, turned.tangent);
  addScaled(director, cross(axis, director, one), angle, turned.director);
  measureJoint(frames[statics.before(i)], turned, curvatures, gradients);
  const twist = strains[6 * i + 5] + angle * dot(axis, pointAt(gradients, 4, one));
  set(out, 0, 0, 0);
  for (let k = 0; k < 5; k++) {
    const strain = (k < 4 ? curvatures[k] : twist) - values[6 * i + 1 + k];
    addScaled(out, pointAt(gradients, k, one), stiffnesses[6 * i + 1 + k] * strain, out);
  }
  return out;
}

function addJoint(statics: StrandStatics, values: Float64Array, i: number, moment: Vector): void {
  for (let k = 0; k < 3; k++) {
    const ahead = momentOf(statics, values, i, AXES[k], NUDGE, slopes[k]);
    scale(subtract(ahead, momentOf(statics, values, i, AXES[k], -NUDGE, other), ahead), 0.5 / NUDGE, ahead);
  }
  for (let p = 0; p < JOINT_WINDOW; p++) {
    const turn = subtract(statics.turnOf(i, p - 4, turns[p]), statics.turnOf(statics.before(i), p, one), turns[p]);
    set(other, dot(slopes[0], turn), dot(slopes[1], turn), dot(slopes[2], turn));
    subtract(other, cross(moment, one, one), duals[p]);
    for (let q = 0; q <= p; q++) statics.addEntry(i, p, q, (dot(turn, duals[q]) + dot(turns[q], duals[p])) / 2);
  }
}

/** `moment` is the net one of its two joints. */
function addEdge(statics: StrandStatics, values: Float64Array, i: number, moment: Vector): void {
  const length = statics.lengths[i];
  const modulus = statics.stiffnesses[6 * i];
  const tension = modulus * (values[6 * i] - 1);
  const stretches = 6 * WINDOW * i;
  const lever = cross(statics.frames[i].tangent, moment, other);
  for (let p = 4; p < JOINT_WINDOW; p++) {
    const turn = statics.turnOf(i, p - 4, turns[p]);
    for (let q = 4; q <= p; q++) {
      const alongP = statics.gradients[stretches + p];
      const alongQ = statics.gradients[stretches + q];
      const entry =
        p === 7 || q === 7
          ? dot(lever, p === 7 ? turns[q] : turn) / 2
          : tension * length * dot(turn, turns[q]) +
            (modulus * values[6 * i] * alongP * alongQ - alongP * dot(moment, turns[q]) - alongQ * dot(moment, turn)) /
              length;
      statics.addEntry(i, p, q, entry);
    }
  }
}

/** `values` are the rest values that it was last given. */
export function isStable(statics: StrandStatics, values: Float64Array): boolean {
  const moments = statics.frames.map(() => vector());
  statics.band.clear();
  for (let i = 0; i < statics.edgeCount; i++)
    if (statics.bends(i)) addJoint(statics, values, i, momentOf(statics, values, i, AXES[0], 0, moments[i]));
  for (let i = 0; i < statics.edgeCount; i++)
    addEdge(statics, values, i, subtract(moments[i], moments[(i + 1) % statics.edgeCount], one));
  statics.addMasses(SLOWEST);
  return statics.band.factor();
}
