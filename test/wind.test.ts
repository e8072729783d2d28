import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addHair,
  addShallowWater,
  addWind,
  getEvents,
  getPositions,
  getStats,
  sampleFluid,
  setBudget,
  setWind,
  step,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectRefusals } from './refusal.js';
import {
  ColliderDesc,
  RigidBodyDesc,
  addRigid,
  boxMesh,
  distance,
  inSpace,
  makeWorld,
  pointAt,
  run,
  turn,
  v,
} from './support.js';
import { around, tunnel } from './windSupport.js';

const AIR = 1.2;
const isAsleep = (physics, entity) => hasComponent(physics.world, entity, physics.components.Asleep);

/** The mean force on a body too heavy to move, over a second, once the flow has settled. */
function forceOn(physics, body, settling = 2) {
  run(physics, settling);
  const before = body.linvel();
  run(physics, 1);
  const after = body.linvel();
  return v(...['x', 'y', 'z'].map((axis) => body.mass() * (after[axis] - before[axis])));
}
const heavy = (rigid, collider, position = v()) =>
  addRigid(rigid, collider.setMass(1e5), position, RigidBodyDesc.dynamic().setCanSleep(false));

describe('flow', () => {
  test('a cylinder at Reynolds number 100 sheds at a Strouhal number within 10 % of 0.165', async () => {
    const [diameter, speed] = [1, 3.6];
    const { physics, rigid, at } = await tunnel({
      bounds: { min: v(-5, -0.5, -6), max: v(11, 0.5, 6) },
      cellSize: 0.1,
      plane: 'xz',
      velocity: v(speed, 0, 0),
      kinematicViscosity: (speed * diameter) / 100,
    });
    rigid.createCollider(ColliderDesc.cylinder(1, diameter / 2));
    run(physics, 17);
    const crossings = [];
    let [last, peak] = [0, 0];
    run(physics, 7, (i) => {
      const { z } = at(2, 0, 0).velocity;
      if (last < 0 && z >= 0) crossings.push((i - z / (z - last)) / 60);
      [last, peak] = [z, Math.max(peak, z)];
    });
    const frequency = (crossings.length - 1) / (crossings.at(-1) - crossings[0]);
    expect(peak).toBeGreaterThan(0.4 * speed);
    expect(Math.abs((frequency * diameter) / speed / 0.165 - 1)).toBeLessThan(0.1);
  });

  test.each([undefined, 'xy', 'xz', 'yz'])(
    'an empty box (plane %s) passes the wind on as it is, through changes',
    async (plane) => {
      const { physics, at } = await tunnel({ plane, velocity: undefined });
      expect(at(0, 0, 0).velocity).toEqual(v());
      for (const wind of [v(3, -1, 2), v(-25, 4, 0), v(0.5, 0, 0)]) {
        setWind(physics, wind);
        run(physics, 0.5);
        expect(distance(at(1.1, -3.9, 2).velocity, wind)).toBeLessThan(1e-3);
        expect(Math.abs(at(1.1, -3.9, 2).pressure)).toBeLessThan(0.05);
      }
      expect(at(6.1, 0, 0)).toMatchObject({ velocity: v(), fraction: 0 });
    },
  );

  test("the pressure on a block's face is Bernoulli's, and it shelters what is behind it", async () => {
    const { physics, rigid, at } = await tunnel({ cellSize: 0.4, bounds: around(v(6, 6, 6)) });
    rigid.createCollider(ColliderDesc.cuboid(0.8, 1.6, 1.6));
    run(physics, 3);
    const upwind = at(-5.5, 0, 0);
    const rise = at(-1, 0, 0).pressure - upwind.pressure;
    expect(Math.abs(rise / (0.5 * AIR * upwind.velocity.x ** 2) - 1)).toBeLessThan(0.2);
    expect(at(2, 0, 0).velocity.x).toBeLessThan(0);
    expect(at(0, 0, 2.8).velocity.x).toBeGreaterThan(4.4);
    expect(at(0, 0, 0)).toMatchObject({ velocity: v(), fraction: 0 });
  });

  test('a room of thin, slanting triangles keeps the wind out', async () => {
    const { physics, rigid, at } = await tunnel();
    const { positions, indices } = boxMesh(v(4, 4, 4));
    rigid.createCollider(
      ColliderDesc.trimesh(Float32Array.from(positions), Uint32Array.from(indices)).setRotation(
        turn(v(1, 2, 0.5), 0.7),
      ),
    );
    run(physics, 5);
    expect(at(0, 0, 0).fraction).toBe(1);
    expect(distance(at(0, 0, 0).velocity)).toBeLessThan(0.04);
  });

  test('a heightfield is solid underneath, and the wind speeds up over its ridge', async () => {
    const { physics, rigid, at } = await tunnel();
    const heights = Float32Array.from({ length: 2 * 9 }, (_, i) => [0, 0, 0, 0.6, 1, 0.6, 0, 0, 0][i >> 1]);
    rigid.createCollider(ColliderDesc.heightfield(1, 8, heights, v(16, 3, 16)).setTranslation(0, -3, 0));
    run(physics, 2);
    for (const x of [0, 5]) expect(at(x, -3.7, 0).fraction).toBe(0);
    expect(at(5, -2.7, 0).fraction).toBe(1);
    expect(at(0, 1.2, 0).velocity.x).toBeGreaterThan(5);
  });

  test('a wall that moves with the wind leaves it alone, and one that moves through still air drags it along', async () => {
    for (const [wind, behind] of [
      [4, 4],
      [0, 4],
    ]) {
      const { physics, rigid, at } = await tunnel({ velocity: v(wind, 0, 0) });
      addRigid(
        rigid,
        ColliderDesc.cuboid(0.5, 1, 1),
        v(-3, 0, 0),
        RigidBodyDesc.kinematicVelocityBased().setLinvel(4, 0, 0),
      );
      run(physics, 1.5);
      expect(Math.abs(at(2, 0, 0).velocity.x - behind)).toBeLessThan(wind ? 0.01 : 1.5);
      if (wind) expect(Math.abs(at(4, 0, 0).pressure)).toBeLessThan(0.05);
    }
  });

  test('sensors, other groups and thin poles do not block it, and a removed wall stops doing so', async () => {
    const { physics, rigid, at } = await tunnel({ collisionGroups: 0x00010001 });
    rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setSensor(true));
    rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setCollisionGroups(0x00020002));
    rigid.createCollider(ColliderDesc.capsule(3, 0.02).setTranslation(0.25, 0, 0.25));
    run(physics, 1.5);
    expect(at(2, 0, 0).velocity.x).toBeCloseTo(4, 3);
    const wall = rigid.createCollider(ColliderDesc.cuboid(0.01, 2, 2));
    run(physics, 2);
    expect(at(2, 0, 0).velocity.x).toBeLessThan(1);
    rigid.removeCollider(wall, false);
    run(physics, 5);
    expect(at(2, 0, 0).velocity.x).toBeCloseTo(4, 0);
  });

  test("the game's own function blows in at the sides", async () => {
    const { physics, wind, at } = await tunnel();
    setWind(physics, (point, out) => (out.x = 4 + point.y / 2), wind);
    run(physics, 5);
    expect(at(0, 2, 0).velocity.x).toBeCloseTo(5, 0);
    expect(at(0, -2, 0).velocity.x).toBeCloseTo(3, 0);
  });
});

describe('rigid bodies', () => {
  test("a cube's drag is near the handbook's 1.05, and the same whether it or the air moves", async () => {
    const drags = [];
    for (const speed of [0, 1]) {
      const { physics, rigid } = await tunnel({ bounds: around(v(7, 5, 5)), velocity: v(4 - speed, 0, 0) });
      const body = heavy(rigid, ColliderDesc.cuboid(1, 1, 1), v(2.5 * speed - 1, 0, 0));
      body.setLinvel(v(-speed, 0, 0), true);
      drags.push(forceOn(physics, body).x / (0.5 * AIR * 16 * 4));
    }
    expect(Math.abs(drags[0] / 1.05 - 1)).toBeLessThan(0.3);
    expect(Math.abs(drags[1] / drags[0] - 1)).toBeLessThan(0.2);
  });

  test('a body that drifts a little faster than the wind is held back, and grows no jet behind it', async () => {
    const { physics, rigid } = await tunnel({ bounds: around(v(10, 3, 3)), velocity: v(3.7, 0, 0) });
    const body = heavy(rigid, ColliderDesc.cuboid(1.2, 1.2, 1.2), v(-7, 0, 0));
    body.setLinvel(v(4, 0, 0), true);
    const { x } = forceOn(physics, body);
    expect(x).toBeLessThan(0);
    expect(x).toBeGreaterThan(-2);
  });

  test('a slice pushes a tall body as the whole lattice does', async () => {
    const forces = [];
    for (const plane of [undefined, 'xz']) {
      const { physics, rigid } = await tunnel({ plane });
      forces.push(forceOn(physics, heavy(rigid, ColliderDesc.cuboid(0.5, 9, 1), v(-2, 0, 0))).x);
    }
    expect(Math.abs(forces[1] / forces[0] - 1)).toBeLessThan(0.25);
  });

  test('a ball smaller than a cell hovers in an updraught at its terminal speed', async () => {
    const [radius, mass] = [0.02, 0.0027];
    const terminal = Math.sqrt((2 * mass * 9.81) / (AIR * 0.47 * Math.PI * radius ** 2));
    const { physics, rigid } = await tunnel({ velocity: v(0, terminal, 0) }, { gravity: v(0, -9.81, 0) });
    const ball = addRigid(rigid, ColliderDesc.ball(radius).setMass(mass), v());
    run(physics, 2);
    expect(Math.abs(ball.linvel().y)).toBeLessThan(0.005 * terminal);
  });

  test.each([0.05, 1.2])('a box of half size %f and a tenth of the density of air rides the wind', async (half) => {
    const { physics, rigid } = await tunnel({ bounds: around(v(10, 3, 3)) });
    const box = addRigid(
      rigid,
      ColliderDesc.cuboid(half, half, half)
        .setDensity(0.12)
        .setRotation(turn(v(1, 1, 0), 0.4)),
      v(-7, 0, 0),
    );
    run(physics, 3);
    expect(distance(box.linvel(), v(4, 0, 0))).toBeLessThan(0.6);
    expect(distance(box.angvel())).toBeLessThan(3);
  });

  test.each([0.3, 1.2])('a box of half size %f is pushed only where it is out of the water', async (half) => {
    const forces = [];
    for (const level of [-2, 0, 2]) {
      const bounds = around(v(4, 3, 3));
      const { physics, rigid } = await tunnel({ bounds, cellSize: 1 }, { gravity: v(0, -9.81, 0) });
      addShallowWater(physics, { bounds, cellSize: 1, level, density: 1, absorbing: ['-z', '+z'] });
      const box = heavy(rigid, ColliderDesc.cuboid(half, half, half));
      box.setGravityScale(0, true);
      forces.push(forceOn(physics, box, 1).x);
    }
    expect(forces[1] / forces[0]).toBeCloseTo(0.5, 0.7);
    expect(forces[2] / forces[0]).toBeCloseTo(0, 2);
  });

  test('a crate sleeps in a breeze, keeps its own force, and is woken and blown away by a gale', async () => {
    const { physics, rigid } = await makeWorld();
    addWind(physics, { bounds: { min: v(-4, 0, -3), max: v(6, 4, 3) }, cellSize: 0.5 });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.5, 0.5, 0.5).setMass(15), v(0, 0.5, 0));
    setWind(physics, v(2, 0, 0));
    run(physics, 4);
    expect(crate.isSleeping()).toBe(true);
    expect(crate.userForce()).toEqual(v());
    setWind(physics, v(25, 0, 0));
    run(physics, 1);
    expect(crate.translation().x).toBeGreaterThan(1);
  });
});

describe('cloth and hair', () => {
  /** Hung by its top edge, square to x. */
  function addCurtain(physics, position) {
    const positions = Array.from({ length: 25 }, (_, i) => [0, -0.1 * Math.floor(i / 5), 0.1 * (i % 5)]).flat();
    const indices = [0, 1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17, 18].flatMap((i) => [
      i,
      i + 1,
      i + 5,
      i + 1,
      i + 6,
      i + 5,
    ]);
    const cloth = addCloth(physics, { mesh: { positions, indices }, pinned: [0, 1, 2, 3, 4], position, drag: 2 });
    return { cloth, lean: () => pointAt(getPositions(physics, cloth), 22).x - position.x };
  }
  const gravity = v(0, -9.81, 0);

  test('they feel the wind in the open, and not behind a wall or outside the box', async () => {
    const { physics, rigid } = await tunnel({}, { gravity });
    rigid.createCollider(ColliderDesc.cuboid(0.1, 2, 1.5).setTranslation(-1, 0, -1));
    const [open, sheltered, outside] = [v(0, 0, 3), v(0, 0, -1), v(0, 0, 9)].map((at) => addCurtain(physics, at).lean);
    const [blown, still] = [3.5, -1.5].map((z) => {
      const points = Array.from({ length: 8 }, (_, i) => [0.5, 0.5 - 0.04 * i, z]).flat();
      return addHair(physics, { points, strandSizes: 8 });
    });
    run(physics, 4);
    expect(open()).toBeGreaterThan(0.2);
    expect(Math.abs(sheltered())).toBeLessThan(0.05);
    expect(Math.abs(outside())).toBeLessThan(1e-4);
    expect(getPositions(physics, blown)[21] - 0.5).toBeGreaterThan(0.1);
    expect(getPositions(physics, still)[21] - 0.5).toBeLessThan(0.02);
  });

  test("an empty box changes nothing about the world's gusts", async () => {
    const leans = [];
    for (const hasBox of [false, true]) {
      const { physics } = await inSpace({ gravity });
      if (hasBox) addWind(physics, { bounds: around(v(2, 2, 2)), cellSize: 0.5 });
      setWind(physics, { velocity: v(3, 0, 0), gusts: 0.5, gustSize: 2 });
      const { lean } = addCurtain(physics, v());
      run(physics, 0.5);
      leans.push(lean());
    }
    expect(leans[1]).toBeCloseTo(leans[0], 3);
  });

  test('a steady box sleeps, and so does its cloth, until it is changed, disabled or removed', async () => {
    const { physics, wind } = await tunnel({ bounds: around(v(2, 2, 2)), velocity: v(1, 0, 0) }, { gravity });
    const { cloth, lean } = addCurtain(physics, v());
    const settle = () => {
      run(physics, 8);
      expect(isAsleep(physics, cloth)).toBe(true);
      return lean();
    };
    const gentle = settle();
    expect(isAsleep(physics, wind)).toBe(true);
    setWind(physics, v(1.5, 0, 0), wind);
    expect(settle()).toBeGreaterThan(1.5 * gentle);
    addComponent(physics.world, wind, physics.components.Disabled);
    expect(Math.abs(settle())).toBeLessThan(0.1 * gentle);
    removeComponent(physics.world, wind, physics.components.Disabled);
    expect(settle()).toBeGreaterThan(1.5 * gentle);
    removeEntity(physics.world, wind);
    expect(Math.abs(settle())).toBeLessThan(0.1 * gentle);
  });
});

describe('as a system', () => {
  test('a wind too fast for its grid is reported once, and keeps its speed', async () => {
    const { physics, rigid, wind, at } = await tunnel({
      bounds: around(v(0.5, 0.3, 0.3)),
      cellSize: 0.05,
      velocity: v(300, 0, 0),
    });
    rigid.createCollider(ColliderDesc.ball(0.1));
    const events = [];
    run(physics, 0.5, () => events.push(...getEvents(physics)));
    expect(events).toEqual([{ type: 'limit', entity: wind, limit: 'speed', emitter: undefined }]);
    expect(Math.abs(at(-0.45, 0.2, 0.2).velocity.x / 300 - 1)).toBeLessThan(0.1);
  });

  test('no wind, wall or jump makes it blow up', async () => {
    const triple = (most) =>
      fc
        .tuple(...[0, 1, 2].map(() => fc.integer({ min: -100, max: 100 })))
        .map((all) => v(...all.map((n) => (n * most) / 100)));
    const size = fc.integer({ min: 1, max: 30 }).map((n) => n / 10);
    const wall = fc.record({
      half: fc.tuple(size, size, size),
      at: triple(3),
      velocity: triple(15),
      spin: triple(8),
      kind: fc.constantFrom('fixed', 'dynamic', 'kinematicVelocityBased'),
    });
    const scene = fc.record({
      winds: fc.tuple(triple(30), triple(30)),
      plane: fc.constantFrom(undefined, 'xy', 'xz'),
      walls: fc.array(wall, { minLength: 1, maxLength: 3 }),
    });
    await fc.assert(
      fc.asyncProperty(scene, async ({ winds, plane, walls }) => {
        const { physics, rigid, wind, at } = await tunnel({ bounds: around(v(3, 3, 3)), plane, kinematicViscosity: 0 });
        const bodies = walls.map(({ half, at: place, velocity, spin, kind }) =>
          addRigid(
            rigid,
            ColliderDesc.cuboid(...half).setDensity(5),
            place,
            RigidBodyDesc[kind]().setLinvel(velocity.x, velocity.y, velocity.z).setAngvel(spin),
          ),
        );
        for (const velocity of winds) {
          setWind(physics, velocity, wind);
          bodies[0].setTranslation(v(), true);
          run(physics, 0.7);
          for (let x = -2.9; x < 3; x += 0.7) expect(distance(at(x, 0.3 * x, -x).velocity)).toBeLessThan(400);
          for (const body of bodies) expect(distance(body.linvel())).toBeLessThan(150);
        }
      }),
      { seed: 8, numRuns: 20 },
    );
  });

  test('it repeats bit for bit, in two worlds at once and far from the origin', async () => {
    const worlds = [];
    for (const centre of [v(), v(), v(65536, 0, -32768)]) {
      const world = await tunnel({ bounds: around(v(4, 3, 3), centre) });
      world.rigid.createCollider(ColliderDesc.ball(1.1).setTranslation(centre.x, 0, centre.z));
      worlds.push({ ...world, read: () => world.at(centre.x + 2, 0.5, centre.z + 0.25) });
    }
    for (let i = 0; i < 40; i++) for (const { physics } of worlds) step(physics);
    expect(worlds[0].read().velocity.x).toBeLessThan(3);
    for (const { read } of worlds) expect(read()).toEqual(worlds[0].read());
  });

  test('the heap levels off over adding and removing', async () => {
    const { physics, rigid } = await makeWorld();
    addRigid(rigid, ColliderDesc.ball(1), v(0, 1, 0));
    const sizes = Array.from({ length: 6 }, () => {
      const wind = addWind(physics, { bounds: around(v(3, 3, 3)), cellSize: 0.5, velocity: v(1, 0, 0) });
      run(physics, 0.05);
      removeEntity(physics.world, wind);
      return getStats(physics).heapBytes;
    });
    expect(sizes[5]).toBe(sizes[1]);
  });

  test('a budget slows and then freezes it, and it is still there to be sampled', async () => {
    const { physics, rigid, wind } = await tunnel({ canSleep: false });
    rigid.createCollider(ColliderDesc.ball(1.1));
    run(physics, 1);
    let clock = 0;
    physics.schedule.now = () => (clock += 0.5);
    setBudget(physics, 0.1);
    run(physics, 1);
    const frozen = sampleFluid(physics, wind, v(3, 1, 1));
    run(physics, 0.1);
    expect(sampleFluid(physics, wind, v(3, 1, 1))).toEqual(frozen);
    expect(frozen.velocity.x).toBeGreaterThan(1);
    setBudget(physics, undefined);
    run(physics, 0.1);
    expect(sampleFluid(physics, wind, v(3, 1, 1))).not.toEqual(frozen);
  });

  const box = { bounds: around(v(4, 4, 4)), cellSize: 0.5 };
  test('bad options are refused', () =>
    expectRefusals(
      (physics, options) => addWind(physics, { ...box, ...options }),
      [
        [{ cellSize: 0.001 }, /addWind: the grid must have at most 2,500,000 cells/],
        [{ cellSize: 0 }, /addWind: cellSize must be/],
        [{ bounds: around(v(4, -1, 4)) }, /bounds.min must be below/],
        [{ plane: 'y' }, /plane must be one of yz, xz, xy, got "y"/],
        [{ velocity: v(400, 0, 0) }, /velocity must be finite and at most 300 m\/s/],
        [{ kinematicViscosity: NaN }, /kinematicViscosity must be from 0 to 100/],
        [{ speed: 3 }, /only known fields/],
      ],
    ));

  test('setWind refuses another entity', () =>
    expectRefusal((physics, cube) => setWind(physics, v(), cube), /setWind: the entity must be one from addWind/));
});
