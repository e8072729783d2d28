import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Attribute, SoftCanvas } from '../binding/renderer.js';
import { MeshCanvas } from './canvas.js';

export class SoftMeshCanvas extends MeshCanvas implements SoftCanvas<Mesh> {
  readonly hasNormals: boolean;
  readonly canCarry: boolean;
  private readonly carried = new Matrix();
  private readonly ownPosition = new Vector3();

  constructor(mesh: Mesh) {
    super(mesh);
    mesh.makeGeometryUnique();
    // Their present pose is in the body's rest shape. Without tangents, Babylon derives them for each pixel.
    mesh.skeleton = null;
    mesh.morphTargetManager = null;
    if (mesh.isVerticesDataPresent('tangent')) mesh.removeVerticesData('tangent');
    this.hasNormals = mesh.isVerticesDataPresent('normal');
    this.canCarry = !mesh.isWorldMatrixFrozen && mesh.getChildren().length === 0;
  }

  get vertexCount(): number {
    return this.mesh.getTotalVertices();
  }

  get isDisposed(): boolean {
    return this.mesh.isDisposed();
  }

  attributes(): Attribute[] {
    const { mesh } = this;
    const names = mesh.getVerticesDataKinds().filter((name) => name !== 'position' && name !== 'normal');
    return names.map((name) => ({
      name,
      size: mesh.getVertexBuffer(name)!.getSize(),
      values: Float32Array.from(mesh.getVerticesData(name)!),
      isDiscrete: name.startsWith('matrices'),
    }));
  }

  world(): ArrayLike<number> {
    // Unforced, Babylon would give the last frame's matrix, and a mesh whose parent had moved far would be culled.
    const world = this.mesh.computeWorldMatrix(!this.mesh.isSynchronized());
    world.getTranslationToRef(this.ownPosition);
    return world.m;
  }

  carry(world: Float64Array): void {
    this.mesh.freezeWorldMatrix(Matrix.FromArrayToRef(world, 0, this.carried));
    // A game that reads where the node is must not see it jump when the body wakes.
    this.mesh.absolutePosition.copyFrom(this.ownPosition);
  }

  putDown(): void {
    this.mesh.unfreezeWorldMatrix();
  }

  isSeen(): boolean {
    const { mesh } = this;
    if (mesh.isDisposed() || !mesh.isVisible || !mesh.isEnabled()) return false;
    const { activeCamera, activeCameras } = mesh.getScene();
    if (activeCameras?.length) return activeCameras.some((camera) => camera.isInFrustum(mesh));
    return activeCamera?.isInFrustum(mesh) ?? true;
  }
}
