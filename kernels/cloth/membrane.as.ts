// The soft part of the membrane, as explicit forces on constant-strain triangles. With U and V what unit lengths of warp
// and weft have become, and γ the cosine between them, the energy per area is
//   ½·k_u·(|U| − 1)² + ½·k_v·(|V| − 1)² + G·√c·(√c − √(c − γ²))
// which is ½·G·γ² for small shears. With c just over 1, it still pushes back when the threads are nearly parallel.
import { Vectors, element } from '../math/arrays.as';
import { higher, lower, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatterBalanced } from '../math/wide.as';

@unmanaged
export class TriangleBatch {
  /** Byte offsets. */
  nodes0: v128; nodes1: v128; nodes2: v128;
  /** U = u1·(x1 − x0) + u2·(x2 − x0), and likewise V. */
  u1: v128; u2: v128; v1: v128; v2: v128;
  /** Stiffness × area, J. Warp and weft are 0 where a thread or a fibre has them. */
  warp: v128; weft: v128; shear: v128;
  /** The most that any of those × the substep² may be, and stay stable. */
  limit: v128;
}

const C: f32 = 1.05;
/** A direction squeezed below this length is taken to have it. */
const MIN_LENGTH: f32 = 0.7;

/** The force on a direction, per unit of it. A stiffness of 0 with no yield makes a NaN, which `higher` passes over. @inline */
function pullOf(stiffness: v128, limit: v128, square: v128, yieldStrain: f32): v128 {
  const perLength = splat(1) / f32x4.sqrt(square);
  return higher(lower(stiffness, limit) * (perLength - splat(1)), -stiffness * splat(yieldStrain) * perLength);
}

/** Adds the forces × `squaredSeconds` to `impulses`. Warp and weft pull no harder than they would at `yieldStrain`. */
export function addMembraneImpulses(batches: TriangleBatch, count: i32, points: Vectors, impulses: Vectors, squaredSeconds: f32, yieldStrain: f32): void {
  const h2 = splat(squaredSeconds), perC = splat(1 / C), least = splat(MIN_LENGTH * MIN_LENGTH);
  for (let i = 0; i < count; i++) {
    const batch = element(batches, i), at = changetype<usize>(batch), u1 = batch.u1, u2 = batch.u2, v1 = batch.v1, v2 = batch.v2;
    const p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
    const q0 = pointIn0(points, at + 16) - p0, q1 = pointIn1(points, at + 16) - p1, q2 = pointIn2(points, at + 16) - p2, q3 = pointIn3(points, at + 16) - p3;
    const r0 = pointIn0(points, at + 32) - p0, r1 = pointIn1(points, at + 32) - p1, r2 = pointIn2(points, at + 32) - p2, r3 = pointIn3(points, at + 32) - p3;
    const qx = rowX(q0, q1, q2, q3), qy = rowY(q0, q1, q2, q3), qz = rowZ(q0, q1, q2, q3);
    const rx = rowX(r0, r1, r2, r3), ry = rowY(r0, r1, r2, r3), rz = rowZ(r0, r1, r2, r3);
    const ux = qx * u1 + rx * u2, uy = qy * u1 + ry * u2, uz = qz * u1 + rz * u2;
    const vx = qx * v1 + rx * v2, vy = qy * v1 + ry * v2, vz = qz * v1 + rz * v2;
    const squareU = higher(ux * ux + uy * uy + uz * uz, least), squareV = higher(vx * vx + vy * vy + vz * vz, least);
    const product = squareU * squareV, skew = ux * vx + uy * vy + uz * vz;
    const common = (lower(batch.shear * h2, batch.limit) * skew) / (product * f32x4.sqrt(product * (product - skew * skew * perC)));
    // The force on U is uu·U + uv·V, and on V, uv·U + vv·V.
    const uv = -common * product;
    let uu = common * skew * squareV, vv = common * skew * squareU;
    if (v128.any_true(v128.or(batch.warp, batch.weft))) {
      uu = uu + pullOf(batch.warp * h2, batch.limit, squareU, yieldStrain);
      vv = vv + pullOf(batch.weft * h2, batch.limit, squareV, yieldStrain);
    }
    const fx = ux * uu + vx * uv, fy = uy * uu + vy * uv, fz = uz * uu + vz * uv;
    const gx = ux * uv + vx * vv, gy = uy * uv + vy * vv, gz = uz * uv + vz * vv;
    scatterBalanced(impulses, at, fx * u1 + gx * v1, fy * u1 + gy * v1, fz * u1 + gz * v1, fx * u2 + gx * v2, fy * u2 + gy * v2, fz * u2 + gz * v2);
  }
}
