// Many tinted copies of one mesh, drawn in one call.
import { Color3, Matrix, type Mesh, MeshBuilder, type PBRMaterial, Quaternion, Vector3 } from '@babylonjs/core';
import type { Kit } from '../kit.js';
import { noise } from '../strands.js';

export const linear = (hex: string): Color3 => Color3.FromHexString(hex).toLinearSpace();

export class Scatter {
  private readonly matrices: number[] = [];
  private readonly colours: number[] = [];

  constructor(private readonly mesh: Mesh) {}

  /** `shade` scales the colour, and `turn` is about y, rad. */
  add(position: Vector3, size: number[], colour: string, shade = 1, turn = 0): void {
    const rotation = Quaternion.RotationAxis(Vector3.Up(), turn);
    this.matrices.push(...Matrix.Compose(Vector3.FromArray(size), rotation, position).asArray());
    this.colours.push(...linear(colour).scale(shade).asArray(), 1);
  }

  show(kit: Kit, castsShadows = true): PBRMaterial {
    const { mesh } = this;
    mesh.thinInstanceSetBuffer('matrix', Float32Array.from(this.matrices));
    mesh.thinInstanceSetBuffer('color', Float32Array.from(this.colours), 4);
    kit.paint(mesh, '#ffffff', 'matte');
    if (!castsShadows) kit.stage.shadows.removeShadowCaster(mesh);
    return Object.assign(mesh.material as PBRMaterial, { roughness: 0.9, specularIntensity: 0.3 });
  }
}

/** A faceted ball of radius about 1, for rocks and leaves. */
export function createLump(subdivisions: number, roughness: number): Mesh {
  const lump = MeshBuilder.CreateIcoSphere('lump', { subdivisions, updatable: true });
  lump.updateMeshPositions((points) => {
    for (let at = 0; at < points.length; at += 3) {
      const point = Vector3.FromArray(points, at);
      const seed = Math.round(50 * point.x) + 7 * Math.round(50 * point.y) + 31 * Math.round(50 * point.z);
      point.scale(1 + roughness * (noise(seed, 1) - 0.5)).toArray(points, at);
    }
  });
  return lump.convertToFlatShadedMesh();
}
