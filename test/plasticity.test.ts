import { addSolid, getBodyState, getPositions, getStats, materials, setMaterial, teleport } from 'pliant';
import { expect, test } from 'vitest';
import { ConstraintLayout } from '../kernels/generated.js';
import { expectRefusal } from './refusal.js';
import {
  CUBE,
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  inSpace,
  makeWorld,
  merged,
  pointsOf,
  run,
  v,
  volumeOf,
} from './support.js';

function heightOf(physics, entity) {
  const heights = pointsOf(getPositions(physics, entity)).map(({ y }) => y);
  return Math.max(...heights) - Math.min(...heights);
}

/** Squeezes a cube between slippery plates and lets go. Returns its height and volume, as shares of what they were. */
async function press(plasticity, squeezed, { seconds = 1, held = 0.3, integrator = undefined } = {}) {
  const { physics, rigid, ground } = await makeWorld({ gravity: v(), adaptive: false, sleep: false });
  ground.setFriction(0);
  const tets = blockTets([2, 2, 2], 0.15);
  const material = { youngModulus: 1e5, poissonRatio: 0.3, plasticity, integrator };
  const cube = addCube(physics, 0, { tets, material, friction: 0, drag: 5 });
  const collider = ColliderDesc.cuboid(1, 0.1, 1).setFriction(0);
  const plate = addRigid(rigid, collider, v(0, 0.402, 0), RigidBodyDesc.kinematicPositionBased());
  const move = (from, to, span) =>
    run(physics, span, (i) =>
      plate.setNextKinematicTranslation(v(0, 0.102 + 0.3 * (from + ((to - from) * (i + 1)) / (60 * span)), 0)),
    );
  move(1, squeezed, seconds);
  run(physics, held);
  move(squeezed, 1.1, seconds);
  run(physics, 0.5);
  return { height: heightOf(physics, cube) / 0.3, volume: volumeOf(tets.indices, getPositions(physics, cube)) / 0.027 };
}

test('short of its yield strain it springs back', async () => {
  expect((await press({ yieldStrain: 0.05 }, 0.955)).height).toBeCloseTo(1, 3);
});

test.each(['backward-euler', 'tr-bdf2'])(
  'past that, by %s, it springs back by only the yield strain, and keeps its volume',
  async (integrator) => {
    const { height, volume } = await press({ yieldStrain: 0.05 }, 0.7, { integrator });
    expect(height).toBeCloseTo(0.7 / 0.95, 2);
    expect(volume).toBeCloseTo(1, 3);
  },
);

test('it keeps no more strain than its limit', async () => {
  expect((await press({ yieldStrain: 0.02, limit: 0.15 }, 0.7)).height).toBeCloseTo(Math.exp(-0.15), 2);
});

test.each([0.5, 2])('with creep, held for %f s, it relaxes exponentially', async (held) => {
  // The deviatoric part of a bar's strain is 2(1 + ν)/3 of it. The two moves count for about one of them.
  const { height } = await press({ yieldStrain: 0.01, creepRate: 1 }, 0.95, { seconds: 0.1, held });
  const lasting = 0.04 * (1 - Math.exp((-2.6 / 3) * (held + 0.05)));
  expect(Math.abs((1 - height) / lasting - 1)).toBeLessThan(0.06);
});

test('thrown clay keeps its dent, goes rigid and sleeps in it, and is mended by a reset', async () => {
  const { physics } = await makeWorld();
  const [thrown, twin] = [-7, 0].map((speed) =>
    addSolid(physics, { tets: CUBE, material: materials.clay, position: v(speed, 0.151, 0), velocity: v(0, speed, 0) }),
  );
  run(physics, 2);
  const dented = heightOf(physics, thrown);
  expect(dented).toBeLessThan(0.24);
  expect(heightOf(physics, twin)).toBeGreaterThan(0.297);
  expect(volumeOf(CUBE.indices, getPositions(physics, thrown)) / 0.027).toBeCloseTo(1, 1.7);
  expect(physics.components.Rigidity.fraction[thrown]).toBe(1);
  expect(getStats(physics).awakeBodies).toBe(0);

  setMaterial(physics, thrown, { youngModulus: 4e5, density: 1600 });
  run(physics, 1);
  expect(heightOf(physics, thrown)).toBeCloseTo(dented, 2.5);

  teleport(physics, thrown, { position: v(-7, 0.151, 0), reset: true });
  run(physics, 1);
  expect(heightOf(physics, thrown)).toBeGreaterThan(0.297);
});

test('sheet metal that wraps itself round a post is only ever pushed out of it, and barely rebounds', async () => {
  const { physics, rigid } = await inSpace();
  rigid.createCollider(ColliderDesc.cylinder(2, 0.2).setTranslation(1.1, 0, 0));
  const options = { material: materials.sheetMetal, velocity: v(18, 0, 0), targetTets: 800 };
  const trim = [boxMesh(v(0.12, 0.11, 1.04), v(0.8, -0.14, 0)), boxMesh(v(0.1, 0.11, 0.2), v(0.8, 0.1, 0.2))];
  const block = addSolid(physics, { mesh: merged(boxMesh(v(1.6, 0.5, 1)), ...trim), ...options });
  const { heap, kernels } = physics;
  run(physics, 0.25, () => {
    for (let i = 0; i < kernels.constraintCount(); i++) {
      const at = kernels.constraintAt(i);
      // A key is its two owners, then a feature: from 4 up, an edge.
      const [visitor, host, feature] = heap.i32.subarray(at >> 2);
      if (visitor !== host && feature >= 4) expect(heap.getFloat(at + ConstraintLayout.axis)).toBeGreaterThan(-0.7);
    }
  });
  const { x } = getBodyState(physics, block).velocity;
  expect(x < 0 && x > -3).toBe(true);
});

test.each([
  [{ plasticity: 0.02 }, /addSolid: plasticity must be an object/],
  [{ plasticity: { yieldStrain: 2e4 } }, /yieldStrain must be from 0.001 to 1, got 20000/],
  [{ plasticity: { yieldStrain: 0.02, creepRate: 0 } }, /creepRate must be from/],
  [{ plasticity: { yieldStrain: 0.02, limit: NaN } }, /limit must be from/],
  [{ plasticity: { yieldStrain: 0.02 }, model: 'neo-hookean' }, /plasticity must be corotated/],
])('a material with %j is refused', (fields, message) =>
  expectRefusal((physics) => addCube(physics, 0, { material: { youngModulus: 1e5, ...fields } }), message),
);
