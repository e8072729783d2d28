type Numbers = Float32Array | Float64Array | Int32Array | Uint32Array | Uint8Array;

/** A longer view that starts with the same values. Its buffer has room to spare, so most calls copy nothing. */
export function lengthen<Values extends Numbers>(values: Values, length: number): Values {
  const Kind = values.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => Values;
  const bytes = length * values.BYTES_PER_ELEMENT;
  if (values.byteOffset === 0 && bytes <= values.buffer.byteLength) return new Kind(values.buffer, 0, length);
  const longer = new Kind(new ArrayBuffer(bytes + (bytes >> 2)), 0, length);
  longer.set(values);
  return longer;
}
