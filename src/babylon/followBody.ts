import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import { rowOf } from '../../components/rows.js';
import { type Physics, engineOf } from '../engine.js';
import { Follower } from './follower.js';
import type { Member } from './gather.js';
import { MeshWriter } from './meshWriter.js';

/** Those that follow a body. */
export const softMeshes = new WeakSet<object>();

/** Marks meshes as taken, until its result is called. */
export function holdMeshes(members: Member[]): () => void {
  for (const { mesh } of members) softMeshes.add(mesh);
  return () => members.forEach(({ mesh }) => softMeshes.delete(mesh));
}

export interface Following {
  readonly entity: number;
  readonly members: Member[];
  /** Leaves the meshes as they last were. Disposing of the node still removes the body. */
  stopDrawing(): void;
  /** Parts the node from the body altogether. Removing the body does so too. */
  release(): void;
}

/** Whether it is in the view of any camera. What hides behind other things still counts as seen. */
export function isSeen({ mesh }: { mesh: Mesh }): boolean {
  if (mesh.isDisposed() || !mesh.isVisible || !mesh.isEnabled()) return false;
  const { activeCamera, activeCameras } = mesh.getScene();
  if (activeCameras?.length) return activeCameras.some((camera) => camera.isInFrustum(mesh));
  return activeCamera?.isInFrustum(mesh) ?? true;
}

/** Keeps the meshes of a node following a body. */
export function followBody(
  call: string,
  physics: Physics,
  node: TransformNode,
  members: Member[],
  entity: number,
): Following {
  const { budget, components } = engineOf(call, physics);
  const writers = members.map((member) => new MeshWriter(call, member));
  const follower = new Follower(physics, entity, writers);
  follower.draw();

  const row = rowOf(physics.world, entity);
  const drawAndLook = (): void => {
    follower.draw();
    if (budget.report) components.SoftBody.visible[row] = Number(writers.some(isSeen));
  };

  // After every onBeforeRenderObservable, where a game is likely to step.
  const drawing = node.getScene().onBeforeRenderTargetsRenderObservable.add(drawAndLook);
  const disposal = node.onDisposeObservable.add(() => removeEntity(physics.world, entity));
  const letGo = holdMeshes(members);
  const stopWatching = observe(
    physics.world,
    onRemove(components.SoftBody),
    (removed) => removed === entity && release(),
  );
  const stopDrawing = (): void => drawing.remove(true);
  function release(): void {
    stopWatching();
    stopDrawing();
    disposal.remove(true);
    letGo();
  }
  return { entity, members, stopDrawing, release };
}
