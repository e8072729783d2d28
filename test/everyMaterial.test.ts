// Faults that users of other engines report, tried on every material. Each material's own tests go further.
import { addComponent, getAllEntities, hasComponent, removeComponent, removeEntity } from 'bitecs';
import {
  addSystem,
  attach,
  getBodyState,
  getFluidVolume,
  getFragment,
  getPositions,
  getStats,
  getSurface,
  grab,
  moveAttachment,
  movePins,
  sampleFluid,
  setForce,
  step,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { EVERY_KIND, FLUIDS, SOFT_BODIES } from './everyMaterial.js';
import { SHAPES } from './everyShape.js';
import { IS_SLOW } from './liquidSupport.js';
import {
  ColliderDesc,
  RigidBodyDesc,
  addRigid,
  centreOf,
  distance,
  eventsOf,
  largestDifference,
  makeWorld,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

const { hair: _, ...FREE_BODIES } = SOFT_BODIES;
const isAsleep = (physics, entity) => hasComponent(physics.world, entity, physics.components.Asleep);

describe.each(Object.entries(EVERY_KIND))('%s', (name, add) => {
  const place = name in FLUIDS ? {} : { position: v(0, 0.3, 0), angularVelocity: v(1, 2, 3) };

  async function scene() {
    const { physics, rigid } = await makeWorld();
    const start = () => {
      const entity = add(physics, place);
      const ball = addRigid(rigid, ColliderDesc.ball(0.08), v(0.05, 0.5, 0));
      const own = () =>
        name in FLUIDS
          ? [sampleFluid(physics, entity, v(0.1, 0.1, 0.1)), name !== 'wind' && getFluidVolume(physics, entity)]
          : [...getSurface(physics, entity).positions];
      return { entity, ball, state: () => [own(), ball.translation()] };
    };
    return { physics, rigid, start };
  }

  test('is in the same state at the same step, at any frame rate and time scale', async () => {
    const states = [];
    for (const frames of [[1 / 60], [1 / 30], [1 / 144], [0.1 / 60, 0], [5]]) {
      const { physics, start } = await scene();
      const { entity, ball, state } = start();
      const exact = () =>
        name in SOFT_BODIES
          ? [...getPositions(physics, entity)]
          : name in FLUIDS
            ? state()
            : getFragment(physics, entity).body.translation();
      let kept;
      addSystem(physics, 'solve', () => getStats(physics).steps === 30 && (kept = [exact(), ball.translation()]));
      while (!kept) for (const seconds of frames) step(physics, seconds);
      states.push(kept);
    }
    for (const state of states) expect(state).toEqual(states[0]);
  });

  test('inherits nothing with a reused id, and shares nothing with another world', async () => {
    const [used, fresh] = [await scene(), await scene()];
    const old = add(used.physics, {
      collisionGroups: 0x10001,
      ...(name in FLUIDS || { gravityScale: 3, position: v(0, 9, 0) }),
    });
    run(used.physics, 0.2);
    addComponent(used.physics.world, old, used.physics.components.Disabled);
    removeEntity(used.physics.world, old);
    run(fresh.physics, 0.2);
    const [a, b] = [used.start(), fresh.start()];
    expect(a.entity).toBe(old);
    run(used.physics, 0.5, () => step(fresh.physics));
    expect(a.state()).toEqual(b.state());
  });

  const count = IS_SLOW ? 10_000 : 100;
  test(`added and removed ${count} times, it leaves the heap and Rapier level`, async () => {
    const { physics, rigid, start } = await scene();
    const cycle = (i) => {
      const { entity, ball, state } = start();
      if (i % 4 === 0) step(physics);
      state();
      removeEntity(physics.world, entity);
      rigid.removeRigidBody(ball);
    };
    const footprint = () => {
      step(physics);
      const { usedBytes, reservedBytes } = physics.heap;
      const systems = physics.schedule.phases.flat().length + physics.layer.participants.length;
      return [
        usedBytes,
        reservedBytes,
        systems,
        rigid.bodies.len(),
        rigid.colliders.len(),
        getAllEntities(physics.world),
      ];
    };
    for (let i = 0; i < 20; i++) cycle(i);
    const early = footprint();
    for (let i = 20; i < count; i++) cycle(i);
    expect(footprint()).toEqual(early);
  });
});

describe.each(Object.entries(FREE_BODIES))('%s', (name, add) => {
  test.each([
    ['dynamic', () => RigidBodyDesc.dynamic().lockTranslations()],
    ['fixed', () => RigidBodyDesc.fixed()],
    ['kinematic', () => RigidBodyDesc.kinematicPositionBased()],
    ['sleeping', () => RigidBodyDesc.dynamic().lockTranslations().setSleeping(true)],
  ])('hangs from a %s body, gains no energy, and falls when that is removed', async (_kind, describeBody) => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const entity = add(physics, { drag: 4 });
    const { x, y, z } = pointAt(getSurface(physics, entity).positions, 0);
    const hook = addRigid(rigid, ColliderDesc.ball(0.05).setMass(5).setCollisionGroups(0), v(x, y, z), describeBody());
    attach(physics, entity, { vertex: 0, body: hook });
    run(physics, 4, () => expect(centreOf(physics, entity).y).toBeLessThan(1e-3));
    expect(peakSpeed(physics, entity, 0.2)).toBeLessThan(0.02);
    expect(centreOf(physics, entity).y).toBeGreaterThan(-0.25);
    rigid.removeRigidBody(hook);
    run(physics, 1);
    expect(centreOf(physics, entity).y).toBeLessThan(-1);
  });

  test.each([
    ['it is lifted', ({ physics }, entity) => moveAttachment(physics, grab(physics, entity, 0), v(0, 1, 0))],
    ['its floor is removed', ({ rigid, ground }) => rigid.removeCollider(ground, false)],
    ['gravity changes', ({ rigid }) => (rigid.gravity = v(0, 5, 0))],
    ['its pin is moved', ({ physics }, entity) => movePins(physics, entity, { position: v(0, 0.1, 0) }), [0]],
  ])('wakes on the next step when %s', async (_cause, disturb, pinned = []) => {
    const world = await makeWorld();
    const { physics } = world;
    const entity = add(physics, { position: v(0, 0.06, 0), drag: 4, pinned });
    for (let i = 0; i < 600 && !isAsleep(physics, entity); i++) step(physics);
    expect(isAsleep(physics, entity)).toBe(true);
    disturb(world, entity);
    expect(peakSpeed(physics, entity, 1 / 60)).toBeGreaterThan(0.01);
    expect(isAsleep(physics, entity)).toBe(false);
  });

  test('falls through a sensor as it would without, and enters it once', async () => {
    const [plain, sensed] = [await makeWorld(), await makeWorld()];
    sensed.rigid.createCollider(ColliderDesc.cuboid(2, 0.3, 2).setSensor(true));
    const [a, b] = [plain, sensed].map(({ physics }) => add(physics, { position: v(0, 0.6, 0) }));
    const events = [];
    run(plain.physics, 1);
    run(sensed.physics, 1, () => events.push(...eventsOf(sensed.physics).filter(({ sensor }) => sensor)));
    expect(getPositions(sensed.physics, b)).toEqual(getPositions(plain.physics, a));
    expect(events).toMatchObject([{ type: 'begin', entity: b }]);
  });

  test('is accelerated by a force as its mass says', async () => {
    const { physics } = await makeWorld({ floor: false, gravity: v() });
    const entity = add(physics, { drag: 0 });
    setForce(physics, entity, v(2 * getBodyState(physics, entity).mass, 0, 0));
    run(physics, 1);
    expect(getBodyState(physics, entity).velocity.x).toBeCloseTo(2, 2);
  });

  // Solids, cloth and rods have this test in their own files.
  if (['springs', 'prop', 'grains'].includes(name))
    test('rests for 10 s on every Rapier shape', async () => {
      for (const [shape, describeShape] of Object.entries(SHAPES)) {
        const { physics, rigid } = await makeWorld({ floor: false });
        const collider = rigid.createCollider(describeShape().setFriction(1));
        // A limp net slips down between the rails.
        if (name === 'springs' && /rails|compound/.test(shape)) continue;
        const position = shape.includes('room') ? v(0.3, 0.2, 0.3) : v(0.003, 0.2, 0.002);
        const size = name === 'grains' ? { grainRadius: 0.125 } : {};
        const entity = add(physics, { position, friction: 1, scale: 2.5, ...size });
        run(physics, 10);
        expect(centreOf(physics, entity).y, shape).toBeGreaterThan(-0.15);
        for (const point of pointsOf(getPositions(physics, entity))) {
          const projection = collider.projectPoint(point, false);
          if (projection.isInside && !shape.includes('room'))
            expect(distance(point, projection.point), shape).toBeLessThan(0.005);
        }
      }
    });
});

test.each(Object.entries(SOFT_BODIES))(
  '%s is teleported, disabled, enabled and reset with no whip',
  async (name, add) => {
    const { physics } = await makeWorld({ floor: false, sleep: false });
    const entity = add(physics, { drag: 5, ...(name === 'hair' || { pinned: [0, 1] }) });
    const rest = getPositions(physics, entity).slice();
    run(physics, 4);
    const far = v(100, 5, -40);
    teleport(physics, entity, { position: far });
    expect(peakSpeed(physics, entity, 0.3)).toBeLessThan(0.03);
    addComponent(physics.world, entity, physics.components.Disabled);
    expect(peakSpeed(physics, entity, 0.1)).toBe(0);
    removeComponent(physics.world, entity, physics.components.Disabled);
    expect(peakSpeed(physics, entity, 0.3)).toBeLessThan(0.03);
    expect(distance(centreOf(physics, entity), far)).toBeLessThan(0.3);
    teleport(physics, entity, { position: v(), rotation: turn(v(0, 1, 0), 0), reset: true });
    expect(largestDifference(getPositions(physics, entity), rest)).toBeLessThan(1e-5);
    expect(peakSpeed(physics, entity, 1 / 60)).toBeLessThan(0.3);
  },
);
