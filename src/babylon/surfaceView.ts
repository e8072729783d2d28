// Colours every solid, by drawing a copy of its surface just in front of it. A game's meshes and materials are not touched.
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Material } from '@babylonjs/core/Materials/material.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { SoftBody } from '../../systems/contact/types.js';
import type { GameBody } from '../../systems/gameBody.js';
import { getRegions, getStrains } from '../adaptive.js';
import { fingerprintOf } from '../binding/fingerprint.js';
import type { Engine, Physics } from '../engine.js';
import { getSurface } from '../queries.js';
import { type View, createUnlitMaterial, heatColour } from './debugParts.js';

export interface Colouring {
  /** A value for each drawn vertex. */
  read(physics: Physics, entity: number): ArrayLike<number>;
  colour(value: number, out: Color3): void;
}

/** Regions take cool hues, far apart for neighbouring numbers, and leave orange to what is elastic. */
export const REGIONS: Colouring = {
  read: getRegions,
  colour: (region, out) => Color3.HSVtoRGBToRef(region === 0 ? 22 : 160 + ((region * 53) % 130), 0.8, 1, out),
};

export const STRAIN: Colouring = { read: getStrains, colour: (strain, out) => heatColour(strain, 0.001, 0.3, out) };

interface Copy {
  mesh: Mesh;
  colours: Float32Array;
  /** Of its triangles, which change as a body tears or is cut, and as a restore mends it. */
  print: number;
  family: number;
  /** The body's `poseVersion` when it was last drawn, or -1 if it was then between two steps. */
  drawnVersion: number;
}

const colour = new Color3();

export class SurfaceView implements View {
  private readonly material: Material;
  private readonly copies = new Map<number, Copy>();
  private seenRestores = -1;

  constructor(
    private readonly engine: Engine,
    scene: Scene,
    private readonly colouring: Colouring,
  ) {
    this.material = Object.assign(createUnlitMaterial(scene), { zOffset: -1, zOffsetUnits: -16 });
  }

  draw(): void {
    const { layer, births, clock, restores } = this.engine;
    const isRestored = restores !== this.seenRestores;
    this.seenRestores = restores;
    for (const [entity, { mesh, colours, print }] of this.copies) {
      const body = layer.bodyOf(entity) as GameBody | undefined;
      if (body && colours.length === 4 * body.vertexCount && print === fingerprintOf(body.surface().indices)) continue;
      mesh.dispose();
      this.copies.delete(entity);
    }
    for (const body of layer.bodies) {
      const copy = this.copies.get(body.entity) ?? this.addCopy(body);
      const family = births.familyOf(body.entity);
      if (isRestored || copy.family !== family || copy.drawnVersion !== body.poseVersion) this.paint(copy, body.entity);
      copy.family = family;
      copy.drawnVersion = body.parts[0].startedStep === clock.step ? -1 : body.poseVersion;
    }
  }

  dispose(): void {
    for (const { mesh } of this.copies.values()) mesh.dispose();
    this.copies.clear();
    this.material.dispose();
  }

  private addCopy(body: SoftBody): Copy {
    const { positions, indices } = getSurface(this.engine, body.entity);
    const mesh = Object.assign(new Mesh('pliant surface', this.material.getScene()), {
      material: this.material,
      isPickable: false,
    });
    const copy = {
      mesh,
      colours: new Float32Array((4 * positions.length) / 3).fill(1),
      print: fingerprintOf(indices),
      family: 0,
      drawnVersion: -1,
    };
    mesh.setVerticesData('position', positions.slice(), true);
    mesh.setVerticesData('color', copy.colours, true);
    mesh.setIndices(indices.slice());
    this.copies.set(body.entity, copy);
    return copy;
  }

  private paint({ mesh, colours }: Copy, entity: number): void {
    const { positions, normals } = getSurface(this.engine, entity);
    const values = this.colouring.read(this.engine, entity);
    for (let v = 0; v < values.length; v++) {
      this.colouring.colour(values[v], colour);
      // A fixed light from above, so that shapes can still be made out.
      const shade = 0.72 + 0.14 * normals[3 * v] + 0.24 * normals[3 * v + 1];
      colour.scaleInPlace(shade).toArray(colours, 4 * v);
    }
    mesh.updateVerticesData('position', positions, true);
    mesh.updateVerticesData('color', colours);
  }
}
