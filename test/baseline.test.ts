import binaryen from 'assemblyscript/binaryen';
import { describe, expect, it } from 'vitest';
import { lowerSimd } from '../bench/baseline/lower.mjs';

function assemble(text: string): Uint8Array<ArrayBuffer> {
  const module = binaryen.parseText(`(module (memory (export "memory") 1) ${text})`);
  module.setFeatures(binaryen.Features.SIMD128 | binaryen.Features.MutableGlobals);
  return module.emitBinary() as Uint8Array<ArrayBuffer>;
}

const each = (shapes: string, verbs: string): string[] =>
  shapes.split(' ').flatMap((shape) => verbs.split(' ').map((verb) => `${shape}.${verb}`));
const [A, B, C] = [0, 16, 32].map((offset) => `(v128.load offset=${offset} (local.get $at))`);
const [INTEGERS, FLOATS] = ['i8x16 i16x8 i32x4', 'f32x4 f64x2'];
const AT = 'offset=3 (local.get $at)';

const UNARY = [
  ...each(FLOATS, 'abs neg sqrt ceil floor trunc nearest'),
  ...each(`${INTEGERS} i64x2`, 'abs neg'),
  ...each('f32x4', 'convert_i32x4_s convert_i32x4_u demote_f64x2_zero'),
  ...each('f64x2', 'convert_low_i32x4_s convert_low_i32x4_u promote_low_f32x4'),
  ...each('i32x4', 'trunc_sat_f32x4_s trunc_sat_f32x4_u trunc_sat_f64x2_s_zero extend_low_i16x8_s extend_high_i16x8_u'),
  ...each('i16x8', 'extend_low_i8x16_u extend_high_i8x16_s'),
  ...each('i64x2', 'extend_low_i32x4_u extend_high_i32x4_s'),
  'i8x16.popcnt',
  'v128.not',
];
const BINARY = [
  ...each(FLOATS, 'add sub mul div min max pmin pmax eq ne lt le gt ge'),
  ...each(INTEGERS, 'add sub min_s min_u max_s max_u eq ne lt_s lt_u le_s gt_u ge_s'),
  ...each('i8x16 i16x8', 'add_sat_s add_sat_u sub_sat_s sub_sat_u avgr_u'),
  ...each('i64x2', 'add sub mul eq lt_s'),
  ...each('i16x8', 'mul narrow_i32x4_s narrow_i32x4_u'),
  ...each('i8x16', 'swizzle narrow_i16x8_s narrow_i16x8_u'),
  ...each('v128', 'and or xor andnot'),
  'i32x4.mul',
  'i8x16.shuffle 4 5 6 7 16 17 18 19 28 29 30 31 0 1 2 3',
  'i8x16.shuffle 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23',
  'i8x16.shuffle 1 2 3 4 31 6 7 8 9 10 20 12 13 14 15 16',
];
const EXPRESSIONS = [
  ...UNARY.map((name) => `(${name} ${A})`),
  ...BINARY.map((name) => `(${name} ${A} ${B})`),
  ...each(`${INTEGERS} i64x2`, 'shl shr_s shr_u').map((name) => `(${name} ${A} (i32.load ${AT}))`),
  ...[...each(`${INTEGERS} i64x2`, 'bitmask all_true'), 'v128.any_true'].map(
    (name) => `(i32x4.splat (${name} (v128.and ${A} (f32x4.lt ${B} ${C}))))`,
  ),
  ...each('v128', 'load8_splat load16_splat load32_splat load64_splat load32_zero load64_zero').map(
    (name) => `(${name} ${AT})`,
  ),
  ...each('v128', 'load8x8_s load16x4_u load32x2_s').map((name) => `(${name} ${AT})`),
  ...[8, 16, 32, 64].map((bits) => `(v128.load${bits}_lane offset=3 1 (local.get $at) ${B})`),
  ...[8, 16, 32, 64].map(
    (bits) => `(block (result v128) (v128.store${bits}_lane offset=2 1 (local.get $at) ${B}) ${A})`,
  ),
  ...['f32x4', 'f64x2', 'i32x4', 'i64x2'].map(
    (shape) => `(${shape}.replace_lane 1 ${A} (${shape}.extract_lane 0 ${B}))`,
  ),
  `(i16x8.replace_lane 5 ${A} (i8x16.extract_lane_s 9 ${B}))`,
  `(v128.bitselect ${A} ${B} ${C})`,
  ...FLOATS.split(' ').flatMap((data) =>
    ['f32x4.lt', 'f64x2.lt', 'i8x16.lt_s'].flatMap((test) => [
      `(v128.bitselect (${data}.neg ${A}) ${B} (v128.not (${test} ${B} ${C})))`,
      `(v128.and (${test} ${B} ${C}) (${data}.neg ${A}))`,
    ]),
  ),
  `(select ${A} (v128.const i32x4 1 -1 0x7f800001 0) (i32.and (i32.load ${AT}) (i32.const 1)))`,
  `(call $swapped (i32.const 3) ${A} ${B})`,
];

/** Carries vectors through parameters, a loop, a global and a result. */
const SWAPPED = `
  (global $kept (mut v128) (v128.const i32x4 1 2 3 4))
  (func $swapped (param $turns i32) (param $a v128) (param $b v128) (result v128)
    (loop $again
      (local.set $a (i8x16.shuffle 4 5 6 7 0 1 2 3 16 17 18 19 8 9 10 11 (local.get $a) (local.get $b)))
      (global.set $kept (i32x4.add (global.get $kept) (local.get $a)))
      (br_if $again (local.tee $turns (i32.sub (local.get $turns) (i32.const 1)))))
    (global.get $kept))`;

describe('the baseline without SIMD', () => {
  it('has no vector left, and gives the same bits', () => {
    const functions = EXPRESSIONS.map(
      (text, i) => `(func (export "${i}") (param $at i32) (v128.store offset=48 (local.get $at) ${text}))`,
    );
    const wide = assemble(SWAPPED + functions.join(''));
    const scalar = lowerSimd(wide);
    expect(binaryen.readBinary(scalar).emitText()).not.toMatch(/v128|\dx\d+\./);

    const instances = [wide, scalar].map((bytes) => new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports);
    let seed = 1;
    const random = (): number => (seed = (seed * 48271) % 2147483647);
    const fills = [
      () => Float32Array.from({ length: 12 }, () => ((random() % 41) - 20) / 2),
      () => Float64Array.from({ length: 6 }, () => (random() - 1e9) / 7),
      () => Uint8Array.from({ length: 48 }, () => random() % 20),
      // No float here is a NaN, whose payload WebAssembly leaves open.
      () => Int32Array.from({ length: 12 }, () => (random() << 1) & ~0x01000000),
    ];
    for (let trial = 0; trial < 40; trial++) {
      const input = new Uint8Array(fills[trial % fills.length]().buffer);
      const [expected, got] = instances.map((exports) =>
        EXPRESSIONS.map((text, i) => {
          const { buffer } = exports.memory as WebAssembly.Memory;
          new Uint8Array(buffer).set(input, 64);
          (exports[i] as (at: number) => void)(64);
          return `${text}: ${new Int32Array(buffer, 112, 4).join()}`;
        }),
      );
      expect(got).toEqual(expected);
    }
  });

  it('names an instruction that it does not know', () => {
    const text = `(func (export "f") (param $at i32) (v128.store (local.get $at) (i16x8.q15mulr_sat_s ${A} ${B})))`;
    expect(() => lowerSimd(assemble(text))).toThrow(/i16x8\.q15mulr_sat_s has no scalar form/);
  });
});
