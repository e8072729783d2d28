import { Color3, Matrix, MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addHair, getSurface, rodMaterials, setWind } from 'pliant';
import { drawHair } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { dye, noise, pack } from '../gallery/strands.js';

const [RADIUS, POINTS] = [1.5, 6];
const [SOIL, GREEN, LIME, STRAW] = ['#12300f', '#3f9a2a', '#a8d84a', '#f0dc82'].map((hex) => Color3.FromHexString(hex));
/** A blade is flat, so it catches more air than a stem of its stiffness. */
const BLADE = { ...rodMaterials.grass, airDrag: 2.5 };

const patchiness = ({ x, z }: Vector3): number =>
  0.5 + 0.5 * Math.sin(2.3 * x + 1) * Math.sin(2.9 * z + Math.sin(2 * x));

/** Spread over a disc. Each arches its own way, by up to `arch` of its height. */
function sow(count: number, height: number, arch: number, radius = RADIUS): Vector3[][] {
  return Array.from({ length: count }, (_, i) => {
    const [out, angle] = [Math.sqrt((i + 0.5) / count), 2.399963 * i + count + 0.3 * arch * noise(i, 0)];
    const root = new Vector3(radius * out * Math.cos(angle), 0.01, radius * out * Math.sin(angle));
    const tall = height * (0.8 + 0.3 * patchiness(root)) * (1 - 0.3 * out ** 8) * (1 - arch * noise(i, 1));
    const lean = new Vector3(noise(i, 2) - 0.5, 0, noise(i, 3) - 0.5).scale(2 * arch * tall);
    return Array.from({ length: POINTS }, (_point, k) => (k / (POINTS - 1)) ** 1.4).map((along) =>
      root.add(lean.scale(along * along)).addInPlaceFromFloats(0, tall * along, 0),
    );
  });
}

function addFlowers(kit: Kit, count: number, radius: number, petals: string, heart: string): void {
  const stems = addHair(kit.physics, {
    ...pack(sow(count, 0.62, 0.15, radius)),
    radius: 0.0018,
    material: BLADE,
    selfCollision: false,
  });
  dye(kit, drawHair(kit.physics, stems, kit.scene, { width: 0.006, taper: 0.7 }), POINTS, () => GREEN);
  const petal = kit.paint(
    MeshBuilder.CreateSphere('petal', { segments: 4, diameterX: 0.042, diameterY: 0.008, diameterZ: 0.032 }),
    petals,
    'matte',
  );
  const centre = kit.paint(MeshBuilder.CreateSphere('centre', { segments: 4, diameter: 0.02 }), heart, 'matte');
  const ring = [0, 1, 2, 3, 4].map((k) =>
    Matrix.Translation(0.024, 0, 0)
      .multiply(Matrix.RotationZ(0.4))
      .multiply(Matrix.RotationY(0.4 * Math.PI * k)),
  );
  petal.thinInstanceSetBuffer('matrix', new Float32Array(16 * ring.length * count), 16, false);
  centre.thinInstanceSetBuffer('matrix', new Float32Array(16 * count), 16, false);
  petal.alwaysSelectAsActiveMesh = centre.alwaysSelectAsActiveMesh = true;
  const [pose, placed] = [new Matrix(), new Matrix()];
  const following = kit.scene.onBeforeRenderObservable.add(() => {
    const { positions } = getSurface(kit.physics, stems);
    for (let i = 0; i < count; i++) {
      const [neck, tip] = [2, 1].map((back) => Vector3.FromArray(positions, 3 * (POINTS * (i + 1) - back)));
      Matrix.RotationAlignToRef(Vector3.UpReadOnly, tip.subtract(neck).normalize(), pose).setTranslation(tip);
      centre.thinInstanceSetMatrixAt(i, pose, i === count - 1);
      ring.forEach((each, k) =>
        petal.thinInstanceSetMatrixAt(5 * i + k, each.multiplyToRef(pose, placed), 5 * i + k === 5 * count - 1),
      );
    }
  });
  petal.onDisposeObservable.add(() => following.remove());
}

export const grass: Sample = {
  title: 'Grass',
  blurb: 'Gusts cross 12,000 blades, drawn between 700 that are simulated. Change the wind, or roll a ball through.',
  view: { distance: 5.1, height: 0.15, tilt: 1.17 },

  build(kit) {
    const { physics } = kit;
    kit.paint(
      MeshBuilder.CreateCylinder('soil', { diameter: 2 * RADIUS + 0.08, height: 0.03, tessellation: 64 }),
      '#24380f',
      'matte',
    );
    const blades = sow(12_000, 0.5, 0.4);
    const field = addHair(physics, {
      ...pack(sow(700, 0.48, 0.05)),
      drawn: pack(blades),
      radius: 0.0013,
      material: BLADE,
      selfCollision: false,
    });
    const look = dye(
      kit,
      drawHair(physics, field, kit.scene, { width: 0.013, taper: 0.05 }),
      POINTS,
      (blade, along) => {
        const tip = Color3.Lerp(LIME, STRAW, patchiness(blades[blade][0]) * noise(blade, 4));
        return along < 0.5 ? Color3.Lerp(SOIL, GREEN, 2 * along) : Color3.Lerp(GREEN, tip, 2 * along - 1);
      },
    );
    look.roughness = 0.45;
    addFlowers(kit, 45, 1.4, '#f0281e', '#1a1420');
    addFlowers(kit, 32, 1.3, '#fffaf0', '#ffc21a');

    const wind = { speed: 2.2, gusts: 0.6 };
    const blow = (): void =>
      setWind(physics, { velocity: { x: wind.speed, y: 0, z: 0 }, gusts: wind.gusts, gustSize: 2.2 });
    blow();
    kit.controls.addBinding(wind, 'speed', { label: 'wind, m/s', min: 0, max: 8 }).on('change', blow);
    kit.controls.addBinding(wind, 'gusts', { min: 0, max: 1 }).on('change', blow);
    kit.controls.addButton({ title: 'Roll a ball' }).on('click', () => {
      const ball = kit.paint(MeshBuilder.CreateSphere('ball', { diameter: 0.6 }), '#2a7de1');
      ball.position.set(-2, 0.3, 0.9);
      const rolling = RAPIER.RigidBodyDesc.dynamic().setLinvel(1.8, 0, -0.6).setAngvel({ x: -2, y: 0, z: -6 });
      kit.addRigid(ball, rolling, RAPIER.ColliderDesc.ball(0.3).setMass(20));
    });
  },
};
