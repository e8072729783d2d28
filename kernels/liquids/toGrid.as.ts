// Lays the grid out round the particles, and hands it their mass and momentum: Jiang and others, "The Affine
// Particle-In-Cell Method", with trilinear weights on the faces.
import { threadsFor } from '../grid/chunks.as';
import { MAGIC, indexOf, layOut } from '../grid/grid.as';
import { kept } from '../grid/literals.as';
import { Quad, VELOCITY, add, along, read, write } from '../grid/quad.as';
import { markMovers } from '../grid/solids.as';
import { Ints, element } from '../math/arrays.as';
import { allX, allY, allZ, rowW, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { blockCount, blockStart } from './blocks.as';
import { BUNDLE_BYTES, bundleOf, fractionsX, fractionsY, fractionsZ, lowestNodes } from './bundles.as';
import { FILL, Liquid, MASS, PARTICLES_PER_CELL } from './liquid.as';
import { markOccupied } from './occupancy.as';

/**
 * Each thread gets whole rows of the grid, and takes from every particle what falls on them. So each sum is made in the
 * particles' order, wherever the cuts are.
 */
@unmanaged
class Slabs {
  liquid: Liquid;
  count: i32;

  /** The key at which each starts, and the last one ends. */
  @inline get keys(): Ints { return changetype<Ints>(changetype<usize>(this) + 16); }
}

const slabs = changetype<Slabs>(memory.data(64, 16));
const SAMPLES = 256, BUCKETS = 256;
const buckets = changetype<Ints>(memory.data(4 * BUCKETS, 16));
/** Takes what belongs to another slab. It has room for a quad, or for two bundles. */
const discard = memory.data(1024, 16);

/** Gives them about as many particles each. */
function cutSlabs(liquid: Liquid): void {
  const sparse = liquid.sparse, count = slabs.count = liquid.count > 0 ? threadsFor(liquid) : 1, width = sparse.count / BUCKETS + 1;
  slabs.liquid = liquid;
  slabs.keys[0] = 0;
  slabs.keys[count] = sparse.keyOf(0, 0, sparse.sizeZ);
  if (count == 1) return;
  memory.fill(changetype<usize>(buckets), 0, 4 * BUCKETS);
  for (let k = 0; k < SAMPLES; k++) {
    const lowestNode = indexOf(liquid.positions[<i32>((<i64>k * liquid.count) / SAMPLES)] - splat(0.5), liquid.strides);
    buckets[sparse.numbers[lowestNode >> 2] / width] += 1;
  }
  for (let slab = 1, bucket = 0, below = 0; slab < count; slab++) {
    while (below * count < slab * SAMPLES) below += buckets[bucket++];
    const key = sparse.keys[min(bucket * width, sparse.count)];
    slabs.keys[slab] = key - key % sparse.sizeX;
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

/** The bundle of a node, if it is among the `span` cells from `low`. @inline */
function ownBundle(bundles: usize, numbers: Ints, node: i32, low: i32, span: u32, isSifted: bool): usize {
  return isSifted ? select<usize>(bundleOf(bundles, numbers, node), discard, <u32>(node - low) < span) : bundleOf(bundles, numbers, node);
}

const SIFTED = 256;
const sifted = changetype<Ints>(memory.data(4 * SIFTED, 16));

/** If `isSifted`, the particles are those in `sifted`, and only the `span` cells from `low` are added to. @inline */
function splatParticles(liquid: Liquid, first: i32, end: i32, low: i32, span: u32, isSifted: bool): void {
  const positions = liquid.positions, velocities = liquid.velocities, slopes = liquid.slopes, bundles = liquid.bundles, numbers = liquid.sparse.numbers;
  const strides = liquid.strides, share = kept(1 / <f32>PARTICLES_PER_CELL), half = kept(0.5), magic = kept(MAGIC), isMixed = liquid.kindCount > 1;
  for (let k = first; k < end; k++) {
    const i = isSifted ? sifted[k] : k, position = positions[i], whole = f32x4.floor(position), lowered = position - half, shifted = f32x4.floor(lowered);
    const nodes = lowestNodes(whole, shifted, strides, magic), ofFace = position - whole, ofMiddle = lowered - shifted;
    const fx = fractionsX(ofFace, ofMiddle), fy = fractionsY(ofFace, ofMiddle), fz = fractionsZ(ofFace, ofMiddle);
    let mass = share;
    if (isMixed) mass = v128.shuffle<f32>(liquid.kindAt(i).molten * share, share, 0, 0, 0, 4);
    // A lane is a component, and a name's digits say which of the four rows of nodes it is on.
    const far = mass * fz, near = mass - far, w10 = near * fy, w11 = far * fy, w00 = near - w10, w01 = far - w11;
    const slopeX = slopes[3 * i], slopeY = slopes[3 * i + 1], slopeZ = slopes[3 * i + 2];
    const v00 = velocities[i] - slopeX * fx - slopeY * fy - slopeZ * fz, v10 = v00 + slopeY, v01 = v00 + slopeZ, v11 = v10 + slopeZ;
    splatFace(ownBundle(bundles, numbers, i32x4.extract_lane(nodes, 0), low, span, isSifted), rowX(w00, w10, w01, w11), rowX(v00, v10, v01, v11), allX(fx), allX(slopeX));
    const across = allY(fx);
    splatFace(ownBundle(bundles, numbers, i32x4.extract_lane(nodes, 1), low, span, isSifted) + 16, rowY(w00, w10, w01, w11), rowY(v00, v10, v01, v11), across, allY(slopeX));
    splatFace(ownBundle(bundles, numbers, i32x4.extract_lane(nodes, 2), low, span, isSifted) + 32, rowZ(w00, w10, w01, w11), rowZ(v00, v10, v01, v11), across, allZ(slopeX));
    const cell = ownBundle(bundles, numbers, i32x4.extract_lane(nodes, 3), low, span, isSifted) + 48, weights = rowW(w00, w10, w01, w11);
    addTo(cell, weights - weights * across);
    addTo(cell + BUNDLE_BYTES, weights * across);
  }
}

function splatWithin(liquid: Liquid, first: i32, end: i32): void {
  splatParticles(liquid, first, end, 0, 0, false);
}

/** For particles that may be outside the slab, or at its edge. */
function splatSifted(liquid: Liquid, first: i32, end: i32, low: i32, span: u32): void {
  const positions = liquid.positions, homes = liquid.homes, strides = liquid.strides, half = kept(0.5), magic = kept(MAGIC);
  for (let from = first; from < end; from += SIFTED) {
    let count = 0;
    for (let i = from, last = min(from + SIFTED, end); i < last; i++) {
      sifted[count] = i;
      // Its nodes lie between these two cells.
      count += i32(homes[i] >= low) & i32(indexOf(positions[i] - half, strides, magic) < low + <i32>span);
    }
    splatParticles(liquid, 0, count, low, span, true);
  }
}

function splatSlab(slab: i32, argument: usize): void {
  const cuts = changetype<Slabs>(argument), liquid = cuts.liquid, sparse = liquid.sparse, strides = liquid.strides, low = cuts.keys[slab], high = cuts.keys[slab + 1];
  const first = slab == 0 ? 0 : sparse.firstFrom(low), end = sparse.firstFrom(high) + i32(slab == cuts.count - 1);
  memory.fill(liquid.bundles + 4 * BUNDLE_BYTES * first, 0, 4 * BUNDLE_BYTES * (end - first));
  for (let b = 0, blocks = blockCount(liquid); b < blocks; b++) {
    const block = element(liquid.blocks, b), least = indexOf(block.low - splat(0.5), strides) >> 2, most = indexOf(block.high, strides) >> 2;
    if (least >= low && most < high) splatWithin(liquid, blockStart(liquid, b), blockStart(liquid, b + 1));
    else if (most >= low && least < high) splatSifted(liquid, blockStart(liquid, b), blockStart(liquid, b + 1), 4 * low, 4 * (high - low));
  }
}

/** A quad gets from those below and behind it, which come first. @inline */
function unbundle(quad: Quad, up: Quad, front: Quad, far: Quad, field: usize, at: usize): void {
  const a = v128.load(at), b = v128.load(at, BUNDLE_BYTES), c = v128.load(at, 2 * BUNDLE_BYTES), d = v128.load(at, 3 * BUNDLE_BYTES);
  add(quad, field, rowX(a, b, c, d));
  add(up, field, rowY(a, b, c, d));
  add(front, field, rowZ(a, b, c, d));
  add(far, field, rowW(a, b, c, d));
}

/** @inline */
function finishFace(quad: Quad, up: Quad, front: Quad, far: Quad, axis: i32, at: usize): void {
  unbundle(quad, up, front, far, along(VELOCITY, axis), at + 16 * axis);
  unbundle(quad, up, front, far, along(MASS, axis), at + 64 + 16 * axis);
  write(quad, along(VELOCITY, axis), read(quad, along(VELOCITY, axis)) / (read(quad, along(MASS, axis)) + splat(1e-20)));
}

/** @inline */
function ownQuad(quad: Quad, first: Quad, bytes: usize): Quad {
  return select<Quad>(quad, changetype<Quad>(discard), changetype<usize>(quad) - changetype<usize>(first) < bytes);
}

/** These slabs have as many quads each, and start with the bundles that reach into them. */
function unbundleSlab(slab: i32, argument: usize): void {
  const cuts = changetype<Slabs>(argument), liquid = cuts.liquid, sparse = liquid.sparse;
  const low = 1 + (sparse.count * slab) / cuts.count, high = 1 + (sparse.count * (slab + 1)) / cuts.count, first = liquid.numbered(low), bytes = <usize>((high - low) * liquid.stride);
  if (low == high) return;
  memory.fill(discard, 0, 1024);
  for (let n = sparse.firstFrom(sparse.keys[low] - sparse.keyOf(0, 1, 1)); n < high; n++) {
    const from = liquid.numbered(n), at = liquid.bundles + 4 * BUNDLE_BYTES * n;
    const quad = ownQuad(from, first, bytes), up = ownQuad(from.up, first, bytes), front = ownQuad(from.front, first, bytes), far = ownQuad(from.up.front, first, bytes);
    finishFace(quad, up, front, far, 0, at);
    finishFace(quad, up, front, far, 1, at);
    finishFace(quad, up, front, far, 2, at);
    unbundle(quad, up, front, far, FILL, at + 48);
  }
}

export function particlesToGrid(liquid: Liquid): void {
  markOccupied(liquid);
  markMovers(liquid);
  layOut(liquid);
  liquid.bundles = liquid.bundleStore.reserve(4 * BUNDLE_BYTES * (liquid.sparse.count + 2));
  cutSlabs(liquid);
  forEach(splatSlab, slabs.count, slabs);
  forEach(unbundleSlab, slabs.count, slabs);
  liquid.settledCount = liquid.count;
}
