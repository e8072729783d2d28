// Reads words and numbers from a file, as text or as binary, and says where it is when something is wrong.
import { refuse, show } from '../../checks.js';

export const CALL = 'bake';
export const EXPORT_AGAIN = 'The file may be cut off or damaged: export it again.';

/** Fortran writes D for E, and no letter at all before an exponent of three digits. */
const REAL = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?$/i;
const [LF, CR, SPACE, HASH] = [10, 13, 32, 35];
const LONGEST_WORD = 256;
const utf8 = new TextDecoder();

const BINARY = {
  Int8: 1,
  Uint8: 1,
  Int16: 2,
  Uint16: 2,
  Int32: 4,
  Uint32: 4,
  Float32: 4,
  Float64: 8,
  BigInt64: 8,
  BigUint64: 8,
};

export type BinaryType = keyof typeof BINARY;

/** Without a byte-order mark, and as UTF-8 if the mark said UTF-16. */
export function withoutMark(bytes: Uint8Array): Uint8Array {
  const mark = (bytes[0] << 8) | bytes[1];
  if (mark === 0xefbb && bytes[2] === 0xbf) return bytes.subarray(3);
  if (mark !== 0xfffe && mark !== 0xfeff) return bytes;
  return new TextEncoder().encode(new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(bytes));
}

export class Scanner {
  at = 0;
  /** While this is set, `real`, `integer` and `count` read binary. */
  binary: { littleEndian: boolean } | undefined;
  /** While this is set, they refuse to go past the end of a line of text. */
  keepsToLine = false;
  /** Where the last word or number began. */
  private start = 0;
  private readonly view: DataView;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  fail(rule: string, got: string, wayOut = EXPORT_AGAIN): never {
    const { bytes, start } = this;
    let line = 1;
    for (let at = 0; at < start; at++) if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) line++;
    return refuse(CALL, `${this.name}, ${this.binary ? `byte ${start}` : `line ${line}`}: ${rule}`, got, wayOut);
  }

  /** Of a word that is not what was expected. */
  reject(expected: string, word: string, wayOut?: string): never {
    const end = `the end of the ${this.at < this.bytes.length ? 'line' : 'file'}`;
    const decimals = /^[+-]?\d+,\d/.test(word)
      ? 'Write decimals with a point, and put spaces between numbers.'
      : wayOut;
    return this.fail(`expected ${expected}`, word ? show(word.slice(0, 40).replace(/\p{C}/gu, '?')) : end, decimals);
  }

  /** Moves past spaces, comments and blank lines. Returns whether there is more. */
  advance(): boolean {
    const { bytes } = this;
    while (this.at < bytes.length && (bytes[this.at] <= SPACE || bytes[this.at] === HASH)) {
      if (bytes[this.at] === HASH) this.skipLine();
      else this.at++;
    }
    return this.at < bytes.length;
  }

  /** Moves past spaces. Returns whether the line has more, apart from a comment. */
  hasMoreOnLine(): boolean {
    const { bytes } = this;
    while (bytes[this.at] <= SPACE && bytes[this.at] !== LF && bytes[this.at] !== CR) this.at++;
    return bytes[this.at] > SPACE && bytes[this.at] !== HASH;
  }

  skipLine(): void {
    const { bytes } = this;
    while (this.at < bytes.length && bytes[this.at] !== LF && bytes[this.at] !== CR) this.at++;
    if (bytes[this.at] === CR && bytes[this.at + 1] === LF) this.at++;
    this.at = Math.min(this.at + 1, bytes.length);
  }

  /** The rest of the line as it stands, comments included. */
  line(): string {
    this.start = this.at;
    this.skipLine();
    return utf8.decode(this.bytes.subarray(this.start, this.at)).trim();
  }

  /** Empty if the line has no more. */
  wordOnLine(): string {
    const { bytes } = this;
    this.hasMoreOnLine();
    this.start = this.at;
    let word = '';
    for (; bytes[this.at] > SPACE && bytes[this.at] !== HASH; this.at++)
      if (word.length < LONGEST_WORD) word += String.fromCharCode(bytes[this.at]);
    return word;
  }

  /** In lower case, from whichever line it is on. Empty at the end of the file. */
  keyword(): string {
    this.advance();
    return this.wordOnLine().toLowerCase();
  }

  expect(keyword: string, wayOut?: string): void {
    const word = this.keyword();
    if (word !== keyword.toLowerCase()) this.reject(keyword, word, wayOut);
  }

  /** Moves past the keyword if it is next. */
  accept(keyword: string): boolean {
    const { at } = this;
    if (this.keyword() === keyword.toLowerCase()) return true;
    this.at = at;
    return false;
  }

  /** In text, ends a line that should hold nothing more, and goes to the next that holds anything. */
  endRecord(): void {
    if (this.binary) return;
    if (this.hasMoreOnLine()) this.reject('the end of the line', this.wordOnLine());
    this.advance();
  }

  skipBytes(count: number, what: string): void {
    this.start = this.at;
    if (this.at + count > this.bytes.length) this.fail(`expected ${what}`, 'the end of the file');
    this.at += count;
  }

  /** Passes over numbers that are not needed, and so may be anything. */
  skip(count: number, what: string, type: BinaryType = 'Float64'): void {
    if (this.binary) return this.skipBytes(count * BINARY[type], what);
    for (let i = 0; i < count; i++) if (!this.word()) this.reject(what, '');
  }

  real(what: string, type: BinaryType = 'Float64'): number {
    if (this.binary) {
      this.skipBytes(BINARY[type], what);
      const value = Number(this.view[`get${type}`](this.start, this.binary.littleEndian));
      return Number.isFinite(value) ? value : this.reject(what, String(value));
    }
    const word = this.word();
    const parts = REAL.exec(word);
    const value = parts ? Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`) : NaN;
    return Number.isFinite(value) ? value : this.reject(what, word);
  }

  integer(what: string, type: BinaryType = 'Int32', least = -Infinity, most = Infinity): number {
    const value = this.real(what, type);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most < Infinity ? ` from ${least} to ${most}` : least > -Infinity ? ` of at least ${least}` : '';
    return this.fail(`${what} must be a whole number${range}`, String(value));
  }

  /** How many things follow, each of `numbers` numbers. One that the rest of the file could not hold is refused. */
  count(things: string, numbers: number, type: BinaryType = 'Int32'): number {
    const count = this.integer(`the number of ${things}`, type, 0);
    const left = this.bytes.length - this.at;
    if (count * numbers > left)
      this.fail(`the file must hold the ${count} ${things} that it claims`, `only ${left} more bytes`);
    return count;
  }

  private word(): string {
    if (!this.keepsToLine) this.advance();
    return this.wordOnLine();
  }
}
