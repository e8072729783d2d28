// The two halves of a liquid's step.
import { forQuads, forQuadsWith } from '../grid/chunks.as';
import { boundMovers, cutFaces } from '../grid/solids.as';
import { assemblePressure } from '../grid/pressure.as';
import { PRESSURE, Quad } from '../grid/quad.as';
import { element } from '../math/arrays.as';
import { length, splat } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { dropBallast } from './ballast.as';
import { addBodyForces } from './bodyForces.as';
import { seepIntoGaps, weighCarried } from './buoyancy.as';
import { loseBuried } from './collide.as';
import { conductHeat } from './heat.as';
import { DENSITY, Liquid } from './liquid.as';
import { curveLumps } from './lumps.as';
import { averageMaterials, prepareKinds } from './materials.as';
import { holdNozzles } from './nozzles.as';
import { removeLost } from './particles.as';
import { applyPressure, findShifts, project, spreadChanges } from './projection.as';
import { meetSwimmers, moveSwimmers, pushSwimmers } from './soft/coupling.as';
import { cutWithSheets } from './soft/sheets.as';
import { dragSpecks } from './specks.as';
import { updateStrains } from './strain.as';
import { correctShores, findSurface, measureWetness } from './surface.as';
import { pullSurface } from './tension.as';
import { particlesToGrid } from './toGrid.as';
import { bundleFlow, moveParticles } from './toParticles.as';
import { noteVelocities, solveViscosity } from './viscosity.as';

/** Moves the particles with the last step's flow, among the obstacles as they are now. */
export function advect(liquid: Liquid): void {
  prepareKinds(liquid);
  if (liquid.shoal) moveSwimmers(liquid);
  boundMovers(liquid);
  loseBuried(liquid);
  removeLost(liquid);
  moveParticles(liquid);
}

/** Puts the particles on the grid, and finds the liquid's shape. */
export function rasterise(liquid: Liquid): void {
  prepareKinds(liquid);
  removeLost(liquid);
  particlesToGrid(liquid);
  cutFaces(liquid);
  if (liquid.shoal) cutWithSheets(liquid);
  averageMaterials(liquid);
  measureWetness(liquid);
  if (liquid.hasHeat) conductHeat(liquid);
  findSurface(liquid);
}

/** Gives queries something to read before the first step, and leaves the particles as new as they were. */
export function preview(liquid: Liquid): void {
  if (liquid.sparse.count > 0) return;
  prepareKinds(liquid);
  liquid.obstacleCount = liquid.moverCount = 0;
  particlesToGrid(liquid);
  cutFaces(liquid);
  averageMaterials(liquid);
  measureWetness(liquid);
  liquid.settledCount = 0;
  liquid.hasFixedChanged = 1;
}

function loadMover(m: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), mover = element(liquid.movers, m), seconds = splat(-liquid.seconds);
  if (!mover.isDynamic) return;
  mover.carriedVelocity = mover.velocity - mover.gained;
  mover.startSpin = length(mover.spin);
  mover.accelerate(mover.borneForce * seconds, mover.borneTorque * seconds);
  weighCarried(liquid, mover, DENSITY);
  seepIntoGaps(liquid, mover, DENSITY);
}

/** Finds the flow that the next `advect` will use. */
export function solveFlow(liquid: Liquid): void {
  // The grid has taken the slopes, and the next `advect` makes new ones.
  liquid.spare = changetype<usize>(liquid.slopes);
  liquid.spareEnd = changetype<usize>(liquid.slopes.from(3 * liquid.count));
  if (liquid.isViscous) noteVelocities(liquid);
  if (liquid.shoal) meetSwimmers(liquid);
  addBodyForces(liquid);
  forEach(loadMover, liquid.moverCount, liquid);
  assemblePressure(liquid);
  pullSurface(liquid);
  // With the last pressure applied first, viscosity meets only what is out of balance.
  applyPressure(liquid, PRESSURE);
  if (liquid.isViscous) {
    spreadChanges(liquid);
    holdNozzles(liquid);
    solveViscosity(liquid);
  }
  project(liquid);
  for (let m = 0; m < liquid.moverCount; m++) if (element(liquid.movers, m).takesBallast) dropBallast(element(liquid.movers, m), liquid.topSpeed + 2 * length(liquid.fall));
  forQuads(liquid, correctShores);
  dragSpecks(liquid);
  if (liquid.shoal) pushSwimmers(liquid);
  // Goo that was admitted in mid-step has no quads for it yet.
  if (liquid.isViscous && liquid.isElastic) updateStrains(liquid);
  const iterations = liquid.iterations;
  findShifts(liquid);
  liquid.iterations = iterations;
  if (liquid.isViscous) curveLumps(liquid);
  forQuads(liquid, bundleFlow);
}

function scalePressures(liquid: Liquid, first: Quad, end: Quad, ratio: usize): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) quad.pressure = quad.pressure * i32x4.splat(<i32>ratio);
}

/** The pressures are kept in proportion to the step, so they follow a change of its length. */
export function setStepLength(liquid: Liquid, seconds: f32): void {
  if (seconds == liquid.seconds) return;
  forQuadsWith(liquid, scalePressures, reinterpret<u32>(liquid.seconds > 0 ? seconds / liquid.seconds : <f32>0));
  liquid.seconds = seconds;
}
