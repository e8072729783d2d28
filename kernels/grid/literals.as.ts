// Literals that V8 will keep in a register, rather than rebuild at each use.

/** @inline */
export function kept(value: f32): v128 {
  const at = memory.data(4, 4);
  store<f32>(at, value);
  return v128.load32_splat(at);
}

/** A mask of the first three lanes. @inline */
export function keptXyz(): v128 { return v128.load(memory.data<i32>([-1, -1, -1, 0], 16)); }
