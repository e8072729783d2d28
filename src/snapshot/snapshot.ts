// Whole worlds as bytes.
import { Block } from '../../kernels/heap.js';
import { takeEntityImage } from '../../systems/snapshot/entities.js';
import { takeHeapImage, wordCountOf } from '../../systems/snapshot/heapImage.js';
import { takeRigidImage, userDataOf } from '../../systems/snapshot/rigidImage.js';
import { type Format, checkBytes, packSections, readSections } from '../asset/container.js';
import { refuse } from '../checks.js';
import type { Engine, Physics } from '../engine.js';
import { decode } from './decode.js';
import { Encoder } from './encode.js';
import { type Images, idleEngineOf, restore, startSaving, withoutGuests } from './restoring.js';
import type { Table } from './table.js';
import { Vocabulary } from './vocabulary.js';
import { withoutWindFunctions } from './windFunctions.js';

export const SNAPSHOT: Format = {
  magic: [0x89, ...new TextEncoder().encode('PLSNAP\n')],
  version: 1,
  argument: 'snapshot',
  kind: 'a snapshot',
  ifForeign: 'Pass what saveSnapshot returned, read as binary data. If you zipped it, unzip it first.',
  ifDamaged: 'Fetch it afresh as binary data, or go back to an earlier one.',
  ifNewer: 'Update pliant.',
};

interface Root {
  engine: Engine;
  rapierVersion: string;
  rigid: Images['rigid'];
  entities: Images['entities'];
  /** The address of each block of the heap, its length, and 1 if it is constant. */
  blocks: Int32Array;
  warmStartCount: number;
}

/** Saves the whole world, Rapier included. Bodies that are `Pending` are finished first. */
export function saveSnapshot(physics: Physics): Uint8Array<ArrayBuffer> {
  const engine = idleEngineOf('saveSnapshot', physics);
  startSaving(engine);
  const { layout, words, warmStartCount } = takeHeapImage(engine, true);
  const root: Root = {
    engine,
    rapierVersion: engine.RAPIER.version(),
    rigid: takeRigidImage(engine.rigid),
    entities: takeEntityImage(engine),
    blocks: Int32Array.from(layout.flatMap(({ address, bytes, isConstant }) => [address, bytes, Number(isConstant)])),
    warmStartCount,
  };
  const encoder = new Encoder(new Vocabulary(engine));
  withoutGuests(engine, () => withoutWindFunctions(engine, () => encoder.encode(root)));
  return packSections(SNAPSHOT, [
    ['OBJS', new TextEncoder().encode(JSON.stringify(encoder.table))],
    ['HEAP', new Uint8Array(words.buffer)],
    ...encoder.buffers.map((buffer): [string, Uint8Array] => ['BUFF', buffer]),
  ]);
}

function read(engine: Engine, [objects, heap, ...buffers]: Uint8Array[]) {
  const table: Table = JSON.parse(new TextDecoder().decode(objects));
  const { root, commit } = decode(table, buffers, new Vocabulary(engine));
  const { rapierVersion, rigid, entities, blocks, warmStartCount } = root as Root;
  const layout: Block[] = [];
  for (let at = 0, end = engine.heap.base; at < blocks.length; end = blocks[at] + blocks[at + 1], at += 3) {
    if (!(blocks[at] >= end && blocks[at + 1] > 0)) throw new Error(`a block of the heap at ${blocks[at]}`);
    layout.push(new Block(blocks[at], blocks[at + 1], blocks[at + 2] !== 0, 0));
  }
  const words = new Int32Array(heap.buffer, heap.byteOffset, heap.length / 4);
  const images: Images = { heap: { layout, words, warmStartCount, isWhole: true }, rigid, entities };
  if (wordCountOf(images.heap) !== words.length) throw new Error(`a heap of ${heap.length} bytes`);
  return { rapierVersion, images, commit };
}

/**
 * Makes this world the one that was saved, here or elsewhere. `physics.rigid` is a new world afterwards: see `onRestore`. If
 * the snapshot is refused, nothing has changed.
 */
export function restoreSnapshot(physics: Physics, snapshot: Uint8Array | ArrayBuffer): void {
  const call = 'restoreSnapshot';
  const engine = idleEngineOf(call, physics);
  const sections = readSections(call, SNAPSHOT, checkBytes(call, SNAPSHOT, snapshot)).map(({ data }) => data);
  let contents;
  try {
    contents = read(engine, sections);
  } catch (error) {
    refuse(call, 'snapshot must be as saveSnapshot wrote it', (error as Error).message, SNAPSHOT.ifDamaged);
  }
  const { rapierVersion, images, commit } = contents;
  // Rapier's format has no version of its own, and it may trap on another release's.
  const [saved, ours] = [rapierVersion, engine.RAPIER.version()].map((version) => version.split('.', 2).join('.'));
  if (saved !== ours)
    refuse(
      call,
      `snapshot must be from Rapier ${ours}`,
      `one from ${rapierVersion}`,
      `Install Rapier ${saved} to open it.`,
    );
  restore(call, engine, images, userDataOf(engine.rigid), () => withoutWindFunctions(engine, commit));
}
