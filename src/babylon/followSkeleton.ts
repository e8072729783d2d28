// Keeps a skeleton in the pose of a Babylon one, whenever in the frame the game poses that.
import type { Bone } from '@babylonjs/core/Bones/bone.js';
import type { Skeleton } from '@babylonjs/core/Bones/skeleton.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import { areEqual, determinantOf, moveAll } from '../../geometry/affine.js';
import { BONES_ORDER, Skeletons } from '../../systems/characters/skeletons.js';
import { GAME_ORDER } from '../../systems/schedule.js';
import { refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { addSkeleton, checkMatrices } from '../skeleton.js';

const world = new Float64Array(16);

/** The first bone with several children, which in a figure is the hips. Those above it often stand still. */
function rootOf({ bones }: Skeleton): number {
  const joints = bones.filter((bone) => bone.getIndex() >= 0);
  const forks = joints.filter((bone) => bone.children.length > 1);
  return (forks.find((fork) => !forks.some((other) => fork.isDescendantOf(other))) ?? joints[0]).getIndex();
}

export interface PoseReader {
  readonly call: string;
  readonly mesh: TransformNode;
  readonly root: number;
  readonly matrices: Float64Array;
  /** Brings `matrices` up to date. */
  read(): Float64Array;
}

/** The matrices that take a skinned mesh from its bind pose to the world. */
export class BoneReader implements PoseReader {
  readonly skeleton: Skeleton;
  readonly root: number;
  /** Babylon has one matrix more than bones, for vertices that none moves. */
  readonly matrices: Float64Array;

  constructor(
    readonly call: string,
    readonly mesh: Mesh,
  ) {
    this.skeleton = mesh.skeleton!;
    if (!this.skeleton.bones.some((bone) => bone.getIndex() >= 0))
      refuse(call, 'the skeleton must have bones', `"${this.skeleton.name}"`, 'Add them first.');
    this.root = rootOf(this.skeleton);
    this.matrices = new Float64Array(16 * (this.skeleton.bones.length + 1));
    checkMatrices(call, this.read(), this.root);
  }

  find(wanted: Bone | string): Bone {
    const bones = this.skeleton.bones.filter((bone) => bone.getIndex() >= 0);
    return (
      bones.find((bone) => bone === wanted || bone.name === wanted) ??
      refuse(
        this.call,
        "each bone must be one of the body's skeleton",
        show((wanted as Bone)?.name ?? wanted),
        `They are ${bones.map(({ name }) => name).join(', ')}.`,
      )
    );
  }

  read(): Float64Array {
    const { skeleton, mesh, matrices } = this;
    skeleton.prepare(true);
    const local = skeleton.getTransformMatrices(mesh);
    // The matrices of nodes that are in a glTF skeleton, but are not joints, are left at zero.
    for (let i = 0; i < matrices.length; i++) matrices[i] = i % 16 === 15 ? 1 : local[i];
    world.set(mesh.computeWorldMatrix(true).m);
    moveAll(world, matrices);
    return matrices;
  }
}

/** Returns the skeleton's entity. It is removed when the mesh is disposed of. */
export function followSkeleton(physics: Physics, reader: PoseReader): number {
  const { call, mesh, root, matrices } = reader;
  const engine = engineOf(call, physics);
  const { clock, schedule } = engine;
  const entity = addSkeleton(physics, { matrices, root });
  const skeletons = engine.subject(Skeletons);
  const posed = skeletons.skeletonOf(entity)!;
  const stepped = matrices.slice();
  let steppedTime = clock.time;
  let isDrawn = true;

  /** A character that is scaled to nothing, as it may be to hide it, keeps its last pose. */
  const read = (): void => {
    if (Math.abs(determinantOf(reader.read(), root)) <= 1e-30) matrices.set(posed.latest);
    checkMatrices(call, matrices, root);
  };
  const beforeSystems = (): void => {
    read();
    stepped.set(matrices);
    if (clock.time === steppedTime) return;
    steppedTime = clock.time;
    posed.isLate &&= isDrawn;
    isDrawn = false;
    if (!posed.isLate) posed.poseThisFrame(matrices);
  };
  const afterSystems = (): void => {
    read();
    if (!areEqual(matrices, stepped)) posed.poseStep(matrices, clock.step);
    stepped.set(matrices);
  };
  const beforeDrawing = (): void => {
    read();
    if (!isDrawn) posed.isLate = !areEqual(matrices, stepped);
    isDrawn = true;
    posed.poseThisFrame(matrices);
  };

  const drawing = mesh.getScene().onBeforeRenderTargetsRenderObservable.add(beforeDrawing);
  const disposal = mesh.onDisposeObservable.add(() => removeEntity(physics.world, entity));
  const stops = [
    schedule.add('beforeRigid', 'bones', beforeSystems, GAME_ORDER - 1),
    schedule.add('beforeRigid', 'bones', afterSystems, (GAME_ORDER + BONES_ORDER) / 2),
    () => drawing.remove(),
    // Deferred, or Babylon would skip the next observer of a disposal that is under way.
    () => disposal.remove(true),
    observe(physics.world, onRemove(physics.components.Skeleton), (removed) => {
      if (removed === entity) for (const stop of stops) stop();
    }),
  ];
  return entity;
}

/** Returns the entity of the body that `addBody` makes, on a skeleton that lasts only as long as that does. */
export function addOnSkeleton(physics: Physics, reader: PoseReader, addBody: (skeleton: number) => number): number {
  const engine = engineOf(reader.call, physics);
  const skeleton = followSkeleton(physics, reader);
  let body: number;
  try {
    body = addBody(skeleton);
  } catch (error) {
    removeEntity(engine.world, skeleton);
    throw error;
  }
  const stopWatching = observe(engine.world, onRemove(engine.components.SoftBody), (removed) => {
    if (removed !== body) return;
    stopWatching();
    // It may be the skeleton's removal that is removing the body.
    if (engine.subject(Skeletons).skeletonOf(skeleton)) removeEntity(engine.world, skeleton);
  });
  return body;
}
