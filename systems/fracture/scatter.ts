// Sets new pieces moving, beyond the motion that they had as one body.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import {
  type Vector,
  add,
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
import type { Load } from './blow.js';
import { nearestOf } from './cellMesh.js';
import { exchange } from './exchange.js';

/** A piece that is not pinned. */
export interface Loose {
  body: RigidBody;
  shape: FragmentShape;
}

/** The share of the energy lost in a break that comes back as motion, as strain is let go. */
const RELEASED = 0.08;

export const inWorld = ({ position, rotation }: Pose, { point, impulse }: Load): Load => ({
  point: add(position, rotate(rotation, point)),
  impulse: rotate(rotation, impulse),
});

/** Adds velocities in these proportions, with `RELEASED` of the energy between them. */
function release(pieces: Loose[], velocities: Vector[], energy: number, mostMomentum = Infinity): void {
  const masses = pieces.map(({ body }) => body.mass());
  const unit = velocities.reduce((sum, velocity, i) => sum + (masses[i] * dot(velocity, velocity)) / 2, 0);
  const momentum = velocities.reduce((sum, velocity, i) => sum + masses[i] * length(velocity), 0);
  if (!(unit > 0)) return;
  const factor = Math.min(Math.sqrt((RELEASED * energy) / unit), mostMomentum / momentum);
  pieces.forEach(({ body }, i) => body.setLinvel(addScaled(body.linvel(), velocities[i], factor), true));
}

/** Swelling about the centre of mass opens every crack, and changes neither momentum nor angular momentum. */
export function swell(pieces: Loose[], centre: Vector, rotation: Pose['rotation'], energy: number): void {
  release(
    pieces,
    pieces.map(({ shape }) => rotate(rotation, subtract(shape.centre, centre))),
    energy,
  );
}

/** Pieces of a wall have no room to swell. They get some of the impulse that went to its supports, the near ones most. */
export function pushThrough(
  pieces: Loose[],
  { point, impulse }: Load,
  pose: Pose,
  reach: number,
  energy: number,
): void {
  const direction = rotate(pose.rotation, normalize(impulse));
  const velocities = pieces.map(({ shape }) => scale(direction, 1 / (reach + length(subtract(shape.centre, point)))));
  release(pieces, velocities, energy, length(impulse));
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

/** Gives each load of a blast to the piece that it fell on. `shapes` has the pinned pieces too. */
export function shareBlast(pieces: Loose[], shapes: FragmentShape[], loads: Load[], pose: Pose): void {
  const meshes = shapes.map(({ mesh }) => mesh);
  for (const load of loads) {
    const nearest = vector();
    const shape = shapes[nearestOf(meshes, load.point, nearest)];
    const { point, impulse } = inWorld(pose, { point: nearest, impulse: load.impulse });
    pieces.find((piece) => piece.shape === shape)?.body.applyImpulseAtPoint(impulse, point, true);
  }
}
