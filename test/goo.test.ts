// Viscosity, elasticity and heat, against closed forms.
import { addEmitter, fillLiquid, liquids, setColliderTemperature } from 'pliant';
import { describe, expect, test } from 'vitest';
import { MessageLayout } from '../kernels/liquids/generated.js';
import {
  ALL_SIDES,
  IS_SLOW,
  box,
  crossingsOf,
  extentOf,
  insideOf,
  makeTank,
  meanOf,
  particlesOf,
  steps,
} from './liquidSupport.js';
import { ColliderDesc, G, RigidBodyDesc, addRigid, distance, sphereMesh, v } from './support.js';

const WEIGHTLESS = { gravity: v(), sleep: false };
const vortex =
  (speed) =>
  ({ x, y }) =>
    v(speed * Math.sin(Math.PI * x) * Math.cos(Math.PI * y), -speed * Math.cos(Math.PI * x) * Math.sin(Math.PI * y), 0);

describe('the strain of one particle', () => {
  /** Returns xx, yy and xy after `count` steps of a flow, given as rates. */
  async function evolve(material, start, { shear = 0, spin = 0 }, seconds, count) {
    const { physics, rigid, liquid } = await makeTank(
      [0.1, 0.1, 0.1],
      0.1,
      0.1,
      { material: { shearModulus: 1, ...material } },
      WEIGHTLESS,
    );
    rigid.timestep = seconds;
    steps(physics, 1);
    const { solver, setStrains } = insideOf(physics, liquid);
    const message = solver.kernels.messageAddress();
    setStrains(start);
    physics.heap.setVector(message + MessageLayout.u, v());
    physics.heap.setVector(message + MessageLayout.v, v(0, 0, shear * seconds));
    physics.heap.setVector(message + MessageLayout.w, v(0, 0, spin * seconds));
    for (let i = 0; i < count; i++) solver.kernels.evolveStrain(solver.address, 0);
    return [0, 4, 24].map((offset) => physics.heap.getFloat(solver.particles.array('strains') + offset));
  }

  test('creeps down to the yield strain, and no further', async () => {
    const material = { yieldStrain: 0.1, creepRate: 2 };
    const after = async (norm) =>
      Math.SQRT2 * (await evolve(material, v(norm / Math.SQRT2, -norm / Math.SQRT2, 0), {}, 1 / 60, 60))[0];
    expect((await after(0.3)) / (0.1 + 0.2 * Math.exp(-2))).toBeCloseTo(1, 3);
    expect(await after(0.05)).toBeCloseTo(0.05, 7);
  });

  test.each([
    [15, [0, 0, 0.1]],
    [30, [-0.1, 0.1, 0]],
  ])('turns with the material for %i steps', async (count, expected) => {
    const strain = await evolve({ creepRate: 0 }, v(0.1, -0.1, 0), { spin: Math.PI }, 1 / 60, count);
    strain.forEach((entry, i) => expect(Math.abs(entry - expected[i])).toBeLessThan(0.001));
  });

  test("settles at Jaumann's value in steady shear", async () => {
    const strain = await evolve({ creepRate: 2 }, v(), { shear: 1, spin: -1 }, 0.002, 2500);
    [0.25, -0.25, 0.25].forEach((expected, i) => expect(Math.abs(strain[i] / expected - 1)).toBeLessThan(0.01));
  });
});

/** A full box that does not grip. The flows in it are plane, so its depth does not matter. */
async function openVortex(material, seconds, speed) {
  const depth = (IS_SLOW ? 4 : 1) / 32;
  const tank = await makeTank([1, 1, depth], 1, 1 / 32, { material, slippery: ALL_SIDES }, WEIGHTLESS);
  tank.rigid.timestep = seconds;
  const inside = insideOf(tank.physics, tank.liquid);
  inside.setVelocities(vortex(speed));
  return { ...tank, inside, amplitude: () => tank.at(0.5, 0.25, depth / 2).velocity.x / Math.SQRT1_2 / speed };
}

describe('goo', () => {
  test('carries a shear wave at its period, and creep damps it by half the creep rate', async () => {
    const peaks = [];
    for (const creepRate of [0, 1]) {
      const { physics, amplitude } = await openVortex({ viscosity: 0, shearModulus: 1000, creepRate }, 0.005, 0.01);
      const series = [];
      steps(physics, creepRate === 0 ? 220 : 150, () => series.push(amplitude()));
      const [first, second] = crossingsOf(series, 0.005);
      if (creepRate === 0) expect(Math.abs((2 * (second - first)) / Math.SQRT2 - 1)).toBeLessThan(0.03);
      peaks.push(-Math.min(...series));
    }
    expect(Math.abs(Math.log(peaks[0] / peaks[1]) / (Math.SQRT2 / 2) / 0.5 - 1)).toBeLessThan(0.1);
  });

  /** The channel has ends, which drag less than its middle. That adds about 20 % / its length in metres to the speed. */
  async function plugSpeed(drive) {
    const [cells, length, seconds, duration] = IS_SLOW ? [32, 10, 0.002, 5] : [16, 4, 0.005, 1.5];
    const material = { viscosity: 500, shearModulus: 10_000, yieldStrain: 0.02, creepRate: 10, surfaceTension: 0 };
    const options = {
      material,
      open: ['-x', '+x'],
      slippery: ['-z', '+z'],
      fill: box([0.25, 0, 0], [length + 0.25, 1, 1]),
    };
    const { physics, rigid, at } = await makeTank([length + 0.5, 1, 1 / cells], 0, 1 / cells, options, {
      gravity: v(drive, 0, 0),
      sleep: false,
    });
    rigid.timestep = seconds;
    steps(physics, duration / seconds);
    return at(length / 2 + 0.25, 0.5, 0.5 / cells).velocity.x;
  }

  test('moves down a channel as a plug above its yield stress, and stops below it', async () => {
    expect(Math.abs((await plugSpeed(1)) / 0.01572 - 1)).toBeLessThan(IS_SLOW ? 0.05 : 0.12);
    expect(Math.abs(await plugSpeed(0.4))).toBeLessThan(IS_SLOW ? 1e-4 : 2e-3);
  });

  test('a free blob undoes its strain where it is', async () => {
    const cellSize = IS_SLOW ? 1 / 32 : 1 / 16;
    const material = { viscosity: 100, shearModulus: 1000, creepRate: 0, surfaceTension: 0 };
    const { physics, liquid } = await makeTank(
      [1, 1, 1],
      0,
      cellSize,
      { material, fill: box([0.25, 0.25, 0.25], [0.75, 0.75, 0.75]) },
      WEIGHTLESS,
    );
    insideOf(physics, liquid).setStrains(v(-0.1, 0.1, 0));
    steps(physics, 300);
    const points = particlesOf(physics, liquid);
    const spread = (axis) => Math.sqrt(meanOf(points.map((point) => (point[axis] - 0.5) ** 2)));
    expect(Math.abs(spread('x') / spread('y') / Math.exp(0.2) - 1)).toBeLessThan(0.05);
    const centre = v(...['x', 'y', 'z'].map((axis) => meanOf(points.map((point) => point[axis]))));
    expect(distance(centre, v(0.5, 0.5, 0.5))).toBeLessThan(0.1 * cellSize);
  });
});

describe('viscosity', () => {
  test('one stiff solve scales a vortex as backward Euler says', async () => {
    const amplitudeAfter = async (viscosity) => {
      const { inside, amplitude } = await openVortex({ viscosity }, 1 / 30, 1);
      const { kernels, address } = inside.solver;
      kernels.setStepLength(address, 1 / 30);
      kernels.rasterise(address);
      kernels.solveFlow(address);
      return amplitude();
    };
    expect(Math.abs((await amplitudeAfter(1e5)) / (await amplitudeAfter(0)) / 0.014983 - 1)).toBeLessThan(0.005);
  });

  test('an edge takes the geometric mean of its cells', async () => {
    const fill = [0.1, 1e4].map((viscosity, i) => ({
      ...box([0.4 * i, 0, 0], [0.4 * i + 0.4, 0.8, 0.8]),
      material: { viscosity: 1000 * viscosity },
    }));
    const { physics, liquid } = await makeTank([0.8, 0.8, 0.8], 0, 0.1, { fill }, WEIGHTLESS);
    steps(physics, 1);
    const found = [];
    insideOf(physics, liquid).visitCells(
      (middle, read) => distance(middle, v(0.45, 0.45, 0.45)) < 0.01 && found.push(read('edgeStiffnessZ')),
    );
    expect(found[0] * 0.01 * 60).toBeCloseTo(31.62, 1);
  });

  test('a solid cube falls freely and keeps its spin', async () => {
    const fill = { ...box([0.3, 2, 0.3], [0.7, 2.4, 0.7]), angularVelocity: v(0, 0, 2) };
    const { physics, liquid, at } = await makeTank([1, 2.6, 1], 0, 0.05, { material: { viscosity: 1e7 }, fill });
    steps(physics, 30);
    const y = meanOf(particlesOf(physics, liquid).map((point) => point.y));
    expect(Math.abs(at(0.5, y, 0.5).velocity.y / (-G / 2) - 1)).toBeLessThan(0.01);
    expect((at(0.6, y, 0.5).velocity.y - at(0.4, y, 0.5).velocity.y) / 0.2 / 2).toBeGreaterThan(0.95);
  });

  test("a sheet runs down a slope at Nusselt's speed", async () => {
    const options = { material: { viscosity: 50 }, open: ['-x', '+x'], slippery: ['-z', '+z'] };
    const { physics, at } = await makeTank([1.6, 0.16, 0.01], 0.08, 0.01, options, {
      gravity: v(1, 0, 0),
      sleep: false,
    });
    steps(physics, 30);
    expect(Math.abs(at(0.8, 0.07, 0.005).velocity.x / ((1000 * (0.08 * 0.07 - 0.07 ** 2 / 2)) / 50) - 1)).toBeLessThan(
      0.05,
    );
  });

  test("a heavy ball sinks through honey at about Stokes's speed, and stands on wax", async () => {
    const sink = async (material, height) => {
      const { physics, rigid } = await makeTank([0.4, 0.6, 0.4], 0.4, 0.025, { material });
      const ball = addRigid(rigid, ColliderDesc.ball(0.05).setDensity(5000), v(0.2, height, 0.2));
      steps(physics, 15);
      return ball;
    };
    // The walls slow it by 1 / (1 − 1.9·r/R), or about 1.8 times.
    const stokes = (2 * 4000 * G * 0.05 ** 2) / (9 * 100) / 1.8;
    expect(Math.abs(-(await sink({ viscosity: 100 }, 0.23)).linvel().y / stokes - 1)).toBeLessThan(0.25);
    expect((await sink(liquids.wax, 0.46)).translation().y).toBeGreaterThan(0.42);
  });
});

describe('heat', () => {
  test('a melt front moves with the square root of time', async () => {
    const material = {
      temperature: 0,
      meltingPoint: 0.5,
      meltingRange: 0.01,
      thermalDiffusivity: 0.01,
      surfaceTension: 0,
    };
    const { physics, rigid, at } = await makeTank([1, 1 / 16, 1 / 16], 1 / 16, 1 / 32, { material }, WEIGHTLESS);
    setColliderTemperature(physics, rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setTranslation(-1, 0, 0)), 1);
    steps(physics, 240);
    const front = 0.9539 * Math.sqrt(0.01 * 4);
    expect(at(front - 1 / 64, 1 / 32, 1 / 32).temperature).toBeGreaterThan(0.5);
    expect(at(front + 1 / 64, 1 / 32, 1 / 32).temperature).toBeLessThan(0.5);
  });

  test('hot and cold halves come to their mean along any axis', async () => {
    for (const axis of [0, 1, 2]) {
      const corner = (length) => [0, 1, 2].map((k) => (k === axis ? length : 0.2));
      const fill = [{ ...box([0, 0, 0], corner(0.05)), temperature: 100 }, box([0, 0, 0], corner(0.2))];
      const { physics, at } = await makeTank(
        [0.2, 0.2, 0.2],
        0,
        0.05,
        { material: { thermalDiffusivity: 0.05 }, fill },
        WEIGHTLESS,
      );
      steps(physics, 60);
      expect(at(0.17, 0.17, 0.17).temperature).toBeCloseTo(40, 1);
    }
  });

  test('a wax model stands and sleeps, melts in a flame, and sets again on a cold floor', async () => {
    const fill = { mesh: sphereMesh(0.06), position: v(0.2, 0.05, 0.2) };
    const { physics, rigid, liquid, at } = await makeTank([0.4, 0.3, 0.4], 0, 0.02, { material: liquids.wax, fill });
    const top = () => extentOf(particlesOf(physics, liquid), 'y')[1];
    const standing = top();
    steps(physics, 90);
    expect(standing - top()).toBeLessThan(0.002);
    expect(physics.layer.others[0].isAsleep).toBe(true);

    const flame = rigid.createCollider(ColliderDesc.ball(0.3).setTranslation(0.2, 0, 0.2).setSensor(true));
    setColliderTemperature(physics, flame, 100);
    steps(physics, 90);
    expect(top()).toBeLessThan(0.4 * standing);

    rigid.removeCollider(flame, true);
    setColliderTemperature(physics, rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setTranslation(0, -1, 0)), 0);
    steps(physics, 150);
    expect(at(0.2, 0.005, 0.2).temperature).toBeLessThan(56);
    rigid.gravity = v(G, 0, 0);
    const before = extentOf(particlesOf(physics, liquid), 'x')[0];
    steps(physics, 30);
    expect(extentOf(particlesOf(physics, liquid), 'x')[0] - before).toBeLessThan(0.005);
  });
});

describe('several materials', () => {
  test('oil rises through water, and wax floats whole', async () => {
    const oil = { ...box([0, 0, 0], [0.2, 0.1, 0.1]), material: { density: 700 }, temperature: 30 };
    const { physics, liquid, at } = await makeTank([0.4, 0.5, 0.1], 0, 0.05, {
      fill: [oil, box([0, 0, 0], [0.4, 0.3, 0.1])],
    });
    steps(physics, 300);
    expect(at(0.1, 0.03, 0.05).temperature).toBeLessThan(22);
    expect(meanOf([0.05, 0.15, 0.25, 0.35].map((x) => at(x, 0.27, 0.05).temperature))).toBeGreaterThan(24);
    fillLiquid(physics, liquid, { ...box([0.1, 0.35, 0], [0.3, 0.45, 0.1]), material: liquids.wax });
    addEmitter(physics, liquid, { position: v(0.05, 0.45, 0.05), radius: 0.03, rate: 1e-4, material: liquids.slime });
    steps(physics, 60);
    expect(insideOf(physics, liquid).read('topSpeed')).toBeLessThan(3);
  });

  test.each([
    [3, ['wax']],
    [2, ['wax', 'lava']],
  ])('cold lumps dropped in water fling none of it (seed %i, %j)', async (seed, names) => {
    let state = seed * 7919 + 1;
    const random = () => (state = (state * 16807) % 2147483647) / 2147483647;
    random();
    const { physics, rigid, liquid } = await makeTank([1.2, 1.2, 1.2], 0, 0.1, {
      fill: box([0, 0, 0], [1, 0.35, 1.2]),
    });
    rigid.createCollider(ColliderDesc.cuboid(9, 0.5, 9).setTranslation(0, -0.5, 0));
    const inside = insideOf(physics, liquid);
    for (let n = 0; n < 10; n++) {
      const low = [0.7, 0.6, 0.7].map((range) => 0.2 + range * random());
      const high = low.map((value) => value + 0.2);
      fillLiquid(physics, liquid, { ...box(low, high), material: liquids[names[n % names.length]] });
      // Twice the speed of a fall from the top of the tank.
      steps(physics, 25, () => expect(inside.read('topSpeed')).toBeLessThan(2 * Math.sqrt(2 * G * 1.2)));
    }
  });

  test.each(Object.keys(liquids))('%s is thrown at a spinning paddle, and neither bursts nor is lost', async (name) => {
    const fill = { ...box([0.1, 0.25, 0.1], [0.25, 0.4, 0.25]), velocity: v(1, -2, 0) };
    const { physics, rigid, liquid } = await makeTank([0.5, 0.5, 0.35], 0, 0.03, { material: liquids[name], fill });
    addRigid(
      rigid,
      ColliderDesc.cuboid(0.08, 0.005, 0.1),
      v(0.25, 0.13, 0.17),
      RigidBodyDesc.kinematicVelocityBased().setAngvel(v(0, 0, 5)),
    );
    const count = particlesOf(physics, liquid).length;
    const inside = insideOf(physics, liquid);
    steps(physics, 60, () => expect(inside.read('meanSpeed')).toBeLessThan(3.5));
    expect(particlesOf(physics, liquid).filter(({ y }) => y > 0 && y < 0.52).length).toBe(count);
  });
});
