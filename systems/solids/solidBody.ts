// One solid: its pieces on the heap, and the shared data they point to.
import { finish } from '../../geometry/slices.js';
import type { CutSurface } from '../../geometry/slicing/drawnSurface.js';
import type { SweptSurface } from '../../geometry/slicing/sweptSurface.js';
import { type Quaternion, type Vector, copy, copyQuaternion, vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { MatrixLayout, SolidLayout as Layout, SurfaceLayout } from '../../kernels/generated.js';
import { type CompliantPiece, chooseStepper } from '../compliant/compliantPiece.js';
import { BasePart } from '../contact/basePart.js';
import type { ContactLayer } from '../contact/layer.js';
import { allocateTree } from '../contact/surfaces.js';
import type { Material, MaterialPoint, Part, SoftBody } from '../contact/types.js';
import type { BodyState, GameBody, Pose, Surface } from '../gameBody.js';
import type { SagReport } from '../sagReport.js';
import { constant } from '../saving.js';
import type { Crushing } from './crushing.js';
import { type Skinner, positionsOf } from './drawing.js';
import type { Pins } from './pins.js';
import { launch, moveRigidly, partNearest, placeAtRest, pushEvenly, stateOf } from './placement.js';
import { followSharedModel } from './restShapes.js';
import { allocateRegions, strainsOfVertices } from './rigidity.js';
import { resetStages } from './stages.js';
import { type Elasticity, type PieceModel, type StoredMaterial, acquireMaterial } from './storedMaterial.js';
import type { StoredPiece, StoredShape } from './storedShape.js';

export class SolidPart extends BasePart implements Part {
  model!: PieceModel;
  /** The address of its copy of that, if it has rest shapes of its own, or else 0. */
  ownModel = 0;
  mass = 0;
  /** What fluids add to its acceleration in the next step, m/s². */
  readonly buoyancy = vector();
  triangles: Uint32Array;
  spareTree = 0;
  compliant: CompliantPiece | undefined = undefined;
  crushing: Crushing | undefined = undefined;
  /** What the last blade has swept of it, and in which step. */
  lastStroke: { stroke: SweptSurface; step: number } | undefined = undefined;
  /** What tearing keeps about it. */
  watch: object | undefined = undefined;

  constructor(
    readonly id: number,
    readonly address: number,
    readonly body: SolidBody,
    readonly material: Material,
    readonly stored: StoredPiece,
  ) {
    super();
    this.triangles = stored.piece.surface.indices;
  }
}

export interface SolidRecipe {
  shape: StoredShape;
  elasticity: Elasticity;
  stiffnessScales: Float32Array | undefined;
  pins: Pins;
  position: Vector;
  rotation: Quaternion;
  /** If it is a piece of a solid that was cut or torn. */
  cut?: CutSurface;
  /** Called when the body no longer needs the shape. */
  giveUpShape(): void;
}

export class SolidBody implements GameBody {
  readonly kind = 'a solid';
  readonly parts: SolidPart[];
  readonly shape: StoredShape;
  readonly quality = { thresholdScale: 1, toleranceScale: 1, holdsShape: false };
  isAsleep = false;
  isEnabled = true;
  quietSeconds = 0;
  roughUntil = 0;
  sleepsWith: SoftBody[] = [];
  awakeIndex = 0;
  touches: object[] = [];
  sagReport: SagReport | undefined = undefined;
  mass = 0;
  pinsMovedStep = -1;
  elasticity!: Elasticity;
  stored!: StoredMaterial;
  readonly pinPosition: Vector;
  readonly pinRotation: Quaternion;
  poseVersion = 0;
  costMs = 0;
  readonly arena: Arena;
  /** The address of the nodes of all its pieces. */
  readonly nodes: number;

  constructor(
    readonly layer: ContactLayer,
    material: Material,
    private readonly skinner: Skinner,
    readonly entity: number,
    readonly row: number,
    readonly recipe: SolidRecipe,
  ) {
    this.shape = recipe.shape;
    for (const part of [recipe.pins, recipe.position, recipe.rotation, recipe.cut]) if (part) constant(part);
    this.pinPosition = copy(recipe.position);
    this.pinRotation = copyQuaternion(recipe.rotation);
    this.arena = new Arena(layer.context.heap);
    try {
      this.nodes = this.arena.allocate(16 * this.shape.shape.nodeCount);
      let nodes = this.nodes;
      this.parts = this.shape.pieces.map((stored) => {
        const id = layer.newId();
        const part = new SolidPart(id, this.allocatePiece(stored, id, nodes), this, material, stored);
        nodes += 16 * stored.nodeCount;
        return part;
      });
      this.setElasticity(recipe.elasticity);
    } catch (error) {
      this.arena.release();
      throw error;
    }
  }

  get vertexCount(): number {
    return this.shape.homes.length / 2;
  }

  get attachedPins(): Pins['swinging'] {
    return this.recipe.pins.swinging;
  }

  get hasPins(): boolean {
    return this.attachedPins.length > 0 || this.recipe.pins.clampedNodes.some((nodes) => nodes.length > 0);
  }

  pointOf(vertex: number): MaterialPoint {
    const { piece, nodes, weights } = this.shape.pointOf(vertex);
    return { part: this.parts[piece], nodes, weights };
  }

  partNearest(point: Vector): Part {
    return partNearest(this, point);
  }

  surface(): Surface {
    return this.skinner.surfaceOf(this);
  }

  positions(): Float32Array {
    return positionsOf(this);
  }

  strains(): Float32Array {
    return strainsOfVertices(this);
  }

  state(): BodyState {
    return stateOf(this);
  }

  launch(velocity: Vector, angularVelocity: Vector): void {
    launch(this, velocity, angularVelocity);
  }

  pushEvenly(impulse: Vector): void {
    pushEvenly(this, impulse);
  }

  placeAtRest(pose: Pose): void {
    placeAtRest(this, pose);
  }

  moveRigidly(move: (pose: Pose) => Pose): void {
    moveRigidly(this, move);
  }

  /** Its velocities stay as they were. If the heap runs out, so does its material. */
  setElasticity(elasticity: Elasticity): void {
    const { heap, timestep } = this.layer.context;
    const [oldStored, old] = [this.stored, this.elasticity];
    const stored = finish(acquireMaterial(heap, this.recipe, elasticity, timestep));
    try {
      this.useMaterial(stored, elasticity);
    } catch (error) {
      if (oldStored) this.useMaterial(oldStored, old);
      this.shape.materials.giveUp(stored);
      throw error;
    }
    if (!oldStored) return;
    this.shape.materials.giveUp(oldStored);
    for (const { address } of this.parts)
      for (let k = 0; k < 3; k++)
        heap.f32[((address + Layout.angularMomentum) >> 2) + k] *= elasticity.density / old.density;
  }

  private useMaterial(stored: StoredMaterial, elasticity: Elasticity): void {
    const { heap } = this.layer.context;
    this.stored = stored;
    this.elasticity = constant(elasticity);
    this.mass = 0;
    this.parts.forEach((part, index) => {
      const pieceModel = (part.model = stored.models[index]);
      const { address, freedom, columns, responseBytes } = pieceModel;
      this.mass += part.mass = pieceModel.mass;
      const response = heap.getInt(part.address + Layout.response) || this.arena.allocate(responseBytes);
      heap.setInts(part.address, Layout, { model: address, freedom, columns, response, responseBytes });
      followSharedModel(part);
      resetStages(part);
      this.layer.context.kernels.wakeAll(part.address);
      chooseStepper(part);
      heap.setInt(part.address + Layout.isPlainSolid, Number(!part.compliant));
    });
  }

  release(): void {
    this.shape.materials.giveUp(this.stored);
    this.recipe.giveUpShape();
    this.arena.release();
  }

  private allocatePiece(
    { piece, nodeCount, surface, embeddings, topology }: StoredPiece,
    id: number,
    nodes: number,
  ): number {
    const { arena } = this;
    const { heap } = arena;
    const vertexCount = heap.getInt(surface + SurfaceLayout.vertexCount);
    const rotationBytes = 4 * Math.ceil(nodeCount / 4) * MatrixLayout.byteLength;
    const address = arena.allocate(Layout.byteLength + 16 * (6 * nodeCount + 4 * vertexCount) + rotationBytes);
    let next = address + Layout.byteLength;
    const vectors = (count: number): number => (next += 16 * count) - 16 * count;
    heap.setInts(address, Layout, {
      id,
      movable: 1,
      nodeCount,
      nodes,
      startNodes: vectors(nodeCount),
      loads: vectors(nodeCount),
      relaxation: vectors(nodeCount),
      velocities: vectors(nodeCount),
      lastChanges: vectors(nodeCount),
      targets: vectors(nodeCount),
      starts: vectors(vertexCount),
      normals: vectors(vertexCount),
      moves: vectors(vertexCount),
      assumedMoves: vectors(vertexCount),
      nodeRotations: next,
      rigidVertices: arena.allocate(vertexCount),
      regions: allocateRegions(arena, piece),
      surface,
      embeddings,
      tree: allocateTree(arena, topology, true),
    });
    return address;
  }
}
