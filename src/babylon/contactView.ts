// A dot at each contact that is pushing, drawn through whatever hides it.
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { ContactLayer } from '../../systems/contact/layer.js';
import { ContactLog } from '../../systems/profiler/contactLog.js';
import { type View, createUnlitMaterial, heatColour } from './debugParts.js';

/** N. */
const [LEAST_FORCE, MOST_FORCE] = [1, 1000];
/** Babylon clears the depth before each group. */
const LAST_RENDERING_GROUP = 3;
const colour = new Color3();

export class ContactView implements View {
  private readonly log: ContactLog;
  private readonly dots: Mesh;
  private positions = new Float32Array(0);
  private colours = new Float32Array(0);

  constructor(layer: ContactLayer, scene: Scene) {
    this.log = new ContactLog(layer);
    this.dots = Object.assign(new Mesh('pliant contacts', scene), {
      material: Object.assign(createUnlitMaterial(scene), { pointsCloud: true, pointSize: 7 }),
      renderingGroupId: LAST_RENDERING_GROUP,
      alwaysSelectAsActiveMesh: true,
      isUnIndexed: true,
      isPickable: false,
    });
  }

  draw(): void {
    const { dots } = this;
    const { count, values } = this.log;
    dots.isVisible = count > 0;
    if (count === 0) return;
    if (3 * count > this.positions.length) {
      dots.setVerticesData('position', (this.positions = new Float32Array(6 * count)), true);
      dots.setVerticesData('color', (this.colours = new Float32Array(8 * count).fill(1)), true);
    }
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < 3; k++) this.positions[3 * i + k] = values[4 * i + k];
      heatColour(values[4 * i + 3], LEAST_FORCE, MOST_FORCE, colour);
      colour.toArray(this.colours, 4 * i);
    }
    dots.updateVerticesData('position', this.positions);
    dots.updateVerticesData('color', this.colours);
    dots.subMeshes[0].verticesCount = count;
  }

  dispose(): void {
    this.log.stop();
    this.dots.dispose(false, true);
  }
}
