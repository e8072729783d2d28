// The light copy of the engine's objects. It holds them by reference, and writes their old values back into them.
import { isConstant, partsOf, savedKeysOf } from '../saving.js';

type Fields = Record<string, unknown>;
type Numbers = Float64Array;

export class GraphImage {
  private readonly objects: { object: Fields; keys: string[]; values: unknown[] }[] = [];
  private readonly arrays: [unknown[], unknown[]][] = [];
  private readonly numbers: [Numbers, Numbers][] = [];
  private readonly maps: [Map<unknown, unknown>, unknown[], unknown[]][] = [];
  private readonly sets: [Set<unknown>, unknown[]][] = [];

  /** It goes no further than a constant, one of `outside`, or an instance of a class whose prototype is in `foreign`. */
  constructor(roots: object[], outside: Iterable<object>, foreign: ReadonlySet<object>) {
    const seen = new Set<object>(outside);
    const queue: object[] = [];
    const reach = (values: readonly unknown[]): void => {
      for (let i = 0; i < values.length; i++) {
        const value = values[i];
        if (typeof value === 'object' ? value === null : typeof value !== 'function') continue;
        const { size } = seen;
        if (seen.add(value as object).size > size && !isConstant(value as object)) queue.push(value as object);
      }
    };
    reach(roots);
    for (const next of queue) {
      if (Array.isArray(next)) {
        this.arrays.push([next, next.slice()]);
        reach(next);
      } else if (ArrayBuffer.isView(next)) {
        this.numbers.push([next as Numbers, (next as Numbers).slice()]);
      } else if (typeof next === 'function') {
        const parts = partsOf(next);
        if (parts) reach([parts.owner, ...parts.given]);
      } else if (next instanceof Map) {
        const [keys, values] = [[...next.keys()], [...next.values()]];
        this.maps.push([next, keys, values]);
        reach(keys);
        reach(values);
      } else if (next instanceof Set) {
        const values = [...next];
        this.sets.push([next, values]);
        reach(values);
      } else if (!foreign.has(Object.getPrototypeOf(next))) {
        const object = next as Fields;
        const keys = savedKeysOf(object);
        const values = 'unsaved' in object.constructor ? keys.map((key) => object[key]) : Object.values(object);
        this.objects.push({ object, keys, values });
        reach(values);
      }
    }
  }

  restore(): void {
    for (const { object, keys, values } of this.objects) {
      const now = 'unsaved' in object.constructor ? undefined : Object.values(object);
      if (now && now.length !== keys.length)
        for (const key of Object.keys(object)) if (!keys.includes(key)) delete object[key];
      for (let i = 0; i < keys.length; i++)
        if (!Object.is(now?.length === keys.length ? now[i] : object[keys[i]], values[i])) object[keys[i]] = values[i];
    }
    for (const [array, values] of this.arrays) {
      if (array.length > values.length) array.length = values.length;
      for (let i = 0; i < values.length; i++)
        if (i === array.length || !Object.is(array[i], values[i])) array[i] = values[i];
    }
    for (const [array, values] of this.numbers) array.set(values);
    for (const [map, keys, values] of this.maps) {
      if (isInOrder(map.keys(), keys) && isInOrder(map.values(), values)) continue;
      map.clear();
      keys.forEach((key, i) => map.set(key, values[i]));
    }
    for (const [set, values] of this.sets) {
      if (isInOrder(set, values)) continue;
      set.clear();
      for (const value of values) set.add(value);
    }
  }
}

function isInOrder(items: Iterable<unknown>, wanted: unknown[]): boolean {
  let i = 0;
  for (const item of items) if (i === wanted.length || item !== wanted[i++]) return false;
  return i === wanted.length;
}
