// One body of bonded grains: its pieces, and which of its bonds have broken.
import { fitAngularVelocity, fitRotation, weightedMean } from '../../geometry/fitting.js';
import type { GrainModel } from '../../geometry/grains/model.js';
import {
  type Quaternion,
  type Vector,
  copy,
  copyQuaternion,
  pointAt,
  rotate,
  scale,
  setPoint,
  subtract,
} from '../../geometry/vectors.js';
import { KERNELS, type Kernels } from '../../kernels/grains/generated.js';
import type { Attachments } from '../contact/attachments.js';
import type { ContactLayer } from '../contact/layer.js';
import type { MaterialPoint, SoftBody } from '../contact/types.js';
import type { Lineage } from '../fragments/fragment.js';
import type { BodyState, GameBody, Pose, Surface } from '../gameBody.js';
import { constant } from '../saving.js';
import { GrainDrawing } from './grainDrawing.js';
import type { GrainPiece } from './grainPiece.js';
import {
  addVelocity,
  distancesFrom,
  fitRigidly,
  frameOf,
  launchPiece,
  motionOf,
  placePieceAtRest,
  placesOf,
  setFrame,
} from './motion.js';
import type { BondMaterial } from './storedBonds.js';

export interface GrainRecipe extends Pose {
  model: GrainModel;
  material: BondMaterial;
  /** 1 or 0 for each grain. */
  isPinned: Uint8Array;
  seed: number;
  lineage: Lineage;
  attachments: Attachments;
}

export class GrainBody implements GameBody {
  readonly kind = 'a body of grains';
  readonly parts: GrainPiece[] = [];
  readonly quality = { thresholdScale: 1, toleranceScale: 1, holdsShape: false };
  readonly attachedPins = [];
  readonly roughUntil = Infinity;
  readonly kernels: Kernels;
  /** 1 or 0 for each bond of the model. */
  readonly isBroken: Uint8Array;
  /** For each grain. Nothing once it has left as part of a fragment. */
  readonly pieceOf: (GrainPiece | undefined)[] = [];
  readonly pinPosition: Vector;
  readonly pinRotation: Quaternion;
  entity = -1;
  row = -1;
  /** Of the grains that it still has, kg. */
  mass = 0;
  isAsleep = false;
  isEnabled = true;
  quietSeconds = 0;
  sleepsWith: SoftBody[] = [];
  awakeIndex = 0;
  touches: object[] = [];
  pinsMovedStep = -1;
  poseVersion = 0;
  costMs = 0;
  /** How many solves with a factor its relaxations have taken since they were last reported. */
  solves = 0;
  /** Until this step it is short of time, so its loose pieces become fragments without waiting to be quiet. */
  hurriedUntil = -1;
  private madeDrawing: GrainDrawing | undefined = undefined;
  private readonly places: Float32Array;

  constructor(
    readonly layer: ContactLayer,
    readonly recipe: GrainRecipe,
  ) {
    this.kernels = layer.context.kernelsOf(KERNELS);
    constant(recipe.model);
    this.isBroken = new Uint8Array(recipe.model.bonds.length);
    this.places = new Float32Array(recipe.model.centres.length);
    this.pinPosition = copy(recipe.position);
    this.pinRotation = copyQuaternion(recipe.rotation);
  }

  get arena(): { usedBytes: number } {
    const pieces = this.parts.reduce((sum, { arena, nodes }) => sum + arena.usedBytes + nodes.arena.usedBytes, 0);
    return { usedBytes: pieces + (this.madeDrawing?.arena.usedBytes ?? 0) };
  }

  get drawing(): GrainDrawing {
    return (this.madeDrawing ??= new GrainDrawing(this));
  }

  get isHurried(): boolean {
    return this.quality.holdsShape || this.layer.context.clock.step < this.hurriedUntil;
  }

  get vertexCount(): number {
    return this.drawing.vertexCount;
  }

  get givenVertexCount(): number {
    return this.recipe.model.vertexGrains.length;
  }

  get hasPins(): boolean {
    return this.recipe.isPinned.includes(1);
  }

  /** Call it when `parts` has changed. */
  takeStock(): void {
    this.pieceOf.fill(undefined);
    for (const piece of this.parts) for (const grain of piece.grains) this.pieceOf[grain] = piece;
    this.mass = this.parts.reduce((sum, { mass }) => sum + mass, 0);
    this.dropDrawing();
  }

  pointOf(vertex: number): MaterialPoint {
    const { vertices, vertexGrains } = this.recipe.model;
    const isGiven = vertex < vertexGrains.length;
    const anchor = isGiven
      ? { grain: vertexGrains[vertex], rest: pointAt(vertices, vertex) }
      : this.drawing.anchorOf(vertex);
    const piece = this.pieceOf[anchor.grain];
    if (piece) return piece.nodes.pointAt(anchor);
    throw new RangeError(
      `attach: the vertex must still be part of the body, got ${vertex}, which has left with a fragment. Join that fragment's Rapier body instead.`,
    );
  }

  partNearest(point: Vector): GrainPiece {
    const distances = this.parts.map((piece) => Math.min(...distancesFrom(placesOf(piece), point)));
    return this.parts[distances.indexOf(Math.min(...distances))];
  }

  surface(): Surface {
    return this.drawing.surface();
  }

  /** A grain that has left stays where it was last. */
  positions(): Float32Array {
    for (const piece of this.parts) {
      const places = placesOf(piece);
      piece.grains.forEach((grain, i) => setPoint(this.places, grain, pointAt(places, i)));
    }
    return this.places;
  }

  strains(): Float32Array {
    return this.drawing.strains();
  }

  extendVertexData(values: ArrayLike<number>): Float32Array {
    return this.drawing.extend(values);
  }

  state(): BodyState {
    const joined = (read: (piece: GrainPiece) => Float64Array): Float64Array =>
      Float64Array.from(this.parts.flatMap((piece) => [...read(piece)]));
    const [masses, places] = [joined((piece) => piece.masses), joined(placesOf)];
    const velocities = joined((piece) => motionOf(piece).velocities);
    const { position, rotation } = this.hasPins
      ? { position: copy(this.pinPosition), rotation: copyQuaternion(this.pinRotation) }
      : poseOf(this.parts.reduce((most, piece) => (piece.mass > most.mass ? piece : most)));
    return {
      position,
      rotation,
      centerOfMass: weightedMean(places, masses),
      velocity: weightedMean(velocities, masses),
      angularVelocity: fitAngularVelocity(places, velocities, masses),
      mass: this.mass,
    };
  }

  launch(velocity: Vector, angularVelocity: Vector): void {
    const { centerOfMass } = this.state();
    for (const piece of this.parts) launchPiece(piece, velocity, angularVelocity, centerOfMass);
  }

  pushEvenly(impulse: Vector): void {
    for (const piece of this.parts) addVelocity(piece, scale(impulse, 1 / this.mass));
  }

  placeAtRest(pose: Pose): void {
    for (const piece of this.parts) placePieceAtRest(piece, pose);
  }

  moveRigidly(move: (pose: Pose) => Pose): void {
    for (const piece of this.parts) setFrame(piece, move(frameOf(piece)));
  }

  release(): void {
    for (const piece of this.parts) piece.release();
    this.dropDrawing();
  }

  private dropDrawing(): void {
    this.madeDrawing?.arena.release();
    this.madeDrawing = undefined;
  }
}

function poseOf(piece: GrainPiece): Pose {
  const places = placesOf(piece);
  const guess = fitRigidly(piece, [...piece.grains.keys()], places, motionOf(piece)).rotation;
  const rotation = fitRotation(piece.rest, places, piece.masses, guess);
  return { position: subtract(weightedMean(places, piece.masses), rotate(rotation, piece.centre)), rotation };
}
