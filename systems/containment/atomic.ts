// Public calls that either do all of their work, or none of it.
import { removeEntity } from 'bitecs';
import type { ContactLayer } from '../contact/layer.js';

/** An error of a game's observer is thrown only once the work is done. */
export function completing<Result>({ context: { errors } }: ContactLayer, work: () => Result): Result {
  const mark = errors.begin();
  try {
    return work();
  } catch (error) {
    errors.hold(error);
    throw error;
  } finally {
    errors.end();
    errors.throwSince(mark);
  }
}

/** `make` returns a new entity. If it throws, or an observer of that entity does, nothing of it is left. */
export function adding(layer: ContactLayer, make: () => number): number {
  const { errors, world } = layer.context;
  return completing(layer, () => {
    const mark = errors.count;
    try {
      const entity = make();
      if (errors.count > mark) removeEntity(world, entity);
      return entity;
    } catch (error) {
      layer.discardUnfinished();
      throw error;
    }
  });
}
