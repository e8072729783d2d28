import { Mesh, MeshBuilder, type TransformNode, Vector3 } from '@babylonjs/core';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import suzanne from '@pmndrs/assets/models/suzi.glb.js';
import { type BrittleMaterial, applyBlast, brittleMaterials } from 'pliant';
import { addBreakableMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import { addBeam, addGun, insideOf } from '../gallery/rubble.js';
import type { Sample } from '../gallery/sample.js';

const SHELF = 0.6;
const WALL = 0.012;
const PLASTER: BrittleMaterial = { tensileStrength: 8e5, youngModulus: 5e9, density: 1100, roughness: 0.7 };

/** Up the outside, and down the inside. */
function createPot(height: number, radiusAt: (share: number) => number): Mesh {
  const side = Array.from({ length: 21 }, (_, i) => new Vector3(radiusAt(i / 20), (height * i) / 20, 0));
  const inside = side.map(({ x, y }) => new Vector3(x - WALL, Math.max(y, WALL), 0)).reverse();
  const shape = [Vector3.Zero(), ...side, ...inside, new Vector3(0, WALL, 0)];
  return MeshBuilder.CreateLathe('pot', { shape, tessellation: 32, sideOrientation: Mesh.FRONTSIDE });
}

export const shootingGallery: Sample = {
  title: 'Shooting gallery',
  blurb: 'Click to shoot. Things crack where the stress is, a faster shot makes more pieces, and pieces break again.',
  view: { distance: 4.6, height: 0.7, tilt: 1.35 },

  async build(kit) {
    addBeam(kit, [3, 0.06, 0.7], [0, SHELF - 0.03, 0], '#8a5a3c');
    for (const x of [-1.35, 1.35]) addBeam(kit, [0.1, SHELF - 0.06, 0.6], [x, SHELF / 2 - 0.03, 0], '#6b442d');
    addBeam(kit, [3.4, 1.7, 0.1], [0, 0.85, -1], '#2f3a55');

    const [clay, chalk] = [insideOf(kit, '#e08a55'), insideOf(kit, '#fffaf0')];
    const pot = (mesh: Mesh, colour: string) =>
      [kit.paint(mesh, colour, 'gloss'), brittleMaterials.ceramic, clay] as const;
    const statue = (node: TransformNode, colour: string) => [kit.paint(node, colour, 'gloss'), PLASTER, chalk] as const;
    const props = [
      pot(
        createPot(0.42, (t) => 0.1 + 0.055 * Math.sin(6.2 * t - 0.5)),
        '#1f6fff',
      ),
      statue(await loadModel(kit.scene, bunny, 0.42), '#ff2e55'),
      pot(
        createPot(0.32, (t) => 0.09 + 0.09 * Math.sin(2.8 * t)),
        '#19c98c',
      ),
      statue(await loadModel(kit.scene, suzanne, 0.44), '#ffa51f'),
      pot(
        createPot(0.5, (t) => 0.085 + 0.04 * Math.sin(5.6 * t)),
        '#eef1f6',
      ),
    ];
    const targets = props.map(([node, material, inside], i) => {
      node.position.set(0.56 * (i - 2), SHELF, 0);
      addBreakableMesh(kit.physics, node, { material, seed: i, maxPieces: 24, ...inside });
      return { x: node.position.x, y: SHELF + 0.15, z: 0 };
    });

    addGun(kit, [targets[2], targets[1], targets[4]], 50, 24);
    const blast = { center: { x: 0, y: SHELF + 0.1, z: 0.4 }, radius: 3, impulse: 900 };
    kit.controls.addButton({ title: 'Blast' }).on('click', () => applyBlast(kit.physics, blast));
  },
};
