import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { observe, onRemove } from 'bitecs';
import { Tubes } from '../../geometry/tubes.js';
import { NetworkBody } from '../../systems/springs/networkBody.js';
import { checkOptions, checkRange, refuse, show } from '../checks.js';
import { type Physics, softBodyOf } from '../engine.js';

export interface StrandOptions {
  /** Of the tubes, m. Default: the network's `thickness`. 0 draws lines, a pixel wide and unlit, as a LinesMesh. */
  radius?: number;
}

const CALL = 'drawSprings';
const [low, high, point] = [new Vector3(), new Vector3(), new Vector3()];

export function fitBounds(mesh: Mesh, points: Float32Array, radius: number): void {
  low.setAll(Infinity);
  high.setAll(-Infinity);
  for (let at = 0; at < points.length; at += 3) {
    low.minimizeInPlace(point.fromArray(points, at));
    high.maximizeInPlace(point);
  }
  point.setAll(radius);
  mesh.getBoundingInfo().reConstruct(low.subtractInPlace(point), high.addInPlace(point), mesh.getWorldMatrix());
}

/**
 * Makes a mesh, in world space, that follows a spring network. Removing the network disposes of the mesh; disposing of
 * the mesh leaves the network.
 */
export function drawSprings(physics: Physics, entity: number, scene: Scene, options: StrandOptions = {}): Mesh {
  const body = softBodyOf(CALL, physics, entity);
  if (!(body instanceof NetworkBody))
    refuse(CALL, 'the entity must be a spring network', body.kind, 'Pass what addSprings returned.', TypeError);
  if (!scene?.onBeforeRenderTargetsRenderObservable)
    refuse(CALL, 'scene must be a Babylon scene', show(scene), 'Pass it before the options.', TypeError);
  checkOptions(CALL, 'options', options, ['radius']);
  const radius = checkRange(CALL, 'radius', options.radius ?? body.shape.thickness, 0, 1, 'It is in metres.');

  const { ends } = body.springs;
  const tubes = radius > 0 ? new Tubes(ends, radius) : undefined;
  const mesh = tubes ? new Mesh('springs', scene) : new LinesMesh('springs', scene);
  mesh.setVerticesData('position', tubes?.positions ?? body.surface().positions, true);
  if (tubes) mesh.setVerticesData('normal', tubes.normals, true);
  mesh.setIndices(tubes?.indices ?? ends.slice());

  let drawnVersion = -1;
  const draw = (): void => {
    if (body.poseVersion === drawnVersion) return;
    drawnVersion = body.startedStep === body.layer.context.clock.step ? -1 : body.poseVersion;
    const { positions } = body.surface();
    tubes?.follow(positions);
    mesh.updateVerticesData('position', tubes?.positions ?? positions);
    if (tubes) mesh.updateVerticesData('normal', tubes.normals);
    fitBounds(mesh, positions, radius);
  };
  draw();

  const drawing = scene.onBeforeRenderTargetsRenderObservable.add(draw);
  const stopWatching = observe(physics.world, onRemove(physics.components.SoftBody), (removed) => {
    if (removed === entity) mesh.dispose();
  });
  mesh.onDisposeObservable.add(() => {
    stopWatching();
    drawing.remove();
  });
  return mesh;
}
