import { materials, setMaterial } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';

/** The scene for a file dropped on the page. */
export const yourModel = (file: File): Sample => ({
  title: file.name,
  blurb: 'Your model, scaled to 0.7 m and made soft.',
  view: { distance: 2.4, height: 0.35 },

  async build(kit) {
    if (!/\.(glb|obj|stl)$/i.test(file.name)) throw new Error(`Drop a .glb, .obj or .stl file, not ${file.name}.`);
    const model = await loadModel(kit.scene, file, 0.7);
    kit.paint(model, /\.glb$/i.test(file.name) ? undefined : '#2f9bff', 'jelly').position.y = 0.4;
    const choice = { material: 'flesh' as keyof typeof materials };
    const solid = addSoftMesh(kit.physics, model, {
      material: materials[choice.material],
      targetTets: 1500,
      friction: 0.9,
    });

    const options = Object.fromEntries(Object.keys(materials).map((name) => [name, name]));
    kit.controls
      .addBinding(choice, 'material', { options })
      .on('change', () => setMaterial(kit.physics, solid, materials[choice.material]));
  },
});
