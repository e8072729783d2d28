import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { type LiquidLookOptions, bindLiquid } from '../binding/liquid.js';
import { type WaterLookOptions, bindShallowWater } from '../binding/shallowWater.js';
import type { Physics } from '../engine.js';
import { easel } from './easel.js';
import { BabylonLiquidLook } from './liquidLook.js';
import { dressWater } from './waterMaterial.js';

/**
 * Makes a mesh, in world space, that follows a liquid. While the liquid refracts, Babylon's fluid renderer draws it, and the mesh is not visible itself.
 * Removing the liquid disposes of the mesh and all that draws it; disposing of the mesh leaves the liquid.
 */
export function drawLiquid(physics: Physics, entity: number, scene: Scene, options: LiquidLookOptions = {}): Mesh {
  return bindLiquid(easel, BabylonLiquidLook, physics, entity, scene, options);
}

/**
 * Makes a mesh, in world space, that follows shallow water. Its PBR material's `albedoColor` is the colour of deep water.
 * Removing the water disposes of both; disposing of the mesh leaves the water.
 */
export function drawShallowWater(physics: Physics, entity: number, scene: Scene, options: WaterLookOptions = {}): Mesh {
  return bindShallowWater(easel, dressWater, physics, entity, scene, options);
}
