import { MeshBuilder, Quaternion, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addDrain, addEmitter, addLiquid, setEmitter } from 'pliant';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { addBlock, addSpout, addTank, glaze, showLiquid } from '../gallery/wetProps.js';
import { drawBody } from '../gallery/worldView.js';
import { turnAbout } from '../worlds/world.js';

const { ColliderDesc, JointData, RigidBodyDesc } = RAPIER;
const BOUNDS = { min: { x: -0.96, y: 0, z: -0.36 }, max: { x: 0.96, y: 1.68, z: 0.36 } };
const [AXLE, RADIUS, HUB, HALF_WIDTH, BUCKETS] = [0.74, 0.52, 0.26, 0.16, 10];

function addWheel(kit: Kit): void {
  const { rigid, scene } = kit;
  const wheel = rigid.createRigidBody(RigidBodyDesc.dynamic().setTranslation(0, AXLE, 0).setAngularDamping(2.5));
  const add = (part: RAPIER.ColliderDesc): unknown => rigid.createCollider(part.setDensity(600), wheel);
  const across = turnAbout('x', Math.PI / 2);
  add(ColliderDesc.cylinder(HALF_WIDTH, HUB).setRotation(across));
  for (let i = 0; i < BUCKETS; i++) {
    const angle = (2 * Math.PI * i) / BUCKETS;
    const blade = ColliderDesc.cuboid(0.165, 0.015, HALF_WIDTH).setRotation(turnAbout('z', angle + 0.6));
    add(blade.setTranslation(0.365 * Math.cos(angle), 0.365 * Math.sin(angle), 0));
  }
  const node = drawBody(kit, wheel, '#b9773a', 'matte');

  // Its sides are glass, to show the buckets filling.
  for (const z of [-HALF_WIDTH - 0.02, HALF_WIDTH + 0.02]) {
    add(ColliderDesc.cylinder(0.02, RADIUS).setRotation(across).setTranslation(0, 0, z));
    const side = glaze(
      kit,
      MeshBuilder.CreateCylinder('side', { diameter: 2 * RADIUS, height: 0.04, tessellation: 64 }, scene),
    );
    const rim = MeshBuilder.CreateTorus('rim', { diameter: 2 * RADIUS, thickness: 0.04, tessellation: 64 }, scene);
    for (const part of [side, kit.paint(rim, '#b5342c')])
      Object.assign(part, {
        parent: node,
        position: new Vector3(0, 0, z),
        rotationQuaternion: Quaternion.FromEulerAngles(Math.PI / 2, 0, 0),
      });
  }

  const post = addBlock(kit, new Vector3(0.12, AXLE + 0.1, 0.08), new Vector3(0, AXLE / 2 + 0.05, -0.3), '#39435a');
  const anchor = { x: 0, y: AXLE - post.translation().y, z: 0.3 };
  rigid.createImpulseJoint(JointData.revolute(anchor, Vector3.Zero(), new Vector3(0, 0, 1)), post, wheel, true);
  const axle = MeshBuilder.CreateCylinder('axle', { diameter: 0.09, height: 0.54 }, scene);
  Object.assign(kit.paint(axle, '#39435a', 'metal'), { position: new Vector3(0, AXLE, -0.03) }).rotation.x =
    Math.PI / 2;
}

export const waterWheel: Sample = {
  title: 'Water wheel',
  blurb: 'Nothing turns the wheel but the weight of the water in its buckets. It hangs on an ordinary Rapier joint.',
  view: { distance: 4.1, height: 0.75, tilt: 1.3 },

  build(kit) {
    const { physics } = kit;
    addTank(kit, BOUNDS, 0.3);
    addWheel(kit);
    const fill = { min: BOUNDS.min, max: { ...BOUNDS.max, y: 0.12 } };
    const water = addLiquid(physics, { bounds: BOUNDS, cellSize: 0.04, fill, maxParticles: 40_000 });
    showLiquid(kit, water);

    const [position, velocity] = [new Vector3(-0.1, 1.45, 0), new Vector3(1.3, -0.3, 0)];
    const flow = { rate: 0.02 };
    addSpout(kit, position, velocity.normalizeToNew(), 0.07, 3);
    const tap = addEmitter(physics, water, { position, velocity, radius: 0.07, ...flow });
    // An overflow: it takes only what rises to it.
    addDrain(physics, water, { position: { x: -0.96, y: 0.5, z: 0 }, radius: 0.42 });
    kit.controls
      .addBinding(flow, 'rate', { label: 'flow, m³/s', min: 0, max: 0.02, step: 0.001 })
      .on('change', () => setEmitter(physics, tap, flow));
  },
};
