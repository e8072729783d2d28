// The options that every kind of fluid takes.
import { type Vector, subtract, vector } from '../geometry/vectors.js';
import type { Fluid } from '../systems/fluids/fluid.js';
import { type FluidSettings, Fluids } from '../systems/fluids/fluids.js';
import { checkPriority } from './budget.js';
import { checkCollisionGroups, checkFlag, checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';

/** A box along the world's axes. */
export interface Bounds {
  min: Vector;
  max: Vector;
}

export const SIDES = ['-x', '+x', '-y', '+y', '-z', '+z'] as const;
export type Side = (typeof SIDES)[number];

export interface FluidOptions {
  /** The box that it lives in. Each side is rounded to whole cells, from `min`. */
  bounds: Bounds;
  /** m. Nothing much smaller than a cell is seen. */
  cellSize: number;
  /** As Rapier's: memberships in the high 16 bits, filter in the low 16. Default all. */
  collisionGroups?: number;
  /** Default true. */
  canSleep?: boolean;
  /** Under a frame budget, what has lower priority gives up accuracy first. Default 0. */
  priority?: number;
}

export const FLUID_OPTIONS = ['bounds', 'cellSize', 'collisionGroups', 'canSleep', 'priority'];

export interface CheckedFluidOptions {
  bounds: Bounds;
  cellSize: number;
  /** How many cells there are along each axis: at least one. */
  cells: Vector;
  settings: FluidSettings;
}

/** Returns a copy. */
export function checkBounds(call: string, name: string, bounds: Bounds): Bounds {
  checkOptions(call, name, bounds, ['min', 'max']);
  const [min, max] = [checkVector(call, `${name}.min`, bounds.min), checkVector(call, `${name}.max`, bounds.max)];
  if (!(min.x < max.x && min.y < max.y && min.z < max.z))
    refuse(
      call,
      `${name}.min must be below ${name}.max on every axis`,
      `${show(min)} and ${show(max)}`,
      'They may be the wrong way round.',
    );
  return { min, max };
}

/** Returns a bit for each side, in the order of `SIDES`. */
export function checkSides(call: string, name: string, sides: readonly Side[]): number {
  const wayOut = "For the top alone, use ['+y'].";
  if (!Array.isArray(sides)) refuse(call, `${name} must be an array of sides`, show(sides), wayOut, TypeError);
  for (const side of sides)
    if (!SIDES.includes(side)) refuse(call, `each of ${name} must be one of ${SIDES.join(', ')}`, show(side), wayOut);
  return sides.reduce((bits, side) => bits | (1 << SIDES.indexOf(side)), 0);
}

/** `count` is of the cells that the fluid would keep. */
export function checkCellCount(call: string, count: number, most: number): void {
  if (count <= most) return;
  const [limit, got] = [most, count].map((cells) => cells.toLocaleString('en-US'));
  refuse(call, `the grid must have at most ${limit} cells`, got, 'Raise cellSize, or shrink bounds.');
}

export function checkFluidOptions(call: string, options: FluidOptions): CheckedFluidOptions {
  const { collisionGroups = 0xffffffff, canSleep = true, priority = 0 } = options;
  const bounds = checkBounds(call, 'bounds', options.bounds);
  const cellSize = checkRange(
    call,
    'cellSize',
    options.cellSize,
    1e-3,
    1e3,
    'It is in metres: try a 32nd of the bounds.',
  );
  const size = subtract(bounds.max, bounds.min);
  return {
    bounds,
    cellSize,
    cells: vector(...[size.x, size.y, size.z].map((side) => Math.max(Math.round(side / cellSize), 1))),
    settings: {
      collisionGroups: checkCollisionGroups(call, collisionGroups),
      canSleep: Number(checkFlag(call, 'canSleep', canSleep)),
      priority: checkPriority(call, priority),
      visible: 1,
    },
  };
}

/** With `Kind`, it must be of that class, which the error calls `wanted`. */
export function fluidOf<Found extends Fluid = Fluid>(
  call: string,
  physics: Physics,
  entity: number,
  Kind?: abstract new (...values: never[]) => Found,
  wanted = 'a fluid',
): Found {
  const fluid = engineOf(call, physics).subject(Fluids).of(entity);
  if (fluid && (!Kind || fluid instanceof Kind)) return fluid as Found;
  return refuse(
    call,
    `the entity must be ${wanted} of this world`,
    fluid ? `${show(entity)}, which is ${fluid.kind}` : show(entity),
    fluid ? 'Pass another entity.' : 'It may have been removed: forget an entity when you remove it.',
  );
}
