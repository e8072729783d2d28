// What a subject must tell snapshots, which save all else that the engine can reach. See "Snapshots" in docs/architecture.md.

/** A call that a snapshot can save, as it could not a closure. */
export interface Bound {
  owner: object;
  method: string;
  given: unknown[];
}

const PARTS = Symbol('bound');

export function bound<Given extends unknown[], Rest extends unknown[], Result>(
  owner: object,
  method: (...all: [...Given, ...Rest]) => Result,
  ...given: Given
): (...rest: Rest) => Result {
  const parts: Bound = { owner, method: method.name, given };
  return Object.assign((method as (...all: unknown[]) => Result).bind(owner, ...given), { [PARTS]: parts });
}

/** Nothing for any other function. */
export const partsOf = (call: object): Bound | undefined => (call as { [PARTS]?: Bound })[PARTS];

const constants = new WeakSet<object>();

/** Promises that a value, and all that is reached through it, will not change again. A checkpoint then leaves it out. */
export function constant<Value extends object>(value: Value): Value {
  constants.add(value);
  return value;
}

export const isConstant = (value: object): boolean => constants.has(value);

/**
 * A class may list, as `static unsaved`, the fields that belong to the host. A restore leaves them as they are, or undefined in an
 * object that it makes.
 */
export function savedKeysOf(object: object): string[] {
  const { unsaved } = object.constructor as { unsaved?: readonly string[] };
  return unsaved ? Object.keys(object).filter((key) => !unsaved.includes(key)) : Object.keys(object);
}
