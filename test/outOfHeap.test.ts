// The heap runs out at each allocation in turn. The error is clear, nothing leaks, and the world goes on.
import { getAllEntities, removeEntity } from 'bitecs';
import * as pliant from 'pliant';
import { describe, expect, test } from 'vitest';
import { OutOfHeap } from '../kernels/heap.js';
import { firstRow, sheetMesh } from './clothSupport.js';
import { EVERY_KIND, FLUIDS, SOFT_BODIES, addCord } from './everyMaterial.js';
import { hairstyle, matrixOf } from './hairSupport.js';
import { heldBytes, leakedBytes } from './heapSupport.js';
import { IS_SLOW } from './liquidSupport.js';
import {
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  boxMesh,
  centreOf,
  distance,
  makeWorld,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const FULL = /^Pliant's heap must grow to .+ MB, but .+\. Remove bodies/;

/** From the `n`th allocation on, the heap has only what is given back to it, or what it has promised. */
function starve(heap, n) {
  const { addBlock, release, makeRoom } = Object.getPrototypeOf(heap);
  const state = {
    count: 0,
    spare: 0,
    hasFailed: false,
    end: () => ['addBlock', 'release', 'makeRoom'].forEach((name) => delete heap[name]),
  };
  const ask = (bytes) => {
    if (bytes <= state.spare) return void (state.spare -= bytes);
    if (++state.count < n) return;
    state.hasFailed = true;
    throw new OutOfHeap(bytes, 'the test gives no more');
  };
  heap.addBlock = (bytes, ...rest) => (ask(bytes), addBlock.call(heap, bytes, ...rest));
  heap.release = (address) => {
    if (state.hasFailed) state.spare += heap.sizeOf(address);
    release.call(heap, address);
  };
  heap.makeRoom = (bytes) => {
    ask(bytes);
    state.spare += bytes;
    makeRoom.call(heap, bytes);
  };
  return state;
}

function expectSound(physics, steps) {
  run(physics, steps / 60, () => expect(pliant.getEvents(physics).filter(({ type }) => type === 'fault')).toEqual([]));
  for (const { entity } of physics.layer.bodies) {
    expect(pliant.getSurface(physics, entity).positions.every(Number.isFinite)).toBe(true);
    expect(distance(centreOf(physics, entity))).toBeLessThan(5);
  }
}

const aloft = { position: v(0, 0.5, 0) };
const BLADE = [v(0.02, -1, -1), v(0.02, -1, 1), v(0.02, 2, 1), v(0.02, 2, -1)];
const skeletonIn = (physics) =>
  pliant.addSkeleton(physics, { matrices: matrixOf({ ...aloft, rotation: turn(v(1), 0) }) });
const on = (make, call) => (physics) => {
  const entity = make(physics);
  return () => call(physics, entity);
};
const withMaterial = (material) => (physics) =>
  SOFT_BODIES.solid(physics, { material: { youngModulus: 1e6, ...material }, ...aloft });
const setMaterial = (material) => (physics, entity) =>
  pliant.setMaterial(physics, entity, { youngModulus: 2e6, ...material });
const PLASTIC = { plasticity: { yieldStrain: 0.1 } };

/** Each readies a world, and returns the call to be starved. */
const CALLS = {
  ...Object.fromEntries(
    Object.entries(EVERY_KIND).map(([name, add]) => [
      `adding ${name}`,
      (physics) => () => add(physics, name in FLUIDS ? {} : aloft),
    ]),
  ),
  'adding a pinned, plastic solid from a mesh': (physics) => () =>
    SOFT_BODIES.solid(physics, {
      tets: undefined,
      mesh: boxMesh(v(0.2, 0.2, 0.2)),
      targetTets: 5,
      pinned: [0],
      material: { youngModulus: 1e6, ...PLASTIC },
      ...aloft,
    }),
  'adding a balloon': (physics) => () =>
    pliant.addCloth(physics, { mesh: sphereMesh(0.1, 3), pressure: 100, ...aloft }),
  'adding worn cloth': on(skeletonIn, (physics, skeleton) =>
    SOFT_BODIES.cloth(physics, { skin: { skeleton, bones: Array(16).fill(0), weights: Array(16).fill(1) } }),
  ),
  'adding worn hair': on(skeletonIn, (physics, skeleton) =>
    SOFT_BODIES.hair(physics, { skin: { skeleton, bones: 0 }, drawn: hairstyle(3, 3, 0.1) }),
  ),
  'adding a rope on a drum': (physics) => () => addCord(physics, { reserve: 0.3, ...aloft }),
  attach: on(addCord, (physics, entity) => pliant.attach(physics, entity, { vertex: 0 })),
  'setMaterial to compliant': on(withMaterial({}), setMaterial({ integrator: 'compliant' })),
  'setMaterial from compliant': on(withMaterial({ integrator: 'compliant' }), setMaterial({ integrator: 'tr-bdf2' })),
  'setMaterial to plastic': on(withMaterial({}), setMaterial(PLASTIC)),
  setPressure: on(
    (physics) => pliant.addCloth(physics, { mesh: sphereMesh(0.1, 3), ...aloft }),
    (physics, entity) => pliant.setPressure(physics, entity, 50),
  ),
  setWinch: on(addCord, (physics, entity) => pliant.setWinch(physics, entity, -0.1)),
  cutRod: on(addCord, (physics, entity) => pliant.cutRod(physics, entity, BLADE)),
  cutCloth: on(SOFT_BODIES.cloth, (physics, entity) => pliant.cutCloth(physics, entity, BLADE)),
  'drawing grains': on(SOFT_BODIES.grains, pliant.getSurface),
  'drawing shallow water': on(FLUIDS['shallow water'], pliant.getSurface),
};

/** A failure of these may leave an entity with more room than it had, which goes with it. */
const GROWING_CALLS = {
  fillLiquid: on(FLUIDS.liquid, (physics, entity) =>
    pliant.fillLiquid(
      physics,
      entity,
      [undefined, pliant.liquids.slime].map((material, i) => ({
        min: v(0, 0.3 + 0.1 * i, 0),
        max: v(0.2, 0.4 + 0.1 * i, 0.2),
        material,
      })),
    ),
  ),
  'drawing a solid': on(withMaterial({}), pliant.getSurface),
  'drawing a liquid': on(FLUIDS.liquid, pliant.getSurface),
  sampleFluid: on(FLUIDS.liquid, (physics, entity) => pliant.sampleFluid(physics, entity, v(0, 0.1, 0))),
};

async function warmWorld() {
  const world = await makeWorld();
  const cube = addCube(world.physics);
  pliant.step(world.physics);
  removeEntity(world.physics.world, cube);
  return world;
}

test.each(Object.entries({ ...CALLS, ...GROWING_CALLS }))(
  '%s changes nothing if the heap runs out',
  async (name, prepare) => {
    const { physics, rigid } = await warmWorld();
    const call = prepare(physics);
    const { layer, schedule } = physics;
    const footprint = () => [
      name in CALLS && heldBytes(physics),
      getAllEntities(physics.world),
      [rigid.bodies.len(), rigid.colliders.len(), layer.bodies.length, layer.others.length],
      layer.bodies.map(({ entity, mass }) => [mass, ...pliant.getPositions(physics, entity)]),
      [...physics.components.Liquid.particleCount].filter(Boolean),
    ];
    const before = footprint();
    let failures = 0;
    for (let n = 1; ; n++) {
      const heap = starve(physics.heap, n);
      try {
        call();
        break;
      } catch (error) {
        expect(error.message).toMatch(FULL);
      } finally {
        heap.end();
      }
      failures++;
      expect(footprint()).toEqual(before);
      expect(schedule.phases.flat().length + layer.participants.length).toBeLessThan(30);
    }
    expect(failures).toBeGreaterThan(0);
    expectSound(physics, 3);
  },
);

const drop = (rigid, mass = 2, speed = 3) =>
  addRigid(
    rigid,
    ColliderDesc.cuboid(0.06, 0.06, 0.06).setMass(mass),
    v(0.02, 0.3, 0),
    RigidBodyDesc.dynamic().setLinvel(0, -speed, 0),
  );
const low = { position: v(0, 0.08, 0) };
const SCENES = {
  ...Object.fromEntries(
    Object.entries(SOFT_BODIES).map(([name, add]) => [
      name,
      (physics, rigid) => {
        add(physics, low);
        add(physics, { position: v(0.02, 0.19, 0.01), velocity: v(0, -2, 0) });
        pliant.setWind(physics, v(1, 0, 0));
        drop(rigid);
      },
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(FLUIDS).map(([name, add]) => [
      name,
      (physics, rigid) => {
        const fluid = add(physics, name === 'liquid' ? { material: pliant.liquids.wax } : {});
        if (name !== 'wind')
          pliant.addEmitter(physics, fluid, { position: v(0.2, 0.4, 0.2), radius: 0.1, velocity: v(0, -1, 0) });
        SOFT_BODIES.solid(physics, { position: v(-0.2, 0.2, 0) });
        SOFT_BODIES.cloth(physics, { position: v(0.2, 0.15, -0.2) });
        addRigid(rigid, ColliderDesc.ball(0.15), v(0.1, 0.2, 0.1));
      },
    ]),
  ),
  'a cloth that tears and a rope that snaps': (physics, rigid) => {
    pliant.addCloth(physics, {
      mesh: sheetMesh(5, 0.3),
      pinned: [...firstRow(5), 20, 24],
      material: { tearStrain: 0.05 },
      position: v(0, 0.2, 0),
    });
    addCord(physics, {
      pinned: [0, 6],
      material: { youngModulus: 1e8, tensileStrength: 1e5 },
      position: v(0, 0.15, 0),
    });
    drop(rigid, 50);
  },
  'a solid that is cut': (physics) => {
    const entity = SOFT_BODIES.solid(physics, { ...low, pinned: [0], material: { youngModulus: 1e6, ...PLASTIC } });
    const stop = pliant.addSystem(physics, 'beforeRigid', () => (stop(), pliant.cutSolid(physics, entity, BLADE)));
  },
  'things that break': (physics) => {
    EVERY_KIND.breakable(physics, { position: v(0.3, 0.06, 0), maxPieces: 3 });
    SOFT_BODIES.grains(physics, { ...low, material: { youngModulus: 1e8, tensileStrength: 1e3 } });
    pliant.applyBlast(physics, { center: v(0.15, 0.15, 0), radius: 0.5, impulse: 500 });
  },
  'a sag-free start and a change of timestep': (physics, rigid) => {
    SOFT_BODIES.solid(physics, { position: v(0, 0.051, 0), sagFree: true });
    SOFT_BODIES.cloth(physics, { ...aloft, pinned: firstRow(4), sagFree: true });
    SOFT_BODIES.grains(physics, { position: v(1, 0.08, 0) });
    rigid.timestep = 1 / 90;
  },
  'bodies that are pending': (physics) => {
    pliant.setBudget(physics, 1000);
    SOFT_BODIES.solid(physics, low);
    SOFT_BODIES.grains(physics, aloft);
  },
};

describe.each(Object.entries(SCENES))('%s', (_, build) => {
  /** Returns how many allocations the steps asked for. */
  async function play(n) {
    const { physics, rigid } = await warmWorld();
    build(physics, rigid);
    const heap = starve(physics.heap, n);
    for (let i = 0, failed = 0; i < 6 && failed < 2; i++) {
      heap.spare = 0;
      try {
        pliant.step(physics);
      } catch (error) {
        expect(error.message).toMatch(FULL);
      }
      failed += Number(heap.hasFailed);
      for (const body of rigid.bodies.getAll())
        expect([body.gravityScale(), distance(body.userForce())]).toEqual([1, 0]);
    }
    heap.end();
    expectSound(physics, 4);
    for (const entity of getAllEntities(physics.world)) removeEntity(physics.world, entity);
    for (const body of rigid.bodies.getAll()) rigid.removeRigidBody(body);
    pliant.step(physics);
    expect([leakedBytes(physics), physics.coupling.colliders.all.length]).toEqual([0, 1]);
    return heap.count;
  }

  test('steps on after the heap has run out in a step, and leaks nothing', async () => {
    const count = await play(Infinity);
    expect(count).toBeGreaterThan(0);
    for (let n = 1; n <= count; n += IS_SLOW ? 1 : Math.ceil(count / 6)) {
      await play(n).catch((cause) => Promise.reject(new Error(`At allocation ${n}`, { cause })));
    }
  });
});

test('a world that has filled a real limit steps on once bodies are removed', async () => {
  const { physics } = await makeWorld();
  physics.heap.limitBytes = physics.heap.base + 2 ** 19;
  const cubes = [];
  expect(() => {
    for (;;) cubes.push(addCube(physics, 1e6, { position: v(0, 0.15 + 0.3 * cubes.length, 0) }));
  }).toThrow(FULL);
  for (let i = 0; i < 10; i++) expect(() => pliant.step(physics)).toThrow(FULL);
  for (const cube of cubes.splice(1)) removeEntity(physics.world, cube);
  expectSound(physics, 30);
  expect(centreOf(physics, cubes[0]).y).toBeCloseTo(0.15, 2);
});
