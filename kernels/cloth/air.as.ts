// Air on each triangle. With u the wind that it feels, n its normal and θ the angle between them,
//   drag = ½·ρ·C_d·A·|u|·(|cos θ| + friction)·u        lift = ½·ρ·C_l·A·|u|·cos θ·(|u|·n − cos θ·u)
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { lower, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatter } from '../math/wide.as';
import { TriangleBatch } from './membrane.as';

/** The drag of air along the cloth, as a share of that across it. */
const SKIN_FRICTION: f32 = 0.04;
/** Air takes no more than this share of a triangle's speed through it in a substep, so that it cannot overshoot. */
const MAX_SLOWING: f32 = 0.7;

const scratch = changetype<Buffer>(memory.data(16, 16));

/** For each node, a third of the air's move past it in a substep. The result has an entry −1, and holds until the next call. */
export function measureAirflow(winds: Vectors, strides: Vectors, count: i32, substepSeconds: f32): Vectors {
  const flows = changetype<Vectors>(scratch.reserve((count + 1) << 4)).from(1), h = splat(substepSeconds), third = splat(1.0 / 3.0);
  flows[-1] = zero();
  for (let i = 0; i < count; i++) flows[i] = (winds[i] * h - strides[i]) * third;
  return flows;
}

/** Adds the forces × the substep² to `impulses`. `drag` and `lift` are ½·ρ·C. */
export function addAirImpulses(batches: TriangleBatch, count: i32, points: Vectors, flows: Vectors, impulses: Vectors, drag: f32, lift: f32, areaDensity: f32): void {
  const tiny = splat(1e-18), fastest = splat((MAX_SLOWING * areaDensity) / max(drag, lift)), onDrag = splat(drag / 6), onLift = splat(lift / 6);
  for (let i = 0; i < count; i++) {
    const at = changetype<usize>(element(batches, i));
    const p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
    const q0 = pointIn0(points, at + 16) - p0, q1 = pointIn1(points, at + 16) - p1, q2 = pointIn2(points, at + 16) - p2, q3 = pointIn3(points, at + 16) - p3;
    const r0 = pointIn0(points, at + 32) - p0, r1 = pointIn1(points, at + 32) - p1, r2 = pointIn2(points, at + 32) - p2, r3 = pointIn3(points, at + 32) - p3;
    const qx = rowX(q0, q1, q2, q3), qy = rowY(q0, q1, q2, q3), qz = rowZ(q0, q1, q2, q3);
    const rx = rowX(r0, r1, r2, r3), ry = rowY(r0, r1, r2, r3), rz = rowZ(r0, r1, r2, r3);
    // Twice the area long.
    const nx = qy * rz - qz * ry, ny = qz * rx - qx * rz, nz = qx * ry - qy * rx;
    const u0 = pointIn0(flows, at) + pointIn0(flows, at + 16) + pointIn0(flows, at + 32), u1 = pointIn1(flows, at) + pointIn1(flows, at + 16) + pointIn1(flows, at + 32);
    const u2 = pointIn2(flows, at) + pointIn2(flows, at + 16) + pointIn2(flows, at + 32), u3 = pointIn3(flows, at) + pointIn3(flows, at + 16) + pointIn3(flows, at + 32);
    const ux = rowX(u0, u1, u2, u3), uy = rowY(u0, u1, u2, u3), uz = rowZ(u0, u1, u2, u3);
    const size = f32x4.sqrt(nx * nx + ny * ny + nz * nz) + tiny, speed = f32x4.sqrt(ux * ux + uy * uy + uz * uz) + tiny;
    const cosine = (ux * nx + uy * ny + uz * nz) / (size * speed), felt = lower(speed, fastest);
    const alongWind = felt * size * (onDrag * (f32x4.abs(cosine) + splat(SKIN_FRICTION)) - onLift * cosine * cosine), alongNormal = felt * onLift * cosine * speed;
    const x = ux * alongWind + nx * alongNormal, y = uy * alongWind + ny * alongNormal, z = uz * alongWind + nz * alongNormal;
    scatter(impulses, at, x, y, z);
    scatter(impulses, at + 16, x, y, z);
    scatter(impulses, at + 32, x, y, z);
  }
}
