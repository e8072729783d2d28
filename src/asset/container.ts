// The envelope of an asset or a snapshot: a header, and tagged sections. docs/baking.md describes it.
import { refuse, show } from '../checks.js';

export interface Format {
  /** Eight bytes. */
  magic: number[];
  version: number;
  /** For errors: what the argument is called, what it must be, and the ways out. */
  argument: string;
  kind: string;
  ifForeign: string;
  ifDamaged: string;
  ifNewer: string;
}

export const ASSET: Format = {
  magic: [0x89, 0x50, 0x4c, 0x49, 0x41, 0x4e, 0x54, 0x0a],
  version: 1,
  argument: 'asset',
  kind: 'a baked file',
  ifForeign: 'Check its address and read it as binary data. `npx pliant bake` makes one from a model.',
  ifDamaged: 'Fetch it afresh as binary data, or bake it again.',
  ifNewer: 'Update pliant, or bake it again with this version.',
};

/** Byte offsets in the header. The checksum covers all that follows it. */
export const HEADER = { checksum: 8, version: 12, length: 16, end: 24 };
const SECTION_HEADER_BYTES = 8;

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
export function checkBytes(call: string, { argument, kind }: Format, bytes: unknown): Uint8Array {
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0));
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
  return refuse(
    call,
    `${argument} must be the bytes of ${kind}`,
    show(bytes),
    'Pass `await (await fetch(url)).arrayBuffer()`.',
    TypeError,
  );
}

export function readSections(call: string, format: Format, file: Uint8Array): Section[] {
  const { argument, ifDamaged } = format;
  if (format.magic.some((byte, at) => at < file.length && file[at] !== byte)) {
    const start = String.fromCharCode(...file.subarray(0, 12)).replace(/[^ -~]/g, '.');
    refuse(call, `${argument} must be ${format.kind}`, `one that starts with "${start}"`, format.ifForeign);
  }
  if (file.length < HEADER.end)
    refuse(call, `${argument} must be whole`, `one that ends in its header, at byte ${file.length}`, ifDamaged);
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const [checksum, version, length] = [HEADER.checksum, HEADER.version, HEADER.length].map((at) =>
    view.getUint32(at, true),
  );
  if (version !== format.version)
    refuse(call, `${argument} must be of format version ${format.version}`, `version ${version}`, format.ifNewer);
  if (length !== file.length || length % 8 !== 0)
    refuse(call, `${argument} must have the ${length} bytes that its header claims`, String(file.length), ifDamaged);
  if (checksum !== checksumOf(file))
    refuse(
      call,
      `${argument} must match its checksum`,
      `damage between bytes ${HEADER.checksum} and ${length}`,
      ifDamaged,
    );

  const sections: Section[] = [];
  for (let offset = HEADER.end; offset < length;) {
    const tag = String.fromCharCode(...file.subarray(offset, offset + 4));
    const [start, size] = [offset + SECTION_HEADER_BYTES, view.getUint32(offset + 4, true)];
    if (start + size > length)
      refuse(call, `each section must fit in the ${argument}`, `${size} bytes for ${tag} at byte ${offset}`, ifDamaged);
    sections.push({ tag, offset, data: file.subarray(start, start + size) });
    offset = start + padded(size);
  }
  return sections;
}

export function packSections(
  { magic, version }: Format,
  sections: [tag: string, data: Uint8Array][],
): Uint8Array<ArrayBuffer> {
  const length = sections.reduce((sum, [, data]) => sum + SECTION_HEADER_BYTES + padded(data.length), HEADER.end);
  const file = new Uint8Array(length);
  const view = new DataView(file.buffer);
  file.set(magic);
  view.setUint32(HEADER.version, version, true);
  view.setUint32(HEADER.length, length, true);
  let offset = HEADER.end;
  for (const [tag, data] of sections) {
    file.set(new TextEncoder().encode(tag), offset);
    view.setUint32(offset + 4, data.length, true);
    file.set(data, offset + SECTION_HEADER_BYTES);
    offset += SECTION_HEADER_BYTES + padded(data.length);
  }
  view.setUint32(HEADER.checksum, checksumOf(file), true);
  return file;
}
