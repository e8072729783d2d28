import { DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, Vector3 } from '@babylonjs/core';
import { query } from 'bitecs';
import { type Vector, addSystem, applyImpulse, cutSolid, enableTearing, getBodyState, getEvents } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

/** Where the knife comes down, m along x, and how far its edge is turned, as a slope. */
const CHOPS = [
  [-0.4, -0.5],
  [0.42, 0.15],
  [-0.31, -0.5],
  [-0.22, -0.5],
  [-0.13, -0.5],
];
const STEPS_PER_CHOP = 44;
const [LIFT, HALF_LENGTH] = [0.62, 0.42];

function paintStripes(kit: Kit, mesh: Mesh): void {
  const texture = new DynamicTexture('stripes', { width: 512, height: 256 }, kit.scene, true);
  const pen = texture.getContext();
  for (let row = 0; row < 256; row += 2) {
    for (let stripe = -1; stripe <= 20; stripe++) {
      pen.fillStyle = stripe & 1 ? '#0b6b34' : '#8fdc5a';
      pen.fillRect(25.6 * stripe + 3 * Math.sin(row / 5 + 0.6 * Math.PI * stripe), row, 34, 2);
    }
  }
  texture.update();
  (mesh.material as PBRMaterial).albedoTexture = texture;
}

export const slicing: Sample = {
  title: 'Slicing jelly',
  blurb: 'Sweep the mouse right through a jelly to slice it, or set it to pull and tear one apart.',
  view: { distance: 2.9, height: 0.2, tilt: 1.12 },

  build(kit) {
    const { physics, scene, controls } = kit;
    enableTearing(physics);
    const addJelly = (mesh: Mesh, inside: string): void => {
      const swatch = kit.paint(MeshBuilder.CreateBox('swatch'), inside, 'jelly');
      const innerMaterial = swatch.material!;
      swatch.dispose();
      const material = { youngModulus: 4e4, poissonRatio: 0.42, tensileStrength: 3e4 };
      addSoftMesh(physics, mesh, { material, targetTets: 700, innerMaterial, onFragment: (piece) => kit.paint(piece) });
    };
    const loaf = kit.paint(createSoftBox(scene, new Vector3(0.6, 0.36, 0.32), 0.05), '#ff8a1f', 'jelly');
    loaf.position.set(-0.2, 0.21, 0);
    loaf.rotation.y = -0.46;
    addJelly(loaf, '#ffd84a');
    const melon = kit.paint(MeshBuilder.CreateSphere('melon', { diameter: 0.44, segments: 20 }), '#ffffff');
    paintStripes(kit, melon);
    melon.position.set(0.42, 0.26, 0);
    addJelly(melon, '#ff2e55');

    const cut = (blade: Vector[]): void => {
      for (const solid of Array.from(query(physics.world, [physics.components.Solid]))) cutSolid(physics, solid, blade);
    };
    kit.mouse.sweep = cut;
    kit.mouse.reach = 0.08;
    controls
      .addBinding({ mouse: 'cuts' }, 'mouse', { options: { cuts: 'cuts', pulls: 'pulls' } })
      .on('change', ({ value }) => (kit.mouse.sweep = value === 'cuts' ? cut : undefined));

    const knife = kit.paint(
      MeshBuilder.CreateBox('knife', { width: 0.004, height: 0.13, depth: 2 * HALF_LENGTH }),
      '#eef1f6',
      'metal',
    );
    const handle = kit.paint(MeshBuilder.CreateBox('handle', { width: 0.03, height: 0.05, depth: 0.24 }), '#3a4158');
    handle.parent = knife;
    handle.position.set(0, 0.04, HALF_LENGTH + 0.1);
    let time = 0;
    const heightAt = (step: number): number => LIFT * Math.cos((Math.PI * step) / STEPS_PER_CHOP) ** 2;
    addSystem(physics, 'beforeRigid', () => {
      const [chop, step] = [CHOPS[Math.floor(time / STEPS_PER_CHOP)], time++ % STEPS_PER_CHOP];
      knife.setEnabled(chop !== undefined);
      if (!chop) return;
      const [x, slope] = chop;
      const edgeAt = (at: number, end: number): Vector => ({ x: x + slope * end, y: heightAt(at), z: end });
      knife.position.set(x, heightAt(step + 1) + 0.065, 0);
      knife.rotation.y = Math.atan(slope);
      if (step >= STEPS_PER_CHOP / 2) return;
      const [near, far] = [-HALF_LENGTH, HALF_LENGTH];
      cut([edgeAt(step, near), edgeAt(step, far), edgeAt(step + 1, far), edgeAt(step + 1, near)]);
    });
    controls.addButton({ title: 'Chop again' }).on('click', () => (time = 0));

    // A blade pushes nothing, so each new piece is flicked away from the one that it left.
    kit.beforeFrame = () => {
      for (const event of getEvents(physics)) {
        if (event.type !== 'split' || event.cause !== 'cut') continue;
        for (const piece of event.pieces.slice(1)) {
          const { centerOfMass: centre, mass } = getBodyState(physics, piece);
          const kick = new Vector3(centre.x - event.point.x, 0, centre.z - event.point.z)
            .normalize()
            .scale(0.7 * Math.min(mass, 10));
          applyImpulse(physics, piece, kick, { ...centre, y: centre.y + 0.1 });
        }
      }
    };
  },
};
