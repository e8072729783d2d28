import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { Ribbons } from '../../geometry/ribbons.js';
import type { Surface } from '../../systems/gameBody.js';
import { HairBody } from '../../systems/hair/hairBody.js';
import { checkOptions, checkRange, refuse } from '../checks.js';
import { type Physics, softBodyOf } from '../engine.js';
import { checkScene, followBody } from './strandMesh.js';

export interface RibbonOptions {
  /** At the root, m. Default: the strands' largest diameter. 0 draws lines, a pixel wide and unlit, as a LinesMesh. */
  width?: number;
  /** The share of the width that is left at the tip, from 0 to 1. Default 0.3. */
  taper?: number;
}

const CALL = 'drawHair';

/**
 * Makes a mesh, in world space, of ribbons that follow hair and face the active camera. Point i has the vertices 2i and
 * 2i + 1. Removing the hair disposes of the mesh; disposing of the mesh leaves the hair.
 */
export function drawHair(physics: Physics, entity: number, scene: Scene, options: RibbonOptions = {}): Mesh {
  const body = softBodyOf(CALL, physics, entity);
  if (!(body instanceof HairBody))
    refuse(CALL, 'the entity must be hair', body.kind, 'Pass what addHair or addHairTo returned.', TypeError);
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['width', 'taper']);
  const width = checkRange(CALL, 'width', options.width ?? 2 * body.shape.thickness, 0, 20, 'It is in metres.');
  const taper = checkRange(CALL, 'taper', options.taper ?? 0.3, 0, 1, 'It is the share that is left at the tip.');

  const { positions: points, indices } = body.surface();
  const ribbons = width > 0 ? new Ribbons(indices, points.length / 3, width, taper) : undefined;
  const mesh = ribbons ? new Mesh('hair', scene) : new LinesMesh('hair', scene);
  mesh.setVerticesData('position', ribbons?.positions ?? points, true);
  mesh.setIndices(ribbons?.indices ?? indices.filter((_, at) => at % 3 < 2));
  if (ribbons) {
    mesh.setVerticesData('normal', ribbons.normals, true);
    mesh.setVerticesData('uv', ribbons.uvs);
  }

  const eye = new Vector3();
  const viewer = (): Vector3 => (ribbons && scene.activeCamera?.globalPosition) || eye;
  const write = ({ positions }: Surface): void => {
    ribbons?.follow(positions, eye.copyFrom(viewer()));
    mesh.updateVerticesData('position', ribbons?.positions ?? positions);
    if (ribbons) mesh.updateVerticesData('normal', ribbons.normals);
  };
  return followBody(body, mesh, width / 2, write, () => !viewer().equals(eye));
}
