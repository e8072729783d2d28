// The level's ground, rocks and sky.
import { Color3, Mesh, MeshBuilder, StandardMaterial, Vector3, VertexData } from '@babylonjs/core';
import { sheet } from '../../worlds/lathe.js';
import { GOAL, PIT, RIVER_LEVEL, START, bankAt, bedAt, courseAt, heightAt } from '../../worlds/level/land.js';
import { BOULDERS } from '../../worlds/level/river.js';
import { seededRandom, smoothStep } from '../../worlds/world.js';
import type { Kit } from '../kit.js';
import { Scatter, createLump, linear } from './scatter.js';

const HAZE = '#d5e8f5';
const [TURF, HAY, DIRT, SILT, CLIFF] = ['#357a35', '#80a83a', '#c29a66', '#8d9a78', '#8a7466'].map(linear);
const ROCKS = ['#a8937f', '#97867c', '#b8a088', '#8b8079'];

export const onGround = (x: number, z: number, above = 0): Vector3 => new Vector3(x, heightAt(x, z) + above, z);

export function normalAt(x: number, z: number): Vector3 {
  const [alongX, alongZ] = [heightAt(x - 0.1, z) - heightAt(x + 0.1, z), heightAt(x, z - 0.1) - heightAt(x, z + 0.1)];
  return new Vector3(alongX, 0.2, alongZ).normalize();
}

/** From 0 in the grass to 1 where the way is trodden bare. */
export function wearAt(x: number, z: number): number {
  const beside = Math.hypot(z - 0.15 * Math.sin(0.9 * x), Math.max(START.x - 1 - x, x - GOAL.x, 0));
  const edge = 0.12 * Math.sin(2.7 * x + 3 * z);
  return Math.max(smoothStep(1.05, 0.7, beside + edge), smoothStep(2.4, 2, Math.hypot(x - PIT.x, z - PIT.z) + edge));
}

export const isInRiver = (x: number, z: number): boolean =>
  heightAt(x, z) < Math.max(RIVER_LEVEL, bedAt(z) + 0.4) && Math.abs(x) < 6;

export function turfAt(x: number, z: number): Color3 {
  const patches = Math.sin(0.6 * x + 1.3 * Math.sin(0.5 * z)) * Math.sin(0.7 * z + Math.sin(0.33 * x));
  return Color3.Lerp(TURF, HAY, 0.45 + 0.4 * patches);
}

function drawGround(kit: Kit): void {
  // The squares are small along the way, and grow towards the horizon.
  const spread = (share: number, near: number): number => near * (2 * share - 1) + 75 * (2 * share - 1) ** 9;
  const { positions, indices } = sheet(130, 260, (down, across) =>
    onGround(3 + spread(across, 34), spread(down, 16) - 1),
  );
  const [normals, colors]: number[][] = [[], []];
  for (let at = 0; at < positions.length; at += 3) {
    const [x, y, z] = positions.slice(at, at + 3);
    const normal = normalAt(x, z);
    const soil = isInRiver(x, z) ? SILT : Color3.Lerp(turfAt(x, z), DIRT, wearAt(x, z) * smoothStep(-0.9, -0.5, y));
    normals.push(...normal.asArray());
    colors.push(...Color3.Lerp(CLIFF, soil, smoothStep(0.62, 0.82, normal.y)).asArray(), 1);
  }
  const ground = new Mesh('ground', kit.scene);
  Object.assign(new VertexData(), { positions, indices, normals, colors }).applyToMesh(ground);
  Object.assign(kit.paint(ground, '#ffffff', 'matte').material!, {
    roughness: 1,
    specularIntensity: 0,
    backFaceCulling: false,
  });
  kit.stage.shadows.removeShadowCaster(ground);
}

function drawRocks(kit: Kit): void {
  const random = seededRandom();
  const rocks = new Scatter(createLump(2, 0.4));
  const addRock = (at: Vector3, size: number, height: number): void =>
    rocks.add(at, [size, height, 0.85 * size], ROCKS[Math.floor(4 * random())], 0.8 + 0.3 * random(), 6 * random());
  for (let i = 0; i < 7000; i++) {
    const [x, z] = i % 3 ? [80 * random() - 37, -5 - 6 * random()] : [12 * random() - 6, 34 * random() - 12];
    const size = 0.35 + 0.45 * random();
    const isInTheWay =
      Math.abs(x - courseAt(z)) < bankAt(z) - (z < -5.5 ? 0.85 : 1.25) ||
      (Math.abs(z) < 1.2 && heightAt(x, z) + 0.9 * size > -0.15);
    if (normalAt(x, z).y < 0.55 && !isInTheWay && random() < (z < -5 ? 0.5 : 0.9))
      addRock(onGround(x, z, -0.35 * size), size, 1.1 * size);
  }
  for (const { x, z, radius } of BOULDERS) addRock(new Vector3(x, RIVER_LEVEL - 0.2, z), 1.25 * radius, 0.65);
  for (let i = 0; i < 260; i++) {
    const [x, z] = [46 * random() - 20, 3 * (random() - random())];
    const size = 0.03 + 0.13 * random() ** 3;
    if (heightAt(x, z) > -0.05) addRock(onGround(x, z), size, 0.5 * size);
  }
  rocks.show(kit);
}

function drawSky(kit: Kit): void {
  const dome = MeshBuilder.CreateSphere('sky', { diameter: 600, segments: 24, sideOrientation: Mesh.BACKSIDE });
  const heights = Array.from(dome.getVerticesData('position')!).filter((_, i) => i % 3 === 1);
  const [low, high] = [HAZE, '#3d8fe6'].map((hex) => Color3.FromHexString(hex));
  dome.setVerticesData(
    'color',
    heights.flatMap((y) => [...Color3.Lerp(low, high, smoothStep(-10, 150, y)).asArray(), 1]),
  );
  dome.material = Object.assign(new StandardMaterial('sky', kit.scene), {
    disableLighting: true,
    emissiveColor: Color3.White(),
    fogEnabled: false,
  });

  const random = seededRandom();
  const [clouds, peaks] = [
    new Scatter(MeshBuilder.CreateSphere('cloud', { segments: 6 })),
    new Scatter(MeshBuilder.CreateCylinder('peak', { diameterTop: 0, tessellation: 5 }).convertToFlatShadedMesh()),
  ];
  const around = (angle: number, distance: number, y: number): Vector3 =>
    new Vector3(distance * Math.cos(angle), y, distance * Math.sin(angle));
  for (let i = 0; i < 36; i++) {
    const [angle, y] = [0.175 * i + 0.1 * random(), 36 + 34 * random()];
    peaks.add(around(angle, 190, 0), [80 + 60 * random(), 26 + 22 * random(), 90], '#4a5a78', 1, 6 * random());
    for (let puff = -2; puff <= 2 && i % 2; puff++) {
      const size = 20 - 4.5 * Math.abs(puff) + 6 * random();
      clouds.add(around(angle + 0.035 * puff, 240, y + 0.2 * size), [1.3 * size, 0.6 * size, 1.3 * size], '#8a8a8a');
    }
  }
  Object.assign(clouds.show(kit, false), { fogEnabled: false, emissiveColor: linear('#d8e0ee') });
  Object.assign(peaks.show(kit, false), { fogEnabled: false, emissiveColor: linear('#9fbfe0') });
}

export function drawCountry(kit: Kit, sunDirection: Vector3): void {
  kit.stage.setOutdoors({ haze: HAZE, sunlight: new Color3(1, 0.9, 0.74), sunDirection });
  drawGround(kit);
  drawRocks(kit);
  drawSky(kit);
}
