// The wind at points. The lattice carries the mean wind, as its cells are too coarse for most gusts. Those are added here,
// in proportion to the local speed, so that a sheltered spot is sheltered from them too.
import { Vectors } from '../math/arrays.as';
import { allX, allY, allZ, higher, highestLane, length, lower, smaller, splat, xyz, zero } from '../math/lanes.as';
import { gustAt } from '../particles/breeze.as';
import { Cell, Lattice } from './lattice.as';

/** The most that gusts grow where the flow is faster than in the open. */
const MOST_GUSTING: f32 = 1.5;

/** @inline */
function blend(a: v128, b: v128, share: v128): v128 { return a + (b - a) * share; }

/** In cells, kept between the middles of the first and last. @inline */
function placeAt(lattice: Lattice, point: v128): v128 {
  return v128.and(lower(lattice.counts - splat(1.001), higher(zero(), (point - lattice.first) / splat(lattice.cellSize))), lattice.deep);
}

/** @inline */
function flowAt(lattice: Lattice, point: v128): v128 {
  const place = placeAt(lattice, point), corner = f32x4.floor(place), share = place - corner, u = allX(share), v = allY(share);
  const x = lattice.strideX, y = lattice.strideY, near = lattice.flows.from(lattice.cellAt(corner)), far = near.from(lattice.strideZ);
  return blend(blend(blend(near[0], near[x], u), blend(near[y], near[x + y], u), v), blend(blend(far[0], far[x], u), blend(far[y], far[x + y], u), v), allZ(share));
}

/** 1 within the bounds, falling to 0 a cell outside them. @inline */
export function influenceAt(lattice: Lattice, point: v128): f32 {
  return 1 - highestLane(xyz(higher(-point, point - lattice.size))) / lattice.cellSize;
}

/** m/s. */
export function windAt(lattice: Lattice, point: v128): v128 {
  const mean = lattice.breeze.mean;
  const velocity = xyz(flowAt(lattice, point)) * splat(lattice.unitSpeed) + v128.andnot(mean, lattice.deep);
  return velocity + gustAt(lattice.breeze, point) * splat(smaller(length(velocity) / (length(mean) + 1e-9), MOST_GUSTING));
}

/** Adding (x, y, z) to a point measures it from the lattice's corner. */
export function reachesAny(lattice: Lattice, points: Vectors, count: i32, x: f32, y: f32, z: f32): bool {
  const shift = f32x4(x, y, z, 0);
  for (let i = 0; i < count; i++) if (influenceAt(lattice, points[i] + shift) > 0) return true;
  return false;
}

export function overlayWind(lattice: Lattice, points: Vectors, count: i32, x: f32, y: f32, z: f32, winds: Vectors): void {
  const shift = f32x4(x, y, z, 0);
  for (let i = 0; i < count; i++) {
    const point = xyz(points[i] + shift), influence = influenceAt(lattice, point);
    if (influence > 0) winds[i] = blend(winds[i], windAt(lattice, point), splat(influence));
  }
}

/** Writes the wind at a point and, after it, the pressure over the air's density. Returns whether the point's cell is open. */
export function describeAt(lattice: Lattice, x: f32, y: f32, z: f32, out: Vectors): bool {
  const point = f32x4(x, y, z, 0), density = f32x4.extract_lane(flowAt(lattice, point), 3);
  out[0] = f32x4.replace_lane(windAt(lattice, point), 3, (density / 3) * lattice.unitSpeed * lattice.unitSpeed);
  return lattice.cells[lattice.cellAt(f32x4.nearest(placeAt(lattice, point)))] <= Cell.Border;
}
