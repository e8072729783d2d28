import { addComponent, entityExists, hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addShallowWater,
  addSolid,
  applyImpulse,
  attach,
  cutSolid,
  extendVertexData,
  getBodyState,
  getPositions,
  getStats,
  getSurface,
  materials,
  movePins,
  setBudget,
  setForce,
  setMaterial,
  setRigidity,
  step,
  teleport,
} from 'pliant';
import { bake } from 'pliant/bake';
import { build } from 'vite';
import { expect, test, vi } from 'vitest';
import { bounds } from '../bench/geometry.mjs';
import { Carrier } from '../geometry/slicing/carrier.js';
import { engineOf } from '../src/engine.js';
import { folderFor } from './bakeSupport.js';
import { bladeThrough, cutAll, openEdgesOf, solidsOf, splitsOf, totalsOf, volumeOfSurface } from './cutSolidSupport.js';
import { expectRefusal } from './refusal.js';
import {
  CUBE,
  ColliderDesc,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  merged,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const JELLY = { youngModulus: 3e4, poissonRatio: 0.42 };
const [X, Y] = [
  [1, 0, 0],
  [0, 1, 0],
];
const BAR = blockTets([12, 2, 2], 0.05);
const massOf = (physics, entity) => getBodyState(physics, entity).mass;
const otherThan = (physics, ...known) => solidsOf(physics).find((entity) => !known.includes(entity));
const boundsOf = (physics, entity) => bounds(getSurface(physics, entity).positions);

/** Every vertex of a piece that lies on the old surface must be where that was. */
function largestJump(physics, entity, before) {
  const { positions, indices, faces } = getSurface(physics, entity);
  const blended = extendVertexData(physics, entity, before);
  const outer = indices.filter((_, corner) => faces[Math.floor(corner / 3)] >= 0);
  return outer.reduce(
    (most, vertex) => Math.max(most, distance(pointAt(positions, vertex), pointAt(blended, vertex))),
    0,
  );
}

function torusMesh(radius, tube, around = 24, across = 8) {
  const mesh = { positions: [], indices: [] };
  for (let i = 0; i < around; i++) {
    for (let j = 0; j < across; j++) {
      const [a, b] = [(2 * Math.PI * i) / around, (2 * Math.PI * j) / across];
      const reach = radius + tube * Math.cos(b);
      mesh.positions.push(reach * Math.cos(a), reach * Math.sin(a), tube * Math.sin(b));
      const at = (di, dj) => ((i + di) % around) * across + ((j + dj) % across);
      mesh.indices.push(at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1));
    }
  }
  return mesh;
}

async function bakedBox() {
  const { positions, indices } = boxMesh(v(0.3, 0.3, 0.3));
  const lines = [
    ...pointsOf(positions).map(({ x, y, z }) => `v ${x} ${y} ${z}`),
    ...pointsOf(indices).map(({ x, y, z }) => `f ${x + 1} ${y + 1} ${z + 1}`),
  ];
  return (await bake(folderFor('cutSolid')('box.obj', lines.join('\n')), { targetTets: 300 })).asset;
}

test.each([
  ['tets', async () => ({ tets: CUBE })],
  ['a mesh', async () => ({ mesh: boxMesh(v(0.3, 0.3, 0.3)), targetTets: 300 })],
  ['an asset', async () => ({ asset: await bakedBox() })],
])('a cube from %s, far from the origin, parts into closed pieces of the right mass and motion', async (_, shape) => {
  const { physics } = await inSpace();
  const [position, velocity, angularVelocity] = [v(300, 0, 0), v(1, 2, 3), v(0, 0, 4)];
  const cube = addSolid(physics, { ...(await shape()), material: JELLY, position, velocity, angularVelocity });
  expect(cutSolid(physics, cube, bladeThrough([300.05, 0, 0], X))).toBeCloseTo(0.09, 4);
  const slice = otherThan(physics, cube);

  // Slabs 0.2 and 0.1 m thick, whose centres are carried round by the spin.
  for (const [entity, thickness, x] of [
    [cube, 0.2, -0.05],
    [slice, 0.1, 0.1],
  ]) {
    const state = getBodyState(physics, entity);
    expect(state.mass / (90 * thickness)).toBeCloseTo(1, 2);
    expect(volumeOfSurface(physics, entity) / (0.09 * thickness)).toBeCloseTo(1, 2);
    expect(openEdgesOf(physics, entity)).toBe(0);
    expect(distance(state.centerOfMass, v(300 + x, 0, 0))).toBeLessThan(1e-3);
    expect(distance(state.velocity, v(1, 2 + 4 * x, 3))).toBeLessThan(4e-3);
    expect(distance(state.angularVelocity, angularVelocity)).toBeLessThan(1e-3);
    expect(physics.components.Solid.mass[entity]).toBe(state.mass);
  }
  step(physics);
  expect(splitsOf(physics)).toMatchObject([{ entity: cube, pieces: [cube, slice], cause: 'cut' }]);
  expect(splitsOf(physics)[0].point.x).toBeCloseTo(300.05, 4);
});

test('any cuts of a wobbling ball leave closed pieces, and keep its mass, volume and momentum', async () => {
  const [lean, shift] = [fc.double({ min: -1, max: 1, noNaN: true }), fc.double({ min: -0.1, max: 0.1, noNaN: true })];
  const plane = fc.record({ point: fc.tuple(shift, shift, shift), normal: fc.tuple(fc.constant(0.5), lean, lean) });
  const property = fc.asyncProperty(fc.array(plane, { minLength: 2, maxLength: 3 }), async (planes) => {
    const { physics } = await inSpace();
    const ball = addSolid(physics, {
      mesh: sphereMesh(0.2, 8),
      targetTets: 300,
      material: JELLY,
      angularVelocity: v(1, 3, 0),
    });
    applyImpulse(physics, ball, v(0, -8, 0), v(0.1, 0.17, 0));
    for (const { point, normal } of planes) {
      run(physics, 0.04);
      const before = totalsOf(physics);
      cutAll(physics, bladeThrough(point, normal));
      const after = totalsOf(physics);
      expect(after.mass / before.mass).toBeCloseTo(1, 10);
      expect(after.volume / before.volume).toBeCloseTo(1, 2.7);
      expect(largestDifference(after.momentum, before.momentum)).toBeLessThan(0.002 * 8);
      expect(largestDifference(after.moment, before.moment) / before.mass).toBeLessThan(2e-4);
    }
    expect(solidsOf(physics).length).toBeGreaterThan(1);
    for (const entity of solidsOf(physics)) expect(openEdgesOf(physics, entity)).toBe(0);
  });
  await fc.assert(property, { numRuns: 6, seed: 9, endOnFailure: true });
});

test('pieces at rest do not burst apart, and do not stick when they are pulled', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e7, { position: v(), canSleep: false });
  cutSolid(physics, cube, bladeThrough([0.02, 0, 0], [1, 0.3, 0.2]));
  const other = otherThan(physics, cube);
  expect(peakSpeed(physics, other, 0.3)).toBeLessThan(0.01);
  applyImpulse(physics, other, v(massOf(physics, other), 0, 0));
  run(physics, 0.3);
  expect(getBodyState(physics, other).velocity.x).toBeCloseTo(1, 1.7);
  expect(distance(getBodyState(physics, cube).velocity)).toBeLessThan(0.01);
});

test('a sleeping jelly that is cut level stays stacked and sleeps again, and one cut on a slope slides off', async () => {
  for (const slope of [0, 0.8]) {
    const { physics } = await makeWorld();
    const cube = addCube(physics, 1e5, { friction: 0.2 });
    run(physics, 1.5);
    expect(hasComponent(physics.world, cube, physics.components.Asleep)).toBe(true);
    cutSolid(physics, cube, bladeThrough([0, 0.165, 0], [slope, 1, 0]));
    const top = otherThan(physics, cube);
    const start = centreOf(physics, top);
    step(physics);
    // The entity's touch with the floor ends before that of its new body begins.
    expect(
      eventsOf(physics)
        .map(({ type }) => type)
        .join(),
    ).toMatch(/^end,split(,begin)*$/);
    run(physics, 2);
    if (slope > 0) {
      expect(lowest(getSurface(physics, top).positions)).toBeCloseTo(0, 2);
    } else {
      expect(distance(centreOf(physics, top), start)).toBeLessThan(0.002);
      expect(getStats(physics).awakeBodies).toBe(0);
    }
  }
});

test('a stroke made frame by frame follows its curve, and parts nothing until it is through', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e5, { position: v() });
  const edgeAt = (frame, z) => v(2 * (0.2 - frame / 100) ** 2, 0.2 - frame / 100, z);
  const areas = Array.from({ length: 40 }, (_, frame) => {
    step(physics);
    return cutSolid(physics, cube, [edgeAt(frame, -1), edgeAt(frame, 1), edgeAt(frame + 1, 1), edgeAt(frame + 1, -1)]);
  });
  expect(areas.flatMap((area, frame) => (area > 0 ? [frame] : []))).toEqual([34]);
  // What lies beyond x = 2·y².
  const beyond = 0.3 * (0.15 * 0.3 - (4 * 0.15 ** 3) / 3);
  expect(volumeOfSurface(physics, otherThan(physics, cube)) / beyond).toBeCloseTo(1, 1.2);
});

test('a cube is halved by falling past a wire, but not by a blade that is too short or that stops', async () => {
  const { physics } = await makeWorld({ floor: false });
  const cube = addCube(physics, 1e5, { position: v() });
  expect(cutSolid(physics, cube, [v(0, 1, -1), v(0, 1, 0.1), v(0, -1, 0.1), v(0, -1, -1)])).toBe(0);
  expect(cutSolid(physics, cube, [v(0, 1, -1), v(0, 1, 1), v(0, -0.1, 1), v(0, -0.1, -1)])).toBe(0);
  expect(cutSolid(physics, cube, bladeThrough([0.149, 0, 0], X))).toBe(0);
  const [a, b] = [v(0.01, -0.5, -1), v(0.01, -0.5, 1)];
  run(physics, 0.6, () => cutAll(physics, [a, b, b, a]));
  expect(solidsOf(physics).map((entity) => Math.round(massOf(physics, entity)))).toEqual([14, 13]);
});

test('a fan of triangles from an eye cuts a tumbling cube, however often it pauses or turns back', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e5, { position: v(), velocity: v(0, 0.1, 0), angularVelocity: v(0, 0.3, 0) });
  const eye = v(0, 0, 3);
  const path = [-3, -2, -1, -1, -1, 0, 0.5, -0.5, 0, 1, 2.5].map((x) => v(x, 0, -27));
  const areas = path.slice(1).map((to, frame) => step(physics) && cutSolid(physics, cube, [eye, path[frame], to]));
  expect(areas.findIndex((area) => area > 0)).toBe(9);
  expect(massOf(physics, cube) / 27).toBeCloseTo(0.53, 1);
});

test('a blade that waits far off does not cut a body that has turned round meanwhile', async () => {
  const { physics } = await inSpace();
  addCube(physics, 1e5, { position: v(), angularVelocity: v(0, 0, 2 * Math.PI) });
  const edgeAt = (y) => [v(1, y, -1), v(1, y, 1)];
  cutAll(physics, [...edgeAt(-0.1), ...edgeAt(0).reverse()]);
  run(physics, 0.5);
  expect(cutAll(physics, [...edgeAt(0), ...edgeAt(0.1).reverse()])).toBe(0);
});

test('the halves of a fine lattice start clear of each other, and stay still', async () => {
  const { physics } = await inSpace();
  const cube = addSolid(physics, { mesh: boxMesh(v(0.2, 0.2, 0.2)), material: materials.jelly, targetTets: 1000 });
  cutSolid(physics, cube, [v(0.01, -1, -1), v(0.01, 1, -1), v(0.01, 1, 1), v(0.01, -1, 1)]);
  step(physics);
  expect(distance(getBodyState(physics, cube).velocity)).toBeLessThan(1e-4);
});

test('a late step solves the contacts of fresh pieces roughly, and they stay stacked', async () => {
  const { physics } = await makeWorld();
  const mesh = boxMesh(v(0.3, 0.3, 0.3));
  const cube = addSolid(physics, { mesh, material: materials.rubber, targetTets: 200, position: v(0, 0.151, 0) });
  cutSolid(physics, cube, [v(-1, 0.1, -1), v(1, 0.1, -1), v(1, 0.1, 1), v(-1, 0.1, 1)]);
  const { schedule } = engineOf('test', physics);
  schedule.now = () => 0;
  const asked = vi.spyOn(schedule, 'elapsedMs').mockReturnValue(9);
  setBudget(physics, 10);
  run(physics, 0.2);
  expect(asked).toHaveBeenCalled();
  asked.mockClear();
  run(physics, 0.3);
  expect(asked).not.toHaveBeenCalled();
  expect(distance(getBodyState(physics, cube).centerOfMass, v(0, 0.2, 0))).toBeLessThan(0.01);
});

test('a piece can be cut again ten times', async () => {
  const { physics } = await inSpace();
  const ball = addSolid(physics, { mesh: sphereMesh(0.2, 8), targetTets: 500, material: JELLY });
  const before = totalsOf(physics);
  for (let k = 0; k < 10; k++) {
    const normal = [Math.cos(2.4 * k), 0.6 * Math.cos(k), Math.sin(2.4 * k)];
    const point = Object.values(centreOf(physics, ball)).map((value, axis) => value + 0.02 * normal[axis]);
    expect(cutSolid(physics, ball, bladeThrough(point, normal))).toBeGreaterThan(0);
  }
  expect(solidsOf(physics).map((entity) => openEdgesOf(physics, entity))).toEqual(Array(11).fill(0));
  expect(totalsOf(physics).volume / before.volume).toBeCloseTo(1, 5);
});

test('only the section that the blade crosses is cut: a ring opens, and parts at the second cut', async () => {
  const { physics } = await makeWorld({ floor: false });
  const ring = addSolid(physics, { mesh: torusMesh(0.25, 0.06), material: JELLY, pinned: ({ y }) => y > 0.28 });
  cutSolid(physics, ring, [v(0.01, -0.1, -1), v(0.01, -0.1, 1), v(0.01, -1, 1), v(0.01, -1, -1)]);
  const end = pointsOf(getSurface(physics, ring).positions).flatMap(({ x, y }, i) =>
    Math.abs(x - 0.01) < 1e-3 && y < 0 ? [i] : [],
  );
  step(physics);
  expect(splitsOf(physics)[0].pieces).toEqual([ring]);
  applyImpulse(physics, ring, v(0, 0, 3), v(0.15, -0.2, 0));
  run(physics, 0.15);
  const depths = end.map((vertex) => getSurface(physics, ring).positions[3 * vertex + 2]);
  expect(Math.max(...depths) - Math.min(...depths)).toBeGreaterThan(0.16);
  expect(openEdgesOf(physics, ring)).toBe(0);
  cutSolid(physics, ring, [v(0.1, 0.1, -1), v(0.1, 0.1, 1), v(1, 0.1, 1), v(1, 0.1, -1)]);
  expect(solidsOf(physics)).toHaveLength(2);
});

test('each prong of a fork becomes a body where it was, and a part that is missed stays with the entity', async () => {
  const { physics } = await inSpace();
  const prongs = [-0.25, 0, 0.25].map((x) => boxMesh(v(0.1, 0.3, 0.1), v(x, 0.19, 0)));
  const mesh = merged(boxMesh(v(0.6, 0.1, 0.1)), ...prongs, boxMesh(v(0.1, 0.1, 0.1), v(0, -0.3, 0)));
  const fork = addSolid(physics, { mesh, material: JELLY });
  cutSolid(physics, fork, bladeThrough([0, 0.06, 0], Y));
  const tips = solidsOf(physics).filter((entity) => entity !== fork);
  expect(tips.map((entity) => Math.round(100 * centreOf(physics, entity).x) + 0).sort()).toEqual([-25, 0, 25]);
  for (const entity of tips) expect(volumeOfSurface(physics, entity)).toBeCloseTo(0.0028, 5);
  expect(physics.components.Solid.pieceCount[fork]).toBe(2);
});

test('a bent bar keeps its shape as it is cut, the entity keeps the pins, and the rest falls', async () => {
  const { physics } = await makeWorld({ floor: false });
  const bar = addSolid(physics, { tets: BAR, material: { youngModulus: 2e5 }, pinned: ({ x }) => x < -0.29 });
  run(physics, 1.5);
  const before = getPositions(physics, bar).slice();
  expect(lowest(before)).toBeLessThan(-0.25);
  cutSolid(physics, bar, bladeThrough([-0.21, 0, 0], X));
  const tip = otherThan(physics, bar);
  expect(massOf(physics, tip)).toBeGreaterThan(massOf(physics, bar));
  for (const entity of [bar, tip]) expect(largestJump(physics, entity, before)).toBeLessThan(1e-3);
  movePins(physics, bar, { position: v(0, 0.01, 0) });
  run(physics, 1);
  expect(centreOf(physics, bar).y).toBeCloseTo(0.01, 1.7);
  expect(centreOf(physics, tip).y).toBeLessThan(-4);

  // Lengthways, between two rows of pins.
  cutSolid(physics, bar, bladeThrough([0, 0, 0.02], [0, 0, 1]));
  run(physics, 1);
  expect(centreOf(physics, otherThan(physics, bar, tip)).y).toBeCloseTo(0.01, 1.7);
});

test('attachments, a swinging pin and settings go with their material', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const vertexAt = (x) => pointsOf(BAR.positions).findIndex((point) => distance(point, v(x, 0, 0)) < 1e-6);
  const bar = addSolid(physics, {
    tets: BAR,
    material: { youngModulus: 1e6 },
    pinned: [vertexAt(-0.3)],
    friction: 0.25,
    drag: 3,
  });
  const cube = addCube(physics, 1e6, { position: v(0, -0.5, 0), scale: 0.3 });
  const weight = addRigid(rigid, ColliderDesc.ball(0.02).setMass(1), v(0.25, -0.2, 0));
  const links = [
    attach(physics, bar, { vertex: vertexAt(0.3) }),
    attach(physics, bar, { vertex: vertexAt(0.25), body: weight }),
    attach(physics, cube, { vertex: 62, other: { entity: bar, vertex: vertexAt(0.3) } }),
  ];
  setForce(physics, bar, v(0, -6, 0));
  setRigidity(physics, bar, 'elastic');
  cutSolid(physics, bar, bladeThrough([-0.1, 0, 0], X));
  const right = otherThan(physics, bar, cube);
  const { SoftBody, Rigidity, Attachment } = physics.components;
  expect([SoftBody.friction[right], Rigidity.mode[right]]).toEqual([0.25, 2]);
  expect(SoftBody.forceY[right]).toBeCloseTo(-4, 2);
  run(physics, 4);
  expect(distance(centreOf(physics, bar), v(-0.3, -0.1, 0))).toBeLessThan(0.01);
  expect(links.every((link) => entityExists(physics.world, link))).toBe(true);
  // It bears 4 kg of bar, its share of the force, the weight and the cube.
  expect(Attachment.force[links[0]] / (9.81 * (4 + 1 + 0.729) + 4)).toBeCloseTo(1, 0.8);
  removeEntity(physics.world, right);
  expect(links.some((link) => entityExists(physics.world, link))).toBe(false);
});

test('pieces keep their dents, until they are reset', async () => {
  const { physics } = await inSpace();
  const material = { youngModulus: 1e5, plasticity: { yieldStrain: 0.02 } };
  const bar = addSolid(physics, { tets: BAR, material, drag: 3 });
  for (const sign of [-1, 1]) applyImpulse(physics, bar, v(3 * sign, 0, 0), v(0.3 * sign, 0, 0));
  run(physics, 1.5);
  const dented = boundsOf(physics, bar).max[0];
  expect(dented).toBeGreaterThan(0.32);
  cutSolid(physics, bar, bladeThrough([0, 0, 0.01], [0, 0, 1]));
  run(physics, 1);
  const lengthOf = (entity) => boundsOf(physics, entity).max[0] - boundsOf(physics, entity).min[0];
  for (const entity of solidsOf(physics)) expect(lengthOf(entity) / (2 * dented)).toBeCloseTo(1, 1.5);
  teleport(physics, bar, { position: v(0, 2, 0), rotation: turn(v(0, 0, 1), 0), reset: true });
  expect(lengthOf(bar)).toBeCloseTo(0.6, 4);
});

test.each([
  ['stiffnessScale', { stiffnessScale: () => 100 }],
  ['a sag-free start', { material: { youngModulus: 3e6 }, sagFree: true }],
])('the two halves of a split cantilever keep %s', async (_, options) => {
  const { physics } = await makeWorld({ floor: false });
  const bar = addSolid(physics, {
    tets: BAR,
    material: { youngModulus: 2e5 },
    pinned: ({ x }) => x < -0.29,
    ...options,
  });
  step(physics);
  cutSolid(physics, bar, bladeThrough([0, 0, 0], [0, 0, 1]));
  run(physics, 1);
  expect(solidsOf(physics)).toHaveLength(2);
  for (const entity of solidsOf(physics)) expect(boundsOf(physics, entity).min[1]).toBeGreaterThan(-0.06);
});

test.each(['tr-bdf2', 'compliant'])('pieces stepped by %s come to rest on the floor', async (integrator) => {
  const { physics } = await makeWorld();
  const cube = addSolid(physics, {
    tets: blockTets([3, 3, 3], 0.1),
    material: { youngModulus: 2e5, integrator, damping: 0.01 },
    position: v(0, 0.2, 0),
  });
  run(physics, 0.1);
  cutSolid(physics, cube, bladeThrough([0.02, 0, 0], X));
  run(physics, 1);
  for (const entity of solidsOf(physics)) expect(centreOf(physics, entity).y).toBeCloseTo(0.15, 2);
});

test('the halves of a floating cube float, and each has last been heard to enter the water', async () => {
  const { physics } = await makeWorld();
  addShallowWater(physics, { bounds: { min: v(-2, -0.1, -2), max: v(2, 2, 2) }, cellSize: 0.2, level: 1 });
  const cube = addCube(physics, 1e5, { material: { youngModulus: 1e5, density: 500 }, position: v(0, 1, 0) });
  const last = {};
  run(physics, 0.8, (frame) => {
    for (const { type, other } of eventsOf(physics)) if (type === 'enter' || type === 'leave') last[other] = type;
    if (frame === 10) cutSolid(physics, cube, bladeThrough([0.01, 1, 0], X));
  });
  expect(Object.values(last)).toEqual(['enter', 'enter']);
  for (const entity of solidsOf(physics)) expect(centreOf(physics, entity).y).toBeCloseTo(1, 1);
});

test('a new vertex just outside the lattice rides with its neighbour, and not on a nearer limb', () => {
  // Two tetrahedra that meet at node 0, with a narrow wedge between them.
  const positions = Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, -1, 0, 0, -0.3, 1, 0, -0.3, 0, 1);
  const elements = [{ nodes: [0, 1, 2, 3] }, { nodes: [0, 4, 6, 5] }];
  const tets = Uint32Array.from(elements.flatMap(({ nodes }) => nodes));
  const carrier = new Carrier({ positions, tets, elements, origins: new Int32Array(7), islands: new Int32Array(7) });
  const embedding = { nodes: Int32Array.of(0, 1, 2, 3, -1, -1, -1, -1), weights: new Float64Array(8) };
  carrier.walk(0, v(-0.15, 0.3, 0.3), 0, embedding, 1);
  expect([...embedding.nodes.subarray(4)]).toEqual([0, 1, 2, 3]);
});

/** Each slice of work then takes 0.1 ms. */
function limitTo(physics, budgetMs) {
  let time = 0;
  engineOf('test', physics).schedule.now = () => (time += 0.1);
  setBudget(physics, budgetMs);
}

test('under a budget, cuts wait their turn and are made on the body as it then is', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e5, { position: v(), velocity: v(0, 0, 6) });
  limitTo(physics, 5);
  cutSolid(physics, cube, bladeThrough([0.05, 0, 0], X));
  cutSolid(physics, cube, bladeThrough([0, 0.05, 0], Y));
  setMaterial(physics, cube, { youngModulus: 1e5, density: 2000 });
  const counts = [];
  run(physics, 1, () => counts.push(solidsOf(physics).length));
  expect([...new Set(counts)]).toEqual([1, 2, 3, 4]);
  expect(
    solidsOf(physics)
      .map((entity) => Math.round(massOf(physics, entity)))
      .sort((a, b) => a - b),
  ).toEqual([6, 12, 12, 24]);
  for (const entity of solidsOf(physics)) expect(centreOf(physics, entity).z).toBeCloseTo(6, 2);
});

test('the heap levels off, even if a body is removed at any point of its cut', async () => {
  const { physics } = await inSpace();
  removeEntity(physics.world, addCube(physics));
  limitTo(physics, 5);
  const sizes = [30, 0, 1, 2, 3, 4, 5, 6, 30].map((steps) => {
    cutSolid(physics, addCube(physics), bladeThrough([0.05, 0, 0], X));
    run(physics, steps / 60);
    for (const entity of solidsOf(physics)) removeEntity(physics.world, entity);
    step(physics);
    expect(getStats(physics)).toMatchObject({ bodies: 0, budget: { pendingBodies: 0 } });
    return getStats(physics).heapBytes;
  });
  expect(new Set(sizes).size).toBe(1);
});

test('the same cuts give the same bits', async () => {
  const results = [];
  for (const { physics } of [await makeWorld(), await makeWorld()]) {
    addCube(physics, 5e4, { position: v(0, 0.3, 0) });
    run(physics, 0.5, (frame) => frame % 12 === 0 && cutAll(physics, bladeThrough([0, 0.15, 0], [1, frame / 12, 0.3])));
    results.push(solidsOf(physics).map((entity) => getPositions(physics, entity)));
  }
  expect(results[0].length).toBeGreaterThan(3);
  expect(results[0]).toEqual(results[1]);
});

test('a spike far thinner than a cell can be cut off', async () => {
  const { physics } = await inSpace();
  const mesh = merged(boxMesh(v(0.3, 0.3, 0.3)), boxMesh(v(0.3, 0.02, 0.02), v(0.29, 0, 0)));
  const cube = addSolid(physics, { mesh, targetTets: 5, material: JELLY });
  cutSolid(physics, cube, bladeThrough([0.28, 0, 0], X));
  expect(volumeOfSurface(physics, otherThan(physics, cube)) / (0.16 * 0.02 * 0.02)).toBeCloseTo(1, 2);
});

test('a cut that fails, as when the heap is full, leaves the body whole and says why', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e5, { position: v() });
  const { heap } = engineOf('test', physics);
  const footprint = () => [getSurface(physics, cube).positions.slice(), getStats(physics).heapBytes, solidsOf(physics)];
  const before = footprint();
  // In the first piece, and in the second.
  for (let left of [5, 60]) {
    const allocate = heap.allocate.bind(heap);
    const spy = vi.spyOn(heap, 'allocate').mockImplementation((bytes) => allocate(left-- === 0 ? 2 ** 31 : bytes));
    cutSolid(physics, cube, bladeThrough([0.05, 0, 0], X));
    spy.mockRestore();
    expect(footprint()).toEqual(before);
  }
  step(physics);
  const failure = { entity: cube, pieces: [], failed: expect.stringMatching(/heap must grow/) };
  expect(splitsOf(physics)).toMatchObject([failure, failure]);
});

test('a disabled solid is not cut, and bad input is refused', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics);
  addComponent(physics.world, cube, physics.components.Disabled);
  expect(cutSolid(physics, cube, bladeThrough([0, 0, 0], X))).toBe(0);
  const cloth = addCloth(physics, { mesh: boxMesh() });
  expect(() => cutSolid(physics, cloth, bladeThrough([0, 0, 0], X))).toThrow(/cutSolid: the entity must be a solid/);
  await expectRefusal((world, entity) => cutSolid(world, entity, [v(), v(1)]), /blade must be an array of 3 or 4/);
  await expectRefusal((world, entity) => cutSolid(world, entity, [v(), v(1), v(NaN)]), /blade\[2\] must have a finite/);
  await expectRefusal((world) => cutSolid(world, 99, [v(), v(1), v(0, 1)]), /must be a soft body of this world/);
});

test('a game that neither cuts nor tears ships no cutter', async () => {
  const modulesOf = async (code) => {
    const input = folderFor('cutSolid')('game.js', code);
    const rolldownOptions = { input, external: /^(@|bitecs|meshoptimizer)/, preserveEntrySignatures: 'strict' };
    const { output } = await build({ logLevel: 'silent', build: { write: false, minify: false, rolldownOptions } });
    return output[0].moduleIds.filter((id) => /slicing\/|tearing\/|cutMesh/.test(id));
  };
  const plain = "export { addSolid, createPhysics, step } from 'pliant'; export { addSoftMesh } from 'pliant/babylon';";
  expect(await modulesOf(plain)).toEqual([]);
  expect((await modulesOf(`${plain} export { cutSolid } from 'pliant';`)).length).toBeGreaterThan(10);
});
