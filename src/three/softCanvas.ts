import { type BufferAttribute, Frustum, IntType, Matrix4, Mesh, type SkinnedMesh } from 'three';
import type { Attribute, SoftCanvas } from '../binding/renderer.js';
import { floatsOf } from './attributes.js';
import { MeshCanvas } from './canvas.js';
import { unshared } from './imitator.js';
import { cameraOf, lastSceneOf, stage } from './stage.js';

const [frustum, toScreen] = [new Frustum(), new Matrix4()];

/** It keeps its skeleton, for a garment to follow, but three.js draws it and casts rays at it as a plain mesh. */
function unskin(mesh: SkinnedMesh): void {
  const { raycast, getVertexPosition } = Mesh.prototype;
  const bounds = { boundingBox: undefined, boundingSphere: undefined };
  Object.assign(mesh, { isSkinnedMesh: false, raycast, getVertexPosition }, bounds);
}

export class SoftMeshCanvas extends MeshCanvas implements SoftCanvas<Mesh> {
  readonly hasNormals: boolean;
  readonly isDisposed = false;
  private readonly updatesItself: boolean;

  constructor(mesh: Mesh) {
    super(mesh);
    const geometry = unshared.delete(mesh) ? mesh.geometry : (mesh.geometry = mesh.geometry.clone());
    // Their present pose is in the body's rest shape. Without tangents, three.js derives them for each pixel.
    for (const name of ['tangent', 'skinIndex', 'skinWeight']) geometry.deleteAttribute(name);
    geometry.morphAttributes = {};
    if ((mesh as SkinnedMesh).isSkinnedMesh) unskin(mesh as SkinnedMesh);
    this.hasNormals = geometry.hasAttribute('normal');
    this.updatesItself = mesh.matrixWorldAutoUpdate;
  }

  get vertexCount(): number {
    return this.mesh.geometry.attributes.position.count;
  }

  get canCarry(): boolean {
    return this.updatesItself && this.mesh.children.length === 0;
  }

  attributes(): Attribute[] {
    const others = Object.entries(this.mesh.geometry.attributes).filter(
      ([name]) => name !== 'position' && name !== 'normal',
    );
    return others.map(([name, source]) => ({
      name,
      size: source.itemSize,
      values: floatsOf(source),
      isDiscrete: (source as BufferAttribute).gpuType === IntType,
    }));
  }

  world(): ArrayLike<number> {
    this.mesh.updateWorldMatrix(true, false);
    return this.mesh.matrixWorld.elements;
  }

  carry(world: Float64Array): void {
    this.mesh.matrixWorldAutoUpdate = false;
    this.mesh.matrixWorld.fromArray(world);
  }

  putDown(): void {
    this.mesh.matrixWorldAutoUpdate = this.mesh.matrixWorldNeedsUpdate = true;
  }

  isSeen(): boolean {
    const { mesh } = this;
    const camera = cameraOf(lastSceneOf(mesh));
    if (!stage.isShown(mesh) || !camera) return stage.isShown(mesh);
    toScreen.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    frustum.setFromProjectionMatrix(toScreen, camera.coordinateSystem, camera.reversedDepth);
    return mesh.layers.test(camera.layers) && frustum.intersectsObject(mesh);
  }
}
