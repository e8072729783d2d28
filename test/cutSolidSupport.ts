import { query } from 'bitecs';
import { cutSolid, getBodyState, getEvents, getSurface } from 'pliant';
import { add, cross, groups, norm, scale, tetVolume } from '../bench/geometry.mjs';
import { v } from './support.js';

export const solidsOf = (physics) => [...query(physics.world, [physics.components.Solid])];
export const splitsOf = (physics) => getEvents(physics).filter(({ type }) => type === 'split');

/** A square of side 2 · `reach` through a point. */
export function bladeThrough(point, normal, reach = 3) {
  const unit = (a) => scale(a, reach / norm(a));
  const u = unit(cross(normal, [0.3, 0.5, 0.81]));
  const w = unit(cross(normal, u));
  return [u, w, scale(u, -1), scale(w, -1)].map((corner) => v(...add(point, scale(corner, Math.SQRT2))));
}

export const cutAll = (physics, blade) =>
  solidsOf(physics).reduce((sum, entity) => sum + cutSolid(physics, entity, blade), 0);

export function volumeOfSurface(physics, entity) {
  const { positions, indices } = getSurface(physics, entity);
  return [...groups(indices, 3)].reduce((sum, corners) => sum + tetVolume(positions, [0, ...corners]), 0);
}

/** How many edges, by the places of their ends, are run along more often one way than the other. */
export function openEdgesOf(physics, entity) {
  const { positions, indices } = getSurface(physics, entity);
  const placeOf = (vertex) => positions.subarray(3 * vertex, 3 * vertex + 3).join();
  const balances = new Map();
  for (const corners of groups(indices, 3)) {
    corners.map(placeOf).forEach((from, k, places) => {
      const to = places[(k + 1) % 3];
      const key = from < to ? `${from} ${to}` : `${to} ${from}`;
      balances.set(key, (balances.get(key) ?? 0) + Number(from < to) - Number(to < from));
    });
  }
  return [...balances.values()].filter(Boolean).length;
}

/** Of all the solids: mass, drawn volume, momentum, and mass times centre. */
export function totalsOf(physics) {
  const totals = { mass: 0, volume: 0, momentum: [0, 0, 0], moment: [0, 0, 0] };
  for (const entity of solidsOf(physics)) {
    const { mass, velocity, centerOfMass } = getBodyState(physics, entity);
    totals.mass += mass;
    totals.volume += volumeOfSurface(physics, entity);
    totals.momentum = add(totals.momentum, scale(Object.values(velocity), mass));
    totals.moment = add(totals.moment, scale(Object.values(centerOfMass), mass));
  }
  return totals;
}
