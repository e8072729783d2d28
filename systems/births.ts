// bitECS reuses ids, and a restore replaces objects. So each of our entities is also known by numbers that are given once.
import type { World } from 'bitecs';
import type { Components } from '../components/index.js';
import { rowOf } from '../components/rows.js';
import { bound } from './saving.js';
import type { Watchers } from './watchers.js';

/** Each of our entities has one of these for as long as it is ours. */
const KINDS = ['SoftBody', 'Attachment', 'Skeleton', 'BoneCollider', 'Fluid', 'Emitter', 'Fragment'] as const;

export class Births {
  /** By entity. They tell a restore which entities are the same. */
  readonly serials = new Map<number, number>();
  private count = 0;
  /** By row. */
  private readonly families: number[] = [];
  private familyCount = 0;

  constructor(
    private readonly world: World,
    watchers: Watchers,
    components: Components,
  ) {
    for (const kind of KINDS) {
      watchers.onAdd(components[kind], bound(this, this.add));
      watchers.onRemove(components[kind], bound(this, this.remove));
    }
  }

  /** Puts a new body in a family, by default one of its own, and returns that. Call it before a game's observers hear of the body. */
  enrol(entity: number, family = ++this.familyCount): number {
    const row = rowOf(this.world, entity);
    while (this.families.length < row) this.families.push(0);
    return (this.families[row] = family);
  }

  /** A number that a body shares with its pieces alone, by which a renderer knows it again. */
  familyOf(entity: number): number {
    return this.families[rowOf(this.world, entity)];
  }

  private add(entity: number): void {
    this.serials.set(entity, ++this.count);
  }

  private remove(entity: number): void {
    this.serials.delete(entity);
  }
}
