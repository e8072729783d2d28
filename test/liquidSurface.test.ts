import { removeEntity } from 'bitecs';
import fc from 'fast-check';
import { addLiquid, fillLiquid, getPositions, getStats, getSurface, liquids, step } from 'pliant';
import { expect, test } from 'vitest';
import { enclosedVolume, openEdgesOf } from './fractureSupport.js';
import { ColliderDesc, distance, inSpace, makeWorld, pointAt, pointsOf, run, sphereMesh, v } from './support.js';

const CELL = 0.05;
const PARTICLE = CELL ** 3 / 8;
const box = (min, max) => ({ min: v(...min), max: v(...max) });
const ROOM = box([-1, -1, -1], [1, 1, 1]);
const add = (physics, fill, options = {}) => addLiquid(physics, { bounds: ROOM, cellSize: CELL, fill, ...options });
const shareOfVolume = (physics, liquid) =>
  enclosedVolume(getSurface(physics, liquid)) / ((PARTICLE * getPositions(physics, liquid).length) / 3);
const extent = (positions, axis) => {
  const values = pointsOf(positions).map((point) => point[axis]);
  return [Math.min(...values), Math.max(...values)];
};

function countPieces({ positions, indices }) {
  const parents = Array.from({ length: positions.length / 3 }, (_, i) => i);
  const rootOf = (i) => (parents[i] === i ? i : (parents[i] = rootOf(parents[i])));
  indices.forEach((vertex, k) => (parents[rootOf(vertex)] = rootOf(indices[k - (k % 3)])));
  return parents.filter((parent, i) => parent === i).length;
}

test('a ball of liquid is a round ball of its volume, with outward normals', async () => {
  const { physics } = await inSpace();
  const liquid = add(physics, { mesh: sphereMesh(0.3, 48) });
  const { positions, normals } = getSurface(physics, liquid);
  pointsOf(positions).forEach((point, i) => {
    const [radius, normal] = [distance(point), pointAt(normals, i)];
    expect(Math.abs(radius - 0.3)).toBeLessThan(0.2 * CELL);
    expect(distance(normal, v(point.x / radius, point.y / radius, point.z / radius))).toBeLessThan(0.12);
  });
  expect(Math.abs(shareOfVolume(physics, liquid) - 1)).toBeLessThan(0.04);
});

test('a dam break stays closed, in its bounds and of its volume', async () => {
  const { physics } = await makeWorld();
  const liquid = add(physics, box([0, 0, 0], [0.4, 0.5, 0.4]), { bounds: box([0, 0, 0], [1.2, 1, 0.4]) });
  for (let i = 0; i < 6; i++) {
    run(physics, 0.25);
    const { positions, indices } = getSurface(physics, liquid);
    expect(openEdgesOf(indices)).toBe(0);
    expect(Math.abs(shareOfVolume(physics, liquid) - 1)).toBeLessThan(0.07);
    expect(extent(positions, 'x')[0]).toBeGreaterThan(-1e-3 * CELL);
    expect(extent(positions, 'z')[1]).toBeLessThan(0.4 + 1e-3 * CELL);
  }
});

test('still water is flat right up to its walls', async () => {
  const { physics } = await makeWorld();
  const liquid = add(physics, box([0, 0, 0], [0.6, 0.25, 0.6]), { bounds: box([0, 0, 0], [0.6, 1, 0.6]) });
  run(physics, 0.5);
  const { positions, normals } = getSurface(physics, liquid);
  const top = pointsOf(positions).filter((_, i) => normals[3 * i + 1] > 0.7);
  for (const { y } of top) expect(Math.abs(y - 0.25)).toBeLessThan(0.15 * CELL);
  expect(Math.min(...top.map(({ x }) => x))).toBeLessThan(0.15 * CELL);
  expect(Math.abs(shareOfVolume(physics, liquid) - 1)).toBeLessThan(0.02);
});

test('it reaches a wall that is thinner than a cell, and does not show through it', async () => {
  const { physics, rigid } = await makeWorld();
  rigid.createCollider(ColliderDesc.cuboid(0.001, 1, 1).setTranslation(0.411, 0, 0));
  const liquid = add(physics, box([0, 0, 0], [0.4, 0.25, 0.4]), { bounds: box([0, 0, 0], [1, 1, 0.4]) });
  run(physics, 0.5);
  expect(extent(getPositions(physics, liquid), 'x')[1]).toBeLessThan(0.41 - 0.45 * CELL);
  const { positions, normals } = getSurface(physics, liquid);
  const facing = pointsOf(positions).filter((_, i) => normals[3 * i] > 0.99);
  expect(facing.length).toBeGreaterThan(60);
  for (const { x } of facing) expect(x).toBeGreaterThan(0.41 - 0.05 * CELL);
  expect(extent(positions, 'x')[1]).toBeLessThan(0.41);
});

test.each([
  ['water', 0],
  ['honey', 0],
  ['mud', 0],
  ['water', 0.125],
  ['honey', 0.116],
])('a puddle of %s on a floor at %s m is drawn with its volume', async (name, floor) => {
  const { physics, rigid } = await makeWorld();
  rigid.createCollider(ColliderDesc.cuboid(3, 0.5, 3).setTranslation(0, floor - 0.5, 0));
  const options = { bounds: box([0, 0, 0], [1, 1, 1]), material: liquids[name] };
  const liquid = add(physics, box([0.4, 0.35, 0.4], [0.6, 0.6, 0.6]), options);
  run(physics, 2);
  const { positions, indices } = getSurface(physics, liquid);
  expect(Math.abs(shareOfVolume(physics, liquid) - 1)).toBeLessThan(0.1);
  expect(openEdgesOf(indices)).toBe(0);
  expect(extent(positions, 'y')[0]).toBeGreaterThan(floor - 1e-3 * CELL);
});

test('an even film is flat and of its depth, and reaches its walls', async () => {
  const { physics } = await makeWorld();
  const liquid = add(physics, box([0, 0, 0], [0.6, CELL / 2, 0.6]), { bounds: box([0, 0, 0], [0.6, 1, 0.6]) });
  run(physics, 0.5);
  const { positions, normals } = getSurface(physics, liquid);
  const top = pointsOf(positions).filter((_, i) => normals[3 * i + 1] > 0.9);
  for (const { x, y, z } of top) {
    const isAtWall = Math.max(Math.abs(x - 0.3), Math.abs(z - 0.3)) > 0.3 - 2 * CELL;
    expect(Math.abs(y - CELL / 2)).toBeLessThan((isAtWall ? 0.3 : 0.05) * CELL);
  }
  expect(Math.min(...top.map(({ x }) => x))).toBeLessThan(0.4 * CELL);
  expect(Math.abs(shareOfVolume(physics, liquid) - 1)).toBeLessThan(0.05);
});

test.each([0.2, 0.212, 0.23])('a film does not show through a thin tray at %s m', async (at) => {
  const { physics, rigid } = await makeWorld();
  rigid.createCollider(ColliderDesc.cuboid(1, 0.001, 1).setTranslation(0, at, 0));
  rigid.createCollider(ColliderDesc.cuboid(0.001, 1, 1).setTranslation(2 * at, 0, 0));
  const liquid = add(physics, box([0, 0.3, 0], [0.2, 0.4, 0.3]), { bounds: box([0, 0, 0], [0.8, 1, 0.3]) });
  for (let i = 0; i < 6; i++) {
    run(physics, 0.25);
    const { positions } = getSurface(physics, liquid);
    expect(extent(positions, 'x')[1]).toBeLessThan(2 * at);
    expect(extent(positions, 'y')[0]).toBeGreaterThan(at);
  }
});

test('one particle is a drop of its volume, and a thread or a sheet one particle thick is in one piece', async () => {
  const { physics } = await inSpace();
  const half = CELL / 2;
  expect(shareOfVolume(physics, add(physics, box([0, 0, 0], [half, half, half])))).toBeCloseTo(1, 2);
  for (const width of [half, 0.5]) {
    const surface = getSurface(physics, add(physics, box([0, -0.5, 0], [width, 0.5, half])));
    expect(countPieces(surface)).toBe(1);
    expect(extent(surface.positions, 'y')[1]).toBeGreaterThan(0.5 - CELL);
    expect(extent(surface.positions, 'z')[1]).toBeLessThan(CELL);
  }
});

test('it is drawn between steps, and is remade only when it has moved', async () => {
  const { physics } = await inSpace();
  const liquid = add(physics, { ...box([-0.2, -0.2, -0.2], [0.2, 0.2, 0.2]), velocity: v(3, 0, 0) });
  const middle = () => extent(getSurface(physics, liquid).positions, 'x').reduce((low, high) => (low + high) / 2);
  step(physics, 2.1 / 60);
  for (let i = 0; i < 6; i++) {
    const before = middle();
    step(physics, 0.4 / 60);
    expect(Math.abs(middle() - before - 0.02)).toBeLessThan(0.005);
  }
  getSurface(physics, liquid).positions[0] = 99;
  expect(getSurface(physics, liquid).positions[0]).toBe(99);
  step(physics, 0.1 / 60);
  expect(getSurface(physics, liquid).positions[0]).toBeLessThan(1);
});

test('each vertex has the colour, opacity and temperature of the liquid near it', async () => {
  const { physics } = await inSpace();
  const liquid = add(physics, { ...box([-0.4, 0, 0], [0, 0.2, 0.2]), material: liquids.slime });
  const { r, g, b } = liquids.slime.color;
  const slime = [r, g, b, liquids.slime.opacity, 20];
  const paintAt = ({ colors, temperatures }, i) => [...colors.subarray(4 * i, 4 * i + 4), temperatures[i]];
  const near = (values) => values.map((value) => expect.closeTo(value, 2));
  expect(paintAt(getSurface(physics, liquid), 7)).toEqual(near(slime));

  const material = { color: { r: 1, g: 0, b: 0.5 }, opacity: 0.3 };
  fillLiquid(physics, liquid, { ...box([0, 0, 0], [0.4, 0.2, 0.2]), material, temperature: 900 });
  const surface = getSurface(physics, liquid);
  pointsOf(surface.positions).forEach(({ x }, i) => {
    const paint = paintAt(surface, i);
    if (Math.abs(x) > 2 * CELL) expect(paint).toEqual(near(x < 0 ? slime : [1, 0, 0.5, 0.3, 900]));
    else if (Math.abs(x) < 0.3 * CELL) expect(paint[4] > 200 && paint[4] < 700).toBe(true);
  });
});

test.each([2, 8, 9])('stripes of %s colours, and a drop, keep them and blend evenly where they meet', async (count) => {
  const { physics } = await inSpace();
  const materialOf = (k) => ({ color: { r: k % 2, g: k / 10, b: 0 } });
  const stripes = Array.from({ length: count }, (_, k) => ({
    ...box([0.2 * k - 1, 0, 0], [0.2 * k - 0.8, 0.2, 0.2]),
    material: materialOf(k),
  }));
  const drop = { ...box([0, 0.5, 0], [0.025, 0.525, 0.025]), material: stripes[1].material };
  const { positions, colors } = getSurface(physics, add(physics, [...stripes, drop]));
  const seen = new Set();
  pointsOf(positions).forEach(({ x, y }, i) => {
    const along = y > 0.4 ? 1.5 : Math.min(Math.max((x + 1) / 0.2, 0.5), count - 0.5);
    const [stripe, toEdge] = [Math.floor(along), 0.2 * Math.abs(along - Math.round(along))];
    if (toEdge > 1.7 * CELL) {
      expect([colors[4 * i], colors[4 * i + 1]]).toEqual([stripe % 2, stripe / 10].map((c) => expect.closeTo(c, 1.7)));
      seen.add(y > 0.4 ? 'drop' : stripe);
    } else if (toEdge < 0.1 * CELL) {
      expect(Math.abs(colors[4 * i] - 0.5)).toBeLessThan(0.1);
      seen.add('edge');
    }
  });
  expect(seen.size).toBe(count + 2);
});

test('an empty liquid has an empty mesh, a huge box costs little, and removal frees it all', async () => {
  const { physics } = await inSpace();
  const empty = add(physics, undefined);
  expect(getSurface(physics, empty).indices.length).toBe(0);
  removeEntity(physics.world, empty);
  const atStart = getStats(physics).heapBytes;
  const liquid = add(physics, box([0, 0, 0], [0.2, 0.2, 0.2]), { bounds: box([-4, -4, -4], [4, 4, 4]) });
  const unmeshed = getStats(physics).heapBytes;
  getSurface(physics, liquid);
  expect((getStats(physics).heapBytes - unmeshed) / 160 ** 3).toBeLessThan(0.25);
  removeEntity(physics.world, liquid);
  expect(getStats(physics).heapBytes).toBe(atStart);
});

test('any splash has a closed, finite mesh that misses no particle, and meshing leaves the motion as it was', async () => {
  const [place, size, speed] = [
    fc.integer({ min: 0, max: 22 }),
    fc.integer({ min: 1, max: 8 }),
    fc.integer({ min: -4, max: 4 }),
  ];
  const lump = fc.tuple(fc.tuple(place, place, place), fc.tuple(size, size, size), fc.tuple(speed, speed, speed));
  const splash = fc.asyncProperty(fc.array(lump, { minLength: 1, maxLength: 6 }), async (lumps) => {
    const ends = [];
    for (const isMeshed of [true, false]) {
      const { physics, rigid } = await makeWorld();
      rigid.createCollider(ColliderDesc.ball(0.1).setTranslation(0.3, 0.1, 0.3));
      const fills = lumps.map(([at, sides, velocity], i) => ({
        ...box(
          at.map((value) => value / 40),
          at.map((value, axis) => (value + sides[axis]) / 40),
        ),
        velocity: v(...velocity),
        temperature: 20 + i,
      }));
      const liquid = add(physics, fills, { bounds: box([0, 0, 0], [0.6, 0.6, 0.6]) });
      for (let i = 0; i < 8; i++) {
        step(physics);
        if (!isMeshed) continue;
        const { positions, normals, indices, colors, temperatures } = getSurface(physics, liquid);
        expect([positions, normals, colors, temperatures].every((values) => values.every(Number.isFinite))).toBe(true);
        if (i < 7) continue;
        expect(openEdgesOf(indices)).toBe(0);
        const vertices = pointsOf(positions);
        for (const particle of pointsOf(getPositions(physics, liquid)))
          expect(vertices.some((vertex) => distance(vertex, particle) < 2.5 * CELL)).toBe(true);
      }
      ends.push(getPositions(physics, liquid));
    }
    expect(ends[0]).toEqual(ends[1]);
  });
  await fc.assert(splash, { seed: 7, numRuns: 12 });
});
