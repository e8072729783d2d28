import { removeEntity } from 'bitecs';
import {
  addCloth,
  addSprings,
  cutCloth,
  getBodyState,
  getPositions,
  getStats,
  getSurface,
  step,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { countCrossings } from '../bench/crossings.mjs';
import { uniqueEdges } from '../bench/geometry.mjs';
import { UPRIGHT, borderOf, sheetMesh, stretchOf } from './clothSupport.js';
import {
  ColliderDesc,
  G,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  lowest,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

/** Between two sheets of the default thickness, m. */
const GAP = 0.01;
const X = v(1, 0, 0);
const ALL = () => true;

const inAir = (options = {}) => makeWorld({ floor: false, ...options });
const velocityOf = (physics, entity) => getBodyState(physics, entity).velocity;

function reshaped({ positions, indices }, move) {
  return { positions: pointsOf(positions).flatMap((point) => Object.values(move(point))), indices };
}

function crossingsOf(physics, ...sheets) {
  const surfaces = sheets.map((sheet) => {
    const { positions, indices } = getSurface(physics, sheet);
    return { positions: [...positions], indices: [...indices] };
  });
  const { positions, indices } = merged(...surfaces);
  return countCrossings(Float32Array.from(positions), Uint32Array.from(indices));
}

/** Runs, and returns the most crossings at any tenth step. */
function peakCrossings(physics, sheets, seconds) {
  let peak = 0;
  run(physics, seconds, (i) => {
    if (i % 10 === 9) peak = Math.max(peak, crossingsOf(physics, ...sheets));
  });
  return peak;
}

const EDGE_FIRST = { mesh: sheetMesh(16, 0.6), position: v(0, 0.4, 0), rotation: turn(X, 1.5) };

test('the count of crossings sees an edge through a face, and not one beside it', () => {
  const face = [-1, 0, -1, 1, 0, -1, 0, 0, 1];
  const count = (x) =>
    countCrossings(Float32Array.of(...face, x, -1, 0, x, 1, 0.1, x, 1, -0.1), Uint32Array.of(0, 1, 2, 3, 4, 5));
  expect([count(0), count(2)]).toEqual([2, 0]);
});

describe.each(['two cloths', 'one cloth'])('between %s', (kind) => {
  /** Pins `fixed`, which has four vertices. Returns a reader of the other mesh's vertices. */
  function addBoth(physics, fixed, free, options) {
    if (kind === 'two cloths') {
      addCloth(physics, { mesh: fixed, pinned: ALL });
      const cloth = addCloth(physics, { mesh: free, ...options });
      return () => getPositions(physics, cloth);
    }
    const cloth = addCloth(physics, { mesh: merged(fixed, free), pinned: [0, 1, 2, 3], ...options });
    return () => getPositions(physics, cloth).slice(12);
  }

  test.each([1, 10, 60])('a vertex at %d m/s is stopped by the middle of a face', async (speed) => {
    const { physics } = await inSpace();
    const dart = { positions: [0.4, 0.2, -0.3, 0.37, 0.3, -0.3, 0.43, 0.3, -0.3], indices: [0, 1, 2] };
    const read = addBoth(physics, sheetMesh(2, 2), dart, { velocity: v(0, -speed, 0), drag: 0 });
    let least = Infinity;
    run(physics, 0.4, () => (least = Math.min(least, lowest(read()))));
    expect(least).toBeGreaterThan(0.5 * GAP);
    if (speed === 1) expect(least).toBeLessThan(1.5 * GAP);
  });

  test('a ribbon rests across another by its edges alone, a thickness from each', async () => {
    const { physics } = await inAir();
    const below = reshaped(sheetMesh(2), ({ x, z }) => v(x, 0, 0.1 * z));
    const above = reshaped(sheetMesh(2), ({ x, z }) => v(0.2 * x, 0.1, z));
    const read = addBoth(physics, below, above, {});
    run(physics, 1);
    expect(pointsOf(read()).reduce((sum, { y }) => sum + y / 4, 0)).toBeCloseTo(GAP, 3);
  });
});

test('two layers of one mesh, close together as made, stay apart', async () => {
  const { physics } = await inAir();
  const lining = reshaped(sheetMesh(6, 0.6), ({ x, z }) => v(x + 0.04, 0.04, z + 0.03));
  const cloth = addCloth(physics, { mesh: merged(sheetMesh(8), lining), pinned: ({ y }) => y === 0 });
  run(physics, 1);
  expect(lowest(getPositions(physics, cloth).slice(3 * 64))).toBeCloseTo(GAP, 3);
});

describe('a tangle', () => {
  const bump = ({ x, z }) => v(x + 0.013, 0.08 * Math.exp(-30 * (x * x + z * z)) - 0.03, z + 0.007);

  test.each([
    ['a bump through the middle', reshaped(sheetMesh(14, 0.8), bump)],
    ['a corner', reshaped(sheetMesh(10, 0.5), ({ x, z }) => v(x + 0.013, 0.3 * (x + z) + 0.1, z + 0.007))],
    ['a whole edge', reshaped(sheetMesh(10, 0.5), ({ x, z }) => v(0.013, x + 0.16, z + 0.007))],
  ])('of %s comes undone gently, between two cloths and within one', async (_, mesh) => {
    const flat = sheetMesh(14, 0.8);
    for (const meshes of [[flat, mesh], [merged(flat, mesh)]]) {
      const { physics } = await inSpace();
      const sheets = meshes.map((part) => addCloth(physics, { mesh: part }));
      expect(crossingsOf(physics, ...sheets)).toBeGreaterThan(8);
      run(physics, 1.5);
      expect(crossingsOf(physics, ...sheets)).toBe(0);
      for (const sheet of sheets) expect(distance(velocityOf(physics, sheet))).toBeLessThan(0.5);
    }
  });

  test('in a strip that loops through itself comes undone', async () => {
    const { physics } = await inSpace();
    // A nodal cubic, which narrows so that its end goes through its middle.
    const loop = reshaped(sheetMesh(20), ({ x, z }) => {
      const t = 2.5 * x - 0.1;
      return v(0.4 * (t * t - 1), 0.4 * t * (t * t - 1), z * (0.7 - 0.2 * t));
    });
    const cloth = addCloth(physics, { mesh: loop });
    expect(crossingsOf(physics, cloth)).toBeGreaterThan(8);
    run(physics, 2);
    expect(crossingsOf(physics, cloth)).toBe(0);
  });

  test('that pins hold in is left alone, and the sheets sleep', async () => {
    const { physics } = await inSpace();
    const options = { mesh: sheetMesh(8), pinned: borderOf(8), drag: 3 };
    const sheets = [
      addCloth(physics, options),
      addCloth(physics, { ...options, scale: 0.5, position: v(0.01, 0.02, 0.03), rotation: UPRIGHT }),
    ];
    run(physics, 5);
    expect(crossingsOf(physics, ...sheets)).toBeGreaterThan(0);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test('that grew while self-collision was off is worked out once it is on', async () => {
    const { physics } = await makeWorld({ sleep: false });
    const cloth = addCloth(physics, { ...EDGE_FIRST, selfCollision: false });
    run(physics, 1);
    expect(crossingsOf(physics, cloth)).toBeGreaterThan(100);
    physics.components.SoftBody.selfCollision[cloth] = 1;
    run(physics, 4);
    expect(crossingsOf(physics, cloth)).toBe(0);
  });
});

describe('cloth on cloth', () => {
  test.each([0.1, 1, 10])('hands momentum to a sheet of %f times the mass, and keeps the total', async (ratio) => {
    const { physics } = await inSpace();
    const mesh = sheetMesh(10, 0.5);
    const struck = addCloth(physics, { mesh, material: { areaDensity: 0.2 * ratio }, drag: 0 });
    const velocity = v(0.3, -2, 0);
    const thrown = addCloth(physics, { mesh, position: v(0, 0.1, 0.01), rotation: turn(X, 0.05), velocity, drag: 0 });
    expect(peakCrossings(physics, [struck, thrown], 0.5)).toBe(0);
    const [a, b] = [velocityOf(physics, struck), velocityOf(physics, thrown)];
    expect(distance(v(ratio * a.x + b.x, ratio * a.y + b.y, ratio * a.z + b.z), velocity)).toBeLessThan(0.002);
    // The blow is inelastic, so they go on together.
    expect(Math.abs(a.y / (velocity.y / (1 + ratio)) - 1)).toBeLessThan(0.15);
  });

  test.each([
    [0, 0.4],
    [0.3, 0.6],
    [0.6, 0.8],
    [0.6, 0.4],
  ])("follows Coulomb's law with friction %f on a slope of %f rad", async (friction, slope) => {
    const { physics } = await inAir({ gravity: v(G * Math.sin(slope), -G * Math.cos(slope), 0), sleep: false });
    addCloth(physics, { mesh: sheetMesh(12, 2), pinned: ALL, friction });
    const patch = addCloth(physics, { mesh: sheetMesh(6, 0.3), position: v(-0.6, GAP, 0.03), friction, drag: 0 });
    run(physics, 0.5);
    const expected = 0.5 * G * Math.max(Math.sin(slope) - friction * Math.cos(slope), 0);
    expect(Math.abs(velocityOf(physics, patch).x - expected)).toBeLessThan(0.03 * expected + 0.001);
    if (expected === 0) expect(centreOf(physics, patch).x).toBeCloseTo(-0.6, 3);
  });

  test('reports one touch, wakes the sheet below, and falls when that is removed', async () => {
    const { physics } = await inAir();
    const hammock = addCloth(physics, { mesh: sheetMesh(10), pinned: borderOf(10) });
    run(physics, 2);
    expect(getStats(physics).awakeBodies).toBe(0);
    const towel = addCloth(physics, { mesh: sheetMesh(6, 0.4), position: v(0, 0.2, 0) });
    const touches = [];
    run(physics, 3, () => touches.push(...eventsOf(physics).map((event) => ({ ...event }))));
    expect(touches.length).toBe(1);
    expect(Math.abs(touches[0].normal.y)).toBeCloseTo(1, 1);
    expect(distance(touches[0].point)).toBeLessThan(0.1);
    expect(getStats(physics).awakeBodies).toBe(0);
    expect(Math.abs(centreOf(physics, towel).y)).toBeLessThan(0.02);
    removeEntity(physics.world, hammock);
    run(physics, 0.3);
    expect(centreOf(physics, towel).y).toBeLessThan(-0.3);
  });

  test('passes through where collision groups say so', async () => {
    const { physics } = await inAir();
    addCloth(physics, { mesh: sheetMesh(4), pinned: ALL, collisionGroups: 0x0001_0001 });
    const towel = addCloth(physics, { mesh: sheetMesh(4, 0.4), position: v(0, 0.1, 0), collisionGroups: 0x0002_0002 });
    run(physics, 0.4);
    expect(centreOf(physics, towel).y).toBeLessThan(-0.3);
  });

  test('stays apart at 50 m/s, ten kilometres from the origin', async () => {
    const { physics } = await inSpace();
    const sheets = [0, 1].map((k) =>
      addCloth(physics, { mesh: sheetMesh(8, 0.5), position: v(1e4, 0.1 * k, 0), velocity: v(0, 50 - k, 0), drag: 0 }),
    );
    run(physics, 0.5);
    const [below, above] = sheets.map((sheet) => centreOf(physics, sheet).y);
    expect(above - below).toBeGreaterThan(0.9 * GAP);
    expect(velocityOf(physics, sheets[0]).y).toBeCloseTo(49.5, 1);
  });

  test('is caught by the strands of a spring network, and holds one up', async () => {
    const { positions: points, indices } = sheetMesh(5, 0.8);
    const net = { points, pairs: uniqueEdges(Uint32Array.from(indices), 3), stiffness: 500, mass: 0.1 };
    const [addNet, addSheet] = [
      (physics, options) => addSprings(physics, { ...net, ...options }),
      (physics, options) => addCloth(physics, { mesh: sheetMesh(5, 0.8), ...options }),
    ];
    for (const [addBelow, addAbove] of [
      [addNet, addSheet],
      [addSheet, addNet],
    ]) {
      const { physics } = await inAir();
      addBelow(physics, { pinned: borderOf(5), scale: 1.5 });
      const above = addAbove(physics, { position: v(0.02, 0.3, 0.01), rotation: turn(v(0, 1, 0), 0.3) });
      run(physics, 1.5);
      expect(Math.abs(centreOf(physics, above).y)).toBeLessThan(0.08);
    }
  });
});

describe('a heap', () => {
  test('never crosses itself, keeps its length, sleeps, and can be teleported', async () => {
    const { physics } = await makeWorld();
    const cloth = addCloth(physics, EDGE_FIRST);
    expect(peakCrossings(physics, [cloth], 2)).toBe(0);
    expect(stretchOf(physics, cloth, EDGE_FIRST.mesh).mean).toBeLessThan(0.003);
    run(physics, 6);
    expect(getStats(physics).awakeBodies).toBe(0);
    expect(lowest(getPositions(physics, cloth))).toBeGreaterThan(0);
    teleport(physics, cloth, { position: v(3, 1, 0) });
    expect(peakCrossings(physics, [cloth], 1)).toBe(0);
  });

  test('without self-collision comes to rest too, with its threads under compression', async () => {
    const { physics } = await makeWorld();
    addCloth(physics, { mesh: sheetMesh(24), position: v(0, 0.6, 0), rotation: turn(X, 1.5), selfCollision: false });
    run(physics, 6);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test.each([1, 2, 3, 4])('of random sheets over a ball ends with no crossing, seed %d', async (seed) => {
    let state = 7919 * seed;
    const random = (low, high) => low + ((high - low) * (state = (state * 16807) % 2147483647)) / 2147483647;
    const { physics, rigid } = await makeWorld();
    rigid.createCollider(ColliderDesc.ball(0.15).setTranslation(0, 0.15, 0));
    const sheets = [0, 1, 2].map((k) =>
      addCloth(physics, {
        mesh: sheetMesh(Math.floor(random(8, 16)), random(0.4, 0.7), random(0, 0.4)),
        material: { areaDensity: random(0.1, 0.5) },
        friction: random(0.1, 1),
        position: v(random(-0.1, 0.1), 0.8 + 0.8 * k, random(-0.1, 0.1)),
        rotation: turn(v(random(-1, 1), random(-1, 1), random(-1, 1)), random(0, 3)),
      }),
    );
    run(physics, 2);
    expect(crossingsOf(physics, ...sheets)).toBe(0);
    for (const sheet of sheets) expect(centreOf(physics, sheet).y).toBeLessThan(0.3);
  });

  test('of three panels on one seam does not cross itself', async () => {
    const panel = (angle) =>
      reshaped(sheetMesh(8, 0.4), ({ x, z }) => v((x + 0.2) * Math.cos(angle), (x + 0.2) * Math.sin(angle), z));
    const mesh = merged(panel(0.9), panel(1.5), panel(2));
    const peaks = [];
    for (const selfCollision of [true, false]) {
      const { physics } = await makeWorld();
      const cloth = addCloth(physics, { mesh, position: v(0, 0.1, 0), rotation: turn(X, 0.1), selfCollision });
      // The panels have their own vertices along the seam, which are one to the cloth.
      const indices = Uint32Array.from(mesh.indices, (i) => (i % 8 === 0 ? i % 64 : i));
      run(physics, 1.5);
      peaks.push(countCrossings(getPositions(physics, cloth), indices));
    }
    expect(peaks[0]).toBe(0);
    expect(peaks[1]).toBeGreaterThan(10);
  });

  test('of the two halves of a cut sheet does not burst or cross', async () => {
    const { physics } = await makeWorld();
    const cloth = addCloth(physics, { mesh: EDGE_FIRST.mesh, position: v(0, 0.4, 0), rotation: UPRIGHT });
    expect(cutCloth(physics, cloth, [v(-1, 0.41, -1), v(1, 0.41, -1), v(1, 0.41, 1), v(-1, 0.41, 1)])).toBeGreaterThan(
      0,
    );
    run(physics, 2);
    expect(crossingsOf(physics, cloth)).toBe(0);
    expect(Math.max(...pointsOf(getPositions(physics, cloth)).map((point) => distance(point)))).toBeLessThan(0.7);
  });

  test('forms the same way bit for bit, and memory levels off as heaps come and go', async () => {
    const { physics } = await makeWorld();
    const pile = () => {
      const sheets = [0, 1].map((k) =>
        addCloth(physics, {
          mesh: sheetMesh(8, 0.3),
          position: v(0, 0.16, 0.02 * k),
          rotation: turn(X, 1.4 + 0.2 * k),
        }),
      );
      for (let i = 0; i < 20; i++) step(physics);
      const positions = sheets.map((sheet) => getPositions(physics, sheet).slice());
      for (const sheet of sheets) removeEntity(physics.world, sheet);
      return { positions, bytes: [getStats(physics).heapBytes, physics.heap.reservedBytes] };
    };
    const piles = Array.from({ length: 20 }, pile);
    expect(piles[19].positions).toEqual(piles[0].positions);
    expect(piles[19].bytes).toEqual(piles[2].bytes);
    expect(pointAt(piles[0].positions[0], 0).y).toBeLessThan(0.2);
  });
});
