// Cosserat bonds, from Zhang, Yan, Lu and Ren, "Rod-Bonded Discrete Element Method", whose equations are cited here.
//
// A bond's section is round, so its frame q⁰ (eq. 20) matters only through its axis. Strains and loads are therefore kept
// in rest axes, and split along and across that axis. Eq. 23 as printed leaves this turn out of the curvature.
import { Buffer } from '../host.as';
import { Floats, Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, cross, dot, getX, getZ, larger, length, smaller, splat, sumLanes } from '../math/lanes.as';
import { rotate } from '../math/matrix.as';
import { Bond, GrainPiece } from './piece.as';

/** @inline */
function alongAndAcross(value: v128, axis: v128, along: v128, across: v128): v128 {
  return value * across + axis * splat(dot(value, axis)) * (along - across);
}

/** Eq. 17. @inline */
function forceOf(bond: Bond, strain: v128): v128 {
  return alongAndAcross(strain, bond.axis, allX(bond.stiffness), allY(bond.stiffness));
}

/** @inline */
function momentOf(bond: Bond, curvature: v128): v128 {
  return alongAndAcross(curvature, bond.axis, allZ(bond.stiffness), allW(bond.stiffness));
}

/** `couple` acts on both grains alike, and the rest on b and reversed on a. @inline */
function scatter(gradient: Vectors, bond: Bond, force: v128, moment: v128, couple: v128): void {
  const a = gradient.from(2 * bond.a), b = gradient.from(2 * bond.b);
  a[0] = a[0] - force;
  a[1] = a[1] + couple - moment;
  b[0] = b[0] + force;
  b[1] = b[1] + couple + moment;
}

/** Sets `bondLoads`, adds `scale` times the exact gradient of the bonds' energy, and returns that energy, J. */
export function addBondGradient(piece: GrainPiece, gradient: Vectors, scale: f32): f64 {
  let energy: f64 = 0;
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k), a = element(piece.poses, bond.a), b = element(piece.poses, bond.b);
    const sign = copysign<f64>(1, a.qx * b.qx + a.qy * b.qy + a.qz * b.qz + a.qw * b.qw);
    // The mean orientation (eq. 21), and the span between the grains as seen from it.
    let x = a.qx + sign * b.qx, y = a.qy + sign * b.qy, z = a.qz + sign * b.qz, w = a.qw + sign * b.qw;
    const norm = sqrt(x * x + y * y + z * z + w * w), unit = 1 / norm;
    x *= unit; y *= unit; z *= unit; w *= unit;
    const dx = b.x - a.x, dy = b.y - a.y, dz = b.z - a.z;
    const tx = 2 * (dy * z - dz * y), ty = 2 * (dz * x - dx * z), tz = 2 * (dx * y - dy * x);
    const stretch = f32x4(
      <f32>(dx - bond.restX + w * tx + ty * z - tz * y),
      <f32>(dy - bond.restY + w * ty + tz * x - tx * z),
      <f32>(dz - bond.restZ + w * tz + tx * y - ty * x), 0);
    const mean = f32x4(<f32>x, <f32>y, <f32>z, <f32>w);
    const apart = f32x4(<f32>(sign * b.qx - a.qx), <f32>(sign * b.qy - a.qy), <f32>(sign * b.qz - a.qz), <f32>(sign * b.qw - a.qw));
    // Half of Im(q̄·(q_b − q_a)): the axis of the turn from a to b, times the sine of a quarter of its angle.
    const sine = (apart * allW(mean) - mean * allW(apart) - cross(mean, apart)) * f32x4(0.5, 0.5, 0.5, 0), cosine = splat(<f32>(norm / 2));

    const perLength = splat(1 / bond.length), bend = sine * splat(4);
    const force = forceOf(bond, stretch * perLength), moment = momentOf(bond, bend * perLength); // eqs. 19 and 23
    piece.bondLoads[2 * k] = force;
    piece.bondLoads[2 * k + 1] = moment;
    energy += sumLanes(force * stretch + moment * bend) / 2; // eqs. 18 and 22

    const couple = cross(force, bond.axis * splat(bond.length) + stretch) * splat(0.5), factor = splat(scale);
    const torque = moment * cosine + cross(sine, couple + cross(moment, sine)) / cosine;
    scatter(gradient, bond, rotate(mean, force * factor), rotate(mean, torque * factor), rotate(mean, couple * factor));
  }
  return energy;
}

/** Adds to `loads` what a small twist, in rest axes, puts on each bond. */
export function addLinearLoads(piece: GrainPiece, twist: Vectors, loads: Vectors): void {
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k), a = twist.from(2 * bond.a), b = twist.from(2 * bond.b), perLength = splat(1 / bond.length);
    loads[2 * k] = loads[2 * k] + forceOf(bond, (b[0] - a[0]) * perLength - cross(a[1] + b[1], bond.axis) * splat(0.5));
    loads[2 * k + 1] = loads[2 * k + 1] + momentOf(bond, (b[1] - a[1]) * perLength);
  }
}

/** Adds the gradient, in rest axes, of a bond that bears these loads. @inline */
export function scatterAtRest(gradient: Vectors, bond: Bond, force: v128, moment: v128): void {
  scatter(gradient, bond, force, moment, cross(force, bond.axis) * splat(bond.length / 2));
}

const pressures = changetype<Buffer>(memory.data(16, 16));

/** The paper's rule for glass (eq. 32): all of a grain's bonds go when the mean of its stress's trace is too high. */
function rateGrains(piece: GrainPiece): f32 {
  const sums = changetype<Floats>(pressures.reserve(4 * piece.grainCount)), r = piece.grainRadius;
  const scale: f32 = piece.hydrostaticFrailty / (8 * Mathf.PI * r * r * r);
  memory.fill(pressures.address, 0, 4 * piece.grainCount);
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k), share = scale * bond.length * dot(piece.bondLoads[2 * k], bond.axis);
    sums[bond.a] += share;
    sums[bond.b] += share;
  }
  let worst: f32 = 0;
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k);
    if (getX(bond.stiffness) > 0) piece.usage[k] = larger(piece.usage[k], larger(sums[bond.a], sums[bond.b]));
    worst = larger(worst, piece.usage[k]);
  }
  return worst;
}

/** J. @inline */
function bondEnergy(piece: GrainPiece, k: i32): f32 {
  const bond = element(piece.bonds, k), force = piece.bondLoads[2 * k], moment = piece.bondLoads[2 * k + 1];
  if (getX(bond.stiffness) == 0) return 0;
  const pull = dot(force, bond.axis), twist = dot(moment, bond.axis);
  const squares = f32x4(pull * pull, dot(force, force) - pull * pull, twist * twist, dot(moment, moment) - twist * twist);
  return (sumLanes(squares / bond.stiffness) * bond.length) / 2;
}

/** Sets `usage` and `energy` from `bondLoads`, and returns the highest usage. A bond breaks at 1 (eqs. 24 and 25). */
export function rateBonds(piece: GrainPiece): f32 {
  let worst: f32 = 0, energy: f32 = 0;
  for (let k = 0; k < piece.bondCount; k++) {
    const bond = element(piece.bonds, k), axis = bond.axis, force = piece.bondLoads[2 * k], moment = piece.bondLoads[2 * k + 1];
    const used = bond.frailty * f32x4(dot(force, axis), length(cross(moment, axis)), length(cross(force, axis)), abs(dot(moment, axis)));
    const sums = used + v128.shuffle<f32>(used, used, 1, 0, 3, 2), exposure = smaller(piece.exposure[bond.a], piece.exposure[bond.b]);
    const usage = exposure * larger(getX(sums), getZ(sums));
    piece.usage[k] = usage;
    worst = larger(worst, usage);
    energy += bondEnergy(piece, k);
  }
  piece.energy = energy * piece.timestep * piece.timestep;
  return piece.hydrostaticFrailty > 0 ? rateGrains(piece) : worst;
}
