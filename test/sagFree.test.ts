import { addComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addSolid,
  addSprings,
  applyImpulse,
  attach,
  cutCloth,
  fabrics,
  getBodyState,
  getPositions,
  getSagReport,
  getStats,
  setBudget,
  step,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { add, cross, dot, scale } from '../geometry/vectors.js';
import { ConstraintLayout, RegionsLayout, SolidLayout } from '../kernels/generated.js';
import { softBodyOf } from '../src/engine.js';
import { findStretches } from '../systems/solids/stretches.js';
import { UPRIGHT, firstRow, netOf, sheetMesh } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import { line } from './rodSupport.js';
import {
  CUBE,
  ColliderDesc,
  G,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  distance,
  largestDifference,
  lowest,
  makeWorld,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const HOLDS = { pending: false, holds: true, unbalanced: [], unstable: [], limited: [] };
const MODELS = ['corotated', 'neo-hookean'] as const;

/** `build` returns the entities that it added. `drift` is the furthest that any point has gone. */
async function watch(build, seconds, options = {}) {
  const { physics } = await makeWorld({ floor: false, sleep: false, ...options });
  const entities = [build(physics)].flat();
  const positions = () => entities.flatMap((entity) => [...getPositions(physics, entity)]);
  const start = positions();
  let drift = 0;
  run(physics, seconds, () => (drift = Math.max(drift, largestDifference(positions(), start))));
  return { physics, entities, entity: entities[0], drift };
}

async function expectToHold(build, { seconds = 1, share = 0.01, ...options } = {}) {
  const free = await watch((physics) => build(physics, true), seconds, options);
  const plain = await watch((physics) => build(physics, false), 0.75, options);
  for (const entity of free.entities) expect(getSagReport(free.physics, entity)).toMatchObject(HOLDS);
  expect(free.drift).toBeLessThan(share * plain.drift);
  return free;
}

/** Takes the first step, and returns the force that each contact started it with, on its first side. */
function firstContacts(physics) {
  const { heap, kernels, layer, timestep } = physics;
  const contacts = [];
  const read = (at) => ({
    owners: [0, 4].map((k) => heap.getInt(at + ConstraintLayout.key + k)),
    axis: heap.getVector(at + ConstraintLayout.axis, v()),
    force: scale(heap.getVector(at + ConstraintLayout.impulse, v()), 1 / timestep ** 2),
  });
  layer.participants.push({
    constrain() {
      if (contacts.length > 0) return;
      for (let i = 0; i < kernels.constraintCount(); i++) contacts.push(read(kernels.constraintAt(i)));
    },
  });
  step(physics);
  for (const { axis, force } of contacts)
    expect(distance(cross(force, axis))).toBeLessThanOrEqual(0.5 * dot(force, axis) + 1e-6);
  return contacts;
}

const sum = (vectors) => vectors.reduce((total, each) => add(total, each), v());

const chain = (options) => ({
  points: line(v(), v(0, -1), 10),
  pairs: firstRow(10).flatMap((i) => [i, i + 1]),
  stiffness: 200,
  mass: Array(11).fill(0.1),
  pinned: [0],
  ...options,
});

describe('sag-free springs', () => {
  test.each(['backward-euler', 'verlet', 'rk4'])('in a chain are shortened by their loads (%s)', async (integrator) => {
    const { physics, entity, drift } = await watch((p) => addSprings(p, chain({ integrator, sagFree: true })), 5);
    softBodyOf('', physics, entity).springs.restLengths.forEach((rest, spring) =>
      expect(Math.abs(rest / (0.1 - (0.981 * (10 - spring)) / 200) - 1)).toBeLessThan(1e-4),
    );
    expect(drift).toBeLessThan(1e-4);
  });

  test('in a chain drop as Hooke says without the option', async () => {
    const { physics, entity } = await watch((p) => addSprings(p, chain({ drag: 12 })), 4);
    expect(lowest(getPositions(physics, entity))).toBeCloseTo(-1.26978, 3);
  });

  test('in a web stay taut', async () => {
    const net = netOf(7, 1);
    const pinned = ({ x, z }) => Math.max(Math.abs(x), Math.abs(z)) > 0.49;
    const upright = { ...net, pinned, stiffness: 30, restLengths: 0.1, rotation: UPRIGHT };
    const { physics, entity } = await expectToHold((p, sagFree) => addSprings(p, { ...upright, sagFree }));
    expect(Math.max(...softBodyOf('', physics, entity).springs.restLengths)).toBeLessThan(0.14);
  });

  test.each([
    ['too soft', { stiffness: 50 }, { unbalanced: [0], limited: [0], residual: 1 }],
    ['level', { rotation: turn(v(0, 0, 1), Math.PI / 2) }, { unbalanced: [0], limited: [] }],
    ['on end', { rotation: turn(v(0, 0, 1), Math.PI) }, { unbalanced: [], unstable: [0] }],
  ])('in a chain that is %s are reported', async (_, options, report) => {
    const { physics, entity } = await watch((p) => addSprings(p, chain({ ...options, sagFree: true })), 0.1);
    expect(getSagReport(physics, entity)).toMatchObject({ holds: false, ...report });
  });
});

describe('a sag-free solid', () => {
  test('inverts each law', () => {
    const stretches = new Float64Array(3);
    // With ν = 0, E is 2μ. Corotated, s·(s − 1) = τ / E, which cannot be below −¼.
    expect(findStretches('corotated', 0, Float64Array.of(-0.2, 0, 0), stretches)).toBe(true);
    expect(largestDifference(stretches, [0.887298, 1, 1])).toBeLessThan(1e-5);
    expect(findStretches('corotated', 0, Float64Array.of(-0.6, 0, 0), stretches)).toBe(false);
    // Green strain, s²·(s² − 1) / 2 = τ / E, which cannot be below −⅛.
    expect(findStretches('green', 0, Float64Array.of(-0.2, 0, 0), stretches)).toBe(true);
    expect(largestDifference(stretches, [0.850651, 1, 1])).toBeLessThan(1e-5);
    expect(findStretches('green', 0, Float64Array.of(-0.26, 0, 0), stretches)).toBe(false);
    // Neo-Hookean, with t the other two: t² = J·(2 − J), s² = t² − 0.2 and J = s·t², so s·(2 − s·(s² + 0.2)) = 1.
    expect(findStretches('neo-hookean', 0, Float64Array.of(-0.2, 0, 0), stretches)).toBe(true);
    const [s, t] = stretches;
    expect(s * (2 - s * (s * s + 0.2))).toBeCloseTo(1, 6);
    expect([s, t * t]).toEqual([expect.closeTo(0.884923, 5), expect.closeTo(s * s + 0.2, 6)]);
  });

  const BEAM = blockTets([12, 1, 1], 0.1);
  BEAM.positions = BEAM.positions.map((value, i) => (i % 3 ? value : (value + 0.6) / 1.2));
  const addBeam = (physics, material, options) =>
    addSolid(physics, { tets: BEAM, material, pinned: ({ x }) => x < 0.01, ...options });

  test.each(MODELS)('as a %s cantilever puts its weight on its clamp, and goes rigid', async (model) => {
    const build = (physics, sagFree) => addBeam(physics, { youngModulus: 1e7, poissonRatio: 0.3, model }, { sagFree });
    await expectToHold(build, { seconds: 5, adaptive: false });
    const { physics, entity } = await expectToHold(build, { seconds: 5 });
    expect(getStats(physics).rigidFraction).toBe(1);
    expect(getSagReport(physics, entity).stiffening).toBe(1);
    // A rigid solid keeps the kernel's forces.
    const { heap, timestep } = physics;
    const [{ address, stored }] = softBodyOf('', physics, entity).parts;
    const gradients = heap.getInt(heap.getInt(address + SolidLayout.regions) + RegionsLayout.gradients);
    const clamped = pointsOf(stored.piece.positions).flatMap((at, node) => {
      const own = v(0, 1000 * G * stored.nodeVolumes[node]);
      const force = add(own, scale(heap.getVector(gradients + 16 * node, v()), 1 / timestep ** 2));
      return at.x < 0.01 ? [{ at, force }] : [];
    });
    expect(distance(sum(clamped.map(({ force }) => force)), v(0, 98.1))).toBeLessThan(0.0981);
    expect(distance(sum(clamped.map(({ at, force }) => cross(at, force))), v(0, 0, 49.05))).toBeLessThan(0.049);
  });

  test('as a compliant cantilever holds for as long', async () => {
    const material = { youngModulus: 1e7, poissonRatio: 0.3, integrator: 'compliant' };
    await expectToHold((physics, sagFree) => addBeam(physics, material, { sagFree }), { seconds: 5 });
  });

  test.each([
    ['corotated', { youngModulus: 1.5e5 }],
    ['neo-hookean', { youngModulus: 1.5e5, poissonRatio: 0, model: 'neo-hookean' }],
    ['plastic', { youngModulus: 1e7, plasticity: { yieldStrain: 0.002 } }],
  ])('is stiffened where a %s element could not bear its load', async (_, material) => {
    const short = { scale: v(0.6, 1, 1) };
    const { physics, entity } = await expectToHold((p, sagFree) => addBeam(p, material, { ...short, sagFree }));
    expect(getSagReport(physics, entity).stiffening).toBeGreaterThan(1.2);
    expect(getBodyState(physics, entity).mass).toBeCloseTo(6, 4);
  });

  test.each([{ integrator: 'tr-bdf2' }, { integrator: 'compliant' }, { integrator: 'compliant', poissonRatio: 0.5 }])(
    'holds with %o',
    async (material) => {
      await expectToHold((physics, sagFree) => addBeam(physics, { youngModulus: 1e7, ...material }, { sagFree }));
      const cube = {
        tets: blockTets([2, 2, 2], 0.15),
        material: { youngModulus: 5e4, ...material },
        position: v(0, 0.151),
      };
      await expectToHold((physics, sagFree) => addSolid(physics, { ...cube, sagFree }), { floor: true });
    },
  );

  test('that is far too soft is left plain', async () => {
    const build = (sagFree) => watch((physics) => addBeam(physics, { youngModulus: 500 }, { sagFree }), 0.2);
    const [free, plain] = [await build(true), await build(false)];
    expect(getSagReport(free.physics, free.entity)).toMatchObject({ unbalanced: [0], limited: [0], stiffening: 1 });
    expect(free.drift).toBe(plain.drift);
  });

  test.each([
    [2e5, false],
    [3e6, true],
  ])('as a column of %d Pa comes back from a nudge only if it is reported stable', async (youngModulus, holds) => {
    const upright = { rotation: turn(v(0, 0, 1), Math.PI / 2), drag: 2, sagFree: true };
    const { physics, entity } = await watch((p) => addBeam(p, { youngModulus }, upright), 0.1);
    expect(getSagReport(physics, entity)).toMatchObject({ holds, unbalanced: [] });
    applyImpulse(physics, entity, v(0.5));
    run(physics, 5);
    expect(distance(getBodyState(physics, entity).centerOfMass, v(0, 0.5)) < 1e-3).toBe(holds);
  });

  test('of any shape and material holds on the floor', async () => {
    const range = (min, max) => fc.double({ min, max, noNaN: true });
    await fc.assert(
      fc.asyncProperty(
        range(0.2, 0.5),
        range(4.7, 6),
        range(0, 0.48),
        range(0, 6),
        async (width, power, ratio, yaw) => {
          const material = { youngModulus: 10 ** power, poissonRatio: ratio };
          const mesh = boxMesh(v(width, 0.3, 0.3));
          const options = { mesh, material, targetTets: 150, position: v(7, 0.151), rotation: turn(v(0, 1), yaw) };
          await expectToHold((p, sagFree) => addSolid(p, { ...options, sagFree }), {
            floor: true,
            seconds: 0.75,
            share: 0.03,
          });
        },
      ),
      { seed: 5, numRuns: 3 },
    );
  });

  test('hangs from attachments', () =>
    expectToHold((physics, sagFree) => {
      const cube = addCube(physics, 2e5, { sagFree });
      for (const vertex of [20, 24, 120, 124]) attach(physics, cube, { vertex });
      return cube;
    }));
});

describe('a sag-free solid that is held by contact', () => {
  const SMALL = blockTets([2, 2, 2], 0.05);
  /** A hundredth of its radius. */
  const SKIN = 0.000866;
  const addSmall = (physics, y, sagFree, youngModulus = 1e6) =>
    addSolid(physics, { tets: SMALL, material: { youngModulus }, position: v(0, y), sagFree });

  function onSlope(physics, degrees, heading, sagFree = true) {
    const rotation = turn(v(Math.cos(heading), 0, Math.sin(heading)), (degrees * Math.PI) / 180);
    const slope = addRigid(physics.rigid, ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.526, 0), v());
    slope.setBodyType(1, false);
    slope.setRotation(rotation, false);
    return addSolid(physics, { tets: blockTets([4, 1, 4], 0.05), material: { youngModulus: 2e4 }, rotation, sagFree });
  }

  test.each([0, 0.4])('holds on a slope of 24° but not of 28°, at a heading of %d', async (heading) => {
    await expectToHold((physics, sagFree) => onSlope(physics, 24, heading, sagFree));
    const { physics } = await makeWorld({ floor: false });
    const slab = onSlope(physics, 24, heading);
    expect(distance(sum(firstContacts(physics).map(({ force }) => force)), v(0, 2 * G))).toBeLessThan(2e-4 * G);
    expect(getSagReport(physics, slab).residual).toBeLessThan(1e-4);
    const steep = await watch((p) => onSlope(p, 28, heading), 1);
    expect(getSagReport(steep.physics, steep.entity)).toMatchObject({ holds: false, unbalanced: [0] });
    expect(steep.drift).toBeGreaterThan(0.05);
  });

  test('in a stack bears all that is above it', async () => {
    const { physics } = await makeWorld();
    const cubes = firstRow(5).map((k) => addSmall(physics, (0.05 + SKIN) * (2 * k + 1), true));
    const ids = cubes.map((cube) => softBodyOf('', physics, cube).parts[0].id);
    const contacts = firstContacts(physics);
    ids.forEach((id, k) => {
      const below = contacts.filter(({ owners }) => owners.includes(id) && !owners.includes(ids[k + 1]));
      const borne = sum(below.map(({ owners, force }) => scale(force, owners[0] === id ? 1 : -1)));
      expect(distance(borne, v(0, G * (5 - k)))).toBeLessThan(1e-3 * G * (5 - k));
      expect(getSagReport(physics, cubes[k])).toMatchObject(HOLDS);
    });
  });

  test('wedges itself between two walls', async () => {
    const build = (physics, sagFree) => {
      for (const side of [-1, 1])
        physics.rigid.createCollider(ColliderDesc.cuboid(0.5, 1, 1).setTranslation(side * (0.55 + SKIN), 0, 0));
      return addSmall(physics, 0, sagFree, 5e4);
    };
    expect((await expectToHold(build)).drift).toBeLessThan(1e-4);
    const { physics } = await makeWorld({ floor: false });
    build(physics, true);
    const forces = firstContacts(physics).map(({ force }) => force);
    expect(distance(sum(forces), v(0, G))).toBeLessThan(1e-3 * G);
    for (const side of [-1, 1]) expect(side * sum(forces.filter(({ x }) => side * x > 0)).x).toBeGreaterThanOrEqual(G);
  });

  const addCrate = (physics, y) => addRigid(physics.rigid, ColliderDesc.cuboid(0.2, 0.1, 0.2).setMass(40), v(0, y));
  test.each([
    ['under a crate', (p, sagFree) => (addCrate(p, 0.402), addCube(p, 1e5, { sagFree }))],
    ['on a crate', (p, sagFree) => (addCrate(p, 0.1), addCube(p, 3e4, { position: v(0, 0.351), sagFree }))],
    ['under a plain solid', (p, sagFree) => (addCube(p, 1e8, { position: v(0, 0.453) }), addCube(p, 1e5, { sagFree }))],
    [
      'under a plain solid that steps by TR-BDF2',
      (p, sagFree) => {
        addCube(p, 0, { position: v(0, 0.453), material: { youngModulus: 1e8, integrator: 'tr-bdf2' } });
        return addCube(p, 1e5, { sagFree });
      },
    ],
    ['under another', (p, sagFree) => [0.151, 0.453].map((y) => addCube(p, 1e5, { position: v(0, y), sagFree }))],
  ])('holds %s', (_, build) => expectToHold(build, { floor: true, share: 0.02 }));

  test('is reported if it is in the air, or past its edge, and its neighbours are not', async () => {
    const { physics } = await makeWorld();
    physics.rigid.createCollider(ColliderDesc.cuboid(0.5, 0.5, 0.5).setTranslation(5, 0.5, 0));
    const cubes = [v(0, 0.151), v(2, 0.2), v(5.55, 1.151)].map((position) =>
      addCube(physics, 1e5, { position, sagFree: true }),
    );
    expect(getSagReport(physics, cubes[0])).toMatchObject({ pending: true, holds: false });
    step(physics);
    const reports = cubes.map((cube) => getSagReport(physics, cube));
    expect(reports).toMatchObject([HOLDS, { residual: expect.closeTo(1, 3) }, { unbalanced: [0] }]);
  });

  test('sleeps as it is, and comes back to its shape after a blow', async () => {
    const { physics, entity } = await watch((p) => addCube(p, 3e4, { sagFree: true, drag: 2 }), 1, {
      floor: true,
      sleep: true,
    });
    const top = () => Math.max(...pointsOf(getPositions(physics, entity)).map(({ y }) => y));
    expect(softBodyOf('', physics, entity).isAsleep).toBe(true);
    applyImpulse(physics, entity, v(0, -15));
    run(physics, 0.05);
    expect(top()).toBeLessThan(0.295);
    run(physics, 4);
    expect(top()).toBeCloseTo(0.301, 3);
    expect(softBodyOf('', physics, entity).isAsleep).toBe(true);
  });
});

describe('a sag-free cloth', () => {
  const shaped = (n, place, jitter = 0) => {
    const { positions, indices } = sheetMesh(n, 1, jitter);
    return { positions: pointsOf(positions).flatMap(({ x, z }) => place(x, z)), indices };
  };
  const hung = { material: fabrics.knit, pinned: firstRow(10), rotation: UPRIGHT };
  const bowl = shaped(10, (x, z) => [x, 0.6 * z * z + 0.3 * x * x, z]);
  const brim = shaped(8, (x, z) => [0.2 * x, 0, 0.12 * z]);

  test.each([
    ['hangs by its threads', { ...hung, mesh: sheetMesh(10) }],
    ['hangs by its triangles', { ...hung, mesh: sheetMesh(10, 1, 0.6) }],
    ['is a hammock', { mesh: bowl, material: fabrics.latex, pinned: ({ x, z }) => Math.max(x * x, z * z) > 0.24 }],
    ['stands out by its hinges', { mesh: brim, material: fabrics.leather, pinned: firstRow(16) }],
  ])('that %s holds', (_, options) => expectToHold((physics, sagFree) => addCloth(physics, { ...options, sagFree })));

  test('that is too limp is left plain, and one that would buckle is reported', async () => {
    const dome = { mesh: shaped(10, (x, z) => [0.5 * x, -0.6 * z * z, 0.5 * z]), pinned: ({ z }) => z * z > 0.06 };
    for (const [options, report] of [
      [
        { mesh: sheetMesh(8), pinned: firstRow(16) },
        { unbalanced: [0], limited: [0] },
      ],
      [
        { ...dome, material: { bending: 1e-3, areaDensity: 0.9 } },
        { unbalanced: [], unstable: [0] },
      ],
    ]) {
      const { physics, entity } = await watch((p) => addCloth(p, { ...options, sagFree: true }), 0.05);
      expect(getSagReport(physics, entity)).toMatchObject(report);
    }
  });
});

describe('friction alone', () => {
  const slope = turn(v(1), (20 * Math.PI) / 180);
  const onSlope = { rotation: slope, position: v(0, 0.005 * Math.cos(Math.PI / 9), 0.005 * Math.sin(Math.PI / 9)) };
  const adders = {
    cloth: (physics, options) => addCloth(physics, { mesh: sheetMesh(8), thickness: 0.005, ...options }),
    springs: (physics, options) => addSprings(physics, { ...netOf(5, 1), stiffness: 300, radius: 0.005, ...options }),
  };
  const rest = (kind, friction) =>
    watch((physics) => {
      const ramp = ColliderDesc.cuboid(3, 0.5, 3).setRotation(slope).setFriction(friction);
      physics.rigid.createCollider(ramp.setTranslation(0, -0.5 * Math.cos(Math.PI / 9), -0.5 * Math.sin(Math.PI / 9)));
      return adders[kind](physics, { ...onSlope, friction, sagFree: true });
    }, 0.5);

  // tan 20° = 0.364
  test.each(['cloth', 'springs'])('holds sag-free %s on a slope, or is reported not to', async (kind) => {
    const [rough, smooth] = [await rest(kind, 0.45), await rest(kind, 0.3)];
    expect(getSagReport(rough.physics, rough.entity)).toMatchObject({ unbalanced: [], limited: [] });
    expect(rough.drift).toBeLessThan(1e-3);
    expect(getSagReport(smooth.physics, smooth.entity)).toMatchObject({ holds: false, unbalanced: [0] });
    expect(smooth.drift).toBeGreaterThan(0.05);
  });
});

describe('under a budget, sag-free bodies', () => {
  /** Each reading of the clock takes a tenth of a millisecond. */
  async function budgeted() {
    const { physics } = await makeWorld();
    let now = 0;
    physics.schedule.now = () => (now += 0.1);
    setBudget(physics, 8);
    return physics;
  }
  const addPile = (physics) => [
    addCube(physics, 1e5, { sagFree: true }),
    addCube(physics, 6e4, { position: v(0, 0.453), sagFree: true }),
    addCloth(physics, { mesh: sheetMesh(8), pinned: firstRow(8), rotation: UPRIGHT, position: v(3, 2), sagFree: true }),
  ];
  function stepUntilDone(physics, entities, afterStep = () => {}) {
    let steps = 0;
    for (; entities.some((entity) => getSagReport(physics, entity).pending) && steps < 500; steps++) {
      step(physics);
      afterStep();
    }
    return steps;
  }
  const stepUntilWorking = (physics) => {
    do step(physics);
    while (!physics.backlog.has(-1));
  };

  test('wait where they are, and then start together with the same answer', async () => {
    const [physics, { physics: direct }] = [await budgeted(), await makeWorld()];
    const [entities, twins] = [addPile(physics), addPile(direct)];
    const start = twins.map((twin) => getPositions(direct, twin).slice());
    const expectStill = (limit) =>
      entities.forEach((entity, k) =>
        expect(largestDifference(getPositions(physics, entity), start[k])).toBeLessThan(limit),
      );
    step(direct);
    stepUntilWorking(physics);
    expect(stepUntilDone(physics, entities, () => expectStill(1e-6))).toBeGreaterThan(3);
    entities.forEach((entity, k) => expect(getSagReport(physics, entity)).toEqual(getSagReport(direct, twins[k])));
    run(physics, 1, () => expectStill(3e-4));
    applyImpulse(physics, entities[1], v(0, 50));
    run(physics, 0.1);
    expect(lowest(getPositions(physics, entities[1]))).toBeGreaterThan(0.35);
  });

  test('may be removed, cut or disabled meanwhile, and leave nothing behind', async () => {
    const physics = await budgeted();
    const { world, components } = physics;
    const sizes = [];
    for (let round = 0; round < 4; round++) {
      const [below, above, cloth] = addPile(physics);
      stepUntilWorking(physics);
      removeEntity(world, above);
      stepUntilWorking(physics);
      cutCloth(physics, cloth, [v(3.01, 1.9, -1), v(3.01, 1.9, 1), v(3.01, 0, 0)]);
      stepUntilWorking(physics);
      addComponent(world, below, components.Disabled);
      stepUntilDone(physics, [below, cloth]);
      step(physics);
      expect(softBodyOf('', physics, below).isEnabled).toBe(false);
      removeComponent(world, below, components.Disabled);
      const start = getPositions(physics, below).slice();
      run(physics, 0.5);
      expect(largestDifference(getPositions(physics, below), start)).toBeLessThan(5e-4);
      expect(getSagReport(physics, cloth)).toMatchObject({ unbalanced: [] });
      for (const entity of [below, cloth]) removeEntity(world, entity);
      sizes.push(getStats(physics).heapBytes);
    }
    expect(sizes[3]).toBe(sizes[2]);
  });
});

test.each([
  [(p) => addSolid(p, { tets: CUBE, material: { youngModulus: 1e5 }, sagFree: 1 }), /sagFree must be true or false/],
  [(p) => addCloth(p, { mesh: sphereMesh(0.2, 6), pressure: 10, sagFree: true }), /must not go with skin or pressure/],
  [(p) => addSprings(p, { ...netOf(150, 1), sagFree: true }), /at most 20000 points, got 22500/],
])('a bad sagFree is refused: %#', (misuse, message) => expectRefusal(misuse, message));
