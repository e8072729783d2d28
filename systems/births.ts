import type { Components } from '../components/index.js';
import { bound } from './saving.js';
import type { Watchers } from './watchers.js';

/** Each of our entities has one of these for as long as it is ours. */
const KINDS = ['SoftBody', 'Attachment', 'Skeleton', 'BoneCollider', 'Fluid', 'Emitter', 'Fragment'] as const;

/** Numbers our entities as they are made. bitECS reuses ids, so only this tells a restore which are the same. */
export class Births {
  readonly serials = new Map<number, number>();
  private count = 0;

  constructor(watchers: Watchers, components: Components) {
    for (const kind of KINDS) {
      watchers.onAdd(components[kind], bound(this, this.add));
      watchers.onRemove(components[kind], bound(this, this.remove));
    }
  }

  private add(entity: number): void {
    this.serials.set(entity, ++this.count);
  }

  private remove(entity: number): void {
    this.serials.delete(entity);
  }
}
