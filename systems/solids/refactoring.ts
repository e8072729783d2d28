// Gives a solid a new factor: at once, or under a frame budget when the backlog has made it.
import type { Sliced } from '../../geometry/slices.js';
import type { SolidBody } from './solidBody.js';
import { type Elasticity, acquireMaterial } from './storedMaterial.js';

function* factorThenSet(body: SolidBody, elasticity: Elasticity, then: (() => void) | undefined): Sliced {
  const { heap, timestep } = body.layer.context;
  const stored = yield* acquireMaterial(heap, body.recipe, elasticity, timestep);
  try {
    body.setElasticity(elasticity);
  } finally {
    body.shape.materials.giveUp(stored);
  }
  then?.();
}

/** It takes the place of any change that the body was waiting for. `then` runs once it is made. */
export function refactor(body: SolidBody, elasticity: Elasticity, then?: () => void): void {
  const { backlog } = body.layer.context;
  const job = factorThenSet(body, elasticity, then);
  backlog.cancel(body.entity);
  if (backlog.begin(job) === undefined) backlog.add(body.entity, job);
}

/** Meanwhile the old factor serves. It is that of a stiffer or softer material, so the solve stays sound. */
export function refactorForTimestep(body: SolidBody): void {
  if (!body.layer.context.backlog.has(body.entity)) refactor(body, body.elasticity);
}
