// The gas in a closed shell. Its pressure above the air's, times the shell's volume, is constant.
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { allW, cross, larger, rowX, rowY, rowZ, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatter } from '../math/wide.as';
import { Particles } from '../particles/particles.as';
import { TriangleBatch } from './membrane.as';

@unmanaged
export class Gas {
  /** Pressure × volume, J. */
  energy: f32;
  /** 1 if the triangles face out, or else −1. */
  facing: f32;
  /** A shell is taken to have at least this volume, m³, which bounds the pressure. */
  leastVolume: f32;
  /** In the last substep, Pa. */
  pressure: f32;
  isLeaking: i32;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** Adds the forces × `squaredSeconds` to `impulses`. */
export function addGasImpulses(gas: Gas, batches: TriangleBatch, batchCount: i32, points: Vectors, count: i32, impulses: Vectors, squaredSeconds: f32): void {
  // Six times the volume's gradient.
  const normals = changetype<Vectors>(scratch.reserve((count + 1) << 4)).from(1);
  normals.from(-1).clear(count + 1);
  for (let i = 0; i < batchCount; i++) {
    const at = changetype<usize>(element(batches, i));
    const p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
    const q0 = pointIn0(points, at + 16) - p0, q1 = pointIn1(points, at + 16) - p1, q2 = pointIn2(points, at + 16) - p2, q3 = pointIn3(points, at + 16) - p3;
    const r0 = pointIn0(points, at + 32) - p0, r1 = pointIn1(points, at + 32) - p1, r2 = pointIn2(points, at + 32) - p2, r3 = pointIn3(points, at + 32) - p3;
    const qx = rowX(q0, q1, q2, q3), qy = rowY(q0, q1, q2, q3), qz = rowZ(q0, q1, q2, q3);
    const rx = rowX(r0, r1, r2, r3), ry = rowY(r0, r1, r2, r3), rz = rowZ(r0, r1, r2, r3);
    const x = qy * rz - qz * ry, y = qz * rx - qx * rz, z = qx * ry - qy * rx;
    scatter(normals, at, x, y, z);
    scatter(normals, at + 16, x, y, z);
    scatter(normals, at + 32, x, y, z);
  }
  // About the mean of the points, which closes any hole with a cone.
  let sum = zero(), opening = zero(), total = zero();
  for (let i = 0; i < count; i++) {
    sum = sum + points[i] * normals[i];
    opening = opening + normals[i];
    total = total + points[i];
  }
  const volume = (gas.facing * sumLanes(xyz(sum - (opening * total) / splat(<f32>count)))) / 18;
  gas.pressure = gas.energy / larger(volume, gas.leastVolume);
  const push = splat((gas.facing * gas.pressure * squaredSeconds) / 6);
  for (let i = 0; i < count; i++) impulses[i] = impulses[i] + normals[i] * push;
}

/** The moment of what attachments have done since `advanced`. It comes from outside, so it is free to turn the shell. */
export function momentOfAttachments(shell: Particles): v128 {
  const points = shell.points, advanced = shell.advanced;
  let moment = zero();
  for (let i = 0, count = shell.nodeCount; i < count; i++) {
    const move = xyz(points[i] - advanced[i]);
    if (v128.any_true(move)) moment = moment + cross(xyz(advanced[i]) - shell.strides[i], move / allW(points[i]));
  }
  return moment;
}
