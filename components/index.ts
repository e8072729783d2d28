/**
 * The bitECS components of one physics world. Index an array by entity or, in a world with versioned ids, by the
 * entity's `getId`. Arrays are replaced as they grow, so read them from the component each time.
 */
export interface Components {
  /** Settings of every soft body. A game may write these; they apply from the body's next step awake. */
  SoftBody: {
    friction: Float32Array;
    /** 1/s. */
    drag: Float32Array;
    gravityScale: Float32Array;
    /** As Rapier's: memberships in the high 16 bits, filter in the low 16. */
    collisionGroups: Uint32Array;
    /** 1 or 0. */
    selfCollision: Uint8Array;
    /** 1 or 0. */
    canSleep: Uint8Array;
    /** Under a frame budget, bodies of lower priority give up accuracy first. */
    priority: Float32Array;
    /** 1 or 0. Of equal priority, hidden bodies give up accuracy first. `addSoftMesh` keeps it up to date. */
    visible: Uint8Array;
    /** A steady force spread over the body's mass, N. */
    forceX: Float32Array;
    forceY: Float32Array;
    forceZ: Float32Array;
  };
  /** Facts about a solid, for reading only. */
  Solid: {
    /** kg. */
    mass: Float64Array;
    tetCount: Uint32Array;
    nodeCount: Uint32Array;
    /** The byte offset of its nodes in the kernels' heap. */
    nodeOffset: Uint32Array;
    /** How many unconnected pieces its mesh made. */
    pieceCount: Uint32Array;
  };
  /** Facts about a cloth, a rod, a spring network or a shape-matched body, for reading only. */
  Particles: {
    /** kg. */
    mass: Float64Array;
    nodeCount: Uint32Array;
    /** The byte offset of its nodes in the kernels' heap. */
    nodeOffset: Uint32Array;
    /** How many its last step took. */
    substeps: Uint32Array;
  };
  /** Facts about a body of bonded grains, for reading only. They leave out what has become fragments. */
  Grains: {
    /** kg. */
    mass: Float64Array;
    grainCount: Uint32Array;
    /** m. */
    grainRadius: Float32Array;
    pieceCount: Uint32Array;
    /** Since it was added. */
    brokenBonds: Uint32Array;
    /** The highest share of its strength that a bond used in the last step. */
    usage: Float32Array;
    /** How many linear solves its last step took. */
    solves: Uint32Array;
  };
  /** Facts about a cloth, for reading only. */
  Cloth: {
    /** Of the gas in it, above the air's, Pa. */
    pressure: Float32Array;
  };
  /** On cloth that has a `skin`. A game may write these. */
  Garment: {
    /** The shares of the character's travel and turning that the cloth feels, from 0 to 1. */
    linearInertia: Float32Array;
    angularInertia: Float32Array;
    /** The hardest start or stop that it feels, m/s². */
    maxAcceleration: Float32Array;
  };
  /** For reading only. */
  Skeleton: { boneCount: Uint32Array };
  /** For reading only: the handle of its kinematic Rapier body. */
  BoneCollider: { body: Float64Array };
  /** How much of a solid is being moved as rigid. */
  Rigidity: {
    /** As `setRigidity` sets it: 0 adaptive, 1 rigid, 2 elastic. */
    mode: Uint8Array;
    /** For reading: 0 elastic, 1 mixed, 2 rigid, and the share of its tetrahedra that are rigid. */
    state: Uint8Array;
    fraction: Float32Array;
  };
  /** A game may write the first three. */
  Attachment: {
    /** N/m. Infinity is rigid. */
    stiffness: Float32Array;
    /** It gives way, but stays attached, above this force, N. */
    maxForce: Float32Array;
    /** It is removed above this force, N. */
    breakForce: Float32Array;
    /** What it pulled with in the last step, N. */
    force: Float32Array;
  };
  /** Settings of every liquid, shallow water, smoke and wind. A game may write these. They mean what `SoftBody`'s do. */
  Fluid: {
    collisionGroups: Uint32Array;
    canSleep: Uint8Array;
    priority: Float32Array;
    visible: Uint8Array;
  };
  /** For reading only. A particle is an eighth of a cell. */
  Liquid: { particleCount: Uint32Array };
  /** An emitter or a drain, for reading only: `setEmitter` changes it. */
  Emitter: {
    x: Float64Array;
    y: Float64Array;
    z: Float64Array;
    radius: Float32Array;
    velocityX: Float32Array;
    velocityY: Float32Array;
    velocityZ: Float32Array;
    /** m³/s. */
    rate: Float32Array;
    /** °C, or NaN for the fluid's own. */
    temperature: Float32Array;
  };
  /** For reading only: on a breakable thing, and on every piece that anything has broken into. */
  Fragment: {
    /** The handle of its Rapier body. */
    body: Float64Array;
    /** The entity that the game added: this one, or the one that it was once part of. */
    origin: Float64Array;
    /** kg. */
    mass: Float64Array;
  };
  /** A tag on what a blow can break: a thing from `addBreakable`, and its pieces. Remove it to make one unbreakable. */
  Breakable: object;
  /** Tags on spring networks, props and rods. */
  Springs: object;
  Prop: object;
  Rod: object;
  /** A tag on resting bodies. Remove it to wake one. */
  Asleep: object;
  /** A tag for a game to add. The body stays as it is, and nothing touches it, until the tag is removed. */
  Disabled: object;
  /** A tag on bodies that are still being made, under a frame budget. For reading only. */
  Pending: object;
}

export function createComponents(): Components {
  const floats = (): Float32Array => new Float32Array(0);
  const counts = (): Uint32Array => new Uint32Array(0);
  return {
    SoftBody: {
      friction: floats(),
      drag: floats(),
      gravityScale: floats(),
      collisionGroups: counts(),
      selfCollision: new Uint8Array(0),
      canSleep: new Uint8Array(0),
      priority: floats(),
      visible: new Uint8Array(0),
      forceX: floats(),
      forceY: floats(),
      forceZ: floats(),
    },
    Solid: {
      mass: new Float64Array(0),
      tetCount: counts(),
      nodeCount: counts(),
      nodeOffset: counts(),
      pieceCount: counts(),
    },
    Particles: { mass: new Float64Array(0), nodeCount: counts(), nodeOffset: counts(), substeps: counts() },
    Grains: {
      mass: new Float64Array(0),
      grainCount: counts(),
      grainRadius: floats(),
      pieceCount: counts(),
      brokenBonds: counts(),
      usage: floats(),
      solves: counts(),
    },
    Cloth: { pressure: floats() },
    Garment: { linearInertia: floats(), angularInertia: floats(), maxAcceleration: floats() },
    Skeleton: { boneCount: counts() },
    BoneCollider: { body: new Float64Array(0) },
    Rigidity: { mode: new Uint8Array(0), state: new Uint8Array(0), fraction: floats() },
    Attachment: { stiffness: floats(), maxForce: floats(), breakForce: floats(), force: floats() },
    Fluid: { collisionGroups: counts(), canSleep: new Uint8Array(0), priority: floats(), visible: new Uint8Array(0) },
    Liquid: { particleCount: counts() },
    Emitter: {
      x: new Float64Array(0),
      y: new Float64Array(0),
      z: new Float64Array(0),
      radius: floats(),
      velocityX: floats(),
      velocityY: floats(),
      velocityZ: floats(),
      rate: floats(),
      temperature: floats(),
    },
    Fragment: { body: new Float64Array(0), origin: new Float64Array(0), mass: new Float64Array(0) },
    Breakable: {},
    Springs: {},
    Prop: {},
    Rod: {},
    Asleep: {},
    Disabled: {},
    Pending: {},
  };
}
