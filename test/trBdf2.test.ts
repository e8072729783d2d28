import { removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addSolid,
  attach,
  getBodyState,
  getEvents,
  getPositions,
  getStats,
  materials,
  movePins,
  setMaterial,
  setVelocity,
  step,
} from 'pliant';
import { expect, test } from 'vitest';
import { engines } from '../bench/adapters/pliant.mjs';
import { measures } from '../bench/measures.mjs';
import { scenes } from '../bench/scenes.mjs';
import { SolidLayout, StagesLayout } from '../kernels/generated.js';
import { isStaged, partOf } from './dampingSupport.js';
import {
  CUBE,
  ColliderDesc,
  G,
  addRigid,
  blockTets,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  peakSpeed,
  run,
  turn,
  v,
} from './support.js';

const ELASTIC = { sleep: false, adaptive: false };
const addLively = (physics, material, options = {}) =>
  addSolid(physics, {
    tets: CUBE,
    material: { ...material, integrator: 'tr-bdf2' },
    position: v(0, 0.151, 0),
    ...options,
  });

test('a cantilever rings at its natural frequency for ten periods, on about two solves a step', async () => {
  const scene = scenes.ringing();
  const simulation = await engines[0].create(scene, { integrator: 'tr-bdf2' });
  const { kernels, heap, layer } = simulation.physics;
  let solves = 0;
  heap.setInt(layer.bodies[0].parts[0].address + SolidLayout.isPlainSolid, 0);
  layer.bodies[0].parts[0].material.relax = ({ address }) => (solves += kernels.relaxSolid(address));
  const samples = [];
  for (let frame = 1; frame <= scene.frames; frame++) {
    simulation.step();
    if (frame % 5 === 0) samples.push({ frame, soft: simulation.positions().map((positions) => positions.slice()) });
  }
  const errors = measures.ringing(scene, samples);
  expect(errors['reference Hz']).toBeCloseTo(2, 1.5);
  expect(Math.abs(errors['frequency error %'])).toBeLessThan(2);
  expect(errors['energy kept %']).toBeGreaterThan(95);
  expect(errors['energy kept %']).toBeLessThan(100);
  expect(solves / scene.frames).toBeLessThan(2.4);
});

test('a body falls by exactly ½gt²', async () => {
  const { physics } = await makeWorld({ floor: false, ...ELASTIC });
  const cube = addLively(physics, materials.jelly, { position: v() });
  run(physics, 1);
  expect(centreOf(physics, cube).y).toBeCloseTo(-G / 2, 4);
});

async function slide(friction, slope, speed, seconds) {
  const gravity = v(G * Math.sin(slope), -G * Math.cos(slope), 0);
  const { physics, rigid, ground } = await makeWorld({ gravity, ...ELASTIC });
  rigid.timestep = 1 / 120;
  ground.setFriction(friction);
  const options = { tets: blockTets([2, 1, 2], 0.15), position: v(0, 0.076, 0), velocity: v(speed, 0, 0), friction };
  const box = addLively(physics, { youngModulus: 1e8 }, options);
  return seconds.map((span) => {
    run(physics, 2 * span);
    expect(isStaged(physics, box)).toBe(true);
    return getBodyState(physics, box);
  });
}

test('a box slides and sticks by the law of Coulomb', async () => {
  const [slowing, stopped] = await slide(0.2, 0, 2, [0.5, 1]);
  expect((2 - slowing.velocity.x) / 0.5 / 1.962).toBeCloseTo(1, 1.4);
  expect(stopped.centerOfMass.x / 1.0194).toBeCloseTo(1, 1.4);
  const [sliding] = await slide(0.4, Math.PI / 6, 0, [1]);
  expect(sliding.velocity.x / 1.507).toBeCloseTo(1, 1.4);
  const [held] = await slide(0.6, Math.PI / 6, 0, [5]);
  expect(Math.abs(held.centerOfMass.x)).toBeLessThan(1e-3);
});

test.each([
  [0.2, 67.4],
  [0.4, 46.4],
  [0.6, 28.1],
])('with friction %f a leaning rod stands only above %f°', async (friction, critical) => {
  for (const degrees of [30, 50, 70]) {
    const { physics, rigid, ground } = await makeWorld(ELASTIC);
    rigid.timestep = 1 / 120;
    ground.setFriction(friction);
    rigid.createCollider(ColliderDesc.cuboid(0.5, 5, 5).setTranslation(-0.5, 0, 0).setFriction(friction));
    const angle = (degrees * Math.PI) / 180;
    const [sine, cosine] = [Math.sin(angle), Math.cos(angle)];
    const tets = blockTets([10, 1, 1], 0.1);
    tets.positions = tets.positions.map((value, i) => value * [1, 0.1, 1][i % 3]);
    const position = v(0.5 * cosine + 0.005 * sine + 0.001, 0.5 * sine + 0.005 * cosine + 0.001, 0);
    const rod = addLively(
      physics,
      { youngModulus: 1e10 },
      { tets, position, rotation: turn(v(0, 0, -1), angle), friction },
    );
    run(physics, 3);
    const drop = position.y - centreOf(physics, rod).y;
    if (degrees > critical) expect(drop).toBeLessThan(0.002);
    else expect(drop).toBeGreaterThan(0.2);
  }
});

test('jelly on the floor wobbles on, and sleeps in its usual shape once it is damped', async () => {
  const [lively, plain] = [await makeWorld(), await makeWorld()];
  const options = { velocity: v(0.3, 0, 0), friction: 2 };
  const jelly = addLively(lively.physics, materials.jelly, options);
  const twin = addSolid(plain.physics, { tets: CUBE, material: materials.jelly, position: v(0, 0.151, 0), ...options });
  for (const { physics } of [lively, plain]) run(physics, 3);
  expect(peakSpeed(lively.physics, jelly, 1)).toBeGreaterThan(0.2);
  expect(peakSpeed(plain.physics, twin, 1)).toBeLessThan(0.02);

  setMaterial(lively.physics, jelly, { ...materials.jelly, damping: 0.03, integrator: 'tr-bdf2' });
  run(lively.physics, 4);
  expect(getStats(lively.physics).awakeBodies).toBe(0);
  expect(centreOf(lively.physics, jelly).y).toBeCloseTo(centreOf(plain.physics, twin).y, 2.7);
});

test('blows from a Rapier body and from a plain solid keep momentum', async () => {
  const { physics, rigid } = await inSpace(ELASTIC);
  const lively = addLively(physics, { youngModulus: 1e5 }, { position: v() });
  const plain = addSolid(physics, { tets: CUBE, material: { youngModulus: 1e5 }, position: v(0.5, 0.05, 0) });
  const ball = addRigid(rigid, ColliderDesc.ball(0.1).setMass(20), v(-0.4, 0.03, 0));
  ball.setLinvel(v(2, 0, 0), true);
  run(physics, 1);
  const speeds = [lively, plain].map((entity) => getBodyState(physics, entity).velocity.x);
  expect(speeds[1]).toBeGreaterThan(0.3);
  expect(20 * ball.linvel().x + 27 * (speeds[0] + speeds[1])).toBeCloseTo(40, 2);
});

test('a weight hung from it stretches it as far as it does a plain solid', async () => {
  const heights = [];
  for (const integrator of ['tr-bdf2', 'backward-euler']) {
    const { physics, rigid } = await makeWorld({ floor: false, ...ELASTIC });
    const material = { youngModulus: 2e5, damping: 0.02, integrator };
    const cube = addSolid(physics, { tets: CUBE, material, pinned: ({ y }) => y > 0.14 });
    const body = addRigid(rigid, ColliderDesc.ball(0.05).setMass(10), v(0, -0.25, 0));
    attach(physics, cube, { vertex: 52, body });
    run(physics, 2);
    heights.push(body.translation().y + 0.25);
  }
  expect(heights[0] / heights[1]).toBeCloseTo(1, 2);
});

test('it follows pins that swing it, as a run of far smaller steps does', async () => {
  const shapeAt = async (rate, integrator) => {
    const { physics, rigid } = await inSpace(ELASTIC);
    rigid.timestep = 1 / rate;
    const tets = blockTets([4, 1, 1], 0.1);
    const beam = addSolid(physics, { tets, material: { youngModulus: 2e5, integrator }, pinned: ({ x }) => x < -0.19 });
    for (let i = 1; i <= rate; i++) {
      const eased = (1 - Math.cos((2 * Math.PI * i) / rate)) / 2;
      movePins(physics, beam, { position: v(0, 0.1 * eased, 0), rotation: turn(v(0, 0, 1), eased) });
      step(physics);
    }
    return getPositions(physics, beam);
  };
  const exact = await shapeAt(600, 'tr-bdf2');
  const error = largestDifference(await shapeAt(60, 'tr-bdf2'), exact);
  expect(error).toBeLessThan(0.25 * largestDifference(await shapeAt(60, 'backward-euler'), exact));
});

test('it gains no height on a trampoline of cloth', async () => {
  const { physics } = await makeWorld({ floor: false });
  const positions = Array.from({ length: 169 }, (_, k) => [
    Math.floor(k / 13) / 12 - 0.5,
    1,
    (k % 13) / 12 - 0.5,
  ]).flat();
  const corners = Array.from({ length: 144 }, (_, k) => k + Math.floor(k / 12));
  const indices = corners.flatMap((k) => [k, k + 1, k + 13, k + 1, k + 14, k + 13]);
  addCloth(physics, { mesh: { positions, indices }, pinned: [0, 12, 156, 168] });
  const cube = addLively(physics, { youngModulus: 3e4, density: 200 }, { position: v(0, 1.4, 0) });
  run(physics, 3, () => expect(Math.abs(centreOf(physics, cube).y - 1)).toBeLessThan(0.4));
});

test('energy that no work accounts for is taken away, and backward Euler takes over for a while', async () => {
  const { physics } = await inSpace(ELASTIC);
  const beam = addLively(physics, materials.jelly, { pinned: ({ x }) => x < -0.14, velocity: v(0, 0.5, 0) });
  const stagedSteps = () => {
    let count = 0;
    run(physics, 0.5, () => (count += Number(isStaged(physics, beam))));
    return count;
  };
  expect(stagedSteps()).toBe(30);
  const { heap } = physics;
  heap.setFloat(heap.getInt(partOf(physics, beam).address + SolidLayout.stages) + StagesLayout.surplus, 1);
  expect(stagedSteps()).toBe(24);
  expect(stagedSteps()).toBe(30);
});

test('no throw of any material ends higher than its energy allows, or under the floor', () => {
  const laws = fc.constantFrom(0, { time: 0.05, exponent: 0, rate: 0.2 }, { time: 0.01, model: 'principal-strain' });
  const vector = (most) =>
    fc.tuple(...[0, 0, 0].map(() => fc.integer({ min: -most, max: most }))).map((xyz) => v(...xyz));
  const property = fc.asyncProperty(
    fc.integer({ min: 4, max: 10 }),
    laws,
    vector(8),
    vector(30),
    async (power, damping, velocity, angularVelocity) => {
      const { physics } = await makeWorld();
      const tets = blockTets([3, 3, 3], 0.1);
      const cube = addLively(
        physics,
        { youngModulus: 10 ** power, damping },
        { tets, position: v(0, 0.5, 0), velocity, angularVelocity },
      );
      const energy = () => {
        const state = getBodyState(physics, cube);
        return G * state.centerOfMass.y + Math.hypot(...Object.values(state.velocity)) ** 2 / 2;
      };
      const most = energy() + (0.02 * Math.hypot(...Object.values(angularVelocity)) ** 2) / 2;
      run(physics, 2.5, () => expect(energy()).toBeLessThan(1.01 * most));
      expect(lowest(getPositions(physics, cube))).toBeGreaterThan(-0.005);
    },
  );
  return fc.assert(property, { seed: 2, numRuns: 8 });
});

test('the heap levels off as lively, dented and damped bodies come and go', async () => {
  const { physics } = await makeWorld();
  const sizes = [];
  for (let round = 0; round < 8; round++) {
    const damping = {
      time: 0.01 + 0.001 * (round % 2),
      curve: [
        [0, 1],
        [0.1, 3],
      ],
    };
    const cube = addLively(physics, { youngModulus: 1e5, damping, plasticity: { yieldStrain: 0.01 } });
    run(physics, 0.05);
    removeEntity(physics.world, cube);
    sizes.push(getStats(physics).heapBytes);
  }
  expect(sizes[7]).toBe(sizes[3]);
});

test('it is rigid while it falls, rings once it lands, and is rigid again when that is over', async () => {
  const { physics } = await makeWorld({ sleep: false });
  const cube = addLively(physics, { youngModulus: 2e5, damping: 0.005 }, { position: v(0, 0.5, 0) });
  const states = [];
  run(physics, 3, () => {
    const state = physics.components.Rigidity.fraction[cube] === 1 ? 'rigid' : isStaged(physics, cube) && 'staged';
    if (state && state !== states.at(-1)) states.push(state);
  });
  expect(states.slice(0, 3)).toEqual(['staged', 'rigid', 'staged']);
  expect(states.at(-1)).toBe('rigid');
});

test('it takes the cheaper steps while the budget loosens its solve', async () => {
  const { physics } = await inSpace(ELASTIC);
  const cube = addLively(physics, materials.jelly);
  for (const toleranceScale of [1, 4, 1]) {
    partOf(physics, cube).body.quality.toleranceScale = toleranceScale;
    step(physics);
    expect(isStaged(physics, cube)).toBe(toleranceScale === 1);
  }
});

test.each([14, 25])('a stiff block that is whirled on a hinge at %d rad/s does not speed up', async (rate) => {
  const { physics } = await makeWorld({ floor: false });
  const material = { youngModulus: 7e8, integrator: 'tr-bdf2' };
  const block = addSolid(physics, { tets: blockTets([2, 1, 2], 0.1), material, pinned: [0, 5] });
  run(physics, 1 / 60);
  setVelocity(physics, block, v(rate / 5, 0, rate / 7), v(0.6 * rate, 0.5 * rate, 0.6 * rate));
  run(physics, 1, () => {
    expect(getEvents(physics).filter(({ type }) => type === 'fault')).toEqual([]);
    expect(distance(getBodyState(physics, block).angularVelocity)).toBeLessThan(rate);
  });
});
