// The explicit integrators of a spring network.
import { Vectors } from '../math/arrays.as';
import { allW, choose, splat, xyz, zero } from '../math/lanes.as';
import { advanceUnder } from '../particles/particles.as';
import { Network, addSpringImpulses } from './network.as';

/** What a substep under gravity, drag and the node's impulse adds to its stride. It clears that impulse. @inline */
function takeKick(network: Network, node: i32, stride: v128): v128 {
  const w = allW(network.points[node]), impulse = network.impulses[node];
  network.impulses[node] = zero();
  return choose(f32x4.gt(w, zero()), (network.fall * network.masses.splat(node) + impulse) * w - stride * (splat(1) - network.retained), zero());
}

/**
 * One stage of a Runge-Kutta scheme (§3.3). Its slopes count by `weight` in the result, and the next stage is tried
 * `ahead` substeps along them. All forces are found before any point moves.
 */
function takeStage(network: Network, weight: f32, ahead: f32): void {
  const count = network.nodeCount, points = network.points, strides = network.strides;
  const triedPoints = network.work, triedStrides = triedPoints.from(count), moves = triedStrides.from(count), kicks = moves.from(count);
  addSpringImpulses(network, triedPoints, triedStrides);
  for (let i = 0; i < count; i++) {
    const stride = triedStrides[i], kick = takeKick(network, i, stride);
    moves[i] = moves[i] + stride * splat(weight);
    kicks[i] = kicks[i] + kick * splat(weight);
    triedPoints[i] = points[i] + stride * splat(ahead);
    triedStrides[i] = strides[i] + kick * splat(ahead);
  }
}

function beginStages(network: Network): void {
  const count = network.nodeCount;
  network.work.copy(network.points, count);
  network.work.from(count).copy(network.strides, count);
  network.work.from(2 * count).clear(2 * count);
}

function endStages(network: Network): void {
  const count = network.nodeCount, points = network.points, strides = network.strides, moves = network.work.from(2 * count), kicks = moves.from(count);
  for (let i = 0; i < count; i++) {
    points[i] = points[i] + moves[i];
    strides[i] = strides[i] + kicks[i];
  }
  network.advanced.copy(points, count);
}

/** Eq. 3.12 and 3.13. */
export function advanceByExplicitEuler(network: Network): void {
  beginStages(network);
  takeStage(network, 1, 0);
  endStages(network);
}

export function advanceByRk2(network: Network): void {
  beginStages(network);
  takeStage(network, 0, 0.5);
  takeStage(network, 1, 0);
  endStages(network);
}

export function advanceByRk4(network: Network): void {
  beginStages(network);
  takeStage(network, <f32>1 / 6, 0.5);
  takeStage(network, <f32>1 / 3, 0.5);
  takeStage(network, <f32>1 / 3, 1);
  takeStage(network, <f32>1 / 6, 0);
  endStages(network);
}

export function advanceBySymplecticEuler(network: Network): void {
  addSpringImpulses(network, network.points, network.strides);
  advanceUnder(network, network.impulses);
}

/** Adds half a kick, at the given strides, to the network's own. */
function kickByHalf(network: Network, at: Vectors): void {
  const strides = network.strides;
  addSpringImpulses(network, network.points, at);
  for (let i = 0, count = network.nodeCount; i < count; i++) strides[i] = strides[i] + takeKick(network, i, at[i]) * splat(0.5);
}

/**
 * Eq. 3.19 and 3.20, in which a stride is the last substep's move, and so half a substep old. Half a kick at each end
 * of the step converts it from and to the true velocity. Without them this would be symplectic Euler, of first order.
 */
export function advanceByVerlet(network: Network): void {
  if (network.substep > 0) return advanceBySymplecticEuler(network);
  const count = network.nodeCount, points = network.points, strides = network.strides;
  kickByHalf(network, strides);
  for (let i = 0; i < count; i++) points[i] = points[i] + strides[i];
  network.advanced.copy(points, count);
}

export function closeVerlet(network: Network): void {
  if (network.substep < network.substeps - 1) return;
  const moves = network.work;
  for (let i = 0, count = network.nodeCount; i < count; i++) moves[i] = network.strides[i] + xyz(network.points[i] - network.advanced[i]);
  kickByHalf(network, moves);
}
