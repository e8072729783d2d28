// A bullet punches a plug out of what it meets, and leaves the rest of each piece behind. By Poncelet's law it is resisted
// by A·(σ + ρv²/2): over its frontal area, the crushing strength and the inertia of what it throws aside.
import type { RigidBody, World } from '@dimforge/rapier3d-compat';
import { root } from '../../geometry/portable.js';
import { castRayAtMesh } from '../../geometry/raycast.js';
import { type TriangleMesh, areaNormal } from '../../geometry/triangles.js';
import { type Vector, add, addScaled, dot, invert, normalize, rotate, subtract } from '../../geometry/vectors.js';
import { type Breakable, meshPoseOf } from './breakable.js';

/** Brittle things bear about this many times as much in compression as in tension. */
const CRUSHING = 10;
/** A ray starts again this far past each face, m. */
const PAST = 1e-6;
const MOST_CROSSINGS = 32;

export interface Perforation {
  /** What it costs the projectile, N·s. */
  impulse: number;
  /** In the world: its way, and where its centre is once it is clear. */
  direction: Vector;
  exit: Vector;
}

/** How much material a ray passes through, and how far along it the last of that is, m. */
function crossingOf(mesh: TriangleMesh, origin: Vector, direction: Vector): { depth: number; end: number } {
  const { positions, indices } = mesh;
  let [depth, end] = [0, 0];
  for (let i = 0; i < MOST_CROSSINGS; i++) {
    const hit = castRayAtMesh(mesh, addScaled(origin, direction, end), direction, Infinity);
    if (!hit) break;
    const at = 3 * hit.triangle;
    if (dot(areaNormal(positions, indices[at], indices[at + 1], indices[at + 2]), direction) > 0) depth += hit.distance;
    end += hit.distance + PAST;
  }
  return { depth, end };
}

/** Of the ball that has the volume of its colliders. */
function radiusOf(body: RigidBody): number {
  let cube = 0;
  for (let k = 0; k < body.numColliders(); k++) cube += (3 * body.collider(k).volume()) / (4 * Math.PI);
  return root(cube, 3);
}

/** About e to the −x, without the host's own. */
function decay(x: number): number {
  let value = 1 / (1 + x / 1024);
  for (let i = 0; i < 10; i++) value *= value;
  return value;
}

/** Nothing unless the projectile has the energy to go right through. `point` is where it struck, in the mesh. */
export function perforationOf(
  { fragment, brittle }: Breakable,
  body: RigidBody,
  projectile: RigidBody,
  point: Vector,
): Perforation | undefined {
  const { shape } = fragment;
  const pose = meshPoseOf(fragment, body);
  const struck = add(pose.position, rotate(pose.rotation, point));
  const velocity = subtract(projectile.linvel(), body.velocityAtPoint(struck));
  // Along its own motion, so that putting it at the exit keeps its angular momentum.
  const direction = normalize(projectile.linvel());
  const [mass, speed, radius] = [projectile.mass(), Math.max(0, dot(velocity, direction)), radiusOf(projectile)];
  const area = Math.PI * radius * radius;
  const resistance = CRUSHING * brittle.tensileStrength * area;
  // One that could sink in neither by its radius nor by about the thing's thickness only pushes.
  const least = Math.min(radius, shape.volume / (Math.PI * shape.radius * shape.radius));
  if (!projectile.isDynamic() || !(mass * speed * speed > 2 * resistance * least)) return undefined;
  const way = rotate(invert(pose.rotation), direction);
  // The collider that it met may be some way from the mesh.
  const lead = shape.radius / 4;
  const { depth, end } = crossingOf(shape.mesh, addScaled(point, way, -lead), way);
  const floor = (2 * resistance) / (brittle.density * area);
  const squared = (speed * speed + floor) * decay((brittle.density * area * depth) / mass) - floor;
  if (!(depth > 0 && squared > 0)) return undefined;
  const centre = projectile.worldCom();
  const ahead = dot(subtract(struck, centre), direction) + end - lead + 2 * radius;
  return { impulse: mass * (speed - Math.sqrt(squared)), direction, exit: addScaled(centre, direction, ahead) };
}

/** Rapier would stop it on the pieces, so it is put past them, unless it is there already or something else is in the way. */
export function carryThrough(
  rigid: World,
  projectile: RigidBody,
  broken: RigidBody[],
  { direction, exit }: Perforation,
): void {
  const ahead = dot(subtract(exit, projectile.worldCom()), direction);
  if (ahead <= 0) return;
  const collider = projectile.collider(0);
  const hit = rigid.castShape(
    collider.translation(),
    collider.rotation(),
    direction,
    collider.shape,
    0,
    ahead,
    false,
    undefined,
    collider.collisionGroups(),
    undefined,
    projectile,
    (other) => !other.isSensor() && !broken.includes(other.parent()!),
  );
  projectile.setTranslation(addScaled(projectile.translation(), direction, hit?.time_of_impact ?? ahead), true);
}
