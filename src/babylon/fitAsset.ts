// Lays a baked asset over the meshes that Babylon loaded from the same model.
import { boundsOf } from '../../geometry/triangles.js';
import { type Vector, vector } from '../../geometry/vectors.js';
import { checkAssetBytes } from '../asset/container.js';
import { readSolid } from '../asset/solidAsset.js';
import { refuse } from '../checks.js';
import type { Placed } from './bindNode.js';

/** As a share of the model's size. */
const TOLERANCE = 1e-3;
const WAY_OUT = 'Pass the root of the model that was baked, unposed; or bake the vertices as Babylon has them.';

/** The scale that takes the asset's vertices to the node's. It holds the node's scaling, and any change of handedness. */
export function fitAsset(call: string, asset: unknown, { positions, indices }: Placed['mesh']): Vector {
  const baked = readSolid(call, checkAssetBytes(call, asset)).positions;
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
  return vector(...factors);
}
