// Puts each vertex of the net at the mean of the points where the surface crosses its cube's edges, four vertices at a time.
import { element } from '../math/arrays.as';
import { rowW, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { Mesher } from './mesher.as';

/** The first and the second of each lane's two levels. @inline */
function firsts(pairs: v128): v128 { return f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(pairs, 16), 16)); }
/** @inline */
function seconds(pairs: v128): v128 { return f32x4.convert_i32x4_s(i32x4.shr_s(pairs, 16)); }

/** A mask of the edges from `a` to `b` that the surface crosses. @inline */
function crosses(a: v128, b: v128): v128 { return v128.xor(f32x4.gt(a, zero()), f32x4.gt(b, zero())); }

/** How far along them it does, or 0. @inline */
function crossing(a: v128, b: v128): v128 { return v128.and(crosses(a, b), a / (a - b)); }

/** Minus how many of two edges it crosses, as integers. @inline */
function count(a: v128, b: v128, c: v128, d: v128): v128 { return i32x4.add(crosses(a, b), crosses(c, d)); }

/** @inline */
function total(a: v128, b: v128): v128 { return f32x4.convert_i32x4_s(i32x4.add(a, b)); }

/**
 * A vertex comes with its cube's lowest corner as its position and the cube's eight levels as its normal. It leaves with a unit
 * normal n and a position p that has p · n in its last lane.
 */
export function placeVertices(mesher: Mesher): void {
  for (let i = 0, end = mesher.vertexCount, a = mesher.vertices; i < end; i += 4, a = element(a, 4)) {
    const b = element(a, 1), c = element(a, 2), d = element(a, 3), ofA = a.normal, ofB = b.normal, ofC = c.normal, ofD = d.normal;
    const own = rowX(ofA, ofB, ofC, ofD), up = rowY(ofA, ofB, ofC, ofD), front = rowZ(ofA, ofB, ofC, ofD), both = rowW(ofA, ofB, ofC, ofD);
    // A level's digits are its corner's x, y and z.
    const l000 = firsts(own), l100 = seconds(own), l010 = firsts(up), l110 = seconds(up);
    const l001 = firsts(front), l101 = seconds(front), l011 = firsts(both), l111 = seconds(both);
    const xAtLowY = count(l000, l100, l001, l101), xAtHighY = count(l010, l110, l011, l111);
    const yAtLowZ = count(l000, l010, l100, l110), yAtHighZ = count(l001, l011, l101, l111);
    const zAtLowX = count(l000, l001, l010, l011), zAtHighX = count(l100, l101, l110, l111);
    const share = splat(-1) / total(i32x4.add(i32x4.add(xAtLowY, xAtHighY), yAtLowZ), i32x4.add(i32x4.add(zAtLowX, zAtHighX), yAtHighZ));
    const sumX = crossing(l000, l100) + crossing(l010, l110) + crossing(l001, l101) + crossing(l011, l111) - total(zAtHighX, count(l100, l110, l101, l111));
    const sumY = crossing(l000, l010) + crossing(l100, l110) + crossing(l001, l011) + crossing(l101, l111) - total(xAtHighY, count(l010, l011, l110, l111));
    const sumZ = crossing(l000, l001) + crossing(l100, l101) + crossing(l010, l011) + crossing(l110, l111) - total(yAtHighZ, count(l001, l101, l011, l111));
    // The levels are whole numbers, so the nudge keeps the slope from being zero.
    const fallX = l000 - l100 + (l010 - l110) + (l001 - l101) + (l011 - l111);
    const fallY = l000 - l010 + (l100 - l110) + (l001 - l011) + (l101 - l111) + splat(0.01);
    const fallZ = l000 - l001 + (l100 - l101) + (l010 - l011) + (l110 - l111);
    const scale = splat(1) / f32x4.sqrt(fallX * fallX + fallY * fallY + fallZ * fallZ), nx = fallX * scale, ny = fallY * scale, nz = fallZ * scale;
    const atA = a.position, atB = b.position, atC = c.position, atD = d.position;
    const x = rowX(atA, atB, atC, atD) + sumX * share, y = rowY(atA, atB, atC, atD) + sumY * share, z = rowZ(atA, atB, atC, atD) + sumZ * share;
    const along = x * nx + y * ny + z * nz, none = zero();
    a.position = rowX(x, y, z, along);
    a.normal = rowX(nx, ny, nz, none);
    b.position = rowY(x, y, z, along);
    b.normal = rowY(nx, ny, nz, none);
    c.position = rowZ(x, y, z, along);
    c.normal = rowZ(nx, ny, nz, none);
    d.position = rowW(x, y, z, along);
    d.normal = rowW(nx, ny, nz, none);
  }
}
