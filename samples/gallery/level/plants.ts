// The level's trees, bushes, grass and flowers. They are only drawn.
import { Mesh, MeshBuilder, type Vector3, VertexData } from '@babylonjs/core';
import { heightAt } from '../../worlds/level/land.js';
import { seededRandom } from '../../worlds/world.js';
import type { Kit } from '../kit.js';
import { isInRiver, normalAt, onGround, turfAt, wearAt } from './country.js';
import { Scatter, createLump } from './scatter.js';

const LEAVES = ['#4f9e35', '#78b52f', '#f29a2e', '#f7a8c4', '#3c8c46', '#e8c233', '#e2593a'];
const PETALS = ['#ffffff', '#ffd52e', '#ff7ab0', '#8f7bff'];

const isFertile = (x: number, z: number): boolean =>
  normalAt(x, z).y > 0.85 && wearAt(x, z) < 0.3 && !isInRiver(x, z) && heightAt(x, z) > -0.6;

/** Its blades are lit as the ground is, so that it does not sparkle. */
function createTuft(): Mesh {
  const positions = [0, 1, 2, 3, 4].flatMap((blade) => {
    const [x, z] = [Math.cos(2.4 * blade), Math.sin(2.4 * blade)];
    return [
      0.3 * x - 0.1 * z,
      0,
      0.3 * z + 0.1 * x,
      0.3 * x + 0.1 * z,
      0,
      0.3 * z - 0.1 * x,
      0.7 * x,
      1 - 0.1 * blade,
      0.7 * z,
    ];
  });
  const indices = Array.from({ length: 15 }, (_, i) => i);
  const colors = indices.flatMap((i) => (i % 3 === 2 ? [1.5, 1.4, 1, 1] : [0.75, 0.8, 0.8, 1]));
  const tuft = new Mesh('tuft');
  Object.assign(new VertexData(), {
    positions,
    indices,
    colors,
    normals: indices.flatMap(() => [0, 1, 0]),
  }).applyToMesh(tuft);
  return tuft;
}

function drawTrees(kit: Kit, random: () => number): void {
  const trunks = new Scatter(MeshBuilder.CreateCylinder('trunk', { diameterTop: 0.55, tessellation: 6, height: 2 }));
  const boughs = new Scatter(
    MeshBuilder.CreateCylinder('fir', { diameterTop: 0, tessellation: 7, height: 1 }).convertToFlatShadedMesh(),
  );
  const crowns = new Scatter(createLump(2, 0.25));
  const addCrown = (at: Vector3, size: number, colour: string, lumps: number): void => {
    for (let i = 0; i < lumps; i++) {
      const [out, radius] = i === 0 ? [0, size] : [0.8 * size, size * (0.5 + 0.25 * random())];
      const place = at
        .clone()
        .addInPlaceFromFloats(out * Math.cos(1.7 * i), -0.5 * out * random(), out * Math.sin(1.7 * i));
      crowns.add(place, [radius, 0.85 * radius, radius], colour, 0.8 + 0.35 * random(), 6 * random());
    }
  };
  const addTree = (x: number, z: number, size: number, colour?: string): void => {
    trunks.add(onGround(x, z), [0.36 * size, 2.2 * size, 0.36 * size], '#6b4630');
    if (colour) return addCrown(onGround(x, z, 2.7 * size), 1.15 * size, colour, 5);
    for (const tier of [0, 1, 2]) {
      const width = size * (2.4 - 0.6 * tier);
      boughs.add(
        onGround(x, z, size * (1.8 + 0.95 * tier)),
        [width, 1.9 * size, width],
        '#256b48',
        0.8 + 0.2 * tier,
        6 * random(),
      );
    }
  };

  [-19.5, -13.2, -6.2, 5.6, 11, 16.6, 22, 27.5].forEach((x, i) =>
    addTree(x, -4.9 + (i % 2) * 0.5, 0.95 + 0.25 * random(), LEAVES[(3 + 2 * i) % 7]),
  );
  for (let i = 0; i < 520; i++) {
    const [x, z] = [130 * random() - 62, 85 * random() - 50];
    // The near side is left open for the camera.
    const isAway = z < -10 || z > 16 || Math.abs(x - 3) > 28;
    if (isAway && isFertile(x, z)) addTree(x, z, 0.8 + 0.7 * random(), i % 3 ? undefined : LEAVES[i % 7]);
  }
  for (let i = 0; i < 110; i++) {
    const [x, z] = [56 * random() - 25, i % 4 ? -3.6 - 7 * random() : 5 + 5 * random()];
    if (isFertile(x, z)) addCrown(onGround(x, z, 0.2), 0.3 + 0.25 * random(), LEAVES[[0, 1, 4][i % 3]], 3);
  }
  for (const scatter of [trunks, boughs, crowns]) scatter.show(kit);
}

export function drawPlants(kit: Kit): void {
  const random = seededRandom();
  drawTrees(kit, random);
  const [grass, flowers] = [new Scatter(createTuft()), new Scatter(createLump(1, 0))];
  for (let i = 0; i < 11_000; i++) {
    const [x, z] = [58 * random() - 26, 11 * (random() - random())];
    if (!isFertile(x, z)) continue;
    const size = 0.12 + 0.16 * random();
    grass.add(onGround(x, z), [size, size, size], turfAt(x, z).toGammaSpace().toHexString(), 1, 6 * random());
    const drift = Math.sin(1.1 * x + z) * Math.sin(1.3 * z - 0.4 * x);
    if (drift > 0.55 && i % 2)
      flowers.add(onGround(x, z, 0.9 * size), [0.04, 0.028, 0.04], PETALS[Math.floor(0.3 * x + 40) % 4]);
  }
  grass.show(kit, false).backFaceCulling = false;
  flowers.show(kit, false);
}
