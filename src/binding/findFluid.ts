import type { Engine } from '../engine.js';

/** Nothing if the entity is not a fluid of this kind. */
export function findFluid<Found>(
  { layer }: Engine,
  entity: number,
  Kind: abstract new (...values: never[]) => Found,
): Found | undefined {
  const fluid = layer.otherOf(entity);
  return fluid instanceof Kind ? fluid : undefined;
}
