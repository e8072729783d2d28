// Finds which cells are liquid, and where the surface crosses each face beside them.
import { CHUNK, forQuads, forQuadsThen, forQuadsWith } from '../grid/chunks.as';
import { DISTANCE, INSIDE, OPENNESS, Quad, RESPONSE, SCRATCH, VELOCITY, after, along, before, isPositive, middles, read, sumAround, withinUnit, write } from '../grid/quad.as';
import { allX, allY, allZ, choose, higher, lower, splat, zero } from '../math/lanes.as';
import { extendInto, fringeOf, marksOf, reserveFringes } from './extend.as';
import { stiffnessOf } from './materials.as';
import { DENSITY, FILL, Liquid, LiquidQuad, ROOM, WETNESS, wet } from './liquid.as';

/** How far a cell's middle is under the surface, in cells. It lasts until the tension has been found. */
export const DEPTH = along(SCRATCH, 5);
const MARKS = SCRATCH;
/** The deepest open cell of a corner is this many steps from a clear one. */
const CORNER_PASSES = 6;
/** The surface is taken to be at least this far from a cell's middle, in cells. */
const LEAST_DEPTH: f32 = 1e-3;
/** Across so little liquid, the last step's pressure is a wild guess. The projection undoes that, but viscosity would have spread it. */
const LEAST_VISCOUS_DEPTH: f32 = 0.2;

/** The share of a cell's trilinear weight that lies clear of a plane at this distance. @inline */
function clearShare(distance: v128): v128 {
  const rest = splat(1) - lower(f32x4.abs(distance), splat(1)), beyond = rest * rest * splat(0.5);
  return choose(isPositive(distance), splat(1) - beyond, beyond);
}

/** The inverse of that. @inline */
export function depthOf(wetness: v128, least: v128): v128 {
  const over = withinUnit(wetness) - splat(0.5), size = higher(splat(1) - f32x4.sqrt(splat(1) - f32x4.abs(over + over)), least);
  return choose(isPositive(over), size, -size);
}

/** @inline */
function shareBetweenWalls(liquid: Liquid, quad: Quad, axis: i32): v128 {
  const at = changetype<usize>(liquid) + 4 * axis, middle = middles(quad, axis);
  return clearShare(middle - v128.load32_splat(at + offsetof<Liquid>('wallLow'))) + clearShare(v128.load32_splat(at + offsetof<Liquid>('wallHigh')) - middle) - splat(1);
}

/** The second difference of the distance to the nearest solid or wall along an axis. @inline */
function bendAlong(quad: Quad, axis: i32, own: v128, low: v128, high: v128, others: v128): v128 {
  const one = splat(1), behind = lower(lower(before(quad, DISTANCE, axis), others), lower(low - one, high + one));
  return behind + lower(lower(after(quad, DISTANCE, axis), others), lower(low + one, high - one)) - own - own;
}

/** In a corner the distance has a kink, whose size tells how far the second and third walls are. */
function roomAmongSolids(liquid: Liquid, quad: Quad): v128 {
  const lowX = middles(quad, 0) - allX(liquid.wallLow), lowY = middles(quad, 1) - allY(liquid.wallLow), lowZ = middles(quad, 2) - allZ(liquid.wallLow);
  const highX = allX(liquid.wallHigh) - middles(quad, 0), highY = allY(liquid.wallHigh) - middles(quad, 1), highZ = allZ(liquid.wallHigh) - middles(quad, 2);
  const x = lower(lowX, highX), y = lower(lowY, highY), z = lower(lowZ, highZ), own = lower(lower(quad.distance, x), lower(y, z)), one = splat(1);
  const kink = -(bendAlong(quad, 0, own, lowX, highX, lower(y, z)) + bendAlong(quad, 1, own, lowY, highY, lower(x, z)) + bendAlong(quad, 2, own, lowZ, highZ, lower(x, y)));
  const first = clearShare(own), second = clearShare(own + withinUnit(one - kink * splat(0.5)));
  return first * (one - (one - second) * withinUnit(kink + kink)) * (one - (one - first) * withinUnit(kink - splat(2)));
}

/** A mask of the cells that are far enough from solids to go by their own particles. Fixed ones have corners, which a fill may miss. @inline */
function isClear(quad: Quad): v128 { return v128.and(isPositive(quad.distance), f32x4.gt(quad.fixedDistance, splat(0.45))); }

/** A cell that is mostly solid has too few particles of its own to go by, and counts its neighbours' too. @inline */
function ownWetness(quad: Quad): v128 {
  let fill = wet(quad).fill, room = wet(quad).room;
  const borrowed = v128.and(higher(splat(0.66) - room, zero()), isPositive(room));
  if (v128.any_true(borrowed)) {
    fill = fill + borrowed * sumAround(quad, FILL);
    room = room + borrowed * sumAround(quad, ROOM);
  }
  return fill / (room + splat(1e-9));
}

function measureRoom(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const isOpen = isPositive(quad.gate), isNearSolid = f32x4.lt(quad.distance, splat(1));
    let room = splat(1);
    if (v128.any_true(quad.crowd)) room = shareBetweenWalls(liquid, quad, 0) * shareBetweenWalls(liquid, quad, 1) * shareBetweenWalls(liquid, quad, 2);
    if (v128.any_true(isNearSolid)) room = choose(isNearSolid, roomAmongSolids(liquid, quad), room);
    wet(quad).room = v128.and(room, isOpen);
    wet(quad).fill = v128.and(wet(quad).fill, isOpen);
  }
}

function wetClearCells(liquid: Liquid, first: Quad, end: Quad): void {
  const fringe = fringeOf(liquid, first), buried = fringe.quads;
  let count = 0;
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const isKnown = v128.and(isClear(quad), isPositive(wet(quad).room));
    wet(quad).wetness = v128.and(ownWetness(quad), isKnown);
    write(quad, MARKS, marksOf(isKnown, i32x4.splat(-1)));
    buried[count] = changetype<i32>(quad);
    count += i32(!i32x4.all_true(isKnown));
  }
  fringe.count = fringe.wanting = count;
}

/** A cell that is not clear is wet if those further out are under the surface. */
function wetBuriedCells(liquid: Liquid, first: Quad, _end: Quad, pass: usize): void {
  const fringe = fringeOf(liquid, first), buried = fringe.quads;
  let wanting = 0;
  for (let k = 0, last = fringe.wanting; k < last; k++) {
    const quad = changetype<Quad>(buried[k]);
    extendInto(quad, WETNESS, 1, MARKS, <i32>pass);
    if (!i32x4.bitmask(pass == 1 ? read(quad, MARKS) : v128.and(read(quad, MARKS), isPositive(quad.gate)))) continue;
    buried[k] = buried[wanting];
    buried[wanting++] = changetype<i32>(quad);
  }
  fringe.wanting = wanting;
}

/** At the surface it goes by its own, if it has room for any. */
function levelBuriedCells(liquid: Liquid, first: Quad, _end: Quad): void {
  const fringe = fringeOf(liquid, first);
  for (let k = 0; k < fringe.count; k++) {
    const quad = changetype<LiquidQuad>(fringe.quads[k]);
    const near = quad.wetness, trust = withinUnit(quad.room * splat(4)), own = near + (ownWetness(quad) - near) * trust;
    quad.wetness = higher(own, near * withinUnit((near - splat(0.8)) * splat(8)));
  }
}

function isAnyWanting(liquid: Liquid): bool {
  for (let n = 1; n <= liquid.sparse.count; n += CHUNK) if (fringeOf(liquid, liquid.numbered(n)).wanting) return true;
  return false;
}

export function measureWetness(liquid: Liquid): void {
  reserveFringes(liquid);
  forQuads(liquid, measureRoom);
  forQuads(liquid, wetClearCells);
  for (let pass = 1; pass <= CORNER_PASSES && isAnyWanting(liquid); pass++) forQuadsWith(liquid, wetBuriedCells, pass);
  forQuads(liquid, levelBuriedCells);
}

/** @inline */
function opennessAcross(quad: Quad, axis: i32): v128 {
  return read(quad, along(OPENNESS, axis)) + after(quad, along(OPENNESS, axis), axis);
}

/** The ghost-fluid rule: pressure falls to the air's over only the liquid's part of the way across a face. @inline */
function setResponse(quad: Quad, axis: i32): void {
  const isOtherInside = before(quad, INSIDE, axis), own = read(quad, DEPTH), other = before(quad, DEPTH, axis);
  const under = choose(quad.inside, own, other), over = lower(choose(quad.inside, other, own), splat(-LEAST_DEPTH));
  const isBetween = v128.and(quad.inside, isOtherInside), part = under / (under - over);
  const density = wet(quad).density, otherDensity = before(quad, DENSITY, axis);
  const mass = choose(isBetween, (density + otherDensity) * splat(0.5), choose(quad.inside, density, otherDensity) * part);
  write(quad, along(RESPONSE, axis), v128.and(splat(1) / mass, v128.and(v128.or(quad.inside, isOtherInside), isPositive(read(quad, along(OPENNESS, axis))))));
}

function findInside(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const wetness = wet(quad).wetness + quad.memory, isOpen = isPositive(opennessAcross(quad, 0) + opennessAcross(quad, 1) + opennessAcross(quad, 2));
    quad.inside = v128.and(f32x4.gt(wetness, splat(0.5)), v128.and(isOpen, isPositive(quad.gate)));
    quad.pressure = v128.and(quad.pressure, quad.inside);
    const stiffness = stiffnessOf(liquid, wet(quad));
    write(quad, DEPTH, depthOf(wetness, splat(LEAST_DEPTH) + (splat(LEAST_VISCOUS_DEPTH) * stiffness) / (stiffness + splat(0.02))));
  }
}

function setResponses(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    setResponse(quad, 0);
    setResponse(quad, 1);
    setResponse(quad, 2);
  }
}

/** Needs the wetness. */
export function findSurface(liquid: Liquid): void {
  forQuadsThen(liquid, findInside, setResponses);
}

/** The most that the wetness of a cell at a solid may be corrected by. Under a half, so dry ground stays dry. */
const MOST_SHORE_ERROR: f32 = 0.4;

/** What flows out of the liquid through the surface, at a cell's two faces across an axis. @inline */
function riseAcross(quad: Quad, axis: i32): v128 {
  const open = along(OPENNESS, axis), velocity = along(VELOCITY, axis), isLowInside = before(quad, INSIDE, axis), isHighInside = after(quad, INSIDE, axis);
  const low = v128.and(read(quad, velocity), v128.and(v128.xor(quad.inside, isLowInside), isPositive(read(quad, open))));
  const high = v128.and(after(quad, velocity, axis), v128.and(v128.xor(quad.inside, isHighInside), isPositive(after(quad, open, axis))));
  return choose(quad.inside, high - low, low - high);
}

/**
 * At a shore the particles tell the level badly, and a wrong level would drive a current for ever. So such a cell keeps a
 * correction, which rises and falls with the flow through its surface until there is none.
 */
export function correctShores(liquid: Liquid, first: Quad, end: Quad): void {
  const reach = splat(liquid.seconds / liquid.cellSize);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const most = withinUnit((splat(1.2) - quad.distance) * splat(1.25)) * splat(MOST_SHORE_ERROR);
    if (v128.any_true(most)) quad.memory = quad.memory + (riseAcross(quad, 0) + riseAcross(quad, 1) + riseAcross(quad, 2)) * reach;
    quad.memory = higher(-most, lower(most, quad.memory));
  }
}
