// Loading the gallery takes longer than most tests, so all the files share one page. It ends with their process.
import { openSample } from './openSample.js';

async function startGallery(scene, viewport) {
  const opened = await openSample(`?paused#${scene}`, viewport);
  await opened.page.waitForFunction(() => window.gallery);
  // Software rendering is slow, so frames are small, and drawn only when a test asks.
  await opened.page.evaluate(() => {
    gallery.stage.scene.getEngine().stopRenderLoop();
    gallery.stage.scene.getEngine().setHardwareScalingLevel(1.5);
  });
  return opened;
}

let started;

/** Gives the page with a scene freshly built and paused in it, and its `problems` from then on. */
export async function openScene(scene, viewport = { width: 960, height: 600 }) {
  if (!started) return (started = startGallery(scene, viewport));
  const { page, problems } = await started;
  problems.length = 0;
  await page.setViewportSize(viewport);
  await page.evaluate(async (name) => {
    const { scene: shown, camera } = gallery.stage;
    shown.getEngine().resize();
    shown.shadowsEnabled = shown.getMeshByName('floor').isVisible = true;
    camera.mode = 0;
    history.replaceState(null, '', `#${name}`);
    dispatchEvent(new HashChangeEvent('hashchange'));
    await gallery.opened();
  }, scene);
  return { page, problems };
}
