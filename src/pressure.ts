// The gas inside a closed cloth.
import { type Chamber, countLeakyEdges, measureChamber } from '../geometry/chamber.js';
import { findEdges } from '../geometry/edges.js';
import { finish } from '../geometry/slices.js';
import { ClothBody } from '../systems/cloth/clothBody.js';
import { rateForPressure } from '../systems/cloth/inflation.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import { checkRange, refuse } from './checks.js';
import { type Physics, softBodyOf } from './engine.js';

/** Substeps a second. */
const MAX_PRESSURE_RATE = 9600;

export function checkChamber(call: string, { rest, triangles }: ParticleShape): Chamber {
  const leaks = countLeakyEdges(triangles, finish(findEdges(triangles)));
  if (leaks > 0)
    refuse(
      call,
      'a mesh under pressure must be closed, with all its triangles facing one way',
      `${leaks} edges where it is not`,
      'Close its holes and make its winding agree, or leave out pressure.',
    );
  const chamber = measureChamber({ positions: rest, indices: triangles });
  if (!(Math.abs(chamber.volume) > 1e-4 * chamber.area * Math.sqrt(chamber.area)))
    refuse(
      call,
      'a mesh under pressure must enclose some volume',
      `${Math.abs(chamber.volume).toPrecision(2)} m³`,
      'Model it in about its inflated shape.',
    );
  return chamber;
}

export function checkPressure(call: string, pressure: number, shape: ParticleShape, chamber: Chamber): number {
  const most = Number(((MAX_PRESSURE_RATE / rateForPressure(shape, chamber, 1)) ** 2).toPrecision(2));
  return checkRange(
    call,
    'pressure, for this mesh and material,',
    pressure,
    0,
    most,
    'It is in pascals. For more, use a coarser mesh or a heavier material.',
  );
}

/** Pumps up a closed cloth or lets it down, as its `pressure` option does at first. One that is pierced leaks again. */
export function setPressure(physics: Physics, entity: number, pressure: number): void {
  const body = softBodyOf('setPressure', physics, entity);
  if (!(body instanceof ClothBody))
    refuse('setPressure', 'the entity must be a cloth', body.kind, 'Make it with addCloth.', TypeError);
  const chamber = body.inflation?.chamber ?? checkChamber('setPressure', body.shape);
  body.inflate(chamber, checkPressure('setPressure', pressure, body.shape, chamber));
  body.layer.sleep.wake(body);
}
