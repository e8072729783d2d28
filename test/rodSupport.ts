import { addRod, attach, getPositions } from 'pliant';
import { ColliderDesc, RigidBodyDesc, addRigid, distance, pointAt, pointsOf, v } from './support.js';

export const ROPE = { stretchModulus: 1e10, bendModulus: 1e7, twistModulus: 1e7 };
export const LIMP = { stretchModulus: 1e10, bendModulus: 3e5, twistModulus: 3e5 };

/** The packed points of `segments` equal steps of t from 0 to 1. */
export const curve = (segments, at) =>
  Array.from({ length: segments + 1 }, (_, i) => at(i / segments)).flatMap(({ x, y, z }) => [x, y, z]);

export const line = (a, b, segments) =>
  curve(segments, (t) => v(a.x + t * (b.x - a.x), a.y + t * (b.y - a.y), a.z + t * (b.z - a.z)));

export const lengthOf = (packed) =>
  pointsOf(packed).reduce((sum, point, i) => sum + (i > 0 ? distance(point, pointAt(packed, i - 1)) : 0), 0);

/** Points that are evenly spaced along a finer line. */
export function resampled(packed, spacing) {
  const kept = [pointAt(packed, 0)];
  for (const point of pointsOf(packed)) if (distance(point, kept.at(-1)) >= spacing) kept.push(point);
  return kept.flatMap(({ x, y, z }) => [x, y, z]);
}

/** Up one side of a post along z, and down the other. */
export function overPost(radius, drop, spacing) {
  const total = 2 * drop + Math.PI * radius;
  return curve(Math.round(total / spacing), (t) => {
    const [along, angle] = [t * total, (t * total - drop) / radius];
    if (angle < 0) return v(-radius, along - drop);
    return angle > Math.PI ? v(radius, total - drop - along) : v(-radius * Math.cos(angle), radius * Math.sin(angle));
  });
}

export const addRope = (physics, points, options = {}) =>
  addRod(physics, { points, radius: 0.004, material: ROPE, straight: true, ...options });

export const tipOf = (physics, rod) => pointsOf(getPositions(physics, rod)).at(-1);

/** A small ball on a vertex. */
export function hang(physics, rod, vertex, mass, description = RigidBodyDesc.dynamic()) {
  const at = pointAt(getPositions(physics, rod), vertex);
  const body = addRigid(physics.rigid, ColliderDesc.ball(0.03).setMass(mass), at, description.setCanSleep(false));
  return { body, hook: attach(physics, rod, { vertex, body }) };
}
