// A Babylon mesh for a surface whose counts change in every frame. Its buffers have room to spare, filled with empty triangles.
import { Material } from '@babylonjs/core/Materials/material.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { add } from '../../geometry/vectors.js';
import type { LiquidSurface } from '../../systems/liquids/drawing.js';
import type { Liquid } from '../../systems/liquids/liquid.js';

const LEAST_VERTICES = 1024;
/** A closed mesh has about this many. */
const INDICES_A_VERTEX = 6;

const [low, high] = [new Vector3(), new Vector3()];

export class LiquidMesh {
  readonly mesh: Mesh;
  /** For its look to fill in and upload. */
  colors = new Float32Array(0);
  uvs = new Float32Array(0);
  private positions = new Float32Array(0);
  private normals = new Float32Array(0);
  private indices = new Uint32Array(0);

  constructor(
    scene: Scene,
    private readonly liquid: Liquid,
  ) {
    this.mesh = Object.assign(new Mesh('liquid', scene), {
      receiveShadows: true,
      isPickable: false,
      // Babylon's own meshes wind the other way.
      sideOrientation: scene.useRightHandedSystem
        ? Material.CounterClockWiseSideOrientation
        : Material.ClockWiseSideOrientation,
    });
  }

  write({ positions, normals, indices }: LiquidSurface): void {
    const { mesh } = this;
    const { origin, drawing } = this.liquid;
    const wanted = Math.max(positions.length / 3, indices.length / INDICES_A_VERTEX, LEAST_VERTICES);
    const room = this.positions.length / 3;
    if (wanted > room || 4 * wanted < room) this.resize(Math.ceil(1.4 * wanted));
    this.positions.set(positions);
    this.normals.set(normals);
    this.indices.set(indices);
    this.indices.fill(0, indices.length);
    mesh.updateVerticesData('position', this.positions);
    mesh.updateVerticesData('normal', this.normals);
    mesh.updateIndices(this.indices, 0, true);
    add(origin, drawing.low, low);
    add(origin, drawing.high, high);
    mesh.getBoundingInfo().reConstruct(low, high, mesh.getWorldMatrix());
  }

  private resize(count: number): void {
    const { mesh } = this;
    mesh.setVerticesData('position', (this.positions = new Float32Array(3 * count)), true);
    mesh.setVerticesData('normal', (this.normals = new Float32Array(3 * count)), true);
    mesh.setVerticesData('color', (this.colors = new Float32Array(4 * count)), true, 4);
    mesh.setVerticesData('uv', (this.uvs = new Float32Array(2 * count)), true);
    mesh.setIndices((this.indices = new Uint32Array(INDICES_A_VERTEX * count)), count, true);
  }
}
