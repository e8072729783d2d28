// A step of a hot plume that a moving ball sweeps through, at the default settings.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addEmitter, addSmoke, addSystem } from 'pliant';
import { measureGridCosts } from './grid-costs.mjs';

export function buildSmoke(physics, rigid, cells) {
  const side = cells / 10;
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  const ball = rigid.createRigidBody(RAPIER.RigidBodyDesc.kinematicPositionBased().setTranslation(0, 1.4, 0));
  rigid.createCollider(RAPIER.ColliderDesc.ball(side / 8), ball);
  let seconds = 0;
  addSystem(physics, 'beforeRigid', () =>
    ball.setNextKinematicTranslation({ x: Math.sin((seconds += rigid.timestep)), y: 1.4, z: 0 }),
  );
  const bounds = { min: { x: -side / 2, y: 0, z: -side / 2 }, max: { x: side / 2, y: side, z: side / 2 } };
  addEmitter(physics, addSmoke(physics, { bounds, cellSize: 0.1 }), {
    position: { x: 0, y: 0.3, z: 0 },
    radius: side / 10,
  });
}

export const measureSmoke = async (yardstickMs) =>
  (await measureGridCosts(buildSmoke, yardstickMs, 180)).map((row) => ({ fluid: 'smoke', ...row }));
