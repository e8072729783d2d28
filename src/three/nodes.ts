import { type Material, Matrix4, type Mesh, type Object3D, Quaternion } from 'three';
import type { Pose } from '../../systems/gameBody.js';
import { areClose } from '../binding/matrices.js';
import type { Nodes } from '../binding/renderer.js';
import { refuse, show } from '../checks.js';
import { imitate } from './imitator.js';
import { readNode } from './readNode.js';
import { SoftMeshCanvas } from './softCanvas.js';
import { hideFromAll, stage } from './stage.js';

const [local, fromParent, turn] = [new Matrix4(), new Matrix4(), new Quaternion()];
const UNSTRETCHED = new Matrix4();

/** It stays under its parent, and gets whatever transform puts it at the pose. */
function place(node: Object3D, { position, rotation }: Pose, stretch = UNSTRETCHED, updatesItself = true): void {
  local.makeRotationFromQuaternion(turn.set(rotation.x, rotation.y, rotation.z, rotation.w).normalize());
  local.setPosition(position.x, position.y, position.z).multiply(stretch);
  if (node.parent) local.premultiply(fromParent.copy(node.parent.matrixWorld).invert());
  local.decompose(node.position, node.quaternion, node.scale);
  node.updateMatrix();
  // A shear or a pivot does not survive being taken apart.
  node.matrixAutoUpdate = updatesItself && areClose(node.matrix.elements, local.elements);
  node.matrix.copy(local);
  node.updateMatrixWorld(true);
}

export const nodes: Nodes<Object3D, Mesh, Material> = {
  ...stage,
  read: readNode,
  imitate,
  place,
  soften: (mesh) => new SoftMeshCanvas(mesh),
  hideAlone: (mesh) => hideFromAll(mesh, mesh.children.length === 0),
  checkMaterial(call, material) {
    if (material?.isMaterial) return;
    const wayOut = "Leave it out to use the mesh's own.";
    refuse(call, 'innerMaterial must be a three.js material', show(material), wayOut, TypeError);
  },
  harden(node, stretch) {
    const [kept, updatesItself] = [new Matrix4().fromArray(stretch), node.matrixAutoUpdate];
    return (pose) => place(node, pose, kept, updatesItself);
  },
};
