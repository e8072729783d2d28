import type { Vector } from '../geometry/vectors.js';
import { Breakables } from '../systems/fracture/breakables.js';
import { checkOptions, checkRange, checkVector } from './checks.js';
import { type Physics, engineOf } from './engine.js';

export interface BlastOptions {
  /** It may be on a thing's surface, or in it. */
  center: Vector;
  /** It fades to nothing at this distance, m. */
  radius: number;
  /** On each square metre that faces it, at its centre, N·s. About 1000 shatters a pot. */
  impulse: number;
  /** s. Default 0.0002. A shorter blast of the same impulse breaks more. */
  duration?: number;
}

/** In the next step, pushes the breakables, fragments and grains within reach, and breaks those that cannot bear it. */
export function applyBlast(physics: Physics, options: BlastOptions): void {
  const call = 'applyBlast';
  const engine = engineOf(call, physics);
  checkOptions(call, 'options', options, ['center', 'radius', 'impulse', 'duration']);
  const blast = {
    center: checkVector(call, 'center', options.center),
    radius: checkRange(call, 'radius', options.radius, 1e-3, 1e4, 'It is in metres.'),
    impulse: checkRange(call, 'impulse', options.impulse, 0, 1e9, 'It is in N·s/m²: try 1000.'),
    duration: checkRange(call, 'duration', options.duration ?? 2e-4, 1e-6, 0.1, 'It is in seconds: try 0.0002.'),
  };
  engine.subject(Breakables).blasts.push(blast);
}
