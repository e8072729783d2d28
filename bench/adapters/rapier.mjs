// Rapier soft bodies. Solids take Young's modulus directly, as corotational cells.
import { distance } from '../geometry.mjs';

export const vector = ([x, y, z]) => ({ x, y, z });

/** Rapier states edge stiffness as a natural frequency; one far above the substep rate means rigid. */
const INEXTENSIBLE_HZ = 1e5;

export function addRigidBody(R, world, scene, body) {
  const desc = (body.mass > 0 ? R.RigidBodyDesc.dynamic() : R.RigidBodyDesc.fixed())
    .setTranslation(...body.position)
    .setLinvel(...body.velocity)
    .setAngvel(vector(body.spin ?? [0, 0, 0]))
    .setCanSleep(scene.canSleep);
  const shape = body.shape === 'box' ? R.ColliderDesc.cuboid(...body.halfExtents) : R.ColliderDesc.ball(body.radius);
  const created = world.createRigidBody(desc);
  world.createCollider(shape.setMass(body.mass).setFriction(scene.friction), created);
  return created;
}

function addSoftBody(R, world, scene, body, quality, solver) {
  // `thick` is the radius Rapier's own generators choose: half the vertex spacing.
  const radius = quality.thick ? distance(body.positions, 0, 1) / 2 : body.radius;
  const material = new R.SoftBodyMaterial();
  const desc = new R.SoftBodyDesc(body.positions)
    .setMasses(body.masses)
    .setPinnedParticles(body.pinned)
    .setParticleRadius(radius)
    .setLinearDamping(scene.drag)
    .setCanSleep(scene.canSleep)
    .setSelfContacts(body.selfCollision);
  if (quality.extraIterations !== undefined) desc.setAdditionalPgsIterations(quality.extraIterations);

  if (body.kind === 'solid') {
    material.youngModulus = body.youngModulus;
    material.poissonRatio = body.poissonRatio;
    desc.setCells(body.tets).setCellModel(R.SoftBodyCellModel.Corotational).setSolver(R.SoftBodySolver[solver]);
  } else {
    const softness = (stiffness) => ({
      naturalFrequency: Math.sqrt((2 * stiffness) / body.masses[0]) / (2 * Math.PI),
      dampingRatio: 1,
    });
    const shear = Array.from({ length: body.shearEdges.length / 2 }, (_, i) => body.edges.length / 2 + i);
    material.edgeSoftness = { naturalFrequency: INEXTENSIBLE_HZ, dampingRatio: 1 };
    if (body.bendEdges.length > 0) material.bendSoftness = softness(body.bendStiffness);
    desc
      .setEdges([...body.edges, ...body.shearEdges])
      .setBendEdges(body.bendEdges)
      .setEdgeSoftness(
        shear,
        shear.map(() => softness(body.shearStiffness)),
      );
  }
  if (body.triangles.length > 0) desc.setSurface(body.triangles);
  if (body.collides) desc.setSurfaceCollider(R.ColliderDesc.ball(radius).setFriction(scene.friction));
  else desc.setNoSurfaceCollider();
  return world.createSoftBody(desc.setMaterial(material));
}

const creator = (packageName, solver) => async (scene, quality) => {
  const { default: R } = await import(packageName);
  await R.init();
  const world = new R.World({ x: 0, y: -scene.gravity, z: 0 });
  world.timestep = scene.dt;
  world.integrationParameters.numSolverIterations = quality.substeps;
  if (quality.cgIterations) world.integrationParameters.softBodiesFemMaxLinearIterations = quality.cgIterations;

  const rigid = scene.rigidBodies.map((body) => addRigidBody(R, world, scene, body));
  const soft = scene.softBodies.map((body) => addSoftBody(R, world, scene, body, quality, solver));
  for (const { softBody, vertex, rigidBody } of scene.attachments)
    soft[softBody].attachParticle(vertex, rigid[rigidBody]);

  return {
    step: () => world.step(),
    positions: () => soft.map((body) => body.particlePositions()),
    rigidPositions: () => rigid.map((body) => body.translation()).map(({ x, y, z }) => [x, y, z]),
    awakeCount: () => soft.filter((body) => !body.isSleeping()).length,
  };
};

const DEFAULT = { substeps: 4 };

function constraintQualities({ measure, softBodies: [body] }) {
  if (body.selfCollision) return [DEFAULT, { ...DEFAULT, thick: true }];
  if (measure === 'pile') return [{ substeps: 1, thick: true }, { ...DEFAULT, thick: true }, DEFAULT];
  if (measure === 'field') return [{ substeps: 1 }, DEFAULT];
  if (measure === 'rope') return [DEFAULT, { substeps: 16 }, { substeps: 64 }, { substeps: 256 }];
  return [DEFAULT, { substeps: 16, extraIterations: 0 }, { substeps: 32, extraIterations: 0 }];
}

function femQualities({ measure }) {
  if (measure === 'cantilever' || measure === 'ringing')
    return [DEFAULT, { substeps: 1, cgIterations: 200 }, { substeps: 1, cgIterations: 1000 }];
  return measure === 'pile' ? [{ substeps: 1, thick: true }] : [];
}

export const engines = [
  { name: 'rapier', qualities: constraintQualities, create: creator('@dimforge/rapier3d-simd-compat', 'Constraints') },
  { name: 'rapier-fem', qualities: femQualities, create: creator('@dimforge/rapier3d-simd-compat', 'Fem') },
  {
    name: 'rapier-scalar',
    qualities: (scene) => (scene.softSoftCollision || scene.softBodies[0].selfCollision ? [] : [DEFAULT]),
    create: creator('@dimforge/rapier3d-compat', 'Constraints'),
  },
];
