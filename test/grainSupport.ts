import { addGrains, getEvents, getSurface, grainMaterials, step } from 'pliant';
import { GrainPieceLayout as Layout } from '../kernels/grains/generated.js';
import { ColliderDesc, RigidBodyDesc, addRigid, boxMesh, inSpace, makeWorld, v } from './support.js';

export const R = 0.01;
export const MATERIAL = { youngModulus: 1e8, shearModulus: 4e7, density: 2000, tensileStrength: Infinity, scatter: 0 };

/** Grains that touch, along a unit vector. */
export const chain = (count, { x, y, z } = v(1, 0, 0)) =>
  Array.from({ length: count }, (_, i) => [x, y, z].map((part) => 2 * R * i * part)).flat();

/** Placed grains in empty space, with their f64 state open to reading. Grains go by the caller's numbers. */
export async function makeRig(options) {
  const { physics, rigid } = await inSpace({ sleep: false });
  const entity = addGrains(physics, { grainRadius: R, material: MATERIAL, ...options });
  const { heap, layer } = physics as any;
  const { kernels, parts } = layer.bodyOf(entity);
  const [piece] = parts;
  const twistAt = (field, grain) => heap.getInt(piece.address + field) + 32 * piece.grains.indexOf(grain);
  const poseAt = (grain) => piece.poseOf(piece.grains.indexOf(grain)) >> 3;
  const gradient = heap.allocate(32 * piece.grains.length);
  return {
    physics,
    rigid,
    entity,
    heap,
    kernels,
    piece,
    /** x, y, z, then a quaternion. It can be written. */
    poseOf: (grain): Float64Array => heap.f64.subarray(poseAt(grain), poseAt(grain) + 7),
    velocityOf: (grain) => heap.getVector(twistAt(Layout.grainVelocities, grain), v()),
    /** Holds a force and a torque on one grain until all is still, and returns the highest usage of a bond. */
    load(grain, force, torque = v()) {
      const squared = rigid.timestep ** 2;
      for (let i = 0; i < 120; i++) {
        piece.material.predict(piece);
        [force, torque].forEach(({ x, y, z }, k) =>
          heap.setVector(twistAt(Layout.wrenches, grain) + 16 * k, v(x * squared, y * squared, z * squared)),
        );
        kernels.minimise(piece.address);
        kernels.finishPiece(piece.address, 0);
      }
      return kernels.rateBonds(piece.address);
    },
    /** The energy, J, and for a grain the force and torque against it, of the bonds or the barriers. */
    evaluate(kernel = 'addBondGradient') {
      heap.f32.fill(0, gradient >> 2, (gradient >> 2) + 8 * piece.grains.length);
      const energy = kernels[kernel](piece.address, gradient, 1);
      const values = heap.f32.slice(gradient >> 2, (gradient >> 2) + 8 * piece.grains.length);
      return { energy, gradientOf: (grain) => values.subarray(8 * piece.grains.indexOf(grain)) };
    },
  };
}

/** Steps, and returns the fracture events. */
export function watch(physics, steps, afterStep = (_index) => {}) {
  const events = [];
  for (let i = 0; i < steps; i++) {
    step(physics);
    events.push(...getEvents(physics).filter(({ type }) => type === 'fracture'));
    afterStep(i);
  }
  return events;
}

export const isLeft = (physics, entity) => physics.layer.bodyOf(entity)?.kind === 'a body of grains';

/** The body, if any is left, and its fragments. */
export const surfacesOf = (physics, entity, events) =>
  [...(isLeft(physics, entity) ? [entity] : []), ...events.flatMap(({ fragments }) => fragments)].map((each) =>
    getSurface(physics, each),
  );

export const PLANK = v(2, 0.04, 0.2);
export const SPAN = 1.7;

/** A plank whose top is at y = 0.541, on two round bars. */
export async function bridge(options = {}, worldOptions = {}) {
  const world = await makeWorld(worldOptions);
  const lying = { x: Math.SQRT1_2, y: 0, z: 0, w: Math.SQRT1_2 };
  for (const side of [-1, 1])
    world.rigid.createCollider(
      ColliderDesc.capsule(0.3, 0.05)
        .setRotation(lying)
        .setTranslation((side * SPAN) / 2, 0.45, 0),
    );
  const material = grainMaterials.plank;
  const plank = addGrains(world.physics, { mesh: boxMesh(PLANK), material, position: v(0, 0.521, 0), ...options });
  return { ...world, plank };
}

export const TILE = v(0.3, 0.03, 0.2);

export const addTile = (physics, options = {}) =>
  addGrains(physics, { mesh: boxMesh(TILE), material: grainMaterials.plaster, targetGrains: 100, ...options });

/** A ball that is about to reach the origin along z. */
export const addShot = (rigid, speed, mass, from = v(0, 0, -0.1)) =>
  addRigid(rigid, ColliderDesc.ball(0.04).setMass(mass), from, RigidBodyDesc.dynamic().setLinvel(0, 0, speed));
