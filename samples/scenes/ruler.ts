import { DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, Vector3, VertexBuffer } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { removeEntity } from 'bitecs';
import { attach, castRay, materials, moveAttachment } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const [LENGTH, WIDTH, THICKNESS, HEIGHT] = [2.2, 0.14, 0.004, 0.7];
/** Where the bench ends, and how far each ruler reaches past that. */
const EDGE = -0.95;
const OVERHANGS = [2, 1.75, 1.5];
/** A ruler is pressed for this long, and the next one this much later, s. */
const [PRESS, INTERVAL] = [0.4, 0.9];

function addBlock(kit: Kit, size: Vector3, centre: Vector3, colour: string): void {
  const block = MeshBuilder.CreateBox('bench', { width: size.x, height: size.y, depth: size.z });
  kit.paint(block, colour, 'matte').position = centre;
  const shape = RAPIER.ColliderDesc.cuboid(size.x / 2, size.y / 2, size.z / 2);
  kit.addRigid(block, RAPIER.RigidBodyDesc.fixed(), shape);
}

function createRuler(kit: Kit): Mesh {
  const mesh = kit.paint(createSoftBox(kit.scene, new Vector3(LENGTH, THICKNESS, WIDTH), 0.001), '#687184', 'metal');
  const marks = new DynamicTexture('marks', { width: 2200, height: 140 }, kit.scene, true);
  const pen = marks.getContext();
  pen.fillStyle = '#ffffff';
  pen.fillRect(0, 0, 2200, 140);
  pen.fillStyle = '#14171f';
  pen.font = 'bold 56px sans-serif';
  for (let mark = 1; mark < 110; mark++) {
    pen.fillRect(20 * mark - 2, 0, 4, mark % 5 ? 30 : 56);
    if (mark % 10 === 0) pen.fillText(String(mark / 10), 20 * mark - 16, 118);
  }
  marks.update();
  marks.anisotropicFilteringLevel = 16;
  Object.assign(mesh.material as PBRMaterial, { albedoTexture: marks, metallic: 0.8, roughness: 0.35 });
  const points = Array.from(mesh.getVerticesData(VertexBuffer.PositionKind)!);
  const uvs = points.flatMap((value, i) => [[0.5 + value / LENGTH], [], [0.5 - value / WIDTH]][i % 3]);
  mesh.setVerticesData(VertexBuffer.UVKind, uvs);
  return mesh;
}

export const ruler: Sample = {
  title: 'Steel rulers',
  blurb: 'Steel at 200 GPa, on the compliant stepper. The less a ruler overhangs, the faster it twangs. Drag a tip.',
  view: { distance: 5.4, height: 0.6, tilt: 1.1 },

  build(kit) {
    const { physics } = kit;
    // A vibration dies away in proportion to the step.
    kit.rigid.timestep = 1 / 240;
    addBlock(kit, new Vector3(0.6, HEIGHT - 0.01, 1.3), new Vector3(EDGE - 0.32, (HEIGHT - 0.01) / 2, 0), '#b9783f');
    addBlock(kit, new Vector3(0.16, 0.08, 1.2), new Vector3(EDGE - 0.1, HEIGHT + 0.045, 0), '#ff2e55');

    const tips = OVERHANGS.map((overhang, index) => {
      const mesh = createRuler(kit);
      mesh.position.set(EDGE + overhang - LENGTH / 2, HEIGHT, 0.4 * (1 - index));
      const material = { ...materials.steel, integrator: 'compliant' } as const;
      const tip = { x: EDGE + overhang - 0.02, y: HEIGHT, z: mesh.position.z };
      const entity = addSoftMesh(physics, mesh, { material, pinned: ({ x }) => x < EDGE, targetTets: 900 });
      const { vertex } = castRay(physics, { ...tip, y: 2 }, { x: 0, y: -1, z: 0 })!;
      return { entity, vertex, tip, overhang };
    });

    const settings = { pluck: true };
    kit.controls.addBinding(settings, 'pluck');
    let [time, turn] = [0, 0];
    let finger: number | undefined;
    kit.beforeFrame = (seconds) => {
      const { entity, vertex, tip, overhang } = tips[turn % tips.length];
      if (time === 0 && !settings.pluck) return;
      if (time === 0) finger = attach(physics, entity, { vertex, stiffness: 2e5 });
      time += seconds;
      if (time < PRESS) {
        // A bent cantilever's tip also draws back, by 0.6 of its drop squared over its length.
        const drop = (0.13 * overhang * overhang * time) / PRESS;
        moveAttachment(physics, finger!, { x: tip.x - (0.6 * drop * drop) / overhang, y: HEIGHT - drop, z: tip.z });
      } else if (finger !== undefined) {
        removeEntity(physics.world, finger);
        finger = undefined;
      }
      if (time > INTERVAL) [time, turn] = [0, turn + 1];
    };
  },
};
