// A photographer's studio to light and reflect: a pale dome with three soft boxes. Made here, so nothing is fetched.
import { HDRCubeTexture, type Scene } from '@babylonjs/core';

const [WIDTH, HEIGHT] = [256, 128];
/** Centre and half size, as shares of the panorama, and brightness. */
const SOFT_BOXES = [
  { u: 0.12, v: 0.25, width: 0.06, height: 0.07, glow: 9 },
  { u: 0.45, v: 0.36, width: 0.025, height: 0.11, glow: 7 },
  { u: 0.76, v: 0.22, width: 0.07, height: 0.05, glow: 6 },
];

function brightnessAt(u: number, v: number): number {
  const dome = v < 0.5 ? 0.25 + 1.1 * Math.abs(v - 0.42) : 0.42;
  return SOFT_BOXES.reduce((sum, box) => {
    const inside = Math.min(1 - Math.abs(u - box.u) / box.width, 1 - Math.abs(v - box.v) / box.height);
    return sum + box.glow * Math.min(Math.max(5 * inside, 0), 1);
  }, dome);
}

export function createStudioLight(scene: Scene): HDRCubeTexture {
  // The Radiance format: three mantissas and a shared exponent a pixel.
  const pixels = new Uint8Array(4 * WIDTH * HEIGHT);
  for (let i = 0; i < WIDTH * HEIGHT; i++) {
    const brightness = brightnessAt((i % WIDTH) / WIDTH, i / WIDTH / HEIGHT);
    const exponent = Math.floor(Math.log2(brightness)) + 1;
    pixels.set([...[0.93, 0.96, 1].map((tint) => tint * brightness * 2 ** (8 - exponent)), exponent + 128], 4 * i);
  }
  const file = new Blob([`#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${HEIGHT} +X ${WIDTH}\n`, pixels]);
  return new HDRCubeTexture(URL.createObjectURL(file), scene, 64, false, true, false, true);
}
