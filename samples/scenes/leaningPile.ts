import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const [THICKNESS, HEIGHT, WIDTH, ROUNDING] = [0.12, 0.8, 0.4, 0.0001];
const LEAN = 0.35;
/** What a solid keeps between itself and anything else, m. */
const SKIN = 0.001;
const COLOURS = { plain: ['#ffa51f', '#ff7a3d', '#ff2e55'], sagFree: ['#19c98c', '#1fb8d6', '#2f9bff'] };

/** Slabs that lean on each other, and the first on a wall. Only friction keeps their feet from sliding out. */
function addPile(kit: Kit, wallX: number, sagFree: boolean): void {
  const wall = kit.paint(MeshBuilder.CreateBox('wall', { width: 0.1, height: 1, depth: 0.6 }), '#8b93a7', 'matte');
  wall.position.set(wallX - 0.05, 0.5, 0);
  kit.addRigid(wall, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(0.05, 0.5, 0.3));

  const [sine, cosine] = [Math.sin(LEAN), Math.cos(LEAN)];
  COLOURS[sagFree ? 'sagFree' : 'plain'].forEach((colour, index) => {
    const slab = kit.paint(createSoftBox(kit.scene, new Vector3(THICKNESS, HEIGHT, WIDTH), ROUNDING), colour, 'jelly');
    const x = wallX + SKIN + (HEIGHT * sine + THICKNESS * cosine) / 2 + (index * (THICKNESS + 2 * SKIN)) / cosine;
    slab.position.set(x, SKIN + (HEIGHT * cosine + THICKNESS * sine) / 2, 0);
    slab.rotation.z = LEAN;
    addSoftMesh(kit.physics, slab, { material: { youngModulus: 9e4 }, targetTets: 400, friction: 0.8, sagFree });
  });
}

export const leaningPile: Sample = {
  title: 'Leaning pile',
  blurb:
    'Jelly slabs against a wall. The blue pile is sagFree: it is held by contact and friction alone, until you hit it.',
  view: { distance: 3.7, height: 0.4 },

  build(kit) {
    addPile(kit, -1.25, false);
    addPile(kit, -0.05, true);
  },
};
