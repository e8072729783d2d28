// What snapshots and checkpoints have in common: when they may be taken, what they leave to the host, and the order of a restore.
import type { World } from '@dimforge/rapier3d-compat';
import { completing } from '../../systems/containment/atomic.js';
import { findBody } from '../../systems/rapier/handles.js';
import { partsOf } from '../../systems/saving.js';
import {
  type EntityImage,
  findUsurper,
  removeStrangers,
  reviveEntities,
  versionBitsOf,
} from '../../systems/snapshot/entities.js';
import { type HeapImage, restoreHeapImage } from '../../systems/snapshot/heapImage.js';
import { type RigidImage, buildRigidWorld } from '../../systems/snapshot/rigidImage.js';
import { refuse, show } from '../checks.js';
import { type Engine, type Physics, engineOf } from '../engine.js';

export function idleEngineOf(call: string, physics: Physics): Engine {
  const engine = engineOf(call, physics);
  if (engine.state !== 'idle')
    refuse(call, 'it must be called between steps', 'a call during one', 'Call it from your frame loop.', TypeError);
  return engine;
}

/** What every world has for itself. Saved objects may point to these, but their contents are never saved as objects. */
export function givensOf({ heap, world, backlog, errors, RAPIER }: Engine): Record<string, object> {
  return { heap, world, backlog, errors, RAPIER };
}

/** No job's generator can be saved, so the backlog is finished first. */
export function startSaving(engine: Engine): void {
  engine.backlog.finishAll();
  engine.saves++;
}

/** Takes out of a list what is the host's, and returns a function that puts it into that list or its successor. */
function setAside<Item>(listOf: () => Item[], isGuest: (item: Item) => boolean): () => void {
  const list = listOf();
  const guests = list.filter(isGuest);
  for (const guest of guests) list.splice(list.indexOf(guest), 1);
  return () => listOf().push(...guests);
}

/** Runs `work` while the systems, accounts and profilers of the game and its renderer are out of the engine. */
export function withoutGuests<Result>({ schedule, layer, budget }: Engine, work: () => Result): Result {
  const measurers = layer.measuresBodies - Number(budget.report !== undefined);
  layer.measuresBodies -= measurers;
  const returns = [
    ...schedule.phases.map((_, i) =>
      setAside(
        () => schedule.phases[i],
        ({ run }) => !partsOf(run),
      ),
    ),
    setAside(
      () => layer.participants,
      ({ isGuest }) => isGuest === true,
    ),
    setAside(
      () => budget.ladder.accounts,
      ({ isBody }) => !isBody,
    ),
  ];
  try {
    return work();
  } finally {
    for (const putBack of returns) putBack();
    for (const systems of schedule.phases) systems.sort((a, b) => a.order - b.order);
    layer.measuresBodies += measurers;
  }
}

export interface Images {
  heap: HeapImage;
  rigid: RigidImage;
  entities: EntityImage;
}

/** All that can be refused is refused before anything changes. What a game's callback throws is thrown at the end. */
export function restore(
  call: string,
  engine: Engine,
  images: Images,
  userData: Map<number, unknown>,
  restoreObjects: () => void,
): void {
  const { versionBits } = images.entities;
  if (versionBits !== versionBitsOf(engine.world))
    refuse(
      call,
      `the bitECS world's ids must have ${versionBits} bits of version, as the saved one's did`,
      String(versionBitsOf(engine.world)),
      'Make both worlds in the same way.',
    );
  const usurper = findUsurper(engine, images.entities);
  if (usurper !== undefined)
    refuse(
      call,
      'the ids of the saved entities must be free or ours',
      `${usurper}, which is one of the game's`,
      'Remove the entities that the game has added since, and restore before you add them again.',
    );
  engine.backlog.finishAll();
  engine.heap.makeRoomFor(images.heap.layout);
  const rigid = buildRigidWorld(engine, images.rigid);
  if (!rigid)
    refuse(
      call,
      'Rapier must be able to read its part',
      `a part that Rapier ${engine.RAPIER.version()} refuses`,
      'Use the build of Rapier that saved it.',
    );
  for (const [handle, data] of userData) Object.assign(findBody(rigid, handle) ?? {}, { userData: data });

  completing(engine.layer, () => {
    const budgetMs = engine.budget.report?.budgetMs;
    swapState(engine, images, rigid, restoreObjects);
    engine.backlog.isOpen = engine.budget.report !== undefined;
    engine.budget.set(budgetMs);
    for (const listener of engine.restoreListeners.slice()) {
      try {
        listener(rigid);
      } catch (error) {
        engine.errors.hold(error);
      }
    }
  });
}

/** The game's observers hear of the entities that go while the old state stands, and of those that come once the new one does. */
function swapState(engine: Engine, images: Images, rigid: World, restoreObjects: () => void): void {
  engine.state = 'stepping';
  engine.watchers.isSilent = true;
  try {
    removeStrangers(engine, images.entities);
    engine.rigid.free();
    engine.rigid = rigid;
    engine.restores++;
    withoutGuests(engine, restoreObjects);
    restoreHeapImage(engine, images.heap);
    for (const { parts } of engine.layer.bodies) for (const part of parts) part.material.restored?.(part);
    engine.watchers.observeAll();
    reviveEntities(engine, images.entities);
  } finally {
    engine.watchers.isSilent = false;
    engine.state = 'idle';
  }
}

/**
 * Calls a function after each restore, with the new Rapier world. The old one has been freed, so look bodies, colliders and
 * joints up again by their handles here, and make character controllers anew. Returns a function that stops the calls.
 */
export function onRestore(physics: Physics, listener: (rigid: World) => void): () => void {
  const { restoreListeners } = engineOf('onRestore', physics);
  if (typeof listener !== 'function')
    refuse('onRestore', 'listener must be a function', show(listener), 'It is given the new Rapier world.', TypeError);
  const own = (rigid: World): void => listener(rigid);
  restoreListeners.push(own);
  return () => {
    if (restoreListeners.includes(own)) restoreListeners.splice(restoreListeners.indexOf(own), 1);
  };
}
