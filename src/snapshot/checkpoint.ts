// The light form of a snapshot, for rollback. It stays in memory, and shares with its world all that is constant.
import { takeEntityImage } from '../../systems/snapshot/entities.js';
import { type GraphImage, GraphImager } from '../../systems/snapshot/graphImage.js';
import { takeHeapImage } from '../../systems/snapshot/heapImage.js';
import { takeRigidImage, userDataOf } from '../../systems/snapshot/rigidImage.js';
import { refuse, show } from '../checks.js';
import type { Engine, Physics } from '../engine.js';
import { type Images, givensOf, idleEngineOf, restore, startSaving, withoutGuests } from './restoring.js';

/** A moment of one world, which only that world can go back to. Drop it to free it. */
export interface Checkpoint {
  /** How many steps the world had taken. */
  readonly step: number;
}

class SavedMoment implements Checkpoint {
  step = 0;
  images!: Images;
  objects!: GraphImage;
  userData!: Map<number, unknown>;

  constructor(readonly engine: Engine) {}
}

const imagers = new WeakMap<Engine, GraphImager>();

function imagerOf(engine: Engine): GraphImager {
  if (imagers.has(engine)) return imagers.get(engine)!;
  const { RAPIER, instances } = engine;
  const givens = Object.values(givensOf(engine));
  const rapiers = new Set(Object.values(RAPIER).map((value) => (value as Function | undefined)?.prototype));
  const imager = new GraphImager(
    (object) =>
      rapiers.has(Object.getPrototypeOf(object)) || givens.includes(object) || [...instances.values()].includes(object),
  );
  imagers.set(engine, imager);
  return imager;
}

function checkMoment(call: string, name: string, engine: Engine, value: unknown): SavedMoment {
  if (value instanceof SavedMoment && value.engine === engine) return value;
  return refuse(
    call,
    `${name} must come from saveCheckpoint on this world`,
    value instanceof SavedMoment ? "another world's" : show(value),
    'To carry a world elsewhere, use saveSnapshot and restoreSnapshot.',
    TypeError,
  );
}

/** Saves all that can change, Rapier included. Pass an old checkpoint as `reuse` to overwrite it, which spares allocating. Bodies that are `Pending` are finished first. */
export function saveCheckpoint(physics: Physics, reuse?: Checkpoint): Checkpoint {
  const engine = idleEngineOf('saveCheckpoint', physics);
  const moment = reuse === undefined ? new SavedMoment(engine) : checkMoment('saveCheckpoint', 'reuse', engine, reuse);
  startSaving(engine);
  const { rigid } = engine;
  moment.images = {
    heap: takeHeapImage(engine, false, moment.images?.heap.words),
    rigid: takeRigidImage(rigid),
    entities: takeEntityImage(engine),
  };
  moment.objects = withoutGuests(engine, () => imagerOf(engine).take(engine));
  moment.userData = userDataOf(rigid);
  moment.step = engine.clock.step;
  return moment;
}

/** Takes the world back to a checkpoint, which can be used again. `physics.rigid` is a new world afterwards: see `onRestore`. */
export function restoreCheckpoint(physics: Physics, checkpoint: Checkpoint): void {
  const engine = idleEngineOf('restoreCheckpoint', physics);
  const { images, objects, userData } = checkMoment('restoreCheckpoint', 'checkpoint', engine, checkpoint);
  restore('restoreCheckpoint', engine, images, userData, () => imagerOf(engine).restore(objects));
}
