import { MeshBuilder, type TransformNode } from '@babylonjs/core';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import suzanne from '@pmndrs/assets/models/suzi.glb.js';
import { type SolidMaterial, setMaterial } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';

export const jellyModels: Sample = {
  title: 'Jelly models',
  blurb: 'Ordinary meshes, each made soft by one call.',
  view: { distance: 2.7, height: 0.32 },

  async build(kit) {
    const material: SolidMaterial = { youngModulus: 4e4, poissonRatio: 0.42 };
    const drop = (model: TransformNode, colour: string, x: number, y: number, z: number, spin: number): number => {
      kit.paint(model, colour, 'jelly').position.set(x, y, z);
      return addSoftMesh(kit.physics, model, { material, friction: 0.9, angularVelocity: { x: 0, y: spin, z: 0 } });
    };
    const knot = MeshBuilder.CreateTorusKnot('knot', {
      radius: 0.16,
      tube: 0.06,
      radialSegments: 128,
      tubularSegments: 20,
    });
    knot.rotation.x = 1.2;
    const jellies = [
      drop(await loadModel(kit.scene, bunny, 0.65), '#ff2e55', 0, 0.3, 0, 0.5),
      drop(await loadModel(kit.scene, suzanne, 0.6), '#ffa51f', 0.62, 0.5, 0.3, -0.8),
      drop(knot, '#19c98c', -0.7, 0.95, 0.25, 1),
    ];

    kit.controls
      .addBinding(material, 'youngModulus', { label: 'stiffness, Pa', min: 1e4, max: 3e5, step: 5000 })
      .on('change', ({ last }) => last && jellies.forEach((jelly) => setMaterial(kit.physics, jelly, material)));
  },
};
