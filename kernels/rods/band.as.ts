// LDLᵀ of two banded systems side by side. A slot has four unknowns, x, y, z and θ, which reach to the node after next.
// @doubles
import { element } from '../math/arrays.as';
import { both } from '../math/doubles.as';

/** A row from its diagonal on. Factoring leaves the inverse of the pivot in `e0`, and solving leaves the answer in `right`. */
@unmanaged
export class Equation {
  e0: v128; e1: v128; e2: v128; e3: v128; e4: v128; e5: v128; e6: v128; e7: v128; e8: v128; e9: v128; e10: v128;
  right: v128;
}

/** The rows of this many slots past the last are written to. */
export const OVERRUN = 2;

/** Takes `l` times the first `count` values, and `right`, from a row. @inline */
function reduce(row: Equation, l: v128, right: v128, count: i32, a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128, i: v128, j: v128): void {
  row.e0 -= l * a;
  if (count > 1) row.e1 -= l * b;
  if (count > 2) row.e2 -= l * c;
  if (count > 3) row.e3 -= l * d;
  if (count > 4) row.e4 -= l * e;
  if (count > 5) row.e5 -= l * f;
  if (count > 6) row.e6 -= l * g;
  if (count > 7) row.e7 -= l * h;
  if (count > 8) row.e8 -= l * i;
  if (count > 9) row.e9 -= l * j;
  row.right -= l * right;
}

/** @inline */
function eliminate(row: Equation, width: i32): void {
  const inverse = both(1) / row.e0, right = row.right;
  const a = row.e1, b = row.e2, c = row.e3, d = row.e4, e = row.e5, f = row.e6, g = row.e7, h = row.e8, i = row.e9, j = row.e10;
  row.e0 = inverse;
  reduce(element(row, 1), a * inverse, right, width, a, b, c, d, e, f, g, h, i, j);
  reduce(element(row, 2), b * inverse, right, width - 1, b, c, d, e, f, g, h, i, j, j);
  reduce(element(row, 3), c * inverse, right, width - 2, c, d, e, f, g, h, i, j, j, j);
  reduce(element(row, 4), d * inverse, right, width - 3, d, e, f, g, h, i, j, j, j, j);
  reduce(element(row, 5), e * inverse, right, width - 4, e, f, g, h, i, j, j, j, j, j);
  reduce(element(row, 6), f * inverse, right, width - 5, f, g, h, i, j, j, j, j, j, j);
  reduce(element(row, 7), g * inverse, right, width - 6, g, h, i, j, j, j, j, j, j, j);
  if (width > 7) reduce(element(row, 8), h * inverse, right, width - 7, h, i, j, j, j, j, j, j, j, j);
  if (width > 8) reduce(element(row, 9), i * inverse, right, width - 8, i, j, j, j, j, j, j, j, j, j);
  if (width > 9) reduce(element(row, 10), j * inverse, right, width - 9, j, j, j, j, j, j, j, j, j, j);
}

/** Factors the rows of `count` slots, and does what `solveForwards` does on the way. */
export function factorBand(rows: Equation, count: i32): void {
  for (let slot = 0; slot < count; slot++, rows = element(rows, 4)) {
    eliminate(rows, 10);
    eliminate(element(rows, 1), 9);
    eliminate(element(rows, 2), 8);
    eliminate(element(rows, 3), 7);
  }
}

/** @inline */
function passOn(row: Equation, width: i32): void {
  const l = row.right * row.e0;
  element(row, 1).right -= row.e1 * l; element(row, 2).right -= row.e2 * l; element(row, 3).right -= row.e3 * l; element(row, 4).right -= row.e4 * l;
  element(row, 5).right -= row.e5 * l; element(row, 6).right -= row.e6 * l; element(row, 7).right -= row.e7 * l;
  if (width > 7) element(row, 8).right -= row.e8 * l;
  if (width > 8) element(row, 9).right -= row.e9 * l;
  if (width > 9) element(row, 10).right -= row.e10 * l;
}

export function solveForwards(rows: Equation, count: i32): void {
  for (let slot = 0; slot < count; slot++, rows = element(rows, 4)) {
    passOn(rows, 10);
    passOn(element(rows, 1), 9);
    passOn(element(rows, 2), 8);
    passOn(element(rows, 3), 7);
  }
}

export function solveBackwards(rows: Equation, count: i32): void {
  // The answers of the next slot, and of the one after.
  let x1 = both(0), y1 = x1, z1 = x1, angle1 = x1, x2 = x1, y2 = x1, z2 = x1;
  for (let slot = count - 1; slot >= 0; slot--) {
    const a = element(rows, 4 * slot), b = element(a, 1), c = element(a, 2), d = element(a, 3);
    const angle = (d.right - d.e7 * z2 - d.e6 * y2 - d.e5 * x2 - d.e4 * angle1 - d.e3 * z1 - d.e2 * y1 - d.e1 * x1) * d.e0;
    const z = (c.right - c.e8 * z2 - c.e7 * y2 - c.e6 * x2 - c.e5 * angle1 - c.e4 * z1 - c.e3 * y1 - c.e2 * x1 - c.e1 * angle) * c.e0;
    const y = (b.right - b.e9 * z2 - b.e8 * y2 - b.e7 * x2 - b.e6 * angle1 - b.e5 * z1 - b.e4 * y1 - b.e3 * x1 - b.e2 * angle - b.e1 * z) * b.e0;
    const x = (a.right - a.e10 * z2 - a.e9 * y2 - a.e8 * x2 - a.e7 * angle1 - a.e6 * z1 - a.e5 * y1 - a.e4 * x1 - a.e3 * angle - a.e2 * z - a.e1 * y) * a.e0;
    a.right = x; b.right = y; c.right = z; d.right = angle;
    x2 = x1; y2 = y1; z2 = z1;
    x1 = x; y1 = y; z1 = z; angle1 = angle;
  }
}
