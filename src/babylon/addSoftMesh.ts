import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import { rowOf } from '../../components/rows.js';
import { type Vector, add, rotate } from '../../geometry/vectors.js';
import { type SolidOptions, addSolid } from '../addSolid.js';
import { refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { Follower } from './follower.js';
import { gatherMeshes } from './gather.js';
import { MeshWriter } from './meshWriter.js';

const FROM_THE_NODE = ['mesh', 'tets', 'scale', 'position', 'rotation'] as const;

/** As `addSolid`'s, less what the node gives. Functions given as `pinned` or `stiffnessScale` get points in world space. */
export type SoftMeshOptions = Omit<SolidOptions, (typeof FROM_THE_NODE)[number]>;

const softMeshes = new WeakSet<object>();

/** Whether it is in the view of any camera. What hides behind other things still counts as seen. */
function isSeen({ mesh }: MeshWriter): boolean {
  if (mesh.isDisposed() || !mesh.isVisible || !mesh.isEnabled()) return false;
  const { activeCamera, activeCameras } = mesh.getScene();
  if (activeCameras?.length) return activeCameras.some((camera) => camera.isInFrustum(mesh));
  return activeCamera?.isInFrustum(mesh) ?? true;
}

/**
 * Makes one solid of a mesh, or of all the meshes under a node, where they stand. From then on their vertices, normals
 * and bounds follow it. Disposing of the node removes the solid; removing the solid leaves the meshes as they last were.
 * Vertices are numbered mesh after mesh: the node's own, then those of `node.getChildMeshes()`.
 */
export function addSoftMesh(physics: Physics, node: TransformNode, options: SoftMeshOptions): number {
  const { budget, components } = engineOf('addSoftMesh', physics);
  if (typeof node?.getChildMeshes !== 'function') {
    refuse(
      'addSoftMesh',
      'node must be a Babylon mesh or transform node',
      show(node),
      'After ImportMeshAsync, pass result.meshes[0].',
      TypeError,
    );
  }
  const misplaced = FROM_THE_NODE.find((name) => options && name in options);
  if (misplaced)
    refuse(
      'addSoftMesh',
      'the shape and pose come from the node',
      `the option ${misplaced}`,
      "Set the node's position, rotation or scaling first.",
      TypeError,
    );
  const { members, positions, normals, indices, position, rotation } = gatherMeshes(node);
  const taken = members.find(({ mesh }) => softMeshes.has(mesh));
  if (taken)
    refuse(
      'addSoftMesh',
      'a mesh can follow only one solid',
      `"${taken.mesh.name}" again`,
      'Remove the first solid, or use a clone made beforehand.',
    );

  const inWorld = <Given, Result>(given: Given | ((point: Vector) => Result)): Given | ((point: Vector) => Result) =>
    typeof given === 'function'
      ? (point: Vector) => (given as (point: Vector) => Result)(add(position, rotate(rotation, point)))
      : given;
  const entity = addSolid(physics, {
    ...options,
    mesh: { positions, normals, indices },
    position,
    rotation,
    pinned: inWorld(options?.pinned),
    stiffnessScale: inWorld(options?.stiffnessScale),
  });

  const writers = members.map(({ mesh, firstVertex }) => new MeshWriter(mesh, firstVertex));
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
  for (const { mesh } of members) softMeshes.add(mesh);
  const stopWatching = observe(physics.world, onRemove(components.SoftBody), (removed) => {
    if (removed !== entity) return;
    stopWatching();
    drawing.remove();
    disposal.remove();
    for (const { mesh } of members) softMeshes.delete(mesh);
  });
  return entity;
}
