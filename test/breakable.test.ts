import { addComponent, entityExists, hasComponent, removeComponent, removeEntity } from 'bitecs';
import {
  addBreakable,
  addCloth,
  addLiquid,
  addRod,
  addSolid,
  applyBlast,
  applyImpulse,
  brittleMaterials,
  getBodyState,
  getFragment,
  getRigidPose,
  getStats,
  getSurface,
  setBudget,
  step,
} from 'pliant';
import { describe, expect, test, vi } from 'vitest';
import { Cap } from '../geometry/cut/cap.js';
import { add, addScaled, cross, dot, normalize, rotate, invert, scale, subtract } from '../geometry/vectors.js';
import type { Engine } from '../src/engine.js';
import {
  CUP,
  DUMBBELL,
  RING,
  enclosedVolume,
  fracturesOf,
  openEdgesOf,
  piecesOf,
  randomFrom,
  shoot,
  sum,
  untilFracture,
} from './fractureSupport.js';
import { hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';
import {
  CUBE,
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  boxMesh,
  distance,
  inSpace,
  lowest,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const { ceramic, concrete, glass } = brittleMaterials;
const WEAK = { ...ceramic, tensileStrength: 5e5 };
const PANE = { mesh: boxMesh(v(1.2, 1, 0.006)), material: glass, pinned: 'edges' } as const;

function totalsOf(rigid) {
  const totals = { momentum: v(), angular: v(), energy: 0 };
  rigid.bodies.forEach((body) => {
    if (!body.isDynamic() || !body.isEnabled()) return;
    const [momentum, spin] = [scale(body.linvel(), body.mass()), body.angvel()];
    const frames = [body.rotation(), body.principalInertiaLocalFrame()];
    const [own, moments] = [frames.reduce((a, q) => rotate(invert(q), a), spin), body.principalInertia()];
    const turning = frames.reduceRight(
      (a, q) => rotate(q, a),
      v(own.x * moments.x, own.y * moments.y, own.z * moments.z),
    );
    add(totals.momentum, momentum, totals.momentum);
    add(totals.angular, add(turning, cross(body.worldCom(), momentum)), totals.angular);
    totals.energy += (dot(momentum, body.linvel()) + dot(turning, spin)) / 2;
  });
  return totals;
}

function expectClosedAndComplete(physics, volume) {
  const meshes = piecesOf(physics).map(({ mesh }) => mesh);
  expect(sum(meshes.map(({ indices, points }) => openEdgesOf(indices, (vertex) => points[vertex])))).toBe(0);
  expect(Math.abs(sum(meshes.map((mesh) => Math.abs(enclosedVolume(mesh)))) / volume - 1)).toBeLessThan(1e-3);
}

async function shootCup(speed, options = {}, origin = v()) {
  const world = await inSpace();
  const cup = addBreakable(world.physics, { mesh: CUP, material: ceramic, position: origin, ...options });
  const ball = shoot(world.rigid, add(origin, v(0.02, 0.17, 0.5)), v(0, 0, -speed), 0.3);
  return { ...world, cup, ball, event: untilFracture(world.physics, 12) };
}

describe('what breaks, and where', () => {
  test.each([
    ['struck from the side', v(0, 0.22, 0.5), v(0, 0, -10)],
    ['struck on the rim of one end', v(0.06, 0.7, 0), v(0, -18, 0)],
  ])('a dumbbell %s breaks at its neck', async (_, from, velocity) => {
    const { physics, rigid } = await inSpace();
    const whole = getFragment(physics, addBreakable(physics, { mesh: DUMBBELL, material: ceramic })).mass;
    shoot(rigid, from, velocity, 0.6);
    untilFracture(physics);
    expect(piecesOf(physics).map(({ mass }) => (mass / whole).toFixed(1))).toEqual(['0.5', '0.5']);
  });

  test('nothing breaks below the strength, and a harder hit makes more pieces', async () => {
    const counts = [];
    for (const speed of [6, 14, 22, 60]) counts.push((await shootCup(speed)).event?.fragments.length ?? 1);
    expect(counts[0]).toBe(1);
    expect(
      counts.every((count, i) => i === 0 || count > counts[i - 1]),
      String(counts),
    ).toBe(true);
    expect((await shootCup(60, { material: { ...ceramic, tensileStrength: 1e9 } })).event).toBeUndefined();
  });

  test('props at rest and gently stacked stay whole, and sleep, but one that is dropped breaks', async () => {
    const { physics } = await makeWorld();
    const block = { mesh: boxMesh(v(0.3, 0.3, 0.3)), material: brittleMaterials.ice };
    const stack = [0, 1, 2, 3].map((i) => addBreakable(physics, { ...block, position: v(0, 0.152 + 0.305 * i, 0) }));
    stack.push(addBreakable(physics, { mesh: CUP, material: ceramic, position: v(1, 0.02, 0) }));
    run(physics, 4, () => expect(fracturesOf(physics)).toEqual([]));
    expect(stack.every((entity) => getFragment(physics, entity).body.isSleeping())).toBe(true);
    addBreakable(physics, { mesh: CUP, material: ceramic, position: v(3, 1.5, 0), rotation: turn(v(1, 0, 0), 1) });
    const { point, energy } = untilFracture(physics, 60);
    expect(distance(point, v(3, 0, 0))).toBeLessThan(0.3);
    expect(energy).toBeGreaterThan(10);
    expect(energy).toBeLessThan(13 * 9.81 * 1.7);
  });

  test('a fall on a triangle mesh, whose impulses Rapier does not give, breaks it if it is far enough', async () => {
    const corners = Float32Array.of(-2, 0, -2, 2, 0, -2, 2, 0, 2, -2, 0, 2);
    for (const [height, breaks] of [
      [0.03, false],
      [3, true],
    ] as const) {
      const { physics, rigid } = await makeWorld({ floor: false });
      rigid.createCollider(ColliderDesc.trimesh(corners, Uint32Array.of(0, 2, 1, 0, 3, 2)));
      addBreakable(physics, {
        mesh: boxMesh(v(0.3, 0.3, 0.3)),
        material: concrete,
        position: v(0, 0.15 + height, 0),
        maxPieces: 4,
      });
      expect(untilFracture(physics, 55) !== undefined).toBe(breaks);
    }
  });

  test('the same seed gives the same pieces, another gives others, and far from the origin it breaks alike', async () => {
    const masses = async (...rest) => piecesOf((await shootCup(25, ...rest)).physics).map(({ mass }) => mass);
    const first = await masses({ seed: 4 });
    expect(await masses({ seed: 4 })).toEqual(first);
    expect(await masses({ seed: 5 })).not.toEqual(first);
    const far = await masses({ seed: 4 }, v(2000, 0, -2000));
    expect(far.length).toBeGreaterThan(first.length / 2);
    expect(sum(far)).toBeCloseTo(sum(first), 6);
  });

  test('a wall keeps the part that stands on its base, and the wrecking ball goes through', async () => {
    const { physics, rigid } = await makeWorld();
    addBreakable(physics, { mesh: boxMesh(v(4, 2.5, 0.2), v(0, 1.25, 0)), material: concrete, pinned: 'base' });
    const ball = shoot(rigid, v(0.3, 1.5, 1), v(0, 0, -8), 1000, 0.35);
    const { fragments } = untilFracture(physics);
    for (const entity of fragments)
      expect(getFragment(physics, entity).body.isFixed()).toBe(lowest(getSurface(physics, entity).positions) < 0.005);
    expect(new Set(piecesOf(physics).map(({ body }) => body.isFixed())).size).toBe(2);
    run(physics, 0.5);
    expect(ball.translation().z).toBeLessThan(-1);
  });

  test('a blast breaks what is near, pushes what is farther, and spares what is out of reach', async () => {
    const { physics } = await inSpace();
    const [near, farther, far] = [0.4, 1.8, 3].map((x) =>
      addBreakable(physics, { mesh: CUP, material: ceramic, position: v(x, 0, 0) }),
    );
    applyBlast(physics, { center: v(0, 0.15, 0), radius: 2, impulse: 1000 });
    expect(untilFracture(physics, 1).entity).toBe(near);
    expect(sum(piecesOf(physics).map(({ body, mass }) => mass * body.linvel().x))).toBeGreaterThan(30);
    expect(getFragment(physics, farther).body.linvel().x).toBeGreaterThan(0.02);
    expect(getFragment(physics, far).body.linvel().x).toBe(0);
  });

  test.each([
    ['on', 0.003],
    ['in', 0.001],
  ])('a small blast %s a window, as at the hit of a ray, breaks it and drives pieces on', async (_, z) => {
    const { physics } = await inSpace();
    addBreakable(physics, { ...PANE, maxPieces: 12 });
    applyBlast(physics, { center: v(0.1, 0.1, z), radius: 0.1, impulse: 20_000 });
    expect(distance(untilFracture(physics, 1).point, v(0.1, 0.1, 0))).toBeLessThan(0.02);
    expect(sum(piecesOf(physics).map(({ body, mass }) => mass * body.linvel().z))).toBeLessThan(-0.1);
  });

  test('a soft body breaks a window, and a slow one does not', async () => {
    for (const speed of [0.3, 15]) {
      const { physics } = await inSpace();
      addBreakable(physics, { ...PANE, maxPieces: 16, smallestPiece: 0.01 });
      const jelly = addCube(physics, 1e5, { position: v(0, 0, 0.2), velocity: v(0, 0, -speed) });
      expect(untilFracture(physics, 20) !== undefined).toBe(speed > 1);
      run(physics, 0.3);
      expect(getBodyState(physics, jelly).centerOfMass.z < -0.2).toBe(speed > 1);
    }
  });

  test('a stiff solid that is made round a pinned breakable is not shot away when that breaks', async () => {
    const { physics } = await inSpace();
    addBreakable(physics, {
      mesh: sphereMesh(0.12, 4),
      material: brittleMaterials.ceramic,
      targetTets: 40,
      maxPieces: 5,
      pinned: 'base',
    });
    const solid = addSolid(physics, {
      mesh: boxMesh(v(0.2, 0.2, 0.2)),
      targetTets: 30,
      material: { youngModulus: 1e9 },
      position: v(0.05, 0.05, 0.01),
      rotation: turn(v(1, 2, 3), 1),
      velocity: v(-1, 1, 2.5),
    });
    expect(untilFracture(physics, 6)).toBeDefined();
    expect(distance(getBodyState(physics, solid).velocity)).toBeLessThan(10);
  });

  test('pieces are caught by cloth', async () => {
    const { physics } = await makeWorld({ floor: false });
    const grid = Array.from({ length: 121 }, (_, i) => [i % 11, Math.floor(i / 11)]);
    const positions = grid.flatMap(([i, j]) => [
      0.2 * i - 1,
      0.15 * (Math.max(Math.abs(i - 5), Math.abs(j - 5)) - 5),
      0.2 * j - 1,
    ]);
    const indices = grid.flatMap(([i, j], n) => (i < 10 && j < 10 ? [n, n + 11, n + 1, n + 1, n + 11, n + 12] : []));
    addCloth(physics, { mesh: { positions, indices }, pinned: ({ y }) => y === 0 });
    addBreakable(physics, {
      mesh: boxMesh(v(0.2, 0.2, 0.2)),
      material: { tensileStrength: 1e4, density: 300 },
      maxPieces: 5,
    });
    applyBlast(physics, { center: v(0, 0.15, 0), radius: 0.3, impulse: 50 });
    run(physics, 1);
    expect(piecesOf(physics).length).toBeGreaterThan(1);
    for (const { body } of piecesOf(physics)) expect(body.translation().y).toBeGreaterThan(-1);
  });

  test('hollow pieces float on a liquid, and push a rod aside', async () => {
    const breakRing = (physics, position) => {
      const material = { tensileStrength: 1e4, density: 400 };
      addBreakable(physics, { mesh: RING, scale: 0.5, material, maxPieces: 2, position });
      applyBlast(physics, { center: add(position, v(0.175, 0.04, 0)), radius: 0.05, impulse: 20 });
    };
    const { physics } = await makeWorld();
    const bounds = { min: v(-0.3, 0, -0.3), max: v(0.3, 0.4, 0.3) };
    addLiquid(physics, { bounds, cellSize: 0.05, fill: { ...bounds, max: v(0.3, 0.2, 0.3) } });
    breakRing(physics, v(0, 0.23, 0));
    run(physics, 1);
    expect(piecesOf(physics)).toHaveLength(2);
    for (const { body } of piecesOf(physics)) expect(body.translation().y).toBeGreaterThan(0.15);

    const dry = (await makeWorld({ floor: false })).physics;
    const points = Array.from({ length: 21 }, (_, i) => [0.04 * i - 0.4, 0, 0.05]).flat();
    const rod = addRod(dry, {
      points,
      radius: 0.01,
      material: { youngModulus: 1e7 },
      pinned: [0, 20],
      gravityScale: 0,
    });
    breakRing(dry, v(0, 0.06, 0));
    run(dry, 0.2);
    expect(lowest(getSurface(dry, rod).positions)).toBeLessThan(-0.02);
  });

  test('tetrahedra may be given in place of a mesh', async () => {
    const { physics, rigid } = await inSpace();
    addBreakable(physics, { tets: CUBE, material: WEAK });
    shoot(rigid, v(0, 0, 0.5), v(0, 0, -20), 2);
    expect(untilFracture(physics).fragments.length).toBeGreaterThan(2);
    expectClosedAndComplete(physics, 0.027);
  });
});

describe('the pieces', () => {
  const CLOSED = [
    'gltf/Duck.glb',
    'gltf/Fox.glb',
    'gltf/BoxInterleaved.glb',
    'gltf/RiggedFigure.gltf',
    'obj/spot.obj',
    'obj/spot_control_mesh.obj',
    'obj/koala_low_resolution.obj',
    'obj/scorpion_low_resolution.obj',
    'stl/plate_holes.STL',
    'stl/multibody.stl',
    'stl/test_sphere_ascii.stl',
    'ply/fuze.ply',
  ];
  const OPEN = ['stl/teapot.stl', 'obj/hand_lowres.obj', 'gltf/pirate.glb', 'ply/suzanne.ply'];

  test.runIf(hasSharedMeshes).each([...CLOSED, ...OPEN])(
    'of %s are closed, and keep its volume, momentum and no more energy',
    async (name) => {
      const mesh = await loadSharedMesh(name);
      const { physics, rigid } = await inSpace();
      const random = randomFrom(name.length);
      const anyVector = () => v(random() - 0.5, random() - 0.5, random() - 0.5);
      // The large ones get fewer, which leaves 108 impacts on closed meshes.
      for (let seed = 0; seed < (OPEN.includes(name) ? 2 : mesh.indices.length > 12_000 ? 3 : 12); seed++) {
        const entity = addBreakable(physics, {
          mesh,
          material: WEAK,
          seed,
          maxPieces: 6,
          angularVelocity: anyVector(),
        });
        const { volume, mass } = getFragment(physics, entity);
        const target = pointAt(mesh.positions, mesh.indices[Math.floor(random() * mesh.indices.length)]);
        const from = scale(normalize(add(target, scale(anyVector(), 0.1))), 0.6);
        // Off the origin, so that there is angular momentum to keep.
        const ball = shoot(
          rigid,
          from,
          scale(normalize(subtract(scale(target, 0.8), from)), 20 + 20 * random()),
          0.3 * mass,
          0.05,
        );
        let before, event;
        for (let i = 0; i < 10 && !event; i++) {
          before = totalsOf(rigid);
          event = untilFracture(physics, 1);
        }
        expect(event?.fragments.length, `seed ${seed}`).toBeGreaterThan(1);
        const after = totalsOf(rigid);
        expect(distance(after.momentum, before.momentum)).toBeLessThan(1e-4 * distance(before.momentum));
        expect(distance(after.angular, before.angular)).toBeLessThan(0.01 * distance(before.angular));
        expect(after.energy).toBeLessThan(before.energy);
        expectClosedAndComplete(physics, volume);
        rigid.removeRigidBody(ball);
        for (const piece of event.fragments) removeEntity(physics.world, piece);
      }
    },
  );

  test.runIf(hasSharedMeshes)('of a plate with holes can be broken again ten times', async () => {
    const { physics } = await inSpace();
    const options = { material: { ...WEAK, tensileStrength: 1e4 }, maxPieces: 2, smallestPiece: 1e-6 };
    let entity = addBreakable(physics, { mesh: await loadSharedMesh('stl/plate_holes.STL'), ...options });
    const { volume } = getFragment(physics, entity);
    const { Disabled } = physics.components;
    for (let round = 0; round < 11; round++) {
      const { body } = getFragment(physics, entity);
      applyBlast(physics, {
        center: addScaled(body.worldCom(), rotate(body.rotation(), v(0, 0, 1)), 0.03),
        radius: 0.1,
        impulse: 50,
      });
      const [largest, ...others] = untilFracture(physics, 1).fragments.sort(
        (a, b) => getFragment(physics, b).mass - getFragment(physics, a).mass,
      );
      for (const other of others) addComponent(physics.world, other, Disabled);
      entity = largest;
    }
    expect(piecesOf(physics).length).toBeGreaterThan(11);
    expectClosedAndComplete(physics, volume);
  });

  test('are one to an island, each where it was', async () => {
    const { physics } = await inSpace();
    const sizes = [v(0.3, 0.3, 0.3), v(0.1, 0.1, 0.1)];
    addBreakable(physics, {
      mesh: merged(boxMesh(sizes[0]), boxMesh(sizes[1], v(0, 0.6, 0))),
      material: WEAK,
      position: v(5, 0, 0),
    });
    applyBlast(physics, { center: v(5, -0.2, 0), radius: 0.3, impulse: 10_000 });
    untilFracture(physics, 1);
    const apart = piecesOf(physics).filter(({ body }) => body.translation().y > 0.2);
    expect(sum(apart.map(({ volume }) => volume))).toBeCloseTo(0.001, 9);
    for (const { body } of apart) expect(distance(body.translation(), v(5, 0.6, 0))).toBeLessThan(0.06);
  });

  test('get what the game has set on the whole, and not the groups borrowed under a budget', async () => {
    const { physics, rigid } = await inSpace();
    const { body } = getFragment(physics, addBreakable(physics, { mesh: CUP, material: WEAK, maxPieces: 2 }));
    body.setLinearDamping(0.5);
    body.setGravityScale(2, true);
    body.collider(0).setCollisionGroups(0x0001ffff);
    body.collider(0).setActiveEvents(1);
    setBudget(physics, 1000);
    shoot(rigid, v(0, 0.15, 0.3), v(0, 0, -10));
    const piece = getFragment(physics, untilFracture(physics).fragments[0]).body;
    const collider = piece.collider(0);
    expect([piece.linearDamping(), piece.gravityScale(), collider.activeEvents()]).toEqual([0.5, 2, 1]);
    expect([collider.collisionGroups(), collider.solverGroups() >>> 0]).toEqual([0x0001ffff, 0xffffffff]);
  });

  test('all have mass, though the model has a loose sheet', async () => {
    const { physics } = await inSpace();
    const sheet = boxMesh(v(0.2, 0.2, 1e-11), v(0, 1, 0));
    const tilted = { positions: [0, 2, 0, 0.1, 2.03, 0.07, 0.02, 2.1, 0.01], indices: [0, 1, 2] };
    addBreakable(physics, { mesh: merged(boxMesh(v(0.3, 0.3, 0.3)), sheet, tilted), material: WEAK });
    applyBlast(physics, { center: v(0, -0.2, 0), radius: 0.3, impulse: 10_000 });
    expect(untilFracture(physics, 1).fragments.length).toBeGreaterThan(1);
    expect(Math.min(...piecesOf(physics).map(({ body }) => body.mass()))).toBeGreaterThan(1e-6);
  });

  test.each([CUP, sphereMesh(0.2), DUMBBELL])('do not burst apart at birth', async (mesh) => {
    const { physics, rigid } = await inSpace();
    addBreakable(physics, { mesh, material: WEAK });
    const ball = shoot(rigid, v(0.02, 0.15, 0.5), v(0, 0, -30), 1);
    expect(untilFracture(physics).fragments.length).toBeGreaterThan(9);
    rigid.removeRigidBody(ball);
    for (const { body } of piecesOf(physics)) {
      body.setLinvel(v(), true);
      body.setAngvel(v(), true);
    }
    run(physics, 0.25, () =>
      expect(Math.max(...piecesOf(physics).map(({ body }) => distance(body.linvel())))).toBeLessThan(0.2),
    );
  });

  test('leave nothing behind in the heap or in Rapier, even if removed in mid-break', async () => {
    const { physics, rigid } = await inSpace({ budgetMs: 0.01 });
    // The contact layer takes its own memory in the first two steps.
    run(physics, 2 / 60);
    const { heapBytes } = getStats(physics);
    for (const steps of [1, 3, 40, 150]) {
      const entity = addBreakable(physics, { mesh: CUP, material: WEAK, maxPieces: 6 });
      setBudget(physics, undefined);
      setBudget(physics, 0.01);
      const ball = shoot(rigid, v(0, 0.15, 0.18), v(0, 0, -30), 1);
      run(physics, steps / 60);
      expect(steps > 40 || entityExists(physics.world, entity)).toBe(true);
      for (const { body } of piecesOf(physics)) rigid.removeRigidBody(body);
      run(physics, 0.05);
      expect(ball.collider(0).solverGroups() >>> 0).toBe(0xffffffff);
      rigid.removeRigidBody(ball);
      expect([rigid.bodies.len(), getStats(physics).heapBytes]).toEqual([0, heapBytes]);
    }
  });
});

describe('a projectile', () => {
  test.each([undefined, 1])(
    'carries on through a window from the step of the impact, with a budget of %s',
    async (budgetMs) => {
      const { physics, rigid } = await inSpace();
      let now = 0;
      (physics as Engine).schedule.now = () => (now += 0.02);
      const pane = addBreakable(physics, PANE);
      setBudget(physics, budgetMs);
      const ball = shoot(rigid, v(0.1, 0.05, 0.6), v(0, 0, -25), 1);
      let wholeSteps = 0;
      run(physics, 0.5, () => {
        expect(ball.linvel().z).toBeLessThan(-15);
        expect(getStats(physics).stepMs).toBeLessThan(1.25 * (budgetMs ?? Infinity));
        wholeSteps += Number(
          hasComponent(physics.world, pane, physics.components.Fragment) && ball.translation().z < 0,
        );
      });
      expect(wholeSteps > 0).toBe(budgetMs !== undefined);
      expect(ball.linvel().z).toBeGreaterThan(-24.9);
      const inFrame = (entity) =>
        pointsOf(getSurface(physics, entity).positions).some(({ x, y }) => Math.abs(x) > 0.597 || Math.abs(y) > 0.497);
      const { Fragment } = physics.components;
      const fixed = [...Fragment.body.keys()].filter(
        (entity) => hasComponent(physics.world, entity, Fragment) && getFragment(physics, entity).body.isFixed(),
      );
      expect(fixed.length).toBeGreaterThan(3);
      expect(fixed.every(inFrame)).toBe(true);
      expect(piecesOf(physics).length).toBeGreaterThan(fixed.length + 5);
    },
  );

  test('under a budget keeps momentum with what it breaks, and no step has more energy than the first', async () => {
    const { physics, rigid } = await inSpace();
    let now = 0;
    (physics as Engine).schedule.now = () => (now += 0.02);
    addBreakable(physics, { mesh: CUP, material: ceramic, maxPieces: 12 });
    setBudget(physics, 1);
    shoot(rigid, v(0.05, 0.2, 0.5), v(0, 0, -30), 1);
    const first = totalsOf(rigid);
    run(physics, 0.5, () => {
      const { momentum, energy } = totalsOf(rigid);
      expect(distance(momentum, first.momentum)).toBeLessThan(0.01);
      expect(energy).toBeLessThanOrEqual(first.energy);
    });
    expect(piecesOf(physics).length).toBeGreaterThan(5);
    expect(distance(totalsOf(rigid).angular, first.angular)).toBeLessThan(0.01 * distance(first.angular));
  });

  test('as fast as a bullet loses only what a plug of its own width costs, and does not skip what is behind', async () => {
    const fire = async (options, hasWall = false) => {
      const { physics, rigid } = await inSpace();
      addBreakable(physics, { ...options, maxPieces: 8 });
      if (hasWall) rigid.createCollider(ColliderDesc.cuboid(1, 1, 0.001).setTranslation(0, 0, -0.005));
      const bullet = shoot(rigid, v(0.02, 0.1, 1), v(0, 0, -350), 0.008, 0.005);
      untilFracture(physics);
      return { physics, rigid, bullet };
    };
    // Poncelet's law, in steps of 0.01 mm through 6 mm of glass that crushes at 400 MPa.
    let expected = 350;
    for (let i = 0; i < 600; i++)
      expected -= (1e-5 * Math.PI * 0.005 ** 2 * (4e8 + 1250 * expected ** 2)) / (0.008 * expected);
    expect(Math.abs((await fire(PANE)).bullet.linvel().z / expected + 1)).toBeLessThan(0.05);
    expect((await fire(PANE, true)).bullet.translation().z).toBeGreaterThan(0);

    const { physics, rigid, bullet } = await fire({ mesh: CUP, material: ceramic });
    expect(distance(totalsOf(rigid).momentum, v(0, 0, -2.8))).toBeLessThan(1e-3);
    expect(totalsOf(rigid).energy).toBeLessThan(490);
    run(physics, 0.05);
    expect(bullet.translation().z).toBeLessThan(-3);
  });

  test('that is kinematic breaks a fixed window, unless it only slides along it', async () => {
    for (const [z, velocity] of [
      [0.2, v(0, 0, -4)],
      [0.102, v(4, 0, 0)],
    ] as const) {
      const { physics, rigid } = await inSpace();
      addBreakable(physics, { ...PANE, maxPieces: 4 });
      const hammer = RigidBodyDesc.kinematicVelocityBased().setLinvel(velocity.x, 0, velocity.z);
      addRigid(rigid, ColliderDesc.ball(0.1), v(0, 0, z), hammer);
      expect(untilFracture(physics, 5)?.energy > 0).toBe(velocity.z < 0);
    }
  });

  test('breaks a sleeping prop where it is, though the game moved it without waking it', async () => {
    const { physics, rigid } = await inSpace();
    const { body } = getFragment(physics, addBreakable(physics, { mesh: CUP, material: WEAK, maxPieces: 2 }));
    body.sleep();
    run(physics, 0.05);
    body.setTranslation(v(5, 0, 0), false);
    step(physics, 1.5 / 60);
    expect(getRigidPose(physics, body).position).toEqual(v(5, 0, 0));
    shoot(rigid, v(5, 0.15, 0.3), v(0, 0, -10));
    expect(distance(untilFracture(physics).point, v(5, 0.15, 0.15))).toBeLessThan(0.05);
  });

  test('may be a kinematic hammer, and does nothing once the Breakable tag is gone', async () => {
    for (const isTagged of [true, false]) {
      const { physics, rigid } = await inSpace();
      const cup = addBreakable(physics, { mesh: CUP, material: ceramic, maxPieces: 2 });
      if (!isTagged) removeComponent(physics.world, cup, physics.components.Breakable);
      addRigid(
        rigid,
        ColliderDesc.ball(0.1),
        v(0, 0.15, 0.4),
        RigidBodyDesc.kinematicVelocityBased().setLinvel(0, 0, -4),
      );
      expect(untilFracture(physics) !== undefined).toBe(isTagged);
    }
  });
});

describe('errors', () => {
  test.each([
    [
      { material: { tensileStrength: -1 } },
      /addBreakable: tensileStrength must be from 1 to 1e15, got -1\. It is in pascals/,
    ],
    [{ material: { youngModulus: 1e9 } }, /material must have a tensileStrength.* got none/],
    [{ material: 'glass' }, /got "glass"\. Use one of brittleMaterials/],
    [{ material: { tensileStrength: NaN } }, /got NaN/],
    [{ mesh: undefined }, /mesh must be an object/],
    [{ mesh: { positions: [0, 0, NaN, 1, 0, 0, 0, 1, 0] } }, /mesh.positions must be finite/],
    [
      { mesh: { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0] } },
      /mesh must enclose some volume, got a flat one\. Give a pane its thickness/,
    ],
    [{ mesh: { positions: [0, 0, 0, 0, 0, 0, 0, 0, 0] } }, /must have some area/],
    [{ tets: { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], indices: [0, 1, 2, 3] } }, /a flat one at index 0/],
    [{ pinned: 'top' }, /pinned must be "base", "edges" or a function/],
    [{ pinned: () => false }, /must choose some vertex/],
    [{ pinned: 'base', velocity: v(1, 0, 0) }, /a pinned breakable is fixed/],
    [{ targetTets: 1e6 }, /targetTets must be a whole number from 5 to 5000/],
    [{ strength: 1 }, /only known fields/],
  ])('%j is refused, with the world unchanged', async (options, message) => {
    const { physics, rigid } = await inSpace();
    expect(() => addBreakable(physics, { mesh: CUP, material: ceramic, ...options } as never)).toThrow(message);
    expect([rigid.bodies.len(), piecesOf(physics).length]).toEqual([0, 0]);
  });

  test('a call for soft bodies says what a breakable is', async () => {
    const { physics } = await inSpace();
    expect(() => applyImpulse(physics, addBreakable(physics, PANE), v())).toThrow(/It is a Rapier body/);
  });

  test('a bad blast is refused', async () => {
    const { physics } = await inSpace();
    expect(() => applyBlast(physics, { center: v(), radius: 0, impulse: 1 })).toThrow(/applyBlast: radius must be/);
  });

  test('a cut that fails leaves the body whole, and says so', async ({ onTestFinished }) => {
    const fill = vi.spyOn(Cap.prototype, 'fill').mockImplementation(function* () {});
    onTestFinished(() => fill.mockRestore());
    const { physics, cup, ball, event, rigid } = await shootCup(30);
    expect(event).toMatchObject({ entity: cup, fragments: [], failed: expect.any(String) });
    expect([getFragment(physics, cup).body.isValid(), rigid.bodies.len()]).toEqual([true, 2]);
    step(physics);
    expect(ball.linvel().z).toBeGreaterThan(-5);
  });
});
