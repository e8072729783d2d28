import { addLiquid, getPositions, sampleFluid, step } from 'pliant';
import { box } from '../bench/liquid-scenes.mjs';
import { LiquidLayout, ViscousQuadLayout } from '../kernels/liquids/generated.js';
import { makeWorld, pointsOf, v } from './support.js';

export { box };
export const ALL_SIDES = ['-x', '+x', '-y', '+y', '-z', '+z'];
/** With SLOW=1, the checks that are made on a coarser grid to save time are made at their full size. */
export const IS_SLOW = process.env.SLOW === '1';

/** A world with no colliders, and a liquid from the origin to `size`, full to `depth`. */
export async function makeTank(size, depth, cellSize, options = {}, worldOptions = {}) {
  const world = await makeWorld({ floor: false, ...worldOptions });
  const fill = depth > 0 ? box([0, 0, 0], [size[0], depth, size[2]]) : undefined;
  const liquid = addLiquid(world.physics, { bounds: box([0, 0, 0], size), cellSize, fill, ...options });
  return { ...world, liquid, at: (x, y, z) => sampleFluid(world.physics, liquid, v(x, y, z)) };
}

export const steps = (physics, count, afterStep = (_index) => {}) => {
  for (let i = 1; i <= count; i++) {
    step(physics);
    afterStep(i);
  }
};

export const countOf = (physics, liquid) => physics.components.Liquid.particleCount[liquid];
export const particlesOf = (physics, liquid) => pointsOf(getPositions(physics, liquid));
export const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const extentOf = (points, axis) =>
  points.reduce(
    ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
    [Infinity, -Infinity],
  );

/** The solver's own state, for checks that start from a given flow or strain. */
export function insideOf(physics, liquid) {
  const solver = physics.layer.others.find(({ entity }) => entity === liquid);
  const { heap } = physics;
  const each = (name, bytes) =>
    Array.from({ length: solver.particles.count }, (_, i) => solver.particles.array(name) + bytes * i);
  return {
    solver,
    read: (field) => heap.getFloat(solver.address + LiquidLayout[field]),
    velocities: () => each('velocities', 16).map((at) => heap.getVector(at, v())),
    setVelocities(flow) {
      const points = particlesOf(physics, liquid);
      each('velocities', 16).forEach((at, i) => heap.setVector(at, flow(points[i])));
    },
    setStrains: (normal) => each('strains', 32).forEach((at) => heap.setVector(at, normal)),
    /** Calls `visit` for each cell in use, with its middle in the world and a reader of its fields. */
    visitCells(visit) {
      const [blank, end, stride] = ['blank', 'end', 'stride'].map((field) =>
        heap.getInt(solver.address + LiquidLayout[field]),
      );
      for (let quad = blank + stride; quad < end; quad += stride) {
        const corner = heap.getVector(quad + ViscousQuadLayout.corner, v());
        for (let lane = 0; lane < 4; lane++) {
          const [x, y, z] = ['x', 'y', 'z'].map(
            (axis) => solver.origin[axis] + solver.cellSize * (corner[axis] + (axis === 'x' ? lane : 0)),
          );
          visit(v(x, y, z), (field) => heap.getFloat(quad + ViscousQuadLayout[field] + 4 * lane));
        }
      }
    },
  };
}

/** The times at which a series of values, one for each step of `seconds`, passes zero. */
export const crossingsOf = (values, seconds) =>
  values.flatMap((value, i) =>
    i > 0 && value * values[i - 1] < 0 ? [(i - value / (value - values[i - 1])) * seconds] : [],
  );
