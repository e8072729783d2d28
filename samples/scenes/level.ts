import { Vector3 } from '@babylonjs/core';
import { drawActors } from '../gallery/level/actors.js';
import { followWithCamera, takeControls } from '../gallery/level/controls.js';
import { drawCountry } from '../gallery/level/country.js';
import { drawPlants } from '../gallery/level/plants.js';
import { drawRuins } from '../gallery/level/ruins.js';
import type { Sample } from '../gallery/sample.js';
import { addLevel } from '../worlds/level.js';

export const level: Sample = {
  title: 'The gorge',
  blurb: 'Cloth, hair, ropes, water, jelly, slime and brick in one step. It plays itself until you take over.',
  controls:
    'WASD or arrows walk · Space jumps · F throws · E smashes · R goes back · Click to walk there, or on a wall to throw · Drag to look',
  view: { distance: 6.5, height: 1.1, tilt: 1.3 },

  build(kit) {
    const world = kit.addWorld(addLevel);
    drawCountry(kit, new Vector3(0.5, -0.72, -0.48).normalize());
    drawPlants(kit);
    drawRuins(kit, world);
    drawActors(kit, world);
    takeControls(kit, world);
    followWithCamera(kit, world);
  },
};
