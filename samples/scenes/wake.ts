import { Color4, MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addWind, fabrics, sampleFluid, setWind } from 'pliant';
import { addFlag } from '../gallery/flag.js';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';

const TOWER = { x: -3.4, radius: 0.8, height: 4 };
const BOUNDS = { min: new Vector3(-7, 0, -4.5), max: new Vector3(7, TOWER.height, 4.5) };
/** Where each stands, and its colours. The first two are out of the wake. */
const FLAGS = [
  [-2.4, 3.3, '#1e7be0', '#f5f7fb'],
  [0.4, -3.2, '#1e7be0', '#f5f7fb'],
  [-1.2, 0, '#d4142f', '#ffd21f'],
  [0.8, 0.5, '#ff7a1a', '#fff6e0'],
  [2.6, -0.4, '#0c9a6a', '#fff6e0'],
  [4.3, 0.3, '#7a35c9', '#ffd21f'],
] as const;
const [STREAKS, STREAK_POINTS] = [260, 14];

function addTower(kit: Kit): void {
  const { x, radius, height } = TOWER;
  const part = (y: number, tall: number, below: number, above: number, colour: string): void => {
    const size = { height: tall, diameterBottom: 2 * below, diameterTop: 2 * above, tessellation: 40 };
    kit.paint(MeshBuilder.CreateCylinder('tower', size), colour, 'matte').position.set(x, y + tall / 2, 0);
  };
  for (let band = 0; band < 5; band++)
    part((band * height) / 5, height / 5, radius, radius, band % 2 ? '#c9302c' : '#f4efe6');
  part(height, 0.1, radius + 0.05, radius + 0.2, '#2a2e3c');
  part(height + 0.1, 0.45, 0.5, 0.5, '#ffd56a');
  part(height + 0.55, 0.5, 0.7, 0, '#c9302c');
  kit.rigid.createCollider(RAPIER.ColliderDesc.cylinder(height / 2, radius).setTranslation(x, height / 2, 0));
}

/** Threads near the ground that drift with the wind, and so show its eddies. */
function addStreaks(kit: Kit, wind: number): void {
  const place = (line: Vector3[], i: number, x: number): void =>
    line.forEach((point) => point.set(x, 0.25, 4 * (((i * 0.618) % 1) - 0.5)));
  const lines = Array.from({ length: STREAKS }, () => Array.from({ length: STREAK_POINTS }, () => new Vector3()));
  lines.forEach((line, i) => place(line, i, -6.5 + (13 * i) / STREAKS));
  const colors = lines.map((line) => line.map((_, k) => new Color4(0.1, 0.25, 0.55, 0.9 - k / STREAK_POINTS)));
  const instance = MeshBuilder.CreateLineSystem('streaks', { lines, colors, useVertexAlpha: true, updatable: true });
  Object.assign(instance, { alwaysSelectAsActiveMesh: true, isPickable: false });
  kit.beforeFrame = (seconds) => {
    lines.forEach((line, i) => {
      const { velocity, fraction } = sampleFluid(kit.physics, wind, line[0]);
      line.unshift(
        line
          .pop()!
          .copyFrom(line[0])
          .addInPlaceFromFloats(velocity.x * seconds, 0, velocity.z * seconds),
      );
      if (fraction === 0) place(line, i, -6.5);
    });
    MeshBuilder.CreateLineSystem('streaks', { lines, instance });
  };
}

export const wake: Sample = {
  title: 'Wake',
  blurb: 'A tower sheds eddies, which swing the flags behind it. The two blue flags stand in the open wind.',
  view: { distance: 17.1, height: 1.7, tilt: 1.08 },

  build(kit) {
    addTower(kit);
    for (const [x, z, field, cross] of FLAGS) {
      addFlag(kit, {
        top: new Vector3(x, 2.3, z),
        size: [1.2, 0.78],
        material: fabrics.silk,
        paint(fill) {
          fill(field, 'M0 0H3V2H0Z');
          fill(cross, 'M0.8 0h0.4V2h-0.4ZM0 0.8H3v0.4H0Z');
        },
      });
    }
    const weather = { speed: 5, gusts: 0.15 };
    const blow = (): void =>
      setWind(kit.physics, { velocity: { x: weather.speed, y: 0, z: 0 }, gusts: weather.gusts, gustSize: 2 });
    blow();
    // The tower is the same all the way up, so one slice of the air will do.
    addStreaks(kit, addWind(kit.physics, { bounds: BOUNDS, cellSize: 0.125, plane: 'xz' }));
    kit.controls.addBinding(weather, 'speed', { label: 'wind, m/s', min: 0, max: 12 }).on('change', blow);
    kit.controls.addBinding(weather, 'gusts', { min: 0, max: 1 }).on('change', blow);
  },
};
