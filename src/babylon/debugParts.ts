// What the debug views have in common: an unlit material, so that they work under any lights, and a scale of colours.
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Scene } from '@babylonjs/core/scene.js';

export interface View {
  draw(): void;
  dispose(): void;
}

export function createUnlitMaterial(scene: Scene): StandardMaterial {
  return Object.assign(new StandardMaterial('pliant debug', scene), {
    disableLighting: true,
    emissiveColor: Color3.White(),
    backFaceCulling: false,
    fogEnabled: false,
  });
}

/** Blue at `least` and below, through green and yellow, to red at `most`. Equal ratios are equal steps of hue. */
export function heatColour(value: number, least: number, most: number, out: Color3): void {
  const share = Math.min(Math.log(Math.max(value / least, 1)) / Math.log(most / least), 1);
  Color3.HSVtoRGBToRef(230 * (1 - share), 0.85, 1, out);
}
