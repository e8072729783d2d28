import { createServer } from 'vite';
import { launchChromium, openPage } from './chromium.js';

/** Serves the gallery and starts a browser. `open` gives a page with a scene paused in it, and its `problems`. */
export async function startGallery() {
  const server = await createServer({ configFile: 'vite.config.ts', logLevel: 'error', server: { port: 0 } });
  await server.listen();
  const browser = await launchChromium().catch(async (error) => {
    await server.close();
    throw error;
  });
  return {
    async open(scene = '', viewport = undefined) {
      const opened = await openPage(browser, `${server.resolvedUrls.local[0]}?paused#${scene}`, viewport);
      await opened.page.waitForFunction(() => window.gallery);
      // Software rendering is slow, so frames are drawn only when a test asks.
      await opened.page.evaluate(() => gallery.stage.scene.getEngine().stopRenderLoop());
      return opened;
    },
    async close() {
      await browser.close();
      await server.close();
    },
  };
}
