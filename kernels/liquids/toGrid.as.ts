// Lays the grid out round the particles, and hands it their mass and momentum: Jiang and others, "The Affine
// Particle-In-Cell Method", with trilinear weights on the faces.
import { indexOf, layOut } from '../grid/grid.as';
import { Quad, VELOCITY, add, along, read, write } from '../grid/quad.as';
import { markMovers } from '../grid/solids.as';
import { Ints } from '../math/arrays.as';
import { allX, allY, allZ, higher, lower, rowW, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { BUNDLE_BYTES, bundleOf, fractionsX, fractionsY, fractionsZ, lowestNodes } from './bundles.as';
import { FILL, Liquid, MASS, PARTICLES_PER_CELL } from './liquid.as';

/** Marks the quads with a cell within one of a particle's. It leaves each particle's cell index in `homes`. */
function markOccupied(liquid: Liquid): void {
  const sparse = liquid.sparse, occupied = liquid.occupied, positions = liquid.positions, homes = liquid.homes, strides = liquid.strides;
  const list = changetype<Ints>(liquid.listStore.reserve(4 * liquid.count + 4));
  let listed = 0, low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0, count = liquid.count; i < count; i++) {
    const position = positions[i], index = indexOf(position, strides), lanes = occupied[index >> 2];
    homes[i] = index;
    list[listed] = index >> 2;
    listed += i32(lanes == 0);
    occupied[index >> 2] = lanes | (1 << (index & 3));
    low = lower(low, position);
    high = higher(high, position);
  }
  liquid.low = low;
  liquid.high = high;
  const row = sparse.sizeX, slice = row * sparse.sizeY;
  for (let k = 0; k < listed; k++) {
    const key = list[k], lanes = occupied[key], first = key - (lanes & 1), last = key + (lanes >> 3);
    occupied[key] = 0;
    sparse.cover(first - row - slice);
    sparse.cover(last + row + slice);
    for (let z = -slice; z <= slice; z += slice) {
      for (let y = z - row; y <= z + row; y += row) {
        sparse.mark(first + y);
        sparse.mark(key + y);
        sparse.mark(last + y);
      }
    }
  }
}

/** @inline */
function addTo(at: usize, value: v128): void { v128.store(at, v128.load(at) + value); }

/** @inline */
function splatFace(at: usize, weights: v128, velocities: v128, fraction: v128, slope: v128): void {
  const far = weights * fraction, near = weights - far;
  addTo(at, near * velocities);
  addTo(at + 64, near);
  addTo(at + BUNDLE_BYTES, far * (velocities + slope));
  addTo(at + BUNDLE_BYTES + 64, far);
}

function splatParticles(liquid: Liquid): void {
  const positions = liquid.positions, velocities = liquid.velocities, slopes = liquid.slopes, strides = liquid.strides;
  const share = splat(1 / <f32>PARTICLES_PER_CELL), isMixed = liquid.kindCount > 1;
  for (let i = 0, count = liquid.count; i < count; i++) {
    const position = positions[i], whole = f32x4.floor(position), lowered = position - splat(0.5), shifted = f32x4.floor(lowered);
    const nodes = lowestNodes(whole, shifted, strides), ofFace = position - whole, ofMiddle = lowered - shifted;
    const fx = fractionsX(ofFace, ofMiddle), fy = fractionsY(ofFace, ofMiddle), fz = fractionsZ(ofFace, ofMiddle);
    let mass = share;
    if (isMixed) mass = v128.shuffle<f32>(liquid.kindAt(i).molten * share, share, 0, 0, 0, 4);
    // A lane is a component, and a name's digits say which of the four rows of nodes it is on.
    const far = mass * fz, near = mass - far, w10 = near * fy, w11 = far * fy, w00 = near - w10, w01 = far - w11;
    const slopeX = slopes[3 * i], slopeY = slopes[3 * i + 1], slopeZ = slopes[3 * i + 2];
    const v00 = velocities[i] - slopeX * fx - slopeY * fy - slopeZ * fz, v10 = v00 + slopeY, v01 = v00 + slopeZ, v11 = v10 + slopeZ;
    splatFace(bundleOf(liquid, i32x4.extract_lane(nodes, 0)), rowX(w00, w10, w01, w11), rowX(v00, v10, v01, v11), allX(fx), allX(slopeX));
    const across = allY(fx);
    splatFace(bundleOf(liquid, i32x4.extract_lane(nodes, 1)) + 16, rowY(w00, w10, w01, w11), rowY(v00, v10, v01, v11), across, allY(slopeX));
    splatFace(bundleOf(liquid, i32x4.extract_lane(nodes, 2)) + 32, rowZ(w00, w10, w01, w11), rowZ(v00, v10, v01, v11), across, allZ(slopeX));
    const cell = bundleOf(liquid, i32x4.extract_lane(nodes, 3)) + 48, weights = rowW(w00, w10, w01, w11);
    addTo(cell, weights - weights * across);
    addTo(cell + BUNDLE_BYTES, weights * across);
  }
}

/** @inline */
function unbundle(quad: Quad, field: usize, at: usize): void {
  const a = v128.load(at), b = v128.load(at, BUNDLE_BYTES), c = v128.load(at, 2 * BUNDLE_BYTES), d = v128.load(at, 3 * BUNDLE_BYTES), up = quad.up;
  add(quad, field, rowX(a, b, c, d));
  add(up, field, rowY(a, b, c, d));
  add(quad.front, field, rowZ(a, b, c, d));
  add(up.front, field, rowW(a, b, c, d));
}

/** @inline */
function finishFace(quad: Quad, axis: i32, at: usize): void {
  unbundle(quad, along(VELOCITY, axis), at + 16 * axis);
  unbundle(quad, along(MASS, axis), at + 64 + 16 * axis);
  write(quad, along(VELOCITY, axis), read(quad, along(VELOCITY, axis)) / (read(quad, along(MASS, axis)) + splat(1e-20)));
}

export function particlesToGrid(liquid: Liquid): void {
  markOccupied(liquid);
  markMovers(liquid);
  layOut(liquid);
  const bytes = 4 * BUNDLE_BYTES * (liquid.sparse.count + 2);
  let at = liquid.bundles = liquid.bundleStore.reserve(bytes);
  memory.fill(at, 0, bytes);
  splatParticles(liquid);
  // A quad gets from those below and behind it, which come first.
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    at += 4 * BUNDLE_BYTES;
    finishFace(quad, 0, at);
    finishFace(quad, 1, at);
    finishFace(quad, 2, at);
    unbundle(quad, FILL, at + 48);
  }
  liquid.settledCount = liquid.count;
}
