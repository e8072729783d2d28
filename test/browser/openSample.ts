// All the files share one server of the samples and one browser. They end with the tests' process.
import { createServer } from 'vite';
import { launchChromium, openPage } from './chromium.js';

async function start() {
  const settings = { configFile: 'vite.config.ts', logLevel: 'error', server: { port: 0, watch: null } };
  const server = await (await createServer(settings)).listen();
  return { url: server.resolvedUrls.local[0], browser: await launchChromium() };
}

let started;

export async function openSample(path, viewport) {
  const { url, browser } = await (started ??= start());
  return openPage(browser, url + path, viewport);
}
