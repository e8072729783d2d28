import { MeshBuilder, Quaternion, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addRod, addSystem, attach, getLength, getTension, rodMaterials, setWinch } from 'pliant';
import { createCrane } from '../gallery/craneModel.js';
import type { Kit } from '../gallery/kit.js';
import { createStrands, offerKnife, pointsAlong, showRod } from '../gallery/rope.js';
import type { Sample } from '../gallery/sample.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;
const [BASE, DRUM, SHEAVE] = [new Vector3(-2.3, 0, 0), new Vector3(-0.5, 1.14, 0), new Vector3(3.3, 4.4, 0)];
/** Radii, m. */
const [REEL, CABLE, BALL] = [0.2, 0.022, 0.36];
const [DROP, START_ANGLE] = [1.4, 0.8];
const BRICKS = ['#e2573c', '#d0452f', '#ee7350'];

/** From the drum, over the sheave and down. */
function cableAt(t: number): Vector3 {
  const slope = Math.atan2(SHEAVE.y - DRUM.y, SHEAVE.x - DRUM.x) + Math.PI / 2;
  const rimAt = (angle: number): Vector3 => new Vector3(Math.cos(angle), Math.sin(angle), 0).scale(REEL + CABLE);
  if (t < 0.6) return Vector3.Lerp(DRUM, SHEAVE, t / 0.6).add(rimAt(slope));
  return SHEAVE.add(rimAt(slope * Math.max((0.7 - t) / 0.1, 0))).addInPlaceFromFloats(
    0,
    (-DROP * Math.max(t - 0.7, 0)) / 0.3,
    0,
  );
}

function addWall(kit: Kit): void {
  const models = BRICKS.map((colour) =>
    kit.paint(MeshBuilder.CreateBox('brick', { width: 0.39, height: 0.194, depth: 0.22 }), colour, 'matte'),
  );
  for (let row = 0; row < 10; row++) {
    for (let column = 0; column < 6 + (row & 1); column++) {
      const [from, to] = [column, column + 1].map((joint) => Math.min(Math.max(joint - (row & 1) / 2, 0), 6));
      const brick = models[(row * row + 2 * column) % 3].createInstance('brick');
      brick.position.set(0.1 + 0.2 * (from + to), 0.1 + 0.2 * row, 0);
      brick.scaling.x = to - from;
      kit.stage.shadows.addShadowCaster(brick);
      kit.addRigid(brick, RigidBodyDesc.dynamic(), ColliderDesc.cuboid(0.19 * (to - from), 0.1, 0.11).setDensity(500));
    }
  }
  for (const model of models) model.isVisible = false;
}

export const crane: Sample = {
  title: 'Crane',
  blurb:
    'Half a tonne on a cable that runs from a winch over a sheave. The crane drives itself until you use the arrow keys.',
  view: { distance: 11.5, height: 2.05, tilt: 1.36 },

  build(kit) {
    const { physics, rigid, keys } = kit;
    const { upper, reels } = createCrane(kit, BASE, DRUM, SHEAVE, REEL);
    const rotation = (upper.rotationQuaternion = Quaternion.FromEulerAngles(0, START_ANGLE, 0));
    // It has no friction, as though it turned on a good bearing. Two flanges keep the cable on it.
    const disc = (radius: number, z: number, width: number): RAPIER.ColliderDesc =>
      ColliderDesc.cylinder(width / 2, radius)
        .setRotation(Quaternion.FromEulerAngles(Math.PI / 2, 0, 0))
        .setTranslation(SHEAVE.x, SHEAVE.y, z)
        .setFriction(0)
        .setFrictionCombineRule(RAPIER.CoefficientCombineRule.Min);
    const slewing = kit.addRigid(upper, RigidBodyDesc.kinematicPositionBased(), disc(REEL, 0, 0.2));
    for (const z of [-0.09, 0.09]) rigid.createCollider(disc(REEL + 0.1, z, 0.09), slewing);

    const points = pointsAlong(0.1, cableAt);
    const cable = addRod(physics, {
      points,
      radius: CABLE,
      material: { ...rodMaterials.steelCable, bendModulus: 1e7, twistModulus: 1e7, density: 2000 },
      straight: true,
      reserve: 2.5,
      position: BASE,
      rotation,
    });
    showRod(kit, cable, createStrands(kit.scene, ['#8d95a8', '#8d95a8', '#3a4158'], true, 0.6), 8);
    const ball = kit.paint(MeshBuilder.CreateSphere('ball', { diameter: 2 * BALL }), '#4a5268', 'metal');
    const eye = kit.paint(
      MeshBuilder.CreateCylinder('eye', { height: 0.14, diameterTop: 0.09, diameterBottom: 0.26 }),
      '#ff2e55',
    );
    Object.assign(eye, { parent: ball, position: new Vector3(0, BALL + 0.03, 0) });
    ball.position = cableAt(1)
      .applyRotationQuaternion(rotation)
      .add(BASE)
      .addInPlaceFromFloats(0, -BALL - 0.06, 0);
    const body = kit.addRigid(
      ball,
      RigidBodyDesc.dynamic().setAngularDamping(1).setLinearDamping(0.15),
      ColliderDesc.ball(BALL).setMass(500),
    );
    attach(physics, cable, { vertex: 0, body: slewing });
    attach(physics, cable, { vertex: points.length / 3 - 1, body });
    addWall(kit);

    const startLength = getLength(physics, cable);
    const state = { time: 0, angle: START_ANGLE, slew: 0, hoist: 0, isDriven: false, tension: 0, paidOut: 0 };
    const pressed = (more: string, less: string): number => Number(keys.has(more)) - Number(keys.has(less));
    addSystem(physics, 'beforeRigid', () => {
      const time = (state.time += rigid.timestep);
      state.isDriven ||= keys.size > Number(keys.has('Space'));
      state.paidOut = getLength(physics, cable) - startLength;
      const slew = state.isDriven
        ? 0.7 * pressed('ArrowLeft', 'ArrowRight')
        : -0.66 * START_ANGLE * Math.sin(0.7 * time);
      const hoist = state.isDriven
        ? pressed('ArrowDown', 'ArrowUp')
        : 1.5 * (1.45 - 0.5 * Math.cos(0.35 * time) - state.paidOut);
      // Both are eased, as a jerk on a steel cable is a blow. The ball is kept clear of the sheave.
      state.slew += 0.06 * (slew - state.slew);
      state.hoist += 0.1 * (Math.max(hoist, 2 * (0.6 - DROP - state.paidOut)) - state.hoist);
      state.angle += state.slew * rigid.timestep;
      slewing.setNextKinematicRotation(Quaternion.FromEulerAngles(0, state.angle, 0));
      setWinch(physics, cable, state.hoist);
      for (const reel of reels) reel.rotation.z = -state.paidOut / REEL;
      state.tension += 0.2 * (getTension(physics, cable) / 1000 - state.tension);
    });
    kit.controls.addBinding(state, 'tension', { label: 'pull, kN', readonly: true });
    offerKnife(kit, [cable]);
  },
};
