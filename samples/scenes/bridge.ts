import { Mesh, MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSystem } from 'pliant';
import { type Kit, rapier } from '../gallery/kit.js';
import { offerKnife, showBridge } from '../gallery/rope.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';
import { addRopeBridge } from '../worlds/ropeBridge.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;
const [SPAN, WIDTH, DECK, SAG, RAIL] = [4.4, 1, 1.5, 0.35, 0.62];
const CRATES = ['#ff2e55', '#2f9bff', '#ffb81f', '#27c98a'];

function addBank(kit: Kit, side: number): void {
  const x = side * (SPAN / 2 + 0.66);
  const rock = kit.paint(createSoftBox(kit.scene, new Vector3(1.3, DECK + 0.1, 1.8), 0.1), '#7d869c', 'matte');
  rock.position.set(x, DECK / 2 - 0.15, 0);
  kit.addRigid(rock, RigidBodyDesc.fixed(), ColliderDesc.cuboid(0.62, DECK / 2 + 0.1, 0.9));
  kit
    .paint(createSoftBox(kit.scene, new Vector3(1.38, 0.18, 1.88), 0.08), '#6dbb58', 'matte')
    .position.set(x, DECK - 0.13, 0);
  for (const z of [-WIDTH / 2, WIDTH / 2]) {
    const post = MeshBuilder.CreateCapsule('post', { height: RAIL + 0.45, radius: 0.06 });
    kit.paint(post, '#6e4522', 'matte').position.set(side * (SPAN / 2 + 0.04), DECK + RAIL / 2 - 0.05, z);
  }
}

function dropCrate(kit: Kit, count: number): void {
  const size = 0.34 + 0.05 * (count % 3);
  const crate = kit.paint(MeshBuilder.CreateBox('crate', { size: 0.92 * size }), CRATES[count % 4], 'matte');
  const battens = Array.from({ length: 12 }, (_, i) => {
    const [axis, sizes, place] = [i >> 2, [0.05, 0.05, 0.05], [0, 0, 0]];
    sizes[axis] = size;
    for (const k of [1, 2]) place[(axis + k) % 3] = (i & k ? 0.5 : -0.5) * (size - 0.05);
    const batten = MeshBuilder.CreateBox('batten', { width: sizes[0], height: sizes[1], depth: sizes[2] });
    return Object.assign(batten, { position: Vector3.FromArray(place) });
  });
  kit.paint(Mesh.MergeMeshes(battens)!, '#f0d9ad', 'matte').parent = crate;
  crate.position.set(1.3 * Math.sin(2.4 * count - 0.5), DECK + 1, 0.08 * Math.cos(3 * count));
  crate.rotation.set(0.1, 0.5 * Math.sin(count + 1), 0.2);
  kit.addRigid(
    crate,
    RigidBodyDesc.dynamic(),
    ColliderDesc.cuboid(size / 2, size / 2, size / 2)
      .setDensity(400)
      .setFriction(0.9),
  );
}

export const bridge: Sample = {
  title: 'Rope bridge',
  blurb: 'Rapier planks on two ropes, laced to two more. Pull it, load it with crates, or set the mouse to cut.',
  view: { distance: 10.9, height: 1.25, tilt: 1.25 },

  build(kit) {
    const { physics } = kit;
    const plan = { span: SPAN, width: WIDTH, deck: DECK, sag: SAG, rail: RAIL, plankCount: 15, stretchModulus: 1e9 };
    // The ropes pass through each other, so that the lacing does not fight what it is tied to.
    const built = addRopeBridge(rapier, physics, { ...plan, ropeGroups: 0x0002_fff9, plankGroups: 0x0004_fff9 });
    showBridge(kit, built);
    for (const side of [-1, 1]) addBank(kit, side);

    let [steps, crates] = [0, 0];
    addSystem(physics, 'beforeRigid', () => steps++ % 60 === 0 && crates < 4 && dropCrate(kit, crates++));
    kit.controls.addButton({ title: 'Drop a crate' }).on('click', () => dropCrate(kit, crates++));
    offerKnife(kit, built.ropes);
  },
};
