// The worker. It has all of Pliant and Rapier, and no renderer.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { removeEntity } from 'bitecs';
import {
  type Physics,
  addCloth,
  addSolid,
  createPhysics,
  getStats,
  getSurface,
  grab,
  moveAttachment,
  step,
} from 'pliant';
import type { BodyOrder, Frame, Order } from './messages.js';

let entities: number[] = [];
let held: number | undefined;

async function start(): Promise<Physics> {
  await RAPIER.init();
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(30, 0.5, 30).setTranslation(0, -0.5, 0));
  return createPhysics({ RAPIER, rigid });
}

function addBody(physics: Physics, { kind, mesh, position }: BodyOrder): number {
  if (kind === 'jelly')
    return addSolid(physics, { mesh, position, material: { youngModulus: 2e4, density: 150 }, targetTets: 200 });
  const material = { areaDensity: 1, stretch: 3000 };
  return addCloth(physics, { mesh, position, material, pinned: ({ x }) => Math.abs(x) > 0.99, selfCollision: false });
}

function answer(physics: Physics, seconds: number, vertices: Float32Array): void {
  step(physics, seconds);
  let at = 0;
  for (const entity of entities) {
    // These arrays are Pliant's own, so they are copied rather than transferred.
    const { positions, normals } = getSurface(physics, entity);
    vertices.set(positions, at);
    vertices.set(normals, at + positions.length);
    at += 2 * positions.length;
  }
  const { steps, stepMs } = getStats(physics);
  postMessage({ vertices, steps, stepMs } satisfies Frame, { transfer: [vertices.buffer] });
}

function obey(physics: Physics, order: Order): void {
  if (order.type === 'build') entities = order.bodies.map((body) => addBody(physics, body));
  else if (order.type === 'frame') answer(physics, order.seconds, order.vertices);
  else if (order.type === 'grab') held = grab(physics, entities[order.body], order.vertex);
  else if (order.type === 'move') moveAttachment(physics, held!, order.point);
  else removeEntity(physics.world, held!);
}

// It listens before it waits, as a message that came during a top-level await would be lost.
const started = start();
addEventListener('message', ({ data }: MessageEvent<Order>) => {
  started.then((physics) => obey(physics, data)).catch(reportError);
});
