// Rapier's bodies and colliders in a liquid.
import { removeEntity } from 'bitecs';
import { addEmitter, addLiquid, getEvents } from 'pliant';
import { describe, expect, test } from 'vitest';
import { IS_SLOW, box, countOf, extentOf, insideOf, makeTank, meanOf, particlesOf, steps } from './liquidSupport.js';
import { ColliderDesc, G, RAPIER, RigidBodyDesc, addRigid, distance, makeWorld, turn, v } from './support.js';

const addFloor = (rigid) => rigid.createCollider(ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.5, 0));

describe('buoyancy', () => {
  test.each([
    ['cube', ColliderDesc.cuboid(0.1, 0.08, 0.09), 0.005],
    ['ball', ColliderDesc.ball(0.1), 0.005],
    ['plank thinner than a cell', ColliderDesc.cuboid(0.12, 0.01, 0.1), 0.02],
  ])('a %s of the same density stays where it is', async (_, shape, most) => {
    const { physics, rigid } = await makeTank([0.5, 0.6, 0.5], 0.45, 0.05);
    const body = addRigid(rigid, shape.setDensity(1000), v(0.26, 0.22, 0.243));
    steps(physics, 120);
    expect(distance(body.translation(), v(0.26, 0.22, 0.243))).toBeLessThan(most);
  });

  test('a sphere starts to move as its added mass says, and more exactly on a finer grid', async () => {
    async function shareOfTheory(density, cells, radius) {
      const side = cells / 10;
      const { physics, rigid } = await makeTank([side, side, side], side, 0.1);
      const body = addRigid(
        rigid,
        ColliderDesc.ball(radius / 10).setDensity(1000 * density),
        v(side / 2, side / 2, side / 2),
      );
      steps(physics, 5);
      const before = body.linvel().y;
      steps(physics, 5);
      return ((before - body.linvel().y) * 12) / ((G * (density - 1)) / (density + 0.5));
    }
    // From a radius of 4 cells on, what is left is of the size of the box's own effect, and no longer shrinks.
    for (const density of IS_SLOW ? [11, 2, 0.55] : [0.55]) {
      const errors = [];
      for (const radius of IS_SLOW ? [2, 4, 6] : [2, 3])
        errors.push(Math.abs((await shareOfTheory(density, 8 * radius, radius)) - 1));
      expect(Math.max(...errors.slice(1))).toBeLessThan(Math.min(errors[0], 0.03));
    }
  });

  test.each([0.05, 0.1, 0.55, 11, 20])(
    'a slab of relative density %f floats at its draft, or sinks',
    async (density) => {
      const cellSize = IS_SLOW ? 1 / 32 : 1 / 16;
      const { physics, rigid, at } = await makeTank([0.75, 0.75, 0.75], 0.25, cellSize);
      addFloor(rigid);
      const slab = addRigid(
        rigid,
        ColliderDesc.cuboid(0.25, 0.125, 0.25).setDensity(1000 * density),
        v(0.375, 0.38, 0.375),
      );
      const drafts = [];
      steps(
        physics,
        150,
        (i) => i > 90 && drafts.push(0.05 + at(0.05, 0.05, 0.05).depth - (slab.translation().y - 0.125)),
      );
      if (density < 1) expect(Math.abs(meanOf(drafts) - 0.25 * density)).toBeLessThan(cellSize / 2);
      else expect(slab.translation().y).toBeCloseTo(0.125, 2);
    },
  );

  test.each([
    [0.5, true],
    [1.5, false],
  ])('a thin plank and a pebble of relative density %f go by their density alone', async (density, floats) => {
    const { physics, rigid } = await makeTank([0.6, 0.6, 0.4], 0.35, 0.05);
    addFloor(rigid);
    const bodies = [
      addRigid(rigid, ColliderDesc.cuboid(0.1, 0.01, 0.08).setDensity(1000 * density), v(0.2, 0.17, 0.2)),
      addRigid(rigid, ColliderDesc.ball(0.015).setDensity(1000 * density), v(0.48, 0.17, 0.2)),
    ];
    steps(physics, 180);
    for (const body of bodies)
      expect(body.translation().y > 0.17 === floats && Math.abs(body.translation().y - 0.17) > 0.07).toBe(true);
  });

  test.each([0.2, 0.05])('a light crate %f m high floats up from the floor when it is flooded', async (height) => {
    const { physics, rigid } = await makeTank([0.6, 0.6, 0.6], 0.35, 0.05);
    addFloor(rigid);
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.15, height / 2, 0.15).setDensity(600), v(0.3, height / 2, 0.3));
    steps(physics, 120);
    expect(crate.translation().y).toBeGreaterThan(0.25);
  });

  test.each([
    [900, 0.6],
    [2500, 0],
  ])(
    'a wide plate a tenth of a cell thick, of %i kg/m³, that is laid on the surface ends at %f m',
    async (density, height) => {
      const { physics, rigid } = await makeTank([1.2, 1, 1.2], 0.6, 0.1);
      addFloor(rigid);
      const plate = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.005, 0.25).setDensity(density), v(0.6, 0.66, 0.6));
      steps(physics, 300);
      expect(Math.abs(plate.translation().y - height)).toBeLessThan(0.1);
    },
  );

  test("a crowd of chips smaller than a cell floats or sinks, at about a ball's speed", async () => {
    const { physics, rigid } = await makeTank([1, 1.2, 1], 0.8, 0.1);
    addFloor(rigid);
    const drop = (density, at) => addRigid(rigid, ColliderDesc.cuboid(0.01, 0.01, 0.01).setDensity(density), at);
    const light = Array.from({ length: 27 }, (_, i) =>
      drop(500, v(0.3 + 0.025 * (i % 3), 0.3 + 0.025 * (Math.floor(i / 3) % 3), 0.5 + 0.025 * Math.floor(i / 9))),
    );
    const stone = drop(2500, v(0.7, 0.9, 0.5));
    steps(physics, 40);
    expect(-stone.linvel().y / Math.sqrt((2 * 1.5 * G * 0.02) / 0.8)).toBeCloseTo(1, 1);
    steps(physics, 140, () => light.forEach((chip) => expect(distance(chip.linvel())).toBeLessThan(1)));
    expect(stone.translation().y).toBeCloseTo(0.01, 2);
    for (const chip of light) expect(Math.abs(chip.translation().y - 0.8)).toBeLessThan(0.05);
  });

  test.each([
    [0.3, 100],
    [0.3, 2500],
    [0.6, 100],
  ])('a heap of thin shards %f m long, of %i kg/m³, does not burst', async (length, density) => {
    const { physics, rigid } = await makeTank([1, 1.2, 1], 0.6, 0.1);
    addFloor(rigid);
    const shards = Array.from({ length: 16 }, (_, i) => {
      const description = RigidBodyDesc.dynamic().setRotation(turn(v(0.1, 1, 0), i));
      return addRigid(
        rigid,
        ColliderDesc.cuboid(length / 2, 0.002, length * (0.1 + 0.015 * i)).setDensity(density),
        v(0.5, 0.2 + 0.04 * i, 0.5),
        description,
      );
    });
    steps(physics, 180, () => shards.forEach((shard) => expect(distance(shard.linvel())).toBeLessThan(6)));
    const heights = shards.map((shard) => shard.translation().y);
    expect(Math.sign(meanOf(heights) - 0.3)).toBe(Math.sign(1000 - density));
  });

  test('a liquid that is all but solid stops the spin of a chip', async () => {
    const { physics, rigid } = await makeWorld();
    addLiquid(physics, {
      bounds: box([0, 0, 0], [0.8, 0.8, 0.8]),
      cellSize: 0.1,
      fill: box([0, 0, 0], [0.8, 0.6, 0.8]),
      material: { viscosity: 1e7 },
    });
    const spinning = RigidBodyDesc.dynamic().setAngvel(v(10, 20, -5));
    const chip = addRigid(rigid, ColliderDesc.cuboid(0.03, 0.005, 0.02).setDensity(900), v(0.4, 0.3, 0.4), spinning);
    steps(physics, 20, () => expect(distance(chip.angvel())).toBeLessThan(25));
    expect(distance(chip.angvel())).toBeLessThan(0.01);
  });

  test('an open boat of thin boards floats on the air in it', async () => {
    const { physics, rigid, liquid, at } = await makeTank([0.8, 0.6, 0.7], 0.25, 0.05);
    const boat = addRigid(rigid, ColliderDesc.cuboid(0.2, 0.005, 0.15).setDensity(1500), v(0.4, 0.29, 0.35));
    for (const side of [-1, 1]) {
      rigid.createCollider(
        ColliderDesc.cuboid(0.005, 0.1, 0.15)
          .setTranslation(0.2 * side, 0.1, 0)
          .setDensity(1500),
        boat,
      );
      rigid.createCollider(
        ColliderDesc.cuboid(0.2, 0.1, 0.005)
          .setTranslation(0, 0.1, 0.15 * side)
          .setDensity(1500),
        boat,
      );
    }
    steps(physics, 180);
    const { x, y, z } = boat.translation();
    expect(Math.abs(0.05 + at(0.05, 0.05, 0.05).depth - y + 0.005 - boat.mass() / (1000 * 0.4 * 0.3))).toBeLessThan(
      0.025,
    );
    expect(
      particlesOf(physics, liquid).filter(
        (p) => Math.abs(p.x - x) < 0.17 && Math.abs(p.z - z) < 0.12 && p.y > y + 0.02,
      ),
    ).toEqual([]);
  });
});

test('an impulse off the middle of a body goes to the body and the liquid together', async () => {
  const { physics, rigid, liquid } = await makeTank(
    [4, 4, 4],
    0,
    0.1,
    { fill: box([0.8, 0.8, 0.8], [3.2, 3.2, 3.2]), material: { surfaceTension: 0 } },
    { gravity: v() },
  );
  const body = addRigid(rigid, ColliderDesc.cuboid(0.6, 0.6, 0.6).setDensity(2000), v(2, 2, 2));
  steps(physics, 1);
  body.applyImpulseAtPoint(v(500, 0, 0), v(2, 2.5, 2), true);
  steps(physics, 2);
  const totals = (masses) => {
    const sum = (part) => masses.reduce((total, mass) => total + part(mass), 0);
    const momentum = body.mass() * body.linvel().x + sum(({ x }) => x);
    const angular =
      body.principalInertia().z * body.angvel().z + sum(({ at, x, y }) => (at.x - 2) * y - (at.y - 2) * x);
    return [Math.abs(momentum / 500 - 1), Math.abs(angular / -250 - 1)];
  };
  // A cell holds 1 kg. The particles reach a little way into the body, so they count slightly more than the faces.
  const inside = insideOf(physics, liquid);
  const faces = [];
  inside.visitCells((at, read) => {
    const [x, y] = ['X', 'Y'].map(
      (axis) => (read(`openness${axis}`) * read(`velocity${axis}`)) / (read(`response${axis}`) || Infinity),
    );
    faces.push({ at, x, y });
  });
  const velocities = inside.velocities();
  const particles = particlesOf(physics, liquid).map((at, i) => ({
    at,
    x: velocities[i].x / 8,
    y: velocities[i].y / 8,
  }));
  expect(Math.max(...totals(faces))).toBeLessThan(0.02);
  expect(Math.max(...totals(particles))).toBeLessThan(0.03);
});

describe('joints', () => {
  test('a tether holds a very light buoy under water', async () => {
    const { physics, rigid } = await makeTank([0.5, 0.7, 0.5], 0.5, 0.05);
    const buoy = addRigid(rigid, ColliderDesc.ball(0.1).setDensity(50), v(0.25, 0.25, 0.25));
    const anchor = rigid.createRigidBody(RigidBodyDesc.fixed().setTranslation(0.25, 0, 0.25));
    rigid.createImpulseJoint(RAPIER.JointData.spherical(v(), v(0, -0.25, 0)), anchor, buoy, true);
    steps(physics, 180, () =>
      expect(Math.abs(distance(buoy.translation(), v(0.25, 0, 0.25)) - 0.25)).toBeLessThan(0.005),
    );
    expect(buoy.translation().y).toBeGreaterThan(0.24);
    expect(buoy.userForce()).toEqual(v());
  });

  test('a jet turns a wheel on its axle, no faster than the jet', async () => {
    const { physics, rigid, liquid } = await makeTank([1, 1, 0.4], 0, 0.04, { open: ['-y'] });
    const wheel = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.01, 0.12).setDensity(500), v(0.5, 0.4, 0.2));
    rigid.createCollider(ColliderDesc.cuboid(0.01, 0.3, 0.12).setDensity(500), wheel);
    const frame = rigid.createRigidBody(RigidBodyDesc.fixed().setTranslation(0.5, 0.4, 0.2));
    rigid.createImpulseJoint(RAPIER.JointData.revolute(v(), v(), v(0, 0, 1)), frame, wheel, true);
    addEmitter(physics, liquid, { position: v(0.72, 0.9, 0.2), radius: 0.06, velocity: v(0, -1, 0) });
    steps(physics, 180, () => expect(distance(wheel.translation(), v(0.5, 0.4, 0.2))).toBeLessThan(0.002));
    expect(-wheel.angvel().z * 0.22).toBeGreaterThan(1);
    expect(-wheel.angvel().z * 0.22).toBeLessThan(Math.sqrt(1 + 2 * G * 0.8));
  });
});

/** An open cylinder of triangles with no thickness, standing on the origin. */
function cupOf(radius, height, sides = 14) {
  const ring = (y) =>
    Array.from({ length: sides }, (_, i) => [
      radius * Math.cos((2 * Math.PI * i) / sides),
      y,
      radius * Math.sin((2 * Math.PI * i) / sides),
    ]).flat();
  const indices = Array.from({ length: sides }, (_, a) => {
    const b = (a + 1) % sides;
    return [a, b, sides + a, b, sides + b, sides + a, 2 * sides, b, a];
  });
  return ColliderDesc.trimesh(
    Float32Array.from([...ring(0), ...ring(height), 0, 0, 0]),
    Uint32Array.from(indices.flat()),
  );
}

describe('leaks', () => {
  const OPEN = { open: ['-x', '+x', '-y', '-z', '+z'] };
  const SECONDS = 30;

  async function pourInto(collider, from) {
    const { physics, rigid, liquid } = await makeTank([0.8, 1, 0.8], 0, 0.05, {
      ...OPEN,
      canSleep: false,
      maxParticles: 500,
    });
    rigid.createCollider(collider);
    addEmitter(physics, liquid, { position: from, radius: 0.04, velocity: v(0, -1, 0) });
    let most = 0;
    steps(physics, 60 * SECONDS, () => {
      expect(countOf(physics, liquid)).toBeGreaterThanOrEqual(most);
      most = countOf(physics, liquid);
    });
    expect(most).toBe(500);
    return { points: particlesOf(physics, liquid), speed: insideOf(physics, liquid).read('topSpeed') };
  }

  test('none from a tilted mesh cup', async () => {
    const { points, speed } = await pourInto(
      cupOf(0.2, 0.45)
        .setTranslation(0.41, 0.12, 0.39)
        .setRotation(turn(v(1, 0, 1), 0.2)),
      v(0.38, 0.5, 0.42),
    );
    expect(extentOf(points, 'y')[0]).toBeGreaterThan(0.08);
    expect(speed).toBeLessThan(0.02);
  });

  test('none from a heightfield basin', async () => {
    const heights = Float32Array.from(
      { length: 81 },
      (_, i) => (((i % 9) - 4) ** 2 + (Math.floor(i / 9) - 4) ** 2) / 40,
    );
    const { points, speed } = await pourInto(
      ColliderDesc.heightfield(8, 8, heights, v(0.8, 1, 0.8)).setTranslation(0.4, 0.1, 0.4),
      v(0.4, 0.25, 0.4),
    );
    expect(extentOf(points, 'y')[0]).toBeGreaterThan(0.1);
    expect(speed).toBeLessThan(0.02);
  });

  test.each(['kinematic', 'dynamic'])('none from a %s cup that is shaken or dropped', async (kind) => {
    const { physics, rigid, liquid } = await makeTank([1.2, 1.5, 0.6], 0, 0.04, {
      ...OPEN,
      fill: box([0.4, 0.55, 0.2], [0.6, 0.75, 0.4]),
    });
    rigid.createCollider(ColliderDesc.cuboid(1, 0.1, 1).setTranslation(0, 0.1, 0));
    const description =
      kind === 'dynamic'
        ? RigidBodyDesc.dynamic().lockRotations().setAdditionalMass(2)
        : RigidBodyDesc.kinematicVelocityBased();
    const cup = addRigid(rigid, cupOf(0.18, 0.9), v(0.5, 0.5, 0.3), description);
    steps(physics, 1);
    const count = countOf(physics, liquid);
    steps(physics, 120, (i) => kind === 'kinematic' && cup.setLinvel(v(1.5 * Math.sin(i / 4), 0, 0), true));
    const { x, y, z } = cup.translation();
    expect(particlesOf(physics, liquid).filter((p) => Math.hypot(p.x - x, p.z - z) < 0.18 && p.y > y).length).toBe(
      count,
    );
  });

  const cube = Float32Array.from({ length: 24 }, (_, i) => (((Math.floor(i / 3) >> (i % 3)) & 1) - 0.5) * 0.5);
  test.each([
    ['ball', () => ColliderDesc.ball(0.25)],
    ['capsule', () => ColliderDesc.capsule(0.05, 0.2)],
    ['cylinder', () => ColliderDesc.roundCylinder(0.23, 0.2, 0.02)],
    ['cone', () => ColliderDesc.cone(0.25, 0.25)],
    ['hull', () => ColliderDesc.convexHull(cube)],
    ['voxels', () => ColliderDesc.voxels(Int32Array.of(0, 0, 0, -1, 0, 0, 0, 0, -1, -1, 0, -1), v(0.25, 0.25, 0.25))],
    ['half-space', () => new ColliderDesc(new RAPIER.HalfSpace(v(0.1, 1, 0)))],
  ])('none into a %s that it is thrown at', async (_, describeShape) => {
    const fill = { ...box([0.3, 0.6, 0.3], [0.5, 0.8, 0.5]), velocity: v(0, -8, 0) };
    const { physics, rigid, liquid } = await makeTank([0.8, 1, 0.8], 0, 0.05, { fill });
    const collider = rigid.createCollider(describeShape().setTranslation(0.4, 0.25, 0.4));
    steps(
      physics,
      30,
      (i) =>
        i % 3 === 0 &&
        expect(particlesOf(physics, liquid).filter((point) => collider.containsPoint(point))).toEqual([]),
    );
  });
});

test('a kinematic body that is put somewhere else throws no wave', async () => {
  const { physics, rigid, liquid } = await makeTank([2, 1, 0.5], 0.3, 0.1);
  const wader = addRigid(
    rigid,
    ColliderDesc.capsule(0.3, 0.15),
    v(0.3, 0.4, 0.25),
    RigidBodyDesc.kinematicPositionBased(),
  );
  steps(physics, 10);
  wader.setNextKinematicTranslation(v(1.7, 0.4, 0.25));
  steps(physics, 30, () => expect(insideOf(physics, liquid).read('meanSpeed')).toBeLessThan(0.6));
});

test('sensors and other collision groups are passed through', async () => {
  const { physics, rigid, liquid } = await makeTank([0.3, 1, 0.3], 0, 0.05, {
    fill: box([0, 0.7, 0], [0.3, 0.8, 0.3]),
    collisionGroups: 0x0001_0001,
  });
  rigid.createCollider(ColliderDesc.cuboid(1, 0.05, 1).setTranslation(0, 0.5, 0).setSensor(true));
  rigid.createCollider(ColliderDesc.cuboid(1, 0.05, 1).setTranslation(0, 0.3, 0).setCollisionGroups(0x0002_0002));
  steps(physics, 90);
  expect(meanOf(particlesOf(physics, liquid).map(({ y }) => y))).toBeLessThan(0.1);
});

test('a body enters once, sleeps afloat with the liquid, wakes it when lifted, and leaves once', async () => {
  const { physics, rigid } = await makeWorld();
  const liquid = addLiquid(physics, {
    bounds: box([0, 0, 0], [0.5, 0.6, 0.5]),
    cellSize: 0.05,
    fill: box([0, 0, 0], [0.5, 0.15, 0.5]),
  });
  const crate = addRigid(rigid, ColliderDesc.cuboid(0.12, 0.05, 0.12).setDensity(400), v(0.25, 0.24, 0.25));
  const events = [];
  const note = () => events.push(...getEvents(physics).filter(({ entity }) => entity === liquid));
  const { solver } = insideOf(physics, liquid);
  for (let i = 0; i < 1200 && !solver.isAsleep; i++) steps(physics, 1, note);
  const afloat = crate.translation();
  steps(physics, 120, note);
  expect([solver.isAsleep, crate.isSleeping(), crate.translation()]).toEqual([true, true, afloat]);

  crate.collider(0).setDensity(500);
  steps(physics, 2, note);
  expect(solver.isAsleep).toBe(false);

  crate.setLinvel(v(0, 4, 0), true);
  steps(physics, 20, note);
  expect(solver.isAsleep).toBe(false);
  expect(events).toEqual(
    ['enter', 'leave'].map((type) => ({ type, entity: liquid, body: crate.handle, other: undefined })),
  );
  steps(physics, 60);
  removeEntity(physics.world, liquid);
  steps(physics, 60);
  expect(crate.translation().y).toBeCloseTo(0.05, 2);
});
