// Steps the particles of an island together, after Macklin and others 2019, "Small Steps in Physics Simulation".
import { Body } from '../contact/body.as';
import { lineariseRigidConstraints, sweepRigidConstraints } from '../contact/solver.as';
import { exists } from '../math/arrays.as';
import { beginRods, braceForRods, finishRods, hasFailed, solveRods } from '../rods/island.as';
import { snapOverloaded } from '../rods/tension.as';
import { beginSheets, finishSheets, solveSheets } from '../sheets/sheets.as';
import { runHook } from './hooks.as';
import { keepOutOfLimbs } from './limbs.as';
import { Particles, beginSubsteps, endSubstep, endSubsteps } from './particles.as';
import { braceLocks, finishRows, keepLocks, keepOffSurfaces, makeRows, releaseLocks, solveContacts } from './rows.as';
import { borrowLiquid, pushWetNodes } from './wetting.as';

/** A step that a rod could not solve is taken again in three times as many substeps, unless it had more than this. */
const MOST_TO_RETRY = 32;

/** @inline */
function particlesFrom(body: Body): Particles {
  while (exists(body) && !body.isSubstepped) body = body.nextInIsland;
  return changetype<Particles>(body);
}

/** @inline */
function particlesAfter(body: Particles): Particles {
  return particlesFrom(body.nextInIsland);
}

/** Steps the island's particles from the start of the step. Its other bodies are left with a response pending. */
export function runSubsteps(root: Body): void {
  let substeps = 1;
  for (let body = particlesFrom(root); exists(body); body = particlesAfter(body)) substeps = max(substeps, max(body.wantedSubsteps, exists(root.nextInIsland) ? body.companySubsteps : 0));
  for (runEvenSubsteps(root, substeps); hasFailed && substeps <= MOST_TO_RETRY; runEvenSubsteps(root, substeps)) substeps *= 3;
  while (snapOverloaded(root)) runEvenSubsteps(root, substeps);
}

function runEvenSubsteps(root: Body, substeps: i32): void {
  const first = particlesFrom(root);
  for (let body = first; exists(body); body = particlesAfter(body)) {
    beginSubsteps(body, substeps);
    borrowLiquid(body);
  }
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (body.isSubstepped) continue;
    body.absorbRigidResponse();
    body.hasChanged = true;
  }
  makeRows(root, substeps);
  beginRods(root, substeps);
  beginSheets(root);
  const hasRigidConstraints = lineariseRigidConstraints(root);

  for (let substep = 1; substep <= substeps; substep++) {
    for (let body = first; exists(body); body = particlesAfter(body)) {
      body.substep = substep - 1;
      pushWetNodes(body);
      runHook(body.advance, body);
    }
    braceLocks(substep);
    braceForRods(substep);
    for (let body = first; exists(body); body = particlesAfter(body)) runHook(body.project, body);
    releaseLocks();
    for (let body = first; exists(body); body = particlesAfter(body)) runHook(body.limit, body);
    solveRods(substep);
    solveContacts(substep);
    // So that a body that the ground or a joint holds does not seem free.
    if (hasRigidConstraints) sweepRigidConstraints();
    // Last, as a sheet comes back from a dip into a collider's skin, but not from passing through another.
    if (solveSheets(substep, substeps)) keepOffSurfaces(substep);
    keepLocks();
    keepOutOfLimbs(<f32>substep / <f32>substeps);
    for (let body = first; exists(body); body = particlesAfter(body)) {
      runHook(body.confine, body);
      endSubstep(body);
    }
  }

  for (let body = first; exists(body); body = particlesAfter(body)) endSubsteps(body);
  finishRows();
  finishRods();
  finishSheets(substeps);
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (body.isDented) body.unresolved = body.absorbResponse();
    body.isDented = false;
  }
}
