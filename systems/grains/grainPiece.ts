// One connected set of a body's grains, as a part of the contact layer. It is made afresh whenever bonds break.
import { weightedMean } from '../../geometry/fitting.js';
import { collisionSurfaceOf } from '../../geometry/grains/boundary.js';
import { orderGrains } from '../../geometry/grains/order.js';
import type { Elimination } from '../../geometry/ordering.js';
import type { Sliced } from '../../geometry/slices.js';
import { type TriangleMesh, gather } from '../../geometry/triangles.js';
import { type Vector, length, pointAt, subtract, vector } from '../../geometry/vectors.js';
import {
  GrainPieceLayout as Layout,
  GrainPoseLayout,
  HISTORY,
  MatrixLayout,
  ModelLayout,
  PAIRS_PER_GRAIN,
} from '../../kernels/grains/generated.js';
import { Arena } from '../../kernels/arena.js';
import { BasePart } from '../contact/basePart.js';
import type { Part } from '../contact/types.js';
import { constant } from '../saving.js';
import type { Crack } from './crack.js';
import type { GrainBody } from './grainBody.js';
import { grainMaterial } from './grainMaterial.js';
import { PieceNodes } from './pieceNodes.js';
import { type PieceBond, allocateFactor, factorBonds, storeBonds } from './storedBonds.js';

export class GrainPiece extends BasePart implements Part {
  readonly material = grainMaterial;
  /** The acceleration that shallow water will give it in the next step. */
  readonly buoyancy = vector();
  readonly id: number;
  readonly arena: Arena;
  readonly address: number;
  readonly nodes: PieceNodes;
  readonly masses: Float64Array;
  readonly mass: number;
  /** Its grains in the mesh, their centre of mass, and how far they reach from that. */
  readonly rest: Float64Array;
  readonly centre: Vector;
  readonly radius: number;
  readonly isClamped: boolean;
  hull!: TriangleMesh;
  /** That of its factor. */
  timestep = 0;
  /** The highest share of its strength that a bond used in the last step. */
  usage = 0;
  /** The share of its grains' moves in this step that becomes speed. */
  keptSpeed = 1;
  /** Whether it has broken off, and may become a fragment. */
  isLoose = false;
  /** For how long it has been at rest, and barely loaded, s. */
  restSeconds = 0;
  slackSeconds = 0;
  /** Its wobble just after a kick that no step has judged yet. */
  kick: Float32Array | undefined = undefined;
  /** What it is waiting for, holding its shape: a crack to run, or to become a fragment. */
  fate: Crack | 'fragment' | undefined = undefined;

  /** `grains` are numbers in the body, in the order that they are eliminated. */
  constructor(
    readonly body: GrainBody,
    readonly grains: Int32Array,
    readonly bonds: PieceBond[],
    id = body.layer.newId(),
  ) {
    super();
    const { model, material, isPinned } = body.recipe;
    this.id = id;
    this.masses = gather(model.volumes, grains, 1).map((volume) => volume * material.density);
    this.mass = this.masses.reduce((sum, mass) => sum + mass, 0);
    this.rest = gather(model.centres, grains, 3);
    this.centre = weightedMean(this.rest, this.masses);
    const reachOf = (i: number): number => length(subtract(pointAt(this.rest, i), this.centre));
    this.radius = model.radius + grains.reduce((most, _, i) => Math.max(most, reachOf(i)), 0);
    this.isClamped = grains.some((grain) => isPinned[grain]);
    this.arena = new Arena(body.layer.context.heap);
    this.address = this.arena.allocate(Layout.byteLength);
    this.nodes = new PieceNodes(this);
  }

  get volume(): number {
    return this.mass / this.body.recipe.material.density;
  }

  get triangles(): Uint32Array {
    return this.hull.indices;
  }

  /** The address of a grain's pose in the frame. */
  poseOf(i: number): number {
    return this.arena.heap.getInt(this.address + Layout.poses) + i * GrainPoseLayout.byteLength;
  }

  *store(elimination: Elimination, hull: TriangleMesh | undefined): Sliced {
    this.storeGrains();
    yield* storeBonds(this);
    allocateFactor(this, elimination);
    yield* factorBonds(this);
    this.hull = hull ?? (yield* collisionSurfaceOf(this.body.recipe.model, this.grains));
    yield* this.nodes.storeSurface(this.hull);
    this.body.kernels.characterisePiece(this.address);
  }

  release(): void {
    // A list that is refilled may still hold it, and no snapshot could save a crack that has yet to run.
    this.fate = undefined;
    this.arena.release();
    this.nodes.arena.release();
  }

  private storeGrains(): void {
    const { arena, address, grains, masses, centre } = this;
    const { heap } = arena;
    const { model, material, isPinned } = this.body.recipe;
    const count = grains.length;
    const twists = (many = 1): number => arena.allocate(32 * count * many);
    const frame = arena.allocate(ModelLayout.byteLength);
    heap.setFloat(frame + ModelLayout.mass, this.mass);
    heap.setInt(frame + ModelLayout.clamped, Number(this.isClamped));
    const sphere = 0.4 * model.radius * model.radius;
    const middle = [centre.x, centre.y, centre.z];
    heap.setInts(address, Layout, {
      id: this.id,
      movable: 1,
      model: frame,
      grainCount: count,
      grains: arena.ints(grains),
      grainFreedom: arena.floats(grains.map((grain) => 1 - isPinned[grain])),
      exposure: arena.floats(masses.map(() => 1)),
      poses: arena.allocate(count * GrainPoseLayout.byteLength),
      startPoses: arena.allocate(count * GrainPoseLayout.byteLength),
      restPlaces: arena.vectors(this.rest.map((value, at) => value - middle[at % 3])),
      startPlaces: arena.allocate(16 * count),
      turns: arena.allocate(count * MatrixLayout.byteLength),
      inertias: arena.vectors(
        new Float64Array(6 * count).map((_, at) => masses[(at / 6) | 0] * (at % 6 < 3 ? 1 : sphere)),
      ),
      grainMoves: twists(),
      wrenches: twists(),
      grainVelocities: twists(),
      targets: twists(),
      history: twists(2 * HISTORY),
      pairCount: -1,
      pairs: arena.allocate(8 * PAIRS_PER_GRAIN * count),
      searchedPlaces: arena.allocate(16 * count),
    });
    heap.setFloat(address + Layout.grainRadius, model.radius);
    heap.setFloat(address + Layout.hydrostaticFrailty, 1 / material.hydrostaticStrength);
    heap.setFloat(address + Layout.loadAllowance, Infinity);
    heap.setFloat(address + Layout.lastGap, Infinity);
  }
}

/**
 * Makes a piece of some grains, yet to be placed. It joins `made` before it holds any of the heap, for the caller to release
 * if the work is dropped. One with all the grains of `former` takes over its surface, and its contacts' names.
 */
export function* buildPiece(body: GrainBody, members: number[], made: GrainPiece[], former?: GrainPiece): Sliced {
  const { model, isPinned } = body.recipe;
  const numbers = new Int32Array(isPinned.length).fill(-1);
  members.forEach((grain, i) => (numbers[grain] = i));
  const neighbours = members.map((): number[] => []);
  const whole: number[] = [];
  model.bonds.forEach(({ a, b }, index) => {
    if (numbers[a] < 0 || body.isBroken[index] || (isPinned[a] && isPinned[b])) return;
    whole.push(index);
    if (isPinned[a] || isPinned[b]) return;
    neighbours[numbers[a]].push(numbers[b]);
    neighbours[numbers[b]].push(numbers[a]);
  });
  yield;
  const elimination = yield* orderGrains(neighbours, gather(model.centres, members, 3));
  const grains = elimination.order.map((i) => members[i]);
  grains.forEach((grain, i) => (numbers[grain] = i));
  const bonds = whole.map((index) => {
    const [a, b] = [numbers[model.bonds[index].a], numbers[model.bonds[index].b]];
    return { index, a: Math.min(a, b), b: Math.max(a, b) };
  });
  bonds.sort((first, second) => first.a - second.a);
  yield;
  const isSame = former?.grains.length === grains.length;
  const hasSameNodes = isSame && 3 * former.nodes.anchors.length === former.hull.positions.length;
  const piece = new GrainPiece(body, grains, constant(bonds), hasSameNodes ? former.id : undefined);
  made.push(piece);
  yield* piece.store(elimination, isSame ? former.hull : undefined);
}
