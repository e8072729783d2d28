// Soft things: toadstools to bounce on, and jellies to kick about.
import { type Physics, type Vector, addProp, addSolid, getBodyState, materials, teleport } from 'pliant';
import { type Shape, arc, lathe, moved } from '../lathe.js';
import { turnAbout } from '../world.js';
import { GROUPS } from './groups.js';
import { GOAL, heightAt } from './land.js';
import { RIVER } from './river.js';

export interface SoftThing {
  kind: 'toadstool' | 'pudding' | 'pumpkin' | 'ring';
  entity: number;
  mesh: Shape;
  position: Vector;
}

/** The toadstool that stands in the way. */
export const SPRINGBOARD = { x: -9, z: 0 };
export const STALK_HEIGHT = 0.42;

const TOADSTOOL = lathe(
  [
    [0, 0],
    [0.36, 0],
    [0.36, 0],
    [0.3, 0.15],
    [0.27, 0.3],
    [0.3, STALK_HEIGHT],
    [0.3, STALK_HEIGHT],
    [0.78, STALK_HEIGHT],
    [0.78, STALK_HEIGHT + 0.011],
    ...arc([0, 0], 1, 0, 1, 12).map(([radius, y]): [number, number] => [0.8 * radius, STALK_HEIGHT + 0.04 + 0.36 * y]),
  ],
  36,
);

/** Gives a turned shape ribs, each as deep as a share of its radius. */
const fluted = (shape: Shape, ribs: number, depth: number): Shape =>
  moved(shape, ({ x, y, z }) => {
    const swell = 1 + depth * (Math.abs(Math.sin((ribs * Math.atan2(x, z)) / 2)) - 1);
    return { x: swell * x, y, z: swell * z };
  });

const PUDDING = fluted(
  lathe(
    [
      [0, 0],
      [0.36, 0],
      [0.36, 0],
      [0.35, 0.1],
      ...arc([0.27, 0.22], 0.07, 0, 1, 4),
      [0.24, 0.31],
      ...arc([0.13, 0.48], 0.09, 0, 1, 4),
      [0, 0.56],
    ],
    48,
  ),
  8,
  0.12,
);
const PUMPKIN = fluted(
  lathe([[0, 0.02], ...arc([0.09, 0.21], 0.21, -1, 1, 10), [0.04, 0.39], [0.025, 0.5], [0, 0.5]], 48),
  8,
  0.1,
);
const RING = lathe(arc([0.28, 0.13], 0.13, -1, 3, 12), 28);

const TOADSTOOLS = [
  [SPRINGBOARD.x, SPRINGBOARD.z, 1],
  [-10.6, -2.6, 1.7],
  [-8.3, -2.4, 0.6],
  [-15.5, -2.8, 1],
  [-5.8, 2.6, 0.6],
  [GOAL.x - 1.5, -3, 1.7],
];
const LOOSE = [
  ['pudding', -13.6, 0.3],
  ['pudding', -12.6, -0.5],
  ['pudding', -13.2, -1.6],
  ['pumpkin', -15.2, -0.3],
  ['pumpkin', -14.6, 1.4],
  ['pumpkin', -12, 1.7],
  ['pumpkin', -4.9, 0.25],
  ['pumpkin', -5.2, -1.6],
  ['ring', 0.6, -2.4],
] as const;

export function addGarden(physics: Physics): SoftThing[] {
  const collisionGroups = GROUPS.loose;
  const toadstools = TOADSTOOLS.map(([x, z, scale]): SoftThing => {
    const position = { x, y: heightAt(x, z) + 0.005, z };
    const entity = addSolid(physics, {
      mesh: TOADSTOOL,
      material: { youngModulus: 6e4, density: 100 },
      targetTets: 250,
      pinned: ({ y }) => y < 0.01,
      scale,
      position,
      collisionGroups,
    });
    return { kind: 'toadstool', entity, mesh: TOADSTOOL, position };
  });
  const loose = LOOSE.map(([kind, x, z]): SoftThing => {
    const mesh = { pudding: PUDDING, pumpkin: PUMPKIN, ring: RING }[kind];
    const position = { x, y: kind === 'ring' ? -1.5 : 0.01, z };
    const options = { mesh, position, collisionGroups };
    const entity =
      kind === 'pudding'
        ? addSolid(physics, {
            ...options,
            material: { ...materials.jelly, youngModulus: 6e3, density: 150 },
            targetTets: 150,
          })
        : addProp(physics, { ...options, mass: 5, frequency: 5, targetPoints: 40, drag: 0.4 });
    return { kind, entity, mesh, position };
  });
  return [...toadstools, ...loose];
}

/** Puts back all that is loose, or only what the river has carried off. */
export function tidyGarden(physics: Physics, things: SoftThing[], isAll: boolean): void {
  for (const { kind, entity, position } of things)
    if (kind !== 'toadstool' && (isAll || getBodyState(physics, entity).centerOfMass.z > RIVER.max.z - 4))
      teleport(physics, entity, { position, rotation: turnAbout('y', 0), reset: true });
}
