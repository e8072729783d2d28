import { query } from 'bitecs';
import { getEvents, getFragment, step } from 'pliant';
import { type ClosedMesh, closeMesh } from '../geometry/cut/closedMesh.js';
import { finish } from '../geometry/slices.js';
import { ColliderDesc, RigidBodyDesc, addRigid } from './support.js';

export const closed = ({ positions, indices }) =>
  finish(closeMesh({ positions: Float64Array.from(positions), indices: Uint32Array.from(indices) }));

/** How many edges are not run along equally often in each direction. */
export function openEdgesOf(indices: ArrayLike<number>, pointOf = (vertex: number) => vertex): number {
  const [forward, backward] = [0, 1].map(() => new Float64Array(indices.length));
  for (let at = 0; at < indices.length; at++) {
    const [a, b] = [pointOf(indices[at]), pointOf(indices[at % 3 === 2 ? at - 2 : at + 1])];
    [forward[at], backward[at]] = [a * 2 ** 26 + b, b * 2 ** 26 + a];
  }
  backward.sort();
  return forward.sort().filter((edge, at) => edge !== backward[at]).length;
}

export function enclosedVolume({
  positions: p,
  indices,
}: Pick<ClosedMesh, 'indices'> & { positions: ArrayLike<number> }): number {
  let sum = 0;
  for (let at = 0; at < indices.length; at += 3) {
    const [a, b, c] = [3 * indices[at], 3 * indices[at + 1], 3 * indices[at + 2]];
    sum += p[a] * (p[b + 1] * p[c + 2] - p[b + 2] * p[c + 1]);
    sum += p[a + 1] * (p[b + 2] * p[c] - p[b] * p[c + 2]);
    sum += p[a + 2] * (p[b] * p[c + 1] - p[b + 1] * p[c]);
  }
  return sum / 6;
}

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** From 0 to 1. */
export function randomFrom(seed: number) {
  let state = seed * 7919 + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** A closed profile of [radius, height] points, anticlockwise, turned about y. */
export function turned(profile: number[][], around = 16) {
  const [positions, indices]: number[][] = [[], []];
  profile.forEach(([radius, y], i) => {
    for (let j = 0; j < around; j++) {
      const angle = (2 * Math.PI * j) / around;
      positions.push(radius * Math.cos(angle), y, radius * Math.sin(angle));
      const at = (di, dj) => ((i + di) % profile.length) * around + ((j + dj) % around);
      indices.push(at(0, 0), at(1, 0), at(0, 1), at(0, 1), at(1, 0), at(1, 1));
    }
  });
  return { positions, indices };
}

/** About y, with a square section 0.1 m across. */
export const RING = turned([
  [0.3, -0.05],
  [0.4, -0.05],
  [0.4, 0.05],
  [0.3, 0.05],
]);

/** Open at the top, 0.3 m tall, with a wall of 0.02 m. */
export const CUP = turned([
  [0, 0],
  [0.15, 0],
  [0.15, 0.3],
  [0.13, 0.3],
  [0.13, 0.02],
  [0, 0.02],
]);

/** Along y, 0.5 m long, with a neck 0.04 m across at y = 0. */
export const DUMBBELL = turned([
  [0, -0.25],
  [0.09, -0.25],
  [0.09, -0.09],
  [0.035, -0.07],
  [0.02, 0],
  [0.035, 0.07],
  [0.09, 0.09],
  [0.09, 0.25],
  [0, 0.25],
]);

export function shoot(rigid, from, velocity, mass = 0.5, radius = 0.03) {
  const description = RigidBodyDesc.dynamic().setLinvel(velocity.x, velocity.y, velocity.z).setCcdEnabled(true);
  return addRigid(rigid, ColliderDesc.ball(radius).setMass(mass), from, description);
}

export const fracturesOf = (physics) => getEvents(physics).filter((event) => event.type === 'fracture');

export const piecesOf = (physics) =>
  [...query(physics.world, [physics.components.Fragment])].map((entity) => getFragment(physics, entity));

/** Steps until something breaks, and returns its event. */
export function untilFracture(physics, steps = 30) {
  for (let i = 0; i < steps; i++) {
    step(physics);
    const [event] = fracturesOf(physics);
    if (event) return event;
  }
  return undefined;
}
