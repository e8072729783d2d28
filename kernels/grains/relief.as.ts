// Where the load of broken bonds goes, so that a crack can run within one step. This is linear, in rest axes, and solved by
// conjugate gradients an iteration at a time. The factor of the unbroken piece is the preconditioner.
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { addScaled, innerProduct } from '../math/fields.as';
import { splat, zero } from '../math/lanes.as';
import { addLinearLoads, scatterAtRest } from './bonds.as';
import { GrainPiece } from './piece.as';
import { answerAtRest } from './response.as';

const enum Slot {
  Residual,
  Direction,
  Work,
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** @inline */
function twistOf(piece: GrainPiece, slot: Slot): Vectors {
  return piece.history.from(2 * piece.grainCount * slot);
}

export function startRelief(piece: GrainPiece): void {
  piece.history.clear(6 * piece.grainCount);
}

/** Takes a bond out of the analysis. Its grains go on feeling the load that it had. */
export function dropBond(piece: GrainPiece, k: i32): void {
  element(piece.bonds, k).stiffness = piece.bondLoads[2 * k] = piece.bondLoads[2 * k + 1] = zero();
}

/** Takes its load away too, for `relieve` to share among the others. */
export function releaseBond(piece: GrainPiece, k: i32): void {
  const squared = splat(piece.timestep * piece.timestep);
  scatterAtRest(twistOf(piece, Slot.Residual), element(piece.bonds, k), piece.bondLoads[2 * k] * squared, piece.bondLoads[2 * k + 1] * squared);
  dropBond(piece, k);
}

/** Takes the result of the last call, or Infinity after bonds were released. Returns the squared size of the residual that it found. */
export function relieve(piece: GrainPiece, lastSize: f32): f32 {
  const count = 2 * piece.grainCount, residual = twistOf(piece, Slot.Residual), direction = twistOf(piece, Slot.Direction), work = twistOf(piece, Slot.Work);
  work.copy(residual, count);
  answerAtRest(piece, work);
  const size = innerProduct(residual, work, count);
  if (!(size > 1e-30)) return 0;
  addScaled(direction, work, size / lastSize, direction, count);

  const loads = changetype<Vectors>(scratch.reserve(32 * piece.bondCount)), squared = splat(piece.timestep * piece.timestep);
  loads.clear(2 * piece.bondCount);
  addLinearLoads(piece, direction, loads);
  for (let i = 0; i < count; i++) work[i] = direction[i] * piece.inertias[i];
  for (let k = 0; k < piece.bondCount; k++) scatterAtRest(work, element(piece.bonds, k), loads[2 * k] * squared, loads[2 * k + 1] * squared);
  const share = size / innerProduct(direction, work, count);
  if (!(share > 0 && share < 1e12)) return 0;
  addScaled(residual, residual, -share, work, count);
  addScaled(piece.bondLoads, piece.bondLoads, share, loads, 2 * piece.bondCount);
  return size;
}
