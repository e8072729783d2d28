// The look of a liquid's plain mesh: coloured by its vertices, see-through where it is clear, and glowing where it is hot.
import type { LiquidSurface } from '../../systems/liquids/drawing.js';
import type { Substance } from '../../systems/liquids/substance.js';

/** A material is seen through up to this opacity. */
export const CLEAR_OPACITY = 0.5;
/** What hot matter gives off, as on a screen, at even steps from one temperature to the other, °C. */
const GLOW = [
  [0, 0, 0],
  [40, 2, 0],
  [120, 14, 0],
  [205, 55, 0],
  [245, 120, 0],
  [255, 180, 20],
  [255, 220, 90],
  [255, 245, 190],
];
const [DARK, WHITE_HOT] = [550, 1450];
const [WET_ROUGHNESS, SATIN_ROUGHNESS] = [0.1, 0.32];

/** Within 0.01 of the power 2.2, and much quicker. */
export const toLinear = (value: number): number => value * value * (0.75 + 0.25 * value);

/** One row of RGBA bytes, for the UVs of `paintGoo` to look up. */
export const glowPixels = (): Uint8Array => Uint8Array.from(GLOW.flatMap((color) => [...color, 255]));

export const leastOpacityOf = (substances: Substance[]): number =>
  substances.reduce((least, { opacity }) => Math.min(least, opacity), 1);

export const roughnessOf = (leastOpacity: number): number => (leastOpacity < 0.9 ? WET_ROUGHNESS : SATIN_ROUGHNESS);

/** Returns whether any of it is hot enough to glow. */
export function paintGoo({ colors, temperatures }: LiquidSurface, linear: Float32Array, uvs: Float32Array): boolean {
  let hottest = -Infinity;
  for (let i = 0, at = 0; i < temperatures.length; i++, at += 4) {
    for (let k = at; k < at + 3; k++) linear[k] = toLinear(colors[k]);
    const clarity = 1 - colors[at + 3];
    linear[at + 3] = 1 - 0.7 * clarity * clarity * clarity;
    uvs[2 * i] = (0.5 + ((GLOW.length - 1) * (temperatures[i] - DARK)) / (WHITE_HOT - DARK)) / GLOW.length;
    hottest = Math.max(hottest, temperatures[i]);
  }
  return hottest > DARK;
}
