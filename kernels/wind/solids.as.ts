// Colliders on the lattice. A cell is solid if its middle is inside one, and what is sent into it comes straight back,
// which puts the wall half way along the link (eq. 10.7). A moving wall adds 6·w·(e·u) to it.
import { Core } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { Obstacle, probeObstacle } from '../fluids/obstacle.as';
import { Buffer, release } from '../host.as';
import { Ints, element } from '../math/arrays.as';
import { dot, getX, getY, getZ, higher, larger, length, lower, lowestLane, smaller, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { widthOf } from './extent.as';
import { Cell, Lattice, incomingAddress, opposite } from './lattice.as';

/** In cells. A narrower collider would be a whole cell wide or nothing, by luck, so it is left out. */
const LEAST_WIDTH: f32 = 0.3;
/** A narrower dynamic body would get a poor force from its few links, and is given a law of drag instead. */
const LEAST_DYNAMIC_WIDTH: f32 = 2;
/** m/s. */
const FASTEST_WALL: f32 = 300;
/** Two opposite populations at equilibrium differ by a factor of about 1 − this × e·u. */
const ABSORPTION: f32 = 6;
/** Stands for a cell's density until the next lattice step. No air is so dense. */
const WAS_COVERED: f32 = 9;

@unmanaged
export class MovingCell {
  /** m/s. */
  velocity: v128;
  /** If it was air until now, that air's velocity past the wall, m/s. Its momentum goes to the body. */
  swallowed: v128;
  cell: i32;
  obstacle: i32;
  /** What it was before it was covered. */
  beneath: i32;
}

/** From a cell of air into a solid one. A fixed one is only its `code`. */
@unmanaged
export class MovingLink {
  /** Its middle, m, and the wall's velocity there, m/s. */
  point: v128;
  velocity: v128;
  /** The cell's, on its first link. */
  swallowed: v128;
  /** The solid cell × 32 + the direction. */
  code: i32;
  obstacle: i32;
  /** 6·w·(e·u), and e·u if that is positive, m/s. */
  kick: f32;
  retreat: f32;
  /** The populations that went in and came out in the last lattice step, and their sum over time by the trapezoid rule. */
  latest: f32;
  exchanged: f32;
}

/** @inline */
function append<T>(list: Buffer, index: i32): T {
  return element(changetype<T>(list.reserve((index + 1) * ((offsetof<T>() + 15) & ~15))), index);
}

/** @inline */
function wallVelocity(lattice: Lattice, obstacle: Obstacle, point: v128): v128 {
  return v128.and(higher(splat(-FASTEST_WALL), lower(splat(FASTEST_WALL), obstacle.velocityAt(point))), lattice.deep);
}

function cover(lattice: Lattice, obstacle: Obstacle, cell: i32, point: v128): void {
  const beneath = lattice.cells[cell], flow = lattice.flows[cell];
  if (beneath > Cell.Border) return;
  // First, as it may find the heap full.
  const entry = append<MovingCell>(lattice.movingCells, lattice.movingCellCount);
  lattice.cells[cell] = obstacle.isFixed ? Cell.Fixed : Cell.Moving;
  lattice.flows[cell] = zero();
  if (obstacle.isFixed) return;
  lattice.movingCellCount++;
  entry.velocity = wallVelocity(lattice, obstacle, point); entry.cell = cell; entry.obstacle = obstacle.index; entry.beneath = beneath;
  entry.swallowed = f32x4.extract_lane(flow, 3) == WAS_COVERED ? zero() : xyz(flow) * splat(lattice.unitSpeed) - entry.velocity;
}

/** The furthest that a link reaches along a normal, in cells: the sum of its two largest parts. @inline */
function reachOfLinks(normal: v128): f32 {
  const parts = f32x4.abs(normal);
  return sumLanes(parts) - lowestLane(f32x4.replace_lane(parts, 3, 1));
}

/** A thin wall is thickened until no link can cross it. Each probe also settles the cells that are nearer than the surface. */
function mark(lattice: Lattice, obstacle: Obstacle): void {
  const size = lattice.cellSize, width = widthOf(obstacle) / size, thickness = obstacle.thickness;
  if (width < (obstacle.body >= 0 ? LEAST_DYNAMIC_WIDTH : LEAST_WIDTH)) return;
  const padding: f32 = width < 1 ? 0 : larger(Mathf.SQRT2 * size - thickness, 0) / 2, pad = v128.and(splat(padding), lattice.deep);
  // Ground goes on below its lowest point.
  const beneath = thickness < Infinity ? zero() : obstacle.rotationY * splat(-length(lattice.size));
  const low = higher(f32x4.ceil((obstacle.low + lower(beneath, -pad) - lattice.first) / splat(size)), zero());
  const high = lower(f32x4.floor((obstacle.high + higher(beneath, pad) - lattice.first) / splat(size)), lattice.counts - splat(1));
  // Only a skin has no inside to fill.
  const reach: f32 = obstacle.shape.core == Core.TwoSidedMesh ? padding + 4 * size : 1e9;
  for (let z = getZ(low); z <= getZ(high); z++) {
    for (let y = getY(low); y <= getY(high); y++) {
      let settled = getX(low) - 1, isSolid = false;
      for (let x = getX(low); x <= getX(high); x++) {
        const place = f32x4(x, y, z, 0), point = lattice.pointAt(place);
        if (x > settled) {
          const distance = probeObstacle(obstacle, point, reach) ? probe.distance : reach;
          isSolid = distance < 0 || (distance < padding && distance * 2 + thickness <= size * 1.001 * reachOfLinks(v128.and(probe.normal, lattice.deep)));
          settled = x + (distance < 0 ? -distance : distance - padding) / size - 0.01;
        }
        if (isSolid) cover(lattice, obstacle, lattice.cellAt(place), point);
      }
    }
  }
}

function uncoverMoving(lattice: Lattice): void {
  for (let i = 0; i < lattice.movingCellCount; i++) {
    const entry = element(changetype<MovingCell>(lattice.movingCells.address), i);
    lattice.cells[entry.cell] = entry.beneath;
    lattice.flows[entry.cell] = f32x4.replace_lane(lattice.flows[entry.cell], 3, WAS_COVERED);
  }
  lattice.movingCellCount = lattice.movingLinkCount = 0;
}

/** Follow it with `markMoving`. */
export function markFixed(lattice: Lattice, obstacles: Obstacle, count: i32): void {
  const cells = lattice.cells, last = lattice.counts - splat(1);
  uncoverMoving(lattice);
  for (let cell = 0; cell < lattice.cellCount; cell++) {
    if (cells[cell] != Cell.Fixed) continue;
    const place = lattice.placeOf(cell);
    cells[cell] = v128.any_true(v128.and(v128.or(f32x4.eq(place, zero()), f32x4.eq(place, last)), lattice.deep)) ? Cell.Border : Cell.Air;
  }
  for (let i = 0; i < count; i++) if (element(obstacles, i).isFixed) mark(lattice, element(obstacles, i));
  let links = 0;
  for (let cell = 0; cell < lattice.cellCount; cell++) {
    if (cells[cell] != Cell.Fixed) continue;
    for (let i = 1; i < lattice.directionCount; i++)
      if (cells[cell - lattice.direction(i).offset] == Cell.Air) changetype<Ints>(lattice.fixedLinks.reserve(4 * links + 4))[links++] = (cell << 5) | i;
  }
  lattice.fixedLinkCount = links;
}

/** Returns the speed of the fastest wall, m/s. A cell that is uncovered starts from its wall's velocity, at which it was held. */
export function markMoving(lattice: Lattice, obstacles: Obstacle, count: i32): f32 {
  uncoverMoving(lattice);
  for (let i = 0; i < count; i++) if (!element(obstacles, i).isFixed) mark(lattice, element(obstacles, i));
  let fastest: f32 = 0;
  for (let k = 0; k < lattice.movingCellCount; k++) {
    const solid = element(changetype<MovingCell>(lattice.movingCells.address), k);
    for (let i = 1; i < lattice.directionCount; i++) {
      const direction = lattice.direction(i);
      if (lattice.cells[solid.cell - direction.offset] != Cell.Air) continue;
      const link = append<MovingLink>(lattice.movingLinks, lattice.movingLinkCount++);
      link.point = lattice.pointAt(lattice.placeOf(solid.cell) - direction.vector * splat(0.5));
      link.velocity = wallVelocity(lattice, element(obstacles, solid.obstacle), link.point);
      link.code = (solid.cell << 5) | i; link.obstacle = solid.obstacle; link.swallowed = solid.swallowed;
      solid.swallowed = zero();
      link.kick = 6 * direction.weight * dot(direction.vector, link.velocity);
      link.retreat = larger(dot(direction.vector, link.velocity), 0);
      fastest = larger(fastest, dot(link.velocity, link.velocity));
    }
  }
  return sqrt<f32>(fastest);
}

/** Once `unitSpeed` is known. */
export function holdMovingCells(lattice: Lattice): void {
  for (let i = 0; i < lattice.movingCellCount; i++) {
    const entry = element(changetype<MovingCell>(lattice.movingCells.address), i);
    lattice.flows[entry.cell] = lattice.flowOf(entry.velocity);
  }
}

/** Where a link's solid cell receives from its cell of air, and the other way about. @inline */
function wayIn(lattice: Lattice, code: i32): usize { return incomingAddress(lattice, code & 31, code >> 5); }
/** @inline */
function wayOut(lattice: Lattice, code: i32): usize { return incomingAddress(lattice, opposite(code & 31), (code >> 5) - lattice.direction(code & 31).offset); }

/**
 * Starts the sums from the last lattice step. A lattice has an undamped mode that flips in every step: the trapezoid rule
 * hides it from a body, which would otherwise pump it up.
 */
export function startExchange(lattice: Lattice): void {
  for (let k = 0; k < lattice.movingLinkCount; k++) {
    const link = element(changetype<MovingLink>(lattice.movingLinks.address), k), both = load<f32>(wayIn(lattice, link.code)) + load<f32>(wayOut(lattice, link.code));
    link.latest = both * lattice.rescale * lattice.rescale;
    link.exchanged = 0;
  }
}

/** After each `collideAndStream`. */
export function bounceBack(lattice: Lattice): void {
  const codes = changetype<Ints>(lattice.fixedLinks.address), perUnit: f32 = 1 / lattice.unitSpeed;
  for (let i = 0, count = lattice.fixedLinkCount; i < count; i++) store<f32>(wayOut(lattice, codes[i]), load<f32>(wayIn(lattice, codes[i])));
  for (let i = 0; i < lattice.movingLinkCount; i++) {
    const link = element(changetype<MovingLink>(lattice.movingLinks.address), i), out = wayOut(lattice, link.code);
    const sent = load<f32>(wayIn(lattice, link.code)), bounced = sent - link.kick * perUnit;
    // A wall that is drawing away returns a disturbance larger than it came, and would grow a jet. So it returns a share of
    // its own cell's equilibrium instead.
    const returned = bounced + (load<f32>(out) - bounced) * smaller(link.retreat * perUnit * ABSORPTION, 1);
    store<f32>(out, returned);
    link.exchanged += (link.latest + sent + returned) / 2;
    link.latest = sent + returned;
  }
}

/** Makes the starting flow lopsided at the edges of fixed walls. Behind an even tower, nothing would decide which eddy leaves first. */
export function roughen(lattice: Lattice): void {
  for (let k = 0; k < lattice.fixedLinkCount; k++) {
    const code = changetype<Ints>(lattice.fixedLinks.address)[k], direction = lattice.direction(code & 31), cell = (code >> 5) - direction.offset;
    let walls = 0;
    for (let i = 1; i < lattice.directionCount; i++) walls += <i32>(lattice.cells[cell + lattice.direction(i).offset] == Cell.Fixed);
    if (walls == 1) lattice.flows[cell] = lattice.flows[cell] * splat(dot(direction.vector, f32x4(0.2, 0.3, 0.4, 0)) + 1);
  }
}

export function releaseLists(lattice: Lattice): void {
  if (lattice.fixedLinks.address) release(lattice.fixedLinks.address);
  if (lattice.movingLinks.address) release(lattice.movingLinks.address);
  if (lattice.movingCells.address) release(lattice.movingCells.address);
}
