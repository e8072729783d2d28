// Willmore flow, after §3.2 of "Discrete Quadratic Curvature Energies".
import { type FactorPlan, type SparseMatrix, factorize, planFactor, solve } from '../cholesky.js';
import { vertexAreas } from '../vertexAreas.js';
import { bendingEnergy, findHinges } from './energy.js';
import { flowMatrix } from './matrix.js';
import type { Piece } from './pieces.js';
import { sizeKeeper } from './size.js';

export interface Flow {
  piece: Piece;
  h: number;
  hinges: Uint32Array;
  masses: Float64Array;
  matrix: SparseMatrix;
  plan: FactorPlan;
}

/** When even this share of a step does not lower the energy, the flow has come to rest. */
const LEAST_SHARE = 1e-6;

/** All that precedes the factor, so that its cost, `plan.work`, is known first. `h` is the step, in length⁴. */
export function planFlow(piece: Piece, h: number, mostWork = Infinity): Flow {
  const hinges = findHinges(piece.indices);
  const masses = vertexAreas(piece);
  const matrix = flowMatrix(piece.positions, hinges, masses, piece.isHeld, h);
  return { piece, h, hinges, masses, matrix, plan: planFactor(matrix, piece.positions, mostWork) };
}

/**
 * Each step is one inexact Newton iteration of backward Euler, (M + hQ) Δx = −h ∇E, with the matrix of the starting
 * shape. As the shape leaves that behind, Δx can overshoot, so unlike the paper we halve it until the energy falls.
 * A collapsed triangle makes the energy NaN, which never counts as a fall.
 */
export function runFlow(flow: Flow, steps: number, keepSize = true): Float64Array {
  const { piece, h, hinges, masses } = flow;
  const factor = factorize(flow.matrix, flow.plan);
  const respond = (forces: Float64Array): void => {
    piece.isHeld.forEach((isHeld, v) => isHeld && forces.fill(0, 3 * v, 3 * v + 3));
    solve(factor, forces);
  };
  const keeper = keepSize ? sizeKeeper(piece, masses, respond) : undefined;
  let positions = piece.positions.slice();
  let trial = positions.slice();
  const uphill = new Float64Array(positions.length);
  for (let step = 0; step < steps; step++) {
    const energy = bendingEnergy(positions, hinges, uphill);
    respond(uphill);
    const resize = keeper?.(positions);
    for (let share = 1; ; share /= 2) {
      if (share < LEAST_SHARE) return positions;
      for (let i = 0; i < trial.length; i++) trial[i] = positions[i] - share * h * uphill[i];
      if ((!resize || resize(trial)) && bendingEnergy(trial, hinges) < energy) break;
    }
    [positions, trial] = [trial, positions];
  }
  return positions;
}
