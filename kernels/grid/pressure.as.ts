// The pressure projection: conjugate gradients on the cut-cell Laplacian, with the movers' masses in the system.
//
//   (G'·W·G + J·M⁻¹·J')·p = −div(u)    G differences, W openness × response, J the movers' touches
import { element } from '../math/arrays.as';
import { dot, splat, sumLanes, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { chunkCount, chunkOf, forQuads, forQuadsWith } from './chunks.as';
import { Grid } from './grid.as';
import { Mover } from './mover.as';
import { Level, Row, cycle, prepareLevels, slabOf } from './multigrid.as';
import { INSIDE, OPENNESS, Quad, RESPONSE, VELOCITY, after, along, before, fromLeft, fromRight, read, valueAt, write } from './quad.as';
import { touchAt } from './solids.as';

let yieldToPressure: u32 = 0;

/**
 * Names the binary's function for walls that yield to pressure. It takes their outflow from the rows' `residual` at the
 * start. Later it adds their answer to `direction` to `product`, and returns the two's product.
 */
export function setYielding(answer: (grid: Grid, isStarting: bool) => f32): void {
  yieldToPressure = answer.index;
}

/** A trace of compressibility, so that a sealed volume has an answer. A wave of n cells keeps (n / 2π)² times this of its divergence. */
const GIVE: f32 = 4e-6;

/** @inline */
export function rowOf(quad: Quad): Row { return changetype<Row>(quad.row); }

/** Sets the links across an axis, and returns what its faces to the outside add to the diagonal. @inline */
function linkAcross(quad: Quad, axis: i32, link: usize): v128 {
  const low = read(quad, along(OPENNESS, axis)) * read(quad, along(RESPONSE, axis)), isLowInside = before(quad, INSIDE, axis);
  const high = after(quad, along(OPENNESS, axis), axis) * after(quad, along(RESPONSE, axis), axis);
  v128.store(quad.row + link, v128.and(low, v128.and(isLowInside, quad.inside)));
  return v128.andnot(low, isLowInside) + v128.andnot(high, after(quad, INSIDE, axis));
}

/** For a quad that has a row. It may be called again if the quad's faces change. @inline */
export function linkRow(quad: Quad): void {
  const leak = linkAcross(quad, 0, offsetof<Row>('linkX')) + linkAcross(quad, 1, offsetof<Row>('linkY')) + linkAcross(quad, 2, offsetof<Row>('linkZ'));
  rowOf(quad).leak = v128.and(leak + splat(GIVE), quad.inside);
}

/** What a chunk has of the equations. It fills a cache line. */
@unmanaged
class Tally {
  rowCount: i32;
  insideCount: i32;
  firstRow: i32;
}

/** @inline */
function tallyAt(grid: Grid, chunk: i32): Tally { return changetype<Tally>(grid.chunkStore.start + 64 * chunk); }

function countRows(grid: Grid, first: Quad, end: Quad): void {
  const tally = tallyAt(grid, chunkOf(grid, first));
  let count = 0, insideCount = 0;
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    const lanes = i32x4.bitmask(quad.inside);
    insideCount += popcnt(lanes);
    count += i32(lanes != 0);
  }
  tally.rowCount = count;
  tally.insideCount = insideCount;
}

function takeRows(grid: Grid, first: Quad, end: Quad): void {
  const tally = tallyAt(grid, chunkOf(grid, first)), blank = grid.levels.blank;
  let row = element(blank, tally.firstRow);
  memory.fill(changetype<usize>(row), 0, tally.rowCount * offsetof<Row>());
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    const isInside = i32x4.bitmask(quad.inside) != 0;
    quad.row = changetype<usize>(isInside ? row : blank);
    row = element(row, i32(isInside));
  }
}

function linkRows(grid: Grid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    if (quad.row == grid.blank.row) continue;
    rowOf(quad).place(quad, rowOf(quad.down), rowOf(quad.up), rowOf(quad.back), rowOf(quad.front));
    linkRow(quad);
  }
}

/** Builds the equations from the quads' `inside`, openness and response. Touches that are not inside are dropped. */
export function assemblePressure(grid: Grid): void {
  const chunks = chunkCount(grid);
  grid.chunkStore.reserve(64 * chunks);
  forQuads(grid, countRows);
  let count = grid.insideCount = 0;
  for (let chunk = 0; chunk < chunks; chunk++) {
    const tally = tallyAt(grid, chunk);
    tally.firstRow = count + 1;
    count += tally.rowCount;
    grid.insideCount += tally.insideCount;
  }
  grid.levels.resize(count, grid.borrow((count + 2) * offsetof<Row>()));
  grid.blank.row = changetype<usize>(grid.levels.blank);
  forQuads(grid, takeRows);
  forQuads(grid, linkRows);
  finishEquations(grid, true);
}

/** After the last `linkRow`. */
export function finishEquations(grid: Grid, hasNewRows: bool): void {
  prepareLevels(grid.levels, hasNewRows);
  for (let m = 0; m < grid.moverCount; m++) keepWetTouches(grid, element(grid.movers, m));
}

function keepWetTouches(grid: Grid, mover: Mover): void {
  let kept = mover.firstTouch;
  for (let k = mover.firstTouch; k < mover.endTouch; k++) {
    const touch = touchAt(grid, k), cell = touch.cell;
    if (!load<i32>(cell + INSIDE)) continue;
    const to = touchAt(grid, kept++);
    to.push = touch.push;
    to.moment = touch.moment;
    to.cell = cell;
    to.equation = changetype<Quad>(cell & ~15).row + (cell & 15);
  }
  mover.endTouch = kept;
  if (kept > mover.firstTouch) mover.isWet = 1;
}

/** A force and its moment. */
const load6 = memory.data(32, 16);

/** Sums the push of some pressures on a mover into `load6`. They are a field of the rows, or of the quads. @inline */
function sumPush(grid: Grid, mover: Mover, field: usize, isInRows: bool): void {
  let force = zero(), moment = zero();
  for (let touch = touchAt(grid, mover.firstTouch), end = touchAt(grid, mover.endTouch); touch != end; touch = element(touch, 1)) {
    const pressure = splat(valueAt(isInRows ? touch.equation : touch.cell, field));
    force = force + touch.push * pressure;
    moment = moment + touch.moment * pressure;
  }
  v128.store(load6, force);
  v128.store(load6, moment, 16);
}

/** Adds the flow out of each of a mover's cells that a motion causes, to a field of the rows. */
function addOutflow(grid: Grid, mover: Mover, velocity: v128, spin: v128, field: usize): void {
  for (let touch = touchAt(grid, mover.firstTouch), end = touchAt(grid, mover.endTouch); touch != end; touch = element(touch, 1))
    store<f32>(touch.equation + field, load<f32>(touch.equation + field) + sumLanes(touch.push * velocity + touch.moment * spin));
}

function multiplySlab(s: i32, level: usize): void {
  const slab = slabOf(level, s);
  let sums = zero(), left = zero();
  for (let row = slab.first, end = slab.end; row != end; row = element(row, 1)) {
    const own = row.direction, up = row.up, front = row.front;
    const alongX = row.linkX * fromLeft(left, own) + row.linkAfterX * fromRight(own, element(row, 1).direction);
    const across = row.linkY * row.down.direction + up.linkY * up.direction + row.linkZ * row.back.direction + front.linkZ * front.direction;
    const product = row.product = row.diagonal * own - alongX - across;
    sums = sums + own * product;
    left = own;
  }
  slab.sum = sumLanes(sums);
}

/** product ← A·direction. Returns direction·product. */
function multiply(grid: Grid, level: Level, movesMovers: bool): f32 {
  forEach(multiplySlab, level.slabCount, level);
  let sum = level.sum;
  if (movesMovers && grid.yielding) sum += call_indirect<f32>(yieldToPressure, grid, false);
  for (let m = 0; movesMovers && m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    if (!mover.isDynamic) continue;
    sumPush(grid, mover, offsetof<Row>('direction'), true);
    const force = v128.load(load6), moment = v128.load(load6, 16), velocity = force * mover.inverseMass, spin = mover.inverseInertia.times(moment);
    addOutflow(grid, mover, velocity, spin, offsetof<Row>('product'));
    sum += dot(force, velocity) + dot(moment, spin);
  }
  return sum;
}

function aim(s: i32, level: usize): void {
  const slab = slabOf(level, s), kept = splat(changetype<Level>(level).factor);
  for (let row = slab.first, end = slab.end; row != end; row = element(row, 1)) row.direction = row.correction + row.direction * kept;
}

function stepAlong(s: i32, level: usize): void {
  const slab = slabOf(level, s), factor = splat(changetype<Level>(level).factor);
  for (let row = slab.first, end = slab.end; row != end; row = element(row, 1)) {
    row.solution = row.solution + row.direction * factor;
    row.residual = row.residual - row.product * factor;
  }
}

/** Adds to the rows' `solution` what their `residual` asks for, until the flow's error is `tolerance` in the root mean square. */
function solve(grid: Grid, tolerance: f32, mostIterations: i32, movesMovers: bool): void {
  const level = grid.levels, goal = tolerance * tolerance * <f32>grid.insideCount;
  let last: f32 = Infinity;
  for (grid.iterations = 0; grid.iterations < mostIterations; grid.iterations++) {
    const error = cycle(level);
    if (!(error < Infinity)) grid.hasFailed = 1;
    if (!(error > 0)) return;
    level.factor = error / last;
    forEach(aim, level.slabCount, level);
    const curvature = multiply(grid, level, movesMovers);
    if (!(curvature > 0)) return;
    level.factor = error / curvature;
    forEach(stepAlong, level.slabCount, level);
    // Each iteration leaves well under a third of the error, so the one that would only confirm it is saved.
    if (error < 4 * goal) return;
    last = error;
  }
}

/** @inline */
function outflowAcross(quad: Quad, axis: i32): v128 {
  const open = along(OPENNESS, axis), velocity = along(VELOCITY, axis);
  return after(quad, open, axis) * after(quad, velocity, axis) - read(quad, open) * read(quad, velocity);
}

/** @inline */
function startRow(quad: Quad, residual: v128): void {
  rowOf(quad).residual = v128.and(residual, quad.inside);
  rowOf(quad).solution = zero();
}

function takeOutflows(grid: Grid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = grid.next(quad))
    if (quad.row != grid.blank.row) startRow(quad, -(outflowAcross(quad, 0) + outflowAcross(quad, 1) + outflowAcross(quad, 2)));
}

function takeField(grid: Grid, first: Quad, end: Quad, field: usize): void {
  for (let quad = first; quad != end; quad = grid.next(quad)) if (quad.row != grid.blank.row) startRow(quad, read(quad, field));
}

function giveSolution(grid: Grid, first: Quad, end: Quad, field: usize): void {
  for (let quad = first; quad != end; quad = grid.next(quad)) write(quad, field, rowOf(quad).solution);
}

/**
 * Finds the pressures that would leave no cell with an outflow, and puts them in a field of the quads. It starts from
 * zero: to start from the last step's, apply those first.
 */
export function solvePressure(grid: Grid, field: usize, tolerance: f32, mostIterations: i32): void {
  forQuads(grid, takeOutflows);
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    addOutflow(grid, mover, -mover.velocity, -mover.spin, offsetof<Row>('residual'));
  }
  if (grid.yielding) call_indirect<f32>(yieldToPressure, grid, true);
  solve(grid, tolerance, mostIterations, true);
  forQuadsWith(grid, giveSolution, field);
}

/** Replaces a field of wanted outflows with the potential whose gradient gives them, with every solid still. */
export function solvePotential(grid: Grid, field: usize, tolerance: f32, mostIterations: i32): void {
  forQuadsWith(grid, takeField, field);
  solve(grid, tolerance, mostIterations, false);
  forQuadsWith(grid, giveSolution, field);
}

/** What a field of pressures adds to the velocities across an axis. @inline */
export function kickAcross(quad: Quad, field: usize, axis: i32): v128 {
  return (before(quad, field, axis) - read(quad, field)) * read(quad, along(RESPONSE, axis));
}

/** Gives the movers the push of a field of pressures. */
export function pushMovers(grid: Grid, field: usize): void {
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    sumPush(grid, mover, field, false);
    mover.push(v128.load(load6), v128.load(load6, 16));
  }
}
