import type { Scene } from '@babylonjs/core/scene.js';
import { refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { ContactView } from './contactView.js';
import { REGIONS, STRAIN, SurfaceView } from './surfaceView.js';

const CALL = 'showDebugView';
const VIEWS = ['regions', 'strain', 'contacts'] as const;

/**
 * - `regions`: orange where a solid is elastic, and a cool colour for each rigid region.
 * - `strain`: from blue at 0.1 % to red at 30 %.
 * - `contacts`: a dot for each contact of an awake soft body, from blue at 1 N to red at 1,000 N.
 */
export type DebugView = (typeof VIEWS)[number];

/** Draws over every soft body of the world, in each render of the scene. Returns a function that removes the view. */
export function showDebugView(physics: Physics, scene: Scene, view: DebugView): () => void {
  const engine = engineOf(CALL, physics);
  if (!scene?.onBeforeRenderTargetsRenderObservable)
    refuse(CALL, 'scene must be a Babylon scene', show(scene), 'From a mesh, use mesh.getScene().', TypeError);
  if (!VIEWS.includes(view))
    refuse(
      CALL,
      `view must be one of ${VIEWS.join(', ')}`,
      show(view),
      'To hide one, call the function that it returned.',
    );

  const shown =
    view === 'contacts'
      ? new ContactView(engine.layer, scene)
      : new SurfaceView(engine, scene, view === 'regions' ? REGIONS : STRAIN);
  // After every onBeforeRenderObservable, where a game is likely to step.
  const drawing = scene.onBeforeRenderTargetsRenderObservable.add(() => shown.draw());
  const disposal = scene.onDisposeObservable.add(() => hide());
  const hide = (): void => {
    drawing.remove();
    disposal.remove(true);
    shown.dispose();
  };
  return hide;
}
