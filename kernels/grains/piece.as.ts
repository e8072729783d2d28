// A connected set of bonded grains. Its frame moves as a solid's does, and its grains only deform within that.
//
// A "twist" is two vectors a grain: a move and a turn, or a force and a torque. As in the contact layer, an impulse is
// force × h² and an energy is joules × h².
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { allX, allY, allZ, cross, getX, splat, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Solid } from '../solids/model.as';

/** In f64, as a brittle bond breaks at a stretch that f32 would barely resolve. The rest orientation is the identity. */
@unmanaged
export class GrainPose {
  x: f64; y: f64; z: f64;
  qx: f64; qy: f64; qz: f64; qw: f64;

  @inline get place(): v128 { return f32x4(<f32>this.x, <f32>this.y, <f32>this.z, 0); }
  @inline get orientation(): v128 { return f32x4(<f32>this.qx, <f32>this.qy, <f32>this.qz, <f32>this.qw); }
}

@unmanaged
export class Bond {
  /** From grain a to grain b at rest, as a unit vector. */
  axis: v128;
  /** ES and κGS, N, then GJ and EI, N·m². All zero once it has broken. */
  stiffness: v128;
  /** The share of its strength that is used by a unit of tension, bending moment, shear force and twisting moment. */
  frailty: v128;
  restX: f64; restY: f64; restZ: f64;
  length: f32;
  /** a is below b, and bonds are sorted by it. */
  a: i32;
  b: i32;
}

/** L·Lᵀ in 6 × 6 blocks, by columns. Each column starts with its pivot, which is stored inverted. */
@unmanaged
export class GrainFactor {
  starts: Ints;
  rows: Ints;
  blocks: usize;
  /** The same in f64, while it is being computed. */
  exact: Doubles;
}

@unmanaged
export class GrainPiece extends Solid {
  restInverseInertiaX: v128; restInverseInertiaY: v128; restInverseInertiaZ: v128;
  grainCount: i32;
  grainRadius: f32;
  /** Each one's number in the whole body. */
  grains: Ints;
  /** 0 for a pinned grain, otherwise 1. */
  grainFreedom: Floats;
  poses: GrainPose;
  startPoses: GrainPose;
  /** From the centre of mass: at rest, and at the start of the step. */
  restPlaces: Vectors;
  startPlaces: Vectors;
  /** A Matrix a grain, of its orientation in `poses`. */
  turns: Matrix;
  /** Twists, as is `targets`: mass and moment of inertia, velocity within the frame, the move so far, and the loads that it answers. */
  inertias: Vectors;
  grainVelocities: Vectors;
  grainMoves: Vectors;
  wrenches: Vectors;

  bondCount: i32;
  bonds: Bond;
  /** A force, N, and a moment, N·m, for each bond, in rest axes. */
  bondLoads: Vectors;
  /** The share of its strength that each bond is using. */
  usage: Floats;
  /** For each grain, the share of its bonds' stress that counts. Less where a contact presses. */
  exposure: Floats;
  /** 1/Pa, or 0 if hydrostatic tension breaks nothing. */
  hydrostaticFrailty: f32;
  /** Of the bonds when they were last rated. */
  energy: f32;
  factor: GrainFactor;
  /** Room for the factor of its present shape, if it is thin enough for that to be cheap, and whether its last solve needed that. */
  bentFactor: GrainFactor;
  isBent: bool;

  /** Each node of the Body is a point fixed in one grain. */
  nodeGrains: Ints;
  nodeOffsets: Vectors;

  /** k_c of eq. 30, Pa, or 0 if it passes through itself. */
  contactStiffness: f32;
  /** The unbonded grains that were near each other at `searchedPlaces`, two numbers a pair. −1 before the first search. */
  pairCount: i32;
  pairs: Ints;
  searchedPlaces: Vectors;

  /** Pairs of twists for L-BFGS, in a ring. A search for cracks borrows the room. */
  history: Vectors;
  historyCount: i32;
  historyEnd: i32;

  /** The energy that contacts took out of this step's motion, and that of the whole blow, which may span two steps. */
  impact: f32;
  blow: f32;
  /** What the game's impulses have added to its wobble since the last step. */
  kickEnergy: f32;
  /** The share of those contacts' speed that they had before this step's gravity. */
  approachShare: f32;
  /** The share of that which they have left, having started with a gap. */
  speedLeft: f32;
  /** The widest gap that a contact closed in the last step, m. */
  lastGap: f32;
  /** Whether it is against a pinned piece, or nearly. */
  isLodged: i32;

  @inline get restInverseInertia(): Matrix { return matrixIn(this, offsetof<GrainPiece>('restInverseInertiaX')); }
}

export function copyPoses(to: GrainPose, from: GrainPose, count: i32): void {
  memory.copy(changetype<usize>(to), changetype<usize>(from), changetype<usize>(element(from, count)) - changetype<usize>(from));
}

/** Moves the grains by a twist. Orientations follow eq. 9. */
export function advance(piece: GrainPiece, step: Vectors): void {
  for (let i = 0; i < piece.grainCount; i++) {
    const pose = element(piece.poses, i), by = changetype<Floats>(step.from(2 * i));
    pose.x += by[0]; pose.y += by[1]; pose.z += by[2];
    const u: f64 = by[4] / 2, v: f64 = by[5] / 2, w: f64 = by[6] / 2;
    const x = pose.qx + u * pose.qw + v * pose.qz - w * pose.qy, y = pose.qy + v * pose.qw + w * pose.qx - u * pose.qz;
    const z = pose.qz + w * pose.qw + u * pose.qy - v * pose.qx, s = pose.qw - u * pose.qx - v * pose.qy - w * pose.qz;
    const scale = 1 / sqrt(x * x + y * y + z * z + s * s);
    pose.qx = x * scale; pose.qy = y * scale; pose.qz = z * scale; pose.qw = s * scale;
    piece.grainMoves[2 * i] = piece.grainMoves[2 * i] + step[2 * i];
    piece.grainMoves[2 * i + 1] = piece.grainMoves[2 * i + 1] + step[2 * i + 1];
  }
}

export function measureTurns(piece: GrainPiece): void {
  for (let i = 0; i < piece.grainCount; i++) element(piece.turns, i).setFromQuaternion(element(piece.poses, i).orientation);
}

/** Of the grains at `places`, with their own spin. */
export function measureInertia(piece: GrainPiece, places: Vectors, inverse: Matrix): void {
  let x = zero(), y = zero(), z = zero(), own: f32 = 0;
  for (let i = 0; i < piece.grainCount; i++) {
    const place = places[i], weighted = place * piece.inertias[2 * i];
    x = x + weighted * allX(place);
    y = y + weighted * allY(place);
    z = z + weighted * allZ(place);
    own += getX(piece.inertias[2 * i + 1]) / 2;
  }
  inverse.set(x + f32x4(own, 0, 0, 0), y + f32x4(0, own, 0, 0), z + f32x4(0, 0, own, 0));
  inverse.invertSecondMoments();
}

/** What `removeRigidPart` last found: the net impulse or momentum, and its moment. */
export const rigidPart = changetype<Vectors>(memory.data(32, 16));

/** Takes from a free piece's impulses the part that would only accelerate it rigidly, or from its moves the part that is rigid. */
export function removeRigidPart(piece: GrainPiece, places: Vectors, inverseInertia: Matrix, twist: Vectors, isMoves: bool): void {
  if (piece.model.clamped) return;
  const inertias = piece.inertias, count = piece.grainCount;
  let net = zero(), moment = zero();
  for (let i = 0; i < count; i++) {
    const linear = isMoves ? twist[2 * i] * inertias[2 * i] : twist[2 * i];
    net = net + linear;
    moment = moment + cross(places[i], linear) + (isMoves ? twist[2 * i + 1] * inertias[2 * i + 1] : twist[2 * i + 1]);
  }
  rigidPart[0] = net;
  rigidPart[1] = moment;
  const shift = net / splat(piece.model.mass), turn = inverseInertia.times(moment);
  for (let i = 0; i < count; i++) {
    const move = shift + cross(turn, places[i]);
    twist[2 * i] = twist[2 * i] - (isMoves ? move : move * inertias[2 * i]);
    twist[2 * i + 1] = twist[2 * i + 1] - (isMoves ? turn : turn * inertias[2 * i + 1]);
  }
}
