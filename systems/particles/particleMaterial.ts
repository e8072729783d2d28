// How a body of particles takes part in the contact layer.
import { type Vector, add, addScaled, length, pointAt, rotate, set, subtract, vector } from '../../geometry/vectors.js';
import { ParticlesLayout as Layout } from '../../kernels/generated.js';
import { QUIET_SPEED } from '../contact/sleep.js';
import type { Material } from '../contact/types.js';
import type { Cause } from '../containment/faults.js';
import { particleKernels } from './kernels.js';
import type { ParticleBody } from './particleBody.js';

/** An impulse at a point is shared by the nodes within this many node spacings of the nearest. */
const KICK_REACH = 2;
/** A large sheet is held to the standstill of a body of this radius, m. */
const QUIET_RADIUS = 0.5;

const scratch = vector();
const origin = vector();

function aimPins(body: ParticleBody): void {
  const { heap } = body.layer.context;
  const { pinned, rest } = body.shape;
  const goals = heap.getInt(body.address + Layout.pinGoals);
  subtract(body.pinPosition, heap.getPosition(body.address + Layout.originX, origin), origin);
  for (let p = 0; p < pinned.length; p++)
    heap.setVector(
      goals + 16 * p,
      add(origin, rotate(body.pinRotation, pointAt(rest, pinned[p], scratch), scratch), scratch),
    );
}

export const particleMaterial: Material = {
  predict(body: ParticleBody): void {
    const { heap, components, gravity, timestep } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    const { address, row, mass } = body;
    const { drag, friction, gravityScale, forceX, forceY, forceZ } = components.SoftBody;
    addScaled(
      set(scratch, forceX[row] / mass, forceY[row] / mass, forceZ[row] / mass),
      gravity,
      gravityScale[row],
      scratch,
    );
    heap.setVector(address + Layout.acceleration, scratch);
    heap.f32[(address + Layout.drag) >> 2] = drag[row];
    heap.f32[(address + Layout.friction) >> 2] = friction[row];
    heap.f32[(address + Layout.timestep) >> 2] = timestep;
    kernels.startParticles(address);
    if (body.wearer) body.wearer.aim();
    else aimPins(body);
    body.prepareStep();
    heap.setInt(address + Layout.wantedSubsteps, body.pace.choose());
    body.guess();
  },

  finish(body: ParticleBody): Cause | undefined {
    const { heap, components } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    const { address } = body;
    if (!kernels.finishParticles(address)) return 'non-finite';
    body.isQuiet = heap.f32[(address + Layout.speed) >> 2] < QUIET_SPEED * Math.min(body.radius, QUIET_RADIUS);
    if (body.wearer?.isMoving) body.isQuiet = false;
    components.Particles.substeps[body.row] = heap.getInt(address + Layout.substeps);
    body.poseVersion++;
    body.finishStep();
    return undefined;
  },

  rollBack(body: ParticleBody): void {
    body.dropStep();
  },

  hold(body: ParticleBody, stop: boolean): void {
    const kernels = particleKernels(body.layer.context);
    if (stop) kernels.stopParticles(body.address);
    kernels.holdParticles(body.address);
    body.poseVersion++;
  },

  kick(body: ParticleBody, impulse: Vector, point: Vector): void {
    const { masses, spacing } = body.shape;
    const distances = masses.map((_, node) => length(subtract(body.nodeAt(node, scratch), point, scratch)));
    const nearest = distances.reduce((least, distance) => Math.min(least, distance));
    const shares = distances.map((distance) => Math.max(1 - (distance - nearest) / (KICK_REACH * spacing), 0));
    const total = shares.reduce((sum, share, node) => sum + share * masses[node], 0);
    body.changeVelocities((velocity, node) => addScaled(velocity, impulse, shares[node] / total, velocity));
  },

  velocityOf(body: ParticleBody, out: Vector): Vector {
    return body.layer.context.heap.getVector(body.address + Layout.velocity, out);
  },
};
