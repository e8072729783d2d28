import fs, { readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { bake } from 'pliant/bake';
import { expect, test, vi } from 'vitest';
import { runCommand } from '../src/bake/command.js';
import { runPliant } from '../src/command/pliant.js';
import { SURFACE_FORMATS, TET_FORMATS, folderFor, textsOf } from './bakeSupport.js';
import { boxMesh, v } from './support.js';

const file = folderFor('bakeCommand');
const BOX = boxMesh(v(100, 50, 50));
const box = file('box.v2.OBJ', textsOf(SURFACE_FORMATS.OBJ, BOX).obj);
const CORNER = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: [0, 1, 2, 3] };
const corner = file('corner.mesh', textsOf(TET_FORMATS.MEDIT, CORNER).mesh);

async function run(args, isTTY = false) {
  let progress = '';
  return { ...(await runCommand(args, { isTTY, write: (text) => (progress += text) })), progress };
}

test('it shows progress, prints a report, and writes beside the model what the function returns', async () => {
  const { status, output, errors, progress } = await run([box, '--scale', '0.01', '--target-tets', '80']);
  expect([status, errors]).toEqual([0, '']);
  expect(progress.match(/[a-z]+/g)).toEqual(['reading', 'meshing', 'checking', 'writing', 'done']);
  expect(output).toMatch(/^Size +1 × 0.5 × 0.5 m, 0.25 m³\nTetrahedra +80 \(lattice\), 45 nodes, 1 piece$/m);
  expect(output).not.toContain('Warning');
  const { asset } = await bake(box, { scale: 0.01, targetTets: 80 });
  expect(new Uint8Array(readFileSync(file('box.v2.pliant')))).toEqual(asset);
});

test('on a terminal the progress is one line, which is cleared, and --quiet has none', async () => {
  const { progress } = await run([corner], true);
  expect([progress.includes('\n'), progress.includes(' 10 % meshing'), progress.endsWith('\r\x1b[K')]).toEqual([
    false,
    true,
    true,
  ]);
  expect((await run([corner, '--quiet'], true)).progress).toBe('');
});

test('the progress of fitting moves on in steps, and never back', async () => {
  const fractions = [];
  await bake(
    { mesh: BOX },
    { mesher: 'delaunay', targetTets: 50, onProgress: ({ fraction }) => fractions.push(fraction) },
  );
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect([fractions[0], fractions.at(-1), new Set(fractions).size > 10]).toEqual([0, 1, true]);
});

test('the report gives the measures of a known tetrahedron', async () => {
  expect(JSON.parse((await run([corner, '--json'])).output)).toMatchObject({
    mesher: 'given',
    tets: 1,
    nodes: 4,
    volume: expect.closeTo(1 / 6, 12),
    minDihedral: expect.closeTo((Math.acos(1 / Math.sqrt(3)) * 180) / Math.PI, 9),
    maxDihedral: expect.closeTo(90, 9),
    collisionTriangles: 4,
    factorBytes: 6 * 36,
    assetBytes: readFileSync(file('corner.pliant')).length,
    warnings: [],
  });
});

test.each([
  [{ mesh: BOX }, /^It is 100 m across. If its units are not metres/],
  [{ mesh: { ...boxMesh(), indices: boxMesh().indices.slice(3) } }, /^It has 3 border edges/],
  [{ tets: { ...CORNER, positions: CORNER.positions.with(11, 0.05) } }, /^1 of the tetrahedra are slivers/],
])('the report warns of what deserves a look (%#)', async (source, warning) => {
  expect((await bake(source)).report.warnings).toEqual([expect.stringMatching(warning)]);
});

test.each([
  [[], /exactly one model is needed, got none/],
  [[box, '--tets', '5'], /options must be among --output, .* got "tets"/],
  [[box, '--target-tets', '1e6'], /--target-tets must be a whole number from 5 to 20000, got "1e6"/],
  [[box, '--scale', '1cm'], /--scale must be a finite number above 0, got "1cm"/],
  [[box, '--scale', '100'], /box.v2.OBJ: mesh must be from 0.001 to 1000 m across/],
  [[box, '--mesher', 'tetgen'], /mesher must be "lattice" or "delaunay", got "tetgen"/],
  [[corner, '--mesher', 'delaunay'], /apply only to a surface/],
  [[file('missing.glb')], /could not read .*missing.glb \(ENOENT/],
  [[file('model.fbx', 'x')], /a model must end in one of .glb .* got ".*model.fbx"/],
  [[file('lone.node', '0 3 0 0')], /could not read .*lone.ele \(ENOENT/],
  [[box, '--output', file('missing/box.pliant')], /could not write .*missing\/box.pliant \(ENOENT/],
  [[box, '--output', file('')], /output must be a file/],
  [[box, '--output', box], /output must not be the model itself/],
  [[box, '--output', file('other.ply', 'ply')], /output may replace only a .pliant file/],
])('%j is refused', async (args, message) => {
  const { status, output, errors } = await run(args);
  expect([status, output, errors]).toEqual([2, '', expect.stringMatching(/^pliant bake: /)]);
  expect(errors).toMatch(message);
});

test.each([
  [[undefined], /a source that is not a path must be an object/],
  [[BOX], /must have only known fields, got "positions"/],
  [[{ mesh: BOX }, { tets: 5 }], /options must have only known fields, got "tets"/],
  [[{ mesh: BOX }, { output: '' }], /output must be a path/],
  [[{ mesh: { positions: [0, 0, NaN], indices: [0, 0, 0] } }], /^bake: mesh.positions must be finite/],
])('the function refuses bad input (%#)', (args, message) => expect(bake(...args)).rejects.toThrow(message));

test('an old asset outlives a bad model and a full disk, and nothing is left beside it', async () => {
  const output = file('kept.pliant', 'the old asset');
  const cut = file('cut.mesh', readFileSync(corner).subarray(0, -12));
  const before = readdirSync(file(''));
  expect((await run([cut, '--output', output])).errors).toMatch(/cut.mesh, line \d+/);

  const write = vi.spyOn(fs, 'writeFileSync').mockImplementation((target, bytes) => {
    fs.writeSync(typeof target === 'number' ? target : fs.openSync(target, 'w'), bytes.subarray(0, 40));
    throw new Error('ENOSPC: no space left on device, write');
  });
  syncBuiltinESMExports();
  const { errors } = await run([corner, '--output', output]);
  write.mockRestore();
  syncBuiltinESMExports();
  expect(errors).toMatch(/could not write .*kept.pliant \(ENOSPC/);
  expect([readFileSync(output, 'utf8'), readdirSync(file(''))]).toEqual(['the old asset', before]);
});

test('an output that is a link is written through', async () => {
  const target = file('target.pliant', 'old');
  symlinkSync('target.pliant', file('link.pliant'));
  const { asset } = await bake(corner, { output: file('link.pliant') });
  expect(new Uint8Array(readFileSync(target))).toEqual(asset);
});

test('pliant runs its subcommands, and names them', async () => {
  for (const name of ['bake', 'profile']) {
    expect((await runPliant([name, '--help'])).output).toContain(`Usage: pliant ${name} <`);
    expect(await runPliant(['--help'])).toMatchObject({ status: 0, output: expect.stringContaining(`  ${name} <`) });
  }
  expect(await runPliant(['cook'])).toMatchObject({
    status: 2,
    errors: expect.stringContaining('bake or profile, got "cook"'),
  });
});
