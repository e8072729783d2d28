// The movers' part in the viscous solve. A mover's solid faces move with it, and it feels the force on them.
import { Mover, spinKept } from '../grid/mover.as';
import { along, read } from '../grid/quad.as';
import { facesOf, imposeMotion, patchAt } from '../grid/solids.as';
import { element } from '../math/arrays.as';
import { cross, dot, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Liquid } from './liquid.as';
import { DIRECTION, PRODUCT, RESIDUAL, SOLID_OPENNESS, SOLUTION, stiffnessAt } from './stress.as';

/** Rapier can lock a body's axes, so only its inverse mass is known. Each motion is therefore kept with its momentum. */
@unmanaged
class Sled {
  /**
   * The preconditioner takes the liquid to add to its mass. These are the shares of an impulse that are then its own, and the
   * inverses with that added. In a solid lump the shares are below f32's rounding, so they cannot be found as differences.
   */
  share: v128;
  angularShareX: v128; angularShareY: v128; angularShareZ: v128;
  inverseMass: v128;
  inverseInertiaX: v128; inverseInertiaY: v128; inverseInertiaZ: v128;
  residual: v128;
  angularResidual: v128;
  velocity: v128;
  spin: v128;
  momentum: v128;
  angularMomentum: v128;
  product: v128;
  angularProduct: v128;

  @inline get angularShare(): Matrix { return matrixIn(this, offsetof<Sled>('angularShareX')); }
  @inline get inverseInertia(): Matrix { return matrixIn(this, offsetof<Sled>('inverseInertiaX')); }
}

/** @inline */
function sledAt(liquid: Liquid, m: i32): Sled { return element(changetype<Sled>(liquid.sledStore.start), m); }

/** Sums a field over a mover's solid faces into the sled's products. */
function gather(liquid: Liquid, mover: Mover, sled: Sled, field: usize): void {
  let force = zero(), moment = zero();
  for (let k = mover.firstPatch; k < mover.endPatch; k++) {
    const patch = patchAt(liquid, k), quad = patch.quad, lanes = f32x4(0, 1, 2, 3);
    const x = v128.and(read(quad, field), facesOf(patch, 0, SOLID_OPENNESS));
    const y = v128.and(read(quad, along(field, 1)), facesOf(patch, 1, SOLID_OPENNESS));
    const z = v128.and(read(quad, along(field, 2)), facesOf(patch, 2, SOLID_OPENNESS));
    const sum = f32x4(sumLanes(x), sumLanes(y), sumLanes(z), 0);
    force = force + sum;
    moment = moment + cross(xyz(quad.corner - mover.centre), sum) + f32x4(0, -dot(z, lanes), dot(y, lanes), 0);
  }
  sled.product = force;
  sled.angularProduct = moment;
}

function precondition(liquid: Liquid, mover: Mover, sled: Sled): void {
  let drag: f32 = 0, angularDrag: f32 = 0;
  for (let k = mover.firstPatch; k < mover.endPatch; k++) {
    const patch = patchAt(liquid, k), quad = patch.quad, lever = xyz(quad.corner + f32x4(1.5, 0, 0, 0) - mover.centre);
    const x = v128.and(stiffnessAt(quad, 0, 1, 2), facesOf(patch, 0, SOLID_OPENNESS)), y = v128.and(stiffnessAt(quad, 1, 0, 2), facesOf(patch, 1, SOLID_OPENNESS));
    const mean = sumLanes(x + y + v128.and(stiffnessAt(quad, 2, 0, 1), facesOf(patch, 2, SOLID_OPENNESS))) / 3;
    drag += mean;
    angularDrag += (mean * 2 * dot(lever, lever)) / 3;
  }
  const kept = spinKept(mover.inverseInertia, angularDrag);
  sled.share = splat(1) / (splat(1) + mover.inverseMass * splat(drag));
  sled.angularShare.set(kept.x, kept.y, kept.z);
  sled.inverseMass = mover.inverseMass * sled.share;
  sled.inverseInertia.setProduct(kept, mover.inverseInertia);
}

/** Puts the movers' motions in the solution. */
export function placeSleds(liquid: Liquid): void {
  const bytes = liquid.moverCount * <i32>offsetof<Sled>() + 16;
  memory.fill(liquid.sledStore.reserve(bytes), 0, bytes);
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m);
    imposeMotion(liquid, mover, mover.velocity, mover.spin, SOLUTION, SOLID_OPENNESS);
  }
}

/** Takes the movers' residuals from their faces'. */
export function startSleds(liquid: Liquid): void {
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m), sled = sledAt(liquid, m);
    if (!mover.isDynamic) continue;
    precondition(liquid, mover, sled);
    gather(liquid, mover, sled, RESIDUAL);
    sled.residual = sled.product;
    sled.angularResidual = sled.angularProduct;
  }
}

/** Returns residual·correction. */
export function errorOfSleds(liquid: Liquid): f32 {
  let sum: f32 = 0;
  for (let m = 0; m < liquid.moverCount; m++) {
    const sled = sledAt(liquid, m);
    sum += dot(sled.residual, sled.residual * sled.inverseMass) + dot(sled.angularResidual, sled.inverseInertia.times(sled.angularResidual));
  }
  return sum;
}

/** direction ← correction + kept·direction, which is then put on the faces. */
export function aimSleds(liquid: Liquid, kept: v128): void {
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m), sled = sledAt(liquid, m);
    if (!mover.isDynamic) continue;
    const velocity = sled.residual * sled.inverseMass, spin = sled.inverseInertia.times(sled.angularResidual);
    sled.velocity = velocity + sled.velocity * kept;
    sled.spin = spin + sled.spin * kept;
    sled.momentum = sled.residual * sled.share + sled.momentum * kept;
    sled.angularMomentum = sled.angularShare.times(sled.angularResidual) + sled.angularMomentum * kept;
    imposeMotion(liquid, mover, sled.velocity, sled.spin, DIRECTION, SOLID_OPENNESS);
  }
}

/** Returns what their masses add to direction·product. */
export function multiplySleds(liquid: Liquid): f32 {
  let sum: f32 = 0;
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m), sled = sledAt(liquid, m);
    if (!mover.isDynamic) continue;
    gather(liquid, mover, sled, PRODUCT);
    sum += dot(sled.velocity, sled.momentum) + dot(sled.spin, sled.angularMomentum);
  }
  return sum;
}

export function stepSleds(liquid: Liquid, length: v128): void {
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m), sled = sledAt(liquid, m);
    if (!mover.isDynamic) continue;
    sled.residual = sled.residual - (sled.product + sled.momentum) * length;
    sled.angularResidual = sled.angularResidual - (sled.angularProduct + sled.angularMomentum) * length;
    mover.push(sled.momentum * length, sled.angularMomentum * length);
    if (v128.any_true(sled.product)) mover.isWet = 1;
  }
}
