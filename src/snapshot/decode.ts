// Makes objects of a snapshot's table.
import { vector } from '../../geometry/vectors.js';
import { bound, constant, savedKeysOf } from '../../systems/saving.js';
import { type Cell, SPECIALS, type Table, TYPED_ARRAYS } from './table.js';
import type { Vocabulary } from './vocabulary.js';

type Fields = Record<string, unknown>;

/**
 * Throws if the table names what the vocabulary lacks. The engine's own objects are untouched until `commit`, which fills them.
 */
export function decode(
  { types, nodes, constants }: Table,
  buffers: Uint8Array[],
  vocabulary: Vocabulary,
): { root: unknown; commit(): void } {
  if (types.some((type) => type.includes('__proto__'))) throw new Error('a field called __proto__');
  const made: object[] = Array.from({ length: nodes.length });
  const valueOf = (cell: Cell): unknown => {
    if (!Array.isArray(cell)) return cell;
    return cell[0] < 0 ? SPECIALS[-1 - cell[0]] : (made[cell[0]] ??= makeEmpty(nodes[cell[0]]));
  };

  function makeEmpty(node: Cell[]): object {
    const type = types[node[0] as number];
    const [name] = type;
    if (name[0] === '@') return vocabulary.anchors.get(name.slice(1));
    if (name[0] === '=') return vocabulary.given(name.slice(1));
    if (name === 'Array') return [];
    if (name === 'Map') return new Map();
    if (name === 'Set') return new Set();
    if (name === 'ArrayBuffer') return buffers[node[1] as number].slice().buffer;
    if (Object.hasOwn(TYPED_ARRAYS, name))
      return Reflect.construct(TYPED_ARRAYS[name as 'Int8Array'], node.slice(1).map(valueOf));
    if (name === 'bound') {
      const [owner, method, ...given] = node.slice(1).map(valueOf) as [Record<string, () => void>, string];
      if (method === 'constructor' || typeof owner === 'function') throw new Error(`a call of ${method}`);
      return bound(owner, owner[method], ...given);
    }
    // A vector of any other make would slow every function that it met.
    if (name === 'Object') return type.join() === 'Object,x,y,z' ? vector() : {};
    return Object.create(vocabulary.classes.get(name).prototype);
  }

  const anchors: [Fields, Fields][] = [];
  nodes.forEach((node, index) => {
    const type = types[node[0] as number];
    const object = valueOf([index]) as object;
    if (type[0][0] === '=') return;
    const isAnchor = type[0][0] === '@';
    const fields = (isAnchor ? {} : object) as Fields;
    if (isAnchor) anchors.push([object as Fields, fields]);
    if (Array.isArray(object)) for (let i = 1; i < node.length; i++) object.push(valueOf(node[i]));
    else if (object instanceof Set) for (let i = 1; i < node.length; i++) object.add(valueOf(node[i]));
    else if (object instanceof Map)
      for (let i = 1; i < node.length; i += 2) object.set(valueOf(node[i]), valueOf(node[i + 1]));
    else for (let i = 1; i < type.length; i++) setField(fields, type[i], valueOf(node[i]));
  });
  for (const index of constants) constant(made[index]);

  return {
    root: made[0],
    commit() {
      for (const [anchor, fields] of anchors) {
        for (const key of savedKeysOf(anchor))
          if (!(key in fields) && !ArrayBuffer.isView(anchor[key])) anchor[key] = undefined;
        Object.assign(anchor, fields);
      }
    },
  };
}

/** By assignment, V8 would turn an object of more than a dozen fields into a hash table. */
const setField = (object: object, key: string, value: unknown): unknown =>
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
