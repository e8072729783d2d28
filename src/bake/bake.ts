import { fitTets } from '../../geometry/delaunay/fitTets.js';
import { shapeFromFitted } from '../../geometry/delaunay/fittedShape.js';
import { enclose } from '../../geometry/enclose.js';
import { type Sliced, finish } from '../../geometry/slices.js';
import { type SolidShape, shapeFromMesh } from '../../geometry/solidShape.js';
import type { TriangleMesh } from '../../geometry/triangles.js';
import type { Vector } from '../../geometry/vectors.js';
import { readSolid } from '../asset/solidAsset.js';
import { checkOptions, refuse, show } from '../checks.js';
import { type MeshData, checkScale } from '../meshChecks.js';
import { type TetData, buildShape, checkGeometry, checkTargetTets } from '../solidGeometry.js';
import { encodeSolid } from './encode.js';
import { checkOutput, writeAtomically } from './files.js';
import { readModel } from './read/readModel.js';
import { CALL } from './read/scanner.js';
import { type BakeReport, countBorderEdges, reportOn } from './report.js';

export interface BakeProgress {
  stage: 'reading' | 'meshing' | 'checking' | 'writing' | 'done';
  /** Of the whole bake, from 0 to 1. It never goes back. */
  fraction: number;
}

export interface BakeOptions {
  /** How a surface is filled. Default 'lattice', as in `addSolid`, which takes any mesh. 'delaunay' fits a closed one. */
  mesher?: 'lattice' | 'delaunay';
  /** About how many tetrahedra to fill a surface with, from 5 to 20,000. Default 1000. */
  targetTets?: number;
  /** Applied first. Default 1. Use 0.01 for a model in centimetres. */
  scale?: number | Vector;
  /** A file to write the asset to. Default: none. */
  output?: string;
  onProgress?: (progress: BakeProgress) => void;
}

export interface Baked {
  /** For `addSolid`. */
  asset: Uint8Array<ArrayBuffer>;
  report: BakeReport;
}

const OPTIONS = ['mesher', 'targetTets', 'scale', 'output', 'onProgress'];
const USE_LATTICE = 'The lattice mesher takes any mesh.';
/** The fractions at which meshing starts and ends. */
const MESHING = [0.1, 0.85];

function checkBakeOptions(options: BakeOptions): void {
  checkOptions(CALL, 'options', options, OPTIONS);
  const { mesher, targetTets, scale, output, onProgress } = options;
  if (mesher !== undefined && mesher !== 'lattice' && mesher !== 'delaunay')
    refuse(CALL, 'mesher must be "lattice" or "delaunay"', show(mesher), USE_LATTICE);
  if (targetTets !== undefined) checkTargetTets(CALL, targetTets);
  if (scale !== undefined) checkScale(CALL, scale);
  if (output !== undefined && (typeof output !== 'string' || output === ''))
    refuse(CALL, 'output must be a path', show(output), 'Leave it out to write no file.', TypeError);
  if (onProgress !== undefined && typeof onProgress !== 'function')
    refuse(CALL, 'onProgress must be a function', show(onProgress), 'Or leave it out.', TypeError);
}

function* fillClosed(
  welded: TriangleMesh,
  drawn: ArrayLike<number>,
  targetTets: number,
  onProgress: (share: number) => void,
): Sliced<SolidShape> {
  const borders = countBorderEdges(welded);
  if (borders > 0)
    refuse(CALL, 'the Delaunay mesher needs a closed surface', `one with ${borders} border edges`, USE_LATTICE);
  const closed = yield* enclose(welded);
  const fitted = fitTets(closed, targetTets, onProgress);
  if (fitted.tets.length === 0 || !(fitted.volume > 0))
    refuse(
      CALL,
      'the Delaunay mesher needs room for its tetrahedra',
      'a surface too thin for so few',
      `Ask for more. ${USE_LATTICE}`,
    );
  return yield* shapeFromFitted(fitted, closed, drawn);
}

/** Meshes a model ahead of time. `source` is the path of a file, or a mesh or tetrahedra as `addSolid` takes them. */
export async function bake(
  source: string | { mesh: MeshData } | { tets: TetData },
  options: BakeOptions = {},
): Promise<Baked> {
  const path = typeof source === 'string' ? source : undefined;
  if (source instanceof URL || ArrayBuffer.isView(source))
    refuse(
      CALL,
      'the source must be a path, a mesh or tets',
      'a URL or bytes',
      "Pass the file's path as a string.",
      TypeError,
    );
  if (path === undefined) checkOptions(CALL, 'a source that is not a path', source, ['mesh', 'tets']);
  checkBakeOptions(options);
  const { mesher, targetTets, scale, onProgress } = options;
  const output = options.output && checkOutput(options.output, path);
  const tell = (stage: BakeProgress['stage'], fraction: number): void => onProgress?.({ stage, fraction });

  tell('reading', 0);
  const model = typeof source === 'string' ? await readModel(source) : source;
  if ('tets' in model && (mesher ?? targetTets) !== undefined)
    refuse(
      CALL,
      'a mesher and a number of tetrahedra apply only to a surface',
      'ready-made tetrahedra',
      'Leave them out.',
      TypeError,
    );
  const call = path ? `${CALL}: ${path}` : CALL;
  const geometry = checkGeometry(call, { ...model, scale, targetTets });

  const [start, end] = MESHING;
  const tellShare = (share: number): void => tell('meshing', start + share * (end - start));
  tellShare(0);
  const fill: typeof shapeFromMesh =
    mesher === 'delaunay' ? (...given) => fillClosed(...given, tellShare) : shapeFromMesh;
  const asset = encodeSolid(finish(buildShape(geometry, fill)));

  tell('checking', end);
  const report = reportOn(
    readSolid(call, asset),
    geometry.kind === 'tets' ? 'given' : (mesher ?? 'lattice'),
    asset.length,
  );
  if (output) {
    tell('writing', 0.95);
    writeAtomically(output, asset);
  }
  tell('done', 1);
  return { asset, report };
}
