// What L-BFGS remembers of one solve: its last few steps s, and the change y that each made to the gradient.
// The two-loop recursion is split around the first inverse Hessian.
import { Buffer } from '../host.as';
import { Floats, Vectors } from '../math/arrays.as';
import { addScaled, innerProduct } from '../math/fields.as';

const LENGTH = 6;

const storage = changetype<Buffer>(memory.data(16, 16));
const inverseCurvatures = changetype<Floats>(memory.data(4 * LENGTH));
const projections = changetype<Floats>(memory.data(4 * LENGTH));
let pairs = 0;
let count = 0;

/** @inline */
function stepAt(slot: i32): Vectors { return changetype<Vectors>(storage.address).from(2 * slot * count); }
/** @inline */
function changeAt(slot: i32): Vectors { return stepAt(slot).from(count); }

export function clearHistory(nodeCount: i32): void {
  storage.reserve((2 * LENGTH * nodeCount) << 4);
  count = nodeCount;
  pairs = 0;
}

/** `curvature` is s·y. */
export function remember(step: Vectors, change: Vectors, curvature: f32): void {
  const slot = pairs++ % LENGTH;
  stepAt(slot).copy(step, count);
  changeAt(slot).copy(change, count);
  inverseCurvatures[slot] = 1 / curvature;
}

/** The first loop: takes from a gradient what the remembered steps account for. */
export function discountHistory(values: Vectors): void {
  for (let k = pairs - 1; k >= max(pairs - LENGTH, 0); k--) {
    const slot = k % LENGTH;
    projections[slot] = inverseCurvatures[slot] * innerProduct(stepAt(slot), values, count);
    addScaled(values, values, -projections[slot], changeAt(slot), count);
  }
}

/** The second loop: adds those steps to the direction found for the rest. */
export function restoreHistory(values: Vectors): void {
  for (let k = max(pairs - LENGTH, 0); k < pairs; k++) {
    const slot = k % LENGTH;
    const excess = projections[slot] - inverseCurvatures[slot] * innerProduct(changeAt(slot), values, count);
    addScaled(values, values, excess, stepAt(slot), count);
  }
}
