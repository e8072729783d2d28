// What a game downloads of Pliant: built by Vite for production, without the peers, and gzipped.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

const source = (path) => JSON.stringify(fileURLToPath(new URL(`../src/${path}index.ts`, import.meta.url)));
const using = (names, path = '') => `import { ${names} } from ${source(path)}; console.log(${names});`;
const usingAll = (name, path = '') => `import * as ${name} from ${source(path)}; console.log(${name});`;
const SOLIDS = using('createPhysics, addSolid, step, getSurface');

export const GAMES = {
  solids: SOLIDS,
  'solids in three.js': SOLIDS + using('addSoftMesh', 'three/'),
  'solids in Babylon.js': SOLIDS + using('addSoftMesh', 'babylon/'),
  'solids and cloth': SOLIDS + using('addCloth'),
  everything: usingAll('core'),
  'everything in Babylon.js': usingAll('core') + usingAll('binding', 'babylon/'),
};

/** Returns its size in kB of 1,000 bytes, and the names of the binaries in it. */
export async function bundle(game) {
  const { output } = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [{ resolveId: (id) => (id === 'game' ? id : null), load: (id) => (id === 'game' ? GAMES[game] : null) }],
    build: { write: false, rollupOptions: { input: 'game', external: /^(@babylonjs|@dimforge|bitecs|three)\b/ } },
  });
  const texts = output.map((file) => file.code ?? file.source);
  const binaries = [...texts.join().matchAll(/name:.(\w+).,slot:/g)].map(([, name]) => name).sort();
  return { kilobytes: texts.reduce((sum, text) => sum + gzipSync(text).length, 0) / 1000, binaries };
}

export async function measureSizes() {
  const rows = [];
  for (const game of Object.keys(GAMES)) rows.push({ game, 'gzipped, kB': (await bundle(game)).kilobytes });
  return rows;
}
