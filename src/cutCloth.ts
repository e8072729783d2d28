import type { Vector } from '../geometry/vectors.js';
import { ClothBody } from '../systems/cloth/clothBody.js';
import { cut } from '../systems/cloth/cutting.js';
import { checkBlade, refuse } from './checks.js';
import { type Physics, softBodyOf } from './engine.js';

function clothOf(call: string, physics: Physics, entity: number): ClothBody {
  const body = softBodyOf(call, physics, entity);
  return body instanceof ClothBody
    ? body
    : refuse(call, 'the entity must be a cloth', body.kind, 'For solids and rods, use cutSolid and cutRod.', TypeError);
}

/**
 * Cuts a cloth where it passes through `blade`: the corners, in order and in world space, of the triangle or quad that
 * an edge has swept. A blade that shares two corners with the last one carries its cut on. Returns the length cut, m.
 */
export function cutCloth(physics: Physics, entity: number, blade: readonly Vector[]): number {
  const body = clothOf('cutCloth', physics, entity);
  const corners = checkBlade('cutCloth', blade);
  if (body.shape.drawn)
    refuse(
      'cutCloth',
      'the cloth must be drawn as it is simulated',
      'one with a mesh riding on it',
      'Leave out drawn and targetTriangles.',
      TypeError,
    );
  return cut(body, corners);
}
