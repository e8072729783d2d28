// Stiff warp or weft that runs across a triangle rather than along an edge, as compliant constraints (Macklin, Müller
// and Chentanez 2016, "XPBD"). One pass a substep leaves a little stretch of its own, which more substeps remove.
//   d = b1·(x1 − x0) + b2·(x2 − x0)     what a unit length of fibre has become
//   C = |d| − 1                         its strain
import { Vectors, element } from '../math/arrays.as';
import { choose, higher, lower, rowW, rowX, rowY, rowZ, splat, sumLanes, zero } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatter } from '../math/wide.as';

/** Four triangles that share no node. */
@unmanaged
export class FibreBatch {
  /** Byte offsets. */
  nodes0: v128; nodes1: v128; nodes2: v128;
  b1: v128; b2: v128;
  /** 1 / (stiffness × area), 1/J, in tension and in compression. */
  compliance: v128;
  slackCompliance: v128;
  /** What the tension of the last substep would give the material. */
  strain: v128;
}

/** Stretch of the solver's own passes unnoticed up to this share of the material's. */
const UNNOTICED: f32 = 0.1;

/** Returns the sum of the strains that it removed, beyond that. None pulls harder than it would at `yieldStrain`. */
export function solveFibres(batches: FibreBatch, count: i32, points: Vectors, substepSeconds: f32, yieldStrain: f32): f32 {
  const rate = splat(1 / (substepSeconds * substepSeconds));
  let removed = zero();
  for (let i = 0; i < count; i++) {
    const batch = element(batches, i), at = changetype<usize>(batch), b1 = batch.b1, b2 = batch.b2, b0 = -(b1 + b2);
    const p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
    const q0 = pointIn0(points, at + 16), q1 = pointIn1(points, at + 16), q2 = pointIn2(points, at + 16), q3 = pointIn3(points, at + 16);
    const r0 = pointIn0(points, at + 32), r1 = pointIn1(points, at + 32), r2 = pointIn2(points, at + 32), r3 = pointIn3(points, at + 32);
    const x = rowX(p0, p1, p2, p3), y = rowY(p0, p1, p2, p3), z = rowZ(p0, p1, p2, p3);
    const dx = (rowX(q0, q1, q2, q3) - x) * b1 + (rowX(r0, r1, r2, r3) - x) * b2;
    const dy = (rowY(q0, q1, q2, q3) - y) * b1 + (rowY(r0, r1, r2, r3) - y) * b2;
    const dz = (rowZ(q0, q1, q2, q3) - z) * b1 + (rowZ(r0, r1, r2, r3) - z) * b2;
    const share0 = rowW(p0, p1, p2, p3) * b0, share1 = rowW(q0, q1, q2, q3) * b1, share2 = rowW(r0, r1, r2, r3) * b2;
    const mobility = share0 * b0 + share1 * b1 + share2 * b2;
    const length = f32x4.sqrt(dx * dx + dy * dy + dz * dz + splat(1e-12)), strain = length - splat(1);
    const alpha = choose(f32x4.gt(strain, zero()), batch.compliance, batch.slackCompliance) * rate;
    const factor = -lower(strain, splat(yieldStrain) * (mobility + alpha) / alpha) / ((mobility + alpha) * length);
    batch.strain = -factor * length * alpha;
    removed = removed + higher(lower(factor, zero()) * (alpha * splat(UNNOTICED) - mobility), zero());
    const mx = dx * factor, my = dy * factor, mz = dz * factor;
    scatter(points, at, mx * share0, my * share0, mz * share0);
    scatter(points, at + 16, mx * share1, my * share1, mz * share1);
    scatter(points, at + 32, mx * share2, my * share2, mz * share2);
  }
  return sumLanes(removed);
}
