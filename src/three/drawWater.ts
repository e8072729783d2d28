import type { Mesh, Scene } from 'three';
import { type LiquidLookOptions, bindLiquid } from '../binding/liquid.js';
import { type WaterLookOptions, bindShallowWater } from '../binding/shallowWater.js';
import type { Physics } from '../engine.js';
import { easel } from './easel.js';
import { ThreeLiquidLook } from './liquidLook.js';
import { dressWater } from './waterMaterial.js';

/**
 * Makes a mesh, in world space, that follows a liquid. It refracts by its physical material's transmission.
 * Removing the liquid disposes of the mesh and all that draws it; disposing of the mesh leaves the liquid.
 */
export function drawLiquid(physics: Physics, entity: number, scene: Scene, options: LiquidLookOptions = {}): Mesh {
  return bindLiquid(easel, ThreeLiquidLook, physics, entity, scene, options);
}

/**
 * Makes a mesh, in world space, that follows shallow water. Its material's `color` is the colour of deep water.
 * Removing the water disposes of both; disposing of the mesh leaves the water.
 */
export function drawShallowWater(physics: Physics, entity: number, scene: Scene, options: WaterLookOptions = {}): Mesh {
  return bindShallowWater(easel, dressWater, physics, entity, scene, options);
}
