// Pliant, through its public calls and at its default settings, and again with rigid regions off to race its solver.
import { addSolid, createPhysics, getPositions, getStats, step } from 'pliant';
import { addRigidBody, vector } from './rapier.mjs';

async function create(scene, options) {
  const { default: RAPIER } = await import('@dimforge/rapier3d-simd-compat');
  await RAPIER.init();
  const world = new RAPIER.World({ x: 0, y: -scene.gravity, z: 0 });
  world.timestep = scene.dt;
  const physics = await createPhysics({ RAPIER, rigid: world, sleep: scene.canSleep, ...options });
  const rigid = scene.rigidBodies.map((body) => addRigidBody(RAPIER, world, scene, body));
  const soft = scene.softBodies.map(({ source, tets, youngModulus, poissonRatio, density, pinned, collides }) =>
    addSolid(physics, {
      tets: { positions: source.positions, indices: tets },
      position: vector(source.offset),
      rotation: source.rotation,
      material: { youngModulus, poissonRatio, density },
      pinned,
      drag: scene.drag,
      friction: scene.friction,
      ...(!collides && { collisionGroups: 0 }),
    }),
  );
  return {
    physics,
    step: () => step(physics),
    positions: () => soft.map((entity) => getPositions(physics, entity)),
    rigidPositions: () => rigid.map((body) => body.translation()).map(({ x, y, z }) => [x, y, z]),
    awakeCount: () => getStats(physics).awakeBodies,
  };
}

export const engines = [
  {
    name: 'pliant',
    qualities: ({ softBodies }) => (softBodies[0].kind === 'solid' ? [{ adaptive: false }, {}] : []),
    create,
  },
];
