// Shape matching, from §5.4.5 of Müller, Stam, James and Thürey, "Real Time Physics".
//
// The paper's terms q̃ are replaced by functions φ of the rest position that have zero mean and are orthonormal under
// the masses. Ã_qq is then the identity, and the best fit is Σ c·φ, each coefficient c being the mean of p·φ. The first
// three are linear, along the principal axes. A term that the points cannot tell from the others is zero, as it would be
// under a pseudo-inverse.
//
// The pull towards the goal is a force, m·ω²·(g − x), so that it means the same at any substep.
import { Floats, Vectors } from '../math/arrays.as';
import { allX, allY, allZ, cross, dot, getX, getY, getZ, larger, length, normalized, smaller, splat, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Hook, Particles, advanceUnder } from '../particles/particles.as';

export const TERMS = 9;

@unmanaged
export class Prop extends Particles {
  /** The root mean square extent along each principal axis, m, the widest first. At rest, c is this times that axis. */
  extents: v128;
  /** TERMS values of φ for each node. */
  terms: Floats;
  /** Each node's mass over the whole. */
  shares: Floats;
  impulses: Vectors;
  /** How many terms the goal follows: 0, 3 or TERMS. */
  followedTerms: i32;
  keepsVolume: i32;
  /** ω of each term, and of all that the goal does not follow, rad/s. The paper's β is 1 − (the first / the second)². */
  wobbleRates: Floats;
  dentRate: f32;
  /** How far from rest the goal follows each coefficient, m. Any further is a dent, or a load could turn the prop inside out. */
  reaches: Floats;
  /** Their damping, as shares of critical. */
  wobbleDamping: f32;
  dentDamping: f32;
  /** Whether anything pressed on it in the last step. */
  isSupported: bool;
  /** Of the nodes, along the principal axes. */
  restNormals: Vectors;

  @inline get extentList(): Floats { return changetype<Floats>(changetype<usize>(this) + offsetof<Prop>('extents')); }
}

/** The most that ω·h and 2·ζ·ω·h may be. They only bite when the frame budget has taken substeps away. */
const MAX_PHASE: f32 = 1.15;
const SWEEPS = 3;
/** The torque against a supported prop's spin, as a share of its weight times its radius. It would rock for long without. */
const ROLLING_RESISTANCE: f32 = 0.015;

/** The coefficients of the positions, of the strides, and of the pull that is to be added to the strides. */
const fit = changetype<Vectors>(memory.data(16 * TERMS, 16));
const flow = changetype<Vectors>(memory.data(16 * TERMS, 16));
const pull = changetype<Vectors>(memory.data(16 * TERMS, 16));
const axes = changetype<Vectors>(memory.data(48, 16));
const inertia = changetype<Matrix>(memory.data(48, 16));

/** Stores the first `count` coefficients of some values, and returns their mean. */
export function fitTerms(prop: Prop, values: Vectors, count: i32, coefficients: Vectors): v128 {
  const shares = prop.shares, first = values[0];
  let mean = zero(), c0 = zero(), c1 = zero(), c2 = zero(), c3 = zero(), c4 = zero(), c5 = zero(), c6 = zero(), c7 = zero(), c8 = zero();
  for (let i = 0, nodes = prop.nodeCount; i < nodes; i++) {
    const value = xyz(values[i] - first) * shares.splat(i), phi = termsOf(prop, i);
    mean = mean + value;
    if (count == 0) continue;
    c0 = c0 + value * phi.splat(0); c1 = c1 + value * phi.splat(1); c2 = c2 + value * phi.splat(2);
    if (count == 3) continue;
    c3 = c3 + value * phi.splat(3); c4 = c4 + value * phi.splat(4); c5 = c5 + value * phi.splat(5);
    c6 = c6 + value * phi.splat(6); c7 = c7 + value * phi.splat(7); c8 = c8 + value * phi.splat(8);
  }
  coefficients[0] = c0; coefficients[1] = c1; coefficients[2] = c2;
  coefficients[3] = c3; coefficients[4] = c4; coefficients[5] = c5;
  coefficients[6] = c6; coefficients[7] = c7; coefficients[8] = c8;
  return xyz(first) + mean;
}

/** @inline */
function termsOf(prop: Prop, node: i32): Floats {
  return changetype<Floats>(changetype<usize>(prop.terms) + node * (4 * TERMS));
}

/** Turns two of the axes, in their plane, to where they best match the columns a and b. */
function alignPair(i: i32, j: i32, a: v128, b: v128): void {
  const u = axes[i], v = axes[j], cosine = dot(u, a) + dot(v, b), sine = dot(v, a) - dot(u, b);
  const size = sqrt(cosine * cosine + sine * sine);
  if (size < 1e-12) return;
  axes[i] = u * splat(cosine / size) + v * splat(sine / size);
  axes[j] = v * splat(cosine / size) - u * splat(sine / size);
}

/**
 * Leaves the polar rotation of A_pq in `axes`, as the images of the principal axes. Each column is weighted by its
 * stiffness. Plane rotations find it even for a long or flat prop, which is too near singular for the solids' closed form.
 */
function fitAxes(prop: Prop): void {
  const rates = v128.load(changetype<usize>(prop.wobbleRates)), stiffnesses = prop.extents * rates * rates;
  const weights = stiffnesses / (allX(stiffnesses) * allX(prop.extents));
  const x = fit[0] * allX(weights), y = fit[1] * allY(weights), z = fit[2] * allZ(weights);
  const first = dot(x, x) > 1e-12 ? normalized(x) : f32x4(1, 0, 0, 0);
  let third = cross(first, normalized(y));
  if (dot(third, third) < 1e-6) third = cross(first, abs(getX(first)) < 0.7 ? f32x4(1, 0, 0, 0) : f32x4(0, 1, 0, 0));
  axes[0] = first;
  axes[1] = normalized(cross(third, first));
  axes[2] = cross(first, axes[1]);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    alignPair(0, 1, x, y);
    alignPair(0, 2, x, z);
    alignPair(1, 2, y, z);
  }
}

/**
 * Adds a share of the way to a linear fit of determinant 1. The paper scales A evenly. This follows the gradient of the
 * determinant, which resists being crushed flat, undoes an inversion, and takes a thin prop's change in its thickness.
 */
function pullToVolume(extents: v128, share: f32): void {
  const unit = splat(1) / allX(extents), x = fit[0] * unit, y = fit[1] * unit, z = fit[2] * unit, b = getY(extents * unit), c = getZ(extents * unit);
  const yz = cross(y, z), zx = cross(z, x), xy = cross(x, y);
  const steepness = larger(dot(yz, yz) + dot(zx, zx) + dot(xy, xy), b * b * c * c + c * c + b * b);
  const amount = splat((share * (b * c - dot(x, yz))) / steepness) * allX(extents);
  pull[0] = pull[0] + yz * amount;
  pull[1] = pull[1] + zx * amount;
  pull[2] = pull[2] + xy * amount;
}

/** Leaves the inverse inertia, over the mass, in `inertia`, and returns the spin that has the same angular momentum. */
function fitSpin(prop: Prop, centre: v128, drift: v128): v128 {
  const points = prop.points, strides = prop.strides, shares = prop.shares;
  let x = zero(), y = zero(), z = zero(), momentum = zero();
  for (let i = 0, count = prop.nodeCount; i < count; i++) {
    const p = xyz(points[i] - centre), weighted = p * shares.splat(i);
    x = x + weighted * allX(p);
    y = y + weighted * allY(p);
    z = z + weighted * allZ(p);
    momentum = momentum + cross(weighted, strides[i] - drift);
  }
  // Finite even if it is crushed to a point.
  const least = allX(prop.extents * prop.extents) * splat(1e-8);
  inertia.set(x + least * f32x4(1, 0, 0, 0), y + least * f32x4(0, 1, 0, 0), z);
  inertia.invertSecondMoments();
  return inertia.times(momentum);
}

export function advanceProp(prop: Prop): void {
  const points = prop.points, strides = prop.strides, extents = prop.extents, h = prop.substepSeconds;
  const followed = prop.followedTerms, count = max(followed, 3), rates = prop.wobbleRates;
  const centre = fitTerms(prop, points, count, fit), drift = fitTerms(prop, strides, followed, flow), spin = fitSpin(prop, centre, drift);

  // Every point is pulled to the centre and slowed as a dent would be. `pull` gives back what the goal holds.
  const dent = smaller(prop.dentRate * h, MAX_PHASE), stiffness = dent * dent, damping = smaller(2 * prop.dentDamping * dent, MAX_PHASE);
  fitAxes(prop);
  for (let k = 0; k < count; k++) {
    const rest = k < 3 ? axes[k] * prop.extentList.splat(k) : zero();
    pull[k] = rest * splat(stiffness);
    if (k >= followed) continue;
    const wobble = smaller(rates[k] * h, dent), spared = damping - smaller(2 * prop.wobbleDamping * wobble, MAX_PHASE);
    const strayed = fit[k] - rest, held = smaller(prop.reaches[k] / (length(strayed) + 1e-30), 1);
    pull[k] = pull[k] + strayed * splat(held * (stiffness - wobble * wobble)) + (flow[k] - cross(spin, fit[k])) * splat(spared);
    if (k == 2 && prop.keepsVolume) pullToVolume(extents, held * (stiffness - wobble * wobble));
  }

  // The uneven damping has a slight torque, as does whatever the sweeps left. It is taken out as a turn of the whole.
  let torque = zero();
  for (let k = 0; k < count; k++) torque = torque + cross(fit[k], pull[k]);
  const braking: f32 = prop.isSupported ? smaller((ROLLING_RESISTANCE * length(prop.fall)) / (length(extents) * length(spin) + 1e-30), 0.5) : 0;
  const turn = spin * splat(damping - braking) - inertia.times(torque);

  const impulses = prop.impulses, masses = prop.masses;
  let sum = zero();
  for (let i = 0, nodes = prop.nodeCount; i < nodes; i++) {
    const p = xyz(points[i] - centre), phi = termsOf(prop, i);
    let change = pull[0] * phi.splat(0) + pull[1] * phi.splat(1) + pull[2] * phi.splat(2);
    if (count > 3) {
      change = change + (pull[3] * phi.splat(3) + pull[4] * phi.splat(4) + pull[5] * phi.splat(5))
        + (pull[6] * phi.splat(6) + pull[7] * phi.splat(7) + pull[8] * phi.splat(8));
    }
    change = change - p * splat(stiffness) - (strides[i] - drift) * splat(damping) + cross(turn, p);
    impulses[i] = change;
    sum = sum + change * prop.shares.splat(i);
  }
  // The rounding of the centre would otherwise be a steady push.
  for (let i = 0, nodes = prop.nodeCount; i < nodes; i++) impulses[i] = (impulses[i] - sum) * masses.splat(i);
  advanceUnder(prop, impulses);
}

export function setPropHooks(prop: Prop): void {
  prop.advance = Hook.AdvanceProp;
}

/** Call it at the start of each step. Normals only turn with the prop, so the layer can tell a face that has folded over. */
export function prepareProp(prop: Prop): void {
  prop.isSupported = prop.loadSubsteps > 0;
  if (prop.surface.isSheet) return;
  fitTerms(prop, prop.starts, 3, fit);
  fitAxes(prop);
  const rotation = changetype<Matrix>(axes);
  for (let i = 0, count = prop.nodeCount; i < count; i++) prop.normals[i] = rotation.times(prop.restNormals[i]);
}
