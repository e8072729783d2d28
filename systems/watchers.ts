// The subjects' bitECS observers. They are listed here, so that a snapshot can save them and a restore can silence them.
import { And, type World, observe, onAdd, onRemove } from 'bitecs';
import { constant } from './saving.js';

interface Watcher {
  component: object;
  isOfAdding: boolean;
  call: (entity: number) => void;
}

export class Watchers {
  static readonly unsaved = ['isSilent', 'observed'];
  isSilent = false;
  private readonly all: Watcher[] = [];
  /** The components whose removal, and whose adding, bitECS tells us of. */
  private readonly observed = [new Set<object>(), new Set<object>()];

  constructor(private readonly world: World) {}

  /** `call` must be `bound`, to an owner that the engine reaches in some other way too. */
  onAdd(component: object, call: Watcher['call']): void {
    this.all.push(constant({ component, isOfAdding: true, call }));
    this.observeAll();
  }

  onRemove(component: object, call: Watcher['call']): void {
    this.all.push(constant({ component, isOfAdding: false, call }));
    this.observeAll();
  }

  observeAll(): void {
    for (const { component, isOfAdding } of this.all) {
      const observed = this.observed[Number(isOfAdding)];
      if (observed.has(component)) continue;
      observed.add(component);
      // A query that no game shares, as bitECS passes over the observers that follow one that throws.
      const hook = isOfAdding ? onAdd(And(component)) : onRemove(And(component));
      observe(this.world, hook, (entity: number) => this.tell(component, isOfAdding, entity));
    }
  }

  private tell(component: object, isOfAdding: boolean, entity: number): void {
    const { all } = this;
    for (let i = 0; i < all.length && !this.isSilent; i++)
      if (all[i].component === component && all[i].isOfAdding === isOfAdding) all[i].call(entity);
  }
}
