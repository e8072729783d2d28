// Bodies of about a cell or less, such as debris. They are too small to cut the grid, so each is a point in it: lifted by
// the slope of the pressure, with the drag and added mass of a ball. The liquid gets the drag back.
import { Obstacle } from '../fluids/obstacle.as';
import { indexOf } from '../grid/grid.as';
import { Mover, spinKept } from '../grid/mover.as';
import { PRESSURE, Quad, RESPONSE, VELOCITY, along, valueAt } from '../grid/quad.as';
import { boundMovers } from '../grid/solids.as';
import { Floats, element } from '../math/arrays.as';
import { getX, getY, getZ, highestLane, larger, length, smaller, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { DENSITY, Liquid, MASS, wet } from './liquid.as';
import { stiffnessOf } from './materials.as';
import { flowAt, wetnessAt } from './sample.as';
import { depthOf } from './surface.as';

/** In cells: of a chip, and of a sliver. The width is of its bounds, with the padding of a thin body. */
const MOST_VOLUME: f32 = 1.2, MOST_WIDTH: f32 = 2.5, SLIVER_VOLUME: f32 = 0.4, SLIVER_WIDTH: f32 = 5;
/** Of a tumbling chip. */
const DRAG_COEFFICIENT: f32 = 0.8;
/** The liquid that a speck trades momentum with, in cells. */
const NEARBY: f32 = 2;

/** Takes their obstacles out of the grid's list. Call it once after each search. */
export function setSpecksAside(liquid: Liquid): void {
  boundMovers(liquid);
  for (let m = 0; m < liquid.moverCount; m++) {
    const mover = element(liquid.movers, m);
    const widest = mover.volume < SLIVER_VOLUME ? SLIVER_WIDTH : MOST_WIDTH;
    mover.isSpeck = i32(mover.isDynamic != 0 && mover.volume > 0 && mover.volume < MOST_VOLUME && highestLane(xyz(mover.high - mover.low)) < widest);
    mover.area = mover.volume / (2 * mover.thickness);
    if (mover.isSpeck) mover.isDynamic = mover.takesBallast = 0;
  }
  let kept = 0;
  for (let i = 0; i < liquid.obstacleCount; i++) {
    const obstacle = element(liquid.obstacles, i), place = element(liquid.obstacles, kept);
    if (obstacle.mover >= 0 && element(liquid.movers, obstacle.mover).isSpeck) continue;
    memory.copy(changetype<usize>(place), changetype<usize>(obstacle), offsetof<Obstacle>());
    place.index = kept++;
  }
  liquid.obstacleCount = kept;
}

/** What the pressure adds to the velocity along an axis near a point, on the faces that it reaches. */
function kickNear(liquid: Liquid, point: v128, axis: i32): f32 {
  const across = unitAxis(axis), place = point - splat(0.5) + across * splat(0.5), base = f32x4.floor(place), strides = liquid.strides;
  let sum: f32 = 0, total: f32 = 0;
  for (let corner = 0; corner < 8; corner++) {
    const side = f32x4(<f32>(corner & 1), <f32>((corner >> 1) & 1), <f32>(corner >> 2), 0), near = splat(1) - f32x4.abs(place - base - side);
    const cell = liquid.cellAt(indexOf(base + side, strides)), response = valueAt(cell, along(RESPONSE, axis));
    // A face that the surface all but touches counts for as little liquid as it has.
    const weight = response > 0 ? (getX(near) * getY(near) * getZ(near) + 1e-3) / response : 0;
    sum += weight * response * (valueAt(liquid.cellAt(indexOf(base + side - across, strides)), PRESSURE) - valueAt(cell, PRESSURE));
    total += weight;
  }
  return total > 0 ? sum / total : 0;
}

/** Shares an impulse between the two faces of a cell across each axis. */
function pushCell(liquid: Liquid, point: v128, impulse: v128): void {
  const parts = changetype<Floats>(memory.data(16, 16));
  v128.store(changetype<usize>(parts), impulse);
  for (let face = 0; face < 6; face++) {
    const axis = face >> 1, cell = liquid.cellAt(indexOf(point + unitAxis(axis) * splat(<f32>(face & 1)), liquid.strides)), mass = valueAt(cell, along(MASS, axis));
    if (mass > 0 && valueAt(cell, along(RESPONSE, axis)) > 0) store<f32>(cell + along(VELOCITY, axis), valueAt(cell, along(VELOCITY, axis)) + parts[axis] / (2 * larger(mass, NEARBY / 2)));
  }
}

function dragSpeck(liquid: Liquid, mover: Mover): void {
  const seconds = liquid.seconds, reach = seconds / liquid.cellSize, point = xyz(mover.centre), before = mover.velocity - mover.gained;
  mover.gained = zero();
  mover.accelerate(mover.borneForce * splat(-seconds), mover.borneTorque * splat(-seconds));
  const wetness = wetnessAt(liquid, point), size = Mathf.cbrt(mover.volume);
  // The surface is known no better than to a fraction of a cell.
  const span = larger(size, 0.3), under = smaller(larger(getX(depthOf(splat(wetness), zero())) / span + 0.5, 0), 1);
  if (!(wetness > 0 && under > 0)) return;
  const cell = liquid.cellAt(indexOf(point, liquid.strides)), density = valueAt(cell, DENSITY), displaced = density * mover.volume * under;
  const stiffness = highestLane(stiffnessOf(liquid, wet(changetype<Quad>(cell & ~15)))), flow = flowAt(liquid, point);
  const kick = f32x4(kickNear(liquid, point, 0), kickNear(liquid, point, 1), kickNear(liquid, point, 2), 0);

  // Each is the mass that the step brings to the liquid's velocity: form drag, Stokes's drag, and enough to keep it from bobbing.
  const form = DRAG_COEFFICIENT * 0.5 * density * larger(size * size, mover.area) * length(before - flow) * reach;
  const bobbing = under < 1 ? density * mover.volume * sqrt((length(liquid.fall) * reach) / span) : 0;
  const held = under * (form + 12 * stiffness * size) + bobbing, drag = held / (1 + held / (NEARBY * density + 20 * stiffness)), added = splat(displaced / 2);
  const push = kick * splat(displaced) + (before + kick + liquid.fall - mover.velocity) * added + (flow - mover.velocity) * splat(drag);
  const impulse = push / (splat(1) + mover.inverseMass * (added + splat(drag))), spinDrag = ((drag + displaced / 20) * size * size) / 6;
  mover.push(impulse, spinKept(mover.inverseInertia, spinDrag).times(mover.spin) * splat(-spinDrag));
  pushCell(liquid, point, (mover.velocity - flow) * splat(drag / (1 + stiffness)));
  mover.isWet = 1;
}

/** After the projection: before it, the velocities beside the surface are wild. */
export function dragSpecks(liquid: Liquid): void {
  for (let m = 0; m < liquid.moverCount; m++) if (element(liquid.movers, m).isSpeck) dragSpeck(liquid, element(liquid.movers, m));
}
