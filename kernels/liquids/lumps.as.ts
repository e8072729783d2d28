// Solves for the rigid motion of each lump of very viscous liquid. Conjugate gradients are slowest at just that motion, so a
// solve that is cut short would let a solid sink into the floor, or slow its fall.
import { Quad, VELOCITY, along, isPositive, middleOf, read, valueAt, vectorAt, write } from '../grid/quad.as';
import { Vectors, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { allW, allX, allY, allZ, cross, higher, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { CHANGE, FILL, Liquid, MASS } from './liquid.as';
import { DIRECTION, INVERSE, PRODUCT, RESIDUAL, multiplyStress } from './stress.as';

/** A face is part of a lump when the stress on its diagonal is this many times its mass, and a full face's. */
const LEAST_STIFFNESS: f32 = 40;

/** A cell of a lump. */
@unmanaged
class Member {
  /** From the lump's first cell, and a mask of its faces that are free. */
  lever: v128;
  isFree: v128;
  cell: usize;
  /** While lumps are being found, the member that it has been joined to. */
  lump: i32;
}

@unmanaged
class Lump {
  origin: v128;
  /** A force and its moment, or a velocity and a spin. */
  linear: v128;
  angular: v128;

  /** Six rows of six: its operator, and then the factors of that. */
  @inline get matrix(): Doubles { return changetype<Doubles>(changetype<usize>(this) + 48); }
}
const LUMP_BYTES = 48 + 36 * 8;

let members = changetype<Member>(0), memberCount = 0, lumps: usize = 0, lumpCount = 0;

/** @inline */
function lumpAt(index: i32): Lump { return changetype<Lump>(lumps + index * LUMP_BYTES); }
/** Of the six, in `linear` and `angular`. @inline */
function entryOf(lump: Lump, k: i32): usize { return changetype<usize>(lump) + 16 + 4 * (k + i32(k > 2)); }

/** @inline */
function isStiffAcross(quad: Quad, axis: i32): v128 {
  const inverse = read(quad, along(INVERSE, axis));
  return v128.and(isPositive(inverse), f32x4.lt(inverse * higher(read(quad, along(MASS, axis)), splat(1)), splat(1 / LEAST_STIFFNESS)));
}

/** A mask of the cells that are in lumps. @inline */
export function inLumps(quad: Quad): v128 { return v128.or(isStiffAcross(quad, 0), v128.or(isStiffAcross(quad, 1), isStiffAcross(quad, 2))); }

function rootOf(index: i32): i32 {
  let member = element(members, index);
  while (member.lump != index) {
    index = member.lump = element(members, member.lump).lump;
    member = element(members, index);
  }
  return index;
}

/** While lumps are being found, a cell's member is kept in its product, counted from 1. @inline */
function join(index: i32, cell: usize): void {
  const other = load<i32>(cell + PRODUCT) - 1;
  if (other < 0) return;
  const a = rootOf(index), b = rootOf(other);
  element(members, max(a, b)).lump = min(a, b);
}

function findLumps(liquid: Liquid): void {
  memberCount = lumpCount = 0;
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    write(quad, PRODUCT, zero());
    let lanes = i32x4.bitmask(inLumps(quad));
    if (lanes) members = changetype<Member>(liquid.memberStore.extend(48 * (memberCount + 4)));
    for (; lanes; lanes &= lanes - 1) {
      const offset = 4 * ctz(lanes), member = element(members, memberCount), cell = member.cell = changetype<usize>(quad) + offset;
      member.lump = memberCount;
      store<i32>(cell + PRODUCT, memberCount + 1);
      join(memberCount, offset ? cell - 4 : changetype<usize>(quad.left) + 12);
      join(memberCount, changetype<usize>(quad.down) + offset);
      join(memberCount++, changetype<usize>(quad.back) + offset);
    }
  }
  // A member is joined to an earlier one, which already has its lump's number.
  for (let k = 0; k < memberCount; k++) {
    const member = element(members, k), middle = middleOf(member.cell);
    if (member.lump == k) {
      lumps = liquid.lumpStore.extend(LUMP_BYTES * (lumpCount + 1));
      lumpAt(member.lump = lumpCount++).origin = middle;
    } else {
      member.lump = element(members, member.lump).lump;
    }
    member.lever = middle - lumpAt(member.lump).origin;
    member.isFree = isPositive(vectorAt(member.cell, INVERSE));
  }
}

/** Sums a field over each lump, with its moment. */
function gather(field: usize): void {
  for (let k = 0; k < lumpCount; k++) lumpAt(k).linear = lumpAt(k).angular = zero();
  for (let k = 0; k < memberCount; k++) {
    const member = element(members, k), lump = lumpAt(member.lump), force = v128.and(vectorAt(member.cell, field), member.isFree);
    lump.linear = lump.linear + force;
    lump.angular = lump.angular + cross(member.lever, force);
  }
}

/** Puts each lump's motion in the directions. The others must be zero. */
function scatter(): void {
  for (let k = 0; k < memberCount; k++) {
    const member = element(members, k), lump = lumpAt(member.lump), at = member.cell + DIRECTION;
    const velocity = v128.and(lump.linear + cross(lump.angular, member.lever), member.isFree);
    v128.store32_lane(at, velocity, 0);
    v128.store32_lane(at + 16, velocity, 1);
    v128.store32_lane(at + 32, velocity, 2);
  }
}

/** LDLᵀ in place, leaving 1/D on the diagonal. A motion that the lump does not have gets zero. */
function factor(a: Doubles): void {
  for (let k = 0; k < 6; k++) {
    const full = a[7 * k];
    for (let j = 0; j < k; j++) {
      let sum = (a[6 * k + j] + a[6 * j + k]) / 2;
      for (let i = 0; i < j; i++) sum -= a[6 * i + k] * a[6 * j + i];
      a[6 * j + k] = sum;
      a[6 * k + j] = sum * a[7 * j];
      a.add(7 * k, -sum * a[6 * k + j]);
    }
    a[7 * k] = a[7 * k] > 1e-5 * abs(full) ? 1 / a[7 * k] : 0;
  }
}

const values = changetype<Doubles>(memory.data(48, 16));

function solve(lump: Lump): void {
  const a = lump.matrix;
  for (let k = 0; k < 6; k++) {
    values[k] = load<f32>(entryOf(lump, k));
    for (let j = 0; j < k; j++) values.add(k, -a[6 * k + j] * values[j]);
  }
  for (let k = 5; k >= 0; k--) {
    values[k] *= a[7 * k];
    for (let j = k + 1; j < 6; j++) values.add(k, -a[6 * j + k] * values[j]);
    store<f32>(entryOf(lump, k), <f32>values[k]);
  }
}

/** Finds the lumps and the operator of each. Returns whether there are any. The directions must be zero. */
export function prepareLumps(liquid: Liquid): bool {
  findLumps(liquid);
  for (let mode = 0; mode < 6 && lumpCount > 0; mode++) {
    for (let k = 0; k < lumpCount; k++) {
      lumpAt(k).linear = unitAxis(mode);
      lumpAt(k).angular = unitAxis(mode - 3);
    }
    scatter();
    multiplyStress(liquid);
    gather(PRODUCT);
    for (let k = 0; k < lumpCount; k++) for (let j = 0; j < 6; j++) lumpAt(k).matrix[6 * mode + j] = load<f32>(entryOf(lumpAt(k), j));
  }
  for (let k = 0; k < lumpCount; k++) factor(lumpAt(k).matrix);
  return lumpCount > 0;
}

/** Sets the directions to the rigid motions that the residual asks of the lumps. */
export function aimLumps(liquid: Liquid): void {
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) changetype<Vectors>(changetype<usize>(quad) + DIRECTION).clear(3);
  gather(RESIDUAL);
  for (let k = 0; k < lumpCount; k++) solve(lumpAt(k));
  scatter();
}

/** Of a lump's motion as a whole. Its matrix is free for this once the solve is over. */
@unmanaged
class Tumble {
  /** Σ m·r, with Σ m in lane 3. */
  centre: v128;
  momentsX: v128; momentsY: v128; momentsZ: v128;

  @inline get moments(): Matrix { return matrixIn(this, offsetof<Tumble>('momentsX')); }
}

/** @inline */
function tumbleOf(lump: Lump): Tumble { return changetype<Tumble>(lump.matrix); }

/** Leaves each lump's spin, in m/s for each cell of lever, in `angular`, and its centre in its tumble. */
function measureSpins(): void {
  for (let k = 0; k < lumpCount; k++) memory.fill(changetype<usize>(lumpAt(k)) + 16, 0, 32 + offsetof<Tumble>());
  for (let k = 0; k < memberCount; k++) {
    const member = element(members, k), lump = lumpAt(member.lump), tumble = tumbleOf(lump), moments = tumble.moments, lever = member.lever;
    const mass = splat(valueAt(member.cell, FILL)), momentum = vectorAt(member.cell, VELOCITY) * mass, weighted = lever * mass;
    tumble.centre = tumble.centre + f32x4.replace_lane(lever, 3, 1) * mass;
    moments.set(moments.x + weighted * allX(lever), moments.y + weighted * allY(lever), moments.z + weighted * allZ(lever));
    lump.linear = lump.linear + momentum;
    lump.angular = lump.angular + cross(lever, momentum);
  }
  for (let k = 0; k < lumpCount; k++) {
    const lump = lumpAt(k), tumble = tumbleOf(lump), moments = tumble.moments, sum = xyz(tumble.centre), mass = allW(tumble.centre) + splat(1e-9);
    // Each cell counts as a ball, so that a lump of one has an inertia.
    const centre = tumble.centre = sum / mass, own = mass * splat(0.25);
    moments.set(moments.x - sum * allX(centre) + own * unitAxis(0), moments.y - sum * allY(centre) + own * unitAxis(1), moments.z - sum * allZ(centre) + own * unitAxis(2));
    moments.invertSecondMoments();
    lump.angular = moments.times(lump.angular - cross(centre, lump.linear));
  }
}

/** Particles step in straight lines, so a spinning solid would swell. This bends their paths, by adding to the quads' shifts. */
export function curveLumps(liquid: Liquid): void {
  const reach = liquid.seconds / liquid.cellSize, half = splat((reach * reach) / 2);
  measureSpins();
  for (let k = 0; k < memberCount; k++) {
    const member = element(members, k), lump = lumpAt(member.lump), spin = lump.angular, at = member.cell + CHANGE;
    const shift = vectorAt(member.cell, CHANGE) + cross(spin, cross(spin, member.lever - tumbleOf(lump).centre)) * half;
    v128.store32_lane(at, shift, 0);
    v128.store32_lane(at + 16, shift, 1);
    v128.store32_lane(at + 32, shift, 2);
  }
}
