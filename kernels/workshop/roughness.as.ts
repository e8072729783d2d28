// The noise of CrackFrame in geometry/cut/crack.ts, to the bit. A break asks for thousands of heights, and each call out
// to JavaScript would leave garbage.

/** @inline */
function hashNoise(seed: i32, i: i32, j: i32): f64 {
  let bits = <u32>((i * 0x2c1b3c6d) ^ (j * 0x297a2d39) ^ ((seed + 1) * 0x61c88647));
  bits = (bits ^ (bits >> 15)) * 0x7feb352d;
  bits = (bits ^ (bits >> 13)) * 0x46ca68b5;
  return <f64><i32>(bits ^ (bits >> 16)) / 2147483648.0;
}

function valueNoise(seed: i32, u: f64, v: f64): f64 {
  const i = <i32>floor(u), j = <i32>floor(v), s = u - i;
  const near = hashNoise(seed, i, j) * (1 - s) + hashNoise(seed, i + 1, j) * s;
  const far = hashNoise(seed, i, j + 1) * (1 - s) + hashNoise(seed, i + 1, j + 1) * s;
  return near + (far - near) * (v - j);
}

/** From −1 to 1. */
export function roughnessAt(seed: i32, spacing: f64, u: f64, v: f64): f64 {
  const broad = valueNoise(seed, (0.4 * u) / spacing + 0.5, (0.4 * v) / spacing + 0.5);
  return 0.6 * broad + 0.4 * valueNoise(~seed, (u + 0.5 * v) / spacing, (v - 0.5 * u) / spacing);
}
