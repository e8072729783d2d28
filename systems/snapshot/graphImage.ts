// The light copy of the engine's objects. It holds them by reference, and writes their old values back into them.
import { isConstant, partsOf, savedKeysOf } from '../saving.js';

type Fields = Record<string, unknown>;
type Numbers = Float64Array;

const [FIELDS, SOME_FIELDS, ARRAY, NUMBERS, MAP, SET, CALL, FIXED] = [0, 1, 2, 3, 4, 5, 6, 7];

/** What an object held at some time. Images share it for as long as the object goes on holding that. */
interface State {
  readonly node: GraphNode;
  /** The names of its fields, if it has those. */
  readonly keys: readonly string[];
  /** Of a map, keys and values take turns. */
  readonly values: ArrayLike<unknown>;
  readonly children: readonly GraphNode[];
}

interface GraphNode {
  readonly object: object;
  readonly kind: number;
  /** The last that it was seen in or given, and the last walk that reached it. */
  state: State | undefined;
  walk: number;
}

export type GraphImage = readonly State[];

const NO_KEYS: string[] = [];
const NO_NODES: GraphNode[] = [];

/** As `Object.is`, which V8 does not inline. */
const isSame = (a: unknown, b: unknown): boolean =>
  a === b ? a !== 0 || 1 / a === 1 / (b as number) : a !== a && b !== b;

function isSameList(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!isSame(a[i], b[i])) return false;
  return true;
}

/** The live list, if the object is one. */
function valuesOf({ object, kind }: GraphNode): ArrayLike<unknown> {
  if (kind === FIELDS) return Object.values(object);
  if (kind === SOME_FIELDS) return savedKeysOf(object).map((key) => (object as Fields)[key]);
  if (kind === SET) return [...(object as Set<unknown>)];
  if (kind === CALL) return [partsOf(object)!.owner, ...partsOf(object)!.given];
  if (kind !== MAP) return object as unknown[];
  const values: unknown[] = [];
  (object as Map<unknown, unknown>).forEach((value, key) => values.push(key, value));
  return values;
}

/** `present` is what the object holds now. */
function write({ node: { object, kind }, keys, values }: State, present: ArrayLike<unknown>): void {
  if (kind === ARRAY) {
    const array = object as unknown[];
    if (array.length > values.length) array.length = values.length;
    for (let i = 0; i < values.length; i++) array[i] = values[i];
  } else if (kind === MAP) {
    const map = object as Map<unknown, unknown>;
    map.clear();
    for (let i = 0; i < values.length; i += 2) map.set(values[i], values[i + 1]);
  } else if (kind === SET) {
    const set = object as Set<unknown>;
    set.clear();
    for (let i = 0; i < values.length; i++) set.add(values[i]);
  } else {
    const fields = object as Fields;
    const hasSameKeys = present.length === keys.length;
    if (!hasSameKeys) for (const key of savedKeysOf(object)) delete fields[key];
    for (let i = 0; i < keys.length; i++)
      if (!hasSameKeys || !isSame(present[i], values[i])) fields[keys[i]] = values[i];
  }
}

/** Takes the images of one world. Most objects are as they were in the last, and then cost only a comparison. */
export class GraphImager {
  private readonly nodes = new WeakMap<object, GraphNode>();
  private walks = 0;

  /** It goes no further than a constant, or than an object that `isOutside`. */
  constructor(private readonly isOutside: (object: object) => boolean) {}

  take(root: object): GraphImage {
    const walk = ++this.walks;
    const first = this.nodeOf(root);
    const image = [this.stateOf(first)];
    first.walk = walk;
    for (let at = 0; at < image.length; at++) {
      const { children } = image[at];
      for (let i = 0; i < children.length; i++) {
        if (children[i].walk === walk) continue;
        children[i].walk = walk;
        image.push(this.stateOf(children[i]));
      }
    }
    return image;
  }

  restore(image: GraphImage): void {
    for (let i = 0; i < image.length; i++) {
      const state = image[i];
      const { node } = state;
      node.state = state;
      if (node.kind === NUMBERS) (node.object as Numbers).set(state.values as Numbers);
      if (node.kind === NUMBERS || node.kind === CALL) continue;
      const present = valuesOf(node);
      if (!isSameList(present, state.values)) write(state, present);
    }
  }

  private stateOf(node: GraphNode): State {
    const { object, kind, state } = node;
    if (state && kind === CALL) return state;
    if (kind === NUMBERS) {
      const isKept = state && isSameNumbers(object as Numbers, state.values as Numbers);
      return isKept
        ? state
        : (node.state = { node, keys: NO_KEYS, values: (object as Numbers).slice(), children: NO_NODES });
    }
    const values = valuesOf(node);
    if (state && isSameList(values, state.values)) return state;
    const hasSameKeys = state && state.keys.length === values.length;
    const keys = kind > SOME_FIELDS ? NO_KEYS : hasSameKeys ? state.keys : savedKeysOf(object);
    const children = state && hasSameReferences(values, state.values) ? state.children : this.nodesIn(values);
    return (node.state = { node, keys, values: kind === ARRAY ? (object as unknown[]).slice() : values, children });
  }

  private nodesIn(values: ArrayLike<unknown>): GraphNode[] {
    const nodes: GraphNode[] = [];
    for (let i = 0; i < values.length; i++) {
      const node = isReference(values[i]) && this.nodeOf(values[i] as object);
      if (node && node.kind !== FIXED) nodes.push(node);
    }
    return nodes;
  }

  private nodeOf(object: object): GraphNode {
    let node = this.nodes.get(object);
    if (!node) this.nodes.set(object, (node = { object, kind: this.kindOf(object), state: undefined, walk: 0 }));
    return node;
  }

  private kindOf(object: object): number {
    if (isConstant(object) || this.isOutside(object)) return FIXED;
    if (typeof object === 'function') return partsOf(object) ? CALL : FIXED;
    if (Array.isArray(object)) return ARRAY;
    if (ArrayBuffer.isView(object)) return object.byteLength > 0 ? NUMBERS : FIXED;
    if (object instanceof Map) return MAP;
    if (object instanceof Set) return SET;
    return 'unsaved' in object.constructor ? SOME_FIELDS : FIELDS;
  }
}

const isReference = (value: unknown): boolean =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

function hasSameReferences(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && (isReference(a[i]) || isReference(b[i]))) return false;
  return true;
}

/** Past this many bytes, copying an array is quicker than comparing it. */
const MOST_COMPARED = 512;

function isSameNumbers(a: Numbers, b: Numbers): boolean {
  if (a.byteLength > MOST_COMPARED) return false;
  for (let i = 0; i < a.length; i++) if (!isSame(a[i], b[i])) return false;
  return true;
}
