import { Vector3 } from '@babylonjs/core';
import { fabrics, setWind } from 'pliant';
import { type Flag, addFlag } from '../gallery/flag.js';
import type { Sample } from '../gallery/sample.js';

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

export const flags: Sample = {
  title: 'Flags',
  blurb: 'Silk and cotton in gusts, with lift and drag on every triangle. Change the wind, or let it drop.',
  view: { distance: 7.4, height: 1.95, tilt: 1.53 },

  build(kit) {
    for (const flag of FLAGS) addFlag(kit, flag);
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
