// A game's callback throws. The error reaches the game, and the world is as it would have been.
import { getAllEntities, hasComponent, observe, onAdd, onRemove, query, removeEntity } from 'bitecs';
import * as pliant from 'pliant';
import { expect, test } from 'vitest';
import { EVERY_KIND, FLUIDS, SOFT_BODIES } from './everyMaterial.js';
import { matrixOf } from './hairSupport.js';
import { ColliderDesc, RAPIER, addCube, addRigid, makeWorld, run, turn, v } from './support.js';

const { step } = pliant;
const MINE = new Error("The game's own");
const fail = () => {
  throw MINE;
};

/** It has all that a step lends to Rapier: a liquid's loads, and a rest for what falls asleep on a soft body. */
async function busyWorld(options = {}) {
  const { physics, rigid } = await makeWorld(options);
  FLUIDS.liquid(physics);
  const float = addRigid(rigid, ColliderDesc.ball(0.1).setDensity(500), v(0, 0.2, 0));
  const cube = addCube(physics, 1e8, { position: v(2, 0.151, 0) });
  const crate = addRigid(rigid, ColliderDesc.cuboid(0.05, 0.05, 0.05), v(2, 0.352, 0));
  const cloth = SOFT_BODIES.cloth(physics, { position: v(-2, 1, 0), pinned: [0, 3] });
  const hooked = addRigid(
    rigid,
    ColliderDesc.ball(0.1).setActiveHooks(RAPIER.ActiveHooks.FILTER_CONTACT_PAIRS),
    v(4, 0.1, 0),
  );
  const state = () => [
    [cube, cloth].map((entity) => [...pliant.getPositions(physics, entity)]),
    [float, crate, hooked].map((body) => [
      body.translation(),
      body.userForce(),
      body.gravityScale(),
      body.isSleeping(),
    ]),
    [...query(physics.world, [physics.components.Asleep])],
  ];
  return { physics, rigid, state };
}

const system = (phase) => (call) => ({ arrange: (physics) => pliant.addSystem(physics, phase, call) });

test.each([
  ['a system before Rapier', system('beforeRigid')],
  ['a system after Rapier', system('rigid')],
  ['a system after the solve', system('solve')],
  [
    'a budgeted system',
    (call) => ({ arrange: (physics) => pliant.addBudgetedSystem(physics, 'rigid', { levels: 2, run: call }) }),
  ],
  [
    'a hook',
    (call) => ({
      options: {
        hooks: {
          filterContactPair: () => (call(), RAPIER.SolverFlags.COMPUTE_IMPULSE),
          filterIntersectionPair: () => true,
        },
      },
    }),
  ],
  [
    'a wind field',
    (call) => ({
      arrange: (physics) => [
        FLUIDS.smoke(physics),
        FLUIDS.wind(physics, { velocity: undefined }),
        pliant.setWind(physics, call),
      ],
    }),
  ],
  [
    'an observer of sleep',
    (call) => ({ arrange: ({ world, components }) => observe(world, onAdd(components.Asleep), call) }),
  ],
])('%s that throws leaves every step as it would have been', async (_, using) => {
  const [states, errors] = [[], []];
  for (const { options, arrange } of [using(() => {}), using(fail)]) {
    const { physics, state } = await busyWorld(options);
    arrange?.(physics);
    const history = [];
    for (let i = 0; i < 25; i++) {
      try {
        step(physics, 1 / 30);
      } catch (error) {
        errors.push(error);
      }
      history.push(state());
    }
    states.push(history);
  }
  expect(new Set(errors)).toEqual(new Set([MINE]));
  expect(states[1]).toEqual(states[0]);
});

test('an error in the first half of a step is thrown by the second', async () => {
  const { physics, rigid } = await busyWorld();
  const stop = pliant.addSystem(physics, 'beforeRigid', fail);
  pliant.beforeRigidStep(physics);
  rigid.step();
  expect(() => pliant.afterRigidStep(physics)).toThrow(MINE);
  stop();
  expect(step(physics)).toBe(1);
});

const skinned = (physics, skin) =>
  SOFT_BODIES.cloth(physics, {
    skin: { skeleton: getAllEntities(physics.world)[0], bones: Array(16).fill(0), weights: Array(16).fill(1), ...skin },
  });
const observed = (name, add) => (physics) => {
  const stop = observe(physics.world, onAdd(physics.components[name]), fail);
  try {
    add(physics);
  } finally {
    stop();
  }
};
const COMPONENTS = { breakable: 'Fragment', ...Object.fromEntries(Object.keys(FLUIDS).map((name) => [name, 'Fluid'])) };

test.each([
  ['stiffnessScale', (physics) => SOFT_BODIES.solid(physics, { stiffnessScale: fail })],
  ...['solid', 'cloth', 'rod', 'springs', 'prop', 'grains', 'breakable'].map((name) => [
    `pinned, of ${name}`,
    (physics) => EVERY_KIND[name](physics, { pinned: fail }),
  ]),
  ['terrain', (physics) => FLUIDS['shallow water'](physics, { terrain: fail })],
  ['level', (physics) => FLUIDS['shallow water'](physics, { level: fail })],
  ['maxDistance', (physics) => skinned(physics, { maxDistance: fail })],
  ...Object.entries(EVERY_KIND).map(([name, add]) => [
    `an observer of ${name}`,
    observed(COMPONENTS[name] ?? 'SoftBody', add),
  ]),
  [
    'an observer of attachments',
    observed('Attachment', (physics) => pliant.grab(physics, getAllEntities(physics.world)[1], 0)),
  ],
])('if %s throws, nothing is added', async (_, add) => {
  const { physics, rigid } = await makeWorld();
  pliant.addSkeleton(physics, { matrices: matrixOf({ rotation: turn(v(1), 0) }) });
  addCube(physics, 1e6, { position: v(3, 0.151, 0) });
  const footprint = () => [getAllEntities(physics.world), rigid.bodies.len(), pliant.getStats(physics).bodies];
  const heapAfterTry = () => {
    expect(() => add(physics)).toThrow(MINE);
    return physics.heap.usedBytes;
  };
  const before = footprint();
  // The first may leave a shape that is kept for the next body like it.
  expect(heapAfterTry()).toBe(heapAfterTry());
  expect(footprint()).toEqual(before);
  run(physics, 0.05);
});

test('a pending solid whose stiffnessScale throws is removed', async () => {
  const { physics } = await makeWorld({ budgetMs: 1000 });
  const entity = SOFT_BODIES.solid(physics, { stiffnessScale: fail });
  expect(hasComponent(physics.world, entity, physics.components.Pending)).toBe(true);
  expect(() => run(physics, 1)).toThrow(MINE);
  expect(getAllEntities(physics.world)).toEqual([]);
  run(physics, 0.05);
});

test('observers that throw do not keep a breakable from giving way to its pieces', async () => {
  const counts = [];
  for (const call of [() => {}, fail]) {
    const { physics, rigid } = await makeWorld();
    EVERY_KIND.breakable(physics, { position: v(0, 0.05, 0) });
    for (const hook of [onAdd, onRemove]) observe(physics.world, hook(physics.components.Fragment), call);
    pliant.applyBlast(physics, { center: v(0, 0.12, 0), radius: 0.3, impulse: 5000 });
    if (call === fail) expect(() => step(physics)).toThrow(MINE);
    else step(physics);
    counts.push([
      pliant.getEvents(physics)[0].fragments.length,
      query(physics.world, [physics.components.Fragment]).length,
      rigid.bodies.len(),
    ]);
  }
  expect(counts[1]).toEqual(counts[0]);
  expect(counts[0][0]).toBeGreaterThan(1);
});

test.each(Object.entries(EVERY_KIND))(
  "if an observer stops the game's removal of %s, it can be removed again",
  async (name, add) => {
    const { physics, rigid } = await makeWorld();
    observe(physics.world, onRemove(physics.components[COMPONENTS[name] ?? 'SoftBody']), fail);
    const entity = add(physics);
    expect(() => removeEntity(physics.world, entity)).toThrow(MINE);
    step(physics);
    removeEntity(physics.world, entity);
    step(physics);
    expect([getAllEntities(physics.world), pliant.getStats(physics).bodies, rigid.bodies.len()]).toEqual([[], 0, 0]);
  },
);
