// oxlint-disable-next-line typescript/triple-slash-reference -- An import cannot bring in ambient modules.
/// <reference path="./libraries.d.ts" />
// Chooses a reader by a file's extension. Libraries are loaded only for the formats that need them.
import { readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { refuse, show } from '../../checks.js';
import type { MeshData } from '../../meshChecks.js';
import type { TetData } from '../../solidGeometry.js';
import { readBytes } from '../files.js';
import { readGmsh } from './gmsh.js';
import { readMedit } from './medit.js';
import { CALL, EXPORT_AGAIN, Scanner, withoutMark } from './scanner.js';
import { readTetGen } from './tetgen.js';
import { readVtk } from './vtk.js';

export type Model = { mesh: MeshData } | { tets: TetData };

const scan = (path: string): Scanner => new Scanner(path, withoutMark(readBytes(path)));

/** The file of the same name with this extension, in upper or lower case. */
function sibling(path: string, extension: string): string {
  if (extname(path).toLowerCase() === extension) return path;
  const stem = basename(path, extname(path));
  const isMatch = (file: string): boolean =>
    file.startsWith(stem) && file.slice(stem.length).toLowerCase() === extension;
  return join(dirname(path), readdirSync(dirname(path)).sort().reverse().find(isMatch) ?? stem + extension);
}

function fromTetGen(path: string): Model {
  const given = scan(path);
  const [nodes, elements] = ['.node', '.ele']
    .map((end) => sibling(path, end))
    .map((file) => (file === path ? given : scan(file)));
  return { tets: readTetGen(nodes, elements) };
}

const fromGltf = async (path: string): Promise<Model> => ({
  mesh: await (await import('./gltf.js')).readGltf(path, readBytes(path)),
});

const READERS: Record<string, (path: string) => Model | Promise<Model>> = {
  '.glb': fromGltf,
  '.gltf': fromGltf,
  '.obj': async (path) => ({ mesh: (await import('./obj.js')).readObj(scan(path)) }),
  '.stl': async (path) => ({ mesh: (await import('./stl.js')).readStl(path, readBytes(path)) }),
  '.ply': async (path) => ({ mesh: (await import('./ply.js')).readPly(scan(path)) }),
  '.node': fromTetGen,
  '.ele': fromTetGen,
  '.msh': (path) => ({ tets: readGmsh(scan(path)) }),
  '.mesh': (path) => ({ tets: readMedit(scan(path)) }),
  '.vtk': (path) => ({ tets: readVtk(scan(path)) }),
};

export const EXTENSIONS = Object.keys(READERS);

export async function readModel(path: string): Promise<Model> {
  const read = READERS[extname(path).toLowerCase()];
  if (!read)
    refuse(CALL, `a model must end in one of ${EXTENSIONS.join(' ')}`, show(path), 'Export it as one of those.');
  try {
    return await read(path);
  } catch (error) {
    const { message } = Object(error) as Error;
    if (message?.startsWith(`${CALL}: `)) throw error;
    return refuse(CALL, `${path} must be well formed`, `the error "${message}"`, EXPORT_AGAIN);
  }
}
