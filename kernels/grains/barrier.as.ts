// Contact between the unbonded grains of one piece: the lips of a crack, or a fold. It is the log barrier of eq. 30,
// with the minus sign that the paper has lost.
import { Buffer } from '../host.as';
import { Ints, Vectors, element } from '../math/arrays.as';
import { dot, length, smaller, splat } from '../math/lanes.as';
import { GrainPiece } from './piece.as';

export const PAIRS_PER_GRAIN: i32 = 8;
/** Pairs are listed within this gap, in radii. A close packing's second neighbours are at 0.83. */
const MARGIN: f32 = 0.8;

const marks = changetype<Buffer>(memory.data(16, 16));

function hasStrayed(piece: GrainPiece): bool {
  const limit = (MARGIN * piece.grainRadius) / 2;
  for (let i = 0; i < piece.grainCount; i++) {
    const move = element(piece.poses, i).place - piece.searchedPlaces[i];
    if (dot(move, move) > limit * limit) return true;
  }
  return false;
}

function findPairs(piece: GrainPiece): void {
  const count = piece.grainCount, places = piece.searchedPlaces, reach: f32 = (2 + MARGIN) * piece.grainRadius;
  const bondedTo = changetype<Ints>(marks.reserve(4 * count));
  memory.fill(marks.address, 255, 4 * count);
  for (let i = 0; i < count; i++) places[i] = element(piece.poses, i).place;
  piece.pairCount = 0;
  for (let a = 0, k = 0; a < count; a++) {
    for (; k < piece.bondCount && element(piece.bonds, k).a == a; k++) bondedTo[element(piece.bonds, k).b] = a;
    for (let b = a + 1, place = places[a]; b < count; b++) {
      const apart = places[b] - place;
      if (v128.any_true(f32x4.gt(f32x4.abs(apart), splat(reach)))) continue;
      if (bondedTo[b] == a || dot(apart, apart) > reach * reach || piece.pairCount == PAIRS_PER_GRAIN * count) continue;
      piece.pairs[2 * piece.pairCount] = a;
      piece.pairs[2 * piece.pairCount++ + 1] = b;
    }
  }
}

/** Adds `scale` times the barriers' gradient, and returns their energy, J. */
export function addBarrierGradient(piece: GrainPiece, gradient: Vectors, scale: f32): f64 {
  if (piece.contactStiffness == 0) return 0;
  if (piece.pairCount < 0 || hasStrayed(piece)) findPairs(piece);
  const stiffness = (piece.contactStiffness * Mathf.PI * piece.grainRadius) / 2;
  let energy: f64 = 0;
  for (let k = 0; k < piece.pairCount; k++) {
    const a = piece.pairs[2 * k], b = piece.pairs[2 * k + 1], from = element(piece.poses, a), to = element(piece.poses, b);
    const apart = f32x4(<f32>(to.x - from.x), <f32>(to.y - from.y), <f32>(to.z - from.z), 0), distance = length(apart) + 1e-12;
    // Grains that were packed overlapping do not push each other out.
    const touching = smaller(2 * piece.grainRadius, length(piece.restPlaces[b] - piece.restPlaces[a])), depth = touching - distance;
    if (depth <= 0) continue;
    const log = Mathf.log(distance / touching), push = apart * splat((scale * stiffness * depth * (2 * log - depth / distance)) / distance);
    energy -= stiffness * depth * depth * log;
    gradient[2 * a] = gradient[2 * a] - push;
    gradient[2 * b] = gradient[2 * b] + push;
  }
  return energy;
}
