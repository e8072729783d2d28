// Lanes as WebAssembly text. A vector is `{ type, words }`: four f32 or i32 expressions, or two f64 or i64 ones.
// Lanes of 8 and 16 bits are packed in i32 words, and worked on as i32.

export const bitsOf = (type) => Number(type.slice(1));
export const countOf = (type) => 128 / bitsOf(type);
export const wordOf = (type) => (bitsOf(type) < 32 ? 'i32' : type);
export const integerOf = (type) => `i${Math.max(bitsOf(type), 32)}`;
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const op = (name, ...operands) => `(${name} ${operands.join(' ')})`;
export const int = (value) => op('i32.const', value);

function asIntegers({ type, words }, bits) {
  const from = integerOf(type);
  const whole = type === from ? words : words.map((word) => op(`${from}.reinterpret_${type}`, word));
  if (bitsOf(from) === bits) return whole;
  const thirtyTwo = op('i64.const', 32);
  if (bits === 32)
    return whole.flatMap((word) => [word, op('i64.shr_u', word, thirtyTwo)].map((half) => op('i32.wrap_i64', half)));
  const wide = whole.map((word) => op('i64.extend_i32_u', word));
  return times(2, (i) => op('i64.or', wide[2 * i], op('i64.shl', wide[2 * i + 1], thirtyTwo)));
}

/** The same bits, as lanes of another type. */
export function lanesOf(vector, type, isSigned = false) {
  if (vector.type === type) return vector.words;
  const [bits, integer] = [bitsOf(type), integerOf(type)];
  const words = asIntegers(vector, bitsOf(integer));
  if (bits >= 32) return type === integer ? words : words.map((word) => op(`${type}.reinterpret_${integer}`, word));
  return words.flatMap((word) =>
    times(32 / bits, (k) =>
      op(isSigned ? 'i32.shr_s' : 'i32.shr_u', op('i32.shl', word, int(32 - bits * (k + 1))), int(32 - bits)),
    ),
  );
}

export function vectorOf(type, lanes) {
  const bits = bitsOf(type);
  if (bits >= 32) return { type, words: lanes };
  const placed = lanes.map((lane, k) => op('i32.shl', op('i32.and', lane, int(2 ** bits - 1)), int((bits * k) % 32)));
  const each = 32 / bits;
  return {
    type: 'i32',
    words: times(4, (i) => placed.slice(each * i, each * (i + 1)).reduce((a, b) => op('i32.or', a, b))),
  };
}
