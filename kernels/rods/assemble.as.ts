// The Newton system of a backward Euler substep, eq. 1, times the substep².
//
// An edge turns by ω = t × δe / l + t·δθ. In terms of δe and δθ, each has a block S of its own, and a block C that
// couples it to the next. Each δe is then the difference of two nodes' moves.
// @doubles
import { element } from '../math/arrays.as';
import { both, dot3, least, most } from '../math/doubles.as';
import { Equation } from './band.as';
import { Batch } from './rod.as';

/** A rod that is perfectly straight would never buckle, so an edge under thrust pushes this far askew, rad. */
const IMPERFECTION: f64 = 1e-6;

export function assemble(batch: Batch, h2: v128): void {
  const none = both(0);
  let slot = batch.slots, frame = batch.frames, work = batch.work, x = batch.equations, askew = both(IMPERFECTION);
  memory.fill(changetype<usize>(x), 0, offsetof<Equation>() * 3);
  for (let i = batch.count; i > 0; i--) {
    const y = element(x, 1), z = element(x, 2), angle = element(x, 3), nextX = element(x, 4), nextY = element(x, 5), nextZ = element(x, 6);
    const next = element(work, 1), after = element(frame, 1), tx = frame.tx, ty = frame.ty, tz = frame.tz, inverse = work.inverseLength, mass = slot.mass;

    // The tension of the last solve, rather than that of the present length, gives the edge its sideways stiffness.
    const inverse2 = inverse * inverse, bends = work.bend + next.bend;
    const across = bends * inverse2 + most(frame.tension, none) * h2 * inverse, along = slot.stretch * h2 - across;
    const ax = work.kx * work.axial, ay = work.ky * work.axial, az = work.kz * work.axial, kx = next.kx, ky = next.ky, kz = next.kz;
    const bx = kx * next.axial, by = ky * next.axial, bz = kz * next.axial;
    const bxx = bx * kx, bxy = bx * ky, bxz = bx * kz, byy = by * ky, byz = by * kz, bzz = bz * kz;
    const gx = tx * along, gy = ty * along, gz = tz * along;
    const sxx = across + gx * tx + (ax * work.kx + bxx) * inverse2, sxy = gx * ty + (ax * work.ky + bxy) * inverse2, sxz = gx * tz + (ax * work.kz + bxz) * inverse2;
    const syy = across + gy * ty + (ay * work.ky + byy) * inverse2, syz = gy * tz + (ay * work.kz + byz) * inverse2, szz = across + gz * tz + (az * work.kz + bzz) * inverse2;

    const scale = inverse * next.inverseLength, bend = next.bend * scale, diagonal = bend * next.cosine, hx = after.tx * bend, hy = after.ty * bend, hz = after.tz * bend;
    const oxy = bxy * scale, oxz = bxz * scale, oyz = byz * scale;
    const cxx = hx * tx + bxx * scale - diagonal, cxy = hx * ty + oxy, cxz = hx * tz + oxz;
    const cyx = hy * tx + oxy, cyy = hy * ty + byy * scale - diagonal, cyz = hy * tz + oyz;
    const czx = hz * tx + oxz, czy = hz * ty + oyz, czz = hz * tz + bzz * scale - diagonal;
    x.e0 += sxx + mass; x.e1 += sxy; x.e2 += sxz; y.e0 += syy + mass; y.e1 += syz; z.e0 += szz + mass;
    x.e4 += cxx - sxx; x.e5 += cxy - sxy; x.e6 += cxz - sxz; x.e8 = -cxx; x.e9 = -cxy; x.e10 = -cxz;
    y.e3 += cyx - sxy; y.e4 += cyy - syy; y.e5 += cyz - syz; y.e7 = -cyx; y.e8 = -cyy; y.e9 = -cyz;
    z.e2 += czx - sxz; z.e3 += czy - syz; z.e4 += czz - szz; z.e6 = -czx; z.e7 = -czy; z.e8 = -czz;
    nextX.e0 = sxx - cxx - cxx; nextX.e1 = sxy - cxy - cyx; nextX.e2 = sxz - cxz - czx; nextY.e0 = syy - cyy - cyy; nextY.e1 = syz - cyz - czy; nextZ.e0 = szz - czz - czz;
    nextX.e4 = cxx; nextX.e5 = cxy; nextX.e6 = cxz; nextY.e3 = cyx; nextY.e4 = cyy; nextY.e5 = cyz; nextZ.e2 = czx; nextZ.e3 = czy; nextZ.e4 = czz;

    // The couplings of edges to angles: s its own, p the next angle's, and q that of the next edge to this angle.
    const sx = (ax - bx) * inverse, sy = (ay - by) * inverse, sz = (az - bz) * inverse, turning = next.bend * next.cosine + next.axial;
    const lever = (turning + next.bend) * inverse, px = kx * lever, py = ky * lever, pz = kz * lever;
    const otherLever = -(turning + next.bend) * next.inverseLength, qx = kx * otherLever, qy = ky * otherLever, qz = kz * otherLever;
    x.e3 -= sx; y.e2 -= sy; z.e1 -= sz;
    x.e7 = -px; y.e6 = -py; z.e5 = -pz;
    nextX.e3 = px; nextY.e2 = py; nextZ.e1 = pz;
    angle.e0 = slot.inertia + bends + work.axial + next.axial;
    angle.e1 = sx - qx; angle.e2 = sy - qy; angle.e3 = sz - qz; angle.e4 = -turning; angle.e5 = qx; angle.e6 = qy; angle.e7 = qz;

    const mx = work.mx - next.mx, my = work.my - next.my, mz = work.mz - next.mz, pull = work.pull * h2, stray = least(frame.tension, none) * h2 * askew;
    const fx = tx * pull + (my * tz - mz * ty) * inverse + frame.dx * stray, fy = ty * pull + (mz * tx - mx * tz) * inverse + frame.dy * stray, fz = tz * pull + (mx * ty - my * tx) * inverse + frame.dz * stray;
    x.right += fx - mass * work.ux; y.right += fy - mass * work.uy; z.right += fz - mass * work.uz;
    nextX.right = -fx; nextY.right = -fy; nextZ.right = -fz;
    angle.right = -dot3(mx, my, mz, tx, ty, tz) - slot.inertia * work.angle;
    if (i & 1) askew = -askew;
    slot = element(slot, 1); frame = after; work = next; x = nextX;
  }
}
