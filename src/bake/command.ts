// pliant bake: makes an asset of a model, and says what it is like.
import { extname } from 'node:path';
import { refuse, show } from '../checks.js';
import { FLAG, type Outcome, TEXT, readArguments } from '../command/arguments.js';
import { MAX_TETS } from '../solidGeometry.js';
import { type BakeOptions, type BakeProgress, bake } from './bake.js';
import { EXTENSIONS } from './read/readModel.js';
import { type BakeReport, rounded } from './report.js';

const COMMAND = 'pliant bake';
const USAGE = `Usage: ${COMMAND} <model> [options]

Fills a model with tetrahedra, reports on them, and writes an asset for addSolid.
It reads ${EXTENSIONS.join(' ')}.

  --output <file>        Where to write. Default: beside the model, ending in .pliant.
  --mesher <name>        lattice, the default, takes any surface. delaunay fits a closed one.
  --target-tets <count>  About how many tetrahedra to fill a surface with. Default 1000.
  --scale <factor>       To metres: 0.01 for a model in centimetres. Default 1.
  --json                 Print the report as JSON.
  --quiet                Show no progress.
  --help                 Print this.

Exits with 0 if the asset was written, and 2 if it was not.
`;
const OPTIONS = { output: TEXT, mesher: TEXT, 'target-tets': TEXT, scale: TEXT, json: FLAG, quiet: FLAG, help: FLAG };
const SEE_HELP = `See ${COMMAND} --help.`;

const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
const inKilobytes = (bytes: number): string => `${rounded(bytes / 1000)} kB`;

function describe(report: BakeReport, output: string): string {
  const { x, y, z } = report.size;
  const angles = `${report.minDihedral.toFixed(1)}° to ${report.maxDihedral.toFixed(1)}°`;
  const rows = [
    ['Model', `${counted(report.triangles, 'triangle')}, ${counted(report.vertices, 'vertex', 'vertices')}`],
    ['Size', `${[x, y, z].map(rounded).join(' × ')} m, ${rounded(report.volume)} m³`],
    [
      'Tetrahedra',
      `${report.tets.toLocaleString('en-US')} (${report.mesher}), ${counted(report.nodes, 'node')}, ${counted(report.pieces, 'piece')}`,
    ],
    [
      'Quality',
      `dihedral angles ${angles}, ${counted(report.slivers, 'sliver')}, volumes 1 to ${rounded(report.volumeRatio)}`,
    ],
    ['Overhang', `${rounded(report.overhang)} m`],
    [
      'Solving',
      `about ${rounded(report.relativeCost)} times a cube of 1,000 tetrahedra; factor ${inKilobytes(report.factorBytes)}`,
    ],
    ['Colliding', counted(report.collisionTriangles, 'triangle')],
    ['Wrote', `${output}, ${inKilobytes(report.assetBytes)}`],
    ...report.warnings.map((warning) => ['Warning', warning]),
  ];
  return rows.map(([name, text]) => name.padEnd(12) + text).join('\n');
}

function checkNumber(name: string, text: string | undefined, rule: string, isValid: (value: number) => boolean) {
  if (text === undefined) return undefined;
  return isValid(Number(text)) ? Number(text) : refuse(COMMAND, `--${name} must be ${rule}`, show(text), SEE_HELP);
}

/** On a terminal, one line is rewritten. A log gets a line a stage. */
function progressTo(stream: { isTTY?: boolean; write(text: string): unknown }) {
  let last = '';
  return {
    show({ stage, fraction }: BakeProgress): void {
      const line = `${String(Math.round(100 * fraction)).padStart(3)} % ${stage}`;
      if (stream.isTTY) stream.write(`\r\x1b[K${line}`);
      else if (stage !== last) stream.write(`${line}\n`);
      last = stage;
    },
    clear: () => stream.isTTY && last && stream.write('\r\x1b[K'),
  };
}

export async function runCommand(
  args: string[],
  stream: Parameters<typeof progressTo>[0] = process.stderr,
): Promise<Outcome> {
  const progress = progressTo(stream);
  try {
    const given = readArguments(COMMAND, args, OPTIONS, 'model');
    if (!given) return { status: 0, output: USAGE, errors: '' };
    const { subject, texts, flags } = given;
    const { output = `${subject.slice(0, subject.length - extname(subject).length)}.pliant` } = texts;
    const { report } = await bake(subject, {
      output,
      mesher: texts.mesher as BakeOptions['mesher'],
      targetTets: checkNumber(
        'target-tets',
        texts['target-tets'],
        `a whole number from 5 to ${MAX_TETS}`,
        (count) => Number.isInteger(count) && count >= 5 && count <= MAX_TETS,
      ),
      scale: checkNumber('scale', texts.scale, 'a finite number above 0', (factor) => factor > 0 && factor < Infinity),
      onProgress: flags.quiet ? undefined : progress.show,
    });
    return {
      status: 0,
      output: `${flags.json ? JSON.stringify(report, null, 1) : describe(report, output)}\n`,
      errors: '',
    };
  } catch (error) {
    return { status: 2, output: '', errors: `${(error as Error).message.replace(/^bake:/, `${COMMAND}:`)}\n` };
  } finally {
    progress.clear();
  }
}
