import fc from 'fast-check';
import { expect, test } from 'vitest';
import { atan2, cosineOfTurns, power, powerOfTwoBelow, root, sineOfTurns } from '../geometry/portable.js';

const RUNS = { seed: 1, numRuns: 2000 };
/** Spread evenly in value, which fast-check's doubles are not. */
const evenly = (most: number) => fc.integer({ min: -1e9, max: 1e9 }).map((n) => (most * n) / 1e9);
const positive = fc.double({ min: Number.MIN_VALUE, max: Number.MAX_VALUE, noNaN: true });
const isNear = (value: number, wanted: number, size = Math.abs(wanted)): boolean =>
  Math.abs(value - wanted) <= 4 * Number.EPSILON * size;

test('roots are right to rounding, at any magnitude', () => {
  const property = fc.property(fc.oneof(positive, evenly(100)), (x) => isNear(root(x, 3), Math.cbrt(x)));
  fc.assert(property, RUNS);
  fc.assert(
    fc.property(evenly(1e6), (x) => isNear(root(power(x, 5), 5), x)),
    RUNS,
  );
  expect([0, 1, 8, -27, Infinity, NaN].map((x) => root(x, 3))).toEqual([0, 1, 2, -3, Infinity, NaN]);
});

test('the arctangent is right to rounding, in every quadrant and for tiny angles', () => {
  const rise = fc.oneof(evenly(1), evenly(1e-12));
  fc.assert(
    fc.property(rise, evenly(1), (y, x) => isNear(atan2(y, x), Math.atan2(y, x))),
    RUNS,
  );
  expect([atan2(0, 0), atan2(0, -1), atan2(-1, 0), atan2(NaN, 1)]).toEqual([0, Math.PI, -Math.PI / 2, NaN]);
});

test('sines and cosines are right to rounding, and repeat exactly', () => {
  const property = fc.property(evenly(0.5), (turns) => {
    const angle = 2 * Math.PI * turns;
    return isNear(sineOfTurns(turns), Math.sin(angle), 1) && isNear(cosineOfTurns(turns), Math.cos(angle), 1);
  });
  fc.assert(property, RUNS);
  expect([sineOfTurns(1000.125), cosineOfTurns(-7.375)]).toEqual([sineOfTurns(0.125), cosineOfTurns(0.375)]);
  expect([0, 0.25, 0.5, 0.75].map((turns) => sineOfTurns(turns) + 0)).toEqual([0, 1, 0, -1]);
});

test('the power of two below a number is exact at the edges', () => {
  const numbers = [1, 1 - Number.EPSILON / 2, 1000, Number.MIN_VALUE, Number.MAX_VALUE];
  expect(numbers.map(powerOfTwoBelow)).toEqual([1, 0.5, 512, Number.MIN_VALUE, 2 ** 1023]);
});
