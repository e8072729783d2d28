import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { observe, onRemove } from 'bitecs';
import { shallowWaterOf } from '../addShallowWater.js';
import { checkOptions, checkRange } from '../checks.js';
import type { Physics } from '../engine.js';
import { checkScene } from './strandMesh.js';
import { FLOW, createWaterMaterial } from './waterMaterial.js';

export interface WaterLookOptions {
  /** The depth at which the bed can no longer be seen, m. Default 1.5. */
  visibility?: number;
  /** Of the drawn ripples and flecks of foam, m. Default: one and a half cells. */
  rippleSize?: number;
}

const CALL = 'drawShallowWater';

/**
 * Makes a mesh, in world space, that follows shallow water. Its PBR material's `albedoColor` is the colour of deep water.
 * Removing the water disposes of both; disposing of the mesh leaves the water.
 */
export function drawShallowWater(physics: Physics, entity: number, scene: Scene, options: WaterLookOptions = {}): Mesh {
  const water = shallowWaterOf(CALL, physics, entity);
  const { drawing, grid } = water;
  const { origin, columns, rows, cellSize, height } = grid;
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['visibility', 'rippleSize']);
  const visibility = checkRange(CALL, 'visibility', options.visibility ?? 1.5, 1e-3, 1e4, 'It is in metres.');
  const rippleSize = checkRange(
    CALL,
    'rippleSize',
    options.rippleSize ?? 1.5 * cellSize,
    1e-3,
    1e4,
    'It is in metres.',
  );

  const mesh = new Mesh('shallow water', scene);
  const { positions, normals, indices } = drawing.surface();
  mesh.setVerticesData('position', positions, true);
  mesh.setVerticesData('normal', normals, true);
  mesh.setVerticesData(FLOW, drawing.flows(), true, 4);
  mesh.setIndices(indices);
  const low = new Vector3(origin.x, origin.y - cellSize, origin.z);
  mesh
    .getBoundingInfo()
    .reConstruct(low, low.add(new Vector3(columns * cellSize, 2 * height + cellSize, rows * cellSize)));
  const { context } = water.layer;
  const seconds = (): number => context.clock.time * context.timestep;
  const material = createWaterMaterial(scene, { visibility, rippleSize, origin, seconds });
  Object.assign(mesh, { material, receiveShadows: true, isPickable: false });

  let drawnVersion = drawing.version;
  const following = scene.onBeforeRenderTargetsRenderObservable.add(() => {
    if (!mesh.isEnabled()) return;
    drawing.surface();
    if (drawing.version === drawnVersion) return;
    drawnVersion = drawing.version;
    mesh.updateVerticesData('position', positions);
    mesh.updateVerticesData('normal', normals);
    mesh.updateVerticesData(FLOW, drawing.flows());
  });
  const stopWatching = observe(physics.world, onRemove(physics.components.Fluid), (removed) => {
    if (removed === entity) mesh.dispose();
  });
  mesh.onDisposeObservable.add(() => {
    stopWatching();
    following.remove();
    material.dispose();
  });
  return mesh;
}
