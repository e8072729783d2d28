// Solids that are many enough to be shared among threads, and the option itself.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { addCloth, getStateHash, getStats, restoreSnapshot, saveSnapshot, step, stopThreads } from 'pliant';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { sheetMesh } from './clothSupport.js';
import { PILE_STEPS, addPile, itemsOfWorkers } from './pile.js';
import { ColliderDesc, addCube, addRigid, makeWorld, run, v } from './support.js';

const SCENES = {
  'one large island': addPile,
  'a large island with a crate, and cloth that joins it'(physics) {
    addPile(physics);
    addRigid(physics.rigid, ColliderDesc.cuboid(0.3, 0.05, 0.3).setDensity(500), v(0, 0.75, 0));
    addCloth(physics, { mesh: sheetMesh(6, 0.5), position: v(0.3, 1.3, 0.3) });
  },
  'many small islands that share a material and turn rigid'(physics) {
    for (let i = 0; i < 24; i++) {
      const material = { youngModulus: 1e6, integrator: i % 4 === 3 ? 'tr-bdf2' : 'backward-euler' };
      addCube(physics, 0, { material, position: v((i >> 1) % 4, 0.16 + 0.32 * (i & 1), i >> 3) });
    }
  },
};

async function play(build, threads, steps = PILE_STEPS) {
  const { physics } = await makeWorld({ threads });
  build(physics);
  run(physics, steps / 60);
  return physics;
}

function forbidden() {
  throw new Error('Not allowed');
}

afterEach(() => vi.restoreAllMocks());

describe('threads', () => {
  it.each(Object.keys(SCENES))('give the same bits for %s, and workers do some of it', async (name) => {
    const alone = await play(SCENES[name], 1);
    for (const threads of [2, 4]) {
      const physics = await play(SCENES[name], threads);
      expect(getStats(physics)).toMatchObject({ threads, oneThreadReason: undefined });
      expect(getStateHash(physics)).toBe(getStateHash(alone));
      expect(itemsOfWorkers(physics)).toBeGreaterThan(0);
      stopThreads(physics);
    }
  });

  it('go on as one would while the heap grows, after a snapshot, and after they are stopped', async () => {
    const [alone, shared] = [await play(addPile, 1, 10), await play(addPile, 3, 10)];
    const reserved = shared.heap.reservedBytes;
    for (const physics of [alone, shared]) {
      // Each has a factor and columns of its own.
      for (let i = 0; i < 24; i++) addCube(physics, 1e5 + i, { position: v(3 + i, 0.151, 0) });
      run(physics, 0.1);
    }
    expect(shared.heap.reservedBytes).toBeGreaterThan(reserved);
    expect(getStateHash(shared)).toBe(getStateHash(alone));

    const snapshot = saveSnapshot(alone);
    run(alone, 0.2);
    step(shared);
    restoreSnapshot(shared, snapshot);
    run(shared, 0.1);
    stopThreads(shared);
    run(shared, 0.1);
    expect(getStateHash(shared)).toBe(getStateHash(alone));
    expect(getStats(shared)).toMatchObject({ threads: 1, oneThreadReason: 'stopThreads was called.' });
  });

  it.each([0, 9, 1.5, -1, NaN, '2', null])('are refused at %s', async (threads) => {
    await expect(makeWorld({ threads })).rejects.toThrow(/^createPhysics: threads must be a whole number from 1 to 8/);
  });

  it('are one by default, for no reason', async () => {
    expect(getStats((await makeWorld()).physics)).toMatchObject({ threads: 1, oneThreadReason: undefined });
  });

  it.each([
    ['there are no workers', () => undefined, /no workers/],
    [
      'workers cannot start',
      (name) => (name === 'os' ? undefined : { Worker: forbidden }),
      /could not start.*Not allowed/,
    ],
  ])('fall back to one, and say why, where %s', async (_, getBuiltinModule, reason) => {
    vi.spyOn(process, 'getBuiltinModule').mockImplementation(getBuiltinModule);
    const physics = await play(addPile, 4, 2);
    expect(getStats(physics)).toMatchObject({ threads: 1, oneThreadReason: expect.stringMatching(reason) });
    expect(getStateHash(physics)).toBe(getStateHash(await play(addPile, 1, 2)));
  });

  it('end when their world is dropped', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const started = new Promise((resolve) => process.once('worker', resolve));
    await play(() => {}, 2, 1);
    const worker = await started;
    // Rapier and bitECS may remember the last world that they saw.
    await play(() => {}, 1, 1);
    await vi.waitFor(
      () => {
        collect();
        expect(worker.threadId).toBe(-1);
      },
      { timeout: 20_000 },
    );
  });
});
