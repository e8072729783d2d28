// The PBR material of a liquid's mesh: coloured by its vertices, see-through where it is clear, and glowing where it is hot.
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { LiquidSurface } from '../../systems/liquids/drawing.js';
import type { Substance } from '../../systems/liquids/substance.js';
import type { LiquidMesh } from './liquidMesh.js';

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
const toLinear = (value: number): number => value * value * (0.75 + 0.25 * value);

export class GooLook {
  private readonly material: PBRMaterial;
  private glow: RawTexture | undefined;
  /** Its settings are changed only when the materials do, so that a game's own changes last. */
  private leastOpacity = NaN;

  constructor(private readonly mesh: Mesh) {
    mesh.material = this.material = Object.assign(new PBRMaterial('liquid', mesh.getScene()), { metallic: 0 });
    this.material.subSurface.translucencyIntensity = 0.45;
    this.material.subSurface.useAlbedoToTintTranslucency = true;
  }

  paint({ colors, temperatures }: LiquidSurface, substances: Substance[], buffers: LiquidMesh): void {
    this.suit(Math.min(...substances.map(({ opacity }) => opacity)));
    const { colors: linear, uvs } = buffers;
    let hottest = -Infinity;
    for (let i = 0, at = 0; i < temperatures.length; i++, at += 4) {
      for (let k = at; k < at + 3; k++) linear[k] = toLinear(colors[k]);
      const clarity = 1 - colors[at + 3];
      linear[at + 3] = 1 - 0.7 * clarity * clarity * clarity;
      uvs[2 * i] = (0.5 + ((GLOW.length - 1) * (temperatures[i] - DARK)) / (WHITE_HOT - DARK)) / GLOW.length;
      hottest = Math.max(hottest, temperatures[i]);
    }
    if (hottest > DARK) this.glow ??= this.addGlow();
    if (this.glow) this.mesh.updateVerticesData('uv', uvs);
  }

  dispose(): void {
    this.glow?.dispose();
    this.material.dispose();
  }

  private suit(leastOpacity: number): void {
    const { material, mesh } = this;
    if (leastOpacity === this.leastOpacity) return;
    this.leastOpacity = leastOpacity;
    // With depth drawn first, only the nearest layer is blended, so the order of the triangles does not show.
    mesh.hasVertexAlpha = material.needDepthPrePass = leastOpacity <= CLEAR_OPACITY;
    material.subSurface.isTranslucencyEnabled = leastOpacity < 1;
    material.roughness = leastOpacity < 0.9 ? WET_ROUGHNESS : SATIN_ROUGHNESS;
  }

  private addGlow(): RawTexture {
    const pixels = Uint8Array.from(GLOW.flatMap((color) => [...color, 255]));
    const glow = RawTexture.CreateRGBATexture(pixels, GLOW.length, 1, this.mesh.getScene(), false);
    glow.wrapU = RawTexture.CLAMP_ADDRESSMODE;
    Object.assign(this.material, { emissiveTexture: glow, emissiveColor: Color3.White() });
    return glow;
  }
}
