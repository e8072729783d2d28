import { describe, expect, test } from 'vitest';
import { tetBox } from '../bench/geometry.mjs';
import { massPropertiesOf } from '../geometry/cut/mass.js';
import { Refiner } from '../geometry/refinement.js';
import { finish } from '../geometry/slices.js';
import { boundaryOf } from '../geometry/tets.js';
import type { Engine } from '../src/engine.js';
import { Analysis } from '../systems/fracture/analysis.js';
import { Patches, contactTime } from '../systems/fracture/blow.js';
import { cellsAround, cellsFromTets } from '../systems/fracture/cellMesh.js';
import { HotSpots } from '../systems/fracture/peaks.js';
import { Shatter } from '../systems/fracture/shatter.js';
import { sampleSupport } from '../systems/fracture/support.js';
import { slowestPeriod } from '../systems/fracture/trials.js';
import { closed, enclosedVolume, sum } from './fractureSupport.js';
import { boxMesh, inSpace, v } from './support.js';

const engine = (await inSpace()).physics as Engine;
const material = { youngModulus: 1e10, poissonRatio: 0.3, density: 2500 };
const STRENGTH = 1e6;
const CELL = 0.05;

/** From x = 0 to 1, and 0.1 m square. `width` scales each section. */
function bar(width = (_x) => 1) {
  const box = tetBox([20, 2, 2], CELL);
  const low = [0, 1, 2].map((k) => Math.min(...box.positions.filter((_, at) => at % 3 === k)));
  const positions = Float64Array.from(box.positions, (value: number, at) =>
    at % 3 === 0 ? value - low[0] : (value - low[at % 3] - CELL) * width(box.positions[at - (at % 3)] - low[0]),
  );
  const tets = Uint32Array.from(box.tets);
  const { mesh } = closed({ positions, indices: finish(boundaryOf(tets)) });
  return { mesh, lattice: finish(cellsFromTets({ positions, tets }, mesh)) };
}

/** Half the area at mid-length. */
const necked = () => bar((x) => Math.sqrt(1 - 0.5 * Math.exp(-(((x - 0.5) / 0.2) ** 2))));
const NECK_AREA = 0.005;

function analyse({ cells, plate }, h, isPinned = false) {
  const analysis = new Analysis(engine, cells, { material, plate, isPinned, h, damping: 0.05 });
  finish(analysis.factor());
  return analysis;
}

function pull({ mesh, lattice }, share, settings = {}) {
  const [duration, volume] = [0.05, enclosedVolume(mesh)];
  const impulse = share * STRENGTH * NECK_AREA * duration;
  const loads = [-1, 1].map((sign) => ({ point: v((1 + sign) / 2, 0, 0), impulse: v(sign * impulse, 0, 0) }));
  const brittle = {
    ...material,
    tensileStrength: STRENGTH,
    roughness: 0,
    contactTimeScale: 1,
    maxPieces: 32,
    refinement: 1,
    maxAddedCells: 2000,
    volume,
    leastVolume: volume / 1000,
    crackSpacing: 0.1,
    support: undefined,
    ...settings,
  };
  const whole = { mesh, volume, cells: lattice.cells, isCoarse: true, facets: [], isPinned: false, seed: 0 };
  const shatter = new Shatter(engine, brittle, lattice, whole, { loads, duration, mass: 0 });
  const overload = finish(shatter.judge());
  const shards = overload > 1 ? finish(shatter.run()) : [whole];
  shatter.release();
  return { shards, volume, mostCells: shatter.mostCells };
}

describe('the dynamic stress analysis', () => {
  test('a free bar pulled at one end has the stress of its own inertia, and the momentum of the pull', () => {
    const analysis = analyse(bar().lattice, 0.005);
    const { nodes, forces, volumes } = analysis;
    const at = (x) => [...nodes.keys()].filter((n) => Math.abs(nodes[n].x - x) < 1e-6);
    const mean = (x, values) => sum(at(x).map((n) => volumes[n] * values[n])) / sum(at(x).map((n) => volumes[n]));
    for (const n of at(1)) forces[3 * n] = (1000 * volumes[n]) / sum(at(1).map((end) => volumes[end]));
    for (let step = 0; step < 10; step++) analysis.advance(1);
    for (const x of [0.25, 0.5, 0.75])
      expect(Math.abs(mean(x, analysis.tensions()) / (1e5 * x) - 1)).toBeLessThan(0.03);
    const velocities = analysis.motion().values.subarray(3 * nodes.length);
    expect(Math.abs(sum(nodes.map((_, n) => 2500 * volumes[n] * velocities[3 * n])) / 50 - 1)).toBeLessThan(1e-6);
    analysis.release();
  });

  test("the contact time is the paper's, at any size", () => {
    expect(contactTime(1, 1e10, 0.1, 5)).toBeCloseTo(1.1487e-4, 8);
    for (const mass of [1e-9, 1e7])
      for (const modulus of [1, 1e12])
        expect(contactTime(mass, modulus, 1, 1) / (mass / modulus) ** 0.4).toBeCloseTo(1, 9);
  });

  test('a necked bar holds at 0.7 of its strength, and at 1.3 has one crack, square across the neck', () => {
    const usedBytes = engine.heap.usedBytes;
    expect(pull(necked(), 0.7).shards).toHaveLength(1);
    const { shards, volume } = pull(necked(), 1.3);
    expect(shards).toHaveLength(2);
    const [{ origin, normal }] = shards[0].facets;
    expect(Math.abs(origin.x - 0.5)).toBeLessThan(CELL);
    expect(Math.abs(normal.x)).toBeGreaterThan(Math.cos((10 * Math.PI) / 180));
    expect(sum(shards.map(({ mesh }) => enclosedVolume(mesh))) / volume).toBeCloseTo(1, 9);
    expect(engine.heap.usedBytes).toBe(usedBytes);
  });

  test('refining only the hot spot puts the crack where refining everything does, with under a third of the cells', () => {
    const adaptive = pull(necked(), 1.3);
    const { mesh, lattice } = necked();
    const refiner = new Refiner(lattice.cells);
    for (const { a, b, c, d } of lattice.cells)
      for (const node of [a, b, c, d]) refiner.refineAround(node, 5, Infinity);
    const uniform = pull({ mesh, lattice: { ...lattice, cells: refiner.cells, period: 0 } }, 1.3, {
      refinement: 0,
      maxPieces: 2,
    });
    const placeOf = ({ shards }) => shards[0].facets[0].origin.x;
    expect(Math.abs(placeOf(adaptive) - placeOf(uniform))).toBeLessThan(CELL / 3);
    expect(adaptive.mostCells).toBeGreaterThan(2 * lattice.cells.length);
    expect(adaptive.mostCells).toBeLessThan(uniform.mostCells / 3);
  });

  test('a hot spot has one peak, and none while its stress is falling', () => {
    const { lattice } = necked();
    const analysis = analyse(lattice, 0.005);
    const loads = [-1, 1].map((sign) => ({
      point: v((1 + sign) / 2, 0, 0),
      impulse: v(sign * STRENGTH * NECK_AREA, 0, 0),
    }));
    new Patches({ loads, duration: 1, mass: 0 }, analysis, CELL).apply(analysis, 1);
    analysis.advance(1.6);
    const rising = new HotSpots(analysis, STRENGTH);
    expect(rising.nodes().length).toBeGreaterThan(20);
    expect(rising.peaks().filter(({ node }) => Math.abs(node.x - 0.5) < 0.3)).toHaveLength(1);
    expect(analysis.advance(1.2)).toBeGreaterThan(STRENGTH);
    expect(new HotSpots(analysis, STRENGTH).peaks()).toEqual([]);
    analysis.release();
  });

  test.each([0.004, 0.04])("a strip %s m thick, clamped at one end, has about a beam's stress", (thickness) => {
    const { mesh } = closed(boxMesh(v(1.2, 0.4, thickness)));
    const clamp = sampleSupport([[-0.6, -0.598], [0], [0]], ({ x }) => x === -0.6, []);
    const lattice = finish(cellsAround(mesh, finish(massPropertiesOf(mesh)), 500, clamp));
    const analysis = analyse(lattice, 10, true);
    new Patches(
      { loads: [{ point: v(0.5, 0, 0), impulse: v(0, 0, 1) }], duration: 1, mass: 0 },
      analysis,
      lattice.spacing,
    ).apply(analysis, 1);
    analysis.advance(1);
    const ratio = analysis.advance(1) / ((6 * 1.1) / (0.4 * thickness ** 2));
    expect(ratio).toBeGreaterThan(0.75);
    expect(ratio).toBeLessThan(1.33);
    analysis.release();
  });

  test("a free bar's slowest period is about Euler and Bernoulli's", () => {
    const exact = (2 * Math.PI) / (22.37 * Math.sqrt(0.01 / 12));
    const ratio = finish(slowestPeriod(engine, bar().lattice, false)) / exact;
    // Linear tetrahedra bend too stiffly.
    expect(ratio).toBeGreaterThan(0.65);
    expect(ratio).toBeLessThan(1.05);
  });
});
