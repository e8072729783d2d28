// What a piece of a solid keeps for the compliant stepper: room for a factor of its own, and that factor's columns.
import {
  BlockLayout as Block,
  SolidLayout as Solid,
  StepperLayout as Stepper,
  StrainRowsLayout as StrainRows,
  TrioLayout as Trio,
} from '../../kernels/generated.js';
import { allocatePacked } from '../solids/packedStruct.js';
import type { SolidPart } from '../solids/solidBody.js';

/** At ½, a mode too fast for the step would never die away. */
const MIN_THETA = 0.6;
/** Beyond this many, columns are not kept from one step to the next, or a rolling body would gather one for every point. */
const MAX_KEPT_COLUMNS = 200;

export class CompliantPiece {
  readonly address: number;
  /** Whether this step deforms it. A piece that is told to hold its shape is stepped as any other rigid one. */
  isStepping = false;
  private readonly table: number;
  /** The first `columnCount` are in use, for these points. */
  private readonly columns: number[] = [];
  private readonly points: number[] = [];
  private columnCount = 0;

  constructor(private readonly part: SolidPart) {
    const { arena, layer } = part.body;
    const { piece, nodeCount, pointCount } = part.stored;
    const vectorBytes = nodeCount * Trio.byteLength;
    this.address = allocatePacked(arena, Stepper, {
      rows: piece.sourceTets.length * StrainRows.byteLength,
      shape: vectorBytes,
      forces: vectorBytes,
      moves: vectorBytes,
      columnShape: vectorBytes,
      diagonal: nodeCount * Block.byteLength,
      blocks: piece.elimination.rows.length * Block.byteLength,
    });
    this.table = arena.allocate(4 * pointCount);
    arena.heap.setInt(this.address + Stepper.model, part.model.address);
    layer.context.kernels.prepareStepper(this.address);
  }

  /** Takes up the body's material, and the timestep that its model was made for. */
  configure(): void {
    const { address, model, body } = this.part;
    const { heap } = body.arena;
    const { poissonRatio, damping } = body.elasticity;
    heap.setInts(this.address, Stepper, { model: model.address, freedom: model.freedom });
    heap.f64[(this.address + Stepper.theta) >> 3] = Math.max(MIN_THETA, 0.5 + damping / body.stored.timestep);
    heap.f64[(this.address + Stepper.lambdaOverMu) >> 3] = (2 * poissonRatio) / (1 - 2 * poissonRatio);
    heap.setInt(address + Solid.columns, this.table);
    this.forget();
  }

  /** For when the last step says nothing of the next. */
  forget(): void {
    this.part.body.arena.heap.setInt(this.address + Stepper.hasMultipliers, 0);
  }

  start(): void {
    const { heap, kernels } = this.part.body.layer.context;
    this.isStepping = heap.getInt(this.part.address + Solid.isRigid) === 0;
    if (!this.isStepping) return;
    const isStale = kernels.startCompliant(this.part.address, this.address) !== 0;
    if (!isStale && this.columnCount <= MAX_KEPT_COLUMNS) return;
    while (this.columnCount > 0) heap.setInt(this.table + 4 * this.points[--this.columnCount], 0);
  }

  relax(): void {
    this.part.body.layer.context.kernels.relaxCompliant(this.part.address, this.address);
  }

  provideColumn(point: number): void {
    const { address, body, model } = this.part;
    const column = (this.columns[this.columnCount] ??= body.arena.allocate(model.columnBytes));
    this.points[this.columnCount++] = point;
    body.arena.heap.setInt(this.table + 4 * point, column);
    body.layer.context.kernels.fillCompliantColumn(address, this.address, point, column);
  }

  end(): void {
    if (this.isStepping) this.part.body.layer.context.kernels.endCompliant(this.part.address, this.address);
  }

  /** For a body that goes on with another stepper. One that is removed frees its whole arena. */
  release(): void {
    for (const address of [this.address, this.table, ...this.columns]) this.part.body.arena.free(address);
  }
}

/** Gives a piece whose material has just been set the stepper that it asks for. */
export function chooseStepper(part: SolidPart): void {
  if (part.body.elasticity.integrator === 'compliant') {
    (part.compliant ??= part.body.arena.allOrNothing(() => new CompliantPiece(part))).configure();
  } else {
    part.compliant?.release();
    part.compliant = undefined;
  }
}
