// The life of a mesh that the bindings have made for a body.
import type { Engine } from '../engine.js';
import type { Stage } from './renderer.js';
import { Tie } from './tie.js';

export interface Drawing {
  /** Whether the body is of the kind and size that the mesh was made for. */
  fits(): boolean;
  /** After a restore, the body's versions say nothing of what was last drawn. */
  draw(isRestored: boolean): void;
  dispose?(): void;
}

/** Draws now, and before each frame. Removing the body disposes of the mesh, or hides it if a restore could bring the body back. */
export function keepDrawing<Mesh>(
  call: string,
  stage: Stage<Mesh>,
  engine: Engine,
  entity: number,
  mesh: Mesh,
  drawing: Drawing,
): Mesh {
  let [seenRestores, show] = [engine.restores, (): void => {}];
  const tie: Tie = new Tie(engine, entity, call, {
    fits: drawing.fits,
    left: () => void (tie.keepAsSpare() && (show = stage.hide(mesh))),
    returned: () => show(),
    dropped: () => {
      for (const stop of stops) stop();
      stage.dispose(mesh);
      drawing.dispose?.();
    },
  });
  const stops = [
    stage.onFrame(mesh, () => {
      if (!tie.refresh() || !stage.isShown(mesh)) return;
      drawing.draw(engine.restores !== seenRestores);
      seenRestores = engine.restores;
    }),
    stage.onDispose(mesh, () => tie.drop()),
  ];
  drawing.draw(true);
  return mesh;
}
