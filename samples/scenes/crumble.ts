import { type Mesh, MeshBuilder } from '@babylonjs/core';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import { grainMaterials } from 'pliant';
import { addGrainsMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';

export const crumble: Sample = {
  title: 'Plaster and biscuit',
  blurb: 'Bonded grains. A ball goes through a plaster panel, and a biscuit and a plaster bunny are dropped.',
  view: { distance: 5.4, height: 0.5 },

  async build(kit) {
    const { physics } = kit;
    const sample = kit.paint(MeshBuilder.CreateBox('inside'), '#f4efe4', 'matte');
    sample.setEnabled(false);
    const onFragment = (piece: Mesh): unknown => kit.paint(piece);
    const plaster = { material: grainMaterials.plaster, innerMaterial: sample.material!, onFragment };

    const panel = MeshBuilder.CreateBox('panel', { width: 1.2, height: 1.1, depth: 0.025 });
    kit.paint(panel, '#2f9bff', 'matte').position.set(0, 0.555, -0.3);
    addGrainsMesh(physics, panel, { ...plaster, pinned: ({ x, y }) => y < 0.07 || Math.abs(x) > 0.54 });
    kit.throwBall({ x: 0.05, y: 0.9, z: -3.2 }, { x: 0, y: 0, z: 14 });

    const statue = kit.paint(await loadModel(kit.scene, bunny, 0.5), '#ff2e55');
    statue.position.set(-0.8, 2.6, 1.1);
    statue.rotation.set(0.4, 0.5, 2.4);
    addGrainsMesh(physics, statue, { ...plaster, targetGrains: 200 });

    const biscuit = MeshBuilder.CreateCylinder('biscuit', { diameter: 0.6, height: 0.05, tessellation: 32 });
    kit.paint(biscuit, '#dd9a45', 'matte').position.set(0.75, 1.8, 1.1);
    biscuit.rotation.z = 0.5;
    addGrainsMesh(physics, biscuit, { material: grainMaterials.biscuit, targetGrains: 200, onFragment });
  },
};
