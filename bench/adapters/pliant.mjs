// Pliant, through its public calls and at its default settings, and again with rigid regions off to race its solver.
import { addCloth, addHair, addRod, addSolid, attach, createPhysics, getPositions, getStats, step } from 'pliant';
import { addRigidBody, vector } from './rapier.mjs';

/** At the default density it has the scene's 0.1 kg. Hair has the default radius and material. */
const ROPE = { stretchModulus: 1e10, bendModulus: 1e7, twistModulus: 1e7 };

const ADDERS = {
  solid: (physics, { source, tets, youngModulus, poissonRatio, density }, settings, integrator) =>
    addSolid(physics, {
      tets: { positions: source.positions, indices: tets },
      position: vector(source.offset),
      rotation: source.rotation,
      material: { youngModulus, poissonRatio, density, integrator },
      ...settings,
    }),
  // The default fabric has the scene's 0.2 kg/m². One diagonal spring in each square gives half its stiffness in shear.
  cloth: (physics, { positions, triangles, selfCollision, shearStiffness }, settings) =>
    addCloth(physics, {
      mesh: { positions, indices: triangles },
      material: { shear: shearStiffness / 2 },
      selfCollision,
      ...settings,
    }),
  strands: (physics, { positions }, { pinned, ...settings }) =>
    pinned.length === 1
      ? addRod(physics, { points: positions, radius: 0.004, material: ROPE, pinned, ...settings })
      : addHair(physics, { points: positions, strandSizes: positions.length / 3 / pinned.length, ...settings }),
};

const QUALITIES = { solid: [{ adaptive: false }, {}], cloth: [{}], strands: [{}] };
const RINGING = [{ integrator: 'tr-bdf2' }, { adaptive: false }];

async function create(scene, { integrator, ...options } = {}) {
  const { default: RAPIER } = await import('@dimforge/rapier3d-simd-compat');
  await RAPIER.init();
  const world = new RAPIER.World({ x: 0, y: -scene.gravity, z: 0 });
  world.timestep = scene.dt;
  const physics = await createPhysics({ RAPIER, rigid: world, sleep: scene.canSleep, ...options });
  const rigid = scene.rigidBodies.map((body) => addRigidBody(RAPIER, world, scene, body));
  const soft = scene.softBodies.map((body) =>
    ADDERS[body.kind](
      physics,
      body,
      {
        pinned: body.pinned,
        drag: scene.drag,
        friction: scene.friction,
        ...(!body.collides && { collisionGroups: 0 }),
      },
      integrator,
    ),
  );
  for (const { softBody, vertex, rigidBody } of scene.attachments)
    attach(physics, soft[softBody], { vertex, body: rigid[rigidBody] });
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
    qualities: ({ softBodies, measure }) => (measure === 'ringing' ? RINGING : (QUALITIES[softBodies[0].kind] ?? [])),
    create,
  },
];
