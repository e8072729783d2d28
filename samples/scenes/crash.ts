import { type Mesh, MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSystem, attach, getSurface, materials, setVelocity, teleport } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;
/** The parts of the car collide with everything but each other. */
const CAR_GROUP = 0x0002_fffd;
const START = -3.6;
/** The wheels' angular damping, 1/s. */
const BRAKING = 30;
const WHEEL_RADIUS = 0.24;

/** Size, place and colour. Everything is under the first. */
const PANELS: [number[], number[], string][] = [
  [[2.4, 0.44, 1], [0, 0, 0], '#ff2e55'],
  [[1.15, 0.4, 0.86], [-0.25, 0.33, 0], '#9fd4ff'],
  [[1.05, 0.07, 0.84], [-0.25, 0.53, 0], '#ff2e55'],
  [[0.12, 0.11, 1.02], [1.18, -0.14, 0], '#eef1f6'],
  [[0.08, 0.11, 0.2], [1.17, 0.06, 0.3], '#ffd93b'],
  [[0.08, 0.11, 0.2], [1.17, 0.06, -0.3], '#ffd93b'],
  [[0.85, 0.03, 0.2], [0.72, 0.215, 0], '#eef1f6'],
];

function createBodywork(kit: Kit): Mesh {
  const [shell, ...others] = PANELS.map(([size, place, colour]) => {
    const panel = createSoftBox(kit.scene, Vector3.FromArray(size), Math.min(...size) / 4);
    panel.position.fromArray(place);
    return kit.paint(panel, colour);
  });
  for (const panel of others) panel.parent = shell;
  return shell;
}

/** Two wheels as one Rapier body, which turns about the two vertices that hold it. */
function addAxle(kit: Kit, car: number, x: number): RAPIER.RigidBody {
  const { positions } = getSurface(kit.physics, car);
  const points = Array.from({ length: positions.length / 3 }, (_, v) => Vector3.FromArray(positions, 3 * v));
  const sides = [-0.5, 0.5].map((z) => {
    const distances = points.map((point) => Vector3.Distance(point, new Vector3(x, WHEEL_RADIUS, z)));
    return distances.indexOf(Math.min(...distances));
  });
  const { x: centreX, y: centreY } = points[sides[0]];
  const axle = kit.rigid.createRigidBody(
    RigidBodyDesc.dynamic().setTranslation(centreX, centreY, 0).setAngularDamping(BRAKING),
  );
  const shaft = MeshBuilder.CreateBox('shaft', { width: 0.3, height: 0.06, depth: 1.26 });
  kit.follow(kit.paint(shaft, '#eef1f6', 'metal'), axle);
  for (const vertex of sides) {
    const z = 0.54 * Math.sign(points[vertex].z);
    const wheel = MeshBuilder.CreateCylinder('wheel', { diameter: 2 * WHEEL_RADIUS, height: 0.16 });
    Object.assign(kit.paint(wheel, '#2a2e3c', 'matte'), { parent: shaft, position: new Vector3(0, 0, z) }).rotation.x =
      Math.PI / 2;
    kit.rigid.createCollider(
      ColliderDesc.ball(WHEEL_RADIUS).setTranslation(0, 0, z).setMass(15).setCollisionGroups(CAR_GROUP),
      axle,
    );
    attach(kit.physics, car, { vertex, body: axle, stiffness: 2e5 });
  }
  return axle;
}

export const crash: Sample = {
  title: 'Crash test',
  blurb: 'Sheet metal keeps its dents, and then goes rigid in its new shape.',
  view: { distance: 6, height: 0.5 },

  build(kit) {
    const post = kit.paint(MeshBuilder.CreateCylinder('post', { diameter: 0.4, height: 1.5 }), '#ffa51f', 'matte');
    post.position.set(0.9, 0.75, -0.1);
    kit.addRigid(post, RigidBodyDesc.fixed(), ColliderDesc.cylinder(0.75, 0.2));

    const shell = createBodywork(kit);
    const position = { x: START, y: 0.38, z: 0 };
    shell.position.set(position.x, position.y, position.z);
    const car = addSoftMesh(kit.physics, shell, {
      material: materials.sheetMetal,
      targetTets: 1500,
      collisionGroups: CAR_GROUP,
    });
    const axles = [-0.75, 0.65]
      .map((x) => addAxle(kit, car, START + x))
      .map((body) => ({ body, home: body.translation() }));

    const run = { speed: 12, repeat: true };
    let steps = 0;
    const launch = (): void => {
      steps = 0;
      const velocity = { x: run.speed, y: 0, z: 0 };
      teleport(kit.physics, car, { position, rotation: { x: 0, y: 0, z: 0, w: 1 }, reset: true });
      setVelocity(kit.physics, car, velocity);
      for (const { body, home } of axles) {
        body.setTranslation(home, true);
        body.setRotation({ x: 0, y: 0, z: 0, w: 1 }, true);
        body.setLinvel(velocity, true);
      }
    };
    launch();
    addSystem(kit.physics, 'beforeRigid', () => void (++steps > 360 && run.repeat && launch()));
    kit.controls.addButton({ title: 'Mend it and go again' }).on('click', launch);
    kit.controls.addBinding(run, 'speed', { label: 'speed, m/s', min: 2, max: 20 });
    kit.controls.addBinding(run, 'repeat');
  },
};
