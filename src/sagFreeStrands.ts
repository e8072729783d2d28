// The `sagFree` option of rods and hair.
import type { RodShape } from '../geometry/rodShape.js';
import { invert, rotate, scale } from '../geometry/vectors.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import { REST_LIMITS, type RestLimits, fitRestShapes } from '../systems/rods/sagFree.js';
import type { RodStuff } from '../systems/rods/section.js';
import type { SagReport } from '../systems/sagReport.js';
import type { CheckedBodyOptions } from './bodyOptions.js';
import { checkOptions, checkRange, refuse } from './checks.js';
import type { Physics } from './engine.js';

/** Whether the rest shape is changed so that the given one holds under gravity, and by how much it may be. */
export type SagFreeStrands = boolean | Partial<RestLimits>;

function checkLimits(call: string, sagFree: true | Partial<RestLimits>): RestLimits {
  if (sagFree === true) return REST_LIMITS;
  checkOptions(call, 'sagFree, unless true or false,', sagFree, Object.keys(REST_LIMITS));
  const check = (name: keyof RestLimits, most: number, wayOut: string): number =>
    checkRange(call, `sagFree.${name}`, sagFree[name] ?? REST_LIMITS[name], 0, most, wayOut);
  return {
    curvatureLimit: check('curvatureLimit', 100, 'The default is 1.41, a turn of about 70° at a joint.'),
    twistLimit: check('twistLimit', Math.PI, 'It is in radians at a joint. The default is 0.39.'),
  };
}

/** Changes `rods`, before they are stored. */
export function freeStrandsOfSag(
  call: string,
  physics: Physics,
  sagFree: SagFreeStrands = false,
  { shape, rods, stuff }: { shape: ParticleShape; rods: RodShape; stuff: RodStuff },
  { rotation, settings }: CheckedBodyOptions,
): SagReport | undefined {
  if (sagFree === false) return undefined;
  const limits = checkLimits(call, sagFree);
  if (shape.pinned.length === 0)
    refuse(call, 'a sagFree rod must have pinned points', 'none', 'Use pinned: [0, 1] to clamp its root.');
  const isPinned = new Uint8Array(shape.masses.length);
  for (const node of shape.pinned) isPinned[node] = 1;
  const gravity = rotate(invert(rotation), scale(physics.rigid.gravity, settings.gravityScale));
  return fitRestShapes({ rods, stuff, masses: shape.masses, isPinned, gravity }, limits);
}
