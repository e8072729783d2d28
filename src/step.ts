import type { World } from '@dimforge/rapier3d-compat';
import { dot } from '../geometry/vectors.js';
import { GAME_ORDER, PHASES, type Phase } from '../systems/schedule.js';
import { checkRange, refuse, show } from './checks.js';
import { type Engine, type Physics, engineOf } from './engine.js';

export function checkRigidSettings(call: string, { timestep, gravity }: World): void {
  if (!(timestep >= 1e-4 && timestep <= 0.25)) {
    refuse(
      call,
      'rigid.timestep must be from 0.0001 to 0.25 s',
      show(timestep),
      'Leave it at 1/60. To pause or slow time, scale the time you give to step.',
    );
  }
  if (!(dot(gravity, gravity) < 1e12))
    refuse(call, 'rigid.gravity must be finite and below 1e6', show(gravity), "Earth's is { x: 0, y: -9.81, z: 0 }.");
}

function requireState(call: string, engine: Engine, expected: Engine['state']): void {
  if (engine.state === expected) return;
  if (engine.state === 'stepping')
    refuse(
      call,
      'steps cannot overlap',
      'a call from inside a step',
      'Call it from your frame loop, not from a system.',
      TypeError,
    );
  const wayOut = 'Call beforeRigidStep, then rigid.step, then afterRigidStep.';
  refuse(
    call,
    'the two halves of a step must take turns',
    expected === 'idle' ? 'an unfinished step' : 'no first half',
    wayOut,
    TypeError,
  );
}

/** A game may write these itself, and one NaN would quietly stop every body that touches the one it belongs to. */
function checkSettings(call: string, { layer, components }: Engine): void {
  const { friction, drag, gravityScale, forceX, forceY, forceZ } = components.SoftBody;
  for (let i = 0; i < layer.bodies.length; i++) {
    const { row, entity } = layer.bodies[i];
    const sum = friction[row] + drag[row] + gravityScale[row] + forceX[row] + forceY[row] + forceZ[row];
    if (sum - sum === 0 && friction[row] >= 0 && drag[row] >= 0) continue;
    const values = Object.entries({ friction, drag, gravityScale, forceX, forceY, forceZ }).map(
      ([name, column]) => `${name} ${column[row]}`,
    );
    refuse(
      call,
      'SoftBody settings must be finite, and friction and drag at least 0',
      `${values.join(', ')} for entity ${entity}`,
      'Correct what was written to the component.',
    );
  }
}

function startFrame(call: string, engine: Engine): void {
  requireState(call, engine, 'idle');
  checkRigidSettings(call, engine.rigid);
  checkSettings(call, engine);
  engine.readRigidSettings();
  if (engine.layer.touches.events.length > 0) engine.layer.touches.events = [];
  engine.stepMs = 0;
}

/** Whatever is thrown meanwhile is held, for the call that ends the frame to throw. */
function runPhases(engine: Engine, first: Phase, last: Phase): void {
  const { schedule, errors } = engine;
  const start = schedule.now();
  engine.state = 'stepping';
  errors.begin();
  schedule.run(first, last, errors);
  errors.end();
  engine.state = 'idle';
  engine.stepMs += schedule.now() - start;
}

/**
 * Advances Rapier and the soft bodies by as many fixed steps of `rigid.timestep` as `elapsedSeconds` brings due, and
 * returns how many that was. What is drawn then lies between the last two. With no time given, it takes exactly one.
 * If a callback throws or the heap runs out, the steps are still finished, and the first such error is then thrown.
 */
export function step(physics: Physics, elapsedSeconds?: number): number {
  const engine = engineOf('step', physics);
  const { clock } = engine;
  if (elapsedSeconds !== undefined)
    checkRange(
      'step',
      'elapsedSeconds',
      elapsedSeconds,
      0,
      Number.MAX_VALUE,
      'Pass the time since the last frame, in seconds.',
    );
  startFrame('step', engine);
  if (elapsedSeconds === undefined) clock.blend = 1;
  const steps = elapsedSeconds === undefined ? 1 : clock.advance(elapsedSeconds, engine.timestep);
  for (let i = 0; i < steps; i++) {
    clock.step++;
    clock.startsFrame = i === 0;
    runPhases(engine, 'beforeRigid', 'solve');
  }
  engine.errors.throwSince(0);
  return steps;
}

/** The first half of a step, for when something else steps Rapier. Follow it with one `rigid.step()`. */
export function beforeRigidStep(physics: Physics): void {
  const engine = engineOf('beforeRigidStep', physics);
  startFrame('beforeRigidStep', engine);
  engine.clock.step++;
  engine.clock.blend = 1;
  runPhases(engine, 'beforeRigid', 'beforeRigid');
  engine.state = 'between';
}

/** The second half of a step, after Rapier's. */
export function afterRigidStep(physics: Physics): void {
  const engine = engineOf('afterRigidStep', physics);
  requireState('afterRigidStep', engine, 'between');
  runPhases(engine, 'solve', 'solve');
  engine.errors.throwSince(0);
}

export function checkSystem(call: string, phase: Phase, name: string, system: unknown): void {
  if (!PHASES.includes(phase))
    refuse(call, `phase must be one of ${PHASES.join(', ')}`, show(phase), 'Most systems belong in "beforeRigid".');
  if (typeof system !== 'function')
    refuse(call, `${name} must be a function`, show(system), 'It is called with the physics world.', TypeError);
}

/** Runs a function in every fixed step, after Pliant's own work in that phase. Returns a function that removes it. */
export function addSystem(
  physics: Physics,
  phase: Phase,
  system: (physics: Physics) => void,
  name = system?.name || 'game',
): () => void {
  const { schedule } = engineOf('addSystem', physics);
  checkSystem('addSystem', phase, 'system', system);
  return schedule.add(phase, name, () => system(physics), GAME_ORDER);
}
