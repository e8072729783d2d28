import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addDrain, addEmitter, addShallowWater, setEmitter } from 'pliant';
import { addSoftMesh, drawShallowWater } from 'pliant/babylon';
import { addBoat, addCottage, addLand, addTrees } from '../gallery/landscape.js';
import type { Sample } from '../gallery/sample.js';
import { seededRandom, smoothStep } from '../worlds/world.js';

const [DAM_X, RESERVOIR_LEVEL, LAKE_LEVEL] = [-3, 1.6, 0.4];

const courseAt = (x: number): number => 1.1 * Math.sin(0.7 * (x - DAM_X)) * smoothStep(DAM_X, 0, x);
const bedAt = (x: number): number => 0.8 - 0.65 * smoothStep(DAM_X - 1, 7, x);

/** 0 in the middle of the valley, and 1 at the foot of its sides. */
function distanceFromBed(x: number, z: number): number {
  const width = 0.75 + 1.1 * smoothStep(DAM_X, -5.5, x) + 1.1 * smoothStep(-2.5, 4, x);
  return Math.hypot((z - courseAt(x)) / width, Math.max(Math.abs(x) - 6.5, 0) / 1.6);
}

function heightAt(x: number, z: number): number {
  const distance = distanceFromBed(x, z);
  const knolls =
    0.14 * Math.sin(1.7 * x + z) * Math.sin(1.3 * z - 0.6 * x) + 0.04 * Math.sin(4 * x) * Math.sin(3.7 * z);
  const sides =
    smoothStep(0.1, 2.1, distance) * (0.85 + 0.6 * smoothStep(2, -4, x) + 0.5 * smoothStep(0, -5, z) + knolls);
  const rim = smoothStep(13, 10, Math.abs(x)) * smoothStep(8, 4.5, Math.abs(z));
  return (bedAt(x) + sides) * rim - 0.02;
}

const onGround = (x: number, z: number): Vector3 => new Vector3(x, heightAt(x, z), z);

export const valley: Sample = {
  title: 'Valley',
  blurb:
    'Shallow water on a heightfield. The sluice opens, and the flood carries boats through the village to the lake.',
  view: { distance: 21, height: 0.3, tilt: 1 },

  build(kit) {
    const { physics, scene } = kit;
    kit.stage.camera.alpha = 0.6;
    kit.stage.camera.target.x = 2.5;
    const sandAt = (x: number, z: number): number => smoothStep(0.8, 0.5, distanceFromBed(x, z));
    addLand(kit, { length: 26, width: 16, detail: 5, heightAt, sandAt });
    const random = seededRandom();
    const places = Array.from({ length: 260 }, () => onGround(23 * random() - 11.5, 13 * random() - 6.5));
    addTrees(
      kit,
      places.filter(({ x, z }) => distanceFromBed(x, z) > 1.7),
    );
    for (const [x, z, angle] of [
      [-0.2, -0.5, 0.5],
      [1.4, -1.5, 0.9],
      [2.4, 0.9, 0.6],
      [3.6, -2.7, -0.3],
      [4.2, 1.1, 0.2],
    ])
      addCottage(kit, onGround(x, z), angle);

    const door = kit.paint(MeshBuilder.CreateBox('sluice', { width: 0.2, height: 1.1, depth: 3 }), '#7a5236', 'matte');
    door.position.set(DAM_X, 1.25, 0);
    for (const z of [-1.55, 1.55])
      kit
        .paint(MeshBuilder.CreateBox('tower', { size: 0.45, height: 2 }), '#b9b4a8', 'matte')
        .position.set(DAM_X, 2, z);
    const sluice = kit.addRigid(
      door,
      RAPIER.RigidBodyDesc.kinematicVelocityBased(),
      RAPIER.ColliderDesc.cuboid(0.1, 0.55, 1.5),
    );

    const water = addShallowWater(physics, {
      bounds: { min: { x: -10, y: 0, z: -5 }, max: { x: 10, y: 2.5, z: 5 } },
      cellSize: 0.1,
      level: (x, z) => (distanceFromBed(x, z) > 1.8 ? -1 : x < DAM_X ? RESERVOIR_LEVEL : LAKE_LEVEL),
    });
    drawShallowWater(physics, water, scene, { visibility: 0.8 });
    const spring = addEmitter(physics, water, { position: onGround(-6.5, 0), radius: 0.9, rate: 0 });
    addDrain(physics, water, { position: { x: 7.5, y: LAKE_LEVEL + 0.6, z: 1 }, radius: 0.5, rate: 0.6 });

    ['#ff2e55', '#ffc21f', '#ff7a1f', '#8a4dff'].forEach((colour, i) =>
      addBoat(kit, new Vector3(-4.1 - 0.8 * i, RESERVOIR_LEVEL + 0.04, i % 2 ? 0.6 : -0.3), colour),
    );
    addBoat(kit, new Vector3(5.8, LAKE_LEVEL + 0.04, -0.2), '#ffffff');
    const ring = MeshBuilder.CreateTorus('ring', { diameter: 0.5, thickness: 0.2, tessellation: 20 });
    kit.paint(ring, '#ff5fa2', 'jelly').position.set(-5.6, RESERVOIR_LEVEL + 0.5, -1);
    addSoftMesh(physics, ring, { material: { youngModulus: 3e4, density: 300 } });

    const settings = { open: true, spring: 0.4 };
    kit.controls.addBinding(settings, 'open', { label: 'sluice open' });
    kit.controls.addBinding(settings, 'spring', { label: 'spring, m³/s', min: 0, max: 0.6 });
    let seconds = 0;
    kit.beforeFrame = (elapsed) => {
      seconds += elapsed;
      const isOpen = settings.open && seconds > 1;
      sluice.setLinvel({ x: 0, y: 3 * ((isOpen ? 2.5 : 1.25) - sluice.translation().y), z: 0 }, true);
      setEmitter(physics, spring, { rate: isOpen ? settings.spring : 0 });
    };
  },
};
