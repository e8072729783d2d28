import { Color3, Quaternion } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addHair, addSystem, rodMaterials, setWind } from 'pliant';
import { drawHair } from 'pliant/babylon';
import {
  HEAD_HEIGHT,
  HEAD_RADIUS,
  SHOULDER_DROP,
  comb,
  createBust,
  createHead,
  lock,
  scalp,
  sideOf,
} from '../gallery/salon.js';
import type { Sample } from '../gallery/sample.js';
import { dye, noise, pack } from '../gallery/strands.js';

const [LOCK, POINTS] = [14, 21];
const SOFT_HAIR = { ...rodMaterials.hair, bendModulus: 7e8, twistModulus: 1.2e9 };
const DARK = '#3a1108';
const [ROOT, COPPER, GOLD] = [DARK, '#b8431a', '#f5a742'].map((hex) => Color3.FromHexString(hex));

export const hairstyle: Sample = {
  title: 'Hairstyle',
  blurb:
    'One style in the same soft hair. With sagFree it keeps the shape that it was given. Drag a lock, or start the fan.',
  view: { distance: 1.9, height: 0.31, tilt: 1.45 },

  build(kit) {
    const { physics, rigid } = kit;
    const roots = scalp(210);
    const guides = pack(roots.map((root) => comb(root, sideOf(root), 13)));
    // Locks that taper are less apt to flop over.
    const radius = roots.flatMap(() => Array.from({ length: 13 }, (_, i) => 2.5e-4 - 1e-5 * i));
    const drawn = pack(roots.flatMap((root, i) => lock(root, i, LOCK, POINTS)));

    const heads = [false, true].map((sagFree) => {
      const x = sagFree ? 0.235 : -0.255;
      createBust(kit, x, sagFree ? 'sagFree' : 'plain');
      rigid.createCollider(
        RAPIER.ColliderDesc.roundCuboid(0.08, 0.001, 0.001, 0.08).setTranslation(
          x,
          HEAD_HEIGHT - SHOULDER_DROP - 0.02,
          0,
        ),
      );
      const head = createHead(kit, DARK);
      head.position.set(x, HEAD_HEIGHT, 0);
      const ball = RAPIER.ColliderDesc.ball(HEAD_RADIUS).setFriction(0.1);
      const body = kit.addRigid(head, RAPIER.RigidBodyDesc.kinematicPositionBased(), ball);

      const hair = addHair(physics, { ...guides, drawn, body, radius, material: SOFT_HAIR, sagFree, friction: 0.2 });
      const look = dye(
        kit,
        drawHair(physics, hair, kit.scene, { width: 0.0028, taper: 0.25 }),
        POINTS,
        (strand, along) => {
          const tint = Color3.Lerp(COPPER, GOLD, along * (0.25 + 0.75 * noise(Math.floor(strand / LOCK), 7)));
          const depth = 0.65 + 0.35 * roots[Math.floor(strand / LOCK)].y;
          return Color3.Lerp(ROOT, tint, Math.min(0.45 + 3 * along, 1) * depth * (0.8 + 0.3 * noise(strand, 8)));
        },
      );
      Object.assign(look, { roughness: 0.38, metallic: 0.35 });
      return body;
    });

    const motion = { shake: 0.9, fan: 0 };
    let [seconds, reach] = [0, 0];
    addSystem(physics, 'beforeRigid', () => {
      seconds += rigid.timestep;
      reach += 0.05 * (motion.shake - reach);
      // Shakes, with a pause between them.
      const swell = reach * Math.max(Math.sin(0.9 * seconds), 0) ** 2;
      const turn = Quaternion.FromEulerAngles(0, swell * Math.sin(5 * seconds), 0.22 * swell * Math.cos(5 * seconds));
      for (const head of heads) head.setNextKinematicRotation(turn);
    });
    kit.stage.camera.alpha = 1.5;
    kit.controls.addBinding(motion, 'shake', { min: 0, max: 1.3 });
    kit.controls
      .addBinding(motion, 'fan', { label: 'fan, m/s', min: 0, max: 10 })
      .on('change', ({ value }) => setWind(physics, { velocity: { x: 0, y: 0, z: -value }, gustSize: 1 }));
  },
};
