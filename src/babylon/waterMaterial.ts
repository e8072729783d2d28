// Shades shallow water by its flow: clear at the shore and dark in the deep, with ripples and foam that drift with it.
import type { MaterialDefines } from '@babylonjs/core/Materials/materialDefines.js';
import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import type { UniformBuffer } from '@babylonjs/core/Materials/uniformBuffer.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Vector } from '../../geometry/vectors.js';

/** The vertex attribute: the velocity along x and z, the depth, and the foam from 0 to 1. */
export const FLOW = 'flow';

export interface WaterLook {
  /** m. */
  visibility: number;
  rippleSize: number;
  /** What patterns are measured from, so that they stay sharp far from the world's origin. */
  origin: Vector;
  seconds(): number;
}

/** A pattern is carried along for this long before it fades into a fresh one, s, for each √m of ripple. */
const CYCLE_SECONDS = 2;

const VERTEX = {
  CUSTOM_VERTEX_DEFINITIONS: `attribute vec4 ${FLOW}; varying vec4 vFlow;`,
  CUSTOM_VERTEX_MAIN_END: `vFlow = ${FLOW};`,
};

const FRAGMENT = {
  CUSTOM_FRAGMENT_DEFINITIONS: `
    varying vec4 vFlow;
    float waterFoam;
    float waterCover;

    float waterHash(vec2 cell) {
      vec2 mixed = fract(mod(cell, 289.) * vec2(.3183099, .3678794) + .13) * 27.;
      return fract(mixed.x * mixed.y * (mixed.x + mixed.y));
    }

    // Value noise about 0 in z, and its slope.
    vec3 waterNoise(vec2 at) {
      vec2 cell = floor(at), within = at - cell, share = within * within * (3. - 2. * within);
      float a = waterHash(cell), b = waterHash(cell + vec2(1., 0.)), c = waterHash(cell + vec2(0., 1.));
      float twist = a - b - c + waterHash(cell + 1.);
      vec2 rise = vec2(b - a, c - a);
      return vec3(6. * within * (1. - within) * (rise + twist * share.yx), a + dot(rise, share) + twist * share.x * share.y - .5);
    }

    vec3 waterPattern(vec2 at) {
      const mat2 turn = mat2(.8, .6, -.6, .8);
      vec3 coarse = waterNoise(turn * at), fine = waterNoise(at * turn * 2.3 + 7.);
      return vec3(coarse.xy * turn + .7 * (turn * fine.xy), .6 * coarse.z + .5 * fine.z);
    }

    vec3 waterDrifted(vec2 at, float phase) {
      float age = fract(phase) - .5, weight = sqrt(1. - 2. * abs(age));
      return weight * waterPattern((at - vFlow.xy * age * waterCycle.y) / waterLook.w + 11.3 * floor(phase));
    }`,
  CUSTOM_FRAGMENT_UPDATE_ALPHA: `
    vec2 waterAt = vPositionW.xz - waterLook.xy;
    vec3 waterRipple = waterDrifted(waterAt, waterCycle.x) + waterDrifted(waterAt + 5.7, mod(waterCycle.x + .5, 8.));
    float waterSharpness = 1. - smoothstep(.3, 1.5, length(fwidth(waterAt)) / waterLook.w);
    float waterUnrest = .04 + .08 * min(length(vFlow.xy) / sqrt(10. * waterLook.w), 1.);
    normalW = normalize(normalW - vec3(waterRipple.x, 0., waterRipple.y) * waterUnrest * waterSharpness);

    float waterDepth = vFlow.z / waterLook.z;
    waterCover = smoothstep(.002, .02, waterDepth);
    float waterLace = mix(.3, abs(waterRipple.z), waterSharpness);
    waterFoam = min(2. * vFlow.w, 1.) * mix(.25 * vFlow.w, .9, smoothstep(.12, -.12, waterLace - .42 * vFlow.w * vFlow.w));
    // Faces that turn from the eye pick up the sky, so that waves show in a scene with little to reflect.
    float waterSheen = .3 * pow(1. - abs(dot(normalW, viewDirectionW)), 3.);
    surfaceAlbedo = mix(surfaceAlbedo, vec3(.75, .88, 1.), waterSheen);
    surfaceAlbedo = mix(mix(.6 * sqrt(surfaceAlbedo), surfaceAlbedo, 1. - exp(-4. * waterDepth)), vec3(.92), waterFoam);
    alpha *= mix(1. - .8 * exp(-3. * waterDepth / max(abs(viewDirectionW.y), .4)), 1., waterFoam);`,
  CUSTOM_FRAGMENT_UPDATE_METALLICROUGHNESS: 'metallicRoughness.g = mix(metallicRoughness.g, .7, waterFoam);',
  CUSTOM_FRAGMENT_BEFORE_FOG: 'finalColor.a *= waterCover;',
};

class FlowShading extends MaterialPluginBase {
  constructor(
    material: PBRMaterial,
    private readonly look: WaterLook,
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
      fragment: 'uniform vec4 waterLook; uniform vec2 waterCycle;',
    };
  }

  override bindForSubMesh(uniforms: UniformBuffer): void {
    const { origin, visibility, rippleSize, seconds } = this.look;
    const cycle = CYCLE_SECONDS * Math.sqrt(rippleSize);
    uniforms.updateFloat4('waterLook', origin.x, origin.z, visibility, rippleSize);
    uniforms.updateFloat2('waterCycle', (seconds() / cycle) % 8, cycle);
  }

  override getCustomCode(shaderType: string): Record<string, string> {
    return shaderType === 'vertex' ? VERTEX : FRAGMENT;
  }
}

export function createWaterMaterial(scene: Scene, look: WaterLook): PBRMaterial {
  const material = Object.assign(new PBRMaterial('shallow water', scene, true), {
    albedoColor: new Color3(0.004, 0.11, 0.21),
    metallic: 0,
    roughness: 0.07,
    indexOfRefraction: 1.33,
    transparencyMode: PBRMaterial.PBRMATERIAL_ALPHABLEND,
    // So that it is right in scenes of either hand, and from below.
    backFaceCulling: false,
  });
  return Object.assign(material, { flowShading: new FlowShading(material, look) });
}
