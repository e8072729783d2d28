// An error does not stop work that is half done. It is held until the work is over, and thrown then.
import { $internal, type InternalWorld, type World } from 'bitecs';

type Observable = { notify(entity: number): unknown };

export class HeldErrors {
  private readonly errors: unknown[] = [];
  /** How many pieces of work are in progress. */
  private depth = 0;
  private readonly guarded = new Set<object>();

  constructor(private readonly world: World) {}

  get count(): number {
    return this.errors.length;
  }

  hold(error: unknown): void {
    this.errors.push(error);
  }

  /** Returns a mark for `throwSince`. Pair it with `end`. */
  begin(): number {
    const { queries } = (this.world as InternalWorld)[$internal];
    if (queries.size !== this.guarded.size) this.guardObservers(queries);
    this.depth++;
    return this.count;
  }

  end(): void {
    this.depth--;
  }

  /** Throws the first, as the rest may well follow from it. */
  throwSince(mark: number): void {
    if (this.count > mark) throw this.errors.splice(mark)[0];
  }

  /** An observer that throws would leave bitECS half way through a change of ours. The game's own changes are left alone. */
  private guardObservers(queries: Set<{ addObservable: Observable; removeObservable: Observable }>): void {
    const fresh = [...queries].filter((query) => !this.guarded.has(query));
    this.guarded.clear();
    for (const query of queries) this.guarded.add(query);
    for (const observable of fresh.flatMap((query) => [query.addObservable, query.removeObservable])) {
      const { notify } = observable;
      observable.notify = (entity) => {
        try {
          return notify(entity);
        } catch (error) {
          if (this.depth === 0) throw error;
          return this.hold(error);
        }
      };
    }
  }
}
