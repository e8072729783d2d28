import { median } from './report.mjs';
import { time } from './timing.mjs';

/** Boxes that never sleep, resting on a floor, a metre apart. */
export function worldOfBoxes(R, count) {
  const world = new R.World({ x: 0, y: -9.81, z: 0 });
  world.createCollider(R.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  const bodies = Array.from({ length: count }, (_, i) =>
    world.createRigidBody(
      R.RigidBodyDesc.dynamic()
        .setTranslation(i % 32, 0.25, Math.floor(i / 32))
        .setCanSleep(false),
    ),
  );
  const colliders = bodies.map((body) => world.createCollider(R.ColliderDesc.cuboid(0.25, 0.25, 0.25), body));
  world.step();
  return { world, bodies, colliders };
}

/** The unit for jobs that no peer does: one step of 1,000 awake boxes in Rapier's plain build, in milliseconds. */
export async function measureYardstick() {
  const { default: R } = await import('@dimforge/rapier3d-compat');
  await R.init();
  const { world } = worldOfBoxes(R, 1000);
  const times = Array.from({ length: 300 }, () => time(() => world.step()).busy);
  world.free();
  return median(times.slice(100));
}
