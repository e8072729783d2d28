// What bodies of one shape, material, pins and timestep share: element data, the factor, and response columns.
import { type Sliced, inSlices } from '../../geometry/slices.js';
import { shapeGradients } from '../../geometry/tets.js';
import { Arena } from '../../kernels/arena.js';
import { ModelLayout as Model, TetBatchLayout as Batch } from '../../kernels/generated.js';
import type { Heap } from '../../kernels/heap.js';
import { type Factor, factorise } from './cholesky.js';
import { type Dissipation, storeDissipation } from './damping.js';
import { type StoredNeighbours, storeNeighbours } from './neighbours.js';
import type { Pins } from './pins.js';
import { ALPHA } from './stages.js';
import type { StoredPiece, StoredShape } from './storedShape.js';

export interface Elasticity {
  youngModulus: number;
  poissonRatio: number;
  density: number;
  /** The most that `dissipation` gives, s. */
  damping: number;
  dissipation: Dissipation | undefined;
  integrator: 'backward-euler' | 'tr-bdf2' | 'compliant';
  model: 'corotated' | 'neo-hookean';
  plasticity: { yieldStrain: number; creepRate: number; limit: number } | undefined;
  /** Pa. */
  tensileStrength: number;
}

/** Columns that have gone unused are dropped beyond this many bytes a tetrahedron. */
const COLUMN_BYTES_PER_TET = 500;
const MIN_COLUMN_BYTES = 500_000;
/** A column is in use for this many steps after a contact last needed it. */
const COLUMN_LIFETIME = 3;
const COLUMN_HEADER_BYTES = 16;

/** A crushed tetrahedron's extra bulk modulus is this many shear moduli, plus this many of density · (spacing / h)². */
const CRUSH_PER_SHEAR = 12;
const CRUSH_PER_INERTIA = 10;

function* storeBatches(
  arena: Arena,
  { piece }: StoredPiece,
  mus: Float64Array,
  lambdas: Float64Array,
  crushes: Float64Array,
): Sliced<number> {
  const batches = arena.allocate(Math.ceil(mus.length / 4) * Batch.byteLength);
  const gradients = new Float64Array(12);
  yield* inSlices(4 * Math.ceil(mus.length / 4), 100, (tet) => {
    const { f32, i32 } = arena.heap;
    // A padding lane repeats the last tetrahedron, with no stiffness.
    const source = Math.min(tet, mus.length - 1);
    const batch = (batches + (tet >> 2) * Batch.byteLength) >> 2;
    const lane = tet & 3;
    shapeGradients(piece, source, gradients);
    for (let k = 0; k < 4; k++) i32[batch + 4 * lane + k] = 16 * piece.tets[4 * source + k];
    for (let k = 0; k < 9; k++) f32[batch + Batch.b1x / 4 + 4 * k + lane] = gradients[3 + k];
    f32[batch + Batch.mu / 4 + lane] = mus[tet] ?? 0;
    f32[batch + Batch.lambda / 4 + lane] = lambdas[tet] ?? 0;
    f32[batch + Batch.crush / 4 + lane] = crushes[tet] ?? 0;
  });
  return batches;
}

interface Prepared {
  mus: Float64Array;
  lambdaOverMu: number;
  masses: Float64Array;
  freedom: Float32Array;
  damping: number;
  dissipation: number;
  factor: Factor;
  stageFactor: Factor | undefined;
  batches: number;
  neighbours: StoredNeighbours;
}

/** The costly part of a piece's model. */
function* prepare(
  arena: Arena,
  stored: StoredPiece,
  material: Elasticity,
  timestep: number,
  stiffnessScales: Float32Array | undefined,
  clampedNodes: number[],
): Sliced<Prepared> {
  const { piece, nodeCount } = stored;
  const { youngModulus, poissonRatio, density } = material;
  const mu = youngModulus / (2 * (1 + poissonRatio));
  // A compliant solid may be incompressible, and takes only estimates from this factor.
  const lambdaOverMu = poissonRatio < 0.5 ? (2 * poissonRatio) / (1 - 2 * poissonRatio) : 100;
  const scales = Float64Array.from(piece.sourceTets, (source) => stiffnessScales?.[source] ?? 1);
  const mus = piece.stiffnessVolumes.map((volume, tet) => mu * volume * timestep * timestep * scales[tet]);
  const lambdas = mus.map((value) => value * lambdaOverMu);
  const crushes = piece.stiffnessVolumes.map(
    (volume, tet) => CRUSH_PER_SHEAR * mus[tet] + CRUSH_PER_INERTIA * density * volume * stored.spacing ** 2,
  );
  const masses = stored.nodeVolumes.map((volume) => volume * density);
  const freedom = new Float32Array(nodeCount).fill(1);
  for (const node of clampedNodes) freedom[node] = 0;
  const damping = material.damping / timestep;
  const factorOver = (share: number): Sliced<Factor> => {
    const withDamping = (values: Float64Array): Float64Array => values.map((value) => value * (1 + damping / share));
    const inertias = masses.map((mass) => mass / (share * share));
    return factorise(piece, inertias, withDamping(mus), withDamping(lambdas), freedom);
  };
  yield;
  const factor = yield* factorOver(1);
  const stageFactor = material.integrator === 'tr-bdf2' ? yield* factorOver(ALPHA) : undefined;
  const dissipation = material.dissipation ? storeDissipation(arena, material.dissipation, timestep) : 0;
  const batches = yield* storeBatches(arena, stored, mus, lambdas, crushes);
  const neighbours = yield* storeNeighbours(arena, piece, scales);
  return { mus, lambdaOverMu, masses, freedom, damping, dissipation, factor, stageFactor, batches, neighbours };
}

function storeFactor(arena: Arena, model: number, stored: StoredPiece, factor: Factor, columns: number): void {
  const { nodeCount, columnStarts, rows } = stored;
  // The solve reads one float past the last block.
  const blocks = arena.allocate(4 * factor.blocks.length + 4);
  const inverseDiagonal = arena.vectors(factor.inverseDiagonal);
  arena.heap.setInts(model, Model, { nodeCount, columnStarts, rows, blocks, inverseDiagonal, columns });
  arena.heap.f32.set(factor.blocks, blocks >> 2);
}

export class PieceModel {
  readonly address: number;
  readonly freedom: number;
  /** The table of response columns: one for each point, and then as many again if it steps by TR-BDF2. */
  readonly columns: number;
  readonly responseBytes: number;
  readonly isClamped: boolean;
  readonly mass: number;
  private filledPoints: number[] = [];
  private readonly columnLimit: number;
  private hasNewColumns = false;

  constructor(
    private readonly arena: Arena,
    stored: StoredPiece,
    material: Elasticity,
    { mus, lambdaOverMu, masses, freedom, damping, dissipation, factor, stageFactor, batches, neighbours }: Prepared,
  ) {
    const { nodeCount } = stored;
    const { density } = material;
    const { heap } = arena;
    // The kernels fill in the model and its table of columns as they go.
    this.address = arena.allocate(Model.byteLength, false);
    this.freedom = arena.floats(freedom);
    this.columns = arena.allocate((stageFactor ? 8 : 4) * stored.pointCount, false);
    // Room for the fourth lane of the last node, in whole pairs of vectors.
    this.responseBytes = 32 * Math.ceil((12 * nodeCount + 4) / 32);
    this.columnLimit = Math.max(MIN_COLUMN_BYTES, COLUMN_BYTES_PER_TET * mus.length) / (3 * this.responseBytes);
    this.isClamped = freedom.includes(0);
    this.mass = stored.volume * density;
    const staged = stageFactor ? arena.allocate(Model.byteLength, false) : 0;
    heap.setInts(this.address, Model, {
      restNodes: stored.restNodes,
      ...neighbours,
      masses: arena.floats(masses),
      clamped: Number(this.isClamped),
      tetCount: mus.length,
      batchCount: Math.ceil(mus.length / 4),
      batches,
      neoHookean: Number(material.model === 'neo-hookean'),
      dissipation,
      staged,
    });
    storeFactor(arena, this.address, stored, factor, this.columns);
    if (stageFactor) storeFactor(arena, staged, stored, stageFactor, this.columns + 4 * stored.pointCount);
    heap.setFloat(this.address + Model.mass, this.mass);
    heap.setFloat(this.address + Model.damping, damping);
    heap.setFloat(
      this.address + Model.stiffness,
      mus.reduce((sum, value) => sum + value, 0) * (1 + lambdaOverMu) * (1 + damping),
    );
  }

  get columnBytes(): number {
    return COLUMN_HEADER_BYTES + 3 * this.responseBytes;
  }

  /** Returns zeroed memory for a point's column. A column is a pure function of the model, so dropping one changes no result. */
  allocateColumn(point: number): number {
    const { heap } = this.arena;
    this.hasNewColumns = true;
    const column = heap.allocate(this.columnBytes, true);
    heap.setInt(this.columns + 4 * point, column);
    this.filledPoints.push(point);
    return column;
  }

  /** Not as columns are made, when other threads are using them. */
  trimNewColumns(step: number): void {
    if (this.hasNewColumns) this.trimColumns(step - COLUMN_LIFETIME);
    this.hasNewColumns = false;
  }

  releaseColumns(points = this.filledPoints): void {
    const { heap } = this.arena;
    for (const point of points) {
      heap.release(heap.getInt(this.columns + 4 * point));
      heap.setInt(this.columns + 4 * point, 0);
    }
    this.filledPoints = this.filledPoints.filter((point) => heap.getInt(this.columns + 4 * point) !== 0);
  }

  /** Drops the columns longest unused, but none used since `keepFrom`, until they fit the limit again. */
  trimColumns(keepFrom = Infinity): void {
    if (this.filledPoints.length < this.columnLimit) return;
    const { heap } = this.arena;
    const lastUsed = (point: number): number => heap.getInt(heap.getInt(this.columns + 4 * point));
    const stale = this.filledPoints
      .filter((point) => lastUsed(point) < keepFrom)
      .sort((a, b) => lastUsed(a) - lastUsed(b));
    this.releaseColumns(stale.slice(0, Math.ceil(this.filledPoints.length - 0.75 * this.columnLimit)));
  }
}

export class StoredMaterial {
  readonly models: PieceModel[] = [];
  private readonly arena: Arena;

  constructor(
    heap: Heap,
    readonly timestep: number,
  ) {
    this.arena = new Arena(heap, true);
  }

  *build({ shape, stiffnessScales, pins }: Factorable, material: Elasticity): Sliced {
    const { arena, timestep, models } = this;
    for (const [index, piece] of shape.pieces.entries()) {
      const prepared = yield* prepare(arena, piece, material, timestep, stiffnessScales, pins.clampedNodes[index]);
      models.push(new PieceModel(arena, piece, material, prepared));
      yield;
    }
  }

  release(): void {
    for (const model of this.models) model.releaseColumns();
    this.arena.release();
  }
}

/** What a factor depends on, besides the material and the timestep. */
export interface Factorable {
  shape: StoredShape;
  stiffnessScales: Float32Array | undefined;
  pins: Pins;
}

/** Finds the data among the shape's, at once, or else makes it. Give it up to `shape.materials` afterwards. */
export function* acquireMaterial(
  heap: Heap,
  recipe: Factorable,
  elasticity: Elasticity,
  timestep: number,
): Sliced<StoredMaterial> {
  const { shape, stiffnessScales, pins } = recipe;
  const { youngModulus, poissonRatio, density, damping, dissipation, integrator, model } = elasticity;
  const key = [
    youngModulus,
    poissonRatio,
    density,
    damping,
    JSON.stringify(dissipation),
    integrator,
    model,
    timestep,
    stiffnessScales,
    pins.clampedNodes.join(';'),
  ];
  const found = shape.materials.find(key);
  if (found) return found;
  yield;
  const stored = new StoredMaterial(heap, timestep);
  return yield* shape.materials.add(key, stored, stored.build(recipe, elasticity));
}
