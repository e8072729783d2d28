import { MeshBuilder, Vector3 } from '@babylonjs/core';
import { addSoftMesh } from 'pliant/babylon';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const COLOURS = ['#ff2e55', '#ffa51f', '#ffd93b', '#19c98c', '#2f9bff', '#a45cff', '#ff6fb5'];

export const heap: Sample = {
  title: 'Heap',
  blurb: 'Bodies made from the same mesh share their data, so another one costs almost nothing to add.',
  view: { distance: 4, height: 0.45 },

  build(kit) {
    let count = 0;
    const addLayer = (side: number, height: number): void => {
      for (let i = 0; i < side * side; i++, count++) {
        const isRing = count % 3 === 1;
        const sweet = isRing
          ? MeshBuilder.CreateTorus('ring', { diameter: 0.25, thickness: 0.13, tessellation: 28 })
          : createSoftBox(kit.scene, new Vector3(0.28, 0.28, 0.28), 0.035);
        sweet.position.set(
          0.42 * ((i % side) - (side - 1) / 2),
          height,
          0.42 * (Math.floor(i / side) - (side - 1) / 2),
        );
        sweet.rotation.set(0.25 * Math.sin(3 * count), Math.cos(2 * count), 0);
        kit.paint(sweet, COLOURS[count % COLOURS.length], 'jelly');
        addSoftMesh(kit.physics, sweet, {
          material: { youngModulus: 5e4, poissonRatio: 0.4 },
          targetTets: 250,
          friction: 0.8,
        });
      }
    };
    [3, 3, 2, 2, 1].forEach((side, layer) => addLayer(side, 0.25 + 0.45 * layer));

    kit.controls.addButton({ title: 'Add four more' }).on('click', () => addLayer(2, 2.6));
  },
};
