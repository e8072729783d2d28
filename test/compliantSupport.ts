import { addSolid, step } from 'pliant';
import { groups } from '../bench/geometry.mjs';
import { StepperLayout as Stepper, TrioLayout as Trio } from '../kernels/generated.js';
import { blockTets, distance, inSpace, pointAt } from './support.js';

export const compliant = (material) => ({ ...material, integrator: 'compliant' });

/** A box about the origin, of five tetrahedra a cell. */
export function barTets(cells, size) {
  const { positions, indices } = blockTets(cells, 1);
  return { positions: positions.map((value, i) => (value * size[i % 3]) / cells[i % 3]), indices };
}

/** The same nodes, with each cell cut into six round one diagonal. */
export function sixCutTets([nx, ny, nz], size) {
  const [x, y, z] = [(ny + 1) * (nz + 1), nz + 1, 1];
  const indices = [];
  for (let cell = 0; cell < nx * ny * nz; cell++) {
    const low = Math.floor(cell / (ny * nz)) * x + (Math.floor(cell / nz) % ny) * y + (cell % nz);
    const ring = [x, x + y, y, y + z, z, z + x];
    ring.forEach((corner, k) => indices.push(low, low + corner, low + ring[(k + 1) % 6], low + x + y + z));
  }
  return { positions: barTets([nx, ny, nz], size).positions, indices: Uint32Array.from(indices) };
}

/** The most that any edge has stretched or shrunk, as a share of its length. */
export function edgeStrain({ positions: rest, indices }, positions) {
  let largest = 0;
  for (const tet of groups(indices, 4)) {
    for (let pair = 0; pair < 6; pair++) {
      const [a, b] = [tet[pair % 4], tet[pair < 4 ? (pair + 1) % 4 : pair - 2]];
      const ratio =
        distance(pointAt(positions, a), pointAt(positions, b)) / distance(pointAt(rest, a), pointAt(rest, b));
      largest = Math.max(largest, Math.abs(ratio - 1));
    }
  }
  return largest;
}

/** Gaussian elimination with row pivoting. Each row ends with its right-hand side. */
export function solveDense(rows) {
  const count = rows.length;
  for (let j = 0; j < count; j++) {
    let best = j;
    for (let i = j; i < count; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[best][j])) best = i;
    [rows[j], rows[best]] = [rows[best], rows[j]];
    for (let i = 0; i < count; i++) {
      const factor = i === j ? 0 : rows[i][j] / rows[j][j];
      for (let k = j; k <= count && factor !== 0; k++) rows[i][k] -= factor * rows[j][k];
    }
  }
  return rows.map((row, i) => row[count] / row[i]);
}

/** A solid's stepper, driven in f64 with no frame or contact layer round it. Arrays are packed in the order of `tets`. */
export async function bareStepper(tets, material, h, { theta, pinned }: { theta?: number; pinned?: number[] } = {}) {
  const { physics, rigid } = await inSpace();
  rigid.timestep = h;
  step(physics);
  const entity = addSolid(physics, { tets, material: compliant(material), pinned });
  const { heap, kernels, layer } = physics;
  const [{ stored, compliant: piece }] = layer.bodyOf(entity).parts;
  const { address } = piece;
  if (theta) heap.f64[(address + Stepper.theta) >> 3] = theta;
  const places = [];
  stored.piece.sourceNodes.forEach((source, node) => (places[source] = node));
  const slots = (field) =>
    places.flatMap((node) => [0, 1, 2].map((k) => ((heap.getInt(address + field) + node * Trio.byteLength) >> 3) + k));
  const [shape, moves] = [slots(Stepper.shape), slots(Stepper.moves)];
  const rest = places.flatMap((node) => [0, 1, 2].map((k) => heap.getFloat(stored.restNodes + 16 * node + 4 * k)));
  const masses = rest.map((_, i) => stored.nodeVolumes[places[Math.floor(i / 3)]] * (material.density ?? 1000));

  /** Returns the elastic energy. */
  const linearise = (positions) => {
    shape.forEach((slot, i) => (heap.f64[slot] = positions[i]));
    return kernels.factorStepper(address) / h / h;
  };
  const solve = (impulses) => {
    moves.forEach((slot, i) => (heap.f64[slot] = impulses[i]));
    kernels.solveStepper(address);
    return moves.map((slot) => heap.f64[slot]);
  };
  const advance = ({ positions, velocities = rest.map(() => 0) }, forces = rest.map(() => 0)) => {
    linearise(positions);
    const move = solve(masses.map((mass, i) => mass * h * velocities[i] + h * h * forces[i]));
    kernels.keepMultipliers(address);
    return { positions: positions.map((value, i) => value + move[i]), velocities: move.map((value) => value / h) };
  };
  return { rest, masses, linearise, solve, advance };
}
