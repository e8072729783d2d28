import { MeshBuilder, type PBRMaterial, Quaternion, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { brittleMaterials } from 'pliant';
import { addBreakableMesh } from 'pliant/babylon';
import { addBeam, insideOf, paintBricks } from '../gallery/rubble.js';
import type { Sample } from '../gallery/sample.js';

const PIVOT = new Vector3(0, 4.4, -0.3);
const CABLE = 3;
/** From hanging straight down, rad. */
const RAISED = 1.15;

export const wreckingBall: Sample = {
  title: 'Wrecking ball',
  blurb: 'The ball carries on through. What still stands on the base of the wall stays, and can be struck again.',
  view: { distance: 9.5, height: 1.7, tilt: 1.35 },

  build(kit) {
    const wall = kit.paint(
      MeshBuilder.CreateBox('wall', { width: 4, height: 2.6, depth: 0.2, wrap: true }),
      '#ffffff',
      'matte',
    );
    (wall.material as PBRMaterial).albedoTexture = paintBricks(kit);
    wall.position.y = 1.3;
    wall.rotation.y = 0.5;
    const material = brittleMaterials.concrete;
    addBreakableMesh(kit.physics, wall, { material, pinned: 'base', maxPieces: 48, ...insideOf(kit, '#b9b2a6') });

    const ball = kit.paint(MeshBuilder.CreateSphere('ball', { diameter: 0.8 }), '#3a4152', 'metal');
    const cable = kit.paint(MeshBuilder.CreateCylinder('cable', { diameter: 0.04, height: CABLE }), '#2a2e3c', 'metal');
    Object.assign(cable, { parent: ball }).position.y = CABLE / 2;
    ball.rotationQuaternion = Quaternion.FromEulerAngles(RAISED, 0.5, 0);
    ball.position = PIVOT.subtract(new Vector3(0, CABLE, 0).applyRotationQuaternion(ball.rotationQuaternion));
    const body = kit.addRigid(ball, RAPIER.RigidBodyDesc.dynamic(), RAPIER.ColliderDesc.ball(0.4).setMass(2000));
    addBeam(kit, [5.6, 0.2, 0.2], [0, PIVOT.y + 0.1, PIVOT.z], '#ffa51f');
    for (const x of [-2.7, 2.7]) addBeam(kit, [0.2, PIVOT.y, 0.2], [x, PIVOT.y / 2, PIVOT.z], '#ffa51f');
    const jib = kit.rigid.createRigidBody(RAPIER.RigidBodyDesc.fixed());
    kit.rigid.createImpulseJoint(RAPIER.JointData.spherical(PIVOT, { x: 0, y: CABLE, z: 0 }), jib, body, true);

    kit.controls
      .addButton({ title: 'Swing it sideways' })
      .on('click', () => body.applyImpulse({ x: 7000, y: 0, z: 0 }, true));
  },
};
