import { removeEntity } from 'bitecs';
import * as pliant from 'pliant';
import { expect, test } from 'vitest';
import { expectRefusal } from './refusal.js';
import { CUBE, RAPIER, RigidBodyDesc, addCube, boxMesh, makeWorld, v } from './support.js';

const { addSolid, attach, createPhysics, step } = pliant;
const BOX = boxMesh();
const material = { youngModulus: 1e5 };
const withMesh = (changes) => ({ mesh: { ...BOX, ...changes }, material });
const withMaterial = (changes) => ({ mesh: BOX, material: { ...material, ...changes } });
const replaced = (array, index, value) => array.map((old, i) => (i === index ? value : old));

test.each([
  [withMesh({ positions: [] }), /mesh\.positions must .* not empty, got an array of 0/],
  [withMesh({ positions: replaced(BOX.positions, 7, NaN) }), /must be finite numbers, got NaN at index 7/],
  [withMesh({ indices: replaced(BOX.indices, 2, 24) }), /from 0 to 23, got 24 at index 2/],
  [withMesh({ indices: replaced(BOX.indices, 2, -1) }), /from 0 to 23, got -1/],
  [withMesh({ indices: [0, 1] }), /groups of 3/],
  [withMesh({ indices: [0, 1, 2, 0, 2, 3] }), /must not be flat.* Give it thickness/],
  [withMesh({ indices: [0, 0, 1] }), /only zero-area triangles/],
  [withMesh({ indices: new Uint32Array(3 * 500_001) }), /at most 500000 .* got 500001\. Simplify/],
  [withMesh({ normals: [0, 1, 0] }), /mesh\.normals must have 72 numbers/],
  [{ ...withMesh({}), scale: 5000 }, /got 5000 m\. Use scale/],
  [{ ...withMesh({}), scale: 0 }, /scale must not be zero/],
  [{ ...withMesh({}), targetTets: 20_001 }, /targetTets must be a whole number from 5 to 20000, got 20001/],
  [{ ...withMesh({}), pinned: [99] }, /pinned vertex must be .* from 0 to 23, got 99/],
  [{ ...withMesh({}), velocity: v(NaN, 0, 0) }, /velocity must have a finite x, y and z.* got \{ x: NaN/],
  [{ ...withMesh({}), position: [0, 1, 0] }, /position must .* got an array of 3\. Pass an object/],
  [{ ...withMesh({}), rotation: { x: 0, y: 0, z: 0, w: 0 } }, /unit quaternion/],
  [{ ...withMesh({}), pinned: () => false }, /must choose some vertex/],
  [{ ...withMesh({}), friction: -1 }, /friction must be from 0 to 100, got -1/],
  [{ ...withMesh({}), frction: 1 }, /only known fields, got "frction"/],
  [{ tets: CUBE, material, stiffnessScale: () => 0 }, /each stiffnessScale must be from 0.001 to 1000, got 0/],
  [{ tets: { ...CUBE, indices: [0, 1, 2, 3, 0, 1, 5, 25] }, material }, /a flat one at index 0/],
  [{ tets: { ...CUBE, indices: new Uint32Array(4 * 20_001) }, material }, /at most 20000/],
  [{ tets: CUBE, mesh: BOX, material }, /exactly one of mesh and tets is needed, got both/],
  [{ mesh: BOX }, /material must be an object, got undefined/],
  [withMaterial({ youngModulus: -5 }), /youngModulus must be from 100 to 1e12, got -5\. It is in pascals/],
  [withMaterial({ poissonRatio: 0.5 }), /poissonRatio must be from 0 to 0.4999, got 0.5\. For rubber/],
  [withMaterial({ density: 0 }), /density must be/],
  [withMaterial({ model: 'linear' }), /model must be "corotated" or "neo-hookean", got "linear"/],
])('addSolid refuses bad input %#, and changes nothing', async (options, message) => {
  await expectRefusal((physics) => addSolid(physics, options), new RegExp(`^addSolid: .*${message.source}`));
});

test.each([
  ['step', (physics) => step(physics, NaN)],
  ['step', (physics) => step(physics, -1)],
  ['step', (physics) => step(Promise.resolve(physics))],
  ['afterRigidStep', (physics) => pliant.afterRigidStep(physics)],
  ['addSystem', (physics) => pliant.addSystem(physics, 'later', () => {})],
  ['attach', (physics, cube) => attach(physics, cube, { vertex: 125 })],
  ['attach', (physics, cube) => attach(physics, cube, { vertex: 0, breakForce: -1 })],
  [
    'attach',
    (physics, cube) =>
      attach(physics, cube, { vertex: 0, body: new RAPIER.World(v()).createRigidBody(RigidBodyDesc.fixed()) }),
  ],
  ['moveAttachment', (physics, cube) => pliant.moveAttachment(physics, cube, v())],
  ['movePins', (physics, cube) => pliant.movePins(physics, cube, { position: v() })],
  ['applyImpulse', (physics, cube) => pliant.applyImpulse(physics, cube, v(1, 0, 0), v(Infinity, 0, 0))],
  ['setMaterial', (physics, cube) => pliant.setMaterial(physics, cube, { youngModulus: NaN })],
  ['teleport', (physics, cube) => pliant.teleport(physics, cube, { position: v(1, 1, 1), rotation: v() })],
  ['castRay', (physics) => pliant.castRay(physics, v(), v())],
])('%s refuses misuse %#, and changes nothing', async (call, misuse) => {
  await expectRefusal(misuse, new RegExp(`^${call}: .+, got .+\\. .+\\.$`));
});

test.each([
  'getSurface',
  'getPositions',
  'getBodyState',
  'applyImpulse',
  'setForce',
  'setVelocity',
  'setMaterial',
  'teleport',
  'movePins',
  'grab',
  'attach',
])('%s refuses a removed entity', async (call) => {
  const { physics } = await makeWorld();
  const cube = addCube(physics);
  removeEntity(physics.world, cube);
  expect(() => pliant[call](physics, cube, { vertex: 0 })).toThrow(
    `${call}: the entity must be a soft body of this world, got ${cube}. It may have been removed`,
  );
});

test('createPhysics refuses a Rapier that is missing, not initialised, or not the one that made the world', async () => {
  const rigid = new RAPIER.World(v());
  await expect(createPhysics({ rigid })).rejects.toThrow(/RAPIER must be the Rapier module/);
  await expect(createPhysics({ RAPIER })).rejects.toThrow(/rigid must be a world/);
  // The query makes this a copy of the module that no other test has initialised.
  const { default: cold } = await import('../node_modules/@dimforge/rapier3d-compat/dist/rapier.mjs?cold');
  await expect(createPhysics({ RAPIER: cold, rigid })).rejects.toThrow(/must be initialised.*await RAPIER\.init\(\)/);
});

test('a step cannot start inside another, and the world steps on after a system has thrown', async () => {
  const { physics } = await makeWorld();
  const remove = pliant.addSystem(physics, 'rigid', () => step(physics));
  expect(() => step(physics)).toThrow(/steps cannot overlap/);
  remove();
  expect(step(physics)).toBe(1);
});

test('an impossible timestep or gravity is refused', async () => {
  const { physics, rigid } = await makeWorld();
  rigid.gravity = v(0, NaN, 0);
  expect(() => step(physics)).toThrow(/rigid\.gravity must be finite/);
  rigid.timestep = 0;
  expect(() => step(physics)).toThrow(/rigid\.timestep must be/);
});

test('a NaN written to a component is refused at the next step', async () => {
  const { physics } = await makeWorld();
  const cube = addCube(physics);
  physics.components.SoftBody.drag[cube] = NaN;
  expect(() => step(physics)).toThrow(
    new RegExp(`^step: SoftBody settings must be finite.* drag NaN.* entity ${cube}`),
  );
});

test('hooks that are not an object are refused', async () => {
  await expect(makeWorld({ hooks: () => {} })).rejects.toThrow(
    /createPhysics: hooks must be an object, got a function/,
  );
});
