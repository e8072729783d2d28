// When elements go rigid, and when they wake.
//
// Both go by the change in Green strain over a step (eq. 17). The prediction that wakes them (section 3.5) is one solve
// of the fully elastic system with the solid's own factor, from kept forces, and the contact solve's elastic response.
//
// We depart from the paper in one way. A slow mode moves little in one step however far it has to go, and a stiff
// body's strain jumps without anything to see. So a prediction is also scaled to where it would come to rest, and
// compared with a distance: the tolerance, times VISIBLE_SECONDS, times the solid's radius.
import { Buffer } from '../host.as';
import { Bytes, Floats, Ints, Vectors, exists, nothing } from '../math/arrays.as';
import { dot, higher, highestLane, larger, length, normalized, splat, zero } from '../math/lanes.as';
import { measureStrainChanges } from '../solids/elements.as';
import { measureInverseInertia, removeNetImpulse, removeRigidMotion, solveFactor } from '../solids/factor.as';
import { Matrix } from '../math/matrix.as';
import { Model, Solid, TetBatch, cornersOf, laneOf } from '../solids/model.as';
import { CALM_STEPS, MIN_RIGID_SHARE, buildRegions, dissolveRegions, fitRegions, projectOnRegions } from './regions.as';

const VISIBLE_SECONDS: f32 = 0.1;
/** A dent shows on a large body too, so its radius counts for no more than this many node spacings. */
const DETAIL: f32 = 5;
/** τR / τE, as the paper's squared rates. */
const CALM_SHARE: f32 = 0.1;
/** Steps to wait after finding too little calm, or after a region has had to be dissolved. */
export const PATIENCE = 12;

/** A tetrahedron this many times stiffer than one that wakes beside it stays rigid, or a tyre would wear its hub away. */
const STIFFER: f32 = 30;

/** A move of this share of the node spacing, times a strain, cannot cause that strain. */
const HARMLESS: f32 = 0.1;

/** In radii a second, and in steps. */
const SLOW: f32 = 0.3;
const MAX_SHYNESS = 180;

const vectorScratch = changetype<Buffer>(memory.data(16, 16));
const changeScratch = changetype<Buffer>(memory.data(16, 16));
const suspectScratch = changetype<Buffer>(memory.data(16, 16));
const markScratch = changetype<Buffer>(memory.data(16, 16));

/** @inline */
export function visibleMove(solid: Solid): f32 {
  return solid.regions.tolerance * VISIBLE_SECONDS * min(solid.surface.radius, DETAIL * solid.surface.spacing);
}

/** @inline */
export function wakingStrain(solid: Solid): f32 {
  return solid.regions.tolerance * solid.timestep;
}

/** @inline */
function stiffnessOf(model: Model, tet: i32): f32 {
  return laneOf(model, tet, offsetof<TetBatch>('mu'));
}

const restInverseInertia = changetype<Matrix>(memory.data(48, 16));

function solveAtRest(model: Model, values: Vectors): void {
  removeNetImpulse(model, model.restNodes, restInverseInertia, values);
  solveFactor(model, values);
  removeRigidMotion(model, model.restNodes, restInverseInertia, values);
}

/** Estimates a model's `lag` by power iteration, and its `give` from a sample of its nodes. */
export function characterise(model: Model): void {
  // Two threads may do this at once for bodies that share the model, so each result is written once, and `lag` last.
  const lag = changetype<usize>(model) + offsetof<Model>('lag');
  if (atomic.load<i32>(lag) != 0) return;
  const count = model.nodeCount, values = changetype<Vectors>(vectorScratch.reserve(count << 4));
  measureInverseInertia(restInverseInertia, model.masses, model.restNodes, count);
  for (let i = 0; i < count; i++) {
    const rest = model.restNodes[i];
    values[i] = v128.shuffle<f32>(rest * rest, rest, 1, 2, 0, 7) + f32x4(1, 0.7, 0.4, 0) * splat(dot(rest, rest));
  }
  // An eigenvalue of (M + h²K)⁻¹·M is 1 / (1 + h²ω²).
  let eigenvalue: f32 = 1, farthest = 0;
  for (let pass = 0; pass < 24; pass++) {
    let squares: f32 = 1e-30;
    for (let i = 0; i < count; i++) {
      squares += model.masses[i] * dot(values[i], values[i]);
      if (length(values[i]) > length(values[farthest])) farthest = i;
    }
    eigenvalue = sqrt(squares / model.mass);
    for (let i = 0; i < count; i++) values[i] = values[i] * splat(model.masses[i] / eigenvalue);
    solveAtRest(model, values);
  }

  let give: f32 = 0;
  for (let sample = 0; sample <= 12; sample++) {
    const node = sample == 12 ? farthest : (sample * count) / 12;
    values.clear(count);
    values[node] = normalized(f32x4(1, 1, 1, 0));
    solveAtRest(model, values);
    give = larger(give, 2 * length(values[node]));
  }
  model.give = give;
  // The factor holds the damping as well, which only delays a body.
  atomic.store<i32>(lag, reinterpret<i32>((1 + model.damping) / larger(1 - eigenvalue, 1e-3)));
}

/**
 * Copies `ofTet`, a batch at a time, for the batches with a node that differs between two shapes by more than
 * `distance`. Returns nothing if no node does.
 */
function findSuspects(solid: Solid, before: Vectors, after: Vectors, distance: f32): Ints {
  const model = solid.model, ofTet = changetype<Ints>(solid.regions.ofTet);
  const suspects = changetype<Ints>(suspectScratch.reserve(4 * model.batchCount + model.nodeCount)), hasMoved = changetype<Bytes>(suspects.from(model.batchCount));
  let moved = 0;
  for (let i = 0, count = model.nodeCount; i < count; i++) {
    const isFar = i32(v128.any_true(f32x4.gt(f32x4.abs(after[i] - before[i]), splat(distance))));
    hasMoved[i] = isFar;
    moved += isFar;
  }
  if (moved == 0) return nothing<Ints>();
  for (let n = 0, count = model.batchCount; n < count; n++) {
    const corners = cornersOf(model, 4 * n);
    let any = 0;
    for (let k = 0; k < 16 && ofTet[n] != 0 && !any; k += 4) {
      any = hasMoved[corners[k] >> 4] | hasMoved[corners[k + 1] >> 4] | hasMoved[corners[k + 2] >> 4] | hasMoved[corners[k + 3] >> 4];
    }
    suspects[n] = any ? ofTet[n] : 0;
  }
  return suspects;
}

/**
 * Wakes the rigid tetrahedra whose strain differs between two shapes by more than `limit`, with those that share their
 * nodes, so that those are free to move. Returns whether there were any. The regions must then be built again.
 */
export function wakeStrained(solid: Solid, before: Vectors, after: Vectors, limit: f32): bool {
  const model = solid.model, regions = solid.regions, tetCount = model.tetCount;
  const suspects = findSuspects(solid, before, after, HARMLESS * limit * solid.surface.spacing);
  if (!exists(suspects)) return false;
  const changes = changetype<Vectors>(changeScratch.reserve(model.batchCount << 4));
  measureStrainChanges(model, before, after, changes, suspects);
  // The stiffest woken tetrahedron at each node.
  const woken = changetype<Floats>(markScratch.reserve(model.nodeCount << 2));
  memory.fill(changetype<usize>(woken), 0, model.nodeCount << 2);
  let any = false;
  for (let n = 0, count = model.batchCount; n < count; n++) {
    if (suspects[n] == 0) continue;
    for (let lanes = i32x4.bitmask(f32x4.gt(changes[n], splat(limit * limit))); lanes; lanes &= lanes - 1) {
      const tet = 4 * n + ctz(lanes), corners = cornersOf(model, tet);
      if (regions.ofTet[tet] == 0) continue;
      for (let k = 0; k < 4; k++) woken[corners[k] >> 4] = larger(woken[corners[k] >> 4], stiffnessOf(model, tet));
      any = true;
    }
  }
  for (let tet = 0; tet < tetCount && any; tet++) {
    const corners = cornersOf(model, tet);
    const beside = highestLane(f32x4(woken[corners[0] >> 4], woken[corners[1] >> 4], woken[corners[2] >> 4], woken[corners[3] >> 4]));
    if (beside * STIFFER > stiffnessOf(model, tet) || regions.ofTet[tet] == 0) regions.calmSteps[tet] = 0;
  }
  return any;
}

export function wakeAll(solid: Solid): void {
  dissolveRegions(solid);
  solid.regions.calmSteps.fill(0, solid.model.tetCount);
  solid.regions.steadySteps = 0;
  solid.regions.wait = PATIENCE;
  solid.isRigid = 0;
  solid.isStill = 0;
  solid.isCalm = false;
}

/**
 * A slow body that wakes was being held back, and letting go nudges its neighbours. If it went rigid again at once, a
 * settling heap would twitch for ever. So each such waking keeps it elastic for twice as long.
 */
export function noteWaking(solid: Solid): void {
  const regions = solid.regions, isSlow = solid.speed < SLOW * solid.surface.radius && !solid.isJolted;
  regions.lastShyness = isSlow ? min(2 * regions.lastShyness + PATIENCE, MAX_SHYNESS) : 0;
  regions.shyness = regions.lastShyness;
}

/** `strayed` is where a prediction would put the nodes, at most `stray` from `kept`. Returns whether regions changed. */
function wakeIfStrayed(solid: Solid, kept: Vectors, strayed: Vectors, stray: f32): bool {
  if (wakeStrained(solid, kept, strayed, wakingStrain(solid))) buildRegions(solid);
  else if (stray * solid.model.lag > visibleMove(solid)) wakeAll(solid);
  else return false;
  if (solid.regions.count == 0) noteWaking(solid);
  return true;
}

/**
 * Wakes the rigid elements that a move of the nodes by minus `step` would deform, and returns whether there were any.
 * `rigidPart` is the step's projection on the regions, and is kept so.
 */
export function wakeForStep(solid: Solid, step: Vectors, rigidPart: Vectors): bool {
  const count = solid.nodeCount, strayed = changetype<Vectors>(vectorScratch.reserve(count << 4));
  let stray = zero();
  for (let i = 0; i < count; i++) {
    strayed[i] = solid.nodes[i] + rigidPart[i] - step[i];
    stray = higher(stray, f32x4.abs(rigidPart[i] - step[i]));
  }
  if (!wakeIfStrayed(solid, solid.nodes, strayed, highestLane(stray))) return false;
  rigidPart.copy(step, count);
  projectOnRegions(solid, rigidPart, false);
  return true;
}

/** The nodes hold the prediction and the contacts' elastic response. Regions that those deform wake; the others take their shape back. */
export function enforceRegions(solid: Solid): void {
  const fitted = changetype<Vectors>(vectorScratch.reserve(solid.nodeCount << 4));
  if (!wakeIfStrayed(solid, fitted, solid.nodes, fitRegions(solid, fitted))) solid.nodes.copy(fitted, solid.nodeCount);
}

/**
 * After a step that was at least partly elastic, in which no node moved further than `largestChange` within the frame:
 * counts calm steps and forms regions. Returns whether the whole solid is calm.
 */
export function lookForCalm(solid: Solid, largestChange: f32): bool {
  const model = solid.model, regions = solid.regions;
  if (regions.tolerance == 0) return false;
  if (regions.shyness > 0) {
    regions.shyness--;
    return false;
  }
  characterise(model);
  // A pinned body is still settling until what is left is small beside its sag, which a game may well measure.
  const visible = visibleMove(solid), steady: f32 = model.clamped ? min<f32>(max<f32>(0.002 * solid.distortion, 0.05 * visible), 0.3 * visible) : 0.3 * visible;
  regions.steadySteps = largestChange * sqrt(model.lag) < steady ? regions.steadySteps + 1 : 0;
  if (regions.steadySteps >= CALM_STEPS) return true;
  const isSettling = regions.steadySteps == 0 && largestChange * sqrt(model.lag) < 0.3 * visible;
  // Regions would damp a body that is meant to ring, and cannot take its stages.
  if (exists(model.staged) || --regions.wait > 0 || isSettling) return false;

  const changes = changetype<Floats>(changeScratch.reserve(model.batchCount << 4));
  const limit = CALM_SHARE * wakingStrain(solid) * wakingStrain(solid);
  measureStrainChanges(model, solid.startNodes, solid.nodes, changetype<Vectors>(changes), nothing<Ints>());
  let calm = 0, ready = 0;
  for (let tet = 0; tet < model.tetCount; tet++) {
    if (regions.ofTet[tet] != 0) continue;
    const steps = changes[tet] < limit ? min(regions.calmSteps[tet] + 1, CALM_STEPS) : 0;
    regions.calmSteps[tet] = steps;
    calm += i32(steps > 0);
    ready += i32(steps == CALM_STEPS);
  }
  // Merging can wait until it is worth a rebuild.
  const worthwhile = regions.count > 0 ? 1 + model.tetCount / 20 : <i32>ceil(MIN_RIGID_SHARE * <f32>model.tetCount);
  if (ready >= worthwhile) buildRegions(solid);
  if (ready >= worthwhile || calm < worthwhile) {
    regions.wait = PATIENCE;
    for (let tet = 0; tet < model.tetCount; tet++) if (regions.ofTet[tet] == 0) regions.calmSteps[tet] = 0;
  }
  return false;
}
