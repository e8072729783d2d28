import type { Engine } from '../engine.js';

/** Nothing if the entity is not a fluid of this kind. */
export function findFluid<Found>(
  { layer: { others } }: Engine,
  entity: number,
  Kind: abstract new (...values: never[]) => Found,
): Found | undefined {
  for (let i = 0; i < others.length; i++)
    if (others[i].entity === entity && others[i] instanceof Kind) return others[i] as Found;
  return undefined;
}
