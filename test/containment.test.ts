// One thing goes wrong. It is stopped and reported, and the rest of the world carries on.
import { hasComponent, removeComponent } from 'bitecs';
import {
  addEmitter,
  addSystem,
  attach,
  getEvents,
  getFluidVolume,
  getPositions,
  getSurface,
  sampleFluid,
  setForce,
  setVelocity,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { BodyLayout, EdgeFrameLayout, ParticlesLayout, RodLayout, SolidLayout } from '../kernels/generated.js';
import { LiquidLayout, QuadLayout } from '../kernels/liquids/generated.js';
import { WaterLayout } from '../kernels/shallow/generated.js';
import { GasLayout } from '../kernels/smoke/generated.js';
import { DirectionLayout, LatticeLayout } from '../kernels/wind/generated.js';
import { EVERY_KIND, FLUIDS, SOFT_BODIES } from './everyMaterial.js';
import {
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  centreOf,
  distance,
  largestDifference,
  makeWorld,
  run,
  v,
} from './support.js';

const isDisabled = (physics, entity) => hasComponent(physics.world, entity, physics.components.Disabled);
const isFinite = (physics, entity) => {
  const { positions, normals } = getSurface(physics, entity);
  return positions.every(Number.isFinite) && normals.every(Number.isFinite);
};

/** Steps, and returns the faults. `check` runs after each step. */
function faultsIn(physics, steps, check = () => {}) {
  const faults = [];
  run(physics, steps / 60, () => {
    faults.push(...getEvents(physics).filter(({ type }) => type === 'fault'));
    check();
  });
  return faults;
}

describe.each(Object.entries(SOFT_BODIES))('%s', (name, add) => {
  /** It is tied to a cube that slides on ice with a crate on top, and another cube slides far away. */
  async function scene() {
    const { physics, rigid, ground } = await makeWorld({ sleep: false, adaptive: false });
    ground.setFriction(0);
    const neighbour = addCube(physics, 1e6, { friction: 0 });
    const far = addCube(physics, 1e6, { friction: 0, position: v(5, 0.151, 0), velocity: v(1, 0, 0) });
    const entity = add(physics, { position: v(0.35, 0.1, 0) });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.05, 0.05, 0.05), v(0, 0.351, 0));
    attach(physics, entity, { vertex: 3, other: { entity: neighbour, vertex: 112 } });
    run(physics, 0.3);
    const { heap } = physics;
    const { address } = physics.layer.bodyOf(entity).parts[0];
    const spoil = (field, node) => heap.setVector(heap.getInt(address + field) + 16 * node, v(NaN, NaN, NaN));
    const check = () => {
      for (const each of [entity, neighbour, far]) expect(isFinite(physics, each)).toBe(true);
      expect(distance(centreOf(physics, neighbour), v(0, 0.15, 0))).toBeLessThan(0.1);
      expect(distance(crate.translation(), v(0, 0.35, 0))).toBeLessThan(0.1);
    };
    return { physics, entity, neighbour, far, address, spoil, check };
  }

  test('with a NaN velocity is rolled back, and nothing else notices', async () => {
    const { physics, entity, address, spoil, check } = await scene();
    const before = getPositions(physics, entity).slice();
    if (name === 'solid' || name === 'grains') physics.heap.setFloat(address + SolidLayout.velocity, NaN);
    else spoil(ParticlesLayout.velocities, 3);
    const first = faultsIn(physics, 1, check);
    expect(first).toEqual([{ type: 'fault', entity, body: undefined, cause: 'non-finite', action: 'rolled-back' }]);
    expect(largestDifference(getPositions(physics, entity), before)).toBeLessThan(1e-6);
    expect(faultsIn(physics, 20, check)).toEqual([]);
  });

  test('with a NaN in its shape gets its rest shape back, where it was', async () => {
    const { physics, entity, spoil, check } = await scene();
    const before = centreOf(physics, entity);
    if (name === 'grains') physics.heap.f64[physics.layer.bodyOf(entity).parts[0].poseOf(0) >> 3] = NaN;
    spoil(BodyLayout.nodes, 3);
    expect(faultsIn(physics, 1, check).filter((fault) => fault.entity === entity)).toMatchObject([{ action: 'reset' }]);
    expect(distance(centreOf(physics, entity), before)).toBeLessThan(0.15);
    expect(faultsIn(physics, 20, check)).toEqual([]);
  });

  test('that fails in every step is disabled, alone, and can be brought back', async () => {
    const { physics, entity, neighbour, far, check } = await scene();
    const farBefore = centreOf(physics, far).x;
    physics.components.SoftBody.forceY[entity] = 1e30;
    const faults = faultsIn(physics, 12, check);
    expect(
      faults
        .filter((fault) => fault.entity === entity)
        .slice(-3)
        .map(({ action }) => action),
    ).toEqual(['rolled-back', 'reset', 'disabled']);
    expect(faults.filter((fault) => fault.entity !== entity).length).toBeLessThan(3);
    expect([entity, neighbour].map((each) => isDisabled(physics, each))).toEqual([true, false]);
    expect(centreOf(physics, far).x - farBefore).toBeCloseTo(0.2, 2);

    setForce(physics, entity, v());
    teleport(physics, entity, { position: v(0.35, 0.1, 0), reset: true });
    removeComponent(physics.world, entity, physics.components.Disabled);
    expect(faultsIn(physics, 20, check)).toEqual([]);
  });

  test('thrown at 1,000 km/s is stopped before it hits anything', async () => {
    const { physics, entity, check } = await scene();
    setVelocity(physics, entity, v(-1e6, 0, 0));
    expect(faultsIn(physics, 20, check)).toMatchObject([{ entity, cause: 'runaway', action: 'rolled-back' }]);
  });
});

test('a NaN that a rod keeps out of sight costs its neighbour one step, and the rod its shape', async () => {
  const { physics } = await makeWorld();
  const [cloth, rod] = [SOFT_BODIES.cloth, SOFT_BODIES.rod].map((add, i) =>
    add(physics, { position: v(0, 1 + 0.1 * i, 0) }),
  );
  attach(physics, rod, { vertex: 0, other: { entity: cloth, vertex: 0 } });
  const frames = physics.heap.getInt(physics.layer.bodyOf(rod).address + RodLayout.frames);
  physics.heap.f64[(frames + EdgeFrameLayout.dx) >> 3] = NaN;
  const faults = faultsIn(physics, 60);
  const actionsOn = (entity) => faults.filter((fault) => fault.entity === entity).map(({ action }) => action);
  expect([actionsOn(cloth), actionsOn(rod)]).toEqual([['rolled-back'], ['rolled-back', 'rolled-back', 'reset']]);
  for (const entity of [cloth, rod]) expect(centreOf(physics, entity).y).toBeLessThan(0.15);
});

test('of bodies that fail only together, the lightest is disabled', async () => {
  const { physics } = await makeWorld();
  const [cube, cloth] = [addCube(physics), SOFT_BODIES.cloth(physics, { position: v(0, 0.32, 0) })];
  const attachment = attach(physics, cloth, { vertex: 0, other: { entity: cube, vertex: 72 } });
  physics.components.Attachment.stiffness[attachment] = NaN;
  expect(faultsIn(physics, 30).filter(({ action }) => action !== 'rolled-back')).toMatchObject([
    { entity: cloth, action: 'disabled' },
  ]);
  expect(faultsIn(physics, 5)).toEqual([]);
});

describe('in a press', () => {
  async function press(youngModulus) {
    const { physics, rigid } = await makeWorld();
    const entity = SOFT_BODIES.solid(physics, {
      tets: blockTets([3, 3, 3], 0.1),
      material: { youngModulus },
      position: v(0, 0.151, 0),
    });
    const ram = addRigid(rigid, ColliderDesc.cuboid(2, 0.5, 2), v(0, 0.85, 0), RigidBodyDesc.kinematicPositionBased());
    const faults = faultsIn(physics, 300, () =>
      ram.setNextKinematicTranslation(v(0, Math.max(ram.translation().y - 0.01, 0.51), 0)),
    );
    rigid.removeRigidBody(ram);
    return { physics, entity, faults };
  }

  test('a solid that lies still is left to recover', async () => {
    const { physics, entity, faults } = await press(1e5);
    expect([...faults, ...faultsIn(physics, 120)]).toEqual([]);
    expect(centreOf(physics, entity).y).toBeGreaterThan(0.13);
  });

  test('one that thrashes is disabled, and can be brought back', async () => {
    const { physics, entity, faults } = await press(1e7);
    expect(faults).toMatchObject([{ entity, cause: 'crushed', action: 'disabled' }]);
    teleport(physics, entity, { position: v(0, 0.3, 0), reset: true });
    removeComponent(physics.world, entity, physics.components.Disabled);
    expect(faultsIn(physics, 90)).toEqual([]);
    expect(centreOf(physics, entity).y).toBeGreaterThan(0.14);
  });
});

const fieldOf = (heap, address, count) => heap.f32.subarray(heap.getInt(address) >> 2).subarray(0, count);
const SPOILERS = {
  liquid: (heap, { address }) =>
    fieldOf(
      heap,
      address + LiquidLayout.bundles,
      heap.sizeOf(heap.getInt(heap.getInt(address + LiquidLayout.bundleStore))) / 8,
    ).fill(NaN),
  'shallow water': (heap, { address }) => (fieldOf(heap, address + WaterLayout.velocityX, 80)[64] = NaN),
  smoke: (heap, { fields }) => fieldOf(heap, fields.address + GasLayout.heat, fields.fieldBytes / 4).fill(NaN),
  wind: (heap, { lattice }) =>
    fieldOf(
      heap,
      heap.getInt(lattice.address + LatticeLayout.directions) + DirectionLayout.slots,
      lattice.cellCount,
    ).fill(NaN),
};

describe.each(Object.entries(FLUIDS))('%s', (name, add) => {
  async function scene() {
    const { physics, rigid } = await makeWorld({ sleep: false });
    const entity = add(physics);
    if (name === 'smoke') addEmitter(physics, entity, { position: v(0, 0.1, 0), radius: 0.2 });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.1, 0.1).setDensity(500), v(0.15, 0.2, 0));
    const solid = SOFT_BODIES.solid(physics, { position: v(-0.2, 0.1, 0) });
    run(physics, 0.3);
    const check = () => {
      expect(distance(crate.translation()) + distance(centreOf(physics, solid))).toBeLessThan(1);
      expect(crate.isEnabled()).toBe(true);
      const { velocity, ...rest } = sampleFluid(physics, entity, v(0, 0.1, 0.2));
      expect([distance(velocity), ...Object.values(rest)].every(Number.isFinite)).toBe(true);
    };
    const spoil = () => SPOILERS[name](physics.heap, physics.layer.others[0]);
    return { physics, entity, check, spoil };
  }

  test('with a NaN in it is reset, keeps its volume, and spares what is in it', async () => {
    const { physics, entity, check, spoil } = await scene();
    const volume = () => (/liquid|water/.test(name) ? getFluidVolume(physics, entity) : 1);
    const before = volume();
    spoil();
    expect(faultsIn(physics, 30, check)).toMatchObject([{ entity, cause: 'non-finite', action: 'reset' }]);
    expect(volume() / before).toBeCloseTo(1, 1);
  });

  test('that keeps failing is disabled, and can be enabled again', async () => {
    const { physics, entity, check, spoil } = await scene();
    const stop = addSystem(physics, 'beforeRigid', () => isDisabled(physics, entity) || spoil());
    expect(faultsIn(physics, 10, check).map(({ action }) => action)).toEqual(['reset', 'reset', 'disabled']);
    stop();
    removeComponent(physics.world, entity, physics.components.Disabled);
    expect(faultsIn(physics, 10, check)).toEqual([]);
  });
});

test('a liquid whose pressure solve meets a NaN is reset', async () => {
  const { physics } = await makeWorld();
  const entity = FLUIDS.liquid(physics);
  run(physics, 0.1);
  const { heap } = physics;
  const { address } = physics.layer.others[0];
  const [blank, end] = [LiquidLayout.blank, LiquidLayout.end].map((field) => heap.getInt(address + field));
  for (let quad = blank; quad < end; quad += heap.getInt(address + LiquidLayout.stride))
    heap.setFloat(quad + QuadLayout.pressure, NaN);
  expect(faultsIn(physics, 30)).toMatchObject([{ entity, action: 'reset' }]);
  expect(sampleFluid(physics, entity, v(0, 0.05, 0)).depth).toBeCloseTo(0.15, 1);
});

const NOWHERE = v(NaN, 0, 0);
describe.each([
  ['pose', (body) => body.setTranslation(NOWHERE, true)],
  ['velocity', (body) => body.setLinvel(NOWHERE, true)],
  ['spin', (body) => body.setAngvel(NOWHERE, true)],
  ['collider', (body) => body.collider(0).setTranslationWrtParent(NOWHERE)],
])('a Rapier body with a NaN %s', (what, spoil) => {
  test.each([
    ['dynamic', 'beforeRigid'],
    ['dynamic', 'rigid'],
    ['kinematicVelocityBased', 'beforeRigid'],
    ['kinematicVelocityBased', 'rigid'],
  ])('harms no material, if it is %s and gets that in %s', async (type, phase) => {
    const { physics, rigid } = await makeWorld({ sleep: false });
    const body = addRigid(rigid, ColliderDesc.cuboid(0.15, 0.1, 0.15), v(0, 0.1, 0), RigidBodyDesc[type]());
    const others = Object.entries(EVERY_KIND).map(([name, add], i) =>
      add(physics, name in FLUIDS ? {} : { position: v(0, 0.26, 0), collisionGroups: (0x10000 << i) | 0x8000 }),
    );
    attach(physics, others[1], { vertex: 0, body });
    others.push(SOFT_BODIES.hair(physics, { body, collisionGroups: 0 }));
    run(physics, 0.1);
    const stop = addSystem(physics, phase, () => spoil(body));
    const faults = faultsIn(physics, 1);
    stop();
    faults.push(...faultsIn(physics, 5));
    const isOurs = what === 'pose' || what === 'velocity' || (what === 'spin' && phase === 'rigid');
    expect(faults).toMatchObject(isOurs ? [{ body: body.handle, action: 'rolled-back' }] : []);
    if (isOurs) expect(distance(body.translation(), v(0, 0.1, 0))).toBeLessThan(0.05);
    for (const { entity } of physics.layer.bodies) expect(distance(centreOf(physics, entity))).toBeLessThan(1);
  });
});

test('a Rapier body that is made at no place is disabled', async () => {
  const { physics, rigid } = await makeWorld();
  FLUIDS.liquid(physics);
  const body = addRigid(rigid, ColliderDesc.ball(0.1), v());
  body.setTranslation(NOWHERE, true);
  expect(faultsIn(physics, 5)).toMatchObject([{ body: body.handle, action: 'disabled' }]);
});
