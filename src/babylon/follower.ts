import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import { rigidPlacementOf } from '../../systems/solids/drawing.js';
import { SolidBody } from '../../systems/solids/solidBody.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import { getSurface } from '../queries.js';
import { extendVertexData } from '../vertexData.js';
import type { MeshWriter } from './meshWriter.js';
import type { Extender } from './tornMesh.js';

const placement = new Float64Array(16);
const now = new Matrix();
const move = new Matrix();

/** Keeps a solid's meshes where it is, by the cheapest way that will do: not at all, by their matrices, or vertex by vertex. */
export class Follower {
  private readonly engine: Engine;
  private drawnVersion = -1;
  /** The rigid shape that the vertices were last written in, or 0, and the inverse of its placement then. */
  private writtenShape = 0;
  private readonly fromWritten = new Matrix();
  /** Any other child would be carried along only while the body was rigid. */
  private readonly canCarry: boolean;
  private readonly extender: Extender;

  constructor(
    physics: Physics,
    private readonly entity: number,
    private readonly writers: MeshWriter[],
  ) {
    this.engine = engineOf('addSoftMesh', physics);
    const givenCount = writers.reduce((sum, { mesh }) => sum + mesh.getTotalVertices(), 0);
    this.extender = { givenCount, extend: (values) => extendVertexData(physics, entity, values) };
    this.canCarry = writers.every(({ mesh }) => !mesh.isWorldMatrixFrozen && mesh.getChildren().length === 0);
  }

  draw(): void {
    const { engine, writers } = this;
    const body = engine.layer.bodyOf(this.entity);
    const isMoving = body?.parts[0].startedStep === engine.clock.step;
    const shape = body instanceof SolidBody && this.canCarry ? rigidPlacementOf(body, placement) : 0;
    if (shape !== 0) Matrix.FromArrayToRef(placement, 0, now);
    if (shape !== 0 && shape === this.writtenShape) {
      if (!isMoving && body!.poseVersion === this.drawnVersion) return;
      this.fromWritten.multiplyToRef(now, move);
      for (const writer of writers) if (!writer.mesh.isDisposed()) writer.carry(move);
      this.drawnVersion = isMoving ? -1 : body!.poseVersion;
      return;
    }

    let version = body?.poseVersion ?? 0;
    for (const writer of writers) {
      writer.putDown();
      // Unforced, Babylon would give the last frame's matrix, and a mesh whose parent had moved far would be culled.
      version += writer.mesh.computeWorldMatrix(!writer.mesh.isSynchronized()).updateFlag;
    }
    if (!isMoving && version === this.drawnVersion) return;
    const surface = getSurface(engine, this.entity);
    for (const writer of writers) if (!writer.mesh.isDisposed()) writer.write(surface, this.extender);
    this.drawnVersion = isMoving ? -1 : version;
    this.writtenShape = shape;
    if (shape !== 0) now.invertToRef(this.fromWritten);
  }
}
