// A liquid refracts by three.js's transmission, and otherwise is coloured by its vertices.
import { DataTexture, LinearFilter, type Mesh, MeshPhysicalMaterial, SRGBColorSpace } from 'three';
import type { Substance } from '../../systems/liquids/substance.js';
import { CLEAR_OPACITY, glowPixels, leastOpacityOf, roughnessOf, toLinear } from '../binding/goo.js';
import type { LiquidLook } from '../binding/liquid.js';

/** three.js takes one thickness for the whole mesh. In cells, for the bending of the view and for its tint. */
const [BENDING_CELLS, TINT_LAYERS] = [1.5, 8];

export class ThreeLiquidLook implements LiquidLook {
  private readonly material = new MeshPhysicalMaterial({ name: 'liquid', vertexColors: true, ior: 1.33 });
  private glowing: DataTexture | undefined;
  /** Its settings are changed only when these do, so that a game's own changes last. */
  private leastOpacity = NaN;
  private refracts = false;

  constructor(mesh: Mesh, cellSize: number) {
    this.material.thickness = BENDING_CELLS * cellSize;
    Object.assign(mesh, { material: this.material, receiveShadow: true });
  }

  suit(substances: Substance[], refracts: boolean): boolean {
    const leastOpacity = leastOpacityOf(substances);
    if (leastOpacity === this.leastOpacity && refracts === this.refracts) return refracts;
    [this.leastOpacity, this.refracts] = [leastOpacity, refracts];
    Object.assign(this.material, {
      transmission: Number(refracts),
      transparent: !refracts && leastOpacity <= CLEAR_OPACITY,
      roughness: roughnessOf(leastOpacity),
      needsUpdate: true,
    });
    return refracts;
  }

  tint(colors: Float32Array, out: Float32Array): void {
    for (let at = 0; at < colors.length; at += 4) {
      const share = 1 - (1 - colors[at + 3]) ** TINT_LAYERS;
      for (let k = at; k < at + 3; k++) out[k] = 1 + share * (toLinear(colors[k]) - 1);
      out[at + 3] = 1;
    }
  }

  glow(): void {
    const pixels = glowPixels();
    const settings = {
      colorSpace: SRGBColorSpace,
      magFilter: LinearFilter,
      minFilter: LinearFilter,
      needsUpdate: true,
    };
    this.glowing = Object.assign(new DataTexture(pixels, pixels.length / 4, 1), settings);
    Object.assign(this.material, { emissiveMap: this.glowing, needsUpdate: true }).emissive.setScalar(1);
  }

  dispose(): void {
    this.glowing?.dispose();
    this.material.dispose();
  }
}
