// The island being solved, laid out for threads to share.
//
// A large island is halved by a plane, and its halves likewise. The constraints within one piece make a cell, and so do those
// that cross one plane. Cells at one depth share no moving body, so a sweep takes the depths in turn, deepest first. The
// order depends on the island alone, and is followed on one thread too.
import { Buffer } from '../host.as';
import { Ints, element, exists, nothing } from '../math/arrays.as';
import { higher, lower, splat } from '../math/lanes.as';
import { forEach, hasHelpers } from '../threads.as';
import { Body } from './body.as';
import { Constraint } from './constraint.as';
import { BodyTask, DOMAINS } from './queue.as';

/** A piece is halved while each half would have about this many constraints. Fewer are swept before a worker has heard of them. */
const LEAST_IN_CELL = 256;
const MOST_DEPTH = 3;
/** Planes are tried at this many even steps along each axis. */
const BINS = 32;
/** Those that cross a plane wait for both halves, and move bodies from one core to another. */
const CROSSING_COST = 2;
/** Threads write their own cells, so each has its own lines of the cache. */
const CELL_BYTES = 128;

/** A stretch of the island's list of constraints. */
@unmanaged
export class Cell {
  first: Constraint;
  end: Constraint;
  /** How many of them are swept, and whether any pins a soft body. */
  count: i32;
  hasPins: bool;
  /** Of the last sweep: its largest correction, m, and the sum of each change of impulse times the correction it made. */
  largest: f32;
  work: f32;
}

/** `value` is the one given to `forEachCell`. */
export type CellTask = (cell: Cell, value: f32) => void;

@unmanaged
export class Island {
  root: Body;
  /** Numbered as a binary heap: the first plane's is 1, and those of the halves of n are 2n and 2n + 1. */
  cells: usize;
  depth: i32;
  /** Its bodies by domain, if there are threads to share them. Otherwise none. */
  members: Ints;
  memberCount: i32;
  /** The loop in progress. */
  task: u32;
  value: f32;
  firstCell: i32;

  @inline cell(index: i32): Cell { return changetype<Cell>(this.cells + index * CELL_BYTES); }
  @inline get cellEnd(): i32 { return 2 << this.depth; }
}

/** Neighbouring constraints between the same two bodies. */
@unmanaged
class Run {
  /** Where those bodies are, as the corners of a box. One that cannot move is left out. */
  low: v128;
  high: v128;
  first: Constraint;
  last: Constraint;
  count: i32;
  cell: i32;
}

const island = changetype<Island>(memory.data(64, 64));
const cells = memory.data((2 << MOST_DEPTH) * CELL_BYTES, 64);
const members = changetype<Buffer>(memory.data(16, 16));
const runStorage = changetype<Buffer>(memory.data(16, 16));
/** For each bin, the constraints that end in it and those that start in it, along each axis. */
const ends = changetype<Ints>(memory.data(16 * BINS, 16)), starts = changetype<Ints>(memory.data(16 * BINS, 16));
let runCount = 0;

/** @inline */
function runAt(index: i32): Run {
  return element(changetype<Run>(runStorage.address), index);
}

/** Returns the number of constraints. */
function listRuns(root: Body): i32 {
  let total = 0, run = nothing<Run>(), lastA = nothing<Body>(), lastB = nothing<Body>();
  runCount = 0;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    const a = constraint.a.body, b = constraint.b.body;
    if (a != lastA || b != lastB) {
      runStorage.reserve((runCount + 1) * <i32>offsetof<Run>());
      run = runAt(runCount++);
      const p = root.offsetTo(a.movable ? a : b), q = root.offsetTo(b.movable ? b : a);
      run.low = lower(p, q);
      run.high = higher(p, q);
      run.first = constraint;
      run.count = 0;
      run.cell = 1;
      lastA = a;
      lastB = b;
    }
    run.last = constraint;
    run.count++;
    total++;
  }
  return total;
}

const lanes = changetype<Ints>(memory.data(16, 16));

function binOf(point: v128, low: v128, scale: v128, axis: i32): i32 {
  v128.store(changetype<usize>(lanes), i32x4.trunc_sat_f32x4_s((point - low) * scale));
  return max(0, min(lanes[axis], BINS - 1));
}

/** Moves to a cell's two halves the runs that lie on one side of its best plane. */
function halve(root: Body, cell: i32, depth: i32): void {
  let low = splat(Infinity), high = splat(-Infinity), total = 0;
  for (let r = 0; r < runCount; r++) {
    const run = runAt(r);
    if (run.cell != cell) continue;
    low = lower(low, run.low);
    high = higher(high, run.high);
    total += run.count;
  }
  const scale = splat(<f32>BINS) / (high - low + splat(1e-9));
  memory.fill(changetype<usize>(ends), 0, 16 * BINS);
  memory.fill(changetype<usize>(starts), 0, 16 * BINS);
  for (let r = 0; r < runCount; r++) {
    const run = runAt(r);
    for (let axis = 0; axis < 3 && run.cell == cell; axis++) {
      const end = 4 * binOf(run.high, low, scale, axis) + axis, start = 4 * binOf(run.low, low, scale, axis) + axis;
      ends[end] = ends[end] + run.count;
      starts[start] = starts[start] + run.count;
    }
  }

  let least = i32.MAX_VALUE, bestAxis = 0, bestBin = 0;
  for (let axis = 0; axis < 3; axis++) {
    for (let bin = 0, below = 0, above = total; bin < BINS; bin++) {
      below += ends[4 * bin + axis];
      above -= starts[4 * bin + axis];
      const cost = max(below, above) + CROSSING_COST * (total - below - above);
      if (cost >= least) continue;
      least = cost;
      bestAxis = axis;
      bestBin = bin;
    }
  }
  for (let r = 0; r < runCount; r++) {
    const run = runAt(r);
    if (run.cell != cell) continue;
    if (binOf(run.high, low, scale, bestAxis) <= bestBin) run.cell = 2 * cell;
    else if (binOf(run.low, low, scale, bestAxis) > bestBin) run.cell = 2 * cell + 1;
  }
  const width = DOMAINS >> depth, domain = (cell - (1 << depth)) * width;
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (depth == 0 || body.domain == domain) body.domain = binOf(root.offsetTo(body), low, scale, bestAxis) > bestBin ? domain + width / 2 : domain;
  }
}

/** Reorders the island's list of constraints, so that each cell's are together. */
function divide(root: Body): void {
  const total = listRuns(root);
  for (; island.depth < MOST_DEPTH && total >= (2 * LEAST_IN_CELL) << island.depth; island.depth++)
    for (let cell = 1 << island.depth; cell < island.cellEnd; cell++) halve(root, cell, island.depth);
  if (island.depth == 0) return;
  let following = nothing<Constraint>();
  for (let index = 1; index < island.cellEnd; index++) {
    const cell = island.cell(index);
    cell.end = following;
    for (let r = runCount - 1; r >= 0; r--) {
      const run = runAt(r);
      if (run.cell != index) continue;
      run.last.next = following;
      following = run.first;
    }
    cell.first = following;
  }
  root.firstConstraint = following;
}

/** The result lasts until this thread opens another. */
export function openIsland(root: Body, mayDivide: bool): Island {
  island.root = root;
  island.cells = cells;
  island.depth = island.memberCount = 0;
  island.cell(1).first = root.firstConstraint;
  island.cell(1).end = nothing<Constraint>();
  if (!mayDivide) return island;
  divide(root);
  if (!hasHelpers()) return island;
  for (let domain = 0; domain < DOMAINS; domain += island.depth > 0 ? DOMAINS >> island.depth : 1) {
    for (let body = root; exists(body); body = body.nextInIsland) {
      if (body.domain != domain) continue;
      island.members = changetype<Ints>(members.reserve(4 * (island.memberCount + 1)));
      island.members[island.memberCount++] = changetype<i32>(body);
    }
  }
  return island;
}

function runCell(item: i32, argument: usize): void {
  const shared = changetype<Island>(argument);
  call_indirect<void>(shared.task, shared.cell(shared.firstCell + item), shared.value);
}

/** The task may write to the cell's constraints, and to those of their bodies that can move. */
export function forEachCell(task: CellTask, value: f32): void {
  island.task = task.index;
  island.value = value;
  for (let count = 1 << island.depth; count > 0; count >>= 1) {
    island.firstCell = count;
    forEach(runCell, count, island);
  }
}

function runMember(item: i32, argument: usize): void {
  const shared = changetype<Island>(argument);
  call_indirect<void>(shared.task, shared.members[item]);
}

export function forEachMember(task: BodyTask): void {
  island.task = task.index;
  if (island.memberCount > 0) forEach(runMember, island.memberCount, island);
  else for (let body = island.root; exists(body); body = body.nextInIsland) task(body);
}
