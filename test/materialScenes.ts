// A small, eventful scene for each material, which runs in Node and in a browser. Nothing here uses the host's trigonometry.
// `build` returns entity ids and handles, and `act` depends on those and the step alone, so it can be replayed in any world.
import { addComponent, entityExists, hasComponent, removeComponent, removeEntity } from 'bitecs';
import * as P from 'pliant';
import { sheetMesh, netOf } from './clothSupport.js';
import { ColliderDesc, RAPIER, RigidBodyDesc, addRigid, blockTets, boxMesh, makeWorld, v } from './support.js';

export const line = (count, from, step) =>
  Array.from({ length: count }, (_, i) => [from.x + i * step.x, from.y + i * step.y, from.z + i * step.z]).flat();
export const box = (x, y, z) => ({ min: v(-x, 0, -z), max: v(x, y, z) });
const TETS = blockTets([2, 2, 2], 0.1);
export const jelly = (physics, position, options = {}) =>
  P.addSolid(physics, { tets: TETS, material: { youngModulus: 5e4 }, position, ...options });
export const crate = ({ rigid }, position, half = 0.06, density = 500) =>
  addRigid(rigid, ColliderDesc.cuboid(half, half, half).setDensity(density), position).handle;
export const shot = ({ rigid }, position, { x, y, z }, radius = 0.06) =>
  addRigid(rigid, ColliderDesc.ball(radius).setDensity(8000), position, RigidBodyDesc.dynamic().setLinvel(x, y, z))
    .handle;
export const blade = (x, y0, y1) => [v(x, y0, -1), v(x, y0, 1), v(x, y1, 1), v(x, y1, -1)];
export const shifted = (x, y) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, 0, 1];

/** `expects` lists events that must come to pass. */
export const SCENES = {
  solids: {
    expects: ['begin', 'rigidity', 'break'],
    build(physics) {
      const bottom = jelly(physics, v(0, 0.15, 0));
      jelly(physics, v(0.05, 0.5, 0.02), { material: { youngModulus: 1e5, integrator: 'tr-bdf2', damping: 0.003 } });
      jelly(physics, v(0.5, 0.4, 0), { material: P.materials.clay, velocity: v(0, -3, 0) });
      jelly(physics, v(1, 0.2, 0), { material: { youngModulus: 2e6, poissonRatio: 0.5, integrator: 'compliant' } });
      const steel = P.addSolid(physics, {
        mesh: boxMesh(v(0.2, 0.2, 0.2)),
        targetTets: 40,
        material: P.materials.steel,
        position: v(-0.5, 0.102, 0),
      });
      const pinned = jelly(physics, v(-1, 1, 0), { pinned: ({ x }) => x < -0.09, sagFree: true });
      const hanging = physics.rigid.getRigidBody(crate(physics, v(-0.9, 0.8, 0)));
      const link = P.attach(physics, pinned, { vertex: 19, body: hanging });
      crate(physics, v(0, 0.9, 0));
      return { bottom, steel, link, hanging: hanging.handle };
    },
    act(physics, step, { bottom, steel, hanging }) {
      if (step === 12) jelly(physics, v(0.5, 0.8, 0), { material: { youngModulus: 3e4 } });
      if (step === 22) P.setMaterial(physics, bottom, { youngModulus: 2e5 });
      if (step === 28) physics.rigid.removeRigidBody(physics.rigid.getRigidBody(hanging));
      if (step === 33) addComponent(physics.world, bottom, physics.components.Disabled);
      if (step === 36) removeComponent(physics.world, bottom, physics.components.Disabled);
      if (step === 50) removeEntity(physics.world, steel);
      if (step === 52) jelly(physics, v(-0.5, 0.3, 0));
    },
  },
  coupling: {
    expects: ['begin', 'end'],
    build(physics) {
      const { rigid } = physics;
      const { positions, indices } = boxMesh(v(0.7, 0.2, 0.7));
      const heights = Float32Array.from({ length: 16 }, (_, i) => (i % 3) / 7);
      const grounds = [
        ColliderDesc.trimesh(Float32Array.from(positions), Uint32Array.from(indices)),
        ColliderDesc.heightfield(3, 3, heights, v(0.9, 0.3, 0.9)),
        ColliderDesc.roundConvexHull(Float32Array.from(positions), 0.01),
        ColliderDesc.ball(0.1).setSensor(true),
      ];
      grounds.forEach((ground, i) => {
        rigid.createCollider(ground.setTranslation(i + 1, 0.3, 0));
        jelly(physics, v(i + 1, 0.6, 0));
      });
      const post = addRigid(rigid, ColliderDesc.ball(0.01), v(-1, 0.3, 0), RigidBodyDesc.fixed());
      const seesaw = addRigid(rigid, ColliderDesc.cuboid(0.4, 0.02, 0.2), v(-1, 0.4, 0));
      const hinge = rigid.createImpulseJoint(
        RAPIER.JointData.revolute(v(0, 0.1, 0), v(), v(0, 0, 1)),
        post,
        seesaw,
        true,
      );
      hinge.setLimits(-0.2, 0.2);
      jelly(physics, v(-0.8, 0.55, 0));
      const sleeper = jelly(physics, v(0, 0.101, 0), { material: { youngModulus: 1e7 } });
      crate(physics, v(0, 0.263, 0));
      return { sleeper };
    },
    act(physics, step, { sleeper }) {
      if (step === 50 && !hasComponent(physics.world, sleeper, physics.components.Asleep))
        throw new Error('It is awake.');
      if (step === 50) shot(physics, v(0, 0.1, -0.4), v(0, 0, 3));
    },
  },
  cutting: {
    expects: ['split'],
    build(physics) {
      P.enableTearing(physics);
      const mesh = boxMesh(v(0.4, 0.15, 0.15));
      const loaf = P.addSolid(physics, { mesh, targetTets: 80, material: P.materials.jelly, position: v(0, 0.08, 0) });
      P.addSolid(physics, {
        mesh: boxMesh(v(0.1, 0.5, 0.1)),
        targetTets: 60,
        material: { youngModulus: 3e4, tensileStrength: 4000 },
        position: v(0, 1, 3),
        pinned: ({ y }) => y > 0.24,
      });
      return { loaf };
    },
    act(physics, step, { loaf }) {
      if (step >= 18 && step < 26)
        P.cutSolid(physics, loaf, blade(0.03, 0.25 - 0.04 * (step - 18), 0.25 - 0.04 * (step - 17)));
    },
  },
  cloth: {
    expects: ['tear'],
    build(physics) {
      P.setWind(physics, { velocity: v(2, 0, 1), gusts: 0.3 });
      addRigid(physics.rigid, ColliderDesc.ball(0.15), v(0, 0.15, 0), RigidBodyDesc.fixed());
      const sheet = P.addCloth(physics, { mesh: sheetMesh(9, 0.7), position: v(0, 0.4, 0), selfCollision: true });
      P.addCloth(physics, { mesh: sheetMesh(6, 0.5), position: v(0.05, 0.5, 0) });
      P.addCloth(physics, {
        mesh: sheetMesh(8),
        position: v(0, 1, 3),
        material: { tearStrain: 0.02 },
        pinned: ({ x }) => Math.abs(x) > 0.49,
        sagFree: true,
      });
      shot(physics, v(0, 1.8, 3), v(0, -2, 0), 0.15);
      P.addCloth(physics, { mesh: boxMesh(v(0.3, 0.3, 0.3)), position: v(2, 0.3, 3), pressure: 200 });
      return { sheet };
    },
    act: (physics, step, { sheet }) => step === 30 && P.cutCloth(physics, sheet, blade(0.1, 1, -1)),
  },
  characters: {
    expects: ['begin'],
    build(physics) {
      const skeleton = P.addSkeleton(physics, { matrices: shifted(0, 0) });
      P.addBoneCollider(physics, skeleton, { bone: 0, from: v(0, 0.3, 0), to: v(0, 0.8, 0), radius: 0.1 });
      const mesh = sheetMesh(7, 0.6);
      const positions = mesh.positions.map((value, i) => (i % 3 === 1 ? 0.95 : value));
      const weights = new Float32Array(4 * 49).map((_, i) => Number(i % 4 === 0));
      const skin = { skeleton, bones: new Uint8Array(4 * 49), weights, maxDistance: ({ x }) => (x > 0.29 ? 0 : 1) };
      P.addCloth(physics, { mesh: { ...mesh, positions }, skin });
      const walker = addRigid(
        physics.rigid,
        ColliderDesc.capsule(0.3, 0.2),
        v(0, 0.52, 2),
        RigidBodyDesc.kinematicPositionBased(),
      );
      jelly(physics, v(0.5, 0.11, 2));
      return { skeleton, walker: walker.handle };
    },
    act(physics, step, { skeleton, walker }) {
      const { rigid } = physics;
      P.setBones(physics, skeleton, shifted(0.0004 * step * step, 0));
      const controller = [...rigid.characterControllers][0] ?? rigid.createCharacterController(0.01);
      const body = rigid.getRigidBody(walker);
      controller.setApplyImpulsesToDynamicBodies(true);
      controller.computeColliderMovement(body.collider(0), v(0.02, -0.001, 0));
      const [at, by] = [body.translation(), controller.computedMovement()];
      body.setNextKinematicTranslation(v(at.x + by.x, at.y + by.y, at.z + by.z));
    },
  },
  rods: {
    expects: ['snap'],
    build(physics) {
      const material = P.rodMaterials.rope;
      const points = line(11, v(0, 1, 0), v(0.06, -0.03, 0));
      const rope = P.addRod(physics, { points, radius: 0.008, material, pinned: [0], reserve: 1 });
      P.attach(physics, rope, { vertex: 10, body: physics.rigid.getRigidBody(crate(physics, v(0.6, 0.64, 0))) });
      P.addRod(physics, { points: line(12, v(-0.3, 0.1, 1), v(0.05, 0, 0)), radius: 0.01, material });
      P.addRod(physics, { points: line(12, v(0, 0.2, 0.7), v(0, 0, 0.05)), radius: 0.01, material });
      return { rope };
    },
    act(physics, step, { rope }) {
      if (step === 10) P.setWinch(physics, rope, 0.2);
      if (step === 40) P.cutRod(physics, rope, 0.4);
    },
  },
  hair: {
    expects: [],
    build(physics) {
      const head = addRigid(physics.rigid, ColliderDesc.ball(0.1), v(0, 1, 0), RigidBodyDesc.kinematicVelocityBased());
      const strands = (count) =>
        Array.from({ length: count }, (_, i) =>
          line(6, v(0.02, 1.1, (0.1 * i) / count - 0.05), v(0.04, 0.005, 0)),
        ).flat();
      const drawn = { points: strands(12), strandSizes: 6 };
      P.addHair(physics, { points: strands(6), strandSizes: 6, body: head, drawn, sagFree: true });
      P.setWind(physics, (point, out) => (out.z = 3 * point.y));
      return { head: head.handle };
    },
    act: ({ rigid }, step, { head }) => rigid.getRigidBody(head).setLinvel(v(step % 30 < 15 ? 1 : -1, 0, 0), true),
    /** What a snapshot cannot carry into a new world. */
    mend: (physics) => P.setWind(physics, (point, out) => (out.z = 3 * point.y)),
  },
  springsAndProps: {
    expects: ['begin'],
    build(physics) {
      P.addSprings(physics, { ...netOf(5, 0.8), position: v(0, 0.5, 0), pinned: [0, 4, 20, 24], sagFree: true });
      crate(physics, v(0, 0.7, 0), 0.15, 100);
      P.addProp(physics, { mesh: boxMesh(v(0.2, 0.2, 0.2)), position: v(1, 0.4, 0), angularVelocity: v(1, 2, 3) });
      P.addProp(physics, { mesh: boxMesh(v(0.2, 0.2, 0.2)), position: v(1, 0.8, 0.05), mode: 'linear' });
    },
  },
  liquid: {
    expects: ['enter'],
    build(physics) {
      const fill = { min: v(-0.3, 0, -0.15), max: v(0, 0.3, 0.15) };
      const water = P.addLiquid(physics, { bounds: box(0.3, 0.6, 0.15), cellSize: 0.05, fill });
      P.addEmitter(physics, water, { position: v(0.2, 0.5, 0), radius: 0.04, velocity: v(0, -1, 0) });
      crate(physics, v(-0.15, 0.4, 0));
      jelly(physics, v(0.15, 0.11, 0), { material: { youngModulus: 5e4, density: 600 } });
    },
  },
  goo: {
    expects: [],
    build(physics) {
      const fill = { min: v(-0.2, 0.05, -0.1), max: v(0, 0.25, 0.1) };
      const goo = P.addLiquid(physics, {
        bounds: box(0.25, 0.5, 0.15),
        cellSize: 0.05,
        fill,
        material: P.liquids.slime,
      });
      const plate = physics.rigid.createCollider(ColliderDesc.cuboid(0.1, 0.03, 0.15).setTranslation(0.15, 0.03, 0));
      P.setColliderTemperature(physics, plate, 200);
      P.addCloth(physics, { mesh: sheetMesh(5, 0.2), position: v(-0.1, 0.3, 0) });
      return { goo };
    },
    act(physics, step, { goo }) {
      if (step === 15)
        P.fillLiquid(physics, goo, { min: v(0.05, 0.1, -0.05), max: v(0.2, 0.2, 0.05), material: P.liquids.wax });
    },
  },
  shallowWater: {
    expects: ['enter'],
    build(physics) {
      const bounds = { min: v(-1, -0.1, -1), max: v(1, 1, 1) };
      const water = P.addShallowWater(physics, { bounds, cellSize: 0.125, level: 0.3 });
      P.addEmitter(physics, water, { position: v(-0.7, 0.5, 0), radius: 0.2, rate: 0.1 });
      crate(physics, v(0, 0.6, 0), 0.15);
      jelly(physics, v(0.5, 0.5, 0.4), { material: { youngModulus: 5e4, density: 500 } });
    },
  },
  smoke: {
    expects: [],
    build(physics) {
      const smoke = P.addSmoke(physics, { bounds: box(0.4, 1, 0.4), cellSize: 0.1 });
      P.addEmitter(physics, smoke, { position: v(0, 0.2, 0), radius: 0.15, temperature: 150 });
      crate(physics, v(0.1, 1.2, 0), 0.1);
    },
  },
  wind: {
    expects: [],
    build(physics) {
      P.setWind(physics, { velocity: v(5, 0, 0), gusts: 0.2 });
      P.addWind(physics, { bounds: box(1.5, 2, 1), cellSize: 0.25 });
      crate(physics, v(-0.5, 0.5, 0), 0.3, 5);
      P.addCloth(physics, { mesh: sheetMesh(5, 0.5), position: v(0.6, 1, 0), pinned: ({ x }) => x < -0.24 });
    },
  },
  fracture: {
    expects: ['fracture'],
    build(physics) {
      const material = P.brittleMaterials.ceramic;
      P.addBreakable(physics, { mesh: boxMesh(v(0.04, 0.5, 0.5)), material, position: v(0, 0.251, 0), maxPieces: 8 });
      const pot = P.addBreakable(physics, {
        mesh: boxMesh(v(0.3, 0.05, 0.3)),
        material,
        position: v(0, 0.03, 3),
        maxPieces: 5,
      });
      shot(physics, v(-7, 0.9, 0), v(20, 0, 0));
      jelly(physics, v(0.6, 0.11, 0));
      return { pot };
    },
    act(physics, step, { pot }) {
      if (step === 40 && entityExists(physics.world, pot))
        P.applyBlast(physics, { center: v(0, 0.15, 3), radius: 1, impulse: 2000 });
    },
  },
  grains: {
    expects: ['fracture'],
    build(physics) {
      const [mesh, material] = [boxMesh(v(0.6, 0.06, 0.12)), P.grainMaterials.plaster];
      P.addGrains(physics, { mesh, material, targetGrains: 80, position: v(0, 0.4, 0), pinned: ({ x }) => x < -0.25 });
      shot(physics, v(0.2, 1.8, 0), v(0, -3, 0));
    },
  },
};

export const SCENE_STEPS = 64;

/** `play(from, to)` takes those steps of the scene, in this world or in another that was restored from it. */
export async function openScene(name, options = {}) {
  const { physics } = await makeWorld(options);
  const { build, act } = SCENES[name];
  const ids = build(physics);
  const play = (from, to, world = physics, afterStep = (_step) => {}) => {
    for (let step = from; step < to; step++) {
      act?.(world, step, ids);
      P.step(world);
      afterStep(step + 1);
    }
  };
  return { physics, play };
}

export const emptyWorld = (options = {}) => P.createPhysics({ RAPIER, rigid: new RAPIER.World(v()), ...options });

/** With the count of threads that really ran. */
export async function finalHashOf(name, threads) {
  const { physics, play } = await openScene(name, { threads });
  play(0, SCENE_STEPS);
  const result = { threads: P.getStats(physics).threads, hash: P.getStateHash(physics) };
  P.stopThreads(physics);
  return result;
}

/** Plays the rest of a scene from a snapshot of it. */
export async function hashFrom(name, snapshot, step, threads) {
  const physics = await emptyWorld({ threads });
  P.restoreSnapshot(physics, snapshot);
  SCENES[name].mend?.(physics);
  (await openScene(name)).play(step, SCENE_STEPS, physics);
  P.stopThreads(physics);
  return P.getStateHash(physics);
}
