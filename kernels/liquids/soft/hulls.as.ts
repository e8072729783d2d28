// Solids and props. Each is one of the grid's obstacles, and its rigid motion is a mover's, just as a Rapier body's is.
import { Collider, Core } from '../../contact/collider.as';
import { Obstacle } from '../../fluids/obstacle.as';
import { Planes } from '../../fluids/planes.as';
import { Mover } from '../../grid/mover.as';
import { FAR } from '../../grid/quad.as';
import { Ints, Vectors, element } from '../../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, length, lower, smaller, splat, unitAxis, xyz, zero } from '../../math/lanes.as';
import { Particles } from '../../particles/particles.as';
import { measureInverseInertia } from '../../solids/factor.as';
import { Solid } from '../../solids/model.as';
import { angularVelocityAt } from '../../solids/state.as';
import { Liquid } from '../liquid.as';
import { Form, Shelf, Swimmer, arrayIn, fitTree, isFace, shoalOf } from './swimmer.as';

const COLLIDER_BYTES = (<i32>offsetof<Collider>() + 15) & ~15;
/** In cells. It takes in the whole of each quad that is near. */
const PLANE_MARGIN: f32 = 5;
const MOST_PLANES: f32 = 100000;

/** Returns its volume, m³. */
function placeObstacle(swimmer: Swimmer, obstacle: Obstacle): f32 {
  const body = swimmer.body, count = swimmer.vertexCount = body.surface.vertexCount, points = swimmer.points = body.surface.points;
  const at = swimmer.shelf(Shelf.Vertices).reserve(COLLIDER_BYTES + 64 * count), shape = obstacle.shape = changetype<Collider>(at);
  memory.fill(at, 0, COLLIDER_BYTES + 64 * count);
  const places = shape.vertices = swimmer.places = arrayIn(at + COLLIDER_BYTES, count, 0);
  swimmer.flows = places.from(count);
  swimmer.pushes = places.from(2 * count);
  swimmer.work = places.from(3 * count);
  let low = splat(Infinity), high = splat(-Infinity);
  for (let v = 0; v < count; v++) {
    const place = places[v] = swimmer.origin + body.rotation.times(body.pointValue(body.nodes, points[v]));
    low = lower(low, place);
    high = higher(high, place);
  }
  const tree = shape.tree = swimmer.tree = fitTree(swimmer, 0, places);
  shape.core = Core.SolidMesh;
  obstacle.rotation.set(unitAxis(0), unitAxis(1), unitAxis(2));
  obstacle.low = low;
  obstacle.high = high;
  obstacle.body = -1;

  let area: f32 = 1e-20, volume: f32 = 0;
  for (let t = 0, end = 4 * swimmer.leafCount; t < end; t++) {
    if (!isFace(tree, t)) continue;
    const corners: Ints = tree.triangles.from(4 * t), a = places[corners[0]], normal = cross(places[corners[1]] - a, places[corners[2]] - a);
    area += length(normal) / 2;
    volume += dot(a - low, normal) / 6;
  }
  volume = abs(volume);
  // From 2·V/A, which is exact for a plate, to 6·V/A, which is for a cube or a ball.
  obstacle.thickness = ((2 + 4 * smaller((14.7 * volume) / (area * sqrt(area)), 1)) * volume) / area;
  return volume;
}

/** A body that covers too many cells goes without. */
function addPlanes(liquid: Liquid, swimmer: Swimmer, obstacle: Obstacle): void {
  const size = splat(liquid.cellSize), margin = splat(PLANE_MARGIN), two = splat(2);
  const low = xyz(f32x4.floor(higher(obstacle.low / size - margin, zero()))), high = lower(obstacle.high / size + margin, liquid.top);
  const last = xyz(f32x4.ceil(higher(high - low, zero()) / two) * two), counts = last + splat(1), count = getX(counts) * getY(counts) * getZ(counts);
  if (!(count < MOST_PLANES)) return;
  const at = swimmer.shelf(Shelf.Planes).reserve(64 + 16 * <i32>count), planes = obstacle.planes = changetype<Planes>(at);
  planes.first = xyz(low + splat(0.5));
  planes.last = last;
  planes.strides = f32x4(1, getX(counts), getX(counts) * getY(counts), 0);
  planes.shape = obstacle.shape;
  planes.cellSize = liquid.cellSize;
  planes.reach = FAR + obstacle.thickness / liquid.cellSize;
  planes.values = changetype<Vectors>(at + 64);
  planes.values.clear(<i32>count);
}

/** These two leave the mover in SI units, and return the mass. */
function followFrame(solid: Solid, mover: Mover): f32 {
  mover.velocity = solid.velocity;
  mover.spin = solid.angularVelocity;
  mover.travel = solid.travel / splat(solid.timestep + 1e-20);
  mover.turn = solid.spin / splat(solid.timestep + 1e-20);
  mover.inverseInertia.setRotated(solid.rotation, solid.localInverseInertia);
  mover.isDynamic = i32(!solid.model.clamped);
  return solid.model.mass;
}

/** It leaves the nodes' levers in `nodeWork`. */
function followNodes(swimmer: Swimmer, prop: Particles, mover: Mover): f32 {
  const count = prop.nodeCount, levers = swimmer.nodeWork, masses = prop.masses;
  let mass: f32 = 0, centre = zero(), momentum = zero(), angularMomentum = zero();
  for (let i = 0; i < count; i++) {
    mass += masses[i];
    centre = centre + prop.nodes[i] * masses.splat(i);
  }
  centre = mover.centre = centre / splat(mass);
  for (let i = 0; i < count; i++) {
    const own = prop.velocities[i] * masses.splat(i);
    levers[i] = prop.nodes[i] - centre;
    momentum = momentum + own;
    angularMomentum = angularMomentum + cross(levers[i], own);
  }
  measureInverseInertia(mover.inverseInertia, masses, levers, count);
  mover.velocity = mover.travel = momentum / splat(mass);
  mover.spin = mover.turn = mover.inverseInertia.times(angularMomentum);
  mover.isDynamic = 1;
  return mass;
}

/** Adds it to the grid's obstacles and movers, which must have room. */
export function placeHull(liquid: Liquid, swimmer: Swimmer): void {
  const obstacle = element(liquid.obstacles, liquid.obstacleCount), mover = element(liquid.movers, liquid.moverCount), size = liquid.cellSize;
  memory.fill(changetype<usize>(obstacle), 0, offsetof<Obstacle>());
  memory.fill(changetype<usize>(mover), 0, offsetof<Mover>());
  swimmer.obstacle = obstacle.index = liquid.obstacleCount++;
  swimmer.mover = obstacle.mover = liquid.moverCount++;
  const enclosed = placeObstacle(swimmer, obstacle), body = swimmer.body;
  addPlanes(liquid, swimmer, obstacle);
  const mass = swimmer.form == Form.Solid ? followFrame(changetype<Solid>(body), mover) : followNodes(swimmer, changetype<Particles>(body), mover);
  if (swimmer.isAsleep) mover.isDynamic = 0;
  mover.takesBallast = mover.isDynamic;
  mover.wasWet = swimmer.isWet;
  if (swimmer.lastSeconds > 0) mover.gained = mover.velocity - swimmer.leftVelocity;
  obstacle.centre = mover.centre + swimmer.origin;
  obstacle.velocity = mover.velocity;
  obstacle.spin = mover.spin;

  const unit = mover.isDynamic ? liquid.cellMass : 0, angularUnit = splat(unit * size * size), inverse = mover.inverseInertia;
  mover.centre = obstacle.centre / splat(size);
  mover.spin = mover.spin * splat(size);
  mover.inverseMass = xyz(splat(unit / mass));
  inverse.set(inverse.x * angularUnit, inverse.y * angularUnit, inverse.z * angularUnit);
  mover.borneForce = swimmer.force / splat(liquid.cellMass);
  mover.borneTorque = swimmer.torque / splat(liquid.cellMass * size);
  // Only the part that is on the grid covers any faces.
  const isCutOff = i32x4.bitmask(v128.or(f32x4.lt(obstacle.low, zero()), f32x4.gt(obstacle.high, liquid.top * splat(size)))) & 7;
  mover.volume = isCutOff ? -1 : (swimmer.volumePerMass > 0 ? swimmer.volumePerMass * mass : enclosed) / (size * size * size);
}

/** Gives the body what the liquid did to its mover beyond the load that it had already borne, and its next load. */
export function loadHull(liquid: Liquid, swimmer: Swimmer): void {
  const mover = element(liquid.movers, swimmer.mover), seconds = splat(shoalOf(liquid).seconds);
  swimmer.isWet = mover.isWet;
  swimmer.leftVelocity = mover.velocity;
  if (!mover.isDynamic) return;
  const mass = splat(liquid.cellMass), size = splat(liquid.cellSize);
  const impulse = mover.impulse - mover.borneForce * seconds, moment = mover.angularImpulse - mover.borneTorque * seconds;
  swimmer.force = (mover.impulse * mass) / seconds;
  swimmer.torque = (mover.angularImpulse * mass * size) / seconds;
  if (swimmer.form == Form.Solid) {
    const solid = changetype<Solid>(swimmer.body);
    solid.velocity = solid.velocity + impulse * mover.inverseMass;
    solid.angularMomentum = solid.angularMomentum + moment * mass * size;
    solid.angularVelocity = angularVelocityAt(solid, solid.orientation);
    // A torque is repeated so that contacts can bear it. With none, it would only whirl the body, which flings the liquid, which spins it more.
    if (length(solid.impulse) + length(solid.angularImpulse) == 0) swimmer.torque = zero();
    return;
  }
  const prop = changetype<Particles>(swimmer.body), levers: Vectors = swimmer.nodeWork;
  const kick = impulse * mover.inverseMass, turn = mover.inverseInertia.times(moment) / size;
  const acceleration = (mover.impulse * mover.inverseMass) / seconds, angularAcceleration = mover.inverseInertia.times(mover.angularImpulse) / (size * seconds);
  swimmer.count = swimmer.nodeCount;
  for (let i = 0; i < swimmer.nodeCount; i++) {
    prop.velocities[i] = prop.velocities[i] + (kick + cross(turn, levers[i])) * prop.freedom.splat(i);
    element(swimmer.wettings, i).force = (acceleration + cross(angularAcceleration, levers[i])) * prop.masses.splat(i);
  }
}
