// The constant matrix of Willmore flow.
import type { SparseMatrix } from '../cholesky.js';
import { braceStencils, hingeStencils } from './energy.js';

/** M + hQ, with M lumped and sharp hinges braced. The row and column of a held vertex have only their diagonal. */
export function flowMatrix(
  positions: Float64Array,
  hinges: Uint32Array,
  masses: Float64Array,
  isHeld: Uint8Array,
  h: number,
): SparseMatrix {
  const { braced, braces } = braceStencils(positions, hinges);
  const vertices = [...hinges, ...braced];
  const stencils = [...hingeStencils(positions, hinges), ...braces];
  const count = masses.length;
  // The places in `vertices` that name each vertex, as linked lists.
  const firstPlace = new Int32Array(count).fill(-1);
  const nextPlace = new Int32Array(vertices.length);
  vertices.forEach((vertex, place) => {
    nextPlace[place] = firstPlace[vertex];
    if (!isHeld[vertex]) firstPlace[vertex] = place;
  });

  const starts = new Int32Array(count + 1);
  const columns: number[] = [];
  const values: number[] = [];
  const entryOf = new Int32Array(count).fill(-1);
  for (let row = 0; row < count; row++) {
    entryOf[row] = columns.push(row) - 1;
    values.push(masses[row]);
    for (let place = firstPlace[row]; place >= 0; place = nextPlace[place]) {
      for (let other = place & ~3; other <= (place | 3); other++) {
        const column = vertices[other];
        if (isHeld[column]) continue;
        if (entryOf[column] < starts[row]) {
          entryOf[column] = columns.push(column) - 1;
          values.push(0);
        }
        values[entryOf[column]] += h * stencils[place] * stencils[other];
      }
    }
    starts[row + 1] = columns.length;
  }
  return { starts, columns: new Int32Array(columns), values: new Float64Array(values) };
}
