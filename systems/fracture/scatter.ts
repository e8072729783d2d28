// Sets new pieces moving, beyond the motion that they had as one body.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { type TriangleMesh, areaNormal } from '../../geometry/triangles.js';
import {
  type Vector,
  addScaled,
  dot,
  length,
  normalize,
  rotate,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import type { FragmentShape } from '../fragments/shape.js';
import type { Pose } from '../gameBody.js';
import { type Blow, type Load, inWorld } from './blow.js';
import { nearestOf } from './crossing.js';
import { exchange, resultantOf } from './exchange.js';

/** A piece that is not pinned. */
export interface Loose {
  body: RigidBody;
  shape: FragmentShape;
}

/** What a blow lost in breaking a thing, J, and how fast it came, m/s. */
interface Spent {
  energy: number;
  speed: number;
}

/** The share of the energy lost in a break that comes back as motion, as strain is let go. */
const RELEASED = 0.08;

/** Adds velocities in these proportions, with `RELEASED` of the energy between them, and none faster than the blow. */
function release(pieces: Loose[], velocities: Vector[], { energy, speed }: Spent, mostMomentum = Infinity): void {
  const masses = pieces.map(({ body }) => body.mass());
  const unit = velocities.reduce((sum, velocity, i) => sum + (masses[i] * dot(velocity, velocity)) / 2, 0);
  const momentum = velocities.reduce((sum, velocity, i) => sum + masses[i] * length(velocity), 0);
  if (!(unit > 0)) return;
  const fastest = velocities.reduce((most, velocity) => Math.max(most, length(velocity)), 0);
  const factor = Math.min(Math.sqrt((RELEASED * energy) / unit), mostMomentum / momentum, speed / fastest);
  pieces.forEach(({ body }, i) => body.setLinvel(addScaled(body.linvel(), velocities[i], factor), true));
}

/** Swelling about the centre of mass opens every crack, and changes neither momentum nor angular momentum. */
export function swell(pieces: Loose[], centre: Vector, rotation: Pose['rotation'], spent: Spent): void {
  release(
    pieces,
    pieces.map(({ shape }) => rotate(rotation, subtract(shape.centre, centre))),
    spent,
  );
}

/** Pieces of a wall have no room to swell. They get some of the impulse that went to its supports, the near ones most. */
export function pushThrough(pieces: Loose[], { point, impulse }: Load, pose: Pose, reach: number, spent: Spent): void {
  const direction = rotate(pose.rotation, normalize(impulse));
  const velocities = pieces.map(({ shape }) => scale(direction, 1 / (reach + length(subtract(shape.centre, point)))));
  release(pieces, velocities, spent, length(impulse));
}

/** The projectile meets the pieces in its path. It may be past them by now, so Rapier cannot be left to do this. */
export function sweep(pieces: Loose[], striker: RigidBody, load: Load, pose: Pose, reach: number): void {
  const nearest = vector();
  const gaps = new Map(
    pieces.map((piece) => {
      nearestOf([piece.shape.mesh], load.point, nearest);
      return [piece, length(subtract(nearest, load.point))];
    }),
  );
  const inPath = pieces.filter((piece) => gaps.get(piece)! < reach).sort((a, b) => gaps.get(a)! - gaps.get(b)!);
  const { point, impulse } = inWorld(pose, load);
  for (const { body } of inPath) exchange(striker, body, { point, impulse: scale(impulse, 1e6) });
}

/** The area that a closed mesh shows along a direction, m². A part that another hides counts too. */
function frontalArea({ positions, indices }: TriangleMesh, direction: Vector): number {
  const normal = vector();
  let area = 0;
  for (let at = 0; at < indices.length; at += 3)
    area += Math.abs(dot(areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal), direction)) / 4;
  return area;
}

/**
 * Gives each load of a blast to the piece that it fell on. A load stands for a whole cell's face, so a chip takes only
 * what its own area could catch, and the rest moves all the pieces alike. `shapes` has the pinned pieces too.
 */
export function shareBlast(pieces: Loose[], shapes: FragmentShape[], blow: Blow, pose: Pose): void {
  const { loads, intensity = Infinity } = blow;
  const meshes = shapes.map(({ mesh }) => mesh);
  const fallen = shapes.map((): Load[] => []);
  for (const { point, impulse } of loads) {
    const nearest = vector();
    fallen[nearestOf(meshes, point, nearest)].push({ point: nearest, impulse });
  }
  const rest = vector();
  for (const { body, shape } of pieces) {
    const own = fallen[shapes.indexOf(shape)];
    const { impulse } = resultantOf(own);
    if (length(impulse) === 0) continue;
    const share = Math.min(1, (intensity * frontalArea(shape.mesh, normalize(impulse))) / length(impulse));
    for (const load of own.map((local) => inWorld(pose, local)))
      body.applyImpulseAtPoint(scale(load.impulse, share), load.point, true);
    addScaled(rest, impulse, 1 - share, rest);
  }
  const volume = shapes.reduce((sum, shape) => sum + shape.volume, 0);
  for (const { body, shape } of pieces)
    body.applyImpulse(rotate(pose.rotation, scale(rest, shape.volume / volume)), true);
}
