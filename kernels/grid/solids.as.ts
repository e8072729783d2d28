// Cuts a grid's faces with its walls and obstacles, after Batty, Bertails and Bridson, "A Fast Variational Framework for
// Accurate Solid-Fluid Coupling".
//
// A thin obstacle is thickened to a cell, and the cells along its middle are shut. Every path across it has such a cell,
// so no pressure gets through.
import { Obstacle, distanceInCells } from '../fluids/obstacle.as';
import { element } from '../math/arrays.as';
import { allX, allY, allZ, boxesOverlap, choose, cross, getX, getY, getZ, higher, larger, lower, smaller, splat, sumLanes, unitAxis, xyz, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { forQuadsThen } from './chunks.as';
import { Grid, markCells } from './grid.as';
import { Mover, Patch, Touch } from './mover.as';
import { DISTANCE, FAR, GATE, OPENNESS, Quad, SCRATCH, after, along, before, isPositive, middleOf, middles, read, vectorAt, withinUnit, write } from './quad.as';

/** In cells. A little over one, so that rounding leaves no hole. */
const LEAST_THICKNESS: f32 = 1.02;
/** How far from an obstacle its distance matters, in cells. */
const REACH: f32 = 1.6;
/** A body that covers more cells than this is not given them all. */
const MOST_WHOLE_CELLS: f32 = 24000;

// One mover's own fields. The first two are stored so that zero means nothing is near.
const NEARNESS = along(SCRATCH, 0), SHUTNESS = along(SCRATCH, 1), SHARE = along(SCRATCH, 2);

/** How far an obstacle's surface is moved out, in cells. @inline */
export function paddingOf(grid: Grid, obstacle: Obstacle): f32 {
  return larger((LEAST_THICKNESS - obstacle.thickness / grid.cellSize) / 2, 0);
}

/** Of the middles of a quad's cells from an obstacle's padded surface, up to `FAR`. */
export function distancesTo(grid: Grid, obstacle: Obstacle, quad: Quad): v128 {
  const size = grid.cellSize, depth = obstacle.thickness < Infinity ? obstacle.thickness : 0, padding = paddingOf(grid, obstacle);
  let distances = splat(FAR), point = quad.corner * splat(size);
  for (let lane = 0; lane < 4; lane++) {
    const distance = smaller(distanceInCells(obstacle, point, size, FAR + depth / size) - padding, FAR);
    distances = v128.shuffle<f32>(distances, splat(distance), 1, 2, 3, 4);
    point = point + f32x4(size, 0, 0, 0);
  }
  return distances;
}

/** @inline */
function gatesAt(grid: Grid, obstacle: Obstacle, distances: v128): v128 {
  const shutDepth = smaller(larger((obstacle.thickness / grid.cellSize - LEAST_THICKNESS) / 2, 0), 1);
  return withinUnit((distances + splat(shutDepth)) * splat(2));
}

/** Whether a quad is within reach of a box, given in cells. @inline */
export function isNear(quad: Quad, low: v128, high: v128): bool {
  return boxesOverlap(quad.corner - splat(REACH), quad.corner + f32x4(3, 0, 0, 0) + splat(REACH), low, high);
}

/** @inline */
export function lowOf(grid: Grid, obstacle: Obstacle): v128 { return obstacle.low / splat(grid.cellSize) - splat(paddingOf(grid, obstacle)); }
/** @inline */
export function highOf(grid: Grid, obstacle: Obstacle): v128 { return obstacle.high / splat(grid.cellSize) + splat(paddingOf(grid, obstacle)); }

/** Inside a solid, a cell that lacks a neighbour would seem to open onto air. This is a mask of such cells. @inline */
function buried(grid: Grid, quad: Quad, distances: v128): v128 {
  const blank = grid.blank, all = -i32(quad.down == blank || quad.up == blank || quad.back == blank || quad.front == blank);
  return v128.and(i32x4(all | -i32(quad.left == blank), all, all, all | -i32(quad.right == blank)), f32x4.lt(distances, splat(0.25)));
}

/** Of the middles of a quad's cells from the nearer wall across an axis. @inline */
function distancesToWalls(grid: Grid, quad: Quad, axis: i32): v128 {
  const at = changetype<usize>(grid) + 4 * axis, middle = middles(quad, axis);
  return lower(middle - v128.load32_splat(at + offsetof<Grid>('wallLow')), v128.load32_splat(at + offsetof<Grid>('wallHigh')) - middle);
}

function measureFixed(grid: Grid, first: Quad, end: Quad): void {
  let low = splat(Infinity), high = splat(-Infinity);
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    quad.isNew |= grid.hasFixedChanged;
    if (!quad.isNew) continue;
    quad.fixedDistance = splat(FAR);
    quad.fixedGate = splat(1);
    low = lower(low, quad.corner - splat(REACH));
    high = higher(high, quad.corner + f32x4(3, 0, 0, 0) + splat(REACH));
  }
  for (let i = 0; getX(low) < Infinity && i < grid.obstacleCount; i++) {
    const obstacle = element(grid.obstacles, i);
    if (!obstacle.isFixed) continue;
    const ownLow = lowOf(grid, obstacle), ownHigh = highOf(grid, obstacle);
    if (!boxesOverlap(low, high, ownLow, ownHigh)) continue;
    for (let quad = first; quad != end; quad = grid.next(quad)) {
      if (!quad.isNew || !isNear(quad, ownLow, ownHigh)) continue;
      const distances = distancesTo(grid, obstacle, quad);
      quad.fixedDistance = lower(quad.fixedDistance, distances);
      quad.fixedGate = lower(quad.fixedGate, gatesAt(grid, obstacle, distances));
    }
  }
  for (let quad = first; quad != end; quad = grid.next(quad)) gateWithFixed(grid, quad);
}

/** @inline */
function opennessOf(distance: v128, otherDistance: v128, gate: v128, otherGate: v128): v128 {
  return lower(withinUnit((distance + otherDistance + splat(1)) * splat(0.5)), lower(gate, otherGate));
}

/** Nothing would bound the velocity through a face that is barely open. @inline */
function unlessSliver(openness: v128): v128 { return v128.and(openness, f32x4.gt(openness, splat(0.04))); }

/** @inline */
function cutFixedFace(quad: Quad, axis: i32): void {
  write(quad, along(OPENNESS, axis), unlessSliver(opennessOf(quad.distance, before(quad, DISTANCE, axis), quad.gate, before(quad, GATE, axis))));
}

/** @inline */
function gateWithFixed(grid: Grid, quad: Quad): void {
  const distances = quad.distance = quad.fixedDistance;
  const toWalls = lower(distancesToWalls(grid, quad, 0), lower(distancesToWalls(grid, quad, 1), distancesToWalls(grid, quad, 2)));
  quad.gate = v128.andnot(v128.and(quad.fixedGate, isPositive(toWalls)), buried(grid, quad, distances));
  quad.crowd = v128.and(splat(1), f32x4.lt(lower(distances, toWalls), splat(1)));
  quad.isNew = 0;
}

function cutFixedFaces(grid: Grid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    cutFixedFace(quad, 0);
    cutFixedFace(quad, 1);
    cutFixedFace(quad, 2);
  }
}

/** Takes a quad back to what fixed solids alone leave of it. Its neighbours on the low sides go first. @inline */
export function cutWithFixed(grid: Grid, quad: Quad): void {
  gateWithFixed(grid, quad);
  cutFixedFaces(grid, quad, grid.next(quad));
}

/** Takes the mover's share of a quad's faces out of what other solids have left. @inline */
function coverFace(mover: Mover, quad: Quad, axis: i32): v128 {
  const far = splat(FAR), one = splat(1), openness = read(quad, along(OPENNESS, axis));
  const left = opennessOf(far - read(quad, NEARNESS), far - before(quad, NEARNESS, axis), one - read(quad, SHUTNESS), one - before(quad, SHUTNESS, axis));
  const share = openness - unlessSliver(openness + left - one);
  mover.covered = mover.covered + unitAxis(axis) * splat(sumLanes(one - unlessSliver(left)));
  write(quad, along(OPENNESS, axis), openness - share);
  write(quad, along(SHARE, axis), share);
  return share;
}

/** Lists the quads near a mover as its patches. */
function listPatches(grid: Grid, mover: Mover, index: i32): void {
  const sparse = grid.sparse, top = f32x4.floor(grid.top);
  const low = higher(zero(), lower(top + splat(1), f32x4.ceil(mover.low - splat(REACH + 0.5))));
  const high = lower(top, higher(splat(-1), f32x4.floor(mover.high + splat(REACH - 0.5))));
  for (let z = <i32>getZ(low); z <= <i32>getZ(high); z++) {
    for (let y = <i32>getY(low); y <= <i32>getY(high); y++) {
      for (let key = sparse.keyOf(<i32>getX(low) >> 2, y, z), last = sparse.keyOf(<i32>getX(high) >> 2, y, z); key <= last; key++) {
        if (!sparse.numbers[key]) continue;
        const patch = element(changetype<Patch>(grid.patchStore.extend(64 * (mover.endPatch + 1))), mover.endPatch++);
        patch.quad = grid.numbered(sparse.numbers[key]);
        patch.mover = index;
      }
    }
  }
}

const PATCHES_AN_ITEM = 64;

/** Leaves each patch's nearness and shutness in its first two shares. */
function measurePatches(item: i32, argument: usize): void {
  const grid = changetype<Grid>(argument), last = min((item + 1) * PATCHES_AN_ITEM, element(grid.movers, grid.moverCount - 1).endPatch);
  for (let first = item * PATCHES_AN_ITEM, end = first; first < last; first = end) {
    const index = patchAt(grid, first).mover;
    end = min(element(grid.movers, index).endPatch, last);
    for (let k = first; k < end; k++) patchAt(grid, k).shareX = patchAt(grid, k).shareY = zero();
    for (let i = 0; i < grid.obstacleCount; i++) {
      const obstacle = element(grid.obstacles, i);
      if (obstacle.mover != index) continue;
      const low = lowOf(grid, obstacle), high = highOf(grid, obstacle);
      for (let k = first; k < end; k++) {
        const patch = patchAt(grid, k), quad = patch.quad;
        if (!isNear(quad, low, high)) continue;
        const distances = distancesTo(grid, obstacle, quad), gates = v128.andnot(gatesAt(grid, obstacle, distances), buried(grid, quad, distances));
        patch.shareX = higher(patch.shareX, splat(FAR) - distances);
        patch.shareY = higher(patch.shareY, splat(1) - gates);
      }
    }
  }
}

/** @inline */
export function patchAt(grid: Grid, index: i32): Patch { return element(changetype<Patch>(grid.patchStore.start), index); }
/** @inline */
export function touchAt(grid: Grid, index: i32): Touch { return element(changetype<Touch>(grid.touchStore.start), index); }

const pushes = memory.data(48, 16);

function listTouches(grid: Grid, mover: Mover, quad: Quad): void {
  const x = after(quad, SHARE, 0) - read(quad, SHARE);
  const y = after(quad, along(SHARE, 1), 1) - read(quad, along(SHARE, 1));
  const z = after(quad, along(SHARE, 2), 2) - read(quad, along(SHARE, 2));
  v128.store(pushes, x);
  v128.store(pushes, y, 16);
  v128.store(pushes, z, 32);
  for (let lanes = i32x4.bitmask(isPositive(x * x + y * y + z * z)); lanes; lanes &= lanes - 1) {
    const touch = element(changetype<Touch>(grid.touchStore.extend(48 * (mover.endTouch + 1))), mover.endTouch++);
    touch.cell = changetype<usize>(quad) + 4 * ctz(lanes);
    touch.push = vectorAt(pushes + 4 * ctz(lanes), 0);
    touch.moment = cross(middleOf(touch.cell) - mover.centre, touch.push);
  }
}

/** @inline */
function movePatch(from: Patch, to: Patch): void {
  for (let at = 0; at < 64; at += 16) v128.store(changetype<usize>(to) + at, v128.load(changetype<usize>(from) + at));
}

/** It keeps the patches that it has a share of, and moves them down to `kept`. */
function cutWithMover(grid: Grid, mover: Mover, kept: i32): void {
  const first = mover.firstPatch;
  for (let k = first; k < mover.endPatch; k++) {
    const patch = patchAt(grid, k);
    write(patch.quad, NEARNESS, patch.shareX);
    write(patch.quad, SHUTNESS, patch.shareY);
  }
  for (let k = first; k < mover.endPatch; k++) {
    const patch = patchAt(grid, k), quad = patch.quad, distances = splat(FAR) - read(quad, NEARNESS);
    patch.shareX = coverFace(mover, quad, 0);
    patch.shareY = coverFace(mover, quad, 1);
    patch.shareZ = coverFace(mover, quad, 2);
    quad.distance = lower(quad.distance, distances);
    quad.gate = lower(quad.gate, splat(1) - read(quad, SHUTNESS));
    quad.crowd = quad.crowd + v128.and(splat(1), f32x4.lt(distances, splat(1)));
  }
  for (let k = first; k < mover.endPatch; k++) listTouches(grid, mover, patchAt(grid, k).quad);
  mover.firstPatch = kept;
  for (let k = first; k < mover.endPatch; k++) {
    const patch = patchAt(grid, k);
    for (let field = 0; field < 5; field++) write(patch.quad, along(SCRATCH, field), zero());
    if (v128.any_true(patch.shareX + patch.shareY + patch.shareZ)) movePatch(patch, patchAt(grid, kept++));
  }
  mover.endPatch = kept;
}

/** Sets each mover's bounds and thickness from its obstacles. */
export function boundMovers(grid: Grid): void {
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    mover.low = splat(Infinity);
    mover.high = splat(-Infinity);
    mover.thickness = Infinity;
    mover.obstacleCount = 0;
  }
  for (let i = 0; i < grid.obstacleCount; i++) {
    const obstacle = element(grid.obstacles, i), mover = element(grid.movers, obstacle.mover);
    if (obstacle.mover < 0) continue;
    mover.obstacleCount++;
    mover.low = lower(mover.low, lowOf(grid, obstacle));
    mover.high = higher(mover.high, highOf(grid, obstacle));
    mover.thickness = smaller(mover.thickness, obstacle.thickness / grid.cellSize);
  }
}

function isAnyMarked(grid: Grid, low: v128, high: v128): bool {
  const sparse = grid.sparse;
  for (let z = <i32>getZ(low); z <= <i32>getZ(high); z++)
    for (let y = <i32>getY(low); y <= <i32>getY(high); y++)
      for (let x = <i32>getX(low) >> 2; x <= <i32>getX(high) >> 2; x++) if (sparse.isMarked(sparse.keyOf(x, y, z))) return true;
  return false;
}

/** Marks the whole of each dynamic mover that meets a marked quad, so that its volume and its underside can be measured. */
export function markMovers(grid: Grid): void {
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m), top = grid.top;
    const low = lower(top, higher(zero(), mover.low - splat(1.01))), high = lower(top, higher(zero(), mover.high + splat(1.01))), size = high - low + splat(1);
    mover.isWhole = i32(mover.isDynamic != 0 && getX(size) * getY(size) * getZ(size) < MOST_WHOLE_CELLS && isAnyMarked(grid, low, high));
    if (mover.isWhole) markCells(grid, <i32>getX(low), <i32>getY(low), <i32>getZ(low), <i32>getX(high), <i32>getY(high), <i32>getZ(high));
  }
}

/** Sets the quads' distances, gates, crowds and openness, and the movers' patches and touches. The scratch fields must be zero, and are left so. */
export function cutFaces(grid: Grid): void {
  forQuadsThen(grid, measureFixed, cutFixedFaces);
  grid.hasFixedChanged = 0;
  cutWithMovers(grid);
}

/** The movers' part of that, on faces that only fixed solids have cut. */
export function cutWithMovers(grid: Grid): void {
  let listed = 0;
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    mover.firstPatch = mover.endPatch = listed;
    if (!mover.isSpeck) listPatches(grid, mover, m);
    listed = mover.endPatch;
  }
  forEach(measurePatches, (listed + PATCHES_AN_ITEM - 1) / PATCHES_AN_ITEM, grid);
  for (let m = 0, patches = 0, touches = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    mover.covered = zero();
    mover.firstTouch = mover.endTouch = touches;
    cutWithMover(grid, mover, patches);
    patches = mover.endPatch;
    touches = mover.endTouch;
  }
}

/** A mask of the faces across an axis that a mover has the most of, of those that are less than `openness` open. @inline */
export function facesOf(patch: Patch, axis: i32, openness: f32): v128 {
  const open = read(patch.quad, along(OPENNESS, axis)), share = v128.load(changetype<usize>(patch) + 16 * axis);
  return v128.and(f32x4.lt(open, splat(openness)), f32x4.gt(share + share, splat(1) - open));
}

/** Writes a rigid motion about the mover's centre into a field, on its faces that are less than `openness` open. */
export function imposeMotion(grid: Grid, mover: Mover, velocity: v128, spin: v128, field: usize, openness: f32): void {
  for (let k = mover.firstPatch; k < mover.endPatch; k++) {
    const patch = patchAt(grid, k), quad = patch.quad, lanes = f32x4(0, 1, 2, 3);
    const first = velocity + cross(spin, xyz(quad.corner - mover.centre));
    write(quad, field, choose(facesOf(patch, 0, openness), allX(first), read(quad, field)));
    write(quad, along(field, 1), choose(facesOf(patch, 1, openness), allY(first) + allZ(spin) * lanes, read(quad, along(field, 1))));
    write(quad, along(field, 2), choose(facesOf(patch, 2, openness), allZ(first) - allY(spin) * lanes, read(quad, along(field, 2))));
  }
}
