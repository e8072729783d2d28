// Reads and sets where a piece's grains are, and how they move, between steps.
import { weightedMean } from '../../geometry/fitting.js';
import { gather } from '../../geometry/triangles.js';
import {
  type Quaternion,
  type Vector,
  add,
  addScaled,
  compose,
  cross,
  dot,
  length,
  normalizeQuaternion,
  pointAt,
  quaternion,
  rotate,
  setPoint,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { GrainPieceLayout as Layout, GrainPoseLayout as GrainPose } from '../../kernels/grains/generated.js';
import type { Motion } from '../fragments/fragments.js';
import type { Pose } from '../gameBody.js';
import type { GrainPiece } from './grainPiece.js';

/** m/s. */
const MAX_RECOIL = 1.5;

/** Packed, in the world's axes and the piece's order. */
export interface GrainMotion {
  velocities: Float64Array;
  spins: Float64Array;
}

export function frameOf({ address, arena: { heap } }: GrainPiece): Pose {
  return {
    position: heap.getPosition(address + Layout.originX, vector()),
    rotation: heap.getQuaternion(address + Layout.orientation, quaternion()),
  };
}

export function setFrame({ address, arena: { heap } }: GrainPiece, { position, rotation }: Pose): void {
  heap.setPosition(address + Layout.originX, position);
  heap.setQuaternion(address + Layout.orientation, rotation);
}

/** In the world, packed. */
export function placesOf(piece: GrainPiece): Float64Array {
  const { position, rotation } = frameOf(piece);
  const [places, place] = [new Float64Array(piece.rest.length), vector()];
  for (let i = 0; i < piece.grains.length; i++)
    setPoint(
      places,
      i,
      add(position, rotate(rotation, piece.arena.heap.getPosition(piece.poseOf(i), place), place), place),
    );
  return places;
}

export function motionOf({ address, grains, body, arena: { heap } }: GrainPiece): GrainMotion {
  const twist = heap.allocate(32 * grains.length);
  body.kernels.readMotion(address, twist);
  const [velocities, spins] = [0, 4].map((first) =>
    new Float64Array(3 * grains.length).map(
      (_, at) => heap.f32[(twist >> 2) + 8 * Math.floor(at / 3) + first + (at % 3)],
    ),
  );
  heap.release(twist);
  return { velocities, spins };
}

/** Returns the kinetic energy that this adds to its wobble, J. */
export function setMotion(
  { address, grains, body, arena: { heap } }: GrainPiece,
  { velocities, spins }: GrainMotion,
): number {
  const twist = heap.allocate(32 * grains.length);
  for (let i = 0; i < grains.length; i++) {
    heap.setVector(twist + 32 * i, pointAt(velocities, i));
    heap.setVector(twist + 32 * i + 16, pointAt(spins, i));
  }
  const energy = body.kernels.writeMotion(address, twist);
  heap.release(twist);
  return energy;
}

/** Gives it a rigid motion about a point of the world. */
export function launchPiece(piece: GrainPiece, velocity: Vector, spin: Vector, centre: Vector): void {
  const places = placesOf(piece);
  const motion = { velocities: places.slice(), spins: places.slice() };
  for (let i = 0; i < piece.grains.length; i++) {
    setPoint(motion.velocities, i, add(velocity, cross(spin, subtract(pointAt(places, i), centre))));
    setPoint(motion.spins, i, spin);
  }
  setMotion(piece, motion);
}

export function addVelocity(piece: GrainPiece, velocity: Vector): void {
  const motion = motionOf(piece);
  for (let i = 0; i < piece.grains.length; i++)
    setPoint(motion.velocities, i, add(pointAt(motion.velocities, i), velocity));
  setMotion(piece, motion);
}

export function distancesFrom(places: Float64Array, point: Vector): Float64Array {
  const offset = vector();
  return new Float64Array(places.length / 3).map((_, i) => length(subtract(pointAt(places, i, offset), point, offset)));
}

/** Gives it its rest shape, with the mesh at a pose. */
export function placePieceAtRest(piece: GrainPiece, { position, rotation }: Pose): void {
  const { heap } = piece.arena;
  setFrame(piece, { position: add(position, rotate(rotation, piece.centre)), rotation });
  for (let i = 0; i < piece.grains.length; i++) {
    heap.setPosition(piece.poseOf(i), subtract(pointAt(piece.rest, i), piece.centre));
    heap.f64.set([0, 0, 0, 1], (piece.poseOf(i) + GrainPose.qx) >> 3);
  }
  piece.body.kernels.holdPiece(piece.address);
}

/** The numbers in a piece of some of the body's grains. */
export function numbersIn({ grains }: GrainPiece, members: ArrayLike<number>): number[] {
  const numbers: number[] = [];
  grains.forEach((grain, i) => (numbers[grain] = i));
  return Array.from(members, (grain) => numbers[grain]);
}

/** Gives a new piece the poses and motion that its grains have in another. Returns what `setMotion` does. */
export function inheritMotion(piece: GrainPiece, former: GrainPiece, { velocities, spins }: GrainMotion): number {
  const { heap } = piece.arena;
  const numbers = numbersIn(former, piece.grains);
  // A free frame is at the centre of mass, and a pinned one where the pins would have that.
  const shift = piece.isClamped ? subtract(piece.centre, former.centre) : vector();
  numbers.forEach((from, i) => {
    heap.f64.copyWithin(piece.poseOf(i) >> 3, former.poseOf(from) >> 3, former.poseOf(from + 1) >> 3);
    if (!piece.isClamped)
      addScaled(shift, heap.getPosition(piece.poseOf(i), vector()), piece.masses[i] / piece.mass, shift);
  });
  numbers.forEach((_, i) =>
    heap.setPosition(piece.poseOf(i), subtract(heap.getPosition(piece.poseOf(i), vector()), shift)),
  );

  const { position, rotation } = frameOf(former);
  const lever = rotate(rotation, shift);
  const spin = heap.getVector(former.address + Layout.angularVelocity, vector());
  setFrame(piece, { position: add(position, lever), rotation });
  heap.setVector(piece.address + Layout.angularVelocity, spin);
  heap.setVector(
    piece.address + Layout.velocity,
    add(former.material.velocityOf(former, vector()), cross(spin, lever)),
  );
  piece.body.kernels.holdPiece(piece.address);
  return setMotion(piece, { velocities: gather(velocities, numbers, 3), spins: gather(spins, numbers, 3) });
}

/** Sends sets of a free piece's grains straight out from its centre with an energy, J. That changes neither kind of momentum. */
export function scatterSets(piece: GrainPiece, sets: number[][], { velocities }: GrainMotion, energy: number): void {
  const places = placesOf(piece);
  const centre = weightedMean(places, piece.masses);
  let inertia = 0;
  const offsets = sets.map((numbers) => {
    const masses = gather(piece.masses, numbers, 1);
    const offset = subtract(weightedMean(gather(places, numbers, 3), masses), centre);
    inertia += dot(offset, offset) * masses.reduce((sum, mass) => sum + mass, 0);
    return offset;
  });
  const rate = Math.min(Math.sqrt((2 * energy) / inertia) || 0, MAX_RECOIL / piece.radius);
  sets.forEach((numbers, k) => {
    for (const i of numbers) setPoint(velocities, i, addScaled(pointAt(velocities, i), offsets[k], rate));
  });
}

/** In the world's axes. */
function meanOrientation(piece: GrainPiece, numbers: number[]): Quaternion {
  const { f64 } = piece.arena.heap;
  const sum = [0, 0, 0, 0];
  for (const i of numbers) {
    const own = f64.subarray((piece.poseOf(i) + GrainPose.qx) >> 3, ((piece.poseOf(i) + GrainPose.qx) >> 3) + 4);
    const sign = own.reduce((total, value, k) => total + value * sum[k], 0) < 0 ? -1 : 1;
    own.forEach((value, k) => (sum[k] += sign * value));
  }
  return compose(frameOf(piece).rotation, normalizeQuaternion({ x: sum[0], y: sum[1], z: sum[2], w: sum[3] }));
}

/** The pose of the mesh and the motion that best fit some grains, and how far the worst is from that pose, m. */
export function fitRigidly(
  piece: GrainPiece,
  numbers: number[],
  places: Float64Array,
  { velocities, spins }: GrainMotion,
): Motion & { misfit: number } {
  const masses = gather(piece.masses, numbers, 1);
  const meanOf = (values: Float64Array): Vector => weightedMean(gather(values, numbers, 3), masses);
  const rotation = meanOrientation(piece, numbers);
  const position = subtract(meanOf(places), rotate(rotation, meanOf(piece.rest)));
  const missOf = (i: number): number =>
    length(subtract(add(position, rotate(rotation, pointAt(piece.rest, i))), pointAt(places, i)));
  return {
    position,
    rotation,
    velocity: meanOf(velocities),
    angularVelocity: meanOf(spins),
    misfit: Math.max(...numbers.map(missOf)),
  };
}
