// What a game meets round a restore. snapshots.test.ts has each material's own state.
import * as ecs from 'bitecs';
import * as P from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { HEADER, checksumOf, packSections, readSections } from '../src/asset/container.js';
import { SNAPSHOT } from '../src/snapshot/snapshot.js';
import { sheetMesh } from './clothSupport.js';
import { emptyWorld, openScene } from './materialScenes.js';
import { ColliderDesc, addRigid, blockTets, boxMesh, makeWorld, run, v } from './support.js';

const TETS = blockTets([2, 2, 2], 0.1);
const addJelly = (physics, position = v(0, 0.3, 0)) =>
  P.addSolid(physics, { tets: TETS, material: { youngModulus: 5e4 }, position });

test('rolling back 8 steps in each of 600 frames ends on the hash of a straight run', async () => {
  // An input arrives 8 frames late. Until then the game plays on with a wrong guess.
  const inputAt = (step) => (step % 40 === 0 ? v(((step * 7) % 11) - 5, 8, ((step * 3) % 7) - 3) : undefined);
  const guessAt = (step) => (step % 23 === 0 ? v(3, 0, 0) : undefined);
  const open = async () => {
    const { physics, rigid } = await makeWorld();
    const [jelly] = [addJelly(physics), addJelly(physics, v(0.05, 0.6, 0))];
    addRigid(rigid, ColliderDesc.ball(0.08), v(0, 0.9, 0.02));
    P.addCloth(physics, { mesh: sheetMesh(4, 0.5), position: v(0, 1.2, 0) });
    const advance = (impulse) => {
      if (impulse) P.applyImpulse(physics, jelly, impulse);
      P.step(physics);
    };
    return { physics, advance };
  };
  const straight = await open();
  for (let step = 0; step < 600; step++) straight.advance(inputAt(step));

  const { physics, advance } = await open();
  let confirmed = P.saveCheckpoint(physics);
  const heapBytes = [];
  for (let frame = 0; frame < 600; frame++) {
    P.restoreCheckpoint(physics, confirmed);
    advance(inputAt(frame));
    confirmed = P.saveCheckpoint(physics, confirmed);
    for (let ahead = 1; ahead <= 8; ahead++) advance(guessAt(frame + ahead));
    heapBytes.push(P.getStats(physics).heapBytes);
  }
  expect(P.getStateHash(physics)).not.toBe(P.getStateHash(straight.physics));
  P.restoreCheckpoint(physics, confirmed);
  expect([confirmed.step, P.getStateHash(physics)]).toEqual([600, P.getStateHash(straight.physics)]);
  expect(Math.max(...heapBytes)).toBeLessThan(1.2 * Math.max(...heapBytes.slice(0, 200)));
});

test('the hash tells worlds apart that differ in the last bit of one velocity', async () => {
  const hashes = [];
  for (const [soft, hard] of [
    [1, 1],
    [1, 1],
    [1 + 2 ** -23, 1],
    [1, 1 + 2 ** -23],
  ]) {
    const { physics, rigid } = await makeWorld();
    P.setVelocity(physics, addJelly(physics), v(soft, 0, 0));
    addRigid(rigid, ColliderDesc.ball(0.1), v(3, 1, 0)).setLinvel(v(hard, 0, 0), true);
    hashes.push(P.getStateHash(physics));
  }
  expect([hashes[0] === hashes[1], new Set(hashes).size]).toEqual([true, 3]);
});

test('a system can hash each step of a frame', async () => {
  const [{ physics }, twin] = [await makeWorld(), await makeWorld()];
  for (const world of [physics, twin.physics]) addJelly(world);
  const hashes = [];
  P.addSystem(physics, 'solve', () => hashes.push(P.getStateHash(physics)));
  P.step(physics, 3 / 60);
  expect(hashes).toEqual([1, 2, 3].map(() => P.step(twin.physics) && P.getStateHash(twin.physics)));
});

describe.each([
  ['a snapshot', P.saveSnapshot, P.restoreSnapshot],
  ['a checkpoint', P.saveCheckpoint, P.restoreCheckpoint],
])('restoring %s', (_, save, restore) => {
  test('frees the old Rapier world and hands over one with the same handles', async () => {
    const { physics, rigid, ground } = await makeWorld();
    const ball = addRigid(rigid, ColliderDesc.ball(0.1), v(0, 1, 0));
    const [userData, heard] = [(ball.userData = { name: 'ball' }), []];
    const stop = P.onRestore(physics, (world) => heard.push(world));
    const saved = save(physics);
    run(physics, 0.2);
    restore(physics, saved);
    expect([heard.length, heard[0] === physics.rigid, rigid.bodies]).toEqual([1, true, undefined]);
    const again = physics.rigid.getRigidBody(ball.handle);
    expect([again.translation().y, again.userData === userData, physics.rigid.gravity.y]).toEqual([1, true, -9.81]);
    expect(physics.rigid.getCollider(ground.handle).parent()).toBe(null);
    stop();
    restore(physics, saved);
    expect(heard.length).toBe(1);
  });

  test.each([false, true])("keeps ids and the game's entities, with versioned ids: %s", async (isVersioned) => {
    const world = isVersioned ? ecs.createWorld(ecs.createEntityIndex(ecs.withVersioning())) : ecs.createWorld();
    const { physics } = await makeWorld({ world });
    const { SoftBody, Asleep } = physics.components;
    const [player, Health] = [ecs.addEntity(world), {}];
    ecs.addComponent(world, player, Health);
    ecs.addComponent(world, player, Asleep);
    const [kept, lost] = [addJelly(physics), addJelly(physics, v(1, 0.3, 0))];
    ecs.addComponent(world, kept, Health);
    const saved = save(physics);
    const next = addJelly(physics, v(3, 0.3, 0));
    ecs.removeEntity(world, lost);
    const successor = P.addCloth(physics, { mesh: sheetMesh(3), position: v(5, 1, 0) });
    SoftBody.friction[kept] = 0.125;

    const heard = [];
    ecs.observe(world, ecs.onRemove(SoftBody), (entity) => heard.push(-entity));
    ecs.observe(world, ecs.onAdd(SoftBody), (entity) => heard.push(entity, P.getPositions(physics, entity).length));
    restore(physics, saved);
    expect(heard).toEqual([-next, -successor, lost, 81]);
    expect([...ecs.query(world, [SoftBody])].sort()).toEqual([kept, lost]);
    expect([[...ecs.query(world, [Health])], [...ecs.query(world, [Asleep])]]).toEqual([[player, kept], [player]]);
    expect([SoftBody.friction[kept], addJelly(physics, v(3, 0.3, 0))]).toEqual([0.5, next]);
    ecs.removeEntity(world, lost);
    expect(P.getStats(physics).bodies).toBe(2);
  });

  test("is refused while an entity of the game's has one of its ids", async () => {
    const { physics } = await makeWorld();
    const jelly = addJelly(physics);
    const saved = save(physics);
    ecs.removeEntity(physics.world, jelly);
    const coin = ecs.addEntity(physics.world);
    const { rigid } = physics;
    expect(() => restore(physics, saved)).toThrow(`got ${coin}, which is one of the game's. Remove`);
    expect([physics.rigid === rigid, P.getStats(physics).bodies]).toEqual([true, 0]);
    ecs.removeEntity(physics.world, coin);
    restore(physics, saved);
    expect(P.getBodyState(physics, jelly).centerOfMass.y).toBeCloseTo(0.3);
  });

  test("leaves the game's systems, budget and profiler as they are now", async () => {
    const { physics } = await makeWorld({ budgetMs: 0.01 });
    const calls = [];
    const stopEarly = P.addSystem(physics, 'solve', () => calls.push('early'));
    const pending = P.addSolid(physics, {
      mesh: boxMesh(v(0.2, 0.2, 0.2)),
      targetTets: 40,
      material: P.materials.jelly,
    });
    expect(ecs.hasComponent(physics.world, pending, physics.components.Pending)).toBe(true);
    const saved = save(physics);
    stopEarly();
    const stopLate = P.addBudgetedSystem(physics, 'solve', { levels: 2, run: () => calls.push('late') });
    startProfiling(physics);
    for (const budgetMs of [undefined, 4]) {
      P.setBudget(physics, budgetMs);
      restore(physics, saved);
      P.step(physics);
      expect([P.getStats(physics).budget?.budgetMs, P.getStats(physics).bodies]).toEqual([budgetMs, 1]);
    }
    stopLate();
    P.step(physics);
    expect([calls, getProfile(physics).steps, physics.budget.ladder.accounts.length]).toEqual([['late', 'late'], 3, 1]);
  });

  test("is finished before what a game's callback threw is thrown", async () => {
    const { physics, play } = await openScene('solids');
    play(0, 10);
    const [saved, hash] = [save(physics), P.getStateHash(physics)];
    play(10, 15);
    const later = P.getStateHash(physics);
    const stop = ecs.observe(physics.world, ecs.onRemove(physics.components.SoftBody), () => P.step(physics));
    expect(() => restore(physics, saved)).toThrow('steps cannot overlap');
    stop();
    expect([P.getStateHash(physics), ecs.query(physics.world, [physics.components.SoftBody]).length]).toEqual([
      hash,
      6,
    ]);
    play(10, 15);
    expect(P.getStateHash(physics)).toBe(later);
  });

  test('and saving one are refused inside a step', async () => {
    const { physics } = await makeWorld();
    const saved = save(physics);
    P.beforeRigidStep(physics);
    for (const call of [() => save(physics), () => restore(physics, saved)]) expect(call).toThrow(/between steps/);
  });
});

test('a checkpoint belongs to its world, and outlasts a snapshot restored there', async () => {
  const { physics, play } = await openScene('solids');
  play(0, 10);
  const checkpoint = P.saveCheckpoint(physics);
  play(10, 20);
  const hash = P.getStateHash(physics);
  const other = await openScene('cloth');
  expect(() => P.restoreCheckpoint(other.physics, checkpoint)).toThrow(/got another world's.*saveSnapshot/);
  expect(() => P.saveCheckpoint(physics, {})).toThrow(/reuse must come from saveCheckpoint/);
  P.restoreSnapshot(physics, P.saveSnapshot(other.physics));
  other.play(0, 3, physics);
  P.restoreCheckpoint(physics, checkpoint);
  play(10, 20);
  expect(P.getStateHash(physics)).toBe(hash);
});

test('a bad snapshot is refused, and changes nothing', async () => {
  const [{ physics, play }, twin] = [await openScene('solids'), await openScene('solids')];
  const good = P.saveSnapshot((await openScene('rods')).physics);
  const newer = good.slice();
  newer[HEADER.version]++;
  new DataView(newer.buffer).setUint32(HEADER.checksum, checksumOf(newer), true);
  const rewritten = (from, to) =>
    packSections(
      SNAPSHOT,
      readSections('test', SNAPSHOT, good).map(({ tag, data }) => [
        tag,
        tag === 'OBJS' ? new TextEncoder().encode(new TextDecoder().decode(data).replace(from, to)) : data,
      ]),
    );
  const cases = [
    [good.subarray(0, good.length - 8), /must have the \d+ bytes/],
    [good.subarray(0, 10), /must be whole/],
    [new Uint8Array(), /must be whole/],
    [newer, /format version 1, got version 2\. Update pliant/],
    [new TextEncoder().encode('<!doctype html>'), /must be a snapshot, got one that starts with "<!doctype/],
    [P.saveCheckpoint(physics), /must be the bytes of a snapshot/],
    [rewritten('"RopeBody"', '"Elaston"'), /unknown name, Elaston/],
    [rewritten(`"${physics.RAPIER.version()}"`, '"0.99.0"'), /got one from 0.99.0\. Install Rapier 0.99/],
  ];
  for (let at = 30; at < good.length; at += good.length >> 3)
    cases.push([good.map((byte, i) => (i === at ? byte ^ 16 : byte)), /must match its checksum/]);
  play(0, 5);
  const { rigid } = physics;
  for (const [bytes, message] of cases) expect(() => P.restoreSnapshot(physics, bytes)).toThrow(message);
  play(5, 15);
  twin.play(0, 15);
  expect([physics.rigid === rigid, P.getStateHash(physics)]).toEqual([true, P.getStateHash(twin.physics)]);

  const versioned = await emptyWorld({ world: ecs.createWorld(ecs.createEntityIndex(ecs.withVersioning())) });
  expect(() => P.restoreSnapshot(versioned, good)).toThrow(/must have 0 bits of version.*got 8/);

  const small = await emptyWorld();
  small.heap.limitBytes = small.heap.base + 10_000;
  expect(() => P.restoreSnapshot(small, good)).toThrow(/heap must grow/);
  expect(P.step(small) + P.getStats(small).bodies).toBe(1);
});

test('a wind function stays with its world, and a new world has still air in its place', async () => {
  const { physics } = await makeWorld();
  const flag = P.addCloth(physics, { mesh: sheetMesh(3), position: v(0, 5, 0), gravityScale: 0 });
  P.setWind(physics, (_point, out) => (out.y = 5));
  const snapshot = P.saveSnapshot(physics);
  const rises = [];
  for (const world of [physics, await emptyWorld()]) {
    P.restoreSnapshot(world, snapshot);
    run(world, 0.2);
    rises.push(P.getBodyState(world, flag).velocity.y > 1);
  }
  expect(rises).toEqual([true, false]);
});
