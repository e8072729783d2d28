import fc from 'fast-check';
import { addHair, addRod, applyImpulse, getBodyState, getPositions, getSagReport, movePins, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { transport } from '../geometry/rodShape.js';
import { add, addScaled, cross, dot, length, normalize, scale, subtract } from '../geometry/vectors.js';
import { EdgeFrameLayout, ParticlesLayout } from '../kernels/generated.js';
import { checkBodyOptions } from '../src/bodyOptions.js';
import { softBodyOf } from '../src/engine.js';
import { strandShapeOf } from '../src/strandShape.js';
import { frameOf } from '../systems/rods/frames.js';
import { RodBody, SINGLE_ROD } from '../systems/rods/rodBody.js';
import { REST_LIMITS, RestShapeFit } from '../systems/rods/sagFree.js';
import { isStable } from '../systems/rods/stability.js';
import { StrandStatics, WINDOW } from '../systems/rods/statics.js';
import { expectRefusal } from './refusal.js';
import { curve, line, tipOf } from './rodSupport.js';
import { G, distance, inSpace, largestDifference, makeWorld, pointAt, pointsOf, run, turn, v } from './support.js';

const moduli = (bendModulus, stretchModulus = 1e8, twistModulus = bendModulus) => ({
  stretchModulus,
  bendModulus,
  twistModulus,
  density: 1000,
});
const [VERTICAL, LEVEL] = [line(v(), v(0, -1), 19), line(v(), v(1), 19)];
const QUARTER = curve(29, (t) => v(0.2 * Math.sin((t * Math.PI) / 2), 0, 0.2 - 0.2 * Math.cos((t * Math.PI) / 2)));
const HOLDS = { holds: true, unbalanced: [], unstable: [], limited: [] };

async function strand(points, material, options = {}) {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const rod = addRod(physics, { points, radius: 0.001, material, pinned: [0, 1], sagFree: true, ...options });
  return { physics, rod, rods: (softBodyOf('', physics, rod) as RodBody).rods };
}

/** The furthest that any point goes. */
function driftOf({ physics, rod }, seconds) {
  const start = getPositions(physics, rod).slice();
  let drift = 0;
  run(physics, seconds, () => (drift = Math.max(drift, largestDifference(getPositions(physics, rod), start))));
  return drift;
}

const shareOfSag = async (points, material, options = {}, seconds = 5) =>
  driftOf(await strand(points, material, options), seconds) /
  driftOf(await strand(points, material, { ...options, sagFree: false }), 2);

function staticsOf(points, stuff, { radius = 0.001, pinned = [0, 1], isClosed = false, gravity = v(0, -G) } = {}) {
  const count = points.length / 3;
  const strands = [{ first: 0, count, isClosed }];
  const radii = new Float64Array(count).fill(radius);
  const { shape, rods } = strandShapeOf('', { points: Float64Array.from(points), radii, strands, pinned, stuff });
  const isPinned = Uint8Array.from(radii, (_, node) => Number(pinned.includes(node)));
  const loaded = { rods, stuff, masses: shape.masses, isPinned, gravity };
  return { shape, rods, statics: new StrandStatics(loaded, rods.strands[0]) };
}

describe('a sag-free strand', () => {
  test.each([
    [5e3, 0.35624],
    [5e4, 0.84695],
    [5e5, 0.98225],
  ])('that hangs straight down at %d Pa is shortened by its tension', async (modulus, share) => {
    const made = await strand(VERTICAL, moduli(1e8, modulus));
    expect(Math.abs(19 * made.rods.restLengths[1] - share)).toBeLessThan(1e-4);
    for (const value of [...made.rods.restCurvatures, ...made.rods.restTwists]) expect(value).toBeCloseTo(0, 9);
    expect(driftOf(made, 5)).toBeLessThan(1e-4);
  });

  test('of 500 points takes few steps', () => {
    const fit = new RestShapeFit(staticsOf(line(v(), v(0, -1), 499), moduli(1e8, 1e4)).statics, REST_LIMITS);
    expect(fit.solve().residual).toBeLessThan(1e-5);
    expect(fit.steps).toBeLessThanOrEqual(12);
  });

  test.each([1e10, 1e9, 1e8])('that is level at %d Pa is curved by its bending moment', async (modulus) => {
    const { rods, physics, rod } = await strand(LEVEL, moduli(modulus), { sagFree: { curvatureLimit: 10 } });
    for (let joint = 1; joint < 19; joint++) {
      const expected = (2 * 9810 * (1 - joint / 19) ** 2) / (19 * modulus * 1e-6);
      for (const k of [1, 3]) expect(Math.abs(rods.restCurvatures[4 * joint + k]) / expected).toBeCloseTo(1, 3);
    }
    expect(getSagReport(physics, rod)).toMatchObject({ unbalanced: [], limited: [] });
  });

  test('that is too soft stops at its limit, and says so', async () => {
    const { rods, physics, rod } = await strand(LEVEL, moduli(1e7), { sagFree: { curvatureLimit: 10 } });
    expect(Math.max(...rods.restCurvatures.map(Math.abs))).toBeCloseTo(10, 9);
    expect(getSagReport(physics, rod)).toMatchObject({ holds: false, unbalanced: [0], limited: [0] });
    expect(getSagReport(physics, rod).residual).toBeLessThan(1);
    expect(driftOf({ physics, rod }, 1)).toBeLessThan(2);
  });

  test('sinks as a beam does without the option', async () => {
    const { physics, rod } = await strand(LEVEL, moduli(1e12), { sagFree: false, drag: 10 });
    run(physics, 3);
    expect(Math.abs(tipOf(physics, rod).y / -4.402e-3 - 1)).toBeLessThan(0.005);
  });

  test.each([
    [1e9, false],
    [1.7e9, false],
    [2.3e9, true],
    [1e10, true],
  ])('that is level at %d Pa comes back from a nudge only if it is reported stable', async (modulus, holds) => {
    const { physics, rod } = await strand(LEVEL, moduli(modulus), { drag: 2 });
    expect(getSagReport(physics, rod)).toMatchObject({ holds, unbalanced: [], unstable: holds ? [] : [0] });
    applyImpulse(physics, rod, v(0, 0, 0.06 * getBodyState(physics, rod).mass));
    expect(driftOf({ physics, rod }, 8)).toBeGreaterThan(0.01);
    expect(distance(tipOf(physics, rod), v(1)) < 1e-3).toBe(holds);
  });

  test("that stands upright is unstable past Greenhill's height", async () => {
    const critical = (4 * 9810) / (7.837 * 1e-6);
    for (const share of [0.95, 1.05]) {
      const { physics, rod } = await strand(line(v(), v(0, 1), 200), moduli(share * critical));
      expect(getSagReport(physics, rod).unstable).toEqual(share < 1 ? [0] : []);
    }
  });

  test('that curves sideways holds by its twist', async () => {
    const { physics, rod, rods } = await strand(QUARTER, moduli(1e9, 1e9));
    expect(getSagReport(physics, rod).residual).toBeLessThan(1e-5);
    expect(Math.abs(rods.restTwists[1])).toBeGreaterThan(1e-3);
    expect(await shareOfSag(QUARTER, moduli(1e9, 1e9))).toBeLessThan(0.01);
  });

  test('holds when it is turned and scaled, in other gravity, and keeps its mass', async () => {
    const options = { rotation: turn(v(1, 2, 3), 1), scale: 1.3, gravityScale: 0.5, position: v(3, 1, 2) };
    expect(await shareOfSag(QUARTER, moduli(1e9, 1e9), options, 2)).toBeLessThan(0.01);
    const { physics, rod } = await strand(VERTICAL, moduli(1e8, 5e3));
    expect(getBodyState(physics, rod).mass).toBeCloseTo(1000 * Math.PI * 1e-6, 8);
  });

  const SWAG = curve(24, (t) => v(t, -0.8 * t * (1 - t) * (0.5 + t), 0));
  const RING = curve(24, (t) => v(0.2 * Math.cos(2 * Math.PI * t), 0, 0.2 * Math.sin(2 * Math.PI * t)));
  test.each([
    ['pinned at both ends', SWAG, { pinned: [0, 24] }],
    ['clamped at both ends', SWAG, { pinned: [0, 1, 23, 24] }],
    ['clamped in the middle', LEVEL, { pinned: [9, 10] }],
    ['closed', RING, { closed: true }],
  ])('holds when %s', async (_, points, options) => {
    const { physics, rod } = await strand(points, moduli(3e9), options);
    expect(getSagReport(physics, rod)).toMatchObject(HOLDS);
    expect(await shareOfSag(points, moduli(3e9), options, 2)).toBeLessThan(0.01);
  });

  test('on one pin holds only if it hangs below it', async () => {
    const reports = [];
    for (const points of [VERTICAL, LEVEL, line(v(), v(0, 1), 19)]) {
      const { physics, rod } = await strand(points, moduli(1e9), { pinned: [0] });
      reports.push(getSagReport(physics, rod));
    }
    expect(reports).toMatchObject([HOLDS, { unbalanced: [0] }, { unbalanced: [], unstable: [0] }]);
  });
});

describe('sag-free hair', () => {
  const lock = (root, reach) => curve(16, (t) => v(root, 0.3 * reach * t * (1 - t), reach * t));

  test('names the strands that fail, and takes tiny, repeated and folded ones', async () => {
    const { physics } = await makeWorld({ floor: false });
    const strands = [
      lock(0, 0.2),
      lock(1, 0.6),
      lock(2, 5),
      [3, 0, 0, 3, 0, 0],
      [4, 0, 0, 4, 0.1, 0],
      [5, 0, 0, 5, 0, 0.05, 5, 0, 0.1, 5, 0, 0.05],
    ];
    const strandSizes = strands.map((each) => each.length / 3);
    const rod = addHair(physics, { points: strands.flat(), strandSizes, sagFree: true });
    expect(getSagReport(physics, rod)).toMatchObject({ holds: false, unstable: [1], unbalanced: [2, 5], limited: [2] });
    expect(driftOf({ physics, rod }, 0.5)).toBeLessThan(10);
  });

  test('falls asleep as it is, and comes back to its style after its head moves', async () => {
    const { physics } = await makeWorld({ floor: false });
    const points = [...lock(0, 0.2), ...lock(0.1, -0.25)];
    const hair = addHair(physics, { points, strandSizes: 17, sagFree: true, drag: 4 });
    run(physics, 2);
    expect(softBodyOf('', physics, hair).isAsleep).toBe(true);
    for (const x of [0.02, 0]) {
      movePins(physics, hair, { position: v(x) });
      run(physics, 2);
    }
    expect(largestDifference(getPositions(physics, hair), points)).toBeLessThan(1e-3);
  });

  test('holds any gentle curl that it says it holds', async () => {
    const part = fc.double({ min: -1, max: 1, noNaN: true });
    await fc.assert(
      fc.asyncProperty(part, part, part, async (a, b, c) => {
        const points = curve(12, (t) => v(0.15 * t, 0.1 * a * t + 0.03 * b * Math.sin(5 * t), 0.1 * c * t * t));
        const { physics } = await makeWorld({ floor: false, sleep: false });
        const rod = addHair(physics, { points, strandSizes: 13, sagFree: true });
        expect(getSagReport(physics, rod)).toMatchObject(HOLDS);
        expect(driftOf({ physics, rod }, 1)).toBeLessThan(2e-5);
      }),
      { seed: 6, numRuns: 12 },
    );
  });
});

describe('the forces on a curved strand', () => {
  const [RADIUS, STUFF] = [0.03, moduli(300, 200, 100)];
  const noise = (index) => Math.sin(12.9898 * index * index + 1);
  const CURL = curve(7, (t) => v(0.1 * Math.cos(4 * t), 0.2 * t, 0.1 * Math.sin(4 * t))).map(
    (value, index) => value + 0.01 * noise(index),
  );

  function strained(options = {}) {
    const made = staticsOf(CURL, STUFF, { radius: RADIUS, pinned: [], gravity: v(), ...options });
    const values = made.statics.strains.map((value, index) => value + 0.3 * noise(index));
    made.statics.restAt(values);
    return { ...made, values };
  }

  /** Eqs. 8, 12 and 16, written afresh, after a move of the nodes and edge angles. */
  function energyOf(rods, move: (node: number, k: number) => number) {
    const given = pointsOf(rods.positions);
    const points = given.map((point, node) => add(point, v(move(node, 0), move(node, 1), move(node, 2))));
    const area = Math.PI * RADIUS ** 2;
    let energy = 0;
    const frames = [...rods.next].map((next, node) => {
      if (next < 0) return undefined;
      const [edge, rest] = [subtract(points[next], points[node]), rods.restLengths[node]];
      energy += (STUFF.stretchModulus * area * (length(edge) - rest) ** 2) / (2 * rest);
      const t = normalize(edge);
      const carried = transport(pointAt(rods.directors, node), normalize(subtract(given[next], given[node])), t);
      const d = addScaled(scale(carried, Math.cos(move(node, 3))), cross(t, carried), Math.sin(move(node, 3)));
      return { t, d, e: cross(t, d) };
    });
    frames.forEach((b, node) => {
      const a = frames[rods.previous[node]];
      if (!a || !b) return;
      const factor = (area * RADIUS ** 2) / (rods.restLengths[rods.previous[node]] + rods.restLengths[node]);
      const binormal = scale(cross(a.t, b.t), 2 / (1 + dot(a.t, b.t)));
      [a.d, a.e, b.d, b.e].forEach((axis, k) => {
        energy += (STUFF.bendModulus * factor * (dot(binormal, axis) - rods.restCurvatures[4 * node + k]) ** 2) / 8;
      });
      const carried = transport(a.d, a.t, b.t);
      const twist = Math.atan2(dot(cross(carried, b.d), b.t), dot(carried, b.d));
      energy += (STUFF.twistModulus * factor * (twist - rods.restTwists[node]) ** 2) / 2;
    });
    return energy;
  }

  const rowOf = (statics, node, k) => statics.rows[4 * node + 4 + k];
  const unit = (statics, row, size) => (node, k) => (rowOf(statics, node, k) === row ? size : 0);
  const expectNear = (actual, expected, share) =>
    expect(largestDifference(actual, expected)).toBeLessThan(share * Math.max(...expected.map(Math.abs)));

  test.each([false, true])('are the slope of its energy (closed: %s)', (isClosed) => {
    const { rods, statics } = strained({ isClosed });
    const slopes = statics.forces.map(
      (_, row) => (energyOf(rods, unit(statics, row, -1e-6)) - energyOf(rods, unit(statics, row, 1e-6))) / 2e-6,
    );
    for (const isAngle of [false, true]) {
      const those = (all) => all.filter((_, row) => (row % 4 === 3) === isAngle);
      expectNear(those(statics.forces), those(slopes), 1e-6);
    }
  });

  test.each([false, true])('change with its rest shape as eqs. 24 to 28 say (closed: %s)', (isClosed) => {
    const { statics, values } = strained({ isClosed });
    const jacobian = statics.jacobian.slice();
    for (let value = isClosed ? 0 : 6; value < 6 * statics.edgeCount; value++) {
      const [ahead, behind] = [1e-5, -1e-5].map((nudge) => {
        statics.restAt(values.map((each, index) => each + (index === value ? nudge : 0)));
        return statics.forces.slice();
      });
      const column = ahead.map(() => 0);
      for (let p = 0; p < WINDOW; p++)
        column[statics.rows[4 * Math.floor(value / 6) + p]] += jacobian[WINDOW * value + p];
      expectNear(
        column,
        ahead.map((force, row) => (force - behind[row]) / 2e-5),
        1e-6,
      );
    }
  });

  test('have a penalty whose slope is eq. 39, on both sides of each limit', () => {
    const fit = new RestShapeFit(strained().statics, REST_LIMITS);
    for (const [value, low, high] of [
      [18, 1 / 1.1, 10],
      [20, fit.values[20] - Math.SQRT2, fit.values[20] + Math.SQRT2],
      [23, -Math.PI / 8, Math.PI / 8],
    ]) {
      const given = fit.values[value];
      const objectiveAt = (each) => ((fit.values[value] = each), fit.objective());
      for (const [each, sign] of [
        [low - 0.01, -1],
        [low + 0.01, 0],
        [high - 0.01, 0],
        [high + 0.01, 1],
      ]) {
        const slope = (objectiveAt(each + 1e-5) - objectiveAt(each - 1e-5)) / 2e-5;
        fit.values[value] = each;
        expect(Math.sign(slope)).toBe(sign);
        expect(Math.abs(fit.penaltySlope(value) - slope)).toBeLessThanOrEqual(1e-6 * Math.abs(slope));
      }
      fit.values[value] = given;
    }
  });

  test('are tested for stability by the whole Hessian of its energy', () => {
    const { rods, statics, values } = strained();
    const size = statics.band.size - 1;
    const hessian = new Float64Array(size * size);
    statics.addMasses = () => {};
    statics.band.add = (i, j, value) => {
      if (i >= 0 && j >= 0) hessian[size * Math.max(i, j) + Math.min(i, j)] += value;
    };
    isStable(statics, values);
    const stepOf = (row) => (row % 4 === 3 ? 2e-4 : 1e-5);
    for (let i = 0; i < size; i++)
      for (let j = Math.max(i - 11, 0); j <= i; j++) {
        const at = (a, b) =>
          energyOf(rods, (n, k) => unit(statics, i, a * stepOf(i))(n, k) + unit(statics, j, b * stepOf(j))(n, k));
        const expected = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (4 * stepOf(i) * stepOf(j));
        const typical = Math.sqrt(Math.abs(hessian[size * i + i] * hessian[size * j + j]));
        expect(Math.abs(hessian[size * i + j] - expected)).toBeLessThan(1e-5 * typical);
      }
  });

  test("are the kernel's", async () => {
    const { physics, rigid } = await inSpace();
    const { shape, rods, statics } = strained();
    const h = (rigid.timestep = 0.002);
    const body = new RodBody(physics.layer, shape, rods, STUFF, SINGLE_ROD);
    body.enter(checkBodyOptions('', { selfCollision: false }, CURL), () => {});
    step(physics);
    const { heap } = physics;
    const velocities = heap.getInt(body.address + ParticlesLayout.velocities) >> 2;
    const rates = statics.forces.map((_, row) =>
      row % 4 < 3 ? heap.f32[velocities + row] : heap.f64[frameOf(body, row >> 2) + EdgeFrameLayout.spin / 8],
    );
    const forces = rates.map((rate, row) => (rate * statics.masses[row]) / h);
    for (const isAngle of [false, true]) {
      const those = (all) => all.filter((_, row) => (row % 4 === 3) === isAngle);
      expectNear(those(forces), those(statics.forces), 0.005);
    }
  });
});

test.each([
  [{ sagFree: 1 }, /addRod: sagFree, unless true or false, must be an object/],
  [{ sagFree: { curvatureLimit: NaN } }, /sagFree.curvatureLimit must be from 0 to 100/],
  [{ pinned: [] }, /must have pinned points/],
  [{ straight: true }, /must not go with straight or twist/],
])('a sag-free rod refuses %o', (options, message) =>
  expectRefusal(
    (physics) =>
      addRod(physics, { points: LEVEL, radius: 0.001, material: moduli(1e9), pinned: [0], sagFree: true, ...options }),
    message,
  ),
);

test('a body without the option has no report', () =>
  expectRefusal((physics, cube) => getSagReport(physics, cube), /must be sag-free, got a solid that is not/));
