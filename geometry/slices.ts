// Long work is written as a generator that yields wherever it may be put down, and picked up in a later frame.

export type Sliced<Result = void> = Generator<void, Result, void>;

/** Does all that is left of the work. */
export function finish<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Apart from the generator, where a hot loop would be slower. */
function visitRange(from: number, to: number, visit: (index: number) => void): void {
  for (let index = from; index < to; index++) visit(index);
}

/** Visits 0 to `count` − 1. Choose `perSlice` so that a slice takes about 0.1 ms. */
export function* inSlices(count: number, perSlice: number, visit: (index: number) => void): Sliced {
  for (let from = 0; from < count; from += perSlice) {
    visitRange(from, Math.min(count, from + perSlice), visit);
    yield;
  }
}

/** The same, for work so light that a call for each index would cost more than it does. */
export function* inRanges(count: number, perSlice: number, visit: (from: number, to: number) => void): Sliced {
  for (let from = 0; from < count; from += perSlice) {
    visit(from, Math.min(count, from + perSlice));
    yield;
  }
}
