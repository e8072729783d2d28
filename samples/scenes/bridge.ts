import { Mesh, MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addRod, addSystem, attach, rodMaterials } from 'pliant';
import type { Kit } from '../gallery/kit.js';
import { createStrands, offerKnife, showRod } from '../gallery/rope.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;
const [SPAN, WIDTH, DECK, SAG, RAIL] = [4.4, 1, 1.5, 0.35, 0.62];
const PLANKS = 15;
/** Three to a plank, and a gap at each end. */
const SEGMENTS = 3 * PLANKS + 3;
const WOODS = ['#b9793f', '#a9692f', '#c98d52'];
const CRATES = ['#ff2e55', '#2f9bff', '#ffb81f', '#27c98a'];

const deckAt = (vertex: number, side: number): Vector3 => {
  const along = (2 * vertex) / SEGMENTS - 1;
  return new Vector3((along * SPAN) / 2, DECK - SAG * (1 - along * along), (side * WIDTH) / 2);
};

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
    const hemp = createStrands(kit.scene, ['#e3c48d', '#d6b377', '#e3c48d']);
    const ropes: number[] = [];
    const addRope = (points: Vector3[], radius: number, pinned: number[]): number => {
      const packed = points.flatMap((point) => point.asArray());
      // The ropes pass through each other, so that the lacing does not fight what it is tied to.
      const options = { points: packed, radius, pinned, material: rodMaterials.rope, collisionGroups: 0x0002_fff9 };
      ropes.push(addRod(physics, options));
      showRod(kit, ropes.at(-1)!, hemp, 8);
      return ropes.at(-1)!;
    };
    const planks = Array.from({ length: PLANKS }, (_, i) => {
      const plank = kit.paint(
        createSoftBox(kit.scene, new Vector3(0.23, 0.045, WIDTH + 0.14), 0.012),
        WOODS[(i * i + (i >> 1)) % 3],
        'matte',
      );
      const slope = deckAt(3 * i + 4, 0).subtract(deckAt(3 * i + 2, 0));
      plank.position = deckAt(3 * i + 3, 0).addInPlaceFromFloats(0, 0.04, 0);
      plank.rotation.z = Math.atan2(slope.y, slope.x);
      const collider = ColliderDesc.cuboid(0.115, 0.0225, WIDTH / 2 + 0.07)
        .setMass(5)
        .setCollisionGroups(0x0004_fff9);
      return kit.addRigid(plank, RigidBodyDesc.dynamic().setLinearDamping(0.5), collider.setFriction(0.9));
    });
    for (const side of [-1, 1]) {
      addBank(kit, side);
      const line = Array.from({ length: SEGMENTS + 1 }, (_, vertex) => deckAt(vertex, side));
      const above = line.map((point) => point.add(new Vector3(0, RAIL, 0)));
      const [foot, hand] = [line, above].map((points) => addRope(points, 0.022, [0, SEGMENTS]));
      // One clamp on each side holds a plank level, at far less cost than two plain attachments.
      planks.forEach((body, i) => attach(physics, foot, { vertex: 3 * i + 3, body, clamp: true }));
      const corners = Array.from({ length: 9 }, (_, i) => (i & 1 ? line : above)[6 * i]);
      const zigzag = Array.from({ length: 33 }, (_, i) =>
        Vector3.Lerp(corners[i >> 2], corners[(i + 3) >> 2], (i & 3) / 4),
      );
      const lacing = addRope(zigzag, 0.011, [0, 32]);
      for (let i = 1; i < 8; i++)
        attach(physics, lacing, { vertex: 4 * i, other: { entity: i & 1 ? foot : hand, vertex: 6 * i } });
    }

    let [steps, crates] = [0, 0];
    addSystem(physics, 'beforeRigid', () => steps++ % 60 === 0 && crates < 4 && dropCrate(kit, crates++));
    kit.controls.addButton({ title: 'Drop a crate' }).on('click', () => dropCrate(kit, crates++));
    offerKnife(kit, ropes);
  },
};
