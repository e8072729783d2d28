import { hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import { addCloth, addEmitter, addProp, addRod, addSolid, getPositions, getStats, getFluidVolume } from 'pliant';
import { describe, expect, test } from 'vitest';
import { basin, errorOf, makeWater, span } from './shallowSupport.js';
import {
  ColliderDesc,
  G,
  RAPIER,
  RigidBodyDesc,
  addRigid,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  pointsOf,
  sphereMesh,
  turn,
  v,
} from './support.js';

const ALL_SIDES = ['-x', '+x', '-z', '+z'];
const SEA = { bounds: basin(6, 4, 6), cellSize: 0.25, level: 2, absorbing: ALL_SIDES };
const RIVER = { ...SEA, bounds: basin(24, 4, 4), cellSize: 0.5, velocity: v(1, 0, 0) };
const slab = (density) => ColliderDesc.cuboid(0.5, 0.15, 0.5).setDensity(density);

describe("Rapier's bodies", () => {
  test.each([2, 20, 200, 500, 900])('a box of %d kg/m³ draws its Archimedes depth', async (density) => {
    const { rigid, levelAt, play } = await makeWater(SEA);
    const box = addRigid(
      rigid,
      slab(density),
      v(0.1, 2.5, 0.07),
      RigidBodyDesc.dynamic().setRotation(turn(v(1, 2, 0), 0.4)),
    );
    play(12);
    const { x, y, z } = box.translation();
    expect(errorOf(levelAt(x, z) - (y - 0.15), (0.3 * density) / 1000)).toBeLessThan(0.02);
    expect(distance(box.angvel())).toBeLessThan(0.01);
  });

  const { positions, indices } = boxMesh(v(1, 0.4, 0.8));
  test.each([
    ['a ball', () => ColliderDesc.ball(0.4), (4 / 3) * Math.PI * 0.4 ** 3],
    ['a ball smaller than a cell', () => ColliderDesc.ball(0.02), (4 / 3) * Math.PI * 0.02 ** 3],
    ['a capsule', () => ColliderDesc.capsule(0.4, 0.2), Math.PI * 0.04 * (0.8 + 0.8 / 3)],
    ['a cylinder', () => ColliderDesc.cylinder(0.15, 0.5), Math.PI * 0.25 * 0.3],
    ['a hull', () => ColliderDesc.convexHull(Float32Array.from(positions)), 0.32],
    ['a mesh', () => ColliderDesc.trimesh(Float32Array.from(positions), Uint32Array.from(indices)), 0.32],
  ])('%s with half the mass of its volume of water floats at its middle', async (_, collider, volume) => {
    const { rigid, play } = await makeWater(SEA);
    const mass = 500 * volume;
    const inertia = 0.3 * mass * volume ** (2 / 3);
    const shape = collider().setMassProperties(mass, v(), v(inertia, inertia, inertia), turn(v(1), 0));
    const body = addRigid(rigid, shape, v(0, 2.1, 0), RigidBodyDesc.dynamic().setRotation(turn(v(1), 0.2)));
    play(10);
    expect(Math.abs(body.translation().y - 2)).toBeLessThan(0.02 * Math.cbrt(volume));
  });

  test('a plank falls flat, and a light raft bears its cargo', async () => {
    const { rigid, play } = await makeWater(SEA);
    const upright = RigidBodyDesc.dynamic().setRotation(turn(v(0, 0, 1), 1.4));
    const plank = addRigid(rigid, ColliderDesc.cuboid(0.6, 0.04, 0.2).setDensity(600), v(-1.5, 2, 2), upright);
    const raft = addRigid(rigid, ColliderDesc.cuboid(1, 0.15, 1).setDensity(30), v(0, 2.15, -1));
    addRigid(rigid, ColliderDesc.cuboid(0.3, 0.1, 0.3).setMass(400), v(0, 2.4, -1));
    play(12);
    expect(Math.abs(Math.sin(2 * Math.asin(plank.rotation().z)))).toBeLessThan(0.02);
    expect(errorOf(2.15 - raft.translation().y, (36 + 400) / 4000)).toBeLessThan(0.02);
  });

  test('a moored buoy lifts what Archimedes says', async () => {
    const depthWith = async (mass) => {
      const { rigid, play } = await makeWater(SEA);
      const buoy = addRigid(rigid, ColliderDesc.cuboid(0.25, 0.25, 0.25).setDensity(80), v(0, 1.5, 0));
      const weight = addRigid(rigid, ColliderDesc.ball(0.01).setMass(mass), v(0, 1, 0));
      rigid.createImpulseJoint(RAPIER.JointData.rope(0.5, v(), v()), buoy, weight, true);
      play(2);
      return buoy.translation().y;
    };
    expect(await depthWith(0.97 * 115)).toBeGreaterThan(1.6);
    expect(await depthWith(1.03 * 115)).toBeLessThan(1.4);
  });

  test('a stone sinks at its terminal speed, and a beach ball bobs up without being shot out', async () => {
    const { rigid, play } = await makeWater({ ...SEA, bounds: basin(6, 12, 6), cellSize: 0.5, level: 10 });
    const stone = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.1, 0.1).setDensity(2500), v(2, 9, 0));
    const ball = addRigid(rigid, ColliderDesc.ball(0.2).setDensity(3), v(-2, 8, 0));
    let highest = 0;
    play(2, () => (highest = Math.max(highest, ball.translation().y)));
    expect(errorOf(-stone.linvel().y, Math.sqrt(2 * G * 0.2 * 1.5))).toBeLessThan(0.02);
    expect(highest).toBeGreaterThan(10.1);
    expect(highest).toBeLessThan(10.7);
  });

  test('a box raises a tub by what it displaces, and no water is lost', async () => {
    const { physics, rigid, water, levelAt, play } = await makeWater({
      bounds: basin(2, 2, 2),
      cellSize: 0.125,
      level: 1,
    });
    addRigid(rigid, slab(600), v(0, 1.2, 0));
    play(60);
    expect(errorOf(levelAt(0.9, 0.9) - 1, 0.18 / 4)).toBeLessThan(0.02);
    expect(errorOf(getFluidVolume(physics, water), 4)).toBeLessThan(1e-5);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test('a crate drifts with a river, and is reported as it enters and leaves', async () => {
    const { rigid, water, events, flowAt, play } = await makeWater(RIVER);
    const crate = addRigid(rigid, slab(400), v(-4, 2.5, 0));
    play(12);
    expect(crate.linvel().x).toBeGreaterThan(0.85);
    expect(crate.linvel().x).toBeCloseTo(flowAt(crate.translation().x).x, 1);
    play(10);
    const expected = { entity: water, body: crate.handle };
    expect(events).toMatchObject(['enter', 'leave'].map((type) => ({ type, ...expected })));
  });

  test.each([0.5, 0.25])('on cells of %d m, the grid does not hold back a crate that is drifting', async (cellSize) => {
    const { rigid, play } = await makeWater({ ...RIVER, cellSize, roughness: 0, dampingRate: 0 });
    const crate = addRigid(rigid, slab(400), v(-8, 2.03, 0), RigidBodyDesc.dynamic().setLinvel(1, 0, 0));
    play(12);
    expect(errorOf(crate.linvel().x, 1)).toBeLessThan(0.04);
  });

  test('a sleeping crate is lifted by a flood', async () => {
    const { physics, rigid, water, levelAt, play } = await makeWater(
      { bounds: basin(4, 2, 4), cellSize: 0.25 },
      { floor: true },
    );
    const crate = addRigid(rigid, slab(400), v(1, 0.15, 1));
    play(4);
    expect(crate.isSleeping()).toBe(true);
    addEmitter(physics, water, { position: v(-1, 1, -1), radius: 0.5, rate: 0.5 });
    play(16);
    expect(crate.translation().y - levelAt(-1.8, 1.8)).toBeCloseTo(0.03, 1);
    expect(crate.translation().y).toBeGreaterThan(0.45);
  });

  test('a boat faster than the waves leaves a wake at the Mach angle, and calm ahead', async () => {
    const options = { ...SEA, bounds: basin(24, 2, 12), cellSize: 0.125, level: 0.4 };
    const { rigid, levelAt, play } = await makeWater(options);
    const moving = RigidBodyDesc.kinematicVelocityBased().setLinvel(4, 0, 0);
    addRigid(rigid, ColliderDesc.cuboid(0.4, 0.1, 0.2), v(-10, 0.45, 0), moving);
    play(4);
    const crestAt = (x) => span(0.5, 5.5, 0.02).reduce((best, z) => (levelAt(x, z) > levelAt(x, best) ? z : best));
    expect(levelAt(2, crestAt(2))).toBeGreaterThan(0.402);
    expect(errorOf(Math.atan((crestAt(0) - crestAt(4)) / 4), Math.asin(Math.sqrt(0.4 * G) / 4))).toBeLessThan(0.08);
    expect(levelAt(8)).toBeCloseTo(0.4, 4);
  });

  test('any body in any pond calms down', async () => {
    const size = fc.constantFrom(0.03, 0.1, 0.4, 0.9);
    const cases = fc.record({
      half: fc.tuple(size, size, size),
      density: fc.constantFrom(5, 50, 400, 800, 3000),
      level: fc.constantFrom(0.05, 0.4, 3),
      cellSize: fc.constantFrom(0.2, 0.5, 2),
      angle: fc.integer({ min: 0, max: 6 }),
    });
    const property = fc.asyncProperty(cases, async ({ half, density, level, cellSize, angle }) => {
      const { rigid, play } = await makeWater({ ...SEA, bounds: basin(8, 6, 8), cellSize, level }, { floor: true });
      const turned = RigidBodyDesc.dynamic().setRotation(turn(v(1, 2, 3), angle));
      const body = addRigid(rigid, ColliderDesc.cuboid(...half).setDensity(density), v(0, level + 1.6, 0), turned);
      play(10, () => expect(body.translation().y).toBeLessThan(level + 1.7));
      // A thin plank may glide out of the bounds under water.
      fc.pre(distance({ ...body.translation(), y: 0 }) < 3);
      expect(distance(body.linvel())).toBeLessThan(0.1);
    });
    await fc.assert(property, { seed: 12, numRuns: 25 });
  });
});

describe('soft bodies', () => {
  const MAT = blockTets([6, 3, 6], 0.1);

  test.each([
    [1e5, 30],
    [1e5, 300],
    [1e5, 700],
    [1e9, 500],
  ])('a solid of %d Pa and %d kg/m³ floats at its depth, makes waves, and sleeps', async (youngModulus, density) => {
    const { physics, water, events, levelAt, play } = await makeWater(SEA);
    const solid = addSolid(physics, { tets: MAT, material: { youngModulus, density }, position: v(0, 2.4, 0) });
    let wave = 0;
    play(2, () => (wave = Math.max(wave, levelAt(1.2) - 2)));
    play(18);
    expect(wave).toBeGreaterThan(1e-5 * density);
    expect(errorOf(2.15 - centreOf(physics, solid).y, (0.3 * density) / 1000)).toBeLessThan(0.05);
    expect(events).toContainEqual(expect.objectContaining({ type: 'enter', entity: water, other: solid }));
    expect(hasComponent(physics.world, solid, physics.components.Asleep)).toBe(true);
    removeEntity(physics.world, water);
    play(0.5);
    expect(centreOf(physics, solid).y).toBeLessThan(1.5);
  });

  test('a light solid made from a mesh sits in the water, not on its lattice', async () => {
    const { physics, play } = await makeWater(SEA);
    const material = { youngModulus: 1e6, density: 104 };
    const ball = addSolid(physics, { mesh: sphereMesh(0.3, 12), material, position: v(0, 2.3, 0) });
    play(6);
    // A cap of a fifth of the diameter holds 10.4 % of a ball.
    expect(errorOf(2.3 - centreOf(physics, ball).y, 0.12)).toBeLessThan(0.05);
  });

  test('a long soft mat bends over a wave', async () => {
    const level = (x) => 1 + 0.4 * Math.exp(-((x + 6) ** 2));
    const { physics, play } = await makeWater({ ...SEA, bounds: basin(18, 3, 2), level, absorbing: ['-x', '+x'] });
    const material = { youngModulus: 5e4, density: 500 };
    const mat = addSolid(physics, { tets: blockTets([16, 1, 2], 0.2), material, position: v(0, 1, 0) });
    let arch = 0;
    play(3, () => {
      const nodes = pointsOf(getPositions(physics, mat));
      arch = Math.max(arch, nodes[48].y - (nodes[0].y + nodes[96].y) / 2);
    });
    expect(arch).toBeGreaterThan(0.08);
  });

  test('solids, props, ropes and cloth float and drift, and a steel cable sinks', async () => {
    const { physics, levelAt, play } = await makeWater({ ...RIVER, bounds: basin(24, 4, 8) }, { floor: true });
    const line = (z) => span(0, 1, 0.1).flatMap((x) => [x - 8, 2.1, z]);
    const square = { positions: [0, 0, 0, 0.3, 0, 0, 0, 0, 0.3, 0.3, 0, 0.3], indices: [0, 2, 1, 1, 2, 3] };
    const floating = [
      addSolid(physics, {
        mesh: sphereMesh(0.25, 6),
        material: { youngModulus: 1e5, density: 500 },
        position: v(-8, 2.3, 3),
      }),
      addProp(physics, { mesh: sphereMesh(0.25, 6), mass: 30, targetPoints: 30, position: v(-8, 2.3, 1.5) }),
      addRod(physics, { points: line(0), radius: 0.02, material: { youngModulus: 1e7, density: 600 } }),
      addCloth(physics, { mesh: square, position: v(-8, 2.1, -1.5) }),
    ];
    const cable = addRod(physics, { points: line(-3), radius: 0.02, material: { youngModulus: 1e7, density: 7800 } });
    play(6);
    for (const entity of floating) {
      const { x, y, z } = centreOf(physics, entity);
      expect(Math.abs(y - levelAt(x, z))).toBeLessThan(0.06);
      expect(x).toBeGreaterThan(-4.5);
    }
    expect(centreOf(physics, cable).y).toBeLessThan(0.1);
  });
});
