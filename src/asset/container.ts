// The envelope of an asset: a header, and tagged sections. docs/baking.md describes the format.
import { refuse, show } from '../checks.js';

export const MAGIC = [0x89, ...new TextEncoder().encode('PLIANT\n')];
export const VERSION = 1;
/** Byte offsets in the header. The checksum covers all that follows it. */
export const HEADER = { checksum: 8, version: 12, length: 16, end: 24 };
export const SECTION_HEADER_BYTES = 8;
export const BAKE_AGAIN = 'Fetch it afresh as binary data, or bake it again.';
export const UPDATE = 'Update pliant, or bake it again with this version.';

export interface Section {
  tag: string;
  /** Where its header starts in the file. */
  offset: number;
  data: Uint8Array;
}

export const padded = (length: number): number => 8 * Math.ceil(length / 8);

let crcTables: Int32Array | undefined;

function makeCrcTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let i = 0; i < tables.length; i++) {
    let crc = i < 256 ? i : tables[i - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    tables[i] = crc;
  }
  return tables;
}

/** The CRC-32 of zlib and PNG, taken eight bytes at a time. The file's length is a multiple of eight. */
export function checksumOf(file: Uint8Array): number {
  const t = (crcTables ??= makeCrcTables());
  const words = new Int32Array(file.buffer, file.byteOffset, file.length / 4);
  let crc = -1;
  for (let at = HEADER.version; at < HEADER.length; at++) crc = (crc >>> 8) ^ t[(crc ^ file[at]) & 255];
  for (let at = HEADER.length / 4; at < words.length; at += 2) {
    const a = crc ^ words[at];
    const b = words[at + 1];
    crc = t[1792 + (a & 255)] ^ t[1536 + ((a >>> 8) & 255)] ^ t[1280 + ((a >>> 16) & 255)] ^ t[1024 + (a >>> 24)];
    crc ^= t[768 + (b & 255)] ^ t[512 + ((b >>> 8) & 255)] ^ t[256 + ((b >>> 16) & 255)] ^ t[b >>> 24];
  }
  return ~crc >>> 0;
}

/** Returns a copy, whose sections are aligned for any typed array. */
export function checkAssetBytes(call: string, asset: unknown): Uint8Array {
  if (asset instanceof ArrayBuffer) return new Uint8Array(asset.slice(0));
  if (ArrayBuffer.isView(asset)) return new Uint8Array(asset.buffer, asset.byteOffset, asset.byteLength).slice();
  return refuse(
    call,
    'asset must be the bytes of a baked file',
    show(asset),
    'Pass `await (await fetch(url)).arrayBuffer()`.',
    TypeError,
  );
}

export function readSections(call: string, file: Uint8Array): Section[] {
  if (MAGIC.some((byte, at) => at < file.length && file[at] !== byte)) {
    const start = String.fromCharCode(...file.subarray(0, 12)).replace(/[^ -~]/g, '.');
    const wayOut = 'Check its address and read it as binary data. `npx pliant bake` makes one from a model.';
    refuse(call, 'asset must be a baked file', `one that starts with "${start}"`, wayOut);
  }
  if (file.length < HEADER.end)
    refuse(call, 'asset must be whole', `one that ends in its header, at byte ${file.length}`, BAKE_AGAIN);
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const [checksum, version, length] = [HEADER.checksum, HEADER.version, HEADER.length].map((at) =>
    view.getUint32(at, true),
  );
  if (version !== VERSION) refuse(call, `asset must be of format version ${VERSION}`, `version ${version}`, UPDATE);
  if (length !== file.length || length % 8 !== 0)
    refuse(call, `asset must have the ${length} bytes that its header claims`, String(file.length), BAKE_AGAIN);
  if (checksum !== checksumOf(file))
    refuse(call, 'asset must match its checksum', `damage between bytes ${HEADER.checksum} and ${length}`, BAKE_AGAIN);

  const sections: Section[] = [];
  for (let offset = HEADER.end; offset < length;) {
    const tag = String.fromCharCode(...file.subarray(offset, offset + 4));
    const [start, size] = [offset + SECTION_HEADER_BYTES, view.getUint32(offset + 4, true)];
    if (start + size > length)
      refuse(call, 'each section must fit in the asset', `${size} bytes for ${tag} at byte ${offset}`, BAKE_AGAIN);
    sections.push({ tag, offset, data: file.subarray(start, start + size) });
    offset = start + padded(size);
  }
  return sections;
}
