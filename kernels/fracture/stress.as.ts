// The dynamic stress analysis of Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle Fracture
// Simulation", section 3: M·ü + βK·u̇ + K·u = f (eq. 5), by implicit Euler with lumped masses. Rayleigh's
// other term, αM, is left out, as it would take momentum away.
// @doubles
import { Block, Trio, factorColumns, inner, setCross, setTrio, solveBlocks, top } from '../compliant/blocks.as';
import { element } from '../math/arrays.as';
import { Doubles, both } from '../math/doubles.as';
import { Analysis } from './analysis.as';
import { blockIndexOf } from './ordering.as';

export const SHAPE_DOUBLES = 13;

const edges = changetype<Trio>(memory.data(96, 16));

/** @inline */
function trioAt(values: Doubles, index: i32): Trio { return changetype<Trio>(values.from(3 * index)); }

export function measureCells(analysis: Analysis): void {
  for (let cell = 0; cell < analysis.cellCount; cell++) {
    const corners = analysis.corners.from(4 * cell), shape = analysis.shapes.from(SHAPE_DOUBLES * cell);
    const first = trioAt(analysis.positions, corners[0]);
    for (let k = 0; k < 3; k++) {
      const corner = trioAt(analysis.positions, corners[k + 1]);
      setTrio(element(edges, k), corner.x - first.x, corner.y - first.y, corner.z - first.z);
    }
    for (let k = 0; k < 3; k++) setCross(trioAt(shape, k + 1), element(edges, (k + 1) % 3), element(edges, (k + 2) % 3));
    const determinant = inner(edges, trioAt(shape, 1)), inverse = 1.0 / determinant;
    for (let k = 3; k < 12; k++) shape[k] = shape[k] * inverse;
    for (let k = 0; k < 3; k++) shape[k] = -shape[3 + k] - shape[6 + k] - shape[9 + k];
    shape[12] = (analysis.fills[cell] * determinant) / 6.0;
    for (let k = 0; k < 4; k++) analysis.volumes.add(corners[k], shape[12] / 4.0);
  }
}

/** m ← m + λ·a·bᵀ + μ·b·aᵀ + (μ·a·b + shift)·I. @inline */
function addCoupling(m: Block, lambda: f64, mu: f64, a: Trio, b: Trio, shift: f64): void {
  const p = both(lambda) * top(a), q = both(mu) * top(b), pz = lambda * a.z, qz = mu * b.z;
  const diagonal = mu * inner(a, b) + shift, bottom = changetype<usize>(m) + offsetof<Block>('zx');
  const x = p * both(b.x) + q * both(a.x), y = p * both(b.y) + q * both(a.y), z = p * both(b.z) + q * both(a.z);
  const zxy = both(pz) * top(b) + both(qz) * top(a), zz = pz * b.z + qz * a.z;
  m.x += x + f64x2.replace_lane(both(0), 0, diagonal);
  m.y += y + f64x2.replace_lane(both(0), 1, diagonal);
  m.z += z;
  v128.store(bottom, v128.load(bottom) + zxy);
  m.zz += zz + diagonal;
}

/** Adds a range of cells to M + h(h + β)K. Block ab of a cell's K is V·(λ·ga·gbᵀ + μ·gb·gaᵀ + μ·ga·gb·I) (eq. 3). */
export function assemble(analysis: Analysis, from: i32, to: i32): void {
  const h = analysis.h, ranks = analysis.ranks, pinned = analysis.pinned;
  for (let cell = from; cell < to; cell++) {
    const corners = analysis.corners.from(4 * cell), shape = analysis.shapes.from(SHAPE_DOUBLES * cell);
    const weight = h * (h + analysis.beta) * shape[12], lambda = weight * analysis.lambda, mu = weight * analysis.mu;
    const mass = (analysis.density * shape[12]) / 4.0;
    for (let i = 0; i < 4; i++) {
      const node = corners[i], rank = ranks[node];
      if (pinned[node]) continue;
      analysis.freedom[rank] = 1;
      addCoupling(element(analysis.diagonal, rank), lambda, mu, trioAt(shape, i), trioAt(shape, i), mass);
      for (let j = i + 1; j < 4; j++) {
        if (pinned[corners[j]]) continue;
        // Which comes later is a toss-up, so it is chosen without a branch.
        const swap = (i ^ j) & ((ranks[corners[j]] - rank) >> 31), row = j ^ swap, column = i ^ swap;
        const block = element(analysis.blocks, blockIndexOf(analysis, corners[column], ranks[corners[row]]));
        addCoupling(block, lambda, mu, trioAt(shape, row), trioAt(shape, column), 0);
      }
    }
  }
}

export function factorRange(analysis: Analysis, from: i32, to: i32): bool {
  return factorColumns(analysis.pattern, analysis.freedom, analysis.diagonal, analysis.blocks, from, to);
}

/**
 * One step under `load` times the forces. With A the matrix above and b = β/(h + β), the new displacement is
 * b·u + A⁻¹·((1 − b)·M·u + h·M·v + h²·f), which needs no product with K.
 */
export function advance(analysis: Analysis, load: f64): void {
  const h = analysis.h, kept = analysis.beta / (h + analysis.beta), inertia = 1.0 - kept;
  const u = analysis.displacements, v = analysis.velocities;
  for (let node = 0; node < analysis.nodeCount; node++) {
    const mass = analysis.density * analysis.volumes[node], unknown = changetype<Doubles>(element(analysis.unknowns, analysis.ranks[node]));
    for (let k = 0, at = 3 * node; k < 3; k++, at++) unknown[k] = mass * (inertia * u[at] + h * v[at]) + h * h * load * analysis.forces[at];
  }
  solveBlocks(analysis.pattern, analysis.diagonal, analysis.blocks, analysis.unknowns);
  for (let node = 0; node < analysis.nodeCount; node++) {
    const unknown = changetype<Doubles>(element(analysis.unknowns, analysis.ranks[node]));
    for (let k = 0, at = 3 * node; k < 3; k++, at++) {
      const moved = unknown[k] + kept * u[at];
      v[at] = (moved - u[at]) / h;
      u[at] = moved;
    }
  }
}

/** σ ← P·σ·P, with P = I − n·nᵀ. @inline */
function keepToPlane(s: Doubles, x: f64, y: f64, z: f64): void {
  const tx = s[0] * x + s[3] * y + s[4] * z, ty = s[3] * x + s[1] * y + s[5] * z, tz = s[4] * x + s[5] * y + s[2] * z;
  const half = 0.5 * (tx * x + ty * y + tz * z), a = tx - half * x, b = ty - half * y, c = tz - half * z;
  s.add(0, -2.0 * a * x); s.add(1, -2.0 * b * y); s.add(2, -2.0 * c * z);
  s.add(3, -a * y - b * x); s.add(4, -a * z - c * x); s.add(5, -b * z - c * y);
}

/** Fills `tensors` with the stress of a field of displacements (eq. 2), averaged to the nodes by volume (eq. 6). Returns twice its strain energy. */
export function averageStress(analysis: Analysis, field: Doubles): f64 {
  let energy = 0.0;
  const tensors = changetype<usize>(analysis.tensors);
  memory.fill(tensors, 0, 48 * analysis.nodeCount);
  for (let cell = 0; cell < analysis.cellCount; cell++) {
    const corners = analysis.corners.from(4 * cell), shape = analysis.shapes.from(SHAPE_DOUBLES * cell);
    let xx = 0.0, yy = 0.0, zz = 0.0, xy = 0.0, xz = 0.0, yz = 0.0;
    for (let k = 0; k < 4; k++) {
      const u = trioAt(field, corners[k]), g = trioAt(shape, k);
      xx += u.x * g.x; yy += u.y * g.y; zz += u.z * g.z;
      xy += u.x * g.y + u.y * g.x; xz += u.x * g.z + u.z * g.x; yz += u.y * g.z + u.z * g.y;
    }
    const mu = analysis.mu * shape[12], swell = analysis.lambda * shape[12] * (xx + yy + zz);
    energy += swell * (xx + yy + zz) + mu * (2.0 * (xx * xx + yy * yy + zz * zz) + xy * xy + xz * xz + yz * yz);
    const first = both(swell) + both(2.0 * mu) * f64x2(xx, yy), second = f64x2(swell + 2.0 * mu * zz, mu * xy), third = both(mu) * f64x2(xz, yz);
    for (let k = 0; k < 4; k++) {
      const at = tensors + 48 * corners[k];
      v128.store(at, v128.load(at) + first);
      v128.store(at, v128.load(at, 16) + second, 16);
      v128.store(at, v128.load(at, 32) + third, 32);
    }
  }
  const isPlate = analysis.normalX != 0 || analysis.normalY != 0 || analysis.normalZ != 0;
  for (let node = 0; node < analysis.nodeCount; node++) {
    const s = analysis.tensors.from(6 * node), share = 0.25 / analysis.volumes[node];
    for (let k = 0; k < 6; k++) s[k] = s[k] * share;
    if (isPlate) keepToPlane(s, analysis.normalX, analysis.normalY, analysis.normalZ);
  }
  return energy;
}

/**
 * Fills `tensions` with each tensor's greatest eigenvalue, and returns the greatest of all. That is mean + 2r·c, where c is
 * the root of 4c³ − 3c = q from ½ to 1. Newton's method finds it without trigonometry, from a guess that is exact at both ends.
 */
export function findTensions(analysis: Analysis): f64 {
  let greatest = 0.0;
  for (let node = 0; node < analysis.nodeCount; node++) {
    const s = analysis.tensors.from(6 * node), mean = (s[0] + s[1] + s[2]) / 3.0;
    const x = s[0] - mean, y = s[1] - mean, z = s[2] - mean, xy = s[3], xz = s[4], yz = s[5];
    const r = sqrt((x * x + y * y + z * z + 2.0 * (xy * xy + xz * xz + yz * yz)) / 6.0) + 1e-60;
    const determinant = x * (y * z - yz * yz) - xy * (xy * z - yz * xz) + xz * (xy * yz - y * xz);
    const q = min(1.0, max(-1.0, determinant / (2.0 * r * r * r)));
    let c = 0.5 + sqrt((q + 1.0) / 8.0);
    c -= (4.0 * c * c * c - 3.0 * c - q) / (12.0 * c * c - 2.999999);
    analysis.tensions[node] = mean + 2.0 * r * c;
    greatest = max(greatest, analysis.tensions[node]);
  }
  return greatest;
}
