// Lays out the grid of a gas, and keeps its faces and equations up with the obstacles.
import { Grid, MARGIN, layOut, markCells, startGrid } from '../grid/grid.as';
import { assemblePressure, finishEquations, linkRow } from '../grid/pressure.as';
import { OPENNESS, Quad, RESPONSE, after, along, isPositive, middles, read, write } from '../grid/quad.as';
import { boundMovers, cutFaces, cutWithFixed, cutWithMovers } from '../grid/solids.as';
import { Stores } from '../grid/store.as';
import { Bytes, element } from '../math/arrays.as';
import { getX, getY, getZ, higher, lower, splat, zero } from '../math/lanes.as';
import { Gas, GasQuad, IN_BOUNDS, facesInBounds } from './gas.as';

/** How far from a mover's bounds it can change an equation, in cells. */
const STIRRING: f32 = 3;

/** @inline */
function isWithin(quad: Quad, axis: i32, cells: i32): v128 {
  const place = middles(quad, axis) - splat(<f32>MARGIN);
  return v128.and(isPositive(place), f32x4.lt(place, splat(<f32>cells)));
}

/** Lays the grid out for good: every cell of the bounds, and one more on each side. */
export function startGas(gas: Gas, stores: Stores, openSides: i32): void {
  const grid = gas.grid;
  grid.quadBytes = (offsetof<GasQuad>() + 15) & ~15;
  startGrid(grid, stores, gas.cellsX, gas.cellsY, gas.cellsZ, openSides);
  markCells(grid, MARGIN - 1, MARGIN - 1, MARGIN - 1, MARGIN + gas.cellsX, MARGIN + gas.cellsY, MARGIN + gas.cellsZ);
  layOut(grid);
  gas.stirred = changetype<Bytes>(stores.fixed(grid.sparse.count + 1));
  grid.hasFixedChanged = 1;
  for (let n = 1; n <= grid.sparse.count; n++) {
    const quad = changetype<GasQuad>(grid.numbered(n));
    quad.offset = grid.sparse.keys[n] << 4;
    quad.isInBounds = v128.and(isWithin(quad, 0, gas.cellsX), v128.and(isWithin(quad, 1, gas.cellsY), isWithin(quad, 2, gas.cellsZ)));
  }
}

/** Returns the openness of the faces on both sides. @inline */
function setResponse(quad: Quad, axis: i32): v128 {
  const openness = read(quad, along(OPENNESS, axis));
  write(quad, along(RESPONSE, axis), v128.and(splat(1), v128.and(isPositive(openness), facesInBounds(quad, axis))));
  return openness + after(quad, along(OPENNESS, axis), axis);
}

/** @inline */
function openCells(quad: Quad): void {
  quad.inside = v128.and(read(quad, IN_BOUNDS), isPositive(setResponse(quad, 0) + setResponse(quad, 1) + setResponse(quad, 2)));
}

/** With no movers, so that every cell that one may uncover has an equation. */
function cutAll(grid: Grid): void {
  const moverCount = grid.moverCount;
  grid.moverCount = 0;
  cutFaces(grid);
  for (let quad = grid.first; quad != grid.end; quad = grid.next(quad)) openCells(quad);
  assemblePressure(grid);
  grid.moverCount = moverCount;
}

function markStirred(grid: Grid, stirred: Bytes): void {
  const sparse = grid.sparse;
  for (let n = 1; n <= sparse.count; n++) stirred[n] = (stirred[n] & 1) << 1;
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m), low = higher(zero(), mover.low - splat(STIRRING)), high = lower(grid.top, mover.high + splat(STIRRING));
    for (let z = <i32>getZ(low); z <= <i32>getZ(high); z++)
      for (let y = <i32>getY(low); y <= <i32>getY(high); y++)
        for (let x = <i32>getX(low) >> 2; x <= <i32>getX(high) >> 2; x++) {
          const n = sparse.numbers[sparse.keyOf(x, y, z)];
          stirred[n] = stirred[n] | 1;
        }
  }
}

/** Only when an obstacle has changed. Unless it is a fixed one, the work is where the movers are or were. */
export function cutGas(gas: Gas): void {
  const grid = gas.grid, stirred = gas.stirred, count = grid.sparse.count;
  if (grid.hasFixedChanged) cutAll(grid);
  boundMovers(grid);
  markStirred(grid, stirred);
  for (let n = 1; n <= count; n++) if (stirred[n] & 2) cutWithFixed(grid, grid.numbered(n));
  cutWithMovers(grid);
  for (let n = 1; n <= count; n++) if (stirred[n]) openCells(grid.numbered(n));
  for (let n = 1; n <= count; n++) if (stirred[n] && grid.numbered(n).row != grid.blank.row) linkRow(grid.numbered(n));
  finishEquations(grid, false);
}
