import { MeshBuilder } from '@babylonjs/core';
import { nameBody } from 'pliant/profiler';
import type { Sample } from '../gallery/sample.js';
import { drawBody, drawSolid } from '../gallery/worldView.js';
import { LANE, RAIL, RIM_RADIUS, addWheel } from '../worlds/wheel.js';

export const wheel: Sample = {
  title: 'Wheel',
  blurb: 'One solid: hard plastic inside a foam tyre. The hub moves as a rigid region while the tyre flexes.',
  view: { distance: 4, height: 0.55, tilt: 1.42 },

  build(kit) {
    const { solids, bodies } = kit.addWorld(addWheel);
    const [{ entity }] = solids;
    nameBody(kit.physics, entity, 'wheel');
    const mesh = drawSolid(kit, solids[0], 'gloss', ({ x, y }) =>
      Math.hypot(x, y) < RIM_RADIUS ? '#ffd93b' : '#3a4158',
    );
    drawBody(kit, bodies.bumps, '#ff2e55', 'matte');
    drawBody(kit, bodies.rails, '#c9d0dc', 'metal');
    for (let x = 0.75 - RAIL.halfLength; x < RAIL.halfLength; x += 3) {
      for (const side of [-1, 1]) {
        const post = MeshBuilder.CreateCylinder('post', { diameter: 0.04, height: RAIL.height });
        kit.paint(post, '#c9d0dc', 'metal').position.set(x, RAIL.height / 2, (side * LANE) / 2);
      }
    }

    const following = kit.scene.onBeforeRenderObservable.add(() => {
      kit.stage.camera.target.x = mesh.getBoundingInfo().boundingBox.center.x;
    });
    mesh.onDisposeObservable.add(() => following.remove());
  },
};
