import type { Material } from '@babylonjs/core/Materials/material.js';
import { Matrix, Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { copy, copyQuaternion } from '../../geometry/vectors.js';
import type { Pose } from '../../systems/gameBody.js';
import type { Nodes } from '../binding/renderer.js';
import { refuse, show } from '../checks.js';
import { imitate } from './imitator.js';
import { readNode } from './readNode.js';
import { SoftMeshCanvas } from './softCanvas.js';
import { stage } from './stage.js';

function place(node: TransformNode, { position, rotation }: Pose): void {
  copy(position, node.position);
  copyQuaternion(rotation, node.rotationQuaternion!);
}

/** Takes a node from its parent, so that its position and rotation are its body's, and leaves it looking as it did. */
function standAlone(node: TransformNode, stretch: Float64Array): void {
  node.computeWorldMatrix(true).decompose(node.scaling);
  node.unfreezeWorldMatrix();
  node.parent = null;
  // The game may share these with other nodes.
  node.position = node.position.clone();
  node.rotationQuaternion = new Quaternion();
  // A pivot, or a shear from its parents, is what remains.
  const { x, y, z } = node.scaling;
  node.setPreTransformMatrix(Matrix.FromArray(stretch).multiply(Matrix.Scaling(1 / x, 1 / y, 1 / z)));
}

export const nodes: Nodes<TransformNode, Mesh, Material> = {
  ...stage,
  read: readNode,
  imitate,
  place,
  soften: (mesh) => new SoftMeshCanvas(mesh),
  checkMaterial(call, material) {
    if (typeof material?.getScene === 'function') return;
    const wayOut = "Leave it out to use the mesh's own.";
    refuse(call, 'innerMaterial must be a Babylon material', show(material), wayOut, TypeError);
  },
  hideAlone(mesh) {
    const { isVisible, isPickable } = mesh;
    mesh.isVisible = mesh.isPickable = false;
    return () => Object.assign(mesh, { isVisible, isPickable });
  },
  harden(node, stretch) {
    standAlone(node, stretch);
    return (pose) => place(node, pose);
  },
};
