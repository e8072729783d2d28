import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Surface } from '../../systems/gameBody.js';
import { refuse } from '../checks.js';
import type { Member } from './gather.js';
import { type Extender, TornMesh } from './tornMesh.js';

const toLocal = new Matrix();
const low = new Vector3();
const high = new Vector3();

/**
 * Writes a simulated surface into one Babylon mesh. The mesh keeps its place in the hierarchy and gets its vertices in
 * its own frame, so mirrored and scaled parents draw as they did.
 */
export class MeshWriter {
  readonly mesh: Mesh;
  private isCarried = false;
  private readonly writtenWorld = new Matrix();
  private readonly carriedWorld = new Matrix();
  private positions: Float32Array;
  private normals: Float32Array | undefined;
  private torn: TornMesh | undefined;

  /** `call` is what made the mesh soft, for errors to name. */
  constructor(
    private readonly call: string,
    private readonly member: Member,
  ) {
    const mesh = (this.mesh = member.mesh);
    mesh.makeGeometryUnique();
    // Their present pose is in the solid's rest shape. Without tangents, Babylon derives them for each pixel.
    mesh.skeleton = null;
    mesh.morphTargetManager = null;
    if (mesh.isVerticesDataPresent('tangent')) mesh.removeVerticesData('tangent');
    this.positions = new Float32Array(3 * mesh.getTotalVertices());
    // A mesh with no normals is shaded flat, and stays so.
    this.normals = mesh.isVerticesDataPresent('normal') ? new Float32Array(this.positions.length) : undefined;
    mesh.setVerticesData('position', this.positions, true, 3);
    if (this.normals) mesh.setVerticesData('normal', this.normals, true, 3);
  }

  /** Moves the mesh as it was last written, by how a rigid body has moved since: far cheaper than writing it again. */
  carry(move: Matrix): void {
    if (!this.isCarried) this.writtenWorld.copyFrom(this.mesh.getWorldMatrix());
    this.isCarried = true;
    this.mesh.freezeWorldMatrix(this.writtenWorld.multiplyToRef(move, this.carriedWorld));
    // A game that reads where the node is must not see it jump when the body wakes.
    this.writtenWorld.getTranslationToRef(this.mesh.absolutePosition);
  }

  /** Gives the mesh back to its own transform. It must be written again. */
  putDown(): void {
    if (this.isCarried) this.mesh.unfreezeWorldMatrix();
    this.isCarried = false;
  }

  write(surface: Surface, extender: Extender): void {
    const { mesh } = this;
    if (3 * mesh.getTotalVertices() !== this.positions.length) {
      refuse(
        this.call,
        'a soft mesh must keep its vertices',
        `a change to "${mesh.name}"`,
        'Reshape it before making it soft, or remove its body first.',
      );
    }
    if (surface.sources && surface.sources.length !== this.torn?.seenCount) {
      (this.torn ??= new TornMesh(this.member)).follow(surface.sources, surface.indices, extender);
      this.positions = new Float32Array(3 * this.torn.vertices.length);
      this.normals &&= new Float32Array(this.positions.length);
    }
    const { positions, normals, torn } = this;
    const world = mesh.computeWorldMatrix();
    const inverse = world.invertToRef(toLocal).m;
    const forward = world.m;
    low.setAll(Infinity);
    high.setAll(-Infinity);
    for (let at = 0, vertex = 0; at < positions.length; at += 3, vertex++) {
      const from = 3 * (torn ? torn.vertices[vertex] : this.member.firstVertex + vertex);
      const x = surface.positions[from] - forward[12];
      const y = surface.positions[from + 1] - forward[13];
      const z = surface.positions[from + 2] - forward[14];
      for (let k = 0; k < 3; k++) positions[at + k] = x * inverse[k] + y * inverse[4 + k] + z * inverse[8 + k];
      low.minimizeInPlaceFromFloats(positions[at], positions[at + 1], positions[at + 2]);
      high.maximizeInPlaceFromFloats(positions[at], positions[at + 1], positions[at + 2]);
      if (!normals) continue;
      const u =
        surface.normals[from] * forward[0] +
        surface.normals[from + 1] * forward[1] +
        surface.normals[from + 2] * forward[2];
      const v =
        surface.normals[from] * forward[4] +
        surface.normals[from + 1] * forward[5] +
        surface.normals[from + 2] * forward[6];
      const w =
        surface.normals[from] * forward[8] +
        surface.normals[from + 1] * forward[9] +
        surface.normals[from + 2] * forward[10];
      const scale = 1 / (Math.sqrt(u * u + v * v + w * w) || 1);
      normals[at] = u * scale;
      normals[at + 1] = v * scale;
      normals[at + 2] = w * scale;
    }
    mesh.updateVerticesData('position', positions);
    if (normals) mesh.updateVerticesData('normal', normals);
    mesh.getBoundingInfo().reConstruct(low, high, world);
    for (const subMesh of mesh.subMeshes)
      if (!subMesh.IsGlobal) subMesh.getBoundingInfo().reConstruct(low, high, world);
  }
}
