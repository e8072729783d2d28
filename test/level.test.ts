// The gallery's level does what it is said to, or its benchmark and its soak would mean nothing.
import { query, removeComponent } from 'bitecs';
import { addBreakable, brittleMaterials, getEvents, getFluidVolume, getFragment, step } from 'pliant';
import { expect, test } from 'vitest';
import { judgeGrowth } from '../bench/growth.mjs';
import { addLevel } from '../samples/worlds/level.js';
import { PIT, SPAN, START } from '../samples/worlds/level/land.js';
import { RAPIER, boxMesh, centreOf, distance, makeWorld, run, v } from './support.js';

async function open() {
  const { physics } = await makeWorld({ floor: false });
  return { physics, level: addLevel(RAPIER, physics) };
}

test('the autopilot kicks jellies, crosses the bridge, breaks both walls and wades the slime, and all is put back', async () => {
  const { physics, level } = await open();
  const { hero, bridge, garden, walls, slime, outfit } = level;
  const loose = garden.filter(({ kind }) => kind === 'pudding' || kind === 'pumpkin');
  const strayed = () => loose.filter(({ entity, position }) => distance(centreOf(physics, entity), position) > 0.6);
  const middlePlank = bridge.planks[bridge.planks.length >> 1];
  const seen = { highest: 0, deepest: 0, pieces: 0, strayed: 0, bridgeSteps: 0, isWet: false, whole: [] };
  let [unloaded, loaded] = [0, 0];
  for (let steps = 0; level.laps === 0; steps++) {
    expect(steps).toBeLessThan(30 * 60);
    seen.whole = [walls.isWhole(0), walls.isWhole(1)];
    step(physics);
    const feet = hero.body.translation();
    if (feet.x < -SPAN) unloaded = middlePlank.translation().y;
    if (feet.x < -SPAN / 2) seen.highest = Math.max(seen.highest, feet.y);
    if (Math.abs(feet.x) < SPAN / 2 && Math.abs(feet.z) < 0.5 && feet.y > -1) seen.bridgeSteps++;
    if (Math.abs(feet.x) < 0.2) loaded = Math.min(loaded, middlePlank.translation().y);
    if (Math.abs(feet.x - PIT.x) < 0.5) seen.deepest = Math.max(seen.deepest, slime.depthAt(hero.ahead(0.4, 0.1)));
    for (const event of getEvents(physics)) {
      if (event.type === 'fracture') seen.pieces += event.fragments.length;
      seen.isWet ||= event.type === 'enter' && event.entity === slime.liquid && event.body === hero.body.handle;
    }
    if (level.cheered === 0) continue;
    seen.strayed = strayed().length;
    for (const worn of [outfit.cape, outfit.hair])
      expect(distance(centreOf(physics, worn), hero.ahead(0, 1.3))).toBeLessThan(1);
  }
  expect(level.falls).toBe(0);
  expect(seen.strayed).toBeGreaterThanOrEqual(2);
  // A jump is 1.2 m, so this was off the toadstool.
  expect(seen.highest).toBeGreaterThan(2);
  expect(seen.bridgeSteps).toBeGreaterThan(120);
  expect(loaded).toBeLessThan(unloaded - 0.05);
  expect(seen.whole).toEqual([false, false]);
  expect(seen.pieces).toBeGreaterThan(20);
  expect(seen.isWet).toBe(true);
  expect(seen.deepest).toBeGreaterThan(0.15);

  expect(distance(hero.body.translation(), START)).toBeLessThan(0.1);
  expect(query(physics.world, [physics.components.Fragment])).toHaveLength(2);
  expect(walls.isWhole(0) && walls.isWhole(1)).toBe(true);
  expect(strayed()).toEqual([]);
  expect(getFluidVolume(physics, slime.liquid)).toBeCloseTo(1.1, 1);

  // A player who walks off the bank falls in the river, and comes back on the near side.
  hero.body.setTranslation({ x: -4.5, y: 0.1, z: 2 }, true);
  level.player = () => ({ x: Number(level.falls === 0), z: 0, jump: false, smash: false });
  let hasSplashed = false;
  run(physics, 3.5, () => {
    hasSplashed ||= getEvents(physics).some(
      ({ entity, body }) => entity === level.river.water && body === hero.body.handle,
    );
  });
  expect([hasSplashed, level.falls]).toEqual([true, 1]);
  expect(distance(hero.body.translation(), { x: -6, y: 0, z: 0 })).toBeLessThan(0.5);
});

test('the soak tells a slow leak from a pool that fills and a noisy reading', () => {
  const series = (at) => Array.from({ length: 60 }, (_, lap) => at(lap) + (lap % 7 === 0 ? 50 : 0));
  expect(
    judgeGrowth(
      series((lap) => 10 * Math.min(lap, 15)),
      5,
    ).isLevel,
  ).toBe(true);
  expect(
    judgeGrowth(
      series((lap) => lap / 2),
      5,
    ).isLevel,
  ).toBe(false);
});

test('a stump that is too small to break is loosened with the rest of a wall', async () => {
  const { physics, level } = await open();
  const options = { mesh: boxMesh(v(0.1, 0.3, 0.1)), material: brittleMaterials.concrete, pinned: 'base' };
  const stump = addBreakable(physics, { ...options, position: v(8.5, 0.15, 0) });
  removeComponent(physics.world, stump, physics.components.Breakable);
  level.walls.loosenRubble(7);
  expect([getFragment(physics, stump).body.isDynamic(), level.walls.isWhole(0)]).toEqual([true, true]);
});
