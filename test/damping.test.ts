// The numbered checks are from Brown, Overby, Forootaninia and Narain 2018, in single precision.
import fc from 'fast-check';
import { addSolid, getBodyState, getPositions, setForce, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { add, cross, dot, groups, norm, scale, sub } from '../bench/geometry.mjs';
import { DamperLayout } from '../kernels/generated.js';
import { TET, oscillator, partOf } from './dampingSupport.js';
import { expectRefusal } from './refusal.js';
import { addCube, blockTets, inSpace, run, v } from './support.js';

const MODELS = ['strain-rate', 'rayleigh', 'principal-strain'];
const CURVE = [
  [-0.3, 5],
  [0, 1],
  [0.3, 8],
];
const LAWS = MODELS.flatMap((model) => [{ model }, { model, exponent: 0 }, { model, exponent: 2, curve: CURVE }]);

function advance({ physics, state }, steps, beforeStep = () => {}) {
  for (let i = 0; i < steps; i++) {
    beforeStep();
    step(physics);
  }
  return state();
}

describe('a mass on a spring', () => {
  test.each([
    ['tr-bdf2', 60, 1, 0.99916, 2e-5],
    ['tr-bdf2', 60, 10, 0.991603, 3e-4],
    ['backward-euler', 120, 1, 0.2701, 1e-4],
  ])('by %s at %i Hz keeps, after %i s, %f of its energy', async (integrator, rate, seconds, kept, tolerance) => {
    const omega = 4 * Math.PI;
    const [x, speed] = advance(await oscillator(omega, 1 / rate, { integrator }, { strain: 0.3 }), rate * seconds);
    expect(Math.abs((x ** 2 + (speed / omega) ** 2) / 0.09 - kept)).toBeLessThan(tolerance);
  });

  test.each(['rayleigh', 'principal-strain'])('with %s damping by a curve is of second order', async (model) => {
    // ẍ = −(2π)²·x − (1 + 4x²)·ẋ from x = 1, where x is the strain over 0.4. The error is 4.12e-4 at 100 steps.
    const omega = 2 * Math.PI;
    const curve = Array.from({ length: 13 }, (_, i) => [(i - 6) / 10, 1 + (i - 6) ** 2 / 4]);
    const damping = { time: 1 / omega ** 2, model, curve };
    for (const steps of [12, 25, 50]) {
      const [x, speed] = advance(await oscillator(omega, 1 / steps, { damping }, { strain: 0.4 }), steps);
      const error = Math.hypot(x / 0.4 - 0.4550831, (speed / 0.4 - 0.5836068) / omega);
      expect(Math.abs(error / (4.12e-4 * (100 / steps) ** 2) - 1)).toBeLessThan(0.05);
    }
  });

  /** ẍ = −(p + 1)·ẋᵖ from ẋ = 1, with the spring cancelled by a force. Returns a function that runs it for a second. */
  async function coast(exponent) {
    const [omega, unit] = [4, 1];
    const [viscosity, rate] = exponent === 0 ? [100, unit / 100] : [exponent + 1, unit];
    const damping = { time: viscosity / omega ** 2, model: 'rayleigh', exponent, rate };
    const body = await oscillator(omega, 1 / 240, { damping }, { speed: unit });
    const { mass } = getBodyState(body.physics, body.entity);
    return () =>
      advance(body, 240, () => {
        const [x, speed] = body.state();
        setForce(body.physics, body.entity, v(0, mass * omega ** 2 * (x + speed / 480), 0));
      }).map((value) => value / unit);
  }

  test('under a power law of 0 stops in a second, after half a metre, and stays', async () => {
    const runOn = await coast(0);
    for (const [x, speed] of [runOn(), runOn()]) {
      expect(Math.abs(x / 0.5 - 1)).toBeLessThan(0.005);
      expect(Math.abs(speed)).toBeLessThan(0.005);
    }
  });

  test.each([
    [1, Math.exp(-2)],
    [2, 0.25],
  ])('under a power law of %i slows to %f', async (exponent, expected) => {
    const [, speed] = (await coast(exponent))();
    expect(Math.abs(speed / expected - 1)).toBeLessThan(0.005);
  });

  test.each(MODELS)('with %s damping takes a level curve of 2 as twice the time', async (model) => {
    const after = async (damping) => advance(await oscillator(6, 1 / 60, { damping }, { strain: 0.3 }), 60);
    const level = await after({
      time: 0.02,
      model,
      curve: [
        [-1, 2],
        [1, 2],
      ],
    });
    const [doubled, single] = [await after({ time: 0.04, model }), await after({ time: 0.02, model })];
    expect(level[0]).toBeCloseTo(doubled[0], 4);
    expect(Math.abs(level[0] - single[0])).toBeGreaterThan(0.03);
  });
});

describe('the damping forces on a deformed tetrahedron', () => {
  /** Returns the damping's part of the gradient at `now`, as a function of that and of the shape it came from. */
  async function probe(law) {
    const { physics } = await inSpace();
    const material = { youngModulus: 1e5, damping: { time: 0.05, ...law } };
    const { model, stored } = partOf(physics, addSolid(physics, { tets: TET, material }));
    const { heap, kernels } = physics;
    const [from, to, gradient, flags] = [0, 0, 0, 0].map(() => heap.allocate(64));
    const dampers = heap.allocate(DamperLayout.byteLength);
    const addressOf = (array, corner) => array + 16 * stored.piece.sourceNodes.indexOf(corner);
    const gradientWith = (used) => {
      heap.f32.fill(0, gradient >> 2, (gradient >> 2) + 16);
      kernels.addElasticGradient(model.address, to, gradient, used);
      return [0, 1, 2, 3].map((k) => Object.values(heap.getVector(addressOf(gradient, k), v())));
    };
    return (before, now) => {
      before.forEach((point, k) => heap.setVector(addressOf(from, k), v(...point)));
      now.forEach((point, k) => heap.setVector(addressOf(to, k), v(...point)));
      kernels.prepareDampers(model.address, from, to, 1, dampers, flags);
      const elastic = gradientWith(0);
      return gradientWith(dampers).map((total, k) => sub(total, elastic[k]));
    };
  }
  const REST = [...groups(Float64Array.from(TET.positions), 3)];
  const sizeOf = (forces) => forces.reduce((sum, force) => sum + norm(force), 0);
  const turned = ([x, y, z], angle) => [
    x * Math.cos(angle) - y * Math.sin(angle),
    x * Math.sin(angle) + y * Math.cos(angle),
    z,
  ];

  test.each(LAWS)('by %j only oppose its change of shape', async (law) => {
    const forcesOf = await probe(law);
    const shifts = fc.array(fc.integer({ min: -600, max: 600 }), { minLength: 12, maxLength: 12 });
    const moved = (points, by, unit) => points.map((point, k) => add(point, scale(by.slice(3 * k, 3 * k + 3), unit)));
    fc.assert(
      fc.property(shifts, shifts, (deformation, move) => {
        const now = moved(REST, deformation, 1e-3);
        const before = moved(now, move, 1e-4);
        const forces = forcesOf(before, now);
        const noise = 1e-3 + 1e-5 * sizeOf(forces);
        expect(norm(forces.reduce(add))).toBeLessThan(noise);
        expect(norm(forces.map((force, k) => cross(now[k], force)).reduce(add))).toBeLessThan(noise);
        expect(forces.reduce((sum, force, k) => sum + dot(force, sub(now[k], before[k])), 0)).toBeGreaterThan(-noise);
        expect(
          sizeOf(
            forcesOf(
              now.map((point) => turned(point, 0.5)),
              now,
            ),
          ),
        ).toBeLessThan(0.005);
      }),
      { seed: 4, numRuns: 40 },
    );
  });

  test('spare a turn that plain Rayleigh damping resists', async () => {
    const forcesOf = await probe({ model: 'rayleigh' });
    const [before, now] = [0.8, 1].map((angle) => REST.map((point) => turned(point, angle)));
    // A small move at the rest shape is damped by the rest stiffness, so this is that matrix times the whole velocity.
    const small = REST.map((point, k) => sub(point, scale(sub(now[k], before[k]), 0.01)));
    const plain = forcesOf(small, REST).map((force) => scale(force, 100));
    expect(sizeOf(plain)).toBeGreaterThan(5);
    expect(norm(plain.map((force, k) => cross(now[k], force)).reduce(add))).toBeGreaterThan(0.01);
    expect(sizeOf(forcesOf(before, now))).toBeLessThan(0.005);
  });

  const mapped = (map) => REST.map(map);
  const stretched = (x) => mapped((point) => [x * point[0], point[1], point[2]]);

  test('grow with the square of a stretch by strain rate, and do not by the other laws', async () => {
    for (const [model, ratio] of [
      ['strain-rate', 4],
      ['rayleigh', 1],
      ['principal-strain', 1],
    ]) {
      const forcesOf = await probe({ model });
      const [loose, taut] = [1, 2].map((x) => forcesOf(stretched(x - 0.01), stretched(x))[1][0]);
      expect(taut / loose).toBeCloseTo(ratio, 1);
    }
  });

  test('do the work of the tangent stiffness by Rayleigh, and miss a turn of the strain by principal strains', async () => {
    const now = mapped(([x, y, z]) => [3 * x, 1.1 * y, z]);
    const before = now.map(([x, y, z]) => [x - 0.002 * y, y - 0.002 * x, z]);
    const [rayleigh, principal] = [await probe({ model: 'rayleigh' }), await probe({ model: 'principal-strain' })];
    // Ψ = μ|F − R|² + λ/2·(tr S − 3)², with R a turn about z.
    const [mu, lambda] = [1e5 / 2.6, 3e4 / 0.52];
    const energyAt = ([, [xx, yx], , [xy, yy]]) => {
      const trace = Math.hypot(xx + yy, yx - xy);
      return mu * (xx ** 2 + yx ** 2 + xy ** 2 + yy ** 2 - 2 * trace + 2) + (lambda / 2) * (trace - 2) ** 2;
    };
    const expected = (0.05 / 60 / 6) * 2 * (energyAt(before) - energyAt(now));
    const workBy = (law) => law(before, now).reduce((sum, force, k) => sum + dot(force, sub(now[k], before[k])), 0);
    expect(workBy(rayleigh) / expected).toBeCloseTo(1, 2);
    expect(Math.abs(workBy(principal))).toBeLessThan(0.01 * expected);
  });
});

test.each(['backward-euler', 'tr-bdf2'])('no damping slows a spinning bar, by %s', async (integrator) => {
  const tets = blockTets([5, 1, 1], 0.2);
  const momentumWith = async (damping) => {
    const { physics, rigid } = await inSpace({ adaptive: false });
    rigid.timestep = 1 / 120;
    const material = { youngModulus: 1e5, damping, integrator };
    const bar = addSolid(physics, { tets, material, angularVelocity: v(0, 0, 5) });
    run(physics, 6);
    // Angular momentum from the nodes' own motion, which is the same however much the bar has stretched.
    const before = getPositions(physics, bar).slice();
    step(physics);
    const now = getPositions(physics, bar);
    const { piece, nodeVolumes } = partOf(physics, bar).stored;
    return piece.sourceNodes.reduce(
      (sum, n, i) => sum + 12e4 * nodeVolumes[i] * (before[3 * n] * now[3 * n + 1] - before[3 * n + 1] * now[3 * n]),
      0,
    );
  };
  const undamped = await momentumWith(0);
  expect(undamped).toBeGreaterThan(5 * 40 * (1.04 / 12));
  for (const law of LAWS)
    expect(Math.abs((await momentumWith({ time: 0.02, ...law })) / undamped - 1)).toBeLessThan(0.02);
});

test.each([
  [{ integrator: 'rk4' }, /addSolid: integrator must be .*"tr-bdf2".*got "rk4"/],
  [{ damping: null }, /addSolid: damping must be an object/],
  [{ damping: {} }, /damping.time must be from 0 to 10/],
  [{ damping: { time: 0.1, power: 2 } }, /power/],
  [{ damping: { time: 0.1, model: 'viscous' } }, /damping.model must be one of "strain-rate"/],
  [{ damping: { time: 0.1, exponent: -1 } }, /damping.exponent must be from 0 to 3/],
  [{ damping: { time: 0.1, rate: 0 } }, /damping.rate must be from/],
  [{ damping: { time: 0.1, curve: [[0, 1]] } }, /a list of 2 to 16 points/],
  [{ damping: { time: 0.1, curve: [0, 1] } }, /must be \[strain, multiplier\]/],
  [
    {
      damping: {
        time: 0.1,
        curve: [
          [0, 1],
          [0, 2],
        ],
      },
    },
    /must rise/,
  ],
  [
    {
      damping: {
        time: 0.1,
        curve: [
          [0, 1],
          [1, NaN],
        ],
      },
    },
    /each multiplier/,
  ],
  [
    {
      damping: {
        time: 1,
        curve: [
          [0, 1],
          [1, 20],
        ],
      },
    },
    /times the largest multiplier must be from 0 to 10, got 20/,
  ],
])('a material with %j is refused', (fields, message) =>
  expectRefusal((physics) => addCube(physics, 0, { material: { youngModulus: 1e5, ...fields } }), message),
);
