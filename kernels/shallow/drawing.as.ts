// The surface as a mesh with a vertex at each corner of each cell, and the flow and foam that it is shaded by.
import { Vectors } from '../math/arrays.as';
import { choose, higher, lower, rowW, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { Field, WALL, Water, columnsAt, unitClamp } from './water.as';

/** A corner is wet if the cells round it are this many films deep on average. */
const VISIBLE_FILMS: f32 = 10;
/** A dry corner hides this share of a cell under the ground. */
const SUNK: f32 = 0.25;

/** Foam is made where the flow converges by more than the first share of the speed of a wave one cell deep, or outruns its own waves. */
const BREAKING: f32 = 0.06, FULLY_BREAKING: f32 = 0.3;
const FOAM_RATE: f32 = 6, FOAM_SECONDS: f32 = 2.5;

/** Its fields are laid out as the water's. A corner is named by the cell on its +x, +z side. */
@unmanaged
export class Drawing {
  /** The corner of the bounds, in the world. */
  origin: v128;
  columns: Field;
  /** −WALL where it is dry. */
  levels: Field;
  foam: Field;
  spareFoam: Field;
  /** Packed x, y, z, with room for a vector more. */
  positions: usize;
  normals: usize;
  /** For each vertex: the velocity along x and z, the depth, and the foam from 0 to 1. */
  flows: Vectors;
}

/** @inline */
function sumRound(field: Field, at: i32, stride: i32): v128 {
  return field.four(at) + field.four(at - 4) + (field.four(at - stride) + field.four(at - stride - 4));
}

/** @inline */
function weightedLevel(water: Water, drawing: Drawing, at: i32): v128 {
  const column = drawing.columns.four(at);
  return column * (water.ground.four(at) + column);
}

/** Each store runs a lane into the next, which then overwrites it. @inline */
function storePacked(to: usize, x: v128, y: v128, z: v128): void {
  v128.store(to, rowX(x, y, z, z));
  v128.store(to, rowY(x, y, z, z), 12);
  v128.store(to, rowZ(x, y, z, z), 24);
  v128.store(to, rowW(x, y, z, z), 36);
}

function findLevels(water: Water, drawing: Drawing, blend: f32): void {
  const stride = water.stride, visible = splat(4 * VISIBLE_FILMS * water.film), share = splat(blend);
  for (let at = water.rowStart(-1), end = water.rowStart(water.rows + 1); at < end; at += 16) {
    const last = water.lastColumn.four(at);
    drawing.columns.setFour(at, last + (columnsAt(water, at) - last) * share);
  }
  for (let at = water.rowStart(0), end = water.rowStart(water.rows + 1); at < end; at += 16) {
    const total = sumRound(drawing.columns, at, stride);
    const sum = weightedLevel(water, drawing, at) + weightedLevel(water, drawing, at - 4)
      + (weightedLevel(water, drawing, at - stride) + weightedLevel(water, drawing, at - stride - 4));
    drawing.levels.setFour(at, choose(f32x4.gt(total, visible), sum / total, splat(-WALL)));
  }
}

/** The rise over a cell, from whichever neighbours are wet. @inline */
function riseOf(before: v128, here: v128, after: v128, dry: v128): v128 {
  const hasBefore = f32x4.gt(before, dry), hasAfter = f32x4.gt(after, dry);
  const rise = choose(hasAfter, after, here) - choose(hasBefore, before, here);
  return choose(v128.and(hasBefore, hasAfter), rise * splat(0.5), rise);
}

export function drawSurface(water: Water, drawing: Drawing, blend: f32): void {
  findLevels(water, drawing, blend);
  const stride = water.stride, levels = drawing.levels, grounds = water.ground, origin = drawing.origin;
  const size = splat(water.cellSize), dry = splat(-WALL), originY = splat(f32x4.extract_lane(origin, 1));
  for (let row = 0; row <= water.rows; row++) {
    const z = splat(f32x4.extract_lane(origin, 2) + <f32>row * water.cellSize);
    for (let column = 0; column <= water.columns; column += 4) {
      const at = water.cellAt(column, row), level = levels.four(at), isWet = f32x4.gt(level, dry);
      const left = levels.four(at - 4), right = levels.four(at + 4), near = levels.four(at - stride), far = levels.four(at + stride);
      // Water runs level into a bank, rather than up it.
      const diagonal = higher(higher(levels.four(at - stride - 4), levels.four(at - stride + 4)), higher(levels.four(at + stride - 4), levels.four(at + stride + 4)));
      const beside = higher(higher(higher(left, right), higher(near, far)), diagonal);
      const hidden = lower(lower(grounds.four(at), grounds.four(at - 4)), lower(grounds.four(at - stride), grounds.four(at - stride - 4))) - size * splat(SUNK);
      const y = choose(isWet, level, choose(f32x4.gt(beside, dry), lower(beside, hidden), hidden));
      const x = splat(f32x4.extract_lane(origin, 0)) + (splat(<f32>column) + f32x4(0, 1, 2, 3)) * size;

      const riseX = v128.and(riseOf(left, level, right, dry), isWet), riseZ = v128.and(riseOf(near, level, far, dry), isWet);
      const perLength = splat(1) / f32x4.sqrt(riseX * riseX + riseZ * riseZ + size * size), offset = 12 * (row * (water.columns + 1) + column);
      storePacked(drawing.positions + offset, x, y + originY, z);
      storePacked(drawing.normals + offset, -riseX * perLength, size * perLength, -riseZ * perLength);
    }
  }
}

/** Foam drifts with the water and fades. It is only for the eye, so it moves by at most half a cell a frame. */
function moveFoam(water: Water, drawing: Drawing, seconds: f32): void {
  const stride = water.stride, foams = drawing.foam, next = drawing.spareFoam, none = zero(), half = splat(0.5);
  const pace = splat(seconds / water.cellSize), gravity = splat(water.waveGravity), film = splat(VISIBLE_FILMS * water.film);
  const perWaveSpeed = splat(1 / (sqrt(water.waveGravity * water.cellSize) + 1e-6));
  const growth = splat(min<f32>(FOAM_RATE * seconds, 1)), kept = splat(1 / (1 + seconds / FOAM_SECONDS));
  for (let at = water.rowStart(0), end = water.rowStart(water.rows); at < end; at += 16) {
    const left = water.velocityX.four(at), right = water.velocityX.four(at + 4), near = water.velocityZ.four(at), far = water.velocityZ.four(at + stride);
    const depth = drawing.columns.four(at), old = foams.four(at);
    const drifted = old + lower(higher(left * pace, none), half) * (foams.four(at - 4) - old) + lower(higher(-right * pace, none), half) * (foams.four(at + 4) - old)
      + lower(higher(near * pace, none), half) * (foams.four(at - stride) - old) + lower(higher(-far * pace, none), half) * (foams.four(at + stride) - old);
    const breaking = ((left - right + near - far) * perWaveSpeed - splat(BREAKING)) / splat(FULLY_BREAKING - BREAKING);
    const froudeSquared = (left * right + near * far) / (gravity * (depth + splat(0.25 * water.cellSize)) + splat(1e-6));
    const wanted = unitClamp(higher(breaking, (froudeSquared - splat(1)) * splat(0.15)));
    const foam = unitClamp(drifted * kept + higher(wanted - drifted, none) * growth);
    next.setFour(at, v128.and(foam, v128.and(f32x4.gt(depth, film), f32x4.gt(foam, splat(1e-4)))));
  }
  drawing.foam = next;
  drawing.spareFoam = foams;
}

/** After `drawSurface`. `seconds` have passed since the last call. */
export function drawFlows(water: Water, drawing: Drawing, seconds: f32): void {
  moveFoam(water, drawing, seconds);
  const stride = water.stride, half = splat(0.5), quarter = splat(0.25);
  for (let row = 0; row <= water.rows; row++) {
    for (let column = 0; column <= water.columns; column += 4) {
      const at = water.cellAt(column, row), flows = drawing.flows.from(row * (water.columns + 1) + column);
      const x = (water.velocityX.four(at) + water.velocityX.four(at - stride)) * half, z = (water.velocityZ.four(at) + water.velocityZ.four(at - 4)) * half;
      const depth = v128.and(sumRound(drawing.columns, at, stride) * quarter, f32x4.gt(drawing.levels.four(at), splat(-WALL)));
      const foam = sumRound(drawing.foam, at, stride) * quarter;
      flows[0] = rowX(x, z, depth, foam);
      flows[1] = rowY(x, z, depth, foam);
      flows[2] = rowZ(x, z, depth, foam);
      flows[3] = rowW(x, z, depth, foam);
    }
  }
}
