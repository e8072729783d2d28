// Lays a baked asset over the meshes that a renderer loaded from the same model.
import { boundsOf } from '../../geometry/triangles.js';
import { vector } from '../../geometry/vectors.js';
import { refuse } from '../checks.js';
import { checkScale } from '../meshChecks.js';
import type { SolidGeometry } from '../solidGeometry.js';
import type { Placed } from './gather.js';

/** As a share of the model's size. */
const TOLERANCE = 1e-3;
const WAY_OUT = 'Pass the root of the model that was baked, unposed; or bake the vertices as the renderer has them.';

/** Gives the asset the scale that takes its vertices to the node's: the node's scaling, and any change of handedness. */
export function fitAsset(asset: SolidGeometry, { positions, indices }: Placed['mesh']): SolidGeometry {
  const { call, positions: baked } = asset;
  if (baked.length !== positions.length)
    refuse(call, `the node must have the asset's ${baked.length / 3} vertices`, String(positions.length / 3), WAY_OUT);
  const factors = [0, 1, 2].map((axis) => {
    let [product, square] = [0, 0];
    for (let at = axis; at < baked.length; at += 3) {
      product += baked[at] * positions[at];
      square += baked[at] * baked[at];
    }
    return Number((product / square).toPrecision(6));
  });
  const tolerance = TOLERANCE * boundsOf(positions, indices).size;
  const stray = positions.findIndex((value, at) => !(Math.abs(value - factors[at % 3] * baked[at]) <= tolerance));
  if (stray >= 0)
    refuse(call, "the node must have the asset's shape", `vertex ${Math.floor(stray / 3)} elsewhere`, WAY_OUT);
  return { ...asset, scale: checkScale(call, vector(...factors)) };
}
