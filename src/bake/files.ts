/// <reference types="node" />
// Reads and writes whole files, with errors that name them.
import {
  closeSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import { refuse, show } from '../checks.js';
import { CALL, EXPORT_AGAIN } from './read/scanner.js';

const MAX_BYTES = 500e6;

function attempt<Result>(doing: string, wayOut: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    // Node goes on to repeat the path.
    const [reason] = (cause as Error).message.split(',');
    throw new Error(`${CALL}: could not ${doing} (${reason}). ${wayOut}`, { cause });
  }
}

export function readBytes(path: string): Uint8Array {
  const wayOut = 'Check its path. The .bin of a .gltf, and the .ele of a .node, must be beside it.';
  const stats = attempt(`read ${path}`, wayOut, () => statSync(path));
  if (!stats.isFile()) refuse(CALL, 'a model must be a file', show(path), 'Name one model.');
  if (stats.size === 0) refuse(CALL, `${path} must not be empty`, '0 bytes', EXPORT_AGAIN);
  if (stats.size > MAX_BYTES)
    refuse(CALL, `${path} may have at most ${MAX_BYTES / 1e6} MB`, `${stats.size} bytes`, 'Simplify the mesh first.');
  return attempt(`read ${path}`, wayOut, () => readFileSync(path));
}

const WRITABLE = 'Choose a file in a folder that exists and can be written to.';

/** Finds out, before the work of baking, what it can. Returns the file to replace, which a link may lead to. */
export function checkOutput(output: string, input: string | undefined): string {
  const [folder, existing] = attempt(`write ${output}`, WRITABLE, () => [
    statSync(dirname(output)),
    statSync(output, { throwIfNoEntry: false }),
  ]);
  if (!folder!.isDirectory() || existing?.isFile() === false)
    refuse(CALL, 'output must be a file', show(output), WRITABLE);
  if (!existing) return output;
  const target = realpathSync(output);
  if (input !== undefined && statSync(input, { throwIfNoEntry: false }) && target === realpathSync(input))
    refuse(CALL, 'output must not be the model itself', show(output), 'End its name in .pliant.');
  if (!output.toLowerCase().endsWith('.pliant') && existing.size > 0)
    refuse(
      CALL,
      'output may replace only a .pliant file',
      show(output),
      'End its name in .pliant, or remove that file.',
    );
  return target;
}

/** The file is as it was, or else whole, whenever this stops. */
export function writeAtomically(path: string, bytes: Uint8Array): void {
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  attempt(`write ${path}`, WRITABLE, () => {
    const descriptor = openSync(temporary, 'wx');
    try {
      try {
        writeFileSync(descriptor, bytes);
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
