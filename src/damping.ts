import { DAMPING_MODELS, type Dissipation } from '../systems/solids/damping.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';

/** How a solid loses the energy of its wobble. None of it slows flight or spin. */
export interface Damping {
  /** In proportion to stiffness, from 0 to 10 s: about the time that a dent takes to ooze back. */
  time: number;
  /**
   * Default 'strain-rate', the cheapest, which damps a stretched body more than a squashed one. 'rayleigh' damps both alike.
   * So does 'principal-strain', but it lets a bulge travel round a body freely.
   */
  model?: (typeof DAMPING_MODELS)[number];
  /**
   * The force goes as the strain rate to this power, from 0 to 3. Default 1. Below 1, motion faster than `rate` is damped
   * less, and at 0 as if by friction, so it stops dead. Above 1, motion slower than `rate` is, so a quiver lasts.
   */
  exponent?: number;
  /** The strain rate at which a power law starts to damp less than `time` alone would, 1/s. Default 1. */
  rate?: number;
  /** 2 to 16 points [strain, multiplier] of a smooth curve, from squashed (below 0) to stretched. An element takes the largest multiplier of its three principal strains. */
  curve?: readonly (readonly [number, number])[];
}

const MAX_POINTS = 16;
const MAX_TIME = 10;

function checkCurve(call: string, curve: Damping['curve']): [number, number][] {
  const example = 'Try [[-0.2, 10], [0, 1], [0.2, 10]].';
  if (!Array.isArray(curve) || curve.length < 2 || curve.length > MAX_POINTS) {
    refuse(call, `damping.curve must be a list of 2 to ${MAX_POINTS} points`, show(curve), example);
  }
  let last = -Infinity;
  return Array.from(curve, (point) => {
    if (!Array.isArray(point) || point.length !== 2) {
      refuse(call, 'each point of damping.curve must be [strain, multiplier]', show(point), example);
    }
    const strain = checkRange(call, 'each strain of damping.curve', point[0], -1, 10, example);
    if (strain < last + 1e-4) {
      refuse(call, 'the strains of damping.curve must rise by at least 0.0001', `${strain} after ${last}`, example);
    }
    last = strain;
    return [strain, checkRange(call, 'each multiplier of damping.curve', point[1], 0, 1000, example)];
  });
}

/** Returns the most damping that there can be, s, and the law that takes from it unless that is the linear strain-rate one. */
export function checkDamping(
  call: string,
  given: number | Damping,
): { damping: number; dissipation: Dissipation | undefined } {
  const checkTime = (name: string, time: number): number =>
    checkRange(call, name, time, 0, MAX_TIME, 'It is in seconds: try 0.02.');
  if (typeof given !== 'object') return { damping: checkTime('damping', given), dissipation: undefined };
  checkOptions(call, 'damping', given, ['time', 'model', 'exponent', 'rate', 'curve']);
  const { time, model = 'strain-rate', exponent = 1, rate = 1 } = given;
  checkTime('damping.time', time);
  if (!DAMPING_MODELS.includes(model)) {
    refuse(
      call,
      `damping.model must be one of "${DAMPING_MODELS.join('", "')}"`,
      show(model),
      'Leave it out for the cheapest.',
    );
  }
  checkRange(call, 'damping.exponent', exponent, 0, 3, 'At 1 the force is in proportion to the strain rate.');
  checkRange(call, 'damping.rate', rate, 1e-3, 1e3, 'It is a strain rate, in 1/s: try 1.');
  const points = given.curve === undefined ? [] : checkCurve(call, given.curve);
  const peak = points.length > 0 ? Math.max(...points.map(([, multiplier]) => multiplier)) : 1;
  const damping = checkTime('damping.time times the largest multiplier', time * peak);
  if (damping === 0 || (model === 'strain-rate' && exponent === 1 && points.length === 0)) {
    return { damping, dissipation: undefined };
  }
  const curve = points.map(([strain, multiplier]): [number, number] => [strain, multiplier / peak]);
  return { damping, dissipation: { model, exponent, rate, curve } };
}
