import { blendVertexData } from '../geometry/cut/trace.js';
import type { ClothBody } from '../systems/cloth/clothBody.js';
import type { GameBody } from '../systems/gameBody.js';
import { SolidBody } from '../systems/solids/solidBody.js';
import { refuse, show } from './checks.js';
import { type Physics, softBodyOf } from './engine.js';

const CALL = 'extendVertexData';

/** `instanceof` would make every game that draws a solid ship cloth. */
const isCloth = (body: GameBody): body is ClothBody => body.kind === 'a cloth';

/** Returns how many values there are for each vertex. */
function checkValues(values: ArrayLike<number>, count: number): number {
  if (typeof values !== 'object' || !(values?.length > 0) || values.length % count !== 0)
    refuse(
      CALL,
      `values must have as many numbers for each of the mesh's ${count} vertices`,
      show(values),
      'Pass the data of the whole mesh, as it was before it tore.',
    );
  return values.length / count;
}

/**
 * Takes UVs, colours or any other numbers for each vertex of the mesh that a cloth or a solid was made from, and returns
 * them for each vertex that `getSurface` gives now that it has torn. Those inside a solid's inner faces get zeros.
 * It does the same for a body of grains.
 */
export function extendVertexData(physics: Physics, entity: number, values: ArrayLike<number>): Float32Array {
  const body = softBodyOf(CALL, physics, entity);
  if (body instanceof SolidBody) {
    const { cut } = body.recipe;
    const stride = checkValues(values, cut ? cut.source.positions.length / 3 : body.vertexCount);
    return cut ? blendVertexData(cut.traced, values, stride) : Float32Array.from(values);
  }
  if (body.extendVertexData) {
    checkValues(values, body.givenVertexCount!);
    return body.extendVertexData(values);
  }
  if (!isCloth(body))
    refuse(
      CALL,
      'the entity must be a cloth, a solid or a body of grains',
      body.kind,
      'Only those gain vertices as they tear.',
      TypeError,
    );
  checkValues(values, body.givenVertexCount);
  return body.shape.vertices.sources ? body.tearing.vertices.extend(values) : Float32Array.from(values);
}
