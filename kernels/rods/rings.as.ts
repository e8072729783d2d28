// A ring is solved as an open strand whose last two nodes are tied to its first two.
import { element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { unitAxis } from '../math/lanes.as';
import { Spot } from './hold.as';
import { Batch, EdgeFrame, Slot } from './rod.as';
import { addAngleTie, addTie } from './ties.as';

/** Radians, and shares of an edge's length. */
const TOLERANCE: f64 = 1e-6;

const original = changetype<Spot>(memory.data(32, 16));
const copy = changetype<Spot>(memory.data(32, 16));

/** Keeps rounding from turning the repeated edge against the first. */
export function repeatFirstEdge(batch: Batch): void {
  memory.copy(changetype<usize>(element(batch.frames, batch.ringLength)), changetype<usize>(batch.frames), offsetof<EdgeFrame>('twist'));
}

export function closeRing(batch: Batch): void {
  const slot = changetype<Doubles>(element(batch.slots, 1)), h = <f64>batch.rod.substepSeconds;
  original.batch = copy.batch = batch;
  for (let index = 1; index >= 0; index--) {
    original.index = index;
    copy.index = index + batch.ringLength;
    for (let axis = 0; axis < 3; axis++) {
      const direction = unitAxis(axis);
      addTie(original, copy, direction, 0, 1e-12 / batch.rod.masses[1], 0, TOLERANCE * slot[<i32>(offsetof<Slot>('restLength') >> 3)]);
    }
  }
  addAngleTie(original, copy, h * h * slot[<i32>(offsetof<Slot>('twist') >> 3)] + 1e-20, TOLERANCE);
}
