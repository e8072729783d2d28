import RAPIER from '@dimforge/rapier3d-simd-compat';
import { entityExists, removeEntity } from 'bitecs';
import {
  castRay,
  createPhysics,
  getRigidPose,
  getStats,
  grab,
  moveAttachment,
  restoreCheckpoint,
  saveCheckpoint,
  step,
} from 'pliant';
import { Studio, isPaused } from './studio.js';
import { buildYard } from './yard.js';

await RAPIER.init();
const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
rigid.createCollider(RAPIER.ColliderDesc.cuboid(30, 0.5, 30).setTranslation(0, -0.5, 0));
const physics = await createPhysics({ RAPIER, rigid });
const studio = new Studio([0.4, 2.7, 6.6], [0, 0.8, 0]);
const yard = await buildYard(physics, studio);
const start = { checkpoint: saveCheckpoint(physics), handles: new Set(yard.carried.keys()) };
let held: number | undefined;

/** The bindings' meshes look after themselves, in `renderer.render`. */
function advance(seconds?: number): void {
  step(physics, seconds);
  for (const [handle, mesh] of yard.carried) {
    const { position, rotation } = getRigidPose(physics, { handle });
    mesh.position.copy(position);
    mesh.quaternion.set(rotation.x, rotation.y, rotation.z, rotation.w);
  }
  document.querySelector('output')!.value = `· ${getStats(physics).stepMs.toFixed(1)} ms`;
}

function release(): void {
  if (held !== undefined && entityExists(physics.world, held)) removeEntity(physics.world, held);
  held = undefined;
}

function rewind(): void {
  release();
  restoreCheckpoint(physics, start.checkpoint);
  for (const [handle, mesh] of yard.carried) {
    if (start.handles.has(handle)) continue;
    yard.carried.delete(handle);
    mesh.removeFromParent().geometry.dispose();
  }
}

studio.listen({
  grab({ origin, direction }) {
    const hit = castRay(physics, origin, direction);
    held = hit && grab(physics, hit.entity, hit.vertex);
    return hit?.distance;
  },
  move: (point) => held !== undefined && moveAttachment(physics, held, point),
  release,
  click: ({ origin, direction }) => yard.addBall(0.09, 4, origin).setLinvel(direction.clone().multiplyScalar(22), true),
});
addEventListener('keydown', ({ key }) => key.toLowerCase() === 'r' && rewind());

if (isPaused) Object.assign(window, { sample: { studio, advance } });
else studio.play(advance);
