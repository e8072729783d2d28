// The checks of the rod-bonded discrete element method.
import { addGrains, applyImpulse, getBodyState, getPositions, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { addPull, bendToBreaking, cantilever, closePacking } from '../bench/grainScenes.mjs';
import { compose, cross, dot, normalize, scale } from '../geometry/vectors.js';
import { GrainPieceLayout as Layout } from '../kernels/grains/generated.js';
import { randomFrom } from './fractureSupport.js';
import { MATERIAL, R, chain, makeRig, watch } from './grainSupport.js';
import { G, inSpace, makeWorld, pointAt, pointsOf, run, turn, v } from './support.js';

const expectWithin = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);
const BRITTLE = { ...MATERIAL, tensileStrength: 1e6, shearStrength: 1e6 };

describe.each([v(0, 0, 1), v(1, 0, 0), normalize(v(1, 2, 3))])('a cantilever of 20 bonds along %o', (axis) => {
  const side = normalize(cross(axis, v(0.3, 1, 0)));
  async function tipUnder(force, torque = v()) {
    const rig = await makeRig({ centers: chain(21, axis), pinned: [0] });
    const before = rig.poseOf(20).slice();
    rig.load(20, force, torque);
    const change = rig.poseOf(20).map((value, k) => value - before[k]);
    return { move: pointAt(change, 0), turn: scale(pointAt(change, 1), 2) };
  }

  test('bends, stretches and twists as beam theory says', async () => {
    expectWithin(dot((await tipUnder(scale(side, 0.01))).move, side), 2.7184e-4, 1e-3);
    expectWithin(dot((await tipUnder(axis)).move, axis), 1.2732e-5, 1e-3);
    expectWithin(dot((await tipUnder(v(), scale(axis, 1e-3))).turn, axis), 6.3662e-4, 1e-3);
  });
});

test('the same cantilever bends as far in ordinary steps, under an attachment', async () => {
  const { physics } = await inSpace({ sleep: false });
  const beam = addGrains(physics, { centers: chain(21), grainRadius: R, material: MATERIAL, pinned: [0] });
  addPull(physics, beam, 20, v(0, 1, 0))(0.01);
  run(physics, 3);
  expectWithin(getPositions(physics, beam)[61], 2.7184e-4, 1e-3);
});

test('an end moment curls a cantilever into half a circle', async () => {
  const rig = await makeRig({ centers: chain(21), pinned: [0] });
  const root = rig.poseOf(0).slice();
  rig.load(20, v(), v(0, 0, (Math.PI * MATERIAL.youngModulus * ((Math.PI * R ** 4) / 4)) / 0.4));
  expectWithin(rig.poseOf(20)[1] - root[1], 0.8 / Math.PI, 0.01);
  expect(Math.abs(rig.poseOf(20)[0] - root[0])).toBeLessThan(0.003);
});

test('one bond breaks at the loads that its strengths give, and not in compression', async () => {
  const usageUnder = async (force, torque) =>
    (await makeRig({ centers: chain(2), pinned: [0], material: BRITTLE })).load(1, force, torque);
  expectWithin(await usageUnder(v(314.16), v()), 1, 0.01);
  expectWithin(await usageUnder(v(), v(0, 0, 0.7854)), 1, 0.01);
  expectWithin(await usageUnder(v(), v(1.5708)), 1, 0.01);
  expect(await usageUnder(v(-1000), v())).toBeLessThan(0.01);
});

test('a bond that is pulled slowly parts at its strength', async () => {
  const { physics, entity } = await makeRig({ centers: chain(2), pinned: [0], material: BRITTLE });
  const pull = addPull(physics, entity, 1, v(1));
  let force = 300;
  do pull((force += 0.5));
  while (watch(physics, 1).length === 0 && force < 400);
  expectWithin(force, 314.16, 0.01);
  expect(physics.components.Grains.pieceCount[entity]).toBe(2);
});

test('each step of 0.2 ms divides the energy of two grains that vibrate by 16, and keeps their momentum', async () => {
  const { physics, rigid, entity, velocityOf, evaluate } = await makeRig({ centers: chain(2) });
  rigid.timestep = 2e-4;
  const mass = (4 / 3) * Math.PI * R ** 3 * MATERIAL.density;
  applyImpulse(physics, entity, v(0.01), v(-R));
  const energy = () => evaluate().energy + (mass * (velocityOf(0).x ** 2 + velocityOf(1).x ** 2)) / 2;
  for (let i = 0; i < 3; i++) {
    const before = energy();
    step(physics);
    expectWithin(before / energy(), 16, 1e-3);
    expectWithin(2 * mass * getBodyState(physics, entity).velocity.x, 0.01, 1e-6);
  }
});

test('a block stretched by 1e-4 has a hydrostatic tension of 3e4 Pa at a grain with twelve bonds', async () => {
  const material = { ...MATERIAL, hydrostaticStrength: 3e4 };
  const { poseOf, evaluate, kernels, piece } = await makeRig({ centers: closePacking(3, 3, 3).centers, material });
  for (let grain = 0; grain < 27; grain++) for (let k = 0; k < 3; k++) poseOf(grain)[k] *= 1 + 1e-4;
  evaluate();
  expectWithin(kernels.rateBonds(piece.address), 1, 1e-3);
});

test('unbonded grains 0.019 m apart repel with 24.38 N, and bonded ones do not', async () => {
  const { poseOf, evaluate, physics } = await makeRig({ centers: chain(3) });
  step(physics);
  poseOf(1)[0] = poseOf(0)[0] - 0.018;
  poseOf(2)[0] = poseOf(0)[0] + 0.019;
  const { gradientOf } = evaluate('addBarrierGradient');
  expectWithin(-gradientOf(2)[0], 24.38, 1e-3);
  expectWithin(gradientOf(0)[0], 24.38, 1e-3);
  expect(gradientOf(1)[0]).toBe(0);
});

test.each([1, 2, 3])('forces and torques are the gradient of the energy, far from rest (seed %i)', async (seed) => {
  const random = randomFrom(seed);
  const { poseOf, evaluate } = await makeRig({ centers: closePacking(2, 2, 2).centers });
  const turnGrain = (grain, axis, angle) => {
    const [x, y, z, w] = poseOf(grain).subarray(3);
    poseOf(grain).set(Object.values(compose(turn(axis, angle), { x, y, z, w })), 3);
  };
  for (let grain = 0; grain < 8; grain++) {
    for (let k = 0; k < 3; k++) poseOf(grain)[k] += R * (random() - 0.5);
    turnGrain(grain, v(random() - 0.5, random() - 0.5, random() - 0.5), random() + (grain % 2) * 2 * Math.PI);
  }
  const gradient = evaluate().gradientOf(3);
  [v(1), v(0, 1), v(0, 0, 1)].forEach((axis, k) => {
    const slope = (nudge, by) => {
      const [above, below] = [by, -2 * by, by].map((amount) => (nudge(amount), evaluate().energy));
      return (above - below) / (2 * by);
    };
    const [force, torque] = [Math.hypot(...gradient.subarray(0, 3)), Math.hypot(...gradient.subarray(4, 7))];
    expect(Math.abs(slope((by) => (poseOf(3)[k] += by), 1e-4) - gradient[k])).toBeLessThan(1e-3 * force);
    expect(Math.abs(slope((by) => turnGrain(3, axis, by), 0.01) - gradient[4 + k])).toBeLessThan(1e-3 * torque);
  });
});

test("three-point bending gives the paper's modulus within 20 % and its strength within 30 %", async () => {
  const { modulus, strength } = bendToBreaking((await inSpace()).physics);
  expectWithin(modulus, 1.07e8, 0.2);
  expectWithin(strength, 1.52e7, 0.3);
});

test('a beam of 1,000 grains settles where its bonds bear its weight, in few solves a step', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const beam = addGrains(physics, cantilever());
  const { grainCount, solves, brokenBonds } = physics.components.Grains;
  run(physics, 1, () => expect(solves[beam]).toBeLessThanOrEqual(4));
  expect([grainCount[beam], brokenBonds[beam]]).toEqual([1000, 0]);

  // Clapeyron: at balance, the strain energy is half the work of the weight. A sag 5 % short would miss by as much.
  const { heap, layer } = physics as any;
  const [{ address, grains, masses, rest }] = layer.bodyOf(beam).parts;
  const places = pointsOf(getPositions(physics, beam));
  const work = masses.reduce((sum, mass, i) => sum + mass * G * (rest[3 * i + 1] - places[grains[i]].y), 0);
  expectWithin(heap.getFloat(address + Layout.energy) * 3600, work / 2, 0.01);
});
