/** A number that is equal for equal arrays, by FNV-1a on their words. It tells whether a restore has changed a shape. */
export function fingerprintOf(...arrays: (Float64Array | Float32Array | Uint32Array)[]): number {
  let hash = 0x811c9dc5;
  for (const { buffer, byteOffset, byteLength } of arrays) {
    const words = new Int32Array(buffer, byteOffset, byteLength / 4);
    // The shift brings down the high bits, which a product alone never mixes into the low ones.
    for (let i = 0; i < words.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[i], 0x01000193);
    hash = Math.imul(hash ^ words.length, 0x01000193);
  }
  return hash;
}
