import fc from 'fast-check';
import {
  addSolid,
  applyImpulse,
  getBodyState,
  getEvents,
  getPositions,
  getRegions,
  getStats,
  getStrains,
  grab,
  moveAttachment,
  movePins,
  setAdaptive,
  setForce,
  setRigidity,
  step,
} from 'pliant';
import { expect, test } from 'vitest';
import { RegionsLayout as Regions, SolidLayout } from '../kernels/generated.js';
import { RIM_RADIUS, addWheel } from '../samples/worlds/wheel.js';
import {
  ColliderDesc,
  G,
  RAPIER,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  v,
} from './support.js';

const fractionOf = (physics, entity) => physics.components.Rigidity.fraction[entity];
const cross = (a, b) => v(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);

/** A solid's first piece, with its heap arrays to hand. */
function open(physics, entity) {
  const { heap, kernels, layer } = physics;
  const [part] = layer.bodyOf(entity).parts;
  const regions = heap.getInt(part.address + SolidLayout.regions);
  const { nodeCount, piece, nodeVolumes } = part.stored;
  const bytes = (field, count) => new Uint8Array(heap.i32.buffer, heap.getInt(regions + Regions[field]), count);
  const read = (address) => Array.from({ length: nodeCount }, (_, i) => heap.getVector(address + 16 * i, v()));
  const store = (vectors) => {
    const address = heap.allocate(16 * nodeCount);
    vectors.forEach((vector, i) => heap.setVector(address + 16 * i, vector));
    return address;
  };
  const formRegions = (isCalm) => {
    bytes('calmSteps', piece.sourceTets.length).set(piece.sourceTets.map((_, tet) => (isCalm(tet) ? 4 : 0)));
    kernels.buildRegions(part.address);
    return { ofTet: bytes('ofTet', piece.sourceTets.length).slice(), ofNode: bytes('ofNode', nodeCount).slice() };
  };
  return {
    part,
    piece,
    regions,
    nodes: read(heap.getInt(part.address + SolidLayout.nodes)),
    masses: nodeVolumes.map((volume) => 1000 * volume),
    read,
    store,
    formRegions,
  };
}

const calmFlags = fc.array(
  fc.integer({ min: 0, max: 9 }).map((digit) => digit < 7),
  { minLength: 320, maxLength: 320 },
);
const nodeVectors = fc.array(
  fc.tuple(...[0, 1, 2].map(() => fc.integer({ min: -100, max: 100 }))).map((xyz) => v(...xyz.map((n) => n / 100))),
  { minLength: 125, maxLength: 125 },
);

test('turning a stretched body changes no strain', async () => {
  const { physics } = await inSpace();
  const { part, nodes, store } = open(physics, addCube(physics));
  const stretched = nodes.map(({ x, y, z }) => v(1.3 * x + 0.2 * y, 0.9 * y, z));
  const turned = stretched.map(({ x, y, z }) =>
    v(x * Math.cos(0.1) - y * Math.sin(0.1), x * Math.sin(0.1) + y * Math.cos(0.1), z),
  );
  const changes = physics.heap.allocate(4 * 320);
  const largest = (from, to) => {
    physics.kernels.measureStrainChanges(part.model.address, store(from), store(to), changes, 0);
    return Math.sqrt(Math.max(...physics.heap.f32.subarray(changes / 4, changes / 4 + 320)));
  };
  expect(largest(stretched, turned)).toBeLessThan(2e-6);
  expect(
    largest(
      nodes,
      nodes.map(({ x, y, z }) => v(1.1 * x, y, z)),
    ),
  ).toBeCloseTo(0.105, 5);
});

test('a stiff body thrown with spin becomes one region, says so once, and stays so', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e7, { velocity: v(1, 2, 0), angularVelocity: v(1, 2, 3) });
  const events = [];
  run(physics, 5, () => events.push(...getEvents(physics)));
  expect(events).toEqual([{ type: 'rigidity', entity: cube, state: 'rigid' }]);
  expect(new Set(getRegions(physics, cube))).toEqual(new Set([1]));
  expect(getStats(physics).rigidFraction).toBe(1);
});

test('no node is in two regions, and merging keeps both momenta and adds no energy', async () => {
  const { physics } = await inSpace();
  const { part, piece, nodes, masses, read, store, formRegions } = open(physics, addCube(physics));
  const sum = (vectors) =>
    v(...['x', 'y', 'z'].map((axis) => vectors.reduce((total, vector, i) => total + masses[i] * vector[axis], 0)));
  const energy = (vectors) => vectors.reduce((total, vector, i) => total + masses[i] * distance(vector) ** 2, 0);
  let mostRegions = 0;
  const property = fc.property(calmFlags, nodeVectors, (flags, before) => {
    const { ofTet, ofNode } = formRegions((tet) => flags[tet]);
    mostRegions = Math.max(mostRegions, ...ofTet);
    piece.tets.forEach((node, at) =>
      expect(ofTet[at >> 2] === 0 || (flags[at >> 2] && ofNode[node] === ofTet[at >> 2])).toBe(true),
    );
    const address = store(before);
    physics.kernels.projectOnRegions(part.address, address, 0);
    const after = read(address);
    expect(distance(sum(after), sum(before))).toBeLessThan(1e-4);
    expect(
      distance(...[after, before].map((velocities) => sum(velocities.map((velocity, i) => cross(nodes[i], velocity))))),
    ).toBeLessThan(1e-4);
    expect(energy(after)).toBeLessThanOrEqual(energy(before) * (1 + 1e-6));
  });
  fc.assert(property, { seed: 5, numRuns: 40 });
  expect(mostRegions).toBeGreaterThan(0);
});

test('two clusters that touch only along an edge do not share its nodes', async () => {
  const { physics } = await inSpace();
  const { piece, formRegions } = open(physics, addCube(physics));
  const middle = (tet, axis) =>
    [0, 1, 2, 3].reduce((total, k) => total + pointAt(piece.positions, piece.tets[4 * tet + k])[axis], 0);
  const { ofTet, ofNode } = formRegions((tet) => middle(tet, 'x') * middle(tet, 'y') > 0);
  expect(new Set(ofTet)).toEqual(new Set([0, 1, 2]));
  piece.tets.forEach((node, at) => expect([0, ofNode[node]]).toContain(ofTet[at >> 2]));
});

test('the mixed system is GᵀAG, with A from the elastic tetrahedra and the whole mass', async () => {
  const { physics } = await inSpace();
  const { heap, kernels } = physics;
  const { part, piece, regions, nodes, masses, read, store, formRegions } = open(physics, addCube(physics, 1e5));
  const [mu, lambda, h] = [1e5 / 2.6, 3e4 / (1.3 * 0.4), 1 / 60];
  const AXES = ['x', 'y', 'z'];

  /** A·u in f64, by the textbook: each tetrahedron's stress from its small strain. */
  function denseProduct(u, ofTet) {
    const product = u.map((move, i) => AXES.map((axis) => masses[i] * move[axis]));
    ofTet.forEach((region, tet) => {
      if (region !== 0) return;
      const corners = [...piece.tets.subarray(4 * tet, 4 * tet + 4)];
      const [a, b, c] = [1, 2, 3].map((k) =>
        v(...AXES.map((axis) => nodes[corners[k]][axis] - nodes[corners[0]][axis])),
      );
      const sixVolumes = AXES.reduce((total, axis) => total + a[axis] * cross(b, c)[axis], 0);
      const g = [cross(b, c), cross(c, a), cross(a, b)].map((normal) => AXES.map((axis) => normal[axis] / sixVolumes));
      g.unshift([0, 1, 2].map((k) => -g[0][k] - g[1][k] - g[2][k]));
      const slope = (i, j) => corners.reduce((total, node, k) => total + u[node][AXES[i]] * g[k][j], 0);
      const stress = (i, j) =>
        mu * (slope(i, j) + slope(j, i)) + (i === j ? lambda * (slope(0, 0) + slope(1, 1) + slope(2, 2)) : 0);
      corners.forEach((node, k) =>
        [0, 1, 2].forEach(
          (i) =>
            (product[node][i] +=
              ((h * h * sixVolumes) / 6) * [0, 1, 2].reduce((total, j) => total + stress(i, j) * g[k][j], 0)),
        ),
      );
    });
    return product.map((xyz) => v(...xyz));
  }

  /** Gᵀ: each elastic node's own entry, and each region's net force and moment. */
  function reduce(forces, ofNode) {
    const wrenches = Array.from({ length: Math.max(...ofNode) }, () => [0, 0, 0, 0, 0, 0]);
    forces.forEach(
      (force, i) =>
        ofNode[i] &&
        [...Object.values(force), ...Object.values(cross(nodes[i], force))].forEach(
          (value, k) => (wrenches[ofNode[i] - 1][k] += value),
        ),
    );
    return [...forces.flatMap((force, i) => (ofNode[i] ? [] : Object.values(force))), ...wrenches.flat()];
  }

  const property = fc.property(fc.integer({ min: 100, max: 200 }), calmFlags, nodeVectors, (split, flags, random) => {
    const { ofTet, ofNode } = formRegions((tet) => (tet < split ? true : tet > 280 && flags[tet]));
    const moves = store(random);
    kernels.projectOnRegions(part.address, moves, 0);
    const u = read(moves);
    const [ahead, behind] = [1e-4, -1e-4].map((size) => {
      const gradient = store([]);
      const shape = store(nodes.map((node, i) => v(...AXES.map((axis) => node[axis] + size * u[i][axis]))));
      kernels.addGradientOfBatches(part.model.address, shape, gradient, 0, heap.getInt(regions + Regions.ofBatch), 0);
      return read(gradient);
    });
    const product = store(
      u.map((move, i) => v(...AXES.map((axis) => masses[i] * move[axis] + (ahead[i][axis] - behind[i][axis]) / 2e-4))),
    );
    kernels.projectOnRegions(part.address, product, 1);
    const expected = reduce(denseProduct(u, ofTet), ofNode);
    expect(Math.max(...ofNode)).toBeGreaterThan(0);
    expect(largestDifference(reduce(read(product), ofNode), expected)).toBeLessThan(
      2e-3 * Math.max(1, ...expected.map(Math.abs)),
    );
  });
  fc.assert(property, { seed: 9, numRuns: 8 });
});

/** A damped beam sags for 4 s, has its tip pushed with 50 N for 0.2 s, and runs on to 8 s. */
async function pushedBeam(adaptive) {
  const { physics, rigid } = await makeWorld({ floor: false, sleep: false, adaptive });
  rigid.timestep = 0.01;
  const material = { youngModulus: 5e6, poissonRatio: 0.3, damping: 0.05 };
  const beam = addSolid(physics, { tets: blockTets([12, 2, 2], 0.1), material, pinned: ({ x }) => x < -0.59 });
  return Array.from({ length: 800 }, (_, i) => {
    if (i >= 400 && i < 420) applyImpulse(physics, beam, v(0, -0.5, 0), pointAt(getPositions(physics, beam), 112));
    step(physics);
    return { positions: getPositions(physics, beam).slice(), fraction: fractionOf(physics, beam) };
  });
}

test('a beam goes rigid in its sag, wakes in the step of a push, and keeps to the elastic path', async () => {
  const elastic = await pushedBeam(false);
  const errorOf = (path) =>
    Math.max(...path.map(({ positions }, i) => largestDifference(positions, elastic[i].positions))) / 1.2;
  const paths = [];
  for (const adaptive of [{ tolerance: Math.sqrt(1e-5) }, true, { tolerance: Math.sqrt(0.1) }])
    paths.push(await pushedBeam(adaptive));
  for (const path of paths.slice(0, 2)) {
    expect(errorOf(path)).toBeLessThan(0.005);
    expect(path[399].fraction).toBeGreaterThan(0.95);
    expect(path[400].fraction).toBeLessThan(0.95);
    expect(path[799].fraction).toBeGreaterThan(0.95);
    // No pop: it never moves much further in a step than the elastic beam does.
    const strideAt = (frames, i) => largestDifference(frames[i].positions, frames[i - 1].positions);
    for (let i = 1; i < 800; i++) expect(strideAt(path, i) - strideAt(elastic, i)).toBeLessThan(1e-3);
  }
  expect(errorOf(paths[0])).toBeLessThan(errorOf(paths[1]));
  expect(errorOf(paths[1])).toBeLessThan(errorOf(paths[2]));
});

test.each([1e5, 1e9])(
  'a resting cube of %d Pa is borne by its whole weight, rigid or elastic, and never wakes',
  async (youngModulus) => {
    for (const adaptive of [false, true]) {
      const { physics, rigid } = await makeWorld({ sleep: false, adaptive });
      rigid.timestep = 0.01;
      const cube = addSolid(physics, {
        tets: blockTets([1, 1, 1], 0.1),
        material: { youngModulus },
        position: v(0, 0.052, 0),
      });
      run(physics, 3);
      const { address } = physics.layer.bodyOf(cube).parts[0];
      run(physics, 500 / 60, () => {
        expect(physics.heap.getFloat(address + SolidLayout.impulse + 4) / 0.01 / (G * 0.01)).toBeCloseTo(1, 1.7);
        expect(fractionOf(physics, cube)).toBe(Number(adaptive));
      });
    }
  },
);

async function dropOnSlab(height, adaptive) {
  const { physics, rigid } = await makeWorld({ sleep: false, adaptive });
  const tets = blockTets([24, 2, 24], 0.1);
  const slab = addSolid(physics, {
    tets,
    material: { youngModulus: 1e5, damping: 0.005 },
    position: v(0, 0.101, 0),
    pinned: ({ y }) => y < -0.09,
  });
  run(physics, 2);
  const rest = getPositions(physics, slab).slice();
  const ball = addRigid(rigid, ColliderDesc.ball(0.1).setMass(3), v(0, 0.3 + height, 0), RigidBodyDesc.dynamic());
  const result = { before: fractionOf(physics, slab), atImpact: undefined, least: 1, dent: 0 };
  run(physics, 0.7, () => {
    if (getEvents(physics).some((event) => event.type === 'begin' && event.collider === ball.collider(0).handle))
      result.atImpact ??= fractionOf(physics, slab);
    result.least = Math.min(result.least, fractionOf(physics, slab));
    result.dent = Math.max(result.dent, largestDifference(getPositions(physics, slab), rest));
  });
  return result;
}

test('a ball wakes a rigid slab only around it, in the step of impact, and dents it as deep', async () => {
  const drops = [];
  for (const height of [0.1, 1]) {
    const [drop, elastic] = [await dropOnSlab(height, true), await dropOnSlab(height, false)];
    expect(drop.before).toBe(1);
    expect(drop.atImpact).toBeLessThan(1);
    expect(drop.atImpact).toBeGreaterThan(0.5);
    expect(Math.abs(drop.dent / elastic.dent - 1)).toBeLessThan(0.1);
    drops.push(drop);
  }
  expect(drops[1].least).toBeLessThan(drops[0].least);
});

test.each([2e4, 1e6])('a body of %d Pa that falls rigid lands as the elastic one does', async (youngModulus) => {
  const [adaptive, elastic] = [await makeWorld(), await makeWorld({ adaptive: false })];
  const [a, b] = [adaptive, elastic].map(({ physics }) =>
    addCube(physics, youngModulus, { position: v(0, 0.8, 0), angularVelocity: v(1, 0, 0.5) }),
  );
  run(adaptive.physics, 1, (i) => {
    step(elastic.physics);
    if (i === 15) expect(fractionOf(adaptive.physics, a)).toBe(1);
    expect(largestDifference(getPositions(adaptive.physics, a), getPositions(elastic.physics, b))).toBeLessThan(
      0.005 * 0.3,
    );
  });
});

test('two stiff ends of one body are two regions while the middle bends', async () => {
  const { physics } = await inSpace({ sleep: false });
  const tets = blockTets([18, 2, 2], 0.05);
  const stiffnessScale = ({ x }) => (Math.abs(x) > 0.1 ? 1000 : 1);
  const bar = addSolid(physics, { tets, material: { youngModulus: 2e4 }, stiffnessScale });
  applyImpulse(physics, bar, v(0, 0.3, 0), v(0.45, 0, 0));
  run(physics, 0.5);
  const regions = getRegions(physics, bar);
  expect(regions[0] * regions.at(-1)).toBe(2);
  expect(regions[pointsOf(tets.positions).findIndex(({ x }) => Math.abs(x) < 1e-6)]).toBe(0);
  expect(getBodyState(physics, bar).velocity.y * getBodyState(physics, bar).mass).toBeCloseTo(0.3, 4);
});

test('a body can be forced rigid or elastic, and adaptivity switched off', async () => {
  const { physics } = await makeWorld({ sleep: false });
  const [held, free] = [0, 1].map((x) => addCube(physics, 1e4, { position: v(x, 0.6, 0) }));
  const stiff = addCube(physics, 1e9, { position: v(2, 0.151, 0) });
  setRigidity(physics, held, 'rigid');
  run(physics, 2);
  expect(centreOf(physics, held).y).toBeCloseTo(0.151, 3);
  expect(Math.max(...getStrains(physics, held))).toBeLessThan(1e-5);
  expect(Math.max(...getStrains(physics, free))).toBeGreaterThan(0.1);
  expect(fractionOf(physics, stiff)).toBe(1);

  setRigidity(physics, held, 'adaptive');
  setRigidity(physics, stiff, 'elastic');
  run(physics, 1);
  expect(centreOf(physics, held).y).toBeLessThan(0.14);
  expect(fractionOf(physics, stiff)).toBe(0);
  setRigidity(physics, stiff, 'adaptive');
  setAdaptive(physics, false);
  run(physics, 1);
  expect(getStats(physics).rigidFraction).toBe(0);
  expect(() => setRigidity(physics, held, 'firm')).toThrow(
    /^setRigidity: mode must be one of adaptive, rigid, elastic, got "firm"/,
  );
  expect(() => setAdaptive(physics, { tolerance: NaN })).toThrow(
    /^setAdaptive: adaptive.tolerance must be from 0.0001 to 1, got NaN/,
  );
});

test.each([
  ['gravity turns', ({ rigid }) => (rigid.gravity = v(G, 0, 0))],
  ['a force is set', ({ physics }, post) => setForce(physics, post, v(60, 0, 0))],
  ['it is struck', ({ physics }, post) => applyImpulse(physics, post, v(1, 0, 0), v(0, 0.3, 0))],
  ['its pins move', ({ physics }, post) => movePins(physics, post, { position: v(0.05, 0, 0) })],
  ['it is grabbed', ({ physics }, post) => moveAttachment(physics, grab(physics, post, 38), v(0.2, 0.3, 0))],
  [
    'a ball arrives',
    ({ rigid }) =>
      addRigid(rigid, ColliderDesc.ball(0.05).setMass(2), v(-0.2, 0.25, 0), RigidBodyDesc.dynamic().setLinvel(3, 0, 0)),
  ],
  ['a soft body arrives', ({ physics }) => addCube(physics, 1e6, { position: v(-0.3, 0.3, 0), velocity: v(2, 0, 0) })],
])('a post that has stood rigid on its pins bends as the elastic one does when %s', async (_, disturb) => {
  const ends = [];
  for (const adaptive of [true, false]) {
    const world = await makeWorld({ floor: false, sleep: false, adaptive });
    const post = addSolid(world.physics, {
      tets: blockTets([2, 12, 2], 0.05),
      material: { youngModulus: 2e6 },
      pinned: ({ y }) => y < -0.29,
    });
    run(world.physics, 1);
    expect(fractionOf(world.physics, post)).toBe(Number(adaptive));
    const rest = getPositions(world.physics, post).slice();
    disturb(world, post);
    run(world.physics, 0.1);
    ends.push(getPositions(world.physics, post));
    expect(largestDifference(ends.at(-1), rest)).toBeGreaterThan(0.01);
  }
  expect(largestDifference(...ends)).toBeLessThan(0.005 * 0.6);
});

test('a pinned body goes idle however it is turned', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const tets = blockTets([1, 3, 1], 0.1);
  const posts = Array.from({ length: 60 }, (_, i) =>
    addSolid(physics, {
      tets,
      material: { youngModulus: 1e6 },
      position: v(i, 0, 0),
      rotation: { x: 0, y: Math.sin(i), z: 0, w: Math.cos(i) },
      pinned: ({ y }) => y < -0.14,
    }),
  );
  run(physics, 1);
  expect(posts.filter((post) => !physics.layer.bodyOf(post).parts[0].isIdle)).toEqual([]);
});

/** Runs a world, and returns how many solves with the factor a solid's step took, on average. */
function solvesPerStep(physics, entity, seconds, afterStep = () => {}) {
  let [solves, steps] = [0, 0];
  const [part] = physics.layer.bodyOf(entity).parts;
  physics.heap.setInt(part.address + SolidLayout.isPlainSolid, 0);
  part.material.relax = ({ address }) => (solves += physics.kernels.relaxSolid(address));
  run(physics, seconds, () => afterStep(steps++));
  return solves / steps;
}

test("a wheel's hub, spokes and rim stay one region over every bump, while its tyre flexes as an elastic one does", async () => {
  const squashes = [];
  for (const adaptive of [true, false]) {
    const { physics } = await makeWorld({ floor: false, sleep: false, adaptive });
    const [{ entity, mesh }] = addWheel(RAPIER, physics).solids;
    const radii = pointsOf(mesh.positions).map(({ x, y }) => Math.hypot(x, y));
    let squash = 0;
    const solves = solvesPerStep(physics, entity, 5, (count) => {
      if (count < 20 || count % 3) return;
      const [centre, points] = [centreOf(physics, entity), pointsOf(getPositions(physics, entity))];
      const inward = points.map(({ x, y }, i) => radii[i] - Math.hypot(x - centre.x, y - centre.y));
      squash = Math.max(squash, ...inward);
      if (!adaptive) return;
      const regions = getRegions(physics, entity);
      const ofHub = new Set(regions.filter((_, i) => radii[i] < RIM_RADIUS - 0.04));
      expect([ofHub.size, ofHub.has(0)], `step ${count}`).toEqual([1, false]);
      expect(regions[inward.indexOf(Math.max(...inward))]).toBe(0);
    });
    expect(solves).toBeLessThan(1.4);
    squashes.push(squash);
  }
  expect(squashes[0]).toBeGreaterThan(0.04);
  expect(squashes[0] / squashes[1]).toBeCloseTo(1, 1);
});

test('a fold that rests on itself goes on doing so inside one region', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false, adaptive: false });
  const jaw = (y) => boxMesh(v(0.8, 0.08, 0.2), v(0.4, y, 0));
  const clamp = addSolid(physics, {
    mesh: merged(jaw(0), jaw(0.2), boxMesh(v(0.08, 0.28, 0.2), v(0.04, 0.1, 0))),
    material: { youngModulus: 2e5 },
    pinned: ({ y }) => y < 0,
    drag: 3,
  });
  run(physics, 4);
  const settled = getPositions(physics, clamp).slice();
  setAdaptive(physics, true);
  open(physics, clamp).formRegions((tet) => tet > 0);
  for (let i = 0; i < 3; i++) {
    step(physics);
    expect(fractionOf(physics, clamp)).toBeGreaterThan(0.95);
  }
  expect(largestDifference(getPositions(physics, clamp), settled)).toBeLessThan(2e-4);
});

test('a soft flap on a stiff arm takes few solves', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false, adaptive: false });
  const arm = addSolid(physics, {
    tets: blockTets([18, 2, 2], 0.1),
    material: { youngModulus: 2e5 },
    stiffnessScale: ({ x }) => (x < 0.2 ? 1000 : 1),
    pinned: ({ x }) => x < -0.89,
  });
  expect(solvesPerStep(physics, arm, 3)).toBeLessThan(2.2);
});
