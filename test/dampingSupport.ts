import { addSolid, applyImpulse, getPositions } from 'pliant';
import { SolidLayout } from '../kernels/generated.js';
import { inSpace, v } from './support.js';

export const TET = { positions: [0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0], indices: [0, 2, 1, 3] };

export const partOf = (physics, entity) => physics.layer.bodyOf(entity).parts[0];
export const isStaged = (physics, entity) =>
  physics.heap.getInt(partOf(physics, entity).address + SolidLayout.isStaged) !== 0;

/**
 * A mass on a spring: the apex of a tetrahedron on a pinned base, whose strain x obeys ẍ = −ω²·x.
 * A damping time of c / ω² adds −c·ẋ.
 */
export async function oscillator(omega, timestep, material, { strain = 0, speed = 0 }) {
  const { physics, rigid } = await inSpace({ sleep: false, adaptive: false });
  rigid.timestep = timestep;
  const density = 1e6;
  const entity = addSolid(physics, {
    tets: TET,
    material: {
      youngModulus: (density * omega ** 2) / 4,
      poissonRatio: 0,
      density,
      integrator: 'tr-bdf2',
      ...material,
    },
    pinned: [0, 1, 2],
  });
  const { address, body, stored } = partOf(physics, entity);
  const apex = 16 * stored.piece.sourceNodes.indexOf(3) + 4;
  const at = (field) => physics.heap.getInt(address + SolidLayout[field]) + apex;
  physics.heap.setFloat(at('nodes'), physics.heap.getFloat(at('nodes')) + strain);
  physics.layer.hold(body, false);
  applyImpulse(physics, entity, v(0, speed * body.mass, 0));
  return {
    physics,
    entity,
    state: () => [getPositions(physics, entity)[10] - 1, physics.heap.getFloat(at('velocities'))],
  };
}
