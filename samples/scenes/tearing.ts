import { DynamicTexture, MeshBuilder, PBRMaterial, type Scene, Vector3 } from '@babylonjs/core';
import { type Vector, addSystem, cutCloth } from 'pliant';
import { addClothMesh } from 'pliant/babylon';
import type { Sample } from '../gallery/sample.js';

const [WIDTH, HEIGHT, TOP] = [2.2, 1.65, 2];
/** Steps that the sword takes to cross. */
const SWING = 36;

function createPrint(scene: Scene): PBRMaterial {
  const texture = new DynamicTexture('print', { width: 1024, height: 768 }, scene, true);
  const pen = texture.getContext();
  for (let square = 0; square < 16 * 12; square++) {
    const [x, y] = [square % 16, square >> 4];
    pen.fillStyle = (x + y) & 1 ? '#fff4e0' : `hsl(${350 + 14 * x}, 85%, 55%)`;
    pen.fillRect(64 * x, 64 * y, 64, 64);
  }
  texture.drawText('TEAR ME', null, 380, 'bold 190px sans-serif', '#1d2233', null, false);
  const cloth = { metallic: 0, roughness: 0.9, backFaceCulling: false, twoSidedLighting: true };
  return Object.assign(new PBRMaterial('print', scene), cloth, { albedoTexture: texture });
}

export const tearing: Sample = {
  title: 'A sheet to tear',
  blurb: 'Pull it apart, throw balls through it, or set the mouse to cut. The print follows every tear.',
  view: { distance: 4.7, height: 0.95, tilt: 1.42 },

  build(kit) {
    const { physics, scene, controls } = kit;
    for (const x of [-1, 1]) {
      const post = MeshBuilder.CreateCylinder('post', { height: TOP + 0.08, diameter: 0.06 });
      kit.paint(post, '#3a4158').position.set(x * (WIDTH / 2 + 0.02), TOP / 2 + 0.04, 0);
    }
    const rail = kit.paint(MeshBuilder.CreateCylinder('rail', { height: WIDTH, diameter: 0.05 }), '#3a4158');
    rail.position.y = TOP;
    rail.rotation.z = Math.PI / 2;

    const size = { width: WIDTH, height: HEIGHT, subdivisionsX: 40, subdivisionsY: 30 };
    const mesh = kit.paint(MeshBuilder.CreateGround('sheet', size));
    mesh.material = createPrint(scene);
    mesh.position.y = TOP - HEIGHT / 2;
    mesh.rotation.x = Math.PI / 2;
    const sheet = addClothMesh(physics, mesh, {
      // Far weaker than real cotton: it bears 100 N/m.
      material: { tearStrain: 0.005 },
      pinned: ({ x, y }) => y > TOP - 0.01 || (Math.abs(x) > WIDTH / 2 - 0.01 && y > TOP / 2),
    });

    // One vertex alone would pull out a scrap.
    kit.mouse.reach = 0.14;
    const cut = (blade: Vector[]): number => cutCloth(physics, sheet, blade);
    controls
      .addBinding({ mouse: 'pulls' }, 'mouse', { options: { pulls: 'pulls', cuts: 'cuts' } })
      .on('change', ({ value }) => (kit.mouse.sweep = value === 'cuts' ? cut : undefined));

    const sword = kit.paint(
      MeshBuilder.CreateBox('sword', { width: 0.09, height: 0.008, depth: 1.6 }),
      '#eef1f6',
      'metal',
    );
    sword.isVisible = false;
    let [progress, height] = [SWING, 0.35];
    const edgeAt = (time: number, z: number): Vector3 =>
      new Vector3(3 * (time / SWING - 0.5), height + 0.2 * Math.sin((7 * time) / SWING), z);
    addSystem(physics, 'beforeRigid', () => {
      sword.isVisible = ++progress <= SWING;
      if (!sword.isVisible) return;
      cut([edgeAt(progress - 1, 0.8), edgeAt(progress - 1, -0.8), edgeAt(progress, -0.8), edgeAt(progress, 0.8)]);
      sword.position = edgeAt(progress, 0);
    });
    controls
      .addButton({ title: 'Swing the sword' })
      .on('click', () => ([progress, height] = [0, (height + 0.3) % 1.8]));
    kit.throwBall({ x: -0.4, y: 1.2, z: 4 }, { x: 0, y: 2.4, z: -9 });
  },
};
