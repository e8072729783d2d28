// Calls about rigid regions.
import { MODES, regionsOfVertices } from '../systems/solids/rigidity.js';
import { SolidBody } from '../systems/solids/solidBody.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';
import { solidCommanderOf } from './commands.js';

/**
 * Whether elements that are not deforming are moved as rigid. `tolerance` is the strain rate that wakes them, in 1/s.
 * It also leaves a body rigid if it would deform by less than a tenth of that, as a share of its radius. Default 0.02.
 * Higher is faster, until bodies can be seen to stop wobbling early.
 */
export type Adaptive = boolean | { tolerance: number };

const DEFAULT_TOLERANCE = 0.02;

/** Returns the tolerance, or 0 for off. */
export function checkAdaptive(call: string, adaptive: Adaptive): number {
  if (typeof adaptive === 'boolean') return adaptive ? DEFAULT_TOLERANCE : 0;
  checkOptions(call, 'adaptive, unless true or false,', adaptive, ['tolerance']);
  return checkRange(
    call,
    'adaptive.tolerance',
    adaptive.tolerance,
    1e-4,
    1,
    `It is a strain rate, in 1/s. The default is ${DEFAULT_TOLERANCE}.`,
  );
}

/** Changes the `adaptive` option of `createPhysics`, for each body from its next step awake. */
export function setAdaptive(physics: Physics, adaptive: Adaptive): void {
  engineOf('setAdaptive', physics).adaptiveTolerance = checkAdaptive('setAdaptive', adaptive);
}

/** Keeps a solid rigid in the shape that it has, or keeps it elastic, or lets it switch as it needs, as at first. */
export function setRigidity(physics: Physics, entity: number, mode: (typeof MODES)[number]): void {
  const whenReady = solidCommanderOf('setRigidity', physics, entity);
  if (!MODES.includes(mode))
    refuse('setRigidity', `mode must be one of ${MODES.join(', ')}`, show(mode), 'A solid starts as "adaptive".');
  const { Rigidity } = physics.components;
  whenReady((body) => {
    if (Rigidity.mode[body.row] !== MODES.indexOf(mode)) body.layer.sleep.wake(body);
    Rigidity.mode[body.row] = MODES.indexOf(mode);
  });
}

/** For each drawn vertex: 0 where the body is elastic, or else the number of its rigid region. */
export function getRegions(physics: Physics, entity: number): Int32Array {
  const body = softBodyOf('getRegions', physics, entity);
  return body instanceof SolidBody ? regionsOfVertices(body) : new Int32Array(body.vertexCount);
}

/** For each drawn vertex, the size of the strain there: 0.01 is a stretch or squeeze of about 1 %. */
export function getStrains(physics: Physics, entity: number): Float32Array {
  return softBodyOf('getStrains', physics, entity).strains();
}
