import { MeshBuilder } from '@babylonjs/core';
import { removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addProp,
  applyImpulse,
  castRay,
  getBodyState,
  getPositions,
  getStats,
  getStrains,
  getSurface,
  grab,
  moveAttachment,
  step,
  teleport,
} from 'pliant';
import { addPropMesh } from 'pliant/babylon';
import { describe, expect, test } from 'vitest';
import { add, cross, rotate, scale, subtract } from '../geometry/vectors.js';
import { ParticlesLayout } from '../kernels/generated.js';
import { PropBody } from '../systems/props/propBody.js';
import { makeScene } from './babylonScene.js';
import { borderOf, sheetMesh } from './clothSupport.js';
import {
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const MODES = ['rigid', 'linear', 'quadratic'];
const BOX = boxMesh(v(0.3, 0.3, 0.3));
const BALL = sphereMesh(0.15, 12);
const packed = (points) => points.flatMap(({ x, y, z }) => [x, y, z]);

/** Moves each simulated point, given from the centre of mass at rest. */
function deform(physics, entity, map) {
  const { heap, layer } = physics;
  const body = layer.bodyOf(entity);
  for (let at = heap.getInt(body.address + ParticlesLayout.nodes), i = 0; i < body.nodeCount; i++, at += 16)
    heap.setVector(at, map(heap.getVector(at, v())));
  layer.hold(body, false);
}

describe('the fit to 100 seeded points', () => {
  const TURN = turn(v(1, 2, -1), 2.5);
  const MAPS = {
    rigid: (p) => p,
    linear: ({ x, y, z }) => v(1.1 * x + 0.15 * y, y / 1.1 - 0.1 * z, z),
    quadratic: ({ x, y, z }) => v(x + 0.15 * y * z, 1.05 * y + 0.2 * x * x, z - 0.1 * x * y + 0.1 * z * z),
  };

  /** With β = 1. One substep from rest moves each point by (ω·h)² of the way to its goal, and here ω·h = 1. */
  async function movesToGoals(mode, map, flatness = 1) {
    const { physics, rigid } = await inSpace();
    rigid.timestep = 1 / 240;
    let seed = 7;
    const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
    const positions = new Float64Array(300).map((_, i) => (random() - 0.5) * (i % 3 === 2 ? flatness : 1));
    const weights = new Float64Array(100).map(() => 0.5 + random());
    const shares = weights.map((weight) => weight / weights.reduce((sum, each) => sum + each));
    const surface = { positions, indices: Uint32Array.of(0, 1, 2) };
    const unbound = { nodes: new Int32Array(300), weights: new Float32Array(300) };
    const body = new PropBody(physics.layer, {
      mesh: { ...surface, normals: new Float32Array(300) },
      shape: { surface, shares, ...unbound, isSheet: true, spacing: 0.1, area: 1, volume: 1, bulge: 0 },
      pinned: [],
      mass: 1,
      mode,
      wobbleRate: mode === 'rigid' ? 240 : 1e-3,
      dentRate: 240,
      damping: 0,
      keepVolume: mode === 'linear',
    });
    const still = { position: v(), rotation: turn(v(1, 0, 0), 0), velocity: v(), angularVelocity: v() };
    const settings = Object.fromEntries(Object.keys(physics.components.SoftBody).map((name) => [name, 0]));
    const entity = body.enter({ ...still, settings }, () => {});
    deform(physics, entity, (p) => add(rotate(TURN, map(p)), v(0.1, 0.2, 0)));
    const [before, centre] = [getPositions(physics, entity).slice(), centreOf(physics, entity)];
    step(physics);
    expect(physics.components.Particles.substeps[entity]).toBe(1);
    expect(distance(centreOf(physics, entity), centre)).toBeLessThan(1e-6);
    return largestDifference(getPositions(physics, entity), before);
  }

  test.each(MODES)('recovers a %s map in that mode, and keeps the centre of mass', async (mode) => {
    expect(await movesToGoals(mode, MAPS[mode])).toBeLessThan(1e-4);
  });

  test('does not recover the next kind of map', async () => {
    expect(await movesToGoals('rigid', MAPS.linear)).toBeGreaterThan(0.01);
    expect(await movesToGoals('linear', MAPS.quadratic)).toBeGreaterThan(0.01);
  });

  test.each(MODES)('recovers a %s map of flat points', async (mode) => {
    expect(await movesToGoals(mode, MAPS[mode], 0)).toBeLessThan(1e-4);
  });
});

describe('a free prop', () => {
  test.each([
    [60, 40],
    [30, 40],
    [144, 40],
    [60, 100],
  ])('wobbles and decays as it was told, at %i steps a second with dents of %i Hz', async (rate, dentFrequency) => {
    const { physics, rigid } = await inSpace({ sleep: false });
    rigid.timestep = 1 / rate;
    const prop = addProp(physics, { mesh: BOX, frequency: 2, dentFrequency, dampingRatio: 0.05, keepVolume: false });
    deform(physics, prop, (p) => scale(p, 1.1));
    // After two periods and a half.
    const steps = Math.round(1.25 * rate);
    for (let i = 0; i < steps; i++) step(physics);
    const phase = (4 * Math.PI * steps) / rate;
    const exact = Math.exp(-0.05 * phase) * (Math.cos(0.99875 * phase) + 0.05 * Math.sin(0.99875 * phase));
    expect(Math.abs((-lowest(getPositions(physics, prop)) / 0.15 - 1) / 0.1 - exact)).toBeLessThan(0.015);
  });

  test('keeps its momentum and angular momentum, whatever its shape and however it is struck', async () => {
    const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100);
    const vectorIn = (min, max) => fc.record({ x: between(min, max), y: between(min, max), z: between(min, max) });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...MODES),
        fc.constantFrom(BOX, BALL, sheetMesh(4, 0.3)),
        vectorIn(0.25, 2),
        vectorIn(-8, 8),
        async (mode, mesh, stretch, spin) => {
          const { physics } = await inSpace({ sleep: false });
          const prop = addProp(physics, { mesh, mode, scale: stretch, mass: 1, angularVelocity: spin });
          applyImpulse(physics, prop, v(0.2, 0.1, -0.3), v(0.2, 0.1, 0.1));
          const { heap, layer } = physics;
          const { address, shape } = layer.bodyOf(prop);
          const measure = () => {
            const { centerOfMass, velocity } = getBodyState(physics, prop);
            const moment = pointsOf(getPositions(physics, prop)).reduce((sum, point, i) => {
              const own = heap.getVector(heap.getInt(address + ParticlesLayout.velocities) + 16 * i, v());
              return add(sum, scale(cross(subtract(point, centerOfMass), own), shape.masses[i]));
            }, v());
            return { velocity, moment };
          };
          const before = measure();
          run(physics, 3);
          const after = measure();
          expect(distance(after.velocity, before.velocity)).toBeLessThan(1e-4);
          expect(distance(after.moment, before.moment)).toBeLessThan(0.01 * distance(before.moment));
        },
      ),
      { seed: 12, numRuns: 20 },
    );
  });

  test('bulges to keep its volume when it is squashed, unless told not to', async () => {
    const widthAfter = async (keepVolume) => {
      const { physics } = await inSpace();
      const prop = addProp(physics, { mesh: BOX, frequency: 0.01, dampingRatio: 1, keepVolume });
      deform(physics, prop, ({ x, y, z }) => v(x, 0.9 * y, z));
      let most = 0;
      run(physics, 0.5, () => (most = Math.max(most, getSurface(physics, prop).positions[0] / -0.15)));
      return most;
    };
    expect(await widthAfter(true)).toBeGreaterThan(1.03);
    expect(await widthAfter(false)).toBeLessThan(1.001);
  });

  test.each([
    ['mirrored', ({ x, y, z }) => v(-x, y, z)],
    ['crushed to a point', () => v()],
  ])('regains its shape after being %s', async (_, map) => {
    const { physics } = await inSpace();
    const prop = addProp(physics, { mesh: BALL });
    deform(physics, prop, map);
    run(physics, 2);
    expect(Math.max(...getStrains(physics, prop))).toBeLessThan(0.01);
  });

  test('draws a fine mesh from a few points, with its normals', async () => {
    const { physics } = await inSpace();
    const mesh = sphereMesh(0.15, 32);
    const normals = mesh.positions.map((value) => value / 0.15);
    const rotation = turn(v(1, 1, 0), 1);
    const prop = addProp(physics, { mesh: { ...mesh, normals }, rotation });
    expect(physics.components.Particles.nodeCount[prop]).toBeLessThan(120);
    const rest = pointsOf(mesh.positions).map((p) => rotate(rotation, p));
    expect(largestDifference(getSurface(physics, prop).positions, packed(rest))).toBeLessThan(1e-5);

    const centre = centreOf(physics, prop);
    deform(physics, prop, ({ x, y, z }) => v(x + 0.5 * y, y, z));
    const drawn = getSurface(physics, prop);
    const sheared = rest.map(({ x, y, z }) => v(x + 0.5 * (y - centre.y), y, z));
    expect(largestDifference(drawn.positions, packed(sheared))).toBeLessThan(1e-5);
    const turned = rest.map(({ x, y, z }) => v(x, y - 0.5 * x, z)).map((n) => scale(n, 1 / distance(n)));
    expect(largestDifference(drawn.normals, packed(turned))).toBeLessThan(1e-3);
  });
});

describe('a prop in a world', () => {
  const open = { positions: BOX.positions, indices: BOX.indices.slice(6) };
  const insideOut = { positions: BOX.positions, indices: BOX.indices.toReversed() };

  test.each([
    ['closed', BOX, 0.15],
    ['open', open, 0.15],
    ['inside out', insideOut, 0.15],
    ['a plank', boxMesh(v(1, 0.03, 0.1)), 0.015],
    ['flat', sheetMesh(4, 0.5), 0],
  ])('lands and sleeps on the floor when its mesh is %s', async (_, mesh, height) => {
    const { physics } = await makeWorld();
    const prop = addProp(physics, { mesh, position: v(0, height + 0.3, 0), rotation: turn(v(1, 0, 0), 0.2) });
    run(physics, 7);
    expect(getStats(physics).awakeBodies).toBe(0);
    expect(Math.abs(lowest(getSurface(physics, prop).positions))).toBeLessThan(0.003);
    expect(Math.abs(centreOf(physics, prop).y - height)).toBeLessThan(0.05 * height + 0.002);
  });

  test.each(MODES)('in %s mode stacks with a prop, a solid and a Rapier box', async (mode) => {
    const { physics, rigid } = await makeWorld();
    const light = { mesh: BOX, mode, scale: 0.8 };
    addProp(physics, { mesh: BOX, mode, position: v(0, 0.152, 0) });
    addCube(physics, 1e5, { material: { youngModulus: 1e5, density: 300 }, position: v(0, 0.46, 0) });
    addProp(physics, { ...light, mass: 8, position: v(0, 0.74, 0) });
    addProp(physics, { ...light, mass: 2, position: v(0.01, 0.99, 0), rotation: turn(v(0, 1, 0), 0.5) });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.05, 0.05, 0.05), v(0, 1.17, 0));
    run(physics, 3);
    // Any one sinking into another would take 0.1 m or more from the 1.14 m that they stand unloaded.
    expect(crate.translation().y).toBeGreaterThan(1.07);
    expect(crate.translation().y).toBeLessThan(1.15);
  });

  test('lies in a hammock, and stops a small fast ball', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    addCloth(physics, { mesh: sheetMesh(12), pinned: borderOf(12), selfCollision: false });
    const prop = addProp(physics, { mesh: BOX, mass: 3, position: v(0, 0.2, 0), drag: 2 });
    run(physics, 1);
    const body = RigidBodyDesc.dynamic().setLinvel(20, 0, 0);
    const ball = addRigid(rigid, ColliderDesc.ball(0.02).setMass(0.02), v(-1, 0.15, 0.02), body);
    run(physics, 0.2);
    expect(ball.translation().x).toBeLessThan(0);
    expect(centreOf(physics, prop).y).toBeGreaterThan(0.05);
  });

  test('comes out of the floor, and of another prop, when it starts inside', async () => {
    const { physics } = await makeWorld();
    const props = [v(0, 0.1, 0), v(0.03, 0.3, 0.02)].map((position) => addProp(physics, { mesh: BOX, position }));
    run(physics, 3);
    const [first, second] = props.map((prop) => centreOf(physics, prop));
    expect(distance(first, second)).toBeGreaterThan(0.27);
    expect(Math.min(first.y, second.y)).toBeGreaterThan(0.13);
  });

  test('is not turned inside out at the bottom of a heap', async () => {
    const { physics, rigid } = await makeWorld();
    for (const { x, z } of [v(1), v(-1), v(0, 0, 1), v(0, 0, -1)])
      rigid.createCollider(ColliderDesc.cuboid(0.5, 3, 0.5).setTranslation(x, 2, z));
    const props = Array.from({ length: 24 }, (_, i) =>
      addProp(physics, {
        mesh: i % 3 ? BOX : BALL,
        dentFrequency: 80,
        position: v(0.45 * (i % 2) - 0.22, 0.3 + 0.5 * (i >> 2), 0.45 * ((i >> 1) % 2) - 0.22),
        rotation: turn(v(1, 0, 0), 0.6 * Math.sin(i)),
      }),
    );
    run(physics, 2.5);
    for (const prop of props) expect(Math.max(...getStrains(physics, prop))).toBeLessThan(0.8);
  });

  test('sways on its pins, and is hit by rays and lifted by a grab', async () => {
    const { physics } = await makeWorld();
    const pinned = addProp(physics, { mesh: BALL, position: v(1, 1, 0), pinned: ({ y }) => y < -0.1 });
    const prop = addProp(physics, { mesh: BALL, position: v(0, 0.15, 0) });
    const hit = castRay(physics, v(0.01, 1, 0.01), v(0, -1, 0));
    expect(hit.distance).toBeCloseTo(0.7, 2);
    moveAttachment(physics, grab(physics, hit.entity, hit.vertex), v(0, 0.8, 0));
    run(physics, 2);
    expect(centreOf(physics, prop).y).toBeGreaterThan(0.5);
    expect(distance(centreOf(physics, pinned), v(1, 1, 0))).toBeLessThan(0.03);
  });

  test('stays stable when the frame budget takes its substeps', async () => {
    const { physics } = await makeWorld({ sleep: false });
    const prop = addProp(physics, { mesh: BOX, dentFrequency: 200, position: v(0, 0.2, 0) });
    physics.layer.bodyOf(prop).quality.holdsShape = true;
    run(physics, 2);
    expect(physics.components.Particles.substeps[prop]).toBe(3);
    expect(centreOf(physics, prop).y).toBeCloseTo(0.145, 2);
  });

  test('runs the same way twice, teleports, and frees its heap', async () => {
    const { physics } = await makeWorld();
    const rounds = [0, 1, 2].map(() => {
      const prop = addProp(physics, { mesh: BALL, position: v(0, 0.2, 0) });
      run(physics, 0.2);
      teleport(physics, prop, { position: v(5, 1, 0), rotation: turn(v(0, 0, 1), 2) });
      run(physics, 0.1);
      const positions = getSurface(physics, prop).positions.slice();
      expect(distance(centreOf(physics, prop), v(5, 1, 0))).toBeLessThan(0.15);
      removeEntity(physics.world, prop);
      return { positions, bytes: getStats(physics).heapBytes };
    });
    expect(rounds[2]).toEqual(rounds[1]);
  });

  test('is made from a Babylon mesh, which follows it', async () => {
    const { physics } = await makeWorld();
    const scene = makeScene();
    const mesh = MeshBuilder.CreateBox('box', { size: 0.3 }, scene);
    mesh.position.y = 0.4;
    addPropMesh(physics, mesh);
    run(physics, 3);
    scene.render();
    expect(mesh.getBoundingInfo().boundingBox.minimumWorld.y).toBeCloseTo(0, 2);
  });
});

test.each([
  [{ mesh: undefined }, /mesh must be an object/],
  [{ mesh: { positions: [0, 0, 0, 1, 0, 0, 2, 0, 0] } }, /must have some area/],
  [{ mode: 'cubic' }, /mode must be one of rigid, linear, quadratic/],
  [{ frequency: 0 }, /frequency must be from 0.01/],
  [{ frequency: 10, dentFrequency: 5 }, /dentFrequency must be from 10/],
  [{ mode: 'rigid', dentFrequency: 50 }, /applies only to the other modes/],
  [{ dampingRatio: 2 }, /dampingRatio must be from 0 to 1/],
  [{ mass: -1 }, /mass must be from/],
  [{ targetPoints: 3 }, /targetPoints must be a whole number from 8/],
])('addProp refuses %j and changes nothing', async (options, message) => {
  const { physics } = await inSpace();
  const before = getStats(physics).heapBytes;
  expect(() => addProp(physics, { mesh: BOX, ...options })).toThrow(message);
  expect(getStats(physics)).toMatchObject({ bodies: 0, heapBytes: before });
});
