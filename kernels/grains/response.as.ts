// How a piece's grains answer impulses, by a factor of its matrix.
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, cross, larger, length, sumEach, unitAxis, xyz, zero } from '../math/lanes.as';
import { GrainFactor, GrainPiece, measureInertia, removeRigidPart } from './piece.as';

/** Three rows of a block times a twist. Columns are six floats apart, so the fourth lane is junk. @inline */
function halfProduct(block: usize, move: v128, turn: v128): v128 {
  return v128.load(block) * allX(move) + v128.load(block, 24) * allY(move) + v128.load(block, 48) * allZ(move)
    + (v128.load(block, 72) * allX(turn) + v128.load(block, 96) * allY(turn) + v128.load(block, 120) * allZ(turn));
}

/** A column of a block times a twist, lane by lane. @inline */
function columnProduct(column: usize, move: v128, turn: v128): v128 {
  return v128.load(column) * move + v128.load(column, 12) * turn;
}

/** Overwrites the right-hand side with the solution. */
function solveFactor(piece: GrainPiece, factor: GrainFactor, twist: Vectors): void {
  const starts = factor.starts, rows = factor.rows, blocks = factor.blocks;
  for (let j = 0; j < piece.grainCount; j++) {
    let block = blocks + 144 * starts[j];
    const move = xyz(halfProduct(block, twist[2 * j], twist[2 * j + 1])), turn = xyz(halfProduct(block + 12, twist[2 * j], twist[2 * j + 1]));
    twist[2 * j] = move;
    twist[2 * j + 1] = turn;
    if (!v128.any_true(v128.or(move, turn))) continue;
    for (let k = starts[j] + 1, end = starts[j + 1]; k < end; k++) {
      block += 144;
      const target = twist.from(2 * rows[k]);
      target[0] = target[0] - halfProduct(block, move, turn);
      target[1] = target[1] - halfProduct(block + 12, move, turn);
    }
  }
  for (let j = piece.grainCount - 1; j >= 0; j--) {
    let a = zero(), b = zero(), c = zero(), d = zero(), e = zero(), f = zero(), block = blocks + 144 * (starts[j + 1] - 1);
    for (let k = starts[j + 1] - 1, start = starts[j]; k > start; k--, block -= 144) {
      const solved = twist.from(2 * rows[k]), move = solved[0], turn = solved[1];
      a = a + columnProduct(block, move, turn); b = b + columnProduct(block + 24, move, turn); c = c + columnProduct(block + 48, move, turn);
      d = d + columnProduct(block + 72, move, turn); e = e + columnProduct(block + 96, move, turn); f = f + columnProduct(block + 120, move, turn);
    }
    const move = twist[2 * j] - sumEach(a, b, c), turn = twist[2 * j + 1] - sumEach(d, e, f);
    twist[2 * j] = sumEach(columnProduct(block, move, turn), columnProduct(block + 24, move, turn), columnProduct(block + 48, move, turn));
    twist[2 * j + 1] = sumEach(columnProduct(block + 72, move, turn), columnProduct(block + 96, move, turn), columnProduct(block + 120, move, turn));
  }
}

/** From impulses to the deformation that they cause in the rest shape. */
export function answerAtRest(piece: GrainPiece, twist: Vectors): void {
  removeRigidPart(piece, piece.restPlaces, piece.restInverseInertia, twist, false);
  solveFactor(piece, piece.factor, twist);
  removeRigidPart(piece, piece.restPlaces, piece.restInverseInertia, twist, true);
}

/** The first half of `answer`, which leaves the deformation in each grain's own axes. */
export function answerUnturned(piece: GrainPiece, twist: Vectors): void {
  removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, twist, false);
  for (let i = 0; i < 2 * piece.grainCount; i++) twist[i] = element(piece.turns, i >> 1).transposeTimes(twist[i]);
  answerAtRest(piece, twist);
}

export function turnAnswer(piece: GrainPiece, twist: Vectors): void {
  for (let i = 0; i < 2 * piece.grainCount; i++) twist[i] = element(piece.turns, i >> 1).times(twist[i]);
  removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, twist, true);
}

/** From impulses to the deformation that they cause, by the rest factor turned with each grain. */
export function answer(piece: GrainPiece, twist: Vectors): void {
  answerUnturned(piece, twist);
  turnAnswer(piece, twist);
}

/** The same by `bentFactor`. */
export function answerBent(piece: GrainPiece, twist: Vectors): void {
  removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, twist, false);
  solveFactor(piece, piece.bentFactor, twist);
  removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, twist, true);
}

const scratch = changetype<Buffer>(memory.data(16, 16));

function answerAtNode(piece: GrainPiece, node: i32, impulse: v128): Vectors {
  const twist = changetype<Vectors>(scratch.reserve(32 * piece.grainCount)), grain = piece.nodeGrains[node];
  twist.clear(2 * piece.grainCount);
  twist[2 * grain] = impulse;
  twist[2 * grain + 1] = cross(piece.nodeOffsets[node], impulse);
  answerAtRest(piece, twist);
  return twist;
}

/** @inline */
function moveOfNode(piece: GrainPiece, twist: Vectors, node: i32): v128 {
  const own = twist.from(2 * piece.nodeGrains[node]);
  return own[0] + cross(own[1], piece.nodeOffsets[node]);
}

/** Computes the response column of a node, for the contact layer. */
export function fillNodeColumn(piece: GrainPiece, node: i32, column: usize): void {
  for (let axis = 0; axis < 3; axis++) {
    const twist = answerAtNode(piece, node, unitAxis(axis));
    for (let i = 0; i < piece.nodeCount; i++) v128.store(column + 16 + axis * piece.responseBytes + 12 * i, moveOfNode(piece, twist, i));
  }
}

/** Sets the inertia at rest, and `give` from a few nodes spread over the surface. */
export function characterisePiece(piece: GrainPiece): void {
  measureInertia(piece, piece.restPlaces, piece.restInverseInertia);
  piece.give = 0;
  for (let k = 0; k < 3; k++) {
    const node = (k * piece.nodeCount) / 3;
    piece.give = larger(piece.give, length(moveOfNode(piece, answerAtNode(piece, node, f32x4(1, 1, 1, 0)), node)));
  }
}
