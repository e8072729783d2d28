import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const ARGUMENTS = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

export function launchChromium() {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);
  if (!executablePath) throw new Error('The browser tests need chromium or google-chrome on the PATH.');
  return chromium.launch({ executablePath, args: ARGUMENTS });
}

/** A page that may reach only its own server. `problems` collects its console errors and any other request. */
export async function openPage(browser, url, viewport = { width: 960, height: 600 }) {
  const page = await browser.newPage({ viewport });
  const problems = [];
  page.setDefaultTimeout(120_000);
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  await page.route(
    (requested) => requested.protocol.startsWith('http') && requested.origin !== new URL(url).origin,
    (route) => problems.push(`request to ${route.request().url()}`) && route.abort(),
  );
  await page.goto(url);
  return { page, problems };
}
