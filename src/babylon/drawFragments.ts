// Draws the pieces of a node that are Rapier bodies.
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import { copy, copyQuaternion } from '../../geometry/vectors.js';
import type { Fragment, Lineage } from '../../systems/fragments/fragment.js';
import { Fragments } from '../../systems/fragments/fragments.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import { getRigidPose } from '../queries.js';
import { type FragmentLook, Look } from './fragmentLook.js';
import type { Member } from './gather.js';

export function placeNode(engine: Engine, fragment: Fragment, node: TransformNode): void {
  const body = engine.subject(Fragments).bodyOf(fragment);
  if (!body) return;
  const { position, rotation } = getRigidPose(engine, body);
  copy(position, node.position);
  copyQuaternion(rotation, node.rotationQuaternion!);
}

/**
 * Draws every piece of a lineage from now on, for as long as any is left. Disposing of a piece's mesh removes the piece.
 * `members` are the meshes that its source was gathered from.
 */
export function drawFragments(physics: Physics, lineage: Lineage, members: Member[], options: FragmentLook = {}): void {
  const engine = engineOf('drawFragments', physics);
  const { world, components } = engine;
  const fragments = engine.subject(Fragments);
  const scene = members[0].mesh.getScene();
  const look = new Look(members, options.innerMaterial);
  /** A mesh is made when it is first drawn, and so outside the step. */
  const meshes = new Map<Fragment, Mesh | undefined>();
  let isOriginGone = false;

  const receive = (fragment: Fragment): void => {
    if (fragment.lineage === lineage) meshes.set(fragment, undefined);
  };

  const draw = (): void => {
    for (const [fragment, made] of meshes) {
      if (fragments.of(fragment.entity) !== fragment) {
        meshes.delete(fragment);
        made?.dispose();
        continue;
      }
      const mesh = made ?? look.meshOf(fragment.localSurface(), fragment.shape.origin);
      placeNode(engine, fragment, mesh);
      if (made) continue;
      meshes.set(fragment, mesh);
      mesh.onDisposeObservable.add(() => {
        if (fragments.of(fragment.entity) === fragment) removeEntity(world, fragment.entity);
      });
      options.onFragment?.(mesh, fragment.entity);
    }
    if (isOriginGone && meshes.size === 0) stop();
  };

  fragments.listeners.add(receive);
  const drawing = scene.onBeforeRenderTargetsRenderObservable.add(draw);
  const disposal = scene.onDisposeObservable.add(() => stop());
  const watches = [components.Fragment, components.SoftBody].map((component) =>
    observe(world, onRemove(component), (removed) => (isOriginGone ||= removed === lineage.entity)),
  );
  function stop(): void {
    fragments.listeners.delete(receive);
    drawing.remove(true);
    disposal.remove(true);
    for (const stopWatching of watches) stopWatching();
    look.material.dispose();
  }
}
