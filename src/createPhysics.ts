import type * as Rapier from '@dimforge/rapier3d-compat';
import { type World, createWorld } from 'bitecs';
import { loadKernels } from '../kernels/loader.js';
import { openSimplifier } from '../kernels/simplifier/simplifier.js';
import { Clock } from '../systems/clock.js';
import type { Part } from '../systems/contact/types.js';
import { addRapierStep } from '../systems/rapier/stepper.js';
import { checkBudget } from './budget.js';
import { type Adaptive, checkAdaptive } from './adaptive.js';
import { checkFlag, checkInteger, checkOptions, refuse, show } from './checks.js';
import { Engine, type Physics, engineOf } from './engine.js';
import { checkRigidSettings } from './step.js';

export interface PhysicsOptions {
  /** Your Rapier module, after `await RAPIER.init()`. The plain, SIMD and deterministic builds all work. */
  RAPIER: { World: unknown; version(): string };
  /** Your Rapier world. Its gravity and timestep apply to soft bodies too. */
  rigid: { timestep: number; gravity: Rapier.Vector };
  /** Your bitECS world. Default: a new one. */
  world?: World;
  /** Passed to every Rapier step. Drain it after `step`, and you get the events of all the steps that it took. */
  eventQueue?: { clear(): void };
  /** Passed to every Rapier step. They filter Rapier's own pairs, not those with soft bodies. */
  hooks?: Rapier.PhysicsHooks;
  /** What a fixed step may take, Rapier included, ms. To keep to it, the least important bodies lose accuracy. Default: none. */
  budgetMs?: number;
  /** Whether resting bodies sleep. Default true. */
  sleep?: boolean;
  /** Whether, and how readily, elements that are not deforming are moved as rigid. Default true. */
  adaptive?: Adaptive;
  /** The most steps that one `step` call takes. Default 4. Time beyond them is dropped, so the game slows rather than stalls. */
  maxStepsPerFrame?: number;
  /** From 1 to 8, the calling one included. Default 1. Results are the same at any count. See `getStats` for how many run. */
  threads?: number;
}

const MOST_THREADS = 8;
const CALL = 'createPhysics';
const OPTIONS = [
  'RAPIER',
  'rigid',
  'world',
  'eventQueue',
  'hooks',
  'budgetMs',
  'sleep',
  'adaptive',
  'maxStepsPerFrame',
  'threads',
];

function checkRapier(options: PhysicsOptions): typeof Rapier {
  const RAPIER = options.RAPIER as typeof Rapier | undefined;
  if (typeof RAPIER?.World !== 'function') {
    refuse(
      CALL,
      'RAPIER must be the Rapier module',
      show(RAPIER),
      "Use `import RAPIER from '@dimforge/rapier3d-compat'`.",
      TypeError,
    );
  }
  try {
    RAPIER.version();
  } catch {
    refuse(CALL, 'RAPIER must be initialised', 'one that is not', 'Call `await RAPIER.init()` first.', TypeError);
  }
  if (!(options.rigid instanceof RAPIER.World)) {
    refuse(
      CALL,
      'rigid must be a world of the same Rapier module',
      show(options.rigid),
      'Use `new RAPIER.World(gravity)`.',
      TypeError,
    );
  }
  if (options.eventQueue !== undefined && !(options.eventQueue instanceof RAPIER.EventQueue)) {
    refuse(
      CALL,
      'eventQueue must be a Rapier event queue',
      show(options.eventQueue),
      'Use `new RAPIER.EventQueue(true)`.',
      TypeError,
    );
  }
  if (options.hooks !== undefined && (typeof options.hooks !== 'object' || options.hooks === null)) {
    const wayOut = 'Give it filterContactPair or filterIntersectionPair, or leave it out.';
    refuse(CALL, 'hooks must be an object', show(options.hooks), wayOut, TypeError);
  }
  return RAPIER;
}

/** Adds soft bodies to a Rapier world. From here on, call `step(physics)` in place of `rigid.step()`. */
export async function createPhysics(options: PhysicsOptions): Promise<Physics> {
  checkOptions(CALL, 'options', options, OPTIONS);
  const RAPIER = checkRapier(options);
  const rigid = options.rigid as Rapier.World;
  checkRigidSettings(CALL, rigid);
  const { world = createWorld(), sleep = true, maxStepsPerFrame = 4, threads = 1 } = options;
  if (typeof world !== 'object' || world === null || Object.getOwnPropertySymbols(world).length === 0) {
    refuse(
      CALL,
      'world must be a bitECS world',
      show(world),
      'Use `createWorld()` from bitecs 0.4, or leave it out.',
      TypeError,
    );
  }
  checkBudget(CALL, options.budgetMs);
  checkFlag(CALL, 'sleep', sleep);
  const adaptiveTolerance = checkAdaptive(CALL, options.adaptive ?? true);
  const clock = new Clock(checkInteger(CALL, 'maxStepsPerFrame', maxStepsPerFrame, 1, 1000, 'The default is 4.'));
  checkInteger(CALL, 'threads', threads, 1, MOST_THREADS, 'Try Math.min(navigator.hardwareConcurrency, 4).');

  const provideColumn = (address: number, point: number): void => {
    const part = engine.layer.moverAt(address) as Part;
    part.material.provideColumn!(part, point);
  };
  const relax = (address: number): void => {
    const part = engine.layer.moverAt(address) as Part;
    part.material.relax!(part);
  };
  const isLate = (): boolean => engine.schedule.elapsedMs() > engine.layer.allowedMs;
  const instance = await loadKernels({ provideColumn, relax, isLate }, threads);
  openSimplifier();
  const engine: Engine = new Engine(world, RAPIER, rigid, clock, instance, sleep);
  engine.adaptiveTolerance = adaptiveTolerance;
  addRapierStep(engine, options.eventQueue as Rapier.EventQueue | undefined, options.hooks);
  engine.budget.set(options.budgetMs);
  return engine;
}

/** Ends a world's workers now, rather than when it is garbage collected. It can go on stepping, on one thread. */
export function stopThreads(physics: Physics): void {
  const { threads } = engineOf('stopThreads', physics);
  threads.workers?.stop();
  if (threads.workers) threads.obstacle = 'stopThreads was called.';
}
