// TR-BDF2 has no damping to hide the errors of a solve in, and they could build up. So a ledger is kept of the energy
// that a body has gained beyond the work done on it. Too much is taken from its wobble, and backward Euler takes over
// for a while. Energies are times h², and motion is relative to the frame's origin.
import { Buffer } from '../host.as';
import { Vectors, nothing } from '../math/arrays.as';
import { addScaled } from '../math/fields.as';
import { cross, larger, splat, sumLanes, zero } from '../math/lanes.as';
import { Damper } from './dissipation.as';
import { addElasticGradient } from './elements.as';
import { ENERGY_NOISE } from './minimise.as';
import { Solid } from './model.as';

/** The strain energy costs a pass over the elements, so it is measured only this often. */
const STEPS_PER_AUDIT = 6;
/** As a share of the energy that the body has. */
const MAX_SURPLUS: f32 = 0.1;

const scratch = changetype<Buffer>(memory.data(16, 16));

function strainEnergyOf(solid: Solid, nodes: Vectors): f32 {
  const unused = changetype<Vectors>(scratch.reserve(solid.nodeCount << 4));
  unused.clear(solid.nodeCount);
  return addElasticGradient(solid.model, nodes, unused, nothing<Damper>());
}

export function openLedger(solid: Solid): void {
  const stages = solid.stages;
  stages.surplus = 0;
  stages.stepsUnaudited = 0;
  stages.strainEnergy = strainEnergyOf(solid, solid.startNodes);
}

/** After a step. `ends` is h times each node's velocity, in world axes. Returns whether it passed. */
export function auditEnergy(solid: Solid, ends: Vectors): bool {
  const model = solid.model, stages = solid.stages, count = model.nodeCount, half = splat(0.5);
  const fall = model.clamped ? solid.acceleration * splat(solid.timestep * solid.timestep) : zero(), pinSpin = model.clamped ? solid.spin : zero();
  let gain = zero(), kinetic = zero();
  for (let i = 0; i < count; i++) {
    const mass = model.masses.splat(i), start = stages.starts[i], end = solid.rotation.times(solid.nodes[i]);
    const push = solid.rotation.times(solid.loads[i]) + fall * mass, jolt = (ends[i] - stages.coasts[i]) * mass;
    // Turning pins supply whatever moment the pushes do not.
    gain = gain + jolt * (ends[i] + stages.coasts[i]) * half - push * (end - start) - (jolt - push) * cross(pinSpin, (start + end) * half);
    kinetic = kinetic + ends[i] * ends[i] * mass * half;
  }
  stages.surplus += sumLanes(gain);
  if (++stages.stepsUnaudited < STEPS_PER_AUDIT) return true;

  const strainEnergy = strainEnergyOf(solid, solid.nodes), motion = sumLanes(kinetic);
  stages.surplus = larger(stages.surplus + strainEnergy - stages.strainEnergy, 0);
  stages.strainEnergy = strainEnergy;
  stages.stepsUnaudited = 0;
  if (stages.surplus <= MAX_SURPLUS * (motion + abs(strainEnergy)) + ENERGY_NOISE * model.stiffness) return true;
  addScaled(solid.velocities, solid.velocities, sqrt(larger(1 - stages.surplus / (motion + 1e-30), 0)) - 1, solid.velocities, count);
  return false;
}
