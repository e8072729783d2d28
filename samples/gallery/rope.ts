// Ropes and cables for the scenes.
import { Color3, type Mesh, PBRMaterial, RawTexture, type Scene, Texture, Vector3 } from '@babylonjs/core';
import { cutRod } from 'pliant';
import { drawRod } from 'pliant/babylon';
import type { RopeBridge } from '../worlds/ropeBridge.js';
import type { Kit } from './kit.js';
import { createSoftBox } from './shapes.js';

const WOODS = ['#b9793f', '#a9692f', '#c98d52'];
const PIXELS = 128;
/** A strand goes once round in this many girths. */
const LAY = 1.3;

/** The packed points of a curve, as t goes from 0 to 1, about `spacing` apart. */
export function pointsAlong(spacing: number, at: (t: number) => Vector3): number[] {
  const fine = Array.from({ length: 4001 }, (_, i) => at(i / 4000));
  let total = 0;
  const arcs = fine.map((point, i) => (total += point.subtract(fine[Math.max(i - 1, 0)]).length()));
  const count = Math.round(total / spacing);
  const kept = Array.from({ length: count }, (_, i) => fine[arcs.findIndex((arc) => arc >= (i * total) / count)]);
  return [...kept, fine[4000]].flatMap((point) => point.asArray());
}

function createTexture(scene: Scene, colourAt: (u: number, v: number) => Color3): Texture {
  const bytes = new Uint8Array(4 * PIXELS * PIXELS);
  for (let pixel = 0; pixel < PIXELS * PIXELS; pixel++) {
    const { r, g, b } = colourAt((pixel % PIXELS) / PIXELS, Math.floor(pixel / PIXELS) / PIXELS);
    bytes.set([255 * r, 255 * g, 255 * b, 255], 4 * pixel);
  }
  const texture = RawTexture.CreateRGBATexture(bytes, PIXELS, PIXELS, scene, true, true);
  texture.wrapU = texture.wrapV = Texture.WRAP_ADDRESSMODE;
  texture.vScale = 1 / LAY;
  return texture;
}

/** A strand for each colour. They are laid round each other, or else run straight. */
export function createStrands(scene: Scene, colours: string[], areLaid = true, metallic = 0): PBRMaterial {
  const strandAt = (u: number, v: number): number => ((areLaid ? u + v : u) % 1) * colours.length;
  const albedoTexture = createTexture(scene, (u, v) => {
    const groove = Math.abs(2 * (strandAt(u, v) % 1) - 1) ** 4;
    const yarn = Math.sin(2 * Math.PI * (14 * v - 4 * u));
    const shade = areLaid ? 0.62 * groove + 0.06 * (1 + yarn) : 0;
    return Color3.FromHexString(colours[Math.floor(strandAt(u, v))]).scale(1 - shade);
  });
  const finish = { metallic, roughness: areLaid ? 0.85 - 0.45 * metallic : 0.3 };
  return Object.assign(new PBRMaterial('strands', scene), finish, { albedoTexture });
}

export function showRod(kit: Kit, rod: number, material: PBRMaterial, sides?: number): Mesh {
  return Object.assign(kit.paint(drawRod(kit.physics, rod, kit.scene, { sides })), { material });
}

export function showBridge(kit: Kit, { ropes, planks, plankSize: { x, y, z } }: RopeBridge): void {
  const hemp = createStrands(kit.scene, ['#e3c48d', '#d6b377', '#e3c48d']);
  for (const rope of ropes) showRod(kit, rope, hemp, 8);
  planks.forEach((body, i) => {
    const plank = createSoftBox(kit.scene, new Vector3(x, y, z), 0.012, Infinity);
    kit.follow(kit.paint(plank, WOODS[(i * i + (i >> 1)) % 3], 'matte'), body);
  });
}

/** Lets the mouse be set to cut some rods. */
export function offerKnife(kit: Kit, rods: number[]): void {
  kit.controls
    .addBinding({ mouse: 'pulls' }, 'mouse', { options: { pulls: 'pulls', cuts: 'cuts' } })
    .on('change', ({ value }) => {
      kit.mouse.sweep =
        value === 'cuts' ? (blade) => rods.forEach((rod) => cutRod(kit.physics, rod, blade)) : undefined;
    });
}
