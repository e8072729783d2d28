import { MeshBuilder, Vector3 } from '@babylonjs/core';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import { applyImpulse, getBodyState } from 'pliant';
import { addPropMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const MODES = [
  ['rigid', '#2f9bff'],
  ['linear', '#ffa51f'],
  ['quadratic', '#ff2e55'],
] as const;

export const props: Sample = {
  title: 'Props',
  blurb:
    'Shape matching, on about 80 points each. Blue only dents, orange also squashes and shears, and red also bends.',
  view: { distance: 4.9, height: 0.4 },

  async build(kit) {
    const entities: number[] = [];
    for (const [column, [mode, colour]] of MODES.entries()) {
      const models = [
        await loadModel(kit.scene, bunny, 0.5),
        createSoftBox(kit.scene, new Vector3(0.3, 0.3, 0.3), 0.04),
        MeshBuilder.CreateTorus('ring', { diameter: 0.28, thickness: 0.14, tessellation: 32 }),
      ];
      models.forEach((model, row) => {
        kit.paint(model, colour, 'jelly').position.set(0.75 * (column - 1), 0.4 + 0.25 * row, 0.6 * (row - 1));
        model.rotation.set(0.3 * row, 0.4, 0);
        entities.push(addPropMesh(kit.physics, model, { mode, friction: 0.8 }));
      });
    }

    kit.controls.addButton({ title: 'Flick them' }).on('click', () => {
      for (const entity of entities) {
        const { mass, centerOfMass } = getBodyState(kit.physics, entity);
        const impulse = { x: 0, y: 3 * mass, z: 0 };
        applyImpulse(kit.physics, entity, impulse, { ...centerOfMass, y: centerOfMass.y - 0.3 });
      }
    });
  },
};
