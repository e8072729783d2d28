// Measures a batch's edges and joints at the present guess.
//
// Edge a comes before a joint and edge b after it, with tangents t and directors d and e = t × d. With χ = 1 + ta·tb:
//   κb = 2·ta × tb / χ    the curvature binormal, here 2·k
//   m                     the twist, from a's directors, carried across the joint, to b's
// The energy depends only on how b is turned against a, so its gradient is one moment: + on b and − on a.
// @doubles
import { element } from '../math/arrays.as';
import { both, dot3, most } from '../math/doubles.as';
import { Batch } from './rod.as';

/** Below this χ, at a fold of 170°, a joint gives way altogether, as κb would have no bound. */
const SHARPEST: f64 = 0.015;

/** Brings each frame to its edge by parallel transport in time, and then turns it by its edge angle. */
function measureEdges(batch: Batch): void {
  const one = both(1), tiny = both(1e-30);
  let slot = batch.slots, frame = batch.frames, work = batch.work;
  for (let i = batch.count; i > 0; i--) {
    const next = element(work, 1), ex = next.px - work.px + (next.ux - work.ux), ey = next.py - work.py + (next.uy - work.uy), ez = next.pz - work.pz + (next.uz - work.uz);
    const length = f64x2.sqrt(dot3(ex, ey, ez, ex, ey, ez) + tiny), inverse = one / length, tx = ex * inverse, ty = ey * inverse, tz = ez * inverse;
    const lean = dot3(frame.dx, frame.dy, frame.dz, tx, ty, tz) / (both(1.000000000001) + dot3(frame.tx, frame.ty, frame.tz, tx, ty, tz));
    const cx = frame.dx - lean * (frame.tx + tx), cy = frame.dy - lean * (frame.ty + ty), cz = frame.dz - lean * (frame.tz + tz);
    // The cosine and sine, both times 1 + tan²(θ/2), with the tangent as a Padé ratio.
    const turn = frame.turn, squared = turn * turn, over = turn * (both(60) - squared), under = both(120) - both(12) * squared;
    const cosine = under * under - over * over, sine = (under + under) * over;
    const dx = cx * cosine + (ty * cz - tz * cy) * sine, dy = cy * cosine + (tz * cx - tx * cz) * sine, dz = cz * cosine + (tx * cy - ty * cx) * sine;
    const unit = one / f64x2.sqrt(dot3(dx, dy, dz, dx, dy, dz) + tiny);
    frame.tx = tx; frame.ty = ty; frame.tz = tz;
    frame.dx = dx * unit; frame.dy = dy * unit; frame.dz = dz * unit;
    frame.turn = both(0);
    work.inverseLength = inverse;
    work.pull = slot.stretch * (length - slot.restLength); // Eq. 10
    slot = element(slot, 1); frame = element(frame, 1); work = next;
  }
}

/** The angle nearest to `last` whose cosine and sine are `cosine` / χ and `sine` / χ. @inline */
function twistOf(cosine: v128, sine: v128, chi: v128, last: v128): v128 {
  const sum = most(chi + cosine, both(1e-14)), quarter = sine / most(sum + f64x2.sqrt((chi + chi) * sum), f64x2.abs(sine) + both(1e-30)), squared = quarter * quarter;
  // Four times a Padé ratio for the arctangent, which is right to 1e-6 up to a twist of 1.7.
  const angle = (quarter * (both(3780) + squared * (both(2940) + squared * both(256)))) / (both(945) + squared * (both(1050) + squared * both(225)));
  return angle + both(Math.PI * 2) * f64x2.nearest((last - angle) * both(0.5 / Math.PI));
}

function measureJoints(batch: Batch, h2: v128): void {
  const one = both(1), half = both(0.5);
  let slot = batch.slots, a = batch.frames, work = batch.work;
  let aex = a.ty * a.dz - a.tz * a.dy, aey = a.tz * a.dx - a.tx * a.dz, aez = a.tx * a.dy - a.ty * a.dx;
  for (let i = batch.count - 2; i > 0; i--) {
    const b = element(a, 1);
    slot = element(slot, 1); work = element(work, 1);
    const bex = b.ty * b.dz - b.tz * b.dy, bey = b.tz * b.dx - b.tx * b.dz, bez = b.tx * b.dy - b.ty * b.dx;
    const cosine = dot3(a.tx, a.ty, a.tz, b.tx, b.ty, b.tz), chi = most(one + cosine, both(SHARPEST)), overChi = one / chi;
    const kx = (a.ty * b.tz - a.tz * b.ty) * overChi, ky = (a.tz * b.tx - a.tx * b.tz) * overChi, kz = (a.tx * b.ty - a.ty * b.tx) * overChi;
    const twist = twistOf(
      dot3(a.dx, a.dy, a.dz, b.dx, b.dy, b.dz) + dot3(aex, aey, aez, bex, bey, bez),
      dot3(aex, aey, aez, b.dx, b.dy, b.dz) - dot3(a.dx, a.dy, a.dz, bex, bey, bez),
      chi, b.twist);
    b.twist = twist;

    // Eq. 12 is ¼·B·(|κb − Ra|² + |κb − Rb|²), with R the rest curvature as each edge carries it. r is κb less their mean.
    const c0 = slot.curvature0, c1 = slot.curvature1, c2 = slot.curvature2, c3 = slot.curvature3;
    const bx = b.dx * c2 + bex * c3, by = b.dy * c2 + bey * c3, bz = b.dz * c2 + bez * c3;
    const rx = kx + kx - (a.dx * c0 + aex * c1 + bx) * half, ry = ky + ky - (a.dy * c0 + aey * c1 + by) * half, rz = kz + kz - (a.dz * c0 + aez * c1 + bz) * half;
    const scale = v128.and(h2, f64x2.gt(chi, both(SHARPEST))), bend = slot.bend * scale, resist = slot.twist * scale;
    const spread = (bend + bend) * overChi, torque = resist * (twist - slot.restTwist) * overChi; // Eq. 17
    const ofR = spread * cosine, ofA = torque - spread * dot3(b.tx, b.ty, b.tz, rx, ry, rz), ofK = (bend + bend) * dot3(kx, ky, kz, rx, ry, rz);
    work.mx = rx * ofR + a.tx * ofA + b.tx * torque + kx * ofK + (ky * bz - kz * by) * bend;
    work.my = ry * ofR + a.ty * ofA + b.ty * torque + ky * ofK + (kz * bx - kx * bz) * bend;
    work.mz = rz * ofR + a.tz * ofA + b.tz * torque + kz * ofK + (kx * by - ky * bx) * bend;

    // Its stiffness is taken as bend·I + axial·n·nᵀ, with n = (ta + tb) / χ. That is exact in the plane of a straight rod's bend.
    const tangent2 = dot3(kx, ky, kz, kx, ky, kz), stiffened = bend * (one + tangent2) * (one + both(3) * tangent2);
    work.kx = kx; work.ky = ky; work.kz = kz;
    work.cosine = cosine;
    work.bend = stiffened;
    work.axial = resist + bend * both(0.25) * (c0 * c0 + c1 * c1 + c2 * c2 + c3 * c3) - stiffened * chi * half;
    a = b; aex = bex; aey = bey; aez = bez;
  }
}

/** Moments and joints' stiffnesses are times the substep², `h2`. */
export function measureStrains(batch: Batch, h2: v128): void {
  measureEdges(batch);
  measureJoints(batch, h2);
}
