// Calls that read the world.
import { castRayAtMesh } from '../geometry/raycast.js';
import { areaNormal } from '../geometry/triangles.js';
import {
  type Vector,
  add,
  addScaled,
  blendRotations,
  dot,
  length,
  normalize,
  quaternion,
  scale,
  subtract,
  vector,
} from '../geometry/vectors.js';
import { BodyLayout, SurfaceLayout } from '../kernels/generated.js';
import type { BudgetReport } from '../systems/budget/report.js';
import type { PhysicsEvent } from '../systems/events.js';
import type { Fluid } from '../systems/fluids/fluid.js';
import { groupsInteract } from '../systems/contact/types.js';
import type { BodyState, GameBody, Pose, Surface } from '../systems/gameBody.js';
import { findBody } from '../systems/rapier/handles.js';
import { rigidTetCountOf } from '../systems/solids/rigidity.js';
import { SolidBody } from '../systems/solids/solidBody.js';
import { Solids } from '../systems/solids/solids.js';
import { checkCollisionGroups, checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';

/** The mesh of a body, or the surface of a fluid, as it should be drawn now: in world space, between the last two steps. */
export function getSurface(physics: Physics, entity: number): Surface {
  const engine = engineOf('getSurface', physics);
  const fluid = engine.layer.otherOf(entity) as Fluid | undefined;
  if (fluid) {
    const wayOut = 'Read it with sampleFluid.';
    return fluid.surface?.() ?? refuse('getSurface', 'the entity must have a surface', fluid.kind, wayOut);
  }
  const carried = engine.layer.rigidSurfaces?.get(entity);
  if (carried) return carried.surfaceAt(getRigidPose(physics, { handle: carried.body }));
  const standIn = engine.subject(Solids).pending.get(entity);
  return standIn ? (standIn.surface ??= standIn.draw()) : softBodyOf('getSurface', physics, entity).surface();
}

/**
 * Packed x, y, z of the caller's vertices after the last step, in order, each at the node that simulates it. That is so except in a
 * solid made from `mesh`: there they are the corners of the lattice around it, some of which lie outside it.
 * In a prop they are the few points that stand in for its mesh. In a liquid they are its particles, whose order changes.
 * The array is reused by later calls.
 */
export function getPositions(physics: Physics, entity: number): Float32Array {
  const fluid = engineOf('getPositions', physics).layer.otherOf(entity);
  return (fluid as Fluid | undefined)?.positions?.() ?? softBodyOf('getPositions', physics, entity).positions();
}

/** The body as a whole, after the last step. */
export function getBodyState(physics: Physics, entity: number): BodyState {
  return softBodyOf('getBodyState', physics, entity).state();
}

/** Where to draw a Rapier body now: between the last two steps, as soft bodies are. */
export function getRigidPose(
  physics: Physics,
  body: { handle: number },
  out: Pose = { position: vector(), rotation: quaternion() },
): Pose {
  const { rigid, coupling, clock } = engineOf('getRigidPose', physics);
  const found = findBody(rigid, body?.handle);
  if (!found)
    refuse('getRigidPose', 'body must be a rigid body in this Rapier world', show(body), 'It may have been removed.');
  const track = coupling.poses.trackOf(found);
  found.translation(out.position);
  found.rotation(out.rotation);
  if (!track) return out;
  addScaled(track.position, subtract(out.position, track.position, out.position), clock.blend, out.position);
  blendRotations(track.rotation, out.rotation, clock.blend, out.rotation);
  return out;
}

export interface RayOptions {
  /** m. Default Infinity. */
  maxDistance?: number;
  /** As Rapier's. Default: every enabled body, whatever its groups. */
  collisionGroups?: number;
}

export interface RayHit {
  entity: number;
  /** m. */
  distance: number;
  point: Vector;
  /** Of the triangle, facing the ray. */
  normal: Vector;
  triangle: number;
  /** The corner of that triangle nearest the hit, for `grab` or `attach`. */
  vertex: number;
}

/** A quick test against a generous sphere round each piece's last step. `direction` is a unit vector. */
function mayMeetRay({ parts, layer }: GameBody, origin: Vector, direction: Vector, reach: number): boolean {
  const { heap } = layer.context;
  return parts.some(({ address, surfaceOrigin }) => {
    const [low, high] = [BodyLayout.low, BodyLayout.high].map((field) => heap.getVector(address + field, vector()));
    const toCentre = subtract(addScaled(surfaceOrigin, add(low, high), 0.5), origin);
    const radius = heap.getFloat(heap.getInt(address + BodyLayout.surface) + SurfaceLayout.radius);
    const nearest = Math.min(Math.max(dot(toCentre, direction), 0), reach);
    return length(addScaled(toCentre, direction, -nearest)) < length(subtract(high, low)) / 2 + radius / 2;
  });
}

/** The first soft body that a ray meets, as drawn. Rapier's own `castRay` finds rigid ones. */
export function castRay(
  physics: Physics,
  origin: Vector,
  direction: Vector,
  options: RayOptions = {},
): RayHit | undefined {
  const { layer, components } = engineOf('castRay', physics);
  checkVector('castRay', 'origin', origin);
  if (length(checkVector('castRay', 'direction', direction)) === 0)
    refuse('castRay', 'direction must not be zero', show(direction), 'Any length will do.');
  checkOptions('castRay', 'options', options, ['maxDistance', 'collisionGroups']);
  const maxDistance = checkRange(
    'castRay',
    'maxDistance',
    options.maxDistance ?? Infinity,
    0,
    Infinity,
    'It is in metres.',
  );
  const groups = options.collisionGroups;
  if (groups !== undefined) checkCollisionGroups('castRay', groups);
  const unit = normalize(direction);

  let first: RayHit | undefined;
  for (const body of layer.bodies as GameBody[]) {
    if (
      !body.isEnabled ||
      (groups !== undefined && !groupsInteract(groups, components.SoftBody.collisionGroups[body.row]))
    )
      continue;
    const reach = first?.distance ?? maxDistance;
    if (!mayMeetRay(body, origin, unit, reach)) continue;
    const surface = getSurface(physics, body.entity);
    const hit = body.castRay ? body.castRay(origin, unit, reach) : castRayAtMesh(surface, origin, unit, reach);
    if (!hit) continue;
    const [a, b, c] = surface.indices.subarray(3 * hit.triangle);
    const normal = hit.normal ?? normalize(areaNormal(surface.positions, a, b, c));
    first = {
      entity: body.entity,
      ...hit,
      point: addScaled(origin, unit, hit.distance),
      normal: scale(normal, dot(normal, unit) > 0 ? -1 : 1),
    };
  }
  return first;
}

/** What happened during the last `step` call, across all the fixed steps that it took. */
export function getEvents(physics: Physics): readonly PhysicsEvent[] {
  return engineOf('getEvents', physics).layer.touches.events;
}

export interface Stats {
  /** What the last `step` call took, Rapier included, ms. */
  stepMs: number;
  /** What each system took in the last fixed step, ms. */
  systemMs: Record<string, number>;
  /** The share of tetrahedra that are being moved as rigid, among the bodies that are awake. */
  rigidFraction: number;
  /** Fixed steps so far. */
  steps: number;
  /** Time given up to `maxStepsPerFrame` so far, s. */
  droppedSeconds: number;
  /** Soft bodies and fluids. */
  bodies: number;
  awakeBodies: number;
  /** Contacts, attachments and mirrored joints in the last step. */
  constraints: number;
  /** Of the kernels' heap, in use. */
  heapBytes: number;
  /** How many threads are running, and why only one if more were asked for. */
  threads: number;
  oneThreadReason: string | undefined;
  /** What the frame budget gave up in the last step. Undefined with no budget. */
  budget: BudgetReport | undefined;
}

/** Counts and timings of the last step. */
export function getStats(physics: Physics): Stats {
  const { stepMs, schedule, clock, layer, kernels, heap, threads, budgetReport } = engineOf('getStats', physics);
  const awake = layer.bodies.filter((body) => body.isEnabled && !body.isAsleep);
  const solids = awake.filter((body) => body instanceof SolidBody);
  const total = (count: (body: SolidBody) => number): number => solids.reduce((sum, body) => sum + count(body), 0);
  return {
    stepMs,
    systemMs: schedule.timings(),
    rigidFraction: total(rigidTetCountOf) / (total((body) => body.shape.shape.tetCount) || 1),
    steps: clock.step,
    droppedSeconds: clock.droppedSeconds,
    bodies: layer.bodies.length + layer.others.length,
    awakeBodies: awake.length + layer.others.filter((other) => other.isEnabled && !other.isAsleep).length,
    constraints: kernels.constraintCount(),
    heapBytes: heap.usedBytes,
    threads: threads.workers?.count ?? 1,
    oneThreadReason: threads.obstacle,
    budget: budgetReport && { ...budgetReport, levels: { ...budgetReport.levels } },
  };
}
