// Puts a piece's bonds on the heap, and factors their matrix.
import { hashNoise } from '../../geometry/cut/crack.js';
import type { Elimination } from '../../geometry/ordering.js';
import { type Sliced, inRanges, inSlices } from '../../geometry/slices.js';
import { length, normalize, pointAt, subtract } from '../../geometry/vectors.js';
import { BondLayout as Bond, GrainFactorLayout, GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import type { GrainPiece } from './grainPiece.js';

export interface BondMaterial {
  youngModulus: number;
  shearModulus: number;
  density: number;
  tensileStrength: number;
  shearStrength: number;
  hydrostaticStrength: number;
  scatter: number;
}

/** One of the body's bonds, and its grains as a piece numbers them. a is below b. */
export interface PieceBond {
  index: number;
  a: number;
  b: number;
}

/** Timoshenko's κ. */
const SHEAR_FACTOR = 5 / 6;
const BLOCK_ENTRIES = 36;
/** With fewer blocks than this in a column, factoring costs no more than a few solves. */
const THIN_COLUMN = 16;
const PRODUCTS_PER_SLICE = 3000;

export function* storeBonds({ body, arena, address, grains, bonds }: GrainPiece): Sliced {
  const { model, material, seed } = body.recipe;
  const { youngModulus, shearModulus, tensileStrength, shearStrength, scatter } = material;
  const { heap } = arena;
  const first = arena.allocate(bonds.length * Bond.byteLength);
  yield* inSlices(bonds.length, 200, (k) => {
    const { index, a, b } = bonds[k];
    const { radius } = model.bonds[index];
    const at = first + k * Bond.byteLength;
    const span = subtract(pointAt(model.centres, grains[b]), pointAt(model.centres, grains[a]));
    const area = Math.PI * radius * radius;
    const moment = (area * radius * radius) / 4;
    const share = 1 + scatter * hashNoise(seed, index, 0);
    const [tensile, shear] = [share * tensileStrength, share * shearStrength];
    heap.setVector(at + Bond.axis, normalize(span));
    heap.f32.set(
      [youngModulus * area, SHEAR_FACTOR * shearModulus * area, shearModulus * 2 * moment, youngModulus * moment],
      (at + Bond.stiffness) >> 2,
    );
    // Eqs. 24 and 25, with the whole area under tension.
    heap.f32.set(
      [1 / area / tensile, radius / moment / tensile, 4 / 3 / area / shear, radius / (2 * moment) / shear],
      (at + Bond.frailty) >> 2,
    );
    heap.setPosition(at + Bond.restX, span);
    heap.setFloat(at + Bond.length, length(span));
    heap.setInt(at + Bond.a, a);
    heap.setInt(at + Bond.b, b);
  });
  heap.setInts(address, Layout, {
    bondCount: bonds.length,
    bonds: first,
    bondLoads: arena.allocate(32 * bonds.length),
    usage: arena.allocate(4 * bonds.length),
  });
}

/** Makes room for the factor, with a pivot at the head of each column. */
export function allocateFactor({ arena, address }: GrainPiece, { starts, rows }: Elimination): void {
  const withPivots = new Int32Array(rows.length + starts.length - 1);
  for (let j = 0; j + 1 < starts.length; j++) {
    withPivots[starts[j] + j] = j;
    withPivots.set(rows.subarray(starts[j], starts[j + 1]), starts[j] + j + 1);
  }
  const pattern = { starts: arena.ints(starts.map((start, j) => start + j)), rows: arena.ints(withPivots) };
  const allocate = (): number => {
    const factor = arena.allocate(GrainFactorLayout.byteLength);
    // The solve reads one float past the last block.
    const blocks = arena.allocate(4 * (BLOCK_ENTRIES * withPivots.length + 1));
    arena.heap.setInts(factor, GrainFactorLayout, { ...pattern, blocks });
    return factor;
  };
  const isThin = rows.length < THIN_COLUMN * starts.length;
  arena.heap.setInts(address, Layout, { factor: allocate(), bentFactor: isThin ? allocate() : 0 });
}

/** For the present timestep. */
export function* factorBonds(piece: GrainPiece): Sliced {
  const { address, grains, bonds } = piece;
  const { kernels, layer } = piece.body;
  const { heap, timestep } = layer.context;
  const factor = heap.getInt(address + Layout.factor);
  const blockCount = heap.getInt(heap.getInt(factor + GrainFactorLayout.starts) + 4 * grains.length);
  const exact = heap.allocate(8 * BLOCK_ENTRIES * blockCount);
  heap.setInt(factor + GrainFactorLayout.exact, exact);
  heap.setFloat(address + Layout.timestep, (piece.timestep = timestep));
  try {
    yield* inRanges(bonds.length, 100, (from, to) => kernels.assembleBonds(address, from, to));
    for (let column = 0; column < grains.length; yield)
      column = kernels.factorColumns(address, factor, column, PRODUCTS_PER_SLICE);
  } finally {
    heap.release(exact);
  }
}
