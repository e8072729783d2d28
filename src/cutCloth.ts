// Calls about cloth that is cut or torn.
import type { Vector } from '../geometry/vectors.js';
import { ClothBody } from '../systems/cloth/clothBody.js';
import { cut } from '../systems/cloth/cutting.js';
import { checkBlade, refuse, show } from './checks.js';
import { type Physics, softBodyOf } from './engine.js';

function clothOf(call: string, physics: Physics, entity: number): ClothBody {
  const body = softBodyOf(call, physics, entity);
  return body instanceof ClothBody
    ? body
    : refuse(call, 'the entity must be a cloth', body.kind, 'Only what addCloth makes can tear.', TypeError);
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

/**
 * Takes UVs, colours or any other numbers for each vertex of a cloth's mesh, and returns them for each vertex that
 * `getSurface` gives now that it has torn. It does the same for a body of grains.
 */
export function extendVertexData(physics: Physics, entity: number, values: ArrayLike<number>): Float32Array {
  const call = 'extendVertexData';
  const body = softBodyOf(call, physics, entity);
  const count = (body.extendVertexData ? body : clothOf(call, physics, entity)).givenVertexCount!;
  if (typeof values !== 'object' || !(values?.length > 0) || values.length % count !== 0)
    refuse(
      call,
      `values must have as many numbers for each of the mesh's ${count} vertices`,
      show(values),
      'Pass the data of the whole mesh, as it was before it tore.',
    );
  if (!(body instanceof ClothBody)) return body.extendVertexData!(values);
  return body.shape.vertices.sources ? body.tearing.vertices.extend(values) : Float32Array.from(values);
}
