import { Box3, BufferAttribute, DynamicDrawUsage, IntType, type Mesh, Sphere } from 'three';
import { type Vector, copy } from '../../geometry/vectors.js';
import type { Attribute, Canvas } from '../binding/renderer.js';

function bufferOf({ size, values, isDiscrete }: Attribute): BufferAttribute {
  if (!isDiscrete) return new BufferAttribute(values, size).setUsage(DynamicDrawUsage);
  return Object.assign(new BufferAttribute(Int32Array.from(values), size), { gpuType: IntType });
}

export class MeshCanvas implements Canvas<Mesh> {
  constructor(readonly mesh: Mesh) {}

  shape(attributes: Attribute[], indices?: Uint32Array): void {
    const { geometry } = this.mesh;
    // three.js frees the old buffers only with their geometry, which it then uploads afresh.
    geometry.dispose();
    for (const attribute of attributes) geometry.setAttribute(attribute.name, bufferOf(attribute));
    if (indices) geometry.setIndex(new BufferAttribute(indices, 1));
  }

  update(name: string, values: Float32Array): void {
    const attribute = this.mesh.geometry.attributes[name];
    if (attribute.array !== values) attribute.array.set(values);
    attribute.needsUpdate = true;
  }

  updateIndices(_indices: Uint32Array, count: number): void {
    const { geometry } = this.mesh;
    geometry.index!.needsUpdate = true;
    geometry.setDrawRange(0, count);
  }

  bound(low: Vector, high: Vector): void {
    const { geometry } = this.mesh;
    const box = (geometry.boundingBox ??= new Box3());
    copy(low, box.min);
    copy(high, box.max);
    box.getBoundingSphere((geometry.boundingSphere ??= new Sphere()));
  }
}
