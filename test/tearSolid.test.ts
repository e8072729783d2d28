import {
  addSolid,
  enableTearing,
  getBodyState,
  getSurface,
  grab,
  moveAttachment,
  setForce,
  setMaterial,
  attach,
} from 'pliant';
import { expect, test } from 'vitest';
import { openEdgesOf, solidsOf, splitsOf, totalsOf } from './cutSolidSupport.js';
import { expectRefusal } from './refusal.js';
import {
  ColliderDesc,
  addCube,
  addRigid,
  blockTets,
  distance,
  inSpace,
  makeWorld,
  pointsOf,
  run,
  v,
} from './support.js';

const BAR = blockTets([12, 2, 2], 0.05);
/** Half the section at x = 0.05. */
const NECKED = {
  ...BAR,
  positions: pointsOf(BAR.positions).flatMap(({ x, y, z }) => {
    const width = Math.sqrt(Math.min(1, 0.5 + 12 * (x - 0.05) ** 2));
    return [x, y * width, z * width];
  }),
};

async function tearingWorld(make) {
  const world = await make;
  enableTearing(world.physics);
  return world;
}

function tearsIn(physics, seconds, beforeStep = (_frame) => {}) {
  const tears = [];
  run(physics, seconds, (frame) => {
    tears.push(...splitsOf(physics));
    beforeStep(frame);
  });
  return tears;
}

test.each([
  { youngModulus: 1e5, tensileStrength: 1e4 },
  { youngModulus: 1e5, tensileStrength: 3e4, poissonRatio: 0.42, model: 'neo-hookean' },
  { youngModulus: 1e9, tensileStrength: 1e6 },
  { youngModulus: 1e6, tensileStrength: 1e4, poissonRatio: 0.5, integrator: 'compliant' },
])('a necked bar of %o bears 0.8 of its strength, and tears at the neck under 1.2', async (material) => {
  for (const share of [0.8, 1.2]) {
    const { physics, rigid } = await tearingWorld(inSpace());
    const bar = addSolid(physics, { tets: NECKED, material, pinned: ({ x }) => x < -0.29 });
    const handle = addRigid(rigid, ColliderDesc.ball(0.01).setMass(5), v(0.35, 0, 0));
    pointsOf(BAR.positions).forEach(({ x }, vertex) => x > 0.29 && attach(physics, bar, { vertex, body: handle }));
    const tears = tearsIn(physics, 1.5, (frame) => {
      handle.resetForces(true);
      if (solidsOf(physics).length === 1)
        handle.addForce(v(share * material.tensileStrength * 0.005 * Math.min(frame / 70, 1), 0, 0), true);
    });
    expect(tears).toHaveLength(Number(share > 1));
    if (share < 1) continue;
    expect(tears[0]).toMatchObject({ entity: bar, cause: 'tear' });
    expect(tears[0].area / 0.005).toBeCloseTo(1, 0.5);
    // The pinned piece reaches the neck.
    expect(getBodyState(physics, bar).mass).toBeGreaterThan(2.3);
    expect(getBodyState(physics, bar).mass).toBeLessThan(3.3);
    for (const entity of tears[0].pieces) expect(openEdgesOf(physics, entity)).toBe(0);
  }
});

test('pressure does not tear: a cube bears twice its strength on the floor', async () => {
  const { physics } = await tearingWorld(makeWorld());
  const cube = addCube(physics, 1e5, { material: { youngModulus: 1e6, tensileStrength: 5e3 } });
  expect(tearsIn(physics, 1.5, (frame) => setForce(physics, cube, v(0, -640 * Math.min(frame / 60, 1), 0)))).toEqual(
    [],
  );
});

test('an overloaded cantilever tears near its root, once it is given a strength', async () => {
  const { physics } = await tearingWorld(makeWorld({ floor: false }));
  const bar = addSolid(physics, { tets: BAR, material: { youngModulus: 1e7 }, pinned: ({ x }) => x < -0.29 });
  expect(tearsIn(physics, 1)).toEqual([]);
  // Its root bears 3·ρ·g·L² / h = 106 kPa.
  setMaterial(physics, bar, { youngModulus: 1e7, tensileStrength: 4e4 });
  expect(tearsIn(physics, 0.5)[0].point).toMatchObject({ x: expect.closeTo(-0.3, 1), y: expect.closeTo(0.05, 2) });
  expect(getBodyState(physics, bar).mass).toBeLessThan(1.2);
});

test('a hand plucks a lump out of a weak block, and goes on holding it', async () => {
  const { physics } = await tearingWorld(inSpace());
  const tets = blockTets([8, 4, 8], 0.05);
  const block = addSolid(physics, {
    tets,
    material: { youngModulus: 5e4, tensileStrength: 1e4 },
    pinned: ({ y }) => y < -0.09,
  });
  const hand = grab(
    physics,
    block,
    pointsOf(tets.positions).findIndex((point) => distance(point, v(0, 0.1, 0)) < 1e-6),
  );
  const tears = tearsIn(physics, 1, (frame) => moveAttachment(physics, hand, v(0, 0.1 + frame / 200, 0)));
  expect(tears).toHaveLength(1);
  const lump = getBodyState(physics, tears[0].pieces[1]);
  expect(lump.mass).toBeLessThan(3.2);
  expect(lump.centerOfMass.y).toBeGreaterThan(0.3);
  expect(totalsOf(physics).mass).toBeCloseTo(32, 4);
  expect(getSurface(physics, block).faces).toContain(-1);
});

test('a bad strength is refused, and so is any in a world without tearing', async () => {
  const withStrength = (strength) => (physics) =>
    addCube(physics, 1e5, { material: { youngModulus: 1e5, tensileStrength: strength } });
  for (const strength of [0, -1, NaN, '5'])
    await expectRefusal(withStrength(strength), /addSolid: tensileStrength must be a number of at least 1/);
  await expectRefusal(withStrength(1e4), /Call enableTearing\(physics\) first/);
  await expectRefusal(
    (physics, cube) => setMaterial(physics, cube, { youngModulus: 1e5, tensileStrength: 1e4 }),
    /enableTearing/,
  );
});
