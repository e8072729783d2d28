import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];
const OUTPUT = 'test/output/docs';
const examplesOf = (page) => [...readFileSync(page, 'utf8').matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);

/** What an example may take for granted. */
const GIVENS = `
declare const RAPIER: typeof import('@dimforge/rapier3d-compat');
declare const rigid: import('@dimforge/rapier3d-compat').World;
declare const rigidBody: import('@dimforge/rapier3d-compat').RigidBody;
declare const physics: import('pliant').Physics;
declare const jelly: number;
declare const meshData: import('pliant').MeshData;
declare const scene: import('@babylonjs/core').Scene;
declare const model: import('three').Object3D;
declare const threeScene: import('three').Scene;
declare const camera: import('three').Camera;
declare const renderer: import('three').WebGLRenderer;
declare const mesh: import('@babylonjs/core').Mesh;
`;

test('every example in the docs compiles, and the first one for solids runs', async () => {
  rmSync(OUTPUT, { recursive: true, force: true });
  mkdirSync(OUTPUT, { recursive: true });
  for (const page of PAGES)
    examplesOf(page).forEach((code, i) => writeFileSync(`${OUTPUT}/${page.replace(/\W/g, '-')}-${i}.ts`, code));
  writeFileSync(`${OUTPUT}/givens.d.ts`, GIVENS);
  writeFileSync(
    `${OUTPUT}/tsconfig.json`,
    JSON.stringify({ extends: '../../../tsconfig.json', include: ['.'], exclude: [] }),
  );
  const { stdout, status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', OUTPUT], {
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });

  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import(/* @vite-ignore */ `../${OUTPUT}/docs-solids-md-0.ts`);
  const [positions] = log.mock.lastCall;
  log.mockRestore();
  expect(Math.abs(positions[1])).toBeLessThan(0.01);
});

const anchors = new Map<string, string[]>();
/** As GitHub makes them of a page's headings: a repeated one gets a number. */
function anchorsOf(page: string): string[] {
  if (!anchors.has(page)) {
    const slugs = [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
    const repeatsBefore = (slug, at) => slugs.slice(0, at).filter((other) => other === slug).length;
    anchors.set(
      page,
      slugs.map((slug, at) => (repeatsBefore(slug, at) ? `${slug}-${repeatsBefore(slug, at)}` : slug)),
    );
  }
  return anchors.get(page)!;
}

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
