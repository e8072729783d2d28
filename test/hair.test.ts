import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addBoneCollider,
  addHair,
  addRod,
  addSkeleton,
  castRay,
  getBodyState,
  getPositions,
  getRigidPose,
  getStats,
  getStrains,
  getSurface,
  grab,
  moveAttachment,
  movePins,
  rodMaterials,
  setBones,
  setBudget,
  setWind,
  step,
  teleport,
} from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { HairLayout } from '../kernels/particles/generated.js';
import { HEAD, addHairstyle, hairstyle, matrixOf, meanStretch, placed, strayOf } from './hairSupport.js';
import { expectRefusal } from './refusal.js';
import { curve, line, tipOf } from './rodSupport.js';
import { hasSharedMeshes, loadSharedHair } from './sharedMeshes.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

const STYLE = hairstyle();
const UPRIGHT = { rotation: turn(v(0, 1, 0), 0) };
const ASKEW = { position: v(1, 2, -3), rotation: turn(v(1, 2, 3), 2) };
const inAir = () => makeWorld({ floor: false });
const nodding = (t) => ({ position: v(2 * t, 0.1 * Math.sin(5 * t)), rotation: turn(v(0.3, 1, 0), Math.sin(6 * t)) });

describe('roots', () => {
  test('are drawn on a tumbling Rapier body between steps, and do not push it', async () => {
    const { physics, rigid } = await inSpace();
    const [body, twin] = [0, 5].map((z) =>
      addRigid(
        rigid,
        ColliderDesc.ball(HEAD).setMass(0.05),
        v(0, 0, z),
        RigidBodyDesc.dynamic()
          .setLinvel(3, 0, 0)
          .setAngvel(v(2, 9, 0)),
      ),
    );
    const hair = addHairstyle(physics, { body, material: { youngModulus: 1e8 }, drag: 5 });
    let touches = 0;
    for (let frame = 0; frame < 100; frame++) {
      step(physics, 1 / 144);
      touches += getStats(physics).constraints;
      expect(strayOf(getSurface(physics, hair).positions, STYLE.points, getRigidPose(physics, body), 9)).toBeLessThan(
        1e-5,
      );
    }
    expect(touches).toBeGreaterThan(100);
    expect(distance(body.linvel(), twin.linvel()) + distance(body.angvel(), twin.angvel())).toBeLessThan(1e-4);
    expect(meanStretch(physics, hair, STYLE.points, 9)).toBeLessThan(0.002);
  });

  test('jump with a body that is put elsewhere, even while disabled, and stay when it is removed', async () => {
    const { physics, rigid } = await inSpace();
    const body = rigid.createRigidBody(RigidBodyDesc.kinematicPositionBased());
    const hair = addHairstyle(physics, { body });
    run(physics, 1);
    expect(getStats(physics).awakeBodies).toBe(0);
    body.setTranslation(ASKEW.position, true);
    body.setRotation(ASKEW.rotation, true);
    run(physics, 0.1);
    expect(strayOf(getPositions(physics, hair), STYLE.points, ASKEW)).toBeLessThan(1e-4);
    addComponent(physics.world, hair, physics.components.Disabled);
    body.setNextKinematicTranslation(v());
    run(physics, 0.1);
    removeComponent(physics.world, hair, physics.components.Disabled);
    run(physics, 0.1);
    rigid.removeRigidBody(body);
    run(physics, 0.1);
    expect(strayOf(getSurface(physics, hair).positions, STYLE.points, { rotation: ASKEW.rotation })).toBeLessThan(1e-4);
  });

  test('are drawn on their bones at any frame rate', async () => {
    const { physics } = await inAir();
    const skeleton = addSkeleton(physics, { matrices: matrixOf(nodding(0)) });
    const drawn = hairstyle(100);
    const hair = addHairstyle(physics, { skin: { skeleton, bones: 0 }, drawn });
    for (let frame = 1; frame < 60; frame++) {
      setBones(physics, skeleton, matrixOf(nodding(frame / 97)));
      step(physics, 1 / 97);
      expect(strayOf(getSurface(physics, hair).positions, drawn.points, nodding(frame / 97), 9)).toBeLessThan(1e-4);
    }
    removeEntity(physics.world, skeleton);
    expect(getStats(physics).bodies).toBe(0);
  });

  test('each twists with its own bones, so that a hook swings round its stem', async () => {
    const { physics } = await inSpace();
    const hook = curve(8, (t) => v(0.1 * Math.max(t - 0.25, 0) ** 2, 0.1 * t));
    const pose = (angle) => [...matrixOf(UPRIGHT), ...matrixOf({ rotation: turn(v(0, 1, 0), angle) })];
    const skeleton = addSkeleton(physics, { matrices: pose(0) });
    const skin = { skeleton, bones: [0, 1, 0, 1, 0, 1], weights: [1, 0, 1, 1, 0, 1] };
    const hair = addHair(physics, { points: [...hook, ...hook, ...hook], strandSizes: 9, skin, selfCollision: false });
    run(physics, 1.5, (i) => setBones(physics, skeleton, pose(Math.min(i / 15, 2))));
    for (const reset of [false, true]) {
      teleport(physics, hair, { reset });
      for (const strand of [0, 1, 2]) {
        const own = getPositions(physics, hair).slice(27 * strand, 27 * strand + 27);
        expect(strayOf(own, hook, { rotation: turn(v(0, 1, 0), strand) })).toBeLessThan(2e-4);
      }
    }
  });

  test('start at rest on a bone that is turned, scaled and mirrored', async () => {
    const { physics } = await inSpace();
    const skeleton = addSkeleton(physics, { matrices: matrixOf(ASKEW, v(-0.01, 0.01, 0.01)) });
    const hair = addHairstyle(physics, { points: STYLE.points.map((x) => 100 * x), skin: { skeleton, bones: 0 } });
    run(physics, 0.2);
    const mirrored = STYLE.points.map((x, i) => (i % 3 ? x : -x));
    expect(strayOf(getPositions(physics, hair), mirrored, ASKEW)).toBeLessThan(2e-5);
  });

  test('a bone collider keeps limp hair out of a nodding head', async () => {
    const { physics } = await inAir();
    const skeleton = addSkeleton(physics, { matrices: matrixOf(nodding(0)) });
    addBoneCollider(physics, skeleton, { bone: 0, from: v(), radius: HEAD });
    const hair = addHairstyle(physics, {
      skin: { skeleton, bones: 0 },
      material: { ...rodMaterials.hair, bendModulus: 1e7 },
    });
    let nearest = Infinity;
    run(physics, 1, (i) => {
      for (const point of pointsOf(getPositions(physics, hair)))
        nearest = Math.min(nearest, distance(point, nodding(i / 60).position));
      setBones(physics, skeleton, matrixOf(nodding((i + 1) / 60)));
    });
    expect(Math.abs(nearest - HEAD)).toBeLessThan(5e-4);
  });
});

test('a ball rolls through grass, over its roots, and the grass stands up again', async () => {
  const { physics, rigid } = await makeWorld();
  const points = Array.from({ length: 40 }, (_, i) =>
    line(v(0.02 * i, 0, 0.03 * Math.sin(i)), v(0.02 * i, 0.2, 0.03 * Math.sin(i)), 8),
  ).flat();
  const grass = addHair(physics, { points, strandSizes: 9, radius: 5e-4, material: rodMaterials.grass, drag: 5 });
  const ball = addRigid(
    rigid,
    ColliderDesc.ball(0.2).setMass(10),
    v(-0.3, 0.2),
    RigidBodyDesc.dynamic()
      .setLinvel(1, 0, 0)
      .setAngvel(v(0, 0, -5)),
  );
  let flattest = 0;
  run(physics, 2.5, () => (flattest = Math.max(flattest, largestDifference(getPositions(physics, grass), points))));
  expect(flattest).toBeGreaterThan(0.1);
  expect(ball.linvel().x).toBeGreaterThan(0.5);
  expect(largestDifference(getPositions(physics, grass), points)).toBeLessThan(0.02);
});

test('fur that its own body crushes takes few substeps, and recovers', async () => {
  const { physics, rigid } = await makeWorld();
  const body = addRigid(rigid, ColliderDesc.ball(HEAD), v(0, 0.5), RigidBodyDesc.dynamic().setLinvel(1, 0, 0));
  const fur = hairstyle(60, 6, 0.12);
  const hair = addHair(physics, { ...fur, body });
  let most = 0;
  run(physics, 1.5, () => (most = Math.max(most, physics.components.Particles.substeps[hair])));
  expect(most).toBeLessThan(10);
  body.setTranslation(v(0, 9), true);
  run(physics, 0.2);
  expect(meanStretch(physics, hair, fur.points, 7)).toBeLessThan(0.001);
});

describe('drawn strands', () => {
  test('keep their own shape at any pose of the guides', async () => {
    const { physics } = await inSpace();
    const drawn = hairstyle(150, 13, 0.23);
    const hair = addHairstyle(physics, { drawn });
    expect(largestDifference(getSurface(physics, hair).positions, drawn.points)).toBeLessThan(1e-6);
    teleport(physics, hair, ASKEW);
    run(physics, 0.1);
    expect(strayOf(getSurface(physics, hair).positions, drawn.points, ASKEW)).toBeLessThan(2e-5);
  });

  test('sag as they would if they were simulated', async () => {
    const { physics } = await inAir();
    const drawn = hairstyle(200);
    const options = { drag: 10, collisionGroups: 0, material: { youngModulus: 1e9 } };
    const [guided, simulated] = [{ ...hairstyle(60), drawn }, drawn].map((strands) =>
      addHair(physics, { ...strands, ...options }),
    );
    run(physics, 1);
    const truth = pointsOf(getPositions(physics, simulated));
    const errorOf = (packed) => pointsOf(packed).reduce((sum, point, i) => sum + distance(point, truth[i]), 0);
    expect(errorOf(getSurface(physics, guided).positions)).toBeLessThan(0.2 * errorOf(drawn.points));
  });

  test('follow their own side of a parting, and can be picked and grabbed', async () => {
    const { physics } = await inSpace();
    const points = [...line(v(0.002), v(0.2), 8), ...line(v(-0.001), v(-0.2), 8)];
    const drawn = { points: line(v(0, 0, 0.002), v(0.2, 0, 0.002), 16), strandSizes: 17 };
    const hair = addHair(physics, { points, strandSizes: 9, drawn });
    const { vertex } = castRay(physics, v(0.199, 1, 0.002), v(0, -1, 0));
    expect(vertex).toBe(16);
    moveAttachment(physics, grab(physics, hair, vertex), v(0.15, 0.1));
    run(physics, 0.5);
    const guideTip = pointAt(getPositions(physics, hair), 8);
    expect(guideTip.y).toBeGreaterThan(0.03);
    expect(distance(pointAt(getSurface(physics, hair).positions, 16), guideTip)).toBeLessThan(0.0022);
  });
});

describe('strands that meet', () => {
  /** Two locks, each of 25 limp strands. */
  const locks = (root, tip) => ({
    points: [-1, 1].flatMap((side) =>
      Array.from({ length: 25 }, (_, i) => {
        const [dx, z] = [0.004 * (i % 5) - 0.008, 0.004 * Math.floor(i / 5)];
        return line(v(side * (root.x + dx), root.y, z), v(side * (tip.x + dx), tip.y, z), 12);
      }).flat(),
    ),
    strandSizes: 13,
    material: { ...rodMaterials.hair, bendModulus: 1e6 },
  });

  test('leave hair at rest exactly as it would be without them', async () => {
    const results = [];
    for (const selfCollision of [true, false]) {
      const { physics } = await inSpace();
      const hair = addHair(physics, { ...hairstyle(300), ...ASKEW, selfCollision });
      run(physics, 0.2);
      results.push(getPositions(physics, hair));
    }
    expect(largestDifference(results[0], results[1])).toBeLessThan(1e-6);
  });

  test('two locks that swing together stop each other, unless they do not collide', async () => {
    const overshoot = async (options) => {
      const { physics } = await inAir();
      const hair = addHair(physics, { ...locks(v(0.01), v(0.1, -0.22)), ...options });
      let most = -Infinity;
      run(physics, 0.7, () => {
        const tips = pointsOf(getPositions(physics, hair)).filter((_, i) => i < 325 && i % 13 === 12);
        most = Math.max(
          most,
          tips.reduce((sum, { x }) => sum + x / 25, 0),
        );
      });
      return most;
    };
    const free = await overshoot({ selfCollision: false });
    expect(await overshoot({ collisionGroups: 0 })).toBe(free);
    expect(await overshoot({})).toBeLessThan(0.3 * free);
  });

  test('their pressure and friction add up to no force', async () => {
    const { physics } = await inAir();
    const hair = addHair(physics, { ...locks(v(0.01), v(0.1, -0.22)), rotation: turn(v(1, 0, 1), 0.2) });
    const body = physics.layer.bodyOf(hair);
    for (const friction of [0, 0.5]) {
      physics.components.SoftBody.friction[hair] = friction;
      teleport(physics, hair, { reset: true });
      run(physics, 0.25);
      const first = physics.heap.getInt(body.address + HairLayout.forces);
      const forces = Array.from({ length: body.nodeCount }, (_, node) =>
        physics.heap.getVector(first + 16 * node, v()),
      );
      const total = forces.reduce((sum, force) => sum + distance(force), 0);
      expect(total).toBeGreaterThan(0.01 * body.mass * G);
      expect(distance(forces.reduce((a, b) => v(a.x + b.x, a.y + b.y, a.z + b.z)))).toBeLessThan(1e-5 * total);
    }
  });

  test('keep soft hair off the scalp, and let it sleep', async () => {
    const heightOf = async (selfCollision) => {
      const { physics, rigid } = await inAir();
      rigid.createCollider(ColliderDesc.ball(HEAD));
      const hair = addHair(physics, {
        ...hairstyle(120),
        material: { ...rodMaterials.hair, bendModulus: 2e7 },
        drag: 4,
        selfCollision,
      });
      run(physics, 7);
      expect(getStats(physics).awakeBodies).toBe(0);
      return pointsOf(getPositions(physics, hair)).reduce((sum, point) => sum + distance(point) - HEAD, 0);
    };
    expect(await heightOf(true)).toBeGreaterThan(1.2 * (await heightOf(false)));
  });
});

describe('wind', () => {
  const dragPerMetre = (radius, speed) => 0.5 * 1.2 * 1.2 * 2 * radius * speed * speed;

  test.each([5e-3, 2.5e-4, 1e-5])('a level rod of radius %f falls at its terminal speed', async (radius) => {
    const { physics } = await inAir();
    setWind(physics, v());
    const rod = addRod(physics, {
      points: line(v(), v(0.3), 6),
      radius,
      material: { youngModulus: 1e9, density: 300 },
      drag: 0,
    });
    run(physics, 3);
    const weight = 300 * Math.PI * radius ** 2 * G;
    expect(dragPerMetre(radius, getBodyState(physics, rod).velocity.y) / weight).toBeCloseTo(1, 2);
  });

  test.each([
    [2.5e-4, 0.1, 3],
    [4e-5, 0.01, 8],
  ])('a hair of radius %f bends as a cantilever under even load, and springs back', async (radius, span, speed) => {
    const { physics } = await inSpace();
    const hair = addHair(physics, { points: line(v(), v(0, span), 20), strandSizes: 21, radius, drag: 5 });
    setWind(physics, v(speed));
    run(physics, 1);
    // The sum of each joint's turn times its lever.
    const cubes = ((19 * 20) / 2) ** 2;
    const expected = (dragPerMetre(radius, speed) * (span / 20) ** 4 * cubes) / (2 * 4e9 * (Math.PI / 4) * radius ** 4);
    expect(Math.abs(tipOf(physics, hair).x / expected - 1)).toBeLessThan(0.02);
    setWind(physics, undefined);
    run(physics, 1);
    expect(Math.abs(tipOf(physics, hair).x)).toBeLessThan(0.02 * expected);
  });

  test('a hanging thread leans to the angle at which drag across it bears its weight', async () => {
    const { physics } = await inAir();
    const [points, radius] = [line(v(), v(0, -0.5), 10), 1e-3];
    const [rod, sheltered] = [1.2, 0].map((airDrag) =>
      addRod(physics, {
        points,
        radius,
        material: { ...rodMaterials.rope, airDrag },
        pinned: [0],
        drag: 3,
        collisionGroups: 0,
      }),
    );
    setWind(physics, v(4));
    run(physics, 4);
    const angle = Math.atan2(tipOf(physics, rod).x, -tipOf(physics, rod).y);
    expect(dragPerMetre(radius, 4 * Math.cos(angle)) / (700 * Math.PI * radius ** 2 * G * Math.sin(angle))).toBeCloseTo(
      1,
      2,
    );
    expect(Math.abs(tipOf(physics, sheltered).x)).toBeLessThan(1e-4);
  });
});

describe('under a budget', () => {
  test('the profiler charges each body of hair by its size', async () => {
    const { physics } = await inAir();
    const [, large] = [10, 100].map((count) => addHair(physics, { ...hairstyle(count), position: v(count) }));
    startProfiling(physics);
    run(physics, 0.2);
    expect(getProfile(physics).bodies.map(({ name }) => name === `body ${large}`)).toEqual([true, false]);
  });

  test('hair rides on its roots unsolved, keeps its shape, and moves again when there is time', async () => {
    const { physics, rigid } = await inAir();
    const body = addRigid(
      rigid,
      ColliderDesc.ball(HEAD),
      v(),
      RigidBodyDesc.kinematicVelocityBased()
        .setLinvel(1, 0, 0)
        .setAngvel(v(0, 3, 0)),
    );
    const hair = addHairstyle(physics, { body, material: { ...rodMaterials.hair, bendModulus: 1e7 } });
    const inHead = () => {
      const { position, rotation } = getRigidPose(physics, body);
      return pointsOf(getPositions(physics, hair)).flatMap(({ x, y, z }) =>
        Object.values(
          placed(v(x - position.x, y - position.y, z - position.z), { rotation: { ...rotation, w: -rotation.w } }),
        ),
      );
    };
    run(physics, 0.3);
    setBudget(physics, 1e-3);
    run(physics, 0.5);
    const held = inHead();
    run(physics, 1);
    expect([physics.components.Particles.substeps[hair], getStats(physics).constraints]).toEqual([0, 0]);
    expect(largestDifference(inHead(), held)).toBeLessThan(1e-4);
    const hand = grab(physics, hair, 8);
    const tip = pointAt(getPositions(physics, hair), 8);
    run(physics, 0.05);
    expect(distance(pointAt(getPositions(physics, hair), 8), tip)).toBeLessThan(0.02);
    removeEntity(physics.world, hand);
    setBudget(physics, undefined);
    run(physics, 0.3);
    expect(largestDifference(inHead(), held)).toBeGreaterThan(1e-3);
    expect(meanStretch(physics, hair, STYLE.points, 9)).toBeLessThan(0.002);
  });
});

describe('input', () => {
  test('tiny strands, repeated points and strands of one place are carried along', async () => {
    const { physics } = await inAir();
    const parts = [
      line(v(), v(0.2), 8),
      line(v(0, 0.1), v(2e-4, 0.1), 30),
      [0, 0, 1, 0, 0, 1],
      [0, 0, 0.1, 0, 0, 0.1, 0.1, 0, 0.1, 0.1, 0, 0.1],
    ];
    const strands = { points: parts.flat(), strandSizes: parts.map((part) => part.length / 3) };
    const skeleton = addSkeleton(physics, { matrices: matrixOf(UPRIGHT) });
    const hairs = [{}, { drawn: strands }].map((more) =>
      addHair(physics, { ...strands, ...more, skin: { skeleton, bones: 0 } }),
    );
    setWind(physics, v(5));
    run(physics, 0.5, (i) => setBones(physics, skeleton, matrixOf(nodding(Math.min(i, 20) / 60))));
    expect(
      strayOf(getSurface(physics, hairs[0]).positions.slice(27), strands.points.slice(27), nodding(20 / 60)),
    ).toBeLessThan(1e-5);
    expect(getSurface(physics, hairs[1]).positions.every(Number.isFinite)).toBe(true);
  });

  test('no hair stretches or flies off, however it is shaken and blown', async () => {
    const cases = fc.record({
      radius: fc.constantFrom(3e-5, 2.5e-4, 2e-3),
      segments: fc.constantFrom(2, 8, 24),
      wind: fc.constantFrom(0, 5, 40),
      pace: fc.constantFrom(0, 1, 2),
      friction: fc.constantFrom(0, 0.5, 100),
    });
    const behaves = async ({ segments, wind, pace, ...options }) => {
      const { physics } = await inAir();
      const style = hairstyle(12, segments);
      const hair = addHair(physics, { ...style, ...options });
      setWind(physics, { velocity: v(wind), gusts: 0.5, gustSize: 1 });
      run(physics, 0.7, (i) => movePins(physics, hair, nodding((pace * i) / 60)));
      expect(meanStretch(physics, hair, style.points, segments + 1)).toBeLessThan(0.01);
    };
    await fc.assert(fc.asyncProperty(cases, behaves), { numRuns: 14, seed: 5 });
  });

  test('the heap levels off, and runs repeat', async () => {
    const { physics, rigid } = await inAir();
    const body = rigid.createRigidBody(RigidBodyDesc.fixed());
    setWind(physics, v(3));
    const rounds = [0, 1, 2].map(() => {
      const hair = addHairstyle(physics, { body, drawn: hairstyle(60) });
      run(physics, 0.1);
      const positions = getSurface(physics, hair).positions.slice();
      removeEntity(physics.world, hair);
      expect(hasComponent(physics.world, hair, physics.components.Garment)).toBe(false);
      return [positions, getStats(physics).heapBytes];
    });
    expect(rounds[2]).toEqual(rounds[1]);
  });

  const misuses = [
    [{ strandSizes: 7 }, /addHair: strandSizes must add up to the 360 points/],
    [{ strandSizes: 1 }, /each of strandSizes must be a whole number from 2/],
    [{ points: [0, 0, 0, 0, 0, 0], strandSizes: 2 }, /at least two distinct points/],
    [{ radius: 0 }, /radius must be from/],
    [{ material: { ...rodMaterials.hair, airDrag: -1 } }, /airDrag must be from 0/],
    [{ drawn: { points: [0, 0, 0, 1, 1, NaN], strandSizes: 2 } }, /drawn.points must/],
    [{ drawn: { points: [0, 0, 0, 1, 1, 1], strandSizes: [3] } }, /drawn.strandSizes must add up/],
    [{ drawn: null }, /drawn must be an object/],
    [{ body: { handle: 0 } }, /body must be a rigid body/],
    [{ body: {}, skin: {} }, /at most one of skin and body/],
    [{ skin: { skeleton: 99, bones: 0 } }, /skeleton must be an entity from addSkeleton/],
    [{ skin: {}, position: v() }, /takes its position from its bones/],
  ] as const;

  test('bad options are refused, and change nothing', () =>
    expectRefusal((physics) => {
      for (const [options, message] of misuses) expect(() => addHairstyle(physics, options)).toThrow(message);
      addHairstyle(physics, { pinned: [0] });
    }, /only known fields, got "pinned"/));

  test('bad bones and weights are refused, as is moving the roots by hand', async () => {
    const { physics } = await inAir();
    const skeleton = addSkeleton(physics, { matrices: matrixOf(UPRIGHT) });
    const add = (skin) => addHairstyle(physics, { skin: { skeleton, ...skin } });
    expect(() => add({ bones: 1 })).toThrow(/skin.bones must be a whole number from 0 to 0/);
    expect(() => add({ bones: [0, 0, 0] })).toThrow(/for each of the 40 strands/);
    expect(() => add({ bones: Array(40).fill(0) })).toThrow(/skin.weights must have 40 numbers/);
    expect(getStats(physics).bodies).toBe(0);
    expect(() => movePins(physics, add({ bones: 0 }), ASKEW)).toThrow(/comes from its bones/);
  });

  test.skipIf(!hasSharedMeshes).each(['Ratboy_mohawk.tfx', 'hairbundle.obj'])('%s simulates as it is', async (name) => {
    const { physics } = await inAir();
    const strands = loadSharedHair(name);
    const hair = addHair(physics, strands);
    run(physics, 3 / 60);
    expect(getBodyState(physics, hair).velocity.y).toBeLessThan(0);
    expect(meanStretch(physics, hair, strands.points, strands.strandSizes[0])).toBeLessThan(0.002);
  });
});

test('hair whose roots are driven through the floor follows them, rather than stretching', async () => {
  const { physics, rigid } = await makeWorld();
  const body = addRigid(rigid, ColliderDesc.ball(0.04), v(0, 0.04, 0), RigidBodyDesc.dynamic().setAngvel(v(0, 0, -15)));
  const hair = addHairstyle(physics, { ...hairstyle(4, 3), body });
  run(physics, 1, () => expect(Math.max(...getStrains(physics, hair))).toBeLessThan(0.6));
});

test('hair may lose the dynamic body that it grows on', async () => {
  const { physics, rigid } = await inSpace();
  const body = addRigid(rigid, ColliderDesc.ball(0.04), v(), RigidBodyDesc.dynamic().setLinvel(1, 0, 0));
  const hair = addHairstyle(physics, { ...hairstyle(4, 3), body, collisionGroups: 0 });
  run(physics, 0.1);
  rigid.removeRigidBody(body);
  run(physics, 0.1);
  expect(getPositions(physics, hair).every(Number.isFinite)).toBe(true);
});
