// What a careless game might call: for each public function, random arguments that are sound and small.
import { query } from 'bitecs';
import * as pliant from 'pliant';
import { firstRow, netOf, sheetMesh } from './clothSupport.js';
import { randomFrom } from './fractureSupport.js';
import { hairstyle, matrixOf } from './hairSupport.js';
import { line } from './rodSupport.js';
import { blockTets, boxMesh, sphereMesh, turn, v } from './support.js';

export function diceOf(seed) {
  const next = randomFrom(seed);
  const between = (low, high) => low + (high - low) * next();
  const below = (count) => Math.floor(next() * count);
  const vector = (size) => v(between(-size, size), between(-size, size), between(-size, size));
  return {
    between,
    below,
    vector,
    spread: (low, high) => low * (high / low) ** next(),
    pick: (list) => list[below(list.length)],
    chance: (share) => next() < share,
    place: () => v(between(-0.5, 0.5), between(0.15, 0.8), between(-0.5, 0.5)),
    rotation: () => turn(vector(1), between(0, 6)),
  };
}

const near = (point, offset) => v(point.x + offset.x, point.y + offset.y, point.z + offset.z);
const boxRound = (centre, half) => ({
  min: near(centre, v(-half, -half, -half)),
  max: near(centre, v(half, half, half)),
});
const tankOf = (half, height) => ({ min: v(-half, 0, -half), max: v(half, height, half) });

/**
 * By name: how often to call it, and a function that gives its arguments after `physics`. An argument that is `NONE` stands for
 * something that the world does not have just now.
 */
export const NONE = Symbol('none');
export function callsOn(physics, dice, saved) {
  const { between, below, vector, spread, pick, chance, place, rotation } = dice;
  const { components: has } = physics;
  const any = (...terms) => pick([...query(physics.world, terms)].sort((a, b) => a - b)) ?? NONE;
  const soft = () => any(has.SoftBody);
  const fluid = () => any(has.Fluid);
  const rigidBody = () => pick(physics.rigid.bodies.getAll()) ?? NONE;
  const sometimes = (share, options) => (chance(share) ? options : {});
  const preset = (table) => structuredClone(pick(Object.values(table)));
  const centreOf = (entity) => (entity === NONE ? v() : pliant.getBodyState(physics, entity).centerOfMass);
  const on =
    (choose, rest = (_entity) => []) =>
    () => {
      const entity = choose();
      return entity === NONE ? [NONE] : [entity, ...rest(entity)];
    };
  const ofType = (name) => () => any(has[name]);
  const vertexOf = (entity) => (entity === NONE ? NONE : below(pliant.getStrains(physics, entity).length));

  const lump = () => pick([boxMesh(v(0.2, 0.2, 0.2)), boxMesh(v(0.3, 0.1, 0.15)), sphereMesh(0.12, 4)]);
  const motion = () => ({
    position: place(),
    ...sometimes(0.5, { rotation: rotation() }),
    ...sometimes(0.4, { velocity: vector(3), angularVelocity: vector(5) }),
  });
  const bodyOptions = () => ({
    ...motion(),
    ...sometimes(0.2, { friction: between(0, 2), drag: between(0, 2), gravityScale: between(-0.2, 2) }),
    ...sometimes(0.1, { collisionGroups: pick([0, 0x10001, 0x2ffff]), priority: below(3) }),
    ...sometimes(0.1, { selfCollision: chance(0.5), canSleep: chance(0.5), scale: between(0.7, 1.4) }),
  });
  const pins = (pinned) => sometimes(0.3, { pinned });
  const solidMaterial = () =>
    chance(0.3)
      ? preset(pliant.materials)
      : {
          youngModulus: spread(2e4, 1e9),
          density: spread(100, 4000),
          ...pick([
            { poissonRatio: between(0, 0.48) },
            { model: 'neo-hookean' },
            { integrator: pick(['tr-bdf2', 'compliant']) },
            { plasticity: { yieldStrain: spread(0.005, 0.2) } },
            { damping: { time: 0.02, model: pick(['rayleigh', 'principal-strain']), exponent: between(0, 2) } },
            { tensileStrength: spread(1e4, 1e6) },
          ]),
        };
  const fluidOptions = (bounds, cellSize) => ({
    bounds,
    cellSize,
    ...sometimes(0.2, { canSleep: false, priority: 1 }),
  });
  const fill = () => ({
    ...boxRound(v(between(-0.3, 0.3), 0.2, between(-0.3, 0.3)), between(0.12, 0.25)),
    ...sometimes(0.3, { material: preset(pliant.liquids), velocity: vector(1) }),
  });
  const source = () => ({ position: place(), radius: between(0.05, 0.2), rate: spread(1e-4, 0.01) });
  const blade = (entity) => {
    const [centre, a, b] = [near(centreOf(entity), vector(0.03)), vector(1), vector(1)];
    return [near(centre, a), near(centre, b), near(centre, v(-a.x - b.x, -a.y - b.y, -a.z - b.z))];
  };
  const bones = (shift) =>
    [0, 1].flatMap(() => matrixOf({ position: near(v(0, 0.6, 0), vector(shift)), rotation: turn(vector(1), shift) }));
  const worn = (skin) => {
    const skeleton = any(has.Skeleton);
    return skeleton !== NONE && chance(0.4) ? { skin: { skeleton, ...skin } } : undefined;
  };
  const phase = () => pick(['beforeRigid', 'rigid', 'solve']);
  const swirl = (point, out, seconds) => void Object.assign(out, v(3 * point.z, Math.sin(seconds), -3 * point.x));

  return {
    step: [300, () => (chance(0.7) ? [] : [between(0, 0.05)])],
    beforeRigidStep: [10, () => []],
    addSystem: [2, () => [phase(), () => pliant.getStats(physics)]],
    addBudgetedSystem: [2, () => [phase(), { levels: 3, run: () => pliant.getEvents(physics) }]],
    setBudget: [3, () => [chance(0.5) ? undefined : spread(0.2, 5)]],
    setViewer: [2, () => [chance(0.3) ? undefined : vector(5)]],
    setAdaptive: [2, () => [pick([true, false, { tolerance: spread(1e-3, 0.3) }])]],
    setDebrisLimit: [2, () => [below(20)]],
    onRestore: [1, () => [() => pliant.getStats(physics)]],
    saveSnapshot: [2, () => []],
    restoreSnapshot: [1, () => [saved.Snapshot?.result ?? NONE]],
    saveCheckpoint: [4, () => [chance(0.5) ? saved.Checkpoint?.result : undefined]],
    restoreCheckpoint: [3, () => [saved.Checkpoint?.result ?? NONE]],
    getStateHash: [2, () => []],
    enableTearing: [2, () => []],

    addSolid: [
      12,
      () => [
        {
          ...(chance(0.5)
            ? { tets: blockTets([1 + below(3), 1, 1 + below(2)], 0.1) }
            : { mesh: lump(), targetTets: 30 }),
          material: solidMaterial(),
          ...bodyOptions(),
          ...pins([0, 1, 2].slice(below(3))),
          ...sometimes(0.1, { stiffnessScale: ({ x }) => (x > 0 ? 5 : 1) }),
          ...sometimes(0.1, { sagFree: true }),
        },
      ],
    ],
    addCloth: [
      8,
      () => {
        const n = 4 + below(3);
        const sheet = {
          mesh: sheetMesh(n, 0.5, pick([0, 0.5])),
          material: { ...preset(pliant.fabrics), ...sometimes(0.3, { tearStrain: 0.2 }) },
        };
        const skin = worn({
          bones: Array(n * n).fill(1),
          weights: Array(n * n).fill(1),
          maxDistance: ({ z }) => z + 0.25,
        });
        if (skin) return [{ ...sheet, ...skin }];
        if (chance(0.2)) return [{ mesh: sphereMesh(0.12, 4), pressure: spread(10, 500), ...bodyOptions() }];
        return [
          {
            ...sheet,
            ...bodyOptions(),
            ...pins(firstRow(n)),
            ...sometimes(0.1, pick([{ sagFree: true }, { drawn: sheetMesh(8, 0.5) }])),
          },
        ];
      },
    ],
    addRod: [
      8,
      () => [
        {
          points: line(v(), v(0.5, 0.1, 0), 3 + below(8)),
          radius: spread(0.004, 0.02),
          material: { ...preset(pliant.rodMaterials), ...sometimes(0.3, { tensileStrength: spread(1e5, 1e7) }) },
          ...bodyOptions(),
          ...pick([{}, { pinned: [0], reserve: 0.3 }, { pinned: [0, 1], sagFree: chance(0.5) }, { twist: 2 }]),
        },
      ],
    ],
    addHair: [
      3,
      () => [
        {
          ...hairstyle(4, 3),
          ...sometimes(0.3, { drawn: hairstyle(8, 3) }),
          ...(worn({ bones: 1 }) ?? (chance(0.3) ? { body: rigidBody() } : bodyOptions())),
        },
      ],
    ],
    addSprings: [
      4,
      () => [
        {
          ...netOf(3, 0.4),
          stiffness: spread(50, 5000),
          integrator: pick(['backward-euler', 'verlet']),
          ...bodyOptions(),
          ...pins([0, 2, 6, 8]),
        },
      ],
    ],
    addProp: [
      4,
      () => [
        {
          mesh: lump(),
          targetPoints: 12,
          mode: pick(['rigid', 'linear', 'quadratic']),
          ...bodyOptions(),
          ...pins([0]),
        },
      ],
    ],
    addGrains: [
      4,
      () => [
        {
          mesh: boxMesh(v(0.3, 0.08, 0.12)),
          targetGrains: 16,
          material: preset(pliant.grainMaterials),
          seed: below(9),
          ...bodyOptions(),
          ...pins([0]),
        },
      ],
    ],
    addBreakable: [
      4,
      () => [
        {
          mesh: lump(),
          material: preset(pliant.brittleMaterials),
          targetTets: 40,
          maxPieces: 5,
          refinement: below(2),
          ...(chance(0.2) ? { position: place(), pinned: pick(['base', 'edges', ({ x }) => x < -0.05]) } : motion()),
        },
      ],
    ],
    addLiquid: [
      3,
      () => [
        {
          ...fluidOptions(tankOf(0.6, 1), 0.1),
          material: preset(pliant.liquids),
          fill: fill(),
          maxParticles: 2500,
          ...sometimes(0.3, { open: ['+x'] }),
        },
      ],
    ],
    addShallowWater: [
      2,
      () => [
        {
          ...fluidOptions(tankOf(1, 1), 0.125),
          level: between(0.05, 0.5),
          ...sometimes(0.4, { terrain: (x, z) => 0.1 * x * z, velocity: vector(1), absorbing: ['-x'], open: ['+x'] }),
        },
      ],
    ],
    addSmoke: [2, () => [{ ...fluidOptions(tankOf(0.6, 1), 0.2), vorticity: between(0, 15) }]],
    addWind: [
      2,
      () => [
        {
          ...fluidOptions(tankOf(0.8, 1.2), 0.2),
          ...sometimes(0.5, { velocity: vector(4) }),
          ...sometimes(0.4, { plane: pick(['xy', 'xz']) }),
        },
      ],
    ],
    addSkeleton: [2, () => [{ matrices: bones(0.05) }]],
    addBoneCollider: [
      2,
      on(ofType('Skeleton'), () => [
        { bone: below(2), from: vector(0.2), to: vector(0.2), radius: 0.06, clothOnly: chance(0.5) },
      ]),
    ],
    setBones: [8, on(ofType('Skeleton'), () => [bones(0.05), { teleport: chance(0.1) }])],

    attach: [
      10,
      on(soft, (entity) => {
        const other = soft();
        const target = pick([
          {},
          { point: place() },
          { body: rigidBody() },
          { other: { entity: other, vertex: vertexOf(other) } },
        ]);
        const strength = pick([
          {},
          { stiffness: spread(10, 1e5) },
          { maxForce: spread(1, 1e3) },
          { breakForce: spread(10, 1e4) },
        ]);
        return [{ vertex: vertexOf(entity), ...target, ...strength, ...sometimes(0.1, { clamp: true }) }];
      }),
    ],
    grab: [4, on(soft, (entity) => [vertexOf(entity)])],
    moveAttachment: [5, on(ofType('Attachment'), () => [place()])],
    applyImpulse: [
      8,
      on(soft, (entity) => {
        const { mass, centerOfMass } = pliant.getBodyState(physics, entity);
        return [vector(3 * mass), chance(0.5) ? near(centerOfMass, vector(0.1)) : undefined];
      }),
    ],
    setForce: [4, on(soft, (entity) => [vector(5 * pliant.getBodyState(physics, entity).mass)])],
    setVelocity: [5, on(soft, () => [vector(5), vector(8)])],
    teleport: [
      6,
      on(soft, () => [{ ...sometimes(0.8, { position: place(), rotation: rotation() }), reset: chance(0.5) }]),
    ],
    movePins: [
      8,
      on(soft, (entity) => [{ position: near(pliant.getBodyState(physics, entity).position, vector(0.05)) }]),
    ],
    setMaterial: [4, on(ofType('Solid'), () => [solidMaterial()])],
    setRigidity: [3, on(ofType('Solid'), () => [pick(['adaptive', 'rigid', 'elastic'])])],
    cutSolid: [5, on(ofType('Solid'), (entity) => [blade(entity)])],
    cutCloth: [5, on(ofType('Cloth'), (entity) => [blade(entity)])],
    setPressure: [6, on(ofType('Cloth'), () => [spread(1, 500)])],
    cutRod: [4, on(ofType('Rod'), (entity) => [chance(0.5) ? blade(entity) : between(0, 0.3)])],
    setWinch: [5, on(ofType('Rod'), () => [between(-1, 1)])],
    applyBlast: [4, () => [{ center: place(), radius: between(0.3, 1), impulse: spread(30, 2000) }]],
    setWind: [
      4,
      () => [
        pick([undefined, vector(8), { velocity: vector(8), gusts: 0.5 }, swirl]),
        chance(0.3) ? fluid() : undefined,
      ],
    ],
    fillLiquid: [3, on(ofType('Liquid'), () => [fill()])],
    addEmitter: [
      4,
      on(fluid, () => [{ ...source(), velocity: vector(2), ...sometimes(0.3, { temperature: between(0, 200) }) }]),
    ],
    addDrain: [2, on(fluid, () => [source()])],
    setEmitter: [4, on(ofType('Emitter'), () => [source()])],
    setColliderTemperature: [
      2,
      () => [pick(physics.rigid.colliders.getAll()), chance(0.3) ? undefined : between(-20, 300)],
    ],

    castRay: [6, () => [near(place(), v(0, 1, 0)), near(vector(0.3), v(0, -1, 0)), { maxDistance: 5 }]],
    getSurface: [20, on(() => pick([soft, soft, fluid, ofType('Fragment')])())],
    getPositions: [4, on(() => pick([soft, ofType('Liquid')])())],
    getBodyState: [3, on(soft)],
    getStrains: [3, on(soft)],
    getRegions: [3, on(soft)],
    getSagReport: [10, on(soft)],
    getLength: [3, on(ofType('Rod'))],
    getTension: [3, on(ofType('Rod'))],
    extendVertexData: [4, on(soft, (entity) => [new Float32Array(pliant.getStrains(physics, entity).length)])],
    getFragment: [3, on(ofType('Fragment'))],
    getRigidPose: [3, () => [rigidBody()]],
    sampleFluid: [8, on(fluid, () => [place()])],
    getFluidVolume: [3, on(fluid)],
    getEvents: [2, () => []],
    getStats: [2, () => []],
  };
}
