// Calls that record steps and read the recording.
import { hasComponent } from 'bitecs';
import { Labels } from '../../systems/profiler/labels.js';
import { Recorder } from '../../systems/profiler/recorder.js';
import { type Profile, summarise } from '../../systems/profiler/summary.js';
import { type Trace, traceOf } from '../../systems/profiler/trace.js';
import { checkInteger, checkOptions, refuse, show } from '../checks.js';
import { type Physics, engineOf, softBodyOf } from '../engine.js';

export interface ProfilingOptions {
  /** How many of the latest steps to keep, up to 100,000. Default 600. Each takes about 1 kB, and 6 bytes a body. */
  steps?: number;
}

export const MAX_STEPS = 100_000;
export const recorders = new WeakMap<Physics, Recorder>();

export const labelsOf = (call: string, physics: Physics): Labels => engineOf(call, physics).subject(Labels);

function recorderOf(call: string, physics: Physics): Recorder {
  engineOf(call, physics);
  return (
    recorders.get(physics) ??
    refuse(call, 'the world must have been profiled', 'one that has not', 'Call startProfiling, then step.', TypeError)
  );
}

/** Records every step from the next on. It forgets any earlier recording. */
export function startProfiling(physics: Physics, options: ProfilingOptions = {}): void {
  const call = 'startProfiling';
  const engine = engineOf(call, physics);
  checkOptions(call, 'options', options, ['steps']);
  const steps = checkInteger(call, 'steps', options.steps ?? 600, 1, MAX_STEPS, 'The default is 600.');
  recorders.get(physics)?.stop();
  // Made now, so that it hears of bodies that are removed while they are recorded.
  labelsOf(call, physics);
  recorders.set(physics, new Recorder(engine.layer, engine.budget, steps));
}

/** Steps cost nothing extra again. What was recorded can still be read. */
export function stopProfiling(physics: Physics): void {
  recorders.get(engineOf('stopProfiling', physics))?.stop();
}

/** Statistics of the recorded steps. It takes milliseconds, so do not call it in every frame. */
export function getProfile(physics: Physics): Profile {
  return summarise(recorderOf('getProfile', physics), labelsOf('getProfile', physics), Infinity);
}

/** The recorded steps, for Perfetto or Chrome's Performance panel. */
export function getTrace(physics: Physics): Trace {
  return traceOf(recorderOf('getTrace', physics).records(), labelsOf('getTrace', physics));
}

/** Sets what a body is called in profiles, traces and the overlay. Names need not be unique. */
export function nameBody(physics: Physics, entity: number, name: string): void {
  const { world, components, layer } = engineOf('nameBody', physics);
  // Asking for a pending body would have it made at once.
  const isOther = layer.otherOf(entity) !== undefined;
  if (!isOther && !hasComponent(world, entity, components.Pending)) softBodyOf('nameBody', physics, entity);
  if (typeof name !== 'string' || name === '')
    refuse('nameBody', 'name must be a string, and not empty', show(name), "Try its mesh's name.", TypeError);
  labelsOf('nameBody', physics).set(entity, name);
}
