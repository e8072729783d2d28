import { getStats, setBudget, setViewer } from 'pliant';
import type { Sample } from '../gallery/sample.js';
import { drawSolid } from '../gallery/worldView.js';
import { addStress } from '../worlds/stress.js';
import type { World } from '../worlds/world.js';

const COLOURS = ['#ff2e55', '#19c98c', '#2f9bff', '#a45cff'];
const GOLD = '#ffc21f';

export const stress: Sample = {
  title: 'Frame budget',
  blurb: 'More jelly than there is time for. The gold ones have priority, then the nearest.',
  view: { distance: 9, height: 0.1, tilt: 1.15 },

  build(kit) {
    const { physics, controls, stage, scene } = kit;
    const { SoftBody } = physics.components;
    const drawn: { entity: number; mesh: ReturnType<typeof drawSolid> }[] = [];
    const draw = (solids: World['solids']): void => {
      for (const solid of solids) {
        const { entity } = solid;
        const colour = SoftBody.priority[entity] > 0 ? GOLD : COLOURS[entity % COLOURS.length];
        drawn.push({ entity, mesh: drawSolid(kit, solid, 'gloss', () => colour) });
      }
    };
    const { solids, burst } = kit.addWorld(addStress);
    draw(solids);

    const state = { budgetMs: 12, fits: true, full: 0, looser: 0, 'lower rate': 0, frozen: 0, pending: 0 };
    setBudget(physics, state.budgetMs);
    setViewer(physics, stage.camera.globalPosition);
    controls
      .addBinding(state, 'budgetMs', { label: 'budget, ms', min: 1, max: 40, step: 0.5 })
      .on('change', ({ value }) => setBudget(physics, value));
    controls.addButton({ title: 'Add a burst of rings' }).on('click', () => draw(burst()));
    controls.addBinding(state, 'fits', { readonly: true });
    for (const count of ['full', 'looser', 'lower rate', 'frozen', 'pending'] as const)
      controls.addBinding(state, count, { readonly: true, format: String });

    const watching = scene.onAfterRenderObservable.add(() => {
      // `addSoftMesh` does this for its own meshes.
      for (const { entity, mesh } of drawn) SoftBody.visible[entity] = Number(stage.camera.isInFrustum(mesh));
      const { fits, levels, pendingBodies: pending } = getStats(physics).budget!;
      const { full, thresholds, tolerances, rate, frozen } = levels;
      Object.assign(state, { fits, full, looser: thresholds + tolerances, 'lower rate': rate, frozen, pending });
    });
    drawn[0].mesh.onDisposeObservable.add(() => watching.remove());
  },
};
