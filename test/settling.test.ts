// Materials that once never came to rest.
import { addSolid, getStats, getSurface, materials } from 'pliant';
import { expect, test } from 'vitest';
import { boxMesh, lowest, makeWorld, merged, run, v } from './support.js';

test('a ringing solid whose damping grips like friction does not hop', async () => {
  const { physics } = await makeWorld();
  const material = { ...materials.jelly, integrator: 'tr-bdf2', damping: { time: 0.2, exponent: 0, rate: 0.07 } };
  const cube = addSolid(physics, { mesh: boxMesh(v(0.3, 0.3, 0.3)), targetTets: 200, material, position: v(0, 0.151) });
  run(physics, 4, () => expect(lowest(getSurface(physics, cube).positions)).toBeLessThan(0.002));
  expect(getStats(physics).awakeBodies).toBe(0);
});

test.each([0.6, 1])('a clay animal on thin legs is dropped %d m, and falls asleep', async (height) => {
  const { physics } = await makeWorld();
  const legs = [-0.12, 0.12].flatMap((x) => [-0.04, 0.04].map((z) => boxMesh(v(0.018, 0.14, 0.018), v(x, 0.07, z))));
  const mesh = merged(boxMesh(v(0.36, 0.12, 0.1), v(0, 0.19)), boxMesh(v(0.2, 0.02, 0.02), v(0.27, 0.22)), ...legs);
  addSolid(physics, { mesh, material: materials.clay, position: v(0, height) });
  run(physics, 7);
  expect(getStats(physics).awakeBodies).toBe(0);
});
