import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('the scenes of ropes do what they say', async () => {
  const { page, problems } = await openScene('crane', {
    width: 720,
    height: 400,
  });

  /** Returns the heights of the meshes of one name, and the lowest point of the first rod as it is drawn. */
  const play = async (name, steps, meshName) => {
    const seen = await page.evaluate(
      async ([hash, count, wanted]) => {
        if (location.hash !== hash)
          await new Promise((done) => ((location.hash = hash), addEventListener('hashchange', done)));
        await gallery.opened();
        for (let i = 0; i < count; i++) gallery.advance();
        const { scene } = gallery.stage;
        await scene.whenReadyAsync();
        gallery.draw();
        return {
          heights: scene.meshes
            .filter((mesh) => mesh.name === wanted && mesh.isVisible)
            .map(({ position }) => position.y),
          lowest: Math.min(
            ...scene
              .getMeshByName('rod')
              .getVerticesData('position')
              .filter((_, i) => i % 3 === 1),
          ),
          message: document.querySelector('#message').textContent,
        };
      },
      [`#${name}`, steps, meshName],
    );
    await page.screenshot({ path: `test/output/${name}.png` });
    expect(seen.message).toBe('');
    return seen;
  };

  const bricks = (await play('crane', 220, 'brick')).heights;
  expect(bricks.filter((y) => y > 1.8).length).toBeLessThan(6);
  const crates = (await play('bridge', 130, 'crate')).heights;
  expect(crates.filter((y) => y > 1.1)).toHaveLength(3);
  expect((await play('twist', 450)).lowest).toBeLessThan(0.7);
  const [overhand, , reef] = (await play('knots', 240, 'weight')).heights;
  expect(overhand).toBeGreaterThan(0.3);
  expect(reef).toBeGreaterThan(0.8);
  expect(problems).toEqual([]);
});
