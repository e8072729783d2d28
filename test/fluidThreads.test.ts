// Fluids that are big enough to be split among threads.
import * as P from 'pliant';
import { describe, expect, it } from 'vitest';
import { sheetMesh } from './clothSupport.js';
import { box } from './liquidSupport.js';
import { ColliderDesc, RigidBodyDesc, addCube, addRigid, makeWorld, v } from './support.js';

const TANK = { bounds: box([0, 0, 0], [1.2, 1, 0.8]), cellSize: 0.05, fill: box([0, 0, 0], [0.5, 0.6, 0.8]) };

function addCrates({ rigid }) {
  for (let i = 0; i < 4; i++)
    addRigid(rigid, ColliderDesc.cuboid(0.08, 0.08, 0.08).setDensity(400), v(0.6, 0.09 + 0.05 * i, 0.1 + 0.2 * i));
}

const SCENES = {
  'a liquid that throws spray at crates, is poured into, and spills'(physics) {
    const water = P.addLiquid(physics, { ...TANK, open: ['+x', '+z'] });
    P.addEmitter(physics, water, { position: v(0.6, 0.6, 0.4), radius: 0.03, velocity: v(0, -3, 1) });
    addCrates(physics);
  },
  'a liquid among a soft solid and a cloth'(physics) {
    P.addLiquid(physics, TANK);
    addCube(physics, 5e4, { position: v(0.7, 0.151, 0.4) });
    P.addCloth(physics, { mesh: sheetMesh(8, 0.4), position: v(0.25, 0.62, 0.4) });
  },
  'goo of two kinds on a hot plate'(physics) {
    const goo = P.addLiquid(physics, { ...TANK, fill: box([0, 0, 0], [0.5, 0.3, 0.8]), material: P.liquids.slime });
    P.fillLiquid(physics, goo, { ...box([0.1, 0.3, 0.1], [0.4, 0.45, 0.7]), material: P.liquids.wax });
    P.setColliderTemperature(physics, physics.rigid.createCollider(ColliderDesc.cuboid(0.3, 0.05, 1)), 200);
    addCrates(physics);
  },
  'smoke round a moving ball'(physics) {
    const smoke = P.addSmoke(physics, { bounds: box([-1.5, 0, -1.5], [1.5, 3, 1.5]), cellSize: 0.1 });
    P.addEmitter(physics, smoke, { position: v(0, 0.3, 0), radius: 0.4, temperature: 300 });
    const moving = RigidBodyDesc.kinematicVelocityBased().setLinvel(0.5, 0, 1);
    addRigid(physics.rigid, ColliderDesc.ball(0.3), v(-0.2, 0.6, -0.4), moving);
  },
  'gusts round a falling crate'(physics) {
    P.setWind(physics, { velocity: v(5, 0, 1), gusts: 0.3 });
    P.addWind(physics, { bounds: box([-2.5, 0, -2.5], [2.5, 5, 2.5]), cellSize: 0.25 });
    addRigid(physics.rigid, ColliderDesc.cuboid(0.5, 0.5, 0.5).setDensity(5), v(0, 2, 0));
  },
};

async function play(build, threads) {
  const { physics } = await makeWorld({ threads, sleep: false });
  build(physics);
  const hashes = [];
  const sharedItems = () => physics.threads.workers.itemCounts.reduce((sum, count) => sum + count);
  for (let i = 0; i < 30; i++) {
    P.step(physics);
    hashes.push(P.getStateHash(physics));
  }
  if (threads > 1) expect(sharedItems()).toBeGreaterThan(8 * hashes.length);
  P.stopThreads(physics);
  return hashes;
}

describe('the same bits at 1, 2 and 4 threads', () => {
  it.each(Object.keys(SCENES))('%s', async (name) => {
    const alone = await play(SCENES[name], 1);
    expect(new Set(alone).size).toBe(alone.length);
    for (const threads of [2, 4]) expect(await play(SCENES[name], threads)).toEqual(alone);
  });
});
