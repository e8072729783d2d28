// The grid as particles see it. A bundle holds a value at a node and at the three nodes above and before it, so a particle
// reaches the eight round it in two vectors: that bundle, and the next along x.
import { sumOfInts, wholeNumbers } from '../grid/grid.as';
import { Quad, after, along, read } from '../grid/quad.as';
import { Ints } from '../math/arrays.as';
import { rowW, rowX, rowY, rowZ, zero } from '../math/lanes.as';

/**
 * For a cell. On the way to the grid: the momenta of its three faces, its fill, and their masses. On the way back: their
 * velocities, its wetness, and the shift of its low faces and the change of that across it.
 */
export const BUNDLE_BYTES = 112;
export const SHIFT = 64;

/** @inline */
export function bundleOf(bundles: usize, numbers: Ints, index: i32): usize {
  return bundles + ((numbers[index >> 2] << 2) + (index & 3)) * BUNDLE_BYTES;
}

/** The index of the lowest node round a point for the x, y and z faces and for the cells, given it rounded down, and half a cell less rounded down. @inline */
export function lowestNodes(whole: v128, shifted: v128, strides: v128, magic: v128): v128 {
  const base = i32x4.splat(sumOfInts(i32x4.mul(wholeNumbers(shifted, magic), strides)));
  return i32x4.add(base, v128.and(f32x4.ne(whole, shifted), strides));
}

/** How far a point is along an axis from each of those four nodes, given how far it is past a face and past a cell's middle. @inline */
export function fractionsX(ofFace: v128, ofMiddle: v128): v128 { return v128.shuffle<f32>(ofFace, ofMiddle, 0, 4, 4, 4); }
/** @inline */
export function fractionsY(ofFace: v128, ofMiddle: v128): v128 { return v128.shuffle<f32>(ofFace, ofMiddle, 5, 1, 5, 5); }
/** @inline */
export function fractionsZ(ofFace: v128, ofMiddle: v128): v128 { return v128.shuffle<f32>(ofFace, ofMiddle, 6, 6, 2, 6); }

/** Stores four vectors as the same slot of a quad's four bundles, a lane to each. @inline */
function storeAcross(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, rowX(a, b, c, d));
  v128.store(at, rowY(a, b, c, d), BUNDLE_BYTES);
  v128.store(at, rowZ(a, b, c, d), 2 * BUNDLE_BYTES);
  v128.store(at, rowW(a, b, c, d), 3 * BUNDLE_BYTES);
}

/** @inline */
export function bundleField(quad: Quad, field: usize, at: usize): void {
  const up = quad.up;
  storeAcross(at, read(quad, field), read(up, field), read(quad.front, field), read(up.front, field));
}

/** @inline */
export function bundleShift(quad: Quad, field: usize, at: usize): void {
  const x = read(quad, field), y = read(quad, along(field, 1)), z = read(quad, along(field, 2));
  storeAcross(at, x, y, z, zero());
  storeAcross(at + 16, after(quad, field, 0) - x, after(quad, along(field, 1), 1) - y, after(quad, along(field, 2), 2) - z, zero());
}

/** Returns the velocity and the wetness at a point, and leaves their changes over a cell in three vectors at `slopes`. @inline */
export function interpolate(bundles: usize, numbers: Ints, nodes: v128, ofFace: v128, ofMiddle: v128, slopes: usize): v128 {
  const x = bundleOf(bundles, numbers, i32x4.extract_lane(nodes, 0)), y = bundleOf(bundles, numbers, i32x4.extract_lane(nodes, 1));
  const z = bundleOf(bundles, numbers, i32x4.extract_lane(nodes, 2)), w = bundleOf(bundles, numbers, i32x4.extract_lane(nodes, 3));
  const x0 = v128.load(x), y0 = v128.load(y, 16), z0 = v128.load(z, 32), w0 = v128.load(w, 48);
  const dx = v128.load(x, BUNDLE_BYTES) - x0, dy = v128.load(y, BUNDLE_BYTES + 16) - y0;
  const dz = v128.load(z, BUNDLE_BYTES + 32) - z0, dw = v128.load(w, BUNDLE_BYTES + 48) - w0;
  const fx = fractionsX(ofFace, ofMiddle), fy = fractionsY(ofFace, ofMiddle), fz = fractionsZ(ofFace, ofMiddle);
  // From here a lane is a component, and a name's digits say which of the four rows of nodes it is on.
  const d00 = rowX(dx, dy, dz, dw), d10 = rowY(dx, dy, dz, dw), d01 = rowZ(dx, dy, dz, dw), d11 = rowW(dx, dy, dz, dw);
  const c00 = rowX(x0, y0, z0, w0) + d00 * fx, c10 = rowY(x0, y0, z0, w0) + d10 * fx;
  const c01 = rowZ(x0, y0, z0, w0) + d01 * fx, c11 = rowW(x0, y0, z0, w0) + d11 * fx;
  const nearD = d00 + (d10 - d00) * fy, nearRise = c10 - c00, farRise = c11 - c01;
  const near = c00 + nearRise * fy, slopeZ = c01 + farRise * fy - near;
  v128.store(slopes, nearD + (d01 + (d11 - d01) * fy - nearD) * fz);
  v128.store(slopes, nearRise + (farRise - nearRise) * fz, 16);
  v128.store(slopes, slopeZ, 32);
  return near + slopeZ * fz;
}
