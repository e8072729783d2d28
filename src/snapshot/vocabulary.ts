// What a snapshot may name rather than describe, in one world.
import type { Engine } from '../engine.js';
import { CLASSES, VALUES, MODULES } from './names.js';
import { givensOf } from './restoring.js';

class Names<Value extends object> {
  private readonly names = new Map<object, string>();
  private readonly values = new Map<string, Value>();

  constructor(entries: [string, Value][]) {
    for (const [name, value] of entries) this.add(name, value);
  }

  add(name: string, value: Value): void {
    this.names.set(value, name);
    this.values.set(name, value);
  }

  nameOf(value: object): string | undefined {
    return this.names.get(value);
  }

  get(name: string): Value {
    if (!this.values.has(name)) throw new Error(`an unknown name, ${name}`);
    return this.values.get(name)!;
  }
}

const KERNELS_OF = 'kernels.';

export class Vocabulary {
  /** The objects that the host holds. A restore fills them, rather than making others. */
  readonly anchors: Names<object>;
  /** What every world has for itself. */
  readonly givens: Names<object>;
  readonly classes: Names<{ prototype: object }>;
  readonly heapBuffer: ArrayBufferLike;

  constructor(private readonly engine: Engine) {
    const { layer, schedule, clock, budget, watchers, components, heap, RAPIER } = engine;
    const shapes = Object.entries(RAPIER).filter(([, value]) => (value as Function)?.prototype instanceof RAPIER.Shape);
    this.heapBuffer = heap.f32.buffer;
    this.classes = new Names([
      ...Object.entries(CLASSES),
      ...shapes.map(([name, Shape]): [string, Function] => [`RAPIER.${name}`, Shape as Function]),
    ]);
    this.anchors = new Names([
      ...Object.entries({ engine, layer, schedule, clock, budget, watchers }),
      ...Object.entries(components).map(([name, component]): [string, object] => [`components.${name}`, component]),
      ['components', components],
    ]);
    this.givens = new Names<object>(Object.entries({ ...CLASSES, ...VALUES, ...givensOf(engine) }));
    for (const [name, module] of Object.entries(MODULES))
      if (engine.instances.has(module)) this.givens.add(KERNELS_OF + name, engine.instances.get(module)!);
  }

  /** A subject's kernels are instantiated only if the snapshot uses them. */
  given(name: string): object {
    const module = name.startsWith(KERNELS_OF) && MODULES[name.slice(KERNELS_OF.length)];
    return module ? this.engine.kernelsOf(module) : this.givens.get(name);
  }

  /** Between steps only handles into Rapier mean anything, but a list that is refilled may still hold its objects. */
  isScratch(value: object): boolean {
    return value instanceof this.engine.RAPIER.RigidBody || value instanceof this.engine.RAPIER.Collider;
  }
}
