// A liquid is drawn by Babylon's fluid renderer while it refracts, and otherwise by a PBR material.
import { Material } from '@babylonjs/core/Materials/material.js';
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Substance } from '../../systems/liquids/substance.js';
import { CLEAR_OPACITY, glowPixels, leastOpacityOf, roughnessOf } from '../binding/goo.js';
import type { LiquidLook } from '../binding/liquid.js';
import { Refraction, cameraToRefractFor } from './refraction.js';

export class BabylonLiquidLook implements LiquidLook {
  private readonly material: PBRMaterial;
  private refraction: Refraction | undefined;
  private glowing: RawTexture | undefined;
  /** Its settings are changed only when the materials do, so that a game's own changes last. */
  private leastOpacity = NaN;

  constructor(
    private readonly mesh: Mesh,
    private readonly cellSize: number,
  ) {
    const scene = mesh.getScene();
    const material = (this.material = Object.assign(new PBRMaterial('liquid', scene), { metallic: 0 }));
    material.subSurface.translucencyIntensity = 0.45;
    material.subSurface.useAlbedoToTintTranslucency = true;
    // Babylon's own meshes wind the other way.
    const sideOrientation = scene.useRightHandedSystem
      ? Material.CounterClockWiseSideOrientation
      : Material.ClockWiseSideOrientation;
    Object.assign(mesh, { material, sideOrientation, receiveShadows: true, isPickable: false });
  }

  suit(substances: Substance[], shouldRefract: boolean): boolean {
    const { mesh } = this;
    const camera = shouldRefract ? cameraToRefractFor(mesh.getScene()) : undefined;
    if (camera !== this.refraction?.camera) {
      this.refraction?.dispose();
      this.refraction = camera && new Refraction(mesh, camera, this.cellSize);
      mesh.isVisible = !camera;
    }
    if (this.refraction) this.refraction.follow(substances);
    else this.suitMaterial(leastOpacityOf(substances));
    return camera !== undefined;
  }

  tint(colors: Float32Array, out: Float32Array): void {
    out.set(colors);
  }

  glow(): void {
    const pixels = glowPixels();
    this.glowing = RawTexture.CreateRGBATexture(pixels, pixels.length / 4, 1, this.mesh.getScene(), false);
    this.glowing.wrapU = RawTexture.CLAMP_ADDRESSMODE;
    Object.assign(this.material, { emissiveTexture: this.glowing, emissiveColor: Color3.White() });
  }

  dispose(): void {
    for (const part of [this.refraction, this.glowing, this.material]) part?.dispose();
  }

  private suitMaterial(leastOpacity: number): void {
    const { material, mesh } = this;
    if (leastOpacity === this.leastOpacity) return;
    this.leastOpacity = leastOpacity;
    // With depth drawn first, only the nearest layer is blended, so the order of the triangles does not show.
    mesh.hasVertexAlpha = material.needDepthPrePass = leastOpacity <= CLEAR_OPACITY;
    material.subSurface.isTranslucencyEnabled = leastOpacity < 1;
    material.roughness = roughnessOf(leastOpacity);
  }
}
