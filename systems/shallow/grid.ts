// The fields of shallow water on the heap.
import type { Vector } from '../../geometry/vectors.js';
import type { Arena } from '../../kernels/arena.js';
import { MARGIN_ROWS, WALL, WaterLayout as Layout } from '../../kernels/shallow/generated.js';

export interface GridRecipe {
  /** The low corner of the bounds. */
  origin: Vector;
  columns: number;
  rows: number;
  cellSize: number;
  height: number;
  density: number;
  roughness: number;
  damping: number;
  current: Vector;
  /** A bit each for −x, +x, −z and +z. */
  openBorders: number;
  absorbingBorders: number;
}

const FIELDS = [
  'ground',
  'depth',
  'velocityX',
  'velocityZ',
  'spareX',
  'spareZ',
  'fluxX',
  'fluxZ',
  'head',
  'retained',
  'lastColumn',
  'liftBase',
  'liftSlope',
  'settledLift',
  'faceLiftX',
  'faceLiftZ',
] as const;

/** The thinnest water that flows, m, and as a share of a cell if that is less. */
const [FILM, FILM_SHARE] = [1e-4, 1e-3];

/** A ghost at each end and a wall after them, in whole vectors. */
const strideOf = ({ columns }: GridRecipe): number => 16 * Math.ceil((columns + 3) / 4);

/** With a vector more, for loops that run past the last row. */
export const fieldBytesOf = (recipe: GridRecipe): number => strideOf(recipe) * (recipe.rows + 2 * MARGIN_ROWS) + 16;

/** Returns the address of a dry `Water`, whose ground is all wall. */
export function storeGrid(arena: Arena, recipe: GridRecipe): number {
  const { heap } = arena;
  const { columns, rows, cellSize, openBorders, absorbingBorders } = recipe;
  const bytes = fieldBytesOf(recipe);
  const address = arena.allocate(Layout.byteLength + FIELDS.length * bytes);
  const first = address + Layout.byteLength;
  FIELDS.forEach((field, i) => heap.setInt(address + Layout[field], first + i * bytes));
  heap.f32.fill(WALL, first >> 2, (first + bytes) >> 2);
  heap.setInts(address, Layout, {
    columns,
    rows,
    stride: strideOf(recipe),
    passableBorders: openBorders | absorbingBorders,
    absorbingBorders,
    liftedRows: arena.allocate(rows + 2),
    outerLevels: arena.allocate(16 * Math.max(columns, rows)),
  });
  for (const field of ['cellSize', 'height', 'density', 'roughness', 'damping'] as const)
    heap.setFloat(address + Layout[field], recipe[field]);
  heap.setFloat(address + Layout.film, Math.min(FILM, FILM_SHARE * cellSize));
  heap.setVector(address + Layout.current, recipe.current);
  return address;
}
