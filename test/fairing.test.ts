import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import * as cholesky from '../geometry/cholesky.js';
import { bendingEnergy, braceStencils, findHinges, hingeStencils } from '../geometry/fairing/energy.js';
import { planFlow, runFlow } from '../geometry/fairing/flow.js';
import { splitPieces } from '../geometry/fairing/pieces.js';
import { joinSurface } from '../geometry/fairing/surface.js';
import { fairMesh } from '../src/index.js';
import { hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';

afterEach(() => vi.restoreAllMocks());

const SEED = { seed: 9 };

const seeded = (seed) => () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
const pointOf = (positions, v) => [positions[3 * v], positions[3 * v + 1], positions[3 * v + 2]];
const pointsOf = (positions) => Array.from({ length: positions.length / 3 }, (_, v) => pointOf(positions, v));
const meshOf = (points, indices) => ({ positions: new Float64Array(points.flat()), indices: new Uint32Array(indices) });
const mapPoints = ({ positions, indices }, map) => meshOf(pointsOf(positions).map(map), indices);
const unwelded = ({ positions, indices }) => ({ positions: [...indices].flatMap((v) => pointOf(positions, v)) });
const onSphere = (point) => point.map((value) => value / Math.hypot(...point));
const farthest = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

/** Of diameter 2, with each triangle split in four `splits` times. `place` may move each new vertex. */
function icosahedron(splits, place = (point) => point) {
  const g = (1 + Math.sqrt(5)) / 2;
  const points = [0, 1, 2].flatMap((turn) =>
    [0, 1, 2, 3].map((k) =>
      onSphere([0, 1, 2].map((axis) => [k & 1 ? 1 : -1, k & 2 ? -g : g, 0][(axis + 3 - turn) % 3])),
    ),
  );
  let faces = '0b5 051 017 07a 0ab 159 5b4 ba2 a76 718 394 342 326 368 389 495 24b 62a 867 981'
    .split(' ')
    .map((face) => [...face].map((digit) => parseInt(digit, 12)));
  for (let split = 0; split < splits; split++) {
    const middles = new Map();
    const middle = (a, b) => {
      const key = Math.min(a, b) * 1e6 + Math.max(a, b);
      if (!middles.has(key))
        middles.set(key, points.push(place(points[a].map((value, k) => (value + points[b][k]) / 2))) - 1);
      return middles.get(key);
    };
    faces = faces.flatMap(([a, b, c]) => {
      const [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
      return [
        [a, ab, ca],
        [b, bc, ab],
        [c, ca, bc],
        [ab, bc, ca],
      ];
    });
  }
  return meshOf(points, faces.flat());
}

function roughBall(splits = 3, random = seeded(1)) {
  return mapPoints(icosahedron(splits), (point) => {
    const radius = 1 + 0.05 * random();
    return onSphere(point).map((value) => value * radius);
  });
}

/** A unit square of n by n vertices. */
function sheet(n, heightAt) {
  const points = Array.from({ length: n * n }, (_, v) => [(v % n) / (n - 1), Math.floor(v / n) / (n - 1)]);
  const indices = points.flatMap(([x, y], v) => (x < 1 && y < 1 ? [v, v + 1, v + n + 1, v, v + n + 1, v + n] : []));
  return meshOf(
    points.map(([x, y]) => [x, y, heightAt(x, y)]),
    indices,
  );
}

/** The standard deviation of the distance from the origin, over its mean. */
function roughness(positions) {
  const radii = pointsOf(positions).map((point) => Math.hypot(...point));
  const mean = radii.reduce((sum, radius) => sum + radius) / radii.length;
  return Math.sqrt(radii.reduce((sum, radius) => sum + (radius / mean - 1) ** 2, 0) / radii.length);
}

function volumeOf({ positions, indices }) {
  let volume = 0;
  for (let t = 0; t < indices.length; t += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => pointOf(positions, indices[t + k]));
    for (let k = 0; k < 3; k++) volume += a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]);
  }
  return volume / 6;
}

function energyOf(mesh) {
  const { positions, indices } = joinSurface(meshOf([[...mesh.positions]], mesh.indices));
  return bendingEnergy(positions, findHinges(indices));
}

describe('the method', () => {
  test('the energy is that of the closed forms', () => {
    expect(Math.abs(energyOf(icosahedron(0)) / (60 * Math.sqrt(3) * (1 - Math.sqrt(5) / 3)) - 1)).toBeLessThan(1e-5);
    const sphere = energyOf(icosahedron(3, onSphere));
    expect(Math.abs(sphere / (8 * Math.PI) - 1)).toBeLessThan(0.02);
    expect(sphere).toBeCloseTo(25.51, 2);
  });

  test('the stencil of a hinge is its cotangent sums', () => {
    const positions = Float64Array.of(0, 0, 0, 1, 0, 0, 0.25, 1, 0, 0.5, -0.5, 0);
    const stencil = hingeStencils(positions, Uint32Array.of(0, 1, 2, 3));
    expect(
      farthest(
        stencil,
        [1.75, 1.25, -1, -2].map((c) => c * Math.sqrt(3 / 0.75)),
      ),
    ).toBeLessThan(1e-12);
  });

  test('the gradient matches central differences', () => {
    const random = seeded(2);
    const { positions, indices } = mapPoints(icosahedron(1), (point) => point.map((value) => value + 0.3 * random()));
    const hinges = findHinges(indices);
    const gradient = new Float64Array(positions.length);
    bendingEnergy(positions, hinges, gradient);
    const nudged = (i, by) => bendingEnergy(positions.with(i, positions[i] + by), hinges);
    const differences = gradient.map((_, i) => (nudged(i, 1e-6) - nudged(i, -1e-6)) / 2e-6);
    expect(farthest(gradient, differences)).toBeLessThan(1e-6);
  });

  test('an icosahedron flows to a sphere, with one factorisation of M + hQ', () => {
    const [piece] = splitPieces(icosahedron(4), new Set(), 2);
    const factorize = vi.spyOn(cholesky, 'factorize');
    const flow = planFlow(piece, 0.1);
    const positions = runFlow(flow, 10, false);
    expect(positions.length).toBe(3 * 2562);
    expect(braceStencils(piece.positions, flow.hinges).braces).toEqual([]);
    expect(bendingEnergy(piece.positions, flow.hinges)).toBeCloseTo(423.4, 1);
    expect(bendingEnergy(positions, flow.hinges)).toBeLessThan(26.5);
    expect(roughness(piece.positions)).toBeCloseTo(0.049, 3);
    expect(roughness(positions)).toBeLessThan(0.01);
    expect(factorize).toHaveBeenCalledOnce();
  });

  test('the factor solves its matrix, and stays sparse', () => {
    const { matrix, piece } = planFlow(splitPieces(roughBall(4), new Set([5, 70]), 2)[0], 1e-3);
    const plan = cholesky.planFactor(matrix, piece.positions, Infinity);
    const wanted = piece.positions.map(seeded(3));
    const packed = wanted.map((_, i) => {
      const row = Math.floor(i / 3);
      let sum = 0;
      for (let k = matrix.starts[row]; k < matrix.starts[row + 1]; k++)
        sum += matrix.values[k] * wanted[3 * matrix.columns[k] + (i % 3)];
      return sum;
    });
    cholesky.solve(cholesky.factorize(matrix, plan), packed);
    expect(farthest(packed, wanted)).toBeLessThan(1e-7);
    expect(plan.starts.at(-1) / 2562).toBeLessThan(80);
  });
});

describe('fairMesh', () => {
  test.each([[[]], [[0]], [[0, 100, 200]]])('a closed mesh rounds off and keeps its volume, with pins %j', (pinned) => {
    const mesh = icosahedron(3);
    const factorize = vi.spyOn(cholesky, 'factorize');
    const faired = fairMesh(mesh, { smoothing: 2, pinned });
    expect(factorize).toHaveBeenCalledOnce();
    expect(energyOf(faired)).toBeLessThan(30);
    expect(volumeOf(faired) / volumeOf(mesh)).toBeCloseTo(1, 5);
    for (const v of pinned) expect(pointOf(faired.positions, v)).toEqual(pointOf(mesh.positions, v).map(Math.fround));
  });

  test('ripples shorter than `smoothing` vanish, and longer ones stay', () => {
    const left = (wavelength) => {
      const mesh = sheet(61, (x) => 1e-3 * Math.cos((2 * Math.PI * (x - 0.5)) / wavelength));
      return fairMesh(mesh, { smoothing: 0.2 }).positions[3 * 1860 + 2] / 1e-3;
    };
    expect(Math.abs(left(0.1))).toBeLessThan(0.01);
    expect(left(0.2)).toBeLessThan(0.4);
    expect(left(0.6)).toBeGreaterThan(0.95);
  });

  test('the result does not depend on units or place, and the input is left alone', () => {
    const mesh = roughBall();
    const { positions } = fairMesh(mesh);
    expect(mesh).toEqual(roughBall());
    for (const unit of [1e-6, 1e5]) {
      const other = fairMesh(mapPoints(mesh, (point) => point.map((value) => (value + 3) * unit)));
      expect(
        farthest(
          positions,
          other.positions.map((value) => value / unit - 3),
        ),
      ).toBeLessThan(1e-5);
    }
    expect(fairMesh(mesh, { smoothing: 0 }).positions).toEqual(new Float32Array(mesh.positions));
  });

  test.each([undefined, 0, 1, 3])('borderRings: %s holds just those rings', (borderRings) => {
    const random = seeded(4);
    const mesh = sheet(12, () => 0.05 * random());
    const { positions } = fairMesh(mesh, { borderRings, smoothing: 0.3 });
    for (let v = 0; v < 144; v++) {
      const ring = Math.min(...[v % 12, Math.floor(v / 12)].flatMap((k) => [k, 11 - k]));
      expect(positions[3 * v + 2] === Math.fround(mesh.positions[3 * v + 2])).toBe(ring < (borderRings ?? 2));
    }
  });

  test('an open mesh does not balloon without bound', () => {
    const { positions, indices } = icosahedron(3);
    const faired = fairMesh({ positions, indices: indices.subarray(3) }, { smoothing: 10, steps: 30 });
    const xs = pointsOf(faired.positions).map(([x]) => x);
    expect(Math.max(...xs) - Math.min(...xs)).toBeLessThan(4.2);
  });

  test('a patch inside pins loses its bump', () => {
    const ball = icosahedron(4, onSphere);
    const mesh = mapPoints(ball, (point) => point.map((value) => value * (point[1] > 0.95 ? 1.1 : 1)));
    const pinned = pointsOf(ball.positions).flatMap(([, y], v) => (y < 0.85 ? [v] : []));
    const { positions } = fairMesh(mesh, { pinned, smoothing: 1, steps: 30 });
    expect(Math.max(...pointsOf(positions).map((point) => Math.hypot(...point)))).toBeLessThan(1.02);
  });

  test('seams stay shut and shade smoothly, even with rounding between their sides', () => {
    const mesh = roughBall();
    const random = seeded(5);
    const whole = fairMesh(mesh, { pinned: [mesh.indices[7]] });
    const apart = fairMesh({ positions: unwelded(mesh).positions.map((x) => x + 1e-6 * random()) }, { pinned: [7] });
    expect(farthest(apart.positions, unwelded(whole).positions)).toBeLessThan(1e-5);
    expect(farthest(apart.normals, unwelded({ ...whole, positions: whole.normals }).positions)).toBeLessThan(1e-3);
    expect(farthest(whole.normals, whole.positions)).toBeLessThan(0.3);
  });

  test('each side of a two-sided sheet keeps its normals', () => {
    const front = unwelded(sheet(6, (x) => 0.1 * x * x)).positions;
    const { normals } = fairMesh({ positions: [...front, ...pointsOf(front).toReversed().flat()] });
    pointsOf(normals).forEach(([, , z], v) => expect(3 * v < front.length ? z : -z).toBeGreaterThan(0.9));
  });

  test('flat triangles do not open a closed mesh, and unused vertices stay', () => {
    const ball = roughBall();
    const points = pointsOf(ball.positions);
    const [a, b, c] = ball.indices;
    const middle = points.push(points[a].map((value, k) => (value + points[b][k]) / 2)) - 1;
    const unused = points.push([1e9, 0, 0]) - 1;
    const mesh = meshOf(points, [a, b, middle, a, middle, c, middle, b, c, a, a, b, ...ball.indices.subarray(3)]);
    const faired = fairMesh(mesh, { smoothing: 0.5 });
    expect(roughness(faired.positions.subarray(0, 3 * unused))).toBeLessThan(0.003);
    expect(volumeOf(faired) / volumeOf(mesh)).toBeCloseTo(1, 5);
    expect(pointOf(faired.positions, unused)).toEqual([1e9, 0, 0]);
  });

  test('an edge with three triangles is held, and the rest is smoothed', () => {
    const ball = roughBall();
    const [a, b] = ball.indices;
    const mesh = meshOf([...pointsOf(ball.positions), [0, 2, 0]], [...ball.indices, a, b, 642]);
    const { positions } = fairMesh(mesh, { smoothing: 0.3 });
    expect(pointOf(positions, a)).toEqual(pointOf(mesh.positions, a).map(Math.fround));
    expect(roughness(positions.subarray(0, -3))).toBeLessThan(roughness(ball.positions) / 2);
  });

  test('creased slivers throw out no spikes', () => {
    const { positions, indices } = roughBall(4);
    const points = pointsOf(positions);
    const random = seeded(6);
    // Shrinking a triangle makes needles of its three neighbours, as marching cubes does near a grid point.
    for (let t = 0; t < indices.length; t += 3 * 37) {
      const [a, b, c] = indices.subarray(t, t + 3);
      for (const v of [b, c])
        points[v] = points[a].map((value, k) => value + 1e-3 * (points[v][k] - value) + 1e-4 * random());
    }
    const faired = fairMesh(meshOf(points, indices));
    expect(farthest(faired.positions, points.flat())).toBeLessThan(0.1);
    expect(roughness(faired.positions)).toBeLessThan(roughness(positions) * 0.7);
  });

  test('any triangles give finite positions and unit normals, with pins held and twins together', () => {
    const coordinate = fc.oneof(fc.integer({ min: -1, max: 1 }), fc.double({ min: -1, max: 1, noNaN: true }));
    const property = fc.property(
      fc.array(fc.tuple(coordinate, coordinate, coordinate), { minLength: 12, maxLength: 12 }),
      fc.oneof(
        fc.constant([...icosahedron(0).indices]),
        fc.array(fc.nat(11), { maxLength: 60, size: 'max' }).map((list) => list.slice(list.length % 3)),
      ),
      fc.record({
        smoothing: fc.oneof(fc.double({ min: 0, max: 10, noNaN: true }), fc.constantFrom(0.1, 1, 10)),
        steps: fc.integer({ min: 1, max: 20 }),
        borderRings: fc.nat(2),
        pinned: fc.array(fc.nat(11), { maxLength: 2 }),
      }),
      (points, corners, options) => {
        const mesh = meshOf([...points, [2, 0, 0], [3, 0, 0], [2, 1, 0]], [...corners, 12, 13, 14]);
        const { positions, normals } = fairMesh(mesh, options);
        expect(positions.every(Number.isFinite)).toBe(true);
        for (const normal of pointsOf(normals)) expect(Math.hypot(...normal)).toBeCloseTo(1, 5);
        for (const v of options.pinned) expect(pointOf(positions, v)).toEqual(points[v].map(Math.fround));
        for (const a of new Set(corners)) {
          const twin = corners.find((b) => farthest(points[a], points[b]) === 0);
          expect(farthest(pointOf(positions, a), pointOf(positions, twin))).toBe(0);
        }
      },
    );
    fc.assert(property, { ...SEED, numRuns: 300 });
  });

  test('any rough ball loses energy and keeps its volume', () => {
    const property = fc.property(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 1, max: 100 }), (seed, tenths) => {
      const mesh = roughBall(2, seeded(seed));
      const faired = fairMesh(mesh, { smoothing: tenths / 10 });
      expect(energyOf(faired)).toBeLessThan(energyOf(mesh));
      expect(volumeOf(faired) / volumeOf(mesh)).toBeCloseTo(1, 5);
    });
    fc.assert(property, { ...SEED, numRuns: 20 });
  });

  test.skipIf(!hasSharedMeshes).each([
    ['obj/spot.obj', true],
    ['gltf/Duck.glb', true],
    ['gltf/pirate.glb', false],
    ['stl/teapot.stl', false],
  ])('%s is smoothed and keeps its shape', async (name, isClosed) => {
    const mesh = await loadSharedMesh(name);
    const faired = fairMesh(mesh);
    expect(energyOf(faired)).toBeLessThan(0.8 * energyOf(mesh));
    expect(farthest(faired.positions, mesh.positions)).toBeLessThan(0.03);
    if (isClosed) expect(volumeOf(faired) / volumeOf(mesh)).toBeCloseTo(1, 4);
  });
});

describe('errors', () => {
  const mesh = icosahedron(0);
  const { positions } = mesh;

  test.each([
    [undefined, {}, 'mesh must be an object, got undefined. Pass'],
    [{}, {}, 'mesh.positions must be a flat array of numbers in groups of 9, and not empty, got undefined. Pass'],
    [{ positions, indices: [0, 1] }, {}, 'mesh.indices must be a flat array of numbers in groups of 3'],
    [{ positions, indices: [0, 1, 12] }, {}, 'mesh.indices must be whole numbers from 0 to 11, got 12 at index 2.'],
    [{ positions: positions.with(4, NaN) }, {}, 'mesh.positions must be finite numbers, within ±1e12, got NaN at'],
    [{ positions: new Float32Array(9) }, {}, 'mesh must have some area, got only zero-area triangles.'],
    [{ positions: new Float32Array(900_009) }, {}, 'mesh may have at most 100000 triangles, got 100001. Simplify'],
    [{ positions, indices: new Uint8Array(300_003) }, {}, 'mesh may have at most 100000 triangles, got 100001.'],
    [mesh, 0.1, 'options must be an object, got 0.1.'],
    [mesh, { strength: 1 }, 'options must have only known fields, got "strength". Its fields are smoothing,'],
    [mesh, { smoothing: -1 }, 'smoothing must be from 0 to 10, got -1. It is a share'],
    [mesh, { steps: 1.5 }, 'steps must be a whole number from 1 to 100, got 1.5. Try'],
    [mesh, { borderRings: true }, 'borderRings must be a whole number from 0 to 100, got true.'],
    [mesh, { pinned: 3 }, 'pinned must be an array of vertices, got 3. Pass'],
    [mesh, { pinned: [0, -1] }, 'pinned must be whole numbers from 0 to 11, got -1 at index 1.'],
  ])('bad input %# is refused', (given, options, message) => {
    expect(() => fairMesh(given, options)).toThrow(`fairMesh: ${message}`);
  });

  test('a tangle is refused before it is factored', () => {
    const tangle = sheet(110, () => 0);
    const factorize = vi.spyOn(cholesky, 'factorize');
    expect(() => fairMesh({ ...tangle, positions: tangle.positions.map(seeded(7)) })).toThrow(/too tangled/);
    expect(factorize).not.toHaveBeenCalled();
  });
});
