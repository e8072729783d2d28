import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { observe, onRemove } from 'bitecs';
import { Liquid } from '../../systems/liquids/liquid.js';
import { checkOptions, refuse, show } from '../checks.js';
import type { Physics } from '../engine.js';
import { fluidOf } from '../fluidOptions.js';
import { CLEAR_OPACITY, GooLook } from './gooLook.js';
import { LiquidMesh } from './liquidMesh.js';
import { Refraction, cameraToRefractFor } from './refraction.js';
import { checkScene } from './strandMesh.js';

const LOOKS = ['auto', 'refracting', 'mesh'] as const;

export interface LiquidLookOptions {
  /**
   * Whether it is drawn by Babylon's fluid renderer, or as a mesh with a PBR material.
   * Default 'auto', which refracts while all that is in the liquid has an opacity of 0.5 or less.
   */
  look?: (typeof LOOKS)[number];
}

const CALL = 'drawLiquid';

/**
 * Makes a mesh, in world space, that follows a liquid. While the liquid refracts, the mesh is not visible itself.
 * Removing the liquid disposes of the mesh and all that draws it; disposing of the mesh leaves the liquid.
 */
export function drawLiquid(physics: Physics, entity: number, scene: Scene, options: LiquidLookOptions = {}): Mesh {
  const liquid = fluidOf(CALL, physics, entity, Liquid, 'a liquid');
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['look']);
  const { look = 'auto' } = options;
  if (!LOOKS.includes(look))
    refuse(CALL, "look must be 'auto', 'refracting' or 'mesh'", show(look), 'Leave it out to go by opacity.');

  const { drawing } = liquid;
  const buffers = new LiquidMesh(scene, liquid);
  const { mesh } = buffers;
  const goo = new GooLook(mesh);
  let refraction: Refraction | undefined;
  let drawnVersion = -1;

  const draw = (): void => {
    const surface = drawing.surface();
    const { substances } = drawing;
    const isClear = substances.every(({ opacity }) => opacity <= CLEAR_OPACITY);
    const camera = look === 'refracting' || (look === 'auto' && isClear) ? cameraToRefractFor(scene) : undefined;
    if (camera !== refraction?.camera) {
      refraction?.dispose();
      refraction = camera && new Refraction(mesh, camera, liquid.cellSize);
      mesh.isVisible = !refraction;
      drawnVersion = -1;
    }
    refraction?.follow(substances);
    if (drawing.version === drawnVersion) return;
    drawnVersion = drawing.version;
    buffers.write(surface);
    if (refraction) buffers.colors.set(surface.colors);
    else goo.paint(surface, substances, buffers);
    mesh.updateVerticesData('color', buffers.colors);
  };
  draw();

  const following = scene.onBeforeRenderTargetsRenderObservable.add(() => mesh.isEnabled() && draw());
  const stopWatching = observe(physics.world, onRemove(physics.components.Fluid), (removed) => {
    if (removed === entity) mesh.dispose();
  });
  mesh.onDisposeObservable.add(() => {
    stopWatching();
    following.remove();
    refraction?.dispose();
    goo.dispose();
  });
  return mesh;
}
