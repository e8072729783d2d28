// Writes the engine's objects as a table that JSON can hold. docs/networking.md describes the format.
import { copy, copyQuaternion } from '../../geometry/vectors.js';
import type { Quaternion } from '../../kernels/values.js';
import { Roster } from '../../systems/roster.js';
import { isConstant, partsOf, savedKeysOf } from '../../systems/saving.js';
import { SPECIALS, type Cell, type Table, TYPED_ARRAYS } from './table.js';
import type { Vocabulary } from './vocabulary.js';

const isVector = (value: object): value is Quaternion => ['x', 'y', 'z'].every((axis) => axis in value);

export class Encoder {
  readonly table: Table = { types: [], nodes: [], constants: [] };
  readonly buffers: Uint8Array[] = [];
  private readonly typeIndices = new Map<string, number>();
  private readonly indices = new Map<object, number>();
  private readonly queue: object[] = [];
  /** For errors: the node that first led to each. */
  private readonly parents: number[] = [];
  private current = -1;

  constructor(private readonly vocabulary: Vocabulary) {}

  /** The root is the first node. */
  encode(root: object): void {
    this.cellOf(root);
    for (const value of this.queue) {
      this.current++;
      if (isConstant(value)) this.table.constants.push(this.current);
      const [type, values] = this.describe(value);
      const node: Cell[] = [this.typeIndexOf(type)];
      for (const item of values) node.push(this.cellOf(item));
      this.table.nodes.push(node);
    }
  }

  private cellOf(value: unknown): Cell {
    if (typeof value === 'function' || (typeof value === 'object' && value !== null)) {
      if (this.vocabulary.isScratch(value)) return this.cellOf(undefined);
      if (!this.indices.has(value)) {
        this.indices.set(value, this.queue.push(value) - 1);
        this.parents.push(this.current);
      }
      return [this.indices.get(value)!];
    }
    const isOrdinary = typeof value === 'number' ? value - value === 0 && !Object.is(value, -0) : value !== undefined;
    return isOrdinary ? (value as Cell) : [-1 - SPECIALS.findIndex((special) => Object.is(special, value))];
  }

  private typeIndexOf(type: string[]): number {
    const key = type.join();
    if (!this.typeIndices.has(key)) this.typeIndices.set(key, this.table.types.push(type) - 1);
    return this.typeIndices.get(key)!;
  }

  private describe(value: object): [type: string[], values: Iterable<unknown>] {
    const { vocabulary } = this;
    const withFields = (name: string, object: object): [string[], unknown[]] => {
      const keys = savedKeysOf(object);
      return [[name, ...keys], keys.map((key) => (object as Record<string, unknown>)[key])];
    };
    const anchor = vocabulary.anchors.nameOf(value);
    if (anchor) return withFields(`@${anchor}`, value);
    const given = vocabulary.givens.nameOf(value);
    if (given) return [[`=${given}`], []];
    if (Array.isArray(value)) return [['Array'], value];
    if (value instanceof Map) return [['Map'], [...value].flat()];
    if (value instanceof Set) return [['Set'], value];
    if (value instanceof ArrayBuffer && value !== vocabulary.heapBuffer)
      return [['ArrayBuffer'], [this.buffers.push(new Uint8Array(value)) - 1]];
    if (ArrayBuffer.isView(value) && value.constructor.name in TYPED_ARRAYS)
      return [[value.constructor.name], [value.buffer, value.byteOffset, (value as Uint8Array).length]];
    // Past its count lie leftovers, which may be whole bodies that have been removed.
    if (value instanceof Roster)
      return withFields('Roster', { items: value.items.slice(0, value.count), count: value.count });
    const parts = partsOf(value);
    if (parts) return [['bound'], [parts.owner, parts.method, ...parts.given]];
    if (Object.getPrototypeOf(value) === Object.prototype) return withFields('Object', value);
    const name = vocabulary.classes.nameOf(value.constructor);
    if (name) return withFields(name, value);
    // A Rapier shape keeps whatever vector the game gave it, which may be a renderer's.
    if (isVector(value)) return withFields('Object', 'w' in value ? copyQuaternion(value) : copy(value));
    throw new Error(`saveSnapshot: cannot save ${this.pathTo(this.current)}. This is a fault in Pliant.`);
  }

  private pathTo(index: number): string {
    const value = this.queue[index];
    const name = typeof value === 'function' ? String(value).slice(0, 80) : value.constructor.name;
    return index === 0 ? name : `${this.pathTo(this.parents[index])} > ${name}`;
  }
}
