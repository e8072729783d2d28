// The PBR material of shallow water.
import type { MaterialDefines } from '@babylonjs/core/Materials/materialDefines.js';
import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import type { UniformBuffer } from '@babylonjs/core/Materials/uniformBuffer.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Stop } from '../binding/renderer.js';
import type { WaterUniforms } from '../binding/shallowWater.js';
import {
  FLOW,
  FLOW_DEFINITIONS,
  FLOW_PASSING,
  WATER,
  WATER_DEFINITIONS,
  WATER_UNIFORMS,
} from '../binding/waterShading.js';

const VERTEX = { CUSTOM_VERTEX_DEFINITIONS: FLOW_DEFINITIONS, CUSTOM_VERTEX_MAIN_END: FLOW_PASSING };

const FRAGMENT = {
  CUSTOM_FRAGMENT_DEFINITIONS: WATER_DEFINITIONS,
  CUSTOM_FRAGMENT_UPDATE_ALPHA: 'shadeWater(vPositionW, viewDirectionW, normalW, surfaceAlbedo, alpha);',
  CUSTOM_FRAGMENT_UPDATE_METALLICROUGHNESS: 'metallicRoughness.g = mix(metallicRoughness.g, .7, waterFoam);',
  CUSTOM_FRAGMENT_BEFORE_FOG: 'finalColor.a *= waterCover;',
};

class FlowShading extends MaterialPluginBase {
  constructor(
    material: PBRMaterial,
    private readonly look: WaterUniforms,
  ) {
    super(material, 'FlowShading', 200, { FLOW_SHADING: true }, true, true);
  }

  override getClassName(): string {
    return 'FlowShading';
  }

  override prepareDefines(defines: MaterialDefines): void {
    defines.FLOW_SHADING = true;
  }

  override getAttributes(attributes: string[]): void {
    attributes.push(FLOW);
  }

  override getUniforms(): ReturnType<MaterialPluginBase['getUniforms']> {
    return {
      ubo: [
        { name: 'waterLook', size: 4, type: 'vec4' },
        { name: 'waterCycle', size: 2, type: 'vec2' },
      ],
      fragment: WATER_UNIFORMS,
    };
  }

  override bindForSubMesh(uniforms: UniformBuffer): void {
    uniforms.updateFloat4('waterLook', ...this.look.waterLook);
    uniforms.updateFloat2('waterCycle', ...this.look.waterCycle);
  }

  override getCustomCode(shaderType: string): Record<string, string> {
    return shaderType === 'vertex' ? VERTEX : FRAGMENT;
  }
}

export function dressWater(mesh: Mesh, look: WaterUniforms): Stop {
  const material = Object.assign(new PBRMaterial('shallow water', mesh.getScene(), true), {
    albedoColor: new Color3(...WATER.albedo),
    metallic: 0,
    roughness: WATER.roughness,
    indexOfRefraction: WATER.indexOfRefraction,
    transparencyMode: PBRMaterial.PBRMATERIAL_ALPHABLEND,
    // So that it is right in scenes of either hand, and from below.
    backFaceCulling: false,
  });
  Object.assign(material, { flowShading: new FlowShading(material, look) });
  Object.assign(mesh, { material, receiveShadows: true, isPickable: false });
  return () => material.dispose();
}
