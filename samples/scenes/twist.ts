import { MeshBuilder, Quaternion, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addRod, addSystem, attach } from 'pliant';
import { createStrands, offerKnife, pointsAlong, showRod } from '../gallery/rope.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const [LENGTH, HEIGHT] = [2.6, 1.25];
/** How near the chucks come, m, and the time to twist and untwist, s. */
const [NEAREST, PERIOD] = [0.8, 20];

export const twist: Sample = {
  title: 'Twisted cable',
  blurb: 'Two chucks turn and close in. The stripes show twist building up, until the cable trades it for coils.',
  view: { distance: 4.9, height: 0.85, tilt: 1.4 },

  build(kit) {
    const { physics, scene } = kit;
    const points = pointsAlong(0.03, (t) => new Vector3(LENGTH * (t - 0.5), HEIGHT, 0));
    const material = { stretchModulus: 1e9, bendModulus: 1e7, twistModulus: 8e6, density: 700 };
    const cable = addRod(physics, { points, radius: 0.026, material, friction: 0.1, drag: 2 });
    showRod(kit, cable, createStrands(scene, ['#ff2e55', '#fff4e0', '#2f9bff', '#fff4e0'], false), 14);
    kit.paint(createSoftBox(scene, new Vector3(LENGTH + 0.9, 0.06, 0.3), 0.02), '#3a4158').position.y = 0.03;

    const chucks = [-1, 1].map((side) => {
      const chuck = MeshBuilder.CreateCylinder('chuck', {
        height: 0.16,
        diameterTop: 0.09,
        diameterBottom: 0.17,
        tessellation: 6,
      });
      chuck.convertToFlatShadedMesh().rotation.z = (side * Math.PI) / 2;
      kit
        .paint(chuck.bakeCurrentTransformIntoVertices(), '#eef1f6', 'metal')
        .position.set(side * (LENGTH / 2 + 0.05), HEIGHT, 0);
      const stand = kit.paint(createSoftBox(scene, new Vector3(0.1, HEIGHT, 0.14), 0.03), '#3a4158');
      const motor = kit.paint(createSoftBox(scene, new Vector3(0.26, 0.24, 0.24), 0.06), '#ffb81f');
      Object.assign(motor, { parent: stand, position: new Vector3(0, HEIGHT / 2, 0) });
      stand.position.set(chuck.position.x + 0.2 * side, HEIGHT / 2, 0);
      const slide = kit.addRigid(
        stand,
        RAPIER.RigidBodyDesc.kinematicPositionBased(),
        RAPIER.ColliderDesc.cuboid(0.05, HEIGHT / 2, 0.07),
      );
      const body = kit.addRigid(chuck, RAPIER.RigidBodyDesc.kinematicPositionBased(), RAPIER.ColliderDesc.ball(0.02));
      attach(physics, cable, { vertex: side < 0 ? 0 : points.length / 3 - 1, body, clamp: true });
      return { side, body, slide };
    });

    const state = { time: 0, turns: 0, most: 7 };
    addSystem(physics, 'beforeRigid', () => {
      const share = (1 - Math.cos((2 * Math.PI * (state.time += kit.rigid.timestep)) / PERIOD)) / 2;
      state.turns += 0.05 * (state.most * Math.sqrt(share) - state.turns);
      for (const { side, body, slide } of chucks) {
        const x = side * ((LENGTH + share * (NEAREST - LENGTH)) / 2 + 0.05);
        slide.setNextKinematicTranslation({ x: x + 0.2 * side, y: HEIGHT / 2, z: 0 });
        body.setNextKinematicTranslation({ x, y: HEIGHT, z: 0 });
        body.setNextKinematicRotation(Quaternion.FromEulerAngles(side * Math.PI * state.turns, 0, 0));
      }
    });
    kit.controls.addBinding(state, 'most', { label: 'up to', min: 0, max: 12 });
    kit.controls.addBinding(state, 'turns', { readonly: true });
    offerKnife(kit, [cable]);
  },
};
