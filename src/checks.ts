// Checks of a caller's values. Each error names the call, the rule, the value and the way out.
import { type Quaternion, type Vector, copy, dot, normalizeQuaternion } from '../geometry/vectors.js';

/** Beyond this, squares and products would leave the range of f32. */
const LARGEST = 1e12;

export function show(value: unknown): string {
  if (typeof value === 'string') return `"${value}"`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) && typeof value[0] === 'object') return `an array of ${value.length} arrays or objects`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `an array of ${(value as unknown[]).length}`;
  const { x, y, z, w } = value as Quaternion;
  if (x === undefined) return `an object with ${Object.keys(value).slice(0, 5).join(', ') || 'no fields'}`;
  return `{ x: ${x}, y: ${y}, z: ${z}${w === undefined ? '' : `, w: ${w}`} }`;
}

export function refuse(call: string, rule: string, got: string, wayOut: string, Kind = RangeError): never {
  throw new Kind(`${call}: ${rule}, got ${got}. ${wayOut}`);
}

/** Refuses anything but an object, and any field not in `known`, which would most likely be a misspelling. */
export function checkOptions(call: string, name: string, value: unknown, known: readonly string[]): void {
  const fields = `Its fields are ${known.join(', ')}.`;
  if (typeof value !== 'object' || value === null)
    refuse(call, `${name} must be an object`, show(value), fields, TypeError);
  for (const key in value)
    if (!known.includes(key)) refuse(call, `${name} must have only known fields`, show(key), fields, TypeError);
}

export function checkRange(
  call: string,
  name: string,
  value: unknown,
  least: number,
  most: number,
  wayOut: string,
): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const short = (limit: number): string => (limit >= 1e6 ? limit.toExponential().replace('+', '') : String(limit));
  const range =
    most >= Number.MAX_VALUE
      ? `a${most < Infinity ? ' finite' : ''} number of at least ${least}`
      : `from ${short(least)} to ${short(most)}`;
  return refuse(call, `${name} must be ${range}`, show(value), wayOut);
}

export function checkInteger(
  call: string,
  name: string,
  value: unknown,
  least: number,
  most: number,
  wayOut: string,
): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
  return refuse(call, `${name} must be a whole number from ${least} to ${most}`, show(value), wayOut);
}

export function checkFlag(call: string, name: string, value: unknown): boolean {
  return typeof value === 'boolean'
    ? value
    : refuse(call, `${name} must be true or false`, show(value), 'Leave it out for the default.', TypeError);
}

const isUsable = (value: unknown): boolean => typeof value === 'number' && Math.abs(value) <= LARGEST;

/** Returns a copy. */
export function checkVector(call: string, name: string, value: Vector | undefined): Vector {
  if (value && isUsable(value.x) && isUsable(value.y) && isUsable(value.z)) return copy(value);
  return refuse(
    call,
    `${name} must have a finite x, y and z, within ±1e12`,
    show(value),
    'Pass an object such as { x: 0, y: 1, z: 0 }.',
  );
}

/** Returns a copy of exactly unit length. */
export function checkRotation(call: string, name: string, value: Quaternion): Quaternion {
  if (value && Math.abs(dot(value, value) + value.w * value.w - 1) < 0.01) return normalizeQuaternion(value);
  return refuse(call, `${name} must be a unit quaternion`, show(value), 'No rotation is { x: 0, y: 0, z: 0, w: 1 }.');
}

/** Returns a copy of its corners. */
export function checkBlade(call: string, blade: readonly Vector[]): Vector[] {
  const wayOut = 'For a sword, pass [oldHilt, oldTip, tip, hilt].';
  if (!Array.isArray(blade) || blade.length < 3 || blade.length > 4)
    refuse(call, 'blade must be an array of 3 or 4 points', show(blade), wayOut, TypeError);
  return Array.from(blade, (corner, index) => checkVector(call, `blade[${index}]`, corner));
}

export function checkCollisionGroups(call: string, value: unknown): number {
  return checkInteger(call, 'collisionGroups', value, -(2 ** 31), 2 ** 32 - 1, 'Use (memberships << 16) | filter.');
}
