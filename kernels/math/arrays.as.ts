// Typed views of heap addresses. None of them stores a length or checks one.

@unmanaged
export class Vectors {
  @inline @operator('[]') read(i: i32): v128 { return v128.load(changetype<usize>(this) + (i << 4)); }
  @inline @operator('[]=') write(i: i32, value: v128): void { v128.store(changetype<usize>(this) + (i << 4), value); }
  @inline from(i: i32): Vectors { return changetype<Vectors>(changetype<usize>(this) + (i << 4)); }
  @inline clear(count: i32): void { memory.fill(changetype<usize>(this), 0, count << 4); }
  @inline copy(source: Vectors, count: i32): void { memory.copy(changetype<usize>(this), changetype<usize>(source), count << 4); }
}

@unmanaged
export class Floats {
  @inline @operator('[]') read(i: i32): f32 { return load<f32>(changetype<usize>(this) + (i << 2)); }
  @inline @operator('[]=') write(i: i32, value: f32): void { store<f32>(changetype<usize>(this) + (i << 2), value); }
  @inline splat(i: i32): v128 { return v128.load32_splat(changetype<usize>(this) + (i << 2)); }
}

@unmanaged
export class Ints {
  @inline @operator('[]') read(i: i32): i32 { return load<i32>(changetype<usize>(this) + (i << 2)); }
  @inline @operator('[]=') write(i: i32, value: i32): void { store<i32>(changetype<usize>(this) + (i << 2), value); }
  @inline from(i: i32): Ints { return changetype<Ints>(changetype<usize>(this) + (i << 2)); }
}

/** Element `index` of an array of structs, each padded to 16 bytes. @inline */
export function element<T>(first: T, index: i32): T {
  return changetype<T>(changetype<usize>(first) + index * ((offsetof<T>() + 15) & ~15));
}

/** @inline */
export function exists<T>(reference: T): bool { return changetype<usize>(reference) != 0; }
/** @inline */
export function nothing<T>(): T { return changetype<T>(0); }

@unmanaged
export class Bytes {
  @inline @operator('[]') read(i: i32): i32 { return load<u8>(changetype<usize>(this) + i); }
  @inline @operator('[]=') write(i: i32, value: i32): void { store<u8>(changetype<usize>(this) + i, value); }
  @inline fill(value: i32, count: i32): void { memory.fill(changetype<usize>(this), <u8>value, count); }
}
