import { rowOf } from '../../components/rows.js';
import { moveBetween } from '../../geometry/affine.js';
import type { Part } from '../../systems/contact/types.js';
import type { Surface } from '../../systems/gameBody.js';
import { rigidPlacementOf } from '../../systems/solids/drawing.js';
import { SolidBody } from '../../systems/solids/solidBody.js';
import type { Engine } from '../engine.js';
import { getSurface } from '../queries.js';
import { extendVertexData } from '../vertexData.js';
import { fingerprintOf } from './fingerprint.js';
import type { Member } from './gather.js';
import { identity } from './matrices.js';
import { MeshWriter } from './meshWriter.js';
import type { SoftCanvas } from './renderer.js';
import type { Extender } from './tornMesh.js';

const [placement, move] = [identity(), identity()];

const canCarry = ({ canvas }: MeshWriter<unknown>): boolean => canvas.canCarry;
const isSeen = ({ canvas }: MeshWriter<unknown>): boolean => canvas.isSeen();

function anyStarted(parts: readonly Part[], step: number): boolean {
  for (let i = 0; i < parts.length; i++) if (parts[i].startedStep === step) return true;
  return false;
}

/** Keeps a body's meshes where it is, by the cheapest way that will do: not at all, by their matrices, or vertex by vertex. */
export class Follower<Mesh> {
  private readonly writers: MeshWriter<Mesh>[];
  private readonly extender: Extender;
  private seenRestores: number;
  /** The body's `poseVersion` when it was last drawn, or −1 if it was then between two steps. */
  private drawnVersion = -1;
  /** The rigid shape that the vertices were last written in, or 0, and its placement then. */
  private writtenShape = 0;
  private readonly written = identity();
  /** Of the tears that the meshes have: the surface's count of vertices, and a fingerprint. Both are 0 with none. */
  private tornCount = 0;
  private tornPrint = 0;

  constructor(
    call: string,
    private readonly engine: Engine,
    private readonly entity: number,
    members: Member<Mesh>[],
    soften: (mesh: Mesh) => SoftCanvas<Mesh>,
  ) {
    this.writers = members.map((member) => new MeshWriter(call, soften(member.mesh), member));
    const givenCount = members.reduce((sum, { vertexCount }) => sum + vertexCount, 0);
    this.extender = { givenCount, extend: (values) => extendVertexData(engine, entity, values) };
    this.seenRestores = engine.restores;
  }

  draw(): void {
    const { engine, writers } = this;
    this.follow();
    if (engine.budget.report)
      engine.components.SoftBody.visible[rowOf(engine.world, this.entity)] = Number(writers.some(isSeen));
  }

  /** Leaves the meshes as they last were, under their own transforms. */
  settle(): void {
    for (const writer of this.writers) if (!writer.canvas.isDisposed) writer.settle();
    this.drawnVersion = -1;
    this.writtenShape = 0;
  }

  private follow(): void {
    const { engine, writers } = this;
    const isRestored = engine.restores !== this.seenRestores;
    this.seenRestores = engine.restores;
    const body = engine.layer.bodyOf(this.entity);
    const version = body && anyStarted(body.parts, engine.clock.step) ? -1 : (body?.poseVersion ?? 0);
    const isStill = !isRestored && version >= 0 && version === this.drawnVersion;
    this.drawnVersion = version;

    const shape = body instanceof SolidBody && writers.every(canCarry) ? rigidPlacementOf(body, placement) : 0;
    if (shape !== 0 && shape === this.writtenShape && !isRestored) {
      if (isStill) return;
      moveBetween(this.written, placement, 0, move);
      for (const writer of writers) if (!writer.canvas.isDisposed) writer.carry(move);
      return;
    }

    let hasMoved = false;
    for (const writer of writers) hasMoved = writer.putDown() || hasMoved;
    if (isStill && !hasMoved) return;
    const surface = getSurface(engine, this.entity);
    if (isRestored || (surface.sources?.length ?? 0) !== this.tornCount) this.followTears(surface);
    for (const writer of writers) if (!writer.canvas.isDisposed) writer.write(surface);
    this.writtenShape = shape;
    this.written.set(placement);
  }

  private followTears(surface: Surface): void {
    const { extender } = this;
    const { sources, indices } = surface;
    // Two cuts may open the same edges and still cross them at different places, which shows in any data that is blended.
    const probe = sources && extender.extend(new Float32Array(extender.givenCount).map((_, vertex) => vertex));
    const print = probe ? fingerprintOf(indices, probe) : 0;
    this.tornCount = sources?.length ?? 0;
    if (print === this.tornPrint) return;
    this.tornPrint = print;
    for (const writer of this.writers) if (!writer.canvas.isDisposed) writer.reshape(surface, extender);
  }
}
