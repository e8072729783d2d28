// Steps Rapier with the game's own event queue and hooks.
import type { EventQueue, PhysicsHooks, TempContactForceEvent } from '@dimforge/rapier3d-compat';
import { type Vector, copy } from '../../geometry/vectors.js';
import type { Context } from '../context.js';

/** A game that never drains its queue must not fill memory. */
const MAX_KEPT_EVENTS = 100_000;

function keepForceEvent(event: TempContactForceEvent): TempContactForceEvent {
  const constant = (value: number) => (): number => value;
  const direction = (value: Vector) => (target?: Vector) => copy(value, target);
  const kept: Partial<TempContactForceEvent> = {
    collider1: constant(event.collider1()),
    collider2: constant(event.collider2()),
    totalForce: direction(event.totalForce()),
    totalForceMagnitude: constant(event.totalForceMagnitude()),
    maxForceDirection: direction(event.maxForceDirection()),
    maxForceMagnitude: constant(event.maxForceMagnitude()),
  };
  return kept as TempContactForceEvent;
}

/**
 * An auto-draining queue empties itself at every step, so a frame of several steps would lose all but the last one's
 * events. This returns a function that takes them out in time; the queue's own drain calls then replay them first.
 */
function keepEvents(queue: EventQueue): () => void {
  const collisions: [number, number, boolean][] = [];
  const forces: TempContactForceEvent[] = [];
  const drainCollisions = queue.drainCollisionEvents.bind(queue);
  const drainForces = queue.drainContactForceEvents.bind(queue);
  queue.drainCollisionEvents = (receive) => {
    for (const event of collisions.splice(0)) receive(...event);
    drainCollisions(receive);
  };
  queue.drainContactForceEvents = (receive) => {
    for (const event of forces.splice(0)) receive(event);
    drainForces(receive);
  };
  return () => {
    drainCollisions((...event) => collisions.push(event));
    drainForces((event) => forces.push(keepForceEvent(event)));
    for (const kept of [collisions, forces]) kept.splice(0, kept.length - MAX_KEPT_EVENTS);
  };
}

/** Rapier would swallow a hook's error, and drop the pair. This leaves the pair as it would be with no hook. */
function guardHooks({ RAPIER, errors }: Context, hooks: PhysicsHooks): PhysicsHooks {
  const guard =
    <Name extends keyof PhysicsHooks>(name: Name, usual: ReturnType<PhysicsHooks[Name]>) =>
    (first: number, second: number, firstBody: number, secondBody: number) => {
      try {
        return (hooks[name] ? hooks[name](first, second, firstBody, secondBody) : usual) as typeof usual;
      } catch (error) {
        errors.hold(error);
        return usual;
      }
    };
  return {
    filterContactPair: guard('filterContactPair', RAPIER.SolverFlags.COMPUTE_IMPULSE),
    filterIntersectionPair: guard('filterIntersectionPair', true),
  };
}

export function addRapierStep(
  context: Context,
  eventQueue: EventQueue | undefined,
  hooks: PhysicsHooks | undefined,
): void {
  // Rapier ignores hooks unless it is also given a queue.
  const queue = eventQueue ?? (hooks && new context.RAPIER.EventQueue(true));
  const guarded = hooks && guardHooks(context, hooks);
  const rescueEvents = eventQueue && keepEvents(eventQueue);
  context.schedule.add('rigid', 'rapier', () => {
    if (!context.clock.startsFrame) rescueEvents?.();
    context.rigid.step(queue, guarded);
  });
}
