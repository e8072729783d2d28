// Scenes of bonded grains that the tests and the benchmark share.
import { addGrains, attach, getEvents, getPositions, step } from 'pliant';
import { boxMesh } from './geometry.mjs';

export const RADIUS = 0.01;
const [ROW, LAYER] = [Math.sqrt(3) * RADIUS, Math.sqrt(8 / 3) * RADIUS];

/** Hexagonal close packing, in rows along x and layers up y, centred on the origin. Returns its centres and its size. */
export function closePacking(along, rows, layers) {
  const centers = [];
  for (let i = 0; i < along * rows * layers; i++) {
    const [layer, row, place] = [Math.floor(i / (along * rows)), Math.floor(i / along) % rows, i % along];
    centers.push(
      2 * RADIUS * (place - (along - 1) / 2 + ((row + layer) % 2) / 2 - 1 / 4),
      LAYER * (layer - (layers - 1) / 2),
      ROW * (row - (rows - 1) / 2 + (layer % 2) / 3 - 1 / 6),
    );
  }
  return { centers, size: { x: 2 * RADIUS * along, y: LAYER * layers, z: ROW * rows } };
}

/** The paper's three-point bending test, on 1,512 grains. The load and the supports are forces on bands of grains. */
export function bendingTest() {
  const { centers, size } = closePacking(42, 6, 6);
  const material = {
    youngModulus: 1e8,
    shearModulus: 3.3e7,
    density: 3000,
    tensileStrength: 1e7,
    shearStrength: 7e6,
    scatter: 0,
  };
  const span = 0.72;
  // As calipers would measure it. That is a little more than the lattice's own size, as the outer spheres stand proud.
  const [depth, width] = [size.y - LAYER + 2 * RADIUS, size.z - (2 / 3) * ROW + 2 * RADIUS];
  const band = (x, side) =>
    Array.from({ length: centers.length / 3 }, (_, grain) => grain).filter(
      (grain) => Math.abs(centers[3 * grain] - x) < 2 * RADIUS && side * centers[3 * grain + 1] > size.y / 2 - LAYER,
    );
  const [top, middle, ends] = [band(0, 1), band(0, -1), [...band(-span / 2, -1), ...band(span / 2, -1)]];
  // Those at the very middle, where there is least stress, keep the forces from rolling it over.
  const pinned = ({ x, y }) => Math.abs(x) < RADIUS && Math.abs(y) < LAYER;
  const mean = (grains, read) => grains.reduce((sum, grain) => sum + read(grain), 0) / grains.length;
  return {
    options: { centers, grainRadius: RADIUS, material, collisionGroups: 0, pinned },
    /** Each grain's upward share of the load. */
    shares: [...top.map((grain) => [grain, -1 / top.length]), ...ends.map((grain) => [grain, 1 / ends.length])],
    modulusAt: (load, heightOf) =>
      (load * span ** 3) / (4 * width * depth ** 3 * (mean(ends, heightOf) - mean(middle, heightOf))),
    loadFor: (stress) => (2 * stress * width * depth ** 2) / (3 * span),
  };
}

/** m. Much further, and the spring's length would be rounded by more than the solve's tolerance. */
const FAR = 50;

/** Returns a function that pulls on a vertex with a force, N, along a unit vector: by a spring to a point far away. */
export function addPull(physics, entity, vertex, { x, y, z }) {
  const pull = attach(physics, entity, { vertex, point: { x: FAR * x, y: FAR * y, z: FAR * z }, stiffness: 1e-6 });
  return (force) => (physics.components.Attachment.stiffness[pull] = force / FAR);
}

/** Stresses of the outer fibre by beam theory, Pa: that at which the modulus is measured, where the ramp starts, and its step. */
export const [GENTLE_STRESS, FIRST_STRESS, STRESS_STEP] = [5e5, 1.1e7, 1e5];

/** Needs a world with no gravity. Returns the modulus and the strength by beam theory, Pa. */
export function bendToBreaking(physics) {
  const { options, shares, modulusAt, loadFor } = bendingTest();
  const beam = addGrains(physics, { ...options, canSleep: false });
  const pulls = shares.map(([grain, share]) => addPull(physics, beam, grain, { x: 0, y: Math.sign(share), z: 0 }));
  const hold = (stress, steps) => {
    pulls.forEach((pull, k) => pull(Math.abs(shares[k][1]) * loadFor(stress)));
    for (let i = 0; i < steps; i++) step(physics);
  };
  hold(GENTLE_STRESS, 8);
  const places = getPositions(physics, beam);
  const modulus = modulusAt(loadFor(GENTLE_STRESS), (grain) => places[3 * grain + 1]);
  for (let share = 0.1; share < 1; share += 0.1) hold(share * FIRST_STRESS, 1);
  let strength = FIRST_STRESS;
  while (strength < 4e7 && !getEvents(physics).some(({ type }) => type === 'fracture'))
    hold((strength += STRESS_STEP), 1);
  return { modulus, strength };
}

/** 1,000 grains, 40 by 5 by 5, in a box that is clamped at one end. */
export function cantilever() {
  const { x, y, z } = closePacking(40, 5, 5).size;
  return {
    mesh: boxMesh({ x, y, z }),
    grainRadius: RADIUS,
    material: {
      youngModulus: 1e8,
      shearModulus: 4e7,
      density: 2000,
      tensileStrength: 1e6,
      shearStrength: 1e6,
      scatter: 0,
    },
    pinned: (point) => point.x < 2 * RADIUS - x / 2,
  };
}
