import { type PBRMaterial, Vector3 } from '@babylonjs/core';
import { fabrics, setWind } from 'pliant';
import { addBoneColliders, addClothMesh } from 'pliant/babylon';
import { WAIST, createCape, createFigure, createSkirt, poseFigure } from '../gallery/figure.js';
import type { Sample } from '../gallery/sample.js';
import { LIMBS, Runner } from '../worlds/runner.js';

export const runner: Sample = {
  title: 'Cape and skirt',
  blurb: 'Cloth on a skinned figure, kept off it by capsules on its bones. Change its pace, or what the cloth feels.',
  view: { distance: 4.2, height: 0.95, tilt: 1.38 },

  build(kit) {
    const { physics } = kit;
    const figure = kit.paint(createFigure(kit.scene), '#ffffff', 'matte');
    const [cape, skirt] = [createCape(figure), createSkirt(figure)].map((mesh) => kit.paint(mesh, '#ffffff', 'matte'));
    for (const { material } of [cape, skirt])
      Object.assign(material as PBRMaterial, { backFaceCulling: false, twoSidedLighting: true });

    addBoneColliders(physics, figure, LIMBS);
    const clothes = [
      // The cape keeps its own weights, and the skirt takes those of the figure.
      addClothMesh(physics, cape, {
        material: { ...fabrics.cotton, airLift: 0.5 },
        skin: { maxDistance: ({ y }) => (y > 1.455 ? 0 : Infinity), backstop: ({ y }) => 0.25 * Math.max(1.5 - y, 0) },
      }),
      addClothMesh(physics, skirt, {
        material: { areaDensity: 0.4, bending: 1e-4, airDrag: 0.3, airLift: 0.1 },
        skin: { body: figure, bones: ['hips'], maxDistance: ({ y }) => (y > WAIST - 0.005 ? 0 : 1.5 * (WAIST - y)) },
      }),
    ];
    setWind(physics, { velocity: { x: 0.5, y: 0, z: -0.5 }, gusts: 1, gustSize: 3 });

    const gait = new Runner(7);
    const { camera } = kit.stage;
    camera.alpha = 0.2;
    kit.beforeFrame = (seconds) => {
      const { heading } = gait;
      gait.advance(seconds);
      camera.alpha -= gait.heading - heading;
      poseFigure(figure, gait);
      camera.target.addInPlace(
        new Vector3(figure.position.x - camera.target.x, 0, figure.position.z - camera.target.z),
      );
    };

    const feels = { travel: 1, turning: 1 };
    const apply = (): void => {
      for (const cloth of clothes) {
        physics.components.Garment.linearInertia[cloth] = feels.travel;
        physics.components.Garment.angularInertia[cloth] = feels.turning;
      }
    };
    kit.controls.addBinding(gait, 'pace', { label: 'pace, m/s', min: 0, max: 7 });
    for (const motion of ['travel', 'turning'] as const)
      kit.controls.addBinding(feels, motion, { label: `feels ${motion}`, min: 0, max: 1 }).on('change', apply);
  },
};
