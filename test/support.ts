import RAPIER from '@dimforge/rapier3d-compat';
import { addSolid, createPhysics, getBodyState, getEvents, getPositions, step } from 'pliant';
import { boxMesh, groups, tetBox, tetVolume } from '../bench/geometry.mjs';

await RAPIER.init();
export { RAPIER, boxMesh };
export const { ColliderDesc, RigidBodyDesc } = RAPIER;

export const G = 9.81;
export const v = (x = 0, y = 0, z = 0) => ({ x, y, z });
export const distance = (a, b = v()) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);
export const pointAt = (packed, i) => v(packed[3 * i], packed[3 * i + 1], packed[3 * i + 2]);
export const pointsOf = (packed) => Array.from({ length: packed.length / 3 }, (_, i) => pointAt(packed, i));
export const lowest = (packed) => pointsOf(packed).reduce((least, { y }) => Math.min(least, y), Infinity);
export const largestDifference = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

export function turn({ x, y, z }, angle) {
  const factor = Math.sin(angle / 2) / Math.hypot(x, y, z);
  return { x: x * factor, y: y * factor, z: z * factor, w: Math.cos(angle / 2) };
}

/** A world whose floor, if it has one, is at y = 0. */
export async function makeWorld({ gravity = v(0, -G, 0), floor = true, ...options } = {}) {
  const rigid = new RAPIER.World(gravity);
  const ground = floor ? rigid.createCollider(ColliderDesc.cuboid(50, 0.5, 50).setTranslation(0, -0.5, 0)) : undefined;
  return { rigid, ground, physics: await createPhysics({ RAPIER, rigid, ...options }) };
}

export const inSpace = (options = {}) => makeWorld({ gravity: v(), floor: false, ...options });

export function blockTets(cells = [4, 4, 4], cellSize = 0.075) {
  const { positions, tets } = tetBox(cells, cellSize);
  return { positions, indices: tets };
}

/** 0.3 m across and 27 kg. Vertex 25i + 5j + k is i cells along x, j up and k along z. */
export const CUBE = blockTets();

/** By default it stands on the floor. */
export const addCube = (physics, youngModulus = 1e5, options = {}) =>
  addSolid(physics, { tets: CUBE, material: { youngModulus }, position: v(0, 0.151, 0), ...options });

export function addRigid(rigid, collider, position, description = RigidBodyDesc.dynamic()) {
  const body = rigid.createRigidBody(description.setTranslation(position.x, position.y, position.z));
  rigid.createCollider(collider, body);
  return body;
}

export function run(physics, seconds, afterStep = (_index) => {}) {
  for (let i = 0; i < Math.round(seconds * 60); i++) {
    step(physics);
    afterStep(i);
  }
}

/** The last frame's events, apart from changes of rigidity. */
export const eventsOf = (physics) => getEvents(physics).filter(({ type }) => type !== 'rigidity');

export const centreOf = (physics, entity) => getBodyState(physics, entity).centerOfMass;

export const volumeOf = (indices, positions) =>
  [...groups(indices, 4)].reduce((sum, tet) => sum + tetVolume(positions, tet), 0);

/** The fastest that any node moves in the next `seconds`, m/s. */
export function peakSpeed(physics, entity, seconds) {
  let before = getPositions(physics, entity).slice();
  let peak = 0;
  run(physics, seconds, () => {
    const now = getPositions(physics, entity).slice();
    peak = Math.max(peak, 60 * largestDifference(now, before));
    before = now;
  });
  return peak;
}

/** A sphere with a seam and zero-area triangles at its poles. */
export function sphereMesh(radius, rings = 16) {
  const positions = [];
  const indices = [];
  const around = 2 * rings;
  for (let i = 0; i <= rings; i++) {
    for (let j = 0; j <= around; j++) {
      const [polar, azimuth] = [(Math.PI * i) / rings, (2 * Math.PI * j) / around];
      positions.push(
        radius * Math.sin(polar) * Math.cos(azimuth),
        radius * Math.cos(polar),
        radius * Math.sin(polar) * Math.sin(azimuth),
      );
      const here = i * (around + 1) + j;
      if (i < rings && j < around)
        indices.push(here, here + 1, here + around + 1, here + 1, here + around + 2, here + around + 1);
    }
  }
  return { positions, indices };
}

export function merged(...meshes) {
  const whole = { positions: [], indices: [] };
  for (const { positions, indices } of meshes) {
    whole.indices.push(...indices.map((index) => index + whole.positions.length / 3));
    whole.positions.push(...positions);
  }
  return whole;
}
