// Loads models with the decoders that Babylon ships, so that the gallery works offline.
import { DracoDecoder, ImportMeshAsync, MeshoptCompression, type Scene, TransformNode } from '@babylonjs/core';
import dracoFallback from '@babylonjs/core/assets/Draco/draco_decoder_gltf.js?url';
import dracoBinary from '@babylonjs/core/assets/Draco/draco_decoder_gltf.wasm?url';
import dracoWrapper from '@babylonjs/core/assets/Draco/draco_wasm_wrapper_gltf.js?url';
import meshoptDecoder from '@babylonjs/core/assets/meshopt/meshopt_decoder.js?url';
import { registerBuiltInLoaders } from '@babylonjs/loaders/dynamic.js';

registerBuiltInLoaders();
const absolute = (url: string): string => new URL(url, location.href).href;
DracoDecoder.DefaultConfiguration = {
  wasmUrl: absolute(dracoWrapper),
  wasmBinaryUrl: absolute(dracoBinary),
  fallbackUrl: absolute(dracoFallback),
};
MeshoptCompression.Configuration = { decoder: { url: absolute(meshoptDecoder) } };

/** A model, `size` metres across, under a node at the middle of its base. A string is the data URL of a .glb. */
export async function loadModel(scene: Scene, source: string | File, size: number): Promise<TransformNode> {
  const file = typeof source === 'string' ? new File([await (await fetch(source)).blob()], 'model.glb') : source;
  const { meshes, animationGroups, lights } = await ImportMeshAsync(file, scene, {
    pluginOptions: { obj: { skipMaterials: true, computeNormals: true } },
  });
  for (const unwanted of [...animationGroups, ...lights]) unwanted.dispose();
  const fitted = new TransformNode('fitted', scene);
  for (const mesh of meshes) mesh.parent ??= fitted;
  const { min, max } = fitted.getHierarchyBoundingVectors();
  const scale = size / Math.max(...max.subtract(min).asArray());
  fitted.scaling.setAll(scale);
  fitted.position.set((-scale * (min.x + max.x)) / 2, -scale * min.y, (-scale * (min.z + max.z)) / 2);
  return (fitted.parent = new TransformNode(file.name, scene));
}
