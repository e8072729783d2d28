// Once a solid is cut or tears, hides its node and gives each piece a mesh.
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { observe, onRemove } from 'bitecs';
import { ZERO } from '../../geometry/vectors.js';
import type { SolidBody } from '../../systems/solids/solidBody.js';
import { Solids } from '../../systems/solids/solids.js';
import type { Engine } from '../engine.js';
import { type Following, followBody } from './followBody.js';
import { type FragmentLook, Look } from './fragmentLook.js';

class SoftPieces {
  private readonly look: Look;
  /** By entity. A mesh is made when it is first drawn, and so outside the step. */
  private readonly drawn = new Map<number, { mesh: Mesh; following: Following } | undefined>();
  private readonly stops: (() => void)[];

  constructor(
    private readonly call: string,
    private readonly engine: Engine,
    whole: Following,
    private readonly options: FragmentLook,
  ) {
    this.look = new Look(whole.members, options.innerMaterial);
    whole.stopDrawing();
    for (const { mesh } of whole.members) mesh.isVisible = mesh.isPickable = false;
    const drawing = this.look.material.getScene().onBeforeRenderTargetsRenderObservable.add(() => this.makeMeshes());
    this.stops = [
      () => drawing.remove(true),
      observe(engine.world, onRemove(engine.components.SoftBody), (entity) => this.forget(entity)),
      () => this.look.material.dispose(),
    ];
  }

  receive(pieces: number[]): void {
    for (const entity of pieces) {
      this.dropMesh(entity);
      this.drawn.set(entity, undefined);
      this.engine.subject(Solids).onDivided.set(entity, (next) => this.receive(next));
    }
  }

  private makeMeshes(): void {
    for (const [entity, made] of this.drawn) {
      if (made) continue;
      const mesh = this.look.meshOf((this.engine.layer.bodyOf(entity) as SolidBody).recipe.cut!.traced, ZERO);
      const following = followBody(this.call, this.engine, mesh, [{ mesh, firstVertex: 0, firstIndex: 0 }], entity);
      this.drawn.set(entity, { mesh, following });
      this.options.onFragment?.(mesh, entity);
    }
  }

  private dropMesh(entity: number): void {
    const made = this.drawn.get(entity);
    made?.following.release();
    if (made && !made.mesh.isDisposed()) made.mesh.dispose();
  }

  private forget(entity: number): void {
    this.dropMesh(entity);
    if (this.drawn.delete(entity) && this.drawn.size === 0) for (const stop of this.stops) stop();
  }
}

/** Nothing is made until the solid is divided. */
export function drawPiecesOf(call: string, engine: Engine, whole: Following, options: FragmentLook): void {
  engine
    .subject(Solids)
    .onDivided.set(whole.entity, (pieces) => new SoftPieces(call, engine, whole, options).receive(pieces));
}
