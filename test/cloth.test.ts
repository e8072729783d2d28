// Cloth by itself: how it stretches, hangs and flies, and the calls that move it.
import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import * as pliant from 'pliant';
import { describe, expect, test } from 'vitest';
import { UPRIGHT, firstRow, sheetMesh, stretchOf } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import {
  G,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  merged,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const { addCloth, fabrics, getBodyState, getPositions, getStats, getSurface, step } = pliant;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** How far the last row of a level sheet, pinned by its first, has moved once it is at rest under this gravity. */
async function settledShift({ n, jitter = 0, gravity, timestep = 1 / 60, ...options }) {
  const { physics, rigid } = await makeWorld({ gravity, floor: false, sleep: false });
  rigid.timestep = timestep;
  const mesh = sheetMesh(n, 1, jitter);
  const cloth = addCloth(physics, { mesh, pinned: firstRow(n), drag: 12, selfCollision: false, ...options });
  for (let time = 0; time < 1.5; time += timestep) step(physics);
  const lastRow = pointsOf(getPositions(physics, cloth)).slice(-n);
  return v(mean(lastRow.map(({ x }) => x)), 0, mean(lastRow.map(({ z }) => z)) - 0.5);
}

describe('stiffness', () => {
  test.each([
    [2, 1 / 60],
    [5, 1 / 10],
    [20, 1 / 30],
    [20, 1 / 240],
    [48, 1 / 60],
  ])("follows Hooke's law with %d vertices a side and steps of %d s", async (n, timestep) => {
    const { z } = await settledShift({ n, timestep, gravity: v(0, 0, G), material: { stretch: 200 } });
    expect(z / ((0.2 * G) / (2 * 200))).toBeCloseTo(1, 2);
  });

  test('is nearly the same on a mesh with no straight lines', async () => {
    const { z } = await settledShift({ n: 16, jitter: 0.6, gravity: v(0, 0, G), material: { stretch: 100 } });
    expect(Math.abs(z / ((0.2 * G) / (2 * 100)) - 1)).toBeLessThan(0.07);
  });

  test.each([
    [v(0, 0, 1), 100],
    [v(1, 0, 0), 400],
  ])('is that of the warp along the grain %o, and of the weft across it', async (grain, stiffness) => {
    const material = { stretch: { warp: 100, weft: 400 } };
    const { z } = await settledShift({ n: 9, gravity: v(0, 0, G), grain, material });
    expect(z / ((0.2 * G) / (2 * stiffness))).toBeCloseTo(1, 2);
  });

  test.each([8, 24])('in shear is right with %d vertices a side', async (n) => {
    const { x } = await settledShift({ n, gravity: v(1, 0, 0), material: { shear: 10, stretch: 1e6 }, drag: 15 });
    expect(x / (0.2 / (2 * 10))).toBeCloseTo(1, 1);
  });
});

test('a nudge does not grow, whatever the mesh and the material', async () => {
  const rim = firstRow(40).flatMap((i) => [0.3 * Math.cos((i * Math.PI) / 20), 0, 0.3 * Math.sin((i * Math.PI) / 20)]);
  const fan = { positions: [...rim, 0, 0, 0], indices: firstRow(40).flatMap((i) => [40, (i + 1) % 40, i]) };
  const meshes = fc.constantFrom(sheetMesh(10, 0.5), sheetMesh(10, 0.5, 0.4), sheetMesh(12, 0.8, 0.6), fan);
  const materials = fc.record({
    stretch: fc.constantFrom(30, 100, 300, 2e4),
    shear: fc.constantFrom(1, 15, 150, 1e4),
    bending: fc.constantFrom(0, 2e-5, 1e-3, 1),
  });
  const staysPut = async (mesh, material) => {
    const { physics } = await inSpace({ sleep: false });
    const cloth = addCloth(physics, { mesh, material, drag: 0, selfCollision: false });
    pliant.applyImpulse(physics, cloth, v(1e-6, 2e-6, 1e-6), v(0.1, 0.1, 0));
    run(physics, 1.2);
    expect(largestDifference(getPositions(physics, cloth), mesh.positions)).toBeLessThan(2e-3);
  };
  await fc.assert(fc.asyncProperty(meshes, materials, staysPut), { seed: 3, numRuns: 40 });
});

async function hang(n, seconds, jitter = 0) {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const mesh = sheetMesh(n, 2, jitter);
  const cloth = addCloth(physics, { mesh, pinned: [0, n - 1], drag: 2, selfCollision: false });
  run(physics, seconds);
  const points = pointsOf(getPositions(physics, cloth));
  /** The point at shares u and w of the way across. */
  const at = (u, w) => {
    const [i, j] = [u, w].map((share) => Math.min(Math.floor(share * (n - 1)), n - 2));
    const weight = (di, dj) => (1 - Math.abs(u * (n - 1) - i - di)) * (1 - Math.abs(w * (n - 1) - j - dj));
    const blend = (axis) =>
      [0, 1, 2, 3].reduce((sum, c) => sum + weight(c >> 1, c & 1) * points[(i + (c >> 1)) * n + j + (c & 1)][axis], 0);
    return v(blend('x'), blend('y'), blend('z'));
  };
  return { at, ...stretchOf(physics, cloth, mesh) };
}

test('a sheet hung by two corners barely stretches, and has one shape at 32 and at 64 vertices a side', async () => {
  const [coarse, fine] = [await hang(32, 5), await hang(64, 5)];
  expect(fine.mean).toBeLessThan(0.003);
  expect(fine.worst).toBeLessThan(0.05);
  const gaps = firstRow(21).flatMap((i) =>
    firstRow(21).map((j) => distance(coarse.at(i / 20, j / 20), fine.at(i / 20, j / 20))),
  );
  expect(Math.max(...gaps)).toBeLessThan(0.03 * 2);
  expect(fine.at(1, 0.5).y).toBeLessThan(-2);
});

test('one with no straight lines stretches by less than 1 %', async () => {
  expect((await hang(24, 3, 0.7)).mean).toBeLessThan(0.01);
});

test('a paper hat keeps its shape where a silk one falls in', async () => {
  const dome = sphereMesh(0.12, 10);
  dome.indices = dome.indices.slice(0, dome.indices.length / 2);
  const heightOf = async (material) => {
    const { physics } = await makeWorld();
    const hat = addCloth(physics, { mesh: dome, material, position: v(0, 0.05, 0), rotation: turn(v(1, 0, 0), 0.3) });
    run(physics, 2);
    return getPositions(physics, hat)[1];
  };
  expect(await heightOf(fabrics.paper)).toBeGreaterThan(0.115);
  expect(await heightOf({ ...fabrics.silk, shear: 0.02, bending: 0 })).toBeLessThan(0.08);
});

test.each([0, 0.6])('a thrown sheet of jitter %d keeps its momentum, and flies the same 5 km away', async (jitter) => {
  const fly = async (x) => {
    const { physics } = await inSpace();
    const cloth = addCloth(physics, {
      mesh: sheetMesh(12, 1, jitter),
      drag: 0,
      position: v(x, 0, 0),
      velocity: v(3, 1, 0),
      angularVelocity: v(0, 4, 0),
    });
    run(physics, 3);
    return getBodyState(physics, cloth);
  };
  const [near, far] = [await fly(0), await fly(5000)];
  expect(distance(near.velocity, v(3, 1, 0))).toBeLessThan(3e-3);
  expect(near.angularVelocity.y).toBeGreaterThan(3.5);
  expect(near.angularVelocity.y).toBeLessThan(4);
  expect(distance(far.centerOfMass, { ...near.centerOfMass, x: near.centerOfMass.x + 5000 })).toBeLessThan(1e-6);
});

test('the same force gives a coarse and a fine sheet the same acceleration, and an impulse its momentum', async () => {
  const { physics } = await inSpace();
  const sheets = [3, 20].map((n) => addCloth(physics, { mesh: sheetMesh(n), drag: 0, position: v(0, n, 0) }));
  for (const sheet of sheets) {
    pliant.setForce(physics, sheet, v(0.4, 0, 0));
    pliant.applyImpulse(physics, sheet, v(0, 0, 0.02), centreOf(physics, sheet));
  }
  run(physics, 1);
  for (const sheet of sheets) expect(distance(getBodyState(physics, sheet).velocity, v(2, 0, 0.1))).toBeLessThan(2e-3);
});

describe('meshes', () => {
  test('seams stay shut, and normals keep their side', async () => {
    const { physics } = await makeWorld();
    const front = sheetMesh(6);
    const mesh = merged(front, { ...front, indices: front.indices.slice().reverse() });
    const cloth = addCloth(physics, { mesh, pinned: [0], position: v(0, 2, 0) });
    expect(getBodyState(physics, cloth).mass).toBeCloseTo(0.2);
    expect(getSurface(physics, cloth).normals[1]).toBe(1);
    run(physics, 0.5);
    const { positions, normals } = getSurface(physics, cloth);
    expect(positions.slice(108)).toEqual(positions.slice(0, 108));
    expect(
      largestDifference(
        normals.slice(108),
        normals.slice(0, 108).map((value) => -value),
      ),
    ).toBe(0);
  });

  test('three sheets on one edge hang together', async () => {
    const { physics } = await makeWorld({ floor: false });
    const { positions, indices } = sheetMesh(6);
    const fin = (angle) => ({
      indices,
      positions: pointsOf(positions).flatMap(({ x, z }) => [
        x,
        (z + 0.5) * Math.sin(angle),
        (z + 0.5) * Math.cos(angle),
      ]),
    });
    const cloth = addCloth(physics, {
      mesh: merged(fin(Math.PI / 2), fin(-0.5), fin(3.6)),
      pinned: ({ y }) => y > 0.99,
      drag: 4,
    });
    run(physics, 3);
    expect(lowest(getPositions(physics, cloth))).toBeCloseTo(-1, 1);
  });

  test('any soup of triangles, of any preset, lands on a floor and stays there', async () => {
    const coordinate = fc.integer({ min: 0, max: 6 }).map((n) => n / 10);
    const soup = fc.record({
      positions: fc.array(coordinate, { minLength: 36, maxLength: 36 }),
      indices: fc
        .array(fc.tuple(fc.nat(11), fc.nat(11), fc.nat(11)), { minLength: 6, maxLength: 20 })
        .map((faces) => faces.flat()),
    });
    const lands = async (mesh, material) => {
      const { physics } = await makeWorld();
      const cloth = addCloth(physics, {
        mesh: merged(boxMesh(v(0.2, 0.2, 0.2), v(0, 0.1, 0)), mesh),
        material,
        position: v(0, 0.2, 0),
      });
      run(physics, 2);
      for (const { x, y, z } of pointsOf(getPositions(physics, cloth)))
        expect(y > 0 && y < 1.1 && Math.hypot(x, z) < 3).toBe(true);
    };
    await fc.assert(fc.asyncProperty(soup, fc.constantFrom(...Object.values(fabrics)), lands), {
      seed: 7,
      numRuns: 20,
    });
  });
});

describe('in a game', () => {
  const addCurtain = (physics, options = {}) =>
    addCloth(physics, {
      mesh: sheetMesh(8),
      pinned: firstRow(8),
      rotation: UPRIGHT,
      position: v(0, 2, 0),
      drag: 3,
      ...options,
    });

  test.each([60, 144])('pins moving at 10 m/s are drawn where they should be at %d frames a second', async (rate) => {
    const { physics } = await makeWorld();
    const curtain = addCurtain(physics);
    pliant.addSystem(physics, 'beforeRigid', () =>
      pliant.movePins(physics, curtain, { position: v(0, 2, getStats(physics).steps / 6) }),
    );
    for (let frame = 1; frame <= rate; frame++) {
      step(physics, 1 / rate + 1e-8);
      // What is drawn is one step behind.
      const expected = Math.max((10 * frame) / rate - 1 / 6, 0);
      expect(distance(pointAt(getSurface(physics, curtain).positions, 0), v(-0.5, 2.5, expected))).toBeLessThan(1e-4);
    }
    expect(stretchOf(physics, curtain, sheetMesh(8)).worst).toBeLessThan(0.02);
  });

  test('the frame rate does not change the result, nor does a reused entity id', async () => {
    const results = [];
    for (const rate of [30, 144]) {
      const { physics } = await makeWorld();
      if (rate === 30) removeEntity(physics.world, addCurtain(physics, { friction: 2 }));
      const cloth = addCloth(physics, { mesh: sheetMesh(10), position: v(0, 0.6, 0), rotation: turn(v(1, 0, 1), 1) });
      while (getStats(physics).steps < 60) step(physics, 1 / rate + 1e-9);
      results.push(getPositions(physics, cloth));
    }
    expect(results[0]).toEqual(results[1]);
  });

  test('teleporting, disabling and resetting do not whip it', async () => {
    const { physics } = await makeWorld({ sleep: false });
    const curtain = addCurtain(physics);
    run(physics, 1);
    pliant.teleport(physics, curtain, { position: v(900, 5, 0) });
    expect(peakSpeed(physics, curtain, 0.3)).toBeLessThan(0.01);
    addComponent(physics.world, curtain, physics.components.Disabled);
    run(physics, 0.2);
    removeComponent(physics.world, curtain, physics.components.Disabled);
    pliant.teleport(physics, curtain, { position: v(0, 3, 0), reset: true });
    expect(peakSpeed(physics, curtain, 0.3)).toBeLessThan(0.01);
    expect(distance(centreOf(physics, curtain), v(0, 3, 0))).toBeLessThan(1e-3);
    expect(pliant.castRay(physics, v(0.1, 3.1, 4), v(0, 0, -1))).toMatchObject({
      entity: curtain,
      distance: expect.closeTo(4, 3),
    });
  });

  test.each([
    ['its pins move', ({ physics }, cloth) => pliant.movePins(physics, cloth, { position: v(0, 2, 0.1) })],
    ['gravity changes', ({ rigid }) => (rigid.gravity = v(0, 0, 3))],
    ['a wind rises', ({ physics }) => pliant.setWind(physics, v(0, 0, 3))],
    [
      'it is grabbed',
      ({ physics }, cloth) => pliant.moveAttachment(physics, pliant.grab(physics, cloth, 60), v(0, 2, 1)),
    ],
  ])('it sleeps, and wakes when %s', async (_, disturb) => {
    const world = await makeWorld();
    const curtain = addCurtain(world.physics);
    run(world.physics, 1);
    expect(hasComponent(world.physics.world, curtain, world.physics.components.Asleep)).toBe(true);
    disturb(world, curtain);
    expect(peakSpeed(world.physics, curtain, 1 / 60)).toBeGreaterThan(0.01);
  });

  test('a frame budget takes substeps from it, but it goes on falling and lands', async () => {
    const { physics } = await makeWorld({ budgetMs: 0.5 });
    let time = 0;
    physics.schedule.now = () => time++;
    const cloth = addCloth(physics, { mesh: sheetMesh(12), position: v(0, 1, 0), rotation: turn(v(1, 0, 0), 0.5) });
    run(physics, 0.2);
    expect(physics.components.Particles.substeps[cloth]).toBeLessThan(4);
    run(physics, 1.5);
    expect(lowest(getPositions(physics, cloth))).toBeCloseTo(0.005, 3);
    expect(centreOf(physics, cloth).y).toBeLessThan(0.05);
    expect(stretchOf(physics, cloth, sheetMesh(12)).mean).toBeLessThan(0.003);
  });

  test('ten times the vertices take at most 12 times the heap', async () => {
    const bytesOf = async (n) => {
      const { physics } = await makeWorld({ floor: false });
      const empty = getStats(physics).heapBytes;
      addCloth(physics, { mesh: sheetMesh(n, 2), pinned: [0, n - 1] });
      step(physics);
      return getStats(physics).heapBytes - empty;
    };
    expect((await bytesOf(101)) / (await bytesOf(32))).toBeLessThan(12);
  });

  test('the heap levels off as cloth comes and goes', async () => {
    const { physics } = await makeWorld();
    pliant.setWind(physics, v(1, 0, 0));
    const cycle = (count) => {
      for (let i = 0; i < count; i++) {
        const cloth = addCloth(physics, { mesh: boxMesh(), pressure: 10, position: v(0, 0.5, 0) });
        step(physics);
        removeEntity(physics.world, cloth);
      }
      return [getStats(physics).heapBytes, physics.heap.reservedBytes];
    };
    expect(cycle(10)).toEqual(cycle(1000));
  });
});

const SHEET = sheetMesh(3);
test.each([
  [{ mesh: undefined }, /addCloth: mesh must be an object/],
  [{ mesh: { ...SHEET, positions: SHEET.positions.map((value, i) => (i === 4 ? NaN : value)) } }, /NaN at index 4/],
  [{ mesh: { ...SHEET, indices: [0, 1, 9] } }, /from 0 to 8, got 9/],
  [{ mesh: { ...SHEET, indices: [0, 1, 2] } }, /only zero-area triangles/],
  [{ mesh: { ...SHEET, indices: new Uint32Array(3 * 100_001) } }, /at most 100000/],
  [{ pinned: [9] }, /each pinned vertex must be a whole number from 0 to 8, got 9/],
  [{ pinned: () => false }, /must choose some vertex/],
  [{ mesh: { ...SHEET, indices: [0, 3, 4] }, pinned: [8] }, /only unused ones/],
  [{ material: { areaDensity: 0 } }, /areaDensity must be from 0.001 to 1000, got 0\. It is in kg/],
  [{ material: { stretch: { warp: 100 } } }, /stretch\.weft must be .* got undefined/],
  [{ material: { bending: -1 } }, /bending must be/],
  [{ material: pliant.materials.jelly }, /only known fields, got "youngModulus"/],
  [{ grain: v() }, /grain must not be zero/],
  [{ thickness: 0 }, /thickness must be/],
  [{ pressure: 100 }, /must be closed.* got 8 edges/],
  [
    { mesh: sphereMesh(0.1), pressure: 1e7 },
    /pressure, for this mesh and material, must be from 0 to \d+, got 10000000/,
  ],
])('addCloth refuses bad options %# and changes nothing', async (options, message) => {
  await expectRefusal((physics) => addCloth(physics, { mesh: SHEET, ...options }), message);
});

test('calls for solids alone say so', async () => {
  const { physics } = await makeWorld();
  const cloth = addCloth(physics, { mesh: SHEET });
  expect(() => pliant.setMaterial(physics, cloth, pliant.materials.jelly)).toThrow(/must be a solid, got a cloth/);
  expect(() => pliant.setRigidity(physics, cloth, 'rigid')).toThrow(/must be a solid, got a cloth/);
});
