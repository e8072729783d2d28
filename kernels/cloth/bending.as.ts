// Bending, as explicit forces on hinges. A hinge is the edge from x0 to x1, with x2 and x3 on either side.
//
// Each also resists a change of its bend since the last substep, by `damping` times the most stiffness that it could
// have. That calms wrinkles of the mesh's own scale, which squeezed threads would keep fluttering, and little else.
import { Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, choose, higher, lower, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatter } from '../math/wide.as';

/** A hinge that is flat at rest. Its energy is ½·D·|Σ c·x|²: the paper's, with a multiplier of a third of the plate stiffness D. */
@unmanaged
export class FlatHinge {
  /** Byte offsets. */
  nodes: v128;
  c: v128;
  lastCurvature: v128;
}

/**
 * The isometric bending model of Wardetzky, Bergou, Harmon, Zorin and Grinspun, "Discrete Quadratic Curvature Energies",
 * theorem 3. `stiffness` is D × the substep², and `limits` are the most that it may be for each hinge to stay stable.
 */
export function addQuadraticBending(hinges: FlatHinge, limits: usize, count: i32, points: Vectors, impulses: Vectors, stiffness: f32, damping: f32): void {
  const from = changetype<usize>(points), to = changetype<usize>(impulses);
  for (let i = 0; i < count; i++) {
    const hinge = element(hinges, i), at = changetype<usize>(hinge), c = hinge.c, limit = v128.load32_splat(limits + (i << 2));
    const n0 = load<i32>(at), n1 = load<i32>(at, 4), n2 = load<i32>(at, 8), n3 = load<i32>(at, 12);
    // From x0, as the sum is a small difference of large numbers.
    const x0 = v128.load(from + n0), c1 = allY(c), c2 = allZ(c), c3 = allW(c);
    const curvature = (v128.load(from + n1) - x0) * c1 + (v128.load(from + n2) - x0) * c2 + (v128.load(from + n3) - x0) * c3;
    const moment = curvature * lower(splat(stiffness), limit) + (curvature - hinge.lastCurvature) * (limit * splat(damping));
    hinge.lastCurvature = curvature;
    v128.store(to + n0, v128.load(to + n0) - moment * allX(c));
    v128.store(to + n1, v128.load(to + n1) - moment * c1);
    v128.store(to + n2, v128.load(to + n2) - moment * c2);
    v128.store(to + n3, v128.load(to + n3) - moment * c3);
  }
}

/** Four hinges that are bent at rest. Each has the energy ½·stiffness·(θ − θ0)². */
@unmanaged
export class CurvedHingeBatch {
  nodes0: v128; nodes1: v128; nodes2: v128; nodes3: v128;
  restCosine: v128;
  restSine: v128;
  stiffness: v128;
  /** The most that `stiffness` × the substep² may be, and stay stable. */
  limit: v128;
  /** A wing is taken to be at least this large, as (twice its area)², so that a crushed one is not flung. */
  leastArea: v128;
  lastBend: v128;
}

/** In radians. More in one substep is the angle wrapping round. */
const MAX_DAMPED_TURN: f32 = 0.5;

/** To 1e-5, by Abramowitz and Stegun's 4.4.49. @inline */
function atan2(y: v128, x: v128): v128 {
  const across = f32x4.abs(y), along = f32x4.abs(x), t = lower(across, along) / (higher(across, along) + splat(1e-30)), s = t * t;
  let angle = t * (splat(0.999866) + s * (splat(-0.3302995) + s * (splat(0.180141) + s * (splat(-0.085133) + s * splat(0.0208351)))));
  angle = choose(f32x4.gt(across, along), splat(Mathf.PI / 2) - angle, angle);
  angle = choose(f32x4.lt(x, zero()), splat(Mathf.PI) - angle, angle);
  return v128.or(angle, v128.and(y, splat(-0.0)));
}

/** Grinspun, Hirani, Desbrun and Schröder 2003, "Discrete Shells", with the gradient of Bridson, Marino and Fedkiw 2003. */
export function addHingeBending(batches: CurvedHingeBatch, count: i32, points: Vectors, impulses: Vectors, squaredSeconds: f32, damping: f32): void {
  const h2 = splat(squaredSeconds);
  for (let i = 0; i < count; i++) {
    const batch = element(batches, i), at = changetype<usize>(batch);
    const p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
    const e0 = pointIn0(points, at + 16) - p0, e1 = pointIn1(points, at + 16) - p1, e2 = pointIn2(points, at + 16) - p2, e3 = pointIn3(points, at + 16) - p3;
    const a0 = pointIn0(points, at + 32) - p0, a1 = pointIn1(points, at + 32) - p1, a2 = pointIn2(points, at + 32) - p2, a3 = pointIn3(points, at + 32) - p3;
    const b0 = pointIn0(points, at + 48) - p0, b1 = pointIn1(points, at + 48) - p1, b2 = pointIn2(points, at + 48) - p2, b3 = pointIn3(points, at + 48) - p3;
    const ex = rowX(e0, e1, e2, e3), ey = rowY(e0, e1, e2, e3), ez = rowZ(e0, e1, e2, e3);
    const ax = rowX(a0, a1, a2, a3), ay = rowY(a0, a1, a2, a3), az = rowZ(a0, a1, a2, a3);
    const bx = rowX(b0, b1, b2, b3), by = rowY(b0, b1, b2, b3), bz = rowZ(b0, b1, b2, b3);
    // The wings' normals, m = e × a and n = b × e, agree when the hinge is flat.
    const mx = ey * az - ez * ay, my = ez * ax - ex * az, mz = ex * ay - ey * ax;
    const nx = by * ez - bz * ey, ny = bz * ex - bx * ez, nz = bx * ey - by * ex;
    const squared = ex * ex + ey * ey + ez * ez + splat(1e-20), length = f32x4.sqrt(squared);
    const cosine = mx * nx + my * ny + mz * nz, sine = length * (mx * bx + my * by + mz * bz);
    const bend = atan2(sine * batch.restCosine - cosine * batch.restSine, cosine * batch.restCosine + sine * batch.restSine);
    const change = higher(lower(bend - batch.lastBend, splat(MAX_DAMPED_TURN)), splat(-MAX_DAMPED_TURN));
    const moment = -(bend * lower(batch.stiffness * h2, batch.limit) + change * batch.limit * splat(damping)) * length;
    batch.lastBend = bend;
    const onA = moment / higher(mx * mx + my * my + mz * mz, batch.leastArea), onB = moment / higher(nx * nx + ny * ny + nz * nz, batch.leastArea);
    const fx = mx * onA, fy = my * onA, fz = mz * onA, gx = nx * onB, gy = ny * onB, gz = nz * onB;
    const alongA = (ax * ex + ay * ey + az * ez) / squared, alongB = (bx * ex + by * ey + bz * ez) / squared;
    const x = fx * alongA + gx * alongB, y = fy * alongA + gy * alongB, z = fz * alongA + gz * alongB;
    scatter(impulses, at, x - fx - gx, y - fy - gy, z - fz - gz);
    scatter(impulses, at + 16, -x, -y, -z);
    scatter(impulses, at + 32, fx, fy, fz);
    scatter(impulses, at + 48, gx, gy, gz);
  }
}
