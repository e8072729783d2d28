import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import {
  type RibbonOptions,
  type SpringLookOptions,
  type TubeOptions,
  bindHair,
  bindRod,
  bindSprings,
} from '../binding/strands.js';
import type { Physics } from '../engine.js';
import { easel } from './easel.js';

/**
 * Makes a smooth, capped tube, in world space, that follows a rod through cuts and its winch. Its UVs stay with the
 * material: u goes once round, and v grows by 1 for each girth along it. Removing the rod disposes of the mesh.
 */
export function drawRod(physics: Physics, entity: number, scene: Scene, options: TubeOptions = {}): Mesh {
  return bindRod(easel, physics, entity, scene, options);
}

/**
 * Makes a mesh, in world space, of ribbons that follow hair and face the camera. Point i has the vertices 2i and
 * 2i + 1. Removing the hair disposes of the mesh; disposing of the mesh leaves the hair. Lines are a LinesMesh.
 */
export function drawHair(physics: Physics, entity: number, scene: Scene, options: RibbonOptions = {}): Mesh {
  return bindHair(easel, physics, entity, scene, options);
}

/**
 * Makes a mesh, in world space, that follows a spring network. Removing the network disposes of the mesh; disposing of
 * the mesh leaves the network. Lines are a LinesMesh.
 */
export function drawSprings(physics: Physics, entity: number, scene: Scene, options: SpringLookOptions = {}): Mesh {
  return bindSprings(easel, physics, entity, scene, options);
}
