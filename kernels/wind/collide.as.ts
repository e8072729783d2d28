// One step of the lattice, four cells at a time. Müller, Stam, James and Thürey, "Real Time Physics", §10.3 and §10.5:
//   ρ = Σ f        u = Σ e·f        Π = Σ e·e·(f − f_eq)            eq. 10.4, 10.8, with He and Luo's f_eq
//   τ = ½·(τ₀ + √(τ₀² + 18√2·C²·|Π|))                               Smagorinsky; eq. 10.9 prints ν for τ₀
//   Π ← (1 − 1/τ)·Π                                                 eq. 10.6
// Where they relax each population, we rebuild them all from ρ, u and Π. That drops the modes that carry no physics, which
// at air's viscosity would ring for ever as a chequerboard. With P = u·u + Π, the higher moments are
//   Σ x·x·y·f = u_y/3 + u_y·P_xx + 2·u_x·Π_xy                      Σ x·x·y·y·f = ρ/9 + (P_xx + P_yy)/3
// The trace of Π relaxes slowly, at a rate of its own. That is a high bulk viscosity, which damps sound and leaves shear alone.
import { Ints, Vectors } from '../math/arrays.as';
import { allX, allY, allZ, choose, higher, highestLane, lower, rowW, rowX, rowY, rowZ, splat, sumLanes, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Lattice } from './lattice.as';

/** Along each axis, in cells a step. */
const MOST_SPEED: f32 = 0.4;
const MOST_COMPRESSION: f32 = 0.6;
const TRACE_KEPT: f32 = 0.7;
/** Adding this and taking it away rounds to 1e-9, so a dying eddy never reaches the slow, subnormal numbers. */
const ROUNDER: f32 = 1.0 / 64.0;

const slots = memory.data(19 * 4, 16);
/** V8 would rebuild a literal vector at every use, but keeps what it has loaded. */
const literals = memory.data<f32>([1, 0.5, 0.25, 1.0 / 3.0, ROUNDER, MOST_SPEED, MOST_COMPRESSION, TRACE_KEPT]);

/** @inline */
function take(direction: i32, at: usize): v128 { return v128.load(load<usize>(slots + 4 * direction) + at); }

/** Sends even + odd in an odd-numbered direction, and even − odd in its opposite. @inline */
function send(direction: i32, at: usize, even: v128, odd: v128): void {
  v128.store(load<usize>(slots + 4 * direction + 4) + at, even + odd);
  v128.store(load<usize>(slots + 4 * direction) + at, even - odd);
}

/** @inline */
function within(value: v128, most: v128): v128 { return higher(-most, lower(most, value)); }

/** Takes a range of bytes of each direction's slots, and returns the highest squares of speeds. @inline */
function sweep(lattice: Lattice, first: usize, end: usize, isDeep: bool, holdsAll: bool): v128 {
  const one = v128.load32_splat(literals), half = v128.load32_splat(literals, 4), quarter = v128.load32_splat(literals, 8), third = v128.load32_splat(literals, 12);
  const rounder = v128.load32_splat(literals, 16), fastest = v128.load32_splat(literals, 20), densest = v128.load32_splat(literals, 24);
  const traceKept = v128.load32_splat(literals, 28);
  const halfTau = splat(lattice.relaxationTime / 2), halfTauSquared = halfTau * halfTau, eddy = splat(4.5 * Mathf.SQRT2 * lattice.smagorinsky * lattice.smagorinsky);
  const toLattice = lattice.toLattice, toWorld = lattice.toWorld, push = i8x16.swizzle(v128.and(lattice.push, lattice.deep), toLattice), rescale = splat(lattice.rescale);
  const isAdjusted = v128.any_true(push) || lattice.rescale != 1, cells = changetype<Ints>(lattice.cells), firstFlow = changetype<usize>(lattice.flows);
  let peak = zero();
  for (let at = first; at < end; at += 16) {
    let p = take(1, at), q = take(2, at), xx = p + q, ux = p - q;
    p = take(3, at); q = take(4, at);
    let yy = p + q, uy = p - q, rho = take(0, at) + xx + yy;
    p = take(5, at); q = take(6, at);
    let r = take(7, at), s = take(8, at), xy = (p + q) - (r + s), sum = (p + q) + (r + s);
    ux += (p - q) + (r - s); uy += (p - q) - (r - s); xx += sum; yy += sum; rho += sum;
    let uz = zero(), zz = uz, xz = uz, yz = uz;
    if (isDeep) {
      p = take(9, at); q = take(10, at);
      zz = p + q; uz = p - q; rho += zz;
      p = take(11, at); q = take(12, at); r = take(13, at); s = take(14, at);
      xz = (p + q) - (r + s); sum = (p + q) + (r + s);
      ux += (p - q) + (r - s); uz += (p - q) - (r - s); xx += sum; zz += sum; rho += sum;
      p = take(15, at); q = take(16, at); r = take(17, at); s = take(18, at);
      yz = (p + q) - (r + s); sum = (p + q) + (r + s);
      uy += (p - q) + (r - s); uz += (p - q) - (r - s); yy += sum; zz += sum; rho += sum;
    }

    // From here to the relaxation, xx and its kin are Π.
    rho = rho + rounder - rounder; ux = ux + rounder - rounder; uy = uy + rounder - rounder;
    xx = xx + rounder - ux * ux; yy = yy + rounder - uy * uy; xy = xy + rounder - ux * uy - rounder;
    let squares = xy * xy, mean = xx + yy;
    if (isDeep) {
      uz = uz + rounder - rounder;
      zz = zz + rounder - uz * uz; xz = xz + rounder - ux * uz - rounder; yz = yz + rounder - uy * uz - rounder;
      mean = (mean + zz) * third; xx -= mean; yy -= mean; zz = -(xx + yy);
      squares += xz * xz + yz * yz;
      squares = squares + squares + zz * zz;
    } else {
      mean *= half; xx -= mean; yy = -xx;
      squares += squares;
    }
    let bulk = (mean - rho * third - rounder) * traceKept;
    let keep = one - one / (halfTau + f32x4.sqrt(halfTauSquared + eddy * f32x4.sqrt(squares + xx * xx + yy * yy)));
    if (isAdjusted) {
      keep *= rescale; bulk *= rescale * rescale; rho *= rescale * rescale;
      ux = ux * rescale + allX(push); uy = uy * rescale + allY(push); uz = uz * rescale + allZ(push);
    }

    const flows = changetype<Vectors>(firstFlow + (at << 2)), kinds = holdsAll ? -1 : cells[<i32>(at >> 4)];
    if (kinds) {
      const isAir = i32x4.eq(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(kinds))), zero());
      p = flows[0]; q = flows[1]; r = flows[2]; s = flows[3];
      if (!isDeep) { p = i8x16.swizzle(p, toLattice); q = i8x16.swizzle(q, toLattice); r = i8x16.swizzle(r, toLattice); s = i8x16.swizzle(s, toLattice); }
      ux = choose(isAir, ux, rowX(p, q, r, s)); uy = choose(isAir, uy, rowY(p, q, r, s));
      if (isDeep) uz = choose(isAir, uz, rowZ(p, q, r, s));
      rho = v128.and(rho, isAir); keep = v128.and(keep, isAir); bulk = v128.and(bulk, isAir);
    }
    // Compared as integers, a NaN is the greatest.
    peak = i32x4.max_u(peak, isDeep ? ux * ux + uy * uy + uz * uz : ux * ux + uy * uy);
    ux = within(ux, fastest); uy = within(uy, fastest); rho = within(rho, densest);
    if (isDeep) uz = within(uz, fastest);
    p = rowX(ux, uy, uz, rho); q = rowY(ux, uy, uz, rho); r = rowZ(ux, uy, uz, rho); s = rowW(ux, uy, uz, rho);
    if (!isDeep) { p = i8x16.swizzle(p, toWorld); q = i8x16.swizzle(q, toWorld); r = i8x16.swizzle(r, toWorld); s = i8x16.swizzle(s, toWorld); }
    flows[0] = p; flows[1] = q; flows[2] = r; flows[3] = s;

    // Now xx, yy and zz are Σ x·x·f and so on, and `bent` ones are the factors of u in the third moments.
    const pressure = rho * third + bulk, twelfth = third * quarter;
    xx = xx * keep + ux * ux; yy = yy * keep + uy * uy; xy *= keep;
    const bentX = (xx + third) * quarter, bentY = (yy + third) * quarter, halfXy = xy * half;
    xx += pressure; yy += pressure;
    let even = (xx + yy - pressure) * twelfth, shear = (xy + ux * uy) * quarter, alongOne = ux * bentY + uy * halfXy, alongOther = uy * bentX + ux * halfXy;
    send(5, at, even + shear, alongOne + alongOther);
    send(7, at, even - shear, alongOne - alongOther);
    let evenX = even, evenY = even, oddX = alongOne, oddY = alongOther, rest = rho - xx - yy, slanted = even;
    if (isDeep) {
      zz = zz * keep + uz * uz; xz *= keep; yz *= keep;
      const bentZ = (zz + third) * quarter, halfXz = xz * half, halfYz = yz * half;
      zz += pressure;
      even = (xx + zz - pressure) * twelfth; shear = (xz + ux * uz) * quarter; alongOne = ux * bentZ + uz * halfXz; alongOther = uz * bentX + ux * halfXz;
      send(11, at, even + shear, alongOne + alongOther);
      send(13, at, even - shear, alongOne - alongOther);
      let evenZ = even, oddZ = alongOther;
      evenX += even; oddX += alongOne;
      even = (yy + zz - pressure) * twelfth; shear = (yz + uy * uz) * quarter; alongOne = uy * bentZ + uz * halfYz; alongOther = uz * bentY + uy * halfYz;
      send(15, at, even + shear, alongOne + alongOther);
      send(17, at, even - shear, alongOne - alongOther);
      evenY += even; oddY += alongOne; evenZ += even; oddZ += alongOther;
      send(9, at, zz * half - (evenZ + evenZ), uz * half - (oddZ + oddZ));
      rest -= zz; slanted += evenZ;
    }
    send(1, at, xx * half - (evenX + evenX), ux * half - (oddX + oddX));
    send(3, at, yy * half - (evenY + evenY), uy * half - (oddY + oddY));
    slanted += slanted;
    v128.store(load<usize>(slots) + at, rest + slanted + slanted);
  }
  return peak;
}

const MOST_PARTS = 128, LEAST_PART_CELLS = 1024;

/** A cell touches only its own slots, so ranges of cells can be stepped at once. */
@unmanaged
class Parts {
  lattice: Lattice;
  cellsEach: i32;
  holdsAll: bool;

  @inline get peaks(): Vectors { return changetype<Vectors>(changetype<usize>(this) + 16); }
}

const ownParts = changetype<Parts>(memory.data(16 + 16 * MOST_PARTS, 16));

function sweepPart(part: i32, argument: usize): void {
  const parts = changetype<Parts>(argument), lattice = parts.lattice;
  const first = <usize>(part * parts.cellsEach) << 2, end = <usize>min((part + 1) * parts.cellsEach, lattice.cellCount) << 2;
  for (let i = 0; i < lattice.directionCount; i++) store<usize>(slots + 4 * i, lattice.direction(i).slots);
  parts.peaks[part] = lattice.directionCount == 19 ? sweep(lattice, first, end, true, parts.holdsAll) : sweep(lattice, first, end, false, parts.holdsAll);
}

/** With `holdsAll`, every cell starts afresh from its velocity. */
export function collideAndStream(lattice: Lattice, holdsAll: bool): void {
  const each = ownParts.cellsEach = max(LEAST_PART_CELLS, (lattice.cellCount / MOST_PARTS + 16) & ~15), count = (lattice.cellCount + each - 1) / each;
  ownParts.lattice = lattice;
  ownParts.holdsAll = holdsAll;
  forEach(sweepPart, count, ownParts);
  let peak = zero();
  for (let part = 0; part < count; part++) peak = i32x4.max_u(peak, ownParts.peaks[part]);
  lattice.peakSpeed = isNaN(sumLanes(peak)) ? NaN : sqrt<f32>(highestLane(peak));
  for (let i = 0; i < lattice.directionCount; i++) {
    const direction = lattice.direction(i), now = direction.slots;
    direction.slots = direction.laterSlots;
    direction.laterSlots = now;
  }
  lattice.push = zero();
  lattice.rescale = 1;
}
