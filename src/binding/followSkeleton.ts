// Keeps a skeleton in the pose of a renderer's, whenever in the frame the game poses that.
import { removeEntity } from 'bitecs';
import { areEqual, determinantOf } from '../../geometry/affine.js';
import type { Skeleton } from '../../systems/characters/skeleton.js';
import { BONES_ORDER, Skeletons } from '../../systems/characters/skeletons.js';
import { GAME_ORDER } from '../../systems/schedule.js';
import type { Engine } from '../engine.js';
import { addSkeleton, checkMatrices } from '../skeleton.js';
import type { Rig, Stage } from './renderer.js';
import { Tie } from './tie.js';

/** Returns the skeleton's entity. It is removed when the rig's node is disposed of. */
export function followSkeleton<Node>(call: string, stage: Stage<Node>, engine: Engine, rig: Rig<Node>): number {
  const { node, root, matrices } = rig;
  const entity = addSkeleton(engine, { matrices, root });
  const find = (): Skeleton | undefined => engine.subject(Skeletons).skeletonOf(entity);
  const stepped = matrices.slice();
  let [steppedTime, steppedRestores, isDrawn] = [engine.clock.time, engine.restores, true];

  const whenPosed = (run: (posed: Skeleton) => void) => (): void => {
    if (!tie.refresh()) return;
    const posed = find()!;
    rig.read();
    // A character that is scaled to nothing, as it may be to hide it, keeps its last pose.
    if (Math.abs(determinantOf(matrices, root)) <= 1e-30) matrices.set(posed.latest);
    checkMatrices(call, matrices, root);
    run(posed);
  };
  const beforeSystems = whenPosed((posed) => {
    const { clock, restores } = engine;
    stepped.set(matrices);
    if (clock.time === steppedTime && restores === steppedRestores) return;
    steppedTime = clock.time;
    steppedRestores = restores;
    posed.isLate &&= isDrawn;
    isDrawn = false;
    if (!posed.isLate) posed.poseThisFrame(matrices);
  });
  const afterSystems = whenPosed((posed) => {
    if (!areEqual(matrices, stepped)) posed.poseStep(matrices, engine.clock.step);
    stepped.set(matrices);
  });
  const beforeDrawing = whenPosed((posed) => {
    if (!isDrawn) posed.isLate = !areEqual(matrices, stepped);
    isDrawn = true;
    posed.poseThisFrame(matrices);
  });

  const tie: Tie = new Tie(engine, entity, 'skeleton', {
    fits: () => find()?.boneCount === matrices.length / 16,
    left: () => void tie.keepAsSpare(),
    returned: () => {},
    dropped: () => stops.forEach((stop) => stop()),
  });
  const stops = [
    engine.schedule.add('beforeRigid', 'bones', beforeSystems, GAME_ORDER - 1),
    engine.schedule.add('beforeRigid', 'bones', afterSystems, (GAME_ORDER + BONES_ORDER) / 2),
    stage.onFrame(node, beforeDrawing),
    stage.onDispose(node, () => {
      const wasLive = tie.refresh();
      tie.drop();
      if (wasLive) removeEntity(engine.world, entity);
    }),
  ];
  return entity;
}

/** Returns the entity of the body that `addBody` makes, on a skeleton that lasts only as long as that does. */
export function addOnSkeleton<Node>(
  call: string,
  stage: Stage<Node>,
  engine: Engine,
  rig: Rig<Node>,
  addBody: (skeleton: number) => number,
): number {
  const skeleton = followSkeleton(call, stage, engine, rig);
  try {
    const body = addBody(skeleton);
    engine.subject(Skeletons).ownedBy.set(body, skeleton);
    return body;
  } catch (error) {
    removeEntity(engine.world, skeleton);
    throw error;
  }
}
