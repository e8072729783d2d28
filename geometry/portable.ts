// Functions that give the same bits in every JavaScript engine, which Math.sin and its kin need not. They use only +, −, ×, ÷
// and square roots, whose rounding IEEE 754 fixes, and are right to a few parts in 10¹⁶.

export const cube = (x: number): number => x * x * x;

/** To a small whole power. */
export function power(x: number, exponent: number): number {
  let product = 1;
  for (let i = 0; i < exponent; i++) product *= x;
  return product;
}

/** Of an odd degree, so that a negative number has one too. */
export function root(x: number, degree: 3 | 5): number {
  if (x < 0) return -root(-x, degree);
  if (!(x > 0 && x < Infinity)) return x;
  const range = 1 << degree;
  let rest = x;
  let scale = 1;
  for (; rest > 1; scale *= 2) rest /= range;
  for (; rest * range <= 1; scale /= 2) rest *= range;
  // The root of the rest is between ½ and 1. Newton's method comes down to it until rounding stops it.
  for (let guess = 1; ;) {
    const next = guess - (guess - rest / power(guess, degree - 1)) / degree;
    if (next >= guess) return scale * next;
    guess = next;
  }
}

/** The angle of a finite point from the x axis, from −π to π. */
export function atan2(y: number, x: number): number {
  if (y < 0) return -atan2(-y, x);
  if (x < 0) return Math.PI - atan2(y, -x);
  if (y > x) return Math.PI / 2 - atan2(x, y);
  if (x === 0) return y;
  const slope = y / x;
  // The tangent of half the angle is under 0.42, where 20 terms of the series are enough.
  const half = slope / (1 + Math.sqrt(1 + slope * slope));
  let sum = 0;
  for (let odd = 39; odd > 0; odd -= 2) sum = 1 / odd - half * half * sum;
  return 2 * half * sum;
}

/** The sine of an angle in whole turns, which can be reduced exactly. */
export function sineOfTurns(turns: number): number {
  const quarters = Math.round(4 * turns);
  const angle = 2 * Math.PI * (turns - quarters / 4);
  // Near an odd quarter it is the series of the cosine.
  const isCosine = quarters & 1;
  let sum = 1;
  for (let n = 18 - isCosine; n > 0; n -= 2) sum = 1 - (sum * angle * angle) / (n * (n + 1));
  return (quarters & 2 ? -sum : sum) * (isCosine ? 1 : angle);
}

export const cosineOfTurns = (turns: number): number => sineOfTurns(0.25 - Math.abs(turns - Math.round(turns)));

/** The greatest power of two that is no more than a positive, finite number. */
export function powerOfTwoBelow(x: number): number {
  if (!(x > 0 && x < Infinity)) return x;
  let below = 1;
  while (2 * below <= x) below *= 2;
  while (below > x) below /= 2;
  return below;
}
