import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSystem, attach, setMaterial } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const { ColliderDesc, JointData, RigidBodyDesc } = RAPIER;
/** The parts of the car collide with everything but each other. */
const CAR_GROUP = 0x0002_fffd;
const rubber = { youngModulus: 5e4, poissonRatio: 0.4, density: 250, damping: 0.005 };

function addWheel(kit: Kit, chassis: RAPIER.RigidBody, x: number, z: number): { hub: RAPIER.RigidBody; tyre: number } {
  const centre = new Vector3(x, 0.42, z);
  const rim = kit.paint(
    MeshBuilder.CreateCylinder('rim', { diameter: 0.36, height: 0.2, tessellation: 8 }),
    '#eef1f6',
    'metal',
  );
  rim.rotation.x = Math.PI / 2;
  rim.bakeCurrentTransformIntoVertices().position.copyFrom(centre);
  const hub = kit.addRigid(
    rim,
    RigidBodyDesc.dynamic(),
    ColliderDesc.ball(0.18).setMass(15).setCollisionGroups(CAR_GROUP),
  );
  const axle = JointData.revolute(centre.subtract(new Vector3(0, 0.6, 0)), Vector3.Zero(), { x: 0, y: 0, z: 1 });
  kit.rigid.createImpulseJoint(axle, chassis, hub, true);

  const ring = kit.paint(
    MeshBuilder.CreateTorus('tyre', { diameter: 0.56, thickness: 0.26, tessellation: 32 }),
    '#2a2e3c',
    'matte',
  );
  ring.position.copyFrom(centre);
  ring.rotation.x = Math.PI / 2;
  const tyre = addSoftMesh(kit.physics, ring, {
    material: rubber,
    targetTets: 500,
    friction: 1.2,
    collisionGroups: CAR_GROUP,
  });
  // Two circles of vertices, one on each side of the hole, are held to the hub.
  for (let around = 0; around < 32; around += 4) {
    for (const across of [5, 27]) attach(kit.physics, tyre, { vertex: 33 * around + across, body: hub });
  }
  return { hub, tyre };
}

export const car: Sample = {
  title: 'Soft tyres',
  blurb: 'A Rapier chassis, hubs and joints on four soft tyres. It drives itself until you use the arrow keys.',
  view: { distance: 5.5, height: 0.5 },

  build(kit) {
    const shell = kit.paint(createSoftBox(kit.scene, new Vector3(1.9, 0.34, 0.8), 0.1), '#ff2e55');
    const cabin = kit.paint(createSoftBox(kit.scene, new Vector3(0.85, 0.42, 0.68), 0.14), '#9fd4ff');
    Object.assign(cabin, { parent: shell, position: new Vector3(-0.15, 0.24, 0) });
    shell.position.y = 0.6;
    const chassis = kit.addRigid(
      shell,
      RigidBodyDesc.dynamic(),
      ColliderDesc.cuboid(0.95, 0.17, 0.4).setMass(150).setCollisionGroups(CAR_GROUP),
    );
    const wheels = [-0.68, 0.68].flatMap((x) =>
      [-0.58, 0.58].map((z) => ({ side: Math.sign(z), ...addWheel(kit, chassis, x, z) })),
    );
    kit.stage.camera.lockedTarget = shell;

    for (let i = 0; i < 14; i++) {
      const radius = 0.07 + 0.02 * (i % 3);
      const log = kit.paint(
        MeshBuilder.CreateCylinder('log', { diameter: 2 * radius, height: 1.6 }),
        '#ffa51f',
        'matte',
      );
      log.position.set(1.8 + 0.95 * i, 0.02, i % 2 ? 0.7 : -0.7);
      log.rotation.set(Math.PI / 2, 0.2 * Math.sin(2 * i), 0);
      kit.addRigid(log, RigidBodyDesc.fixed(), ColliderDesc.cylinder(0.8, radius));
    }

    const drive = { automatic: true, speed: 2.2 };
    let direction = 1;
    const axis = (plus: string, minus: string): number => Number(kit.keys.has(plus)) - Number(kit.keys.has(minus));
    addSystem(kit.physics, 'beforeRigid', () => {
      const [throttle, steering] = [axis('ArrowUp', 'ArrowDown'), axis('ArrowLeft', 'ArrowRight')];
      if (throttle || steering) drive.automatic = false;
      if (Math.abs(chassis.translation().x - 8) > 9) direction = Math.sign(8 - chassis.translation().x);
      const axle = shell.getDirection(new Vector3(0, 0, -1));
      for (const { hub, side } of wheels) {
        const wanted = ((drive.automatic ? direction : throttle + side * steering) * drive.speed) / 0.4;
        const { x, y, z } = hub.angvel();
        const torque = Math.max(-110, Math.min(110, 35 * (wanted - axle.dot(new Vector3(x, y, z)))));
        hub.applyTorqueImpulse(axle.scale(torque / 60), true);
        chassis.applyTorqueImpulse(axle.scale(-torque / 60), true);
      }
    });

    kit.controls.addBinding(drive, 'automatic');
    kit.controls.addBinding(drive, 'speed', { label: 'speed, m/s', min: 0, max: 6 });
    kit.controls
      .addBinding(rubber, 'youngModulus', { label: 'tyres, Pa', min: 3e4, max: 1e6, step: 1e4 })
      .on('change', ({ last }) => last && wheels.forEach(({ tyre }) => setMaterial(kit.physics, tyre, rubber)));
  },
};
