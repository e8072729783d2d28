// What the meshes that Pliant makes for strands have in common. They are in world space.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { observe, onRemove } from 'bitecs';
import type { Surface } from '../../systems/gameBody.js';
import type { ParticleBody } from '../../systems/particles/particleBody.js';
import { refuse, show } from '../checks.js';

const [low, high, point] = [new Vector3(), new Vector3(), new Vector3()];

export function checkScene(call: string, scene: Scene): void {
  if (!scene?.onBeforeRenderTargetsRenderObservable)
    refuse(call, 'scene must be a Babylon scene', show(scene), 'Pass it before the options.', TypeError);
}

function fitBounds(mesh: Mesh, points: Float32Array, margin: number): void {
  low.setAll(Infinity);
  high.setAll(-Infinity);
  for (let at = 0; at < points.length; at += 3) {
    low.minimizeInPlace(point.fromArray(points, at));
    high.maximizeInPlace(point);
  }
  point.setAll(margin);
  mesh.getBoundingInfo().reConstruct(low.subtractInPlace(point), high.addInPlace(point), mesh.getWorldMatrix());
}

/**
 * Calls `write` now, and before each frame in which the body has moved or `isStale` says so. The mesh reaches at most
 * `margin` beyond the body's vertices, m. Removing the body disposes of it.
 */
export function followBody(
  body: ParticleBody,
  mesh: Mesh,
  margin: number,
  write: (surface: Surface) => void,
  isStale?: () => boolean,
): Mesh {
  const { world, components, clock } = body.layer.context;
  let drawnVersion = -1;
  const draw = (): void => {
    if (body.poseVersion === drawnVersion && !isStale?.()) return;
    drawnVersion = body.startedStep === clock.step ? -1 : body.poseVersion;
    const surface = body.surface();
    write(surface);
    fitBounds(mesh, surface.positions, margin);
  };
  draw();

  const drawing = mesh.getScene().onBeforeRenderTargetsRenderObservable.add(draw);
  const stopWatching = observe(world, onRemove(components.SoftBody), (removed) => {
    if (removed === body.entity) mesh.dispose();
  });
  mesh.onDisposeObservable.add(() => {
    stopWatching();
    drawing.remove();
  });
  return mesh;
}
