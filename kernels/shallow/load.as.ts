// The water's whole load on a body, for the step to come.
//
// On a light body the load changes a great deal within a step, so it is taken at the step's end:
//   (1 + W·E) Δ = W·h·F + d      W inverse mass; F the load now; E = h × its resistance; Δ the change of velocity
// d is the change that everything else made in the last step: weight, contacts, joints. The load applied is F − E·Δ/h.
// So a body at rest gets exactly F, whatever holds it there.
import { Obstacle } from '../fluids/obstacle.as';
import { Vectors } from '../math/arrays.as';
import { allX, allY, allZ, cross, getX, getY, getZ, highestLane, larger, length, splat, sumLanes, unitAxis, xyz, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { bluntnessOf, feel, feeling, stir } from './forces.as';
import { Hull } from './hull.as';
import { Water } from './water.as';

/** Of resistances c at levers r: Σ c·r with Σ c in the fourth lane, and Σ c·r·rᵀ. */
@unmanaged
class Moments {
  first: v128;
  secondX: v128; secondY: v128; secondZ: v128;

  @inline get second(): Matrix { return matrixIn(this, offsetof<Moments>('secondX')); }
  @inline get sum(): f32 { return f32x4.extract_lane(this.first, 3); }

  @inline add(resistance: f32, lever: v128): void {
    const weighted = lever * splat(resistance);
    this.first = this.first + f32x4.replace_lane(weighted, 3, resistance);
    this.second.set(this.secondX + weighted * allX(lever), this.secondY + weighted * allY(lever), this.secondZ + weighted * allZ(lever));
  }
}

@unmanaged
export class Load {
  /** Of the body, about its centre of mass. */
  inverseInertiaX: v128; inverseInertiaY: v128; inverseInertiaZ: v128;
  inverseMass: v128;
  velocity: v128;
  spin: v128;
  /** Those of the step before. */
  lastVelocity: v128;
  lastSpin: v128;
  /** What is to be applied, N and N·m. */
  force: v128;
  torque: v128;
  /** The `presentForce` that it was last woken by. */
  notedForce: v128;
  /** The rest is summed over its hulls, and cleared by `startLoad`. */
  presentForce: v128;
  presentTorque: v128;
  dragFirst: v128; dragX: v128; dragY: v128; dragZ: v128;
  heaveFirst: v128; heaveX: v128; heaveY: v128; heaveZ: v128;
  /** Drag over speed², kg/m. */
  bluntness: f32;
  isWet: i32;
  /** Of the hull that is being summed, m³ and m². */
  submerged: f32;
  waterplane: f32;
  /** Of any part of it that is wet, m/s. */
  fastest: f32;

  @inline get inverseInertia(): Matrix { return matrixIn(this, offsetof<Load>('inverseInertiaX')); }
  @inline get drag(): Moments { return changetype<Moments>(changetype<usize>(this) + offsetof<Load>('dragFirst')); }
  @inline get heave(): Moments { return changetype<Moments>(changetype<usize>(this) + offsetof<Load>('heaveFirst')); }

  /** Adds what `feel` found. */
  @inline addFeeling(centre: v128, velocity: v128): void {
    const lever = feeling.point - centre;
    this.isWet = 1;
    this.submerged += feeling.submerged;
    this.waterplane += feeling.waterplane;
    this.presentForce = this.presentForce + feeling.force;
    this.presentTorque = this.presentTorque + cross(lever, feeling.force);
    this.drag.add(feeling.resistance, lever);
    if (feeling.heaveResistance > 0) this.heave.add(feeling.heaveResistance, lever);
    this.fastest = larger(this.fastest, highestLane(f32x4.abs(velocity)));
  }

  endHull(water: Water, hull: Hull): void {
    hull.submerged = this.submerged;
    hull.waterplane = this.waterplane;
    this.bluntness += this.submerged * bluntnessOf(water, hull);
    this.submerged = 0;
    this.waterplane = 0;
  }
}

export function startLoad(load: Load): void {
  memory.fill(changetype<usize>(load) + offsetof<Load>('presentForce'), 0, offsetof<Load>() - offsetof<Load>('presentForce'));
}

/** Adds a collider's part of its body's load. The water is dragged along, unless it is being held still. */
export function loadHull(water: Water, hull: Hull, obstacle: Obstacle, load: Load, stirs: bool): void {
  for (let i = 0; i < hull.count; i++) {
    const point = hull.points[i], velocity = obstacle.velocityAt(xyz(point));
    if (!feel(water, hull, point, velocity)) continue;
    load.addFeeling(obstacle.centre, velocity);
    if (stirs) stir(water);
  }
  load.endHull(water, hull);
  load.velocity = obstacle.velocity;
  load.spin = obstacle.spin;
}

const resisted = changetype<Vectors>(memory.data(32, 16));

/** Leaves E·Δ in `resisted`: the impulse, and its moment. */
function resist(load: Load, dragSeconds: f32, heaveSeconds: f32, move: v128, turn: v128): void {
  const drag = load.drag, heave = load.heave, dragLever = xyz(drag.first), heaveLever = xyz(heave.first), up = unitAxis(1);
  const dragImpulse = move * splat(drag.sum) + cross(turn, dragLever);
  const dragMoment = cross(dragLever, move) + turn * splat(drag.second.trace()) - drag.second.times(turn);
  const heaveImpulse = up * (move * splat(heave.sum) + cross(turn, heaveLever));
  const heaveMoment = cross(heaveLever * allY(move) + heave.second.times(cross(up, turn)), up);
  resisted[0] = dragImpulse * splat(dragSeconds) + heaveImpulse * splat(heaveSeconds);
  resisted[1] = dragMoment * splat(dragSeconds) + heaveMoment * splat(heaveSeconds);
}

/** Six rows of six f64 and a right-hand side. */
const system = memory.data(6 * 7 * 8, 16);

/** @inline */
function entry(row: i32, column: i32): f64 { return load<f64>(system + 8 * (7 * row + column)); }
/** @inline */
function setEntry(row: i32, column: i32, value: f64): void { store<f64>(system + 8 * (7 * row + column), value); }

function setHalfColumn(row: i32, column: i32, values: v128): void {
  setEntry(row, column, getX(values));
  setEntry(row + 1, column, getY(values));
  setEntry(row + 2, column, getZ(values));
}

/** @inline */
function halfSolution(row: i32): v128 { return f32x4(<f32>entry(row, 6), <f32>entry(row + 1, 6), <f32>entry(row + 2, 6), 0); }

/** Gauss-Jordan, with the largest pivot of each column. */
function eliminate(): void {
  for (let k = 0; k < 6; k++) {
    let best = k;
    for (let row = k + 1; row < 6; row++) if (abs(entry(row, k)) > abs(entry(best, k))) best = row;
    const perPivot = 1 / entry(best, k);
    for (let column = k; column < 7; column++) {
      const value = entry(best, column) * perPivot;
      setEntry(best, column, entry(k, column));
      setEntry(k, column, value);
    }
    for (let row = 0; row < 6; row++) {
      const factor = entry(row, k);
      for (let column = k; column < 7 && row != k; column++) setEntry(row, column, entry(row, column) - factor * entry(k, column));
    }
  }
}

/** Sets `force` and `torque`. Of a body that has no last step, all that is known is that it falls. */
export function solveLoad(water: Water, load: Load, hasLastStep: bool): void {
  const seconds = water.timestep, h = splat(seconds), inverseMass = load.inverseMass, inverseInertia = load.inverseInertia;
  let move = inverseMass * load.presentForce * h, turn = inverseInertia.times(load.presentTorque * h);
  if (hasLastStep) {
    move = move + (load.velocity - load.lastVelocity - inverseMass * load.force * h);
    turn = turn + (load.spin - load.lastSpin - inverseInertia.times(load.torque * h));
  } else {
    move = move + v128.and(water.gravity * h, f32x4.gt(inverseMass, zero()));
  }
  load.lastVelocity = load.velocity;
  load.lastSpin = load.spin;

  // Drag grows with the speed that the step itself brings. Without that, a ball let go under water would be shot out.
  const lightness = highestLane(inverseMass) * seconds, linear: f32 = 1 + lightness * load.drag.sum, free = length(move);
  const gained: f32 = 2 * free / (linear + sqrt(linear * linear + 4 * lightness * load.bluntness * free));
  const dragSeconds = seconds * (1 + load.bluntness * gained / (load.drag.sum + 1e-20));

  for (let k = 0; k < 6; k++) {
    resist(load, dragSeconds, seconds, unitAxis(k), unitAxis(k - 3));
    setHalfColumn(0, k, unitAxis(k) + inverseMass * resisted[0]);
    setHalfColumn(3, k, unitAxis(k - 3) + inverseInertia.times(resisted[1]));
  }
  setHalfColumn(0, 6, move);
  setHalfColumn(3, 6, turn);
  eliminate();
  resist(load, dragSeconds, seconds, halfSolution(0), halfSolution(3));
  const force = load.presentForce - resisted[0] / h, torque = load.presentTorque - resisted[1] / h;
  // The last line of defence, for bodies beyond f32.
  const isSound = sumLanes(f32x4.abs(force) + f32x4.abs(torque)) < 1e30;
  load.force = isSound ? force : zero();
  load.torque = isSound ? torque : zero();
}
