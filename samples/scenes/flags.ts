import { DynamicTexture, MeshBuilder, type PBRMaterial, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type ClothMaterial, fabrics, setWind } from 'pliant';
import { addClothMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';

interface Flag {
  /** The top of its pole, and its length and height, m. */
  top: Vector3;
  size: [number, number];
  /** The share of its height that is left at the far end. */
  taper?: number;
  material: ClothMaterial;
  /** On a picture that is 3 wide and 2 high. */
  paint(fill: (colour: string, path: string) => void): void;
}

const CELL = 0.06;
/** Air that leaves a flag's waves standing for longer than a flat plate's would. */
const FLUTTERING = { airDrag: 0.8, airLift: 0.4 };
const FIELD = 'M0 0H3V2H0Z';
const disc = (x: number, y: number, r: number): string => `M${x - r} ${y}a${r} ${r} 0 1 1 0 0.001Z`;
const around = (x: number, y: number, r: number, turns: number): string =>
  `${x + r * Math.sin(2 * Math.PI * turns)},${y - r * Math.cos(2 * Math.PI * turns)}`;
const star = (x: number, y: number, r: number): string => `M${[0, 2, 4, 1, 3].map((k) => around(x, y, r, k / 5))}Z`;

const FLAGS: Flag[] = [
  {
    top: new Vector3(-2.7, 2.5, 0.5),
    size: [1.5, 1],
    material: fabrics.silk,
    paint(fill) {
      const rainbow = ['#e5243b', '#ff7a1a', '#ffd21f', '#1fb35a', '#1e7be0', '#7a35c9'];
      rainbow.forEach((colour, i) => fill(colour, `M0 ${i / 3}H3V2H0Z`));
    },
  },
  {
    top: new Vector3(-0.9, 2.9, 0),
    size: [1.8, 1.2],
    material: fabrics.cotton,
    paint(fill) {
      fill('#d4142f', FIELD);
      for (let ray = 0; ray < 12; ray++)
        fill('#ff8a1f', `M1.1 1 ${around(1.1, 1, 4, ray / 12)} ${around(1.1, 1, 4, (ray + 0.5) / 12)}Z`);
      fill('#fff6e0', disc(1.1, 1, 0.52));
      fill('#ffc21a', disc(1.1, 1, 0.44));
    },
  },
  {
    top: new Vector3(1.3, 2.5, -0.5),
    size: [1.5, 1],
    material: fabrics.cotton,
    paint(fill) {
      fill('#0f3fb5', FIELD);
      fill('#f5f7fb', 'M0 2V1.7L2.55 0H3V0.3L0.45 2Z');
      fill('#12b5c9', 'M0 2V1.87L2.8 0H3V0.13L0.2 2Z');
      fill('#ffd21f', star(0.6, 0.58, 0.38) + star(2.4, 1.48, 0.38));
    },
  },
  {
    top: new Vector3(-2, 3.75, -1.8),
    size: [4, 0.42],
    taper: 0.3,
    material: fabrics.cotton,
    paint(fill) {
      fill('#0c9a6a', FIELD);
      for (let x = 0.1; x < 3; x += 0.4) fill('#fff6e0', `M${x} 0h0.15l0.15 1l-0.15 1h-0.15l0.15 -1Z`);
    },
  },
];

function addPole(kit: Kit, { x, y, z }: Vector3): void {
  const pole = kit.paint(MeshBuilder.CreateCylinder('pole', { diameter: 0.045, height: y }), '#e8ebf2', 'metal');
  pole.position.set(x, y / 2, z);
  kit.addRigid(pole, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.capsule(y / 2, 0.02));
  kit.paint(MeshBuilder.CreateSphere('knob', { diameter: 0.1 }), '#ffc233', 'metal').position.set(x, y + 0.03, z);
  const foot = MeshBuilder.CreateCylinder('foot', { diameterTop: 0.2, diameterBottom: 0.34, height: 0.1 });
  kit.paint(foot, '#2a2e3c').position.set(x, 0.05, z);
}

function addFlag(kit: Kit, { top, size: [width, height], taper = 1, material, paint }: Flag): void {
  const [subdivisionsX, subdivisionsY] = [width, height].map((side) => Math.round(side / CELL));
  const flag = MeshBuilder.CreateGround('flag', { width, height, subdivisionsX, subdivisionsY, updatable: true });
  flag.updateMeshPositions((points) => {
    for (let at = 0; at < points.length; at += 3) points[at + 2] *= 1 + (taper - 1) * (points[at] / width + 0.5);
  });
  flag.rotation.x = -Math.PI / 2;
  flag.position.set(top.x + 0.03 + width / 2, top.y - 0.05 - height / 2, top.z);

  const albedoTexture = new DynamicTexture('design', { width: 1024, height: 1024 }, kit.scene, true);
  const pen = albedoTexture.getContext() as CanvasRenderingContext2D;
  pen.scale(1024 / 3, 1024 / 2);
  paint((colour, path) => {
    pen.fillStyle = colour;
    // oxlint-disable-next-line unicorn/no-array-fill-with-reference-type -- This is a canvas, not an array.
    pen.fill(new Path2D(path));
  });
  albedoTexture.update();
  const look = kit.paint(flag, '#ffffff', 'matte').material as PBRMaterial;
  Object.assign(look, { albedoTexture, backFaceCulling: false, twoSidedLighting: true, roughness: 0.42 });
  addClothMesh(kit.physics, flag, { material: { ...material, ...FLUTTERING }, pinned: ({ x }) => x < top.x + 0.04 });
}

export const flags: Sample = {
  title: 'Flags',
  blurb: 'Silk and cotton in gusts, with lift and drag on every triangle. Change the wind, or let it drop.',
  view: { distance: 7.4, height: 1.95, tilt: 1.53 },

  build(kit) {
    for (const flag of FLAGS) {
      addPole(kit, flag.top);
      addFlag(kit, flag);
    }
    const wind = { speed: 4.6, gusts: 0.4, heading: 0 };
    const blow = (): void => {
      const velocity = { x: wind.speed * Math.cos(wind.heading), y: 0, z: wind.speed * Math.sin(wind.heading) };
      setWind(kit.physics, { velocity, gusts: wind.gusts, gustSize: 2.5 });
    };
    blow();
    kit.controls.addBinding(wind, 'speed', { label: 'wind, m/s', min: 0, max: 15 }).on('change', blow);
    kit.controls.addBinding(wind, 'gusts', { min: 0, max: 1 }).on('change', blow);
    kit.controls.addBinding(wind, 'heading', { min: -1.5, max: 1.5 }).on('change', blow);
  },
};
