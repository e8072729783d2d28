// Plastic flow that keeps volume, with the yield, creep and limit of Müller and Gross 2004, "Interactive Virtual
// Materials", in the multiplicative form of Bargteil, Wojtan, Hodgins and Turk 2007, "A Finite Element Method for
// Animating Large Viscoplastic Flow".
//
//   F = R·S  the elastic deformation        D = S − (tr S / 3)·I  its deviatoric strain
//
// In a step, creep·(|D| − yield) of D flows. The solve has already left that out of the stress (`yieldingStress`), and
// here it is moved into the rest shapes.
import { element } from '../math/arrays.as';
import { choose, higher, lower, splat, zero } from '../math/lanes.as';
import { Matrix4, Symmetric4, polarRotation } from '../math/polar.as';
import { deviatorNorm, gatherDeformation } from './elements.as';
import { Solid } from './model.as';
import { applyDent, measureDent } from './restShapes.as';

/** A tetrahedron with less than this share of its volume has no shape worth keeping. */
const COLLAPSED: f32 = 0.2;

const f = changetype<Matrix4>(memory.data(144, 16)), r = changetype<Matrix4>(memory.data(144, 16));
const relief = changetype<Matrix4>(memory.data(144, 16)), trial = changetype<Matrix4>(memory.data(144, 16));
const gram = changetype<Symmetric4>(memory.data(96, 16));

/** trial ← ((1 − share)·I + share·relief)·dent, scaled to a determinant of 1. */
function tryFlow(dent: Matrix4, share: v128): void {
  trial.setProduct(relief, dent);
  trial.blend(splat(1) - share, dent, share);
  const determinant = f.setCofactors(trial), third = splat(1.0 / 3);
  // Newton's method for its inverse cube root, from below.
  let scale = splat(3) / (determinant + splat(2));
  for (let i = 0; i < 5; i++) scale = scale * (splat(4) - determinant * scale * scale * scale) * third;
  trial.blend(zero(), dent, scale);
}

/** After a step that was at least partly elastic. */
export function flow(solid: Solid): void {
  const model = solid.model, rest = model.rest;
  let hasFlowed = false, isSound = true;
  for (let n = 0; n < model.batchCount; n++) {
    if (solid.regions.ofBatch[n]) continue;
    const limit = splat(rest.limit) * rest.yielding[n];
    gatherDeformation(f, element(model.batches, n), solid.nodes);
    gram.setGram(f);
    const j = r.setCofactors(f), trace = polarRotation(r, f, gram, j), strain = deviatorNorm(f, r, trace);
    const isWhole = f32x4.gt(j, splat(COLLAPSED)), yields = v128.and(isWhole, f32x4.gt(strain * rest.yielding[n], splat(rest.yieldStrain)));
    if (v128.any_true(f32x4.le(j, zero()))) isSound = false;
    if (!v128.any_true(yields)) continue;

    // (tr S / 3)·S⁻¹ would take all of D away, and S⁻¹ = (cof F)ᵀ·R / J.
    trial.setCofactors(f);
    trial.transpose();
    relief.setProduct(trial, r);
    relief.blend(zero(), r, v128.and(yields, trace / (j * splat(3))));
    const dent = element(rest.dents, n), before = measureDent(dent);
    const share = v128.and(yields, splat(rest.creep) * (splat(1) - splat(rest.yieldStrain) / strain));
    tryFlow(dent, share);
    const after = measureDent(trial), isPast = f32x4.gt(after, higher(limit, before));
    if (v128.any_true(isPast)) tryFlow(dent, choose(isPast, share * higher(limit - before, zero()) / (after - before), share));
    memory.copy(changetype<usize>(dent), changetype<usize>(trial), offsetof<Matrix4>());
    applyDent(model, n);
    rest.room[n] = limit - lower(after, limit);
    hasFlowed = true;
  }
  if (hasFlowed && isSound) rest.soundNodes.copy(solid.nodes, solid.nodeCount);
}
