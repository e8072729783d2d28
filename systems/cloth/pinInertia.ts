// Selective mass scaling. The weight of a fine cloth gathers in the few light nodes beside a lone pin, and a substep
// would throw them far. They can barely move anyway, so they are given more inertia, but not more weight.
import { length, pointAt, subtract, vector } from '../../geometry/vectors.js';
import type { ParticleShape } from '../particles/particleBody.js';

const GRAVITY = 9.81;
/** A pin's load may move the node beside it by this many node spacings in a substep. */
const THROW = 0.15;
/** More pins than this spread the weight well enough. */
const MAX_PINS = 32;

export function inverseInertiasOf(
  { rest, masses, pinned, spacing }: ParticleShape,
  substepsPerSecond: number,
): Float64Array {
  const weight = GRAVITY * masses.reduce((sum, mass) => sum + mass, 0);
  const besidePin = weight / pinned.length / (THROW * spacing * substepsPerSecond ** 2);
  const pins = pinned.length > MAX_PINS ? [] : pinned.map((pin) => pointAt(rest, pin));
  const point = vector();
  const inverses = masses.map((mass, node) => {
    const distance = pins.reduce(
      (least, pin) => Math.min(least, length(subtract(pointAt(rest, node, point), pin, point))),
      Infinity,
    );
    return 1 / Math.max(mass, besidePin * Math.min(spacing / distance, 1) ** 2 || 0);
  });
  for (const pin of pinned) inverses[pin] = 0;
  return inverses;
}
