// The cloth's force kernels, against energies written out here in f64.
import fc from 'fast-check';
import { addCloth, getPositions, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { findEdges } from '../geometry/edges.js';
import { findHinges } from '../geometry/hinges.js';
import { finish } from '../geometry/slices.js';
import { ClothLayout } from '../kernels/particles/generated.js';
import { sheetMesh } from './clothSupport.js';
import { inSpace, largestDifference, makeWorld, run, v } from './support.js';

const sub = (a, b) => a.map((value, k) => value - b[k]);
const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const point = (packed, i) => packed.slice(3 * i, 3 * i + 3);
const mapPoints = (packed, change) =>
  Array.from({ length: packed.length / 3 }, (_, i) => change(point(packed, i))).flat();
const largest = (values) => Math.max(...values.map(Math.abs));

/** Returns a function from the mesh's positions to the forces on them. The substep is so short that nothing is softened. */
async function forcesOf(kernel, mesh, material, options = {}) {
  const { physics } = await makeWorld();
  const body = physics.layer.bodyOf(addCloth(physics, { mesh, material, ...options }));
  const [{ heap }, kernels] = [physics, physics.layer.particles];
  const [points, impulses] = ['points', 'impulses'].map((field) => heap.getInt(body.address + ClothLayout[field]));
  const { nodes } = body.shape.vertices;
  const squaredSeconds = 1e-12;
  return (positions) => {
    nodes.forEach((node, vertex) => heap.f32.set(point(positions, vertex), (points >> 2) + 4 * node));
    heap.f32.fill(0, impulses >> 2, (impulses >> 2) + 4 * nodes.length);
    kernels[kernel](body.address, points, squaredSeconds, 0);
    return [...nodes].flatMap((node) =>
      [0, 1, 2].map((k) => heap.f32[(impulses >> 2) + 4 * node + k] / squaredSeconds),
    );
  };
}

/** Packed, for each vertex. */
function momentaOf({ layer, heap }, entity) {
  const { address, shape } = layer.bodyOf(entity);
  const velocities = heap.getInt(address + ClothLayout.velocities) >> 2;
  return [...shape.vertices.nodes].flatMap((node) =>
    [0, 1, 2].map((k) => shape.masses[node] * heap.f32[velocities + 4 * node + k]),
  );
}

function downhill(energy, positions) {
  const nudged = (at, by) => energy(positions.map((value, i) => (i === at ? value + by : value)));
  return positions.map((_, at) => (nudged(at, -1e-6) - nudged(at, 1e-6)) / 2e-6);
}

function expectBalanced(positions, forces, tolerance) {
  const totals = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < positions.length / 3; i++)
    [...point(forces, i), ...cross(point(positions, i), point(forces, i))].forEach((value, k) => (totals[k] += value));
  expect(largest(totals)).toBeLessThan(tolerance * largest(forces));
}

const offsets = (count, size) =>
  fc.array(
    fc.integer({ min: -100, max: 100 }).map((n) => (size * n) / 100),
    { minLength: count, maxLength: count },
  );
const SEEDED = { seed: 4, numRuns: 30 };

/** The second wing turned about the edge by `angle`. */
const hingeAt = (angle) => [0, 0, 0, 1, 0, 0, 0.25, 1, 0, 0.5, -0.5 * Math.cos(angle), 0.5 * Math.sin(angle)];
const HINGE = [0, 1, 2, 1, 0, 3];
/** A plate stiffness of 3 is a multiplier of 1 on Wardetzky and others' Q. */
const UNIT = { bending: 3 };
const quadraticEnergy = (forces, positions) => -dot(forces(positions), positions) / 2;

describe('quadratic bending', () => {
  test('one hinge stores 0 when flat, 4 at a right angle and 8 when shut, and agrees with discrete shells when barely bent', async () => {
    const forces = await forcesOf('addBendingImpulses', { positions: hingeAt(0), indices: HINGE }, UNIT);
    [0, 4, 8].forEach((energy, i) =>
      expect(quadraticEnergy(forces, hingeAt((i * Math.PI) / 2))).toBeCloseTo(energy, 5),
    );
    // The force on the tip is 3·c·|Σc·x| / A, with c = −2 and A = 0.75.
    const energy = (0.75 * Math.hypot(...point(forces(hingeAt(0.01)), 3)) ** 2) / (6 * 4);
    expect(energy / ((3 * 0.01 ** 2) / (2 * 0.75))).toBeCloseTo(1, 4);
  });

  test('ignores any affine image of a jittered sheet, and how a bent one is turned, mirrored or scaled', async () => {
    const mesh = sheetMesh(20, 1, 0.5);
    const forces = await forcesOf('addBendingImpulses', mesh, UNIT);
    const bent = mapPoints(mesh.positions, ([x, , z]) => [x, 0.2 * Math.sin(9 * x) * Math.cos(7 * z), z]);
    const stretched = mapPoints(mesh.positions, ([x, , z]) => [1.3 * x + 0.2 * z, 0.7 * z - 0.4 * x + 0.3, 0.5 * z]);
    expect(largest(forces(stretched))).toBeLessThan(2e-4 * largest(forces(bent)));
    expectBalanced(bent, forces(bent), 1e-4);

    const energy = quadraticEnergy(forces, bent);
    const turned = mapPoints(bent, ([x, y, z]) => [0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, -z]);
    expect(quadraticEnergy(forces, turned) / energy).toBeCloseTo(1, 4);
    const larger = await forcesOf('addBendingImpulses', mesh, UNIT, { scale: 3 });
    expect(
      quadraticEnergy(
        larger,
        bent.map((value) => 3 * value),
      ) / energy,
    ).toBeCloseTo(1, 4);
  });

  test('a triangular plate sinks q·a⁴ / 972·D, with an error that falls fourfold as the mesh halves', async () => {
    const errorAt = async (n) => {
      const at = (row, i) => (row * (row + 1)) / 2 + i;
      const [positions, indices, pinned] = [[], [], []];
      for (let row = 0; row <= n; row++) {
        for (let i = 0; i <= row; i++) {
          positions.push(((i - row / 2) * 2) / Math.sqrt(3) / n, 0, row / n);
          if (i === 0 || i === row || row === n) pinned.push(at(row, i));
          if (row < n) indices.push(at(row, i), at(row + 1, i), at(row + 1, i + 1));
          if (row < n && i < row) indices.push(at(row, i), at(row + 1, i + 1), at(row, i + 1));
        }
      }
      const { physics } = await makeWorld({ gravity: v(0, -0.01, 0), floor: false, sleep: false });
      const material = { areaDensity: 100, stretch: 0.1, shear: 0.01, bending: 1 };
      const plate = addCloth(physics, {
        mesh: { positions, indices },
        material,
        pinned,
        drag: 6,
        selfCollision: false,
      });
      run(physics, 6);
      return -972 * getPositions(physics, plate)[3 * at((2 * n) / 3, n / 3) + 1] - 1;
    };
    const [coarse, fine] = [await errorAt(12), await errorAt(24)];
    expect(Math.abs(fine)).toBeLessThan(0.01);
    expect(coarse / fine).toBeGreaterThan(3);
    expect(coarse / fine).toBeLessThan(5);
  });
});

describe('the weights of quadratic bending, in f64', () => {
  /** Returns a function from positions to −Q·x. */
  function forcesInDoubles({ positions, indices }) {
    const mesh = { positions: Float64Array.from(positions), indices: Uint32Array.from(indices) };
    const { count, nodes, weights } = findHinges(mesh, finish(findEdges(mesh.indices)));
    return (now) => {
      const forces = now.map(() => 0);
      for (let hinge = 0; hinge < count; hinge++) {
        const places = [0, 1, 2, 3].map((k) => 4 * hinge + k);
        for (let axis = 0; axis < 3; axis++) {
          const curvature = places.reduce((sum, at) => sum + weights[at] * now[3 * nodes[at] + axis], 0);
          for (const at of places) forces[3 * nodes[at] + axis] -= UNIT.bending * weights[at] * curvature;
        }
      }
      return forces;
    };
  }

  test('give one hinge its closed forms', () => {
    const forces = forcesInDoubles({ positions: hingeAt(0), indices: HINGE });
    const energyAt = (angle) => quadraticEnergy(forces, hingeAt(angle));
    [0, 4, 8].forEach((energy, i) => expect(Math.abs(energyAt((i * Math.PI) / 2) - energy)).toBeLessThan(1e-12));
    expect(Math.abs(energyAt(0.01) / ((3 * 0.01 ** 2) / (2 * 0.75)) - 1)).toBeLessThan(1e-5);
  });

  test('ignore affine maps, turns, mirrors and scale, and give no net force or torque', () => {
    const mesh = sheetMesh(20, 1, 0.5);
    const forces = forcesInDoubles(mesh);
    const bent = mapPoints(mesh.positions, ([x, , z]) => [x, 0.2 * Math.sin(9 * x) * Math.cos(7 * z), z]);
    const stretched = mapPoints(mesh.positions, ([x, , z]) => [1.3 * x + 0.2 * z, 0.7 * z - 0.4 * x + 0.3, 0.5 * z]);
    expect(largest(forces(stretched))).toBeLessThan(1e-10 * largest(forces(bent)));
    expectBalanced(bent, forces(bent), 1e-10);

    const turned = mapPoints(bent, ([x, y, z]) => [0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, -z]);
    const tripled = (values) => values.map((value) => 3 * value);
    const larger = forcesInDoubles({ ...mesh, positions: tripled(mesh.positions) });
    for (const energy of [quadraticEnergy(forces, turned), quadraticEnergy(larger, tripled(bent))])
      expect(Math.abs(energy / quadraticEnergy(forces, bent) - 1)).toBeLessThan(1e-10);
  });
});

describe('hinge bending', () => {
  const rest = hingeAt(0.7);
  const angleOf = (positions) => {
    const [e, a, b] = [1, 2, 3].map((i) => sub(point(positions, i), point(positions, 0)));
    return Math.atan2(Math.hypot(...e) * dot(cross(e, a), b), dot(cross(e, a), cross(b, e)));
  };

  test('pushes down the slope of D·|e|²·(θ − θ0)² / 2A, with no net force or torque', async () => {
    const forces = await forcesOf('addBendingImpulses', { positions: rest, indices: HINGE }, UNIT);
    const energy = (positions) => (3 * (angleOf(positions) - 0.7) ** 2) / (2 * 0.75);
    const check = (angle, nudges) => {
      const positions = hingeAt(angle).map((value, i) => value + nudges[i]);
      const slope = downhill(energy, positions);
      expect(largestDifference(forces(positions), slope)).toBeLessThan(1e-3 + 1e-4 * largest(slope));
      expectBalanced(positions, forces(positions), 1e-5);
    };
    fc.assert(fc.property(fc.constantFrom(-2, -1, 0, 1.5, 2.5), offsets(12, 0.03), check), SEEDED);
  });

  test('does not resist scaling', async () => {
    const forces = await forcesOf('addBendingImpulses', { positions: rest, indices: HINGE }, UNIT);
    expect(largest(forces(rest.map((value) => 2 * value)))).toBeLessThan(1e-5 * largest(forces(hingeAt(0))));
  });
});

test('the membrane pushes down the slope of its energy, with no net force or torque', async () => {
  // No side is along x or y, and the area is 0.455.
  const positions = [0, 0, 0, 1, 0.3, 0, 0.3, 1, 0];
  const material = { stretch: { warp: 30, weft: 20 }, shear: 7 };
  const forces = await forcesOf('addStretchImpulses', { positions }, material, { grain: v(1, 0, 0) });
  const energy = (now) => {
    const [a, b] = [1, 2].map((i) => sub(point(now, i), point(now, 0)));
    const [warp, weft] = [a.map((_, k) => (a[k] - 0.3 * b[k]) / 0.91), a.map((_, k) => (b[k] - 0.3 * a[k]) / 0.91)];
    const [u, w] = [Math.hypot(...warp), Math.hypot(...weft)];
    const cosine = dot(warp, weft) / (u * w);
    return 0.455 * (15 * (u - 1) ** 2 + 10 * (w - 1) ** 2 - 7 * Math.sqrt(1.05 * (1.05 - cosine ** 2)));
  };
  const check = (nudges) => {
    const now = positions.map((value, i) => value + nudges[i]);
    expect(largestDifference(forces(now), downhill(energy, now))).toBeLessThan(1e-4);
    if (largest(forces(now)) > 0.01) expectBalanced(now, forces(now), 1e-4);
  };
  fc.assert(fc.property(offsets(9, 0.09), check), SEEDED);
});

test('gas pushes up the slope of the volume, with no net force or torque', async () => {
  const positions = [1, 0.1, 0, -0.7, 0, 0.2, 0.1, 0.9, 0.1, 0, -1.2, 0.3, 0.2, 0.1, 0.8, -0.1, 0.3, -1.1];
  const indices = [0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5];
  const volumeOf = (now) =>
    mapPoints(indices, ([a, b, c]) => dot(point(now, a), cross(point(now, b), point(now, c))) / 6).reduce(
      (sum, each) => sum + each,
    );
  const [seconds, pressure] = [1 / 1000, 100];
  const { physics, rigid } = await inSpace();
  rigid.timestep = seconds;
  const material = { stretch: 0.1, shear: 0.01, bending: 0 };
  const shell = addCloth(physics, { mesh: { positions, indices }, material, pressure, drag: 0 });
  step(physics);
  expect(physics.components.Particles.substeps[shell]).toBe(1);
  const forces = momentaOf(physics, shell).map((momentum) => momentum / seconds);
  const slope = downhill((now) => -pressure * volumeOf(now), positions);
  expect(largestDifference(forces, slope)).toBeLessThan(1e-5 * largest(slope));
  expectBalanced(positions, forces, 1e-6);
});

test('a vertex and a face push each other up the slope of their gap, with no net force or torque', async () => {
  const face = [-0.5, 0, -0.3, 0.1, 0, 0.6, 0.6, 0, -0.4];
  const spike = [0.1, 0.101, -0.05, 0.5, 1, 0, -0.3, 1, 0.1];
  const { physics, rigid } = await inSpace();
  rigid.timestep = 1 / 1000;
  const options = { material: { stretch: 0.1, shear: 0.01 }, thickness: 0.05, friction: 0, drag: 0 };
  const struck = addCloth(physics, { ...options, mesh: { positions: face } });
  const thrown = addCloth(physics, { ...options, mesh: { positions: spike }, velocity: v(0, -40, 0) });
  const momenta = () => [struck, thrown].flatMap((cloth) => momentaOf(physics, cloth));
  const before = momenta();
  step(physics);
  expect(physics.components.Particles.substeps[struck]).toBe(1);
  const [pushes, positions] = [sub(momenta(), before), [...face, ...spike]];
  const gapOf = (now) => {
    const [a, b, tip] = [1, 2, 3].map((i) => sub(point(now, i), point(now, 0)));
    return dot(cross(a, b), tip) / Math.hypot(...cross(a, b));
  };
  const size = pushes[10];
  expect(size).toBeGreaterThan(0.1);
  expect(
    largestDifference(
      pushes,
      downhill((now) => -size * gapOf(now), positions),
    ),
  ).toBeLessThan(1e-5 * size);
  expectBalanced(positions, pushes, 1e-6);
});
