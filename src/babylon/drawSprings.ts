import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { Tubes } from '../../geometry/tubes.js';
import { NetworkBody } from '../../systems/springs/networkBody.js';
import { checkOptions, checkRange, refuse } from '../checks.js';
import { type Physics, softBodyOf } from '../engine.js';
import { checkScene, followBody } from './strandMesh.js';

export interface StrandOptions {
  /** Of the tubes, m. Default: the network's `radius`. 0 draws lines, a pixel wide and unlit, as a LinesMesh. */
  radius?: number;
}

const CALL = 'drawSprings';

/**
 * Makes a mesh, in world space, that follows a spring network. Removing the network disposes of the mesh; disposing of
 * the mesh leaves the network.
 */
export function drawSprings(physics: Physics, entity: number, scene: Scene, options: StrandOptions = {}): Mesh {
  const body = softBodyOf(CALL, physics, entity);
  if (!(body instanceof NetworkBody))
    refuse(CALL, 'the entity must be a spring network', body.kind, 'Pass what addSprings returned.', TypeError);
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['radius']);
  const radius = checkRange(CALL, 'radius', options.radius ?? body.shape.thickness, 0, 1, 'It is in metres.');

  const { ends } = body.springs;
  const tubes = radius > 0 ? new Tubes(ends, radius) : undefined;
  const mesh = tubes ? new Mesh('springs', scene) : new LinesMesh('springs', scene);
  mesh.setVerticesData('position', tubes?.positions ?? body.surface().positions, true);
  if (tubes) mesh.setVerticesData('normal', tubes.normals, true);
  mesh.setIndices(tubes?.indices ?? ends.slice());

  return followBody(body, mesh, radius, ({ positions }) => {
    tubes?.follow(positions);
    mesh.updateVerticesData('position', tubes?.positions ?? positions);
    if (tubes) mesh.updateVerticesData('normal', tubes.normals);
  });
}
