// The material of shallow water.
import { Color, DoubleSide, type Mesh, MeshPhysicalMaterial } from 'three';
import type { Stop } from '../binding/renderer.js';
import type { WaterUniforms } from '../binding/shallowWater.js';
import { FLOW_DEFINITIONS, FLOW_PASSING, WATER, WATER_DEFINITIONS, WATER_UNIFORMS } from '../binding/waterShading.js';

/** Each follows the chunk of three.js's shader that it is named for. Those work in view space. */
const VERTEX = {
  common: `${FLOW_DEFINITIONS} varying vec3 vWaterPlace;`,
  begin_vertex: `${FLOW_PASSING} vWaterPlace = (modelMatrix * vec4(position, 1.)).xyz;`,
};

const FRAGMENT = {
  common: `${WATER_UNIFORMS} varying vec3 vWaterPlace; ${WATER_DEFINITIONS}`,
  normal_fragment_maps: `
    vec3 waterNormal = normal * mat3(viewMatrix);
    shadeWater(vWaterPlace, normalize(vViewPosition) * mat3(viewMatrix), waterNormal, diffuseColor.rgb, diffuseColor.a);
    normal = mat3(viewMatrix) * waterNormal;
    roughnessFactor = mix(roughnessFactor, .7, waterFoam);
    diffuseColor.a *= waterCover;`,
};

const extend = (source: string, additions: Record<string, string>): string =>
  source.replace(/#include <(\w+)>/g, (line, name: string) => `${line}\n${additions[name] ?? ''}`);

export function dressWater(mesh: Mesh, { waterLook, waterCycle }: WaterUniforms): Stop {
  const material = new MeshPhysicalMaterial({
    name: 'shallow water',
    color: new Color(...WATER.albedo),
    roughness: WATER.roughness,
    ior: WATER.indexOfRefraction,
    transparent: true,
    side: DoubleSide,
    forceSinglePass: true,
  });
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, { waterLook: { value: waterLook }, waterCycle: { value: waterCycle } });
    shader.vertexShader = extend(shader.vertexShader, VERTEX);
    shader.fragmentShader = extend(shader.fragmentShader, FRAGMENT);
  };
  Object.assign(mesh, { material, receiveShadow: true });
  return () => material.dispose();
}
