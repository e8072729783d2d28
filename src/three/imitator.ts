import { BufferAttribute, BufferGeometry, type Material, Mesh, type Object3D } from 'three';
import { areaNormal } from '../../geometry/triangles.js';
import { dot, pointAt, vector } from '../../geometry/vectors.js';
import type { Imitator } from '../binding/renderer.js';
import { turnedOver } from '../binding/winding.js';
import { floatsOf } from './attributes.js';
import { addOwned, lastSceneOf, maskOf } from './stage.js';

const CARRIED = ['uv', 'uv1', 'uv2', 'uv3', 'color'];

/** Meshes that have just been made, so that no other has their geometry. */
export const unshared = new WeakSet<Mesh>();

const [normal, corner] = [vector(), vector()];

/** A piece is closed, so this is the sign of its volume. Those of a mirrored node come inside out. */
function isInsideOut(positions: Float32Array, indices: Uint32Array): boolean {
  let volume = 0;
  for (let at = 0; at < indices.length; at += 3) {
    areaNormal(positions, indices[at], indices[at + 1], indices[at + 2], normal);
    volume += dot(normal, pointAt(positions, indices[at], corner));
  }
  return volume < 0;
}

/** Groups count only if there is an array of materials. */
function partsOf({ geometry, material }: Mesh): { start: number; material: Material }[] {
  if (!Array.isArray(material)) return [{ start: 0, material }];
  const parts = geometry.groups.map(({ start, materialIndex = 0 }) => ({ start, material: material[materialIndex] }));
  return parts.sort((a, b) => a.start - b.start);
}

export function imitate(meshes: Mesh[], innerMaterial: Material | undefined, node: Object3D): Imitator<Mesh> {
  const [first] = meshes;
  const { name: ownName, castShadow, receiveShadow, renderOrder } = first;
  const [mask, model] = [maskOf(first), { castShadow, receiveShadow, renderOrder }];
  const parts = meshes.map(partsOf);
  const materials = parts.flat().map(({ material }) => material);
  materials.push(innerMaterial ?? materials[0]);

  return {
    starts: parts.map((own) => own.map(({ start }) => start)),
    attributes: meshes.map(({ geometry: { attributes } }) =>
      CARRIED.filter((name) => attributes[name]).map((name) => ({
        name,
        size: attributes[name].itemSize,
        values: floatsOf(attributes[name]),
      })),
    ),
    make(suffix, attributes, indices, runs) {
      const geometry = new BufferGeometry();
      for (const { name, size, values } of attributes) geometry.setAttribute(name, new BufferAttribute(values, size));
      geometry.setIndex(
        new BufferAttribute(isInsideOut(attributes[0].values, indices) ? turnedOver(indices) : indices, 1),
      );
      for (const { firstIndex, indexCount, material } of runs) geometry.addGroup(firstIndex, indexCount, material);
      const mesh = Object.assign(new Mesh(geometry, materials.slice()), model, { name: `${ownName} ${suffix}` });
      mesh.layers.mask = mask;
      unshared.add(mesh);
      return addOwned(lastSceneOf(node)!, mesh);
    },
    rest() {},
  };
}
