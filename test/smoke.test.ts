import { hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addDrain,
  addEmitter,
  addSmoke,
  addWind,
  getEvents,
  getStats,
  sampleFluid,
  setBudget,
  setEmitter,
  setWind,
  step,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { GasLayout, MARGIN } from '../kernels/smoke/generated.js';
import { fluidOf } from '../src/fluidOptions.js';
import { SmokePainter } from '../systems/smoke/smokePainter.js';
import { expectRefusals } from './refusal.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  boxMesh,
  distance,
  inSpace,
  makeWorld,
  run,
  turn,
  v,
} from './support.js';
import { around } from './windSupport.js';

const INERT = { fadeRate: 0, coolingRate: 0, vorticity: 0, temperature: 20 };

/** By default 20³ cells of 0.1 m round the origin, with gravity and no floor. */
async function box(options = {}, worldOptions = {}) {
  const world = await makeWorld({ floor: false, ...worldOptions });
  const { bounds = around(v(1, 1, 1)), cellSize = 0.1 } = options;
  const smoke = addSmoke(world.physics, { bounds, cellSize, ...options });
  const at = (x, y, z) => sampleFluid(world.physics, smoke, v(x, y, z));
  /** The volume of the smoke at the points that pass `where`, its centre and its peak. */
  function measure(where = (_point) => true) {
    const total = { volume: 0, centre: v(), peak: 0 };
    for (let z = bounds.min.z + cellSize / 2; z < bounds.max.z; z += cellSize)
      for (let y = bounds.min.y + cellSize / 2; y < bounds.max.y; y += cellSize)
        for (let x = bounds.min.x + cellSize / 2; x < bounds.max.x; x += cellSize) {
          const fraction = where(v(x, y, z)) ? at(x, y, z).fraction : 0;
          total.volume += fraction * cellSize ** 3;
          total.peak = Math.max(total.peak, fraction);
          total.centre = v(total.centre.x + fraction * x, total.centre.y + fraction * y, total.centre.z + fraction * z);
        }
    for (const axis of ['x', 'y', 'z']) total.centre[axis] *= cellSize ** 3 / total.volume;
    return total;
  }
  /** A ball of this fraction, in one step. */
  function puff(position, radius, fraction = 0.8, temperature = undefined) {
    const rate = 60 * fraction * (4 / 3) * Math.PI * radius ** 3;
    const emitter = addEmitter(world.physics, smoke, { position, radius, rate, temperature });
    step(world.physics);
    removeEntity(world.physics.world, emitter);
  }
  return { ...world, smoke, at, measure, puff };
}

/** Reads and writes the fields of a box that is one cell deep, by the cell. */
function fieldsOf({ physics, smoke }) {
  const { kernels, fields } = fluidOf('test', physics, smoke);
  const { heap } = physics;
  const read = (name) => heap.getInt(fields.address + GasLayout[name]);
  const address = (name, part, i, j) =>
    read(name) +
    part * read('fieldBytes') +
    4 * (i + MARGIN) +
    read('rowBytes') * (j + MARGIN) +
    read('sliceBytes') * MARGIN;
  return {
    kernels,
    gas: fields.address,
    get: (...place) => heap.getFloat(address(...place)),
    set: (value, ...place) => heap.setFloat(address(...place), value),
  };
}

const cellsOf = (count) => Array.from({ length: count * count }, (_, k) => [k % count, Math.floor(k / count)]);

describe('the method', () => {
  const [N, H] = [32, (2 * Math.PI) / 32];
  // Neither part of the flow crosses the sides, so walls there are the same as a grid that repeats.
  const sheet = () =>
    box({ ...INERT, bounds: { min: v(), max: v(N * H, N * H, H) }, cellSize: H, open: [] }, { sleep: false });
  const stream = (i, j) => Math.sin(i * H) * Math.sin(j * H);
  const curl = (i, j) => [(stream(i, j + 1) - stream(i, j)) / H, (stream(i, j) - stream(i + 1, j)) / H];

  test('projection returns the curl part of a flow, to 1e-4', async () => {
    const world = await sheet();
    step(world.physics);
    const { kernels, gas, get, set } = fieldsOf(world);
    const potential = (i) => Math.cos(2 * (i + 0.5) * H);
    for (const [i, j] of cellsOf(N)) {
      set(curl(i, j)[0] + (potential(i) - potential(i - 1)) / H, 'disturbance', 0, i, j);
      set(curl(i, j)[1], 'disturbance', 1, i, j);
    }
    kernels.accelerate(gas);
    kernels.project(gas, 1e-6, 30, 100, 1, 1);
    const errors = cellsOf(N).flatMap(([i, j]) =>
      curl(i, j).map((wanted, part) => Math.abs(get('velocity', part, i, j) - wanted)),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-4);
  });

  test.each([1, -1])('advection at %i cell a step shifts every field unchanged', async (way) => {
    const { kernels, gas, get, set } = fieldsOf(await sheet());
    const pattern = (i, j) => ((i * 7 + j * 13) % 16) / 16;
    for (const [i, j] of cellsOf(N)) {
      for (const name of ['velocity', 'flow']) for (const part of [0, 1]) set(way, name, part, i, j);
      set(pattern(i, j), 'fraction', 0, i, j);
      set(pattern(i, j), 'disturbance', 0, i, j);
    }
    for (let k = 0; k < 3; k++) kernels.advect(gas, 1, k & 1);
    for (const [i, j] of cellsOf(N - 16))
      for (const name of ['fraction', 'disturbance'])
        expect(get(name, 0, i + 8, j + 8)).toBeCloseTo(pattern(i + 8 - 3 * way, j + 8 - 3 * way), 5);
  });

  test('eddies that should last keep their energy, and confinement adds to it', async () => {
    const kept = [];
    for (const vorticity of [0, 1]) {
      const world = await box({
        ...INERT,
        vorticity,
        bounds: { min: v(), max: v(N * H, N * H, H) },
        cellSize: H,
        open: [],
      });
      const { get, set } = fieldsOf(world);
      for (const [i, j] of cellsOf(N)) {
        set(0.5, 'fraction', 0, i, j);
        for (const part of [0, 1]) set(curl(i, j)[part], 'disturbance', part, i, j);
      }
      const energy = () =>
        cellsOf(N).reduce((sum, [i, j]) => sum + get('velocity', 0, i, j) ** 2 + get('velocity', 1, i, j) ** 2, 0);
      step(world.physics);
      const before = energy();
      run(world.physics, 5);
      kept.push(energy() / before);
    }
    // Linear blends would be a viscosity of about speed × cell / 4, and leave exp(−4 × 0.04 × 5), or under half.
    expect(kept[0]).toBeGreaterThan(0.85);
    expect(kept[0]).toBeLessThan(1);
    expect(kept[1]).toBeGreaterThan(1.1);
  });
});

describe('smoke', () => {
  test('a warm ball starts to rise at two thirds of its buoyancy, as a sphere drags half its volume of air', async () => {
    const { at, puff, physics } = await box(INERT);
    puff(v(), 0.4, 0.5, 80);
    const heat = at(0, 0, 0).temperature - 20;
    run(physics, 0.1);
    expect(heat).toBeCloseTo(30, -0.5);
    expect(Math.abs(at(0, 0, 0).velocity.y / ((2 / 3) * G * (heat / 293.15) * 0.1) - 1)).toBeLessThan(0.05);
  });

  test.each([
    ['cold', { temperature: -30 }],
    ['heavy', { density: 1.5 }],
  ])('%s smoke sinks', async (_, options) => {
    const { puff, measure, physics } = await box({ ...INERT, ...options });
    puff(v(), 0.3);
    run(physics, 1);
    expect(measure().centre.y).toBeLessThan(-0.2);
  });

  test('a closed box holds just what was poured in, though a paddle stirs it', async () => {
    const { physics, rigid, smoke, measure } = await box({ fadeRate: 0, open: [] });
    addRigid(
      rigid,
      ColliderDesc.cuboid(0.6, 0.2, 0.1),
      v(0, 0.2, 0),
      RigidBodyDesc.kinematicVelocityBased().setAngvel(v(0, 2, 0)),
    );
    const emitter = addEmitter(physics, smoke, {
      position: v(0.3, -0.6, 0),
      radius: 0.25,
      rate: 0.02,
      temperature: 300,
    });
    run(physics, 2);
    setEmitter(physics, emitter, { rate: 0 });
    run(physics, 4);
    expect(Math.abs(measure().volume / 0.04 - 1)).toBeLessThan(0.01);
    expect(measure().centre.y).toBeGreaterThan(0.2);
  });

  test('it fades and cools at the rates given, sleeps when clear, and wakes for an emitter', async () => {
    const { physics, smoke, at, puff } = await box({ fadeRate: 2, coolingRate: 1 }, { gravity: v() });
    const isAsleep = () => hasComponent(physics.world, smoke, physics.components.Asleep);
    puff(v(), 0.3);
    const before = at(0, 0, 0);
    run(physics, 1);
    expect(at(0, 0, 0).fraction / before.fraction).toBeCloseTo(Math.exp(-2), 1.8);
    expect((at(0, 0, 0).temperature - 20) / (before.temperature - 20)).toBeCloseTo(Math.exp(-1), 2);
    expect(isAsleep()).toBe(false);
    run(physics, 7);
    expect(isAsleep()).toBe(true);
    expect(at(0, 0, 0)).toEqual({ depth: 0, velocity: v(), pressure: 0, temperature: 20, fraction: 0 });
    puff(v(), 0.3);
    expect(at(0, 0, 0).fraction).toBeCloseTo(before.fraction, 5);
  });

  test('a jet has about the speed asked for, and a drain takes its rate', async () => {
    const jet = await box(INERT);
    addEmitter(jet.physics, jet.smoke, { position: v(-0.6, 0, 0), radius: 0.2, velocity: v(2, 0, 0) });
    run(jet.physics, 1.5);
    expect(Math.abs(jet.at(-0.3, 0, 0).velocity.x / 2 - 1)).toBeLessThan(0.15);
    expect(jet.at(0.5, 0, 0).fraction).toBeGreaterThan(0.4);

    const { physics, smoke, puff, measure } = await box(INERT);
    puff(v(), 0.5);
    const before = measure().volume;
    addDrain(physics, smoke, { position: v(), radius: 0.4, rate: 0.1 });
    run(physics, 1);
    expect(before - measure().volume).toBeCloseTo(0.1, 4);
  });
});

describe('obstacles', () => {
  test('none gets into a thin, slanting box of triangles', async () => {
    const { physics, rigid, smoke, measure } = await box();
    const { positions, indices } = boxMesh(v(0.9, 0.9, 0.9));
    const room = ColliderDesc.trimesh(Float32Array.from(positions), Uint32Array.from(indices));
    rigid.createCollider(room.setRotation(turn(v(1, 2, 0.5), 0.7)).setTranslation(0, 0.2, 0));
    addEmitter(physics, smoke, { position: v(0, -0.85, 0), radius: 0.15, rate: 0.1, temperature: 300 });
    run(physics, 4);
    expect(measure(({ y }) => y > 0.5).peak).toBeGreaterThan(0.02);
    expect(measure((point) => distance(point, v(0, 0.2, 0)) < 0.35).peak).toBe(0);
  });

  test('a ball that starts to move sets up the potential flow of a sphere, and leaves it when it stops', async () => {
    const { physics, rigid, at } = await box({ ...INERT, bounds: around(v(1.4, 1.4, 1.4)), canSleep: false });
    const ball = addRigid(
      rigid,
      ColliderDesc.ball(0.4),
      v(),
      RigidBodyDesc.kinematicVelocityBased().setLinvel(0.1, 0, 0),
    );
    run(physics, 0.05);
    const share = (0.4 / 0.6) ** 3;
    expect(Math.abs(at(0.6, 0, 0).velocity.x / (0.1 * share) - 1)).toBeLessThan(0.15);
    expect(Math.abs(at(0, 0.6, 0).velocity.x / (-0.05 * share) - 1)).toBeLessThan(0.15);
    ball.setLinvel(v(), true);
    run(physics, 0.1);
    expect(distance(at(0, 0, 0).velocity)).toBe(0);
    expect(Math.abs(at(0.6, 0, 0).velocity.x)).toBeLessThan(0.003);
  });

  test('a piston drives smoke down a pipe at its own speed, and is not slowed', async () => {
    const { physics, rigid, puff, measure } = await box(
      { ...INERT, bounds: around(v(1.5, 0.3, 0.3)), open: ['-x', '+x'] },
      { gravity: v() },
    );
    puff(v(-0.4, 0, 0), 0.25);
    const before = measure();
    const piston = addRigid(
      rigid,
      ColliderDesc.cuboid(0.1, 1, 1),
      v(-1, 0, 0),
      RigidBodyDesc.dynamic().setLinvel(1, 0, 0),
    );
    run(physics, 1);
    expect(measure().centre.x - before.centre.x).toBeCloseTo(1, 1);
    expect(measure().volume / before.volume).toBeCloseTo(1, 2);
    expect(piston.linvel().x).toBe(1);
  });
});

describe('wind', () => {
  test.each([1.3, 15])('at %f m/s carries a puff 20 cells, whole and still sharp', async (speed) => {
    const { physics, puff, measure } = await box({ ...INERT, bounds: around(v(2, 0.7, 0.7)) });
    setWind(physics, v(speed, 0, 0));
    puff(v(-1, 0, 0), 0.35);
    const before = measure();
    const steps = Math.round(120 / speed);
    run(physics, steps / 60);
    const after = measure();
    expect(after.centre.x - before.centre.x).toBeCloseTo((speed * steps) / 60, 1.7);
    expect(after.volume / before.volume).toBeCloseTo(1, 3);
    // Linear blends would spread it by √(20 × 0.78) = 4 cells, and leave under two thirds.
    expect(after.peak / before.peak).toBeGreaterThan(0.93);
  });

  test('does not reach into a box with no open side', async () => {
    const samples = [];
    for (const speed of [0, 8]) {
      const { physics, at, puff } = await box({ open: [], cellSize: 0.25 });
      setWind(physics, v(speed, 0, 0));
      puff(v(0, -0.7, 0), 0.4);
      run(physics, 0.3);
      samples.push(at(0.1, -0.7, 0));
    }
    expect(samples[0].fraction).toBeGreaterThan(0.1);
    expect(samples[1]).toEqual(samples[0]);
  });

  test('that is simulated carries it too, and a wall outside the smoke shelters it', async () => {
    const drifts = [];
    for (const hasWall of [false, true]) {
      const { physics, rigid, puff, measure } = await box(INERT);
      addWind(physics, { bounds: around(v(6, 5, 5)), cellSize: 0.5, velocity: v(3, 0, 0) });
      if (hasWall) rigid.createCollider(ColliderDesc.cuboid(0.2, 2, 2).setTranslation(-2, 0, 0));
      run(physics, 4);
      puff(v(), 0.2);
      run(physics, 0.2);
      drifts.push(measure().centre.x);
    }
    expect(drifts[0]).toBeCloseTo(0.6, 1);
    expect(drifts[1]).toBeLessThan(0.1);
  });
});

describe('painting', () => {
  test.each([v(0, -1, 0), v(0, 0, 1), v(0.5, 0.7, -0.5)])(
    'light along %o dims through a ball by the law of Beer and Lambert',
    async (sun) => {
      const { physics, smoke, puff, at } = await box({ ...INERT, bounds: around(v(1.05, 1.05, 1.05)) });
      puff(v(), 0.6, 0.5);
      const fluid = fluidOf('test', physics, smoke);
      const painter = new SmokePainter(fluid.settings.cells, 0.5);
      expect([painter.paint(fluid, sun), painter.paint(fluid, sun)]).toEqual([true, false]);
      const [root, lit] = painter.texels.subarray(4 * (10 + 21 * 10 + 441 * 10));
      const { fraction } = at(0, 0, 0);
      expect((root / 255) ** 2).toBeCloseTo(fraction, 2);
      // Six cells, of which 60 % casts a shadow.
      expect(lit / 255).toBeCloseTo(Math.exp(-0.6 * 0.5 * fraction * 6), 1.4);
    },
  );

  test('between steps it is drawn part of the way', async () => {
    const { physics, smoke, at } = await box({ ...INERT, bounds: around(v(0.15, 0.15, 0.15)) });
    addEmitter(physics, smoke, { position: v(), radius: 1, rate: 0.8 });
    const fluid = fluidOf('test', physics, smoke);
    const painter = new SmokePainter(fluid.settings.cells, 1);
    step(physics, 1.25 / 60);
    painter.paint(fluid, v(0, -1, 0));
    expect((painter.texels[0] / 255) ** 2).toBeCloseTo(at(0, 0, 0).fraction / 4, 2);
  });
});

describe('as a system', () => {
  test('a jet too fast for its grid is held down, and reported once', async () => {
    const { physics, smoke, at } = await box({ bounds: around(v(0.6, 0.6, 0.6)) });
    addEmitter(physics, smoke, { position: v(), radius: 0.2, velocity: v(1000, 0, 0) });
    const events = [];
    run(physics, 0.5, () => events.push(...getEvents(physics)));
    expect(events).toEqual([{ type: 'limit', entity: smoke, limit: 'speed', emitter: undefined }]);
    expect(at(0, 0, 0).velocity.x).toBeCloseTo(48, 2);
  });

  test('no source, wall or wind takes it out of range', async () => {
    const number = (least, most) => fc.integer({ min: 0, max: 100 }).map((n) => least + ((most - least) * n) / 100);
    const triple = (least, most) =>
      fc.record({ x: number(least, most), y: number(least, most), z: number(least, most) });
    const scene = fc.record({
      half: triple(0.05, 0.6),
      open: fc.subarray(['-x', '+x', '-y', '+y', '-z', '+z']),
      vorticity: number(0, 50),
      wind: triple(-20, 20),
      source: fc.record({
        position: triple(-0.5, 0.5),
        radius: number(0.01, 1),
        velocity: triple(-80, 80),
        temperature: number(-270, 1e4),
      }),
      wall: fc.record({ half: triple(0.01, 0.7), velocity: triple(-5, 5), spin: triple(-30, 30) }),
    });
    await fc.assert(
      fc.asyncProperty(scene, async ({ half, open, vorticity, wind, source, wall }) => {
        const { physics, rigid, smoke, at } = await box({ bounds: around(half), open, vorticity });
        const { x, y, z } = wall.velocity;
        const moving = RigidBodyDesc.kinematicVelocityBased().setLinvel(x, y, z).setAngvel(wall.spin);
        addRigid(rigid, ColliderDesc.cuboid(wall.half.x, wall.half.y, wall.half.z), v(), moving);
        addEmitter(physics, smoke, source);
        setWind(physics, { velocity: wind, gustSize: 1 });
        run(physics, 0.5, (i) => {
          const { fraction, velocity, temperature, pressure } = at(half.x * (i / 30 - 0.5), 0, 0);
          expect(fraction >= 0 && fraction <= 1 && Number.isFinite(pressure)).toBe(true);
          expect(Math.abs(temperature - 20)).toBeLessThanOrEqual(Math.abs(source.temperature - 20) + 0.01);
          expect(distance(velocity)).toBeLessThan(84);
        });
      }),
      { seed: 12, numRuns: 25 },
    );
  });

  test('it repeats bit for bit, in two worlds at once and far from the origin', async () => {
    const worlds = [];
    for (const centre of [v(), v(), v(65536, 0, -32768)]) {
      const world = await box({ bounds: around(v(1, 1, 1), centre), cellSize: 0.125 });
      world.rigid.createCollider(ColliderDesc.ball(0.25).setTranslation(centre.x, 0, centre.z));
      addEmitter(world.physics, world.smoke, { position: v(centre.x, -0.5, centre.z), radius: 0.25 });
      worlds.push({ ...world, read: () => world.at(centre.x + 0.375, 0, centre.z) });
    }
    for (let i = 0; i < 70; i++) for (const { physics } of worlds) step(physics);
    expect(worlds[0].read().fraction).toBeGreaterThan(0.05);
    for (const { read } of worlds) expect(read()).toEqual(worlds[0].read());
  });

  test('the heap levels off over adding and removing', async () => {
    const { physics, rigid } = await inSpace();
    addRigid(rigid, ColliderDesc.ball(0.3), v());
    const sizes = Array.from({ length: 6 }, () => {
      const smoke = addSmoke(physics, { bounds: around(v(0.5, 0.5, 0.5)), cellSize: 0.1 });
      addEmitter(physics, smoke, { position: v(), radius: 0.4 });
      run(physics, 0.05);
      removeEntity(physics.world, smoke);
      return getStats(physics).heapBytes;
    });
    expect(sizes[5]).toBe(sizes[1]);
  });

  test("each level of the budget but the last keeps the plume's pace, and the last leaves it be", async () => {
    const heights = [];
    for (const level of [0, 2, 3]) {
      const { physics, smoke, puff, measure } = await box({ vorticity: 0 });
      puff(v(0, -0.5, 0), 0.3);
      const fluid = Object.assign(fluidOf('test', physics, smoke), { level });
      for (let i = 0; i < 90; i++, physics.clock.step++) fluid.step();
      heights.push(measure().centre.y + 0.5);
    }
    for (const height of heights) expect(Math.abs(height / heights[0] - 1)).toBeLessThan(0.08);

    const { physics, smoke, at } = await box();
    addEmitter(physics, smoke, { position: v(), radius: 0.3 });
    let clock = 0;
    physics.schedule.now = () => (clock += 0.5);
    run(physics, 0.3);
    setBudget(physics, 0.1);
    run(physics, 1);
    const frozen = at(0, 0.2, 0);
    run(physics, 0.1);
    expect(at(0, 0.2, 0)).toEqual(frozen);
  });

  test('bad options are refused', () =>
    expectRefusals(
      (physics, options) => addSmoke(physics, { bounds: around(v(1, 1, 1)), cellSize: 0.1, ...options }),
      [
        [{ cellSize: 0.001 }, /addSmoke: the grid must have at most 2,500,000 cells/],
        [{ cellSize: -1 }, /addSmoke: cellSize must be/],
        [{ open: ['top'] }, /each of open must be one of/],
        [{ temperature: -300 }, /temperature must be from -273.15/],
        [{ vorticity: NaN }, /vorticity must be from 0 to 50/],
        [{ fadeRate: -1 }, /fadeRate must be from 0/],
      ],
    ));
});
