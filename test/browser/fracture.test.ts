import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('a shot pot is drawn as its pieces', async () => {
  const { page, problems } = await openScene('shootingGallery');
  const counts = await page.evaluate(async () => {
    const { physics } = await gallery.opened();
    const { scene } = gallery.stage;
    for (let i = 0; i < 65; i++) gallery.advance();
    gallery.draw();
    const shown = (name) => scene.meshes.filter((mesh) => mesh.name === name && mesh.isEnabled()).length;
    return { pots: shown('pot'), meshes: shown('pot fragment'), bodies: physics.layer.rigidSurfaces.size };
  });
  expect(counts.meshes).toBeGreaterThan(4);
  expect(counts).toMatchObject({ pots: 2, bodies: counts.meshes + 4 });
  expect(problems).toEqual([]);
});
