// What each SIMD instruction becomes. A rule is a pattern and a function of its groups, which returns:
//   takes   the lane type in which it reads vectors, if it has one
//   gives   the lane type that it writes, if it has one
//   make    from its operands, its immediates and the lane type wanted of it: a vector, or the text of a scalar or a statement
import { bitsOf, countOf, int, integerOf, lanesOf, op, times, vectorOf, wordOf } from './lanes.mjs';

const LANE = '([if]\\d+)x\\d+';
const zero = (type) => op(`${wordOf(type)}.const`, 0);
const halve = (type) => `i${bitsOf(type) / 2}`;

function laneByLane(type, isSigned, each, gives = type) {
  const make = (operands) => {
    const lanes = operands.map((one) => (one.words ? lanesOf(one, type, isSigned) : times(countOf(type), () => one)));
    const results = times(countOf(type), (i) => each(...lanes.map((one) => one[i])));
    return vectorOf(gives, results);
  };
  return { takes: type, gives, make };
}

/** Lanes that it does not fill are zero. */
function convert(takes, gives, isSigned, each, first = 0) {
  const make = ([vector]) => {
    const lanes = lanesOf(vector, takes, isSigned).slice(first);
    const results = times(countOf(gives), (i) => (i < lanes.length ? each(lanes[i]) : zero(gives)));
    return vectorOf(gives, results);
  };
  return { takes, gives, make };
}

const widen = (type, sign) => (lane) => (type === 'i64' ? op(`i64.extend_i32_${sign}`, lane) : lane);

function saturate(type, sign, lane) {
  const span = 2 ** bitsOf(type);
  const [low, high] = (sign === 's' ? [-span / 2, span / 2 - 1] : [0, span - 1]).map(int);
  return op('select', low, op('select', high, lane, op('i32.gt_s', lane, high)), op('i32.lt_s', lane, low));
}

function access(verb, type, immediates, lane, address, extra = '') {
  const offset = Number(immediates.find((word) => word.startsWith('offset='))?.slice(7) ?? 0);
  const size = bitsOf(type) < 32 ? `${bitsOf(type)}${verb === 'load' ? '_u' : ''}` : '';
  return op(`${wordOf(type)}.${verb}${size}`, `offset=${offset + (lane * bitsOf(type)) / 8}`, address, extra);
}

/** Moving bits needs no particular type, so the one at hand is kept if it has the right width. */
const sized = (bits, type) => (bitsOf(type) === Number(bits) ? type : `i${bits}`);

/** A lane of a mask is all ones or all zeros, so scalar code would choose rather than combine bits. */
function choose(mask, a, b, type) {
  const [yes, no] = [lanesOf(a, type), b ? lanesOf(b, type) : times(4, () => zero(type))];
  const tests = lanesOf(mask, 'i32').filter((_, i) => bitsOf(type) === 32 || i % 2 === 0);
  return { type, words: tests.map((test, i) => op('select', yes[i], no[i], test)) };
}

function bitwise(name) {
  const make = (operands, _, wanted) => {
    const [a, b, c] = operands;
    const canChoose = (mask) => mask.maskBits >= bitsOf(wanted);
    if (name === 'bitselect' && canChoose(c)) return choose(c, a, b, wanted);
    if (name === 'and' && wanted[0] === 'f' && canChoose(b)) return choose(b, a, undefined, wanted);
    if (name === 'and' && wanted[0] === 'f' && canChoose(a)) return choose(a, b, undefined, wanted);
    const type = integerOf(wanted);
    const [and, xor] = ['and', 'xor'].map((verb) => (x, y) => op(`${type}.${verb}`, x, y));
    const not = (x) => xor(x, op(`${type}.const`, -1));
    const each = { not, andnot: (x, y) => and(x, not(y)), bitselect: (x, y, mask) => xor(y, and(xor(x, y), mask)) };
    return laneByLane(type, false, each[name] ?? ((x, y) => op(`${type}.${name}`, x, y))).make(operands);
  };
  return { make };
}

function shuffle(operands, immediates, wanted) {
  const bytes = immediates.map(Number);
  const movesWhole = (size) => bytes.every((byte, i) => byte === (i % size ? bytes[i - 1] + 1 : byte - (byte % size)));
  const type = [wanted, 'i32', 'i16', 'i8'].find((one) => movesWhole(bitsOf(one) / 8));
  const size = bitsOf(type) / 8;
  const lanes = operands.flatMap((one) => lanesOf(one, type));
  const picked = times(countOf(type), (i) => lanes[bytes[size * i] / size]);
  return vectorOf(type, picked);
}

function swizzle([table, indices]) {
  const [low, high] = lanesOf(table, 'i64');
  const picked = lanesOf(indices, 'i8').map((index) => {
    const half = op('select', low, high, op('i32.lt_u', index, int(8)));
    const byte = op('i32.wrap_i64', op('i64.shr_u', half, op('i64.extend_i32_u', op('i32.shl', index, int(3)))));
    return op('select', byte, int(0), op('i32.lt_u', index, int(16)));
  });
  return vectorOf('i8', picked);
}

const reduce = (takes, each, verb) => ({
  takes,
  make: ([vector]) =>
    lanesOf(vector, takes, true)
      .map(each)
      .reduce((a, b) => op(verb, a, b)),
});
const isNonZero = (type) => (lane) => op(`${wordOf(type)}.ne`, lane, zero(type));

// prettier-ignore
const RULES = [
  [`${LANE}\\.(add|sub|mul|div|sqrt|ceil|floor|trunc|nearest|min|max)`, (type, verb) =>
    laneByLane(type, false, (...lanes) => op(`${wordOf(type)}.${verb}`, ...lanes))],
  ['(f\\d+)x\\d\\.(abs|neg)', (type, verb) => laneByLane(type, false, (a) => op(`${type}.${verb}`, a))],
  [`${LANE}\\.neg`, (type) => laneByLane(type, false, (a) => op(`${wordOf(type)}.sub`, zero(type), a))],
  [`${LANE}\\.abs`, (type) => laneByLane(type, true, (a) =>
    op('select', op(`${wordOf(type)}.sub`, zero(type), a), a, op(`${wordOf(type)}.lt_s`, a, zero(type))))],
  [`${LANE}\\.p(min|max)`, (type, verb) =>
    laneByLane(type, false, (a, b) => op('select', b, a, op(`${type}.${verb === 'min' ? 'lt' : 'gt'}`, b, a)))],
  [`${LANE}\\.(min|max)_([su])`, (type, verb, sign) =>
    laneByLane(type, sign === 's', (a, b) => op('select', b, a, op(`i32.${verb === 'min' ? 'lt' : 'gt'}_${sign}`, b, a)))],
  [`${LANE}\\.((?:eq|ne|lt|le|gt|ge)(?:_[su])?)`, (type, verb) => {
    const mask = `i${bitsOf(type)}`;
    const spread = (test) => op(`${wordOf(mask)}.sub`, zero(mask), widen(mask, 'u')(test));
    const each = (a, b) => spread(op(`${wordOf(type)}.${verb}`, a, b));
    return { ...laneByLane(type, verb.endsWith('_s'), each, mask), maskBits: bitsOf(type) };
  }],
  [`${LANE}\\.(shl|shr_s|shr_u)`, (type, verb) => laneByLane(type, verb === 'shr_s', (a, count) =>
    op(`${wordOf(type)}.${verb}`, a, widen(type, 'u')(op('i32.and', count, int(bitsOf(type) - 1)))))],
  [`${LANE}\\.(add|sub)_sat_([su])`, (type, verb, sign) =>
    laneByLane(type, sign === 's', (a, b) => saturate(type, sign, op(`i32.${verb}`, a, b)))],
  [`${LANE}\\.avgr_u`, (type) =>
    laneByLane(type, false, (a, b) => op('i32.shr_u', op('i32.add', op('i32.add', a, b), int(1)), int(1)))],
  ['i8x16\\.popcnt', () => laneByLane('i8', false, (a) => op('i32.popcnt', a))],
  ['v128\\.(and|or|xor|not|andnot|bitselect)', bitwise],

  ['v128\\.any_true', () => reduce('i32', isNonZero('i32'), 'i32.or')],
  [`${LANE}\\.all_true`, (type) => reduce(type, isNonZero(type), 'i32.and')],
  [`${LANE}\\.bitmask`, (type) =>
    reduce(type, (a, i) => op('i32.shl', op(`${wordOf(type)}.lt_s`, a, zero(type)), int(i)), 'i32.or')],

  [`${LANE}\\.splat`, (type) => laneByLane(type, false, (a) => a)],
  [`${LANE}\\.extract_lane(_[su])?`, (type, sign) =>
    ({ takes: type, make: ([vector], [lane]) => lanesOf(vector, type, sign === '_s')[lane] })],
  [`${LANE}\\.replace_lane`, (type) => ({ takes: type, gives: type,
    make: ([vector, value], [lane]) => vectorOf(type, lanesOf(vector, type).with(Number(lane), value)) })],
  ['i8x16\\.shuffle', () => ({ make: shuffle })],
  ['i8x16\\.swizzle', () => ({ gives: 'i32', make: swizzle })],

  [`${LANE}\\.convert_(?:low_)?i32x4_([su])`, (type, sign) =>
    convert('i32', type, false, (a) => op(`${type}.convert_i32_${sign}`, a))],
  [`i32x4\\.trunc_sat_${LANE}_([su])(?:_zero)?`, (type, sign) =>
    convert(type, 'i32', false, (a) => op(`i32.trunc_sat_${type}_${sign}`, a))],
  ['f32x4\\.demote_f64x2_zero', () => convert('f64', 'f32', false, (a) => op('f32.demote_f64', a))],
  ['f64x2\\.promote_low_f32x4', () => convert('f32', 'f64', false, (a) => op('f64.promote_f32', a))],
  [`${LANE}\\.extend_(low|high)_${LANE}_([su])`, (type, half, from, sign) =>
    convert(from, type, sign === 's', widen(type, sign), half === 'low' ? 0 : countOf(type))],
  [`${LANE}\\.narrow_${LANE}_([su])`, (type, from, sign) => ({ takes: from, gives: type, make: (operands) =>
    vectorOf(type, operands.flatMap((one) => lanesOf(one, from, true)).map((a) => saturate(type, sign, a))) })],

  ['v128\\.load', () => ({ make: ([address], immediates, type) =>
    vectorOf(type, times(countOf(type), (i) => access('load', type, immediates, i, address))) })],
  ['v128\\.load(\\d+)_(splat|zero)', (bits, rest) => ({ make: ([address], immediates, wanted) => {
    const type = sized(bits, wanted);
    const lane = access('load', type, immediates, 0, address);
    return vectorOf(type, times(countOf(type), (i) => (i === 0 || rest === 'splat' ? lane : zero(type))));
  } })],
  ['v128\\.load(\\d+)x\\d_([su])', (bits, sign) => {
    const type = `i${2 * bits}`;
    const extend = convert(halve(type), type, sign === 's', widen(type, sign)).make;
    return { gives: type, make: ([address], immediates) =>
      extend([vectorOf('i32', times(4, (i) => access('load', 'i32', immediates, i % 2, address)))]) };
  }],
  ['v128\\.load(\\d+)_lane', (bits) => ({ make: ([address, vector], immediates, wanted) => {
    const type = sized(bits, wanted);
    return vectorOf(type, lanesOf(vector, type).with(Number(immediates.at(-1)), access('load', type, immediates, 0, address)));
  } })],
  ['v128\\.store', () => ({ make: ([address, { type, words }], immediates) =>
    words.map((word, i) => access('store', type, immediates, i, address, word)).join(' ') })],
  ['v128\\.store(\\d+)_lane', (bits) => ({ make: ([address, vector], immediates) => {
    const type = sized(bits, vector.type);
    return access('store', type, immediates, 0, address, lanesOf(vector, type)[immediates.at(-1)]);
  } })],
].map(([pattern, build]) => [new RegExp(`^${pattern}$`), build]);

const known = new Map();

/** Undefined for an instruction that is not SIMD. */
export function ruleFor(name) {
  if (!/^(v128|[if]\d+x\d+)\./.test(name) || name === 'v128.const') return undefined;
  if (!known.has(name)) {
    const [pattern, build] = RULES.find(([one]) => one.test(name)) ?? [];
    if (!pattern)
      throw new Error(`withoutSimd: ${name} has no scalar form. Add one in bench/baseline/instructions.mjs.`);
    known.set(name, build(...pattern.exec(name).slice(1)));
  }
  return known.get(name);
}
