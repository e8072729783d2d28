// Implicit viscosity: (M + K)·u = M·u* + the elastic impulse, by conjugate gradients, with the movers in the system.
import { OPENNESS, Quad, VELOCITY, add, along, isPositive, read, write } from '../grid/quad.as';
import { choose, splat, sumLanes, zero } from '../math/lanes.as';
import { Liquid, MASS, PARTICLES_PER_CELL } from './liquid.as';
import { aimLumps, inLumps, prepareLumps } from './lumps.as';
import { aimSleds, errorOfSleds, multiplySleds, placeSleds, startSleds, stepSleds } from './sleds.as';
import { imposeSheets } from './soft/sheets.as';
import { splatStrains } from './strain.as';
import { DIRECTION, INVERSE, PRODUCT, RESIDUAL, SOLUTION, findStress, forceAt, freeMass, isSolid, multiplyStress, prepareStress, stiffnessAt } from './stress.as';
import { aimByCycles, prepareCycles, runCycles } from './viscousCycle.as';

/** A stiff solve that is cut short flings the liquid beside a solid lump. */
const MOST_ITERATIONS = 60, MOST_CYCLES = 96;
/** The solve ends when this many iterations in a row have changed the velocities by less than this share of the tolerance. */
const CALM_ITERATIONS = 2, CALM_SHARE: f32 = 0.8;
/** With less stiffness than this at a wall, the layer that it slows is too thin for the particles to show. */
const STICKING: f32 = 0.05;

/** Call it before gravity and pressure. A solid's last velocity is a far better guess at its next than free fall is. */
export function noteVelocities(liquid: Liquid): void {
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad))
    for (let axis = 0; axis < 3; axis++) write(quad, along(SOLUTION, axis), read(quad, along(VELOCITY, axis)));
}

/** @inline */
function guess(quad: Quad, axis: i32, isInLump: v128): void {
  const first = choose(isInLump, read(quad, along(SOLUTION, axis)), read(quad, along(VELOCITY, axis)));
  write(quad, along(SOLUTION, axis), v128.and(first, isPositive(read(quad, along(INVERSE, axis)))));
}

/** @inline */
function startResidual(quad: Quad, axis: i32, a: i32, b: i32): void {
  const lag = read(quad, along(VELOCITY, axis)) - read(quad, along(SOLUTION, axis));
  write(quad, along(RESIDUAL, axis), freeMass(quad, axis) * lag + forceAt(quad, axis, a, b));
}

function start(liquid: Liquid): void {
  const first = liquid.first, end = liquid.end;
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const isInLump = inLumps(quad);
    guess(quad, 0, isInLump);
    guess(quad, 1, isInLump);
    guess(quad, 2, isInLump);
  }
  placeSleds(liquid);
  if (liquid.shoal) imposeSheets(liquid, SOLUTION);
  if (liquid.isElastic) splatStrains(liquid);
  for (let quad = first; quad != end; quad = liquid.next(quad)) findStress(quad, SOLUTION, true);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    startResidual(quad, 0, 1, 2);
    startResidual(quad, 1, 0, 2);
    startResidual(quad, 2, 0, 1);
  }
}

/** Σ mass × the square of the change of velocity, in the last `stepAlong`. */
let change: f32 = 0;

/** @inline */
function stepAcross(quad: Quad, axis: i32, length: v128): v128 {
  const residual = read(quad, along(RESIDUAL, axis)) - read(quad, along(PRODUCT, axis)) * length;
  add(quad, along(SOLUTION, axis), read(quad, along(DIRECTION, axis)) * length);
  write(quad, along(RESIDUAL, axis), residual);
  return residual * residual * read(quad, along(INVERSE, axis));
}

/** @inline */
function effortAcross(quad: Quad, axis: i32): v128 {
  return read(quad, along(MASS, axis)) * read(quad, along(DIRECTION, axis)) * read(quad, along(DIRECTION, axis));
}

/** Returns residual·correction afterwards. */
function stepAlong(liquid: Liquid, length: f32): f32 {
  const factor = splat(length), stride = liquid.stride;
  let error = zero(), effort = zero();
  for (let at = changetype<usize>(liquid.first), end = changetype<usize>(liquid.end); at != end; at += stride) {
    const quad = changetype<Quad>(at);
    error = error + stepAcross(quad, 0, factor) + stepAcross(quad, 1, factor) + stepAcross(quad, 2, factor);
    effort = effort + effortAcross(quad, 0) + effortAcross(quad, 1) + effortAcross(quad, 2);
  }
  change = sumLanes(effort) * length * length;
  return sumLanes(error);
}

/** @inline */
function aimAcross(quad: Quad, axis: i32, kept: v128): void {
  write(quad, along(DIRECTION, axis), read(quad, along(RESIDUAL, axis)) * read(quad, along(INVERSE, axis)) + read(quad, along(DIRECTION, axis)) * kept);
}

function aim(liquid: Liquid, kept: v128): void {
  for (let at = changetype<usize>(liquid.first), end = changetype<usize>(liquid.end), stride = liquid.stride; at != end; at += stride) {
    aimAcross(changetype<Quad>(at), 0, kept);
    aimAcross(changetype<Quad>(at), 1, kept);
    aimAcross(changetype<Quad>(at), 2, kept);
  }
}

/** Lumps may be loosely joined, which their operators leave out, so the step is searched for. */
function moveLumps(liquid: Liquid): void {
  aimLumps(liquid);
  const curvature = multiplyStress(liquid);
  let slope = zero();
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad))
    for (let axis = 0; axis < 3; axis++) slope = slope + read(quad, along(DIRECTION, axis)) * read(quad, along(RESIDUAL, axis));
  if (curvature > 0) stepAlong(liquid, sumLanes(slope) / curvature);
}

/** Where nothing is stiff, the diagonal is preconditioner enough. */
function iterate(liquid: Liquid, isStiff: bool): void {
  if (isStiff) prepareCycles(liquid);
  let error = (isStiff ? runCycles(liquid) : stepAlong(liquid, 0)) + errorOfSleds(liquid), last: f32 = Infinity;
  const allowed = CALM_SHARE * liquid.tolerance, goal = (allowed * allowed * <f32>liquid.count) / <f32>PARTICLES_PER_CELL;
  const most = isStiff ? MOST_CYCLES : MOST_ITERATIONS;
  liquid.viscousIterations = 0;
  for (let calm = 0; error > 1e-20 && liquid.viscousIterations < most; liquid.viscousIterations++) {
    if (isStiff) aimByCycles(liquid, splat(error / last));
    else aim(liquid, splat(error / last));
    aimSleds(liquid, splat(error / last));
    const curvature = multiplyStress(liquid) + multiplySleds(liquid), length = error / curvature;
    if (!(curvature > 0)) return;
    stepSleds(liquid, splat(length));
    last = error;
    error = stepAlong(liquid, length);
    calm = change < goal ? calm + 1 : 0;
    if (calm == CALM_ITERATIONS) return;
    error = (isStiff ? runCycles(liquid) : error) + errorOfSleds(liquid);
  }
}

/** Particles beside a wall read the faces in it too. Where the liquid sticks, those keep the wall's velocity, and count as empty. @inline */
function finishAcross(quad: Quad, axis: i32, a: i32, b: i32): void {
  const openness = read(quad, along(OPENNESS, axis)), isStuck = v128.and(f32x4.gt(stiffnessAt(quad, axis, a, b), splat(STICKING)), isSolid(openness));
  const isSolved = v128.or(isPositive(read(quad, along(INVERSE, axis))), isStuck);
  write(quad, along(VELOCITY, axis), choose(isSolved, read(quad, along(SOLUTION, axis)), read(quad, along(VELOCITY, axis))));
  write(quad, along(MASS, axis), v128.andnot(read(quad, along(MASS, axis)), isStuck));
}

export function solveViscosity(liquid: Liquid): void {
  prepareStress(liquid);
  start(liquid);
  const hasLumps = prepareLumps(liquid);
  if (hasLumps) moveLumps(liquid);
  startSleds(liquid);
  iterate(liquid, hasLumps);
  if (hasLumps) moveLumps(liquid);
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    finishAcross(quad, 0, 1, 2);
    finishAcross(quad, 1, 0, 2);
    finishAcross(quad, 2, 0, 1);
  }
}
