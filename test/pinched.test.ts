// Contacts in which neither side can move.
import { addCloth, addHair, addSolid, getPositions, movePins, setRigidity } from 'pliant';
import { expect, test } from 'vitest';
import { sheetMesh } from './clothSupport.js';
import { ColliderDesc, RigidBodyDesc, addRigid, blockTets, eventsOf, lowest, makeWorld, run, v } from './support.js';

const TOP_FACE = [6, 7, 8, 15, 16, 17, 24, 25, 26];

test.each<['rigid' | 'adaptive', string, number, number[]]>([
  ['rigid', 'on the floor', 0, []],
  ['adaptive', 'on the floor', 0, []],
  ['rigid', 'at its pins', 0.5, [14, 15]],
])('a pinned, %s solid presses cloth %s without a fault', async (rigidity, _, height, pinned) => {
  const { physics } = await makeWorld();
  const cloth = addCloth(physics, { mesh: sheetMesh(6, 0.3), position: v(0, height + 0.005, 0), pinned });
  const press = addSolid(physics, {
    tets: blockTets([2, 2, 2], 0.1),
    material: { youngModulus: 4e7 },
    position: v(0, height + 0.13, 0),
    pinned: TOP_FACE,
  });
  setRigidity(physics, press, rigidity);
  run(physics, 0.5, (i) => {
    expect(eventsOf(physics).filter(({ type }) => type === 'fault')).toEqual([]);
    movePins(physics, press, { position: v(0, height + Math.max(0.13 - 0.002 * i, 0.102), 0) });
  });
  expect(lowest(getPositions(physics, press))).toBeLessThan(height + 0.01);
  expect(lowest(getPositions(physics, cloth))).toBeGreaterThan(0);
});

test('hair that a kinematic body crushes into the floor stays finite and in place', async () => {
  const { physics, rigid } = await makeWorld();
  const hair = addHair(physics, { points: [0, 0.02, 0, 0.05, 0.01, 0, 0.1, 0.002, 0, 0.15, 0.002, 0], strandSizes: 4 });
  const press = addRigid(
    rigid,
    ColliderDesc.cuboid(0.05, 0.05, 0.3),
    v(0.15, 0.06, 0),
    RigidBodyDesc.kinematicVelocityBased(),
  );
  run(physics, 0.4, () => {
    expect(eventsOf(physics).filter(({ type }) => type === 'fault')).toEqual([]);
    expect(Math.max(...getPositions(physics, hair).map(Math.abs))).toBeLessThan(0.2);
    press.setLinvel(v(0, press.translation().y > 0.04 ? -0.1 : 0, 0), true);
  });
});
