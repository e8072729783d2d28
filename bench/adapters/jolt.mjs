// Jolt soft bodies (XPBD, one pass per substep). Solids are springs and volume constraints; see material.mjs.
// Only the multithreaded build is compiled with SIMD, so that build is run with no worker threads.
import { add, groups, point, sub, tetVolume } from '../geometry.mjs';
import { inverseMasses, residualBulkModulus, springs } from '../material.mjs';

const STATIC = 0,
  MOVING = 1,
  GHOST = 2;
const ROD_BEND_COMPLIANCE = 1e3;

function createWorld(J) {
  const pairs = new J.ObjectLayerPairFilterTable(3);
  pairs.EnableCollision(STATIC, MOVING);
  pairs.EnableCollision(MOVING, MOVING);
  const layers = new J.BroadPhaseLayerInterfaceTable(3, 2);
  for (const layer of [STATIC, MOVING, GHOST])
    layers.MapObjectToBroadPhaseLayer(layer, new J.BroadPhaseLayer(layer === STATIC ? 0 : 1));
  const settings = new J.JoltSettings();
  settings.mMaxWorkerThreads = 0;
  settings.mObjectLayerPairFilter = pairs;
  settings.mBroadPhaseLayerInterface = layers;
  settings.mObjectVsBroadPhaseLayerFilter = new J.ObjectVsBroadPhaseLayerFilterTable(layers, 2, pairs, 3);
  return new J.JoltInterface(settings);
}

function rigidSettings(J, scene, body) {
  const shape = body.shape === 'box' ? new J.BoxShape(new J.Vec3(...body.halfExtents)) : new J.SphereShape(body.radius);
  const moving = body.mass > 0;
  const settings = new J.BodyCreationSettings(
    shape,
    new J.RVec3(...body.position),
    J.Quat.prototype.sIdentity(),
    moving ? J.EMotionType_Dynamic : J.EMotionType_Static,
    moving ? MOVING : STATIC,
  );
  settings.mFriction = scene.friction;
  settings.mLinearDamping = settings.mAngularDamping = 0;
  settings.mLinearVelocity = new J.Vec3(...body.velocity);
  settings.mAngularVelocity = new J.Vec3(...(body.spin ?? [0, 0, 0]));
  if (moving) {
    settings.mOverrideMassProperties = J.EOverrideMassProperties_CalculateInertia;
    settings.mMassPropertiesOverride.mMass = body.mass;
  }
  return settings;
}

/** `loads` are the rigid bodies hung from this body. Jolt cannot attach them, so each becomes a point mass at its vertex. */
function sharedSettings(J, body, loads, quality) {
  const shared = new J.SoftBodySharedSettings();
  const push = (list, item) => {
    list.push_back(item);
    J.destroy(item);
  };

  inverseMasses(body).forEach((inverseMass, i) => {
    const load = loads.find(({ vertex }) => vertex === i)?.body;
    const vertex = new J.SoftBodySharedSettingsVertex();
    [vertex.mPosition.x, vertex.mPosition.y, vertex.mPosition.z] = point(body.positions, i);
    [vertex.mVelocity.x, vertex.mVelocity.y, vertex.mVelocity.z] = load?.velocity ?? [0, 0, 0];
    vertex.mInvMass = load ? 1 / (body.masses[i] + load.mass) : inverseMass;
    push(shared.mVertices, vertex);
  });
  for (const face of groups(body.triangles, 3)) push(shared.mFaces, new J.SoftBodySharedSettingsFace(...face, 0));
  for (const tet of groups(body.tets, 4)) {
    // The constraint is on six times the volume, hence the 36.
    const compliance = (36 * tetVolume(body.positions, tet)) / residualBulkModulus(body);
    push(shared.mVolumeConstraints, new J.SoftBodySharedSettingsVolume(...tet, compliance));
  }
  if (quality.rods) {
    [...groups(body.edges, 2)].forEach(([a, b], rod, edges) => {
      push(shared.mRodStretchShearConstraints, new J.SoftBodySharedSettingsRodStretchShear(a, b, 0));
      if (edges[rod - 1]?.[1] === a)
        push(
          shared.mRodBendTwistConstraints,
          new J.SoftBodySharedSettingsRodBendTwist(rod - 1, rod, ROD_BEND_COMPLIANCE),
        );
    });
    shared.CalculateRodProperties();
  } else {
    for (const { a, b, stiffness } of springs(body))
      push(shared.mEdgeConstraints, new J.SoftBodySharedSettingsEdge(a, b, 1 / stiffness));
  }
  if (quality.tethers) {
    // Long-range attachments to every pin; the rest shapes are flat or straight, so the distances are geodesic.
    for (const pin of body.pinned)
      for (const i of body.masses.keys()) {
        if (!body.pinned.includes(i)) push(shared.mLRAConstraints, new J.SoftBodySharedSettingsLRA(pin, i, 0));
      }
    shared.CalculateLRALengths();
  }
  shared.CalculateEdgeLengths();
  shared.CalculateVolumeConstraintVolumes();
  shared.Optimize();
  return shared;
}

function softSettings(J, scene, body, loads, quality) {
  const settings = new J.SoftBodyCreationSettings(
    sharedSettings(J, body, loads, quality),
    new J.RVec3(0, 0, 0),
    J.Quat.prototype.sIdentity(),
    body.collides ? MOVING : GHOST,
  );
  settings.mNumIterations = quality.substeps;
  settings.mLinearDamping = scene.drag;
  settings.mFriction = scene.friction;
  settings.mVertexRadius = body.radius;
  settings.mAllowSleeping = scene.canSleep;
  return settings;
}

const positionOf = (body) => {
  const position = body.GetPosition();
  return [position.GetX(), position.GetY(), position.GetZ()];
};

/** Returns a function that copies a soft body's world-space positions out of WebAssembly memory. */
function positionReader(J, body) {
  const vertices = J.castObject(body.GetMotionProperties(), J.SoftBodyMotionProperties).GetVertices();
  const [first, second] = [0, 1].map((i) => J.getPointer(vertices.at(i).mPosition) / 4);
  const out = new Float32Array(3 * vertices.size());
  return () => {
    const origin = positionOf(body),
      heap = J.HEAPF32;
    for (let i = 0, from = first; i < out.length; i += 3, from += second - first) {
      for (let axis = 0; axis < 3; axis++) out[i + axis] = origin[axis] + heap[from + axis];
    }
    return out;
  };
}

const creator = (entryPoint) => async (scene, quality) => {
  const J = await (await import(entryPoint)).default();
  const world = createWorld(J);
  const system = world.GetPhysicsSystem();
  system.SetGravity(new J.Vec3(0, -scene.gravity, 0));
  const bodies = system.GetBodyInterface();
  const added = (body) => {
    bodies.AddBody(body.GetID(), J.EActivation_Activate);
    return body;
  };

  const soft = scene.softBodies.map((body, index) => {
    const loads = scene.attachments
      .filter((a) => a.softBody === index)
      .map((a) => ({ vertex: a.vertex, body: scene.rigidBodies[a.rigidBody] }));
    return added(bodies.CreateSoftBody(softSettings(J, scene, body, loads, quality)));
  });
  const readers = soft.map((body) => positionReader(J, body));
  const rigidReaders = scene.rigidBodies.map((body, index) => {
    const hung = scene.attachments.find((a) => a.rigidBody === index);
    if (hung) {
      const offset = sub(body.position, point(scene.softBodies[hung.softBody].positions, hung.vertex));
      return () => add(point(readers[hung.softBody](), hung.vertex), offset);
    }
    const created = added(bodies.CreateBody(rigidSettings(J, scene, body)));
    return () => positionOf(created);
  });
  system.OptimizeBroadPhase();

  return {
    step: () => world.Step(scene.dt, 1),
    positions: () => readers.map((read) => read()),
    rigidPositions: () => rigidReaders.map((read) => read()),
    awakeCount: () => soft.filter((body) => body.IsActive()).length,
  };
};

function qualities({ measure, softBodies: [body] }) {
  if (body.selfCollision) return [];
  const ladder = (counts, options) => counts.map((substeps) => ({ substeps, ...options }));
  if (measure === 'cantilever' || measure === 'ringing') return ladder([5, 20, 80, 320]);
  if (measure === 'rope') return [...ladder([5, 80, 320]), ...ladder([5], { tethers: true })];
  if (measure === 'hair') return [...ladder([5, 20]), ...ladder([5, 20], { rods: true })];
  if (measure === 'cloth')
    return [...ladder([5, 20, 80]), ...ladder(body.pinned.length > 0 ? [5, 20] : [], { tethers: true })];
  return ladder([5, 20]);
}

export const engines = [
  { name: 'jolt', qualities, create: creator('jolt-physics/wasm-multithread') },
  { name: 'jolt-scalar', qualities: (scene) => qualities(scene).slice(0, 1), create: creator('jolt-physics/wasm') },
];
