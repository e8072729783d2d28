import {
  addEmitter,
  addLiquid,
  addShallowWater,
  addSmoke,
  addWind,
  applyImpulse,
  fillLiquid,
  getFluidVolume,
} from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { expect, test, vi } from 'vitest';
import { errorOf } from './shallowSupport.js';
import { ColliderDesc, RAPIER, RigidBodyDesc, addRigid, makeWorld, run, v } from './support.js';
import { around } from './windSupport.js';

const BOX = { bounds: around(v(1, 1, 1)), cellSize: 0.25 };
const TAP = { position: v(), radius: 0.3, rate: 0.1 };
const FLUIDS = {
  liquid: (physics) => addLiquid(physics, BOX),
  'shallow water': (physics) => addShallowWater(physics, BOX),
  smoke: (physics) => addSmoke(physics, { ...BOX, open: [], fadeRate: 0 }),
  wind: (physics) => addWind(physics, { ...BOX, velocity: v(1, 0, 0) }),
};

async function worldWith(kind) {
  const world = await makeWorld({ floor: false });
  return { ...world, fluid: FLUIDS[kind](world.physics) };
}

test.each(Object.keys(FLUIDS))('the profiler lists %s as a body and as a system', async (kind) => {
  const { physics, fluid } = await worldWith(kind);
  if (kind !== 'wind') addEmitter(physics, fluid, TAP);
  startProfiling(physics);
  run(physics, 0.2);
  const { bodies, systems } = getProfile(physics);
  expect(bodies.find(({ entity }) => entity === fluid).ms.mean).toBeGreaterThan(0);
  expect(systems.find(({ name }) => name === kind).ms.mean).toBeGreaterThan(0);
});

test.each(['shallow water', 'smoke'])('the volume of %s is what was poured in', async (kind) => {
  const { physics, fluid } = await worldWith(kind);
  expect(getFluidVolume(physics, fluid)).toBe(0);
  addEmitter(physics, fluid, TAP);
  run(physics, 0.5);
  expect(errorOf(getFluidVolume(physics, fluid), 0.05)).toBeLessThan(1e-3);
  expect(() => addEmitter(physics, fluid, { ...TAP, material: {} })).toThrow(`material must be left out for ${kind}`);
});

test('the volume of a liquid is what was filled', async () => {
  const { physics, fluid } = await worldWith('liquid');
  fillLiquid(physics, fluid, around(v(0.5, 0.25, 0.5)));
  expect(getFluidVolume(physics, fluid)).toBeCloseTo(0.5, 5);
});

test('a call that a fluid cannot answer says why', async () => {
  const { physics, fluid } = await worldWith('wind');
  expect(() => getFluidVolume(physics, fluid)).toThrow(/must have a volume, got wind/);
  expect(() => addEmitter(physics, fluid, TAP)).toThrow(/can be poured, got wind/);
  expect(() => applyImpulse(physics, fluid, v(1, 0, 0))).toThrow(/which is a fluid/);
});

test('a load makes no Rapier vectors in a step, and is the same on a version that needs them', async () => {
  const results = [];
  for (const version of [RAPIER.version(), '0.22.0']) {
    const { physics, rigid } = await makeWorld({ floor: false, RAPIER: { ...RAPIER, version: () => version } });
    addShallowWater(physics, { ...BOX, level: 0 });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.2, 0.1, 0.2).setDensity(300), v(), RigidBodyDesc.dynamic());
    crate.addForce(v(3, 0, 0), true);
    run(physics, 0.1);
    const addForce = vi.spyOn(crate, 'addForce');
    run(physics, 0.1);
    expect(crate.userForce()).toEqual(v(3, 0, 0));
    results.push({ position: crate.translation(), calls: addForce.mock.calls.length });
  }
  expect(results.map(({ calls }) => calls)).toEqual([0, 12]);
  expect(results[0].position).toEqual(results[1].position);
  expect(results[0].position.y).toBeGreaterThan(0);
});
