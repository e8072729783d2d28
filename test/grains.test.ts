import { addComponent, getAllEntities, hasComponent, removeComponent, removeEntity } from 'bitecs';
import {
  addCloth,
  addGrains,
  addLiquid,
  addRod,
  addShallowWater,
  applyBlast,
  applyImpulse,
  attach,
  castRay,
  extendVertexData,
  getBodyState,
  getPositions,
  getStats,
  getStrains,
  getSurface,
  grainMaterials,
  movePins,
  setBudget,
  step,
  teleport,
} from 'pliant';
import { getProfile, nameBody, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { enclosedVolume, randomFrom, sum, turned } from './fractureSupport.js';
import {
  MATERIAL,
  PLANK,
  R,
  SPAN,
  TILE,
  addShot,
  addTile,
  bridge,
  chain,
  isLeft,
  surfacesOf,
  watch,
} from './grainSupport.js';
import { expectRefusal } from './refusal.js';
import {
  ColliderDesc,
  G,
  addCube,
  addRigid,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

const UPRIGHT = turn(v(1), Math.PI / 2);
const factsOf = ({ components }, entity): any =>
  Object.fromEntries(Object.entries(components.Grains).map(([name, column]) => [name, column[entity]]));
const addWeight = (rigid, mass) => addRigid(rigid, ColliderDesc.cuboid(0.05, 0.05, 0.12).setMass(mass), v(0, 0.593, 0));

/** A closed surface's triangles, as areas with directions, add up to nothing. */
function expectClosed({ positions, indices }) {
  const moved = positions.map((value) => value + 1);
  expect(enclosedVolume({ positions: moved, indices }) - enclosedVolume({ positions, indices })).toBeCloseTo(0, 6);
}

async function dropTile(speed, options = {}, worldOptions = {}) {
  const { physics } = await makeWorld(worldOptions);
  const pose = { position: v(0, 0.06, 0), rotation: turn(v(1, 0, 1.5), 0.3), velocity: v(0, -speed, 0) };
  return { physics, tile: addTile(physics, { ...pose, ...options }) };
}

describe('breaking', () => {
  test('a plank bends under a growing weight, snaps near the middle, and its halves become fragments', async () => {
    const { physics, rigid, plank } = await bridge();
    const weight = addWeight(rigid, 10);
    let [mass, events, sag] = [10, [], 0];
    while (events.length === 0 && mass < 1000) {
      sag = 0.591 - weight.translation().y;
      weight.collider(0).setMass((mass += 6));
      events = watch(physics, 1);
    }
    const stress = (1.5 * mass * G * SPAN) / (PLANK.z * PLANK.y ** 2);
    expect(stress / grainMaterials.plank.tensileStrength).toBeGreaterThan(0.6);
    expect(stress / grainMaterials.plank.tensileStrength).toBeLessThan(1.3);
    expect(sag).toBeGreaterThan(PLANK.y);
    expect(Math.abs(events[0].point.x)).toBeLessThan(0.25);
    expect(factsOf(physics, plank).pieceCount).toBe(2);
    const surface = getSurface(physics, plank);
    expect(surface.indices.length).toBeGreaterThan(surface.outerIndexCount);
    expectClosed(surface);

    rigid.removeRigidBody(weight);
    events.push(...watch(physics, 150));
    expect(isLeft(physics, plank)).toBe(false);
    const fragments = events.flatMap((event) => event.fragments);
    expect(fragments).not.toContain(plank);
    expect(sum(fragments.map((fragment) => physics.components.Fragment.mass[fragment]))).toBeCloseTo(8, 3);
  });

  test('below its strength a plank holds a weight as beam theory says, and both sleep', async () => {
    const { physics, rigid, plank } = await bridge();
    const weight = addWeight(rigid, 50);
    expect(watch(physics, 200)).toEqual([]);
    const expected = (50 * G * SPAN ** 3) / (4 * grainMaterials.plank.youngModulus * PLANK.z * PLANK.y ** 3);
    expect(Math.abs(Math.log((0.592 - weight.translation().y) / expected))).toBeLessThan(Math.log(1.6));
    expect(factsOf(physics, plank).brokenBonds).toBe(0);
    expect(getStats(physics).awakeBodies).toBe(0);
    expect(Math.max(...getStrains(physics, plank))).toBeGreaterThan(2e-4);
  });

  test('tiles that are stacked gently stay whole', async () => {
    const { physics } = await makeWorld();
    const tiles = [0, 1, 2].map((k) =>
      addTile(physics, {
        position: v(0.02 * k, 0.02 + 0.036 * k, 0),
        rotation: turn(v(0, 1), 0.4 * k),
        targetGrains: 40,
      }),
    );
    run(physics, 1.5);
    expect(tiles.map((tile) => factsOf(physics, tile).brokenBonds)).toEqual([0, 0, 0]);
    expect(centreOf(physics, tiles[2]).y).toBeCloseTo(0.08, 2);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test('a dumbbell that is struck on one end breaks at its neck', async () => {
    const { physics } = await inSpace();
    const profile = [
      [0, -0.2],
      [0.08, -0.2],
      [0.08, -0.07],
      [0.025, -0.04],
      [0.025, 0.04],
      [0.08, 0.07],
      [0.08, 0.2],
      [0, 0.2],
    ];
    const dumbbell = addGrains(physics, {
      mesh: turned(profile, 8),
      material: grainMaterials.plaster,
      targetGrains: 150,
      pinned: ({ y }) => y < -0.17,
    });
    applyImpulse(physics, dumbbell, v(2.5), v(-0.08, 0.14, 0));
    const [{ point }] = watch(physics, 3);
    expect(Math.abs(point.y)).toBeLessThan(0.075);
    expect(factsOf(physics, dumbbell).pieceCount).toBe(2);
  });

  test('a harder fall makes more pieces, all closed, whose volumes add up', async () => {
    const counts = [];
    for (const speed of [0.3, 3.5, 9]) {
      const { physics, tile } = await dropTile(speed);
      const events = watch(physics, 14);
      const surfaces = surfacesOf(physics, tile, events);
      surfaces.forEach(expectClosed);
      expect(sum(surfaces.map(enclosedVolume)) / (TILE.x * TILE.y * TILE.z)).toBeCloseTo(1, 2);
      counts.push(
        sum(events.map(({ fragments }) => fragments.length)) +
          (isLeft(physics, tile) ? factsOf(physics, tile).pieceCount : 0),
      );
    }
    expect(counts[0]).toBe(1);
    expect(counts[1]).toBeGreaterThan(1);
    expect(counts[2]).toBeGreaterThan(counts[1]);
  });

  test('the same seed gives the same pieces, in two worlds at once, and another does not', async () => {
    const drops = [await dropTile(5, { seed: 4 }), await dropTile(5, { seed: 4 }), await dropTile(5, { seed: 5 })];
    for (let i = 0; i < 5; i++) for (const { physics } of drops) step(physics);
    const [first, second, third] = drops.map(({ physics, tile }) => getSurface(physics, tile).positions);
    expect(second).toEqual(first);
    expect(third).not.toEqual(first);
  });

  test('a shot carries on through a pinned tile, and a tap is stopped', async () => {
    const speeds = [];
    for (const speed of [20, 0.3]) {
      const { physics, rigid } = await inSpace();
      addTile(physics, { rotation: UPRIGHT, pinned: ({ x }) => Math.abs(x) > 0.13 });
      const shot = addShot(rigid, speed, 3);
      run(physics, 0.3);
      speeds.push(shot.linvel().z);
    }
    expect(speeds[0]).toBeGreaterThan(10);
    expect(speeds[0]).toBeLessThan(20);
    expect(speeds[1]).toBeLessThan(0.05);
  });

  test.each([1, 2])('a blow in space keeps momentum, and adds no energy (seed %i)', async (seed) => {
    const random = randomFrom(seed);
    const { physics, rigid } = await inSpace();
    const tile = addTile(physics, { rotation: turn(v(1, random() - 0.5, 0), 1.2 + random()), seed });
    const speed = 6 + 10 * random();
    addShot(rigid, speed, 1, v(0.1 * random(), 0.05 * random(), -0.25));
    expect(watch(physics, 12).length).toBeGreaterThan(0);
    const movers = rigid.bodies.getAll().map((body) => ({ mass: body.mass(), velocity: body.linvel() }));
    for (const piece of isLeft(physics, tile) ? (physics as any).layer.bodyOf(tile).parts : [])
      movers.push({ mass: piece.mass, velocity: piece.material.velocityOf(piece, v()) });
    const momentum = ['x', 'y', 'z'].map((axis) => sum(movers.map(({ mass, velocity }) => mass * velocity[axis])));
    expect(distance(pointAt(momentum, 0), v(0, 0, speed))).toBeLessThan(0.01 * speed);
    expect(sum(movers.map(({ mass, velocity }) => mass * distance(velocity) ** 2))).toBeLessThan(speed ** 2);
  });

  test.each([
    [30, false],
    [3000, true],
  ])('a blast of %i Pa·s gives a sleeping tile the momentum of its pressure', async (impulse, breaks) => {
    const { physics, rigid } = await inSpace();
    const tile = addTile(physics, { rotation: UPRIGHT, targetGrains: 40 });
    addComponent(physics.world, tile, physics.components.Asleep);
    // From so far that the pressure is even, and has faded to a quarter.
    applyBlast(physics, { center: v(0, 0, -10), radius: 20, impulse });
    // This one is on a corner, and the other alone would not bend it.
    if (breaks) for (const z of [-0.06, 0.06]) applyBlast(physics, { center: v(2 * z, 0, z), radius: 0.1, impulse });
    expect(watch(physics, 4).length > 0).toBe(breaks);
    const movers = rigid.bodies.getAll().map((body) => ({ mass: body.mass(), velocity: body.linvel() }));
    if (isLeft(physics, tile)) movers.push(getBodyState(physics, tile));
    const momentum = sum(movers.map(({ mass, velocity }) => mass * velocity.z));
    expect(momentum / ((impulse / 4) * TILE.x * TILE.z)).toBeCloseTo(1, 1);
  });

  test.each([false, true])('a blast throws pieces out of a pinned tile (frozen by a budget: %s)', async (isFrozen) => {
    const { physics, rigid } = await inSpace();
    const tile = addTile(physics, { rotation: UPRIGHT, pinned: ({ x }) => Math.abs(x) > 0.13, targetGrains: 60 });
    (physics as any).layer.bodyOf(tile).quality.holdsShape = isFrozen;
    applyBlast(physics, { center: v(0, 0, -0.1), radius: 0.4, impulse: 1000 });
    watch(physics, 6);
    // Nothing can be faster than the most pressure would make a free slab.
    const speeds = rigid.bodies.getAll().map((body) => body.linvel().z);
    expect(Math.max(...speeds)).toBeGreaterThan(2);
    expect(Math.max(...speeds)).toBeLessThan(1000 / (grainMaterials.plaster.density * TILE.y));
  });

  test('pins that move too far snap it, and the rest stays on them', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const tile = addTile(physics, { pinned: ({ x }) => x < -0.13 });
    rigid.createCollider(ColliderDesc.cuboid(0.02, 0.05, 0.2).setTranslation(0.13, -0.07, 0));
    const events = watch(physics, 20, (i) => movePins(physics, tile, { position: v(0, -0.001 * i, 0) }));
    expect(events.length).toBeGreaterThan(0);
    expect(pointAt(getSurface(physics, tile).positions, 0).y).toBeCloseTo(-0.015 - 0.018, 4);
  });

  test('an attachment follows its piece, which does not become a fragment while it is held', async () => {
    const { physics, tile } = await dropTile(6);
    const vertex = pointsOf(getSurface(physics, tile).positions)
      .slice(0, 24)
      .reduce((best, { y }, k, all) => (y > all[best].y ? k : best), 0);
    const hold = attach(physics, tile, { vertex, point: v(0, 0.6, 0), stiffness: 300 });
    expect(watch(physics, 150).length).toBeGreaterThan(0);
    expect(hasComponent(physics.world, hold, physics.components.Attachment)).toBe(true);
    expect(distance(pointAt(getSurface(physics, tile).positions, vertex), v(0, 0.6, 0))).toBeLessThan(0.35);
    expect(factsOf(physics, tile).grainCount).toBeLessThan(getPositions(physics, tile).length / 3);
  });
});

describe('with everything else', () => {
  test('it holds a solid up, and a solid holds it up', async () => {
    const { physics } = await bridge();
    const cube = addCube(physics, 1e5, { position: v(0, 0.7, 0) });
    addCube(physics, 1e5, { position: v(0, 0.151, 2) });
    const tile = addTile(physics, { position: v(0, 0.33, 2), targetGrains: 40 });
    run(physics, 1);
    expect(lowest(getPositions(physics, cube))).toBeGreaterThan(0.5);
    expect(centreOf(physics, tile).y).toBeCloseTo(0.312, 2);
  });

  test('cloth and a rod hang over it, and a hammock catches it', async () => {
    const { physics } = await bridge();
    const sheet = (y, z) => ({
      positions: Array.from({ length: 81 }, (_, i) => [
        0.07 * ((i % 9) - 4),
        y,
        z + 0.07 * (Math.floor(i / 9) - 4),
      ]).flat(),
      indices: Array.from({ length: 64 }, (_, k) => [0, 9, 1, 1, 9, 10].map((at) => at + k + Math.floor(k / 8))).flat(),
    });
    const cloth = addCloth(physics, { mesh: sheet(0.56, 0) });
    const points = Array.from({ length: 15 }, (_, i) => [0.55, 0.56, 0.04 * (i - 7)]).flat();
    const rod = addRod(physics, { points, radius: 0.005, material: { youngModulus: 1e6 } });
    addCloth(physics, { mesh: sheet(0.5, 2), pinned: ({ x }) => Math.abs(x) > 0.25 });
    const tile = addTile(physics, { position: v(0, 0.53, 2), targetGrains: 40 });
    run(physics, 1);
    expect(getPositions(physics, cloth)[3 * 40 + 1]).toBeGreaterThan(0.535);
    expect(getPositions(physics, rod)[3 * 7 + 1]).toBeGreaterThan(0.535);
    expect(centreOf(physics, tile).y).toBeGreaterThan(0.4);
  });

  test.each([
    ['shallow water', (physics, bounds) => addShallowWater(physics, { bounds, cellSize: 0.1, level: 0.3 })],
    [
      'a liquid',
      (physics, bounds) => addLiquid(physics, { bounds, cellSize: 0.07, fill: { ...bounds, max: v(0.35, 0.3, 0.35) } }),
    ],
  ])('it floats in %s, and goes on floating once it has broken', async (_, addWater) => {
    const { physics } = await makeWorld();
    addWater(physics, { min: v(-0.35, 0, -0.35), max: v(0.35, 0.7, 0.35) });
    const mesh = boxMesh(v(0.4, 0.08, 0.15));
    const biscuit = addTile(physics, {
      mesh,
      material: grainMaterials.biscuit,
      position: v(0, 0.32, 0),
      targetGrains: 60,
    });
    run(physics, 0.7);
    expect(Math.abs(centreOf(physics, biscuit).y - 0.3)).toBeLessThan(0.05);
    for (const side of [-1, 1]) applyImpulse(physics, biscuit, v(0, 0, -2), v(0.2 * side, 0.3, 0));
    applyImpulse(physics, biscuit, v(0, 0, 4), v(0, 0.3, 0));
    expect(watch(physics, 12).length).toBeGreaterThan(0);
    expect(Math.abs(centreOf(physics, biscuit).y - 0.3)).toBeLessThan(0.07);
  });

  test('the profiler lists it', async () => {
    const { physics, tile } = await dropTile(0, { targetGrains: 40 });
    startProfiling(physics);
    nameBody(physics, tile, 'tile');
    run(physics, 0.1);
    const { bodies, systems } = getProfile(physics);
    expect(bodies.map(({ name }) => name)).toEqual(['tile']);
    expect(systems.map(({ name }) => name)).toContain('grains');
  });

  test('a Rapier body that hangs from it pulls with its weight', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const beam = addGrains(physics, {
      centers: chain(11),
      grainRadius: R,
      material: MATERIAL,
      pinned: [0],
      gravityScale: 0,
    });
    const body = addRigid(rigid, ColliderDesc.ball(0.01).setMass(0.1), v(0.2, -0.05, 0));
    attach(physics, beam, { vertex: 10, body });
    run(physics, 2);
    const expected = (0.1 * G * 0.2 ** 3) / (3 * MATERIAL.youngModulus * ((Math.PI * R ** 4) / 4));
    expect(-getPositions(physics, beam)[31] / expected).toBeCloseTo(1, 1);
  });

  test('a limp rope of grains swings down without stretching', async () => {
    const { physics } = await makeWorld({ floor: false });
    const rope = addGrains(physics, {
      centers: chain(30),
      grainRadius: R,
      material: { ...MATERIAL, youngModulus: 2e6, shearModulus: 8e5 },
      pinned: [0],
    });
    let least = 0;
    run(physics, 2, () => {
      const points = pointsOf(getPositions(physics, rope));
      expect(sum(points.slice(1).map((point, i) => distance(point, points[i])))).toBeLessThan(0.58 * 1.02);
      least = Math.min(least, points[29].y);
    });
    expect(least).toBeLessThan(-0.5);
  });

  test('it tumbles in space with its momentum, far from the origin as near it', async () => {
    const shapes = [];
    for (const x of [0, 1e5]) {
      const { physics } = await inSpace();
      const tile = addTile(physics, {
        position: v(x),
        velocity: v(0, 1),
        angularVelocity: v(0, 5, 0),
        targetGrains: 40,
      });
      run(physics, 1);
      const { centerOfMass, angularVelocity, rotation } = getBodyState(physics, tile);
      expect(distance(centerOfMass, v(x, 1))).toBeLessThan(0.01);
      expect(angularVelocity.y).toBeCloseTo(5, 1);
      shapes.push(Object.values(rotation));
    }
    expect(largestDifference(shapes[0], shapes[1])).toBeLessThan(1e-5);
  });

  test('it is drawn between steps, with its own vertices first, and rays meet it', async () => {
    const { physics } = await inSpace();
    const tile = addTile(physics, { velocity: v(6), targetGrains: 40 });
    step(physics, 1.5 / 60);
    const { positions } = getSurface(physics, tile);
    const expected = boxMesh(TILE, v(0.05)).positions;
    expect(largestDifference(expected, positions)).toBeLessThan(1e-6);
    expect(largestDifference(positions, extendVertexData(physics, tile, expected))).toBeLessThan(1e-6);
    expect(castRay(physics, v(0.1, 1, 0), v(0, -1, 0)).distance).toBeCloseTo(0.985, 5);
  });

  test('the parts of a mesh fall apart, and stay grains', async () => {
    const { physics } = await makeWorld();
    const mesh = merged(boxMesh(v(0.1, 0.1, 0.1), v(0, 0.06, 0)), boxMesh(v(0.1, 0.1, 0.1), v(0.3, 0.1, 0)));
    const body = addGrains(physics, { mesh, material: grainMaterials.plank, targetGrains: 40 });
    expect(watch(physics, 80)).toEqual([]);
    expect(factsOf(physics, body).pieceCount).toBe(2);
    expect(centreOf(physics, body).y).toBeCloseTo(0.051, 2);
  });

  test('it can be disabled and teleported', async () => {
    const { physics, tile } = await dropTile(5, { targetGrains: 40 });
    addComponent(physics.world, tile, physics.components.Disabled);
    const before = getPositions(physics, tile).slice();
    run(physics, 0.1);
    expect(getPositions(physics, tile)).toEqual(before);
    teleport(physics, tile, { position: v(3, 0.016, 0), rotation: turn(v(1), 0), reset: true });
    removeComponent(physics.world, tile, physics.components.Disabled);
    expect(watch(physics, 20)).toEqual([]);
    expect(distance(centreOf(physics, tile), v(3, 0.016, 0))).toBeLessThan(0.005);
  });

  test('under a budget, making and breaking wait their turn, and a shot still goes through', async () => {
    const { physics, rigid } = await inSpace({ budgetMs: 10 });
    let now = 0;
    (physics as any).schedule.now = () => (now += 0.1);
    const tile = addTile(physics, { rotation: UPRIGHT, pinned: ({ x }) => Math.abs(x) > 0.13 });
    const isPending = () => hasComponent(physics.world, tile, physics.components.Pending);
    let steps = 0;
    for (; isPending(); steps++) step(physics);
    expect(steps).toBeGreaterThan(1);
    const shot = addShot(rigid, 20, 3);
    expect(watch(physics, 1)).toEqual([]);
    expect(getStats(physics).budget.pendingBodies).toBe(1);
    expect(watch(physics, 40).length).toBeGreaterThan(0);
    expect(shot.linvel().z).toBeGreaterThan(10);
    expect(shot.translation().z).toBeGreaterThan(1);
  });

  test('short of time, a landing is solved roughly, and its pieces become fragments without waiting', async () => {
    const { physics, tile } = await dropTile(5);
    const { schedule, layer } = physics as any;
    // The clock stands still, but for the contact solve, which is always late.
    schedule.now = () => 0;
    schedule.elapsedMs = () => 9;
    setBudget(physics, 10);
    const body = layer.bodyOf(tile);
    const fragments = watch(physics, 30).flatMap((event) => event.fragments);
    expect(body.hurriedUntil).toBeGreaterThan(0);
    expect(isLeft(physics, tile)).toBe(false);
    const surfaces = fragments.map((fragment) => getSurface(physics, fragment));
    expect(sum(surfaces.map(enclosedVolume)) / (TILE.x * TILE.y * TILE.z)).toBeCloseTo(1, 2);
    expect(Math.min(...surfaces.map(({ positions }) => lowest(positions)))).toBeGreaterThan(-TILE.y / 2);
  });

  test('fragments that are waiting for the rest of a break are disabled, and go if the body does', async () => {
    const { physics, tile } = await dropTile(9, { targetGrains: 40 });
    const { backlog, rigid } = physics as any;
    backlog.isOpen = true;
    run(physics, 2 / 60);
    while (rigid.bodies.len() === 0) backlog.advance();
    expect(rigid.bodies.getAll()[0].isEnabled()).toBe(false);
    removeEntity(physics.world, tile);
    expect(rigid.bodies.len()).toBe(0);
  });

  test('the heap levels off, whenever it is removed', async () => {
    const { physics } = await makeWorld();
    const footprints = [0, 1, 2].map(() => {
      for (const [budgetMs, steps] of [
        [undefined, 2],
        [1e-3, 0],
        [1e-3, 20],
      ]) {
        setBudget(physics, undefined);
        const tile = addTile(physics, {
          position: v(0, 0.06, 0),
          rotation: turn(v(1, 0, 1.5), 0.3),
          velocity: v(0, -6, 0),
          targetGrains: 30,
        });
        getSurface(physics, tile);
        setBudget(physics, budgetMs);
        addTile(physics, { position: v(5, 5, 0), targetGrains: 8 });
        run(physics, steps / 60);
        for (const entity of getAllEntities(physics.world)) removeEntity(physics.world, entity);
      }
      return [getStats(physics).heapBytes, physics.rigid.bodies.len()];
    });
    expect(footprints[2]).toEqual(footprints[1]);
  });
});

const BOX = boxMesh(TILE);
const { plaster } = grainMaterials;

test.each([
  [{ mesh: BOX, material: { youngModulus: 1e8 } }, /tensileStrength must be a number of at least 1, got undefined/],
  [{ mesh: BOX, material: { ...plaster, shearStrength: NaN } }, /shearStrength must be/],
  [{ mesh: BOX, material: { ...plaster, poissonRatio: 0.3 } }, /material must have only known fields/],
  [{ material: plaster }, /one of mesh and centers must be given, got neither/],
  [{ mesh: { ...BOX, indices: BOX.indices.slice(0, 6) }, material: plaster }, /mesh must have some volume/],
  [{ mesh: BOX, material: plaster, grainRadius: 1e-4 }, /at most 3000 grains.*Raise grainRadius/],
  [{ mesh: BOX, material: plaster, grainRadius: 5 }, /at most a quarter of the mesh's size of 0.3\d* m, got 5/],
  [{ mesh: BOX, material: plaster, targetGrains: 1e6 }, /targetGrains must be a whole number from 8 to 2000/],
  [{ mesh: BOX, material: plaster, pinned: [24] }, /each pinned vertex must be a whole number from 0 to 23/],
  [{ mesh: BOX, material: plaster, pinned: () => false }, /must choose some vertex/],
  [{ mesh: BOX, material: plaster, pinned: 'edges' }, /pinned must be an array or a function, got "edges"/],
  [
    { centers: [0, 0, 0, 0, 0, 0], grainRadius: R, material: plaster },
    /more than grainRadius apart, got grains 0 and 1/,
  ],
  [{ centers: chain(3), material: plaster }, /grainRadius must be from/],
])('bad input %# is refused', (options, message) =>
  expectRefusal((physics) => addGrains(physics, options as never), message),
);
