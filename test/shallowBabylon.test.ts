import { removeEntity } from 'bitecs';
import { getSurface } from 'pliant';
import { drawShallowWater } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { basin, makeWater } from './shallowSupport.js';

test('the mesh follows the water, has foam only where a bore has passed, and goes when the water does', async () => {
  const { physics, water, play } = await makeWater({
    bounds: basin(16, 2, 1),
    cellSize: 0.25,
    level: (x) => (x < 0 ? 1.5 : 0.3),
  });
  const scene = makeScene();
  expect(() => drawShallowWater(physics, water, scene, { visibility: 0 })).toThrow(/visibility must be from/);
  const mesh = drawShallowWater(physics, water, scene);
  play(1, () => scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene));
  expect(mesh.getVerticesData('position')).toEqual(getSurface(physics, water).positions);
  const flowAt = (x) => mesh.getVerticesData('flow').slice(4 * (2 * 65 + 32 + 4 * x));
  const [[speed, , depth, foam], [, , , foamAhead]] = [flowAt(3), flowAt(7)];
  // Stoker's middle state.
  expect(speed).toBeCloseTo(2.2, 1);
  expect(depth).toBeCloseTo(0.76, 1);
  expect(foam).toBeGreaterThan(0.2);
  expect(foamAhead).toBe(0);

  const { material } = mesh;
  removeEntity(physics.world, water);
  expect(mesh.isDisposed()).toBe(true);
  expect(scene.materials).not.toContain(material);
});
