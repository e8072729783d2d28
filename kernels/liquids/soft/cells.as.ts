// Finds single cells and faces of a liquid's grid. A face is named by the cell that owns it, and an axis.
import { indexOf } from '../../grid/grid.as';
import { Quad, along } from '../../grid/quad.as';
import { boxesOverlap, splat } from '../../math/lanes.as';
import { Liquid } from '../liquid.as';

/** @inline */
export function quadOf(cell: usize): Quad { return changetype<Quad>(cell & ~15); }

/** @inline */
export function isBlank(liquid: Liquid, cell: usize): bool { return quadOf(cell) == liquid.blank; }

/** It is blank if the point is off the grid, or not a number. @inline */
export function cellHolding(liquid: Liquid, point: v128): usize {
  const isOnGrid = boxesOverlap(point, point, splat(1), liquid.top - splat(1)) && (i32x4.bitmask(f32x4.eq(point, point)) & 7) == 7;
  return isOnGrid ? liquid.cellAt(indexOf(point, liquid.strides)) : changetype<usize>(liquid.blank);
}

/** @inline */
export function cellBefore(cell: usize, axis: i32): usize {
  if (axis == 0) return cell & 15 ? cell - 4 : changetype<usize>(quadOf(cell).left) + 12;
  return changetype<usize>(axis == 1 ? quadOf(cell).down : quadOf(cell).back) + (cell & 15);
}

/** @inline */
export function cellAfter(cell: usize, axis: i32): usize {
  if (axis == 0) return (cell & 15) < 12 ? cell + 4 : changetype<usize>(quadOf(cell).right);
  return changetype<usize>(axis == 1 ? quadOf(cell).up : quadOf(cell).front) + (cell & 15);
}

/** @inline */
export function onFace(cell: usize, field: usize, axis: i32): f32 { return load<f32>(cell + along(field, axis)); }
/** @inline */
export function setOnFace(cell: usize, field: usize, axis: i32, value: f32): void { store<f32>(cell + along(field, axis), value); }
/** @inline */
export function addOnFace(cell: usize, field: usize, axis: i32, value: f32): void { setOnFace(cell, field, axis, onFace(cell, field, axis) + value); }

/** Of a cell's two faces across an axis, the nearer to a point in it. @inline */
export function nearerFace(cell: usize, point: v128, axis: i32): usize {
  return i32x4.bitmask(f32x4.gt(point - f32x4.floor(point), splat(0.5))) & (1 << axis) ? cellAfter(cell, axis) : cell;
}

const lanes = memory.data(16, 16);

/** @inline */
export function componentOf(v: v128, axis: i32): f32 {
  v128.store(lanes, v);
  return load<f32>(lanes + 4 * axis);
}
