// Solves with the constant factor of M + h²K, and the projections that keep rigid motion out of the result.
import { Buffer } from '../host.as';
import { Floats, Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, cross, splat, sumEach, unitAxis, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Model, Solid } from './model.as';
import { ALPHA, B } from './stages.as';

/** Overwrites the right-hand side with the solution. */
export function solveFactor(model: Model, values: Vectors): void {
  const base = changetype<usize>(values), starts = model.columnStarts, rows = changetype<usize>(model.rows), count = model.nodeCount;
  // A block's columns are three floats apart, so each load drags in a fourth lane that the result must not use.
  let block = model.blocks, row = rows;
  for (let j = 0; j < count; j++) {
    const value = values[j], x = allX(value), y = allY(value), z = allZ(value), end = rows + (starts[j + 1] << 2);
    if (!v128.any_true(value)) {
      block += 9 * (end - row);
      row = end;
    }
    for (; row < end; row += 4, block += 36) {
      const target = base + load<u32>(row);
      v128.store(target, v128.load(target) - (v128.load(block) * x + v128.load(block, 12) * y + v128.load(block, 24) * z));
    }
  }
  for (let j = count - 1; j >= 0; j--) {
    let x = zero(), y = zero(), z = zero();
    for (const end = rows + (starts[j] << 2); row > end; ) {
      row -= 4;
      block -= 36;
      const solved = v128.load(base + load<u32>(row));
      x = x + v128.load(block) * solved;
      y = y + v128.load(block, 12) * solved;
      z = z + v128.load(block, 24) * solved;
    }
    values[j] = xyz(element(model.inverseDiagonal, j).times(values[j]) - sumEach(x, y, z));
  }
}

/** @inline */
function subtractAt(target: usize, p: v128, q: v128, r: v128, value: v128): void {
  v128.store(target, v128.load(target) - (p * allX(value) + q * allY(value) + r * allZ(value)));
}

/** The same for three right-hand sides, one after another in `a`. Fetching the factor is much of a solve's cost. */
function solveFactorThrice(model: Model, a: Vectors): void {
  const starts = model.columnStarts, rows = changetype<usize>(model.rows), count = model.nodeCount, stride: usize = count << 4;
  const base = changetype<usize>(a), b = a.from(count), c = b.from(count);
  let block = model.blocks, row = rows;
  for (let j = 0; j < count; j++) {
    const first = a[j], second = b[j], third = c[j], end = rows + (starts[j + 1] << 2);
    if (!v128.any_true(v128.or(first, v128.or(second, third)))) {
      block += 9 * (end - row);
      row = end;
    }
    for (; row < end; row += 4, block += 36) {
      const target = base + load<u32>(row), p = v128.load(block), q = v128.load(block, 12), r = v128.load(block, 24);
      subtractAt(target, p, q, r, first);
      subtractAt(target + stride, p, q, r, second);
      subtractAt(target + 2 * stride, p, q, r, third);
    }
  }
  for (let j = count - 1; j >= 0; j--) {
    let ax = zero(), ay = zero(), az = zero(), bx = zero(), by = zero(), bz = zero(), cx = zero(), cy = zero(), cz = zero();
    for (const end = rows + (starts[j] << 2); row > end; ) {
      row -= 4;
      block -= 36;
      const source = base + load<u32>(row), p = v128.load(block), q = v128.load(block, 12), r = v128.load(block, 24);
      let solved = v128.load(source);
      ax = ax + p * solved; ay = ay + q * solved; az = az + r * solved;
      solved = v128.load(source + stride);
      bx = bx + p * solved; by = by + q * solved; bz = bz + r * solved;
      solved = v128.load(source + 2 * stride);
      cx = cx + p * solved; cy = cy + q * solved; cz = cz + r * solved;
    }
    const inverse = element(model.inverseDiagonal, j);
    a[j] = xyz(inverse.times(a[j]) - sumEach(ax, ay, az));
    b[j] = xyz(inverse.times(b[j]) - sumEach(bx, by, bz));
    c[j] = xyz(inverse.times(c[j]) - sumEach(cx, cy, cz));
  }
}

/** The inverse inertia of the nodes about the origin. */
export function measureInverseInertia(inverse: Matrix, masses: Floats, nodes: Vectors, count: i32): void {
  let x = zero(), y = zero(), z = zero();
  for (let i = 0; i < count; i++) {
    const node = nodes[i], weighted = node * masses.splat(i);
    x = x + weighted * allX(node);
    y = y + weighted * allY(node);
    z = z + weighted * allZ(node);
  }
  inverse.set(x, y, z);
  inverse.invertSecondMoments();
}

/** Takes from impulses the part that would only accelerate the body rigidly. */
export function removeNetImpulse(model: Model, nodes: Vectors, inverseInertia: Matrix, impulses: Vectors): void {
  if (model.clamped) return;
  const count = model.nodeCount, masses = model.masses;
  let net = zero(), moment = zero();
  for (let i = 0; i < count; i++) {
    net = net + impulses[i];
    moment = moment + cross(nodes[i], impulses[i]);
  }
  const shift = net / splat(model.mass), turn = inverseInertia.times(moment);
  for (let i = 0; i < count; i++) impulses[i] = impulses[i] - (shift + cross(turn, nodes[i])) * masses.splat(i);
}

/** Takes from moves or velocities the part that is rigid. */
export function removeRigidMotion(model: Model, nodes: Vectors, inverseInertia: Matrix, moves: Vectors): void {
  if (model.clamped) return;
  const count = model.nodeCount, masses = model.masses;
  let net = zero(), moment = zero();
  for (let i = 0; i < count; i++) {
    const weighted = moves[i] * masses.splat(i);
    net = net + weighted;
    moment = moment + cross(nodes[i], weighted);
  }
  const shift = net / splat(model.mass), turn = inverseInertia.times(moment);
  for (let i = 0; i < count; i++) moves[i] = moves[i] - shift - cross(turn, nodes[i]);
}

/** From impulses to the deformation that they cause, by the rest factor turned with each node of `shape`. */
export function applyTurnedFactor(solid: Solid, shape: Vectors, values: Vectors): void {
  const model = solid.model, rotations = solid.nodeRotations, count = model.nodeCount;
  removeNetImpulse(model, shape, solid.localInverseInertia, values);
  for (let i = 0; i < count; i++) values[i] = element(rotations, i).transposeTimes(values[i]);
  solveFactor(solid.isStaged ? model.staged : model, values);
  for (let i = 0; i < count; i++) values[i] = element(rotations, i).times(values[i]);
  removeRigidMotion(model, shape, solid.localInverseInertia, values);
}

/**
 * An impulse at one point is zero nearly everywhere, which spares most of the forward pass, unless its rigid part is
 * taken out first. That is needed once a node's stiffness, h²k, is this many times the whole mass: the deformation
 * would drown in the rounding of the rigid motion.
 */
const MAX_SPARSE_STIFFNESS: f32 = 100;

const columnScratch = changetype<Buffer>(memory.data(16, 16));
const restInverseInertia = changetype<Matrix>(memory.data(48, 16));

/** `all` holds three columns of one stage. A load acts twice in the first stage, which then leads the second. */
function addFirstStage(model: Model, all: Vectors): void {
  const count = model.nodeCount, led = all.from(3 * count);
  for (let axis = 0; axis < 3; axis++) {
    const values = all.from(axis * count);
    removeRigidMotion(model, model.restNodes, restInverseInertia, values);
    for (let i = 0; i < count; i++) led[axis * count + i] = values[i] * splat((model.masses[i] * 4 * (1 + B)) / (ALPHA * ALPHA));
  }
  solveFactorThrice(model.staged, led);
  for (let i = 0; i < 3 * count; i++) all[i] = all[i] + led[i];
}

/** Computes the response column of a point into zeroed memory. */
export function fillColumn(solid: Solid, point: i32, column: usize): void {
  const model = solid.model, count = model.nodeCount, all = changetype<Vectors>(columnScratch.reserve((6 * count) << 4));
  measureInverseInertia(restInverseInertia, model.masses, model.restNodes, count);
  const spacing = solid.surface.spacing, isStiff = model.stiffness > MAX_SPARSE_STIFFNESS * <f32>count * model.mass * spacing * spacing;
  all.clear(3 * count);
  for (let axis = 0; axis < 3; axis++) {
    const values = all.from(axis * count);
    solid.addAtPoint(values, point, unitAxis(axis));
    if (isStiff) removeNetImpulse(model, model.restNodes, restInverseInertia, values);
  }
  solveFactorThrice(solid.isStaged ? model.staged : model, all);
  if (solid.isStaged) addFirstStage(model, all);
  for (let axis = 0; axis < 3; axis++) {
    const values = all.from(axis * count);
    removeRigidMotion(model, model.restNodes, restInverseInertia, values);
    for (let i = 0; i < count; i++) v128.store(column + 16 + axis * solid.responseBytes + 12 * i, values[i]);
  }
}
