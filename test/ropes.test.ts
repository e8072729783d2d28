// Ropes in play: the winch, tension, cuts and snapping.
import { hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addHair,
  addRod,
  attach,
  cutRod,
  getBodyState,
  getLength,
  getPositions,
  getStats,
  getSurface,
  getTension,
  movePins,
  rodMaterials,
  setWinch,
  step,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { borderOf, sheetMesh } from './clothSupport.js';
import { LIMP, ROPE, addRope, curve, hang, lengthOf, line, overPost, resampled } from './rodSupport.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addCube,
  addRigid,
  distance,
  eventsOf,
  inSpace,
  largestDifference,
  makeWorld,
  pointAt,
  run,
  turn,
  v,
} from './support.js';

const inAir = (options = {}) => makeWorld({ floor: false, ...options });
const AREA = Math.PI * 0.004 ** 2;
const PER_METRE = 1000 * AREA;
const vertexOf = (physics, rod, vertex) => pointAt(getPositions(physics, rod), vertex);
const snapsOf = (physics) => eventsOf(physics).filter(({ type }) => type === 'snap');
const levelBlade = (y) => [v(-5, y, -5), v(5, y, -5), v(5, y, 5), v(-5, y, 5)];
const ring = (radius) => curve(30, (t) => v(radius * Math.cos(2 * Math.PI * t), radius * Math.sin(2 * Math.PI * t)));

/** The length of its edges as they now lie. */
function measured(physics, rod) {
  const { positions, indices } = getSurface(physics, rod);
  let sum = 0;
  for (let at = 0; at < indices.length; at += 3)
    sum += distance(pointAt(positions, indices[at]), pointAt(positions, indices[at + 1]));
  return sum;
}

/** A load on 2 m of rope, at rest. */
async function hoist(mass, options = {}, segments = 20) {
  const { physics, rigid } = await inAir();
  const rope = addRope(physics, line(v(), v(0, -2), segments), { pinned: [0], drag: 0, ...options });
  const { body, hook } = hang(physics, rope, segments, mass);
  run(physics, 0.5);
  return { physics, rigid, rope, body, hook };
}

describe('a winch', () => {
  test.each([
    [0.5, 20],
    [3, 100],
    [0.5, 1],
  ])('lifts at %d m/s, with %d segments', async (speed, segments) => {
    const { physics, rope, body } = await hoist(50, {}, segments);
    const start = body.translation().y;
    setWinch(physics, rope, -speed);
    run(physics, 0.6 / speed);
    run(physics, 1 / speed, () => {
      if (speed > 1) return;
      expect(body.linvel().y / speed).toBeCloseTo(1, 2);
      expect(getTension(physics, rope, segments) / (50 * G)).toBeCloseTo(1, 1.7);
    });
    expect(getLength(physics, rope)).toBeCloseTo(0.4, 4);
    expect(body.translation().y - start).toBeCloseTo(1.6, 2);
  });

  test('that speeds up pulls with m(g + a), and its work is what the load gains', async () => {
    const { physics, rope, body } = await hoist(100);
    const start = body.translation().y;
    let [speed, work] = [0, 0];
    run(physics, 1, (i) => {
      work += (getTension(physics, rope, 0) * speed) / 60;
      if (i > 15) expect(getTension(physics, rope, 0) / (100 * (G + 3))).toBeCloseTo(1, 1.5);
      if (i < 59) setWinch(physics, rope, -(speed += 3 / 60));
    });
    const gained = 100 * (G * (body.translation().y - start) + body.linvel().y ** 2 / 2);
    expect(work / gained).toBeCloseTo(1, 1.5);
  });

  test('pays out its reserve, whose weight then hangs on it, and stops when that is gone', async () => {
    const { physics } = await inAir();
    const rope = addRope(physics, line(v(), v(0, -1), 10), { pinned: [0], reserve: 3 });
    expect(largestDifference(line(v(), v(0, -1), 10), getPositions(physics, rope))).toBeLessThan(1e-6);
    expect(getBodyState(physics, rope).mass / (4 * PER_METRE)).toBeCloseTo(1, 6);
    setWinch(physics, rope, 1);
    run(physics, 1);
    run(physics, 1.5, () => {
      const length = getLength(physics, rope);
      expect(vertexOf(physics, rope, 10).y).toBeCloseTo(-length, 3);
      expect(Math.abs(getTension(physics, rope) / (PER_METRE * (G - 0.5)) - length)).toBeLessThan(0.1);
    });
    run(physics, 4);
    expect(getLength(physics, rope)).toBeCloseTo(4, 6);
    expect(hasComponent(physics.world, rope, physics.components.Asleep)).toBe(true);
    // Too slow to keep it awake by its speed.
    setWinch(physics, rope, -0.002);
    run(physics, 2);
    expect(vertexOf(physics, rope, 10).y).toBeCloseTo(-3.996, 3.5);
    teleport(physics, rope, { position: v(1), reset: true });
    expect(getLength(physics, rope)).toBeCloseTo(1, 6);
    step(physics);
    expect(distance(vertexOf(physics, rope, 10), v(1, -1))).toBeLessThan(1e-3);
  });

  test('shortens a pendulum, whose swing grows as the length to the power of −3/4', async () => {
    const { physics } = await inAir();
    const rope = addRope(physics, line(v(), v(4 * Math.sin(0.1), -4 * Math.cos(0.1)), 40), { pinned: [0], drag: 0 });
    const { body } = hang(physics, rope, 40, 100);
    setWinch(physics, rope, -0.25);
    run(physics, 8);
    setWinch(physics, rope, 0);
    let angle = 0;
    run(physics, 1.5, () => (angle = Math.max(angle, Math.abs(Math.asin(body.translation().x / 2)))));
    expect(Math.abs(angle / (0.1 * 2 ** 0.75) - 1)).toBeLessThan(0.1);
  });

  test.each([false, true])(
    'on a free body, with clamp %s, draws two together about their centre of mass',
    async (clamp) => {
      const { physics, rigid } = await inSpace();
      const rope = addRope(physics, line(v(), v(2), 20), { drag: 0, reserve: 1 });
      const tug = addRigid(rigid, ColliderDesc.ball(0.2).setMass(30), v(-0.2));
      attach(physics, rope, { vertex: 0, body: tug, clamp });
      const { body } = hang(physics, rope, 20, 10);
      run(physics, 1.5, (i) => setWinch(physics, rope, -(i + 1) / 60));
      const taken = 2 - getLength(physics, rope);
      expect(taken).toBeCloseTo(1.1125, 3);
      expect((tug.translation().x + 0.2) / taken).toBeCloseTo(0.25, 2);
      expect((2 - body.translation().x) / taken).toBeCloseTo(0.75, 2);
      expect(getTension(physics, rope, 10) / 7.5).toBeCloseTo(1, 1);
    },
  );

  test.each(['pin', 'kinematic body'])('on a moving %s lowers a load', async (holder) => {
    const { physics, rigid } = await inAir();
    const rope = addRope(physics, line(v(), v(0, -1), 10), {
      reserve: 3,
      velocity: v(2),
      drag: 0,
      pinned: holder === 'pin' ? [0] : [],
    });
    const truck = addRigid(
      rigid,
      ColliderDesc.ball(0.1),
      v(),
      RigidBodyDesc.kinematicVelocityBased().setLinvel(2, 0, 0),
    );
    if (holder === 'pin') rigid.removeRigidBody(truck);
    else attach(physics, rope, { vertex: 0, body: truck });
    const { body } = hang(physics, rope, 10, 20, RigidBodyDesc.dynamic().setLinvel(2, 0, 0));
    setWinch(physics, rope, 1);
    for (let i = 1; i <= 120; i++) {
      if (holder === 'pin') movePins(physics, rope, { position: v(i / 30) });
      step(physics);
    }
    expect(distance(body.translation(), v(4, -3))).toBeLessThan(0.01);
  });

  test('through a block lifts at half its speed, with half the weight', async () => {
    const { physics, rigid } = await inAir();
    const points = overPost(0.104, 2, 0.04).map((value, i) => (i % 3 === 1 ? -value : value));
    const rope = addRope(physics, points, { material: LIMP, friction: 0, drag: 0, pinned: [0, points.length / 3 - 1] });
    const sheave = ColliderDesc.cylinder(0.1, 0.1)
      .setRotation(turn(v(1), Math.PI / 2))
      .setMass(80)
      .setFriction(0);
    const block = addRigid(rigid, sheave, v(), RigidBodyDesc.dynamic().lockRotations());
    run(physics, 0.5);
    setWinch(physics, rope, -1);
    run(physics, 0.5);
    const start = block.translation().y;
    let tension = 0;
    run(physics, 1.5, () => (tension += getTension(physics, rope, 0) / 90));
    expect((block.translation().y - start) / 1.5).toBeCloseTo(0.5, 2);
    expect(tension / (40 * G)).toBeCloseTo(1, 1.5);
  });

  test('stops short of an attached vertex, and goes on when that is let go', async () => {
    const { physics, rope } = await hoist(1);
    const { hook } = hang(physics, rope, 10, 1);
    setWinch(physics, rope, -1);
    run(physics, 2);
    expect(getLength(physics, rope)).toBeCloseTo(1.01, 4);
    removeEntity(physics.world, hook);
    run(physics, 2);
    expect(getLength(physics, rope)).toBeCloseTo(0.01, 4);
  });

  test.each([
    ['the floor', () => {}],
    ['a solid', (physics) => addCube(physics, 1e5)],
    ['a cloth', (physics) => addCloth(physics, { mesh: sheetMesh(9, 1), pinned: borderOf(9), position: v(0, 0.3) })],
  ])('pays a rope out onto %s, and takes it back', async (_, addSupport) => {
    const { physics } = await makeWorld();
    addSupport(physics);
    const rope = addRope(physics, line(v(0, 0.6), v(0.02, 0.4, 0.01), 5), {
      material: LIMP,
      pinned: [0],
      reserve: 0.8,
      drag: 2,
    });
    setWinch(physics, rope, 0.8);
    run(physics, 1.3);
    expect(measured(physics, rope) / getLength(physics, rope)).toBeCloseTo(1, 2);
    expect(vertexOf(physics, rope, 5).y).toBeGreaterThan(0);
    setWinch(physics, rope, -0.8);
    run(physics, 1);
    setWinch(physics, rope, 0);
    run(physics, 1.5);
    expect(vertexOf(physics, rope, 5).y).toBeCloseTo(0.4, 1.5);
  });
});

test('the tension in a sagging line is its weight over twice the slope', async () => {
  const { physics } = await inAir();
  const rope = addRope(
    physics,
    curve(20, (t) => v(2 * t - 1, 0.75 * (Math.abs(2 * t - 1) - 1))),
    { material: LIMP, pinned: [0, 20] },
  );
  hang(physics, rope, 10, 60);
  run(physics, 1);
  for (const vertex of [0, 10, 20, undefined]) expect(getTension(physics, rope, vertex) / (50 * G)).toBeCloseTo(1, 2);
});

describe('a cut', () => {
  test.each([
    ['a blade', levelBlade(-0.73)],
    ['a distance', 0.73],
  ])('by %s drops the load freely, and leaves the rest hanging', async (_, where) => {
    const { physics, rope, body } = await hoist(10);
    expect(cutRod(physics, rope, levelBlade(-3))).toBe(0);
    expect(cutRod(physics, rope, where)).toBe(1);
    step(physics);
    const [event] = snapsOf(physics);
    expect(event).toMatchObject({ entity: rope, vertices: [21, 22] });
    expect(event.point.y).toBeCloseTo(-0.73, 3);
    run(physics, 29 / 60);
    expect(body.linvel().y / (-G / 2)).toBeCloseTo(1, 2);
    expect(vertexOf(physics, rope, 21).y).toBeCloseTo(-0.73, 3);
    expect(vertexOf(physics, rope, 22).y - body.translation().y).toBeCloseTo(1.27, 2);
    expect(getLength(physics, rope)).toBeCloseTo(2, 6);
  });

  test('leaves ends that can be tied together again', async () => {
    const { physics, rope, body } = await hoist(10);
    cutRod(physics, rope, 1.05);
    attach(physics, rope, { vertex: 21, other: { entity: rope, vertex: 22 } });
    cutRod(physics, rope, 0.45);
    attach(physics, rope, { vertex: 23, other: { entity: rope, vertex: 24 } });
    run(physics, 1);
    expect(body.translation().y).toBeCloseTo(-2, 2);
  });

  test('opens a ring, which springs straight', async () => {
    const { physics } = await inSpace();
    const rod = addRod(physics, {
      points: ring(0.2),
      closed: true,
      straight: true,
      radius: 0.01,
      material: rodMaterials.hose,
      drag: 6,
    });
    run(physics, 0.2);
    cutRod(physics, rod, 0.5);
    run(physics, 3);
    expect(distance(vertexOf(physics, rod, 31), vertexOf(physics, rod, 32)) / lengthOf(ring(0.2))).toBeCloseTo(1, 2);
  });

  test('leaves the pieces of a curved rod at rest as they were, and of a ring too', async () => {
    const helix = curve(60, (t) => v(0.1 * Math.cos(15 * t), t - 0.5, 0.1 * Math.sin(15 * t) + 0.01));
    for (const [points, closed, count] of [
      [helix, false, 5],
      [ring(0.2), true, 2],
    ]) {
      const { physics } = await inSpace();
      const rod = addRod(physics, {
        points,
        closed,
        radius: 0.01,
        material: rodMaterials.hose,
        rotation: turn(v(1, 0.1), 0.3),
      });
      step(physics);
      const before = getPositions(physics, rod).slice();
      expect(cutRod(physics, rod, [v(0.003, -9, -9), v(0.003, 9, -9), v(0.003, 0, 9)])).toBe(count);
      run(physics, 1);
      expect(largestDifference(before, getPositions(physics, rod))).toBeLessThan(1e-4);
    }
  });

  test('keeps the twist on each side', async () => {
    const { physics } = await inSpace({ sleep: false });
    const options = { points: line(v(), v(1), 20), radius: 0.01, material: { youngModulus: 1e8 }, drag: 5 };
    const rod = addRod(physics, { ...options, pinned: [0, 1, 9, 10, 11, 12, 19, 20], twist: 6 });
    run(physics, 0.5);
    const before = getSurface(physics, rod).normals.slice(0, 27);
    cutRod(physics, rod, 0.525);
    run(physics, 0.5);
    expect(largestDifference(before, getSurface(physics, rod).normals)).toBeLessThan(1e-3);
  });

  test('beside a turning winch leaves it turning', async () => {
    const { physics, rope } = await hoist(1, { reserve: 2 });
    setWinch(physics, rope, 1);
    run(physics, 0.55);
    cutRod(physics, rope, 0.06);
    run(physics, 1);
    expect(vertexOf(physics, rope, 41).y).toBeCloseTo(-1.06, 1.5);
    expect(getLength(physics, rope)).toBeCloseTo(3.55, 4);
  });
});

describe('a rope with a strength', () => {
  const material = { ...ROPE, tensileStrength: 1000 / AREA };

  test('bears a growing load up to it, and snaps there', async () => {
    const { physics, rope, body } = await hoist(50, { material });
    let [load, events] = [50 * G, []];
    while (events.length === 0 && load < 2000) {
      body.addForce(v(0, -5), true);
      load += 5;
      step(physics);
      events = snapsOf(physics);
    }
    expect(load / 1000).toBeCloseTo(1, 1.5);
    expect(events).toMatchObject([{ entity: rope, vertices: [21, 22] }]);
    run(physics, 0.5, () => expect(snapsOf(physics)).toEqual([]));
    expect(body.translation().y).toBeLessThan(-4);
    expect(measured(physics, rope)).toBeCloseTo(2, 2);
  });

  test.each([0.9, 1.1])(
    'as a ring whose rim has %d times the speed √(strength / density), bursts if that is over 1',
    async (share) => {
      const { physics } = await inSpace();
      const angularVelocity = v(0, 0, 10 * share);
      const rod = addRope(physics, ring(1), {
        material: { ...ROPE, tensileStrength: 1e5 },
        closed: true,
        drag: 0,
        angularVelocity,
      });
      run(physics, 0.5);
      expect(getPositions(physics, rod).length / 3 > 31).toBe(share > 1);
    },
  );

  test('is snapped by its own winch', async () => {
    const { physics } = await inAir();
    const rope = addRope(physics, line(v(), v(0, -2), 20), { material, pinned: [0, 20], reserve: 1 });
    setWinch(physics, rope, -0.004);
    let greatest = 0;
    run(physics, 2, () => (greatest = Math.max(greatest, getTension(physics, rope))));
    expect(greatest / 1000).toBeCloseTo(1, 1.3);
    expect(getTension(physics, rope)).toBeLessThan(10);
  });

  test('snaps where it is thinnest', async () => {
    const radius = Array.from({ length: 21 }, (_, i) => (i === 13 || i === 14 ? 0.002 : 0.004));
    const { physics, rope } = await hoist(30, { material, radius });
    expect(vertexOf(physics, rope, 21).y).toBeCloseTo(-1.35, 1.5);
  });

  test('does not stop a load that is far too fast for it', async () => {
    const { physics, rope, body } = await hoist(50, { material: { ...material, stretchModulus: 1e11 } });
    body.setLinvel(v(0, -8), true);
    run(physics, 0.1);
    expect(getPositions(physics, rope).length / 3).toBe(23);
    expect(body.linvel().y).toBeLessThan(-8.5);
  });

  test('swings a load whose greatest pull, mg(3 − 2cos θ), is a little less, and not one that is a little more', async () => {
    for (const [share, count] of [
      [0.9, 21],
      [1.1, 23],
    ]) {
      const { physics } = await inAir();
      const rope = addRope(physics, line(v(), v(2 * Math.sin(Math.PI / 3), -1), 20), {
        material,
        pinned: [0],
        drag: 0,
      });
      hang(physics, rope, 20, (share * 500) / G);
      run(physics, 2);
      expect(getPositions(physics, rope).length / 3).toBe(count);
    }
  });
});

/** Two turns round a post along z, from a load below. In a clove hitch both ends are tucked under the part between the turns. */
function twoTurns(post, radius, isHitch) {
  const ramp = (value) => Math.min(Math.max(value, 0), 1);
  const turns = curve(2000, (t) => {
    const angle = 4 * Math.PI * t;
    const middle = angle - 2 * Math.PI;
    const reach = post + radius * (1.05 + (isHitch ? 3.2 * ramp((1.5 - Math.abs(middle)) / 0.8) : 0));
    const tucked =
      Math.sign(middle) *
      Math.min(3.4 * ramp(Math.abs(middle) / 0.9), 1.1 + 2.3 * ramp((5.3 - Math.abs(middle)) / 1.5));
    return v(-reach * Math.cos(angle), reach * Math.sin(angle), radius * (isHitch ? tucked : 0.4 * middle));
  });
  const [entry, exit] = [pointAt(turns, 0), pointAt(turns, 2000)];
  return resampled(
    [...line({ ...entry, y: -0.2 }, entry, 500), ...turns, ...line(exit, { ...exit, y: 0.1 }, 500)],
    0.01,
  );
}

test.each([
  ['a clove hitch holds', true, 0.4],
  ['a clove hitch slips', true, 0],
  ['two plain turns slip', false, 0.4],
])('under 10 kg, %s (hitch %s, friction %d)', async (_, isHitch, friction) => {
  const { physics, rigid } = await inAir();
  rigid.createCollider(
    ColliderDesc.cylinder(0.5, 0.03)
      .setRotation(turn(v(1), Math.PI / 2))
      .setFriction(friction),
  );
  const rope = addRope(physics, twoTurns(0.03, 0.004, isHitch), { material: LIMP, friction, drag: 1 });
  const { body } = hang(physics, rope, 0, 10, RigidBodyDesc.dynamic().setLinearDamping(3));
  run(physics, 1.5);
  const before = body.translation().y;
  if (!isHitch || friction === 0) return expect(before).toBeLessThan(-1);
  run(physics, 1);
  expect(before).toBeGreaterThan(-0.3);
  expect(before - body.translation().y).toBeLessThan(0.002);
});

test('any run of winching, cuts and steps keeps the length and the mass, repeats to the bit, and frees its heap', async () => {
  const play = async (moves) => {
    const { physics } = await makeWorld();
    const trial = () => {
      const rope = addRope(physics, line(v(0, 1), v(0.6, 0.5), 12), {
        material: rodMaterials.rope,
        pinned: [0],
        reserve: 0.5,
      });
      for (const { speed, cut, steps, reset } of moves) {
        setWinch(physics, rope, speed);
        if (cut !== null) cutRod(physics, rope, cut * getLength(physics, rope));
        if (reset === 0) teleport(physics, rope, { reset: true });
        run(physics, steps / 60);
        expect(Math.abs(measured(physics, rope) - getLength(physics, rope))).toBeLessThan(0.02);
        const { shape } = physics.layer.bodyOf(rope);
        expect(shape.masses.reduce((sum, mass) => sum + mass) / getBodyState(physics, rope).mass).toBeCloseTo(1, 9);
      }
      const positions = getPositions(physics, rope).slice();
      removeEntity(physics.world, rope);
      step(physics);
      return { positions, bytes: getStats(physics).heapBytes };
    };
    // The first two grow the buffers, which take turns.
    const [first, second, third] = [trial(), trial(), trial()];
    expect(third).toEqual({ positions: first.positions, bytes: second.bytes });
  };
  const move = fc.record({
    speed: fc.integer({ min: -3, max: 3 }),
    cut: fc.option(
      fc.integer({ min: 0, max: 100 }).map((n) => n / 100),
      { freq: 2 },
    ),
    steps: fc.integer({ min: 0, max: 15 }),
    reset: fc.nat(7),
  });
  await fc.assert(fc.asyncProperty(fc.array(move, { minLength: 3, maxLength: 8 }), play), { seed: 5, numRuns: 12 });
});

test('bad input is refused, and changes nothing', async () => {
  const { physics } = await inAir();
  const points = line(v(), v(1), 10);
  const [rope, clamped] = [addRope(physics, points), addRope(physics, points, { pinned: [0, 1] })];
  const [hoop, hair] = [addRope(physics, ring(1), { closed: true }), addHair(physics, { points, strandSizes: 11 })];
  const { heapBytes } = getStats(physics);
  for (const [call, message] of [
    [() => setWinch(physics, rope, NaN), /setWinch: speed must be from -100 to 100, got NaN/],
    [() => setWinch(physics, hoop, 1), /must be open/],
    [() => setWinch(physics, clamped, 1), /point after a winch must be free/],
    [() => cutRod(physics, hair, 0.5), /must be a single rod, got hair/],
    [() => cutRod(physics, rope, 1.5), /the distance must be from 0 to/],
    [() => cutRod(physics, rope, [v(), v(1)]), /blade must be an array of 3 or 4 points/],
    [() => cutRod(physics, rope, [v(), v(1), v(NaN)]), /blade\[2\]/],
    [() => getTension(physics, rope, 11), /vertex must be a whole number from 0 to 10/],
    [() => addRope(physics, points, { reserve: -1 }), /reserve must be from/],
    [() => addRope(physics, points, { reserve: 1e9 }), /may have 20000 points/],
    [() => addRope(physics, ring(1), { reserve: 1, closed: true }), /must be open/],
    [
      () => addRope(physics, points, { material: { ...ROPE, tensileStrength: 0 } }),
      /tensileStrength must be a number of at least 1/,
    ],
    [
      () => addHair(physics, { points, strandSizes: 11, material: { ...ROPE, tensileStrength: 1e6 } }),
      /no tensileStrength/,
    ],
  ])
    expect(call).toThrow(message);
  expect(getStats(physics).heapBytes).toBe(heapBytes);
});
