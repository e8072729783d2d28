// Damping inside the implicit solve, after Brown, Overby, Forootaninia and Narain 2018, "Accurate Dissipative Forces in
// Optimization Integrators", sections 5 and 6.
//
//   C  FᵀF     Δ  C less its value at the reference shape xᵖ     σ  the principal stretches     V  their axes
//
// Every law is a function of Δ alone, which no rotation changes, so none has a net force or torque.
//   Strain rate (eq. 43)       the linear material's energy of Δ/2
//   Principal strains (5.1.3)  the same of δσ = diag(VᵀΔV) / 2σ
//   Rayleigh (eq. 46, 67)      that, plus the corotated tangent stiffness of the shears in VᵀΔV, with no negative part
//
// We depart from the paper in two ways. V, σ and the curve (eq. 57) are held at the solve's first guess, which keeps
// second order without its eq. 26. And a power law (eq. 54) is linear wherever it would damp more than the linear law
// does, so that the factor is never too soft for it.
import { Bytes, Vectors, element, exists } from '../math/arrays.as';
import { changeAxes, diagonalise } from '../math/eigen.as';
import { choose, getX, getY, getZ, higher, splat, zero } from '../math/lanes.as';
import { Matrix4, Symmetric4 } from '../math/polar.as';
import { gatherDeformation } from './elements.as';
import { Model, TetBatch } from './model.as';

/** In the order of `DAMPING_MODELS`. */
export const enum Law {
  StrainRate,
  Rayleigh,
  PrincipalStrain,
}

/** How a material's damping differs from the linear strain-rate law. */
@unmanaged
export class Dissipation {
  law: Law;
  /** Of the power law, and the strain in a whole step at which that meets the linear one. */
  exponent: f32;
  knee: f32;
  /** A knot is a stretch, the share of the damping there, and that share's slope. */
  knotCount: i32;
  knots: Vectors;
}

/** What one solve holds fixed of a batch's damping. It starts with C at the reference shape. */
@unmanaged
export class Damper extends Symmetric4 {
  /** Damping time over the duration of the solve. */
  weight: v128;
  knee: v128;
  /** 1/σ, and the stiffnesses of the shears between the axes. */
  perX: v128; perY: v128; perZ: v128;
  shearXY: v128; shearXZ: v128; shearYZ: v128;
  axesXX: v128; axesYX: v128; axesZX: v128;
  axesXY: v128; axesYY: v128; axesZY: v128;
  axesXZ: v128; axesYZ: v128; axesZZ: v128;

  @inline get axes(): Matrix4 { return changetype<Matrix4>(changetype<usize>(this) + offsetof<Damper>('axesXX')); }
}

/** A flat or inverted tetrahedron is damped as if it were this thick. */
const MIN_STRETCH: f32 = 0.3;

const deformation = changetype<Matrix4>(memory.data(144, 16));
const change = changetype<Symmetric4>(memory.data(96, 16)), stress = changetype<Symmetric4>(memory.data(96, 16));

/** A cubic Hermite spline, level beyond its ends. */
function curveAt(dissipation: Dissipation, stretch: f32): f32 {
  const knots = dissipation.knots;
  let next = 0;
  while (next < dissipation.knotCount && getX(knots[next]) < stretch) next++;
  if (next == 0 || next == dissipation.knotCount) return getY(knots[max(next - 1, 0)]);
  const a = knots[next - 1], b = knots[next], width = getX(b - a), rise = getY(b - a), t = (stretch - getX(a)) / width;
  return getY(a) + t * (rise + (1 - t) * ((1 - t) * (getZ(a) * width - rise) - t * (getZ(b) * width - rise)));
}

function curveAtEach(dissipation: Dissipation, stretches: v128): v128 {
  return f32x4(
    curveAt(dissipation, getX(stretches)), curveAt(dissipation, getY(stretches)),
    curveAt(dissipation, getZ(stretches)), curveAt(dissipation, f32x4.extract_lane(stretches, 3)),
  );
}

/** @inline */
function stretchOf(squared: v128): v128 {
  return f32x4.sqrt(higher(squared, zero()));
}

/** 1/σ half way through the solve, which makes δσ the whole change of σ. @inline */
function inverseMean(stretch: v128, squaredBefore: v128): v128 {
  return splat(1) / higher((stretch + stretchOf(squaredBefore)) * splat(0.5), splat(MIN_STRETCH));
}

/** A shear of C is part flip and part twist of F: the modes of Smith, de Goes and Kim 2019, "Analytic Eigensystems for Isotropic Distortion Energies". */
function shearStiffness(mu: v128, pressure: v128, perA: v128, perB: v128): v128 {
  const twoMu = mu + mu, sum = perA + perB, difference = perA - perB;
  const twist = higher(twoMu + (splat(2) * (pressure - twoMu) * perA * perB) / sum, zero());
  return (twoMu * sum * sum + twist * difference * difference) * splat(1.0 / 8);
}

function holdAtGuess(damper: Damper, dissipation: Dissipation, batch: TetBatch, guess: Vectors): void {
  gatherDeformation(deformation, batch, guess);
  stress.setGram(deformation);
  diagonalise(stress, damper.axes);
  const x = stretchOf(stress.xx), y = stretchOf(stress.yy), z = stretchOf(stress.zz);
  if (dissipation.knotCount > 0) damper.weight = damper.weight * higher(curveAtEach(dissipation, x), higher(curveAtEach(dissipation, y), curveAtEach(dissipation, z)));
  if (dissipation.law == Law.StrainRate) return;

  memory.copy(changetype<usize>(change), changetype<usize>(damper), offsetof<Symmetric4>());
  changeAxes(change, damper.axes);
  damper.perX = inverseMean(x, change.xx);
  damper.perY = inverseMean(y, change.yy);
  damper.perZ = inverseMean(z, change.zz);
  const scale = dissipation.law == Law.Rayleigh ? damper.weight : zero();
  const mu = batch.mu * scale, pressure = batch.lambda * scale * (x + y + z - splat(3));
  damper.shearXY = shearStiffness(mu, pressure, damper.perX, damper.perY);
  damper.shearXZ = shearStiffness(mu, pressure, damper.perX, damper.perZ);
  damper.shearYZ = shearStiffness(mu, pressure, damper.perY, damper.perZ);
}

/** Readies the batches that are not rigid, for a solve that lasts `share` of a step. Rates are measured from `reference`. */
export function prepareDampers(model: Model, reference: Vectors, guess: Vectors, share: f32, dampers: Damper, isRigid: Bytes): void {
  const dissipation = model.dissipation, weight = splat(model.damping / share);
  for (let n = 0; n < model.batchCount; n++) {
    if (isRigid[n]) continue;
    const batch = element(model.batches, n), damper = element(dampers, n);
    gatherDeformation(deformation, batch, reference);
    damper.setGram(deformation);
    damper.weight = weight;
    if (!exists(dissipation)) continue;
    damper.knee = splat(dissipation.knee * share);
    if (dissipation.law != Law.StrainRate || dissipation.knotCount > 0) holdAtGuess(damper, dissipation, batch, guess);
  }
}

/** Stores the second Piola stress of a law that works in the principal axes. */
function setPrincipalStress(damper: Damper, batch: TetBatch): void {
  const s = stress, axes = damper.axes;
  memory.copy(changetype<usize>(s), changetype<usize>(change), offsetof<Symmetric4>());
  changeAxes(s, axes);
  const x = s.xx * damper.perX, y = s.yy * damper.perY, z = s.zz * damper.perZ;
  const mu = batch.mu * damper.weight, pressure = batch.lambda * damper.weight * splat(0.5) * (x + y + z);
  s.xx = (mu * x + pressure) * damper.perX; s.yy = (mu * y + pressure) * damper.perY; s.zz = (mu * z + pressure) * damper.perZ;
  s.xy = s.xy * damper.shearXY; s.xz = s.xz * damper.shearXZ; s.yz = s.yz * damper.shearYZ;
  axes.transpose();
  changeAxes(s, axes);
  axes.transpose();
}

/** Scales the stress of the linear law, whose energy is given, and returns the power law's. */
function raiseToPower(linear: v128, damper: Damper, batch: TetBatch, exponent: f32): v128 {
  const mu = batch.mu, lambda = batch.lambda, tiny = splat(1e-30), one = splat(1), s = stress;
  // The energy of a bar that is stretched at the rate of the knee.
  const atKnee = mu * ((splat(1.5) * lambda + mu) / higher(lambda + mu, tiny)) * damper.weight * damper.knee * damper.knee;
  const squared = higher(linear, zero()) / higher(atKnee, tiny), power = (exponent - 1) / 2;
  const isCurved = exponent < 1 ? f32x4.gt(squared, one) : f32x4.lt(squared, one);
  if (!v128.any_true(isCurved)) return exponent < 1 ? linear : linear + atKnee * splat(2 / (exponent + 1) - 1);
  const raised = f32x4(Mathf.pow(getX(squared), power), Mathf.pow(getY(squared), power), Mathf.pow(getZ(squared), power), Mathf.pow(f32x4.extract_lane(squared, 3), power));
  const scale = choose(isCurved, raised, one), curved = linear * scale * splat(2 / (exponent + 1)), offset = atKnee * splat(2 / (exponent + 1) - 1);
  s.xx = s.xx * scale; s.yy = s.yy * scale; s.zz = s.zz * scale;
  s.xy = s.xy * scale; s.xz = s.xz * scale; s.yz = s.yz * scale;
  return exponent < 1 ? choose(isCurved, curved - offset, linear) : choose(isCurved, curved, linear + offset);
}

/** Adds the first Piola stress of damping to p, and returns its energy. */
export function addDampingStress(p: Matrix4, f: Matrix4, c: Symmetric4, damper: Damper, batch: TetBatch, dissipation: Dissipation): v128 {
  const xx = c.xx - damper.xx, yy = c.yy - damper.yy, zz = c.zz - damper.zz;
  const xy = c.xy - damper.xy, xz = c.xz - damper.xz, yz = c.yz - damper.yz, s = stress;
  if (exists(dissipation) && dissipation.law != Law.StrainRate) {
    change.xx = xx; change.yy = yy; change.zz = zz;
    change.xy = xy; change.xz = xz; change.yz = yz;
    setPrincipalStress(damper, batch);
  } else {
    const mu = batch.mu * damper.weight, pressure = batch.lambda * (damper.weight * splat(0.5)) * (xx + yy + zz);
    s.xx = mu * xx + pressure; s.yy = mu * yy + pressure; s.zz = mu * zz + pressure;
    s.xy = mu * xy; s.xz = mu * xz; s.yz = mu * yz;
  }
  let energy = (s.xx * xx + s.yy * yy + s.zz * zz) * splat(0.25) + (s.xy * xy + s.xz * xz + s.yz * yz) * splat(0.5);
  if (exists(dissipation) && dissipation.exponent != 1) energy = raiseToPower(energy, damper, batch, dissipation.exponent);
  const sxx = s.xx, syy = s.yy, szz = s.zz, sxy = s.xy, sxz = s.xz, syz = s.yz;
  p.xx = p.xx + f.xx * sxx + f.xy * sxy + f.xz * sxz;
  p.xy = p.xy + f.xx * sxy + f.xy * syy + f.xz * syz;
  p.xz = p.xz + f.xx * sxz + f.xy * syz + f.xz * szz;
  p.yx = p.yx + f.yx * sxx + f.yy * sxy + f.yz * sxz;
  p.yy = p.yy + f.yx * sxy + f.yy * syy + f.yz * syz;
  p.yz = p.yz + f.yx * sxz + f.yy * syz + f.yz * szz;
  p.zx = p.zx + f.zx * sxx + f.zy * sxy + f.zz * sxz;
  p.zy = p.zy + f.zx * sxy + f.zy * syy + f.zz * syz;
  p.zz = p.zz + f.zx * sxz + f.zy * syz + f.zz * szz;
  return energy;
}
