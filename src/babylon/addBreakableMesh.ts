import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import { Fragments } from '../../systems/fragments/fragments.js';
import { type BreakableOptions, addBreakable } from '../addBreakable.js';
import { type Physics, engineOf } from '../engine.js';
import { type FromTheNode, type Placed, claimNode, inWorld } from './bindNode.js';
import { drawFragments, placeNode } from './drawFragments.js';
import { type FragmentLook, checkLook } from './fragmentLook.js';

/** As `addBreakable`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type BreakableMeshOptions = Omit<BreakableOptions, FromTheNode> & FragmentLook;

const CALL = 'addBreakableMesh';

/** Takes a node from its parent, so that its position and rotation are its body's, and leaves it looking as it did. */
function standAlone(node: TransformNode, { position, rotation }: Placed): void {
  const world = node.computeWorldMatrix(true).clone();
  node.unfreezeWorldMatrix();
  node.parent = null;
  world.decompose(node.scaling);
  node.position = position;
  node.rotationQuaternion = rotation;
  // A pivot, or a shear from its parents, is what remains.
  const { x, y, z } = node.scaling;
  const turnedBack = world.setTranslation(Vector3.Zero()).multiply(rotation.toRotationMatrix(new Matrix()).transpose());
  node.setPreTransformMatrix(turnedBack.multiply(Matrix.Scaling(1 / x, 1 / y, 1 / z)));
}

/**
 * Makes one breakable of a mesh, or of all the meshes under a node, where they stand. The node leaves its parent
 * and follows the body. When that breaks or is removed the node is disabled, and each piece gets a mesh with the node's
 * materials. Disposing of the node or of a piece's mesh removes its body.
 */
export function addBreakableMesh(physics: Physics, node: TransformNode, options: BreakableMeshOptions): number {
  const engine = engineOf(CALL, physics);
  const { placed, members, hold } = claimNode(CALL, node, options, true);
  const { innerMaterial, onFragment, ...rest } = options ?? ({} as BreakableMeshOptions);
  const look = checkLook(CALL, { innerMaterial, onFragment });
  const entity = addBreakable(physics, { ...rest, ...placed, pinned: inWorld(placed, rest.pinned) });
  const letGo = hold();
  const fragments = engine.subject(Fragments);
  const fragment = fragments.of(entity)!;
  drawFragments(physics, fragment.lineage, members, look);

  standAlone(node, placed);
  const follow = (): void => placeNode(engine, fragment, node);
  const drawing = node.getScene().onBeforeRenderTargetsRenderObservable.add(follow);
  const disposal = node.onDisposeObservable.add(() => removeEntity(engine.world, entity));
  const stopWatching = observe(engine.world, onRemove(engine.components.Fragment), (removed) => {
    if (removed !== entity) return;
    stopWatching();
    drawing.remove();
    disposal.remove(true);
    letGo();
    node.setEnabled(false);
  });
  return entity;
}
