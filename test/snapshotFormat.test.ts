// A snapshot names the engine's classes, fields and structs, so changing one of those changes the format.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { getStateHash, restoreSnapshot, saveSnapshot } from 'pliant';
import { expect, test } from 'vitest';
import { readSections } from '../src/asset/container.js';
import { CLASSES, MODULES } from '../src/snapshot/names.js';
import { SNAPSHOT } from '../src/snapshot/snapshot.js';
import { SCENES, emptyWorld, openScene } from './materialScenes.js';

const at = (path) => new URL(`../${path}`, import.meta.url);
const folderOf = (version) => `test/fixtures/snapshots-v${version}`;
const VERSIONS = Array.from({ length: SNAPSHOT.version }, (_, i) => i + 1);
/** After most of the scenes' tears, cuts and breaks, and in the middle of the rest. */
const SAVED_STEP = 44;
/** "schema" or "all": see docs/networking.md. */
const { WRITE_SNAPSHOTS } = process.env;

/** Those that live only within a call or a job, or that belong to the host. */
const UNSAVED_CLASSES =
  `Attempt Backlog Balance Band BentCrack Budget Cap Carrier Clock ContactLayer ContactLog CrackFrame Divider
  Extremes Fibres Filling GraphImager HeldErrors Hinges HotSpots Improver Labels Link Neighbourhood Patches PendingSolid Points Recorder
  Refiner RestShapeFit Ribbons RootSearch Schedule Shatter Shells SmokePainter SpringLines StepRecord StrandStatics Strike
  SurfaceSearch Survey TetSearch Tetrahedra Threads Triangles Triangulation Tubes Voronoi Walker Watchers Winding`.split(
    /\s+/,
  );

/** The centre of each soft body and of each of Rapier's, and the volume of each fluid. */
function sceneOutcome(physics) {
  const { bodies, others } = physics.layer;
  const centres = [
    ...bodies.map((body) => body.state().centerOfMass),
    ...physics.rigid.bodies.getAll().map((body) => body.translation()),
  ];
  const numbers = [...centres.flatMap(({ x, y, z }) => [x, y, z]), ...others.map((fluid) => fluid.volume?.() ?? 0)];
  return numbers.map((value) => Number(value.toFixed(5)));
}

test('every class is either known to snapshots, or known not to need it', () => {
  const declared = ['systems', 'geometry'].flatMap((folder) =>
    readdirSync(at(folder), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) => [...readFileSync(at(`${folder}/${file}`), 'utf8').matchAll(/^(?:export )?class (\w+)/gm)])
      .map(([, name]) => name),
  );
  const undecided = [...declared];
  for (const name of [...Object.values(CLASSES).map((Class) => Class.name), ...UNSAVED_CLASSES])
    if (undecided.includes(name)) undecided.splice(undecided.indexOf(name), 1);
  expect([declared.length > 150, undecided]).toEqual([true, []]);
});

test('the classes, fields and structs are those of this version of the format', async () => {
  const lines = new Set();
  for (const name of Object.keys(SCENES)) {
    const { physics, play } = await openScene(name);
    play(0, SAVED_STEP);
    const snapshot = saveSnapshot(physics);
    const { types } = JSON.parse(new TextDecoder().decode(readSections('test', SNAPSHOT, snapshot)[0].data));
    for (const type of types) lines.add(type.join(' '));
    if (WRITE_SNAPSHOTS !== 'all') continue;
    const hash = getStateHash(physics);
    play(SAVED_STEP, SAVED_STEP + 5);
    const file = `${folderOf(SNAPSHOT.version)}/${name}`;
    writeFileSync(at(`${file}.gz`), gzipSync(snapshot, { level: 9 }));
    writeFileSync(at(`${file}.json`), `${JSON.stringify({ hash, outcome: sceneOutcome(physics) })}\n`);
  }
  for (const folder of ['.', ...Object.keys(MODULES)]) {
    const source = readFileSync(at(`kernels/${folder}/generated.ts`), 'utf8');
    for (const [, name, fields] of source.matchAll(/const (\w+)Layout = \{(.*)\}/g))
      lines.add(`struct ${name} ${fields.replaceAll('"', '').replaceAll(',', ' ')}`);
  }
  const [text, file] = [`${[...lines].sort().join('\n')}\n`, at(`${folderOf(SNAPSHOT.version)}/schema.txt`)];
  if (WRITE_SNAPSHOTS) writeFileSync(file, text);
  expect(text, 'Stored snapshots must go on opening: see "Changing the format" in docs/networking.md').toBe(
    readFileSync(file, 'utf8'),
  );
});

test.each(VERSIONS.flatMap((version) => Object.keys(SCENES).map((name) => [name, version])))(
  'the stored snapshot of %s, of version %i, opens whole and plays on',
  async (name, version) => {
    const file = `${folderOf(version)}/${name}`;
    const { hash, outcome } = JSON.parse(readFileSync(at(`${file}.json`), 'utf8'));
    const physics = await emptyWorld();
    restoreSnapshot(physics, gunzipSync(readFileSync(at(`${file}.gz`))));
    expect(getStateHash(physics)).toBe(hash);
    SCENES[name].mend?.(physics);
    (await openScene(name)).play(SAVED_STEP, SAVED_STEP + 5, physics);
    // A later solver may differ in its bits, but not by a millimetre in five steps.
    expect(sceneOutcome(physics)).toEqual(outcome.map((value) => expect.closeTo(value, 2.7)));
  },
);
