// Rods against Rapier's shapes, other soft bodies, each other and themselves.
import { hasComponent } from 'bitecs';
import {
  addCloth,
  addProp,
  addRod,
  attach,
  getEvents,
  getPositions,
  getStrains,
  getTension,
  movePins,
  rodMaterials,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { borderOf, firstRow, sheetMesh, UPRIGHT } from './clothSupport.js';
import { SHAPES } from './everyShape.js';
import { LIMP, addRope, curve, hang, lengthOf, line, overPost, resampled, tipOf } from './rodSupport.js';
import {
  ColliderDesc,
  G,
  RAPIER,
  RigidBodyDesc,
  addCube,
  addRigid,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  lowest,
  makeWorld,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const inAir = () => makeWorld({ floor: false, sleep: false });
const ALONG_Z = turn(v(1), Math.PI / 2);
const hoop = (radius, y) =>
  curve(24, (t) => v(radius * Math.cos(2 * Math.PI * t), y, radius * Math.sin(2 * Math.PI * t)));

/** Two weights on a rope over whatever is at the origin. Returns the second's acceleration downwards. */
function accelerationOver(physics, radius, [light, heavy], friction) {
  const points = overPost(radius + 0.004, 1, 0.02);
  const rope = addRope(physics, points, { material: LIMP, friction, drag: 0 });
  hang(physics, rope, 0, light);
  const { body } = hang(physics, rope, points.length / 3 - 1, heavy);
  run(physics, 0.25);
  const before = body.linvel().y;
  run(physics, 0.4);
  return (before - body.linvel().y) / 0.4;
}

describe('over a post', () => {
  test.each([
    [0, 1.5],
    [0.3, 0.93],
    [0.3, 1.5],
    [0.6, 0.93],
    [0.6, 1.5],
  ])('with friction %d, a load of %d times what the capstan law holds moves as it says', async (friction, share) => {
    const { physics, rigid } = await inAir();
    rigid.createCollider(ColliderDesc.cylinder(0.5, 0.1).setRotation(ALONG_Z).setFriction(friction));
    const acceleration = accelerationOver(physics, 0.1, [5, 5 * share * Math.exp(friction * Math.PI)], friction);
    expect(Math.abs(acceleration - Math.max((G * (share - 1)) / (share + 1), 0))).toBeLessThan(0.15);
  });

  test('a rope turns a pulley, whose inertia slows it', async () => {
    const { physics, rigid } = await inAir();
    const wheel = addRigid(
      rigid,
      ColliderDesc.cylinder(0.1, 0.15).setRotation(ALONG_Z).setMass(20).setFriction(1),
      v(),
    );
    const frame = rigid.createRigidBody(RigidBodyDesc.fixed());
    rigid.createImpulseJoint(RAPIER.JointData.revolute(v(), v(), v(0, 0, 1)), frame, wheel, true);
    expect(accelerationOver(physics, 0.15, [10, 20], 1) / ((10 * G) / (30 + 10))).toBeCloseTo(1, 1);
  });

  // Round a convex shape, a normal taken from the wrong moment made the edges rock to and fro without end.
  test.each([
    ['a thin post', () => ColliderDesc.capsule(0.5, 0.03).setRotation(ALONG_Z)],
    ['the sharp edges of a beam', () => ColliderDesc.cuboid(0.02, 0.02, 0.5)],
    ['a wire', () => ColliderDesc.capsule(0.5, 0.001).setRotation(ALONG_Z)],
    [
      'a hull',
      () => ColliderDesc.convexHull(Float32Array.from([-1, 1].flatMap((z) => [0, 0.03, z, 0.02, 0, z, -0.02, 0, z]))),
    ],
  ])('a loaded rope comes to rest over %s', async (_, shape) => {
    const { physics, rigid } = await inAir();
    rigid.createCollider(shape());
    const points = overPost(0.034, 0.5, 0.02);
    const rope = addRope(physics, points, { material: LIMP, drag: 5 });
    for (const vertex of [0, points.length / 3 - 1])
      hang(physics, rope, vertex, 5, RigidBodyDesc.dynamic().setLinearDamping(3));
    run(physics, 4);
    expect(peakSpeed(physics, rope, 0.3)).toBeLessThan(0.01);
    expect(lowest(getPositions(physics, rope))).toBeGreaterThan(-0.6);
  });
});

test.each(Object.keys(SHAPES))('a hoop rests on a %s', async (name) => {
  const { physics, rigid } = await inAir();
  const collider = rigid.createCollider(SHAPES[name]().setFriction(1));
  const rod = addRod(physics, {
    points: hoop(0.15, 0.1),
    closed: true,
    radius: 0.01,
    material: rodMaterials.hose,
    drag: 4,
  });
  run(physics, 2);
  expect(peakSpeed(physics, rod, 0.5)).toBeLessThan(0.01);
  const gaps = pointsOf(getPositions(physics, rod)).map((point) =>
    distance(point, collider.projectPoint(point, false).point),
  );
  expect(centreOf(physics, rod).y).toBeGreaterThan(-0.06);
  expect(Math.min(...gaps)).toBeGreaterThan(0.009);
  expect(Math.min(...gaps)).toBeLessThan(/rails/.test(name) ? 0.025 : 0.0125);
});

test('a rope that is fastened inside a body passes through it freely', async () => {
  const { physics } = await inSpace();
  const rope = addRope(physics, line(v(), v(1), 50), { velocity: v(0, -10) });
  hang(physics, rope, 50, 0.01);
  run(physics, 0.2, () => expect(eventsOf(physics)).toEqual([]));
  expect(lengthOf(getPositions(physics, rope))).toBeCloseTo(1, 3);
});

test('a tapered rod lies on the floor by its radius at each point', async () => {
  const { physics } = await makeWorld();
  const radius = firstRow(21).map((i) => 0.03 - 0.001 * i);
  const rod = addRod(physics, { points: line(v(0, 0.1), v(1, 0.1), 20), radius, material: { youngModulus: 1e6 } });
  run(physics, 2);
  pointsOf(getPositions(physics, rod)).forEach(({ y }, i) => expect(Math.abs(y - radius[i])).toBeLessThan(5e-4));
});

test('a rope that starts in the floor rises out without a jump', async () => {
  const { physics } = await makeWorld();
  const rope = addRope(physics, line(v(), v(1), 30));
  run(physics, 1, () => expect(centreOf(physics, rope).y).toBeLessThan(0.005));
  expect(centreOf(physics, rope).y).toBeGreaterThan(0.0038);
});

test('a dropped rope coils, keeps clear of itself, is reported and sleeps', async () => {
  const { physics, ground } = await makeWorld();
  const rope = addRope(physics, line(v(0, 0.1), v(0.05, 2.1, 0.02), 100), { material: rodMaterials.rope });
  const events = [];
  run(physics, 9, () => events.push(...eventsOf(physics)));
  const points = pointsOf(getPositions(physics, rope));
  for (const [i, point] of points.entries())
    expect(Math.min(...points.slice(i + 1).map((other) => distance(point, other)))).toBeGreaterThan(0.007);
  expect(events).toMatchObject([{ type: 'begin', entity: rope, collider: ground.handle }]);
  expect(hasComponent(physics.world, rope, physics.components.Asleep)).toBe(true);
});

test.each([5, 60])('a coarse rope is hit by a small ball at %d m/s, and momentum is kept', async (speed) => {
  const { physics, rigid } = await inSpace();
  const rope = addRope(physics, line(v(-1), v(1), 5), { radius: 0.02, drag: 0 });
  const ball = addRigid(
    rigid,
    ColliderDesc.ball(0.02).setMass(0.5),
    v(0, 0, -0.53),
    RigidBodyDesc.dynamic().setLinvel(0, 0, speed),
  );
  run(physics, 0.3);
  const before = centreOf(physics, rope).z;
  run(physics, 0.1);
  const ropeMomentum = 1000 * Math.PI * 0.02 ** 2 * 2 * 10 * (centreOf(physics, rope).z - before);
  expect(ball.linvel().z).toBeLessThan(0.6 * speed);
  expect(Math.abs((ropeMomentum + 0.5 * ball.linvel().z) / (0.5 * speed) - 1)).toBeLessThan(speed > 10 ? 0.03 : 0.003);
});

test('a crate rests on two ropes, whose attachments carry it', async () => {
  const { physics, rigid } = await inAir();
  const hooks = [-0.2, 0.2].flatMap((z) => {
    const rope = addRope(
      physics,
      curve(40, (t) => v(2 * t - 1, -0.4 * t * (1 - t), z)),
      { gravityScale: 0 },
    );
    return [0, 40].map((vertex) => attach(physics, rope, { vertex }));
  });
  const crate = addRigid(
    rigid,
    ColliderDesc.cuboid(0.3, 0.1, 0.3).setMass(60),
    v(0, 0.1),
    RigidBodyDesc.dynamic().setCanSleep(false),
  );
  run(physics, 5);
  const slope = -(crate.translation().y - 0.104) / Math.hypot(0.7, crate.translation().y - 0.104);
  expect(distance(crate.linvel())).toBeLessThan(0.02);
  for (const hook of hooks)
    expect((4 * slope * physics.components.Attachment.force[hook]) / (60 * G)).toBeCloseTo(1, 1);
});

// The cable once whipped through the ring as the load passed from one segment to the next.
test.each([
  [60, 0.04],
  [200, 0.04],
  [60, 0.15],
])('a rider on a square ring stays on a zip line of %d segments (ring %d m)', async (segments, half) => {
  const { physics, rigid } = await inAir();
  const options = { radius: 0.006, material: rodMaterials.steelCable, pinned: [0, segments], friction: 0 };
  addRod(physics, { points: line(v(0, 5), v(20, -1), segments), ...options });
  const rider = rigid.createRigidBody(RigidBodyDesc.dynamic().setTranslation(1, 4.7, 0));
  for (const side of [-0.08, 0.08]) {
    const walls = [
      ColliderDesc.cuboid(half, 0.02, 0.1).setTranslation(0, side, 0),
      ColliderDesc.cuboid(half, 0.1, 0.02).setTranslation(0, 0, side),
    ];
    for (const wall of walls) rigid.createCollider(wall.setFriction(0).setMass(0.5), rider);
  }
  rigid.createCollider(ColliderDesc.ball(0.2).setTranslation(0, -1, 0).setMass(70), rider);
  run(physics, 3);
  const { x, y } = rider.translation();
  expect(x).toBeGreaterThan(8);
  expect(y).toBeGreaterThan(5 - 0.3 * x - 1.2);
});

// Light planks between taut ropes once fluttered until they flew apart, and later kept a crate bouncing for ever.
test.each([80, 500])('a bridge of 3 kg planks settles under a crate of %d kg', async (mass) => {
  const { physics, rigid } = await inAir();
  const height = (x) => -0.2 * (1 - (x / 1.5) ** 2);
  const ropes = [-0.5, 0.5].map((z) =>
    addRope(
      physics,
      curve(40, (t) => v(3 * t - 1.5, height(3 * t - 1.5), z)),
      { radius: 0.012, material: rodMaterials.rope, pinned: [0, 40] },
    ),
  );
  const planks = firstRow(9).map((i) => {
    const x = 0.3 * (i - 4);
    const body = addRigid(rigid, ColliderDesc.cuboid(0.12, 0.02, 0.48).setMass(3), v(x, height(x)));
    for (const rope of ropes) for (const vertex of [4 * i + 3, 4 * i + 5]) attach(physics, rope, { vertex, body });
    return body;
  });
  const crate = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.3, 0.3).setMass(mass), v(0.05, 0.2, 0.05));
  run(physics, 4, () => planks.forEach((plank) => expect(distance(plank.linvel())).toBeLessThan(3)));
  run(physics, 0.5, () => expect(Math.abs(crate.linvel().y)).toBeLessThan(0.08));
  expect(crate.translation().y).toBeGreaterThan(-0.1);
});

describe('rods on rods', () => {
  test.each([1, 50])('one slung through another holds %d kg', async (mass) => {
    const { physics } = await inAir();
    addRope(
      physics,
      curve(40, (t) => v(t - 0.5, 0.3 * Math.abs(2 * t - 1))),
      { material: LIMP, pinned: [0, 40] },
    );
    const sling = addRope(physics, overPost(0.02, 0.4, 0.02), { material: LIMP, rotation: turn(v(0, 1), Math.PI / 2) });
    const count = getPositions(physics, sling).length / 3;
    const { body } = hang(physics, sling, 0, mass, RigidBodyDesc.dynamic().setLinearDamping(2));
    attach(physics, sling, { vertex: count - 1, body });
    run(physics, 4);
    expect(body.translation().y).toBeGreaterThan(-0.45);
    expect(peakSpeed(physics, sling, 0.3)).toBeLessThan(0.03);
  });

  test('two joined end to end carry a load as one', async () => {
    const { physics } = await inAir();
    const upper = addRope(physics, line(v(), v(0, -1), 20), { pinned: [0] });
    const lower = addRope(physics, line(v(0, -1), v(0, -2), 20));
    const splice = attach(physics, lower, { vertex: 0, other: { entity: upper, vertex: 20 } });
    const { body } = hang(physics, lower, 20, 100);
    run(physics, 3);
    expect((-body.translation().y - 2) / ((2 * 100 * G) / (1e10 * Math.PI * 0.004 ** 2))).toBeCloseTo(1, 1);
    expect(physics.components.Attachment.force[splice] / (100 * G)).toBeCloseTo(1, 1.7);
  });

  const trefoil = (angle) => {
    const radius = 0.03 * (2 + Math.cos(3 * angle));
    return v(radius * Math.cos(2 * angle), radius * Math.sin(2 * angle), 0.015 * Math.sin(3 * angle));
  };
  const [entry, exit] = [trefoil(0.45), trefoil(2 * Math.PI - 0.45)];
  const overhand = resampled(
    [
      ...line(v(entry.x + 0.2, entry.y + 0.1, entry.z), entry, 500),
      ...curve(2000, (t) => trefoil(0.45 + (2 * Math.PI - 0.9) * t)),
      ...line(exit, v(exit.x + 0.2, exit.y - 0.1, exit.z), 500),
    ],
    0.01,
  );

  test.each([
    [true, 0.075, 0.1],
    [false, -0.002, 0.002],
  ])('under 20 kg, with selfCollision %s, an overhand knot takes up %d to %d m', async (selfCollision, least, most) => {
    const { physics } = await inAir();
    const rope = addRope(physics, overhand, { material: LIMP, pinned: [0], selfCollision, drag: 2 });
    hang(physics, rope, overhand.length / 3 - 1, 20, RigidBodyDesc.dynamic().setLinearDamping(5));
    run(physics, 3);
    const takenUp = lengthOf(overhand) - distance(tipOf(physics, rope), pointAt(overhand, 0));
    expect(takenUp).toBeGreaterThan(least);
    expect(takenUp).toBeLessThan(most);
  });
});

describe('with other materials', () => {
  test.each([
    ['a solid', (physics) => addCube(physics, 1e5)],
    ['a cloth', (physics) => addCloth(physics, { mesh: sheetMesh(9, 0.6), pinned: borderOf(9), position: v(0, 0.3) })],
  ])('a hoop lands on %s, and is held there', async (_, addSupport) => {
    const { physics } = await makeWorld();
    addSupport(physics);
    const rod = addRod(physics, { points: hoop(0.1, 0.45), closed: true, radius: 0.01, material: rodMaterials.hose });
    run(physics, 3);
    expect(lowest(getPositions(physics, rod))).toBeGreaterThan(0.25);
    expect(peakSpeed(physics, rod, 0.3)).toBeLessThan(0.05);
  });

  test.each([1e5, 1e9])('two ropes hold up a solid of %d Pa that lies on them', async (youngModulus) => {
    const { physics } = await inAir();
    for (const z of [-0.08, 0.08])
      addRope(
        physics,
        curve(30, (t) => v(t - 0.5, -0.2 * t * (1 - t), z)),
        { radius: 0.01, pinned: [0, 30] },
      );
    const cube = addCube(physics, youngModulus, { position: v(0, 0.13), drag: 1 });
    run(physics, 4);
    expect(centreOf(physics, cube).y).toBeGreaterThan(0.05);
    expect(peakSpeed(physics, cube, 0.3)).toBeLessThan(0.05);
  });

  test('a stiff bar that is forced 2 cm into a pinned jelly dents it', async () => {
    const { physics } = await inSpace();
    const jelly = addCube(physics, 3e4, { position: v(), pinned: ({ y }) => y < -0.14 });
    const bar = addRod(physics, {
      points: line(v(-0.3, 0, 0), v(0.3, 0, 0), 4),
      radius: 0.01,
      material: { youngModulus: 4e9 },
      pinned: [0, 1, 3, 4],
      position: v(0, 0.18, 0.02),
    });
    run(physics, 0.5, (i) => {
      movePins(physics, bar, { position: v(0, 0.18 - Math.min(0.005 * i, 0.04), 0.02) });
      expect(getEvents(physics).filter(({ type }) => type === 'fault')).toEqual([]);
    });
    expect(Math.max(...getStrains(physics, jelly))).toBeGreaterThan(0.05);
    expect(Math.max(...getStrains(physics, jelly))).toBeLessThan(0.2);
  });

  test('a sheet hangs over a line', async () => {
    const { physics } = await inAir();
    addRope(
      physics,
      curve(30, (t) => v(2 * t - 1, -0.2 * t * (1 - t))),
      { pinned: [0, 30] },
    );
    const sheet = addCloth(physics, { mesh: sheetMesh(14, 0.8), position: v(0, 0.02), drag: 2 });
    run(physics, 3);
    expect(centreOf(physics, sheet).y).toBeGreaterThan(-0.35);
    expect(centreOf(physics, sheet).y).toBeLessThan(-0.15);
  });

  test.each([
    ['a solid', (physics) => addCube(physics, 1e6, { position: v(0.15, -1.15, 0.15), drag: 3 }), 20, 27],
    [
      'a cloth',
      (physics) => addCloth(physics, { mesh: sheetMesh(9, 1), rotation: UPRIGHT, position: v(0, -1.5), drag: 6 }),
      4,
      0.2,
    ],
  ])('%s hangs its weight on a rope', async (_, add, vertex, mass) => {
    const { physics } = await inAir();
    const rope = addRope(physics, line(v(), v(0, -1), 20), { pinned: [0] });
    const load = add(physics);
    const hook = attach(physics, rope, { vertex: 20, other: { entity: load, vertex } });
    run(physics, 4);
    run(physics, 1, () =>
      expect(Math.abs(physics.components.Attachment.force[hook] / (mass * G) - 1)).toBeLessThan(0.2),
    );
    expect(distance(tipOf(physics, rope), pointAt(getPositions(physics, load), vertex))).toBeLessThan(0.003);
  });
});

test('two ropes bear a prop, and are pulled no harder than its weight calls for', async () => {
  const { physics } = await inAir();
  const [rope] = [-0.1, 0.1].map((z) =>
    addRod(physics, {
      points: curve(20, (t) => v(2 * t - 1, 0, z)),
      radius: 0.011,
      material: rodMaterials.rope,
      pinned: ({ x }) => Math.abs(x) > 0.94,
    }),
  );
  const prop = addProp(physics, { mesh: sphereMesh(0.3), mass: 2, position: v(0, 0.32, 0) });
  let hardest = 0;
  run(physics, 2, () => (hardest = Math.max(hardest, getTension(physics, rope))));
  expect(centreOf(physics, prop).y).toBeGreaterThan(0.15);
  expect(hardest).toBeLessThan(1000);
});
