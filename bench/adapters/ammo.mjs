// Bullet's btSoftBody (position-based links) through the WebAssembly build of ammo.js.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { groups, point } from '../geometry.mjs';
import { inverseMasses, springs } from '../material.mjs';

const require = createRequire(import.meta.url);
const COLLIDE = { rigid: 0x01, softVertexFace: 0x10, softClusters: 0x20, selfClusters: 0x40 };
const DISABLE_DEACTIVATION = 4;
const SELF_COLLISION_CLUSTERS = 256;

function addRigidBody(A, world, scene, body) {
  const shape =
    body.shape === 'box' ? new A.btBoxShape(new A.btVector3(...body.halfExtents)) : new A.btSphereShape(body.radius);
  const inertia = new A.btVector3(0, 0, 0);
  if (body.mass > 0) shape.calculateLocalInertia(body.mass, inertia);
  const pose = new A.btTransform(new A.btQuaternion(0, 0, 0, 1), new A.btVector3(...body.position));
  const created = new A.btRigidBody(
    new A.btRigidBodyConstructionInfo(body.mass, new A.btDefaultMotionState(pose), shape, inertia),
  );
  created.setFriction(Math.sqrt(scene.friction)); // Bullet multiplies the two sides' friction.
  created.setLinearVelocity(new A.btVector3(...body.velocity));
  created.setAngularVelocity(new A.btVector3(...(body.spin ?? [0, 0, 0])));
  if (body.mass > 0) created.setActivationState(DISABLE_DEACTIVATION);
  world.addRigidBody(created);
  return created;
}

function addSoftBody(A, world, scene, body, { substeps, iterations }) {
  const h = scene.dt / substeps;
  const scratch = new A.btVector3(0, 0, 0);
  const soft = new A.btSoftBody(world.getWorldInfo(), 0, scratch, []);
  soft.getCollisionShape().setMargin(body.radius);
  const inverse = inverseMasses(body);
  inverse.forEach((w, i) => {
    scratch.setValue(...point(body.positions, i));
    soft.appendNode(scratch, w > 0 ? 1 / w : 0);
  });

  // A link removes the fraction kLST of its error per iteration. To first order that is a spring of
  // kLST x iterations x reduced mass / h^2; kLST cannot exceed 1, which caps the stiffness.
  const materials = new Map();
  for (const { a, b, stiffness } of springs(body)) {
    if (inverse[a] + inverse[b] === 0) continue;
    const fraction = Math.min(1, (stiffness * h * h * (inverse[a] + inverse[b])) / iterations).toPrecision(3);
    if (!materials.has(fraction))
      materials.set(fraction, Object.assign(soft.appendMaterial(), { m_kLST: Number(fraction) }));
    soft.appendLink(a, b, materials.get(fraction), false);
  }
  for (const face of groups(body.triangles, 3)) soft.appendFace(...face, soft.m_materials.at(0));

  soft.m_cfg.piterations = iterations;
  soft.m_cfg.kDP = scene.drag * h;
  soft.m_cfg.kDF = Math.sqrt(scene.friction);
  soft.m_cfg.kAHR = 1;
  soft.m_cfg.collisions =
    (body.collides ? COLLIDE.rigid : 0) |
    (scene.softSoftCollision ? COLLIDE.softVertexFace : 0) |
    (body.selfCollision ? COLLIDE.softClusters | COLLIDE.selfClusters : 0);
  if (body.selfCollision) soft.generateClusters(SELF_COLLISION_CLUSTERS);
  soft.setActivationState(DISABLE_DEACTIVATION);
  world.addSoftBody(soft, 1, -1);
  return soft;
}

/** Returns a function that copies a soft body's positions out of WebAssembly memory. */
function positionReader(A, soft) {
  const [first, second] = [0, 1].map((i) => A.getPointer(soft.m_nodes.at(i).m_x) / 4);
  const out = new Float32Array(3 * soft.m_nodes.size());
  return () => {
    const heap = A.HEAPF32;
    for (let i = 0, from = first; i < out.length; i += 3, from += second - first) {
      for (let axis = 0; axis < 3; axis++) out[i + axis] = heap[from + axis];
    }
    return out;
  };
}

async function create(scene, quality) {
  const A = await require('ammojs-typed/wasm').call(
    {},
    { wasmBinary: readFileSync(require.resolve('ammojs-typed/ammo.wasm.wasm')) },
  );
  const configuration = new A.btSoftBodyRigidBodyCollisionConfiguration();
  const world = new A.btSoftRigidDynamicsWorld(
    new A.btCollisionDispatcher(configuration),
    new A.btDbvtBroadphase(),
    new A.btSequentialImpulseConstraintSolver(),
    configuration,
    new A.btDefaultSoftBodySolver(),
  );
  const gravity = new A.btVector3(0, -scene.gravity, 0);
  world.setGravity(gravity);
  world.getWorldInfo().m_gravity = gravity;

  const rigid = scene.rigidBodies.map((body) => addRigidBody(A, world, scene, body));
  const soft = scene.softBodies.map((body) => addSoftBody(A, world, scene, body, quality));
  for (const { softBody, vertex, rigidBody } of scene.attachments)
    soft[softBody].appendAnchor(vertex, rigid[rigidBody], true, 1);
  const readers = soft.map((body) => positionReader(A, body));

  return {
    step() {
      for (let i = 0; i < quality.substeps; i++) world.stepSimulation(scene.dt / quality.substeps, 0);
    },
    positions: () => readers.map((read) => read()),
    rigidPositions: () =>
      rigid.map((body) => {
        const origin = body.getWorldTransform().getOrigin();
        return [origin.x(), origin.y(), origin.z()];
      }),
    awakeCount: () => soft.length,
  };
}

function qualities({ measure, softBodies: [body] }) {
  const ladder = [
    { substeps: 1, iterations: 10 },
    { substeps: 4, iterations: 10 },
  ];
  if (measure === 'rope') return [...ladder, { substeps: 16, iterations: 16 }, { substeps: 64, iterations: 16 }];
  return measure === 'field' || measure === 'pile' || body.selfCollision
    ? ladder
    : [...ladder, { substeps: 16, iterations: 4 }];
}

export const engines = [{ name: 'ammo', qualities, create }];
