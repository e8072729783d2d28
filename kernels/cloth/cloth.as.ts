// A cloth's substep: soft forces are explicit, and stiff warp and weft are then solved for.
import { Vectors, element, exists } from '../math/arrays.as';
import { splat, zero } from '../math/lanes.as';
import { Hook, Particles, advanceUnder } from '../particles/particles.as';
import { addAirImpulses, measureAirflow } from './air.as';
import { CurvedHingeBatch, FlatHinge, addHingeBending, addQuadraticBending } from './bending.as';
import { FibreBatch, solveFibres } from './fibres.as';
import { Gas, addGasImpulses, momentOfAttachments } from './gas.as';
import { TriangleBatch, addMembraneImpulses } from './membrane.as';
import { cancelMoment, momentOf } from './spin.as';
import { Threads, solveThreads } from './threads.as';

@unmanaged
export class Cloth extends Particles {
  /** Of an inflated shell's explicit forces on itself, in this substep. */
  ownMoment: v128;
  /** Forces × the substep². Zero between substeps. Like `advanced`, it has an entry −1. */
  impulses: Vectors;
  triangleBatchCount: i32;
  triangleBatches: TriangleBatch;
  threads: Threads;
  fibreBatchCount: i32;
  fibreBatches: FibreBatch;
  /** N·m, and the substeps a second that it needs. */
  bending: f32;
  bendingRate: f32;
  flatHingeCount: i32;
  flatHinges: FlatHinge;
  flatHingeLimits: usize;
  curvedBatchCount: i32;
  curvedBatches: CurvedHingeBatch;
  /** The mean strain that a substep's pass had to take out of the fibres. It falls with the square of the substep. */
  fibreError: f32;
  /** Of warp or weft. Infinity if it does not tear. */
  tearStrain: f32;
  /** Each is ½·ρ·C, kg/m³. */
  airDrag: f32;
  airLift: f32;
  areaDensity: f32;
  gas: Gas;
}

/** Forces are taken this share of a substep ahead, which damps the vibrations that substeps barely resolve. */
const LEAD: f32 = 0.25;
const WRINKLE_DAMPING: f32 = 0.5;
const SOFT_BENDING: f32 = 0.45;

export function addBendingImpulses(cloth: Cloth, points: Vectors, squaredSeconds: f32, damping: f32): void {
  addQuadraticBending(cloth.flatHinges, cloth.flatHingeLimits, cloth.flatHingeCount, points, cloth.impulses, cloth.bending * squaredSeconds, damping);
  addHingeBending(cloth.curvedBatches, cloth.curvedBatchCount, points, cloth.impulses, squaredSeconds, damping);
}

export function addStretchImpulses(cloth: Cloth, points: Vectors, squaredSeconds: f32): void {
  addMembraneImpulses(cloth.triangleBatches, cloth.triangleBatchCount, points, cloth.impulses, squaredSeconds, cloth.tearStrain);
}

/** @inline */
function isInflated(cloth: Cloth): bool {
  return exists(cloth.gas) && cloth.gas.energy > 0;
}

/** Bending that is soft enough acts in every second substep, twice as hard. */
function bend(cloth: Cloth, points: Vectors): void {
  const h = cloth.substepSeconds, isPaired = cloth.bendingRate * h < SOFT_BENDING, isSecond = (cloth.substep & 1) == 1;
  if (isPaired && !isSecond && cloth.substep < cloth.substeps - 1) return;
  const isFirst = cloth.substep <= (isPaired ? 1 : 0);
  addBendingImpulses(cloth, points, isPaired && isSecond ? 2 * h * h : h * h, isFirst && !cloth.isContinuing ? 0 : WRINKLE_DAMPING);
}

export function advanceCloth(cloth: Cloth): void {
  const points = cloth.points, strides = cloth.strides, ahead = cloth.advanced, h = cloth.substepSeconds;
  for (let i = 0, count = cloth.nodeCount; i < count; i++) ahead[i] = points[i] + strides[i] * splat(LEAD);
  addStretchImpulses(cloth, ahead, h * h);
  bend(cloth, ahead);
  const batches = cloth.triangleBatches, batchCount = cloth.triangleBatchCount;
  if (isInflated(cloth)) {
    addGasImpulses(cloth.gas, batches, batchCount, ahead, cloth.nodeCount, cloth.impulses, h * h);
    cloth.ownMoment = momentOf(cloth, cloth.impulses);
  }
  if (cloth.isInAir) {
    const flows = measureAirflow(cloth.winds, strides, cloth.nodeCount, h);
    addAirImpulses(batches, batchCount, ahead, flows, cloth.impulses, cloth.airDrag, cloth.airLift, cloth.areaDensity);
  }
  advanceUnder(cloth, cloth.impulses);
}

export function projectCloth(cloth: Cloth): void {
  if (isInflated(cloth)) cloth.ownMoment = cloth.ownMoment - momentOfAttachments(cloth);
  const removed = solveFibres(cloth.fibreBatches, cloth.fibreBatchCount, cloth.points, cloth.substepSeconds, cloth.tearStrain);
  cloth.fibreError = removed / <f32>cloth.triangleBatchCount / 8;
  solveThreads(cloth.threads, cloth.points, cloth.substepSeconds, cloth.tearStrain);
  if (isInflated(cloth) && cloth.pinCount == 0 && !cloth.gas.isLeaking) cancelMoment(cloth, cloth.ownMoment);
}

/** Forgets all that a step which went wrong has left for the next. */
export function slackenCloth(cloth: Cloth): void {
  const threads = cloth.threads;
  for (let i = 0; i < threads.starts[threads.batchCount]; i++) element(threads.knots, i).tension = zero();
  for (let i = 0; i < cloth.fibreBatchCount; i++) element(cloth.fibreBatches, i).strain = zero();
  for (let i = 0; i < cloth.flatHingeCount; i++) element(cloth.flatHinges, i).lastCurvature = zero();
  for (let i = 0; i < cloth.curvedBatchCount; i++) element(cloth.curvedBatches, i).lastBend = zero();
  cloth.impulses.from(-1).clear(cloth.nodeCount + 1);
  cloth.points[-1] = cloth.advanced[-1] = zero();
  cloth.fibreError = 0;
}

export function setClothHooks(cloth: Cloth): void {
  cloth.advance = Hook.AdvanceCloth;
  cloth.project = Hook.ProjectCloth;
}
