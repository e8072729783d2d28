// Applies pressures to the faces, and keeps the particles evenly spaced.
import { forQuads, forQuadsWith } from '../grid/chunks.as';
import { kickAcross, pushMovers, solvePotential, solvePressure } from '../grid/pressure.as';
import { GATE, INSIDE, OPENNESS, Quad, RESPONSE, SCRATCH, VELOCITY, add, after, along, before, isPositive, read, write } from '../grid/quad.as';
import { imposeMotion } from '../grid/solids.as';
import { element } from '../math/arrays.as';
import { choose, higher, lower, splat, zero } from '../math/lanes.as';
import { extendInto, fringeOf, marksOf, reserveFringes } from './extend.as';
import { CHANGE, Liquid, MASS, wet } from './liquid.as';
import { stiffnessOf } from './materials.as';

const MARKS = SCRATCH, SOLVED = along(SCRATCH, 3);
const MOST_ITERATIONS = 40;
/** A sealed pocket that is being squeezed would otherwise gain pressure without end, m/s. */
const TOP_PRESSURE: f32 = 2000;

/** @inline */
function kick(quad: Quad, field: usize, axis: i32): void {
  const change = kickAcross(quad, field, axis);
  add(quad, along(VELOCITY, axis), change);
  add(quad, along(CHANGE, axis), change);
}

function kickFaces(liquid: Liquid, first: Quad, end: Quad, field: usize): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    kick(quad, field, 0);
    kick(quad, field, 1);
    kick(quad, field, 2);
  }
}

export function applyPressure(liquid: Liquid, field: usize): void {
  forQuadsWith(liquid, kickFaces, field);
  pushMovers(liquid, field);
}

/** Returns its marks. @inline */
function markInAir(quad: Quad, axis: i32): v128 {
  const isWanted = v128.and(isPositive(read(quad, along(MASS, axis))), isPositive(read(quad, along(OPENNESS, axis))));
  const marks = marksOf(isPositive(read(quad, along(RESPONSE, axis))), isWanted);
  write(quad, along(MARKS, axis), marks);
  return marks;
}

/** Takes a field's offset plus the pass, which is less than 16. */
function extendFringe(liquid: Liquid, first: Quad, _end: Quad, fieldAndPass: usize): void {
  const fringe = fringeOf(liquid, first), field = fieldAndPass & ~15, pass = <i32>fieldAndPass & 15;
  for (let k = 0; k < fringe.count; k++) {
    const quad = changetype<Quad>(fringe.quads[k]);
    extendInto(quad, field, 1, MARKS, pass);
    extendInto(quad, along(field, 1), 1, along(MARKS, 1), pass);
    extendInto(quad, along(field, 2), 1, along(MARKS, 2), pass);
  }
}

function extendFaces(liquid: Liquid, field: usize): void {
  for (let pass = 1; pass <= 2; pass++) forQuadsWith(liquid, extendFringe, field + pass);
}

/** @inline */
function takeChange(quad: Quad, axis: i32): void {
  add(quad, along(VELOCITY, axis), v128.andnot(read(quad, along(CHANGE, axis)), isPositive(read(quad, along(RESPONSE, axis)))));
  write(quad, along(CHANGE, axis), zero());
}

function listInAir(liquid: Liquid, first: Quad, end: Quad): void {
  const fringe = fringeOf(liquid, first);
  let count = 0;
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    fringe.quads[count] = changetype<i32>(quad);
    count += i32(i32x4.bitmask(v128.or(markInAir(quad, 0), v128.or(markInAir(quad, 1), markInAir(quad, 2)))) != 0);
  }
  fringe.count = count;
}

function takeChanges(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    takeChange(quad, 0);
    takeChange(quad, 1);
    takeChange(quad, 2);
  }
}

/** Particles also feel the faces just above the surface, which no pressure reaches. They get the change of those beside them. */
export function spreadChanges(liquid: Liquid): void {
  reserveFringes(liquid);
  forQuads(liquid, listInAir);
  extendFaces(liquid, CHANGE);
  forQuads(liquid, takeChanges);
}

/** A shut face beside an open cell is across a wall, and moves with it: as `change` says. Returns its marks. @inline */
function markInSolid(quad: Quad, axis: i32): v128 {
  const isOpen = isPositive(read(quad, along(OPENNESS, axis))), isAcross = v128.andnot(isPositive(quad.gate + before(quad, GATE, axis)), isOpen);
  const hasMass = isPositive(read(quad, along(MASS, axis))), marks = marksOf(v128.or(isAcross, v128.and(isOpen, hasMass)), hasMass);
  write(quad, along(VELOCITY, axis), choose(isAcross, read(quad, along(CHANGE, axis)), read(quad, along(VELOCITY, axis))));
  write(quad, along(CHANGE, axis), zero());
  write(quad, along(MARKS, axis), marks);
  return marks;
}

function listInSolid(liquid: Liquid, first: Quad, end: Quad): void {
  const fringe = fringeOf(liquid, first);
  let count = 0;
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    fringe.quads[count] = changetype<i32>(quad);
    count += i32(i32x4.bitmask(v128.or(markInSolid(quad, 0), v128.or(markInSolid(quad, 1), markInSolid(quad, 2)))) != 0);
  }
  fringe.count = count;
}

/** Faces that lie along a wall, just inside it, take the velocity of those outside, so that liquid slides along it. */
function meetWalls(liquid: Liquid): void {
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m);
    imposeMotion(liquid, mover, mover.velocity, mover.spin, CHANGE, 1e-6);
  }
  reserveFringes(liquid);
  forQuads(liquid, listInSolid);
  extendFaces(liquid, VELOCITY);
}

function addSolved(liquid: Liquid, first: Quad, end: Quad): void {
  const top = splat(TOP_PRESSURE);
  kickFaces(liquid, first, end, SOLVED);
  for (let quad = first; quad != end; quad = liquid.next(quad)) quad.pressure = higher(-top, lower(top, quad.pressure + read(quad, SOLVED)));
}

/** The last step's pressures must have been applied. */
export function project(liquid: Liquid): void {
  solvePressure(liquid, SOLVED, liquid.tolerance, MOST_ITERATIONS);
  forQuads(liquid, addSolved);
  pushMovers(liquid, SOLVED);
  spreadChanges(liquid);
  meetWalls(liquid);
}

/** The share of a cell's error of density that a step removes, and the most that it removes. */
const SPACING_RATE: f32 = 0.5;
const MOST_SWELLING: f32 = 0.3;
/** In cells. */
const MOST_SHIFT: f32 = 0.4;
/** What barely flows would be worn down by the mending of errors smaller than this, which its turning alone causes. */
const STIFF_SLACK: f32 = 0.2;
/** Mending lags a step behind, and so feeds small waves. Below this speed, in cells a second, errors this small are left. */
const CALM_SLACK: f32 = 0.04, CALM_SPEED: f32 = 3;

/** A mask of the cells that have air across neither of their faces along an axis. @inline */
function isCovered(quad: Quad, axis: i32): v128 {
  const low = v128.andnot(isPositive(read(quad, along(OPENNESS, axis))), before(quad, INSIDE, axis));
  return v128.not(v128.or(low, v128.andnot(isPositive(after(quad, along(OPENNESS, axis), axis)), after(quad, INSIDE, axis))));
}

/** @inline */
function setShift(quad: Quad, axis: i32): void {
  write(quad, along(CHANGE, axis), higher(splat(-MOST_SHIFT), lower(splat(MOST_SHIFT), kickAcross(quad, SOLVED, axis))));
}

function measureCrowding(liquid: Liquid, first: Quad, end: Quad): void {
  const speed = liquid.meanSpeed / (CALM_SPEED * liquid.cellSize), calmSlack = splat(CALM_SLACK / (1 + speed * speed));
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const cell = wet(quad), resistance = stiffnessOf(liquid, cell);
    const slack = (splat(STIFF_SLACK) * resistance) / (resistance + splat(20)) + calmSlack * (splat(1) + quad.crowd), error = cell.fill - cell.room;
    // Beside the air, a cell is not full.
    const lack = v128.and(lower(error + slack, zero()), v128.and(isCovered(quad, 0), v128.and(isCovered(quad, 1), isCovered(quad, 2))));
    write(quad, SOLVED, lower((higher(error - slack, zero()) + lack) * splat(SPACING_RATE), splat(MOST_SWELLING)));
  }
}

function setShifts(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    setShift(quad, 0);
    setShift(quad, 1);
    setShift(quad, 2);
  }
}

/**
 * Leaves in the quads' `change` a shift that evens out the particles, after Kugelstadt and others, "Implicit Density
 * Projection for Volume Conserving Liquids". It moves them without changing their velocities, so it cannot make them burst.
 */
export function findShifts(liquid: Liquid): void {
  forQuads(liquid, measureCrowding);
  solvePotential(liquid, SOLVED, 0.002, 2);
  forQuads(liquid, setShifts);
}
