import { type Vector, ZERO, length } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import { Fluids } from '../systems/fluids/fluids.js';
import type { GridRecipe } from '../systems/shallow/grid.js';
import { ShallowWater } from '../systems/shallow/shallowWater.js';
import { checkInteger, checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import {
  FLUID_OPTIONS,
  type FluidOptions,
  type Side,
  checkCellCount,
  checkFluidOptions,
  checkSides,
  fluidOf,
} from './fluidOptions.js';

/**
 * The world's y over the bounds, m: one number, a function of the world's x and z, or a grid. A grid runs from corner to corner
 * of the bounds, in rows along x, and need not match the cells.
 */
export type Heights = number | ((x: number, z: number) => number) | { heights: ArrayLike<number>; columns: number };

export interface ShallowWaterOptions extends FluidOptions {
  /** The ground, which fixed colliders add to. Default: they alone, or the bottom of the bounds where there are none. */
  terrain?: Heights;
  /** Of the surface at the start. It is dry wherever this is below the ground. Default: dry everywhere. */
  level?: Heights;
  /** Of the water at the start, and of that beyond an absorbing border, m/s. Its y is ignored. Default zero. */
  velocity?: Vector;
  /** Borders beyond which the water goes on as it starts: waves leave, and the level holds. Default none. Any other border reflects. */
  absorbing?: readonly Side[];
  /** Borders that the water runs off. Default none. */
  open?: readonly Side[];
  /** kg/m³. Default 1000. */
  density?: number;
  /** Manning's n, s/∛m. Default 0.03, a natural stream. Concrete is 0.013 and scrub 0.1. With 0, water never stops speeding up downhill. */
  roughness?: number;
  /** How fast ripples and slow eddies die, 1/s. Default 0.1. It hardly slows a current. With 0, a pond may never sleep. */
  dampingRate?: number;
}

const CALL = 'addShallowWater';
const OPTIONS = [
  ...FLUID_OPTIONS,
  'terrain',
  'level',
  'velocity',
  'absorbing',
  'open',
  'density',
  'roughness',
  'dampingRate',
];
const [MAX_CELLS, MAX_CELLS_A_SIDE, MAX_HEIGHT] = [2048 * 2048, 65_536, 1e4];

/** Returns a bit each for −x, +x, −z and +z. */
function checkBorders(name: string, sides: readonly Side[] = []): number {
  const wayOut = "Use some of '-x', '+x', '-z' and '+z'.";
  if (!Array.isArray(sides)) refuse(CALL, `${name} must be an array of sides`, show(sides), wayOut, TypeError);
  const upright = sides.find((side) => side === '-y' || side === '+y');
  if (upright) refuse(CALL, `each of ${name} must be a border`, show(upright), wayOut);
  const bits = checkSides(CALL, name, sides);
  return (bits & 3) | ((bits >> 4) << 2);
}

/** As a function of the shares of the way across the bounds. */
function checkHeightGrid(name: string, grid: Heights): (u: number, v: number) => number {
  const wayOut = 'Pass a number, a function of x and z, or { heights, columns }.';
  if (typeof grid !== 'object' || !grid?.heights?.length)
    refuse(CALL, `${name} must be heights`, show(grid), wayOut, TypeError);
  checkOptions(CALL, name, grid, ['heights', 'columns']);
  const { heights } = grid;
  const columns = checkInteger(CALL, `${name}.columns`, grid.columns, 2, 1e6, 'It counts the heights along x.');
  const rows = heights.length / columns;
  if (!Number.isInteger(rows) || rows < 2)
    refuse(CALL, `${name}.heights must be two or more rows of ${columns}`, show(heights), 'Check columns.');
  const between = (at: number, share: number): number => heights[at] + share * (heights[at + 1] - heights[at]);
  return (u, v) => {
    const [x, z] = [u * (columns - 1), v * (rows - 1)];
    const at = Math.floor(z) * columns + Math.floor(x);
    const near = between(at, x % 1);
    return near + (z % 1) * (between(at + columns, x % 1) - near);
  };
}

/** At the middle of each cell, from the bottom of the bounds. */
function sampleHeights(name: string, heights: Heights, grid: GridRecipe, most: number): Float32Array {
  const { origin, columns, rows, cellSize } = grid;
  const across =
    typeof heights === 'number' || typeof heights === 'function' ? undefined : checkHeightGrid(name, heights);
  return new Float32Array(columns * rows).map((_, cell) => {
    const [u, v] = [(cell % columns) + 0.5, Math.floor(cell / columns) + 0.5];
    const [x, z] = [origin.x + u * cellSize, origin.z + v * cellSize];
    const y = across?.(u / columns, v / rows) ?? (typeof heights === 'function' ? heights(x, z) : heights);
    if (typeof y === 'number' && y <= most) return Math.min(Math.max(y - origin.y, -1), 2 * MAX_HEIGHT);
    const got = `${show(y)} at x = ${x}, z = ${z}`;
    return typeof y === 'number' && y > most
      ? refuse(CALL, `${name} must be at most bounds.max.y, ${most}`, got, 'Raise the bounds.')
      : refuse(CALL, `${name} must be a number everywhere`, got, 'For none, give any height below the bounds.');
  });
}

/** Makes a pond, a river or a flood: one depth and one velocity for each cell of the ground. Returns its entity. */
export function addShallowWater(physics: Physics, options: ShallowWaterOptions): number {
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const { bounds, cellSize, cells, settings } = checkFluidOptions(CALL, options);
  checkCellCount(CALL, cells.x * cells.z, MAX_CELLS);
  checkRange(CALL, 'the cells along a side', Math.max(cells.x, cells.z), 1, MAX_CELLS_A_SIDE, 'Raise cellSize.');
  const { density = 1000, roughness = 0.03, dampingRate = 0.1, terrain, level = -Infinity } = options;
  const current = { ...checkVector(CALL, 'velocity', options.velocity ?? ZERO), y: 0 };
  checkRange(CALL, 'the length of velocity', length(current), 0, 1e3, 'It is in m/s.');
  const grid: GridRecipe = {
    origin: bounds.min,
    columns: cells.x,
    rows: cells.z,
    cellSize,
    height: checkRange(CALL, 'the height of bounds', bounds.max.y - bounds.min.y, 1e-3, MAX_HEIGHT, 'It is in metres.'),
    density: checkRange(CALL, 'density', density, 1, 1e5, 'It is in kg/m³: sea water is 1025.'),
    roughness: checkRange(CALL, 'roughness', roughness, 0, 10, "It is Manning's n: a stream is 0.03."),
    damping: checkRange(CALL, 'dampingRate', dampingRate, 0, 100, 'It is in 1/s: try 0.1.'),
    current,
    openBorders: checkBorders('open', options.open),
    absorbingBorders: checkBorders('absorbing', options.absorbing),
  };
  const both = options.open?.find((side) => options.absorbing?.includes(side));
  if (both) refuse(CALL, 'no border may be both open and absorbing', show(both), 'Take it out of one.');
  const recipe = {
    ...grid,
    terrain: terrain === undefined ? undefined : sampleHeights('terrain', terrain, grid, Infinity),
    levels: sampleHeights('level', level, grid, bounds.max.y),
  };
  return adding(engine.layer, () => {
    const water = new ShallowWater(engine.layer, recipe);
    return engine.subject(Fluids).add(water, settings, engine.budget, () => water.start());
  });
}

export const shallowWaterOf = (call: string, physics: Physics, entity: number): ShallowWater =>
  fluidOf(call, physics, entity, ShallowWater, 'shallow water');
