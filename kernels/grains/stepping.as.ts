// A piece's step in the contact layer.
import { placeSurface } from '../contact/body.as';
import { Kind, Side } from '../contact/constraint.as';
import { Buffer } from '../host.as';
import { Vectors, element, exists } from '../math/arrays.as';
import { cross, dot, higher, highestLane, larger, length, splat, xyz, zero } from '../math/lanes.as';
import { Matrix, fromRotationVector } from '../math/matrix.as';
import { finishRigid } from '../solids/finish.as';
import { moveClampedFrame, moveFreeFrame } from '../solids/predict.as';
import { addLinearLoads } from './bonds.as';
import { islandOf } from './impacts.as';
import { minimise } from './minimise.as';
import { GrainPiece, advance, copyPoses, measureInertia, measureTurns, removeRigidPart, rigidPart } from './piece.as';
import { answerUnturned, turnAnswer } from './response.as';

/** A contact bears on one grain, where a real one would crush a patch and spread. Its bonds would always be the first to go. */
const PRESSED_EXPOSURE: f32 = 0.4;

const coriolis = changetype<Matrix>(memory.data(48, 16));
const scratch = changetype<Buffer>(memory.data(16, 16));

export function placeNodes(piece: GrainPiece): void {
  for (let i = 0; i < piece.nodeCount; i++) {
    const grain = piece.nodeGrains[i], turn = element(piece.turns, grain), node = element(piece.poses, grain).place + turn.times(piece.nodeOffsets[i]);
    piece.relaxation[i] = piece.relaxation[i] + node - piece.nodes[i];
    piece.nodes[i] = node;
    element(piece.nodeRotations, i).set(turn.x, turn.y, turn.z);
  }
}

function measureShape(piece: GrainPiece): void {
  for (let i = 0; i < piece.grainCount; i++) piece.startPlaces[i] = element(piece.poses, i).place;
  measureInertia(piece, piece.startPlaces, piece.localInverseInertia);
}

function startFromHere(piece: GrainPiece): void {
  copyPoses(piece.startPoses, piece.poses, piece.grainCount);
  piece.grainMoves.clear(2 * piece.grainCount);
  piece.startNodes.copy(piece.nodes, piece.nodeCount);
  piece.relaxation.clear(piece.nodeCount);
  piece.clearStep();
  placeSurface(piece);
}

/** Leaves the piece as its poses have it, with no step in progress or behind it. */
export function holdPiece(piece: GrainPiece): void {
  measureTurns(piece);
  measureShape(piece);
  placeNodes(piece);
  startFromHere(piece);
  piece.lastOrigin = zero();
}

/** Where inertia would take the grains, as seen from a spinning frame. */
function setFreeTargets(piece: GrainPiece, coasting: v128): void {
  const whole = piece.rotation.transposeTimes(piece.freeTurn), turn = whole / splat(larger(length(whole), 1));
  coriolis.setFromQuaternion(fromRotationVector(turn * splat(-2)));
  for (let i = 0; i < piece.grainCount; i++) {
    piece.targets[2 * i] = coriolis.times(piece.grainVelocities[2 * i] * coasting) - cross(turn, cross(turn, piece.startPlaces[i]));
    piece.targets[2 * i + 1] = piece.grainVelocities[2 * i + 1] * coasting;
  }
}

/** The same from a frame that the pins move. */
function setClampedTargets(piece: GrainPiece, coasting: v128): void {
  const h = splat(piece.timestep), lastTurn = piece.angularVelocity * coasting, start = piece.startRotation, end = piece.rotation;
  const shift = piece.velocity * coasting + piece.acceleration * h * h - piece.travel;
  for (let i = 0; i < piece.grainCount; i++) {
    const lever = start.times(piece.startPlaces[i]), swing = cross(lastTurn, lever);
    const own = swing - cross(lastTurn, swing) * splat(0.5) + start.times(piece.grainVelocities[2 * i] * coasting);
    piece.targets[2 * i] = end.transposeTimes(lever - end.times(piece.startPlaces[i]) + own + shift);
    piece.targets[2 * i + 1] = end.transposeTimes(lastTurn - piece.spin) + piece.grainVelocities[2 * i + 1] * coasting;
  }
}

/** Starts a step: moves the frame as if nothing were in the way. */
export function predictPiece(piece: GrainPiece): void {
  startFromHere(piece);
  if (piece.model.clamped) moveClampedFrame(piece);
  else moveFreeFrame(piece);
  piece.hasChanged = true;
  piece.holdsShape = piece.isRigid != 0;
  piece.unsettled = 1;
  const coasting = splat(piece.timestep * larger(1 - piece.drag * piece.timestep, 0));
  if (piece.model.clamped) setClampedTargets(piece, coasting);
  else setFreeTargets(piece, coasting);
}

/** Takes an impulse in the frame's axes. @inline */
function addAtNode(piece: GrainPiece, wrenches: Vectors, node: i32, impulse: v128): void {
  const grain = piece.nodeGrains[node];
  wrenches[2 * grain] = wrenches[2 * grain] + impulse;
  wrenches[2 * grain + 1] = wrenches[2 * grain + 1] + cross(element(piece.turns, grain).times(piece.nodeOffsets[node]), impulse);
}

/** Brings the grains into balance with the layer's loads, and returns the number of solves that took. */
export function relaxPiece(piece: GrainPiece): i32 {
  piece.unsettled = 0;
  if (piece.isRigid) return 0;
  piece.wrenches.clear(2 * piece.grainCount);
  for (let i = 0; i < piece.nodeCount; i++) addAtNode(piece, piece.wrenches, i, xyz(piece.loads[i]));
  const solves = minimise(piece);
  placeNodes(piece);
  piece.hasChanged = true;
  return solves;
}

function addSide(piece: GrainPiece, wrenches: Vectors, side: Side, impulse: v128, kind: Kind): void {
  if (side.body != piece || !v128.any_true(f32x4.abs(impulse))) return;
  const local = piece.rotation.transposeTimes(impulse);
  for (let k = 0; k < side.pointCount; k++) {
    addAtNode(piece, wrenches, side.pointList[k], local * side.weightList.splat(k));
    if (kind == Kind.Contact) piece.exposure[piece.nodeGrains[side.pointList[k]]] = PRESSED_EXPOSURE;
  }
}

/**
 * The layer has moved the nodes by their linear response to its last changes of load. This does the same for the grains and
 * their bonds. A piece that is holding its shape only learns what its bonds would bear.
 */
export function followLoads(piece: GrainPiece): void {
  const count = 2 * piece.grainCount, change = changetype<Vectors>(scratch.reserve(16 * count));
  change.clear(count);
  for (let i = 0; i < piece.grainCount; i++) piece.exposure[i] = 1;
  for (let constraint = islandOf(piece).firstConstraint; exists(constraint); constraint = constraint.next) {
    addSide(piece, change, constraint.a, constraint.impulse, constraint.kind);
    addSide(piece, change, constraint.b, -constraint.impulse, constraint.kind);
  }
  let largest = zero();
  for (let i = 0; i < count; i++) {
    const wrench = change[i];
    change[i] = wrench - piece.wrenches[i];
    piece.wrenches[i] = wrench;
    largest = higher(largest, f32x4.abs(change[i]));
  }
  if (highestLane(largest) == 0) return;
  answerUnturned(piece, change);
  addLinearLoads(piece, change, piece.bondLoads);
  if (piece.isRigid) return;
  turnAnswer(piece, change);
  advance(piece, change);
  measureTurns(piece);
}

/** Ends a step. `kept` is the share of the grains' moves that becomes speed. Returns whether the step was sound. */
export function finishPiece(piece: GrainPiece, kept: f32): bool {
  let everything = piece.travel + piece.spin + piece.impulse + piece.angularImpulse, largest = zero();
  for (let i = 0; i < 2 * piece.grainCount; i++) {
    everything = everything + piece.grainMoves[i];
    piece.grainVelocities[i] = piece.grainMoves[i] * splat(kept / piece.timestep);
    if ((i & 1) == 0) largest = higher(largest, f32x4.abs(piece.grainVelocities[i]));
  }
  if (!(dot(everything, everything) < 1e30)) return false;
  if (!piece.isRigid) {
    placeNodes(piece);
    measureShape(piece);
  }
  finishRigid(piece);
  piece.speed += highestLane(largest);
  return true;
}

export function rollBackPiece(piece: GrainPiece): void {
  copyPoses(piece.poses, piece.startPoses, piece.grainCount);
  piece.wrenches.clear(2 * piece.grainCount);
  piece.pairCount = -1;
}

export function stopPiece(piece: GrainPiece): void {
  piece.grainVelocities.clear(2 * piece.grainCount);
  piece.velocity = piece.angularVelocity = piece.angularMomentum = zero();
  piece.speed = piece.kickEnergy = 0;
}

/** Writes each grain's velocity and spin, in the world's axes, as a twist. */
export function readMotion(piece: GrainPiece, motion: Vectors): void {
  const rotation = piece.rotation;
  for (let i = 0; i < piece.grainCount; i++) {
    motion[2 * i] = piece.velocity + cross(piece.angularVelocity, rotation.times(piece.startPlaces[i])) + rotation.times(piece.grainVelocities[2 * i]);
    motion[2 * i + 1] = piece.angularVelocity + rotation.times(piece.grainVelocities[2 * i + 1]);
  }
}

/** The reverse, which spoils `motion`. Returns the kinetic energy that this adds to the wobble, J. */
export function writeMotion(piece: GrainPiece, motion: Vectors): f32 {
  const rotation = piece.rotation, count = piece.grainCount;
  for (let i = 0; i < count; i++) {
    const freedom = piece.grainFreedom.splat(i), carried = piece.velocity + cross(piece.angularVelocity, rotation.times(piece.startPlaces[i]));
    motion[2 * i] = rotation.transposeTimes(piece.model.clamped ? motion[2 * i] - carried : motion[2 * i]) * freedom;
    motion[2 * i + 1] = rotation.transposeTimes(piece.model.clamped ? motion[2 * i + 1] - piece.angularVelocity : motion[2 * i + 1]) * freedom;
  }
  if (!piece.model.clamped) {
    removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, motion, true);
    piece.velocity = rotation.times(rigidPart[0]) / splat(piece.model.mass);
    piece.angularMomentum = rotation.times(rigidPart[1]);
    piece.angularVelocity = rotation.times(piece.localInverseInertia.times(rigidPart[1]));
  }
  let energy: f32 = 0;
  for (let i = 0; i < 2 * count; i++) {
    const change = motion[i] - piece.grainVelocities[i];
    energy += dot(change, change * piece.inertias[i]) / 2;
    piece.grainVelocities[i] = motion[i];
  }
  return energy;
}
