// Elastic energy and its gradient, four tetrahedra at a time.
//
//   F  deformation gradient, Ds·Dm⁻¹     C  FᵀF     J  det F     R  the rotation of F     P  first Piola stress, ∂Ψ/∂F
//
// Corotated: Müller, Stam, James and Thürey 2008, "Real Time Physics", eq. 4.49 to 4.57, written as an energy:
//   Ψ = μ|F − R|² + λ/2·(tr RᵀF − 3)²
// Stable Neo-Hookean: Smith, de Goes and Kim 2018, "Stable Neo-Hookean Flesh Simulation", eq. 13, with λ + μ in place
// of λ so that small strains match the same Young's modulus and Poisson's ratio:
//   Ψ = μ/2·(tr C − 3) − μ(J − 1) + (λ + μ)/2·(J − 1)²
// Both models give way under a finite pressure and then turn inside out, so below half its volume a tetrahedron gains
//   Ψ = κ/2·(J − ½)²
import { Bytes, Ints, Vectors, element, exists, nothing } from '../math/arrays.as';
import { higher, lower, rowX, rowY, rowZ, rowW, splat, sumLanes, zero } from '../math/lanes.as';
import { Matrix4, Symmetric4, polarRotation } from '../math/polar.as';
import { Damper, addDampingStress } from './dissipation.as';
import { Model, TetBatch } from './model.as';
import { RestShapes } from './restShapes.as';

const CRUSHED: f32 = 0.5;

// Plain addresses, so that the compiler folds them into each load.
const DEFORMATION = memory.data(144, 16);
const STRESS = memory.data(144, 16);
const GRAM = memory.data(96, 16);

/** @inline */
function deformation(): Matrix4 { return changetype<Matrix4>(DEFORMATION); }
/** @inline */
function stress(): Matrix4 { return changetype<Matrix4>(STRESS); }
/** @inline */
function gram(): Symmetric4 { return changetype<Symmetric4>(GRAM); }

/** @inline */
function corner(base: Vectors, batch: TetBatch, slot: i32): usize {
  return changetype<usize>(base) + load<u32>(changetype<usize>(batch) + 4 * slot);
}

/** @inline */
export function gatherDeformation(f: Matrix4, batch: TetBatch, nodes: Vectors): void {
  const a = v128.load(corner(nodes, batch, 0)), b = v128.load(corner(nodes, batch, 4));
  const c = v128.load(corner(nodes, batch, 8)), d = v128.load(corner(nodes, batch, 12));
  let ea = v128.load(corner(nodes, batch, 1)) - a, eb = v128.load(corner(nodes, batch, 5)) - b;
  let ec = v128.load(corner(nodes, batch, 9)) - c, ed = v128.load(corner(nodes, batch, 13)) - d;
  const x1 = rowX(ea, eb, ec, ed), y1 = rowY(ea, eb, ec, ed), z1 = rowZ(ea, eb, ec, ed);
  ea = v128.load(corner(nodes, batch, 2)) - a; eb = v128.load(corner(nodes, batch, 6)) - b;
  ec = v128.load(corner(nodes, batch, 10)) - c; ed = v128.load(corner(nodes, batch, 14)) - d;
  const x2 = rowX(ea, eb, ec, ed), y2 = rowY(ea, eb, ec, ed), z2 = rowZ(ea, eb, ec, ed);
  ea = v128.load(corner(nodes, batch, 3)) - a; eb = v128.load(corner(nodes, batch, 7)) - b;
  ec = v128.load(corner(nodes, batch, 11)) - c; ed = v128.load(corner(nodes, batch, 15)) - d;
  const x3 = rowX(ea, eb, ec, ed), y3 = rowY(ea, eb, ec, ed), z3 = rowZ(ea, eb, ec, ed);
  let b1 = batch.b1x, b2 = batch.b2x, b3 = batch.b3x;
  f.xx = x1 * b1 + x2 * b2 + x3 * b3; f.yx = y1 * b1 + y2 * b2 + y3 * b3; f.zx = z1 * b1 + z2 * b2 + z3 * b3;
  b1 = batch.b1y; b2 = batch.b2y; b3 = batch.b3y;
  f.xy = x1 * b1 + x2 * b2 + x3 * b3; f.yy = y1 * b1 + y2 * b2 + y3 * b3; f.zy = z1 * b1 + z2 * b2 + z3 * b3;
  b1 = batch.b1z; b2 = batch.b2z; b3 = batch.b3z;
  f.xz = x1 * b1 + x2 * b2 + x3 * b3; f.yz = y1 * b1 + y2 * b2 + y3 * b3; f.zz = z1 * b1 + z2 * b2 + z3 * b3;
}

/** @inline */
function accumulate(address: usize, value: v128): void {
  v128.store(address, v128.load(address) + value);
}

/** Lanes are added one after another, so tetrahedra of one batch may share nodes. @inline */
function scatterCorner(gradient: Vectors, batch: TetBatch, k: i32, x: v128, y: v128, z: v128): void {
  const none = zero();
  accumulate(corner(gradient, batch, k), rowX(x, y, z, none));
  accumulate(corner(gradient, batch, k + 4), rowY(x, y, z, none));
  accumulate(corner(gradient, batch, k + 8), rowZ(x, y, z, none));
  accumulate(corner(gradient, batch, k + 12), rowW(x, y, z, none));
}

/** @inline */
function scatterStress(p: Matrix4, batch: TetBatch, gradient: Vectors): void {
  let bx = batch.b1x, by = batch.b1y, bz = batch.b1z;
  const x1 = p.xx * bx + p.xy * by + p.xz * bz, y1 = p.yx * bx + p.yy * by + p.yz * bz, z1 = p.zx * bx + p.zy * by + p.zz * bz;
  scatterCorner(gradient, batch, 1, x1, y1, z1);
  bx = batch.b2x; by = batch.b2y; bz = batch.b2z;
  const x2 = p.xx * bx + p.xy * by + p.xz * bz, y2 = p.yx * bx + p.yy * by + p.yz * bz, z2 = p.zx * bx + p.zy * by + p.zz * bz;
  scatterCorner(gradient, batch, 2, x2, y2, z2);
  bx = batch.b3x; by = batch.b3y; bz = batch.b3z;
  const x3 = p.xx * bx + p.xy * by + p.xz * bz, y3 = p.yx * bx + p.yy * by + p.yz * bz, z3 = p.zx * bx + p.zy * by + p.zz * bz;
  scatterCorner(gradient, batch, 3, x3, y3, z3);
  scatterCorner(gradient, batch, 0, -(x1 + x2 + x3), -(y1 + y2 + y3), -(z1 + z2 + z3));
}

/** @inline */
function corotatedStress(p: Matrix4, f: Matrix4, c: Symmetric4, j: v128, batch: TetBatch): v128 {
  const three = f32x4(3, 3, 3, 3), twoMu = batch.mu + batch.mu;
  const swelling = polarRotation(p, f, c, j) - three, pressure = batch.lambda * swelling;
  p.blend(twoMu, f, pressure - twoMu);
  // |F − R|² = tr C − 2·tr S + 3
  return batch.mu * (c.xx + c.yy + c.zz - three - swelling - swelling) + pressure * swelling * f32x4(0.5, 0.5, 0.5, 0.5);
}

/** |S − (tr S / 3)·I|, from the entries, as a small strain would be lost in tr C. */
export function deviatorNorm(f: Matrix4, r: Matrix4, trace: v128): v128 {
  const deviator = changetype<Matrix4>(memory.data(144, 16));
  memory.copy(changetype<usize>(deviator), changetype<usize>(f), offsetof<Matrix4>());
  deviator.blend(trace * splat(-1.0 / 3), r, splat(1));
  return f32x4.sqrt(deviator.normSquared());
}

/** Corotated, less the deviatoric strain that will flow in this step. The energy includes the work of that flow. */
function yieldingStress(p: Matrix4, f: Matrix4, c: Symmetric4, j: v128, batch: TetBatch, rest: RestShapes, room: v128): v128 {
  const mu = batch.mu, twoMu = mu + mu, creep = splat(rest.creep), third = splat(1.0 / 3);
  const trace = polarRotation(p, f, c, j), swelling = trace - splat(3), pressure = (batch.lambda + twoMu * third) * swelling;
  const strain = deviatorNorm(f, p, trace), excess = higher(strain - splat(rest.yieldStrain), zero());
  const flow = lower(creep * excess, room), shear = twoMu * (splat(1) - flow / higher(strain, splat(1e-12)));
  p.blend(shear, f, pressure - shear * trace * third);
  return mu * (strain * strain - flow * (excess + excess - flow / creep)) + pressure * swelling * splat(0.5);
}

/** @inline */
function neoHookeanStress(p: Matrix4, f: Matrix4, j: v128, batch: TetBatch): v128 {
  const mu = batch.mu, swelling = j - f32x4(1, 1, 1, 1), pressure = (batch.lambda + mu) * swelling;
  p.blend(mu, f, pressure - mu);
  return (mu * (f.normSquared() - f32x4(3, 3, 3, 3)) + pressure * swelling) * f32x4(0.5, 0.5, 0.5, 0.5) - mu * swelling;
}

function addCrushStress(p: Matrix4, f: Matrix4, batch: TetBatch): v128 {
  const cofactors = changetype<Matrix4>(memory.data(144, 16));
  const shortfall = lower(cofactors.setCofactors(f) - splat(CRUSHED), zero()), pressure = batch.crush * shortfall;
  p.blend(pressure, cofactors, splat(1));
  return pressure * shortfall * splat(0.5);
}

/**
 * Stores the squared norm of each tetrahedron's change in Green strain from one shape to another. Given a byte for
 * each tetrahedron, it skips the batches whose four are all 0.
 */
export function measureStrainChanges(model: Model, before: Vectors, after: Vectors, changes: Vectors, ofTet: Ints): void {
  const old = changetype<Symmetric4>(STRESS), c = gram();
  for (let n = 0; n < model.batchCount; n++) {
    if (exists(ofTet) && ofTet[n] == 0) continue;
    gatherDeformation(deformation(), element(model.batches, n), before);
    old.setGram(deformation());
    gatherDeformation(deformation(), element(model.batches, n), after);
    c.setGram(deformation());
    const xx = c.xx - old.xx, yy = c.yy - old.yy, zz = c.zz - old.zz, xy = c.xy - old.xy, xz = c.xz - old.xz, yz = c.yz - old.yz;
    changes[n] = (xx * xx + yy * yy + zz * zz) * splat(0.25) + (xy * xy + xz * xz + yz * yz) * splat(0.5);
  }
}

/**
 * Adds h² times the elastic gradient of the batches whose flag is `wanted`, or of all if there are no flags, and
 * returns h² times their energy. Without `dampers` there is no damping and no plastic flow.
 */
export function addGradientOfBatches(model: Model, nodes: Vectors, gradient: Vectors, dampers: Damper, flags: Bytes, wanted: i32): f32 {
  const neoHookean = model.neoHookean != 0, damped = model.damping > 0 && exists(dampers);
  const yields = exists(model.rest) && model.rest.creep > 0 && exists(dampers);
  let energy = zero();
  for (let n = 0, count = model.batchCount; n < count; n++) {
    if (exists(flags) && flags[n] != wanted) continue;
    const batch = element(model.batches, n);
    gatherDeformation(deformation(), batch, nodes);
    if (damped || !neoHookean) gram().setGram(deformation());
    const j = stress().setCofactors(deformation());
    if (neoHookean) energy = energy + neoHookeanStress(stress(), deformation(), j, batch);
    else if (yields) energy = energy + yieldingStress(stress(), deformation(), gram(), j, batch, model.rest, model.rest.room[n]);
    else energy = energy + corotatedStress(stress(), deformation(), gram(), j, batch);
    if (v128.any_true(f32x4.lt(j, splat(CRUSHED)))) energy = energy + addCrushStress(stress(), deformation(), batch);
    if (damped) energy = energy + addDampingStress(stress(), deformation(), gram(), element(dampers, n), batch, model.dissipation);
    scatterStress(stress(), batch, gradient);
  }
  return sumLanes(energy);
}

export function addElasticGradient(model: Model, nodes: Vectors, gradient: Vectors, dampers: Damper): f32 {
  return addGradientOfBatches(model, nodes, gradient, dampers, nothing<Bytes>(), 0);
}
