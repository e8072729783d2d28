import { hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addSkeleton,
  attach,
  castRay,
  cutCloth,
  extendVertexData,
  fabrics,
  getBodyState,
  getEvents,
  getPositions,
  getStats,
  getStrains,
  getSurface,
  grab,
  moveAttachment,
  movePins,
  setBones,
  setPressure,
  setVelocity,
  setWind,
  step,
  teleport,
} from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { UPRIGHT, borderOf, firstRow, sheetMesh } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  distance,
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
  v,
} from './support.js';

/** A blade through the plane z = 0, along a line of it. */
const along = (from, to) => [v(from.x, from.y, -1), v(to.x, to.y, -1), v(to.x, to.y, 1), v(from.x, from.y, 1)];
const slopeAt = (y) => along(v(-1, y - 0.4), v(1, y + 0.4));
const tearsOf = (physics) => getEvents(physics).filter(({ type }) => type === 'tear');
const addCurtain = (physics, n, options = {}) =>
  addCloth(physics, { mesh: sheetMesh(n), rotation: UPRIGHT, pinned: firstRow(n), ...options });

function areaOf(positions, [a, b, c]) {
  const [p, q, r] = [a, b, c].map((vertex) => pointAt(positions, vertex));
  const [e, f] = [q, r].map(({ x, y, z }) => v(x - p.x, y - p.y, z - p.z));
  return Math.hypot(e.y * f.z - e.z * f.y, e.z * f.x - e.x * f.z, e.x * f.y - e.y * f.x) / 2;
}

/** The drawn vertices and area of each piece, the largest first. */
function piecesOf({ positions, indices }) {
  const parents = Array.from({ length: positions.length / 3 }, (_, vertex) => vertex);
  const find = (vertex) => (parents[vertex] === vertex ? vertex : (parents[vertex] = find(parents[vertex])));
  indices.forEach((vertex, at) => (parents[find(vertex)] = find(indices[at - (at % 3)])));
  const pieces = new Map();
  for (let at = 0; at < indices.length; at += 3) {
    const piece = pieces.get(find(indices[at])) ?? { vertices: [], area: 0 };
    piece.vertices.push(...indices.subarray(at, at + 3));
    piece.area += areaOf(positions, indices.subarray(at, at + 3));
    pieces.set(find(indices[at]), piece);
  }
  return [...pieces.values()].sort((a, b) => b.area - a.area);
}

/** The most that any drawn edge is longer than in the rest shape, m. */
function worstGapOf(physics, cloth, mesh) {
  const { positions, indices } = getSurface(physics, cloth);
  const rest = extendVertexData(physics, cloth, mesh.positions);
  return indices.reduce((worst, a, at) => {
    const b = indices[at % 3 === 2 ? at - 2 : at + 1];
    const [now, before] = [positions, rest].map((packed) => distance(pointAt(packed, a), pointAt(packed, b)));
    return Math.max(worst, now - before);
  }, 0);
}

describe('strain', () => {
  // Each bears 20 N/m.
  test.each([
    ['threads', 0, { stretch: 2e4, tearStrain: 1e-3 }],
    ['a knit', 0, { stretch: 200, tearStrain: 0.1 }],
    ['an uneven mesh', 0.6, { stretch: 2e4, tearStrain: 1e-3 }],
    ['an uneven film', 0.6, { stretch: 300, shear: 150, tearStrain: 20 / 300 }],
  ])('%s bears 85 % of its strength for good, and falls from its pins at 120 %', async (_, jitter, material) => {
    const { physics } = await makeWorld({ floor: false, sleep: false });
    const cloth = addCurtain(physics, 16, { mesh: sheetMesh(16, 1, jitter), material, drag: 5 });
    let tears = 0;
    const load = (share) => {
      physics.components.SoftBody.gravityScale[cloth] = (share * 20) / (0.2 * G);
      tears += tearsOf(physics).length;
    };
    run(physics, 2, (i) => load(0.85 * Math.min(i / 60, 1)));
    expect(tears).toBe(0);
    expect(getSurface(physics, cloth).sources).toBeUndefined();
    run(physics, 0.6, () => load(1.2));
    expect(tears).toBeGreaterThan(0);
    expect(getBodyState(physics, cloth).centerOfMass.y).toBeLessThan(-2);
    expect(piecesOf(getSurface(physics, cloth))[0].area).toBeGreaterThan(0.7);
  });

  test('a strip that is slowly pulled breaks near its tearStrain, and once', async () => {
    const { physics } = await inSpace({ sleep: false });
    const cloth = addCurtain(physics, 20, { material: { stretch: 200, tearStrain: 0.2 }, drag: 5 });
    for (const vertex of firstRow(20)) attach(physics, cloth, { vertex: 380 + vertex });
    let pulled = 0;
    while (tearsOf(physics).length === 0 && pulled < 1) {
      movePins(physics, cloth, { position: v(0, (pulled += 0.002), 0) });
      step(physics);
    }
    expect(pulled).toBeGreaterThan(0.2);
    expect(pulled).toBeLessThan(0.26);
    run(physics, 0.3);
    expect(piecesOf(getSurface(physics, cloth)).length).toBe(2);
  });

  test.each([
    ['stops a slow ball whole', 1, false],
    ['lets a fast one through', 12, true],
  ])('a taut sheet %s', async (_, speed, isPierced) => {
    const { physics, rigid } = await inSpace();
    const cloth = addCurtain(physics, 20, { pinned: borderOf(20), material: { tearStrain: 0.02 } });
    const ball = addRigid(rigid, ColliderDesc.ball(0.1).setMass(2), v(0.02, 0.03, -0.2));
    ball.setLinvel(v(0, 0, speed), true);
    const tears = [];
    run(physics, 0.4, () => tears.push(...tearsOf(physics)));
    expect(tears.length > 0).toBe(isPierced);
    expect(ball.linvel().z > 0.6 * speed).toBe(isPierced);
    expect(piecesOf(getSurface(physics, cloth))[0].area).toBeGreaterThan(0.85);
    if (isPierced) expect(tears[0].entity === cloth && distance({ ...tears[0].point, z: 0 }) < 0.25).toBe(true);
  });

  test('cotton that is swung by one vertex and dropped over a ball does not tear', async () => {
    const { physics, rigid } = await makeWorld();
    rigid.createCollider(ColliderDesc.ball(0.3).setTranslation(0, 0.3, 0));
    const cloth = addCloth(physics, {
      mesh: sheetMesh(16, 1, 0.5),
      position: v(0, 1, 0),
      material: { tearStrain: 0.02 },
    });
    const hand = grab(physics, cloth, 0);
    run(physics, 1, (i) => moveAttachment(physics, hand, v(Math.sin(i / 6), 1.2, 0)));
    expect(getSurface(physics, cloth).sources).toBeUndefined();
  });
});

describe('a blade', () => {
  test.each([0, 0.5])('leaves straight edges, with UVs that follow, on a mesh of jitter %d', async (jitter) => {
    const { physics } = await makeWorld({ floor: false });
    const mesh = sheetMesh(12, 1, jitter);
    const cloth = addCurtain(physics, 12, { mesh });
    const before = getPositions(physics, cloth).slice();
    const opened = cutCloth(physics, cloth, slopeAt(0.13));
    expect(opened / Math.hypot(1, 0.4)).toBeGreaterThan(0.95);
    expect(opened / Math.hypot(1, 0.4)).toBeLessThan(1.35);

    const surface = getSurface(physics, cloth);
    const [below, above] = piecesOf(surface);
    expect([below.area, above.area]).toEqual([expect.closeTo(0.63, 3), expect.closeTo(0.37, 3)]);
    expect(getPositions(physics, cloth).subarray(0, before.length)).toEqual(before);
    expect(getPositions(physics, cloth).length).toBe(surface.positions.length);
    const uvs = extendVertexData(
      physics,
      cloth,
      pointsOf(before).flatMap(({ x, y }) => [x, y]),
    );
    expect(
      largestDifference(
        uvs,
        pointsOf(surface.positions).flatMap(({ x, y }) => [x, y]),
      ),
    ).toBeLessThan(1e-5);
    surface.sources.forEach((source, vertex) =>
      expect(pointAt(getPositions(physics, cloth), vertex)).toEqual(pointAt(before, source)),
    );
    expect(cutCloth(physics, cloth, slopeAt(0.13))).toBe(0);

    step(physics);
    expect(tearsOf(physics)).toMatchObject([{ entity: cloth, length: opened }]);
    run(physics, 0.5);
    const drop = (vertex) => uvs[2 * vertex + 1] - getSurface(physics, cloth).positions[3 * vertex + 1];
    for (const vertex of above.vertices) expect(Math.abs(drop(vertex))).toBeLessThan(0.02);
    const time = 31 / 60;
    const fall = (G / 0.5) * (time - (1 - Math.exp(-0.5 * time)) / 0.5);
    for (const vertex of below.vertices) expect(drop(vertex) / fall).toBeCloseTo(1, 1);
  });

  test('cuts only where it reaches, and nothing when it misses, lies in the cloth or has not moved', async () => {
    const { physics } = await inSpace();
    const cloth = addCurtain(physics, 21);
    const misses = [
      slopeAt(2),
      along(v(), v()),
      [v(-1, -1, 0), v(1, -1, 0), v(0, 1, 0)],
      [v(-1, 0, 0.1), v(1, 0, 0.1), v(0, 0, 1)],
    ];
    expect(misses.map((blade) => cutCloth(physics, cloth, blade))).toEqual([0, 0, 0, 0]);
    expect(cutCloth(physics, cloth, along(v(-0.19, 0.01), v(0.19, 0.01)))).toBeCloseTo(0.4, 5);
    expect(piecesOf(getSurface(physics, cloth)).length).toBe(1);
  });

  test('that moves a little each step makes one unbroken cut in a moving cloth', async () => {
    const { physics } = await inSpace();
    const cloth = addCloth(physics, { mesh: sheetMesh(24), rotation: UPRIGHT, velocity: v(-1, 2, 0), drag: 0 });
    const at = (i) => v(-0.6 + 0.03 * i, -0.2 + 0.04 * i);
    run(physics, 0.5, (i) => cutCloth(physics, cloth, along(at(i), at(i + 1))));
    expect(piecesOf(getSurface(physics, cloth)).length).toBe(2);
  });

  test('a thread that is slit along its length keeps its stiffness', async () => {
    const sag = async (isSlit) => {
      const { physics } = await makeWorld({ floor: false });
      const cloth = addCurtain(physics, 9, { material: { stretch: 20 }, drag: 10 });
      for (const x of isSlit ? [-0.25, 0, 0.125] : []) cutCloth(physics, cloth, along(v(x, -1), v(x, 1)));
      run(physics, 2);
      expect(piecesOf(getSurface(physics, cloth)).length).toBe(isSlit ? 4 : 1);
      return -0.5 - lowest(getPositions(physics, cloth));
    };
    for (const isSlit of [false, true]) expect((await sag(isSlit)) / ((0.2 * G) / (2 * 20))).toBeCloseTo(1, 1);
  });

  test('any cuts of any mesh keep mass, momentum and area, and leave every piece its shape', async () => {
    const { physics } = await inSpace({ sleep: false });
    const fin = sheetMesh(7);
    fin.positions = pointsOf(fin.positions).flatMap(({ x, z }) => [x, z + 0.5, 0]);
    const soup = sheetMesh(6, 1, 0.5);
    const meshes = [
      sheetMesh(9),
      sheetMesh(9, 1, 0.6),
      sphereMesh(0.5, 6),
      merged(sheetMesh(7), fin),
      {
        positions: [...soup.indices, ...soup.indices.slice().reverse()].flatMap((i) =>
          soup.positions.slice(3 * i, 3 * i + 3),
        ),
      },
    ];
    const coordinate = fc.integer({ min: -12, max: 12 }).map((i) => i / 8);
    const blade = fc.array(fc.record({ x: coordinate, y: coordinate, z: coordinate }), { minLength: 3, maxLength: 4 });
    const heapAfter = [];
    const property = (mesh, blades, fabric) => {
      const options = { mesh, material: fabrics[fabric], drag: 0, selfCollision: false };
      const cloth = addCloth(physics, { ...options, velocity: v(0.2, 0, 0.1), angularVelocity: v(0.3, 1, 0) });
      const area = () => piecesOf(getSurface(physics, cloth)).reduce((sum, piece) => sum + piece.area, 0);
      const whole = area();
      for (const each of blades) {
        const before = getBodyState(physics, cloth);
        cutCloth(physics, cloth, each);
        const after = getBodyState(physics, cloth);
        for (const name of ['centerOfMass', 'velocity', 'angularVelocity'])
          expect(distance(before[name], after[name])).toBeLessThan(1e-6);
        step(physics);
      }
      run(physics, 0.4);
      expect(distance(getBodyState(physics, cloth).velocity, v(0.2, 0, 0.1))).toBeLessThan(2e-3);
      expect(Math.abs(area() / whole - 1)).toBeLessThan(0.06);
      expect(worstGapOf(physics, cloth, mesh)).toBeLessThan(0.04);
      removeEntity(physics.world, cloth);
      heapAfter.push(getStats(physics).heapBytes);
    };
    const cases = [
      fc.constantFrom(...meshes),
      fc.array(blade, { minLength: 3, maxLength: 8 }),
      fc.constantFrom('cotton', 'latex'),
    ];
    fc.assert(fc.property(...cases, property), { seed: 4, numRuns: 40, endOnFailure: true });
    expect(heapAfter.at(-1)).toBeLessThan(1.2 * heapAfter[20]);
  });
});

describe('a cloth that has been cut', () => {
  test('stays still and whole to look at, though its two edges touch', async () => {
    const { physics } = await inSpace({ sleep: false });
    const cloth = addCurtain(physics, 14, { mesh: sheetMesh(14, 1, 0.3), pinned: [] });
    cutCloth(physics, cloth, slopeAt(0));
    const before = getSurface(physics, cloth).positions.slice();
    run(physics, 0.5);
    expect(largestDifference(getSurface(physics, cloth).positions, before)).toBeLessThan(1e-4);
  });

  test('keeps its pins, on both sides of the cut, and its attachments and grabs', async () => {
    const { physics } = await makeWorld({ floor: false });
    const cloth = addCurtain(physics, 9, { pinned: [4], drag: 5 });
    const [hook, hand] = [attach(physics, cloth, { vertex: 76 }), grab(physics, cloth, 80)];
    cutCloth(physics, cloth, along(v(0, -1), v(0, 1)));
    movePins(physics, cloth, { position: v(0, -0.1, 0) });
    moveAttachment(physics, hand, v(0.3, -0.4, 0.2));
    run(physics, 1);
    const [positions, { sources }] = [getPositions(physics, cloth), getSurface(physics, cloth)];
    for (const vertex of [4, sources.lastIndexOf(4)])
      expect(distance(pointAt(positions, vertex), v(0, 0.4, 0))).toBeLessThan(1e-5);
    expect(sources.lastIndexOf(4)).toBeGreaterThan(80);
    expect(distance(pointAt(positions, 76), v(0, -0.5, 0))).toBeLessThan(1e-3);
    expect(distance(pointAt(positions, 80), v(0.3, -0.4, 0.2))).toBeLessThan(0.03);
    expect(physics.components.Attachment.force[hook]).toBeGreaterThan(0);
  });

  test('wakes, is hit by rays and grabbed by its new vertices, and is reset to its rest shape still cut', async () => {
    const { physics } = await makeWorld({ floor: false });
    const cloth = addCurtain(physics, 10);
    run(physics, 1);
    expect(hasComponent(physics.world, cloth, physics.components.Asleep)).toBe(true);
    startProfiling(physics);
    cutCloth(physics, cloth, slopeAt(0));
    const atRest = getSurface(physics, cloth).positions.slice();
    run(physics, 0.25);
    const rayAt = (y) => castRay(physics, v(0, y, 1), v(0, 0, -1));
    expect(rayAt(-0.15)).toBeUndefined();
    const { vertex } = rayAt(-0.32);
    expect(vertex).toBeGreaterThan(99);
    expect(getStrains(physics, cloth).length).toBe(atRest.length / 3);
    expect(getProfile(physics).bodies.length).toBe(1);

    const hand = grab(physics, cloth, vertex);
    run(physics, 0.5);
    expect(lowest(getPositions(physics, cloth))).toBeGreaterThan(-1.5);
    removeEntity(physics.world, hand);
    teleport(physics, cloth, { reset: true });
    expect(largestDifference(getSurface(physics, cloth).positions, atRest)).toBeLessThan(1e-3);
    run(physics, 0.25);
    expect(rayAt(-0.15)).toBeUndefined();
  });

  test('lets a small ball fall between its pieces, and catches one on each', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const cloth = addCloth(physics, { mesh: sheetMesh(5), gravityScale: 0 });
    cutCloth(physics, cloth, along(v(0, -1), v(0, 1)));
    const { positions, indices } = getSurface(physics, cloth);
    for (const { vertices } of piecesOf({ positions, indices })) {
      const side = Math.sign(vertices.reduce((sum, vertex) => sum + positions[3 * vertex], 0));
      for (const vertex of new Set(vertices))
        attach(physics, cloth, {
          vertex,
          point: { ...pointAt(positions, vertex), x: positions[3 * vertex] + 0.1 * side },
        });
    }
    run(physics, 0.2);
    const balls = [-0.17, 0, 0.17].map((x) => addRigid(rigid, ColliderDesc.ball(0.02), v(x, 0.1, 0.1)));
    run(physics, 0.5);
    expect(balls.map((ball) => ball.translation().y > 0)).toEqual([true, false, true]);
  });

  test('lands one of its pieces on another', async () => {
    const { physics } = await makeWorld();
    const [upper, lower] = [0.5, 0.3].map((y) => {
      const mesh = sheetMesh(7, 0.6);
      return { ...mesh, positions: mesh.positions.map((value, i) => (i % 3 === 1 ? y : value)) };
    });
    const cloth = addCloth(physics, {
      mesh: merged(upper, lower),
      pinned: [...borderOf(7), ...borderOf(7).map((i) => i + 49)],
    });
    const ring = [v(-0.2, 0, -0.2), v(0.2, 0, -0.2), v(0.2, 0, 0.2), v(-0.2, 0, 0.2)];
    ring.forEach((from, i) => {
      const to = ring[(i + 1) % 4];
      cutCloth(physics, cloth, [
        { ...from, y: 0.4 },
        { ...to, y: 0.4 },
        { ...to, y: 0.6 },
        { ...from, y: 0.6 },
      ]);
    });
    run(physics, 0.8);
    const heights = [24, 49 + 24].map((vertex) => pointAt(getPositions(physics, cloth), vertex).y);
    expect(heights[0] - heights[1]).toBeGreaterThan(0);
    expect(heights[0] - heights[1]).toBeLessThan(0.03);
  });

  test("holds up Rapier's character controller only where its pieces are", async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const cloth = addCloth(physics, { mesh: sheetMesh(9, 2), pinned: ({ x }) => x < -0.4 });
    const controller = rigid.createCharacterController(0.01);
    const walkers = [-0.7, 0.6].map((x) =>
      addRigid(rigid, ColliderDesc.ball(0.1), v(x, 0.2, 0), RigidBodyDesc.kinematicPositionBased()),
    );
    step(physics);
    cutCloth(
      physics,
      cloth,
      along(v(0.05, -1), v(0.05, 1)).map(({ x, y, z }) => v(x, y, 2 * z)),
    );
    run(physics, 0.5);
    const falls = walkers.map((walker) => {
      controller.computeColliderMovement(walker.collider(0), v(0, -0.5, 0));
      return controller.computedMovement().y;
    });
    expect(falls).toEqual([expect.closeTo(-0.09, 1), expect.closeTo(-0.5, 3)]);
  });

  test('feels the wind in every piece', async () => {
    const { physics } = await inSpace();
    setWind(physics, v(0, 0, 3));
    const cloth = addCurtain(physics, 8, { pinned: [], drag: 0 });
    step(physics);
    for (const y of [-0.3, 0, 0.3]) cutCloth(physics, cloth, slopeAt(y));
    setVelocity(physics, cloth, v());
    run(physics, 1);
    for (const { z } of pointsOf(getPositions(physics, cloth))) expect(z).toBeGreaterThan(2);
  });

  test('is still worn by its character, though its pieces are shaken in one plane', async () => {
    const { physics } = await makeWorld({ floor: false });
    const at = (x) => [1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, x, 0, 0, 1];
    const skeleton = addSkeleton(physics, { matrices: at(0) });
    const skin = { skeleton, bones: new Uint8Array(64), weights: new Float32Array(64).fill(1), maxDistance: 0.05 };
    const cloth = addCloth(physics, { mesh: sheetMesh(8), pinned: firstRow(8), skin });
    for (const blade of [slopeAt(0), along(v(0.05, -1), v(0.05, 1))]) cutCloth(physics, cloth, blade);
    const before = pointsOf(getPositions(physics, cloth));
    run(physics, 1.5, (i) => setBones(physics, skeleton, at(Math.min(i, 20) / 20)));
    expect(before.length).toBeGreaterThan(75);
    pointsOf(getPositions(physics, cloth)).forEach((point, i) =>
      expect(distance(point, { ...before[i], x: before[i].x + 1 })).toBeLessThan(0.055),
    );
  });
});

describe('a balloon', () => {
  const slash = (physics, balloon) =>
    cutCloth(physics, balloon, [v(-0.3, 0.02, 0.05), v(0.3, 0.02, 0.05), v(0, 0.02, 1)]);
  const pump = (pressure) => (physics, balloon) => setPressure(physics, balloon, pressure);

  // Its tension is pressure × radius / 2, which is 18 N/m at first, and it bears 90 N/m.
  test.each([
    ['holds its pressure when left alone', () => {}, true],
    ['holds it when pumped to half of its strength', pump(600), true],
    ['loses it when cut', slash, false],
    ['bursts when pumped past its strength', pump(2500), false],
  ])('%s', async (_, act, holds) => {
    const { physics } = await inSpace();
    const material = { ...fabrics.latex, tearStrain: 0.3 };
    const balloon = addCloth(physics, { mesh: sphereMesh(0.2, 8), material, pressure: 200 });
    run(physics, 0.3);
    act(physics, balloon);
    let tears = 0;
    run(physics, 3, () => (tears += tearsOf(physics).length));
    expect(tears === 0).toBe(holds);
    if (holds) expect(physics.components.Cloth.pressure[balloon]).toBeGreaterThan(150);
    else expect(physics.components.Cloth.pressure[balloon]).toBeLessThan(1);
    // All the work of the gas could not throw it faster than about 80 m/s.
    expect(peakSpeed(physics, balloon, 0.1)).toBeLessThan(80);
  });
});

test('tearing is repeatable, and gives back all its memory', async () => {
  const { physics } = await makeWorld({ floor: false });
  const tear = () => {
    const cloth = addCurtain(physics, 12, {
      mesh: sheetMesh(12, 1, 0.4),
      material: { tearStrain: 1e-4 },
      gravityScale: 2,
    });
    run(physics, 0.3, (i) => i === 2 && cutCloth(physics, cloth, slopeAt(-0.2)));
    const positions = getPositions(physics, cloth).slice();
    removeEntity(physics.world, cloth);
    return [positions, getStats(physics).heapBytes];
  };
  const [first, second] = [tear(), tear()];
  expect(first[0].length).toBeGreaterThan(3 * 165);
  expect(second).toEqual(first);
});

test('a running cut costs a small share of making the cloth', async () => {
  const { physics } = await inSpace();
  const timed = (work) => {
    const start = performance.now();
    work();
    return performance.now() - start;
  };
  let cloth;
  const making = Math.min(...[0, 1].map(() => timed(() => (cloth = addCurtain(physics, 64)))));
  const at = (i) => v(-0.45 + 0.03 * i, 0.01 * i);
  const cuts = firstRow(30).map((i) => timed(() => cutCloth(physics, cloth, along(at(i), at(i + 1)))));
  expect(getPositions(physics, cloth).length / 3).toBeGreaterThan(4096 + 50);
  expect(cuts.sort((a, b) => a - b)[8]).toBeLessThan(making / 10);
});

describe('bad input', () => {
  test.each([
    [(physics) => addCurtain(physics, 3, { material: { tearStrain: 0 } }), /addCloth: tearStrain must be .* got 0/],
    [(physics) => addCurtain(physics, 3, { material: { tearStrain: NaN } }), /tearStrain/],
    [(physics, cube) => cutCloth(physics, cube, slopeAt(0)), /cutCloth: the entity must be a cloth, got a solid/],
    [(physics, cube) => extendVertexData(physics, cube, [0]), /extendVertexData: values must have as many/],
  ])('is refused: %#', expectRefusal);

  test('leaves a cloth whole', async () => {
    const { physics } = await inSpace();
    const cloth = addCurtain(physics, 4);
    for (const blade of [undefined, slopeAt(0).slice(2), [...slopeAt(0), v()], new Float32Array(9)])
      expect(() => cutCloth(physics, cloth, blade)).toThrow(/cutCloth: blade must be an array of 3 or 4 points/);
    expect(() => cutCloth(physics, cloth, [...slopeAt(0).slice(1), v(NaN)])).toThrow(/blade\[3\] must have a finite/);
    for (const values of [undefined, [], [1, 2, 3]])
      expect(() => extendVertexData(physics, cloth, values)).toThrow(/for each of the mesh's 16 vertices/);
    expect(getSurface(physics, cloth).sources).toBeUndefined();
  });
});
