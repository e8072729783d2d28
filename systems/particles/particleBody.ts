// What cloth and the other bodies of point masses share. Each is one part, however many pieces it is in.
import { addEntity } from 'bitecs';
import { addRow, rowOf } from '../../components/rows.js';
import { type EdgeTable, findEdges } from '../../geometry/edges.js';
import { fitAngularVelocity, fitRotation, weightedMean } from '../../geometry/fitting.js';
import { lengthen } from '../../geometry/lengthen.js';
import { finish } from '../../geometry/slices.js';
import {
  IDENTITY,
  type Quaternion,
  type Vector,
  ZERO,
  add,
  addScaled,
  compose,
  copy,
  copyQuaternion,
  cross,
  length,
  pointAt,
  quaternion,
  rotate,
  setPoint,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { ParticlesLayout as Layout, SurfaceLayout } from '../../kernels/generated.js';
import { BasePart } from '../contact/basePart.js';
import type { ContactLayer } from '../contact/layer.js';
import type { MaterialPoint, Part, SoftBody } from '../contact/types.js';
import { type BodySettings, type BodyState, type GameBody, type Pose, type Surface } from '../gameBody.js';
import type { SagReport } from '../sagReport.js';
import { particleKernels } from './kernels.js';
import { NodeArrays } from './nodeArrays.js';
import { Pace } from './pace.js';
import { type DrawnVertices, ParticleDrawing } from './particleDrawing.js';
import { particleMaterial } from './particleMaterial.js';
import { storeSheet } from './particleSurface.js';
import type { DrawnMesh } from './ridingMesh.js';

/** Along each axis, m/s. The lips of a cut that stayed exactly in one plane could not slide past each other, and would fight. */
const PARTING_SPEED = 2e-5;

export interface ParticleShape {
  /** The nodes in the mesh's frame. */
  rest: Float64Array;
  masses: Float64Array;
  /** What it collides by. */
  triangles: Uint32Array;
  /** Nodes. */
  pinned: number[];
  vertices: DrawnVertices;
  /** What is drawn, if it is not the mesh that `vertices` are of. */
  drawn?: DrawnMesh;
  /** The typical distance between neighbouring nodes, and the gap kept from other surfaces, m. */
  spacing: number;
  thickness: number;
  /** What it encloses, m³, if it is a lump rather than a sheet or a strand. */
  volume?: number;
}

export interface Launch extends Pose {
  settings: BodySettings;
  velocity: Vector;
  angularVelocity: Vector;
}

/** A character that wears a body, and moves its pins. */
export interface Wearer {
  /** Whether it moves in this step. */
  readonly isMoving: boolean;
  /** Puts the nodes where it now holds them. */
  place(): void;
  /** Gives the pins their goals, once the step has started. */
  aim(): void;
  prepareDrawing(blend: number): void;
}

const VECTOR_FIELDS = [
  'nodes',
  'startNodes',
  'starts',
  'normals',
  'moves',
  'assumedMoves',
  'velocities',
  'points',
  'strides',
  'advanced',
] as const;
const FLOAT_FIELDS = ['masses', 'inverseInertias', 'freedom'] as const;

const scratch = vector();
const origin = vector();

export abstract class ParticleBody extends BasePart implements GameBody, Part {
  abstract readonly kind: string;
  readonly body = this;
  readonly parts = [this];
  readonly material = particleMaterial;
  readonly quality = { thresholdScale: 1, toleranceScale: 1, holdsShape: false };
  readonly attachedPins = [];
  readonly pinPosition = vector();
  readonly pinRotation = quaternion();
  readonly pace: Pace = new Pace(this);
  readonly id: number;
  readonly arena: Arena;
  readonly address: number;
  /** Any heap array with an entry a node must be listed here, or it will be overrun when the body tears. */
  readonly nodeArrays: NodeArrays;
  readonly drawing: ParticleDrawing;
  readonly mass: number;
  readonly radius: number;
  entity = -1;
  row = -1;
  isAsleep = false;
  isEnabled = true;
  quietSeconds = 0;
  sleepsWith: SoftBody[] = [];
  awakeIndex = 0;
  touches: object[] = [];
  sagReport: SagReport | undefined = undefined;
  pinsMovedStep = -1;
  poseVersion = 0;
  costMs = 0;
  wearer: Wearer | undefined = undefined;
  catchesAir = false;
  readonly edges: EdgeTable;
  private readonly centre: Vector;
  /** The last rotation that was fitted to it. */
  private rotation: Quaternion = IDENTITY;

  /** `structBytes` is the size of the material's kernel struct, which extends Particles. */
  constructor(
    readonly layer: ContactLayer,
    readonly shape: ParticleShape,
    structBytes: number,
  ) {
    super();
    const { rest, masses, pinned } = shape;
    const { heap } = layer.context;
    const arena = (this.arena = new Arena(heap));
    layer.unfinished = this;
    layer.particles = particleKernels(layer.context);
    this.id = layer.newId();
    this.mass = masses.reduce((sum, mass) => sum + mass, 0);
    this.centre = weightedMean(rest, masses);
    this.radius = masses.reduce(
      (most, _, node) => Math.max(most, length(subtract(pointAt(rest, node, scratch), this.centre, scratch))),
      0,
    );
    this.edges = finish(findEdges(shape.triangles));
    const freedom = new Float32Array(masses.length).fill(1);
    for (const node of pinned) freedom[node] = 0;
    const startNodes = this.allocateVectors();
    this.address = arena.allocate(structBytes);
    heap.setInts(this.address, Layout, {
      id: this.id,
      movable: 1,
      isSubstepped: 1,
      nodeCount: masses.length,
      nodes: this.allocateVectors(),
      startNodes,
      starts: startNodes,
      normals: this.allocateVectors(),
      moves: this.allocateVectors(),
      assumedMoves: this.allocateVectors(),
      velocities: this.allocateVectors(),
      points: this.allocateVectors(),
      strides: this.allocateVectors(),
      advanced: this.allocateVectors(),
      masses: arena.floats(masses),
      inverseInertias: arena.floats(masses.map((mass, node) => freedom[node] / mass)),
      freedom: arena.floats(freedom),
      pinCount: pinned.length,
      pins: arena.ints(pinned),
      pinGoals: arena.allocate(16 * pinned.length),
      ...storeSheet(arena, shape, this.edges, this.radius),
    });
    heap.setQuaternion(this.address + Layout.orientation, IDENTITY);
    const surface = heap.getInt(this.address + Layout.surface);
    this.nodeArrays = new NodeArrays(arena, masses.length);
    this.nodeArrays.follow(
      16,
      surface + SurfaceLayout.restPositions,
      ...VECTOR_FIELDS.map((name) => this.address + Layout[name]),
    );
    this.nodeArrays.follow(
      4,
      surface + SurfaceLayout.points,
      ...FLOAT_FIELDS.map((name) => this.address + Layout[name]),
    );
    this.drawing = new ParticleDrawing(this);
  }

  /** The substeps that its material needs to be stable and true. */
  abstract leastSubsteps(): number;

  /** Those that not even the frame budget may take from it. */
  stableSubsteps(): number {
    return 0;
  }

  /** Those that its last step showed it to need. */
  substepsForAccuracy(): number {
    return 0;
  }

  /** Called in each step once the pins have their goals, and after each. */
  prepareStep(): void {}
  finishStep(): void {}

  /** Called in place of `finishStep` when a step is taken back. */
  dropStep(): void {
    this.arena.heap.setFloat(this.address + Layout.loadSubsteps, 0);
  }

  /** Says where the nodes are heading, for the search for contacts. */
  guess(): void {
    particleKernels(this.layer.context).guessParticles(this.address);
  }

  /** Runs the kernel that writes its drawn vertices, and returns their address. */
  draw(drawing: number): number {
    const kernels = particleKernels(this.layer.context);
    return (this.shape.drawn ? kernels.drawRiders : kernels.drawParticles)(this.address, drawing);
  }

  get isLimp(): boolean {
    return true;
  }

  get nodeCount(): number {
    return this.shape.masses.length;
  }

  get triangles(): Uint32Array {
    return this.shape.triangles;
  }

  get vertexCount(): number {
    return this.drawing.nodes.length;
  }

  get hasPins(): boolean {
    return this.shape.pinned.length > 0;
  }

  /** Gives it an entity and puts it in the world. `addComponents` runs before a game's observers hear of a SoftBody. */
  enter(
    { settings, position, rotation, velocity, angularVelocity }: Launch,
    addComponents: (entity: number) => void,
  ): number {
    const { layer, mass, nodeCount } = this;
    const { world, components, heap } = layer.context;
    copy(position, this.pinPosition);
    copyQuaternion(rotation, this.pinRotation);
    this.placeAtRest({ position, rotation });
    this.launch(velocity, angularVelocity);
    const entity = (this.entity = addEntity(world));
    this.row = rowOf(world, entity);
    layer.context.births.enrol(entity);
    layer.add(this);
    layer.unfinished = undefined;
    addRow(world, entity, components.Particles, {
      mass,
      nodeCount,
      nodeOffset: heap.getInt(this.address + Layout.nodes),
      substeps: 0,
    });
    addComponents(entity);
    addRow(world, entity, components.SoftBody, settings);
    return entity;
  }

  release(): void {
    this.arena.release();
  }

  discard(): void {
    for (const participant of this.layer.participants) participant.removed?.(this);
    this.release();
  }

  enterAir(): void {
    const { heap } = this.arena;
    if (heap.getInt(this.address + Layout.winds) === 0) {
      heap.setInt(this.address + Layout.winds, this.allocateVectors());
      this.nodeArrays.follow(16, this.address + Layout.winds);
    }
    heap.setInt(this.address + Layout.isInAir, 1);
  }

  leaveAir(): void {
    this.arena.heap.setInt(this.address + Layout.isInAir, 0);
  }

  /** Where a node is in the world, after the last step. */
  nodeAt(node: number, out: Vector): Vector {
    const { heap } = this.layer.context;
    heap.getVector(heap.getInt(this.address + Layout.nodes) + 16 * node, out);
    return add(out, heap.getPosition(this.address + Layout.originX, origin), out);
  }

  /** Where they all are, packed. */
  nodePositions(): Float64Array {
    const [positions, point] = [new Float64Array(3 * this.nodeCount), vector()];
    for (let node = 0; node < this.nodeCount; node++) setPoint(positions, node, this.nodeAt(node, point));
    return positions;
  }

  /** `change` may reuse the vector that it is given. */
  changeVelocities(change: (velocity: Vector, node: number) => Vector): void {
    this.changeEach(Layout.velocities, change);
  }

  pointOf(vertex: number): MaterialPoint {
    return { part: this, nodes: [this.drawing.nodes[vertex], 0, 0, 0], weights: [1, 0, 0, 0] };
  }

  partNearest(): Part {
    return this;
  }

  surface(): Surface {
    return this.drawing.surface();
  }

  positions(): Float32Array {
    return this.drawing.positions();
  }

  strains(): Float32Array {
    return this.drawing.strains();
  }

  state(): BodyState {
    const { rest, masses } = this.shape;
    const [nodes, velocities] = [this.readEach(Layout.nodes), this.readEach(Layout.velocities)];
    const centerOfMass = add(
      weightedMean(nodes, masses),
      this.layer.context.heap.getPosition(this.address + Layout.originX, origin),
    );
    const rotation = copyQuaternion(
      this.hasPins ? this.pinRotation : (this.rotation = fitRotation(rest, nodes, masses, this.rotation)),
    );
    return {
      position: this.hasPins ? copy(this.pinPosition) : subtract(centerOfMass, rotate(rotation, this.centre)),
      rotation,
      centerOfMass,
      velocity: weightedMean(velocities, masses),
      angularVelocity: fitAngularVelocity(nodes, velocities, masses),
      mass: this.mass,
    };
  }

  launch(velocity: Vector, angularVelocity: Vector): void {
    const nodes = this.readEach(Layout.nodes);
    const centre = weightedMean(nodes, this.shape.masses);
    this.changeVelocities((out, node) =>
      add(velocity, cross(angularVelocity, subtract(pointAt(nodes, node, out), centre, out), out), out),
    );
  }

  pushEvenly(impulse: Vector): void {
    this.changeVelocities((velocity) => addScaled(velocity, impulse, 1 / this.mass, velocity));
  }

  placeAtRest({ position, rotation }: Pose): void {
    if (this.wearer) return this.wearer.place();
    const { centre } = this;
    this.rotation = copyQuaternion(rotation);
    this.layer.context.heap.setPosition(this.address + Layout.originX, add(position, rotate(rotation, centre)));
    this.changeEach(Layout.nodes, (out, node) =>
      rotate(rotation, subtract(pointAt(this.shape.rest, node, out), centre, out), out),
    );
  }

  moveRigidly(move: (pose: Pose) => Pose): void {
    const { heap } = this.layer.context;
    const { position, rotation } = move({
      position: heap.getPosition(this.address + Layout.originX, copy(ZERO)),
      rotation: IDENTITY,
    });
    heap.setPosition(this.address + Layout.originX, position);
    this.rotation = compose(rotation, this.rotation);
    this.changeEach(Layout.nodes, (node) => rotate(rotation, node, node));
  }

  /** Call it before a tear or a cut, which could not be left half done. Its arrays may all move, and more than double. */
  makeRoomToPart(): void {
    this.arena.heap.makeRoom(4 * this.arena.usedBytes + 2 ** 16);
  }

  /** Between steps. Adds a node that takes a share of another's mass, and is like it in all else. No triangle has it yet. */
  splitNode(parent: number, share: number): number {
    const { shape, address, nodeCount: node } = this;
    const { heap, components } = this.layer.context;
    const entry = (field: number, index: number): number => (heap.getInt(address + field) >> 2) + index;
    this.nodeArrays.append(parent);
    shape.rest = lengthen(shape.rest, 3 * node + 3).copyWithin(3 * node, 3 * parent, 3 * parent + 3);
    shape.masses = lengthen(shape.masses, node + 1).copyWithin(node, parent, parent + 1);
    for (const [each, part, push] of [
      [node, share, 1 - share],
      [parent, 1 - share, -share],
    ]) {
      heap.f32[entry(Layout.masses, each)] = shape.masses[each] *= part;
      heap.f32[entry(Layout.inverseInertias, each)] /= part;
      for (let k = 0; k < 3; k++) heap.f32[entry(Layout.velocities, 4 * each + k)] += push * PARTING_SPEED;
    }
    const surface = heap.getInt(address + Layout.surface);
    heap.setInt(heap.getInt(surface + SurfaceLayout.points) + 4 * node, node);
    heap.setInt(surface + SurfaceLayout.vertexCount, node + 1);
    heap.setInt(address + Layout.nodeCount, node + 1);
    components.Particles.nodeCount[this.row] = node + 1;
    components.Particles.nodeOffset[this.row] = heap.getInt(address + Layout.nodes);
    if (shape.pinned.includes(parent)) this.addPin(node);
    return node;
  }

  private addPin(node: number): void {
    const { arena, address } = this;
    const { pinned } = this.shape;
    for (const field of [Layout.pins, Layout.pinGoals]) arena.free(arena.heap.getInt(address + field));
    const pinCount = pinned.push(node);
    arena.heap.setInts(address, Layout, {
      pinCount,
      pins: arena.ints(pinned),
      pinGoals: arena.allocate(16 * pinCount),
    });
  }

  /** A vector for each node, and a spare before the first for the padding lanes of batches to name. */
  protected allocateVectors(): number {
    return this.arena.allocate(16 * (this.nodeCount + 1)) + 16;
  }

  private readEach(field: number): Float64Array {
    const { heap } = this.layer.context;
    const values = new Float64Array(3 * this.nodeCount);
    const first = heap.getInt(this.address + field);
    for (let node = 0; node < this.nodeCount; node++)
      setPoint(values, node, heap.getVector(first + 16 * node, scratch));
    return values;
  }

  private changeEach(field: number, change: (value: Vector, node: number) => Vector): void {
    const { heap } = this.layer.context;
    const first = heap.getInt(this.address + field);
    const value = vector();
    for (let node = 0; node < this.nodeCount; node++)
      heap.setVector(first + 16 * node, change(heap.getVector(first + 16 * node, value), node));
  }
}
