// Reads a geometry's attributes as plain floats, whether they are interleaved, quantised or neither.
import type { BufferAttribute, InterleavedBufferAttribute, Mesh } from 'three';

type Source = BufferAttribute | InterleavedBufferAttribute;

export function floatsOf(source: Source, size = source.itemSize): Float32Array {
  const values = new Float32Array(size * source.count);
  // Half floats are decoded only by these.
  const getters = ['getX', 'getY', 'getZ', 'getW'] as const;
  for (let k = 0; k < Math.min(size, source.itemSize); k++) {
    for (let vertex = 0; vertex < source.count; vertex++)
      values[size * vertex + k] = k < 4 ? source[getters[k]](vertex) : source.getComponent(vertex, k);
  }
  return values;
}

export function morphedOf({ geometry, morphTargetInfluences }: Mesh, name: 'position' | 'normal'): Float32Array {
  const base = floatsOf(geometry.attributes[name], 3);
  const values = base.slice();
  geometry.morphAttributes[name]?.forEach((target, index) => {
    const influence = morphTargetInfluences?.[index];
    if (!influence) return;
    const [morphed, kept] = [floatsOf(target, 3), Number(!geometry.morphTargetsRelative)];
    for (let at = 0; at < values.length; at++) values[at] += influence * (morphed[at] - kept * base[at]);
  });
  return values;
}
