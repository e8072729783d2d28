// Air on each edge, as on a cylinder. With u the wind that it feels, of which u_n is across it and u_t along it,
//   force = ½·ρ·C_d·diameter·length·(|u_n|·u_n + friction·|u|·u_t)
// It is part of the Newton system: a fine hair takes up the wind's speed in far less than a substep.
// @doubles
import { element } from '../math/arrays.as';
import { both, bothX, bothY, bothZ, dot3 } from '../math/doubles.as';
import { Equation } from './band.as';
import { Batch, Rod } from './rod.as';

const SKIN_FRICTION: f64 = 0.03;

/** A fluid's move past a node in the substep, if the solve left the node alone. @inline */
export function flowPast(rod: Rod, node: i32, velocity: v128): v128 {
  const stride = f32x4.add(rod.strides[node], f32x4.sub(rod.points[node], rod.advanced[node]));
  return f32x4.sub(f32x4.mul(velocity, f32x4.splat(rod.substepSeconds)), stride);
}

/** @inline */
function flowAt(rod: Rod, node: i32): v128 { return flowPast(rod, node, rod.winds[node]); }

/** @inline */
export function addToNode(x: Equation, fx: v128, fy: v128, fz: v128, xx: v128, xy: v128, xz: v128, yy: v128, yz: v128, zz: v128): void {
  const y = element(x, 1), z = element(x, 2);
  x.right += fx; y.right += fy; z.right += fz;
  x.e0 += xx; x.e1 += xy; x.e2 += xz; y.e0 += yy; y.e1 += yz; z.e0 += zz;
}

/** Each node of an edge takes half. */
export function addAir(batch: Batch): void {
  const rod = batch.rod, half = both(0.5), drag = both(rod.airDrag) * half;
  let slot = batch.slots, frame = batch.frames, work = batch.work, row = batch.equations, a = flowAt(rod, slot.node0), b = flowAt(rod, slot.node1);
  let ax = bothX(a, b) - work.ux, ay = bothY(a, b) - work.uy, az = bothZ(a, b) - work.uz, radius = bothX(rod.radii.splat(slot.node0), rod.radii.splat(slot.node1));
  for (let i = batch.count; i > 1; i--) {
    const after = element(slot, 1), next = element(work, 1), tx = frame.tx, ty = frame.ty, tz = frame.tz;
    a = flowAt(rod, after.node0); b = flowAt(rod, after.node1);
    const bx = bothX(a, b) - next.ux, by = bothY(a, b) - next.uy, bz = bothZ(a, b) - next.uz, nextRadius = bothX(rod.radii.splat(after.node0), rod.radii.splat(after.node1));
    const ux = (ax + bx) * half, uy = (ay + by) * half, uz = (az + bz) * half, along = dot3(ux, uy, uz, tx, ty, tz);
    const nx = ux - tx * along, ny = uy - ty * along, nz = uz - tz * along, squared = dot3(nx, ny, nz, nx, ny, nz);
    const size = v128.and(drag * (radius + nextRadius) * slot.restLength, f64x2.gt(slot.stretch, both(0)));
    const across = size * f64x2.sqrt(squared), sliding = size * both(SKIN_FRICTION) * f64x2.sqrt(squared + along * along), pull = sliding * along;
    const fx = nx * across + tx * pull, fy = ny * across + ty * pull, fz = nz * across + tz * pull;
    // The slope of a square law is twice its ratio.
    const slope = across + across, excess = sliding + sliding - slope, gx = tx * excess, gy = ty * excess;
    const xx = slope + gx * tx, xy = gx * ty, xz = gx * tz, yy = slope + gy * ty, yz = gy * tz, zz = slope + excess * tz * tz;
    addToNode(row, fx, fy, fz, xx, xy, xz, yy, yz, zz);
    row = element(row, 4);
    addToNode(row, fx, fy, fz, xx, xy, xz, yy, yz, zz);
    slot = after; frame = element(frame, 1); work = next;
    ax = bx; ay = by; az = bz; radius = nextRadius;
  }
}
